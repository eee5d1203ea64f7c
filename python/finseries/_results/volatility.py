"""What the fit of a volatility model implies."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._errors import InputError
from .._input import options
from .._input.values import column
from .._types import Data
from .fit import Fit

if TYPE_CHECKING:
    from ..theory import ARMA


@dataclass(frozen=True, eq=False, repr=False)
class VolatilityFit(Fit):
    """A `Fit` of a volatility model. Regressors of the variance are taken at their means."""

    @property
    def persistence(self) -> float:
        """The share of a departure from the long-run variance that is left after one step."""
        return float(self._implied("persistence")[0])

    @property
    def half_life(self) -> float:
        """The number of steps in which such a departure halves."""
        size = abs(self.persistence)
        if size > 1 - 1e-6:
            return math.inf
        return math.log(0.5) / math.log(size) if size > 0 else 0.0

    @property
    def unconditional_variance(self) -> float:
        """The long-run variance of the shock; infinite if there is none."""
        return float(self._implied("variance")[0])

    @property
    def kurtosis(self) -> float:
        """The long-run kurtosis of the shock, which is 3 for a normal one.

        Infinite if it does not exist, and NaN if it has no closed form, as for APARCH.
        """
        return float(self._implied("kurtosis")[0])

    def squares_arma(self) -> ARMA:
        """The ARMA model that the squared shocks follow under ARCH, GARCH, IGARCH and GJR."""
        from ..theory import ARMA

        if self._native.implied("squares_ar", []) is None:
            name = type(self.model).__name__
            raise InputError(f"the squared shocks of {name} follow no ARMA model")
        return ARMA(ar=self._implied("squares_ar"), ma=self._implied("squares_ma"))

    @options.public
    def news_impact(self, shocks: Data = None) -> pd.Series[float]:
        """The next variance after each shock, with earlier variances at their typical level.

        By default the shocks span five standard deviations each way.
        """
        if shocks is None:
            values = np.linspace(-5, 5, 101) * math.sqrt(self._implied("sample_variance")[0])
        else:
            values = column(options.several(shocks))[0]
        variances = self._implied("news_impact", values.tolist())
        return pd.Series(variances, pd.Index(values, name="shock"), name="variance")
