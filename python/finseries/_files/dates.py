"""A column of dates, read one way for all of its rows."""

from __future__ import annotations

import datetime
import itertools
import re
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from .._errors import InputError
from .._input.labels import are_years, iso_dates
from . import cells, names
from .settings import Settings
from .spellings import Spelling, spelling
from .table import Column

_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[-+]\d\d:\d\d)?)?")
_ZONED = re.compile(r":\d\d(\.\d+)?(Z|[-+]\d\d(:?\d\d)?)$")
_WHOLE = re.compile(r"-?[0-9]{1,19}(\.0+)?")
_SERIAL = re.compile(r"[1-7][0-9]{4}([.,][0-9]+)?")
_COMPACT = {6: "%Y%m", 8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
_UNIX: dict[int, Any] = {9: "s", 10: "s", 12: "ms", 13: "ms", 15: "us", 16: "us", 19: "ns"}
_BY_PATTERN = "give the pattern with date_format='%d.%m.%Y' or the like"


def dates(column: Column, settings: Settings) -> pd.Index:
    """The label of each row: dates, or whole numbers for years and counts."""
    if isinstance(column.cells, pd.Index):
        if column.cells.hasnans:
            raise _undated(column, int(column.cells.isna().argmax()))
        return _in_usual_unit(column.cells)
    codes, texts = pd.factorize(np.array(list(map(cells.as_text, column.cells)), dtype=object))
    reader = _Reader(column, codes, texts.tolist(), settings)
    return _in_usual_unit(reader.labels()).take(codes)


def by_pattern(texts: list[str], pattern: str) -> pd.DatetimeIndex:
    """NaT for what does not fit the pattern."""
    try:
        return pd.to_datetime(texts, format=pattern, errors="coerce", utc="%z" in pattern)
    except (ValueError, re.error) as error:
        raise InputError(f"date_format={pattern!r} cannot be used: {error}") from None


def compact(texts: list[str]) -> pd.DatetimeIndex | None:
    """Dates such as 20240131 or 202401, if all of them are."""
    pattern = _COMPACT.get(len(texts[0]))
    if pattern is None or not all(len(t) == len(texts[0]) and t.isdecimal() for t in texts):
        return None
    found = by_pattern(texts, pattern)
    if found.hasnans or not are_years(found.year):
        return None
    # 200101, 200201 and 200301 are likelier to be the months of 2020 than three Januaries.
    return None if pattern == "%Y%m" and len(texts) > 1 and found.month.nunique() == 1 else found


def _in_usual_unit(labels: pd.Index) -> pd.Index:
    """The same dates are of one type, whichever kind of file they come from."""
    if not isinstance(labels, pd.DatetimeIndex):
        return labels
    try:
        usual = labels.as_unit(pd.to_datetime(["2000-01-01"]).unit)
    except ValueError:
        return labels
    return usual if (usual == labels).all() else labels


def _undated(column: Column, position: int) -> InputError:
    return InputError(f"{column.place(position)} has no date; repair or delete that row")


class _Reader:
    """Works on the distinct texts of a column, in the order in which they first appear."""

    def __init__(self, column: Column, codes: Any, texts: list[str], settings: Settings) -> None:
        self._column, self._codes, self._texts, self._settings = column, codes, texts, settings

    def labels(self) -> pd.Index:
        texts, pattern = self._texts, self._settings.date_format
        for i, text in enumerate(texts):
            if cells.is_missing(text):
                raise _undated(self._column, self._position(i))
        if pattern is not None:
            found = by_pattern(texts, pattern)
            self._refuse(found.isna(), f"which does not fit date_format={pattern!r}")
            return found
        if self._are_serial():
            seconds = [round(float(text.replace(",", ".")) * 86_400) for text in texts]
            return pd.to_datetime(seconds, unit="s", origin="1899-12-30")
        if _WHOLE.fullmatch(texts[0]):
            return self._from_numbers()
        return self._from_iso(texts if all(map(_ISO.fullmatch, texts)) else self._as_iso())

    def _are_serial(self) -> bool:
        """A spreadsheet's day numbers. Consecutive ones may as well count steps."""
        if not all(map(_SERIAL.fullmatch, self._texts)):
            return False
        days = [int(text[:5]) for text in self._texts]
        is_count = max(days) - min(days) + 1 == len(days)
        return names.means_date(self._column.name) or not is_count

    def _position(self, i: int) -> int:
        return int(np.argmax(self._codes == i))

    def _example(self, i: int) -> str:
        return f"{self._column.place(self._position(i))} has {self._texts[i]!r}"

    def _fail(self, i: int, fault: str) -> NoReturn:
        raise InputError(f"{self._example(i)}, {fault}")

    def _refuse(self, faulty: Any, fault: str) -> None:
        if np.any(faulty):
            self._fail(int(np.argmax(faulty)), fault)

    def _from_numbers(self) -> pd.Index:
        self._refuse(
            [not _WHOLE.fullmatch(text) or abs(float(text)) >= 2**63 for text in self._texts],
            f"which is not a date like the others; repair it, or {_BY_PATTERN}",
        )
        texts = [text.partition(".")[0] for text in self._texts]
        if (found := compact(texts)) is not None:
            return found
        whole = pd.Index(list(map(int, texts)))
        units = {_UNIX.get(len(text)) for text in texts}
        if len(units) == 1 and None not in units:
            unit: Any = units.pop()
            return pd.to_datetime(whole, unit=unit)
        if whole.max() >= 100_000:
            odd = by_pattern(texts, _COMPACT.get(len(texts[0]), "%Y%m%d")).isna()
            self._fail(
                int(odd.argmax()), f"which is not clearly a date; repair it, or {_BY_PATTERN}"
            )
        return whole

    def _from_iso(self, texts: list[str]) -> pd.Index:
        zoned = np.array([_ZONED.search(text) is not None for text in texts])
        self._refuse(zoned != zoned[0], "and only some of the dates have a zone; give all or none")
        instants = pd.to_datetime(texts, format="ISO8601", errors="coerce", utc=True)
        self._refuse(instants.isna(), "which is no date, or none that pandas can hold; repair it")
        if not zoned[0]:
            return instants.tz_localize(None)
        if all(re.match(r"00:00(:00(\.0+)?)?[-+Z]", text[11:]) for text in texts):
            return pd.to_datetime([text[:10] for text in texts])
        return iso_dates(pd.Index(texts, dtype=object))

    def _as_iso(self) -> list[str]:
        found = list(map(spelling, self._texts))
        self._refuse(
            [each is None for each in found],
            f"which is not a date in a known form; repair it, {_BY_PATTERN}, or leave out what "
            "is not the table with skiprows= or skipfooter=; time=False does without dates",
        )
        spelt = [each for each in found if each is not None]
        spans = [each.form if each.form in ("month", "quarter") else "day" for each in spelt]
        self._refuse(
            [span != spans[0] for span in spans],
            f"but the first date is a {spans[0]}; keep rows of one kind",
        )
        self._check_months(spelt)
        parts = spelt if self._is_day_first(spelt) else list(map(_month_first, spelt))
        self._refuse([_day(each) is None for each in parts], "and there is no such day; repair it")
        self._check_short_years(spelt, parts)
        texts = [f"{_day(each)}{each.clock}" for each in parts]
        if len({each.form == "numeric" for each in spelt}) > 1:
            # A spreadsheet that expects the other order converts some wrongly, and not the rest.
            rising = np.array([a[:10] < b[:10] for a, b in itertools.pairwise(texts)])
            self._refuse(
                [False, *(rising != rising[0])],
                "which is out of order among dates in mixed forms, so days and months may have "
                "been swapped; write all dates in one form",
            )
        return texts

    def _is_day_first(self, spelt: list[Spelling]) -> bool:
        if self._settings.dayfirst is not None:
            return self._settings.dayfirst

        def first(test: Callable[[Spelling], bool]) -> int | None:
            return next((i for i, s in enumerate(spelt) if s.form == "numeric" and test(s)), None)

        by_day, by_month = (
            first(lambda s: s.day > 12 >= s.month),
            first(lambda s: s.month > 12 >= s.day),
        )
        if by_day is not None and by_month is not None:
            self._fail(
                by_day,
                f"with the day first, but {self._example(by_month)}; write all dates in one "
                f"form, or {_BY_PATTERN}",
            )
        if by_day is None and by_month is None:
            open_ = first(lambda s: s.day != s.month and max(s.day, s.month) <= 12)
            if open_ is not None:
                self._fail(
                    open_,
                    "and no date in the column shows whether the day or the month comes first; "
                    "give dayfirst=True or dayfirst=False",
                )
        return by_month is None

    def _check_months(self, spelt: list[Spelling]) -> None:
        """Jan-02 and Jan-03 are days without a year, or else two Januaries."""
        short = [each for each in spelt if each.form == "month" and each.year <= 31]
        same = sum(a.month == b.month for a, b in itertools.pairwise(short))
        if len(short) == len(spelt) and 2 * same > len(short) - 1:
            self._fail(0, f"whose number may be a day or a year; add the year, or {_BY_PATTERN}")

    def _check_short_years(self, spelt: list[Spelling], parts: list[Spelling]) -> None:
        if any(each.year >= 100 for each in spelt):
            return
        days = sorted(filter(None, map(_day, parts)))
        if self._settings.dayfirst is None and {s.form for s in spelt} <= {"numeric", "named"}:
            # Read with the wrong end as the year, neighbouring days fall years apart.
            others = sorted(filter(None, (_day(s._replace(year=s.day, day=s.year)) for s in spelt)))
            if len(others) == len(days) and others[-1] - others[0] < days[-1] - days[0]:
                self._fail(
                    0,
                    "which may begin or end with the year; give date_format='%y/%m/%d' or the "
                    "like, or dayfirst=True if the year is last",
                )
        if any(b.year - a.year > 50 for a, b in itertools.pairwise(days)):
            self._fail(0, f"and the century is unclear; write years in full, or {_BY_PATTERN}")


def _month_first(parts: Spelling) -> Spelling:
    return parts._replace(day=parts.month, month=parts.day) if parts.form == "numeric" else parts


def _day(parts: Spelling) -> datetime.date | None:
    """A year of two digits is the latest such year up to the next."""
    year = parts.year
    if year < 100:
        latest = datetime.date.today().year + 1
        year = latest - (latest - year) % 100
    try:
        return datetime.date(year, parts.month, parts.day)
    except ValueError:
        return None
