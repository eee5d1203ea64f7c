"""Tests of unit roots, stationarity and random walks, and the differences that a series needs."""

from __future__ import annotations

from .. import _core
from .._input import options
from .._input.analysis import optional_whole, order_choice
from .._input.gate import admit
from .._types import Data
from ._result import TestResult, result

_UNIT_ROOT = {
    "n": "the series has a unit root",
    "c": "the series has a unit root, rather than being stationary around a level",
    "ct": "the series has a unit root, rather than being stationary around a line",
}
_STATIONARY = {
    "c": "the series is stationary around a level",
    "ct": "the series is stationary around a line",
}
_RANDOM_WALK = {"n": "the series is a random walk", "c": "the series is a random walk with drift"}
_FORMS = ("t", "coefficient")


@options.public
def adf(
    y: Data,
    lags: int | None = None,
    *,
    trend: str = "c",
    form: str = "t",
    max_lags: int | None = None,
    criterion: str = "aic",
) -> TestResult:
    """The augmented Dickey-Fuller test of a unit root. A very negative statistic rejects.

    Each change is regressed on the level before it, on `lags` earlier changes, and on the trend.

    Parameters
    ----------
    y : Series, array or list
    lags : int, optional
        By default the criterion chooses, comparing the candidates on the same rows.
    trend : "n", "c" or "ct"
        No constant, a constant, or a constant and a line.
    form : "t" or "coefficient"
        The level's coefficient over its standard error; or times the number of rows, over one
        less the sum of the changes' coefficients.
    max_lags : int, optional
        The most to try: by default ``12 (n / 100)^(1/4)``, and fewer below 41 observations.
    criterion : "aic", "aicc" or "bic"

    Returns
    -------
    TestResult
        The p-value and the critical values are for the number of rows in the regression.
        `estimate` is one plus the level's coefficient.
    """
    choice = order_choice("lags", lags, criterion, max_lags)
    trend, form = options.choice("trend", trend, _UNIT_ROOT), options.choice("form", form, _FORMS)
    fields = _core.analysis.adf(admit(y).values, choice, trend, form)
    return result("Augmented Dickey-Fuller", _UNIT_ROOT[trend], fields)


@options.public
def phillips_perron(
    y: Data, lags: int | None = None, *, trend: str = "c", form: str = "t"
) -> TestResult:
    """The Phillips-Perron test: `adf` without lagged changes, corrected for autocorrelation.

    Parameters
    ----------
    lags : int, optional
        How many autocovariances of the residuals enter; by default ``12 (n / 100)^(1/4)``.
    """
    lags, form = optional_whole("lags", lags), options.choice("form", form, _FORMS)
    null = _UNIT_ROOT[options.choice("trend", trend, _UNIT_ROOT)]
    fields = _core.analysis.phillips_perron(admit(y).values, lags, trend, form)
    return result("Phillips-Perron", null, fields)


@options.public
def kpss(y: Data, lags: int | None = None, *, trend: str = "c") -> TestResult:
    """The KPSS test, whose null is stationarity. A large statistic rejects.

    Parameters
    ----------
    y : Series, array or list
    lags : int, optional
        How many autocovariances enter the long-run variance. By default the data choose.
    trend : "c" or "ct"
        Stationarity around a level, or around a line.

    Returns
    -------
    TestResult
        The p-value and the critical values are those of the limiting law.
    """
    null = _STATIONARY[options.choice("trend", trend, _STATIONARY)]
    fields = _core.analysis.kpss(admit(y).values, optional_whole("lags", lags), trend)
    return result("KPSS", null, fields)


@options.public
def variance_ratio(y: Data, lags: int = 2, *, trend: str = "c", robust: bool = True) -> TestResult:
    """Lo and MacKinlay's test that changes over `lags` steps have `lags` times the variance.

    Parameters
    ----------
    y : Series, array or list
        Levels, such as log prices; not returns.
    lags : int
        At least 2. The changes overlap.
    trend : "n" or "c"
        Whether the walk may drift.
    robust : bool
        Whether to allow for changing volatility.

    Returns
    -------
    TestResult
        `estimate` is the ratio: above 1 for momentum, below 1 for mean reversion.
    """
    lags, robust = options.whole("lags", lags, least=2), options.flag("robust", robust)
    null = _RANDOM_WALK[options.choice("trend", trend, _RANDOM_WALK)]
    fields = _core.analysis.variance_ratio(admit(y).values, lags, trend, robust)
    return result("Variance ratio", null, fields)


@options.public
def differences_needed(y: Data, *, max_d: int = 2) -> int:
    """How many differences, up to `max_d`, it takes before `kpss` accepts a level at 5%.

    The test uses ``3 sqrt(n) / 13`` lags. Take any seasonal difference first.
    """
    return _core.analysis.differences_needed(admit(y).values, options.whole("max_d", max_d))


@options.public
def seasonal_differences_needed(y: Data, period: int) -> int:
    """1 if a slowly changing season explains over 64% of the variance around the trend, else 0.

    It is 0 unless the series is longer than two periods.
    """
    period = options.whole("period", period, least=1)
    return _core.analysis.seasonal_differences_needed(admit(y).values, period)
