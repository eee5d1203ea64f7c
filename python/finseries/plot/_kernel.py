"""A kernel regression through its observations."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._errors import InputError
from .._input import options
from ._canvas import BLUE, GREY, caption, expect, legend, of, panel, short
from ._time import line

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..kernel import KernelRegression


@options.public
def kernel(regression: KernelRegression, *, ax: Axes | None = None) -> Axes:
    """The observations, and the estimated mean across their range. It breaks where none is near.

    Parameters
    ----------
    regression : KernelRegression
        With one regressor.
    ax : Axes, optional

    Returns
    -------
    Axes
    """
    from ..kernel import KernelRegression

    expect(regression, KernelRegression, "the result of fs.kernel.regression")
    x, y = regression.x, regression.y
    if isinstance(x, pd.DataFrame):
        raise InputError(
            f"the regression has {x.shape[1]} regressors, and a curve can show one; "
            "plot its predict along a line of your choice"
        )
    # The even grid alone could step over a dense cluster in a wide range.
    shares = np.linspace(0, 1, 200)
    grid = np.union1d(np.linspace(x.min(), x.max(), 200), np.quantile(x, shares))
    curve = regression.predict(grid)
    ax = panel(ax, (6.4, 4.2))
    size = 4 if len(x) <= 500 else 2
    ax.plot(x.to_numpy(), y.to_numpy(), "o", color=GREY, ms=size, mew=0, label="observed")
    line(ax, grid, curve, BLUE, linewidth=1.8, label=f"bandwidth {regression.bandwidth:.3g}")
    caption(ax, of("Kernel regression", y.name), x=short(x.name))
    legend(ax, "upper left")
    return ax
