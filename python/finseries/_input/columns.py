"""One series, or each column of a frame; and two series side by side."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from .._errors import InputError
from .._types import Data, Floats
from .gate import Sample, admit
from .values import column, table

_T = TypeVar("_T")


class Columns:
    """Input that may have several columns, and results in the same shape."""

    def __init__(self, data: Data) -> None:
        self._data, self.frame = data, table(data)
        if self.frame is not None and self.frame.shape[1] == 0:
            raise InputError("the frame has no columns")

    def _named(self) -> Iterator[tuple[str, Data]]:
        if self.frame is None:
            yield "", self._data
            return
        labelled = isinstance(self._data, pd.DataFrame)
        for name, series in self.frame.items():
            yield f"column {name!r}: ", series if labelled else series.to_numpy()

    def each(self, check: Callable[[Data], _T]) -> list[tuple[str, _T]]:
        """Each checked column, after the words that name it in a message."""
        checked = []
        for prefix, series in self._named():
            try:
                checked.append((prefix, check(series)))
            except InputError as error:
                raise InputError(f"{prefix}{error}") from None
        return checked

    def values(self, *, gaps: bool = False) -> list[tuple[str, Floats]]:
        return self.each(lambda series: admit(series, gaps=gaps).values)

    def shaped(self, results: Iterable[Floats], index: pd.Index, name: str) -> Any:
        if self.frame is None:
            return pd.Series(next(iter(results)), index, name=name, copy=False)
        return pd.DataFrame(np.array(results).T, index, self.frame.columns, copy=False)


def by_date(values: Floats, sample: Sample, name: Any) -> pd.Series[float]:
    """Values for the last steps of a sample."""
    index = sample.timeline.index
    return pd.Series(values, index[len(index) - len(values) :], name=name, copy=False)


def side_by_side(x: Data, y: Data) -> tuple[Floats, Floats]:
    """Two series on the stretch that both cover, matched by label if both have labels."""
    (x_values, x_index, _), (y_values, y_index, _) = column(x), column(y)
    if x_index is None or y_index is None:
        if len(x_values) != len(y_values):
            raise InputError(
                f"the series have {len(x_values)} and {len(y_values)} values; without labels on "
                "both they must have the same length"
            )
        x_index = y_index = y_index if x_index is None else x_index
    first, second = (
        by_date(sample.values, sample, None)
        for sample in (
            admit(pd.Series(x_values, x_index), gaps=True),
            admit(pd.Series(y_values, y_index), gaps=True),
        )
    )
    if not first.index.equals(second.index):
        steps = _shared_steps(first.index, second.index)
        first, second = first.reindex(steps), second.reindex(steps)
    return np.asarray(first, np.float64), np.asarray(second, np.float64)


def _shared_steps(first: pd.Index, second: pd.Index) -> pd.Index:
    if not (first.is_unique and second.is_unique):
        raise InputError("a label is repeated, so the series cannot be matched; pass arrays")
    comparable = (getattr(first, "tz", None) is None) == (getattr(second, "tz", None) is None)
    common = first.intersection(second, sort=False) if comparable else first[:0]
    if len(common) == 0:
        raise InputError("the series have no label in common; give them the same kind of dates")
    if not (first.is_monotonic_increasing and second.is_monotonic_increasing):
        return common
    # A step that only one of them has is a gap in the other.
    steps = first.union(second)
    covered: pd.Index = steps[(steps >= common.min()) & (steps <= common.max())]
    return covered
