"""Ranks models by backtests on the same origins."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .. import metrics
from .._errors import InputError, warn
from .._input import options
from .._models.arima import Naive
from .._models.model import Model
from .._types import Data
from .backtest import Backtest, NoWindowError, backtest
from .many import check_model

# Each measure to rank by, and the loss behind it.
_LOSS_OF = {"rmse": "squared", "mad": "absolute", "crps": "crps", "qlike": "qlike"}


@options.public
def compare(
    models: Iterable[Model] | Mapping[str, Model],
    y: Data,
    *,
    start: int,
    h: int = 1,
    by: str = "rmse",
    level: float = 0.95,
    baseline: Model | None = None,
    window: int | None = None,
    refit: int = 1,
    exog: Data = None,
    threads: int | None = None,
) -> pd.DataFrame:
    """Backtests several models on the same origins, and ranks them beside a baseline.

    Parameters
    ----------
    models : list of models, or a mapping from names to models
    y, start, h, window, refit, exog, threads
        As for `backtest`. The baseline gets no regressors.
    by : "rmse", "mad", "crps" or "qlike"
    level : float
        That of the intervals whose coverage is shown.
    baseline : Model, optional
        By default ``Naive()``.

    Returns
    -------
    DataFrame
        One row for each model, best first, over the forecasts that all of them made. ``difference``
        is `by` less the baseline's, and ``pvalue`` is Diebold and Mariano's for
        that. ``failed`` counts the origins at which the model could not be fitted.
    """
    options.choice("by", by, _LOSS_OF)
    level, h = options.coverage("level", level), options.whole("h", h, least=1)
    baseline, listed = Naive() if baseline is None else baseline, options.several(models)
    named = (
        dict(listed) if isinstance(listed, Mapping) else {repr(model): model for model in listed}
    )
    check_model("baseline", baseline)
    for model in named.values():
        check_model("each of models", model)
    base_name = next((name for name, model in named.items() if model == baseline), repr(baseline))
    design: dict[str, Any] = {
        "start": start,
        "h": h,
        "window": window,
        "refit": refit,
        "threads": threads,
    }
    runs, failures = {}, {}
    for name, model in ({base_name: baseline} | named).items():
        try:
            runs[name] = backtest(model, y, exog=None if name == base_name else exog, **design)
        except NoWindowError as error:
            if name == base_name:
                raise
            warn(f"{name} is not ranked, because {error}")
            failures[name] = {"failed": len(runs[base_name].status)}
    common = ~np.isnan([run._actual - run._mean for run in runs.values()]).any(axis=0)
    if not common.any():
        raise InputError("there is no forecast that every model made; raise start")
    origins = runs[base_name]._rows[0][common]

    def by_origin(run: Backtest) -> pd.Series[float]:
        return pd.Series(run._loss(_LOSS_OF[by])[common]).groupby(origins).mean()

    base = by_origin(runs[base_name])

    def row(run: Backtest) -> dict[str, float]:
        actual, mean, (lower, upper) = run._actual[common], run._mean[common], run._interval(level)
        measures = {
            measure: float(run._loss(loss)[common].mean()) for measure, loss in _LOSS_OF.items()
        }
        measures["rmse"] **= 0.5
        measures["bias"] = float(np.mean(mean - actual))
        measures[f"coverage_{options.percent(level)}"] = metrics.coverage(
            actual, lower[common], upper[common]
        )
        own = by_origin(run)
        testable = run is not runs[base_name] and len(own) > 2 * h and np.isfinite(own - base).all()
        measures["pvalue"] = metrics.diebold_mariano(own, base, h=h).pvalue if testable else np.nan
        return measures | {"failed": int((run.status["status"] == "failed").sum())}

    rows = {name: row(run) for name, run in runs.items()} | failures
    table = pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="model"))
    table.insert(len(table.columns) - 2, "difference", table[by] - rows[base_name][by])
    return table.sort_values(by, kind="stable")
