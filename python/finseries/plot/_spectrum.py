"""Spectral densities."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .. import spectral, theory
from .._errors import InputError
from .._input import options
from .._input.values import column
from .._results.fit import Fit
from .._types import Data
from ._canvas import BLUE, caption, legend, of, panel, shade
from ._time import line

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@options.public
def spectrum(y: Data | Fit, *, log: bool = True, ax: Axes | None = None) -> Axes:
    """A spectral density by frequency, with its interval if it has one.

    Parameters
    ----------
    y : Series, array, list, DataFrame or Fit
        A series, for its `smoothed_spectrum`; a fit, for the density that it implies; or what a
        function of `finseries.spectral`, or `finseries.theory.spectral_density`, returned.
    log : bool
        Whether the density has a logarithmic axis.
    ax : Axes, optional

    Returns
    -------
    Axes
    """
    log, name = options.flag("log", log), None
    if isinstance(y, Fit):
        y = theory.spectral_density(y)
    if isinstance(y, (pd.Series, pd.DataFrame)) and y.index.name == "frequency":
        table = y.to_frame("density") if isinstance(y, pd.Series) else y
    else:
        table, name = spectral.smoothed_spectrum(y), column(y)[2]
    if "density" not in table:
        raise InputError("a spectrum needs the column density, as finseries.spectral gives it")
    if log and not (table["density"] > 0).any():
        raise InputError("the density is zero everywhere, so it has no logarithm; use log=False")
    ax, table = panel(ax), table.sort_index()
    frequencies = np.asarray(table.index)
    line(ax, frequencies, table["density"], BLUE, label="density")
    if {"lower", "upper"} <= set(table):
        shade(ax, frequencies, table["lower"], table["upper"], "confidence interval")
        legend(ax, "upper right")
    if log:
        ax.set_yscale("log", nonpositive="mask")
    ax.margins(x=0)
    caption(ax, of("Spectrum", name), x="frequency, in cycles per step", y="density")
    return ax
