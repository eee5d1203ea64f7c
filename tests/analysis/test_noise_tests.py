from functools import partial
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from draws import arma, assert_rate, clustered, rejections, with_gaps
from numpy.testing import assert_allclose
from scipy import stats

import finseries as fs
from finseries import diagnostics
from finseries.diagnostics._residuals import residual_tests
from reference import analysis as reference
from samples import noise, oil_returns, read

NOISE = arma(2000, 500)
TRENDING = NOISE[:200] + np.arange(500) / 500
LJUNG_BOX = partial(diagnostics.ljung_box, lags=10)
BOX_PIERCE = partial(diagnostics.box_pierce, lags=10)
MCLEOD_LI = partial(diagnostics.mcleod_li, lags=5)
ORDER_TESTS = [diagnostics.turning_point, diagnostics.difference_sign, diagnostics.rank]


def test_the_portmanteau_statistics_of_lh_are_those_of_r():
    assert LJUNG_BOX(read("lh")).statistic == pytest.approx(25.3509304, abs=1e-7)
    assert BOX_PIERCE(read("lh")).statistic == pytest.approx(23.0948095, abs=1e-7)
    found = LJUNG_BOX(read("lh"), fitted_params=3)
    assert (found.df, found.lags, found.nobs) == (7, 10, 48)
    assert found.pvalue == pytest.approx(stats.chi2.sf(found.statistic, 7))
    assert "no autocorrelation up to lag 10" in repr(found)


def test_tests_of_squares_match_their_definitions():
    y = oil_returns().to_numpy() + 0.01
    for demean, squares in ((False, y**2), (True, (y - y.mean()) ** 2)):
        expected = diagnostics.ljung_box(squares, 5).statistic
        assert MCLEOD_LI(y, demean=demean).statistic == pytest.approx(expected)
        share = reference.r_squared(reference.on_lags(squares, range(1, 6), 5), squares[5:])
        found = diagnostics.arch_lm(y, 5, demean=demean)
        assert_allclose(
            [found.statistic, found.pvalue], [995 * share, stats.chi2.sf(995 * share, 5)]
        )
    fall, before = y[:-1] < 0, y[:-1]
    regression = reference.ols([np.ones(999), fall, fall * before, ~fall * before], y[1:] ** 2)
    expected = 999 * reference.r_squared(regression, y[1:] ** 2)
    assert diagnostics.sign_bias(y).statistic == pytest.approx(expected)


def test_jarque_bera_and_rank_are_those_of_scipy():
    y = noise(300).round(1) + np.arange(300) // 100 / 8
    found = diagnostics.jarque_bera(y)
    assert_allclose([found.statistic, found.pvalue], stats.jarque_bera(y))
    found = diagnostics.rank(y)
    assert found.pvalue == pytest.approx(stats.kendalltau(np.arange(300), y).pvalue)
    assert found.estimate == np.triu(np.sign(y - y[:, None]) + 1, 1).sum() / 2


def test_counts_are_standardised_by_their_exact_moments():
    orders = np.array(list(permutations(range(6))), dtype=float)
    for test in ORDER_TESTS:
        scores = [test(order).statistic for order in orders]
        assert_allclose([np.mean(scores), np.var(scores)], [0, 1], atol=1e-12)
    assert [test([1, 3, 2, 4, 6, 5]).estimate for test in ORDER_TESTS] == [3, 3, 13]


@pytest.mark.parametrize(
    ("test", "alternative"),
    [
        (LJUNG_BOX, arma(200, 500, [0.25])),
        (BOX_PIERCE, arma(200, 500, [0.25])),
        (MCLEOD_LI, clustered(200, 1000)),
        (partial(diagnostics.arch_lm, lags=5), clustered(200, 1000)),
        (diagnostics.sign_bias, clustered(200, 1000, gamma=0.3)),
        (diagnostics.jarque_bera, np.random.default_rng(0).standard_t(5, (200, 500))),
        (diagnostics.turning_point, arma(200, 500, [0.5])),
        (diagnostics.difference_sign, NOISE[:200] + np.arange(500) / 4),
        (diagnostics.rank, TRENDING),
    ],
)
def test_size_and_power(test, alternative):
    assert_rate(rejections(test, NOISE), 0.05)
    assert np.mean(rejections(test, alternative)) > 0.9


@pytest.mark.parametrize("test", [LJUNG_BOX, BOX_PIERCE, MCLEOD_LI])
def test_gaps_keep_size_and_power(test):
    assert_rate(rejections(test, with_gaps(NOISE, 0.3)), 0.05)
    assert np.mean(rejections(test, with_gaps(arma(100, 500, [0.7]), 0.3))) > 0.9


@pytest.mark.parametrize("test", ORDER_TESTS)
def test_ties_keep_the_size(test):
    assert_rate(rejections(test, NOISE > 0.5), 0.05)


def test_lags_without_pairs_cost_their_degrees_of_freedom():
    y = noise(201)
    y[1::2] = np.nan
    found = LJUNG_BOX(y)
    assert found.df == 5
    assert found.statistic == pytest.approx(diagnostics.ljung_box(y[::2], 5).statistic)


def table(residuals, **given):
    usual = {"lags": None, "period": 0, "arma_params": 0, "variance_params": 0, "normal": True}
    return residual_tests(pd.Series(residuals), **(usual | given))


def test_the_residual_table_has_the_right_degrees_of_freedom():
    z = noise(300)
    found = table(np.r_[[np.nan] * 13, z], period=12, arma_params=2, variance_params=3)
    assert list(found["df"].iloc[:4]) == [22, 21, 21, 3]
    assert found.loc["ljung_box", "pvalue"] == diagnostics.ljung_box(z, 24, fitted_params=2).pvalue
    assert found["pvalue"].between(0, 1).all()
    assert set(found.index) - set(table(z, normal=False).index) == {"jarque_bera"}
    assert table(z, arma_params=12).loc["ljung_box", "df"] == 3


def test_the_residual_table_survives_gaps_and_short_or_perfect_fits():
    holed = with_gaps(noise(300), 0.1)
    assert table(holed).loc["ljung_box", "pvalue"] == LJUNG_BOX(holed).pvalue
    assert table(holed)["pvalue"].notna().all()
    assert list(table(noise(5))["pvalue"].isna()) == [0, 0, 1, 1, 0, 0, 0, 0]
    for useless in (np.full(50, np.nan), np.zeros(50)):
        assert table(useless)["pvalue"].isna().all()
        assert table(useless)["null"].str.startswith("not run").all()
    with pytest.raises(fs.InputError, match="lags"):
        table(holed, lags=0)


def test_the_residual_table_keeps_its_size_on_fitted_models():
    def rejected(model, y, **counts):
        return table(model.fit(y).std_residuals, **counts)["pvalue"] < 0.05

    paths = arma(400, 400, [0.7], [0.4])
    found = pd.DataFrame([rejected(fs.ARIMA((1, 0, 1)), y, arma_params=2) for y in paths])
    assert_rate(found.drop(columns=["turning_point", "rank"]), 0.05)
    assert (found.mean() < 0.09).all()
    found = pd.DataFrame([rejected(fs.GARCH(), y, variance_params=2) for y in clustered(400, 1000)])
    assert_rate(found.drop(columns="sign_bias"), 0.05)
    assert (found.mean() < 0.09).all()
