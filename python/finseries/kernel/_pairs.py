"""Lines up the regressors, the target and the weights of a kernel regression."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .._errors import InputError
from .._input import options
from .._input.gate import Sample, admit
from .._input.regressors import Regressors
from .._input.values import where
from .._types import Data, Floats


@dataclass(frozen=True)
class Pairs:
    """Complete rows, which share no memory with the caller's."""

    columns: list[Floats]
    target: Floats
    weights: Floats | None
    index: pd.Index
    names: list[str]
    target_name: Hashable

    @classmethod
    def read(cls, x: Data, y: Data, weights: Data) -> Pairs:
        with _about("y"):
            sample = admit(y, gaps=True)
        with _about("x"):
            given = Regressors.read(x)
            if not given.names:
                raise InputError("exog has no columns; give it at least one regressor")
            # A label that x lacks is a mistake even where NaN is not.
            blank = replace(given, values=np.zeros_like(given.values))
            _beside(blank, sample, ~np.isnan(sample.values))
            columns = _beside(given, sample, np.zeros(len(sample.values), dtype=bool))
            kept = _span(~np.isnan([sample.values, *columns]).any(axis=0))
            kept &= np.asarray(sample.rows) >= 0
            _beside(given, sample, kept)
        if (missing := kept & np.isnan(sample.values)).any():
            raise InputError(
                f"y is missing at {sample.timeline.place(int(missing.argmax()))}; fill it in, or "
                "drop that row from both x and y"
            )
        shares = None if weights is None else _shares(weights, sample, kept)
        rows = np.flatnonzero(kept)
        # A slice keeps the frequency of the dates.
        unbroken = len(rows) > 0 and rows[-1] - rows[0] < len(rows)
        index = sample.timeline.index[slice(rows[0], rows[-1] + 1) if unbroken else rows]
        columns = [column[kept] for column in columns]
        return cls(columns, sample.values[kept], shares, index, given.names, sample.name)

    def points(self, points: Data) -> tuple[Floats, pd.Index]:
        """A row for each point with its regressors in order, and the points' labels."""
        count = len(self.names)
        with _about("points"):
            if isinstance(points, pd.Series) and count > 1 and {*points.index} == {*self.names}:
                points = points.to_frame().T
            elif isinstance(points, dict):
                points = {name: options.several(value) for name, value in points.items()}
            given = Regressors.read(options.several(points))
            if count > 1 and (isinstance(points, dict) or hasattr(points, "columns")):
                given = given.selected(self.names)
            values = given.values
            if given.labels is None and count > 1 and np.ndim(points) == 1:
                values = values.T
            if values.shape[1] != count:
                raise InputError(
                    f"exog needs a column for each regressor ({', '.join(self.names)}), "
                    f"and has {values.shape[1]}"
                )
            if not np.isfinite(values).all():
                row, at = np.argwhere(~np.isfinite(values))[0]
                raise InputError(
                    f"exog has {values[row, at]} at {where(given.labels, row)}; drop that point"
                )
        return values, pd.RangeIndex(len(values)) if given.labels is None else given.labels


@contextmanager
def _about(argument: str) -> Iterator[None]:
    """Makes the shared messages about regressors name the argument that is at fault here."""
    try:
        yield
    except InputError as error:
        text = str(error).partition(" or the forecast")[0]
        named = text.replace("exog", argument) if "exog" in text else f"{argument}: {text}"
        raise InputError(named) from None


def _beside(given: Regressors, sample: Sample, needed: Data) -> list[Floats]:
    marks = np.where(needed, 0.0, np.nan)
    return given.alongside(marks, sample.timeline, sample.rows, sample.given)


def _span(complete: Data) -> Data:
    """True from the first complete row to the last."""
    return np.maximum.accumulate(complete) & np.maximum.accumulate(complete[::-1])[::-1]


def _shares(weights: Data, sample: Sample, kept: Data) -> Floats:
    with _about("weights"):
        given = Regressors.read(weights)
        if len(given.names) != 1:
            raise InputError(f"exog must be one column, not {len(given.names)}")
        values = _beside(replace(given, names=["weights"]), sample, kept)[0]
    if (negative := kept & (values < 0)).any():
        place = sample.timeline.place(int(negative.argmax()))
        raise InputError(f"the weight at {place} is negative; use 0 to leave a row unscored")
    shares: Floats = values[kept]
    if not shares.any():
        raise InputError("every weight is 0; make some positive, or leave out weights")
    return shares / float(shares.max())
