"""Sample statistics. Those that take a frame work on each of its columns."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from . import _core
from ._input import options
from ._input.analysis import optional_whole, positive
from ._input.columns import Columns, by_date, side_by_side
from ._input.gate import admit
from ._input.labels import in_order
from ._types import Data

__all__ = [
    "acf",
    "acf_bands",
    "acvf",
    "ccf",
    "kurtosis",
    "mean",
    "pacf",
    "realised_volatility",
    "skewness",
]


@options.public
def acvf(y: Data, lags: int) -> Any:
    """Sample autocovariances around the mean, divided by the length of the series.

    Parameters
    ----------
    y : Series, DataFrame, array or list
        With gaps, each sum runs over the observed pairs, and is divided by their number plus
        the lag. A lag without pairs is NaN.
    lags : int
        The last lag, below the length of the series.

    Returns
    -------
    Series or DataFrame
        One row for each lag from 0.
    """
    return _correlogram(y, lags, "acvf", by_regression=False)


@options.public
def acf(y: Data, lags: int, *, method: str = "sample") -> Any:
    """Sample autocorrelations; otherwise like `acvf`.

    Parameters
    ----------
    method : "sample" or "regression"
        The autocovariances over the variance; or the least-squares slope of each value on the
        one that many steps before, which takes no gaps and may exceed 1.
    """
    method = options.choice("method", method, ("sample", "regression"))
    return _correlogram(y, lags, "acf", by_regression=method == "regression")


@options.public
def pacf(y: Data, lags: int, *, method: str = "sample") -> Any:
    """Sample partial autocorrelations, with 1 at lag 0; otherwise like `acvf`.

    Parameters
    ----------
    method : "sample" or "regression"
        The Durbin-Levinson recursion on `acf`; or the last coefficient of each least-squares
        autoregression, which takes no gaps and may exceed 1.

    Notes
    -----
    Gaps can give autocorrelations that no process has. The result is NaN from that lag on.
    """
    method = options.choice("method", method, ("sample", "regression"))
    return _correlogram(y, lags, "pacf", by_regression=method == "regression")


def _correlogram(y: Data, lags: int, name: str, *, by_regression: bool) -> Any:
    lags, columns = options.whole("lags", lags), Columns(y)
    kind = f"{name} by regression" if by_regression else name
    results = _core.analysis.correlogram(columns.values(gaps=not by_regression), kind, lags)
    return columns.shaped(results, pd.RangeIndex(lags + 1, name="lag"), name)


@options.public
def ccf(x: Data, y: Data, lags: int) -> Any:
    """Sample cross-correlations of ``x[t + lag]`` with ``y[t]``.

    A peak at a positive lag means that `y` leads `x`.

    Parameters
    ----------
    x : Series, DataFrame, array or list
    y : Series, array or list
        Matched with `x` by label if both have labels, on the stretch that both cover. Gaps are
        treated as in `acvf`.
    lags : int

    Returns
    -------
    Series or DataFrame
        One row for each lag from ``-lags`` to ``lags``.
    """
    lags, columns = options.whole("lags", lags), Columns(x)
    pairs = columns.each(lambda series: side_by_side(series, y))
    firsts = [(name, pair[0]) for name, pair in pairs]
    results = _core.analysis.ccf(firsts, [pair[1] for _, pair in pairs], lags)
    return columns.shaped(results, pd.RangeIndex(-lags, lags + 1, name="lag"), "ccf")


@options.public
def acf_bands(y: Data, lags: int, *, kind: str = "white", level: float = 0.95) -> pd.DataFrame:
    """The band around zero in which each sample autocorrelation is unremarkable.

    Parameters
    ----------
    y : Series, array or list
    lags : int
    kind : "white" or "bartlett"
        Under independent noise, which is also the band of `pacf`; or at each lag under a moving
        average that ends just before it.
    level : float

    Returns
    -------
    DataFrame
        ``lower`` and ``upper``, for the lags of `acf`. Both are NaN at lag 0.
    """
    bartlett = options.choice("kind", kind, ("white", "bartlett")) == "bartlett"
    lags, level = options.whole("lags", lags), options.coverage("level", level)
    margins = _core.analysis.acf_margins(admit(y, gaps=True).values, lags, level, bartlett)
    return pd.DataFrame({"lower": -margins, "upper": margins}, pd.RangeIndex(lags + 1, name="lag"))


@options.public
def mean(y: Data, *, lags: int | None = None, level: float = 0.95) -> Any:
    """The mean, with a Newey-West standard error that allows for autocorrelation.

    Parameters
    ----------
    y : Series, DataFrame, array or list
    lags : int, optional
        How many autocovariances enter. By default the data choose.
    level : float

    Returns
    -------
    Series or DataFrame
        The rows ``estimate``, ``std_error``, ``lower`` and ``upper``.
    """
    lags, level = optional_whole("lags", lags), options.coverage("level", level)
    columns = Columns(y)
    rows = pd.Index(["estimate", "std_error", "lower", "upper"])
    return columns.shaped(_core.analysis.mean(columns.values(), lags, level), rows, "mean")


@options.public
def skewness(y: Data) -> Any:
    """The mean cube of the standardised values: a number, or a Series for a frame."""
    return _shape(y, 0, "skewness")


@options.public
def kurtosis(y: Data, *, excess: bool = True) -> Any:
    """The mean fourth power of the standardised values: a number, or a Series for a frame.

    Parameters
    ----------
    excess : bool
        Whether to subtract 3, so that a normal law has 0.
    """
    return _shape(y, 1, "kurtosis") + (0 if options.flag("excess", excess) else 3)


def _shape(y: Data, which: int, name: str) -> Any:
    columns = Columns(y)
    found = np.array(_core.analysis.shape(columns.values()))[:, which]
    if columns.frame is None:
        return float(found[0])
    return pd.Series(found, columns.frame.columns, name=name)


@options.public
def realised_volatility(
    returns: Data, window: int, *, demean: bool = True, periods_per_year: float = 1
) -> Any:
    """The standard deviation of the `window` returns up to and including each one.

    Parameters
    ----------
    returns : Series, DataFrame, array or list
    window : int
    demean : bool
        If false, the root mean square instead, which takes the mean for zero.
    periods_per_year : float
        Annualises by its square root; 252 is usual for daily returns.

    Returns
    -------
    Series or DataFrame
        NaN until the window is full.
    """
    demean = options.flag("demean", demean)
    window = options.whole("window", window, least=2 if demean else 1)
    periods, columns = positive("periods_per_year", periods_per_year), Columns(returns)
    samples = columns.each(admit)
    named = [(name, sample.values) for name, sample in samples]
    results = _core.analysis.realised_volatility(named, window, demean, periods)
    if columns.frame is None:
        return by_date(results[0], samples[0][1], "volatility")
    index, order = in_order(columns.frame.index)
    observed = columns.frame.notna().to_numpy()[slice(None) if order is None else order]
    # No column has a gap, so its results go where its values are.
    cells = np.full(observed.shape, np.nan)
    cells.T[observed.T] = np.concatenate(results)
    return pd.DataFrame(cells, index, columns.frame.columns, copy=False)
