"""Trends and seasons: estimating them, removing them, and continuing them."""

from ._decomposition import Decomposition, decompose, least_squares
from ._filters import difference, exponential_smoothing, moving_average, undifference
from ._regressors import fourier, seasonal_dummies

__all__ = [
    "Decomposition",
    "decompose",
    "difference",
    "exponential_smoothing",
    "fourier",
    "least_squares",
    "moving_average",
    "seasonal_dummies",
    "undifference",
]
