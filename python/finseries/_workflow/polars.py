"""Polars frames in and out, without needing pyarrow."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd


def is_polars(data: Any) -> bool:
    return type(data).__module__.startswith("polars")


def to_pandas(frame: Any) -> pd.DataFrame:
    frame = frame.collect() if hasattr(frame, "collect") else frame
    columns = {}
    for own in frame.get_columns():
        columns[own.name] = pd.Series(own.to_numpy(), copy=False)
        if zone := getattr(own.dtype, "time_zone", None):
            columns[own.name] = columns[own.name].dt.tz_localize("UTC").dt.tz_convert(zone)
    return pd.DataFrame(columns, copy=False)


def date_columns(frame: Any) -> list[str]:
    """The columns that hold dates without a time, which pandas cannot tell from others."""
    return [name for name, dtype in frame.collect_schema().items() if str(dtype) == "Date"]


def from_pandas(frame: pd.DataFrame, dates: list[str]) -> Any:
    import polars as pl

    columns = []
    for name, own in frame.items():
        if isinstance(own.dtype, pd.DatetimeTZDtype):
            naive = pl.Series(str(name), _held(own.dt.tz_convert(None)))
            column = naive.dt.replace_time_zone("UTC").dt.convert_time_zone(str(own.dt.tz))
        elif isinstance(own.dtype, np.dtype) and own.dtype.kind != "O":
            column = pl.Series(str(name), _held(own), nan_to_null=True)
        else:
            column = pl.Series(str(name), own.astype(object).where(own.notna(), None).tolist())
        columns.append(column.cast(pl.Date) if name in dates else column)
    return pl.DataFrame(columns)


def _held(own: pd.Series[Any]) -> np.ndarray[Any, Any]:
    """The values in a type that polars holds: it has no dates in whole seconds."""
    return own.to_numpy("datetime64[ms]" if own.dtype == "datetime64[s]" else None)
