"""Fits and forecasts of counts."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from .._types import Data
from .fit import Fit
from .forecast import Forecast


@dataclass(frozen=True, eq=False, repr=False)
class CountForecast(Forecast):
    """A `Forecast` of counts. Its quantiles are whole numbers, so intervals cover at least their
    level."""

    def pmf(self) -> pd.DataFrame:
        """The exact probability of each count (columns) at each step, down to about 1e-13."""
        masses = self._native.probabilities()
        return pd.DataFrame(
            masses, self._index.view(), pd.RangeIndex(masses.shape[1], name="count")
        )

    if TYPE_CHECKING:

        def cumulative(self) -> CountForecast: ...


@dataclass(frozen=True, eq=False, repr=False)
class CountFit(Fit):
    """A `Fit` of `INAR`, whose forecasts are `CountForecast` objects."""

    _forecast_type: ClassVar[type[Forecast]] = CountForecast

    def _without_errors(self) -> tuple[str, str]:
        by_moments = getattr(self.model, "method", None) == "yule_walker"
        return "dispersion" * by_moments, "the method of moments gives none"

    if TYPE_CHECKING:

        def forecast(
            self,
            h: int,
            *,
            exog: Data = None,
            index: Any = None,
            calendar: Any = None,
            method: str = "auto",
            paths: int = 10_000,
            seed: int | None = 0,
        ) -> CountForecast: ...
