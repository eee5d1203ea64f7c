"""Values from the arch package, version 9.0.0, on the DEM/GBP returns.

Each comes from ``arch_model(y, vol=..., p=1, o=..., q=1, dist=..., rescale=False).fix(params)`` and
its analytic forecast. arch's EGARCH centres ``|z|`` on the normal mean under every law, so only the
normal case is comparable.
"""

import pytest

import finseries as fs
from samples import read

LAWS = {"normal": {}, "t": {"nu": 6}, "skewt": {"nu": 6, "skew": -0.2}, "ged": {"nu": 1.3}}
PARAMS = {
    "GARCH": {"omega": 0.01, "alpha1": 0.15, "beta1": 0.8},
    "IGARCH": {"omega": 0.01, "alpha1": 0.15, "beta1": 0.85},
    "GJR": {"omega": 0.01, "alpha1": 0.1, "gamma1": 0.1, "beta1": 0.8},
    "EGARCH": {"omega": -0.1, "alpha1": 0.3, "gamma1": -0.05, "beta1": 0.92},
    "APARCH": {"omega": 0.02, "alpha1": 0.15, "gamma1": 0.2, "beta1": 0.8, "delta": 1.4},
    "FIGARCH": {"omega": 0.01, "alpha1": 0.2, "d": 0.4, "beta1": 0.45},
}


@pytest.mark.parametrize(
    ("family", "dist", "loglik", "first_variance", "h", "forecast"),
    [
        ("GARCH", "normal", -1109.28484050, 0.08577448615, 10, 0.16063362332),
        ("GARCH", "ged", -1009.40930882, 0.08577448615, 1, 0.13753841562),
        ("IGARCH", "t", -1031.62675261, 0.08976261700, 10, 0.26817046176),
        ("GJR", "t", -1002.99367820, 0.08577448615, 10, 0.15765303193),
        ("GJR", "skewt", -1011.97766174, 0.08577448615, 10, 0.16569569900),
        ("EGARCH", "normal", -1109.11367040, 0.08835395506, 1, 0.18672418051),
        ("APARCH", "skewt", -1011.27192889, 0.08755539267, 1, 0.13586898310),
        ("FIGARCH", "ged", -1003.26258879, 0.09302831313, 10, 0.12986554011),
    ],
)
def test_backcast_agrees_with_arch(family, dist, loglik, first_variance, h, forecast):
    fixed = {"mean": 0.01} | PARAMS[family] | LAWS[dist]
    fit = getattr(fs, family)(dist=dist, presample="backcast", fixed=fixed).fit(read("dem_gbp"))
    assert fit.loglik == pytest.approx(loglik, abs=1e-8)
    assert fit.volatility.iloc[0] ** 2 == pytest.approx(first_variance, rel=1e-8)
    assert fit.forecast(h).variance.iloc[-1] == pytest.approx(forecast, rel=1e-8)
