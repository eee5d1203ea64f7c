import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import linalg, signal, stats

import finseries as fs
from finseries import theory
from finseries.theory import ARMA
from reference import analysis as reference
from samples import log_airline, oil_returns


@st.composite
def polynomials(draw, moduli):
    """``1 + c[0] B + ...`` with inverse roots of these moduli, which may repeat."""
    real = draw(st.lists(st.tuples(moduli, st.sampled_from([-1, 1])), max_size=2))
    pairs = draw(st.lists(st.tuples(moduli, st.sampled_from([0.3, 1, 2, 3])), max_size=2))
    roots = [m * sign for m, sign in real]
    roots += [m * np.exp(1j * angle * side) for m, angle in pairs for side in (-1, 1)]
    return np.atleast_1d(np.poly(roots)).real[1:]


def processes(moduli):
    each = polynomials(st.sampled_from(moduli))
    return st.builds(lambda ar, ma: ARMA(-ar, ma, sigma2=2.5), each, each)


REGULAR, ANY = processes([0.2, 0.5, 0.7]), processes([0.3, 0.7, 1.6, 4])


def assert_same(found, expected, atol=1e-10):
    for name in ("ar", "ma", "sigma2", "mean"):
        assert np.shape(getattr(found, name)) == np.shape(getattr(expected, name))
        assert_allclose(getattr(found, name), getattr(expected, name), atol=atol, rtol=0)


def test_the_arma_1_1_has_its_closed_forms():
    phi, theta, lags = 0.6, 0.3, np.arange(6)
    process = ARMA([phi], [theta], sigma2=2)
    first = 2 * (phi + theta) * (1 + phi * theta) / (1 - phi**2)
    variance = 2 * (1 + 2 * phi * theta + theta**2) / (1 - phi**2)
    assert_allclose(theory.acvf(process, 6), [variance, *(first * phi**lags)])
    assert_allclose(theory.psi_weights(process, 6), [1, *((phi + theta) * phi**lags)])
    assert_allclose(theory.pi_weights(process, 6), [1, *(-(phi + theta) * (-theta) ** lags)])


@given(ANY)
def test_second_order_properties_follow_from_the_spectrum(process):
    expected = reference.arma_acvf(process, 12)
    assert_allclose(theory.acvf(process, 12), expected, atol=1e-9 * expected[0])
    assert_allclose(theory.acf(process, 12), expected / expected[0], atol=1e-9)
    density = theory.spectral_density(process)
    assert_allclose(density, reference.spectral_density(process, density.index), rtol=1e-9)
    twin = theory.causal_invertible(process)
    assert theory.is_causal(twin)
    assert theory.is_invertible(twin)
    assert_allclose(theory.spectral_density(twin), density, rtol=1e-8)


@given(REGULAR)
def test_weights_are_impulse_responses(process):
    impulse, ar, ma = np.eye(20)[0], [1, *(-np.array(process.ar))], [1, *process.ma]
    assert_allclose(theory.psi_weights(process, 19), signal.lfilter(ma, ar, impulse), atol=1e-9)
    assert_allclose(theory.pi_weights(process, 19), signal.lfilter(ar, ma, impulse), atol=1e-9)


def test_the_pacf_of_a_persistent_autoregression_ends_exactly():
    ar = -np.poly([0.9999, 0.9999, 0.99])[1:]
    assert list(theory.pacf(ARMA(ar), 5).loc[3:]) == [ar[-1], 0, 0]
    with pytest.raises(fs.InputError, match="too near the unit circle"):
        theory.pacf(ARMA(ar, [0.5]), 5)


def test_roots_are_those_of_numpy():
    table = theory.roots(ARMA([0.8, -0.5, 0.4], [0.5, 0, 0]))
    assert list(table["polynomial"]) == ["ar", "ar", "ar", "ma"]
    assert_allclose(table["modulus"], [1.25, np.sqrt(2), np.sqrt(2), 2])
    assert_allclose(table["period"], [np.inf, 4, 4, 2])
    c = np.random.default_rng(0).standard_normal(60)
    found = theory.roots(ARMA(ma=c))["root"].to_numpy()
    assert np.abs(found[:, None] - np.roots([*c[::-1], 1])).min(axis=0).max() < 1e-10


@pytest.mark.parametrize(
    ("process", "expected"),
    [
        (ARMA(), (True, True, True)),
        (ARMA([0.5], [2]), (True, True, False)),
        (ARMA([2], [0.5]), (True, False, True)),
        (ARMA([1], [-1]), (False, False, False)),
        (ARMA([1 - 1e-7], [1 - 1e-7]), (True, True, True)),
        (ARMA([2, -1]), (False, False, True)),
        (ARMA([2 * np.cos(1), -1]), (False, False, True)),
        (ARMA(-np.poly([1, 1 - 1e-7])[1:]), (False, False, True)),
    ],
)
def test_stationarity_causality_and_invertibility(process, expected):
    checks = theory.is_stationary, theory.is_causal, theory.is_invertible
    assert tuple(check(process) for check in checks) == expected


def test_common_factors_cancel():
    shared = [0.7, 0.7, 0.4 + 0.5j, 0.4 - 0.5j]
    padded = ARMA(-np.poly([*shared, 0.2])[1:], np.poly([*shared, -0.6])[1:], sigma2=3, mean=1)
    assert_same(theory.minimal(padded), ARMA([0.2], [0.6], sigma2=3, mean=1))
    roots = theory.common_factors(padded)["ar_root"].to_numpy()
    assert_allclose(np.sort_complex(roots), np.sort_complex(1 / np.array(shared)))
    near = ARMA([0.5], [-0.45])
    assert theory.minimal(near) == near
    assert theory.minimal(near, tolerance=0.1) == ARMA()


def test_a_long_season_is_mirrored_accurately():
    def weekly(sma1, sigma2):
        held = {"ma1": 0.3, "sma1": sma1, "sigma2": sigma2}
        return fs.ARIMA((0, 0, 1), (0, 0, 1, 365), constant=False, fixed=held)

    assert_same(theory.causal_invertible(weekly(2, 1)), ARMA.from_model(weekly(0.5, 4)))


def test_models_and_fits_stand_for_their_process():
    fit = fs.ARIMA((0, 1, 1), (0, 1, 1, 12)).fit(log_airline())
    ma1, sma1, sigma2 = fit.params[["ma1", "sma1", "sigma2"]]
    ma = [ma1, *[0] * 10, sma1, ma1 * sma1]
    assert_same(ARMA.from_model(fit, differenced=True), ARMA(ma=ma, sigma2=sigma2))
    assert_same(ARMA.from_model(fit), ARMA([1, *[0] * 10, 1, -1], ma, sigma2=sigma2))
    with pytest.raises(fs.InputError, match="differenced=True"):
        theory.acf(fit, 5)
    drifting = fs.ARIMA((0, 0, 0), (0, 1, 0, 4), constant=True, fixed={"drift": 2, "sigma2": 1})
    assert ARMA.from_model(drifting, differenced=True).mean == 8
    with pytest.raises(fs.InputError, match="ar1 has no value"):
        theory.acf(fs.ARIMA((1, 0, 0)), 5)


@pytest.mark.parametrize("mean", ["zero", "constant", fs.ARIMA((1, 0, 0))])
def test_a_volatility_fit_stands_for_its_mean(mean):
    fit = fs.GARCH(mean=mean).fit(oil_returns())
    ar, sigma2 = fit.params.filter(regex="^ar"), np.mean(fit.residuals**2)
    assert_same(ARMA.from_model(fit), ARMA(ar, sigma2=sigma2, mean=fit.params.get("mean", 0)))


def test_psi_weights_give_the_forecast_variance():
    held = {"ar1": 0.5, "sigma2": 2.0}
    model = fs.ARIMA((1, 1, 0), fixed=held)
    variance = model.fit(log_airline()).forecast(8).variance
    assert_allclose(2 * np.cumsum(theory.psi_weights(model, 7) ** 2), variance)


def test_a_filter_multiplies_the_moving_average():
    weights, process = [1, -0.4, 0.7], ARMA([0.5], [0.3])
    expected = theory.acvf(ARMA([0.5], np.convolve(weights, [1, 0.3])[1:]), 6)
    assert_allclose(theory.filtered_acvf(process, weights, 6), expected)
    assert_allclose(theory.filtered_acvf(theory.acvf(process, 8), weights, 6), expected)


def test_a_moving_average_is_recovered_in_closed_form():
    theta = 2 - np.sqrt(3)
    assert_same(theory.ma_from_acvf([2, 0.5, 0]), ARMA(ma=[theta], sigma2=1 / (2 * theta)))
    assert_same(theory.ma_from_acvf([3]), ARMA(sigma2=3))


@given(polynomials(st.sampled_from([0.3, 0.7, 2.0])))
def test_a_moving_average_is_recovered_from_its_autocovariances(ma):
    process = ARMA(ma=ma)
    found = theory.ma_from_acvf(theory.acvf(process, len(ma)))
    assert theory.is_invertible(found)
    assert_allclose(theory.acvf(found, 8), theory.acvf(process, 8), atol=1e-8 * found.sigma2)


@pytest.mark.parametrize("ma", [[1], [-1], [-2, 1], [1, 1, 1, 1], [-0.4, *[0] * 10, -1, 0.4]])
def test_a_moving_average_with_unit_roots_is_recovered(ma):
    assert_same(theory.ma_from_acvf(theory.acvf(ARMA(ma=ma), len(ma))), ARMA(ma=ma))


def test_predictors_have_their_closed_forms():
    phi, theta, n = 0.6, 0.7, 5
    weights, intercept, variance = theory.best_linear_predictor(
        ARMA([phi], sigma2=2, mean=10), range(1, 6), 6
    )
    assert_allclose([*weights, intercept, variance], [0, 0, 0, 0, phi, 4, 2], atol=1e-14)

    gap = theory.best_linear_predictor(ARMA([phi], sigma2=2), [1, 3], 2)
    assert_allclose([*gap.weights, gap.variance], np.array([phi, phi, 2]) / (1 + phi**2))

    sums, j = np.cumsum(theta ** (2 * np.arange(n + 1))), np.arange(1, n + 1)
    expected = -((-theta) ** j) * sums[n - j] / sums[n]
    found = theory.best_linear_predictor(ARMA(ma=[theta]), n + 1 - j, n + 1)
    assert_allclose(found.weights, expected)
    assert found.variance == pytest.approx(1 + theta**2 - expected[0] * theta)


def test_a_predictor_solves_the_normal_equations_at_any_times():
    times, acvf = np.array([7, -3, 0, 12, 5]), theory.acvf(ARMA([0.9, -0.3], [0.4]), 15).to_numpy()
    across = acvf[abs(times - 4)]
    weights = linalg.solve(acvf[abs(times[:, None] - times)], across)
    found = theory.best_linear_predictor(acvf, times, 4, mean=2)
    assert list(found.weights.index) == list(times)
    assert_allclose(found.weights, weights)
    assert_allclose(found[1:], [2 * (1 - weights.sum()), acvf[0] - weights @ across])
    assert theory.best_linear_predictor(acvf, times, 5).variance == 0
    assert theory.best_linear_predictor(acvf, [], 5).variance == acvf[0]


@given(processes([0.2, 0.5]))
def test_levinson_and_innovations_agree(process):
    acvf = theory.acvf(process, 8).to_numpy()
    levinson, innovations = theory.durbin_levinson(process, 8), theory.innovations(acvf)
    assert_allclose(levinson.variances, innovations.variances, rtol=1e-8)
    assert_allclose(levinson.coefficients, reference.predictor(acvf, 8), atol=1e-8)
    assert_allclose(theory.pacf(process, 8), reference.pacf(acvf), atol=1e-8)
    assert (levinson.pacf.abs() <= 1).all()


def test_innovations_are_a_cholesky_factor_of_any_matrix():
    factor = np.random.default_rng(0).standard_normal((6, 9))
    lower = linalg.cholesky(factor @ factor.T, lower=True)
    coefficients, variances = theory.innovations(factor @ factor.T)
    assert_allclose(variances, np.diag(lower) ** 2)
    for n in range(1, 6):
        assert_allclose(coefficients.loc[n, :n], (lower / np.diag(lower))[n, :n][::-1])


def test_a_sine_wave_is_predicted_perfectly():
    acvf = np.cos(0.7 * np.arange(9))
    variances = [1, np.sin(0.7) ** 2, *[0] * 7]
    assert_allclose(theory.innovations(acvf).variances, variances, atol=1e-12)
    levinson = theory.durbin_levinson(acvf)
    assert_allclose(levinson.variances, variances, atol=1e-12)
    assert_allclose(levinson.coefficients, [2 * np.cos(0.7), -1, *[0] * 6], atol=1e-9)


def test_simulators_have_their_laws():
    def assert_normal(values, mean, variance):
        assert stats.kstest(np.ravel(values), "norm", (mean, np.sqrt(variance))).pvalue > 0.001

    many = {"paths": 4000, "seed": 0}
    assert_normal(theory.white_noise(3, mean=1, sigma2=4, **many), 1, 4)
    assert_normal(theory.random_walk(10, start=5, drift=1, sigma2=2, **many).iloc[-1], 15, 20)
    prices = theory.geometric_brownian_motion(
        8, start=2, drift=0.3, volatility=0.5, dt=0.25, **many
    )
    assert_normal(np.log(prices.iloc[-1] / 2), 2 * (0.3 - 0.125), 0.5)
    signs = theory.binary_process(3, p=0.3, **many).to_numpy()
    assert set(signs.ravel()) == {-1, 1}
    assert stats.binomtest((signs > 0).sum(), signs.size, 0.3).pvalue > 0.001
    walk = theory.random_walk(50, dist="binary", seed=3)
    assert walk.equals(theory.binary_process(50, seed=3).cumsum())
    assert walk[0][:20].equals(theory.random_walk(20, dist="binary", paths=3, seed=3)[0])


def test_a_process_is_a_value():
    process = ARMA(np.array([0.5]), 0.2, sigma2=2)
    assert {pickle.loads(pickle.dumps(process))} == {ARMA([0.5], [0.2], sigma2=2.0)}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ARMA([np.nan]), "ar must be finite"),
        (lambda: ARMA(ma="0.5"), "ma: "),
        (lambda: ARMA(sigma2=-1), "variance"),
        (lambda: ARMA(sigma=1), "Did you mean 'sigma2'"),
        (lambda: ARMA(np.zeros(2001)), "limit"),
        (lambda: theory.acf([1.0, 2.0], 1), "finseries.stats"),
        (lambda: theory.acf(ARMA(sigma2=0), 1), "no variance"),
        (lambda: theory.acvf(ARMA(), 10**12), "limit"),
        (lambda: theory.psi_weights(ARMA([2]), 3), "not causal"),
        (lambda: theory.pi_weights(ARMA(ma=[2]), 3), "not invertible"),
        (lambda: theory.pi_weights(ARMA(ma=[1]), 3), "unit circle"),
        (lambda: theory.spectral_density(ARMA(), [np.pi]), "cycles per step"),
        (lambda: theory.ma_from_acvf([1, 0.51]), "no moving average"),
        (lambda: theory.durbin_levinson([1, 0.9, 0]), "non-negative definite"),
        (lambda: theory.durbin_levinson([1, 1, 0.5]), "non-negative definite"),
        (lambda: theory.durbin_levinson(ARMA()), "order"),
        (lambda: theory.innovations([1, 0.9, 0]), "non-negative definite"),
        (lambda: theory.innovations([1, 1, 0.5]), "non-negative definite"),
        (lambda: theory.innovations([[1, 0.2], [0.3, 1]]), "not symmetric"),
        (lambda: theory.innovations(np.ones((2, 3))), "square"),
        (lambda: theory.innovations(np.ones(10**6)), "limit"),
        (lambda: theory.best_linear_predictor([1, 0.5], [0], 3), "up to lag 3"),
        (lambda: theory.best_linear_predictor(ARMA(), [0, 0], 3), "twice"),
        (lambda: theory.best_linear_predictor(ARMA(), [0.5], 3), "whole steps"),
        (lambda: theory.white_noise(10**6, paths=10**6), "limit"),
        (lambda: theory.geometric_brownian_motion(1000, drift=10), "overflows"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(fs.InputError, match=message):
        call()
