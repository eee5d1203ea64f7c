"""A distribution for each future step."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

import numpy as np
import pandas as pd

from .. import _core
from .._errors import InputError, warn
from .._input import options
from .._input.values import column, label_text
from .._types import Data, Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .fit import Fit


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """The distribution of each future value, made by `Fit.forecast`.

    Rows are labelled by the date being forecast. Whatever has no closed form is simulated when
    first asked for, and all of it from the same paths.
    """

    _native: _core.Forecast
    _fit: Fit
    _steps: int
    _chosen_labels: pd.Index | None

    @property
    def origin(self) -> Hashable:
        """The label of the last observation."""
        return self._fit._timeline.origin

    @property
    def mean(self) -> pd.Series[float]:
        """The expected value of the series at each step."""
        return self._by_step(_warned(self._native.mean(), "mean"), "mean")

    @property
    def variance(self) -> pd.Series[float]:
        """The variance of the series at each step."""
        return self._by_step(_warned(self._native.variance(), "variance"), "variance")

    @property
    def std(self) -> pd.Series[float]:
        """The standard deviation of the series at each step."""
        return self._by_step(self._std(), "std")

    @property
    def volatility(self) -> pd.Series[float]:
        """The standard deviation of each step's own shock."""
        variance = _warned(self._native.shock_variance(), "volatility")
        return self._by_step(np.sqrt(variance), "volatility")

    @overload
    def quantile(self, q: float) -> pd.Series[float]: ...
    @overload
    def quantile(self, q: Iterable[float]) -> pd.DataFrame: ...
    @options.public
    def quantile(self, q: Any) -> Any:
        """The quantile at each step; for several probabilities, a column for each."""
        columns = {p: self._native.quantile(p) for p in options.probabilities("q", q)}
        if options.is_several(q):
            return self._frame(columns)
        return self._by_step(*reversed(columns.popitem()))

    @options.public
    def cdf(self, values: Data) -> pd.Series[float]:
        """The probability of being at most `values`: one number, or one for each step.

        A Series on dates is matched to the steps by date.
        """
        return self._by_step(self._native.cdf(self._for_each_step(values)), "cdf")

    @options.public
    def interval(self, level: float = 0.95) -> pd.DataFrame:
        """The central interval with this probability, in the columns ``lower`` and ``upper``."""
        lower, upper = self._interval(options.coverage("level", level))
        return self._frame({"lower": lower, "upper": upper})

    @options.public
    def value_at_risk(self, level: float = 0.99) -> pd.Series[float]:
        """The loss that is exceeded with probability ``1 - level``; positive for a loss.

        It is for each step's own value. For the total up to each step, use `cumulative` first.
        """
        quantile = self._native.quantile(options.tail_probability(level))
        return self._by_step(-quantile, "value_at_risk")

    @options.public
    def expected_shortfall(self, level: float = 0.975) -> pd.Series[float]:
        """The mean loss beyond the value at risk at the same level; positive for a loss."""
        shortfall = -self._native.lower_tail_mean(options.tail_probability(level))
        return self._by_step(_warned(shortfall, "expected shortfall"), "expected_shortfall")

    def cumulative(self) -> Forecast:
        """The forecast of the running sum: for log returns, the return up to each date."""
        if self._native.is_cumulative:
            raise InputError("this forecast is already cumulative")
        return replace(self, _native=self._native.cumulative())

    @options.public
    def to_frame(self, level: float | Iterable[float] | None = 0.95) -> pd.DataFrame:
        """``mean``, ``std``, and for each level an interval such as ``lower_95``, ``upper_95``."""
        levels = [] if level is None else options.coverages("level", level)
        columns = {"mean": self._native.mean(), "std": self._std()}
        for each in levels:
            percent = options.percent(each)
            columns[f"lower_{percent}"], columns[f"upper_{percent}"] = self._interval(each)
        return self._frame(columns)

    @options.public
    def plot(
        self,
        *,
        level: float | Iterable[float] | None = (0.8, 0.95),
        history: int | None = None,
        ax: Axes | None = None,
    ) -> Axes:
        """A fan chart of the median and the central intervals, after the last values.

        Parameters
        ----------
        level : float or sequence of floats
        history : int, optional
            How many past values to show: by default five for each step, and at least 50. A fit
            that was saved without its data has none. Before a cumulative forecast they are summed.
        ax : Axes, optional
        """
        from ..plot._fan import forecast_fan

        return forecast_fan(self, level, history, ax)

    def __repr__(self) -> str:
        what = "Cumulative forecast" if self._native.is_cumulative else "Forecast"
        return f"<{what} of {self._steps} steps from {label_text(self.origin)}; see to_frame()>"

    @cached_property
    def _index(self) -> pd.Index:
        chosen = self._chosen_labels
        return self._fit._timeline.following(self._steps) if chosen is None else chosen

    def _report_explosions(self) -> None:
        if self._native.exploded:
            warn(explosion_notice(self._native.exploded))

    def _frame(self, columns: dict[Any, Floats]) -> pd.DataFrame:
        self._report_explosions()
        return pd.DataFrame(columns, self._index.view())

    def _by_step(self, values: Any, name: Any) -> pd.Series[float]:
        self._report_explosions()
        # Each result needs labels of its own, and a single one is as quickly made as copied.
        is_single = self._steps == 1 and self._chosen_labels is None
        labels = self._fit._timeline.following(1) if is_single else self._index.view()
        return pd.Series(values, labels, name=name, copy=False)

    def _std(self) -> Floats:
        return np.sqrt(_warned(self._native.variance(), "variance"))

    def _interval(self, level: float) -> tuple[Floats, Floats]:
        return self._native.quantile(0.5 - level / 2), self._native.quantile(0.5 + level / 2)

    def _for_each_step(self, values: Data) -> Floats:
        bounds, labels, _ = column(values if options.is_several(values) else [values] * self._steps)
        if labels is not None and labels.dtype.kind == self._index.dtype.kind:
            bounds = self._matched(bounds, labels)
        if len(bounds) != self._steps:
            raise InputError(
                f"the forecast needs one value or {self._steps}, and got {len(bounds)}"
            )
        return bounds

    def _matched(self, values: Floats, labels: pd.Index) -> Floats:
        """The values at this forecast's labels. Default row numbers count as no labels."""
        if labels.equals(pd.RangeIndex(self._steps)):
            return values
        if not labels.is_unique:
            raise InputError("the values repeat a label; give one for each step")
        places = labels.get_indexer(self._index)
        if (places < 0).any():
            raise InputError(
                f"there is no value for {label_text(self._index[places < 0][0])}; "
                "give one for each date of the forecast, or an array to match by position"
            )
        return values[places]


def explosion_notice(share: float) -> str:
    if share == 1:
        return "every simulated path explodes, so the forecast is NaN; try fewer steps"
    return (
        f"{100 * share:.3g}% of the simulated paths explode and are left out, so the forecast "
        "understates this model's risk; try fewer steps or another model"
    )


def _warned(values: Floats, what: str) -> Floats:
    infinite = np.isinf(values)
    if infinite.any():
        warn(
            f"under this model the {what} is infinite from step {infinite.argmax() + 1} on. "
            'Quantiles, intervals and value at risk still hold; method="bootstrap" has finite '
            "moments"
        )
    return values
