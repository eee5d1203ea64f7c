"""Every public call, found from the `__all__` lists, with arguments that suit it."""

import dataclasses
import functools
import inspect
import io
import types
import warnings
from collections.abc import Callable

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from awkward import N

import finseries as fs
from samples import COUNTS, THRESHOLD, noise, simulated

DAYS = pd.date_range("2020-01-01", periods=N + 3)
Y = pd.Series(simulated(THRESHOLD, N), DAYS[:N])
X = pd.Series(noise(N + 3, seed=1), DAYS, name="x")
WHOLE = pd.Series(simulated(COUNTS, N), DAYS[:N])
WIDE = pd.DataFrame({"a": Y, "b": WHOLE})
AR = fs.ARIMA((1, 0, 0), fixed={"mean": 0, "ar1": 0.5, "sigma2": 1})
MODELS = [
    *(AR, fs.ARIMA((0, 1, 1), transform="auto"), fs.AutoARIMA(1, average=True), fs.Naive()),
    *(fs.GJR(dist="t"), fs.EGARCH(), fs.SETAR(1), fs.MarkovAR(1), fs.Bilinear(), fs.KernelAR()),
    *(fs.ARFIMA(1), fs.Structural("linear", 4), fs.INAR(1), fs.TransferFunction((1, 0, 3))),
]


def fitted(model, y=WHOLE + 1):
    return model.fit(y, X if isinstance(model, fs.TransferFunction) else None)


with warnings.catch_warnings():
    warnings.simplefilter("ignore", fs.FinseriesWarning)
    FITS = [fitted(model) for model in MODELS]
    FORECASTS = [fit.forecast(3, paths=50) for fit in FITS]
BACKTEST = fs.backtest(AR, Y, start=20, h=2, paths=50, threads=1)
CURVE = fs.kernel.regression(X, Y)
PARTS = fs.trend.decompose(Y, 4)
ARMA = fs.theory.ARMA(ar=[0.5], ma=[0.3])
# What methods are called on.
OBJECTS = [
    *MODELS,
    THRESHOLD,
    COUNTS,
    *FITS,
    *FORECASTS,
    BACKTEST,
    CURVE,
    PARTS,
    ARMA,
    fs.fit_many(AR, WIDE, threads=1),
    fs.estimators.yule_walker(Y, 2),
    fs.metrics.directional(Y, X[:N]),
]


def _of(kind):
    return [each for each in OBJECTS if isinstance(each, kind)]


def _saved():
    file = io.BytesIO()
    FITS[0].save(file)
    return io.BytesIO(file.getvalue())


@dataclasses.dataclass
class Fresh:
    """An argument that a call uses up."""

    make: Callable


# By the names of parameters, or of a call and its parameter. A default suits too.
_SUITABLE = {
    "y actual returns history differences errors values": [Y, WHOLE, Y.to_numpy()],
    "fit.y backtest.y prices variance loss": [WHOLE + 1, Y.abs()],
    "x forecast lower upper quantile value_at_risk other_loss": [X[:N]],
    "crps.actual pit.actual cdf.values points shocks weights times": [[1.0, 2.0, 3.0]],
    "crps.forecast pit.forecast": FORECASTS,
    "regression.weights": [Y.abs()],
    "pit_test.values": [Y.rank() / (N + 1)],
    "undifference.differences new": [[1.0, 2.0], pd.Series([1.0, 2.0], DAYS[N : N + 2])],
    "PanelFit.update.new": [pd.DataFrame(1.0, DAYS[N:], WIDE.columns)],
    "PanelFit.forecast.value_at_risk forecast_many.value_at_risk expected_shortfall": [0.99],
    "data": [WIDE],
    "save.data": [False],
    "exog": [X],
    "model fallback baseline": MODELS,
    "models": [MODELS[:2], {"one": AR}],
    "process from_model.model": [AR, ARMA, *FITS],
    "fit": FITS,
    "news_impact.fit": _of(fs.VolatilityFit),
    "regimes.fit": _of((fs.MarkovFit, fs.ThresholdFit)),
    "other": [BACKTEST],
    "regression": [CURVE],
    "components": [PARTS],
    "function": [np.sum],
    "h lags order n p q harmonics d max_order skip delay": [2, 1, 3],
    "period window target span": [5, 4],
    "start": [N - 12],
    "backtest.window compare.window": [30],
    "paths replications": [20],
    "threads": [1],
    "families": [["GARCH"], ["GJR"]],
    "dists": [["t"]],
    "alpha quantile.q pinball.q binary_process.p fractional_difference.d": [0.3],
    "at": [DAYS[9]],
    "index": [DAYS[N:], ["a", "b"]],
    "calendar": [pd.offsets.BDay()],
    "durbin_levinson.process": [[2.0, 0.5], AR],
    "acvf": [[2.0, 0.5]],
    "covariance": [np.eye(3) + 1],
    "ARIMA.order TransferFunction.order inputs": [(1, 0, 1), (0, 1, 1)],
    "seasonal_order": [(0, 1, 1, 4)],
    "Bilinear.order": [(1, 1, 1, 1)],
    "dist": ["t", "skewt", "ged"],
    "transform": ["log", "auto", 0.5],
    "forecast.method backtest.method forecast_many.method": ["simulate", "bootstrap"],
    "kernel": ["epanechnikov"],
    "bandwidth": ["plug_in", "normal_reference"],
    "KernelAR.method regression.method": ["nadaraya_watson"],
    "KernelAR.form": ["additive"],
    "ARFIMA.method": ["whittle"],
    "INAR.method": ["yule_walker"],
    "arrivals": ["negative_binomial"],
    "regimes": [3],
    "common": ["ar", "sigma2"],
    "Structural.trend": ["linear"],
    "cov.kind conf_int.kind summary.kind": ["opg", "robust"],
    "components.kind regimes.kind": ["filtered"],
    "path": ["written"],
    "load.path": [Fresh(_saved)],
    "read_series.path": [Fresh(lambda: io.BytesIO(Y.to_csv().encode()))],
    "ARMA.ar ARMA.ma": [[0.5], [1.0, -0.3]],
}
SUITABLE = {name: values for names, values in _SUITABLE.items() for name in names.split()}
# Their defaults are slow.
_ALWAYS_GIVEN = ("paths", "replications", "threads", "families", "dists")


@dataclasses.dataclass
class Call:
    name: str
    # The function, or the method of each object that has it.
    targets: list

    @functools.cached_property
    def choices(self):
        """Suitable values for each parameter. The first of each go together."""
        target = self.targets[0]
        function = target.__init__ if inspect.isclass(target) else target
        found = {}
        for name, parameter in inspect.signature(function).parameters.items():
            if name != "self":
                parts = [*self.name.split("."), name]
                keys = (".".join(parts[i:]) for i in range(len(parts)))
                own = next((SUITABLE[key] for key in keys if key in SUITABLE), [])
                is_given = parameter.default is parameter.empty or name in _ALWAYS_GIVEN
                found[name] = own if is_given else [parameter.default, *own]
        return found


def _public(module, prefix=""):
    for name in module.__all__:
        found = getattr(module, name)
        if isinstance(found, types.ModuleType):
            yield from _public(found, f"{name}.")
        else:
            yield prefix + name, found


def _calls():
    for name, found in _public(fs):
        if not inspect.isclass(found):
            yield Call(name, [found])
            continue
        if issubclass(found, (fs.Model, fs.theory.ARMA)) and found is not fs.Model:
            yield Call(name, [found])
        for method, own in vars(found).items():
            if method[0] != "_" and isinstance(
                own, (types.FunctionType, classmethod, staticmethod)
            ):
                yield Call(f"{name}.{method}", [getattr(each, method) for each in _of(found)])


CALLS = list(_calls())


def attempt(function, /, *arguments, **options):
    """The result, or None if the library refuses. Any other exception gets through."""
    try:
        return function(*arguments, **options)
    except fs.FinseriesError as error:
        if "this is a bug" in str(error):
            raise
        return None


def use(result):
    """Results are worked out when they are read, so this reads them."""
    if not type(result).__module__.startswith("finseries"):
        return
    repr(result)
    for name in dir(result):
        if name[0] != "_":
            attempt(getattr, result, name)
    if isinstance(result, fs.Model):
        use(attempt(fitted, result))
    elif isinstance(result, (fs.Fit, fs.PanelFit)):
        use(attempt(result.forecast, 3, paths=20))
    elif isinstance(result, fs.Forecast):
        attempt(result.to_frame)
        attempt(lambda: result.cumulative().expected_shortfall())


def check_nan_has_a_reason(fit):
    with warnings.catch_warnings(record=True) as reasons:
        warnings.simplefilter("always", fs.FinseriesWarning)
        frame = attempt(lambda: fit.forecast(3, paths=20).to_frame())
    assert frame is None or reasons or not frame.isna().any(axis=None), frame


def drive(target, arguments):
    """Makes the call and reads its result. Says whether the library accepted it."""
    given = {k: v.make() if isinstance(v, Fresh) else v for k, v in arguments.items()}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fs.FinseriesWarning)
        try:
            outcome = attempt(lambda: [target(**given)])
            use(outcome and outcome[0])
            if outcome and isinstance(outcome[0], fs.Fit):
                check_nan_has_a_reason(outcome[0])
        finally:
            plt.close("all")
    return outcome is not None
