import numpy as np
import pytest
from draws import arma, assert_rate
from numpy.testing import assert_allclose
from scipy import linalg, stats

import finseries as fs
from finseries import estimators
from reference import analysis as reference
from samples import log_airline

Y = arma(1, 400, [0.5, -0.3], [0.4])[0] + 10


def test_the_lynx_yule_walker_estimate_is_that_of_r():
    estimate = estimators.yule_walker(np.log10(fs.datasets.lynx()), 2)
    assert_allclose(estimate.params[["ar1", "ar2"]], [1.35043761, -0.72003089], atol=1e-8)


def test_yule_walker_matches_the_dense_equations():
    acvf, estimate = reference.covariances(Y, Y, 5), estimators.yule_walker(Y, 5)
    ar = reference.predictor(acvf, 5)
    sigma2 = acvf[0] - ar @ acvf[1:]
    assert_allclose(estimate.params, [Y.mean(), *ar, sigma2])
    variances = sigma2 * np.diag(linalg.inv(linalg.toeplitz(acvf[:5]))) / len(Y)
    assert_allclose(estimate.std_errors.iloc[1:-1], np.sqrt(variances))
    assert_allclose(fs.theory.acvf(estimate.process, 5), acvf)


@pytest.mark.parametrize("criterion", ["aic", "aicc", "bic"])
def test_least_squares_compares_orders_on_the_same_rows(criterion):
    estimate = estimators.ar_least_squares(Y, max_order=9, criterion=criterion)
    residuals = [reference.on_lags(Y, range(1, p + 1), 9)[2] for p in range(10)]
    criteria = [reference.criterion(criterion, e, p + 1) for p, e in enumerate(residuals)]
    assert_allclose(estimate.criteria, criteria)
    p = np.argmin(criteria)
    assert (estimate.order, estimate.nobs) == ((p, 0), len(Y) - p)

    (intercept, *ar), covariance, errors = reference.on_lags(Y, range(1, p + 1), p)
    gain = 1 / (1 - sum(ar))
    assert_allclose(
        estimate.params, [intercept * gain, *ar, errors @ errors / (len(Y) - 2 * p - 1)]
    )
    slopes = np.r_[gain, [intercept * gain**2] * p]
    variances = [slopes @ covariance @ slopes, *np.diag(covariance)[1:]]
    assert_allclose(estimate.std_errors.iloc[:-1], np.sqrt(variances))


@pytest.mark.parametrize("estimator", [estimators.yule_walker, estimators.ar_least_squares])
def test_intervals_cover_and_bic_finds_the_order(estimator):
    paths, truth = arma(500, 1000, [0.5, -0.3]), np.array([0, 0.5, -0.3, 1])
    intervals = np.array([estimator(y, 2).conf_int(0.9) for y in paths])
    assert_rate((intervals[..., 0] < truth) & (truth < intervals[..., 1]), 0.9)
    assert np.mean([estimator(y, criterion="bic").order == (2, 0) for y in paths[:200]]) > 0.95


def test_an_exact_recurrence_gets_its_own_order():
    estimate = estimators.ar_least_squares(np.sin(0.7 * np.arange(200)) + 4)
    assert_allclose(estimate.params, [4, 2 * np.cos(0.7), -1, 0], atol=1e-12)


@pytest.mark.parametrize(("p", "q"), [(2, 1), (0, 2)])
def test_hannan_rissanen_matches_its_two_regressions(p, q):
    estimate = estimators.hannan_rissanen(Y, p, q, long_order=15)
    assert_allclose(estimate.params, [Y.mean(), *reference.hannan_rissanen(Y, p, q, 15)])
    assert estimate.order == (p, q)


def test_hannan_rissanen_is_consistent():
    estimate = estimators.hannan_rissanen(arma(1, 100_000, [0.7], [0.5])[0], 1, 1)
    assert_allclose(estimate.params[["ar1", "ma1", "sigma2"]], [0.7, 0.5, 1], atol=0.015)


def test_direct_forecasts_have_a_regression_for_each_step():
    found = estimators.direct_forecast(Y, 4, 3, level=[0.8, 0.975])
    for h, row in enumerate(found.itertuples(index=False), 1):
        coefficients, _, errors = reference.on_lags(Y, range(h, h + 3), h + 2)
        mean, std = coefficients @ [1, *Y[:-4:-1]], np.sqrt(errors @ errors / (len(errors) - 4))
        ends = [*stats.norm.interval(0.8, mean, std), *stats.norm.interval(0.975, mean, std)]
        assert_allclose(row, [mean, std, *ends])


def test_direct_forecasts_look_like_those_of_a_fit():
    y, level = log_airline(), [0.8, 0.975]
    usual = fs.ARIMA((1, 0, 0)).fit(y).forecast(6).to_frame(level)
    found = estimators.direct_forecast(y, 6, level=level)
    assert found.index.equals(usual.index)
    assert list(found) == list(usual)


def test_direct_intervals_cover():
    paths = arma(500, 603, [0.6], [0.5])
    found = np.array([estimators.direct_forecast(y[:-3], 3, 4) for y in paths])
    assert_rate((found[..., 2] < paths[:, -3:]) & (paths[:, -3:] < found[..., 3]), 0.95)
