"""Intervals cover as often as they claim, on data simulated from the model."""

import dataclasses

import numpy as np
import pytest

import finseries as fs

REPLICATIONS = 600
MODELS = [
    fs.ARIMA((1, 0, 1), fixed={"mean": 1, "ar1": 0.6, "ma1": 0.3, "sigma2": 2}),
    fs.ARIMA((0, 1, 1), (0, 1, 1, 4), fixed={"ma1": -0.4, "sma1": -0.6, "sigma2": 1}),
    fs.GARCH(fixed={"mean": 0, "omega": 0.1, "alpha1": 0.15, "beta1": 0.75}),
    fs.GJR(
        dist="t",
        fixed={"mean": 0, "omega": 0.1, "alpha1": 0.1, "gamma1": 0.15, "beta1": 0.7, "nu": 6},
    ),
    fs.EGARCH(fixed={"mean": 0, "omega": 0, "alpha1": 0.3, "gamma1": -0.1, "beta1": 0.9}),
]


def assert_covers(hits, level):
    margin = 3.5 * np.sqrt(level * (1 - level) / REPLICATIONS)
    np.testing.assert_allclose(np.mean(hits, axis=0), level, atol=margin)


@pytest.mark.parametrize("truth", MODELS, ids=repr)
def test_parameter_and_forecast_intervals(truth):
    model, values = dataclasses.replace(truth, fixed=None), np.array(list(truth.fixed.values()))
    parameters, steps, sums = [], [], []
    for path in truth.simulate(3005, paths=REPLICATIONS, seed=0).to_numpy().T:
        fit, future = model.fit(path[:-5]), path[-5:]
        lower, upper = fit.conf_int(0.95).to_numpy().T
        parameters.append((lower < values) & (values < upper))
        forecast = fit.forecast(5, paths=2000)
        lower, upper = forecast.interval(0.8).to_numpy().T
        steps.append((lower < future) & (future < upper))
        sums.append(future.cumsum() > -forecast.cumulative().value_at_risk(0.95).to_numpy())
    assert_covers(parameters, 0.95)
    assert_covers(steps, 0.8)
    assert_covers(sums, 0.95)
