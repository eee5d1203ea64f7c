from functools import partial

import numpy as np
import pytest
from draws import arma, assert_rate, clustered, rejections
from numpy.testing import assert_allclose
from scipy import signal

import finseries as fs
from finseries import diagnostics, spectral
from reference import nonlinearity as reference

LYNX = np.log10(fs.datasets.lynx().to_numpy())


def skewed(paths, n, ar=(), ma=()):
    shocks = np.random.default_rng(0).exponential(size=(paths, n + 100))
    return signal.lfilter([1, *ma], [1, *(-c for c in ar)], shocks)[:, 100:]


def threshold(paths, n):
    y = arma(paths, n)
    for t in range(1, n):
        y[:, t] += 0.5 * np.abs(y[:, t - 1])
    return y


def resampled_rejections(test, paths, **options):
    """With 19 replications the size is that of any other number."""
    found = [test(y, replications=19, seed=seed, **options) for seed, y in enumerate(paths)]
    return [each.pvalue <= 0.05 for each in found]


def summary(found):
    return found.statistic, found.pvalue, found.df, found.df_denominator


def test_reset_of_lynx():
    found = diagnostics.reset(LYNX, 2)
    # From R 4.2, for the regression of log10 lynx on two lags.
    assert_allclose(summary(found), [2.96538927, 0.0557921, 2, 107], rtol=1e-6)
    assert "df 2 and 107, lags 2, nobs 112" in repr(found)


@pytest.mark.parametrize("order", [1, 2, 5])
@pytest.mark.parametrize("y", [LYNX, arma(1, 200_000, [0.5])[0]], ids=["lynx", "long"])
def test_added_terms_against_two_regressions(y, order):
    for powers in ([2, 3], [3], [4, 2]):
        found = diagnostics.reset(y, order, powers=powers)
        assert_allclose(summary(found), reference.reset(y, order, powers), rtol=1e-7)
    assert_allclose(summary(diagnostics.tsay(y, order)), reference.tsay(y, order), rtol=1e-7)
    assert_allclose(diagnostics.keenan(y, order).statistic, reference.keenan(y, order), rtol=1e-7)


@pytest.mark.parametrize("test", [diagnostics.reset, diagnostics.keenan, diagnostics.tsay])
def test_size_and_power_of_added_terms(test):
    test = partial(test, order=2)
    for draw in (arma, skewed):
        assert_rate(rejections(test, draw(1500, 300, [1.3, -0.7])), 0.05)
    assert np.mean(rejections(test, threshold(100, 300))) > 0.85


def test_a_quadratic_map_is_rejected_outright():
    y = [0.3]
    for _ in range(99):
        y.append(3.9 * y[-1] * (1 - y[-1]))
    assert diagnostics.tsay(y, 1).pvalue < 1e-300


def test_bds_statsmodels_values():
    # From statsmodels 0.15, `bds` of log10 lynx.
    found = [diagnostics.bds(LYNX, m, replications=0) for m in (2, 3, 4)]
    assert_allclose([f.statistic for f in found], [21.049990057884, 19.4776187006, 20.9792947027])
    assert_allclose(found[0].pvalue, 2.287278611617e-98)
    assert_allclose(diagnostics.bds(LYNX, 3, distance=1).statistic, 39.068536065198)


# The lengths straddle the ends of words and of strips of bits.
@pytest.mark.parametrize("n", [30, 64, 65, 1008, 1009, 1010, 2100])
@pytest.mark.parametrize(("dimension", "distance"), [(2, 1.5), (3, 0.5), (20, 2.5)])
def test_bds_against_all_pairs(n, dimension, distance):
    for y in (skewed(1, n, [0.3])[0], skewed(1, n)[0].round()):
        found = diagnostics.bds(y, dimension, distance=distance, replications=0)
        assert_allclose(found.statistic, reference.bds(y, dimension, distance), rtol=1e-8)


def test_bds_shuffles_repair_the_size_in_short_series():
    paths = np.random.default_rng(0).random((1500, 60))
    assert np.mean(rejections(partial(diagnostics.bds, replications=0), paths)) > 0.2
    found = [diagnostics.bds(y, replications=39, seed=seed) for seed, y in enumerate(paths)]
    assert_rate([each.pvalue <= 0.05 for each in found], 0.05)


def test_size_and_power_of_bds_with_the_normal_law():
    assert_rate(rejections(diagnostics.bds, arma(1500, 1000)), 0.05, bias=0.01)
    assert np.mean(rejections(diagnostics.bds, clustered(100, 1000))) > 0.9


def test_bds_shuffles_only_short_series_unless_told():
    y = arma(1, 500)[0]
    assert diagnostics.bds(y) == diagnostics.bds(y, replications=0)
    assert diagnostics.bds(y[1:]) == diagnostics.bds(y[1:], replications=999)


@pytest.mark.parametrize("test", [diagnostics.bds, diagnostics.bispectral])
def test_the_seed_decides_the_pvalue(test):
    y = arma(1, 100)[0]
    assert test(y) == test(y, seed=0)
    assert test(y, seed=1).pvalue != test(y).pvalue
    assert test(y, seed=None).statistic == test(y).statistic


@pytest.mark.parametrize(("y", "lags"), [(LYNX, 1), (LYNX, 10), (skewed(1, 4099, [0.5])[0], 6)])
def test_bispectrum_against_its_definition(y, lags):
    found = spectral.bispectrum(y, lags).reset_index()
    f1, f2 = found["frequency1"].to_numpy(), found["frequency2"].to_numpy()
    value, bicoherence = reference.bispectrum(y, lags, f1, f2)
    assert_allclose(found["real"] + 1j * found["imag"], value, atol=1e-12)
    assert_allclose(found["bicoherence"], bicoherence, atol=1e-12)
    assert ((f2 <= f1) & (2 * f1 + f2 <= 1 + 1e-12)).all()
    assert (f1.min(), f1.max()) == (0, 0.5)


def test_bispectrum_of_a_linear_series_in_theory():
    found = spectral.bispectrum(skewed(1, 1_000_000, ma=[0.4])[0], 20).reset_index()
    f1, f2 = found["frequency1"], found["frequency2"]
    gains = [1 + 0.4 * np.exp(-2j * np.pi * f) for f in (f1, f2, -f1 - f2)]
    assert_allclose(found["real"] + 1j * found["imag"], 2 * np.prod(gains, axis=0), rtol=0.1)
    assert_allclose(found["bicoherence"].mean(), 4, rtol=0.03)


def test_bispectrum_peaks_where_phases_are_coupled():
    phases = 2 * np.pi * np.outer([0.25, 0.1, 0.35], np.arange(2000))
    found = spectral.bispectrum(np.cos(phases).sum(axis=0) + arma(1, 2000)[0], 19)
    assert found["real"].idxmax() == (0.25, 0.1)


@pytest.mark.parametrize(("order", "lags"), [(0, 2), (2, 5)])
def test_bispectral_statistics_against_their_definition(order, lags):
    test = partial(diagnostics.bispectral, LYNX, order=order, lags=lags, replications=1)
    found = [test(null=null).statistic for null in ("linear", "gaussian")]
    assert_allclose(found, reference.bispectral(LYNX, order, lags))


@pytest.mark.parametrize(
    ("null", "draw"), [("gaussian", arma), ("linear", arma), ("linear", skewed)]
)
@pytest.mark.parametrize(("ar", "ma"), [((), ()), ((1.3, -0.7), ()), ((0.9,), (0.5,))])
def test_size_of_the_bispectral_tests(null, draw, ar, ma):
    paths = draw(800, 200, ar, ma)
    assert_rate(resampled_rejections(diagnostics.bispectral, paths, null=null), 0.05)


def test_power_of_the_bispectral_tests():
    for null, paths in [("linear", threshold(100, 600)), ("gaussian", skewed(100, 100, [0.5]))]:
        assert np.mean(resampled_rejections(diagnostics.bispectral, paths, null=null)) > 0.85


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: diagnostics.reset(LYNX, 0), "at least 1"),
        (lambda: diagnostics.reset(LYNX, 2**62), "limit"),
        (lambda: diagnostics.reset(LYNX, 56), "at least 116 observations"),
        (lambda: diagnostics.reset(LYNX, 2, powers=(1, 2)), "at least 2"),
        (lambda: diagnostics.reset(LYNX, 2, powers=(2, 2)), "different numbers"),
        (lambda: diagnostics.reset(LYNX, 2, powers=11), "limit"),
        (lambda: diagnostics.keenan(1.1 ** np.arange(50), 1), "exact recurrence"),
        (lambda: diagnostics.tsay(LYNX, 2**62), "limit"),
        (lambda: diagnostics.tsay(LYNX > 3, 2), "collinear"),
        (lambda: diagnostics.bds(LYNX, 1), "at least 2"),
        (lambda: diagnostics.bds(LYNX, 21), "limit"),
        (lambda: diagnostics.bds(LYNX, distance=100), "smaller distance"),
        (lambda: diagnostics.bds(arma(1, 50)[0], distance=1e-9), "larger distance"),
        (lambda: diagnostics.bds(LYNX, replications=10**9), "limit"),
        (lambda: diagnostics.bispectral(LYNX, null="gausian"), "Did you mean 'gaussian'"),
        (lambda: diagnostics.bispectral(LYNX[:29]), "at least 30 observations"),
        (lambda: diagnostics.bispectral(LYNX, lags=2**62), "limit"),
        (lambda: spectral.bispectrum(LYNX, 30), "at least 120 observations"),
        (lambda: spectral.bispectrum(np.ones(50)), "constant"),
    ],
)
def test_bad_options_are_refused(call, message):
    with pytest.raises(fs.InputError, match=message):
        call()
