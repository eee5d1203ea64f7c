"""The random walks against their closed forms."""

import numpy as np
import pytest

import finseries as fs
from samples import log_airline


@pytest.mark.parametrize("drift", [False, True])
@pytest.mark.parametrize("period", [1, 12])
def test_forecast_repeats_the_last_season(period, drift):
    y = log_airline().to_numpy()
    changes = y[period:] - y[:-period]
    slope = changes.mean() if drift else 0.0
    seasons = 1 + np.arange(30) // period
    forecast = fs.Naive(period, drift=drift).fit(y).forecast(30)
    np.testing.assert_allclose(forecast.mean, np.resize(y[-period:], 30) + slope * seasons)
    np.testing.assert_allclose(forecast.variance, np.mean((changes - slope) ** 2) * seasons)


def test_gap_in_the_last_season_reaches_further_back():
    y = log_airline().to_numpy(copy=True)
    y[-12] = np.nan
    fit = fs.Naive(12).fit(y)
    forecast = fit.forecast(2)
    np.testing.assert_allclose(forecast.mean, y[[-24, -11]])
    np.testing.assert_allclose(forecast.variance / fit.params["sigma2"], [2, 1])
