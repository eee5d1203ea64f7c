"""What the roots of a process's polynomials decide."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .._input import options
from .._input.analysis import within
from ._arma import ARMA, Process, as_arma, from_native
from ._second_order import by_lag


@options.public
def roots(process: Process) -> pd.DataFrame:
    """The roots of the AR polynomial and then of the MA polynomial, each nearest to zero first.

    Returns
    -------
    DataFrame
        ``polynomial`` (``"ar"`` or ``"ma"``), the complex ``root``, its ``modulus``, and the
        ``period`` of its cycle in steps, which is infinite for a positive root.
    """
    ar, ma = as_arma(process)._native().inverse_roots()
    inverse = np.concatenate([ar, ma])
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        found, period = 1 / inverse, 2 * np.pi / np.abs(np.angle(inverse))
    polynomial = ["ar"] * len(ar) + ["ma"] * len(ma)
    return pd.DataFrame(
        {"polynomial": polynomial, "root": found, "modulus": np.abs(found), "period": period}
    )


@options.public
def is_stationary(process: Process) -> bool:
    """Whether there is a stationary solution, causal or not: no AR root is on the unit circle."""
    return as_arma(process)._native().properties()[0]


@options.public
def is_causal(process: Process) -> bool:
    """Whether values depend on past shocks alone: every AR root is outside the unit circle."""
    return as_arma(process)._native().properties()[1]


@options.public
def is_invertible(process: Process) -> bool:
    """Whether past values reveal the shocks: every MA root is outside the unit circle."""
    return as_arma(process)._native().properties()[2]


@options.public
def common_factors(process: Process, *, tolerance: float = 1e-6) -> pd.DataFrame:
    """The roots that the two polynomials share, so that the process has needless terms.

    Parameters
    ----------
    process : ARMA, ARIMA or Fit
    tolerance : float
        How far apart the reciprocals of two roots may lie. For estimates, try 0.1.

    Returns
    -------
    DataFrame
        ``ar_root``, ``ma_root`` and the ``distance`` of their reciprocals, nearest first.
    """
    inverse = as_arma(process)._native().cancelled(within("tolerance", tolerance, 0, 1))[1]
    ar, ma = inverse[::2], inverse[1::2]
    return pd.DataFrame({"ar_root": 1 / ar, "ma_root": 1 / ma, "distance": np.abs(ar - ma)})


@options.public
def minimal(process: Process, *, tolerance: float = 1e-6) -> ARMA:
    """The process without its `common_factors`."""
    arma = as_arma(process)
    rest = arma._native().cancelled(within("tolerance", tolerance, 0, 1))[0]
    return from_native(rest, arma.mean)


@options.public
def causal_invertible(process: Process) -> ARMA:
    """The process with the same autocovariances and no root inside the unit circle.

    Such roots are mirrored in the circle, and `sigma2` is rescaled. An MA root on the circle
    stays there.
    """
    arma = as_arma(process)
    return from_native(arma._native().causal_invertible(), arma.mean)


@options.public
def psi_weights(process: Process, lags: int) -> pd.Series[float]:
    """The weights in ``y[t] - mean = sum psi[k] e[t - k]``, for lags from 0.

    They are the response to one shock. With a unit root they do not die out.
    """
    return by_lag(as_arma(process)._native().by_lag("psi", options.whole("lags", lags)), "psi")


@options.public
def pi_weights(process: Process, lags: int) -> pd.Series[float]:
    """The weights in ``e[t] = sum pi[k] (y[t - k] - mean)``, for lags from 0."""
    return by_lag(as_arma(process)._native().by_lag("pi", options.whole("lags", lags)), "pi")
