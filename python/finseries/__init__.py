"""Financial time series: models, fits and forecasts as distributions, with a Rust core."""

import importlib
from typing import TYPE_CHECKING, Any

from . import _core
from ._errors import ConvergenceWarning, FinseriesError, FinseriesWarning, InputError

if TYPE_CHECKING:
    from . import (
        datasets,
        diagnostics,
        estimators,
        kernel,
        metrics,
        plot,
        spectral,
        stats,
        theory,
        trend,
    )
    from ._files.series import read_series
    from ._models.arima import ARIMA, AutoARIMA, Naive
    from ._models.counts import INAR
    from ._models.long_memory import ARFIMA
    from ._models.model import Model
    from ._models.nonlinear import SETAR, Bilinear, KernelAR, MarkovAR
    from ._models.structural import Structural
    from ._models.transfer import TransferFunction
    from ._models.volatility import APARCH, ARCH, EGARCH, FIGARCH, GARCH, GJR, IGARCH, AutoGARCH
    from ._report import report
    from ._results.counts import CountFit, CountForecast
    from ._results.fit import Fit
    from ._results.forecast import Forecast
    from ._results.kernel import KernelFit
    from ._results.long_memory import LongMemoryFit
    from ._results.regimes import MarkovFit, ThresholdFit
    from ._results.structural import StructuralFit
    from ._results.transfer import TransferFit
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
    "": "datasets diagnostics estimators kernel metrics plot spectral stats theory trend",
    "_files.series": "read_series",
    "_models.arima": "ARIMA AutoARIMA Naive",
    "_models.counts": "INAR",
    "_models.long_memory": "ARFIMA",
    "_models.model": "Model",
    "_models.nonlinear": "SETAR Bilinear KernelAR MarkovAR",
    "_models.structural": "Structural",
    "_models.transfer": "TransferFunction",
    "_models.volatility": "APARCH ARCH EGARCH FIGARCH GARCH GJR IGARCH AutoGARCH",
    "_report": "report",
    "_results.counts": "CountFit CountForecast",
    "_results.fit": "Fit",
    "_results.forecast": "Forecast",
    "_results.kernel": "KernelFit",
    "_results.long_memory": "LongMemoryFit",
    "_results.regimes": "MarkovFit ThresholdFit",
    "_results.structural": "StructuralFit",
    "_results.transfer": "TransferFit",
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
    "ARFIMA",
    "ARIMA",
    "EGARCH",
    "FIGARCH",
    "GARCH",
    "GJR",
    "IGARCH",
    "INAR",
    "SETAR",
    "AutoARIMA",
    "AutoGARCH",
    "Backtest",
    "Bilinear",
    "ConvergenceWarning",
    "CountFit",
    "CountForecast",
    "FinseriesError",
    "FinseriesWarning",
    "Fit",
    "Forecast",
    "InputError",
    "KernelAR",
    "KernelFit",
    "LongMemoryFit",
    "MarkovAR",
    "MarkovFit",
    "Model",
    "Naive",
    "PanelFit",
    "Structural",
    "StructuralFit",
    "ThresholdFit",
    "TransferFit",
    "TransferFunction",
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
    "kernel",
    "load",
    "log_returns",
    "metrics",
    "pacf",
    "plot",
    "read_series",
    "report",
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
