"""The fit of a kernel autoregression."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from .fit import Fit


@dataclass(frozen=True, eq=False, repr=False)
class KernelFit(Fit):
    """A `Fit` of `KernelAR`. Its predictions and its likelihood leave out each value in turn."""

    def effects(self) -> pd.DataFrame:
        """What each lag adds to the mean at each date, in the additive form or at order 1.

        The column of lag ``k``, against ``y.shift(k)``, traces that lag's curve. Each has mean 0.
        """
        effects = self._native.table("effects").T
        lags = pd.RangeIndex(1, effects.shape[1] + 1, name="lag")
        return pd.DataFrame(effects, self._timeline.index.view(), lags)

    def _facts(self) -> list[tuple[str, str]]:
        return [("Method", "kernel regression, judged by leaving one out")]

    def _without_errors(self) -> tuple[str, str]:
        return r"bandwidth\d+", "a bandwidth is a setting, not an estimate"
