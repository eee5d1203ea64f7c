"""Labels, steps and timelines as JSON and sections. Nothing read here is ever run."""

from __future__ import annotations

import datetime
import re
import zoneinfo
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from .._input.labels import ticks
from .._input.spacing import Spacing
from .._input.timeline import Timeline
from .container import Reader, Writer


def _zone_name(zone: Any) -> str | int | None:
    """The name of a zone, or its offset in seconds if that is fixed."""
    if zone is None:
        return None
    # dateutil's zones are known only by the file that they came from.
    from_file = re.search(r"zoneinfo/(.+)'\)$", repr(zone))
    name = getattr(zone, "key", None) or getattr(zone, "zone", None) or (from_file and from_file[1])
    if name:
        return str(name)
    if zone.utcoffset(None) is None:
        raise InputError(f"the time zone {zone!r} has no name to save; convert with tz_convert")
    return int(zone.utcoffset(None).total_seconds())


def _zone(name: str | int | None) -> datetime.tzinfo | str | None:
    if isinstance(name, int):
        return datetime.timezone(datetime.timedelta(seconds=name))
    # Checked against the database, since pandas would take some strings for paths.
    return None if name is None else zoneinfo.ZoneInfo(name).key


def write_label(label: Any) -> Any:
    """A label, a name, or an argument of an offset."""
    if isinstance(label, (np.datetime64, datetime.datetime)):
        stamp = pd.Timestamp(label)
        return {"date": [int(stamp.asm8.view(np.int64)), stamp.unit, _zone_name(stamp.tz)]}
    if isinstance(label, (datetime.timedelta, np.timedelta64)):
        duration = pd.Timedelta(label)
        return {"duration": [int(duration.asm8.view(np.int64)), duration.unit]}
    if isinstance(label, pd.Period):
        return {"period": [label.ordinal, write_label(label.freq)]}
    if isinstance(label, pd.offsets.BaseOffset):
        return {"offset": _write_offset(label)}
    if isinstance(label, (datetime.date, datetime.time)):
        return {"day" if isinstance(label, datetime.date) else "time": label.isoformat()}
    if isinstance(label, (tuple, list, np.ndarray)):
        return [write_label(part) for part in label]
    label = label.item() if isinstance(label, np.generic) else label
    if label is None or isinstance(label, (str, int, float)):
        return label
    raise InputError(f"the label or name {label!r} cannot be saved; use text, numbers or dates")


def read_label(stored: Any) -> Any:
    if isinstance(stored, list):
        return tuple(map(read_label, stored))
    if not isinstance(stored, dict):
        return stored
    [(kind, parts)] = stored.items()
    if kind == "date":
        stamp = pd.Timestamp(np.datetime64(parts[0], parts[1]))
        return stamp if parts[2] is None else stamp.tz_localize("UTC").tz_convert(_zone(parts[2]))
    if kind == "duration":
        return pd.Timedelta(np.timedelta64(parts[0], parts[1]))
    if kind == "period":
        return pd.Period(ordinal=parts[0], freq=read_label(parts[1]))
    if kind == "offset":
        return _read_offset(*parts)
    return {"day": datetime.date.fromisoformat, "time": datetime.time.fromisoformat}[kind](parts)


def _write_offset(offset: Any) -> list[Any]:
    """By class and arguments: the aliases of frequencies change between versions of pandas."""
    if getattr(pd.offsets, type(offset).__name__, None) is not type(offset):
        raise InputError(f"the frequency {offset!r} is not one of pandas' own, and cannot be saved")
    arguments = dict(offset.kwds)
    if (calendar := arguments.pop("calendar", None)) is not None:
        weekmask = "".join("01"[int(works)] for works in calendar.weekmask)
        arguments |= {"weekmask": weekmask, "holidays": calendar.holidays.astype(str)}
    stored = {name: write_label(value) for name, value in arguments.items()}
    return [type(offset).__name__, offset.n, offset.normalize, stored]


def _read_offset(name: str, n: int, normalize: bool, stored: dict[str, Any]) -> Any:
    kind = getattr(pd.offsets, name)
    if not (isinstance(kind, type) and issubclass(kind, pd.offsets.BaseOffset)):
        raise ValueError(f"{name} is not an offset")
    return kind(n, normalize, **{name: read_label(value) for name, value in stored.items()})


def write_index(index: pd.Index, writer: Writer) -> dict[str, Any]:
    stored: dict[str, Any] = {
        "name": write_label(tuple(index.names) if index.nlevels > 1 else index.name)
    }
    if isinstance(index, pd.RangeIndex):
        return {**stored, "kind": "range", "range": [index.start, index.stop, index.step]}
    if isinstance(index, pd.DatetimeIndex):
        stored |= {"kind": "dates", "unit": index.unit, "zone": _zone_name(index.tz)}
    elif isinstance(index, pd.TimedeltaIndex):
        stored |= {"kind": "durations", "unit": index.unit}
    elif isinstance(index, pd.PeriodIndex):
        stored |= {"kind": "periods", "step": write_label(index.freq)}
    elif index.dtype == np.int64:
        stored["kind"] = "numbers"
    else:
        return {**stored, "kind": "any", "labels": [write_label(label) for label in index]}
    return {**stored, "ticks": writer.array(ticks(index), "<i8")}


def read_index(stored: dict[str, Any], reader: Reader) -> pd.Index:
    kind, name = stored["kind"], read_label(stored["name"])
    if kind == "range":
        return pd.RangeIndex(*stored["range"]).rename(name)
    if kind == "any":
        index: pd.Index = pd.Index(list(read_label(stored["labels"])))
        return index.set_names(name if index.nlevels > 1 else [name])
    numbers = reader.array(stored["ticks"], "<i8")
    if kind == "dates":
        dates = pd.DatetimeIndex(numbers.view(f"datetime64[{stored['unit']}]"), name=name)
        return (
            dates
            if stored["zone"] is None
            else dates.tz_localize("UTC").tz_convert(_zone(stored["zone"]))
        )
    if kind == "durations":
        return pd.TimedeltaIndex(numbers.view(f"timedelta64[{stored['unit']}]"), name=name)
    if kind == "periods":
        dtype = pd.PeriodDtype(read_label(stored["step"]))
        return pd.PeriodIndex(pd.arrays.PeriodArray(numbers, dtype=dtype), name=name)
    plain: pd.Index = pd.Index(numbers, name=name)
    return plain


def write_timeline(
    timeline: Timeline, pending: pd.Index | int, writer: Writer, *, data: bool
) -> dict[str, Any]:
    """Without `data`, the last label alone. The pattern is saved, and never inferred anew."""
    labels = timeline.index if data else timeline.latest[-1:]
    pattern = timeline.spacing
    return {
        "labels": write_index(labels, writer),
        "labelled": timeline.is_labelled,
        "spacing": pattern and write_label([pattern.step, pattern.base]),
        "pending": pending if isinstance(pending, int) else write_index(pending, writer),
    }


def read_timeline(stored: dict[str, Any], reader: Reader) -> tuple[Timeline, pd.Index | int]:
    labels = read_index(stored["labels"], reader)
    timeline = Timeline(labels if stored["labelled"] else range(labels[0], labels[-1] + 1))
    timeline.spacing = stored["spacing"] and Spacing(*read_label(stored["spacing"]))
    pending = stored["pending"]
    return timeline, pending if isinstance(pending, int) else read_index(pending, reader)
