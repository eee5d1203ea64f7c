import dataclasses
from contextlib import nullcontext

import numpy as np
import pytest
from scipy import stats

import finseries as fs
from checks import assert_optimum_and_covariances, assert_recovers
from reference import nonlinear
from samples import MARKOV, held, noise, oil_returns, simulated

OIL = 100 * oil_returns().to_numpy()
THREE = held(
    fs.MarkovAR,
    [2, 0.3, 0.3, 0, 0.6, 1, -2, -0.2, 3, 0.05, 0.03, 0.04, 0.06, 0.1, 0.05],
    1,
    regimes=3,
)


def test_as_in_statsmodels():
    """The values are from `MarkovRegression` of statsmodels 0.15, with the lag as a regressor."""
    fit = held(fs.MarkovAR, [0.05, 0.02, 2, -0.1, -0.08, 9, 0.05, 0.1], 1).fit(OIL)
    assert fit.loglik == pytest.approx(-2241.868186374233, abs=1e-8)
    expected = [0.9929210767989131, 0.21881917863125805, 0.584423612989027]
    np.testing.assert_allclose(
        fit.smoothed_probabilities[1].iloc[[1, 501, -1]], expected, atol=1e-10
    )
    assert fs.MarkovAR(1).fit(OIL).loglik >= -2221.971386144676
    assert fs.MarkovAR(1, regimes=3).fit(OIL).loglik > -2212.448


@pytest.mark.parametrize(
    ("model", "truth"),
    [
        (fs.MarkovAR(1), MARKOV),
        (fs.MarkovAR(0), MARKOV),
        (
            fs.MarkovAR(2, common=["const", "sigma2"]),
            held(fs.MarkovAR, [0.5, 0.9, 1, 0.5, -0.6, 1, 0.1, 0.1], 1),
        ),
        (fs.MarkovAR(2, common="ar", fixed={"ar2": 0.1, "p[1,0]": 0.2}), MARKOV),
        (fs.MarkovAR(1, regimes=3), THREE),
    ],
    ids=["usual", "no lags", "common", "held", "three"],
)
def test_likelihood_covariances_and_probabilities(model, truth):
    y = simulated(truth, 250 * truth.regimes, seed=1)
    fit = model.fit(y)
    assert_optimum_and_covariances(
        fit, lambda params: nonlinear.markov(params, y, model.order, model.regimes)[0]
    )
    _, filtered, smoothed = nonlinear.markov(fit.params, y, model.order, model.regimes)
    np.testing.assert_allclose(fit.filtered_probabilities[model.order :], filtered, atol=1e-12)
    np.testing.assert_allclose(fit.smoothed_probabilities[model.order :], smoothed, atol=1e-12)
    matrix = nonlinear.transitions(fit.params, model.regimes)
    np.testing.assert_allclose(fit.transition_matrix, matrix)
    np.testing.assert_allclose(fit.expected_durations, 1 / (1 - np.diag(matrix)))
    np.testing.assert_allclose(fit.stationary_probabilities, np.linalg.matrix_power(matrix, 999)[0])
    ahead = [filtered[-1] @ np.linalg.matrix_power(matrix, step) for step in (1, 2, 3)]
    np.testing.assert_allclose(fit.forecast_regimes(3), ahead)


@pytest.mark.parametrize("truth", [MARKOV, THREE], ids=["two", "three"])
def test_recovery_on_a_series_of_several_blocks(truth):
    y = simulated(truth, 20_000)
    fit = dataclasses.replace(truth, fixed=None).fit(y)
    assert_recovers(fit, truth.fixed)
    assert fit.loglik == pytest.approx(
        nonlinear.markov(fit.params, y, 1, truth.regimes)[0].sum(), abs=1e-7
    )


@pytest.mark.parametrize("seed", range(8))
def test_labels_are_in_order_and_the_truth_is_no_better(seed):
    y = simulated(THREE, 300, seed)
    fit = fs.MarkovAR(1, regimes=3).fit(y)
    assert fit.params.filter(like="sigma2").is_monotonic_increasing
    assert fit.loglik > THREE.fit(y).loglik
    assert (
        fs.MarkovAR(1, common="sigma2").fit(y).params.filter(like="const").is_monotonic_increasing
    )


def test_the_first_step_is_a_mixture():
    fit = MARKOV.fit(simulated(MARKOV, 50))
    last, shares = simulated(MARKOV, 50)[-1], fit.forecast_regimes(1).iloc[0]
    laws = stats.norm([0.5 + 0.5 * last, -0.5 + 0.1 * last], np.sqrt([0.5, 3]))
    assert shares @ laws.cdf(-fit.forecast(1).value_at_risk(0.99).iloc[0]) == pytest.approx(0.01)


@pytest.mark.parametrize(
    "y",
    [
        noise(1000),
        np.where(np.arange(1000) == 500, 50, noise(1000)),
        noise(1000) * (noise(1000, 1) > 1.6),
    ],
    ids=["noise", "outlier", "zeros"],
)
def test_hard_series_are_at_least_as_likely_as_one_regime(y):
    has_outlier = y.max() == 50
    with pytest.warns(fs.FinseriesWarning, match="a few values") if has_outlier else nullcontext():
        fit = fs.MarkovAR(0).fit(y)
    assert fit.converged
    assert fit.loglik >= fs.ARIMA((0, 0, 0)).fit(y).loglik - 1e-6
    assert fit.params["sigma2[0]"] >= 0.999e-4 * y.var()
    assert np.isfinite(fit.forecast(3).to_frame()).all(axis=None)


def test_a_regime_that_never_ends_marks_a_break():
    y = np.r_[noise(100), 5 + noise(100, 1)]
    fit = fs.MarkovAR(0, common="sigma2").fit(y)
    assert (fit.smoothed_probabilities[1].round() == (np.arange(200) >= 100)).all()


@pytest.mark.parametrize(
    ("options", "hint"),
    [
        ({"common": ["const", "ar", "sigma2"]}, "nothing is left to switch"),
        ({"common": "variance"}, "const, ar, sigma2"),
        ({"regimes": 1}, "at least 2"),
        ({"fixed": {"p[0,1]": 1.2}}, "from 0 to 1"),
        ({"fixed": {"p[0,1]": 0, "p[1,0]": 0}}, "never meet"),
        ({"regimes": 3, "fixed": {"p[0,1]": 0.6, "p[0,2]": 0.6}}, "more than 1"),
    ],
)
def test_mistakes(options, hint):
    with pytest.raises(fs.InputError, match=hint):
        fs.MarkovAR(1, **options)


@pytest.mark.parametrize("start", range(0, 1000, 250))
def test_a_regime_does_not_collapse_onto_a_few_values_by_chance(start):
    y = OIL[start : start + 250]
    assert fs.MarkovAR(1, regimes=3).fit(y).params["sigma2[0]"] > 0.01 * y.var()
