import dataclasses

import numpy as np
import pytest

import finseries as fs

H = 6
MANY = 100_000


def test_frame(y, fit):
    forecast = fit.forecast(H)
    frame = forecast.to_frame(level=[0.8, 0.975])
    assert list(frame) == ["mean", "std", "lower_80", "upper_80", "lower_97.5", "upper_97.5"]
    assert list(forecast.to_frame()) == ["mean", "std", "lower_95", "upper_95"]
    assert forecast.origin == y.index[-1]
    assert len(frame) == H
    assert frame.index[0] > y.index[-1]
    ordered = frame[["lower_97.5", "lower_80", "mean", "upper_80", "upper_97.5"]]
    assert (np.diff(ordered, axis=1) > 0).all()
    np.testing.assert_array_equal(forecast.interval(0.8), frame[["lower_80", "upper_80"]])
    np.testing.assert_allclose(forecast.std**2, forecast.variance)


@pytest.mark.parametrize("method", ["auto", "simulate", "bootstrap"])
def test_cdf_inverts_quantile(case, fit, method):
    if case.counts and method == "bootstrap":
        pytest.skip("counts have no bootstrap")
    forecast = fit.forecast(H, method=method)
    for q in (0.05, 0.5, 0.9):
        at = forecast.quantile(q)
        if case.counts:
            assert ((forecast.cdf(at - 1) < q) & (q <= forecast.cdf(at))).all()
        else:
            np.testing.assert_allclose(forecast.cdf(at), q, atol=0.015)


def test_risk_measures_are_positive_for_a_loss(case, fit):
    forecast = fit.forecast(H)
    np.testing.assert_allclose(forecast.value_at_risk(0.99), -forecast.quantile(0.01))
    beyond = forecast.expected_shortfall(0.99) - forecast.value_at_risk(0.99)
    assert (beyond >= 0 if case.counts else beyond > 0).all()


@pytest.mark.parametrize("cumulative", [False, True])
def test_closed_forms_agree_with_simulation(case, fit, cumulative):
    # The tail of a mixture is thinly covered, so it takes more paths for the same precision.
    paths = 8 * MANY if isinstance(fit, fs.MarkovFit) else MANY
    exact, simulated = (
        fit.forecast(H, paths=paths),
        fit.forecast(H, method="simulate", paths=paths, seed=1),
    )
    if cumulative:
        exact, simulated = exact.cumulative(), simulated.cumulative()
    std = exact.std
    assert (abs(simulated.mean - exact.mean) < 0.015 * std).all()
    np.testing.assert_allclose(simulated.std, std, rtol=0.02)
    np.testing.assert_allclose(simulated.volatility, exact.volatility, rtol=0.01)
    if case.counts:
        at = exact.quantile(0.05)
        np.testing.assert_allclose(simulated.cdf(at), exact.cdf(at), atol=0.004)
        return
    assert (abs(simulated.quantile(0.05) - exact.quantile(0.05)) < 0.04 * std).all()
    assert (abs(simulated.expected_shortfall() - exact.expected_shortfall()) < 0.08 * std).all()


def test_simulate_gives_the_paths_of_the_forecast(fit):
    paths, forecast = (
        fit.simulate(H, paths=999, seed=5),
        fit.forecast(H, method="simulate", paths=999, seed=5),
    )
    assert paths.index.equals(forecast.mean.index)
    np.testing.assert_allclose(paths.quantile(0.1, axis=1), forecast.quantile(0.1))
    np.testing.assert_allclose(paths.cumsum().mean(axis=1), forecast.cumulative().mean, atol=1e-12)


def test_a_path_does_not_depend_on_the_size_of_the_request(fit):
    assert fit.simulate(3, paths=5, seed=1).equals(fit.simulate(9, paths=70, seed=1).iloc[:3, :5])


def test_first_step_is_the_next_prediction_of_the_filter(specification, y, fit):
    if getattr(specification, "form", None) == "additive":
        pytest.skip("an additive model leaves a value out to first order only")
    held = dataclasses.replace(specification, fixed=fit.params)
    forecast = held.fit(y.iloc[:-1]).forecast(1)
    centre = forecast.quantile(0.5) if getattr(specification, "transform", None) else forecast.mean
    assert centre.iloc[0] == pytest.approx(fit.fitted.iloc[-1], rel=1e-6)
    deviation = forecast.volatility if getattr(specification, "transform", None) else forecast.std
    assert deviation.iloc[0] == pytest.approx(fit.volatility.iloc[-1], rel=1e-6)


def test_bootstrap_is_near_the_fitted_law(case, fit):
    if case.counts:
        with pytest.raises(fs.InputError, match="no shocks to resample"):
            fit.forecast(H, method="bootstrap")
        return
    bootstrap, exact = fit.forecast(H, method="bootstrap", paths=MANY), fit.forecast(H)
    # Beyond one step, the mean of a nonlinear model depends on the whole law of its shocks.
    steps = 1 if isinstance(fit.model, (fs.SETAR, fs.Bilinear, fs.KernelAR)) else H
    assert (abs(bootstrap.mean - exact.mean) < 0.015 * exact.std).iloc[:steps].all()
    np.testing.assert_allclose(bootstrap.std, exact.std, rtol=0.05)


def test_a_level_that_looks_like_a_size_is_queried(fit):
    for call in (fit.conf_int, fit.forecast(1).interval, fit.forecast(1).to_frame):
        with pytest.warns(fs.FinseriesWarning, match="did you mean 0.95"):
            call(0.05)


@pytest.mark.parametrize(
    ("call", "hint"),
    [
        (lambda fit: fit.forecast(2).interval(95), "write 0.95"),
        (lambda fit: fit.forecast(2).to_frame(level=[80, 95]), "write 0.8"),
        (lambda fit: fit.forecast(2).quantile(0), "between 0 and 1"),
        (lambda fit: fit.forecast(2).value_at_risk(0.01), "write 0.99"),
        (lambda fit: fit.forecast(2).expected_shortfall(0.025), "write 0.975"),
        (lambda fit: fit.forecast(2).cdf([1, 2, 3]), "one value or 2"),
        (lambda fit: fit.forecast(2).cumulative().cumulative(), "already"),
        (lambda fit: fit.conf_int(95), "write 0.95"),
        (lambda fit: fit.cov("sandwich"), "Did you mean 'robust'"),
        (lambda fit: fit.forecast(2, method="boostrap"), "Did you mean 'bootstrap'"),
        (lambda fit: fit.forecast(horizon=2), "Did you mean 'h'"),
        (lambda fit: fit.forecast(0), "at least 1"),
        (lambda fit: fit.forecast(2.5), "whole number"),
        (lambda fit: fit.forecast(2, seed=-1), "seed"),
        (lambda fit: fit.forecast(10**6), "limit"),
        (lambda fit: fit.forecast(10**30), "limit"),
        (lambda fit: fit.forecast(10, method="simulate", paths=10**12), "limit"),
        (lambda fit: fit.simulate(10**6, paths=10**12), "limit"),
    ],
)
def test_mistaken_options(fit, call, hint):
    with pytest.raises(fs.InputError, match=hint):
        call(fit)
