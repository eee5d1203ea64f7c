"""The regime at each date."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._errors import InputError
from .._input import options
from .._results.regimes import MarkovFit, ThresholdFit
from ._canvas import COLOURS, GREY, caption, legend, of, panel
from ._time import line, time_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@options.public
def regimes(
    fit: MarkovFit | ThresholdFit, *, kind: str = "smoothed", ax: Axes | None = None
) -> Axes:
    """The probability of each regime at each date, stacked to 1.

    The regimes of a threshold model are known, so its plot is the series marked by regime.

    Parameters
    ----------
    fit : MarkovFit or ThresholdFit
    kind : "smoothed" or "filtered"
        Given the whole series, or the values up to each date.
    ax : Axes, optional

    Returns
    -------
    Axes
    """
    options.choice("kind", kind, ("smoothed", "filtered"))
    if isinstance(fit, MarkovFit):
        table = fit.smoothed_probabilities if kind == "smoothed" else fit.filtered_probabilities
        ax, title = _stacked(table, ax), f"{kind.capitalize()} regime probabilities"
    elif isinstance(fit, ThresholdFit):
        ax, title = _marked(fit, ax), "Regimes"
    else:
        raise InputError(f"expected the fit of a MarkovAR or a SETAR model, not {fit!r:.80}")
    caption(ax, of(title, fit._name))
    legend(ax, "upper left", columns=6)
    return ax


def _stacked(probabilities: pd.DataFrame, ax: Axes | None) -> Axes:
    ax = panel(ax)
    x, below = time_axis(ax, probabilities.index), np.zeros(len(probabilities))
    for k, own in enumerate(probabilities.to_numpy().T):
        colour = COLOURS[k % len(COLOURS)]
        ax.fill_between(x, below, below + own, color=colour, alpha=0.75, lw=0, label=f"regime {k}")
        below = below + own
    ax.margins(x=0)
    # The room above 1 is for the legend.
    ax.set(ylim=(0, 1.14), yticks=np.linspace(0, 1, 5))
    return ax


def _marked(fit: ThresholdFit, ax: Axes | None) -> Axes:
    series = fit._by_date(fit._native.series(), "observed")
    # The first values have no regime.
    regime = fit.regime.to_numpy()
    numbers = np.r_[np.full(len(series) - len(regime), -1), regime]
    ax = panel(ax)
    x, y = time_axis(ax, series.index), series.to_numpy()
    line(ax, x, y, GREY)
    size = 4.5 if len(y) <= 300 else 2
    for k in np.unique(regime[regime >= 0]):
        own, marker, colour = numbers == k, "o^sDvP"[k % 6], COLOURS[k % len(COLOURS)]
        ax.plot(x[own], y[own], marker, color=colour, ms=size, mew=0, label=f"regime {k}")
    ax.margins(y=0.22)
    return ax
