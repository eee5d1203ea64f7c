"""Charts as images that a page can hold. pyplot is not involved, so no window can open."""

from __future__ import annotations

import base64
import io

from ..plot._canvas import styled
from .blocks import Chart

# In inches. A wide chart is drawn narrow as well, since shrinking it would make its text tiny.
WIDE, NARROW = (9.2, 3.2), (4.5, 3.2)


def addresses(chart: Chart) -> list[str]:
    """The narrow image as a data URL, and then the wide one if the chart has one."""
    from matplotlib import style
    from matplotlib.figure import Figure

    # A user's own style, such as a dark one, would not suit the page. The salt makes it repeat.
    with style.context(["default", {"svg.hashsalt": "finseries"}]):
        figure = Figure(figsize=NARROW, layout="constrained")
        chart.draw(styled(figure.subplots()))
        found = []
        for size in (NARROW, WIDE) if chart.wide else (NARROW,):
            figure.set_size_inches(size)
            image = io.BytesIO()
            figure.savefig(image, format="svg", metadata={"Date": None, "Creator": None})
            found.append(f"data:image/svg+xml;base64,{base64.b64encode(image.getvalue()).decode()}")
    return found
