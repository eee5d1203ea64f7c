"""Financial time series: models, fits and forecasts as distributions, with a Rust core."""

import importlib
from typing import TYPE_CHECKING, Any

from . import _core
from ._errors import ConvergenceWarning, FinseriesError, FinseriesWarning, InputError
from ._models.arima import ARIMA, AutoARIMA, Naive
from ._models.model import Model
from ._models.volatility import APARCH, ARCH, EGARCH, FIGARCH, GARCH, GJR, IGARCH, AutoGARCH
from ._results.fit import Fit
from ._results.forecast import Forecast
from ._results.volatility import VolatilityFit
from ._returns import log_returns, simple_returns

if TYPE_CHECKING:
    from . import datasets

__version__ = _core.VERSION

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
    "ConvergenceWarning",
    "FinseriesError",
    "FinseriesWarning",
    "Fit",
    "Forecast",
    "InputError",
    "Model",
    "Naive",
    "VolatilityFit",
    "datasets",
    "log_returns",
    "simple_returns",
]

# Loaded on first use, which keeps `import finseries` quick: each name, and the module that has it.
_LAZY = {
    **{
        name: name
        for name in (
            "datasets",
            "diagnostics",
            "estimators",
            "spectral",
            "stats",
            "theory",
            "trend",
        )
    },
    **dict.fromkeys(("acf", "acvf", "ccf", "pacf"), "stats"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _LAZY:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = importlib.import_module(f".{_LAZY[name]}", __name__)
        globals()[name] = found = module if _LAZY[name] == name else getattr(module, name)
        return found


def __dir__() -> list[str]:
    return __all__
