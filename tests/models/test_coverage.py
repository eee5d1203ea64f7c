"""Intervals cover as often as they claim, on data simulated from the model."""

import dataclasses

import numpy as np
import pytest

import finseries as fs
from checks import assert_covers
from samples import BILINEAR, LOCAL_LEVEL, LONG_MEMORY, MARKOV, SEASONAL_TREND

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
SLOWER_MODELS = [
    fs.ARIMA(
        (1, 0, 0), dist="skewt", fixed={"mean": 1, "ar1": 0.6, "sigma2": 2, "nu": 6, "skew": -0.3}
    ),
    fs.ARIMA((1, 0, 0), transform="log", fixed={"mean": 1, "ar1": 0.6, "sigma2": 0.2}),
    fs.IGARCH(dist="ged", fixed={"mean": 0, "omega": 0.1, "alpha1": 0.2, "beta1": 0.8, "nu": 1.5}),
    fs.APARCH(
        fixed={"mean": 0, "omega": 0.1, "alpha1": 0.2, "gamma1": 0.3, "beta1": 0.7, "delta": 1.5}
    ),
    fs.FIGARCH(0, 1, fixed={"mean": 0, "omega": 0.1, "beta1": 0.25, "d": 0.45}),
    fs.GARCH(
        in_mean="std", fixed={"mean": 0, "premium": 0.3, "omega": 0.1, "alpha1": 0.2, "beta1": 0.7}
    ),
    MARKOV,
    BILINEAR,
    LOCAL_LEVEL,
    SEASONAL_TREND,
    dataclasses.replace(LONG_MEMORY, method="whittle"),
]


@pytest.mark.parametrize(
    ("truth", "replications", "gaps"),
    [
        *[(model, REPLICATIONS, []) for model in MODELS],
        *[(model, 150, []) for model in SLOWER_MODELS],
        *[(model, 150, [2, *range(50, 2990, 97), 2997, 2998]) for model in (MODELS[0], MODELS[2])],
    ],
    ids=lambda value: repr(value) if isinstance(value, fs.Model) else "",
)
def test_parameter_and_forecast_intervals(truth, replications, gaps):
    model, values = dataclasses.replace(truth, fixed=None), np.array(list(truth.fixed.values()))
    parameters, steps, sums = [], [], []
    for path in truth.simulate(3005, paths=replications, seed=0).to_numpy(copy=True).T:
        path[gaps] = np.nan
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
