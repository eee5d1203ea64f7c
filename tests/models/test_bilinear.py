import warnings

import numpy as np
import pytest

import finseries as fs
from checks import assert_optimum_and_covariances, assert_recovers
from reference import nonlinear
from samples import BILINEAR, held, noise, simulated


@pytest.mark.parametrize(
    "model",
    [
        fs.Bilinear(),
        fs.Bilinear((1, 1, 1, 1)),
        fs.Bilinear((0, 2, 2, 1)),
        fs.Bilinear((2, 1, 1, 2), fixed={"ma1": 0.2, "beta[1,2]": 0.02, "ar2": 0}),
    ],
    ids=repr,
)
def test_likelihood_and_covariances(model):
    y = simulated(BILINEAR, 200)
    assert_optimum_and_covariances(
        model.fit(y), lambda params: nonlinear.bilinear_terms(params, y, model.order)
    )


@pytest.mark.parametrize(
    "truth", [BILINEAR, held(fs.Bilinear, [0, 0, 0.4, 1], (0, 0, 2, 1))], ids=repr
)
def test_recovery(truth):
    assert_recovers(fs.Bilinear(truth.order).fit(simulated(truth, 20_000)), truth.fixed)


def test_forecasts_reach_the_known_mean():
    truth = held(fs.Bilinear, [0.3, 0.4, 0.25, 2], (1, 0, 1, 1))
    mean = truth.fit(simulated(truth, 100)).forecast(30, paths=200_000).mean
    assert mean.iloc[-1] == pytest.approx((0.3 + 0.25 * 2) / (1 - 0.4), abs=0.02)


@pytest.mark.parametrize("seed", range(10))
def test_estimates_are_invertible_where_the_truth_is_not(seed):
    y = simulated(held(fs.Bilinear, [0, 1.3, 1], (0, 0, 1, 1)), 60, seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fs.ConvergenceWarning)
        fit = fs.Bilinear((0, 0, 1, 1)).fit(y)
    assert np.log(abs(fit.params["beta[1,1]"] * y[:-1])).sum() < 0
    assert fit.loglik >= fs.ARIMA((0, 0, 0)).fit(y[1:]).loglik


def test_mistakes():
    with pytest.raises(fs.InputError, match="non-invertible"):
        fs.Bilinear(fixed={"beta[1,1]": 5}).fit(noise(100))
    with pytest.raises(fs.InputError, match="ARIMA"):
        fs.Bilinear((1, 1, 0, 1))
    with pytest.raises(fs.InputError, match="overflow"):
        BILINEAR.fit(simulated(BILINEAR, 100)).update(1e3 + noise(100))


@pytest.mark.parametrize("order", [(1, 0, 1, 1), (1, 1, 1, 2)])
@pytest.mark.parametrize("seed", range(10))
def test_a_narrow_optimum_is_found(seed, order):
    truth = held(fs.Bilinear, [0, 0.4, 0.45, 1], (1, 0, 1, 1))
    y = simulated(truth, 500, seed)
    assert fs.Bilinear(order).fit(y).loglik > truth.fit(y).loglik
