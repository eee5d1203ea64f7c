import numpy as np
import pandas as pd
import pytest

import finseries as fs
from checks import assert_covers, assert_optimum_and_covariances, assert_recovers
from reference.structural import Structural
from samples import SEASONAL_TREND, held, log_airline, noise, simulated

SHAPES = [("level", None), ("linear", None), ("level", 2), ("level", 5), ("linear", 4)]


def truth(trend, period):
    values = [2, 1] + [0.2] * (trend == "linear") + [0.5] * bool(period)
    return held(fs.Structural, values, trend, period)


def test_nile_as_in_r():
    """R's `StructTS` starts from a large variance, and stops within these tolerances."""
    fit = fs.Structural().fit(fs.datasets.nile())
    np.testing.assert_allclose(fit.params, [15098.6, 1469.15], rtol=5e-5)
    assert fit.loglik == pytest.approx(fs.ARIMA((0, 1, 1)).fit(fs.datasets.nile()).loglik, abs=1e-8)


def test_as_in_statsmodels():
    """The values are from `UnobservedComponents` of statsmodels 0.15, started exactly."""
    y = log_airline().to_numpy(copy=True)
    y[[5, 50, 51]] = np.nan
    fit, other = (
        held(fs.Structural, values, "linear", 12).fit(y)
        for values in ([1e-4, 7e-4, 1e-6, 6e-5], [2e-4, 5e-4, 2e-6, 1e-4])
    )
    names, smoothed = ["level", "slope", "seasonal"], fit.components(0.6826894921370859).iloc[50]
    np.testing.assert_allclose(smoothed[names], [5.40070584407, 0.00996215968688, 0.0279640059157])
    margins = [smoothed[f"{name}_upper"] - smoothed[name] for name in names]
    np.testing.assert_allclose(margins, [0.0239463765786, 0.00367983847164, 0.0131326325489])
    filtered = fit.components(kind="filtered").iloc[60]
    np.testing.assert_allclose(filtered[names], [5.40120577336, 0.00849413946817, -0.0820299309116])
    np.testing.assert_allclose(fit.forecast(2).mean, [6.12170506631, 6.07759866187])
    np.testing.assert_allclose(fit.forecast(2).std, [0.0387430256004, 0.0473831291993])
    assert fit.loglik - other.loglik == pytest.approx(0.6586578945, abs=1e-7)


@pytest.mark.parametrize("gaps", [[], [20, 21, 50, 98]], ids=["complete", "gaps"])
@pytest.mark.parametrize(("trend", "period"), SHAPES)
def test_likelihood_and_covariances(trend, period, gaps):
    x = pd.DataFrame({"x": noise(100, 5)})
    y = simulated(truth(trend, period), 100, seed=2) + 2 * x["x"].to_numpy()
    y[gaps] = np.nan
    fit = fs.Structural(trend, period).fit(y, x)
    assert fit.status == "converged"
    assert_optimum_and_covariances(
        fit,
        lambda params: Structural(
            params, y - params["x"] * x["x"].to_numpy(), trend, period
        ).terms(),
    )
    parts = fit.components(None)
    assert list(parts)[-2:] == ["regression", "irregular"]
    np.testing.assert_allclose(
        parts.drop(columns="slope", errors="ignore").sum(axis=1, skipna=False), y
    )


@pytest.mark.parametrize("silent", [None, "sigma2_irregular", "sigma2_level"])
@pytest.mark.parametrize(("trend", "period"), SHAPES)
def test_components_forecasts_and_interpolation(trend, period, silent):
    params = {**truth(trend, period).fixed, **({silent: 0} if silent else {})}
    model = fs.Structural(trend, period, fixed=params)
    y = simulated(model, 40)
    y[[1, 20, 21]] = np.nan
    fit, exact = model.fit(y), Structural(params, np.r_[y, [np.nan] * 5], trend, period)
    smoothed, filtered = fit.components(0.9), fit.components(0.9, kind="filtered")
    assert filtered["level"].notna().iloc[0] == ((trend, period) == ("level", None))
    for name in exact.starts.keys() - {"y"}:
        mean, std = exact.smoothed(name)
        np.testing.assert_allclose(smoothed[name], mean[:40], atol=1e-7)
        np.testing.assert_allclose(
            smoothed[f"{name}_upper"], (mean + 1.644853627 * std)[:40], atol=1e-5
        )
        mean, std = Structural(params, y[:22], trend, period).smoothed(name)
        assert filtered[f"{name}_lower"][21] == pytest.approx(
            mean[-1] - 1.644853627 * std[-1], abs=1e-5
        )
    mean, std = exact.smoothed("y")
    np.testing.assert_allclose(fit.forecast(5).to_frame(None), np.c_[mean, std][40:], atol=1e-7)
    np.testing.assert_allclose(fit.interpolate(), np.c_[mean, std][[1, 20, 21]], atol=1e-7)


def test_recovery():
    fit = fs.Structural("linear", 4).fit(simulated(SEASONAL_TREND, 20_000))
    assert_recovers(fit, SEASONAL_TREND.fixed)


def test_bands_cover_the_level():
    hits = []
    for seed in range(300):
        level = noise(400, seed).cumsum()
        bands = fs.Structural().fit(level + 2 * noise(400, 1000 + seed)).components(0.8)
        hits.append(
            ((bands["level_lower"] < level) & (level < bands["level_upper"]))[[0, 200, 399]]
        )
    assert_covers(hits, 0.8)


def test_a_variance_lands_exactly_on_zero():
    fit = fs.Structural("linear", 12).fit(log_airline())
    assert (fit.status, fit.params["sigma2_slope"]) == ("boundary", 0)
    assert np.ptp(fit.components()["slope"]) < 1e-12
    assert np.isfinite(np.diag(fit.cov("robust"))[[0, 1, 3]]).all()


def test_an_exact_pattern_is_continued():
    y = 2.0 * np.arange(24) + np.tile([1, -3, 2], 8)
    fit = fs.Structural("linear", 3).fit(y[:-3])
    assert fit.status == "degenerate"
    np.testing.assert_allclose(fit.forecast(3).to_frame(None), np.c_[y[-3:], np.zeros(3)])
    np.testing.assert_allclose(
        fit.components()["seasonal_upper"], np.tile([1, -3, 2], 7), atol=1e-9
    )


def test_a_yearly_season_of_days():
    model = held(fs.Structural, [1, 0.1, 0.01], "level", 365)
    fit = fs.Structural("level", 365).fit(simulated(model, 1500))
    assert fit.converged
    assert fit.params["sigma2_level"] == pytest.approx(0.1, rel=0.5)


@pytest.mark.parametrize(
    ("options", "hint"),
    [
        ({"trend": "lineer"}, "Did you mean 'linear'"),
        ({"period": 1001}, "limit"),
        ({"fixed": {"sigma2_level": -1}}, "at least 0"),
        ({"fixed": {"sigma2_level": 0, "sigma2_irregular": 0}}, "nothing is random"),
        ({"fixed": {"sigma2_slope": 0}}, "unknown parameter"),
    ],
)
def test_mistakes(options, hint):
    with pytest.raises(fs.InputError, match=hint):
        fs.Structural(**options)
