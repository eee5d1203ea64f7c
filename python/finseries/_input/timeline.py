"""The labels of a series, and those that come after them."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from pandas.tseries.frequencies import to_offset

from .._errors import InputError
from .labels import in_order
from .spacing import Spacing, spacing
from .values import label_text


class Timeline:
    """Labels in order, one for each step. Positions stay a range until they are read."""

    def __init__(self, labels: pd.Index | range, known: Spacing | None = None) -> None:
        self._labels = labels
        self._known = known

    @cached_property
    def index(self) -> pd.Index:
        labels = self._labels
        return pd.RangeIndex(labels.start, labels.stop) if isinstance(labels, range) else labels

    @cached_property
    def spacing(self) -> Spacing | None:
        return self._known or spacing(self.index)

    @property
    def origin(self) -> Hashable:
        return self._labels[-1]

    def following(self, steps: int) -> pd.Index:
        """The next labels by the pattern, or the numbers of the steps if there is none."""
        if self.spacing is None:
            return pd.RangeIndex(1, steps + 1, name="step")
        return stepped(self.index, self.spacing, steps)

    def chosen(self, steps: int, index: Any, calendar: Any) -> pd.Index | None:
        """The next labels as the caller wants them, if the caller has said."""
        if index is not None and calendar is not None:
            raise InputError("give index= or calendar=, not both")
        if index is not None:
            return self._checked(steps, index)
        if calendar is None:
            return None
        if not isinstance(self.index, pd.DatetimeIndex):
            raise InputError("calendar= needs a series with a DatetimeIndex; use index= instead")
        try:
            offset = to_offset(calendar)
        except (ValueError, TypeError):
            raise InputError(
                f"calendar must be a pandas offset, such as CustomBusinessDay(holidays=...), "
                f"not {calendar!r}"
            ) from None
        last = self.index[-1]
        elapsed = isinstance(offset, pd.offsets.Tick) and not isinstance(offset, pd.offsets.Day)
        if offset.n < 1:
            raise InputError(f"calendar must move forward in time, and {calendar!r} does not")
        return stepped(
            self.index, Spacing(offset, last if elapsed else last.tz_localize(None)), steps
        )

    def _checked(self, steps: int, given: Any) -> pd.Index:
        try:
            labels = given if isinstance(given, pd.Index) else pd.Index(given)
        except (TypeError, ValueError):
            raise InputError(f"index must be a sequence of labels, not {given!r}") from None
        if len(labels) != steps:
            raise InputError(
                f"index has {len(labels)} labels; it needs one for each of {steps} steps"
            )
        labels, order = in_order(labels)
        if order is not None:
            raise InputError("index must run from the earliest date to the latest")
        if isinstance(labels, (pd.DatetimeIndex, pd.PeriodIndex)):
            try:
                early = labels[0] <= self.index[-1]
            except (TypeError, ValueError):
                early = False
            if early:
                raise InputError(
                    f"index starts at {label_text(labels[0])}, but a forecast starts after the "
                    f"last observation, {label_text(self.origin)}"
                )
        return labels


def stepped(like: pd.Index, pattern: Spacing, steps: int) -> pd.Index:
    """The `steps` labels after the pattern's base, or before it if negative, oldest first."""
    base, step = pattern.base, pattern.step
    numbers = range(1, steps + 1) if steps > 0 else range(steps, 0)
    if isinstance(base, pd.Timestamp):
        return _dates(like, base, step, numbers)
    if isinstance(like, pd.RangeIndex):
        start = base + step * numbers.start
        return pd.RangeIndex(start, start + step * len(numbers), step, name=like.name)
    moves = np.arange(numbers.start, numbers.stop)
    labels: pd.Index = pd.Index([base], name=like.name).repeat(len(moves)) + moves * step
    return labels


def _dates(like: pd.Index, base: pd.Timestamp, step: Any, numbers: range) -> pd.Index:
    unit = like.unit if isinstance(like, pd.DatetimeIndex) else "us"
    try:
        start = base + numbers.start * step
        dates = pd.date_range(start, periods=len(numbers), freq=step, name=like.name, unit=unit)
    except (ValueError, OverflowError, NotImplementedError):
        raise InputError(
            f"{len(numbers)} steps from {label_text(base)} go beyond the dates that pandas can "
            "hold; label them with index=range(...)"
        ) from None
    if isinstance(like, pd.PeriodIndex):
        return dates.to_period(like.freqstr)
    zone = getattr(like, "tz", None)
    if zone is None or dates.tz is not None:
        return dates
    earlier = np.ones(len(dates), dtype=bool)
    return dates.tz_localize(zone, ambiguous=earlier, nonexistent="shift_forward")
