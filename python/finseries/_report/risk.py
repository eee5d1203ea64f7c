"""The steps about losses: the value at risk, and its backtest."""

from __future__ import annotations

from .. import metrics
from .._errors import InputError
from .._input import options
from ..diagnostics import TestResult
from ..plot._backtest import breaches
from .blocks import Blocks, Chart, Finding, Table
from .prediction import quantile
from .study import Study
from .words import SIZE, counted, p_is, pvalue, share

_LEVELS = (0.99, 0.95)
_SHORTFALL = 0.975
# With fewer expected breaches than this, passing the tests says little.
_FEW_BREACHES = 5


def value_at_risk(study: Study) -> Blocks:
    if study.kind == "levels":
        yield "It applies to prices and returns, and this series is read as levels."
        return
    _check_uncertainty(study)
    bound = quantile(study, 0.01).iloc[0]
    if study.kind == "returns":
        event = f"the next return is below {study.level_text(bound)}"
    else:
        last = study.series.iloc[-1]
        move = share(bound / last - 1) if study.in_log_returns else study.level_text(bound - last)
        event = f"the next price is below {study.level_text(bound)}, a change of {move}"
    yield Finding(f"By the model, there is a 1% chance that {event}.")
    units = "as log returns" if study.in_log_returns else "in the units of the series"
    yield (
        "The value at risk (VaR) is the loss that is exceeded with 1% or 5% probability. The "
        f"expected shortfall is the mean loss in the worst 2.5% of cases. Both are {units}, "
        f"positive for a loss, and for the sum of the {study.noun} up to each step."
    )
    total = study.total
    columns = [*map(total.value_at_risk, _LEVELS), total.expected_shortfall(_SHORTFALL)]
    rows = [
        (counted(step, "step"), *(study.modelled_text(own.iloc[step - 1]) for own in columns))
        for step in sorted({1, min(5, study.steps), study.steps})
    ]
    yield Table(("Over", "99% VaR", "95% VaR", "Expected shortfall"), rows)


def its_backtest(study: Study) -> Blocks:
    _check_uncertainty(study)
    run, rows = study.run, []
    actual = run.forecasts["actual"]
    for level in _LEVELS:
        losses = run.value_at_risk(level)
        rate = metrics.kupiec(actual, losses, level)
        runs = metrics.christoffersen(actual, losses, level, kind="independence")
        count, expected = round((rate.estimate or 0) * rate.nobs), (1 - level) * rate.nobs
        yield _verdict(level, count, expected, rate, runs)
        figures = (f"{count:,}", f"{expected:.1f}", pvalue(rate.pvalue), pvalue(runs.pvalue))
        rows.append((f"{options.percent(level)}%", *figures))
    yield (
        "A breach is a loss beyond the one-step VaR, in the backtest above. Kupiec's p-value tests "
        "how often they come, and Christoffersen's whether one makes the next more or less likely."
    )
    yield Table(("VaR", "Breaches", "Expected", "Kupiec", "Christoffersen"), rows)
    yield Chart("The 99% VaR and its breaches", lambda ax: breaches(ax, run, 0.99, 1), wide=True)


def _check_uncertainty(study: Study) -> None:
    if study.fit.status == "degenerate":
        raise InputError("a perfect fit says nothing about risk")


def _verdict(
    level: float, count: int, expected: float, rate: TestResult, runs: TestResult
) -> Finding:
    facts = (
        f"The {options.percent(level)}% VaR was breached {counted(count, 'time')} in "
        f"{rate.nobs:,} steps, against {expected:.1f} expected"
    )
    faults = []
    if rate.pvalue < SIZE:
        way = "understated" if count > expected else "overstated"
        faults.append(f"it {way} the risk ({p_is(rate.pvalue)})")
    if runs.pvalue < SIZE:
        faults.append(f"the breaches were not independent ({p_is(runs.pvalue)})")
    if faults:
        return Finding(f"{facts}. It fails the backtest: {', and '.join(faults)}.", "caution")
    # As it is printed, so that "5.0 expected" is never called too few.
    if round(expected, 1) < _FEW_BREACHES:
        return Finding(f"{facts}. Neither test rejects it, but the backtest is too short to tell.")
    return Finding(f"{facts}. It passes the backtest: neither test rejects it.", "good")
