"""What is asked of a panel's forecasts, and the long frame that answers it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .. import _core
from .._errors import InputError
from .._input import options
from .._input.regressors import Regressors
from .._results.forecast import explosion_notice
from .._types import Floats
from .source import Form, Source

Levels: TypeAlias = float | Iterable[float] | None

FAILED = _core.STATUSES.index("failed")
_UNBOUNDED = "the forecast is partly infinite: the model lacks that moment, or a value is wild"


@dataclass(frozen=True)
class Request:
    """The core reads these fields."""

    steps: int
    cumulative: bool
    method: str
    paths: int
    seed: int
    quantiles: list[float]
    tail_means: list[float]
    # The name of each column that the core gives, and its sign in the frame.
    columns: list[tuple[str, int]]

    @classmethod
    def checked(
        cls,
        h: int,
        level: Levels,
        value_at_risk: Levels,
        expected_shortfall: Levels,
        cumulative: bool,
        method: str,
        paths: int,
        seed: int | None,
    ) -> Request:
        def each(name: str, levels: Levels) -> list[tuple[float, str]]:
            given = [] if levels is None else options.probabilities(name, levels)
            return [(one, options.percent(one)) for one in dict.fromkeys(given)]

        quantiles, tail_means, columns = [], [], [("mean", 1), ("std", 1)]
        for one, percent in each("level", level):
            options.coverage("level", one)
            quantiles += [0.5 - one / 2, 0.5 + one / 2]
            columns += [(f"lower_{percent}", 1), (f"upper_{percent}", 1)]
        for one, percent in each("value_at_risk", value_at_risk):
            quantiles.append(options.tail_probability(one))
            columns.append((f"value_at_risk_{percent}", -1))
        for one, percent in each("expected_shortfall", expected_shortfall):
            tail_means.append(options.tail_probability(one))
            columns.append((f"expected_shortfall_{percent}", -1))
        return cls(
            options.whole("h", h, least=1),
            options.flag("cumulative", cumulative),
            options.choice("method", method, options.METHODS),
            options.whole("paths", paths, least=2),
            options.seed(seed),
            quantiles,
            tail_means,
            columns,
        )

    def check_size(self, series: int) -> None:
        """Before any labels are made; the core checks again."""
        steps, rows = _core.LONGEST_HORIZON, _core.MOST_FORECAST_ROWS
        if self.steps > steps or series * self.steps > rows:
            raise InputError(
                f"{self.steps:,} steps of {series:,} series are above the limit of "
                f"{steps:,} steps and {rows:,} rows; ask for fewer"
            )


def shared_future(shared: Regressors, times: pd.Series[Any]) -> list[Floats]:
    return list(shared.at(pd.Index(times)))


def own_future(source: Source, ids: pd.Index, times: pd.Series[Any], steps: int) -> list[Floats]:
    """The source's regressors at the steps of each series in `ids`; NaN where it has no row."""
    owners, codes = (
        source.ids.get_indexer(ids).repeat(steps),
        source.times.get_indexer(pd.Index(times)),
    )
    assert source.codes is not None
    width = len(source.times)
    keys = np.arange(len(source.ids)).repeat(np.diff(source.bounds)) * width + source.codes
    wanted = np.where((owners < 0) | (codes < 0), -1, owners * width + codes)
    rows = np.searchsorted(keys, wanted)
    rows[np.append(keys, -2)[rows] != wanted] = len(keys)
    return [np.append(own[: len(keys)], np.nan)[rows] for own in source.regressors]


def joined(*notes: Mapping[int, str]) -> dict[int, str]:
    """Everything that is said of each series, once."""
    texts: dict[int, str] = {}
    for i, text in (note for own in notes for note in own.items()):
        if text not in texts.setdefault(i, text):
            texts[i] += f"; also, {text}"
    return texts


def messages(count: int, notes: Mapping[int, str]) -> pd.Categorical[str]:
    texts = {"": 0}
    codes = np.zeros(count, dtype=np.int32)
    codes[list(notes)] = [texts.setdefault(text, len(texts)) for text in notes.values()]
    return pd.Categorical.from_codes(codes, pd.Index(list(texts)))


def long_frame(
    form: Form,
    ids: pd.Index,
    times: pd.Series[Any],
    request: Request,
    cells: Floats,
    statuses: np.ndarray[Any, Any],
    notes: Mapping[int, str],
) -> pd.DataFrame:
    steps = request.steps
    columns: dict[Any, Any] = {form.id: ids.to_flat_index().repeat(steps), form.time: times.array}
    columns["horizon"] = np.tile(np.arange(1, steps + 1), len(ids))
    cells, exploded = cells[:-1], cells[-1, ::steps]
    for (name, sign), own in zip(request.columns, cells, strict=True):
        columns[name] = own if sign > 0 else -own
    columns["status"] = pd.Categorical.from_codes(statuses.repeat(steps), pd.Index(_core.STATUSES))
    unbounded = np.isinf(cells).reshape(len(request.columns), len(ids), steps).any(axis=(0, 2))
    notes = joined(
        notes,
        dict.fromkeys(np.flatnonzero(unbounded).tolist(), _UNBOUNDED),
        {i: explosion_notice(exploded[i]) for i in np.flatnonzero(exploded > 0).tolist()},
    )
    columns["message"] = messages(len(ids), notes).repeat(steps)
    if len(columns) != len(request.columns) + 5:
        raise InputError(
            f"the columns {form.id!r} and {form.time!r} clash with those of a forecast; rename them"
        )
    return pd.DataFrame(columns, copy=False)
