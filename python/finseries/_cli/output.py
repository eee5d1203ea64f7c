"""Results as CSV, JSON or Parquet, in a file or on standard output."""

from __future__ import annotations

import json
import math
import os
import re
import sys
from dataclasses import dataclass
from typing import Any

import pandas as pd

from .._atomic import replacing
from .._errors import InputError
from .._extras import require
from .arguments import FORMATS

# Where the separator is a semicolon, a spreadsheet begins a new cell after one, quoted or not.
_FORMULA = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[-+=@\uff0b\uff0d\uff1d\uff20])|^(?=[\t\r])""")


def check_path(path: str, source: str) -> None:
    """Before the work, so that none is lost to a slip of the hand."""
    target = os.path.realpath(os.path.expanduser(path))
    folder, source = os.path.dirname(target), os.path.expanduser(source)
    if not os.path.isdir(folder) or (os.path.exists(target) and not os.path.isfile(target)):
        raise InputError(f"cannot write {path!r}; give --output a file in an existing folder")
    if not os.access(folder, os.W_OK):
        raise InputError(f"cannot write in {folder!r}; give --output a file in another folder")
    if os.path.exists(target) and os.path.exists(source) and os.path.samefile(target, source):
        raise InputError(f"{path!r} is the input, and would be lost; give --output another file")


@dataclass(frozen=True)
class Destination:
    # None for standard output.
    path: str | None
    format: str

    @classmethod
    def checked(cls, path: str | None, format: str | None, source: str) -> Destination:
        path = None if path == "-" else path
        if path is not None:
            check_path(path, source)
            ending = os.path.splitext(path)[1][1:].lower()
            if format is None and ending not in FORMATS:
                raise InputError(
                    f"the name {path!r} does not show a format; end it in .csv, .json or .parquet, "
                    "or give --format"
                )
            if ending in FORMATS and format not in (None, ending):
                raise InputError(f"{path!r} would hold {format}; change its ending or --format")
            format = format or ending
        if format == "parquet":
            require("pyarrow", "parquet", "writing Parquet")
            if path is None and sys.stdout.isatty():
                raise InputError("Parquet is not for a terminal; give --output")
        return cls(path, format or "csv")

    def write(self, frame: pd.DataFrame) -> None:
        content = {"csv": _csv, "json": _json, "parquet": _parquet}[self.format](frame)
        if self.path is None:
            rest = memoryview(content)
            # An unbuffered stream may take only a part.
            while rest:
                rest = rest[sys.stdout.buffer.write(rest) :]
            sys.stdout.buffer.flush()
        else:
            with replacing(self.path) as file:
                file.write(content)


def _inert(cell: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    return _FORMULA.sub(lambda found: found[0] + "'", cell) if isinstance(cell, str) else cell


def _csv(frame: pd.DataFrame) -> bytes:
    texts = {name: own.map(_inert) for name, own in frame.items() if own.dtype.kind in "OU"}
    safe = pd.DataFrame({_inert(name): texts.get(name, own) for name, own in frame.items()})
    return safe.to_csv(index=False, lineterminator="\n").encode()


def _json(frame: pd.DataFrame) -> bytes:
    columns = {str(name): _plain(own) for name, own in frame.items()}
    rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    lines = ",\n".join(json.dumps(row, ensure_ascii=False, default=str) for row in rows)
    return f"[\n{lines}\n]\n".encode()


def _plain(column: pd.Series[Any]) -> list[Any]:
    """JSON has no dates, NaN or infinity."""
    if column.dtype.kind == "f":
        return [cell if math.isfinite(cell) else None for cell in column]
    cells = column.astype(str).str.replace(" ", "T") if column.dtype.kind == "M" else column
    return [None if gap else cell for cell, gap in zip(cells, column.isna(), strict=True)]


def _parquet(frame: pd.DataFrame) -> bytes:
    # A column of dates and step numbers, from series with and without a pattern, has no one type.
    mixed = {name: "string" for name, own in frame.items() if own.dtype == object}
    return frame.astype(mixed).to_parquet(engine="pyarrow", index=False)
