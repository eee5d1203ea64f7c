"""One series from a file."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from .._errors import InputError
from .._input import options
from .._input.values import label_text
from . import selection
from .dates import dates
from .formats import Source, opened
from .settings import Settings, name_or_number
from .table import Column, Table
from .values import values


@options.public
def read_series(
    path: Source,
    *,
    column: str | int | None = None,
    time: str | int | bool | None = None,
    dayfirst: bool | None = None,
    date_format: str | None = None,
    decimal: str | None = None,
    thousands: str | None = None,
    missing: str | float | Iterable[str | float] | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    skiprows: int = 0,
    skipfooter: int = 0,
) -> pd.Series[float]:
    """Reads one series from a CSV, TSV, Excel or Parquet file, as people save them.

    The encoding, the separator, the header and the forms of dates and numbers come from the file.
    Where it leaves a doubt, the error names the option that settles it.

    Parameters
    ----------
    path : path or open file
        Its content tells the format, and it may be compressed with gzip or zip.
    column : str or int, optional
        The values, by name in any case or by number from 1. By default the adjusted close, or
        else the close, or else the only column of numbers.
    time : str, int or False, optional
        The column of dates, likewise. False keeps the rows in order, without dates.
    dayfirst : bool, optional
        Whether 01/02/2024 is the first of February.
    date_format : str, optional
        A `strptime` pattern, for dates in any other form.
    decimal, thousands : str, optional
        The marks in numbers. Either one settles what ``1,234`` is.
    missing : str, float or list, optional
        Further marks of a missing value, such as -99.99.
    separator : str, optional
        The character between cells; a space stands for any run of them.
    encoding : str, optional
        By default what the file marks, or else UTF-8, or else Windows-1252.
    sheet : str or int, optional
        The sheet of a workbook, by name or by number from 1. By default the only one with data.
    skiprows, skipfooter : int
        Rows to leave out at the top and at the bottom, before the header is looked for.

    Returns
    -------
    Series
        Floats, oldest first, with NaN where a value is missing and 0.015 for ``1.5%``. Months
        and quarters are labelled by their first day, and years by whole numbers.
    """
    options.optional(name_or_number, "column", column)
    settings = Settings(
        time=time,
        dayfirst=dayfirst,
        date_format=date_format,
        decimal=decimal,
        thousands=thousands,
        missing=None if missing is None else list(options.several(missing)),
        separator=separator,
        encoding=encoding,
        sheet=sheet,
        skiprows=skiprows,
        skipfooter=skipfooter,
    )
    with naming(path):
        return one_series(opened(path, settings), column, settings)


@contextlib.contextmanager
def naming(source: Source) -> Iterator[None]:
    """Begins each error with the name of the file."""
    try:
        yield
    except InputError as error:
        if isinstance(source, (str, os.PathLike)):
            error.args = (f"{os.fspath(source)}: {error}",)
        raise


def one_series(table: Table, column: object, settings: Settings) -> pd.Series[float]:
    taken = [] if column is None else selection.chosen(table, column)
    time, others = selection.split(table, settings, taken)
    chosen = selection.only(taken or selection.candidates(table, others))
    return labelled(chosen, labels_of(time, settings), table, settings)


def labels_of(time: Column | None, settings: Settings) -> pd.Index | None:
    return None if time is None else dates(time, settings).rename(time.name or None)


def labelled(
    column: Column, labels: pd.Index | None, table: Table, settings: Settings
) -> pd.Series[float]:
    """A column's values in the order of their labels."""
    series = pd.Series(
        values(column, table, settings), labels, name=column.title if column.name else None
    )
    if series.isna().all():
        raise InputError(f"column {column.title!r} has no values; choose another with column=")
    check_unique(labels, column)
    return series.sort_index()


def check_unique(labels: pd.Index | None, column: Column) -> None:
    if labels is not None and not labels.is_unique:
        label = labels[labels.duplicated()][0]
        first, second, *_ = column.rows[np.asarray(labels == label)]
        raise selection.RepeatedDateError(
            f"rows {first} and {second} both have the date {label_text(label)}; keep one row for "
            "each date"
        )
