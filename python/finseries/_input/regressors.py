"""Regressors, matched by column name and by label."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._errors import InputError
from .._types import Data, Floats, Integers
from .labels import in_order
from .options import text_of
from .timeline import Timeline
from .values import column, label_text, table


@dataclass(frozen=True)
class Regressors:
    names: list[str]
    # One column for each name, in the caller's order of rows.
    values: Floats
    labels: pd.Index | None

    @classmethod
    def read(cls, exog: Data) -> Regressors:
        """Columns without names are called x1, x2, ..."""
        if isinstance(exog, dict):
            try:
                exog = pd.DataFrame(exog)
            except (ValueError, TypeError, OverflowError) as error:
                raise InputError(
                    f"exog must map each name to a column, all of one length ({error})"
                ) from None
        frame = table(exog)
        if frame is None:
            values, labels, name = column(exog)
            return cls(["x1" if name is None else text_of(name)], values[:, None], labels)
        names = [text_of(name) for name in frame.columns]
        if not hasattr(exog, "columns"):
            names = [f"x{i + 1}" for i in range(len(names))]
        for name in names:
            if names.count(name) > 1:
                raise InputError(f"exog has the column {name!r} twice; drop or rename one")
        labels = frame.index if isinstance(exog, pd.DataFrame) else None
        return cls(names, frame.to_numpy(), labels)

    @classmethod
    def named(cls, exog: Data, names: Sequence[str], rows: int) -> Regressors | None:
        """The columns that a fit needs, in its order. Unnamed columns are taken as they come,
        and the default numbers of just `rows` rows count as no labels."""
        if not names:
            if exog is not None:
                raise InputError("this fit has no regressors; leave out exog")
            return None
        if exog is None:
            raise InputError(f"this fit has the regressors {', '.join(names)}; give them as exog")
        given = cls.read(exog)
        if given.labels is not None and given.labels.equals(pd.RangeIndex(rows)):
            given = cls(given.names, given.values, None)
        if (
            not isinstance(exog, dict)
            and not hasattr(exog, "columns")
            and getattr(exog, "name", None) is None
        ):
            if len(given.names) != len(names):
                raise InputError(
                    f"exog needs the {len(names)} columns {', '.join(names)}, "
                    f"and has {len(given.names)}"
                )
            return cls(list(names), given.values, given.labels)
        return given.selected(names)

    def selected(self, names: Sequence[str]) -> Regressors:
        """The columns in this order, which must be all that there are."""
        for name in names:
            if name not in self.names:
                raise InputError(f"exog lacks the column {name!r}, which the fit needs")
        for name in self.names:
            if name not in names:
                raise InputError(f"the fit has no regressor {name!r}; drop that column from exog")
        return Regressors(
            list(names), self.values[:, [self.names.index(n) for n in names]], self.labels
        )

    def at(self, labels: pd.Index) -> Floats:
        """One row for each regressor, with its values at these labels; NaN where it has none."""
        return self._taken(self._places(labels))

    def _taken(self, places: Integers) -> Floats:
        padded = np.append(self.values, np.full((1, len(self.names)), np.nan), axis=0)
        return np.ascontiguousarray(padded[places].T)

    def alongside(
        self, values: Floats, timeline: Timeline, rows: Integers | range, given: int
    ) -> list[Floats]:
        """The columns at the latest steps of a series, which came from `rows` of `given` rows.

        A regressor may be missing only where the series is.
        """
        if self.labels is not None and timeline.is_labelled and not self._repeats(timeline, given):
            places = self._places(timeline.latest)
        elif len(self.values) == given:
            places = np.asarray(rows)
        else:
            raise InputError(
                f"exog has {len(self.values)} rows and the series {given}; without labels on both "
                "they are matched by position, and must be equally long"
            )
        return self._columns(places, ~np.isnan(values), timeline)

    def ahead(self, steps: int, labels: pd.Index | None) -> list[Floats]:
        """The columns at future steps."""
        if labels is not None and self.labels is not None:
            places = self._places(labels)
        elif len(self.values) == steps:
            places = np.arange(steps)
        else:
            raise InputError(
                f"exog has {len(self.values)} rows; it needs one for each of {steps} steps"
            )
        timeline = Timeline(range(steps) if labels is None else labels)
        return self._columns(places, np.ones(steps, dtype=bool), timeline)

    def _repeats(self, timeline: Timeline, given: int) -> bool:
        """Whether the labels are row numbers that repeat, as both halves of one frame may have."""
        return len(self.values) == given and not timeline.latest.is_unique

    def _places(self, wanted: pd.Index) -> Integers:
        assert self.labels is not None
        labels, order = in_order(self.labels)
        if not labels.is_unique:
            raise InputError(
                f"exog has the label {label_text(labels[labels.duplicated()][0])} twice"
            )
        comparable = (getattr(labels, "tz", None) is None) == (getattr(wanted, "tz", None) is None)
        places: Integers = labels.get_indexer(wanted) if comparable else np.full(len(wanted), -1)
        return places if order is None else np.where(places < 0, -1, order[places])

    def _columns(
        self,
        places: Integers,
        needed: np.ndarray[tuple[int, ...], np.dtype[np.bool_]],
        timeline: Timeline,
    ) -> list[Floats]:
        absent = (places < 0) & needed
        if absent.any():
            raise InputError(
                f"exog has no row for {timeline.place(int(absent.argmax()))}; give it the same "
                "labels as the series or the forecast (index= sets those of a forecast)"
            )
        columns = self._taken(places)
        faulty = np.isinf(columns) | (np.isnan(columns) & needed)
        if faulty.any():
            row, at = np.argwhere(faulty.T)[0]
            raise InputError(
                f"the regressor {self.names[at]!r} is {columns[at, row]} at "
                f"{timeline.place(row)}; fill it in, or leave out that part of the series"
            )
        return list(columns)
