"""Outside values: the DEM/GBP GARCH benchmark, and R 4.2's `arima`."""

import numpy as np
import pandas as pd
import pytest

import finseries as fs
from samples import log_airline, read

# Fiorentini, Calzolari and Panattoni (1996), as tabulated in R's tsgarch package.
DEM_GBP = {
    "estimate": [-0.00619041, 0.0107613, 0.153134, 0.805974],
    "hessian": [0.00846212, 0.00285271, 0.0265228, 0.0335527],
    "opg": [0.00843359, 0.00132298, 0.0139737, 0.0165604],
    "robust": [0.00918935, 0.00649319, 0.0535317, 0.0724614],
}


@pytest.mark.parametrize("factor", [1, 1e-8, 0.01, 1e8])
def test_dem_gbp_to_five_digits(factor):
    fit = fs.GARCH(1, 1).fit(factor * read("dem_gbp"))
    units = np.array([factor, factor**2, 1, 1])
    assert list(fit.params.index) == ["mean", "omega", "alpha1", "beta1"]
    np.testing.assert_allclose(fit.params / units, DEM_GBP["estimate"], rtol=1e-5)
    for kind in ("hessian", "opg", "robust"):
        np.testing.assert_allclose(
            np.sqrt(np.diag(fit.cov(kind))) / units, DEM_GBP[kind], rtol=1e-5
        )
    assert fit.loglik + 1974 * np.log(factor) == pytest.approx(-1106.60788, abs=1e-5)
    # From R's fGarch.
    expected = [0.383396, 0.389542, 0.395347]
    np.testing.assert_allclose(fit.forecast(3).volatility / factor, expected, atol=1e-6)


def test_airline():
    fit = fs.ARIMA((0, 1, 1), (0, 1, 1, 12)).fit(log_airline())
    expected = {"ma1": -0.40182, "sma1": -0.55694, "sigma2": 0.0013481}
    assert fit.params.to_dict() == pytest.approx(expected, rel=2e-5)
    assert fit.loglik == pytest.approx(244.6965, abs=1e-4)
    forecast = fit.forecast(3)
    np.testing.assert_allclose(forecast.mean, [6.11019, 6.05377, 6.17171], atol=1e-5)
    np.testing.assert_allclose(forecast.std, [0.036716, 0.042784, 0.048092], atol=1e-6)


def test_lh():
    fit = fs.ARIMA((1, 0, 1)).fit(read("lh"))
    expected = {"mean": 2.41008, "ar1": 0.45220, "ma1": 0.19817, "sigma2": 0.192312}
    assert fit.params.to_dict() == pytest.approx(expected, abs=1e-5)
    assert fit.loglik == pytest.approx(-28.7620, abs=1e-4)
    np.testing.assert_allclose(fit.std_errors[:3], [0.1358, 0.1769, 0.1705], atol=1e-4)
    forecast = fit.forecast(3)
    np.testing.assert_allclose(forecast.mean, [2.67962, 2.53196, 2.46519], atol=1e-5)
    np.testing.assert_allclose(forecast.std, [0.438534, 0.523122, 0.538786], atol=1e-6)


def test_lake_huron_with_a_trend():
    years = pd.DataFrame({"slope": np.arange(1875, 1976) - 1920})
    fit = fs.ARIMA((2, 0, 0)).fit(read("lake_huron"), years[:98])
    expected = {"slope": -0.021568, "ar1": 1.00482, "ar2": -0.29130, "sigma2": 0.456618}
    assert fit.params.drop("mean").to_dict() == pytest.approx(expected, abs=1e-5)
    assert (fit.params["mean"], fit.loglik) == pytest.approx((579.0994, -101.1983), abs=1e-4)
    forecast = fit.forecast(3, exog=years[98:])
    np.testing.assert_allclose(forecast.mean, [579.3973, 578.8052, 578.3681], atol=1e-4)
    np.testing.assert_allclose(forecast.std, [0.675735, 0.957939, 1.073909], atol=1e-5)


def test_presidents_with_its_gaps():
    fit = fs.ARIMA((1, 0, 0)).fit(read("presidents"))
    expected = {"mean": 56.1504, "ar1": 0.82415, "sigma2": 85.4686}
    assert fit.params.to_dict() == pytest.approx(expected, rel=1e-5)
    assert (fit.nobs, fit.loglik) == pytest.approx((114, -416.8923), abs=1e-4)
    forecast = fit.forecast(3)
    np.testing.assert_allclose(forecast.mean, [29.6535, 34.3129, 38.1530], rtol=1e-5)
    np.testing.assert_allclose(forecast.std, [9.24493, 11.98004, 13.52599], rtol=1e-5)
