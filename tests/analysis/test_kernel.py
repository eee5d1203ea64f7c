import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats

import finseries as fs
from reference import kernel as reference

regression = fs.kernel.regression
KERNELS, METHODS = ["gaussian", "epanechnikov"], ["local_linear", "nadaraya_watson"]
every_form = pytest.mark.parametrize(("kernel", "method"), [*itertools.product(KERNELS, METHODS)])


def sample(n, regressors=1, seed=0):
    random = np.random.default_rng(seed)
    x = random.uniform(-2, 2, (n, regressors))
    return x, np.sin(2 * x[:, 0]) + 0.3 * x[:, -1] ** 2 + 0.3 * random.standard_normal(n)


def lynx(lags):
    y = np.log10(fs.datasets.lynx().to_numpy())
    return np.column_stack([y[lags - lag : -lag] for lag in range(1, lags + 1)]), y[lags:]


@every_form
@pytest.mark.parametrize("bandwidth", [[0.2], [5.0], [0.8, 1.2], [1.5, 2, 2.5], [2, 3, 4, 3, 2]])
def test_against_least_squares_at_each_point(kernel, method, bandwidth):
    (x, y), points = sample(203, len(bandwidth)), sample(20, len(bandwidth), seed=1)[0]
    shares, form = np.arange(203) % 3, (bandwidth, kernel, method)
    fit = regression(x, y, method=method, kernel=kernel, bandwidth=bandwidth, weights=shares)
    assert_allclose(fit.fitted, reference.estimates(x, y, x, *form), atol=1e-11)
    assert_allclose(fit.fitted + fit.residuals, y, atol=1e-14)
    assert_allclose(fit.predict(points), reference.estimates(x, y, points, *form), atol=1e-11)
    slopes = reference.table(fit.derivative(points))
    assert_allclose(slopes, reference.slopes(x, y, points, *form), atol=1e-7)
    assert_allclose(fit.cv_score, reference.cv_score(x, y, *form, shares=shares), rtol=1e-11)
    assert f"effective parameters {reference.leverages(x, *form).sum():.1f}" in repr(fit)


@every_form
@pytest.mark.parametrize("bandwidth", [0.03, 0.5])
@pytest.mark.parametrize("decimals", [2, 15])
def test_stand_ins_lose_no_accuracy_on_long_data_or_ties(kernel, method, bandwidth, decimals):
    x, y = sample(30_000)
    x, points = x.round(decimals), np.linspace(-1.9991, 1.9991, 15)
    fit = regression(x, y, method=method, kernel=kernel, bandwidth=bandwidth)
    form = bandwidth, kernel, method
    assert_allclose(fit.predict(points), reference.estimates(x, y, points, *form), atol=1e-11)
    assert_allclose(fit.fitted[:15], reference.estimates(x, y, x[:15], *form), atol=1e-11)


# From statsmodels 0.15, KernelReg on log10 lynx and its lags: `fit` and `cv_loo`.
@pytest.mark.parametrize(
    ("method", "lags", "estimates", "score"),
    [
        ("local_linear", 1, [2.159764913898, 3.029584036448, 3.35312925731], 0.121892888614),
        ("local_linear", 2, [2.155861720677, 3.252992775765, 3.346886465086], 0.048651741692),
        ("nadaraya_watson", 1, [2.210662621756, 3.026778823883, 3.327899139728], 0.123610927143),
        ("nadaraya_watson", 2, [2.363141608846, 3.137500476331, 3.294319799745], 0.097567527937),
    ],
)
def test_statsmodels_values(method, lags, estimates, score):
    fit = regression(*lynx(lags), method=method, bandwidth=0.2 if lags == 1 else [0.3, 0.4])
    points = np.array([[2, 2.2], [3, 2.7], [3.5, 3.4]])[:, :lags]
    assert_allclose(fit.predict(points), estimates, rtol=1e-11)
    assert_allclose(fit.cv_score, score, rtol=1e-10)
    if (method, lags) == ("local_linear", 1):
        assert_allclose(fit.derivative(points), [0.962482951792, 0.957238418467, 0.586254452355])


# The same, with bw="cv_ls".
@pytest.mark.parametrize(
    ("method", "bandwidth", "score"),
    [
        ("local_linear", [2.288342601459], 0.118884850773),
        ("nadaraya_watson", [0.167829654494], 0.123448882016),
        ("nadaraya_watson", [0.069539965678, 0.173406587526], 0.056879392776),
    ],
)
def test_statsmodels_bandwidths(method, bandwidth, score):
    fit = regression(*lynx(len(bandwidth)), method=method)
    assert_allclose(fit.bandwidth, bandwidth, rtol=1e-3)
    assert fit.cv_score <= score + 1e-12


@pytest.mark.parametrize("method", METHODS)
def test_weighted_cross_validation_finds_the_least_score(method):
    x, y = sample(120)
    shares = x[:, 0] > 0

    def score(h):
        return reference.cv_score(x, y, h, "gaussian", method, shares=shares)

    best = optimize.minimize_scalar(score, bounds=(0.05, 0.6), method="bounded")
    assert_allclose(regression(x, y, method=method, weights=shares).bandwidth, best.x, rtol=1e-3)
    assert abs(regression(x, y, method=method).bandwidth / best.x - 1) > 0.02


def test_cross_validation_smooths_away_a_regressor_that_does_not_matter():
    x, y = sample(400)
    fit = regression({"signal": x[:, 0], "noise": sample(400, seed=1)[0][:, 0]}, y)
    assert fit.bandwidth["signal"] < 0.3
    assert fit.bandwidth["noise"] > 1


def test_cross_validation_reaches_far_below_the_normal_reference():
    x, y = sample(2000)
    assert regression(x, np.sin(60 * x[:, 0]) + 0.1 * y).bandwidth < 0.01
    usual, x[0] = regression(x, y).bandwidth, 1e5
    assert_allclose(regression(x, y, weights=x < 3).bandwidth, usual, rtol=0.05)


def test_a_search_on_a_subsample_is_nearly_as_good():
    x, y = sample(8000, 2)
    fit = regression(x, y, kernel="epanechnikov")
    for factors in ([0.7, 1], [1.4, 1], [1, 0.7], [1, 1.4]):
        other = regression(x, y, kernel="epanechnikov", bandwidth=fit.bandwidth * factors)
        assert fit.cv_score < 1.002 * other.cv_score


@pytest.mark.parametrize(("kernel", "factor"), [("gaussian", 1.06), ("epanechnikov", 2.34)])
@pytest.mark.parametrize("d", [1, 3])
def test_normal_reference(kernel, factor, d):
    x, y = sample(100, d)
    found = regression(x, y, kernel=kernel, bandwidth="normal_reference").bandwidth
    assert_allclose(found, factor * x.std(axis=0, ddof=1) * 100 ** (-1 / (4 + d)))


@every_form
def test_plug_in_approaches_the_best_bandwidth_in_theory(kernel, method):
    random, n, edge = np.random.default_rng(0), 20_000, stats.norm.ppf(0.95)
    x = random.standard_normal(n)
    y = np.sin(2 * x) + 0.3 * random.standard_normal(n)

    def squared_bias(u):
        pull = 4 * u * np.cos(2 * u) if method == "nadaraya_watson" else 0
        return (4 * np.sin(2 * u) + pull) ** 2 * stats.norm.pdf(u)

    constant = 1 / (2 * np.sqrt(np.pi)) if kernel == "gaussian" else 15
    best = (constant * 0.09 * 2 * edge / (n * integrate.quad(squared_bias, -edge, edge)[0])) ** 0.2
    found = regression(x, y, method=method, kernel=kernel, bandwidth="plug_in").bandwidth
    assert_allclose(found, best, rtol=0.03)


def test_plug_in_with_several_regressors():
    x, y = sample(20_000, 3)
    widths = regression(x, y, bandwidth="plug_in").bandwidth.to_numpy()
    # Each adds the same bias, and the middle one has no curvature at all.
    curvature = np.sqrt(16 * (0.5 - np.sin(7.2) / 14.4))
    assert_allclose(widths[2] / widths[0], np.sqrt(curvature / 0.6), rtol=0.05)
    assert_allclose(widths[1], 3.6 / (2 * np.sqrt(np.pi)), rtol=0.02)
    assert regression(np.c_[x[:, 0], x[:, 0] ** 2], y, bandwidth="plug_in").bandwidth.min() < 0.2


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("rule", ["cv", "plug_in", "normal_reference"])
def test_a_plane_and_a_constant_are_reproduced(kernel, rule):
    x, _ = sample(100, 2)
    fit = regression(x, 1 + x @ [2, -3], kernel=kernel, bandwidth=rule)
    assert_allclose(fit.residuals, 0, atol=1e-11)
    assert_allclose(fit.derivative([0.1, 0.2]), [[2, -3]])
    assert_allclose(regression(x, np.full(100, 7), kernel=kernel, bandwidth=rule).fitted, 7)


@every_form
def test_where_no_observation_is_near(kernel, method):
    x, y, reach = [0, 0.5, 1, 100], [1, 2, 3, 10], 4.99 if kernel == "gaussian" else 0.99
    fit = regression(x, y, method=method, kernel=kernel, bandwidth=1)
    points = [50, 100 + reach, 100.02 + reach, 1e300]
    assert_allclose(fit.predict(points), [np.nan, 10, np.nan, np.nan])
    slope = np.nan if method == "local_linear" else 0
    assert_allclose(fit.derivative(points), [np.nan, slope, np.nan, np.nan], atol=1e-12)
    assert_allclose(fit.fitted[3], 10)
    alone = regression(x, y, method=method, kernel=kernel, bandwidth=1, weights=[0, 0, 0, 1])
    assert_allclose(alone.cv_score, (10 - fit.fitted[2]) ** 2)


def test_a_regressor_that_is_locally_constant_has_no_slope():
    x, y = sample(200)
    group = np.arange(200) % 2
    fit = regression(np.c_[group, x], y, kernel="epanechnikov", bandwidth=0.5)
    alone = regression(x[group == 1], y[group == 1], kernel="epanechnikov", bandwidth=0.5)
    assert_allclose(fit.fitted[group == 1], alone.fitted)
    assert_allclose(fit.derivative([1, 0.3]), [[np.nan, alone.derivative(0.3)[0]]])


@pytest.mark.parametrize("rule", ["cv", "plug_in", "normal_reference"])
@pytest.mark.parametrize("d", [1, 2])
@every_form
def test_units_level_and_order_do_not_matter(kernel, method, rule, d):
    (x, y), options = sample(150, d), {"method": method, "kernel": kernel, "bandwidth": rule}
    fit, units = regression(x, y, **options), np.array([1e-8, 1e8])[:d]
    scaled = regression(x[::-1] * units, y[::-1] * 1e8, **options)
    assert_allclose(scaled.bandwidth / units, fit.bandwidth, rtol=1e-6)
    assert_allclose(scaled.fitted[::-1] / 1e8, fit.fitted, atol=1e-6)
    assert_allclose(regression(x + 1e9, y + 1e9, **options).residuals, fit.residuals, atol=1e-3)
