import dataclasses

import numpy as np
import pytest
from scipy import linalg, optimize, special, stats

import finseries as fs
from checks import assert_covers, assert_optimum_and_covariances, assert_recovers
from reference import derivatives, long_memory
from samples import LONG_MEMORY, held, noise, simulated

MIXED = held(fs.ARFIMA, [1, 0.2, 0.5, -0.4, 0.3, 2], 2, 1)


def fractional_noise(d):
    return held(fs.ARFIMA, [d, 1], constant=False)


@pytest.mark.parametrize("d", [-0.45, -0.1, 0.3, 0.49])
def test_closed_forms_of_fractional_noise(d):
    k = np.arange(1, 201)
    np.testing.assert_allclose(fs.theory.pacf(fractional_noise(d), 200)[1:], d / (k - d), rtol=1e-8)
    np.testing.assert_allclose(
        fs.theory.acf(fractional_noise(d), 200)[1:], np.cumprod((k - 1 + d) / (k - d))
    )
    variance = special.gamma(1 - 2 * d) / special.gamma(1 - d) ** 2
    assert fs.theory.acvf(fractional_noise(d), 0)[0] == pytest.approx(variance, rel=1e-12)


def test_theory_of_a_mixed_process_and_of_a_fit():
    expected = long_memory.autocovariances(MIXED.fixed, 2, 1, 50)
    np.testing.assert_allclose(fs.theory.acvf(MIXED, 50), expected, rtol=1e-11)
    np.testing.assert_allclose(fs.theory.acvf(MIXED.fit(noise(20)), 50), expected, rtol=1e-11)
    grid = np.array([0.01, 0.2, 0.5])
    density = long_memory.density(MIXED.fixed, 2, 1, 2 * np.pi * grid)
    np.testing.assert_allclose(fs.theory.spectral_density(MIXED, grid), density)
    slow = held(fs.ARFIMA, [0, 0, 0.999, 1], 1)
    np.testing.assert_allclose(
        fs.theory.acvf(slow, 9), fs.theory.acvf(fs.theory.ARMA([0.999]), 9), rtol=1e-10
    )


@pytest.mark.parametrize(
    "model",
    [
        fs.ARFIMA(),
        fs.ARFIMA(2, 1),
        fs.ARFIMA(2, 0, constant=False),
        fs.ARFIMA(2, 1, fixed={"ar1": 0.4, "sigma2": 2}),
    ],
    ids=repr,
)
def test_exact_likelihood_and_covariances(model):
    y = simulated(MIXED, 200, seed=1) - (not model.constant)
    fit = model.fit(y)
    assert "exact likelihood" in str(fit.summary())
    assert_optimum_and_covariances(
        fit, lambda params: long_memory.terms(params, y, model.p, model.q)
    )


def test_whittle_likelihood_and_covariance():
    y = simulated(MIXED, 4001)
    fit = fs.ARFIMA(2, 1).fit(y)
    assert fit.method == "whittle"
    assert "Whittle" in str(fit.summary())
    names, errors = fit.params.index[1:], fit.std_errors.to_numpy()[1:]

    def loglik(values):
        return long_memory.whittle(dict(zip(names, values, strict=True)), y, 2, 1)

    at = fit.params[names].to_numpy()
    assert loglik(at) == pytest.approx(fit.loglik, abs=1e-7)
    np.testing.assert_allclose(
        derivatives.gradient(loglik, at, 0.01 * errors) * errors, 0, atol=1e-4
    )
    covariance = np.linalg.inv(-derivatives.hessian(loglik, at, 0.01 * errors))
    np.testing.assert_allclose(errors, np.sqrt(np.diag(covariance)), rtol=1e-3)
    exact = fs.ARFIMA(2, 1, method="exact").fit(y)
    assert (abs(exact.params - fit.params) < 0.3 * exact.std_errors).all()
    np.testing.assert_allclose(fit.std_errors, exact.std_errors, rtol=0.05)


@pytest.mark.parametrize(
    ("truth", "n"), [(LONG_MEMORY, 1500), (MIXED, 200_000)], ids=["exact", "whittle"]
)
def test_recovery(truth, n):
    assert_recovers(dataclasses.replace(truth, fixed=None).fit(simulated(truth, n)), truth.fixed)


def test_forecasts_condition_on_the_whole_past():
    y = simulated(MIXED, 60)
    mean, covariance = long_memory.forecast(MIXED.fixed, y, 2, 1, 12)
    forecast = MIXED.fit(y).forecast(12)
    np.testing.assert_allclose(forecast.mean, mean, rtol=1e-9)
    np.testing.assert_allclose(forecast.variance, np.diag(covariance), rtol=1e-9)
    np.testing.assert_allclose(
        forecast.cumulative().variance, np.diag(covariance.cumsum(0).cumsum(1)), rtol=1e-9
    )


def test_a_long_past_is_cut_where_it_no_longer_matters():
    y = simulated(LONG_MEMORY, 6000)
    fit = LONG_MEMORY.fit(y[:4990]).update(y[4990:5500]).update(y[5500:])
    np.testing.assert_allclose(fit.fitted, LONG_MEMORY.fit(y).fitted, atol=1e-10)
    covariances = fs.theory.acvf(LONG_MEMORY, 6000).to_numpy()
    best = 2 + linalg.solve_toeplitz(covariances[:-1], covariances[1:]) @ (y[::-1] - 2)
    assert fit.forecast(1).mean.iloc[0] == pytest.approx(best, abs=0.01)


def test_a_path_is_the_same_in_whichever_batch_it_is_drawn():
    # Longer paths advance in smaller batches.
    short, long = (MIXED.simulate(n, paths=1200, seed=0).to_numpy() for n in (20, 1000))
    np.testing.assert_allclose(long[:20], short, atol=1e-9)


@pytest.mark.parametrize("n", [40, 1100], ids=["recursion", "transform"])
def test_simulation_is_exact(n):
    paths = MIXED.simulate(n, paths=2000, seed=0).to_numpy() - 1
    factor = np.linalg.cholesky(
        linalg.toeplitz(long_memory.autocovariances(MIXED.fixed, 2, 1, n - 1))
    )
    shocks = linalg.solve_triangular(factor, paths, lower=True)
    assert stats.kstest(shocks.ravel()[:500_000], "norm").pvalue > 0.001
    assert abs(np.mean(shocks[1:] * shocks[:-1])) < 4 / np.sqrt(shocks.size)
    assert paths.sum(axis=0).var() == pytest.approx((factor.sum(axis=0) ** 2).sum(), rel=0.1)


def test_a_random_walk_is_pointed_to_its_differences():
    with pytest.warns(fs.FinseriesWarning, match="fit its differences"):
        assert fs.ARFIMA().fit(noise(500).cumsum()).converged
    with pytest.raises(fs.InputError, match="difference"):
        fs.ARFIMA(fixed={"d": 0.7})
    with pytest.raises(fs.InputError, match="whittle"):
        fs.ARFIMA(method="exact").fit(noise(30_001))


@pytest.mark.parametrize("n", [1, 50, 3000])
@pytest.mark.parametrize("d", [-0.4, 0.3, 1, 1.6])
def test_fractional_difference(n, d):
    y, k = noise(n), np.arange(n)
    found = fs.trend.fractional_difference(y, d)
    np.testing.assert_allclose(
        found, np.convolve((-1.0) ** k * special.binom(d, k), y)[:n], atol=1e-9
    )
    np.testing.assert_allclose(fs.trend.fractional_difference(found, -d), y, atol=1e-8)


def test_semiparametric_estimates_by_their_definitions():
    y = simulated(LONG_MEMORY, 1000)
    radians, ordinates = (own[:40] for own in long_memory.periodogram(y))
    slope = np.polyfit(-2 * np.log(2 * np.sin(radians / 2)), np.log(ordinates), 1)[0]
    assert fs.estimators.log_periodogram(y, 40)["estimate"] == pytest.approx(slope)
    best = optimize.minimize_scalar(
        lambda d: np.log(np.mean(radians ** (2 * d) * ordinates)) - 2 * d * np.log(radians).mean()
    )
    assert fs.estimators.local_whittle(1e8 * y + 3, 40)["estimate"] == pytest.approx(
        best.x, abs=1e-6
    )


@pytest.mark.parametrize("estimator", [fs.estimators.log_periodogram, fs.estimators.local_whittle])
def test_semiparametric_intervals_cover(estimator):
    paths = fractional_noise(0.3).simulate(2000, paths=500, seed=0).to_numpy().T
    assert_covers(
        [abs(d["estimate"] - 0.3) < 1.96 * d["std_error"] for d in map(estimator, paths)], 0.95
    )
    for y, hint in [(np.ones(50), "constant"), (noise(5), "at least 7")]:
        with pytest.raises(fs.InputError, match=hint):
            estimator(y)
