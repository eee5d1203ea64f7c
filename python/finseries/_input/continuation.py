"""New values that follow a series that has been fitted."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._errors import InputError
from .._types import Data, Floats, Integers
from .gate import spread
from .labels import in_order, ticks
from .options import several
from .spacing import Spacing, is_rigid
from .timeline import Timeline, stepped
from .values import column, label_text, refuse_infinity

# A gap of more steps than this before new values is taken for a mistake in their dates.
_LONGEST_GAP = 100_000


@dataclass(frozen=True)
class Continuation:
    """One value for each step since the origin, up to the last that is observed."""

    values: Floats
    timeline: Timeline
    rows: Integers | range
    given: int
    # The missing values after those: their labels, or their number if they had none.
    pending: pd.Index | int


def admit_later(data: Data, timeline: Timeline, pending: pd.Index | int) -> Continuation:
    """Missing values at the end wait for the next update, so that two updates equal one."""
    values, index, _ = column(several(data))
    given = len(values)
    rows: Integers | range = range(given)
    complete = bool(np.isfinite(values).all())
    if not complete:
        refuse_infinity(values, index)
    if (
        not timeline.is_labelled
        or given == 0
        or (isinstance(index, pd.RangeIndex) and index.start == 0)
    ):
        index = None
    waiting = pending if isinstance(pending, int) else len(pending)
    if index is not None:
        index, order = in_order(index)
        if order is not None:
            values, rows = values[order], order
        index = _comparable(index, timeline)
        if waiting:
            before = timeline.following(pending) if isinstance(pending, int) else pending
            index = before[before < index[0]].append(index)
            waiting = len(index) - given
    if waiting:
        values, rows = np.r_[np.full(waiting, np.nan), values], np.r_[np.full(waiting, -1), rows]
    kept = len(values)
    if not complete or given == 0:
        kept = int(np.flatnonzero(~np.isnan(values)).max(initial=-1)) + 1
    pending = len(values) - kept if index is None or kept == len(values) else index[kept:]
    if kept < len(values):
        values, rows, index = values[:kept], rows[:kept], None if index is None else index[:kept]
    if kept == 0:
        return Continuation(values, timeline, rows, given, pending)
    later, slots = continued(timeline, index, kept)
    if slots is not None:
        values, rows = spread(values, slots, np.nan), spread(np.asarray(rows), slots, -1)
    return Continuation(values, later, rows, given, pending)


def _comparable(index: pd.Index, timeline: Timeline) -> pd.Index:
    """The labels in the timeline's zone, once they are known to follow it."""
    like = timeline.latest
    if isinstance(like, pd.DatetimeIndex) and isinstance(index, pd.DatetimeIndex):
        # Comparing counts spares a daily update the cost of two Timestamps.
        if like.dtype == index.dtype and ticks(index)[0] > ticks(like)[-1]:
            return index
        if like.tz is not None and index.tz is not None:
            index = index.tz_convert(like.tz)
    elif timeline.spacing is None and not isinstance(like, (pd.DatetimeIndex, pd.PeriodIndex)):
        return index
    try:
        follows = index[0] > timeline.origin
    except (TypeError, ValueError):
        raise InputError(
            f"the new label {index[0]!r} is of another kind than the series' last, "
            f"{timeline.origin!r}; give labels of the same kind, or a bare array"
        ) from None
    if not follows:
        raise InputError(
            f"the new values start at {label_text(index[0])}, but the fit has seen everything up "
            f"to {label_text(timeline.origin)}; give only later values"
        )
    return index


def continued(
    timeline: Timeline, labels: pd.Index | None, count: int
) -> tuple[Timeline, Integers | None]:
    """The timeline after `count` more values, and their slots if any step is absent."""
    pattern = timeline.spacing
    if pattern is None:
        if labels is None:
            raise InputError(
                "the series' labels follow no pattern, so new values need their own; give a Series"
            )
        return Timeline(labels, None, timeline), None
    if not timeline.is_labelled:
        start = pattern.base + 1
        return Timeline(range(start, start + count), Spacing(1, start + count - 1), timeline), None
    if labels is not None and not is_rigid(timeline.latest, pattern):
        return Timeline(labels, moved(pattern, labels[-1]), timeline), None
    grid = stepped(timeline.latest, pattern, count)
    if labels is None or grid.equals(labels):
        return Timeline(
            grid if labels is None else labels, moved(pattern, grid[-1]), timeline
        ), None
    while grid[-1] <= labels[-1]:
        if len(grid) >= _LONGEST_GAP + count:
            if grid[-1] == labels[-1]:
                break
            raise InputError(
                f"{label_text(labels[-1])} is over {_LONGEST_GAP:,} steps after the series; "
                "check the dates"
            )
        grid = stepped(timeline.latest, pattern, min(2 * len(grid), _LONGEST_GAP + count))
    slots = _nearest(labels, timeline.latest[-1:].append(grid))
    absent = np.ones(slots[-1] + 1, dtype=bool)
    absent[slots] = False
    filled = labels.append(grid[: len(absent)][absent]).sort_values()
    return Timeline(
        filled, moved(pattern, grid[slots[-1]]), timeline
    ), slots if absent.any() else None


def _nearest(labels: pd.Index, grid: pd.Index) -> Integers:
    """Each label's step after the first of the grid. Holidays may have moved it off its place."""
    stamps = ticks(labels.append(grid))
    places = np.interp(
        stamps[: len(labels)] - stamps[-1], stamps[len(labels) :] - stamps[-1], np.arange(len(grid))
    )
    slots: Integers = np.round(places).astype(np.int64) - 1
    astray = (np.abs(places - 1 - slots) > 0.45) | (np.diff(slots, prepend=-1) == 0)
    if astray.any():
        raise InputError(
            f"the new label {label_text(labels[astray][0])} is not on a step of the series, whose "
            f"next label is {label_text(grid[1])}; give values at the same frequency"
        )
    return slots


def moved(pattern: Spacing, label: object) -> Spacing:
    """The pattern with another last label, in the form that its base has."""
    if isinstance(pattern.base, pd.Timestamp):
        if isinstance(label, pd.Period):
            label = label.to_timestamp()
        elif isinstance(label, pd.Timestamp) and pattern.base.tz is None and label.tz is not None:
            label = label.tz_localize(None)
    return Spacing(pattern.step, label)
