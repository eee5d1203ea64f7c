"""The panels behind `Fit.plot`, which use only what every fit has."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._errors import InputError
from .._input import options
from .._results.fit import Fit
from ._canvas import BLUE, GREY, RED, caption, heading, note, panels, short
from ._correlation import acf, usual_lags
from ._law import law_name, unit_noise
from ._time import series_line

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# A Q-Q plot has every point of each tail. In between, points overlap, so a selection will do.
_TAIL, _MIDDLE = 150, 200


def residuals(fit: Fit, lags: int | None) -> Figure:
    drawings = residual_panels(fit, lags)
    figure, axes = panels(2, 2, (10, 6.4))
    for draw, ax in zip(drawings.values(), axes, strict=True):
        draw(ax)
    heading(figure, short(repr(fit.model)))
    return figure


def residual_panels(fit: Fit, lags: int | None = None) -> dict[str, Callable[[Axes], None]]:
    """What each panel shows, and the function that draws it."""
    z = fit.std_residuals
    count = int(np.isfinite(z).sum())
    if fit.status == "degenerate" or count == 0:
        raise InputError(
            "the fit is perfect, so it has no standardised residuals to plot; plot fit.fitted"
        )
    if lags is None:
        lags = usual_lags(count, fit.model._structure[0] or 1)
    elif options.whole("lags", lags, least=1) >= count:
        raise InputError(f"lags is {lags}, but there are {count} residuals; use fewer lags")

    def over_time(ax: Axes) -> None:
        series_line(ax, z)
        ax.axhline(0, color=GREY, linewidth=0.8)
        caption(ax, "Standardised residuals")

    def correlogram(values: pd.Series[float], title: str) -> Callable[[Axes], None]:
        def draw(ax: Axes) -> None:
            try:
                acf(values.to_numpy(), lags, ax=ax)
            except InputError as error:
                note(ax, f"Not drawn: {error}")
            caption(ax, title)

        return draw

    return {
        "The standardised residuals over time": over_time,
        "Their quantiles against those of the law": lambda ax: _quantiles(ax, fit, z),
        "Their autocorrelations": correlogram(z, "Autocorrelation of the residuals"),
        "Those of their squares": correlogram(z**2, "Autocorrelation of their squares"),
    }


def _quantiles(ax: Axes, fit: Fit, z: pd.Series[float]) -> None:
    ordered = np.sort(z[np.isfinite(z)].to_numpy())
    ranks = np.arange(len(ordered))
    if len(ranks) > 2 * _TAIL + _MIDDLE:
        middle = np.linspace(_TAIL, len(ranks) - _TAIL - 1, _MIDDLE).round().astype(int)
        ranks = np.r_[ranks[:_TAIL], middle, ranks[-_TAIL:]]
    law = unit_noise(fit).fit([-1.0, 1.0]).forecast(1)
    expected = law.quantile((ranks + 0.5) / len(ordered)).to_numpy()[0]
    ax.plot(expected, ordered[ranks], "o", color=BLUE, markersize=3)
    ax.axline((0, 0), slope=1, color=RED, linewidth=1)
    name = law_name(fit)
    if name is None:
        title, x = "Q-Q against the normal law", "normal quantile, as the model names no law"
    else:
        title, x = f"Q-Q against the fitted {name} law", "quantile of the law"
    caption(ax, title, x=x, y="standardised residual")
