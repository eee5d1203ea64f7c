"""Tells prices, returns and levels apart."""

from __future__ import annotations

import contextlib

import numpy as np
import pandas as pd

from .. import diagnostics, stats
from .._errors import InputError
from .._input.labels import are_years
from .._models.arima import ARIMA, AutoARIMA, Naive
from .._models.model import Model
from .._types import Floats

KINDS = ("prices", "returns", "levels")

_FEWEST = 20
# Prices may touch zero or below, as oil did in 2020, but not for long.
_MOST_NOT_POSITIVE = 0.01
_LONGEST_STEP = pd.Timedelta(days=45)


def guess(series: pd.Series[float], seasonal: bool, model: Model | None) -> tuple[str, str]:
    """The kind, and the reason for it."""
    values = np.asarray(series.dropna(), dtype=np.float64)
    if model is not None and _is_for_levels(model):
        return "levels", "the model that was given is one for levels"
    if len(values) < _FEWEST:
        return "levels", "it is too short to tell whether it holds prices or returns"
    if values.min() == values.max():
        return "levels", "it never changes"
    if seasonal:
        return "levels", "it has a strong season"
    memory = _first_correlation(values)
    moments = values.min() < 0 < values.max() and abs(values.mean()) < values.std()
    if moments and abs(memory) < 0.5:
        return "returns", "it swings around zero, and one value says little about the next"
    with contextlib.suppress(InputError):
        if _is_frequent(series.index) and _wanders_like_prices(values, memory):
            sign = "positive" if values.min() > 0 else "nearly always positive"
            return "prices", f"it is {sign} and wanders, and one change says little about the next"
    return "levels", "it looks like neither market prices nor their returns"


def has_strong_season(series: pd.Series[float], period: int) -> bool:
    # In fewer than three cycles, the turns of a random walk pass for a season.
    if period < 2 or series.count() < 3 * period or series.min() == series.max():
        return False
    filled = pd.Series(series.to_numpy()).interpolate()
    try:
        return diagnostics.seasonal_differences_needed(filled, period) > 0
    except InputError:
        return False


def _is_for_levels(model: Model) -> bool:
    mean = getattr(model, "mean", model)
    if isinstance(mean, ARIMA):
        return bool(mean.order[1] or mean.seasonal_order or mean.transform is not None)
    if isinstance(mean, AutoARIMA):
        return bool(mean.d or mean.D or (mean.period or 1) > 1 or mean.transform is not None)
    return isinstance(model, Naive) or type(model).__name__ in ("Structural", "INAR")


def _first_correlation(values: Floats) -> float:
    return float(stats.acf(values, 1).iloc[1])


def _is_frequent(index: pd.Index) -> bool:
    """Quarterly and yearly figures are seldom market prices."""
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex):
        return bool((index[-1] - index[0]) / (len(index) - 1) <= _LONGEST_STEP)
    return not are_years(index)


def _wanders_like_prices(values: Floats, memory: float) -> bool:
    positive = values[values > 0]
    if memory < 0.5 or len(positive) < (1 - _MOST_NOT_POSITIVE) * len(values):
        return False
    if abs(_first_correlation(np.diff(positive))) > 0.3 + len(values) ** -0.5:
        return False
    return _first_correlation(positive) > 0.97 or diagnostics.adf(positive).pvalue > 0.01
