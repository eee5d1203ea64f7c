"""Smoothing and differencing."""

from __future__ import annotations

import pandas as pd

from .. import _core
from .._errors import InputError
from .._input import options
from .._input.analysis import optional_whole, within
from .._input.columns import by_date
from .._input.gate import admit
from .._input.values import label_text
from .._types import Data


@options.public
def moving_average(y: Data, window: int, *, centred: bool = True) -> pd.Series[float]:
    """The mean of `window` values around each one, NaN where they do not all exist.

    Parameters
    ----------
    y : Series, array or list
    window : int
        An even window is centred by taking one more value, with half a weight at each end. A
        window of one period removes a season.
    centred : bool
        If false, the window ends at each value, and so uses nothing from the future.
    """
    window, centred = options.whole("window", window, least=1), options.flag("centred", centred)
    sample = admit(y)
    averages = _core.analysis.moving_average(sample.values, window, centred)
    return by_date(averages, sample, sample.name)


@options.public
def exponential_smoothing(y: Data, alpha: float) -> pd.Series[float]:
    """``m[t] = alpha y[t] + (1 - alpha) m[t - 1]``, starting at the first value.

    The last value is the forecast for every later step.
    """
    alpha, sample = within("alpha", alpha, 0, 1), admit(y)
    return by_date(_core.analysis.exponential_smoothing(sample.values, alpha), sample, sample.name)


@options.public
def fractional_difference(y: Data, d: float) -> pd.Series[float]:
    """``(1 - B)^d y`` for any `d` from -5 to 5, with zeros before the first value.

    Subtract the mean first, or the level of the series shows as a slowly fading trend. The same
    call with ``-d`` undoes it. The cost is ``n log n``.
    """
    d, sample = within("d", d, -5, 5), admit(y)
    return by_date(_core.fractional_difference(sample.values, d), sample, sample.name)


@options.public
def difference(
    y: Data, d: int = 1, *, seasonal: int | None = None, period: int | None = None
) -> pd.Series[float]:
    """``(1 - B)^d (1 - B^period)^seasonal y``, without the first values, which it uses up.

    Parameters
    ----------
    y : Series, array or list
    d : int
        The number of ordinary differences; 0 for seasonal ones alone.
    seasonal : int, optional
        The number of seasonal differences: by default 1 if there is a period.
    period : int, optional
    """
    orders, sample = _orders(d, seasonal, period), admit(y)
    return by_date(_core.analysis.difference(sample.values, orders), sample, sample.name)


@options.public
def undifference(
    differences: Data,
    history: Data,
    d: int = 1,
    *,
    seasonal: int | None = None,
    period: int | None = None,
) -> pd.Series[float]:
    """The values that follow `history` and have these differences: the inverse of `difference`.

    Parameters
    ----------
    differences : Series, array or list
        Such as forecasts of a differenced series. The result has their labels.
    history : Series, array or list
        At least ``d + seasonal * period`` values, which end just before the differences start.
    d, seasonal, period
        As in `difference`.
    """
    orders, changes = _orders(d, seasonal, period), admit(differences)
    if orders[:2] == (0, 0):
        return by_date(changes.values.copy(), changes, changes.name)
    before = admit(history)
    _check_joined(before.timeline.index, changes.timeline.index)
    levels = _core.analysis.undifference(changes.values, before.values, orders)
    return by_date(levels, changes, before.name)


def _orders(d: int, seasonal: int | None, period: int | None) -> tuple[int, int, int]:
    seasonal, period = optional_whole("seasonal", seasonal), optional_whole("period", period, 2)
    if seasonal and period is None:
        raise InputError("a seasonal difference needs period=")
    count = int(period is not None) if seasonal is None else seasonal
    return options.whole("d", d), count, period or 0


def _check_joined(history: pd.Index, differences: pd.Index) -> None:
    dated = isinstance(history, (pd.DatetimeIndex, pd.PeriodIndex))
    if dated and history.dtype == differences.dtype and history[-1] >= differences[0]:
        raise InputError(
            f"history ends at {label_text(history[-1])}, but must end before the differences "
            f"start at {label_text(differences[0])}; pass only the values before them"
        )
