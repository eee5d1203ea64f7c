"""The labels of a panel's series. Series with the same labels share one timeline, so that the
work on dates is done once for each distinct calendar and not for each series."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from .._input.continuation import admit_later, moved
from .._input.gate import spread
from .._input.labels import in_order
from .._input.spacing import is_rigid, spacing
from .._input.timeline import Timeline, arranged, stepped
from .._types import Floats, Integers
from .source import Source

# No run of holidays is this many steps long.
LONG_PAUSE = 10


@dataclass
class Stretch:
    """What the core reads: one value for each step of each series, from `starts` to `ends`."""

    values: Floats
    regressors: list[Floats]
    starts: Integers
    ends: Integers
    periods: Integers
    _moved: list[Integers] = field(default_factory=list, repr=False)

    def place(self, members: Integers, firsts: Integers, rows: Integers | range) -> None:
        """Gives each of `members` these of its source rows, counted from its first; -1 is a gap."""
        self.starts[members] = firsts
        if not isinstance(rows, range):
            used = len(self.values) + sum(map(len, self._moved))
            self.starts[members] = used + len(rows) * np.arange(len(members))
            self._moved.append(np.where(rows < 0, -1, firsts[:, None] + rows).ravel())
        self.ends[members] = self.starts[members] + len(rows)

    def finish(self) -> Stretch:
        if self._moved:
            rows, self._moved = np.concatenate(self._moved), []
            self.values, *self.regressors = (
                np.append(own, np.where(rows < 0, np.nan, own[rows]))
                for own in (self.values, *self.regressors)
            )
        return self


@dataclass(frozen=True)
class Calendars:
    timelines: list[tuple[Timeline, pd.Index | int]]
    # The number of each series' timeline, or -1.
    of_series: Integers

    def place(self, series: int, message: str, position: int | None) -> str:
        """A message from the core, with the label of the value that it is about."""
        if position is None:
            return message
        return message.replace("{place}", self.timelines[self.of_series[series]][0].place(position))

    def following(self, steps: int, like: pd.Index, calendar: Any) -> pd.Series[Any]:
        """Each series' next labels, one series after another; missing where there is no pattern."""
        known: dict[Any, int] = {}
        blocks, block_of = [like[:0]], np.full(len(self.timelines) + 1, -1)
        for number in np.unique(self.of_series[self.of_series >= 0]):
            timeline = self.timelines[number][0]
            if calendar is not None:
                key = timeline.origin
            elif (pattern := timeline.spacing) is not None:
                key = pattern.step, pattern.base
            else:
                continue
            if key not in known:
                known[key] = len(known)
                chosen = timeline.chosen(steps, None, calendar)
                blocks.append(timeline.following(steps) if chosen is None else chosen)
            block_of[number] = known[key]
        labels = pd.Series(blocks[1].append(blocks[2:]) if known else blocks[0])
        own = block_of[self.of_series]
        if (own < 0).any() and labels.dtype.kind in "iu":
            labels = labels.astype("Int64")
        rows = np.where(own[:, None] < 0, -1, own[:, None] * steps + np.arange(steps)).ravel()
        return pd.Series(labels.array.take(rows, allow_fill=True))


def _blank(source: Source, count: int) -> Stretch:
    return Stretch(source.values, source.regressors, *np.zeros((3, count), dtype=np.int64))


def _signatures(
    source: Source, starts: Integers, ends: Integers
) -> tuple[Integers, np.ndarray[Any, Any]]:
    """A number that series with the same labels share, and whether those are consecutive ones."""
    first, last = source.codes_at(starts), source.codes_at(ends - 1)
    signatures, consecutive = first * len(source.times) + last, np.ones(len(starts), dtype=bool)
    if source.codes is not None:
        breaks = np.flatnonzero(np.diff(source.codes) != 1)
        consecutive = np.searchsorted(breaks, starts) == np.searchsorted(breaks, ends - 1)
        if not consecutive.all():
            # Two different sets of labels have the same sum of random weights once in 2^63 times.
            weights = np.random.default_rng(0).integers(2**63, size=len(source.times))
            sums = np.append(0, weights[source.codes].cumsum())
            signatures = np.where(
                consecutive, signatures, (sums[ends] - sums[starts]) | np.int64(-(2**63))
            )
    return signatures, consecutive


def _groups(*keys: Integers) -> Iterator[Integers]:
    """The positions that agree in every key."""
    if len(keys[0]):
        order = np.lexsort(keys)
        changes = np.any([np.diff(key[order]) != 0 for key in keys], axis=0)
        yield from np.split(order, np.flatnonzero(changes) + 1)


def first_stretch(source: Source, *, periods: bool) -> tuple[Stretch, Calendars]:
    """The estimation samples. A series whose labels cannot be used joins `source.problems`."""
    stretch = _blank(source, len(source.ids))
    calendars = Calendars([], np.full(len(source.ids), -1))
    starts, ends = source.observed_spans()
    usable = np.setdiff1d(np.flatnonzero(ends > starts), list(source.problems))
    signatures, consecutive = _signatures(source, starts[usable], ends[usable])
    shared, bases = spacing(source.times) if len(usable) else None, source.times
    if shared is not None and shared.slots is None and is_rigid(bases, shared) and len(bases) > 1:
        bases = stepped(bases, shared, 1 - len(bases)).append(stepped(bases, shared, 1))
    seasons: dict[Any, int] = {}
    for group in _groups(signatures):
        members = usable[group]
        start, end = starts[members[0]], ends[members[0]]
        labels = source.labels(start, end)
        rows: Integers | range = range(len(labels))
        try:
            if consecutive[group[0]] and shared is not None and shared.slots is None:
                last = int(source.codes_at(end - 1))
                timeline = Timeline(
                    labels, shared if last == len(bases) - 1 else moved(shared, bases[last])
                )
            else:
                if source.codes is not None and not labels.is_unique:
                    in_order(labels)
                    raise InputError(
                        f"the label {labels[labels.duplicated()][0]} appears more than once"
                    )
                timeline, slots = arranged(labels)
                rows = rows if slots is None else spread(np.asarray(rows), slots, -1)
        except InputError as error:
            source.problems.update(dict.fromkeys(members.tolist(), str(error)))
            continue
        stretch.place(members, starts[members], rows)
        if periods and timeline.spacing is not None:
            step = timeline.spacing.step
            stretch.periods[members] = seasons.get(step) or seasons.setdefault(
                step, timeline.period
            )
        calendars.of_series[members] = len(calendars.timelines)
        calendars.timelines.append((timeline, 0))
    return stretch.finish(), calendars


def later_stretch(
    source: Source, places: Integers, earlier: Calendars, count: int
) -> tuple[Stretch, Calendars, Integers]:
    """New values for a panel of `count` series, in which those of `source` are at `places`.

    The last result is the number of steps that each series skips before its first new value, or
    `LONG_PAUSE` if it skips as many after that.
    """
    stretch, skipped = _blank(source, count), np.zeros(count, dtype=np.int64)
    before = np.append(earlier.of_series, np.full(count - len(earlier.of_series), -1))
    calendars = Calendars(list(earlier.timelines), before.copy())
    starts, ends = source.bounds[:-1], source.bounds[1:]
    observed = source.observed_spans()[1] - starts
    usable = np.setdiff1d(
        np.flatnonzero((before[places] >= 0) & (ends > starts)), list(source.problems)
    )
    signatures, _ = _signatures(source, starts[usable], ends[usable])
    for group in _groups(signatures, observed[usable], before[places[usable]]):
        own, members = usable[group[0]], places[usable[group]]
        labels = source.labels(starts[own], ends[own])
        pattern = pd.Series(np.where(np.arange(len(labels)) < observed[own], 0.0, np.nan), labels)
        try:
            later = admit_later(pattern, *earlier.timelines[before[members[0]]])
        except InputError as error:
            source.problems.update(dict.fromkeys(usable[group].tolist(), str(error)))
            continue
        stretch.place(members, starts[usable[group]], later.rows)
        calendars.of_series[members] = len(calendars.timelines)
        calendars.timelines.append((later.timeline, later.pending))
        previous, given = earlier.timelines[before[members[0]]][0], ~np.isnan(later.values)
        if given.any() and previous.spacing is not None:
            steps = previous.following(2 * len(given) + LONG_PAUSE)
            slots = steps.searchsorted(later.timeline.latest[given])
            skipped[members] = LONG_PAUSE if (np.diff(slots) > LONG_PAUSE).any() else slots[0]
    return stretch.finish(), calendars, skipped


def in_use(calendars: Calendars) -> Calendars:
    """Without the timelines that no series has any more."""
    used, numbers = np.unique(np.append(-1, calendars.of_series), return_inverse=True)
    return Calendars([calendars.timelines[number] for number in used[1:]], numbers[1:] - 1)
