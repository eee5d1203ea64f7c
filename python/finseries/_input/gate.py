"""The one gate that every series passes on its way to the core."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._errors import InputError
from .._types import Data, Floats
from .labels import in_order
from .spacing import Spacing, may_lack_steps, spacing
from .timeline import Timeline, stepped
from .values import column, label_text, refuse_infinity


@dataclass(frozen=True)
class Sample:
    """One value for each step, oldest first. The first and the last are observed."""

    values: Floats
    timeline: Timeline
    name: Hashable


def admit(data: Data, *, gaps: bool = False) -> Sample:
    """Checks and arranges a series. Missing values inside it are refused unless `gaps`."""
    values, index, name = column(data)
    complete = bool(np.isfinite(values).all())
    if not complete:
        refuse_infinity(values, index)
    labels: pd.Index | range = range(len(values))
    if index is not None:
        labels, order = in_order(index)
        values = values if order is None else values[order]
    if not complete:
        observed = np.flatnonzero(~np.isnan(values))
        kept = slice(observed[0], observed[-1] + 1) if len(observed) else slice(0)
        values, labels = values[kept], labels[kept]
        complete = len(observed) == len(values)
    if len(values) == 0:
        raise InputError("the series has no observations")
    pattern = None
    if not isinstance(labels, range) and may_lack_steps(labels):
        pattern = spacing(labels)
        if pattern is not None and pattern.slots is not None:
            values, labels = _with_absent_steps(values, labels, pattern)
            pattern, complete = Spacing(pattern.step, pattern.base), False
    if not complete and not gaps:
        raise _gap_error(values, labels)
    return Sample(values, Timeline(labels, pattern), name)


def _with_absent_steps(
    values: Floats, index: pd.Index, pattern: Spacing
) -> tuple[Floats, pd.Index]:
    slots = pattern.slots
    assert slots is not None
    filled = np.full(slots[-1] + 1, np.nan)
    filled[slots] = values
    absent = np.ones(slots[-1], dtype=bool)
    absent[slots[:-1]] = False
    return filled, index.append(stepped(index, pattern, -len(absent))[absent]).sort_values()


def _gap_error(values: Floats, labels: pd.Index | range) -> InputError:
    missing = np.flatnonzero(np.isnan(values))
    first = labels[missing[0]]
    place = f"position {first}" if isinstance(labels, range) else label_text(first)
    others = f" and at {len(missing) - 1} more" if len(missing) > 1 else ""
    return InputError(
        f"a value is missing at {place}{others}, and gaps inside a series are not supported "
        "here; fill them, use a stretch without gaps, or drop the rows of market holidays"
    )
