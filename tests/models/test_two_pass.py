"""GARCH estimates through the ARMA form of the squares."""

import numpy as np
import pytest

import finseries as fs
from samples import noise, oil_returns, simulated


def test_it_recovers_the_parameters():
    truth = {"mean": 0.3, "ar1": 0.4, "omega": 0.1, "alpha1": 0.1, "beta1": 0.8}
    mean = fs.ARIMA((1, 0, 0))
    y = simulated(fs.GARCH(mean=mean, fixed=truth), 200_000)
    assert fs.estimators.two_pass(y, mean=mean).to_dict() == pytest.approx(truth, abs=0.015)


def test_it_is_the_arma_fit_of_the_squares():
    y = oil_returns(3000)
    found = fs.estimators.two_pass(y)
    squares = fs.ARIMA((1, 0, 1)).fit((y - y.mean()) ** 2).params
    assert found["beta1"] == pytest.approx(-squares["ma1"], rel=1e-5)
    assert found["alpha1"] == pytest.approx(squares["ar1"] + squares["ma1"], rel=1e-4)
    rescaled = fs.estimators.two_pass(y * 1e6) / [1e6, 1e12, 1, 1]
    np.testing.assert_allclose(rescaled, found, rtol=1e-5)


@pytest.mark.parametrize("mean", ["zero", "constant", fs.ARIMA((0, 1, 1))], ids=repr)
@pytest.mark.parametrize("orders", [(1, 0), (1, 1), (1, 2), (3, 1)])
def test_the_estimates_are_a_valid_model_even_for_noise_with_gaps(mean, orders):
    y = np.array(noise(400))
    y[[7, 200]] = np.nan
    params = fs.estimators.two_pass(y, *orders, mean=mean)
    assert fs.GARCH(*orders, mean=mean, fixed=params).fit(y).persistence < 1


@pytest.mark.parametrize(
    ("y", "p", "message"), [([1.0] * 50, 1, "constant"), (noise(50), 0, "p "), ([1, 2], 1, "2")]
)
def test_bad_input(y, p, message):
    with pytest.raises(fs.InputError, match=message):
        fs.estimators.two_pass(y, p)
