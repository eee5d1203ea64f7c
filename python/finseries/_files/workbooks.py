"""The sheets of an Excel workbook, as the values in their cells."""

from __future__ import annotations

import io
import warnings
from typing import Any

import numpy as np
import pandas as pd

from .._extras import require
from . import names


def xlsx(content: bytes, sheet: str | int | None) -> dict[str, np.ndarray[Any, Any]]:
    require("openpyxl", "excel", "reading .xlsx")
    with warnings.catch_warnings():
        # About styles and extensions, which hold no values.
        warnings.filterwarnings("ignore", module="openpyxl")
        with pd.ExcelFile(io.BytesIO(content), engine="openpyxl") as book:
            titles = _wanted(list(map(str, book.sheet_names)), sheet)
            sheets = pd.read_excel(book, titles, header=None, dtype=object, na_filter=False)
    return {title: frame.to_numpy() for title, frame in sheets.items()}


def xls(content: bytes, sheet: str | int | None) -> dict[str, np.ndarray[Any, Any]]:
    """Not through pandas, whose versions have no engine in common for this that will stay."""
    require("xlrd", "excel", "reading .xls")
    import xlrd

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return np.nan if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    # xlrd would print its remarks among the results.
    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO())
    return {
        title: np.array([list(map(value, row)) for row in book[title]], dtype=object, ndmin=2)
        for title in _wanted(book.sheet_names(), sheet)
    }


def _wanted(titles: list[str], sheet: str | int | None) -> list[str]:
    return titles if sheet is None else [titles[names.find("sheet", sheet, titles)]]
