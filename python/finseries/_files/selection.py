"""Which columns hold the dates and the values."""

from __future__ import annotations

import dataclasses
import itertools
import re

import numpy as np
import pandas as pd

from .._errors import InputError
from .._input.labels import are_years
from . import cells, dates, names
from .settings import Settings
from .spellings import CLOCK, is_date, is_month
from .table import Column, Table

_WITH_UNIT = re.compile(r"-?\d[\d.,]* ?[^\W\d]{1,4}")
_NAME_IT = "name the column of dates with time=, or give time=False to keep the rows in order"


def named(table: Table, given: object) -> Column:
    return table.columns[names.find("column", given, table.titles)]


def split(
    table: Table, settings: Settings, taken: list[Column]
) -> tuple[Column | None, list[Column]]:
    """The column of dates, if there is one, and the others that are not `taken`."""
    numbers = {column.number for column in taken}
    free = [column for column in table.columns if column.number not in numbers]
    if settings.time is False:
        return None, free
    time = _time(free, settings) if settings.time is None else named(table, settings.time)
    if time is None:
        return None, free
    if time in taken:
        raise InputError(f"column {time.title!r} cannot be both the dates and the values")
    return _joined(time, [column for column in free if column is not time])


def _time(columns: list[Column], settings: Settings) -> Column | None:
    filled = [column for column in columns if column.sample]
    dated = [c for c in filled if isinstance(c.cells, pd.Index) or c.mostly(is_date)]
    if found := dated or _named_as_time(filled):
        return _one_time(found)
    if len(filled) < 2:
        return None
    if numeric := next(filter(_holds_numeric_dates, filled[:2]), None):
        return numeric
    unread = [c for c in filled if c.mostly(_has_digits) and not c.mostly(cells.is_number)]
    if settings.date_format is not None:
        return (unread or filled)[0]
    # Dates in an unknown form could hide that the newest row is first.
    if unread:
        raise InputError(
            f"column {unread[0].title!r} has {unread[0].sample[0]!r}, which is not a date in a "
            f"known form; give its pattern with date_format=, {_NAME_IT}"
        )
    return None


def _named_as_time(columns: list[Column]) -> list[Column]:
    found = [c for c in columns if names.means_time(c.name) and not _is_amount(c)]
    years = [column for column in found if names.key(column.name) == "year"]
    return [column for column in found if names.means_date(column.name)] or years or found[:1]


def _one_time(columns: list[Column]) -> Column:
    plain = [column for column in columns if names.key(column.name) in ("date", "ds")]
    if len(plain) == 1:
        return plain[0]
    # Some exports repeat the dates beside each series.
    if not all(np.array_equal(column.cells, columns[0].cells) for column in columns[1:]):
        raise InputError(
            f"the columns {names.listed([column.title for column in columns])} all hold dates; "
            f"choose one with time={_handle(columns)!r}"
        )
    return columns[0]


def _handle(columns: list[Column]) -> str | int:
    """How an option can name the first of these."""
    first = columns[0]
    return first.number if any(c.title == first.title for c in columns[1:]) else first.title


def _has_digits(cell: object) -> bool:
    return any(map(str.isdigit, str(cell)))


def _whole_numbers(column: Column) -> list[int] | None:
    """The distinct ones, in their order, if the column has nothing else."""
    texts = dict.fromkeys(map(cells.as_text, column.cells))
    return list(map(int, texts)) if all(t.isdecimal() and len(t) < 19 for t in texts) else None


def _is_ordered(whole: list[int]) -> bool:
    return len({a < b for a, b in itertools.pairwise(whole)}) < 2


def _is_amount(column: Column) -> bool:
    if not names.is_doubtful(column.name) or not column.mostly(cells.is_number):
        return False
    whole = _whole_numbers(column)
    return whole is None or not (column.name in ("t", "ds") or _is_ordered(whole))


def _holds_numeric_dates(column: Column) -> bool:
    """Whether a column whose name says nothing holds compact dates, or years in steps."""
    whole = _whole_numbers(column)
    if whole is None or not (_is_ordered(whole) or whole[0] >= 10**7):
        return False
    # A few prices can pass for years.
    if (
        names.closes([column.name])
        or names.means_value(column.name)
        or (column.name and len(whole) < 5)
    ):
        return False
    steps = [abs(b - a) for a, b in itertools.pairwise(whole)]
    is_yearly = are_years(pd.Index(whole)) and (
        len(set(steps)) == 1 or 2 * steps.count(1) > len(steps)
    )
    return is_yearly or dates.compact(list(map(str, whole))) is not None


def _joined(time: Column, others: list[Column]) -> tuple[Column, list[Column]]:
    """With the month and the day after a year, or the time of day after a date."""
    used, gap = _further_parts(time, others)
    if not used:
        return time, others
    parts = zip(*(map(cells.as_text, column.cells) for column in (time, *used)), strict=True)
    joined = np.array([gap.join(part).replace("QQ", "Q") for part in parts], dtype=object)
    rest = [column for column in others if column not in used]
    # Months are not to be headed "Year".
    name = time.name if gap == " " else "-".join(column.name for column in (time, *used))
    return dataclasses.replace(time, name=name, cells=joined), rest


def _further_parts(time: Column, others: list[Column]) -> tuple[list[Column], str]:
    if isinstance(time.cells, pd.Index):
        return [], ""
    if names.key(time.name) == "year" and not time.mostly(is_date):
        by_key = {names.key(column.name): column for column in others}
        if "month" in by_key:
            return [by_key[key] for key in ("month", "day") if key in by_key], "-"
        return [by_key[key] for key in ["quarter"] if key in by_key], "-Q"
    if time.mostly(lambda cell: ":" in str(cell)):
        return [], ""
    after = [column for column in others if column.number == time.number + 1]
    return [c for c in after if c.mostly(lambda cell: bool(CLOCK.fullmatch(str(cell))))], " "


def candidates(table: Table, columns: list[Column]) -> list[Column]:
    """The columns that could be a series: the best closing price if there is one."""
    if not columns:
        raise InputError(
            f"the file has no column of values beside {names.listed(table.titles)}; check "
            "separator=, or give time=False if those are the values"
        )
    owners: dict[str, list[Column]] = {}
    for column in columns:
        owners.setdefault(column.owner, []).append(column)
    found = [column for own in owners.values() for column in _preferred(own, table.has_header)]
    if not found:
        raise InputError(
            f"none of the columns {names.listed([c.title for c in columns])} holds numbers; "
            "check the file, or name one with column= to see what is wrong with it"
        )
    return found


def every(table: Table, columns: list[Column]) -> list[Column]:
    """The series of a wide file: each ticker's close, or else all columns of numbers."""
    found = candidates(table, columns)
    has_tickers = any(column.owner for column in columns)
    is_by_close = len(found) > 1 and names.closes([column.name for column in found])
    return found if has_tickers or is_by_close else _numeric(columns, table.has_header)


def _preferred(columns: list[Column], has_header: bool) -> list[Column]:
    # By name first, so that a damaged column is reported rather than passed over.
    if best := names.closes([column.name for column in columns]):
        return [columns[i] for i in best]
    found = _numeric(columns, has_header)
    return [found[i] for i in names.principal([column.name for column in found])]


def _numeric(columns: list[Column], has_header: bool) -> list[Column]:
    if has_header and len(columns) > 1:
        columns = [column for column in columns if not column.is_row_number]
    filled = [column for column in columns if column.sample]
    return list(filter(_may_be_series, columns)) or (filled if len(filled) == 1 else [])


def _may_be_series(column: Column) -> bool:
    if names.key(column.name) in ("ticker", "symbol", "uniqueid"):
        return False
    if names.means_remark(column.name):
        return column.mostly(cells.is_number)
    if not column.sample:
        return bool(column.name)
    has_unit = column.mostly(lambda cell: bool(_WITH_UNIT.fullmatch(str(cell))))
    return has_unit or any(map(cells.is_number, column.sample)) or names.means_value(column.name)


def chosen(table: Table, given: object) -> list[Column]:
    """The column that the caller names. Under two header rows, a ticker or a field will do."""
    if not names.matches(given, table.titles):
        if own := names.matches(given, [column.owner for column in table.columns]):
            return candidates(table, [table.columns[i] for i in own])
        if own := names.matches(given, [column.name for column in table.columns]):
            return [table.columns[i] for i in own]
    return [named(table, given)]


def only(columns: list[Column]) -> Column:
    if len(columns) >= 12 and all(is_month(column.name) for column in columns[:12]):
        raise InputError(
            "each month has a column; stack them, so that each date has a row, or take one "
            f"month of every year with column={_handle(columns)!r}"
        )
    if len(columns) > 1:
        raise SeveralSeriesError(
            f"the columns {names.listed([column.title for column in columns])} could each be the "
            f"series; choose one with column={_handle(columns)!r}"
        )
    return columns[0]


class SeveralSeriesError(InputError):
    """The file may be a panel."""


class RepeatedDateError(InputError):
    """The file may be a long panel."""
