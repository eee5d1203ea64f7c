"""The steps about forecasts: the next values, and the record against the naive forecast."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .. import metrics
from .._input import options
from .._input.values import label_text
from .._models.arima import ARIMA, Naive
from .._models.counts import INAR
from .._models.model import Model
from .._workflow.backtest import Backtest
from ..plot._backtest import pit_histogram
from ..plot._canvas import caption
from ..plot._fan import fan, usual_history
from .blocks import Blocks, Chart, Finding, Table
from .identification import FEW
from .study import Study, refit_gap
from .words import SIZE, counted, listed, p_is, share

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ROWS = 12


def quantile(study: Study, q: float) -> pd.Series[float]:
    """Of the series itself. A price rises with the sum of its returns, so quantiles carry over."""
    if study.kind != "prices":
        return study.forecast.quantile(q)
    total, last = study.total.quantile(q), study.series.iloc[-1]
    with np.errstate(over="ignore"):
        return last * total.apply(np.exp) if study.in_log_returns else last + total


def forecast(study: Study) -> Blocks:
    median = quantile(study, 0.5)
    counts = isinstance(study.model, INAR) and study.kind != "prices"
    text = "{:,.0f}".format if counts else study.level_text
    intervals = {
        level: pd.DataFrame(
            {"lower": quantile(study, 0.5 - level / 2), "upper": quantile(study, 0.5 + level / 2)}
        )
        for level in study.levels
    }
    what = {"prices": "price", "returns": "return", "levels": "value"}[study.kind]
    shown = np.unique(np.linspace(0, study.steps - 1, _MOST_ROWS).round().astype(int))
    widest = study.levels[-1]
    spans = {
        level: [f"{text(low)} to {text(high)}" for low, high in bounds.to_numpy()[shown]]
        for level, bounds in intervals.items()
    }
    dated = isinstance(median.index, (pd.DatetimeIndex, pd.PeriodIndex))
    when = counted(study.steps, "step") + " ahead"
    yield Finding(
        f"The last {what} is {text(study.series.iloc[-1])}. The median forecast {when}"
        + (f", for {label_text(median.index[-1])}," if dated else "")
        + f" is {text(median.iloc[-1])}"
        + (
            ", with no interval, since the fit is perfect."
            if study.fit.status == "degenerate"
            else f", with its {options.percent(widest)}% interval from {spans[widest][-1]}."
        )
    )
    if study.fit.status != "degenerate":
        yield "The intervals take the estimates as known, so they tend to be a little narrow."

    def draw(ax: Axes) -> None:
        past = study.drawn.iloc[-usual_history(study.steps) :]
        fan(ax, past, median, intervals, study.series.index[-1])
        caption(ax, f"Forecast of the {what}")

    yield Chart(f"A fan chart of the {what}", draw, wide=True)
    rows = [
        (label_text(label), text(value), *cells)
        for (label, value), *cells in zip(median.iloc[shown].items(), *spans.values(), strict=True)
    ]
    headings = (f"{options.percent(level)}% interval" for level in intervals)
    first = "Date" if dated else "Step" if median.index.name == "step" else "At"
    yield Table((first, "Median", *headings), rows)
    if len(shown) < study.steps:
        yield f"The table shows {len(shown)} of the {study.steps:,} steps."


def against_naive(study: Study) -> Blocks:
    run = study.run
    own = run.forecasts
    rivals = {name: study.backtest(model) for name, model in _naive(study).items()}
    errors = pd.DataFrame(
        {name: each._actual - each._mean for name, each in ({"": run} | rivals).items()}
    ).dropna()
    rmse = {name: metrics.rmse(errors[name], 0.0) for name in errors}
    rival = min(rivals, key=rmse.__getitem__)
    yield _accuracy(errors[""], errors[rival], rival, float(own["actual"].abs().max()))
    gap = refit_gap(len(own))
    yield (
        f"Each of the last {len(own):,} steps was forecast one step ahead from the data before it, "
        f"with new estimates every {'step' if gap == 1 else f'{gap} steps'}."
        + (
            " The form of the model was chosen on the whole series, which flatters it a little."
            if study.model is None
            else ""
        )
    )
    if failed := int((run.status["status"] == "failed").sum()):
        yield f"The model gave no forecast at {counted(failed, 'origin')}; those are left out."
    text = study.modelled_text
    rows = [
        (
            f"Naive\n{name}" if name else "The model",
            text(size),
            text(metrics.mad(errors[name], 0.0)),
        )
        for name, size in rmse.items()
    ]
    yield Table(("Forecast", "Root mean squared error", "Mean absolute error"), rows)
    if study.fit.status != "degenerate":
        yield from _whole_distribution(run, rivals[rival])
        yield from _calibration(study)


def _naive(study: Study) -> dict[str, Model]:
    """Each naive forecast by what it predicts."""
    if study.kind != "levels":
        name = "an unchanged price" if study.kind == "prices" else "a return of zero"
        return {name: ARIMA((0, 0, 0), constant=False)}
    seasonal = {"the value one season earlier": Naive(study.period)} if study.seasonal else {}
    return {"the last value": Naive(), **seasonal}


def _accuracy(own: pd.Series[float], naive: pd.Series[float], rival: str, size: float) -> Finding:
    against = f"the naive forecast, which is {rival}"
    if (own - naive).abs().max() <= 1e-12 * size:
        return Finding(
            f"The model is no better than {against}: they agree at every step.", "caution"
        )
    errors, base = metrics.rmse(own, 0.0), metrics.rmse(naive, 0.0)
    if min(errors, base) <= 1e-12 * size:
        if errors < base:
            return Finding(f"The model made no errors, and so beats {against}.", "good")
        return Finding(f"The model does worse than {against}, and made no errors.", "caution")
    test, change = metrics.diebold_mariano(own**2, naive**2), errors / base - 1
    amount = share(abs(change)) if abs(change) >= 0.001 else "less than 0.1%"
    facts = f"its root mean squared error is {amount} {'lower' if change < 0 else 'higher'}"
    evidence = f"Diebold-Mariano {p_is(test.pvalue)}"
    if not test.pvalue < SIZE:
        verdict = "not clearly better" if change < -0.01 else "no better"
        return Finding(
            f"At predicting the next value, the model is {verdict} than {against}: {facts}, which "
            f"could be chance ({evidence}).",
            "caution",
        )
    if change < 0:
        return Finding(f"The model beats {against}: {facts} ({evidence}).", "good")
    return Finding(f"The model does worse than {against}: {facts} ({evidence}).", "caution")


def _whole_distribution(run: Backtest, naive: Backtest) -> Blocks:
    """A model of volatility can gain here while its mean gains nothing."""
    test = run.diebold_mariano(naive, loss="crps").iloc[0]
    # Forecasts that agree but for rounding would still be ranked.
    if test["pvalue"] < SIZE and abs(test["difference"]) > 1e-3 * naive.crps().iloc[0]:
        better = test["difference"] < 0
        way, evidence = "better" if better else "worse", p_is(test["pvalue"])
        yield Finding(
            f"Judged on its whole distribution (CRPS), the model does {way} than the naive "
            f"forecast with normal errors of constant variance ({evidence}).",
            "good" if better else "caution",
        )
    else:
        yield "Judged on the whole distribution (CRPS), the two do not clearly differ."


def _calibration(study: Study) -> Blocks:
    run = study.run
    held = listed(
        f"the {options.percent(level)}% intervals held {share(run.coverage(level).iloc[0])}"
        for level in study.levels
    )
    yield f"Of the outcomes, {held}."
    test = metrics.pit_test(run.pit())
    if test.pvalue < SIZE:
        yield Finding(
            f"The outcomes do not follow the forecast distributions ({p_is(test.pvalue)}).",
            "caution",
        )
    else:
        weak = f", though {test.nobs} are too few to show much" if test.nobs < FEW else ""
        yield f"The outcomes are consistent with their distributions ({p_is(test.pvalue)}){weak}."
    yield (
        "The histogram shows where each outcome fell in its forecast distribution. It is flat for "
        "a calibrated model, high at the ends if intervals are too narrow, and humped if too wide."
    )
    yield Chart("The histogram of the outcomes' places", lambda ax: pit_histogram(ax, run, 1))
