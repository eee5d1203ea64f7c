"""Trends and seasons: estimating them, removing them, and continuing them."""

from ._decomposition import Decomposition, decompose, least_squares
from ._filters import (
    difference,
    exponential_smoothing,
    fractional_difference,
    moving_average,
    undifference,
)
from ._regressors import fourier, pulse, seasonal_dummies, step

__all__ = [
    "Decomposition",
    "decompose",
    "difference",
    "exponential_smoothing",
    "fourier",
    "fractional_difference",
    "least_squares",
    "moving_average",
    "pulse",
    "seasonal_dummies",
    "step",
    "undifference",
]
