"""The roots of an ARMA process, against the unit circle."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .. import theory
from .._input import options
from ..theory._arma import Process
from ._canvas import BLUE, GREY, RED, caption, legend, panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@options.public
def roots(process: Process, *, ax: Axes | None = None) -> Axes:
    """The reciprocals of the AR and MA roots, which keep a distant root in view.

    The process is causal if those of the AR polynomial lie inside the circle, and invertible if
    those of the MA polynomial do. Differences are roots on the circle.

    Parameters
    ----------
    process : ARMA, ARIMA or Fit
        As for `finseries.theory.roots`.
    ax : Axes, optional

    Returns
    -------
    Axes
    """
    table = theory.roots(process)
    ax = panel(ax, (4.6, 4.6))
    angles = np.linspace(0, 2 * np.pi, 361)
    ax.plot(np.cos(angles), np.sin(angles), color=GREY, linewidth=1)
    for polynomial, marker, colour in (("ar", "o", BLUE), ("ma", "x", RED)):
        inverse = 1 / table["root"][table["polynomial"] == polynomial].to_numpy()
        if len(inverse):
            label = polynomial.upper()
            ax.plot(inverse.real, inverse.imag, marker, color=colour, mfc="none", label=label)
    ax.set_aspect("equal")
    ax.locator_params(nbins=5)
    title = "Inverse roots" if len(table) else "No AR or MA roots"
    caption(ax, title, x="real part", y="imaginary part")
    if len(table):
        # Above the panel, where its symbols cannot pass for roots.
        legend(ax, "lower right", columns=2).set_bbox_to_anchor((1.04, 0.98))
    return ax
