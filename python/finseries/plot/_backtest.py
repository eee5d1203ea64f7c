"""The panels behind `Backtest.plot`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._errors import InputError
from .._input import options
from .._models.counts import INAR
from ._canvas import BLUE, GREY, RED, caption, heading, legend, panels, short
from ._time import line, time_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .._workflow.backtest import Backtest


def evaluation(run: Backtest, level: float, horizon: int) -> Figure:
    options.tail_probability(level)
    longest = int(run._rows[1].max())
    if options.whole("horizon", horizon, least=1) > longest:
        raise InputError(
            f"horizon is {horizon}, but the backtest's forecasts end at {longest}; "
            "use a smaller one, or backtest with a larger h"
        )
    figure, (left, right) = panels(1, 2, (11, 3.9), width_ratios=[5, 2])
    breaches(left, run, level, horizon)
    pit_histogram(right, run, horizon)
    steps = "1 step" if horizon == 1 else f"{horizon} steps"
    heading(figure, f"{short(repr(run.model))}, {steps} ahead")
    return figure


def breaches(ax: Axes, run: Backtest, level: float, horizon: int) -> None:
    origins, horizons = run._rows
    rows = horizons == horizon
    actual, bound = run._actual[rows], -run.value_at_risk(level).to_numpy()[rows]
    x = time_axis(ax, run._sample.timeline.index.take(origins[rows] + horizon))
    breached = actual < bound
    line(ax, x, actual, GREY, label="outcome")
    line(ax, x, bound, BLUE, linewidth=1.1, label=f"{options.percent(level)}% VaR")
    ax.plot(x[breached], actual[breached], "v", color=RED, markersize=5, label="breach")
    count = np.count_nonzero(~np.isnan(actual - bound))
    ax.margins(x=0.02, y=0.15)
    # A count often equals its quantile, which is no breach.
    expected = f"{'at most ' if isinstance(run.model, INAR) else ''}{count * (1 - level):.1f}"
    caption(ax, f"Breaches: {breached.sum():,} of {count:,}, with {expected} expected")
    legend(ax, "upper left", columns=3)


def pit_histogram(ax: Axes, run: Backtest, horizon: int) -> None:
    shares: pd.Series[float] = run.pit()[run._rows[1] == horizon].dropna()
    bins = 20 if len(shares) >= 1000 else 10 if len(shares) >= 100 else 5
    ax.hist(shares, bins, range=(0, 1), color=BLUE, alpha=0.6, rwidth=0.94)
    ax.axhline(len(shares) / bins, color=RED, linestyle="--", linewidth=1.2, label="if calibrated")
    ax.margins(x=0, y=0.2)
    ax.locator_params(axis="y", integer=True)
    caption(ax, "PIT histogram", x="the outcome's place in its forecast", y="outcomes")
    legend(ax, "upper right")
