"""What a page is made of. Every string is plain text, which `page` escapes."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias

from .._errors import InputError
from .._results.summary import Summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Finding:
    """What a step concludes. The top of the page repeats it."""

    text: str
    tone: Literal["plain", "good", "caution", "skipped"] = "plain"


@dataclass(frozen=True)
class Table:
    """A second line in a cell is a remark on its first."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Chart:
    description: str
    draw: Callable[[Axes], object]
    wide: bool = False


Block: TypeAlias = str | Finding | Table | Chart | Summary
Blocks: TypeAlias = Iterator[Block]


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


def attempt(blocks: Blocks, what: str = "This step") -> Blocks:
    """The blocks as far as they get, and then the reason why they stopped."""
    try:
        yield from blocks
    except InputError as error:
        yield Finding(f"{what} could not run: {str(error).rstrip('.')}.", "skipped")
