"""ARIMA with missing values and regressors, against dense Gaussian conditioning."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

import finseries as fs
from checks import assert_optimum_and_covariances
from reference.arima import Conditioned
from samples import log_airline, noise, read, simulated

N, H = 70, 9
MODELS = [
    fs.ARIMA(
        order, seasonal, constant=bool({"mean", "drift"} & {*held}), fixed=held | {"sigma2": 2}
    )
    for order, seasonal, held in [
        ((0, 0, 0), None, {"mean": 1}),
        ((2, 0, 1), None, {"mean": 1, "ar1": 0.9, "ar2": -0.4, "ma1": 0.5}),
        ((1, 0, 0), None, {"ar1": 0.999}),
        ((0, 0, 1), None, {"ma1": -1}),
        ((0, 0, 2), None, {"ma1": -2, "ma2": 1}),
        ((0, 1, 0), None, {"drift": 0.3}),
        ((0, 1, 1), None, {"ma1": -1}),
        ((1, 2, 1), None, {"ar1": 0.4, "ma1": -0.7}),
        ((1, 0, 0), (1, 0, 1, 4), {"mean": -2, "ar1": 0.3, "sar1": 0.7, "sma1": 0.4}),
        ((1, 0, 0), (0, 1, 1, 4), {"drift": 0.2, "ar1": 0.6, "sma1": -0.5}),
        ((0, 1, 1), (0, 1, 1, 4), {"ma1": -0.4, "sma1": -1}),
        ((1, 1, 0), (1, 1, 0, 7), {"ar1": -0.3, "sar1": 0.4}),
        ((0, 0, 1), (0, 2, 0, 3), {"ma1": 0.5}),
    ]
]
PATTERNS = {
    "none": [],
    "second": [1],
    "first values": [1, 2, 3, 5, 6, 9],
    "one season for long": range(2, 50, 4),
    "long run": range(20, 55),
    "long run at the start": range(1, 30),
    "near the end": [N - 6, N - 3, N - 2],
    "scattered": 1 + np.flatnonzero(np.random.default_rng(1).random(N - 2) < 0.15),
    "most": 1 + np.flatnonzero(np.random.default_rng(2).random(N - 2) < 0.6),
}


def with_gaps(y, positions):
    y = np.array(y, dtype=float)
    y[list(positions)] = np.nan
    return y


def regressors(n):
    return pd.DataFrame({"price": noise(n, 5).cumsum(), "promotion": 1.0 * (noise(n, 6) > 0.5)})


def assert_matches_conditioning(model, y, exog=None):
    n, gaps = len(y), np.isnan(y).sum()
    past, future = (None, None) if exog is None else (exog.iloc[:n], exog.iloc[n:])
    fit = model.fit(y, past)
    extended = np.append(y, np.full(H, np.nan))
    law = Conditioned(extended, dict(fit.params), model.order, model.seasonal_order, exog)

    assert fit.nobs == len(law.terms)
    assert fit.loglik == pytest.approx(law.loglik_terms().sum(), rel=1e-7)
    errors, deviations = law.innovations()
    assert list(fit.residuals.dropna().index) == law.terms
    np.testing.assert_allclose(fit.residuals[law.terms], errors, atol=1e-6)
    np.testing.assert_allclose(fit.volatility[law.terms], deviations, rtol=1e-7)

    mean, covariance = law.missing()
    filled, forecast = fit.interpolate(), fit.forecast(H, exog=future)
    assert list(filled.index) == list(np.flatnonzero(np.isnan(y)))
    np.testing.assert_allclose(filled["estimate"], mean[:gaps], atol=1e-6)
    np.testing.assert_allclose(filled["std_error"] ** 2, np.diag(covariance)[:gaps], rtol=1e-6)
    np.testing.assert_allclose(forecast.mean, mean[gaps:], atol=1e-6)
    np.testing.assert_allclose(forecast.variance, np.diag(covariance)[gaps:], rtol=1e-6)
    summed = np.diag(covariance[gaps:, gaps:].cumsum(axis=0).cumsum(axis=1))
    np.testing.assert_allclose(forecast.cumulative().variance, summed, rtol=1e-6)


@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_gaps_match_conditioning(model, pattern):
    assert_matches_conditioning(model, with_gaps(5 + simulated(model, N), PATTERNS[pattern]))


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_regressors_with_random_gaps_match_conditioning(model):
    rng = np.random.default_rng(MODELS.index(model))
    held = dataclasses.replace(model, fixed={**model.fixed, "price": -1.5, "promotion": 2})
    for share in (0, 0.05, 0.2, 0.4):
        y = with_gaps(simulated(model, N), 1 + np.flatnonzero(rng.random(N - 2) < share))
        assert_matches_conditioning(held, y, regressors(N + H))


def test_gap_after_the_filter_has_settled():
    model = fs.ARIMA((1, 1, 1), fixed={"ar1": 0.5, "ma1": 0.3, "sigma2": 1})
    assert_matches_conditioning(model, with_gaps(simulated(model, 300), [100, 101, 220, 298]))


@pytest.mark.parametrize("model", [MODELS[1], MODELS[7], MODELS[10]], ids=repr)
def test_simulated_paths_carry_the_uncertainty_of_late_gaps(model):
    fit = model.fit(with_gaps(simulated(model, N), PATTERNS["near the end"]))
    exact, paths = fit.forecast(5), fit.simulate(5, paths=50_000, seed=0)
    assert (abs(paths.mean(axis=1) - exact.mean) < 0.02 * exact.std).all()
    np.testing.assert_allclose(paths.std(axis=1), exact.std, rtol=0.015)
    np.testing.assert_allclose(paths.cumsum().std(axis=1), exact.cumulative().std, rtol=0.015)


@pytest.mark.parametrize("pattern", ["first values", "one season for long", "most"])
@pytest.mark.parametrize("model", [MODELS[1], MODELS[9], MODELS[11]], ids=repr)
def test_updating_through_gaps_equals_filtering(model, pattern):
    y = with_gaps(simulated(model, N), PATTERNS[pattern])
    cut = 1 + np.flatnonzero(~np.isnan(y[:56]))[-1]
    whole, updated = model.fit(y), model.fit(y[:cut]).update(y[cut:])
    assert updated.loglik == pytest.approx(whole.loglik, rel=1e-9)
    pd.testing.assert_frame_equal(updated.forecast(H).to_frame(), whole.forecast(H).to_frame())
    pd.testing.assert_frame_equal(updated.interpolate(), whole.interpolate())


@pytest.mark.parametrize("with_regressors", [False, True])
@pytest.mark.parametrize(
    ("model", "data", "gaps"),
    [
        (fs.ARIMA((1, 0, 1)), lambda: read("lh"), []),
        (fs.ARIMA((1, 0, 0)), lambda: read("presidents")[1:], []),
        (fs.ARIMA((2, 0, 1)), lambda: np.log(fs.datasets.lynx()), [1, *range(40, 52), 112]),
        (fs.ARIMA((0, 1, 1), constant=True), fs.datasets.nile, [1, 2, 30, 31, 98]),
        (fs.ARIMA((0, 1, 1), (0, 1, 1, 12)), lambda: log_airline()[:96], [3, 7, 15, 60, 94]),
    ],
    ids=lambda value: repr(value) if isinstance(value, fs.Model) else "",
)
def test_estimates_and_covariances_match_numerical_derivatives(model, data, gaps, with_regressors):
    y = with_gaps(data(), gaps)
    exog = regressors(len(y)) if with_regressors else None
    assert_optimum_and_covariances(
        model.fit(y, exog),
        lambda p: Conditioned(y, p, model.order, model.seasonal_order, exog).loglik_terms(),
    )


def test_regressors_may_be_missing_only_where_the_series_is():
    y, exog = pd.Series(with_gaps(noise(60).cumsum(), [10, 30])), regressors(60)
    model = fs.ARIMA((1, 1, 0))
    complete = model.fit(y, exog)
    for partial in (exog.drop([10, 30]), exog.mask(y.isna(), axis=0)):
        fit = model.fit(y, partial)
        np.testing.assert_allclose(fit.params, complete.params, rtol=1e-6)
        assert fit.interpolate()["estimate"].isna().all()
    with pytest.raises(fs.InputError, match="11"):
        model.fit(y, exog.drop([11]))


def test_a_season_that_is_never_observed_gets_no_confident_forecast():
    y = with_gaps(noise(41), range(2, 41, 4))
    with pytest.raises(fs.InputError, match=r"missing|observed"):
        fs.ARIMA((0, 0, 0), (0, 1, 0, 4)).fit(y).forecast(4)


@pytest.mark.parametrize(
    ("order", "column"),
    [
        ((1, 0, 0), np.ones(60)),
        ((1, 0, 0), 2 * regressors(60)["price"]),
        ((1, 1, 0), 3 + regressors(60)["price"]),
        ((0, 2, 1), np.arange(60.0)),
        ((1, 0, 0), np.eye(60)[10]),
    ],
)
def test_regressors_that_tell_nothing_are_named(order, column):
    with pytest.raises(fs.InputError, match="useless"):
        fs.ARIMA(order).fit(with_gaps(noise(60), [10]), regressors(60).assign(useless=column))


def test_forecast_needs_the_future_regressors():
    fit = fs.ARIMA((1, 0, 0)).fit(noise(60), regressors(60))
    with pytest.raises(fs.InputError, match="exog"):
        fit.forecast(3)
    with pytest.raises(fs.InputError, match="promotion"):
        fit.forecast(3, exog=regressors(63)[["price"]].iloc[60:])
