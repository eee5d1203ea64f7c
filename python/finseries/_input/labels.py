"""Reads labels as dates where they are dates, and puts them in order."""

from __future__ import annotations

import datetime
import re

import numpy as np
import pandas as pd

from .._errors import InputError
from .._types import Integers
from .values import label_text

_ISO_DATE = re.compile(r"\s*\d{4}-\d\d(-\d\d([T ].*)?)?\s*$")
_UTC_OFFSET = r"\s*(Z|[+-]\d\d:?\d\d)\s*$"
_YEARS = range(1600, 2101)
_NAT = np.iinfo(np.int64).min


def are_years(index: pd.Index) -> bool:
    """Other whole numbers are taken for row numbers, whose order and gaps mean nothing."""
    if index.dtype.kind not in "iu" or len(index) > len(_YEARS):
        return False
    return int(index.min()) in _YEARS and int(index.max()) in _YEARS


def ticks(index: pd.Index) -> Integers:
    """Dates, periods or whole numbers as whole numbers in their own unit."""
    if isinstance(index, (pd.DatetimeIndex, pd.PeriodIndex, pd.TimedeltaIndex)):
        return index.asi8
    return index.to_numpy(dtype=np.int64)


def in_order(index: pd.Index) -> tuple[pd.Index, Integers | None]:
    """The labels, as dates if they are dates, oldest first; and the sorting that it took."""
    if len(index) == 0 or (isinstance(index, pd.RangeIndex) and index.step > 0):
        return index, None
    if not isinstance(index, (pd.DatetimeIndex, pd.PeriodIndex, pd.TimedeltaIndex)):
        index = _read(index)
        if not isinstance(index, (pd.DatetimeIndex, pd.PeriodIndex)) and not are_years(index):
            return index, None
    stamps = ticks(index)
    if stamps[0] != _NAT and (stamps[1:] > stamps[:-1]).all():
        return index, None
    if index.hasnans:
        position = int(np.argmax(index.isna()))
        raise InputError(
            f"the date at position {position} is missing (NaT); drop or repair that row"
        )
    order = np.argsort(stamps, kind="stable")
    repeated = np.diff(stamps[order]) == 0
    if repeated.any():
        raise InputError(
            f"the date {label_text(index[order[repeated.argmax()]])} appears more than once; keep "
            "one value for each date, for example with y.groupby(level=0).last()"
        )
    return index.take(order), order


def _read(index: pd.Index) -> pd.Index:
    """Converts labels that hold dates or whole numbers in some other type."""
    if isinstance(index, pd.MultiIndex):
        raise InputError(
            "the index has several levels; select one series and index it by date alone, "
            "for example with y.xs(key) or y.droplevel(...)"
        )
    if isinstance(index.dtype, np.dtype) and index.dtype.kind in "iu":
        return index
    if index.dtype.kind in "iuf":
        numbers = index.to_numpy(dtype=np.float64, na_value=np.nan)
        whole = (np.abs(numbers) < 2**53).all() and (numbers == np.round(numbers)).all()
        return index.astype(np.int64) if whole else index
    known = index.dropna()
    first = known[0] if len(known) else None
    if isinstance(first, pd.Period):
        return pd.PeriodIndex(index.astype(object))
    if not isinstance(first, (datetime.date, np.datetime64)) and not _is_iso(first):
        return index
    return iso_dates(index.astype(object))


def _is_iso(label: object) -> bool:
    return isinstance(label, str) and _ISO_DATE.match(label) is not None


def iso_dates(labels: pd.Index) -> pd.DatetimeIndex:
    instants = _parsed(labels)
    unread = np.asarray(instants.isna()) & np.asarray(labels.notna())
    if unread.any():
        position = int(unread.argmax())
        raise InputError(
            f"the label {labels[position]!r} at position {position} is not a date like the "
            "others; drop or repair that row"
        )
    zone = pd.Timestamp(labels.dropna()[0]).tz
    if zone is None:
        return instants.tz_localize(None)
    zoned = instants.tz_convert(zone)
    wall = _parsed(labels.astype(str).str.replace(_UTC_OFFSET, "", regex=True)).tz_localize(None)
    # Offsets that change with the clocks name no zone. Daily labels then keep their local dates.
    changing = (zoned.tz_localize(None) != wall).any()
    return wall if changing and wall.normalize().is_unique else zoned


def _parsed(labels: pd.Index) -> pd.DatetimeIndex:
    return pd.to_datetime(labels, format="ISO8601", errors="coerce", utc=True)
