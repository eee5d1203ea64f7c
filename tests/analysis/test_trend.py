import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import finseries as fs
from finseries import trend
from reference import analysis as reference
from samples import log_airline, noise


def test_the_airline_season_is_that_of_r():
    seasonal = trend.decompose(log_airline(), 12).seasonal
    assert_allclose(seasonal.iloc[:3], [-0.0858150, -0.1144128, 0.0181134], atol=1e-7)


@pytest.mark.parametrize("window", [1, 2, 7, 12, 143])
def test_moving_averages_match_their_weights(window):
    y = log_airline()
    assert_allclose(trend.moving_average(y, window), reference.centred_average(y, window))
    trailing = trend.moving_average(y, window, centred=False)
    pd.testing.assert_series_equal(trailing, y.rolling(window).mean())


@pytest.mark.parametrize("alpha", [0.05, 0.6, 1])
def test_exponential_smoothing_is_that_of_pandas(alpha):
    y = log_airline()
    expected = y.ewm(alpha=alpha, adjust=False).mean()
    pd.testing.assert_series_equal(trend.exponential_smoothing(y, alpha), expected)


@pytest.mark.parametrize(("period", "n"), [(12, 144), (12, 131), (7, 100), (5, 10), (4, 8)])
@pytest.mark.parametrize(
    ("kind", "without", "join"),
    [("additive", np.subtract, np.add), ("multiplicative", np.divide, np.multiply)],
)
def test_the_classical_decomposition_matches_its_definition(period, n, kind, without, join):
    y = fs.datasets.airline().iloc[:n]
    parts = trend.decompose(y, period, kind=kind, degree=2)
    seasonal = np.resize(reference.seasonal_pattern(y.to_numpy(), period, without), n + 30)
    average = reference.centred_average(y, period)
    remainder = without(without(y, seasonal[:n]), average)
    assert_allclose(parts.to_frame(), np.c_[y, average, seasonal[:n], remainder], atol=1e-10)
    curve = np.polynomial.Polynomial.fit(np.arange(n), without(y, seasonal[:n]), 2)
    assert_allclose(parts.params, [*curve.convert().coef, *seasonal[:period]], atol=1e-10)
    ahead = parts.extrapolate(30)
    assert_allclose([*parts.fitted, *ahead["mean"]], join(curve(np.arange(n + 30)), seasonal))
    assert ahead.index[0] == y.index[-1] + pd.offsets.MonthBegin()


@pytest.mark.parametrize(("period", "harmonics"), [(12, 6), (12, 2), (52.18, 3)])
def test_least_squares_matches_a_dense_regression(period, harmonics):
    t = np.arange(3010.0)
    angles = 2 * np.pi * np.outer(np.arange(1, harmonics + 1), t) / period
    waves = [wave for angle in angles for wave in (np.cos(angle), np.sin(angle))]
    columns = np.array([t**0, t / 1000, (t / 1000) ** 2, *waves[: int(period) - 1]])
    y = noise(3000) + np.sqrt(t[:3000])
    coefficients, _, residuals = reference.ols(list(columns[:, :3000]), y)
    parts = trend.least_squares(y, 2, period=period, harmonics=harmonics)
    assert_allclose(parts.params * [1, 1e3, 1e6, *[1] * (len(columns) - 3)], coefficients)
    assert_allclose(parts.remainder, residuals, atol=1e-9)
    assert_allclose(parts.extrapolate(10)["mean"], coefficients @ columns[:, 3000:])
    both = pd.concat([trend.fourier(y, period, harmonics, h=h) for h in (None, 10)])
    assert_allclose(both, columns[3:].T, atol=1e-11)
    assert list(both) == list(parts.params.index[3:])


def test_a_high_degree_at_a_high_level_stays_accurate():
    t = np.arange(20_000)
    y = np.sin(t / 3000) + noise(len(t))
    expected = np.polynomial.Chebyshev.fit(t, y, 15)(t)
    assert_allclose(trend.least_squares(y + 1e9, 15).trend - 1e9, expected, atol=1e-6)


def test_an_exact_line_and_pattern_are_continued():
    y = 2.0 * np.arange(42) + np.resize([3, -1, 0, -2], 42)
    for parts in (trend.decompose(y[:30], 4), trend.least_squares(y[:30], period=4)):
        assert_allclose(parts.extrapolate(12)["mean"], y[30:])


def test_a_decomposition_is_not_changed_through_its_input_or_its_tables():
    y = noise(40)
    parts = trend.decompose(y, 4)
    before, trend_values = parts.to_frame(), parts.trend
    y[:] = trend_values.iloc[:] = 0
    assert parts.to_frame().equals(before)


@given(st.integers(0, 3), st.integers(0, 2), st.integers(2, 12))
def test_differencing_round_trips(d, seasonal, period):
    y, lost = fs.datasets.airline(), d + seasonal * period
    expected = y
    for lag in [1] * d + [period] * seasonal:
        expected = expected.diff(lag)
    differences = trend.difference(y, d, seasonal=seasonal, period=period)
    pd.testing.assert_series_equal(differences, expected.iloc[lost:])
    for start in (lost, 100):
        later, history = differences.iloc[start - lost :], y.iloc[:start]
        found = trend.undifference(later, history, d, seasonal=seasonal, period=period)
        pd.testing.assert_series_equal(found, y.iloc[start:], check_exact=True)


def test_regressors_keep_their_phase_over_gaps_and_into_the_future():
    y = log_airline().iloc[:-5]
    y = y.drop(y.index[20])
    table = pd.concat([trend.seasonal_dummies(y, 12, h=h) for h in (None, 14)])
    assert list(table) == [f"season{month}" for month in range(2, 13)]
    assert_allclose(table, table.index.month.to_numpy()[:, None] == np.arange(2, 13))
    assert (trend.seasonal_dummies(y, 12, drop_first=False).sum(axis=1) == 1).all()
    future = trend.fourier(y, 12, 1, h=14)
    assert_allclose(future["cos1_12"], np.cos(np.pi * (future.index.month - 1) / 6), atol=1e-14)


def test_regressors_serve_a_fit_and_its_forecast():
    y = log_airline()
    fit = fs.ARIMA((0, 0, 0)).fit(y, trend.fourier(y, 12, 2))
    mean = fit.forecast(7, exog=trend.fourier(y, 12, 2, h=7)).mean
    assert_allclose(mean, trend.least_squares(y, 0, period=12, harmonics=2).extrapolate(7)["mean"])
