"""Financial time series: models, fits and forecasts as distributions, with a Rust core."""

from . import _core, datasets
from ._errors import ConvergenceWarning, FinseriesError, FinseriesWarning, InputError
from ._models.arima import ARIMA
from ._models.model import Model
from ._models.volatility import ARCH, EGARCH, GARCH, GJR
from ._results.fit import Fit
from ._results.forecast import Forecast
from ._returns import log_returns, simple_returns

__version__ = _core.VERSION

__all__ = [
    "ARCH",
    "ARIMA",
    "EGARCH",
    "GARCH",
    "GJR",
    "ConvergenceWarning",
    "FinseriesError",
    "FinseriesWarning",
    "Fit",
    "Forecast",
    "InputError",
    "Model",
    "datasets",
    "log_returns",
    "simple_returns",
]
