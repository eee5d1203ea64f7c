"""The steps before a model: the series, stationarity, correlation and ARCH effects."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .. import diagnostics, plot, stats, trend
from .._errors import InputError
from .._input.values import label_text
from .._models.volatility import GARCH
from ..plot._canvas import BLUE, INK, caption
from ..plot._correlation import usual_lags
from ..plot._time import series_line
from .blocks import Blocks, Chart, Finding, Table, attempt
from .study import Study
from .words import SIZE, counted, p_is, share, tests_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEWEST_TO_TEST = 12
# Below this, a test that does not reject says little.
FEW = 50
# The share of the variance above which a single value is pointed out.
_DOMINANT = 0.3
# Clustering alone seldom produces a larger autocorrelation than this.
_MODEST = 0.3


def the_series(study: Study) -> Blocks:
    series = study.series
    first, last = (label_text(series.index[at]) for at in (0, -1))
    span = f"from {first} to {last}" if len(series) > 1 else f"at {last}"
    missing = len(series) - series.count()
    yield Finding(
        f"The series has {counted(series.count(), 'value')} {span}"
        + (f", with {missing:,} more missing" if missing else "")
        + f". It is read as {study.kind}."
    )
    if study.reason:
        yield (
            f"That is a guess, made because {study.reason}. If it is wrong, set kind to prices, "
            "returns or levels."
        )
    if study.in_log_returns:
        yield "The model is for the log returns, each from one observed price to the next."
    elif study.kind == "prices":
        at = label_text(series.index[series <= 0][0])
        yield Finding(
            f"The price at {at} is not positive, so log returns do not exist. The model is for "
            "the price changes instead, in the units of the price.",
            "caution",
        )
    yield _over_time(study.drawn, study.kind.capitalize(), wide=True)
    values = study.modelled.dropna()
    if study.kind == "prices":
        yield _over_time(study.modelled, study.noun.capitalize(), wide=True)
    if values.min() == values.max():
        yield f"The {study.noun} never differ from {study.modelled_text(values.iloc[0])}."
        return
    sizes = {"Mean": values.mean(), "Standard deviation": values.std()}
    sizes |= {"Lowest": values.min(), "Highest": values.max()}
    rows = [(name, study.modelled_text(size)) for name, size in sizes.items()]
    if len(values) >= _FEWEST_TO_TEST:
        rows.append(("Skewness", f"{stats.skewness(values.to_numpy()):.2f}"))
        rows.append(("Excess kurtosis", f"{stats.kurtosis(values.to_numpy()):.2f}"))
    yield Table((study.noun.capitalize(), ""), rows)
    squares = (values - values.mean()) ** 2
    if len(values) >= FEW and (part := squares.max() / squares.sum()) > _DOMINANT:
        yield Finding(
            f"One of the {study.noun}, at {label_text(values.index[int(squares.argmax())])}, makes "
            f"up {share(part, 0)} of their variance. It can distort the tests and the fit, so "
            "check that it is not a mistake.",
            "caution",
        )


def stationarity(study: Study) -> Blocks:
    yield (
        "A stationary series keeps returning to one level, which is what the models need. The two "
        "tests have opposite null hypotheses, so the answer is clear when just one rejects."
    )
    if study.kind == "prices":
        logs = study.in_log_returns
        prices = study.series.apply(np.log) if logs else study.series
        yield from _unit_root(prices, "log prices" if logs else "prices", needed=False)
    elif study.kind == "levels":
        name = study.stationary[1]
        if name != "values":
            yield from _unit_root(study.series, "values", needed=False)
            yield f"The automatic ARIMA search works with the {name}, and so do the next two steps."
        if study.seasonal:
            yield Finding(f"There is a strong season of {study.period} steps.")
            yield from attempt(_season(study), "The decomposition")
    yield from _unit_root(*study.stationary, needed=True)


def correlation(study: Study) -> Blocks:
    values, name = study.stationary
    count = _testable(values, name)
    lags = _test_lags(count, study.period)
    test = diagnostics.ljung_box(values, lags)
    tests, found = [(test.name, test)], stats.acf(values, lags).iloc[1:]
    lag, size = found.abs().idxmax(), found.abs().max()
    if test.pvalue < SIZE and size < _MODEST and (scaled := _over_volatility(values, lags)):
        tests.append((f"{test.name}, on the values over their GARCH volatility", scaled))
    if test.pvalue < SIZE <= tests[-1][1].pvalue:
        verdict = (
            f"The {name} seem autocorrelated ({p_is(test.pvalue)}), but changing volatility can "
            f"explain that: with it allowed for, the test does not reject "
            f"({p_is(tests[-1][1].pvalue)})."
        )
    elif test.pvalue < SIZE:
        verdict = (
            f"The {name} are autocorrelated ({p_is(test.pvalue)}). Up to lag {lags} the strongest "
            f"correlation is {found[lag]:.2f}, at lag {lag}"
            + (", which is too weak to be of much use in a forecast." if size < 0.1 else ".")
        )
    else:
        verdict = (
            f"The {name} show no significant autocorrelation up to lag {lags} "
            f"({p_is(test.pvalue)}).{_little_power(count)}"
        )
    yield Finding(verdict)
    yield tests_table(tests)
    yield (
        "Independent noise stays inside the shaded band at 19 lags in 20. Where volatility "
        "clusters, the band is too narrow and the test rejects too readily."
    )
    shown = usual_lags(count, study.period)
    yield Chart(f"Autocorrelations of the {name}", lambda ax: plot.acf(values, shown, ax=ax))
    yield Chart("Their partial autocorrelations", lambda ax: plot.pacf(values, shown, ax=ax))


def arch_effects(study: Study) -> Blocks:
    _testable(*study.stationary)
    fit = study.mean_fit
    if fit.status == "degenerate":
        raise InputError("the series is predicted without error, so there are no shocks to test")
    errors = fit.std_residuals.rename(None)
    count = _testable(errors, "errors")
    lags = _test_lags(count, 1)
    tests = [diagnostics.mcleod_li(errors, lags), diagnostics.arch_lm(_closed_up(errors), lags)]
    low, high = sorted(test.pvalue for test in tests)
    if high < SIZE:
        verdict = (
            "Volatility clusters: the size of a shock depends on the sizes of those before it "
            f"(both tests reject; the weaker has {p_is(high)})."
        )
    elif low < SIZE:
        verdict = (
            "The evidence that volatility clusters is mixed: one test rejects "
            f"({p_is(low)}) and the other does not ({p_is(high)})."
        )
    else:
        verdict = (
            "There is no significant sign that volatility clusters (the stronger test has "
            f"{p_is(low)}).{_little_power(count)}"
        )
    yield Finding(verdict)
    yield f"The tests look at the squared errors of {fit.model!r}, a model of the mean alone."
    yield tests_table((test.name, test) for test in tests)
    for draw, title in ((plot.acf, "Autocorrelation"), (plot.pacf, "Partial autocorrelation")):
        yield _of_squares(draw, f"{title} of the squares", errors, usual_lags(count, 1))


def _over_volatility(values: pd.Series[float], lags: int) -> diagnostics.TestResult | None:
    """Ljung-Box without the clustering, if there is any, which makes it reject far too often."""
    with contextlib.suppress(InputError):
        if diagnostics.mcleod_li(values, lags, demean=True).pvalue < SIZE:
            return diagnostics.ljung_box(GARCH().fit(values).std_residuals, lags)
    return None


def _of_squares(
    draw: Callable[..., Axes], title: str, errors: pd.Series[float], lags: int
) -> Chart:
    return Chart(title, lambda ax: caption(draw(errors**2, lags, ax=ax), title))


def _over_time(series: pd.Series[float], title: str, *, wide: bool) -> Chart:
    def draw(ax: Axes) -> None:
        series_line(ax, series, INK if wide else BLUE)
        caption(ax, title)

    return Chart(f"{title} over time", draw, wide)


def _season(study: Study) -> Blocks:
    logged = getattr(study.mean_fit.model, "transform", None) is not None
    kind = "multiplicative" if logged else "additive"
    parts = trend.decompose(study.series, study.period, kind=kind)
    yield _over_time(parts.trend, "Trend", wide=False)
    yield _over_time(parts.seasonal.iloc[-2 * study.period :], f"Season, {kind}", wide=False)


def _unit_root(values: pd.Series[float], name: str, *, needed: bool) -> Blocks:
    """`needed` says whether the model takes these values for stationary."""

    def blocks() -> Blocks:
        count, observed = _testable(values, name), _closed_up(values)
        adf, kpss = diagnostics.adf(observed), diagnostics.kpss(observed)
        verdict, stationary = {
            (True, False): ("look stationary", True),
            (False, True): ("do not look stationary: they wander or trend", False),
            (True, True): (
                "get a mixed answer: a unit root is rejected, yet their level seems to shift, "
                "as after a break or with long memory",
                False,
            ),
            (False, False): ("get no answer: neither test rejects, so the data cannot tell", False),
        }[adf.pvalue < SIZE, kpss.pvalue < SIZE]
        yield Finding(
            f"The {name} {verdict} (ADF {p_is(adf.pvalue)}, KPSS {p_is(kpss.pvalue)}).",
            "caution" if needed and not stationary else "plain",
        )
        yield tests_table([("ADF", adf), ("KPSS", kpss)])
        if count < len(values.loc[values.notna().cummax()]):
            yield "These tests take no gaps, so they treat the observed values as consecutive."

    return attempt(blocks(), f"The tests of the {name}")


def _testable(values: pd.Series[float], name: str) -> int:
    count = int(values.count())
    if count < _FEWEST_TO_TEST:
        raise InputError(f"it takes at least {_FEWEST_TO_TEST} {name} to test, not {count}")
    # The differences of an exact pattern vary by rounding alone.
    if values.max() - values.min() <= 1e-12 * values.abs().max():
        raise InputError(f"the {name} are all the same, so there is nothing to test")
    return count


def _closed_up(values: pd.Series[float]) -> pd.Series[float]:
    return values.dropna().reset_index(drop=True)


def _test_lags(count: int, period: int) -> int:
    return min(max(10, 2 * period), count // 5)


def _little_power(count: int) -> str:
    return f" With only {count} values, much could go unnoticed." if count < FEW else ""
