"""What awkward input gets from every tool that takes a series."""

import contextlib
import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
from draws import arma
from numpy.testing import assert_allclose

import finseries as fs
from finseries import diagnostics, estimators, spectral, stats, trend

Y = pd.Series(arma(1, 120, [0.5])[0], pd.date_range("2000-01-01", periods=120, freq="MS"))


def statistic(test, **options):
    return lambda y: test(y, **options).statistic


TESTS = {
    name: statistic(getattr(diagnostics, name), **options)
    for names, options in [
        ("ljung_box box_pierce", {"lags": 4}),
        ("mcleod_li arch_lm", {"lags": 4, "demean": True}),
        ("turning_point difference_sign rank jarque_bera sign_bias", {}),
        ("adf phillips_perron kpss variance_ratio", {}),
        ("reset keenan tsay", {"order": 2}),
        ("bds bispectral", {"replications": 9}),
    ]
    for name in names.split()
}
# Each tool, and the power of the units that its result has.
TOOLS = {
    **{name: (test, 0) for name, test in TESTS.items()},
    "acvf": (partial(fs.acvf, lags=4), 2),
    "acf": (partial(fs.acf, lags=4), 0),
    "pacf": (partial(fs.pacf, lags=4), 0),
    "acf_regression": (partial(fs.acf, lags=4, method="regression"), 0),
    "pacf_regression": (partial(fs.pacf, lags=4, method="regression"), 0),
    "ccf": (lambda y: fs.ccf(y, y, 4), 0),
    "acf_bands": (partial(stats.acf_bands, lags=4, kind="bartlett"), 0),
    "mean": (lambda y: np.ravel(stats.mean(y))[1], 1),
    "skewness": (stats.skewness, 0),
    "realised_volatility": (partial(stats.realised_volatility, window=12), 1),
    "yule_walker": (lambda y: estimators.yule_walker(y).process.ar, 0),
    "ar_least_squares": (lambda y: estimators.ar_least_squares(y).process.ar, 0),
    "hannan_rissanen": (lambda y: estimators.hannan_rissanen(y, 1, 1).process.ma, 0),
    "direct_forecast": (lambda y: estimators.direct_forecast(y, 3)["std"], 1),
    "periodogram": (spectral.periodogram, 2),
    "smoothed_spectrum": (spectral.smoothed_spectrum, 2),
    "ar_spectrum": (spectral.ar_spectrum, 2),
    "bispectrum": (lambda y: spectral.bispectrum(y)["real"], 3),
    "dominant_period": (spectral.dominant_period, 0),
    "decompose": (lambda y: trend.decompose(y, 12).remainder, 1),
    "least_squares": (lambda y: trend.least_squares(y, 2, period=12).remainder, 1),
    "moving_average": (lambda y: trend.moving_average(y, 4).diff(), 1),
    "exponential_smoothing": (lambda y: trend.exponential_smoothing(y, 0.3).diff(), 1),
    "difference": (trend.difference, 1),
    "differences_needed": (diagnostics.differences_needed, 0),
    "seasonal_differences": (partial(diagnostics.seasonal_differences_needed, period=12), 0),
}
TAKE_GAPS = {"acvf", "acf", "pacf", "ccf", "acf_bands", "ljung_box", "box_pierce", "mcleod_li"}
every_tool = pytest.mark.parametrize("name", TOOLS)


def result(name, y):
    return np.ravel(TOOLS[name][0](y))


@every_tool
def test_containers_order_and_missing_ends_do_not_matter(name):
    expected, values = result(name, Y), Y.to_numpy().copy()
    values.flags.writeable = False
    strided, padded = np.repeat(values, 2)[::2], [np.nan, *values, None]
    for y in (values, strided, padded, Y.iloc[::-1], Y.to_frame(), Y.astype("Float64")):
        np.testing.assert_array_equal(result(name, y), expected)


@every_tool
def test_units_and_level_do_not_matter(name):
    expected = result(name, Y)
    for unit in (1e-8, 1e8):
        assert_allclose(result(name, Y * unit) / unit ** TOOLS[name][1], expected, rtol=1e-9)
    if name != "sign_bias":
        assert_allclose(result(name, Y + 1e9), expected, rtol=1e-5, atol=1e-5)


@every_tool
def test_bad_values_are_refused_by_date(name):
    april = Y.index == "2003-04-01"
    faulty = [Y.mask(april, np.inf), Y.astype(object).mask(april, "n/a")]
    if name in TAKE_GAPS:
        assert np.isfinite(result(name, Y.mask(april))[2:]).all()
    else:
        faulty += [Y.mask(april), Y[~april]]
    for y in faulty:
        with pytest.raises(fs.InputError, match="2003-04-01"):
            result(name, y)


@every_tool
def test_short_and_strange_series_get_an_answer_or_an_input_error(name):
    values, spike = Y.to_numpy(), np.eye(60)
    short = [values[:n] for n in range(1, 26)]
    strange = [spike[0], spike[30], spike[-1], np.ones(60), np.arange(60.0), np.sign(values)]
    answered = 0
    for y in [*short, *strange, values * 1e-300, values * 1e60, 2.0 ** np.arange(60)]:
        with contextlib.suppress(fs.InputError):
            found = result(name, y)
            assert not np.isinf(found).any()
            assert name not in TESTS or not np.isnan(found).any()
            answered += 1
    assert answered
    with pytest.raises(fs.InputError, match="no observations"):
        result(name, [])


@pytest.mark.parametrize("name", TESTS)
@pytest.mark.parametrize(
    ("y", "message"),
    [
        (np.full(100, 0.1), "constant"),
        (0.1 * np.arange(100) - 3, "exact line"),
        (np.resize([1.0, -4.0, 2.5], 100), "every 3 steps"),
        (np.sin(np.pi * np.arange(1000) / 6) + 0.01 * np.arange(1000), "every 12 steps"),
    ],
)
def test_tests_refuse_a_series_without_randomness(name, y, message):
    with pytest.raises(fs.InputError, match=message):
        TESTS[name](y)


def test_results_pickle():
    for found in (diagnostics.adf(Y), estimators.yule_walker(Y)):
        assert pickle.loads(pickle.dumps(found)) == found
    for parts in (trend.decompose(Y, 12), trend.least_squares(Y, period=12)):
        assert pickle.loads(pickle.dumps(parts)).extrapolate(5).equals(parts.extrapolate(5))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fs.acf(Y, nlags=3), "Did you mean 'lags'"),
        (lambda: fs.acf(Y, 120), "at least 121 observations"),
        (lambda: fs.acf(Y, 2**62), "observations"),
        (lambda: fs.pacf(Y, 2**62), "limit"),
        (lambda: fs.pacf(Y, 3, method="regresion"), "Did you mean 'regression'"),
        (lambda: fs.acf(Y * 1e200, 3), "other units"),
        (lambda: stats.acf_bands(Y, 3, level=95), "write 0.95"),
        (lambda: stats.realised_volatility(Y, 2**62), "observations"),
        (lambda: diagnostics.ljung_box(Y, 2, fitted_params=2), "no degrees of freedom"),
        (lambda: diagnostics.arch_lm(np.sign(Y), 2), "same size"),
        (lambda: diagnostics.sign_bias(Y.abs()), "both signs"),
        (lambda: diagnostics.adf(Y, 2, max_lags=4), "not both"),
        (lambda: diagnostics.adf(Y, 60), "at least 124 observations"),
        (lambda: diagnostics.adf(Y, 2**62), "limit"),
        (lambda: diagnostics.adf(1.1 ** np.arange(50), 0), "exact recurrence"),
        (lambda: diagnostics.kpss(Y, trend="n"), "c, ct"),
        (lambda: diagnostics.kpss(Y, 2**62), "observations"),
        (lambda: diagnostics.variance_ratio(Y, 1), "at least 2"),
        (lambda: estimators.ar_least_squares(np.arange(50), 3), "collinear"),
        (lambda: estimators.hannan_rissanen(Y, 2, 2, long_order=2), "must exceed"),
        (lambda: estimators.direct_forecast(Y, 119, 1), "at least 122 observations"),
        (lambda: spectral.smoothed_spectrum(Y, 4), "odd"),
        (lambda: spectral.smoothed_spectrum(Y, 2**61 + 1), "observations"),
        (lambda: spectral.dominant_period(np.arange(50) / 10), "exact line"),
        (lambda: trend.decompose(Y, 12, kind="multiplicative"), "positive values"),
        (lambda: trend.decompose(Y, 61), "at least 122 observations"),
        (lambda: trend.decompose(Y, 12).extrapolate(10**12), "limit"),
        (lambda: trend.least_squares(Y, 10**12), "limit"),
        (lambda: trend.least_squares(Y, harmonics=2), "needs period"),
        (lambda: trend.fourier(Y, 12, 7), "at most 6 harmonics"),
        (lambda: trend.fourier(Y, 12, 1, calendar="B"), "h="),
        (lambda: trend.seasonal_dummies(Y, 10**12), "limit"),
        (lambda: trend.difference(Y, seasonal=1), "needs period"),
        (lambda: trend.difference(Y, 2**62), "limit"),
        (lambda: trend.undifference(trend.difference(Y), Y), "must end before"),
        (lambda: trend.undifference([1.0], [1.0], period=4), "at least 5 observations"),
        (lambda: trend.exponential_smoothing(Y, 1.5), "between 0 and 1"),
    ],
)
def test_bad_options_are_refused(call, message):
    with pytest.raises(fs.InputError, match=message):
        call()
