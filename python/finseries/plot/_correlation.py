"""Correlograms."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .. import stats
from .._input import options
from .._input.gate import admit
from .._types import Data
from ._canvas import BLUE, GREY, caption, legend, of, panel, shade

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@options.public
def acf(
    y: Data,
    lags: int | None = None,
    *,
    bands: str = "white",
    level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """The sample autocorrelations from lag 1, with the band in which they are unremarkable.

    Parameters
    ----------
    y : Series, array or list
    lags : int, optional
        By default ``10 log10(n)``, or two seasons if that is more, up to half the length.
    bands : "white" or "bartlett"
        The `kind` of `finseries.stats.acf_bands`.
    level : float
    ax : Axes, optional

    Returns
    -------
    Axes
    """
    options.choice("bands", bands, ("white", "bartlett"))
    series, lags = _admitted(y, lags)
    band = stats.acf_bands(series, lags, kind=bands, level=level)
    title = of("Autocorrelation", series.name)
    return _correlogram(stats.acf(series, lags), band, level, title, ax)


@options.public
def pacf(y: Data, lags: int | None = None, *, level: float = 0.95, ax: Axes | None = None) -> Axes:
    """The sample partial autocorrelations, with the band of noise; otherwise like `acf`."""
    series, lags = _admitted(y, lags)
    band = stats.acf_bands(series, lags, level=level)
    title = of("Partial autocorrelation", series.name)
    return _correlogram(stats.pacf(series, lags), band, level, title, ax)


def usual_lags(count: int, period: int) -> int:
    return max(1, min(max(int(10 * math.log10(count)), 2 * period), count // 2))


def _admitted(y: Data, lags: int | None) -> tuple[pd.Series[float], int]:
    sample = admit(y, gaps=True)
    if lags is None:
        lags = usual_lags(len(sample.values), sample.timeline.period)
    return pd.Series(sample.values, name=sample.name), options.whole("lags", lags, least=1)


def _correlogram(
    values: pd.Series[float], band: pd.DataFrame, level: float, title: str, ax: Axes | None
) -> Axes:
    ax = panel(ax, (6.4, 3.4))
    # Lag 0 is always 1, and would flatten the small correlations of returns.
    lags, heights = np.asarray(values.index)[1:], values.to_numpy()[1:]
    edges = np.column_stack([lags - 0.5, lags + 0.5]).ravel()
    lower, upper = (band[side].to_numpy()[1:].repeat(2) for side in ("lower", "upper"))
    shade(ax, edges, lower, upper, f"{options.percent(level)}% band", alpha=0.14)
    ax.vlines(lags, 0, heights, color=BLUE, linewidth=1.2)
    ax.plot(lags, heights, "o", color=BLUE, markersize=3.5 if len(lags) <= 60 else 1.5)
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    ax.set_xlim(0.25, lags[-1] + 0.75)
    ax.margins(y=0.15)
    caption(ax, title, x="lag")
    legend(ax)
    return ax
