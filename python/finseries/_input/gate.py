"""The one gate that every series passes on its way to the core."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from .._types import Data, Floats, Integers
from .labels import in_order
from .timeline import Timeline, arranged
from .values import column, refuse_infinity


@dataclass(frozen=True)
class Sample:
    """One value for each step, oldest first. The first and the last are observed."""

    values: Floats
    timeline: Timeline
    name: Hashable
    # The caller's row behind each step, or -1 for a step that was absent, out of `given` rows.
    rows: Integers | range
    given: int


def admit(data: Data, *, gaps: bool = False) -> Sample:
    """Checks and arranges a series. Missing values inside it are refused unless `gaps`."""
    values, index, name = column(data)
    complete = bool(np.isfinite(values).all())
    if not complete:
        refuse_infinity(values, index)
    given = len(values)
    rows: Integers | range = range(given)
    labels: pd.Index | range = range(given)
    if index is not None:
        labels, order = in_order(index)
        if order is not None:
            values, rows = values[order], order
    if not complete:
        observed = np.flatnonzero(~np.isnan(values))
        kept = slice(observed[0], observed[-1] + 1) if len(observed) else slice(0)
        values, labels, rows = values[kept], labels[kept], rows[kept]
        complete = len(observed) == len(values)
    if len(values) == 0:
        raise InputError("the series has no observations")
    timeline, slots = arranged(labels)
    if slots is not None:
        values, rows = spread(values, slots, np.nan), spread(np.asarray(rows), slots, -1)
    if not gaps and (slots is not None or not complete):
        raise _gap_error(values, timeline)
    return Sample(values, timeline, name, rows, given)


def spread(values: np.ndarray[Any, Any], slots: Integers, filler: float) -> np.ndarray[Any, Any]:
    """The values at their slots, with `filler` in between."""
    filled = np.full(slots[-1] + 1, filler, dtype=values.dtype)
    filled[slots] = values
    return filled


def _gap_error(values: Floats, timeline: Timeline) -> InputError:
    missing = np.flatnonzero(np.isnan(values))
    place = timeline.place(int(missing[0]))
    others = f" and at {len(missing) - 1} more" if len(missing) > 1 else ""
    return InputError(
        f"a value is missing at {place}{others}, and gaps inside a series are not supported "
        "here; fill them, use a stretch without gaps, or drop the rows of market holidays"
    )
