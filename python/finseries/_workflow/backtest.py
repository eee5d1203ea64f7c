"""Forecasts from each of many origins, and their evaluation by horizon."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .. import _core, metrics
from .._errors import InputError, warn
from .._input import options
from .._input.gate import Sample
from .._models.counts import INAR
from .._models.model import Model
from .._results.forecast import explosion_notice
from .._types import Data, Floats, Integers
from ..diagnostics import TestResult
from .many import check_model
from .progress import crew, thread_count

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LOSSES = ("squared", "absolute", "qlike", "crps")


class NoWindowError(InputError):
    """The model could be fitted at no origin."""


@dataclass(frozen=True)
class _Design:
    """The core reads these fields."""

    start: int
    steps: int
    window: int | None
    refit: int
    method: str
    paths: int
    seed: int


@options.public
def backtest(
    model: Model,
    y: Data,
    *,
    start: int,
    h: int = 1,
    window: int | None = None,
    refit: int = 1,
    exog: Data = None,
    method: str = "auto",
    paths: int = 10_000,
    seed: int | None = 0,
    threads: int | None = None,
) -> Backtest:
    """Forecasts a series from each origin in turn, using only what was known there.

    Parameters
    ----------
    model : Model
    y : Series, array or list
    start : int
        The number of observations behind the first forecast.
    h : int
        The number of steps from each origin.
    window : int, optional
        The number of latest observations that each estimate uses. By default all of them.
    refit : int
        The number of origins from one estimate to the next. In between, the fit is updated.
    exog : DataFrame, Series or array, optional
        Regressors. Each forecast is given their actual values at its steps, so lag any that
        would not have been known.
    method, paths, seed
        As for `Fit.forecast`.
    threads : int, optional
        By default one for each processor. Results do not depend on it.

    Returns
    -------
    Backtest
    """
    check_model("model", model)
    design = _Design(
        options.whole("start", start, least=1),
        options.whole("h", h, least=1),
        options.optional(options.whole, "window", window, 1),
        options.whole("refit", refit, least=1),
        options.choice("method", method, options.METHODS),
        options.whole("paths", paths, least=2),
        options.seed(seed),
    )
    sample, names, columns, period = model._admit(y, exog)
    if design.start >= len(sample.values):
        raise InputError(
            f"start is {start}, and the series has {len(sample.values)} values, "
            "so nothing is left to forecast"
        )
    with crew("Backtesting", thread_count(threads)) as workers:
        native = _core.Backtest(
            model._recipe(names), sample.values, columns, period, design, workers
        )
    result = Backtest(model, native, sample, sample.values.copy(), design, thread_count(threads))
    status = result.status
    if (status["status"] == "failed").all():
        raise NoWindowError(f"no window could be fitted: {status['message'].iloc[-1]}")
    return result


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """The forecasts of a backtest, made by `backtest`.

    Each measure of `finseries.metrics` is a method that gives one value, or one row, for each
    horizon. Forecasts `h` steps ahead overlap, so tests that need independence use every `h`-th.
    """

    model: Model
    _native: _core.Backtest
    _sample: Sample
    _values: Floats
    _design: _Design
    _threads: int

    @property
    def forecasts(self) -> pd.DataFrame:
        """``origin``, ``target``, ``horizon``, ``actual``, ``mean`` and ``std`` in each row."""
        labels, (origins, horizons) = self._sample.timeline.index, self._rows
        columns = {
            "origin": labels.take(origins),
            "target": labels.take(origins + horizons),
            "horizon": horizons,
        }
        return pd.DataFrame(
            columns | {"actual": self._actual, "mean": self._mean, "std": np.sqrt(self._variance)}
        )

    @property
    def status(self) -> pd.DataFrame:
        """``status`` and ``message`` of the fit at each origin. A failed one has no forecasts."""
        report, timeline = self._native.report(), self._sample.timeline
        statuses = np.array(_core.STATUSES)[np.frombuffer(report["statuses"], dtype=np.uint8)]
        messages = [""] * len(statuses)
        for i, text, position in report["warnings"] + report["failures"]:
            messages[i] = (
                text if position is None else text.replace("{place}", timeline.place(position))
            )
        origins = timeline.index[self._design.start - 1 : -1].rename("origin")
        return pd.DataFrame({"status": statuses, "message": messages}, origins)

    @options.public
    def quantile(self, q: float) -> pd.Series[float]:
        """Each forecast's quantile, in the rows of `forecasts`."""
        return pd.Series(self._measure("quantile", options.probability("q", q)), name=q)

    @options.public
    def value_at_risk(self, level: float = 0.99) -> pd.Series[float]:
        """Each forecast's value at risk, in the rows of `forecasts`."""
        return pd.Series(
            -self._measure("quantile", options.tail_probability(level)), name="value_at_risk"
        )

    def pit(self) -> pd.Series[float]:
        """Each outcome's place in its forecast distribution, in the rows of `forecasts`.

        A count gets a seeded random place within its own probability, which makes that uniform too.
        """
        places = self._measure("pit")
        if isinstance(self.model, INAR):
            lots = np.random.default_rng(self._design.seed).random(len(places))
            places -= lots * (places - self._measure("below"))
        return pd.Series(places, name="pit")

    def mse(self) -> pd.Series[float]:
        """The mean squared error at each horizon."""
        return self._by_horizon(metrics.mse, self._actual, self._mean)

    def rmse(self) -> pd.Series[float]:
        """The root of `mse`."""
        return self._by_horizon(metrics.rmse, self._actual, self._mean)

    def mad(self) -> pd.Series[float]:
        """The mean absolute error at each horizon."""
        return self._by_horizon(metrics.mad, self._actual, self._mean)

    def mape(self) -> pd.Series[float]:
        """`finseries.metrics.mape` at each horizon."""
        return self._by_horizon(metrics.mape, self._actual, self._mean)

    @options.public
    def mase(self, period: int = 1) -> pd.Series[float]:
        """Scaled by the naive forecast's errors before the first origin."""
        history = self._values[: self._design.start]
        return self._by_horizon(
            metrics.mase, self._actual, self._mean, history=history, period=period
        )

    def qlike(self) -> pd.Series[float]:
        """The QLIKE loss of the forecast variance at each horizon."""
        return self._by_horizon(metrics.qlike, self._actual - self._mean, self._variance)

    @options.public
    def pinball(self, q: float) -> pd.Series[float]:
        """The mean pinball loss of the quantile `q` at each horizon."""
        return self._by_horizon(metrics.pinball, self._actual, np.asarray(self.quantile(q)), q=q)

    def crps(self) -> pd.Series[float]:
        """The mean continuous ranked probability score at each horizon."""
        return self._by_horizon(
            metrics.mad, self._loss("crps"), np.zeros_like(self._actual)
        ).rename("crps")

    @options.public
    def coverage(self, level: float = 0.95) -> pd.Series[float]:
        """The share of outcomes inside the central intervals."""
        return self._by_horizon(metrics.coverage, self._actual, *self._interval(level))

    @options.public
    def directional(self, *, reference: float | None = None) -> pd.DataFrame:
        """Up means above `reference`: give 0 for returns.

        By default it is 0 for a volatility model without differences, and otherwise the last value
        at the origin, which suits levels.
        """
        if reference is None and self.model._is_for_returns:
            reference = 0.0
        base = np.asarray(pd.Series(self._values).ffill())[self._rows[0]]
        if reference is not None:
            base = np.full_like(base, options.number("reference", reference))
        results = self._tests(
            lambda h, y, mean, base: metrics.directional(y[::h], mean[::h], reference=base[::h]),
            self._actual,
            self._mean,
            base,
        )
        table = _table(results).rename(columns={"estimate": "hit_rate"})
        return table.assign(direction=[result and result.direction for result in results.values()])

    def pit_test(self) -> pd.DataFrame:
        """At each horizon, the test that `pit` is uniform."""
        return _table(
            self._tests(lambda h, shares: metrics.pit_test(shares, h=h), np.asarray(self.pit()))
        ).drop(columns="estimate")

    @options.public
    def kupiec(self, level: float = 0.99) -> pd.DataFrame:
        """At each horizon, the test that the value at risk is breached as often as it should be."""
        return self._breaches(metrics.kupiec, level)

    @options.public
    def christoffersen(self, level: float = 0.99, *, kind: str = "conditional") -> pd.DataFrame:
        """At each horizon, the test that breaches do not cluster."""
        options.choice("kind", kind, ["conditional", "independence"])
        return self._breaches(metrics.christoffersen, level, kind=kind)

    @options.public
    def diebold_mariano(self, other: Backtest, *, loss: str = "squared") -> pd.DataFrame:
        """A negative statistic favours this backtest over `other`.

        `loss` is ``"squared"``, ``"absolute"``, ``"qlike"`` or ``"crps"``.
        """
        if not isinstance(other, Backtest) or not np.array_equal(
            self._actual, other._actual, equal_nan=True
        ):
            raise InputError("the other backtest must have the same series, start and h")
        losses = (each._loss(options.choice("loss", loss, LOSSES)) for each in (self, other))
        results = self._tests(
            lambda h, own, rival: metrics.diebold_mariano(own, rival, h=h), *losses
        )
        return _table(results).rename(columns={"estimate": "difference"})

    @options.public
    def plot(self, *, level: float = 0.99, horizon: int = 1) -> Figure:
        """The outcomes with the value at risk and its breaches, and the histogram of `pit`."""
        from ..plot._backtest import evaluation

        return evaluation(self, level, horizon)

    def __repr__(self) -> str:
        origins = len(self._values) - self._design.start
        return f"<Backtest of {self.model!r}: {origins:,} origins, h={self._design.steps}>"

    @cached_property
    def _rows(self) -> tuple[Integers, Integers]:
        """The position of each forecast's origin, and its horizon."""
        origins = np.arange(self._design.start - 1, len(self._values) - 1)
        counts = np.minimum(len(self._values) - 1 - origins, self._design.steps)
        return origins.repeat(counts), np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(
            counts
        ) + 1

    @cached_property
    def _actual(self) -> Floats:
        origins, horizons = self._rows
        return np.asarray(self._values[origins + horizons])

    @cached_property
    def _moments(self) -> Floats:
        with crew("Forecasting", self._threads) as workers:
            moments = self._native.moments(workers)
        if (moments[2::3] > 0).any():
            warn(f"at the worst origin, {explosion_notice(np.nanmax(moments[2::3]))}")
        return moments

    @property
    def _mean(self) -> Floats:
        return self._moments[::3]

    @property
    def _variance(self) -> Floats:
        return self._moments[1::3]

    @cached_property
    def _measured(self) -> dict[tuple[str, float], Floats]:
        return {}

    def _measure(self, what: str, probability: float = 0.5) -> Floats:
        if (what, probability) not in self._measured:
            with crew("Evaluating", self._threads) as workers:
                self._measured[what, probability] = self._native.measure(what, probability, workers)
        return self._measured[what, probability].copy()

    def _interval(self, level: float) -> tuple[Floats, Floats]:
        half = options.coverage("level", level) / 2
        return self._measure("quantile", 0.5 - half), self._measure("quantile", 0.5 + half)

    def _loss(self, loss: str) -> Floats:
        errors = self._actual - self._mean
        if loss == "qlike":
            with np.errstate(divide="ignore", invalid="ignore"):
                return np.log(self._variance) + errors**2 / self._variance
        return (
            self._measure("crps") if loss == "crps" else np.abs(errors) ** (1 + (loss == "squared"))
        )

    def _tests(self, test: Callable[..., Any], *columns: Floats) -> dict[int, Any]:
        """The result for each horizon, or None where there are too few forecasts for one."""
        results: dict[int, Any] = {}
        horizons = pd.Series(self._rows[1])
        for h, rows in enumerate(horizons.groupby(horizons).indices.values(), 1):
            try:
                results[h] = test(h, *(own[rows] for own in columns))
            except InputError:
                if h == 1:
                    raise
                results[h] = None
        return results

    def _by_horizon(
        self, metric: Callable[..., float], *columns: Floats, **keywords: Any
    ) -> pd.Series[float]:
        results = self._tests(lambda _, *own: metric(*own, **keywords), *columns)
        return pd.Series(results, dtype=float, name=metric.__name__).rename_axis("horizon")

    def _breaches(
        self, test: Callable[..., TestResult], level: float, **keywords: Any
    ) -> pd.DataFrame:
        losses = np.asarray(self.value_at_risk(level))
        if isinstance(self.model, INAR):
            warn("counts breach their quantiles too seldom for this test; use pit_test instead")
        results = self._tests(
            lambda h, y, loss: test(y[::h], loss[::h], level, **keywords), self._actual, losses
        )
        return _table(results).rename(columns={"estimate": "breach_rate"})


def _table(results: dict[int, Any]) -> pd.DataFrame:
    names = ["statistic", "pvalue", "nobs", "estimate"]
    rows = [[getattr(result, name, np.nan) for name in names] for result in results.values()]
    return pd.DataFrame(rows, pd.Index(list(results), name="horizon"), names)
