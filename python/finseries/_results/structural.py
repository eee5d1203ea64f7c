"""The components of a structural model."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .. import _core
from .._input import options
from .fit import Fit


@dataclass(frozen=True, eq=False, repr=False)
class StructuralFit(Fit):
    """A `Fit` of `Structural`."""

    @options.public
    def components(self, level: float | None = 0.95, *, kind: str = "smoothed") -> pd.DataFrame:
        """The level, the slope and the season at each date, with bands.

        Parameters
        ----------
        level : float or None
            The probability of the bands, which take the parameters as known.
        kind : "smoothed" or "filtered"
            Given all the values, or those up to each date. Filtered components are NaN until there
            are enough values to tell them apart.

        Returns
        -------
        DataFrame
            ``level``, ``level_lower`` and ``level_upper``, and the same for any ``slope`` and
            ``seasonal``; ``regression`` if there are regressors; and the ``irregular`` rest.
        """
        level = options.optional(options.coverage, "level", level)
        *rows, explained = self._native.table(
            options.choice("kind", kind, ("smoothed", "filtered"))
        )
        variances = self._native.names[len(self._regressors) + 1 :]
        columns = {}
        for variance, means, doubts in zip(variances, rows[::2], rows[1::2], strict=True):
            name = variance.removeprefix("sigma2_")
            columns[name] = means
            if level is not None:
                margin = _core.normal_quantile(0.5 + level / 2) * np.sqrt(doubts)
                columns |= {f"{name}_lower": means - margin, f"{name}_upper": means + margin}
        if self._regressors:
            columns["regression"] = explained
        signal = columns["level"] + columns.get("seasonal", 0) + explained
        columns["irregular"] = self._native.series() - signal
        return pd.DataFrame(columns, self._timeline.index.view())
