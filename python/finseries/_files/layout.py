"""Finds the header and the rows of data in a grid, among titles, notes and totals."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from .._errors import InputError
from . import cells, dates, names
from .settings import Settings
from .spellings import is_date
from .table import Column, Table, numbered

Grid: TypeAlias = np.ndarray[Any, Any]

_SUMMARY = re.compile(
    r"#+ ?[a-z].*|\D*:.*|(\D*\b)?((sub)?totals?|sum|summe|gesamt|average|avg|mean|median|"
    r"min(imum)?|max(imum)?|high(est)?|low(est)?|count|rows?|records?|"
    r"observations|decimals|page|std)\b.*",
    re.IGNORECASE,
)
_DAMAGED_NUMBER = re.compile(r"[-+]?(inf|infinity|∞)|\D*\d+[.,]\d+\D*|\d+\D\d+|#+", re.IGNORECASE)
_UNIT = re.compile(r"\W+|[(\[].*[)\]]")
_EVENT = re.compile(r"[\d.,:/]+ ?(dividend|stock splits?|capital gains?)", re.IGNORECASE)
_SAMPLE, _TOP = 200, 10


def no_data() -> InputError:
    return InputError("the file has no rows of numbers; check that it is the right file, and whole")


def holds_data(grid: Grid) -> bool:
    """Whether a sheet has more than notes: some column with several numbers."""
    return any(sum(map(cells.is_number, column)) > 2 for column in _spread(grid).T)


def table(grid: Grid, settings: Settings, separator: str | None) -> Table:
    """A row that is left out after the header holds no number, or says that it is a summary."""
    rows = numbered(len(grid))
    kept = (grid != "").any(axis=1)
    last = rows[kept][-1] if kept.any() else 0
    kept &= (rows > settings.skiprows) & (rows <= last - settings.skipfooter)
    grid, rows = grid[kept], rows[kept]
    sheet = _Sheet(grid, settings)
    start, end = sheet.extent()
    header = sheet.header(start)
    for i in [*range(0 if header is None else header + 1, start), *range(end, len(grid))]:
        sheet.check_left_out(i, rows[i], "skiprows" if i < start else "skipfooter")
    titles, owners = sheet.names(header, start)
    asides = _asides(grid[start:end], None if header is None else grid[header])
    body, rows = grid[start:end][~asides], rows[start:end][~asides]
    if len(body) == 0:
        raise no_data()
    if header is not None and separator is not None:
        _check_width(body, rows, titles, separator)
    columns = [Column(titles[i], i + 1, body[:, i], rows, owners[i]) for i in range(len(titles))]
    return Table(columns, header is not None, separator)


def two_levels(upper: Sequence[str], lower: Sequence[str]) -> tuple[list[str], list[str]]:
    """The names and the tickers, whichever comes first. A lone ticker is left out."""
    if names.closes(lower) and not names.closes(upper):
        pairs = [(b, a) if b else (a, b) for a, b in zip(upper, lower, strict=True)]
        upper, lower = [name for name, _ in pairs], [owner for _, owner in pairs]
    return list(upper), list(lower) if len(set(lower) - {""}) > 1 else [""] * len(lower)


def _spread(grid: Grid) -> Grid:
    return grid[:: len(grid) // _SAMPLE + 1]


class _Sheet:
    """Rows of data are known by one column, the anchor: of dates, or else of numbers."""

    def __init__(self, grid: Grid, settings: Settings) -> None:
        self._grid, self._settings = grid, settings
        sample = _spread(grid)

        def first(test: Callable[[Any], bool], least: float) -> int | None:
            return next((i for i, own in enumerate(sample.T) if sum(map(test, own)) > least), None)

        half = sum(any(map(cells.is_number, row)) for row in sample) / 2
        anchor = first(self._is_date, half)
        self._is_dated = anchor is not None
        for least in (half, 0):
            anchor = first(cells.is_number, least) if anchor is None else anchor
        if anchor is None:
            raise no_data()
        if not self._is_dated and settings.time is None:
            _check_upright(grid)
        self._anchor: int = anchor

    def _is_date(self, cell: Any) -> bool:
        pattern = self._settings.date_format
        if pattern is None or is_date(cell):
            return is_date(cell)
        text = cells.as_text(cell)
        return any(map(str.isdigit, text)) and not dates.by_pattern([text], pattern).hasnans

    def _texts(self, i: int) -> list[str]:
        return [" ".join(cells.as_text(cell).split()) for cell in self._grid[i]]

    def _others(self, i: int) -> list[Any]:
        return [cell for j, cell in enumerate(self._grid[i]) if j != self._anchor and cell != ""]

    def _is_summary(self, i: int) -> bool:
        label = next(filter(None, self._texts(i)), "")
        return _SUMMARY.fullmatch(label) is not None and not cells.is_missing(label)

    def _names_time(self, i: int) -> bool:
        """Such a row is a header even if it has numbers, such as maturities."""
        leading = self._texts(i)[: self._anchor + 1]
        has_numbers = any(map(cells.is_number, self._grid[i]))
        return not self._is_date(leading[-1]) and any(
            text == self._settings.time
            or (names.means_time(text) and not (has_numbers and names.is_doubtful(text)))
            for text in leading
        )

    def _is_data(self, i: int) -> bool:
        key = self._grid[i, self._anchor]
        if self._is_dated:
            return self._is_date(key) and any(map(cells.is_number, self._others(i)))
        return cells.is_number(key) and not self._names_time(i)

    def _adjoins(self, i: int) -> bool:
        """Whether a row next to the data is one of them, with a value missing or damaged."""
        key = self._grid[i, self._anchor]
        if self._is_dated:
            return self._is_date(key)
        if key == "" or self._names_time(i):
            return False
        # A name such as "Yield (x 0.01)" can only be in the first row.
        is_name = (i == 0 and sum(map(str.isalpha, str(key))) > 3) or _SUMMARY.fullmatch(str(key))
        is_damaged = not is_name and _DAMAGED_NUMBER.fullmatch(str(key)) is not None
        return cells.is_missing(key) or is_damaged

    def extent(self) -> tuple[int, int]:
        """From the first row of data to after the last."""
        rows = range(len(self._grid))
        # Where no date has a number beside it, what is wrong with the values is said later.
        test = self._is_data if any(map(self._is_data, rows)) else self._adjoins
        start = next(filter(test, rows), None)
        if start is None:
            raise no_data()
        end = 1 + next(filter(test, reversed(rows)))
        # Without dates, only its label tells a total from a value.
        while not self._is_dated and end > start + 1 and self._is_total(end - 1):
            end -= 1
        while start > 0 and self._adjoins(start - 1):
            start -= 1
        while end < len(rows) and self._adjoins(end) and not self._is_total(end):
            end += 1
        return start, end

    def _is_total(self, i: int) -> bool:
        """A label such as LOW that the row above has too is a series' name."""
        return self._is_summary(i) and self._anchor > 0 and self._grid[i, 0] != self._grid[i - 1, 0]

    def header(self, start: int) -> int | None:
        grid, above = self._grid, range(start - 1, -1, -1)
        width = int((grid[start : start + _SAMPLE] != "").sum(axis=1).max())
        for i in above:
            if self._names_time(i) and (width == 1 or (grid[i] != "").sum() > 1):
                return i
        for i in above:
            numbers = [text for text in self._texts(i) if cells.is_number(text)]
            # pandas numbers the columns that have no name.
            is_counted = i == 0 and grid[i, self._anchor] == "" and all(map(str.isdecimal, numbers))
            has_names = width == 1 or bool(self._others(i))
            if (is_counted or not numbers) and has_names and not self._is_units(i):
                return i
        return None

    def _is_units(self, i: int) -> bool:
        """Whether a row only adds to a fuller one just above it."""
        key = str(self._grid[i, self._anchor])
        is_covered = i > 0 and bool((self._grid[i - 1] != "")[self._grid[i] != ""].all())
        return is_covered and (key == "" or _UNIT.fullmatch(key) is not None)

    def names(self, header: int | None, start: int) -> tuple[list[str], list[str]]:
        """The name of each column, and its ticker."""
        blank, anchor = [""] * self._grid.shape[1], self._anchor
        if header is None:
            return blank, blank
        lower, upper = self._texts(header), self._texts(header - 1) if header else blank
        # pandas writes two levels of names, as yfinance has, and then the name of the dates alone.
        has_third = header == start - 2 and not self._others(start - 1)
        is_yahoo = {upper[anchor].lower(), lower[anchor].lower()} == {"price", "ticker"}
        is_stacked = has_third and not self._names_time(header) and any(upper[anchor + 1 :])
        if not (is_yahoo or is_stacked):
            return [lower[0].removeprefix("# "), *lower[1:]], blank
        for i in range(anchor + 2, len(upper)):
            # Merged cells of a spreadsheet.
            upper[i] = upper[i] or (upper[i - 1] if lower[i] else "")
        upper[anchor], lower[anchor] = self._texts(start - 1)[anchor] if has_third else "", ""
        return two_levels(upper, lower)

    def check_left_out(self, i: int, number: int, option: str) -> None:
        if any(map(cells.is_number, self._others(i))) and not self._is_summary(i):
            raise InputError(
                f"row {number} has {names.listed(list(filter(None, self._texts(i))))}, which is "
                f"neither data like the other rows nor a note; repair it, or leave it out with "
                f"{option}="
            )


def _check_upright(grid: Grid) -> None:
    """Read by columns, a table with its dates across the top would pass for many short series."""
    for row in grid[:_TOP]:
        found = [cell for cell in row[:_SAMPLE] if is_date(cell)]
        # Beside a column of times, dates are names, such as those of futures contracts.
        if len(found) > max(2, min(len(row), _SAMPLE) / 2) and not names.means_time(str(row[0])):
            raise InputError(
                f"the dates run along a row, from {found[0]!r}; transpose the table, so that each "
                "date has a row"
            )


def _events(body: Grid) -> np.ndarray[Any, Any]:
    """Yahoo's page of history lists dividends and splits as a date and a remark."""
    found = np.zeros(len(body), dtype=bool)
    if body.shape[1] > 2:
        for i in np.flatnonzero((body[:, 2:] == "").all(axis=1)):
            found[i] = _EVENT.fullmatch(str(body[i, 1])) is not None
    return found


def _asides(body: Grid, header: Grid | None) -> np.ndarray[Any, Any]:
    """Comments, events, and the header again where files were joined."""
    is_comment = [isinstance(cell, str) and cell.startswith("# ") for cell in body[:, 0]]
    is_header = header is not None and (body == header).all(axis=1)
    return np.asarray(np.array(is_comment) | is_header | _events(body))


def _check_width(body: Grid, rows: Any, titles: list[str], separator: str) -> None:
    """A number with the separator in it pushes the cells after it out of their columns."""
    width = max((i + 1 for i, title in enumerate(titles) if title), default=len(titles))
    beyond = (body[:, width:] != "").any(axis=1)
    if beyond.any():
        raise InputError(
            f"row {rows[beyond.argmax()]} has more cells than the header's {width}; put "
            f"quotation marks around values that contain {separator!r}, or name every column"
        )
