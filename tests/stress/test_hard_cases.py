"""Cases at the edges of what the models and functions take, with their right answers."""

import hashlib
import io
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import finseries as fs
from samples import LONG_MEMORY, held, noise

Y = noise(60)


def test_a_regime_that_never_lasts_is_an_optimum_on_the_boundary():
    regimes = np.random.default_rng(0).integers(2, size=300)
    regimes[::3] = 2
    y = 10 * regimes + noise(300) * (1 + regimes) / 4
    fit = fs.MarkovAR(0, regimes=3).fit(y)
    counts = pd.crosstab(regimes[:-1], regimes[1:], normalize="index")
    assert fit.status == "boundary"
    np.testing.assert_allclose(fit.transition_matrix, counts, atol=0.005)
    # The regimes are all but known, so each constant is the mean of its own values.
    expected = [y[regimes == j].std() / np.sqrt((regimes == j).sum()) for j in range(3)]
    for kind in ("hessian", "robust"):
        errors = np.sqrt(np.diag(fit.cov(kind)))[fit.params.index.str.startswith("const")]
        np.testing.assert_allclose(errors, expected, rtol=1e-3)


@pytest.mark.filterwarnings("ignore::finseries.ConvergenceWarning")
def test_a_markov_variance_survives_means_that_dwarf_it():
    forecast = fs.MarkovAR(1, fixed={"ar1[0]": 1e30}).fit(1e-29 * noise(60, seed=3)).forecast(1)
    assert forecast.std.iloc[0] >= forecast.volatility.iloc[0] > 0


def test_a_bilinear_optimum_on_the_edge_of_invertibility():
    y = np.diff(noise(41))
    fit = fs.Bilinear((0, 1, 1, 1), fixed={"beta[1,1]": 0}).fit(y)

    def squares(const):
        return (np.cumsum(y[1:] - const) ** 2).sum()

    best = optimize.minimize_scalar(squares)
    assert fit.status == "boundary"
    np.testing.assert_allclose(fit.params, [best.x, -1, 0, best.fun / 39], atol=1e-6)


@pytest.mark.parametrize(("rate", "dispersion"), [(1e5, 100), (500, 1), (3e4, 0.01)])
def test_arrivals_with_a_long_tail(rate, dispersion):
    y = np.array([0, 3, 400, 29_000, 100_000])
    fit = held(fs.INAR, [rate, dispersion], 0, arrivals="negative_binomial").fit(y)
    law = stats.nbinom(1 / dispersion, 1 / (1 + rate * dispersion))
    assert fit.loglik == pytest.approx(law.logpmf(y).sum(), rel=1e-9)


def test_many_long_memory_paths_have_the_right_law():
    paths = LONG_MEMORY.simulate(2, paths=150_000, seed=0)
    assert paths.iloc[:, :3].equals(LONG_MEMORY.simulate(2, paths=3, seed=0))
    assert paths.iloc[0].is_unique
    expected = fs.theory.acvf(LONG_MEMORY, 1)
    np.testing.assert_allclose(np.cov(paths.iloc[:, 100_000:])[0], expected, atol=0.03)


def test_a_plug_in_bandwidth_asks_for_a_length_that_suffices():
    model = fs.KernelAR(2, form="additive", bandwidth="plug_in")
    with pytest.raises(fs.InputError, match="at least 14 observations, and the series has 13"):
        model.fit(Y[:13])
    assert model.fit(Y[:14]).nobs == 12


def test_a_missing_file_is_both_kinds_of_error(tmp_path):
    for read in (fs.load, fs.read_series):
        with pytest.raises(FileNotFoundError, match="check the path") as raised:
            read(tmp_path / "absent")
        assert isinstance(pickle.loads(pickle.dumps(raised.value)), fs.InputError)


def test_a_report_refuses_values_that_it_cannot_draw(tmp_path):
    with pytest.raises(fs.InputError, match="position 60 is beyond"):
        fs.report([*Y, 1e200], tmp_path / "report.html")


def test_other_kinds_of_number_are_numbers():
    fit = fs.TransferFunction((1, 0, 0)).fit(Y, noise(60, seed=1))
    assert fit.step_response(np.int8(127)).equals(fit.step_response(127))
    assert fs.plot.acf(Y, level=Fraction(1, 2)).get_legend_handles_labels()[1] == ["50% band"]
    assert fs.metrics.mse([1e200], [0]) == np.inf


def forged_candidate():
    file = io.BytesIO()
    fs.SETAR(2).fit(Y).save(file)
    body = b'"model":"OTHER"'.join(file.getvalue()[:-32].rsplit(b'"model":"SETAR"', 1))
    return fs.load(io.BytesIO(body + hashlib.sha256(body).digest())).candidates


MISTAKES = {
    "position 0 is beyond 1e300": lambda: fs.Naive().fit([1e308] * 9),
    "position 61 is beyond 1e300": lambda: fs.Structural().fit(Y).update([1, 1e308]),
    "squares overflow": lambda: fs.metrics.diebold_mariano(Y * 5e307, -Y * 5e307),
    "undefined|non-invertible": lambda: fs.Bilinear(fixed={"ar1": -1e300, "sigma2": 1e-12}).fit(
        1e29 * noise(60, seed=3)
    ),
    "finite number": lambda: fs.SETAR(1, min_share=Decimal("sNaN")),
    "not valid Unicode": lambda: fs.GARCH(variance_regressors="\ud800"),
    "all of one length": lambda: fs.ARIMA((1, 0, 0)).fit(Y, {"a": Y, "b": Y[1:]}),
    "must be a model": lambda: fs.compare([Y], Y, start=30),
    "unknown column": lambda: fs.fit_many(fs.Naive(), pd.DataFrame({"a": Y}), id=Y),
    "existing folder": lambda: fs.Naive().fit(Y).save("a\0"),
    "does not exist": forged_candidate,
    "ids have 1 levels": lambda: fs.fit_many(fs.Naive(), pd.DataFrame({"a": Y})).update(
        pd.DataFrame({("a", 1): [1.0]}, [60])
    ),
}


@pytest.mark.parametrize("hint", MISTAKES)
def test_mistakes_are_named(hint):
    with pytest.raises(fs.InputError, match=hint):
        MISTAKES[hint]()


@pytest.mark.parametrize("method", ["forecast", "simulate"])
def test_too_many_steps_are_refused_before_regressors_are_matched_to_their_labels(method):
    y = pd.Series(Y, pd.period_range("2020-01", periods=len(Y), freq="M"))
    fit = fs.ARIMA((1, 0, 0)).fit(y, noise(len(Y), 1))
    with pytest.raises(fs.InputError, match="above the limit"):
        getattr(fit, method)(10**11, exog=np.ones(3))
