"""The steps about the model: candidates, the chosen fit, and its diagnostics."""

from __future__ import annotations

import contextlib
import functools
import math

from .. import metrics, plot, theory
from .._errors import InputError
from .._models.model import Model
from .._models.volatility import ARCH
from .._results.fit import Fit
from .._results.regimes import MarkovFit, ThresholdFit
from .._results.structural import StructuralFit
from .._results.volatility import VolatilityFit
from .._workflow.backtest import backtest
from ..diagnostics import TestResult
from ..plot._decomposition import component
from ..plot._law import law_name, unit_noise
from ..plot._residuals import residual_panels
from .blocks import Blocks, Chart, Finding, Table
from .identification import FEW
from .study import Study
from .words import SIZE, counted, listed, p_is, share, tests_table

_MOST_CANDIDATES = 8
# Each test of the residuals, and what it means when it rejects.
_FAULTS = {
    "ljung_box": ("Ljung-Box", "leftover correlation"),
    "mcleod_li": ("McLeod-Li", "leftover volatility clustering"),
    "arch_lm": ("ARCH-LM", "leftover volatility clustering"),
    "sign_bias": ("Sign bias", "an effect of falls or rises on volatility that it misses"),
    "turning_point": ("Turning point", "an order that is not random"),
    "difference_sign": ("Difference sign", "an order that is not random"),
    "rank": ("Rank", "a trend"),
    "jarque_bera": ("Jarque-Bera", "a shape other than the normal law's"),
    "law": ("Kolmogorov-Smirnov", "a shape other than the fitted law's"),
}


def candidates(study: Study) -> Blocks:
    choice = study.choice
    model, ranking = choice.fit.model, choice.ranking
    verb = "is" if study.model is not None and not ranking else "chosen is"
    yield Finding(f"The model {verb} {_named(model)}, for the {study.noun}.")
    yield choice.method
    scores = [score for _, score in ranking if math.isfinite(score)]
    if len(scores) < 2:
        return
    close = sum(score - scores[0] < 2 for score in scores[1:])
    yield (
        f"Candidates are ranked by {choice.criterion}, which weighs fit against the number of "
        f"parameters; lower is better. Among the {len(scores)} usable ones, "
        + (
            f"{counted(close, 'rival')} came within 2 of the best, so the data do not single "
            "out one model."
            if close
            else f"the best leads by {scores[1] - scores[0]:,.1f}."
        )
    )
    rows = [
        (_named(each), f"{score:,.1f}", f"{score - scores[0]:,.1f}")
        for each, score in ranking[:_MOST_CANDIDATES]
        if math.isfinite(score)
    ]
    yield Table(("Model", choice.criterion, "Behind"), rows)


def the_fit(study: Study) -> Blocks:
    fit = study.fit
    if fit.status == "degenerate":
        yield Finding(
            "The model reproduces the series exactly, because it is very short or follows a fixed "
            "pattern. It therefore knows nothing about uncertainty.",
            "caution",
        )
    elif not fit.converged:
        yield Finding(
            "The estimation did not reach an optimum, so all that follows is unreliable.", "caution"
        )
    elif fit.nobs < FEW:
        yield Finding(
            f"The estimates rest on only {counted(fit.nobs, 'observation')}, so they and the "
            "intervals that follow are rough.",
            "caution",
        )
    varies = isinstance(fit, VolatilityFit) and fit.volatility.std() > 1e-6 * fit.volatility.mean()
    if isinstance(fit, VolatilityFit) and varies:
        yield from _variance(study, fit)
    elif fit.status != "degenerate" and fit.residuals.count():
        size = study.modelled_text(metrics.mad(fit.residuals.to_numpy(), 0.0))
        yield Finding(f"Within the sample, its one-step predictions miss by {size} on average.")
    yield from _tails(fit)
    yield from _needless(fit)
    yield fit.summary()
    if isinstance(fit, VolatilityFit) and varies:
        yield Chart("The fitted volatility", lambda ax: plot.volatility(fit, ax=ax), wide=True)
        yield Chart("The next variance after a shock", lambda ax: plot.news_impact(fit, ax=ax))
    yield from _states(fit)
    with contextlib.suppress(InputError):
        process = theory.ARMA.from_model(fit, differenced=True)
        if len(theory.roots(process)):
            yield Chart("The inverse AR and MA roots", lambda ax: plot.roots(process, ax=ax))


def residuals(study: Study) -> Blocks:
    fit = study.fit
    if fit.status == "degenerate":
        raise InputError("a perfect fit leaves no residuals to test")
    tests = _residual_tests(fit)
    if not tests:
        raise InputError("the residuals are too few or too alike to test")
    yield _adequacy(tests, int(fit.std_residuals.count()))
    yield (
        "If the model is right, its standardised residuals are independent draws from its law. "
        f"With {counted(len(tests), 'test')}, the model counts as inadequate if a p-value is below "
        f"{SIZE}/{len(tests)} = {SIZE / len(tests):.4f}."
    )
    yield tests_table((_FAULTS[key][0], test) for key, test in tests.items())
    for description, draw in residual_panels(fit).items():
        yield Chart(description, draw)


def _named(model: Model) -> str:
    steady = isinstance(model, ARCH) and model.p == 1 and model.fixed == {"alpha1": 0}
    return f"{model!r}{' (constant variance)' if steady else ''}"


def _variance(study: Study, fit: VolatilityFit) -> Blocks:
    latest, typical = fit.volatility.dropna().iloc[-1], fit.volatility.median()
    memory = "a rise in the variance has no half-life"
    if math.isfinite(fit.half_life):
        steps = counted(max(math.ceil(fit.half_life), 1), "step")
        memory = f"half of a rise in the variance is gone within {steps}"
    yield Finding(
        f"Volatility was last {study.modelled_text(latest)} a step, against a median of "
        f"{study.modelled_text(typical)}. Its persistence is {fit.persistence:.3f}, so {memory}."
    )
    p = fit.pvalues.get("gamma1", math.nan)
    if p < SIZE:
        fall, rise = fit.news_impact([-2 * typical, 2 * typical])
        more, less = ("fall", "rise") if fall > rise else ("rise", "fall")
        yield f"A {more} adds more to the next variance than a {less} of the same size ({p_is(p)})."


def _states(fit: Fit) -> Blocks:
    """What a model of regimes or of components is fitted for."""
    if isinstance(fit, MarkovFit):
        last = fit.filtered_probabilities.to_numpy()[-1]
        k = int(last.argmax())
        stay = fit.expected_durations.iloc[k]
        yield Finding(
            f"The series ends in regime {k} with a probability of {share(last[k])}."
            + (f" That regime lasts {stay:,.1f} steps on average." if math.isfinite(stay) else "")
        )
    if isinstance(fit, (MarkovFit, ThresholdFit)):
        yield Chart("The regimes", lambda ax: plot.regimes(fit, ax=ax), wide=True)
    if isinstance(fit, StructuralFit):
        parts = fit.components()
        for name in parts.columns.intersection(["level", "slope", "seasonal"]):
            draw = functools.partial(component, parts, name)
            yield Chart(f"The {name} component", draw, wide=True)


def _tails(fit: Fit) -> Blocks:
    dist, nu = getattr(fit.model, "dist", None), fit.params.get("nu", math.nan)
    if (dist in ("t", "skewt") and nu < 30) or (dist == "ged" and nu < 1.8):
        yield (
            f"The fitted {law_name(fit)} law, with nu = {nu:.1f}, has heavier tails than the "
            "normal one: extreme shocks are more common."
        )


def _needless(fit: Fit) -> Blocks:
    """Only these may be zero, so only they have a p-value that means what it says."""
    weak = fit.pvalues.filter(regex=r"^(mean|drift|skew|(s?ar|s?ma|gamma)\d+)$").loc[
        lambda p: p >= SIZE
    ]
    if len(weak):
        yield f"The data cannot tell {listed(weak.index)} from zero."


def _residual_tests(fit: Fit) -> dict[str, TestResult]:
    table, law = fit.diagnostics().dropna(subset="pvalue"), law_name(fit)
    tests = {
        key: TestResult(key, row["null"], statistic=row["statistic"], pvalue=row["pvalue"], nobs=0)
        for key, row in table.to_dict("index").items()
        if isinstance(key, str) and key in _FAULTS
    }
    if law is None:
        # Such a model does not claim that its residuals are normal.
        tests.pop("jarque_bera", None)
    elif law != "normal":
        with contextlib.suppress(InputError):
            # Backtesting the law itself places each residual in it. The first two are only a start.
            z = [-1.0, 1.0, *fit.std_residuals.dropna()]
            test = metrics.pit_test(backtest(unit_noise(fit), z, start=2, refit=len(z)).pit())
            null = f"the values follow the fitted {law} law"
            tests["law"] = TestResult(
                "", null, statistic=test.statistic, pvalue=test.pvalue, nobs=0
            )
    return tests


def _adequacy(tests: dict[str, TestResult], count: int) -> Finding:
    def faults(size: float) -> list[str]:
        return list(dict.fromkeys(_FAULTS[key][1] for key in tests if tests[key].pvalue < size))

    if clear := faults(SIZE / len(tests)):
        return Finding(
            f"The model is not adequate: its residuals show {listed(clear)}. Treat its intervals "
            "and risk figures as approximate.",
            "caution",
        )
    hints = faults(SIZE)
    if count < FEW:
        remark = f" They hint at {listed(hints)}." if hints else ""
        return Finding(
            f"No test clearly rejects the model, but {count} residuals are too few to call it "
            f"adequate.{remark}"
        )
    if hints:
        return Finding(
            f"No test clearly rejects the model. Its residuals hint at {listed(hints)}, but among "
            f"{len(tests)} tests that can be chance."
        )
    return Finding("The model looks adequate: no test of its residuals rejects it.", "good")
