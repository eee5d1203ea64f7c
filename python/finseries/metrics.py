"""Measures and tests of forecasts against outcomes.

Arguments are matched by label if they are Series, else by position. A pair with a missing value
is left out. `Backtest` has each of these as a method, by horizon.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import ParamSpec, TypeVar

import numpy as np
import pandas as pd

from . import _core
from ._errors import InputError
from ._input import options
from ._input.gate import admit
from ._input.values import column, label_text, refuse_infinity, where
from ._results.forecast import Forecast
from ._types import Data, Floats
from .diagnostics import TestResult

__all__ = [
    "DirectionalResult",
    "christoffersen",
    "coverage",
    "crps",
    "diebold_mariano",
    "directional",
    "kupiec",
    "mad",
    "mape",
    "mase",
    "mse",
    "pinball",
    "pit",
    "pit_test",
    "qlike",
    "rmse",
]

_P = ParamSpec("_P")
_R = TypeVar("_R")


def _overflow_is_infinite(function: Callable[_P, _R]) -> Callable[_P, _R]:
    @functools.wraps(function)
    def quiet(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        with np.errstate(over="ignore", invalid="ignore"):
            return function(*args, **kwargs)

    return quiet


def _paired(actual: Data, *others: Data, infinite: bool = False) -> list[Floats]:
    """The rows in which nothing is missing. A single number stands for a column of itself."""
    first, labels, _ = column(actual)
    refuse_infinity(first, labels)
    columns = [first]
    for other in others:
        values, own, _ = column(other if options.is_several(other) else [other] * len(first))
        if not infinite:
            refuse_infinity(values, own)
        if labels is not None and own is not None and not own.equals(labels):
            if not own.is_unique:
                raise InputError(
                    f"the label {label_text(own[own.duplicated()][0])} appears more than once"
                )
            places = own.get_indexer(labels)
            if (places < 0).any():
                raise InputError(
                    f"there is no forecast for {where(labels, int(places.argmin()))}; "
                    "give outcomes for the forecasts' labels only"
                )
            values = values[places]
        if len(values) != len(first):
            raise InputError(f"there are {len(first)} outcomes and {len(values)} forecasts")
        columns.append(values)
    complete = ~np.isnan(columns).any(axis=0)
    if not complete.any():
        raise InputError("there is no outcome with a forecast")
    return [own[complete] for own in columns]


@_overflow_is_infinite
def _errors(actual: Data, forecast: Data) -> Floats:
    outcomes, forecasts = _paired(actual, forecast)
    return outcomes - forecasts


@options.public
@_overflow_is_infinite
def mse(actual: Data, forecast: Data) -> float:
    """The mean squared error."""
    return float(np.mean(_errors(actual, forecast) ** 2))


@options.public
def rmse(actual: Data, forecast: Data) -> float:
    """The root mean squared error."""
    return float(np.sqrt(mse(actual, forecast)))


@options.public
@_overflow_is_infinite
def mad(actual: Data, forecast: Data) -> float:
    """The mean absolute error."""
    return float(np.mean(np.abs(_errors(actual, forecast))))


@options.public
@_overflow_is_infinite
def mape(actual: Data, forecast: Data) -> float:
    """The mean of ``|forecast / actual - 1|``, as a share; infinite if a zero is missed."""
    outcomes, forecasts = _paired(actual, forecast)
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(np.mean(np.where(forecasts == outcomes, 0, np.abs(forecasts / outcomes - 1))))


@options.public
@_overflow_is_infinite
def mase(actual: Data, forecast: Data, history: Data, *, period: int = 1) -> float:
    """The mean absolute error over that of the naive forecast within `history`."""
    values, period = admit(history, gaps=True).values, options.whole("period", period, least=1)
    changes = np.abs(values[period:] - values[:-period])
    if not np.nansum(changes) > 0:
        raise InputError(f"the history never changes over {period} steps, so it gives no scale")
    return mad(actual, forecast) / float(np.nanmean(changes))


@options.public
@_overflow_is_infinite
def qlike(errors: Data, variance: Data) -> float:
    """The mean of ``ln(variance) + errors^2 / variance``, a loss for forecasts of variance."""
    shocks, variances = _paired(errors, variance, infinite=True)
    if (variances <= 0).any():
        raise InputError("a variance is not positive, so its loss is undefined")
    return float(np.mean(np.log(variances) + shocks**2 / variances))


@options.public
@_overflow_is_infinite
def pinball(actual: Data, quantile: Data, q: float) -> float:
    """The mean loss of forecasts of the `q`-quantile."""
    errors, q = _errors(actual, quantile), options.probability("q", q)
    return float(np.mean(errors * (q - (errors < 0))))


@options.public
def coverage(actual: Data, lower: Data, upper: Data) -> float:
    """The share of outcomes inside their intervals."""
    outcomes, low, high = _paired(actual, lower, upper, infinite=True)
    return float(np.mean((low <= outcomes) & (outcomes <= high)))


def _distribution(forecast: Forecast) -> Forecast:
    if not isinstance(forecast, Forecast):
        raise InputError(f"this needs the whole Forecast, not a {type(forecast).__name__}")
    return forecast


@options.public
def crps(actual: Data, forecast: Forecast) -> float:
    """The continuous ranked probability score, averaged over the forecast's steps."""
    scores = _distribution(forecast)._native.crps(forecast._for_each_step(actual))
    return float(np.mean(_paired(scores)[0]))


@options.public
def pit(actual: Data, forecast: Forecast) -> pd.Series[float]:
    """The probability integral transform: each outcome's place in its forecast distribution."""
    return _distribution(forecast).cdf(actual).rename("pit")


@options.public
def pit_test(values: Data, *, h: int = 1) -> TestResult:
    """The Kolmogorov-Smirnov test that transforms from successive origins are uniform.

    Forecasts `h` steps ahead overlap, so only every `h`-th is used.
    """
    [shares] = _paired(column(values)[0][:: options.whole("h", h, least=1)])
    if shares.min() < 0 or shares.max() > 1:
        raise InputError("the values must be probabilities, as pit gives")
    statistic, pvalue = _core.uniformity(shares)
    null = "the outcomes follow their forecast distributions"
    return TestResult(
        "Kolmogorov-Smirnov", null, statistic=statistic, pvalue=pvalue, nobs=len(shares)
    )


@dataclass(frozen=True, repr=False, kw_only=True)
class DirectionalResult(TestResult):
    """A `TestResult` whose `estimate` is the hit rate.

    A forecast that is always wrong has a large statistic too, so read `direction` with it.
    """

    _counts: tuple[tuple[int, int], tuple[int, int]]

    @property
    def table(self) -> pd.DataFrame:
        """The numbers of actual (rows) and predicted (columns) ups and downs."""
        sides = ["up", "down"]
        return pd.DataFrame(
            self._counts, pd.Index(sides, name="actual"), pd.Index(sides, name="predicted")
        )

    @property
    def hit_rate(self) -> float:
        """The share of forecasts with the right direction."""
        return (self._counts[0][0] + self._counts[1][1]) / self.nobs

    @property
    def direction(self) -> str:
        """``"better"`` or ``"worse"`` than chance, or ``"neither"``."""
        (a, b), (c, d) = self._counts
        return "neither" if a * d == b * c else "better" if a * d > b * c else "worse"


@options.public
def directional(actual: Data, forecast: Data, *, reference: Data = 0.0) -> DirectionalResult:
    """The chi-squared test that predicted and actual directions are unrelated.

    Up means above `reference`: zero for returns, or the value at each origin for levels.
    """
    outcomes, forecasts, base = _paired(actual, forecast, reference)
    a, b, c, d = np.bincount(2 * (outcomes <= base) + (forecasts <= base), minlength=4).tolist()
    statistic, pvalue = _core.independence([[a, b], [c, d]])
    return DirectionalResult(
        "Directional test",
        "the forecasts say nothing about the direction",
        statistic=statistic,
        pvalue=pvalue,
        nobs=len(outcomes),
        df=1,
        estimate=(a + d) / len(outcomes),
        _counts=((a, b), (c, d)),
    )


def _breach_test(
    which: int, name: str, null: str, actual: Data, value_at_risk: Data, level: float
) -> TestResult:
    outcomes, losses = _paired(actual, value_at_risk)
    breaches = outcomes < -losses
    statistic, pvalue = _core.breach_tests(breaches, options.tail_probability(level))[which]
    return TestResult(
        name,
        null,
        statistic=statistic,
        pvalue=pvalue,
        nobs=len(breaches),
        df=1 + (which == 2),
        estimate=float(breaches.mean()),
    )


@options.public
def kupiec(actual: Data, value_at_risk: Data, level: float = 0.99) -> TestResult:
    """Kupiec's test of how often losses exceed the value at risk. `estimate` is that share."""
    return _breach_test(
        0, "Kupiec", "breaches are as frequent as the level says", actual, value_at_risk, level
    )


@options.public
def christoffersen(
    actual: Data, value_at_risk: Data, level: float = 0.99, *, kind: str = "conditional"
) -> TestResult:
    """Christoffersen's test of breaches, which must be in order of time.

    `kind` is ``"conditional"`` for their frequency and independence together, or
    ``"independence"`` for that alone.
    """
    if options.choice("kind", kind, ["conditional", "independence"]) == "independence":
        return _breach_test(
            1,
            "Christoffersen",
            "a breach does not make the next more or less likely",
            actual,
            value_at_risk,
            level,
        )
    return _breach_test(
        2,
        "Christoffersen",
        "breaches are independent, and as frequent as the level says",
        actual,
        value_at_risk,
        level,
    )


@options.public
def diebold_mariano(loss: Data, other_loss: Data, *, h: int = 1) -> TestResult:
    """The test that two forecasts `h` steps ahead are equally accurate, given their losses.

    The losses, such as squared errors, must be in order of time. A negative statistic favours the
    first, and `estimate` is the mean difference. It has Harvey, Leybourne and Newbold's correction.
    """
    differences, h = _errors(loss, other_loss), options.whole("h", h, least=1)
    statistic, pvalue = _core.equal_accuracy(differences, h)
    return TestResult(
        "Diebold-Mariano",
        "both forecasts have the same expected loss",
        statistic=statistic,
        pvalue=pvalue,
        nobs=len(differences),
        lags=h - 1,
        estimate=float(differences.mean()),
    )
