"""The fan chart behind `Forecast.plot`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._input import options
from .._input.values import label_text
from .._results.forecast import Forecast
from ._canvas import BLUE, caption, legend, of, panel, shade, short
from ._time import is_placeable, line, time_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def forecast_fan(
    forecast: Forecast, level: float | Iterable[float] | None, history: int | None, ax: Axes | None
) -> Axes:
    levels = [] if level is None else options.coverages("level", level)
    count = usual_history(forecast._steps) if history is None else options.whole("history", history)
    # The median always exists, and unlike the mean it lies inside every interval.
    median, intervals = forecast.quantile(0.5), {each: forecast.interval(each) for each in levels}
    past = _history(forecast, count)
    ax = panel(ax)
    fan(ax, past, median, intervals, forecast.origin)
    what = "Cumulative forecast" if forecast._native.is_cumulative else "Forecast"
    caption(ax, of(what, forecast._fit._name))
    return ax


def usual_history(steps: int) -> int:
    return max(5 * steps, 50)


def fan(
    ax: Axes,
    past: pd.Series[float],
    median: pd.Series[float],
    intervals: Mapping[float, pd.DataFrame],
    origin: object,
) -> None:
    """The intervals widen from the last value of `past`, if there is one."""
    labels = _joined(past.index, median.index)
    if labels is None:
        labels = pd.RangeIndex(1 - len(past), len(median) + 1)
        caption(ax, "", x=f"steps after {short(label_text(origin))}")
    x = time_axis(ax, labels)
    ahead, last = x[max(len(past) - 1, 0) :], past.to_numpy()[-1:]
    if len(past):
        line(ax, x[: len(past)], past, label="observed")
    dots: dict[str, Any] = {}
    if len(median) == 1:
        dots = {"marker": "o", "markersize": 4, "markevery": [len(ahead) - 1]}
    ax.plot(ahead, np.r_[last, median], color=BLUE, linewidth=1.6, label="median", **dots)
    clear, seen = 1.0, {}
    for rank, level in enumerate(sorted(intervals, reverse=True), 1):
        lower, upper = (np.r_[last, intervals[level][side]] for side in ("lower", "upper"))
        label, alpha = f"{options.percent(level)}%", 0.1 + 0.24 * rank / (len(intervals) + 1)
        clear *= 1 - alpha
        seen[label] = 1 - clear
        if len(ahead) == 1:
            ax.vlines(ahead, lower, upper, color=BLUE, alpha=alpha, linewidth=12, label=label)
        else:
            shade(ax, ahead, lower, upper, label, alpha)
    if len(x) == 1:
        ax.set_xticks(x, [label_text(labels[0])])
    ax.margins(x=0.02, y=0.12)
    # The bands overlap, so each looks darker than its own colour.
    for handle in legend(ax, columns=2).legend_handles:
        if handle is not None and handle.get_label() in seen:
            handle.set_alpha(seen[str(handle.get_label())])


def _history(forecast: Forecast, count: int) -> pd.Series[float]:
    """The last values; before a cumulative forecast, their running sum, which ends at zero."""
    fit = forecast._fit
    if count == 0 or not fit._native.has_data:
        return pd.Series(np.empty(0))
    values = fit._native.series()[-count:]
    if forecast._native.is_cumulative:
        sums = np.nancumsum(values)
        values = np.where(np.isnan(values), np.nan, sums - sums[-1])
    return pd.Series(values, fit._timeline.index[-count:])


def _joined(past: pd.Index, future: pd.Index) -> pd.Index | None:
    """The labels of both, or None if those of the forecast do not continue the others."""
    if future.name == "step" and isinstance(future, pd.RangeIndex) and future.start == 1:
        return None
    past, future = (
        x.to_timestamp() if isinstance(x, pd.PeriodIndex) else x for x in (past, future)
    )
    if len(past) == 0:
        return future if is_placeable(future) else None
    if isinstance(past, pd.DatetimeIndex) and isinstance(future, pd.DatetimeIndex):
        if (past.tz is None) != (future.tz is None):
            past, future = past.tz_localize(None), future.tz_localize(None)
        elif past.tz is not None:
            future = future.tz_convert(past.tz)
    labels = past.append(future)
    return labels if is_placeable(labels) and labels.is_monotonic_increasing else None
