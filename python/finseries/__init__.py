"""Financial time series: models, fits and forecasts as distributions, with a Rust core."""

import importlib
from typing import TYPE_CHECKING, Any

from . import _core
from ._errors import ConvergenceWarning, FinseriesError, FinseriesWarning, InputError

if TYPE_CHECKING:
    from . import datasets, diagnostics, estimators, metrics, spectral, stats, theory, trend
    from ._models.arima import ARIMA, AutoARIMA, Naive
    from ._models.model import Model
    from ._models.volatility import APARCH, ARCH, EGARCH, FIGARCH, GARCH, GJR, IGARCH, AutoGARCH
    from ._results.fit import Fit
    from ._results.forecast import Forecast
    from ._results.volatility import VolatilityFit
    from ._returns import log_returns, simple_returns
    from ._workflow.backtest import Backtest, backtest
    from ._workflow.compare import compare
    from ._workflow.load import load
    from ._workflow.many import fit_many, forecast_many
    from ._workflow.panel import PanelFit
    from .stats import acf, acvf, ccf, pacf

__version__ = _core.VERSION

# Each module is loaded on first use, which keeps `import finseries` quick.
_NAMES = {
    "": "datasets diagnostics estimators metrics spectral stats theory trend",
    "_models.arima": "ARIMA AutoARIMA Naive",
    "_models.model": "Model",
    "_models.volatility": "APARCH ARCH EGARCH FIGARCH GARCH GJR IGARCH AutoGARCH",
    "_results.fit": "Fit",
    "_results.forecast": "Forecast",
    "_results.volatility": "VolatilityFit",
    "_returns": "log_returns simple_returns",
    "_workflow.backtest": "Backtest backtest",
    "_workflow.compare": "compare",
    "_workflow.load": "load",
    "_workflow.many": "fit_many forecast_many",
    "_workflow.panel": "PanelFit",
    "stats": "acf acvf ccf pacf",
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names.split()}

__all__ = [
    "APARCH",
    "ARCH",
    "ARIMA",
    "EGARCH",
    "FIGARCH",
    "GARCH",
    "GJR",
    "IGARCH",
    "AutoARIMA",
    "AutoGARCH",
    "Backtest",
    "ConvergenceWarning",
    "FinseriesError",
    "FinseriesWarning",
    "Fit",
    "Forecast",
    "InputError",
    "Model",
    "Naive",
    "PanelFit",
    "VolatilityFit",
    "acf",
    "acvf",
    "backtest",
    "ccf",
    "compare",
    "datasets",
    "diagnostics",
    "estimators",
    "fit_many",
    "forecast_many",
    "load",
    "log_returns",
    "metrics",
    "pacf",
    "simple_returns",
    "spectral",
    "stats",
    "theory",
    "trend",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = importlib.import_module(f".{_HOMES[name] or name}", __name__)
        globals()[name] = found = getattr(module, name) if _HOMES[name] else module
        return found


def __dir__() -> list[str]:
    return __all__
