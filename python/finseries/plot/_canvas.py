"""Figures, colours and text. The style is set on each artist, never on matplotlib itself."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from .._errors import InputError
from .._extras import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.legend import Legend

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
BLUE, RED, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
COLOURS = (BLUE, RED, GREEN, ORANGE, "#CC79A7", "#56B4E9")
INK, GREY = "#444444", "#A6A6A6"

WIDE = (8.0, 3.6)
# A name such as "US$ per A$" is not a formula.
_LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
_LONGEST_NAME = 60


def require_matplotlib() -> None:
    require("matplotlib", "plot", "plotting")


def panel(ax: Axes | None, size: tuple[float, float] = WIDE) -> Axes:
    """The caller's axes as they are, or those of a new figure."""
    if ax is None:
        return panels(1, 1, size)[1][0]
    require_matplotlib()
    from matplotlib.axes import Axes

    if not isinstance(ax, Axes):
        raise InputError(f"ax must be one matplotlib Axes, not {ax!r:.60}")
    return ax


def panels(
    rows: int, columns: int, size: tuple[float, float], **grid: Any
) -> tuple[Figure, list[Axes]]:
    require_matplotlib()
    import matplotlib.pyplot as plt

    figure = plt.figure(figsize=size, layout="constrained")
    return figure, [styled(ax) for ax in figure.subplots(rows, columns, squeeze=False, **grid).flat]


def styled(ax: Axes) -> Axes:
    for side, spine in ax.spines.items():
        spine.set(visible=side in ("left", "bottom"), color=GREY)
    ax.grid(True, color=GREY, alpha=0.25, linewidth=0.6)
    ax.set_axisbelow(True)
    ax.tick_params(which="both", color=GREY, labelsize=9)
    return ax


def caption(ax: Axes, title: str, *, x: str | None = None, y: str | None = None) -> None:
    ax.set_title(title, loc="left", fontsize=11, **_LITERAL)
    if x is not None:
        ax.set_xlabel(x, fontsize=9, **_LITERAL)
    if y is not None:
        ax.set_ylabel(y, fontsize=9, **_LITERAL)


def heading(figure: Figure, title: str) -> None:
    figure.suptitle(title, fontsize=12, **_LITERAL)


def legend(ax: Axes, place: Any = "best", columns: int = 1) -> Legend:
    box = ax.legend(loc=place, ncols=columns, fontsize=8.5, edgecolor="none", columnspacing=1.2)
    for text in box.get_texts():
        text.set(**_LITERAL)
    return box


def note(ax: Axes, text: str) -> None:
    """Says why a panel is empty."""
    import textwrap

    lines = textwrap.fill(text, 45)
    ax.text(0.5, 0.5, lines, ha="center", va="center", transform=ax.transAxes, **_LITERAL)
    ax.set(xticks=[], yticks=[])


def shade(ax: Axes, x: Any, lower: Any, upper: Any, label: str, alpha: float = 0.18) -> None:
    ax.fill_between(x, lower, upper, color=BLUE, alpha=alpha, linewidth=0, label=label)


def short(name: object) -> str:
    text = " ".join(str(name).split())
    return text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 3] + "..."


def of(what: str, name: Hashable) -> str:
    return what if name is None else f"{what} of {short(name)}"


def expect(value: object, kind: type, advice: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"expected {advice}, not a {type(value).__name__}")
