"""From text to a grid of cells."""

from __future__ import annotations

import csv
import io
import itertools
import re
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from . import cells
from .spellings import CLOCK, is_date

_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_MARKUP = re.compile(r'\s*(<[!?]|<(html|table)\b|[{\[]\s*["{\[])', re.IGNORECASE)
_SPLIT_NUMBER = re.compile(r",\D?\d{1,3},\d{3}(\.\d+)?(,|$)")
_YEAR_FIRST = re.compile(r"(1[6-9]|20)\d\d(\d\d){0,2}")
_SPACES = (r" {2,}", r" +")
# Stands in for the separator of a file with one column.
_NONE = "\x1f"
_SAMPLE = 300


def grid(text: str, separator: str | None) -> tuple[np.ndarray[Any, Any], str]:
    """The trimmed cells, with a row for each line; and the separator."""
    if _MARKUP.match(text):
        raise InputError(
            "the file holds a web page, XML or JSON rather than a table; if it is a download, "
            "fetch it again as CSV"
        )
    if declared := _DECLARED.match(text):
        text, separator = "\n" + text[declared.end() :], separator or declared[1]
    # This is how a lone missing value is written, and it must not pass for a blank line.
    text = re.sub(r'(?m)^""$', "NA", text)
    if separator is None:
        separator = _separator(
            [line for line in text.split("\n", _SAMPLE)[:_SAMPLE] if line.strip()]
        )
    if separator in (" ", *_SPACES):
        text = _tabbed(text, _SPACES[1] if separator == " " else separator)
        return _split(text, "\t"), " "
    return _split(text, separator), separator


def _split(text: str, separator: str) -> np.ndarray[Any, Any]:
    # pandas takes the width from the first line, so that one is ours.
    width = 1 + max(line.count(separator) for line in text.split("\n"))
    try:
        frame = pd.read_csv(
            io.StringIO(separator.join("x" * width) + "\n" + text),
            sep=separator,
            header=None,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            engine="c" if separator.isascii() else "python",
        )
        _check_rows(text, separator)
    except InputError:
        raise
    except (ValueError, csv.Error) as error:
        raise InputError(
            f"the file cannot be split into cells ({str(error).strip()}); look there for a stray "
            "quotation mark, or give separator="
        ) from None
    found: np.ndarray[Any, Any] = np.frompyfunc(_cell, 1, 1)(frame.to_numpy()[1:])
    return found


def _check_rows(text: str, separator: str) -> None:
    """pandas pads short rows, and so hides that cells have moved or rows have merged."""
    rows = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    has_quotes = '"' in text
    before: list[str] = []
    for number, (row, after) in enumerate(itertools.pairwise(itertools.chain(rows, [[]])), 1):
        if has_quotes and "\n" in (joined := separator.join(row)):
            lines = joined.split("\n")[1:]
            if any(separator in line and is_date(line.split(separator)[0]) for line in lines):
                raise InputError(
                    f"a stray quotation mark in row {number} swallows the next rows; remove it"
                )
        # Spreadsheets leave out empty cells at the ends of whole runs of rows, never of just one.
        is_odd = len(row) != len(before) and len(after) in (len(before), 0)
        if is_odd and _has_moved(row, before):
            raise InputError(
                f"row {number} has {len(row)} cells and the row before has {len(before)}, so its "
                "values may be in the wrong columns; repair or delete it"
            )
        before = row


def _has_moved(row: list[str], before: list[str]) -> bool:
    if min(len(row), len(before)) < 2 or not (
        is_date(row[0].strip()) and is_date(before[0].strip())
    ):
        return False
    if len(row) > len(before):
        return _SPLIT_NUMBER.search(",".join(row)) is not None
    return any(map(cells.is_number, row)) and any(map(cells.is_number, before[len(row) :]))


def _cell(text: str | None) -> str:
    return cells.trimmed(text) if isinstance(text, str) else ""


def _tabbed(text: str, spaces: str) -> str:
    outside_quotes = re.compile(rf'("[^"\n]*")|{spaces}')
    lines = (line.strip() for line in text.split("\n"))
    return "\n".join(outside_quotes.sub(lambda found: found[1] or "\t", line) for line in lines)


def _rows(lines: list[str], separator: str) -> list[list[str]]:
    if separator in _SPACES:
        lines, separator = _tabbed("\n".join(lines), separator).split("\n"), "\t"
    limit = csv.field_size_limit()
    split = (
        csv.reader([line[:limit]], delimiter=separator, skipinitialspace=True) for line in lines
    )
    return [list(map(cells.trimmed, next(reader, []))) for reader in split]


def _explained(row: list[str]) -> int:
    """How many of a row's digits belong to a date or a number."""
    known = (
        cell for cell in row if cells.is_number(cell) or is_date(cell) or CLOCK.fullmatch(cell)
    )
    return sum(map(str.isdigit, "".join(known)))


def _separator(lines: list[str]) -> str:
    """The one that makes dates and numbers of the most digits; among equals, the rarest in data."""
    # Very wide files show their separator in a few lines.
    lines = lines[: max(10, 200_000 // max(map(len, lines), default=1))]
    present = [mark for mark in "\t;|," if any(mark in line for line in lines)]
    scores = {mark: _score(lines, mark) for mark in (*present, _NONE, *_SPACES)}
    best = max(scores, key=lambda mark: scores[mark])
    return best if scores[best] else ","


def _score(lines: list[str], separator: str) -> int:
    rows = _rows(lines, separator)
    digits = list(map(_explained, rows))
    data = [i for i, count in enumerate(digits) if count]
    widths = {len(rows[i]) for i in data}
    if not data or (widths == {1} and separator != _NONE):
        return 0
    header = len(rows[max(data[0] - 1, 0)])
    # Under a header of one cell, 101,5 is one number; but years in order are a column.
    firsts = [rows[i][0] for i in data]
    in_order = sorted(set(firsts)) in (firsts, firsts[::-1])
    are_years = in_order and all(map(_YEAR_FIRST.fullmatch, firsts))
    if separator == "," and header == 1 and not are_years and sum(digits) <= _score(lines, _NONE):
        return 0
    # Spaces cannot mark an empty cell, so a short row would shift its values.
    return 0 if separator in _SPACES and widths != {header} else sum(digits)
