"""Labels as places on a horizontal axis."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ._canvas import INK

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def is_placeable(index: pd.Index) -> bool:
    """Whether the labels are dates or rising numbers. Any others are drawn by position."""
    if isinstance(index, (pd.DatetimeIndex, pd.PeriodIndex)):
        return True
    return index.dtype.kind in "iuf" and index.is_monotonic_increasing and index.is_unique


def time_axis(ax: Axes, index: pd.Index) -> np.ndarray[Any, Any]:
    """Prepares the axis for these labels, and gives the place of each."""
    from matplotlib import dates, ticker

    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if not isinstance(index, pd.DatetimeIndex):
        ax.xaxis.set_major_locator(ticker.MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
        ax.xaxis.set_major_formatter(ticker.ScalarFormatter(useOffset=False))
        return np.asarray(index, dtype=float) if is_placeable(index) else np.arange(len(index))
    if hasattr(ax.xaxis, "freq"):
        # pandas has drawn here, and counts in periods of its own, between limits that it fixed.
        ax.autoscale(axis="x")
        return np.asarray(ax.xaxis.convert_units(index.tz_localize(None)))  # type: ignore[no-untyped-call]
    locator = dates.AutoDateLocator(index.tz, minticks=3, maxticks=8)  # type: ignore[no-untyped-call]
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, index.tz))  # type: ignore[no-untyped-call]
    instants = np.asarray(index if index.tz is None else index.tz_convert(None))
    # Numbers leave alone the converter of whoever drew here first.
    return np.asarray(dates.date2num(instants)) if ax.xaxis.have_units() else instants  # type: ignore[no-untyped-call]


def line(ax: Axes, x: Any, values: Any, colour: str = INK, **style: Any) -> None:
    """Broken at gaps, with a dot for each value that has no neighbour to join."""
    y = np.asarray(values, dtype=float)
    known = np.pad(np.isfinite(y), 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]
    if alone.any():
        style |= {"marker": "o", "markersize": 2.5, "markevery": alone.tolist()}
    style.setdefault("linewidth", 0.6 if len(y) > 750 else 1.1)
    ax.plot(x, y, color=colour, **style)


def series_line(ax: Axes, series: pd.Series[Any], colour: str = INK, **style: Any) -> None:
    line(ax, time_axis(ax, series.index), series, colour, **style)
