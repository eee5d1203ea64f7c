"""The series, and the fits and backtests that several steps share. Each is made on first use."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from .._errors import InputError
from .._input.gate import Sample
from .._models.arima import ARIMA
from .._models.model import Model
from .._results.fit import Fit
from .._results.forecast import Forecast
from .._returns import log_returns
from .._workflow.backtest import Backtest, backtest
from . import kinds, search, words

_FEWEST_ORIGINS, _MOST_ORIGINS, _ESTIMATES = 10, 1000, 20


class Study:
    def __init__(
        self, sample: Sample, kind: str, model: Model | None, h: int | None, levels: Sequence[float]
    ) -> None:
        # Without its name, which stays out of the figures: their font lacks many scripts.
        self.series = pd.Series(sample.values, sample.timeline.index)
        self.model, self.levels = model, levels
        period = sample.timeline.period
        self.seasonal = kinds.has_strong_season(self.series, period)
        self.kind, self.reason = (
            kinds.guess(self.series, self.seasonal, model) if kind == "auto" else (kind, "")
        )
        self.period = period if self.kind == "levels" else 1
        self.steps = h or max(10, self.period)
        self.in_log_returns = self.kind == "prices" and bool(self.series.min() > 0)

    @property
    def drawn(self) -> pd.Series[float]:
        """A line of prices goes on through holidays, as their returns do."""
        return self.series.dropna() if self.kind == "prices" else self.series

    @property
    def noun(self) -> str:
        """What `modelled` holds."""
        if self.kind == "prices":
            return "log returns" if self.in_log_returns else "price changes"
        return "returns" if self.kind == "returns" else "values"

    @cached_property
    def modelled(self) -> pd.Series[float]:
        if self.kind != "prices":
            return self.series
        if self.series.count() < 2:
            raise InputError("a return takes two prices, and there is one")
        if self.in_log_returns:
            changes, size = log_returns(self.series), 1.0
        else:
            changes, size = self.series.dropna().diff().iloc[1:], self.series.abs().max()
        # Steady growth varies by rounding alone, which no model should take for risk.
        steady = changes.max() - changes.min() < 1e-13 * size
        return pd.Series(changes.mean(), changes.index) if steady else changes

    @cached_property
    def mean_fit(self) -> Fit:
        """The automatic model of the mean alone."""
        return search.mean_model(self.modelled, levels=self.kind == "levels")

    @cached_property
    def stationary(self) -> tuple[pd.Series[float], str]:
        """The series after the logarithm and differences of `mean_fit`, and what it is called."""
        if self.kind != "levels":
            return self.modelled, self.noun
        model = self.mean_fit.model
        assert isinstance(model, ARIMA)
        values, noun = self.series, "values"
        if model.transform is not None:
            values, noun = values.apply(np.log), "logarithms"
        _, seasonal, _, period = model.seasonal_order or (0, 0, 0, 0)
        for lag in [period] * seasonal + [1] * model.order[1]:
            values = values.diff(lag)
        ways = ["seasonal"] * seasonal + ["first", "second"][model.order[1] - 1 : model.order[1]]
        return values, f"{words.listed(ways)} differences of the {noun}" if ways else noun

    @cached_property
    def choice(self) -> search.Choice:
        if self.model is not None:
            return search.given(self.model, self.modelled)
        if self.kind == "levels":
            return search.for_levels(self.series, self.mean_fit)
        return search.for_returns(self.modelled, self.mean_fit)

    @property
    def fit(self) -> Fit:
        """For the steps after the choice, which has said why if it failed."""
        if "choice" not in self.__dict__:
            raise InputError("it needs a fitted model")
        return self.choice.fit

    @cached_property
    def forecast(self) -> Forecast:
        return self.fit.forecast(self.steps)

    @cached_property
    def total(self) -> Forecast:
        return self.forecast.cumulative()

    @cached_property
    def run(self) -> Backtest:
        # A search that the user gave is repeated at each estimate.
        fit = self.fit
        return self.backtest(self.model or fit.model)

    def backtest(self, model: Model) -> Backtest:
        """One step ahead, over the last third of the series."""
        count = int(self.modelled.count())
        origins = min(count // 3, _MOST_ORIGINS)
        if origins < _FEWEST_ORIGINS:
            raise InputError(
                f"a backtest takes at least {3 * _FEWEST_ORIGINS} {self.noun}, and the series "
                f"gives {count}"
            )
        start = len(self.modelled) - origins
        return backtest(model, self.modelled, start=start, refit=refit_gap(origins))

    def level_text(self, value: float) -> str:
        """A value of the series, with the digits that show a typical change."""
        return words.number(value, 3 * self._typical_change)

    def modelled_text(self, value: float) -> str:
        return words.share(value, 2) if self.in_log_returns else self.level_text(value)

    @cached_property
    def _typical_change(self) -> float:
        return float(self.series.dropna().diff().abs().mean())


def refit_gap(origins: int) -> int:
    return -(-origins // _ESTIMATES)
