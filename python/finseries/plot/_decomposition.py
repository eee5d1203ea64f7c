"""A series and its components, one above another."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from .._errors import InputError
from .._input import options
from .._input.labels import in_order
from .._input.values import floats
from .._results.structural import StructuralFit
from ..trend import Decomposition
from ._canvas import BLUE, INK, caption, expect, heading, of, panels, shade, short
from ._time import line, time_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PANELS = 12


@options.public
def decomposition(components: Decomposition | StructuralFit | pd.DataFrame) -> Figure:
    """One panel for each component, on a shared time axis.

    Parameters
    ----------
    components : Decomposition, StructuralFit or DataFrame
        From `finseries.trend`; a structural fit; or a frame with a column for each component.
        Columns like ``level_lower`` and ``level_upper`` shade a band around ``level``.

    Returns
    -------
    Figure
    """
    if isinstance(components, Decomposition):
        title = of(f"{components.kind.capitalize()} decomposition", components._sample.name)
        frame = components.to_frame()
    elif isinstance(components, StructuralFit):
        title, frame = of("Components", components._name), components.components()
    else:
        expect(components, pd.DataFrame, "the result of fs.trend.decompose or a Structural fit")
        title, frame = "Components", components
    index, order = in_order(frame.index)
    columns = {
        str(name): floats(own.to_numpy(), frame.index)[slice(None) if order is None else order]
        for name, own in frame.items()
    }
    bands = {
        name: (f"{name}_lower", f"{name}_upper")
        for name in columns
        if {f"{name}_lower", f"{name}_upper"} <= set(columns)
    }
    names = [name for name in columns if not any(name in band for band in bands.values())]
    if frame.empty or len(names) > _MOST_PANELS:
        raise InputError(
            f"the frame has {len(frame)} rows of {len(names)} components; give from 1 to "
            f"{_MOST_PANELS} components, with a row for each date"
        )
    figure, axes = panels(len(names), 1, (8, 0.8 + 1.5 * len(names)), sharex=True)
    for ax, name in zip(axes, names, strict=True):
        x = time_axis(ax, index)
        line(ax, x, columns[name], INK if name == "observed" else BLUE)
        if name in bands:
            shade(ax, x, columns[bands[name][0]], columns[bands[name][1]], "interval")
        caption(ax, short(name))
    heading(figure, title)
    return figure


def component(parts: pd.DataFrame, name: str, ax: Axes) -> None:
    """One component of a structural fit, in its band."""
    x = time_axis(ax, parts.index)
    line(ax, x, parts[name], BLUE)
    shade(ax, x, parts[f"{name}_lower"], parts[f"{name}_upper"], "interval")
    caption(ax, f"The {name} component")
