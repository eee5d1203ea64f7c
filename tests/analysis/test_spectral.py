import numpy as np
import pytest
from draws import arma, assert_rate
from numpy.testing import assert_allclose
from scipy import linalg, signal, stats

import finseries as fs
from finseries import spectral
from reference import analysis as reference
from samples import log_airline, noise


@pytest.mark.parametrize("n", [100, 101])
@pytest.mark.parametrize(("trend", "detrend"), [("c", "constant"), ("ct", "linear")])
def test_the_periodogram_is_that_of_scipy(n, trend, detrend):
    y = noise(n) + np.arange(n) / 30
    bell = np.sin(np.pi * (np.arange(20) + 0.5) / 40) ** 2
    for taper, window in ((0, np.ones(n)), (0.2, np.r_[bell, np.ones(n - 40), bell[::-1]])):
        expected = signal.periodogram(y, window=window, detrend=detrend, return_onesided=False)[1]
        found = spectral.periodogram(y, trend=trend, taper=taper)
        assert_allclose(found["density"], expected[1 : n // 2 + 1])
        assert_allclose(found.index, np.arange(1, n // 2 + 1) / n)


def test_the_periodogram_sums_to_the_variance():
    y = noise(101)
    assert 2 * spectral.periodogram(y)["density"].sum() / 101 == pytest.approx(y.var())


def test_smoothing_averages_the_ordinates_that_exist():
    y = noise(201)
    window = spectral.periodogram(y)["density"].rolling(9, center=True, min_periods=1)
    density, df = window.mean(), 2 * window.count()
    ends = [density * df / stats.chi2.ppf(p, df) for p in (0.95, 0.05)]
    assert_allclose(
        spectral.smoothed_spectrum(y, 9, level=0.9), np.transpose([density, *ends]), rtol=1e-9
    )


def test_the_ar_spectrum_has_the_delta_method_band():
    y, frequencies = arma(1, 300, [0.5, -0.4])[0], np.array([0, 0.1, 0.37, 0.5])
    process = fs.estimators.yule_walker(y, 3).process
    density = reference.spectral_density(process, frequencies)

    def moved(step):
        other = fs.theory.ARMA(process.ar + step, sigma2=process.sigma2)
        return np.log(reference.spectral_density(other, frequencies))

    slopes = np.array([(moved(step) - moved(-step)) / 2e-6 for step in 1e-6 * np.eye(3)])
    inverse = process.sigma2 * linalg.inv(linalg.toeplitz(reference.covariances(y, y, 2)))
    margin = np.exp(
        stats.norm.ppf(0.975) * np.sqrt((np.diag(slopes.T @ inverse @ slopes) + 2) / 300)
    )
    found = spectral.ar_spectrum(y, 3, frequencies=frequencies)
    assert_allclose(found, np.c_[density, density / margin, density * margin])


@pytest.mark.parametrize(
    "estimate",
    [
        spectral.periodogram,
        lambda y: spectral.smoothed_spectrum(y, 11),
        lambda y: spectral.smoothed_spectrum(y, 21, taper=0.25),
        lambda y: spectral.ar_spectrum(y, 1, frequencies=np.linspace(0, 0.5, 101)),
    ],
)
def test_bands_cover_at_the_ends_and_inside(estimate):
    bands = [estimate(y).iloc[[0, 30, 70, -1]] for y in arma(800, 1000, [0.4])]
    truth = fs.theory.spectral_density(fs.theory.ARMA([0.4]), bands[0].index).to_numpy()
    bands = np.array(bands)
    assert_rate((bands[..., 1] < truth) & (truth < bands[..., 2]), 0.95)


@pytest.mark.parametrize("period", [2, 2.5, 7, 12, 17.3, 52.18])
def test_the_dominant_period_need_not_divide_the_length(period):
    t = np.arange(500)
    y = np.cos(2 * np.pi * t / period + 0.3) + 0.02 * t + 0.3 * noise(500)
    assert spectral.dominant_period(y) == pytest.approx(period, rel=0.005)


def test_the_stronger_cycle_dominates():
    t = np.arange(240)
    y = np.cos(2 * np.pi * t / 9.4) + 0.6 * np.cos(np.pi * t) + 0.9 * np.cos(2 * np.pi * t / 24)
    assert spectral.dominant_period(y) == pytest.approx(9.4, abs=0.02)
    assert round(spectral.dominant_period(log_airline())) == 12
    assert round(spectral.dominant_period(np.log(fs.datasets.lynx()))) == 10
