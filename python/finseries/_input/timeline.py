"""The labels of a series, and those that come after them."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from pandas.tseries.frequencies import to_offset

from .._errors import InputError
from .._types import Integers
from .labels import in_order
from .spacing import Spacing, may_lack_steps, season, spacing
from .values import label_text


class Timeline:
    """Labels in order, one for each step. Positions stay a range until they are read.

    An update links its own labels to the earlier timeline, and so copies nothing.
    """

    def __init__(
        self,
        labels: pd.Index | range,
        known: Spacing | None = None,
        earlier: Timeline | None = None,
    ) -> None:
        self._labels = labels
        self._earlier = earlier
        if known is not None or earlier is not None:
            self.spacing = known

    @property
    def is_labelled(self) -> bool:
        return not isinstance(self._labels, range)

    @cached_property
    def latest(self) -> pd.Index:
        """The labels since the last update, or all if there was none."""
        labels = self._labels
        return pd.RangeIndex(labels.start, labels.stop) if isinstance(labels, range) else labels

    @cached_property
    def index(self) -> pd.Index:
        first, later = self, []
        while first._earlier is not None:
            later.append(first.latest)
            first = first._earlier
        return first.latest.append(later[::-1]) if later else first.latest

    @cached_property
    def spacing(self) -> Spacing | None:
        return spacing(self.latest)

    @property
    def origin(self) -> Hashable:
        return self._labels[-1]

    @property
    def period(self) -> int:
        """The length of the season that the labels suggest, or 1."""
        return 1 if self.spacing is None else season(self.latest, self.spacing)

    def place(self, position: int) -> str:
        """How a message names one of the latest steps."""
        label = self._labels[position]
        return label_text(label) if self.is_labelled else f"position {label}"

    def following(self, steps: int) -> pd.Index:
        """The next labels by the pattern, or the numbers of the steps if there is none."""
        if self.spacing is None:
            return pd.RangeIndex(1, steps + 1, name="step")
        return stepped(self.latest, self.spacing, steps)

    def chosen(self, steps: int, index: Any, calendar: Any) -> pd.Index | None:
        """The next labels as the caller wants them, if the caller has said."""
        if index is not None and calendar is not None:
            raise InputError("give index= or calendar=, not both")
        if index is not None:
            return self._checked(steps, index)
        if calendar is None:
            return None
        if not isinstance(self.latest, pd.DatetimeIndex):
            raise InputError("calendar= needs a series with a DatetimeIndex; use index= instead")
        try:
            offset = to_offset(calendar)
        except (ValueError, TypeError):
            raise InputError(
                f"calendar must be a pandas offset, such as CustomBusinessDay(holidays=...), "
                f"not {calendar!r}"
            ) from None
        last = self.latest[-1]
        elapsed = isinstance(offset, pd.offsets.Tick) and not isinstance(offset, pd.offsets.Day)
        if offset.n < 1:
            raise InputError(f"calendar must move forward in time, and {calendar!r} does not")
        return stepped(
            self.latest, Spacing(offset, last if elapsed else last.tz_localize(None)), steps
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
                early = labels[0] <= self.latest[-1]
            except (TypeError, ValueError):
                early = False
            if early:
                raise InputError(
                    f"index starts at {label_text(labels[0])}, but a forecast starts after the "
                    f"last observation, {label_text(self.origin)}"
                )
        return labels


def arranged(labels: pd.Index | range) -> tuple[Timeline, Integers | None]:
    """The timeline of labels that are in order, and their slots in it if steps were absent."""
    if isinstance(labels, range) or not may_lack_steps(labels):
        return Timeline(labels), None
    pattern = spacing(labels)
    if pattern is None or pattern.slots is None:
        return Timeline(labels, pattern), None
    slots = pattern.slots
    absent = np.ones(slots[-1], dtype=bool)
    absent[slots[:-1]] = False
    filled = labels.append(stepped(labels, pattern, -len(absent))[absent]).sort_values()
    return Timeline(filled, Spacing(pattern.step, pattern.base)), slots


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
        start = base + (step if numbers.start == 1 else numbers.start * step)
        if len(numbers) == 1 and start.tz is None:
            # A tenth of the cost of a range, which would dominate an update and its forecast.
            dates = pd.DatetimeIndex(
                np.array([start.as_unit(unit).asm8]), name=like.name, copy=False
            )
        else:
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
