"""How often intervals cover the truth on simulated series, for docs/calibration.md."""

import dataclasses
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import signal, stats

import finseries as fs
from harness import print_table

PATHS = 1000
FORECAST_PATHS = 1000
HORIZON = 10
WARM_UP = 100
LEVELS = (0.8, 0.95)
Z = stats.norm.ppf(0.975)


class Case(NamedTuple):
    name: str
    truth: fs.Model
    lengths: tuple[int, ...]
    # What is fitted, where that is not the truth with its parameters set free.
    model: fs.Model | None = None
    # The coefficients of an input, whose effect is added to the truth.
    effect: dict[str, float] | None = None

    @property
    def fitted_model(self) -> fs.Model:
        return self.model or dataclasses.replace(self.truth, fixed=None)

    @property
    def has_intervals(self) -> bool:
        """Whether parameters are estimated that have true values to compare with."""
        return self.model is not self.truth and not isinstance(
            self.model, fs.AutoARIMA | fs.KernelAR
        )


class Outcome(NamedTuple):
    """One row for each series."""

    estimates: pd.DataFrame
    errors: pd.DataFrame
    statuses: pd.Series
    # By series, level and step (the first and the last).
    forecasts: np.ndarray


def held(model: fs.Model, values: dict[str, float]) -> fs.Model:
    return dataclasses.replace(model, fixed=values)


def by_regime(**values: tuple[float, ...]) -> dict[str, float]:
    return {f"{name}[{j}]": v for name, own in values.items() for j, v in enumerate(own)}


ARMA = held(fs.ARIMA((1, 0, 1)), {"mean": 1, "ar1": 0.7, "ma1": 0.3, "sigma2": 1})
AIRLINE = held(fs.ARIMA((0, 1, 1), (0, 1, 1, 12)), {"ma1": -0.4, "sma1": -0.6, "sigma2": 1})
WALK = held(fs.ARIMA((0, 1, 0), constant=True), {"drift": 0.1, "sigma2": 1})
AR = {"mean": 1, "ar1": 0.6, "sigma2": 1}
NOISE = held(fs.ARIMA((1, 0, 0)), AR)
DAILY = {"mean": 0.05, "omega": 0.03}
GARCH = held(fs.GARCH(), DAILY | {"alpha1": 0.09, "beta1": 0.88})
THRESHOLD = held(
    fs.SETAR(1, delay=1),
    by_regime(const=(0.5, -0.3), ar1=(0.7, -0.2), sigma2=(0.6, 1.2)) | {"threshold1": 0.5},
)
BILINEAR = held(fs.Bilinear((1, 0, 1, 1)), {"const": 0, "ar1": 0.4, "beta[1,1]": 0.3, "sigma2": 1})
MEMORY = {"mean": 0, "d": 0.3, "ar1": 0.3, "sigma2": 1}
VARIANCES = {"sigma2_irregular": 1, "sigma2_level": 0.1}

LINEAR = [
    Case("ARIMA(1, 0, 1)", ARMA, (50, 500)),
    Case("Airline, period 12", AIRLINE, (60, 480)),
    Case("AR(1), a regressor", NOISE, (50, 500), effect={"x": 2}),
    Case("AR(1), t", held(fs.ARIMA((1, 0, 0), dist="t"), AR | {"nu": 5}), (100, 1000)),
    Case("Naive, drift", WALK, (30, 500), fs.Naive(drift=True)),
    Case("AutoARIMA of the ARIMA", ARMA, (50, 500), fs.AutoARIMA()),
    Case("The same, averaged", ARMA, (50, 500), fs.AutoARIMA(average=True)),
    Case("ARFIMA(1, 0), exact", held(fs.ARFIMA(1, 0, method="exact"), MEMORY), (100, 1000)),
    Case("ARFIMA(1, 0), Whittle", held(fs.ARFIMA(1, 0, method="whittle"), MEMORY), (100, 1000)),
    Case("Structural, level", held(fs.Structural(), VARIANCES), (50, 500)),
    Case(
        "Structural, linear, period 4",
        held(
            fs.Structural("linear", 4), VARIANCES | {"sigma2_slope": 0.01, "sigma2_seasonal": 0.05}
        ),
        (60, 500),
    ),
    Case(
        "TransferFunction",
        NOISE,
        (60, 500),
        fs.TransferFunction((1, 0, 0), (1, 0, 0)),
        {"omega0[x]": 2, "delta1[x]": 0.6},
    ),
]
VOLATILITY = [
    Case(name, truth, (500, 2500))
    for name, truth in {
        "ARCH(2)": held(fs.ARCH(2), {"mean": 0.05, "omega": 0.5, "alpha1": 0.3, "alpha2": 0.2}),
        "GARCH": GARCH,
        "IGARCH": held(fs.IGARCH(), DAILY | {"alpha1": 0.1, "beta1": 0.9}),
        "GJR, t": held(
            fs.GJR(dist="t"), DAILY | {"alpha1": 0.03, "gamma1": 0.12, "beta1": 0.88, "nu": 7}
        ),
        "EGARCH": held(
            fs.EGARCH(), {"mean": 0.05, "omega": 0, "alpha1": 0.15, "gamma1": -0.1, "beta1": 0.97}
        ),
        "APARCH": held(
            fs.APARCH(), DAILY | {"alpha1": 0.08, "gamma1": 0.5, "beta1": 0.9, "delta": 1.4}
        ),
        "FIGARCH": held(fs.FIGARCH(), DAILY | {"alpha1": 0.2, "beta1": 0.55, "d": 0.45}),
    }.items()
]
OTHERS = [
    Case("SETAR(1)", THRESHOLD, (100, 1000)),
    Case(
        "MarkovAR(1)",
        held(
            fs.MarkovAR(1),
            by_regime(const=(0.5, -0.3), ar1=(0.3, 0.1), sigma2=(0.5, 2.5))
            | {"p[0,1]": 0.04, "p[1,0]": 0.1},
        ),
        (150, 1000),
    ),
    Case("Bilinear, `beta` of 0.3", BILINEAR, (100, 1000)),
    Case(
        "Bilinear, `beta` of 0.5", held(BILINEAR, {**BILINEAR.fixed, "beta[1,1]": 0.5}), (100, 1000)
    ),
    Case("KernelAR(1) of the SETAR", THRESHOLD, (100, 500), fs.KernelAR(1)),
    Case("INAR(1)", held(fs.INAR(1), {"alpha1": 0.5, "rate": 2}), (50, 500)),
    Case(
        "INAR(1), negative binomial",
        held(
            fs.INAR(1, arrivals="negative_binomial"), {"alpha1": 0.5, "rate": 2, "dispersion": 0.5}
        ),
        (50, 500),
    ),
]
CASES = {case.name: case for case in LINEAR + VOLATILITY + OTHERS}


def variant(name: str, n: int, change: str, model: fs.Model | None = None) -> Case:
    """The same series under another model; by default the true one."""
    case = CASES[name]
    return case._replace(name=f"{name}: {change}", lengths=(n,), model=model or case.truth)


# Each takes away one suspected cause of a shortfall.
CAUSES = [
    variant("ARIMA(1, 0, 1)", 50, "all known"),
    variant("Structural, linear, period 4", 60, "all known"),
    variant("ARFIMA(1, 0), exact", 100, "mean known", fs.ARFIMA(1, 0, constant=False)),
    variant(
        "TransferFunction", 500, "`skip=10`", fs.TransferFunction((1, 0, 0), (1, 0, 0), skip=10)
    ),
    variant("IGARCH", 2500, "backcast", fs.IGARCH(presample="backcast")),
    variant("SETAR(1)", 100, "threshold known", fs.SETAR(1, delay=1, fixed={"threshold1": 0.5})),
]
PROFILED = {
    "ARFIMA(1, 0), exact": "d",
    "Structural, level": "sigma2_level",
    "Structural, linear, period 4": "sigma2_slope",
    "EGARCH": "alpha1",
    "APARCH": "gamma1",
    "FIGARCH": "d",
    "MarkovAR(1)": "sigma2[1]",
    "INAR(1), negative binomial": "dispersion",
}


def samples(case: Case, n: int) -> Iterator[tuple[np.ndarray, pd.DataFrame | None]]:
    """Series of `n` values and the future, each with its own input if the model takes one."""
    for seed in range(n * PATHS, (n + 1) * PATHS):
        y = case.truth.simulate(n + HORIZON, seed=seed)[0].to_numpy()
        if case.effect is None:
            yield y, None
            continue
        # The input has a past that the fit does not see.
        x = np.random.default_rng(seed).standard_normal(WARM_UP + len(y))
        omega, *deltas = case.effect.values()
        effect = signal.lfilter([omega], [1, *(-delta for delta in deltas)], x)
        yield y + effect[WARM_UP:], pd.DataFrame({"x": x[WARM_UP:]})


def simulate(case: Case, n: int) -> Outcome:
    model = case.fitted_model
    estimates, errors, statuses, forecasts = [], [], [], []
    for seed, (y, x) in enumerate(samples(case, n)):
        past, future = (None, None) if x is None else (x[:n], x[n:])
        fit = model.fit(y[:n], past)
        statuses.append(fit.status)
        if case.has_intervals:
            estimates.append(fit.params.to_dict())
            errors.append(fit.std_errors.to_dict())
        # One seed for all would repeat its sampling error in every forecast.
        forecast = fit.forecast(HORIZON, exog=future, paths=FORECAST_PATHS, seed=seed)
        bounds = (forecast.interval(level).to_numpy().T for level in LEVELS)
        forecasts.append([((low <= y[n:]) & (y[n:] <= high))[[0, -1]] for low, high in bounds])
    return Outcome(
        pd.DataFrame(estimates), pd.DataFrame(errors), pd.Series(statuses), np.array(forecasts)
    )


def parameter_coverage(case: Case, outcome: Outcome) -> pd.Series:
    """As `conf_int(0.95)`. An interval without a standard error counts as a miss."""
    errors = outcome.errors.drop(columns="threshold1", errors="ignore")
    gaps = (outcome.estimates - pd.Series({**case.truth.fixed, **(case.effect or {})})).abs()
    return (gaps[errors.columns] <= Z * errors).mean()


def percent(share: float) -> str:
    return f"{100 * share:.1f}"


def row(case: Case, n: int, outcome: Outcome) -> list[str]:
    parameters = ["", ""]
    if case.has_intervals:
        covered = parameter_coverage(case, outcome)
        parameters = [percent(covered.mean()), f"`{covered.idxmin()}` {percent(covered.min())}"]
    boundary = percent((outcome.statuses == "boundary").mean())
    forecasts = (" / ".join(map(percent, steps)) for steps in outcome.forecasts.mean(axis=0))
    return [case.name, f"{n:,}", *parameters, boundary, *forecasts]


def profiled(name: str, parameter: str) -> list[str]:
    """The likelihood-ratio interval covers the truth when holding it there costs little."""
    case = CASES[name]
    n, free, value = case.lengths[0], case.fitted_model, case.truth.fixed[parameter]
    restricted, normal, ratio = held(free, {parameter: value}), [], []
    for y, _ in samples(case, n):
        fit = free.fit(y[:n])
        lower, upper = fit.conf_int(0.95).loc[parameter]
        normal.append(lower <= value <= upper)
        ratio.append(2 * (fit.loglik - restricted.fit(y[:n]).loglik) <= Z**2)
    return [name, str(n), f"`{parameter}`", percent(np.mean(normal)), percent(np.mean(ratio))]


def rejections(truth: fs.Model, n: int) -> str:
    series = truth.simulate(n, paths=PATHS, seed=n).to_numpy().T
    # Fewer replications than the default have the same size.
    tests = (
        fs.SETAR(1).fit(y).linearity_test(replications=99, seed=seed)
        for seed, y in enumerate(series)
    )
    return percent(np.mean([test.pvalue <= 0.05 for test in tests]))


def linearity() -> None:
    lengths = (100, 500)
    processes = {
        "AR(1), 0.6": NOISE,
        "AR(1), 0.95": held(fs.ARIMA((1, 0, 0)), AR | {"ar1": 0.95}),
        "GARCH": GARCH,
        "ARCH(1), 0.5": held(fs.ARCH(1), {"mean": 0, "omega": 1, "alpha1": 0.5}),
        "SETAR(1)": THRESHOLD,
        "SETAR(1), slopes 0.6 and 0.2": held(
            fs.SETAR(1, delay=1),
            by_regime(const=(0, 0), ar1=(0.6, 0.2), sigma2=(1, 1)) | {"threshold1": 0},
        ),
    }
    rows = ([name, *(rejections(truth, n) for n in lengths)] for name, truth in processes.items())
    print_table("Linearity test, % rejected at 5%", ["Process", *map(str, lengths)], rows)


def run() -> None:
    errors = " and ".join(f"{percent(np.sqrt(p * (1 - p) / PATHS))} at {p:.0%}" for p in LEVELS)
    print(f"\nOf {PATHS:,} series, %. The standard error is {errors}.")
    steps = [f"{level:.0%}, step 1 / {HORIZON}" for level in LEVELS]
    headings = ["Model", "n", "Parameters", "Worst", "Boundary", *steps]
    tables = {"Linear": LINEAR, "Volatility": VOLATILITY, "Others": OTHERS, "Causes": CAUSES}
    for title, cases in tables.items():
        rows = (row(case, n, simulate(case, n)) for case in cases for n in case.lengths)
        print_table(title, headings, rows)
    print_table(
        "Two kinds of 95% interval",
        ["Model", "n", "Parameter", "`conf_int`", "Likelihood ratio"],
        (profiled(*case) for case in PROFILED.items()),
    )
    linearity()
