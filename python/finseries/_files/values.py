"""A column of numbers, read one way for all of its rows."""

from __future__ import annotations

import contextlib
import re
from typing import NoReturn

import numpy as np
import pandas as pd

from .._errors import InputError
from .._types import Floats
from . import cells
from .cells import Number
from .settings import OTHER_MARK, Settings
from .table import Column, Table

_UNPLAIN = re.compile(r"[^-+0-9.eE\n]")
_SHOWS_A_POINT = re.compile(r"\.(?!\d{3}\b)\d|\b0\.|\d{4}\.")

_ENGLISH_MONEY = re.compile(r"[-(]?[$£]-?\d")


def values(column: Column, table: Table, settings: Settings) -> Floats:
    """The numbers, with NaN for what is missing."""
    if isinstance(column.cells, pd.Index):
        raise InputError(f"column {column.title!r} holds dates; choose another with column=")
    if column.cells.dtype.kind == "f":
        found: Floats = column.cells.copy()
    else:
        found = _read(column, table, settings)
    if np.isinf(found).any():
        _fail(column, int(np.isinf(found).argmax()), "which is infinite; repair or empty that cell")
    for marker in settings.missing or ():
        with contextlib.suppress(ValueError, OverflowError):
            found[found == float(marker)] = np.nan
    return found


def _example(column: Column, position: int) -> str:
    return f"{column.place(position)} has {cells.as_text(column.cells[position])!r}"


def _fail(column: Column, position: int, fault: str) -> NoReturn:
    raise InputError(f"{_example(column, position)}, {fault}")


def _read(column: Column, table: Table, settings: Settings) -> Floats:
    absent = cells.MISSING | {str(marker).strip().lower() for marker in settings.missing or ()}
    found = np.full(len(column.cells), np.nan)
    texts: dict[int, str] = {}
    for i, cell in enumerate(column.cells):
        if not isinstance(cell, str):
            found[i] = cell
        elif cell.lower() not in absent:
            texts[i] = cell
    if settings.decimal_mark != "," and (plain := _plain(texts, settings)) is not None:
        found[list(texts)] = plain
        return found
    numbers = {i: _number(column, i, text, settings) for i, text in texts.items()}
    _check_units(column, numbers)
    mark = settings.decimal_mark or _decimal_mark(column, numbers, table)
    for i, number in numbers.items():
        if not number.fits(mark):
            _fail(
                column, i, f"which is not a number with decimal={mark!r}; repair one or the other"
            )
        found[i] = number.value(mark)
    return found


def _plain(texts: dict[int, str], settings: Settings) -> list[float] | None:
    """The quick way, for numbers as a program writes them."""
    joined = "\n".join(texts.values())
    is_settled = settings.decimal_mark or "." not in joined or _SHOWS_A_POINT.search(joined)
    if is_settled and not _UNPLAIN.search(joined):
        with contextlib.suppress(ValueError):
            return list(map(float, texts.values()))
    return None


def _number(column: Column, position: int, text: str, settings: Settings) -> Number:
    if settings.thousands and settings.thousands not in OTHER_MARK:
        text = text.replace(settings.thousands, "'")
    number = cells.number(text)
    if number is None:
        _fail(
            column,
            position,
            f"which is not a number; repair it, or give missing={text!r} if it marks a gap",
        )
    return number


def _check_units(column: Column, numbers: dict[int, Number]) -> None:
    """A currency may be written on some rows only, but a percent sign changes the value."""
    first: dict[str, int] = {}
    for i, number in numbers.items():
        if number.digits.strip("0.,"):
            first.setdefault(number.unit, i)
    if "%" not in first:
        first.pop("", None)
    if len(first) > 1:
        one, other, *_ = first.values()
        _fail(column, other, f"but {_example(column, one)}; write all values in one unit")


def _is_money(column: Column, position: int) -> bool:
    """Whether it is written as $1,234 or £1,234 is where the comma marks thousands."""
    return _ENGLISH_MONEY.match(str(column.cells[position])) is not None


def _decimal_mark(column: Column, numbers: dict[int, Number], table: Table) -> str:
    # Backwards, so that each mark ends with the first number that shows it.
    own = {number.mark: i for i, number in reversed(numbers.items())}
    own.pop("", None)
    if len(own) > 1:
        _fail(
            column,
            own[","],
            f"with a decimal comma, but {_example(column, own['.'])}; write all values one way",
        )
    marked = {i: mark for i, n in numbers.items() for mark in OTHER_MARK if mark in n.digits}
    if own or not marked:
        return next(iter(own), ".")
    shown = table.decimal_marks
    position = next((i for i, mark in marked.items() if mark == ","), next(iter(marked)))
    mark = marked[position]
    if len(shown) == 1 and (mark, table.separator, *shown) != (".", ",", ","):
        return next(iter(shown))
    if mark == "," and not (shown or table.looks_continental) and _is_money(column, position):
        return "."
    # The point of 1.234 is in doubt only beside whole numbers such as 987, or among such habits.
    is_in_doubt = table.looks_continental or len(marked) < len(numbers)
    if mark == "." and not shown and (table.separator == "," or not is_in_doubt):
        return "."
    _fail(
        column,
        position,
        f"and nothing shows whether {mark!r} marks decimals or thousands; give decimal={mark!r} "
        f"or thousands={mark!r}",
    )
