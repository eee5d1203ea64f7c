"""ARIMA forecasts that are not normal: other laws of the shocks, and Box-Cox transforms."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import finseries as fs
from checks import assert_optimum_and_covariances
from reference import arima as reference
from reference import laws
from samples import noise, simulated

LAWS = {"t": {"nu": 5.0}, "skewt": {"nu": 6.0, "skew": -0.3}, "ged": {"nu": 1.5}}
ARMA = {"mean": 1.0, "ar1": 0.6, "ma1": 0.3, "sigma2": 2.0}
AIRLINE = (0, 1, 1), (0, 1, 1, 12)


def held_model(dist):
    return fs.ARIMA((1, 0, 1), dist=dist, fixed=ARMA | LAWS[dist])


@pytest.mark.parametrize("awkward", [False, True])
@pytest.mark.parametrize("dist", LAWS)
def test_estimates_and_covariances_match_numerical_derivatives(dist, awkward):
    y, order, exog = simulated(held_model(dist), 120, seed=2).copy(), (1, 0, 1), None
    if awkward:
        order, exog = (1, 1, 0), pd.DataFrame({"x": noise(120, 1)})
        y = y.cumsum() + exog["x"].to_numpy()
        y[[1, 40, 41, 118]] = np.nan
    fit = fs.ARIMA(order, dist=dist).fit(y, exog)
    assert fit.status == "converged"
    assert_optimum_and_covariances(
        fit, lambda p: reference.Conditioned(y, p, order, None, exog).loglik_terms(dist), 0.003
    )


@pytest.mark.parametrize("dist", LAWS)
def test_parameters_are_recovered(dist):
    truth = held_model(dist)
    y = simulated(truth, 5000)
    fit = dataclasses.replace(truth, fixed=None).fit(y)
    assert fit.status == "converged"
    assert (abs(fit.params - truth.fit(y).params) < 4 * fit.std_errors).all()


@pytest.mark.parametrize("dist", LAWS)
def test_later_steps_are_sums_of_shocks(dist):
    forecast = held_model(dist).fit(noise(200)).forecast(2, paths=200_000)
    z = laws.sample((2, 400_000), np.random.default_rng(0), LAWS[dist], dist)
    values = forecast.mean.iloc[1] + np.sqrt(2) * (0.9 * z[0] + z[1])
    assert forecast.variance.iloc[1] == pytest.approx(2 * 1.81)
    for q in (0.01, 0.2, 0.9):
        share = np.mean(values < forecast.quantile(q).iloc[1])
        assert share == pytest.approx(q, abs=4 * np.sqrt(q * (1 - q) / 130_000))


@pytest.mark.parametrize("gaps", [[], [2, 50, 94]])
@pytest.mark.parametrize("power", [0, 0.3, 1, -0.2])
def test_likelihood_has_the_jacobian(power, gaps):
    y = fs.datasets.airline().to_numpy(float, copy=True)[:96]
    y[gaps] = np.nan
    fit = fs.ARIMA(*AIRLINE, transform=power).fit(y)
    x = reference.box_cox(y, power)

    def terms(params):
        law = reference.Conditioned(x, params, *AIRLINE)
        return law.loglik_terms() + (power - 1) * np.log(y[law.terms])

    assert_optimum_and_covariances(fit, terms)
    law = reference.Conditioned(x, dict(fit.params), *AIRLINE)
    medians = reference.inverse_box_cox(x[law.terms] - law.innovations()[0], power)
    np.testing.assert_allclose(fit.fitted[law.terms], medians, rtol=1e-8)


@pytest.mark.parametrize("power", [0, 0.25, 0.5, 1])
def test_forecasts_come_back_in_the_original_units(power):
    y = fs.datasets.airline()
    fit = fs.ARIMA(*AIRLINE, transform=power or "log").fit(y)
    x = reference.box_cox(y.to_numpy(float), power)
    mean, covariance = reference.forecast(x, dict(fit.params), *AIRLINE, 18)
    forecast = fit.forecast(18, paths=50_000)
    for step in (0, 17):

        def value(z, step=step):
            return reference.inverse_box_cox(mean[step] + z * covariance[step, step] ** 0.5, power)

        def moment(k, upper=9.0):
            return integrate.quad(lambda z: value(z) ** k * stats.norm.pdf(z), -9, upper)[0]

        assert forecast.mean.iloc[step] == pytest.approx(moment(1), rel=1e-7)
        assert forecast.variance.iloc[step] == pytest.approx(moment(2) - moment(1) ** 2, rel=1e-6)
        for q in (0.01, 0.5, 0.9):
            assert forecast.quantile(q).iloc[step] == pytest.approx(value(stats.norm.ppf(q)))
        assert forecast.cdf(value(1.0)).iloc[step] == pytest.approx(stats.norm.cdf(1))
        tail = moment(1, stats.norm.ppf(0.025)) / 0.025
        assert forecast.expected_shortfall().iloc[step] == pytest.approx(-tail, rel=1e-6)

    draws = np.random.default_rng(0).multivariate_normal(mean, covariance, 50_000)
    sums, total = reference.inverse_box_cox(draws, power).cumsum(axis=1), forecast.cumulative()
    np.testing.assert_allclose(total.mean, sums.mean(axis=0), rtol=2e-3)
    np.testing.assert_allclose(total.std, sums.std(axis=0), rtol=0.02)
    np.testing.assert_allclose(total.quantile(0.05), np.quantile(sums, 0.05, axis=0), rtol=4e-3)


@pytest.mark.parametrize("power", [0, 0.5])
@pytest.mark.parametrize("factor", [1e-8, 1e8])
def test_units_do_not_matter_under_a_transform(power, factor):
    model, y = fs.ARIMA(*AIRLINE, transform=power), fs.datasets.airline()
    own, scaled = (model.fit(c * y).forecast(6).to_frame() / c for c in (1, factor))
    np.testing.assert_allclose(scaled, own, rtol=1e-5)


@pytest.mark.parametrize("power", [0.2, 0.5, 0.8])
def test_automatic_power_follows_guerrero(power):
    steps = np.arange(120)
    x = 20 + 0.3 * steps + 2 * np.sin(steps * np.pi / 6) + 0.2 * noise(120)
    y = fs.datasets.airline()[:120] * 0 + reference.inverse_box_cox(x, power)
    years, grid = y.to_numpy().reshape(-1, 12), np.linspace(0, 1, 1001)
    ratios = years.std(axis=1, ddof=1) / years.mean(axis=1) ** (1 - grid[:, None])
    best = grid[stats.variation(ratios, axis=1).argmin()]
    fit = fs.ARIMA(*AIRLINE, transform="auto").fit(y)
    assert fit.model.transform == pytest.approx(best, abs=0.006)
    assert fit.model.fit(y).loglik == pytest.approx(fit.loglik)


def test_log_with_t_shocks_has_no_mean():
    model = fs.ARIMA((1, 0, 1), dist="t", transform="log", fixed=ARMA | LAWS["t"])
    forecast = model.fit(np.exp(noise(50))).forecast(2)
    with pytest.warns(fs.FinseriesWarning, match="infinite"):
        assert np.isinf(forecast.mean).all()
    assert np.isfinite(forecast.interval()).all(axis=None)


@pytest.mark.parametrize(("transform", "value"), [("log", 0), ("log", -1), (0.5, -1)])
def test_values_outside_the_transform_are_placed(transform, value):
    y = fs.datasets.airline().astype(float)
    y.iloc[30] = value
    with pytest.raises(fs.InputError, match="1951-07"):
        fs.ARIMA((1, 1, 0), transform=transform).fit(y)
