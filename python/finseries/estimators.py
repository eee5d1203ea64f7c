"""Estimators simpler than full maximum likelihood: quick looks, and checks on a fit."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from . import _core
from ._errors import InputError
from ._input import options
from ._input.analysis import future_labels, optional_whole, order_choice
from ._input.columns import side_by_side
from ._input.gate import admit
from ._models.arima import ARIMA, AutoARIMA
from ._models.volatility import GARCH
from ._types import Data
from .stats import ccf
from .theory._arma import ARMA

__all__ = [
    "Estimate",
    "ar_least_squares",
    "direct_forecast",
    "hannan_rissanen",
    "local_whittle",
    "log_periodogram",
    "prewhitened_ccf",
    "two_pass",
    "yule_walker",
]


@dataclass(frozen=True, repr=False)
class Estimate:
    """An estimated ARMA process. It is immutable: each table it returns is a copy.

    Attributes
    ----------
    process : ARMA
        For the functions of `finseries.theory`.
    nobs : int
        The number of observations, or of rows in the regression.
    """

    process: ARMA
    nobs: int
    _std_errors: tuple[float, ...]
    _criteria: tuple[float, ...]

    @property
    def order(self) -> tuple[int, int]:
        """``(p, q)``."""
        return len(self.process.ar), len(self.process.ma)

    @property
    def params(self) -> pd.Series[float]:
        """``mean``, ``ar1``, ..., ``ma1``, ..., ``sigma2``, as `ARIMA` names them."""
        process = self.process
        ar = {f"ar{lag}": c for lag, c in enumerate(process.ar, 1)}
        ma = {f"ma{lag}": c for lag, c in enumerate(process.ma, 1)}
        named = {"mean": process.mean, **ar, **ma, "sigma2": process.sigma2}
        return pd.Series(named, name="params")

    @property
    def std_errors(self) -> pd.Series[float]:
        """Large-sample standard errors. That of ``sigma2`` takes the shocks for normal."""
        return pd.Series(self._std_errors, self.params.index, name="std_errors")

    @property
    def criteria(self) -> pd.Series[float]:
        """The criterion at each order; empty if the order was given."""
        orders = pd.RangeIndex(len(self._criteria), name="order")
        return pd.Series(self._criteria, orders, dtype=float, name="criteria")

    @options.public
    def conf_int(self, level: float = 0.95) -> pd.DataFrame:
        """Normal confidence intervals, in the columns ``lower`` and ``upper``."""
        return pd.DataFrame(_interval(self.params, self.std_errors, level))

    def __repr__(self) -> str:
        return f"<Estimate of {self.process!r}: {self.nobs} observations>"


def _interval(centre: Any, spread: Any, level: float) -> dict[str, Any]:
    margin = _core.normal_quantile(0.5 + options.coverage("level", level) / 2) * spread
    return {"lower": centre - margin, "upper": centre + margin}


def _estimate(parts: tuple[list[float], list[float], int, list[float]], q: int = 0) -> Estimate:
    (mean, *coefficients, sigma2), std_errors, nobs, criteria = parts
    p = len(coefficients) - q
    process = ARMA(coefficients[:p], coefficients[p:], sigma2=sigma2, mean=mean)
    return Estimate(process, nobs, tuple(std_errors), tuple(criteria))


@options.public
def yule_walker(
    y: Data, order: int | None = None, *, max_order: int | None = None, criterion: str = "aic"
) -> Estimate:
    """The autoregression whose first autocovariances are those of the sample. It is causal.

    Parameters
    ----------
    y : Series, array or list
    order : int, optional
        By default the criterion chooses it.
    max_order : int, optional
        The largest order to try: by default ``10 log10(n)``, and at most ``n / 5``.
    criterion : "aic", "aicc" or "bic"

    Returns
    -------
    Estimate
    """
    choice = order_choice("order", order, criterion, max_order)
    return _estimate(_core.analysis.autoregression(admit(y).values, choice, True))


@options.public
def ar_least_squares(
    y: Data, order: int | None = None, *, max_order: int | None = None, criterion: str = "aic"
) -> Estimate:
    """The regression of each value on a constant and the `order` values before it.

    The arguments are those of `yule_walker`. Orders are compared on the rows that the largest
    can use, and the chosen one is then estimated on all of its own. ``mean`` is the intercept
    over one less the sum of the coefficients, and ``sigma2`` allows for the degrees of freedom.
    """
    choice = order_choice("order", order, criterion, max_order)
    return _estimate(_core.analysis.autoregression(admit(y).values, choice, False))


@options.public
def hannan_rissanen(y: Data, p: int, q: int, *, long_order: int | None = None) -> Estimate:
    """An ARMA(p, q) estimate, from a regression on past values and past estimated shocks.

    Parameters
    ----------
    y : Series, array or list
    p, q : int
    long_order : int, optional
        The order of the Yule-Walker autoregression that estimates the shocks: by default
        ``(ln n)^2`` or ``2 max(p, q)``, whichever is more, and at most ``n / 4``.

    Returns
    -------
    Estimate
        It need not be causal or invertible, and its standard errors are NaN: `ARIMA` gives both.
    """
    orders = options.whole("p", p), options.whole("q", q)
    long_order = optional_whole("long_order", long_order)
    return _estimate(_core.analysis.hannan_rissanen(admit(y).values, orders, long_order), orders[1])


@options.public
def two_pass(
    y: Data, p: int = 1, q: int = 1, *, mean: str | ARIMA = "constant"
) -> pd.Series[float]:
    """GARCH(p, q) estimates from two ARMA fits: one to `y`, and one to its squared residuals.

    The squares follow ARMA(max(p, q), q) with ``ar = alpha + beta`` and ``ma = -beta``. Negative
    estimates are moved to zero, and a persistence above 0.999 down to that. The method is much
    less precise than `GARCH.fit`, above all when tails are heavy.

    Parameters
    ----------
    y : Series, array or list
    p, q, mean
        As for `GARCH`.

    Returns
    -------
    Series
        Parameters named as `GARCH` names them, ready for its ``fixed=``.
    """
    model = GARCH(p, q, mean=mean)
    first = mean if isinstance(mean, ARIMA) else ARIMA((0, 0, 0), constant=mean == "constant")
    fit = first.fit(y)
    variance = _core.two_pass(np.asarray(fit.residuals), model.p, model.q)
    values = [*fit.params.drop("sigma2"), *variance]
    return pd.Series(values, model._recipe([]).names, name="params")


@options.public
def direct_forecast(
    y: Data,
    h: int,
    order: int | None = None,
    *,
    max_order: int | None = None,
    criterion: str = "aic",
    level: Any = 0.95,
    index: Any = None,
    calendar: Any = None,
) -> pd.DataFrame:
    """Forecasts from a least-squares regression of its own for each step ahead.

    Unlike an iterated autoregression, it does not compound the error of a wrong model.

    Parameters
    ----------
    y : Series, array or list
    h : int
        The number of steps.
    order, max_order, criterion
        How many of the latest values each regression uses, as in `yule_walker`. A chosen order
        may differ between steps.
    level : float or sequence of floats
    index, calendar
        As in `Fit.forecast`.

    Returns
    -------
    DataFrame
        Like `Forecast.to_frame`. Intervals are normal, and leave out the error of estimation.
    """
    choice, sample = order_choice("order", order, criterion, max_order), admit(y)
    levels = options.coverages("level", level)
    labels = future_labels(sample.timeline, h, index, calendar)
    mean, std = _core.analysis.direct_forecast(sample.values, len(labels), choice)
    columns = {"mean": mean, "std": std}
    for share in levels:
        ends = _interval(mean, std, share)
        columns |= {f"{end}_{options.percent(share)}": at for end, at in ends.items()}
    return pd.DataFrame(columns, labels)


@options.public
def log_periodogram(y: Data, frequencies: int | None = None) -> pd.Series[float]:
    """The estimate of the memory parameter ``d`` by Geweke and Porter-Hudak's regression.

    It regresses the log periodogram on ``-2 ln(2 sin(w / 2))`` at the lowest frequencies ``w``.

    Parameters
    ----------
    y : Series, array or list
    frequencies : int, optional
        How many to use; by default ``sqrt(n)``. More give a smaller standard error, and more bias
        from short-run correlation.

    Returns
    -------
    Series
        ``estimate`` and ``std_error``.
    """
    return _memory(y, frequencies, 0.5, by_regression=True)


@options.public
def local_whittle(y: Data, frequencies: int | None = None) -> pd.Series[float]:
    """Robinson's estimate of ``d``, which fits a density ``c w^(-2d)`` by Whittle's likelihood.

    It is like `log_periodogram`, but more precise, and by default uses ``n^0.65`` frequencies.
    """
    return _memory(y, frequencies, 0.65, by_regression=False)


def _memory(y: Data, count: int | None, power: float, *, by_regression: bool) -> pd.Series[float]:
    count, values = optional_whole("frequencies", count, 3), admit(y).values
    found = _core.memory(values, count or max(3, int(len(values) ** power)), by_regression)
    return pd.Series(found, ["estimate", "std_error"], name="d")


@options.public
def prewhitened_ccf(
    y: Data, x: Data, lags: int, *, model: ARIMA | None = None, level: float = 0.95
) -> pd.DataFrame:
    """The cross-correlations that identify a transfer function from the input `x` to `y`.

    Both series pass through the filter that turns `x` into white noise. The first lag outside the
    band is then the delay, and the pattern after it is that of the impulse response.

    Parameters
    ----------
    y, x : Series, array or list
        Matched by label if both have labels.
    lags : int
    model : ARIMA, optional
        The model of `x`; by default `AutoARIMA` chooses it.
    level : float

    Returns
    -------
    DataFrame
        For lags from ``-lags`` to ``lags``: ``ccf``, of ``y[t + lag]`` with ``x[t]``; ``lower`` and
        ``upper``, its band if the series are unrelated; and ``response``, the impulse response
        that it implies. Correlation at a negative lag is feedback, which the model excludes.
    """
    z = _core.normal_quantile(0.5 + options.coverage("level", level) / 2)
    if model is not None and not (isinstance(model, ARIMA) and model.transform is None):
        raise InputError(f"model must be an ARIMA without a transform, not {model!r}")
    output, given = side_by_side(y, x)
    fit = (model or AutoARIMA(admit(x, gaps=True).timeline.period or 1)).fit(given)
    # The output has a level and a variance of its own.
    held = fit.params.filter(regex=r"^s?(ar|ma)\d+$")
    assert isinstance(fit.model, ARIMA)
    filtered = (
        replace(fit.model, dist="normal", fixed=options.held_values(held)).fit(output).residuals
    )
    correlations = ccf(filtered, fit.residuals, lags)
    margin = z / np.sqrt(fit.nobs)
    response = correlations * filtered.std() / fit.residuals.std()
    return pd.DataFrame(
        {"ccf": correlations, "lower": -margin, "upper": margin, "response": response}
    )
