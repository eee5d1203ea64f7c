"""Runs the steps in order. One that fails, or warns, says so in its own section."""

from __future__ import annotations

import warnings

from .._errors import FinseriesWarning
from . import estimation, identification, prediction, risk
from .blocks import Blocks, Finding, Section, attempt
from .study import Study

_STEPS = {
    "The series": identification.the_series,
    "Stationarity": identification.stationarity,
    "Correlation": identification.correlation,
    "ARCH effects": identification.arch_effects,
    "Candidate models": estimation.candidates,
    "The fit": estimation.the_fit,
    "Diagnostics": estimation.residuals,
    "Forecast": prediction.forecast,
    "Against the naive forecast": prediction.against_naive,
    "Value at risk": risk.value_at_risk,
}


def sections(study: Study) -> list[Section]:
    steps = _STEPS if study.kind == "levels" else _STEPS | {"VaR backtest": risk.its_backtest}
    return [_section(title, step(study)) for title, step in steps.items()]


def _section(title: str, step: Blocks) -> Section:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", FinseriesWarning)
        blocks = list(attempt(step))
    for each in caught:
        if not issubclass(each.category, FinseriesWarning):
            warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
        elif (finding := Finding(f"Warning: {each.message}.", "caution")) not in blocks:
            blocks.append(finding)
    return Section(title, blocks)
