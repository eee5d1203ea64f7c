"""Autocovariances, and what is equivalent to them."""

from __future__ import annotations

from typing import Any

import pandas as pd

from .. import _core
from .._errors import InputError
from .._input import options
from .._input.analysis import frequency_grid, numbers
from .._types import Data, Floats
from ._arma import ARMA, Process, from_native, stationary


def by_lag(values: Floats, name: str, first: int = 0) -> pd.Series[float]:
    lags = pd.RangeIndex(first, first + len(values), name="lag")
    return pd.Series(values, lags, name=name, copy=False)


def covariances(source: Process | Data, lags: int) -> Floats:
    """Autocovariances at lags 0 to `lags`, from a process or from a sequence of them."""
    if isinstance(source, Process):
        return stationary(source).by_lag("acvf", lags)
    given = numbers("the autocovariances", source)
    if len(given) <= lags:
        raise InputError(
            f"autocovariances are needed up to lag {lags}, but they end at lag {len(given) - 1}; "
            "add the rest, even if they are zero"
        )
    return given[: lags + 1]


@options.public
def acvf(process: Process, lags: int) -> pd.Series[float]:
    """The autocovariances of a stationary process, causal or not, for lags from 0."""
    return by_lag(stationary(process).by_lag("acvf", options.whole("lags", lags)), "acvf")


@options.public
def acf(process: Process, lags: int) -> pd.Series[float]:
    """The autocorrelations of a stationary process, for lags from 0."""
    values = acvf(process, lags).to_numpy()
    if values[0] == 0:
        raise InputError("the process has no variance, so it has no correlations")
    return by_lag(values / values[0], "acf")


@options.public
def pacf(process: Process, lags: int) -> pd.Series[float]:
    """The partial autocorrelations of a stationary process, with 1 at lag 0."""
    return by_lag(stationary(process).by_lag("pacf", options.whole("lags", lags)), "pacf")


@options.public
def spectral_density(process: Process, frequencies: Any = None) -> pd.Series[float]:
    """The spectral density, which integrates to the variance from -1/2 to 1/2.

    Parameters
    ----------
    process : ARMA, ARIMA, ARFIMA or Fit
    frequencies : sequence of floats, optional
        In cycles per step; by default 0, 0.001, ..., 0.5.
    """
    grid = frequency_grid(frequencies)
    density = stationary(process).spectral_density(grid)
    return pd.Series(density, pd.Index(grid, name="frequency"), name="density", copy=False)


@options.public
def filtered_acvf(process: Process | Data, weights: Data, lags: int) -> pd.Series[float]:
    """The autocovariances of ``sum weights[j] y[t - j]``, for lags from 0.

    Parameters
    ----------
    process : ARMA, ARIMA, Fit or sequence of floats
        The process ``y``, or its autocovariances from lag 0 to ``lags + len(weights) - 1``.
    weights : sequence of floats
        A two-sided filter has the autocovariances of the same weights shifted to one side.
    lags : int
    """
    weights = numbers("weights", weights)
    inputs = covariances(process, options.whole("lags", lags) + len(weights) - 1)
    return by_lag(_core.analysis.filtered_acvf(inputs, weights), "acvf")


@options.public
def ma_from_acvf(acvf: Data) -> ARMA:
    """The moving average with these autocovariances from lag 0, and none after them.

    Of those that have them, it is the one with no root inside the unit circle.
    """
    return from_native(_core.analysis.Arma.from_acvf(numbers("the autocovariances", acvf)), 0.0)
