"""Estimates of the spectral density and the bispectrum.

Frequencies are in cycles per step, so a period is one over its frequency. A density integrates to
the variance from -1/2 to 1/2: that of white noise equals its variance.
"""

from __future__ import annotations

import math
from typing import Any

import pandas as pd

from . import _core
from ._errors import InputError
from ._input import options
from ._input.analysis import frequency_grid, optional_whole, order_choice, within
from ._input.gate import admit
from ._types import Data, Floats

__all__ = ["ar_spectrum", "bispectrum", "dominant_period", "periodogram", "smoothed_spectrum"]


@options.public
def periodogram(
    y: Data, *, trend: str = "c", taper: float = 0.0, level: float = 0.95
) -> pd.DataFrame:
    """The periodogram, at the Fourier frequencies ``1/n, 2/n, ...`` up to 1/2.

    Parameters
    ----------
    y : Series, array or list
    trend : "c" or "ct"
        What is removed first: the mean, or the least-squares line.
    taper : float
        The share of each end, up to 0.5, that a cosine bell damps. It keeps a high peak from
        leaking into other frequencies.
    level : float

    Returns
    -------
    DataFrame
        ``density``, and its chi-squared interval at each frequency in ``lower`` and ``upper``.
    """
    return smoothed_spectrum(y, 1, trend=trend, taper=taper, level=level)


@options.public
def smoothed_spectrum(
    y: Data, span: int | None = None, *, trend: str = "c", taper: float = 0.0, level: float = 0.95
) -> pd.DataFrame:
    """The `periodogram` averaged over neighbouring frequencies (Daniell's estimate).

    Parameters
    ----------
    span : int, optional
        The odd number of frequencies in each average, by default about ``sqrt(n)``. Near 0 and
        1/2 fewer exist, and the interval is wider.
    """
    trend, taper = _checked_trend(trend), within("taper", taper, 0, 0.5)
    level, values = options.coverage("level", level), admit(y).values
    if span is None:
        span = (math.isqrt(len(values)) - 1) | 1
    if options.whole("span", span, least=1) % 2 == 0:
        raise InputError(f"span must be odd, so that it has a middle; use {span - 1} or {span + 1}")
    return _spectrum(_core.analysis.smoothed_spectrum(values, span, trend, taper, level))


@options.public
def ar_spectrum(
    y: Data,
    order: int | None = None,
    *,
    max_order: int | None = None,
    criterion: str = "aic",
    frequencies: Any = None,
    trend: str = "c",
    level: float = 0.95,
) -> pd.DataFrame:
    """The density of a Yule-Walker autoregression; otherwise like `periodogram`.

    Parameters
    ----------
    order, max_order, criterion
        As in `finseries.estimators.yule_walker`.
    frequencies : sequence of floats, optional
        By default 0, 0.001, ..., 0.5.

    Notes
    -----
    The intervals come from the delta method, and take the order for known.
    """
    choice, grid = order_choice("order", order, criterion, max_order), frequency_grid(frequencies)
    trend, level = _checked_trend(trend), options.coverage("level", level)
    return _spectrum(_core.analysis.ar_spectrum(admit(y).values, choice, trend, grid, level))


@options.public
def dominant_period(y: Data, *, trend: str = "ct") -> float:
    """The length, in steps, of the cycle at the highest peak of the periodogram.

    The peak is located between the Fourier frequencies, so the period need not divide the
    length. Only cycles that the series holds about twice or more count. Noise has a highest peak
    too, and a random walk has it at a long period: difference such a series first.

    Parameters
    ----------
    y : Series, array or list
    trend : "c" or "ct"
        What is removed first: the mean, or the least-squares line.
    """
    return _core.analysis.dominant_period(admit(y).values, _checked_trend(trend))


@options.public
def bispectrum(y: Data, lags: int | None = None) -> pd.DataFrame:
    """The Fourier transform of the third moments, which shows frequencies that move in step.

    With ``c(u, v)`` the mean of ``y[t] y[t + u] y[t + v]`` for the centred series::

        B(f1, f2) = sum w(u) w(v) w(u - v) c(u, v) exp(-2 pi i (f1 u + f2 v))

    where ``w`` is Parzen's window. That of independent values equals their third moment.

    Parameters
    ----------
    y : Series, array or list
    lags : int, optional
        The longest lag with any weight, at most 200; by default ``2 n^(1/3)``, up to 100. More
        lags give finer detail and more noise.

    Returns
    -------
    DataFrame
        A row for each ``frequency1`` and ``frequency2`` on a grid over the triangle
        ``0 <= f2 <= f1``, ``2 f1 + f2 <= 1``; the rest follows by symmetry. The columns are
        ``real``, ``imag`` and ``bicoherence``, which is ``|B|^2 / (S(f1) S(f2) S(f1 + f2))`` for
        the spectral density ``S`` under the same window. For a linear series that estimates the
        squared skewness of the shocks at every pair of frequencies, so it can exceed 1.
    """
    rows = _core.analysis.bispectrum(admit(y).values, optional_whole("lags", lags, least=1))
    pairs = pd.MultiIndex.from_arrays([rows[:, 0], rows[:, 1]], names=["frequency1", "frequency2"])
    return pd.DataFrame(rows[:, 2:], pairs, ["real", "imag", "bicoherence"], copy=False)


def _checked_trend(trend: str) -> str:
    return options.choice("trend", trend, ("c", "ct"))


def _spectrum(rows: Floats) -> pd.DataFrame:
    frequencies = pd.Index(rows[:, 0], name="frequency")
    return pd.DataFrame(rows[:, 1:], frequencies, ["density", "lower", "upper"], copy=False)
