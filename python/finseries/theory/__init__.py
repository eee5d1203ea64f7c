"""What follows from a process or from its autocovariances, without data.

A `process` is an `ARMA`, an `ARIMA` with its parameters held, or a `Fit`. The functions
of autocovariances and the spectral density take an `ARFIMA` too.
"""

from ._arma import ARMA
from ._polynomials import (
    causal_invertible,
    common_factors,
    is_causal,
    is_invertible,
    is_stationary,
    minimal,
    pi_weights,
    psi_weights,
    roots,
)
from ._prediction import best_linear_predictor, durbin_levinson, innovations
from ._second_order import acf, acvf, filtered_acvf, ma_from_acvf, pacf, spectral_density
from ._simulation import binary_process, geometric_brownian_motion, random_walk, white_noise

__all__ = [
    "ARMA",
    "acf",
    "acvf",
    "best_linear_predictor",
    "binary_process",
    "causal_invertible",
    "common_factors",
    "durbin_levinson",
    "filtered_acvf",
    "geometric_brownian_motion",
    "innovations",
    "is_causal",
    "is_invertible",
    "is_stationary",
    "ma_from_acvf",
    "minimal",
    "pacf",
    "pi_weights",
    "psi_weights",
    "random_walk",
    "roots",
    "spectral_density",
    "white_noise",
]
