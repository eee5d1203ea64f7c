"""The conditional standard deviation, and its response to a shock."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from .._input import options
from .._input.analysis import positive
from .._results.fit import Fit
from .._results.volatility import VolatilityFit
from .._types import Data
from ._canvas import BLUE, COLOURS, GREY, caption, expect, legend, of, panel, short
from ._time import line, time_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@options.public
def volatility(fit: Fit, *, periods_per_year: float = 1, ax: Axes | None = None) -> Axes:
    """The standard deviation of each one-step prediction, over the size of its error.

    Parameters
    ----------
    fit : Fit
    periods_per_year : float
        Annualises both by its square root; 252 is usual for daily returns.
    ax : Axes, optional

    Returns
    -------
    Axes
    """
    expect(fit, Fit, "a fit, such as fs.GARCH().fit(returns)")
    scale = math.sqrt(positive("periods_per_year", periods_per_year))
    deviations = scale * fit.volatility
    # Unlike `residuals`, these are in the units of the volatility under a transform too.
    sizes = deviations * fit.std_residuals.abs().to_numpy()
    ax = panel(ax)
    x = time_axis(ax, deviations.index)
    line(ax, x, sizes, GREY, linewidth=0.5, alpha=0.7, label="size of the shock")
    line(ax, x, deviations, BLUE, linewidth=1.1, label="volatility")
    ax.set_ylim(bottom=0)
    caption(ax, of("Volatility" if scale == 1 else "Annualised volatility", fit._name))
    legend(ax, "upper right")
    return ax


@options.public
def news_impact(fit: VolatilityFit, shocks: Data = None, *, ax: Axes | None = None) -> Axes:
    """The next variance after a shock of each size. Draw several on one `ax` to compare them.

    Parameters
    ----------
    fit : VolatilityFit
    shocks : sequence of floats, optional
        As for `VolatilityFit.news_impact`.
    ax : Axes, optional

    Returns
    -------
    Axes
    """
    expect(fit, VolatilityFit, "the fit of a volatility model, such as fs.GJR().fit(returns)")
    curve = fit.news_impact(shocks).sort_index()
    ax = panel(ax, (6.4, 4))
    earlier = len(ax.lines)
    colour, dashes = COLOURS[earlier % len(COLOURS)], ("-", "--", "-.", ":")[earlier % 4]
    label = short(repr(fit.model))
    line(ax, curve.index.to_numpy(), curve, colour, linewidth=1.6, linestyle=dashes, label=label)
    caption(ax, "News impact", x="shock", y="next variance")
    legend(ax, "upper center")
    return ax
