import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import finseries as fs
from checks import assert_optimum_and_covariances
from reference import arima as reference
from samples import log_airline, noise, read, simulated


def from_reflections(reflections):
    coefficients = np.array([])
    for reflection in reflections:
        coefficients = np.append(coefficients - reflection * coefficients[::-1], reflection)
    return coefficients


@st.composite
def held_models(draw):
    params, counts = {"sigma2": draw(st.floats(0.1, 10))}, []
    for stem, most, sign in [("ar", 3, 1), ("ma", 3, -1), ("sar", 2, 1), ("sma", 2, -1)]:
        values = sign * from_reflections(draw(st.lists(st.floats(-0.9, 0.9), max_size=most)))
        params |= {f"{stem}{i + 1}": value for i, value in enumerate(values)}
        counts.append(len(values))
    d, seasonal_d = draw(st.integers(0, 2)), draw(st.integers(0, 1))
    constant = d + seasonal_d < 2 and draw(st.booleans())
    if constant:
        params["drift" if d + seasonal_d else "mean"] = draw(st.floats(-2, 2))
    seasonal = (counts[2], seasonal_d, counts[3], draw(st.sampled_from([2, 4, 7])))
    return fs.ARIMA((counts[0], d, counts[1]), seasonal, constant=constant, fixed=params)


def assert_matches_dense_algebra(model, y, h=12):
    fit = model.fit(y)
    arguments = y, dict(fit.params), model.order, model.seasonal_order
    assert fit.loglik == pytest.approx(reference.loglik(*arguments), rel=1e-7, abs=1e-7)
    errors, deviations = reference.innovations(*arguments)
    np.testing.assert_allclose(fit.residuals.dropna(), errors, atol=1e-6 * np.abs(errors).max())
    np.testing.assert_allclose(fit.volatility.dropna(), deviations, rtol=1e-7)
    mean, covariance = reference.forecast(*arguments, h)
    forecast = fit.forecast(h)
    np.testing.assert_allclose(forecast.mean, mean, atol=1e-6 * np.abs(mean).max() + 1e-9)
    np.testing.assert_allclose(forecast.variance, np.diag(covariance), rtol=1e-6)
    summed = np.diag(covariance.cumsum(axis=0).cumsum(axis=1))
    np.testing.assert_allclose(forecast.cumulative().variance, summed, rtol=1e-6)


@given(held_models(), st.integers(12, 150))
def test_likelihood_and_forecasts_match_dense_algebra(model, n):
    assert_matches_dense_algebra(model, simulated(model, n))


@pytest.mark.parametrize(
    ("order", "fixed"),
    [
        ((0, 0, 1), {"ma1": -1.0}),
        ((0, 0, 1), {"ma1": 2.5}),
        ((1, 0, 1), {"ar1": 0.5, "ma1": -0.5}),
        ((1, 0, 1), {"ar1": 0.9999, "ma1": 0.3}),
        ((2, 0, 2), {"ar1": 0.3, "ar2": 0.2, "ma1": -2.0, "ma2": 1.0}),
    ],
)
def test_unit_cancelling_and_non_invertible_roots(order, fixed):
    model = fs.ARIMA(order, constant=False, fixed={**fixed, "sigma2": 1.0})
    assert_matches_dense_algebra(model, simulated(model, 300))


@pytest.mark.parametrize(
    ("model", "data"),
    [
        (fs.ARIMA((1, 0, 1)), lambda: read("lh")),
        (fs.ARIMA((2, 0, 1)), lambda: np.log(fs.datasets.lynx())),
        (fs.ARIMA((2, 0, 2)), lambda: np.log(fs.datasets.lynx())),
        (fs.ARIMA((7, 0, 0)), lambda: np.log(fs.datasets.lynx())),
        (fs.ARIMA((4, 0, 0), fixed={"ar3": 0}), lambda: np.log(fs.datasets.lynx())),
        (fs.ARIMA((0, 0, 3), fixed={"ma2": 0.1, "sigma2": 0.3}), lambda: read("lh")),
        (fs.ARIMA((0, 1, 2), constant=True), fs.datasets.nile),
        (fs.ARIMA((1, 0, 1), (0, 1, 1, 12), constant=True), log_airline),
        (fs.ARIMA((1, 1, 0), (2, 1, 0, 12)), log_airline),
    ],
    ids=lambda value: repr(value) if isinstance(value, fs.Model) else "",
)
def test_estimates_and_covariances_match_numerical_derivatives(model, data):
    y = data().to_numpy()
    assert_optimum_and_covariances(
        model.fit(y),
        lambda params: reference.loglik_terms(y, params, model.order, model.seasonal_order),
    )


@pytest.mark.parametrize("seed", range(12))
def test_finds_the_best_of_several_optima(seed):
    y = noise(40, seed)

    def profile(ar, ma):
        params = {"ar1": ar, "ma1": ma, "sigma2": 1.0}
        errors, deviations = reference.innovations(y, params, (1, 0, 1))
        variance = np.mean((errors / deviations) ** 2)
        return stats.norm.logpdf(errors, scale=deviations * np.sqrt(variance)).sum()

    grid = np.sin(np.linspace(-1.55, 1.55, 25))
    best = max(profile(ar, ma) for ar in grid for ma in grid)
    assert fs.ARIMA((1, 0, 1), constant=False).fit(y).loglik > best - 0.01


@pytest.mark.parametrize("order", [(2, 0, 2), (3, 1, 1), (0, 2, 3)])
@pytest.mark.parametrize("seed", range(5))
def test_estimates_are_causal_and_invertible(order, seed):
    fit = fs.ARIMA(order).fit(noise(60, seed))
    ar, ma = reference.polynomials(dict(fit.params), order, None)
    assert fit.converged
    assert (np.abs(np.roots([1, *-ar])) < 1).all()
    assert (np.abs(np.roots([1, *ma])) < 1 + 1e-7).all()


def test_overdifferencing_ends_on_the_boundary():
    fit = fs.ARIMA((0, 1, 1)).fit(noise(200, 2))
    assert fit.status == "boundary"
    assert -1 < fit.params["ma1"] < -0.9999
    assert "constraint on ma1" in str(fit.summary())


def test_subset_model_on_the_boundary():
    y = np.diff(noise(200, 2))
    fit = fs.ARIMA((0, 0, 3), constant=False, fixed={"ma2": 0}).fit(y)

    def along_unit_root(values):
        params = {"ma1": values[0], "ma2": 0, "ma3": -1 - values[0], "sigma2": values[1]}
        return -reference.loglik(y, params, (0, 0, 3))

    assert fit.status == "boundary"
    assert fit.loglik == pytest.approx(-optimize.minimize(along_unit_root, [-1, 1]).fun, abs=1e-4)


STEPS = np.arange(72)
SEASON = np.tile([3.0, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8], 6) / 10


@pytest.mark.parametrize(
    ("model", "exact"),
    [
        (fs.ARIMA((1, 1, 1), constant=True), 5 + 0.1 * STEPS),
        (fs.ARIMA((0, 2, 1)), 5 + 0.1 * STEPS),
        (fs.ARIMA((1, 1, 1)), 5 + 0.1 * STEPS),
        (fs.ARIMA((2, 0, 0)), 5 + 0.1 * STEPS),
        (fs.ARIMA((1, 0, 0), constant=False), np.full(72, 7.0)),
        (fs.ARIMA((1, 0, 1)), np.zeros(72)),
        (fs.ARIMA((0, 0, 1), (0, 1, 1, 12)), SEASON),
        (fs.ARIMA((0, 0, 0), (1, 0, 0, 12)), SEASON),
        (fs.ARIMA((0, 1, 1), (0, 1, 1, 12)), SEASON + 0.3 * STEPS),
        (fs.ARIMA((1, 0, 0), (0, 1, 0, 12), constant=True), np.sin(STEPS * np.pi / 6) + STEPS),
    ],
    ids=lambda value: repr(value) if isinstance(value, fs.Model) else "",
)
def test_exact_patterns_are_continued(model, exact):
    fit = model.fit(exact[:60])
    assert fit.status == "degenerate"
    np.testing.assert_allclose(fit.forecast(12).mean, exact[60:], atol=1e-10)
    assert (fit.forecast(12).std == 0).all()
    np.testing.assert_allclose(fit.residuals.dropna(), 0, atol=1e-10)


def test_drift_is_the_slope_for_each_observation():
    y = 0.5 * np.arange(240) + noise(240)
    for model in (
        fs.ARIMA((0, 1, 0), constant=True),
        fs.ARIMA((0, 0, 0), (0, 1, 0, 12), constant=True),
    ):
        assert model.fit(y).params["drift"] == pytest.approx(0.5, abs=0.02)


def test_long_seasonal_series_reach_the_exact_optimum():
    truth = {"ar1": 0.5, "sma1": -0.6, "sigma2": 1.0}
    y = simulated(fs.ARIMA((1, 0, 0), (0, 1, 1, 12), fixed=truth), 1100)
    fit = fs.ARIMA((1, 0, 0), (0, 1, 1, 12)).fit(y)
    for name in truth:
        for step in (-1e-3, 1e-3):
            moved = {**fit.params, name: fit.params[name] + step}
            assert reference.loglik(y, moved, (1, 0, 0), (0, 1, 1, 12)) < fit.loglik


def test_period_365():
    truth = {"ar1": 0.5, "sma1": -0.6, "sigma2": 1.0}
    y = simulated(fs.ARIMA((1, 0, 0), (0, 1, 1, 365), fixed=truth), 1800)
    fit = fs.ARIMA((1, 0, 0), (0, 1, 1, 365)).fit(y)
    assert (abs(fit.params - list(truth.values())) < 4 * fit.std_errors).all()


def test_simulation_starts_from_the_stationary_law():
    fixed = {"mean": 2.0, "ar1": 0.9, "ma1": 0.4, "sigma2": 3.0}
    paths = fs.ARIMA((1, 0, 1), fixed=fixed).simulate(3, paths=100_000, seed=0)
    expected = reference.arma_acvf([0.9], [0.4], 2, sigma2=3.0)
    np.testing.assert_allclose(np.cov(paths)[0], expected, rtol=0.02)
    np.testing.assert_allclose(paths.mean(axis=1), 2, atol=0.06)


@pytest.mark.parametrize(
    ("arguments", "keywords", "hint"),
    [
        ([(1, 1)], {}, r"\(p, d, q\)"),
        ([1], {}, r"\(p, d, q\)"),
        ([(1, -1, 0)], {}, "d in order"),
        ([(1.5, 0, 0)], {}, "whole number"),
        ([(1, 0, 0), (1, 0, 0)], {}, r"\(P, D, Q, s\)"),
        ([(1, 0, 0), (1, 0, 0, 1)], {}, "period"),
        ([(101, 0, 0)], {}, "limit"),
        ([(0, 0, 0), (1, 0, 0, 10**15)], {}, "limit"),
        ([(0, 2, 0)], {"constant": True}, "polynomial trend"),
        ([(1, 0, 0)], {"constant": "yes"}, "True or False"),
        ([(1, 0, 0)], {"fixed": {"ar1": 1.0}}, "not causal"),
        ([(1, 0, 0)], {"fixed": {"ar1": np.nan}}, "finite"),
        ([(1, 0, 0)], {"fixed": {"sigma2": 0}}, "positive"),
        ([(1, 0, 0)], {"fixed": {"const": 0}}, "Did you mean 'mean'"),
        ([(1, 0, 0)], {"fixed": [0.5]}, "map parameter names"),
        ([(1, 0, 0)], {"seasonal": (1, 0, 0, 4)}, "Did you mean 'seasonal_order'"),
    ],
)
def test_mistaken_specifications(arguments, keywords, hint):
    with pytest.raises(fs.InputError, match=hint):
        fs.ARIMA(*arguments, **keywords)
