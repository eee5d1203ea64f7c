import dataclasses
import itertools

import numpy as np
import pytest
from scipy import integrate, optimize, stats
from volatility_cases import MEANS, VARIANCES, held_model, reference_arguments

import finseries as fs
from checks import assert_optimum_and_covariances
from reference import volatility as reference
from samples import noise, oil_returns, simulated


@pytest.mark.parametrize(
    ("mean", "law"),
    [
        *itertools.product(MEANS, ["normal", "t"]),
        *itertools.product(["ARMA(1,1)"], ["skewt", "ged"]),
    ],
)
@pytest.mark.parametrize("variance", VARIANCES)
class TestEveryCombination:
    def test_filter_and_likelihood_match_the_reference(self, variance, mean, law):
        model = held_model(variance, mean, law)
        y = simulated(model, 300)
        fit, arguments = model.fit(y), reference_arguments(model)
        residuals, variances = reference.filter(y, dict(model.fixed), **arguments)
        np.testing.assert_allclose(fit.residuals.dropna(), residuals, atol=1e-10)
        np.testing.assert_allclose(fit.volatility.dropna() ** 2, variances, rtol=1e-10)
        assert fit.loglik == pytest.approx(
            reference.loglik(y, dict(model.fixed), **arguments), rel=1e-11
        )

    def test_parameters_are_recovered(self, variance, mean, law):
        # FIGARCH remembers its presample for 1,000 steps, and has no variance for the mean square
        # of a whole sample to estimate.
        presample = "backcast" if variance.startswith("FIGARCH") else "sample"
        truth = held_model(variance, mean, law, presample=presample)
        y = simulated(truth, 10_000)
        fit = dataclasses.replace(truth, fixed=None).fit(y)
        assert fit.status == "converged"
        assert fit.loglik > truth.fit(y).loglik
        assert (abs(fit.params - truth.fit(y).params) < 4 * fit.std_errors).all()


@pytest.mark.parametrize(
    ("variance", "mean", "law"),
    [
        ("ARCH(2)", "constant", "t"),
        ("GARCH(1,1)", "zero", "normal"),
        ("GARCH(1,1)", "ARMA(1,1)", "t"),
        ("GARCH(1,1)", "seasonal", "normal"),
        ("GARCH(1,2)", "MA(1)", "normal"),
        ("GJR(1,1)", "constant", "t"),
        ("GJR(2,1)", "zero", "normal"),
        ("EGARCH(1,1)", "constant", "t"),
        ("EGARCH(2,2)", "zero", "t"),
        ("GARCH(1,1)", "constant", "ged"),
        ("GJR(1,1)", "constant", "skewt"),
        ("EGARCH(1,1)", "zero", "skewt"),
        ("EGARCH(1,1)", "zero", "ged"),
        ("APARCH(1,1)", "constant", "normal"),
        ("APARCH(2,1)", "zero", "normal"),
        ("FIGARCH(1,1)", "constant", "normal"),
        ("FIGARCH(0,1)", "MA(1)", "t"),
    ],
)
def test_estimates_and_covariances_match_numerical_derivatives(variance, mean, law):
    truth = held_model(variance, mean, law)
    # The lags of EGARCH(2,2) nearly cancel, so an interior optimum takes more data.
    y = 3 * simulated(truth, 2000 if variance == "EGARCH(2,2)" else 800, seed=1)
    fit = dataclasses.replace(truth, fixed=None).fit(y)
    assert fit.status == "converged"
    arguments = reference_arguments(truth)
    # Steps this short cross none of EGARCH's corners.
    assert_optimum_and_covariances(fit, lambda p: reference.loglik_terms(y, p, **arguments), 0.0005)


@pytest.mark.parametrize("mean", ["constant", "seasonal"])
@pytest.mark.parametrize("variance", VARIANCES)
def test_forecast_matches_reference_simulation(variance, mean):
    model = held_model(variance, mean, "normal")
    y = simulated(model, 200)
    values, variances = reference.simulate(
        y,
        dict(model.fixed),
        h=8,
        paths=200_000,
        rng=np.random.default_rng(0),
        **reference_arguments(model),
    )
    forecast = model.fit(y).forecast(8, paths=200_000)
    np.testing.assert_allclose(forecast.volatility**2, variances.mean(axis=0), rtol=0.01)
    for own, paths in [(forecast, values), (forecast.cumulative(), values.cumsum(axis=1))]:
        np.testing.assert_allclose(own.std, paths.std(axis=0), rtol=0.01)
        assert (abs(own.mean - paths.mean(axis=0)) < 0.01 * own.std).all()
        assert (abs(own.quantile(0.01) - np.quantile(paths, 0.01, axis=0)) < 0.06 * own.std).all()


@pytest.mark.parametrize("nu", [2.05, 3, 6.5, 40, 900, 10_000, 1e7])
def test_first_step_is_exactly_student_t(nu):
    model = fs.GARCH(
        dist="t", fixed={"mean": 0.1, "omega": 0.1, "alpha1": 0.1, "beta1": 0.8, "nu": nu}
    )
    forecast = model.fit(noise(50)).forecast(1)
    law = stats.t(nu, loc=0.1, scale=forecast.std.item() * np.sqrt(1 - 2 / nu))
    for q in (1e-12, 1e-4, 0.01, 0.3, 0.499, 0.5, 0.975):
        assert forecast.quantile(q).item() == pytest.approx(law.ppf(q), rel=1e-8)
        assert forecast.cdf(law.ppf(q)).item() == pytest.approx(q, rel=1e-7)
    tail = integrate.quad(lambda x: x * law.pdf(x), -np.inf, law.ppf(0.025))[0] / 0.025
    assert forecast.expected_shortfall(0.975).item() == pytest.approx(-tail, rel=1e-6)


def test_later_quantiles_are_not_scaled_normal_ones():
    model = fs.ARCH(1, mean="zero", fixed={"omega": 0.3, "alpha1": 0.7})
    forecast = model.fit(noise(50)).forecast(5, paths=100_000)
    in_deviations = forecast.value_at_risk(0.999) / forecast.std
    assert in_deviations.iloc[0] == pytest.approx(stats.norm.ppf(0.999))
    assert in_deviations.iloc[-1] > 4.5


@pytest.mark.parametrize("method", ["auto", "simulate"])
def test_egarch_with_t_shocks_says_that_later_moments_do_not_exist(method):
    fit = fs.EGARCH(dist="t").fit(oil_returns())
    forecast = fit.forecast(3, method=method)
    for read in (lambda: forecast.std, lambda: forecast.volatility, forecast.expected_shortfall):
        with pytest.warns(fs.FinseriesWarning, match="infinite from step 2"):
            assert list(np.isinf(read())) == [False, True, True]
    assert np.isfinite(forecast.cumulative().value_at_risk()).all()
    assert np.isfinite(fit.forecast(3, method="bootstrap").to_frame()).all(axis=None)


def test_persistence_is_at_most_one():
    y = noise(1500) * np.exp(np.linspace(0, 6, 1500))
    for model in (fs.GARCH(), fs.GJR(dist="t")):
        fit = model.fit(y)
        persistence = fit.params["alpha1"] + fit.params.get("gamma1", 0) / 2 + fit.params["beta1"]
        assert fit.status == "boundary"
        assert 1 - 1e-6 < persistence <= 1


def test_optimum_on_a_bound_matches_scipy():
    # Rises lower the variance here, which GJR can only approach with alpha1 at zero.
    y, variance = noise(500), 1.0
    for t in range(len(y)):
        y[t] *= np.sqrt(variance)
        variance = 0.1 + (0.3 * y[t] ** 2 + 0.8 * variance if y[t] < 0 else 0.65 * variance)
    fit = fs.GJR(mean="zero").fit(y)

    def objective(values):
        return -reference.loglik(
            y, dict(zip(fit.params.index, values, strict=True)), "GJR", 1, 1, "normal"
        )

    best = optimize.minimize(
        objective, [0.1, 0.05, 0.1, 0.8], bounds=[(1e-6, 1), *[(0, 1)] * 3], tol=1e-12
    )
    assert (fit.status, fit.params["alpha1"]) == ("boundary", 0)
    assert fit.loglik == pytest.approx(-best.fun, abs=1e-6)


def test_undetermined_parameters_lose_only_their_own_standard_errors():
    # Without shocks in the equation, omega / (1 - beta) is all that the data can tell.
    y = np.tile([1.0, -1.0], 200) + 0.5
    fit = fs.GARCH(fixed={"alpha1": 0}).fit(y)
    assert fit.std_errors["mean"] == pytest.approx(0.05, rel=1e-3)
    assert fit.std_errors[["omega", "beta1"]].isna().all()
    assert "no standard error for omega, beta1" in str(fit.summary())


@pytest.mark.parametrize("first", range(0, 8000, 500))
def test_short_windows_converge_and_respect_nesting(first):
    y = oil_returns(8320).iloc[first : first + 300]
    fits = [
        model.fit(y)
        for model in (fs.ARCH(1), fs.GARCH(), fs.GJR(), fs.EGARCH(), fs.EGARCH(dist="t"))
    ]
    assert all(fit.converged for fit in fits)
    assert fits[0].loglik - 1e-4 <= fits[1].loglik <= fits[2].loglik + 1e-4


def test_egarch_converges_on_a_corner_of_the_likelihood():
    y = np.round(simulated(held_model("EGARCH(1,1)", "zero", "normal"), 2000), 0)
    fit = fs.EGARCH().fit(y)
    assert fit.converged
    for shift in (-1e-2, -1e-4, 1e-4, 1e-2):
        assert (
            fs.EGARCH(fixed={"mean": fit.params["mean"] + shift}).fit(y).loglik < fit.loglik + 1e-6
        )
    assert 0.01 < fit.std_errors["mean"] < 0.04


def test_ged_reaches_the_corner_that_many_zero_returns_make():
    values = {"mean": 0.02, "omega": 0.02, "alpha1": 0.08, "beta1": 0.9, "nu": 4}
    y = fs.GARCH(dist="t", fixed=values).simulate(2500, seed=107)[0].to_numpy()
    # These draws are ones on which Newton's steps alone zigzag about zero.
    y = y * (np.random.default_rng(0).random(136_800)[-2500:] > 0.25)
    fit = fs.GARCH(dist="ged").fit(y)
    assert fit.status != "not_converged"
    assert fit.loglik > fs.GARCH(dist="ged", fixed={"mean": 0}).fit(y).loglik - 1e-6


@pytest.mark.parametrize("first", [260, 3900])
def test_aparch_on_a_cusp_has_a_standard_error_of_the_mean_from_its_scores(first):
    y = oil_returns(8320).iloc[first : first + 500]
    fit = fs.APARCH().fit(y)
    assert fit.params["delta"] < 1
    from_scores = np.sqrt(fit.cov("opg").loc["mean", "mean"])
    assert 0 < from_scores < 2 * fs.GJR().fit(y).std_errors["mean"]


def test_prices_get_a_warning_at_the_callers_line():
    prices = fs.datasets.wti().dropna()
    with pytest.warns(fs.FinseriesWarning, match="log_returns") as caught:
        fit = fs.GARCH().fit(prices)
    assert np.isfinite(fit.loglik)
    assert caught[0].filename == __file__


def test_parameters_can_be_held_in_the_mean():
    inner = fs.GARCH(mean=fs.ARIMA((2, 0, 0), fixed={"ar1": 0})).fit(oil_returns())
    outer = fs.GARCH(mean=fs.ARIMA((2, 0, 0)), fixed={"ar1": 0}).fit(oil_returns())
    assert inner.params.equals(outer.params)


@pytest.mark.parametrize(
    ("build", "hint"),
    [
        (lambda: fs.GARCH(0, 1), "p must be at least 1"),
        (lambda: fs.GARCH(1, 101), "limit"),
        (lambda: fs.GARCH(dist="student"), "Did you mean 't'"),
        (lambda: fs.GARCH(mean="Constant"), "Did you mean 'constant'"),
        (lambda: fs.GARCH(distribution="t"), "Did you mean 'dist'"),
        (lambda: fs.GARCH(fixed={"alpha": 0.1}), "Did you mean 'alpha1'"),
        (lambda: fs.GARCH(fixed={"beta1": -0.1}), "negative"),
        (lambda: fs.GJR(fixed={"alpha1": 0.1, "gamma1": -0.2}), "negative"),
        (lambda: fs.GARCH(dist="t", fixed={"nu": 2}), "above 2"),
        (lambda: fs.GARCH(mean=fs.ARIMA((1, 0, 0), fixed={"sigma2": 1})), "no shocks of its own"),
        (lambda: fs.GARCH(mean=fs.ARIMA((0, 0, 1)), fixed={"ma1": 2}), "not invertible"),
        (lambda: fs.GARCH(fixed={"alpha1": 1.5}).fit(noise(100)), "fixed="),
    ],
)
def test_mistaken_specifications(build, hint):
    with pytest.raises(fs.InputError, match=hint):
        build()
