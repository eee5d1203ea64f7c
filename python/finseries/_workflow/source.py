"""A wide or long frame as one buffer, in which each series is a run of rows."""

from __future__ import annotations

import contextlib
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from pandas.tseries.offsets import BaseOffset

from .._errors import InputError, unknown
from .._input.labels import in_order
from .._input.options import text_of
from .._input.regressors import Regressors
from .._input.values import column, label_text
from .._types import Data, Floats, Integers
from . import polars

_USUAL = ("unique_id", "ds", "y")


@dataclass(frozen=True)
class Form:
    """How the caller's frames are laid out, so that results and later data can match them."""

    id: Hashable
    time: Hashable
    # None for a wide frame.
    value: Hashable
    is_polars: bool
    # Whether polars gave the time as dates without a time of day.
    has_dates: bool

    def returned(self, frame: pd.DataFrame) -> Any:
        """A result in the caller's library. For polars, a named index becomes a column."""
        if not self.is_polars:
            return frame
        frame = frame if frame.index.name is None else frame.reset_index()
        return polars.from_pandas(frame, [str(self.time)] if self.has_dates else [])


@dataclass
class Source:
    form: Form
    ids: pd.Index
    # Every label that occurs, in order.
    times: pd.Index
    # Series `i` has the rows from `bounds[i]` to `bounds[i + 1]`, oldest first.
    bounds: Integers
    values: Floats
    # Each row's place in `times`; None if every series has every label.
    codes: np.ndarray[Any, Any] | None
    names: list[str] = field(default_factory=list)
    regressors: list[Floats] = field(default_factory=list)
    # Regressors that all series share, which may reach into the future.
    shared: Regressors | None = None
    problems: dict[int, str] = field(default_factory=dict)

    def codes_at(self, rows: Integers) -> Integers:
        return (
            rows % max(len(self.times), 1)
            if self.codes is None
            else self.codes[rows].astype(np.int64)
        )

    def labels(self, start: int, end: int) -> pd.Index:
        """The labels of some rows of one series."""
        if self.codes is not None:
            return self.times.take(self.codes[start:end])
        first = start % len(self.times)
        return self.times[first : first + end - start]

    def observed_spans(self) -> tuple[Integers, Integers]:
        """Where each series' values begin and end once those missing at either end are trimmed."""
        starts, ends = self.bounds[:-1], self.bounds[1:]
        observed = np.zeros(len(self.values) + 2, dtype=bool)
        np.equal(self.values, self.values, out=observed[1:-1])
        edges = np.flatnonzero(observed[1:] != observed[:-1])
        begins, stops = np.append(edges[::2], len(self.values)), np.append(0, edges[1::2])
        first = np.maximum(starts, begins[np.searchsorted(stops[1:], starts, side="right")])
        last = np.minimum(ends, stops[np.searchsorted(begins[:-1], ends, side="left")])
        empty = first >= last
        return np.where(empty, starts, first), np.where(empty, starts, last)


def read(data: Data, id: Hashable, time: Hashable, value: Hashable, exog: Data) -> Source:
    """`exog` names columns of a long frame, or is a frame of regressors that all series share."""
    is_polars = polars.is_polars(data)
    dates = polars.date_columns(data) if is_polars else []
    frame = polars.to_pandas(data) if is_polars else data
    if not isinstance(frame, pd.DataFrame):
        if getattr(frame, "ndim", 0) != 2:
            raise InputError(f"expected a wide or long DataFrame, not a {type(data).__name__}")
        frame = pd.DataFrame(frame, copy=False)
    names = own_columns(exog)
    if id is None and value is None and _USUAL[0] not in frame.columns:
        if names:
            raise InputError(
                "a wide frame has no columns of regressors; give exog as a frame by date"
            )
        if isinstance(frame.index, pd.MultiIndex):
            raise InputError(
                "the index has several levels; make them columns with reset_index(), and name "
                "those with id=, time= and value="
            )
        time = _time_column(frame) if time is None else time
        frame = frame if time is None else frame.set_index(_present(frame.columns, time))
        label = "ds" if frame.index.name is None else frame.index.name
        source = _wide(
            frame, Form(frame.columns.name or _USUAL[0], label, None, is_polars, time in dates)
        )
    else:
        id, time, value, *names = long_columns(frame.columns, id, time, value, exog)
        source = _long(frame, Form(id, time, value, is_polars, time in dates), names)
    if exog is not None and not names:
        _share(source, shared_regressors(exog, source.form))
    return source


def _time_column(frame: pd.DataFrame) -> Hashable:
    """The column that dates a wide frame, if its index does not."""
    if "ds" in frame.columns:
        return "ds"
    if not isinstance(frame.index, (pd.DatetimeIndex, pd.PeriodIndex)):
        for i in np.flatnonzero([dtype.kind in "MO" for dtype in frame.dtypes]).tolist():
            with contextlib.suppress(InputError):
                first = in_order(pd.Index(frame.iloc[:1].iloc[:, int(i)]))[0]
                if isinstance(first, (pd.DatetimeIndex, pd.PeriodIndex)):
                    return frame.columns[int(i)]
    return None


def own_columns(exog: Data) -> list[str]:
    """The names, if `exog` names columns."""
    if isinstance(exog, str):
        return [exog]
    is_names = isinstance(exog, (list, tuple, pd.Index)) and all(
        isinstance(name, str) for name in exog
    )
    return list(exog) if is_names else []


def shared_regressors(exog: Data, form: Form) -> Regressors:
    frame = polars.to_pandas(exog) if polars.is_polars(exog) else exog
    if isinstance(frame, pd.DataFrame) and form.time in frame.columns:
        frame = frame.set_index(form.time)
    shared = Regressors.read(frame)
    if shared.labels is None:
        raise InputError("regressors that all series share need dates; give a frame or a Series")
    return shared


def long_columns(
    columns: Any, id: Hashable, time: Hashable, value: Hashable, exog: Data
) -> tuple[Any, ...]:
    """The id, time and value columns of a long frame, then those of its regressors."""
    named = [
        usual if name is None else name
        for name, usual in zip((id, time, value), _USUAL, strict=True)
    ]
    return tuple(_present(columns, name) for name in [*named, *own_columns(exog)])


def _is_label(name: object) -> bool:
    """Whether it can be compared with the names of columns."""
    return isinstance(name, Hashable) and name is not pd.NA and not isinstance(name, BaseOffset)


def _present(columns: Any, name: Hashable) -> Any:
    names = list(columns)
    if not _is_label(name) or name not in names:
        raise unknown("column", name, map(str, names[:20]))
    if names.count(name) > 1:
        raise InputError(f"the frame has the column {name!r} twice; drop or rename one")
    return name


def _wide(frame: pd.DataFrame, form: Form) -> Source:
    ids = frame.columns
    if not ids.is_unique:
        raise InputError(
            f"the frame has the column {ids[ids.duplicated()][0]!r} twice; drop or rename one"
        )
    if not frame.index.is_unique and not frame.index.hasnans:
        repeated = frame.index[frame.index.duplicated()][0]
        raise InputError(
            f"the label {label_text(repeated)} appears more than once; "
            "drop or repair it, or give id=, time= and value= if the frame is long"
        )
    times, order = in_order(frame.index)
    frame, problems = frame if order is None else frame.iloc[order], {}
    if all(isinstance(dtype, np.dtype) and dtype.kind in "fiub" for dtype in set(frame.dtypes)):
        values = np.array(frame.to_numpy().T, dtype=np.float64, order="C")
    else:
        values = np.full(frame.shape[::-1], np.nan)
        for i in range(len(ids)):
            try:
                values[i] = column(frame.iloc[:, i])[0]
            except InputError as error:
                problems[i] = str(error)
    bounds = np.arange(len(ids) + 1) * len(times)
    return Source(
        form,
        ids.rename(form.id) if ids.nlevels == 1 else ids,
        times,
        bounds,
        values.ravel(),
        None,
        problems=problems,
    )


def _long(frame: pd.DataFrame, form: Form, names: list[str]) -> Source:
    owners, ids = _coded(frame[form.id])
    if (owners < 0).any():
        row = frame.index[int(np.argmax(owners < 0))]
        raise InputError(f"row {label_text(row)} has no {form.id}; drop or repair it")
    codes, times = _coded(frame[form.time])
    times, order = in_order(times)
    if order is None and not times.is_monotonic_increasing:
        order = np.argsort(times)
        times = times.take(order)
    if len(times) and times.dtype.kind not in "iufmM" and not isinstance(times, pd.PeriodIndex):
        raise InputError(
            f"the column {form.time!r} holds {times[0]!r}; convert it with pandas.to_datetime"
        )
    undated = codes < 0
    problems = dict.fromkeys(
        np.unique(owners[undated]).tolist(), f"a row has no {form.time}; drop or repair it"
    )
    if order is not None:
        codes = np.argsort(order).astype(codes.dtype)[codes]
    codes[undated] = 0
    steps = np.diff(owners)
    is_sorted = ((steps > 0) | ((steps == 0) & (codes[1:] >= codes[:-1]))).all()
    rows = (
        None
        if is_sorted
        else np.argsort(owners.astype(np.int64) * len(times) + codes, kind="stable")
    )
    columns = [
        _numbers(frame[name], owners, frame[form.time], problems) for name in (form.value, *names)
    ]
    columns = [own.copy() if rows is None else own[rows] for own in columns]
    bounds = np.append(0, np.bincount(owners, minlength=len(ids)).cumsum())
    codes = codes if rows is None else codes[rows]
    return Source(
        form,
        ids,
        times,
        bounds,
        columns[0],
        codes,
        list(map(text_of, names)),
        columns[1:],
        problems=problems,
    )


def _coded(labels: pd.Series[Any]) -> tuple[np.ndarray[Any, Any], pd.Index]:
    codes, distinct = pd.factorize(labels)
    index = pd.Index(distinct, name=labels.name)
    if isinstance(index, pd.CategoricalIndex):
        index = index.astype(index.categories.dtype)
    return codes.astype(np.int32 if len(index) < 2**31 else np.int64), index


def _numbers(
    own: pd.Series[Any],
    owners: np.ndarray[Any, Any],
    times: pd.Series[Any],
    problems: dict[int, str],
) -> Floats:
    """The column as floats. Text in it is a problem of the series that has it."""
    try:
        return column(own)[0]
    except InputError:
        is_text = np.fromiter((isinstance(item, str) for item in own), bool, len(own))
        for owner, first in zip(*np.unique(owners[is_text], return_index=True), strict=True):
            row = np.flatnonzero(is_text)[first]
            problems[int(owner)] = (
                f"{own.name} at {times.iloc[row]} is {own.iloc[row]!r}, which is not a number"
            )
        return column(own.astype(object).mask(is_text))[0]


def _share(source: Source, shared: Regressors) -> None:
    by_time = shared.at(source.times)
    rows = np.arange(len(source.values))
    source.names, source.shared = shared.names, shared
    source.regressors = [own[source.codes_at(rows)] for own in by_time]
