"""What each kept file must still say. Running this module adds files that are not there yet."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

import finseries as fs

FOLDER = Path(__file__).parent / "version_1"
_RECORD = FOLDER / "expected.json"
EXPECTED = json.loads(_RECORD.read_text()) if _RECORD.exists() else {}


def figures(loaded):
    """Estimates, forecasts, the data, and forecasts after an update; none depends on sampling."""
    if isinstance(loaded, fs.PanelFit):
        status = loaded.status
        own = [figures(loaded[name]) for name in status.index[status["status"] != "failed"]]
        text = [repr(loaded), status.to_numpy().tolist(), *(each["text"] for each in own)]
        return {"text": text, "numbers": [x for each in own for x in each["numbers"]]}
    names = [name for name in ("u", "v") if {name, f"omega0[{name}]"} & {*loaded.params.index}]
    exog = (lambda steps: pd.DataFrame(0.5, range(steps), names)) if names else lambda _: None
    forecast = loaded.forecast(1, exog=exog(1))
    later = loaded.update(forecast.quantile(0.9).to_numpy(), exog(1)).forecast(1, exog=exog(1))
    parts = [
        loaded.params,
        loaded.std_errors,
        [loaded.loglik, loaded.aic],
        forecast.to_frame(),
        later.to_frame(),
    ]
    try:
        parts.append(loaded.std_residuals.dropna().iloc[[0, -1]])
    except fs.InputError as error:
        assert "data=False" in str(error)  # noqa: PT017
    candidates = [] if loaded.candidates is None else loaded.candidates["status"].tolist()
    text = [
        type(loaded.model).__name__,
        list(loaded.params.index),
        loaded.status,
        str(later.mean.index[0]),
        candidates,
    ]
    return {"text": text, "numbers": np.concatenate([np.ravel(part) for part in parts]).tolist()}


def _specimens():
    returns, airline = fs.log_returns(fs.datasets.wti()).iloc[-250:], fs.datasets.airline()
    holed = airline.mask(airline.index.isin(airline.index[[3, 50, -2]]))
    x = pd.DataFrame({"u": np.cos(np.arange(250)), "v": np.arange(250) % 5}, returns.index)
    families = [
        fs.ARCH(2),
        fs.GARCH(dist="t"),
        fs.IGARCH(),
        fs.GJR(2, 1, dist="skewt"),
        fs.EGARCH(dist="ged"),
    ]
    families += [
        fs.APARCH(presample="backcast"),
        fs.FIGARCH(presample="conditional"),
        fs.AutoGARCH(),
    ]
    for model in families:
        yield type(model).__name__, model.fit(returns), True
    yield "ARIMA", fs.ARIMA((1, 1, 0), (0, 1, 1, 12), transform="auto").fit(holed), True
    yield "AutoARIMA", fs.AutoARIMA(average=True).fit(holed.to_period()), True
    yield "Naive", fs.Naive(drift=True).fit(fs.datasets.nile()), True
    yield "regression", fs.ARIMA((1, 0, 0), dist="t").fit(returns, x), True
    model = fs.GARCH(mean=fs.ARIMA((1, 1, 0)), in_mean="variance", variance_regressors=["v"])
    levels = returns.cumsum().tz_localize("America/New_York")
    x = x.set_axis(levels.index)
    yield "updated", model.fit(levels.iloc[:-5], x).update(levels.iloc[-5:], x), True
    yield "without_data", fs.GARCH().fit(returns.to_numpy()), False
    frame = pd.DataFrame({"whole": returns, "short": returns.iloc[-9:], "empty": np.nan})
    panel = fs.fit_many(fs.GARCH(), frame.iloc[:-2], fallback=fs.Naive()).update(frame.iloc[-2:])
    lynx, level = np.log10(fs.datasets.lynx()), 100 * returns.iloc[-120:]
    for model, y in [
        (fs.SETAR((2, 3)), lynx),
        (fs.MarkovAR(1, common="ar"), 100 * returns),
        (fs.Bilinear((2, 1, 1, 1)), lynx),
        (fs.KernelAR(2), lynx),
        (fs.ARFIMA(1, 0), level.abs()),
        (fs.Structural("linear", 12), np.log(holed)),
        (fs.INAR(2, arrivals="negative_binomial"), level.abs().round()),
    ]:
        yield type(model).__name__, model.fit(y), True
    yield "additive", fs.KernelAR(2, form="additive").fit(lynx), False
    model = fs.TransferFunction({"u": (1, 0, 0), "v": (0, 1, 1)}, (1, 0, 0))
    yield "TransferFunction", model.fit(levels.diff().iloc[1:] + x["u"].ewm(1).mean(), x), True
    yield "panel", panel, True
    yield "panel_without_data", panel, False


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name, thing, data in _specimens():
        if name not in EXPECTED:
            thing.save(FOLDER / f"{name}.fit", data=data)
            EXPECTED[name] = figures(fs.load(FOLDER / f"{name}.fit"))
    lines = [f"{json.dumps(name)}: {json.dumps(own)}" for name, own in EXPECTED.items()]
    _RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")
