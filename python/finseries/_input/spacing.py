"""Finds the pattern in a series' dates: what one step is, and which steps are absent."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from pandas import offsets
from pandas.tseries.frequencies import to_offset

from .._types import Integers
from .labels import are_years, ticks

# A grid of days or shorter steps must be this full for its holes to count as missing values.
_DENSE = 0.9
# The share of its working days on which a market must have traded.
_TRADING = 0.7
# A month's first or last trading day is at most this many days from its edge.
_HOLIDAY_RUN = 6
_TICKS_PER_DAY = {unit: 86_400 * 1000**k for k, unit in enumerate(["s", "ms", "us", "ns"])}
# The seconds in a year, a week, a day, an hour and a minute, each with the most steps for which
# it is the season.
_CYCLES = [(365.25 * 86_400, 52), (7 * 86_400, 7), (86_400, 288), (3600, 60), (60, 60)]
_MONDAY_TO_FRIDAY = [True] * 5 + [False] * 2


@dataclass(frozen=True)
class Spacing:
    """Labels advance by `step` from `base`, the last label as the pattern would have it.

    A naive `base` of dates in a time zone means that they follow the wall clock.
    """

    step: Any
    base: Any
    # Each label's number of steps from the first, if some steps are absent.
    slots: Integers | None = None


def may_lack_steps(index: pd.Index) -> bool:
    """A quick look that spares most series the search for a pattern until they are forecast."""
    if len(index) < 3 or isinstance(index, pd.RangeIndex):
        return False
    if not isinstance(index, pd.DatetimeIndex):
        return isinstance(index, pd.PeriodIndex) or are_years(index)
    if index.freq is not None:
        return False
    stamps = ticks(index)
    days = (int(stamps[-1]) - int(stamps[0])) / _TICKS_PER_DAY[index.unit]
    days_per_step = days / (len(stamps) - 1)
    return not 1 / _DENSE < days_per_step < 2


def spacing(index: pd.Index) -> Spacing | None:
    """The pattern of labels that are in order, or None if they have none."""
    if isinstance(index, pd.RangeIndex):
        return Spacing(index.step, index[-1]) if index.step > 0 else None
    if isinstance(index, pd.DatetimeIndex):
        return _of_dates(index)
    if isinstance(index, pd.PeriodIndex):
        return _of_periods(index)
    if index.dtype.kind not in "ium" or (np.diff(ticks(index)) <= 0).any():
        return None
    step, slots = _grid(ticks(index))
    if isinstance(index, pd.TimedeltaIndex):
        regular = slots is None and len(index) > 1
        return Spacing(index[1] - index[0], index[-1]) if regular else None
    years = are_years(index) and _is_filled(slots, 0.5)
    return Spacing(step, int(index[-1]), slots if years else None)


def is_rigid(like: pd.Index, pattern: Spacing) -> bool:
    """Whether a step without a label is a missing value, rather than a holiday."""
    if isinstance(pattern.step, (offsets.BusinessDay, offsets.BusinessHour)):
        return False
    return isinstance(like, (pd.DatetimeIndex, pd.PeriodIndex)) or are_years(like[-1:])


def season(like: pd.Index, pattern: Spacing) -> int:
    """The number of steps in the natural cycle of a pattern; 1 for years and trading days."""
    base, step = pattern.base, pattern.step
    if not isinstance(base, (pd.Timestamp, pd.Period)) or not is_rigid(like, pattern):
        return 1
    if isinstance(base, pd.Period):
        if isinstance(base.freq, offsets.BusinessDay):
            return 1
        # Only the length of a step matters, and this year is one that a Timestamp can hold.
        base = pd.Period("2001-01-01", base.freqstr)
        duration = (base + 8 * step).start_time - base.start_time
    else:
        duration = base + 9 * step - (base + step)
    for cycle, most in _CYCLES:
        steps = 8 * cycle / max(duration.total_seconds(), 1e-9)
        if 2 <= round(steps) <= most and abs(steps / round(steps) - 1) < 0.02:
            return round(steps)
    return 1


def _grid(positions: Integers) -> tuple[int, Integers | None]:
    """The largest step that reaches every position, and their slots unless all are taken."""
    gaps = np.diff(positions)
    if len(gaps) == 0 or (gaps == gaps[0]).all():
        return (int(gaps[0]) if len(gaps) else 1), None
    step = int(np.gcd.reduce(gaps))
    return step, (positions - positions[0]) // step


def _is_filled(slots: Integers | None, share: float) -> bool:
    return slots is None or bool(len(slots) >= share * (slots[-1] + 1))


def _of_periods(index: pd.PeriodIndex) -> Spacing | None:
    step, slots = _grid(ticks(index))
    frequency = index[0].freq
    if slots is not None and isinstance(frequency, (offsets.Day, offsets.Tick)):
        return _of_dates(index.to_timestamp())
    if slots is not None and isinstance(frequency, offsets.BusinessDay):
        return Spacing(1, index[-1])
    if not _is_filled(slots, 0.5):
        return None
    return Spacing(max(step // frequency.n, 1), index[-1], slots)


def _of_dates(index: pd.DatetimeIndex) -> Spacing | None:
    wall = index.tz_localize(None)
    if index.freq is not None:
        elapsed = isinstance(index.freq, offsets.Tick) and not isinstance(index.freq, offsets.Day)
        return Spacing(index.freq, index[-1] if elapsed else wall[-1])
    if len(index) < 2:
        return None
    days = wall.values.astype("datetime64[D]")
    clocks, counts = np.unique(wall.values - days, return_counts=True)
    # Closing times move with half days and clock changes, but most are the same.
    if (days[1:] > days[:-1]).all() and counts.max() > max(0.4 * len(days), 1):
        found = _monthly(days) or _weekly(days) or _daily(days)
        if found is not None:
            base = pd.Timestamp(found.base + clocks[counts.argmax()])
            return Spacing(found.step, base, found.slots)
    for dates in (index, wall):
        if (np.diff(ticks(dates)) > 0).all():
            step, slots = _grid(ticks(dates))
            if _is_filled(slots, _DENSE):
                duration = pd.Timedelta(np.timedelta64(step, index.unit))
                return Spacing(to_offset(duration), dates[-1], slots)
    other = pd.DatetimeIndex(wall, freq="infer").freq
    return None if other is None else Spacing(other, wall[-1])


def _monthly(days: Any) -> Spacing | None:
    months = days.astype("datetime64[M]")
    if (months[1:] == months[:-1]).any():
        return None
    step, slots = _grid(months.astype(np.int64))
    if not _is_filled(slots, 0.5):
        return None
    first, last = months.astype("datetime64[D]"), (months + 1).astype("datetime64[D]") - 1
    day = (days - first).astype(np.int64)
    if (day == 0).all():
        return Spacing(offsets.MonthBegin(step), days[-1], slots)
    if (days == last).all():
        return Spacing(offsets.MonthEnd(step), days[-1], slots)
    if (days == np.minimum(first + day.max(), last)).all():
        return Spacing(pd.DateOffset(months=step, day=int(day.max()) + 1), days[-1], slots)
    if len(days) > 2 and _grid(days.astype(np.int64))[1] is None and step == 1:
        return None
    # The data may end, or begin, part of the way through a month.
    if (days[:-1] >= last[:-1] - _HOLIDAY_RUN).all():
        if not np.is_busday(days).all():
            return Spacing(offsets.MonthEnd(step), last[-1], slots)
        return Spacing(offsets.BMonthEnd(step), np.busday_offset(last[-1], 0, "backward"), slots)
    if (day[1:] <= _HOLIDAY_RUN).all():
        return Spacing(offsets.BMonthBegin(step), np.busday_offset(first[-1], 0, "forward"), slots)
    return None


def _weekdays(days: Any) -> tuple[Integers, Integers]:
    """The number of each date's week, and its day in that week from Monday."""
    weeks, weekdays = np.divmod(days.astype(np.int64) + 3, 7)
    return weeks, weekdays


def _weekly(days: Any) -> Spacing | None:
    weeks, weekdays = _weekdays(days)
    usual = int(np.bincount(weekdays).argmax())
    if (np.diff(weeks) == 0).any() or np.mean(weekdays == usual) < 0.6:
        return None
    step, slots = _grid(weeks)
    if not _is_filled(slots, 0.5):
        return None
    return Spacing(offsets.Week(step, weekday=usual), days[-1] + (usual - weekdays[-1]), slots)


def _daily(days: Any) -> Spacing | None:
    step, slots = _grid(days.astype(np.int64))
    if slots is None:
        return Spacing(offsets.Day(step), days[-1])
    counts = np.bincount(_weekdays(days)[1], minlength=7)
    working = (counts > 0.25 * counts.max()).tolist()
    if not counts[5:].any() and len(days) < 30:
        working = _MONDAY_TO_FRIDAY
    if all(working):
        return Spacing(offsets.Day(step), days[-1], slots) if _is_filled(slots, _DENSE) else None
    if len(days) < _TRADING * np.busday_count(days[0], days[-1] + 1, weekmask=working):
        return None
    if working == _MONDAY_TO_FRIDAY:
        return Spacing(offsets.BusinessDay(), days[-1])
    weekmask = "".join("01"[works] for works in working)
    return Spacing(offsets.CustomBusinessDay(weekmask=weekmask), days[-1])
