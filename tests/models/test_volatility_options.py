"""Presample rules, gaps, regressors and premiums of the volatility models, against plain loops."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from volatility_cases import FAMILIES, held_model, reference_arguments, regressors

import finseries as fs
from checks import assert_optimum_and_covariances
from reference import volatility as reference
from samples import noise, oil_returns, simulated

PRESAMPLES = ["sample", "backcast", "conditional"]
GAPS = [1, 8, 40, 41, 42, 43, 70, 148]
# The mean, the law, whether there are gaps, and the other options.
SETTINGS = {
    "plain": ("constant", "normal", False, {}),
    "ARMA": ("ARMA(1,1)", "ged", False, {}),
    "gaps": ("constant", "skewt", True, {}),
    "differenced gaps": ("seasonal", "t", True, {}),
    "regressors": ("constant", "t", False, {"regressors": True}),
    "differenced regressors": ("seasonal", "normal", False, {"regressors": True}),
    "std": ("constant", "normal", False, {"in_mean": "std"}),
    "variance": ("MA(1)", "t", False, {"in_mean": "variance"}),
    "all": ("ARMA(1,1)", "skewt", True, {"in_mean": "std", "regressors": True}),
}


def case(variance, setting, n, presample="sample", seed=1):
    """A held model, a series drawn from it, and its regressors."""
    mean, law, gaps, options = SETTINGS[setting]
    model = held_model(variance, mean, law, presample=presample, **options)
    if options.get("regressors"):
        exog = regressors(n + 30)
        start = model.fit(noise(30), exog[:30])
        y = start.simulate(n, exog=exog[30:], seed=seed)[0].to_numpy(copy=True)
        exog = exog[30:].reset_index(drop=True)
    else:
        y, exog = simulated(model, n, seed).copy(), None
    if gaps:
        y[GAPS] = np.nan
    return model, y, exog


@pytest.mark.parametrize("presample", PRESAMPLES)
@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("variance", [*FAMILIES, "GJR(2,1)", "EGARCH(2,2)", "APARCH(2,1)"])
def test_filter_and_likelihood_match_the_reference(variance, setting, presample):
    model, y, exog = case(variance, setting, 150, presample)
    fit = model.fit(y, exog)
    process = reference.Process(y, model.fixed, exog=exog, **reference_arguments(model))
    terms = process.loglik_terms()
    n = len(process.residuals) - process.skipped
    assert fit.volatility[:-n].isna().all()
    predicted = fit.fitted[-n:].notna().to_numpy()
    variances = np.where(predicted, process.variances[-n:], np.nan)
    np.testing.assert_allclose(fit.volatility[-n:] ** 2, variances, rtol=1e-9)
    np.testing.assert_allclose(fit.residuals[-n:], process.residuals[-n:], atol=1e-9)
    assert (fit.nobs, fit.loglik) == pytest.approx((len(terms), terms.sum()), rel=1e-10)


def test_figarch_weights_end_after_a_thousand_lags():
    model, y, _ = case("FIGARCH(1,1)", "gaps", 1300)
    variances = reference.filter(y, model.fixed, **reference_arguments(model))[1]
    np.testing.assert_allclose(model.fit(y).volatility[900:] ** 2, variances[900:], rtol=1e-9)


@pytest.mark.parametrize(
    ("variance", "setting", "presample"),
    [
        ("GARCH(1,1)", "ARMA", "backcast"),
        ("GARCH(1,1)", "plain", "conditional"),
        ("GARCH(1,1)", "regressors", "backcast"),
        ("GARCH(1,1)", "variance", "sample"),
        ("GJR(1,1)", "gaps", "sample"),
        ("GJR(1,1)", "all", "conditional"),
        ("EGARCH(1,1)", "regressors", "conditional"),
        ("EGARCH(1,1)", "gaps", "backcast"),
        ("EGARCH(1,1)", "std", "sample"),
        ("APARCH(1,1)", "gaps", "sample"),
        ("APARCH(1,1)", "regressors", "backcast"),
        ("APARCH(1,1)", "std", "conditional"),
        ("FIGARCH(0,1)", "gaps", "conditional"),
        ("FIGARCH(0,1)", "regressors", "sample"),
        ("FIGARCH(0,1)", "std", "backcast"),
    ],
)
def test_estimates_and_covariances_match_numerical_derivatives(variance, setting, presample):
    # Each sample must have its optimum off the bounds.
    seed = 2 if (variance, setting) == ("FIGARCH(0,1)", "regressors") else 1
    truth, y, exog = case(variance, setting, 500, presample, seed)
    y = 3 * y
    fit = dataclasses.replace(truth, fixed=None).fit(y, exog)
    assert fit.status == "converged"
    arguments = reference_arguments(truth)
    assert_optimum_and_covariances(
        fit, lambda p: reference.loglik_terms(y, p, exog=exog, **arguments), 0.0005
    )


@pytest.mark.parametrize("setting", ["regressors", "all"])
@pytest.mark.parametrize("variance", FAMILIES)
def test_parameters_are_recovered(variance, setting):
    truth, y, exog = case(variance, setting, 4000)
    fit, held = dataclasses.replace(truth, fixed=None).fit(y, exog), truth.fit(y, exog)
    assert fit.status == "converged"
    assert fit.loglik > held.loglik
    assert (abs(fit.params - held.params) < 4 * fit.std_errors).all()


@pytest.mark.parametrize(
    ("variance", "setting"),
    [
        *[(variance, "differenced regressors") for variance in FAMILIES],
        *[(variance, "std") for variance in FAMILIES],
        ("GJR(1,1)", "gaps"),
        ("GJR(1,1)", "all"),
        ("GARCH(1,1)", "variance"),
        ("APARCH(1,1)", "gaps"),
        ("EGARCH(1,1)", "ARMA"),
    ],
)
def test_forecast_matches_reference_simulation(variance, setting):
    model, y, exog = case(variance, setting, 155)
    past, future = (None, None) if exog is None else (exog[:150], exog[150:])
    values, variances = reference.simulate(
        y[:150],
        model.fixed,
        h=5,
        paths=150_000,
        rng=np.random.default_rng(0),
        exog=past,
        future=future,
        **reference_arguments(model),
    )
    forecast = model.fit(y[:150], past).forecast(5, exog=future, paths=150_000)
    np.testing.assert_allclose(forecast.volatility**2, variances.mean(axis=0), rtol=0.01)
    for own, paths in [(forecast, values), (forecast.cumulative(), values.cumsum(axis=1))]:
        np.testing.assert_allclose(own.std, paths.std(axis=0), rtol=0.02)
        assert (abs(own.mean - paths.mean(axis=0)) < 0.015 * own.std).all()
        assert (abs(own.quantile(0.05) - np.quantile(paths, 0.05, axis=0)) < 0.04 * own.std).all()


@pytest.mark.parametrize("setting", ["gaps", "differenced gaps", "regressors", "all"])
@pytest.mark.parametrize("variance", FAMILIES)
def test_updating_equals_filtering(variance, setting):
    # The backcast sees only the first 75 residuals, and without a mean no later value moves them.
    model, y, exog = case(variance, setting, 150, "backcast")
    if setting in ("gaps", "regressors"):
        exog = None if exog is None else exog[["news"]]
        fixed = {k: v for k, v in model.fixed.items() if k not in ("mean", "market")}
        model = dataclasses.replace(model, mean="zero", fixed=fixed)
    first, rest = (None, None) if exog is None else (exog[:130], exog[130:])
    whole, updated = model.fit(y, exog), model.fit(y[:130], first).update(y[130:], rest)
    assert updated.loglik == pytest.approx(whole.loglik, rel=1e-10)
    pd.testing.assert_series_equal(updated.volatility, whole.volatility, rtol=1e-9)


@pytest.mark.parametrize(("variance", "factor"), list(zip(FAMILIES, [1e-8, 1e8] * 3, strict=True)))
def test_units_do_not_matter(variance, factor):
    # Long enough to keep APARCH's delta above one, below which its optima are spikes.
    truth, y, exog = case(variance, "regressors", 4000)
    model = dataclasses.replace(truth, fixed=None)
    own, scaled = model.fit(y, exog), model.fit(factor * y, exog / factor)
    np.testing.assert_allclose(scaled.volatility / factor, own.volatility, rtol=1e-4)


def test_conditional_criteria_are_scaled_to_the_whole_sample():
    fit = fs.GARCH(2, 1, presample="conditional").fit(oil_returns(500))
    deviance = -2 * fit.loglik * 500 / 498
    assert fit.nobs == 498
    assert fit.aic == pytest.approx(deviance + 2 * 5)


@pytest.mark.parametrize("lags", [(1, 1), (2, 1)])
def test_igarch_has_one_parameter_fewer(lags):
    truth = {"omega": 0.05, "alpha1": 0.15, "alpha2": 0.15, "beta1": 0.7}
    y = simulated(fs.IGARCH(2, 1, mean="zero", fixed=truth), 800)
    fit = fs.IGARCH(*lags).fit(y)
    alphas = list(fit.params.filter(like="alpha").index)
    assert fit.params[[*alphas, "beta1"]].sum() == pytest.approx(1, abs=1e-12)
    assert fit.aic == pytest.approx(-2 * fit.loglik + 2 * (len(fit.params) - 1))
    assert fit.std_errors["beta1"] ** 2 == pytest.approx(fit.cov().loc[alphas, alphas].sum().sum())

    def terms(params):
        completed = params | {"beta1": 1 - sum(params[name] for name in alphas)}
        return reference.loglik_terms(y, completed, "IGARCH", *lags, "normal")

    assert_optimum_and_covariances(fit, terms, derived=["beta1"])


def test_riskmetrics_is_an_exponentially_weighted_mean():
    y = oil_returns()
    fit = fs.IGARCH(mean="zero", fixed={"omega": 0, "beta1": 0.94}).fit(y)
    smoothed = pd.Series([np.mean(y**2), *y**2]).ewm(alpha=0.06, adjust=False).mean()
    np.testing.assert_allclose(fit.volatility**2, smoothed[:-1], rtol=1e-10)
    np.testing.assert_allclose(fit.forecast(10).variance, smoothed.iloc[-1], rtol=1e-10)
    assert fit.aic == -2 * fit.loglik


def test_a_negative_future_variance_is_refused():
    model, y, exog = case("GARCH(1,1)", "regressors", 150)
    future = {"market": [0.0, 0.0], "news": [-100.0, 0.0]}
    with pytest.raises(fs.InputError, match="variance"):
        model.fit(y, exog).forecast(2, exog=pd.DataFrame(future, [150, 151])).to_frame()


@pytest.mark.parametrize(
    ("build", "hint"),
    [
        (lambda: fs.IGARCH(fixed={"alpha1": 0.1, "beta1": 0.8}), "sum"),
        (lambda: fs.IGARCH(fixed={"beta1": 1.2}).fit(noise(100)), "sum|fixed="),
        (lambda: fs.APARCH(fixed={"gamma1": 1.5}), "gamma"),
        (lambda: fs.APARCH(fixed={"delta": 0}), "delta"),
        (lambda: fs.FIGARCH(2, 1), "0 or 1"),
        (lambda: fs.FIGARCH(fixed={"d": 1.5}), r"\bd\b"),
        (lambda: fs.FIGARCH(fixed={"d": 0.1, "beta1": 0.9, "alpha1": 0}).fit(noise(99)), "fixed="),
        (lambda: fs.GARCH(dist="skewt", fixed={"skew": 1}), "skew"),
        (lambda: fs.GARCH(dist="ged", fixed={"nu": 0}), "nu"),
        (lambda: fs.GARCH(in_mean="var"), "variance"),
        (lambda: fs.GARCH(presample="back"), "Did you mean 'backcast'"),
        (lambda: fs.GARCH(fixed={"premium": 0.1}), "premium"),
        (lambda: fs.GARCH(variance_regressors=["vix"]).fit(noise(100)), "vix"),
        (lambda: fs.GARCH(variance_regressors=["vix"]).fit(noise(100), regressors(100)), "vix"),
        (lambda: fs.GARCH().fit(noise(100), pd.DataFrame({"omega": noise(100, 1)})), "omega"),
        (
            lambda: fs.GARCH(variance_regressors=["one"]).fit(
                noise(100), regressors(100).assign(one=1.0)
            ),
            "one",
        ),
        (lambda: fs.GARCH().fit(noise(100)).interpolate(), "ARIMA"),
    ],
)
def test_mistakes(build, hint):
    with pytest.raises(fs.InputError, match=hint):
        build()


def test_a_variance_that_overflows_is_reported_as_infinite():
    held = {"mean": 0, "omega": 0, "alpha1": -96, "gamma1": 100, "beta1": 0.998}
    forecast = fs.EGARCH(fixed=held).fit([0.0] * 4 + [1.0]).forecast(3)
    with pytest.warns(fs.FinseriesWarning, match="infinite from step 2"):
        assert np.isinf(forecast.variance.iloc[1:]).all()
