"""What the fits of models with regimes imply."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .. import _core
from .._input import options
from .._input.analysis import future_labels
from .._types import Floats
from .fit import Fit

if TYPE_CHECKING:
    from ..diagnostics import TestResult


@dataclass(frozen=True, eq=False, repr=False)
class ThresholdFit(Fit):
    """A `Fit` of `SETAR`."""

    @property
    def delay(self) -> int:
        """How many steps back the value is that sets the regime."""
        return getattr(self.model, "delay", None) or 1

    @property
    def regime(self) -> pd.Series[int]:
        """The regime of each date, from the first that has a prediction. 0 is the lowest."""
        regimes = self._native.table("regimes")[0].astype(np.int64)
        return pd.Series(regimes, self._timeline.index[-len(regimes) :], name="regime")

    @options.public
    def linearity_test(self, *, replications: int = 999, seed: int | None = 0) -> TestResult:
        """Hansen's test of a linear autoregression against this model.

        The statistic is ``n (linear squares / threshold squares - 1)``. Its law comes from
        wild-bootstrap series, on each of which the thresholds, and the delay unless it was given,
        are searched again. Both models get the highest order, and hold no parameter.
        """
        from ..diagnostics._result import result

        draws = options.whole("replications", replications, least=1), options.seed(seed)
        model = self._requested._description
        fields = _core.analysis.threshold_test(self._native.series(), model, draws)
        null = f"the series is a linear autoregression of order {fields['lags']}"
        return result("Threshold", null, fields)

    def _facts(self) -> list[tuple[str, str]]:
        return [("Method", "conditional least squares")]

    def _without_errors(self) -> tuple[str, str]:
        return (
            r"threshold\d+",
            "its estimate is not normal, and the rest take it as known",
        )


@dataclass(frozen=True, eq=False, repr=False)
class MarkovFit(Fit):
    """A `Fit` of `MarkovAR`."""

    @property
    def filtered_probabilities(self) -> pd.DataFrame:
        """The probability of each regime at each date, given the values up to it."""
        return _by_regime(self._native.table("filtered").T, self._timeline.index.view())

    @property
    def smoothed_probabilities(self) -> pd.DataFrame:
        """The probability of each regime at each date, given all the values."""
        return _by_regime(self._native.table("smoothed").T, self._timeline.index.view())

    @property
    def stationary_probabilities(self) -> pd.Series[float]:
        """The share of the time spent in each regime, in the long run."""
        shares = self._implied("stationary")
        return pd.Series(shares, _regimes(len(shares)), name="probability")

    @property
    def transition_matrix(self) -> pd.DataFrame:
        """The probability of going from the regime of a row to that of a column."""
        count = len(self._implied("stationary"))
        matrix = self._implied("transitions").reshape(count, count)
        return pd.DataFrame(matrix, _regimes(count, "from"), _regimes(count, "to"))

    @property
    def expected_durations(self) -> pd.Series[float]:
        """The mean number of steps that a stay in each regime lasts."""
        staying = np.diag(self.transition_matrix)
        with np.errstate(divide="ignore"):
            return pd.Series(1 / (1 - staying), _regimes(len(staying)), name="duration")

    @options.public
    def forecast_regimes(self, h: int, *, index: Any = None, calendar: Any = None) -> pd.DataFrame:
        """The probability of each regime at the next `h` steps, labelled as in `forecast`."""
        labels = future_labels(self._timeline, h, index, calendar)
        return _by_regime(self.forecast(h)._native.probabilities(), labels)

    def _facts(self) -> list[tuple[str, str]]:
        return [("Durations", ", ".join(f"{steps:.4g}" for steps in self.expected_durations))]


def _regimes(count: int, name: str = "regime") -> pd.Index:
    return pd.RangeIndex(count, name=name)


def _by_regime(probabilities: Floats, labels: pd.Index) -> pd.DataFrame:
    return pd.DataFrame(probabilities, labels, _regimes(probabilities.shape[1]), copy=False)
