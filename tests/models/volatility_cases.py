"""Volatility models with known parameters, and their translation for the reference code."""

import pandas as pd

import finseries as fs
from samples import noise

VARIANCES = {
    "ARCH(2)": (fs.ARCH, (2,), {"omega": 0.5, "alpha1": 0.3, "alpha2": 0.2}),
    "GARCH(1,1)": (fs.GARCH, (1, 1), {"omega": 0.1, "alpha1": 0.15, "beta1": 0.75}),
    "GARCH(1,2)": (fs.GARCH, (1, 2), {"omega": 0.1, "alpha1": 0.25, "beta1": 0.3, "beta2": 0.35}),
    "GJR(1,1)": (fs.GJR, (1, 1), {"omega": 0.1, "alpha1": 0.1, "gamma1": 0.15, "beta1": 0.7}),
    "GJR(2,1)": (
        fs.GJR,
        (2, 1),
        {"omega": 0.1, "alpha1": 0.1, "alpha2": 0.15, "gamma1": 0.1, "gamma2": -0.05, "beta1": 0.6},
    ),
    "EGARCH(1,1)": (
        fs.EGARCH,
        (1, 1),
        {"omega": 0.02, "alpha1": 0.3, "gamma1": -0.1, "beta1": 0.9},
    ),
    "EGARCH(2,2)": (
        fs.EGARCH,
        (2, 2),
        {"omega": 0.02, "alpha1": 0.3, "alpha2": 0.1, "gamma1": -0.2, "gamma2": 0.1}
        | {"beta1": 0.5, "beta2": 0.3},
    ),
    "IGARCH(1,1)": (fs.IGARCH, (1, 1), {"omega": 0.05, "alpha1": 0.15, "beta1": 0.85}),
    "APARCH(1,1)": (
        fs.APARCH,
        (1, 1),
        {"omega": 0.1, "alpha1": 0.15, "gamma1": 0.3, "beta1": 0.75, "delta": 1.5},
    ),
    "APARCH(2,1)": (
        fs.APARCH,
        (2, 1),
        {"omega": 0.1, "alpha1": 0.1, "alpha2": 0.12, "gamma1": 0.4, "gamma2": -0.2}
        | {"beta1": 0.65, "delta": 1.7},
    ),
    "FIGARCH(1,1)": (fs.FIGARCH, (1, 1), {"omega": 0.1, "alpha1": 0.15, "beta1": 0.45, "d": 0.5}),
    "FIGARCH(0,1)": (fs.FIGARCH, (0, 1), {"omega": 0.1, "beta1": 0.25, "d": 0.45}),
}
MEANS = {
    "zero": (fs.ARIMA((0, 0, 0), constant=False), {}),
    "constant": (fs.ARIMA((0, 0, 0)), {"mean": 0.2}),
    "MA(1)": (fs.ARIMA((0, 0, 1), constant=False), {"ma1": 0.4}),
    "ARMA(1,1)": (fs.ARIMA((1, 0, 1)), {"mean": 0.2, "ar1": 0.6, "ma1": 0.3}),
    "seasonal": (
        fs.ARIMA((1, 0, 1), (1, 1, 1, 4), constant=True),
        {"drift": 0.1, "ar1": 0.5, "ma1": 0.3, "sar1": -0.4, "sma1": -0.3},
    ),
}
LAWS = {"normal": {}, "t": {"nu": 6.0}, "skewt": {"nu": 7.0, "skew": -0.3}, "ged": {"nu": 1.5}}
FAMILIES = [name for name in VARIANCES if name.endswith("(1,1)")]


def held_model(variance, mean, law, *, regressors=False, **options):
    family, lags, params = VARIANCES[variance]
    fixed = MEANS[mean][1] | params | LAWS[law]
    if options.get("in_mean"):
        fixed["premium"] = 0.1
    if regressors:
        fixed |= {"market": 0.5, "news": 0.2}
        options["variance_regressors"] = ["news"]
    return family(*lags, mean=MEANS[mean][0], dist=law, fixed=fixed, **options)


def regressors(n):
    return pd.DataFrame({"market": noise(n, 7), "news": 8.0 * (noise(n, 8) > 1.5)})


def reference_arguments(model):
    mean = model.mean if isinstance(model.mean, fs.ARIMA) else fs.ARIMA((0, 0, 0))
    options = ("p", "dist", "presample", "in_mean", "variance_regressors")
    return {
        "family": type(model).__name__,
        "q": getattr(model, "q", 0),
        "order": mean.order,
        "seasonal_order": mean.seasonal_order,
        **{name: getattr(model, name) for name in options},
    }
