import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import finseries as fs
from finseries import metrics
from samples import noise

ACTUAL, FORECAST = np.array([1.0, 2, 4, np.nan]), np.array([2.0, 2, 1, 7])


def test_point_measures():
    assert metrics.mse(ACTUAL, FORECAST) == pytest.approx(10 / 3)
    assert metrics.rmse(ACTUAL, FORECAST) == pytest.approx(np.sqrt(10 / 3))
    assert metrics.mad(ACTUAL, FORECAST) == pytest.approx(4 / 3)
    assert metrics.mape(ACTUAL, FORECAST) == pytest.approx(1.75 / 3)
    assert metrics.mape([0.0], [1.0]) == np.inf
    assert metrics.mase(ACTUAL, FORECAST, [0, 9, 2, 13], period=2) == pytest.approx(4 / 9)
    assert metrics.pinball(ACTUAL, FORECAST, 0.9) == pytest.approx((0.1 + 2.7) / 3)
    assert metrics.qlike([2.0], [4.0]) == pytest.approx(np.log(4) + 1)
    assert metrics.coverage(ACTUAL, 1.5, FORECAST) == pytest.approx(1 / 3)


def test_series_are_matched_by_label():
    actual = pd.Series([1.0, 2], ["a", "b"])
    assert metrics.mad(actual, pd.Series([9.0, 2, 1], ["c", "b", "a"])) == 0
    with pytest.raises(fs.InputError, match="no forecast for b"):
        metrics.mad(actual, actual.iloc[:1])
    with pytest.raises(fs.InputError, match="2 outcomes and 3"):
        metrics.mad([1, 2], [1, 2, 3])


@pytest.mark.parametrize(
    "model",
    [
        fs.ARIMA((1, 0, 0)),
        fs.ARIMA((0, 0, 0), transform="log"),
        fs.AutoARIMA(average=True),
        fs.ARIMA((0, 0, 0), dist="skewt", fixed={"nu": 4, "skew": 0.4}),
    ],
    ids=repr,
)
def test_crps_is_the_integral_of_the_squared_error_of_the_cdf(model):
    fit = model.fit(np.exp(0.3 * noise(80)))
    forecast = fit.forecast(1)
    below = integrate.quad(lambda x: forecast.cdf(x).item() ** 2, -30, 1.4, points=[0, 0.5, 1])[0]
    above = integrate.quad(lambda x: (1 - forecast.cdf(x).item()) ** 2, 1.4, 30, points=[2, 4])[0]
    assert metrics.crps([1.4], forecast) == pytest.approx(below + above, rel=1e-5)
    assert metrics.crps([1.4], fit.forecast(1, method="simulate", paths=200_000)) == pytest.approx(
        below + above, rel=0.01
    )
    assert metrics.pit([1.4], forecast).item() == forecast.cdf(1.4).item()


def test_directional_table_matches_scipy():
    actual = noise(200)
    forecast = actual + 3 * noise(200, 1)
    right, wrong = metrics.directional(actual, forecast), metrics.directional(actual, -forecast)
    expected = stats.chi2_contingency(right.table, correction=False)
    assert (right.statistic, right.pvalue) == pytest.approx(expected[:2])
    assert right.table.loc["up", "down"] == np.sum((actual > 0) & (forecast <= 0))
    assert wrong.statistic == right.statistic
    assert (right.direction, wrong.direction) == ("better", "worse")
    assert right.hit_rate == pytest.approx(1 - wrong.hit_rate)


@pytest.mark.parametrize("n", [20, 100, 2000])
def test_kolmogorov_smirnov_matches_scipy(n):
    shares = np.random.default_rng(n).random(n) ** (1 + 2 / np.sqrt(n))
    own, expected = metrics.pit_test(shares), stats.kstest(shares, "uniform")
    assert own.statistic == pytest.approx(expected.statistic)
    assert own.pvalue == pytest.approx(expected.pvalue, abs=0.01)


def test_breach_tests_match_likelihood_ratios():
    breaches = np.repeat(np.random.default_rng(0).random(300) < 0.04, 2)

    def loglik(events, chance=None):
        return stats.bernoulli.logpmf(events, events.mean() if chance is None else chance).sum()

    rate = 2 * (loglik(breaches) - loglik(breaches, 0.05))
    later = breaches[1:]
    clustering = 2 * (loglik(later[breaches[:-1]]) + loglik(later[~breaches[:-1]]) - loglik(later))
    arguments = -2.0 * breaches, 1.0, 0.95
    assert metrics.kupiec(*arguments).pvalue == pytest.approx(stats.chi2.sf(rate, 1))
    assert metrics.christoffersen(*arguments, kind="independence").statistic == pytest.approx(
        clustering
    )
    assert metrics.christoffersen(*arguments).pvalue == pytest.approx(
        stats.chi2.sf(rate + clustering, 2)
    )
    assert metrics.christoffersen(np.zeros(100), 1.0).statistic == pytest.approx(
        -200 * np.log(0.99)
    )


def test_one_step_diebold_mariano_is_the_paired_t_test():
    first, second = noise(50) ** 2, 1.5 * noise(50, 1) ** 2
    own = metrics.diebold_mariano(first, second)
    assert (own.statistic, own.pvalue) == pytest.approx(tuple(stats.ttest_rel(first, second)))
    assert metrics.diebold_mariano(first, first, h=3).pvalue == 1


def overlapping(rng, n):
    return np.convolve(rng.standard_normal(n + 2), np.ones(3), "valid") / np.sqrt(3)


VAR = stats.norm.ppf(0.95)
# Each takes a generator and how wrong the forecasts are, from 0 to 1.
TESTS = {
    "directional": lambda rng, wrong: metrics.directional(
        y := rng.standard_normal(200), 0.5 * wrong * y + rng.standard_normal(200)
    ),
    "pit": lambda rng, wrong: metrics.pit_test(
        stats.norm.cdf(overlapping(rng, 600) + 0.4 * wrong), h=3
    ),
    "kupiec": lambda rng, wrong: metrics.kupiec(
        (1 + 0.25 * wrong) * rng.standard_normal(1500), VAR, 0.95
    ),
    "christoffersen": lambda rng, wrong: metrics.christoffersen(
        overlapping(rng, 3000) if wrong else rng.standard_normal(3000), VAR, 0.95
    ),
    "diebold_mariano": lambda rng, wrong: metrics.diebold_mariano(
        overlapping(rng, 300) ** 2, (1 + wrong) * overlapping(rng, 300) ** 2, h=3
    ),
}


@pytest.mark.parametrize("test", TESTS.values(), ids=TESTS)
def test_size_and_power(test):
    rng = np.random.default_rng(0)
    assert np.mean([test(rng, 0).pvalue < 0.05 for _ in range(1500)]) == pytest.approx(
        0.05, abs=0.02
    )
    assert np.mean([test(rng, 1).pvalue < 0.05 for _ in range(200)]) > 0.9
