from functools import partial

import numpy as np
import pytest
from draws import arma, assert_rate, clustered, rejections
from numpy.testing import assert_allclose
from scipy import integrate, stats

import finseries as fs
from finseries import diagnostics
from finseries.diagnostics import adf, kpss, phillips_perron, variance_ratio
from reference import analysis as reference
from samples import log_airline, noise

PRICES = np.log(fs.datasets.wti().dropna()).to_numpy()[-1000:]
TRENDS, FORMS = ["n", "c", "ct"], ["t", "coefficient"]


def critical_values(result):
    return [result.critical_values[size] for size in (0.01, 0.05, 0.1)]


def test_the_nile_statistics_are_those_of_r():
    assert adf(fs.datasets.nile(), 2).statistic == pytest.approx(-3.15882088, abs=1e-8)
    assert kpss(fs.datasets.nile(), 4).statistic == pytest.approx(0.965434908, abs=1e-9)


# From arch 9.0, with its default lags.
@pytest.mark.parametrize(
    ("test", "y", "statistic", "lags"),
    [
        (partial(phillips_perron, trend="n"), PRICES, -0.1326433735, 22),
        (phillips_perron, PRICES, -1.8870745066, 22),
        (partial(phillips_perron, form="coefficient"), PRICES, -7.1592211945, 22),
        (partial(phillips_perron, trend="ct", form="coefficient"), PRICES, -10.4230939486, 22),
        (kpss, fs.datasets.nile(), 0.8691205594, 5),
        (partial(kpss, trend="ct"), fs.datasets.nile(), 0.2375869760, 4),
        (partial(variance_ratio, lags=8), PRICES, -0.8487001500, 8),
        (partial(variance_ratio, lags=8, robust=False), PRICES, -1.1529068541, 8),
    ],
)
def test_statistics_are_those_of_arch(test, y, statistic, lags):
    assert (test(y).statistic, test(y).lags) == (pytest.approx(statistic, abs=1e-9), lags)


@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_adf_matches_separate_regressions(trend, criterion):
    y = arma(1, 700, [0.5], [0.6])[0].cumsum() + 20
    searched = [reference.dickey_fuller(y, lags, trend, 12) for lags in range(13)]
    lags = np.argmin([reference.criterion(criterion, e, len(c)) for c, _, e in searched])
    coefficients, covariance, errors = reference.dickey_fuller(y, lags, trend, lags)
    found = adf(y, trend=trend, max_lags=12, criterion=criterion)
    assert (found.lags, found.nobs) == (lags, len(errors))
    assert found.statistic == pytest.approx(coefficients[0] / np.sqrt(covariance[0, 0]))
    assert found.estimate == pytest.approx(1 + coefficients[0])
    expected = len(errors) * coefficients[0] / (1 - coefficients[1 : lags + 1].sum())
    assert adf(y, lags, trend=trend, form="coefficient").statistic == pytest.approx(expected)


# The t form is MacKinnon's surface as statsmodels 0.15 evaluates it, the other that of arch 9.0.
@pytest.mark.parametrize(
    ("trend", "form", "rows", "expected"),
    [
        ("n", "t", 25, [-2.6610, -1.9551, -1.6089]),
        ("n", "t", 500, [-2.5702, -1.9416, -1.6163]),
        ("c", "t", 25, [-3.7239, -2.9865, -2.6328]),
        ("c", "t", 100, [-3.4975, -2.8909, -2.5824]),
        ("ct", "t", 25, [-4.3750, -3.6035, -3.2382]),
        ("ct", "t", 500, [-3.9770, -3.4193, -3.1322]),
        ("n", "coefficient", 999, [-13.631, -8.013, -5.698]),
        ("c", "coefficient", 999, [-20.506, -14.035, -11.212]),
        ("ct", "coefficient", 999, [-29.125, -21.581, -18.152]),
    ],
)
def test_critical_values_are_the_published_ones(trend, form, rows, expected):
    found = adf(PRICES[: rows + 1], 0, trend=trend, form=form)
    assert_allclose(critical_values(found), expected, rtol=0.0025)


@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize("form", FORMS)
def test_dickey_fuller_pvalues_are_uniform_in_a_short_sample(trend, form):
    walks = np.c_[np.zeros(3000), arma(3000, 13).cumsum(axis=1)]
    results = [adf(y, 0, trend=trend, form=form) for y in walks]
    assert stats.kstest([found.pvalue for found in results], "uniform").pvalue > 0.001
    assert all((r.pvalue < 0.05) == (r.statistic < r.critical_values[0.05]) for r in results)


@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize("form", FORMS)
def test_dickey_fuller_pvalues_keep_their_order_beyond_the_table(trend, form):
    paths = [arma(1, 100, [phi])[0] for phi in np.linspace(-0.6, 1.03, 120)]
    results = sorted((adf(y, 0, trend=trend, form=form) for y in paths), key=lambda r: r.statistic)
    pvalues = np.array([found.pvalue for found in results])
    assert 0 < pvalues[0] < 1e-12
    assert (np.diff(pvalues[pvalues < 1]) > 0).all()
    assert adf(noise(10_000), 0, trend=trend, form=form).pvalue == 0
    assert adf(1.1 ** np.arange(100) + noise(100), 0, trend=trend).pvalue == 1


@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("test", [adf, phillips_perron])
def test_unit_root_tests_have_size_and_power(test, trend, form):
    test = partial(test, trend=trend, form=form)
    assert_rate(rejections(test, arma(600, 1000, [0.3]).cumsum(axis=1)), 0.05)
    assert np.mean(rejections(test, arma(100, 1000, [0.93]))) > 0.95


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_kpss_matches_its_definition_and_has_size_and_power(trend):
    test = partial(kpss, trend=trend)
    assert test(PRICES, 9).statistic == pytest.approx(reference.kpss(PRICES, 9, trend))
    assert_rate(rejections(test, arma(1500, 1000, [0.2])), 0.05)
    assert np.mean(rejections(test, arma(100, 1000).cumsum(axis=1))) > 0.9


def test_kpss_critical_values_are_the_published_ones():
    # Anderson and Darling's points of the Cramer-von Mises law; then arch 9.0's simulated ones.
    assert_allclose(critical_values(kpss(PRICES)), [0.74346, 0.46136, 0.34730], atol=1e-5)
    assert_allclose(critical_values(kpss(PRICES, trend="ct")), [0.2175, 0.1479, 0.1193], atol=3e-4)


@pytest.mark.parametrize(("trend", "degree"), [("c", 0), ("ct", 1)])
def test_kpss_pvalues_match_the_inverted_characteristic_function(trend, degree):
    n = 400
    basis = np.linalg.qr(np.vander(np.arange(n), degree + 1))[0]
    sums = np.tri(n) @ (np.eye(n) - basis @ basis.T) / n
    weights = np.linalg.eigvalsh(sums @ sums.T)

    def imhof(u, x):
        angle = (np.arctan(weights * u).sum() - x * u) / 2
        return np.sin(angle) / u / np.exp(np.log1p((weights * u) ** 2).sum() / 4)

    for phi in (-0.7, 0, 0.5, 0.7):
        found = kpss(arma(1, 200, [phi])[0], 0, trend=trend)
        area = integrate.quad(imhof, 0, 5000, (found.statistic,), limit=2000)[0]
        assert found.pvalue == pytest.approx(0.5 + area / np.pi, abs=2e-4)
    assert 0 < kpss(PRICES, 3, trend=trend).pvalue < 1e-10


def test_the_variance_ratio_has_size_and_power():
    test, walks = partial(variance_ratio, lags=4), clustered(1500, 1000).cumsum(axis=1)
    assert_rate(rejections(test, walks + np.arange(1000)), 0.05)
    assert_rate(rejections(partial(test, trend="n"), walks), 0.05)
    plain = partial(test, robust=False)
    assert_rate(rejections(plain, arma(1500, 1000).cumsum(axis=1)), 0.05)
    assert np.mean(rejections(plain, walks)) > 0.09
    momentum = arma(100, 1000, [0.2]).cumsum(axis=1)
    assert np.mean(rejections(test, momentum)) > 0.95
    ratio = 1 + 2 * sum((1 - k / 4) * 0.2**k for k in range(1, 4))
    assert np.mean([test(y).estimate for y in momentum]) == pytest.approx(ratio, abs=0.02)


def test_differences_are_those_that_kpss_asks_for():
    for y in arma(100, 150, [0.7]):
        rejects = kpss(y, int(3 * np.sqrt(150) / 13)).pvalue < 0.05
        assert diagnostics.differences_needed(y, max_d=1) == rejects
    assert diagnostics.differences_needed(PRICES) == 1
    assert diagnostics.differences_needed(PRICES.cumsum()) == 2
    assert diagnostics.differences_needed(np.ones(30)) == 0


def test_a_strong_season_needs_a_difference():
    assert diagnostics.seasonal_differences_needed(log_airline(), 12) == 1
    assert diagnostics.seasonal_differences_needed(log_airline().diff(12), 12) == 0
    assert diagnostics.seasonal_differences_needed(PRICES, 5) == 0
    assert diagnostics.seasonal_differences_needed(noise(50), 1) == 0
