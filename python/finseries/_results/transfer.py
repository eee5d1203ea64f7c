"""The responses of a transfer function."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._errors import InputError
from .._input import options
from .._types import Data, Floats
from .fit import Fit


@dataclass(frozen=True, eq=False, repr=False)
class TransferFit(Fit):
    """A `Fit` of `TransferFunction`. Forecasts within the shortest delay need no `exog`."""

    @property
    def gain(self) -> pd.Series[float]:
        """The lasting effect of a lasting rise by one in each input."""
        return pd.Series(self._implied("gain"), list(self._regressors), name="gain")

    @options.public
    def impulse_response(self, lags: int) -> pd.DataFrame:
        """The effect of a rise by one in each input that lasts one step, at lags from 0."""
        return self._response("pulse", lags)

    @options.public
    def step_response(self, lags: int) -> pd.DataFrame:
        """The effect of a lasting rise by one in each input, at lags from 0."""
        return self._response("step", lags)

    def _response(self, kind: str, lags: int) -> pd.DataFrame:
        lags = options.whole("lags", lags)
        weights = self._implied(kind, [lags]).reshape(-1, lags + 1)
        return pd.DataFrame(weights.T, pd.RangeIndex(lags + 1, name="lag"), list(self._regressors))

    def _future(self, exog: Data, steps: int, labels: pd.Index | None) -> list[Floats]:
        if exog is None and steps <= self._implied("delay")[0]:
            return [np.zeros(steps)] * len(self._regressors)
        if exog is None:
            raise InputError(
                f"beyond {self._implied('delay')[0]:.0f} steps, the shortest delay, a forecast "
                f"needs the future of {', '.join(self._regressors)}; give it as exog"
            )
        return super()._future(exog, steps, labels)
