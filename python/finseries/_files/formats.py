"""Opens a file as what its content shows it to be, whatever it is called."""

from __future__ import annotations

import contextlib
import datetime
import decimal
import gzip
import io
import numbers
import os
import zipfile
from collections.abc import Iterator
from typing import IO, Any, TypeAlias

import numpy as np
import pandas as pd

from .._atomic import content_of
from .._errors import InputError
from .._extras import require
from . import cells, delimited, layout, names, workbooks
from .decoding import decoded
from .settings import Settings
from .table import Column, Table, numbered

Source: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def opened(source: Source, settings: Settings) -> Table:
    content = _content(source)
    if isinstance(content, bytes):
        content = _unpacked(content)
        if content.startswith(b"PAR1"):
            return _parquet(content, settings)
        if content.startswith((_ZIP, _OLD_EXCEL)):
            return _workbook(content, settings)
        text = decoded(content, settings.encoding)
    else:
        text = decoded(content.encode(errors="replace"), "utf-8")
    grid, separator = delimited.grid(text, settings.separator)
    return layout.table(grid, settings, separator)


def _content(source: Source) -> bytes | str:
    if not isinstance(source, (str, os.PathLike)):
        if not hasattr(source, "read"):
            raise InputError(f"expected a path or an open file, not a {type(source).__name__}")
        with _as("text in the encoding that it was opened with"):
            return source.read()
    if "://" in str(source):
        raise InputError("this is an address, not a file; download it first")
    return content_of(source)


@contextlib.contextmanager
def _as(kind: str) -> Iterator[None]:
    """The libraries answer a damaged file with errors of any type."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"the file cannot be read as {kind} ({error}); it may be damaged, encrypted or of "
            "another kind, so save it again, for example as CSV"
        ) from error


def _unpacked(content: bytes) -> bytes:
    if content.startswith(b"\x1f\x8b"):
        with _as("gzip"):
            return gzip.decompress(content)
    if not content.startswith(_ZIP):
        return content
    with _as("Excel or zip"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
        members = [name for name in members if not name.endswith("/")]
        if "[Content_Types].xml" in members:
            return content
        if len(members) != 1:
            raise InputError(
                f"the file is an archive of {names.listed(members)}; unpack it, or save it as "
                "CSV or .xlsx if it is a spreadsheet"
            )
        return archive.read(members[0])


def _workbook(content: bytes, settings: Settings) -> Table:
    with _as("Excel"):
        read = workbooks.xlsx if content.startswith(_ZIP) else workbooks.xls
        sheets = read(content, settings.sheet)
    grids = {title: _cells(sheet) for title, sheet in sheets.items()}
    filled = [title for title, grid in grids.items() if layout.holds_data(grid)]
    filled = filled or [title for title, grid in grids.items() if len(grid) > 2] or list(grids)
    if len(filled) > 1:
        raise InputError(
            f"the sheets {names.listed(filled)} could each hold the series; choose one with "
            f"sheet={filled[0]!r}"
        )
    grid = grids[filled[0]]
    if grid.shape[1] == 1 and all(isinstance(cell, str) for cell in grid[:, 0]):
        # A CSV file that was opened with the wrong separator, and saved.
        grid, separator = delimited.grid("\n".join(grid[:, 0]), settings.separator)
        return layout.table(grid, settings, separator)
    return layout.table(grid, settings, None)


def _cell(value: Any) -> str | float:
    if isinstance(value, str):
        return cells.trimmed(value)
    if pd.isna(value) is True:
        return "NA"
    if isinstance(value, (numbers.Real, decimal.Decimal)) and not isinstance(value, bool):
        # Identifiers can be too long for a float.
        return str(value) if isinstance(value, int) and abs(value) > 2**53 else float(value)
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return str(value)


def _cells(values: np.ndarray[Any, Any]) -> np.ndarray[Any, Any]:
    found: np.ndarray[Any, Any] = np.frompyfunc(_cell, 1, 1)(values)
    return found


def _parquet(content: bytes, settings: Settings) -> Table:
    require("pyarrow", "parquet", "reading Parquet")
    with _as("Parquet"):
        frame = pd.read_parquet(io.BytesIO(content), engine="pyarrow")
    kept = slice(settings.skiprows, max(len(frame) - settings.skipfooter, 0))
    rows, frame = numbered(len(frame))[kept], frame.iloc[kept]
    if frame.empty:
        raise layout.no_data()
    index = frame.index
    is_default = isinstance(index, pd.RangeIndex) and index.name is None and index.start == 0
    levels = [] if is_default else map(index.get_level_values, range(index.nlevels))
    labelled = [(level.name, level.to_series()) for level in levels] + list(frame.items())
    heads = [
        [("" if part is None else str(part)) for part in (key if type(key) is tuple else [key])]
        for key, _ in labelled
    ]
    titles, owners = layout.two_levels([h[0] for h in heads], [" ".join(h[1:]) for h in heads])
    return Table(
        [
            Column(titles[i], i + 1, _typed(series), rows, owners[i])
            for i, (_, series) in enumerate(labelled)
        ]
    )


def _typed(series: pd.Series[Any]) -> Any:
    if isinstance(series.dtype, pd.PeriodDtype):
        return pd.PeriodIndex(series)
    if series.dtype.kind == "M":
        return pd.DatetimeIndex(series)
    if series.dtype.kind == "f":
        return series.to_numpy(dtype=np.float64, na_value=np.nan)
    return _cells(series.to_numpy(dtype=object))
