"""What a volatility fit implies, against closed forms and long simulations."""

import math

import numpy as np
import pytest
from volatility_cases import LAWS, held_model, regressors

import finseries as fs
from reference import laws
from samples import noise, simulated


def held_fit(family, law, *lags, **params):
    return family(*lags, mean="zero", dist=law, fixed=params | LAWS[law]).fit(noise(100))


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("gamma", [0, 0.08])
def test_quadratic_moments(law, gamma):
    params = {"omega": 0.2, "alpha1": 0.05, "beta1": 0.8}
    fit = (
        held_fit(fs.GJR, law, gamma1=gamma, **params)
        if gamma
        else held_fit(fs.GARCH, law, **params)
    )

    def mean(function):
        return laws.expectation(function, LAWS[law], law)

    # The variance follows h' = omega + c h, where c is independent of h.
    first, second = (
        mean(lambda z, k=k: (0.8 + (0.05 + gamma * (z < 0)) * z**2) ** k) for k in (1, 2)
    )
    variance = 0.2 / (1 - first)
    kurtosis = mean(lambda z: z**4) * (1 - first**2) / (1 - second)
    assert fit.persistence == pytest.approx(first)
    assert first**fit.half_life == pytest.approx(0.5)
    assert fit.unconditional_variance == pytest.approx(variance)
    assert fit.kurtosis == pytest.approx(kurtosis)
    assert fit.forecast(400).variance.iloc[-1] == pytest.approx(variance)
    expected = 0.2 + 0.8 * variance + np.array([4 * (0.05 + gamma), 0, 0.05])
    np.testing.assert_allclose(fit.news_impact([-2, 0, 1]), expected)


@pytest.mark.parametrize("law", LAWS)
def test_aparch_persistence_uses_the_law(law):
    fit = held_model("APARCH(1,1)", "zero", law).fit(noise(100))
    moment = laws.expectation(lambda z: (abs(z) - 0.3 * z) ** 1.5, LAWS[law], law)
    assert fit.persistence == pytest.approx(0.15 * moment + 0.75)
    assert math.isnan(fit.kurtosis)
    powers = fit.news_impact([-2, 0, 2]).to_numpy() ** 0.75
    np.testing.assert_allclose(powers - powers[1], 0.15 * np.array([2.6, 0, 1.4]) ** 1.5)


@pytest.mark.parametrize("law", ["normal", "ged"])
def test_egarch_moments_are_infinite_products(law):
    fit = held_fit(fs.EGARCH, law, omega=0.1, alpha1=0.3, gamma1=-0.1, beta1=0.6)

    def mean(function):
        return laws.expectation(function, LAWS[law], law)

    centre = mean(abs)

    def moment(k):
        # The cap keeps the exponential finite far out, where the density is zero anyway.
        return math.exp(k * 0.1 / 0.4) * math.prod(
            mean(lambda z, w=weight: math.exp(min(w * (0.3 * (abs(z) - centre) - 0.1 * z), 500)))
            for weight in k * 0.6 ** np.arange(25)
        )

    assert fit.persistence == pytest.approx(0.6)
    assert fit.unconditional_variance == pytest.approx(moment(1))
    assert fit.kurtosis == pytest.approx(mean(lambda z: z**4) * moment(2) / moment(1) ** 2)


@pytest.mark.parametrize(
    ("family", "lags", "params"),
    [
        (fs.ARCH, (2,), {"alpha1": 0.15, "alpha2": 0.1}),
        (fs.GARCH, (2, 2), {"alpha1": 0.05, "alpha2": 0.1, "beta1": 0.3, "beta2": 0.3}),
        (
            fs.GJR,
            (2, 1),
            {"alpha1": 0, "alpha2": 0.1, "gamma1": 0.15, "gamma2": -0.05, "beta1": 0.6},
        ),
        (fs.EGARCH, (1, 2), {"alpha1": 0.3, "gamma1": -0.1, "beta1": 0.4, "beta2": 0.4}),
        (fs.APARCH, (1, 1), {"alpha1": 0.2, "gamma1": 0.3, "beta1": 0.75, "delta": 1}),
        (fs.APARCH, (1, 1), {"alpha1": 0.15, "gamma1": 0.3, "beta1": 0.8, "delta": 1.5}),
    ],
)
def test_moments_match_a_long_simulation(family, lags, params):
    fit = held_fit(family, "normal", *lags, omega=0.1, **params)
    squares = simulated(fit.model, 2_000_000) ** 2
    assert fit.unconditional_variance == pytest.approx(squares.mean(), rel=0.015)
    if family is not fs.APARCH:
        assert fit.kurtosis == pytest.approx(np.mean(squares**2) / squares.mean() ** 2, rel=0.015)


def test_moments_that_do_not_exist_are_infinite():
    integrated = held_model("IGARCH(1,1)", "zero", "normal").fit(noise(100))
    assert integrated.persistence == pytest.approx(1)
    assert integrated.half_life == integrated.unconditional_variance == math.inf
    assert integrated.kurtosis == math.inf
    assert held_fit(fs.ARCH, "normal", omega=1, alpha1=0.6).kurtosis == math.inf
    assert fs.GARCH(dist="t", fixed={"nu": 4}).fit(noise(100)).kurtosis == math.inf
    assert held_model("EGARCH(1,1)", "zero", "t").fit(noise(100)).unconditional_variance == math.inf


def test_regressors_of_the_variance_are_taken_at_their_means():
    exog = regressors(100)
    fit = held_model("GARCH(1,1)", "zero", "normal", regressors=True).fit(noise(100), exog)
    assert fit.unconditional_variance == pytest.approx((0.1 + 0.2 * exog["news"].mean()) / 0.1)


@pytest.mark.parametrize(("family", "gamma"), [(fs.GARCH, {}), (fs.GJR, {"gamma1": 0.06})])
def test_the_squares_have_the_correlations_of_their_arma_form(family, gamma):
    fit = held_fit(family, "normal", 1, 2, omega=0.2, alpha1=0.08, beta1=0.5, beta2=0.3, **gamma)
    process = fit.squares_arma()
    assert list(process.ar) == pytest.approx([0.58 + gamma.get("gamma1", 0) / 2, 0.3])
    assert list(process.ma) == pytest.approx([-0.5, -0.3])
    if not gamma:
        found = fs.acf(simulated(fit.model, 2_000_000) ** 2, 5)
        np.testing.assert_allclose(fs.theory.acf(process, 5), found, atol=0.005)


def test_other_families_have_no_arma_form():
    with pytest.raises(fs.InputError, match="no ARMA model"):
        fs.EGARCH().fit(noise(300)).squares_arma()
