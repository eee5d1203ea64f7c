"""Seasonal regressors and interventions for a series, and for the steps after it."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .. import _core
from .._errors import InputError
from .._input import options
from .._input.analysis import future_labels
from .._input.gate import admit
from .._input.values import label_text
from .._types import Data


@options.public
def fourier(
    y: Data,
    period: float,
    harmonics: int,
    *,
    h: int | None = None,
    index: Any = None,
    calendar: Any = None,
) -> pd.DataFrame:
    """The cosine and sine of ``2 pi k t / period`` for ``k`` from 1 to `harmonics`.

    Parameters
    ----------
    y : Series, array or list
        It gives the labels, and ``t`` counts steps from its first observation. Gaps are allowed.
    period : float
        In steps. It need not be whole.
    harmonics : int
        At most half the period. A sine that is zero at every step is left out.
    h : int, optional
        If given, the rows are those of the `h` steps after `y`, for a forecast.
    index, calendar
        Label those steps, as in `Fit.forecast`.

    Returns
    -------
    DataFrame
        Columns such as ``cos1_12`` and ``sin1_12``, so that several periods can be joined.
    """
    period, harmonics = checked_period(period), options.whole("harmonics", harmonics, least=1)
    first, labels = _rows(y, h, index, calendar)
    cells = _core.analysis.fourier(period, harmonics, first, len(labels))
    return pd.DataFrame(cells, labels, wave_names(period, cells.shape[1]), copy=False)


@options.public
def seasonal_dummies(
    y: Data,
    period: int,
    *,
    drop_first: bool = True,
    h: int | None = None,
    index: Any = None,
    calendar: Any = None,
) -> pd.DataFrame:
    """A column ``season1``, ``season2``, ... that is 1 in each season; otherwise like `fourier`.

    Season 1 is that of the first observation.

    Parameters
    ----------
    drop_first : bool
        Whether to leave out season 1, as a model with a mean or with differences needs.
    """
    period = options.whole("period", period, least=2)
    skipped = int(options.flag("drop_first", drop_first))
    first, labels = _rows(y, h, index, calendar)
    cells = _core.analysis.dummies(period, skipped, first, len(labels))
    return pd.DataFrame(cells, labels, season_names(period)[skipped:], copy=False)


def checked_period(period: Any) -> float:
    steps = options.number("period", period)
    if steps < 2:
        raise InputError(f"period is in steps, and must be at least 2, not {steps:g}")
    return steps


def wave_names(period: float, count: int) -> list[str]:
    return [f"{'sin' if i % 2 else 'cos'}{i // 2 + 1}_{period:g}" for i in range(count)]


def season_names(period: int) -> list[str]:
    return [f"season{season + 1}" for season in range(period)]


@options.public
def pulse(
    y: Data, at: Any, *, h: int | None = None, index: Any = None, calendar: Any = None
) -> pd.Series[float]:
    """An intervention that is 1 at the first label from `at` on, and 0 elsewhere.

    `h`, `index` and `calendar` are as in `fourier`.
    """
    return _intervention("pulse", y, at, h, index, calendar)


@options.public
def step(
    y: Data, at: Any, *, h: int | None = None, index: Any = None, calendar: Any = None
) -> pd.Series[float]:
    """An intervention that is 0 before the label `at`, and 1 from there on.

    `h`, `index` and `calendar` are as in `fourier`.
    """
    return _intervention("step", y, at, h, index, calendar)


def _intervention(kind: str, y: Data, at: Any, *rows: Any) -> pd.Series[float]:
    past, (first, labels) = _rows(y, None, None, None)[1], _rows(y, *rows)
    try:
        if options.is_several(at) or pd.isna(at):
            raise TypeError
        before = int(np.sum(past < at) + (np.sum(labels < at) if first else 0))
    except (TypeError, ValueError, ArithmeticError):
        raise InputError(f"at must be one label like {label_text(past[0])}, not {at!r}") from None
    steps = np.arange(first, first + len(labels))
    values = steps >= before if kind == "step" else steps == before
    return pd.Series(values.astype(np.float64), labels, name=kind)


def _rows(y: Data, h: int | None, index: Any, calendar: Any) -> tuple[int, pd.Index]:
    """The number of the first step, and the labels."""
    sample = admit(y, gaps=True)
    if h is not None:
        return len(sample.values), future_labels(sample.timeline, h, index, calendar)
    if index is not None or calendar is not None:
        raise InputError("index= and calendar= label future steps; give their number as h=")
    return 0, sample.timeline.index
