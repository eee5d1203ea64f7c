"""A file's rows of data under their names, before any cell is interpreted."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._types import Integers
from . import cells

_DOTTED_DATE = re.compile(r"\d\d?\.\d\d?\.\d\d")
_SAMPLE = 200


@dataclass(frozen=True, eq=False)
class Column:
    # Empty if the header has none.
    name: str
    # Counted from 1, as the rows are.
    number: int
    # Text and floats; or, from a file with types, an array of floats or an index of dates.
    cells: Any
    rows: Integers
    # The ticker, where a second header row gives one.
    owner: str = ""

    @property
    def title(self) -> str:
        return f"{self.name} {self.owner}".strip() or str(self.number)

    def place(self, position: int) -> str:
        return f"row {self.rows[position]} of column {self.title!r}"

    @cached_property
    def sample(self) -> list[Any]:
        """Some cells that are not missing, from all along the column."""
        if isinstance(self.cells, pd.Index):
            return list(self.cells.dropna()[:1].astype(str))
        for step in (len(self.cells) // _SAMPLE + 1, 1):
            if found := [cell for cell in self.cells[::step] if not cells.is_missing(cell)]:
                return found[:_SAMPLE]
        return []

    def mostly(self, test: Callable[[Any], bool]) -> bool:
        return 2 * sum(map(test, self.sample)) > len(self.sample)

    @property
    def is_row_number(self) -> bool:
        """Whether this is the index that pandas or R writes, whose name is blank."""
        if self.number > 1 or self.name not in ("", "#", "Unnamed: 0", "index"):
            return False
        texts = list(map(cells.as_text, self.sample))
        return all(map(str.isdecimal, texts)) and len(set(texts)) == len(texts)

    def at(self, positions: Integers) -> Column:
        return Column(
            self.name, self.number, self.cells[positions], self.rows[positions], self.owner
        )


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    has_header: bool = True
    separator: str | None = None

    @property
    def titles(self) -> list[str]:
        return [column.title for column in self.columns]

    @cached_property
    def decimal_marks(self) -> set[str]:
        """Those that some column of numbers shows beyond doubt."""
        numeric = (column.sample for column in self.columns if column.mostly(cells.is_number))
        found = (cells.number(cell) for own in numeric for cell in own if isinstance(cell, str))
        return {number.mark for number in found if number is not None} - {""}

    @cached_property
    def looks_continental(self) -> bool:
        """Whether it has the semicolons or the dates of a country with a decimal comma."""
        firsts = (str(column.sample[0]) for column in self.columns if column.sample)
        return self.separator == ";" or any(map(_DOTTED_DATE.match, firsts))


def numbered(count: int) -> Integers:
    return np.arange(1, count + 1)
