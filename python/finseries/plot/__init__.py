"""Plots, drawn with matplotlib, which the ``plot`` extra installs.

A plot of one panel takes ``ax=`` and returns the Axes; one of several returns the Figure. None
calls ``show`` or changes a global setting. `Fit`, `Forecast` and `Backtest` have a `plot` method.
"""

from ._correlation import acf, pacf
from ._decomposition import decomposition
from ._roots import roots
from ._spectrum import spectrum
from ._volatility import news_impact, volatility

__all__ = [
    "acf",
    "decomposition",
    "news_impact",
    "pacf",
    "roots",
    "spectrum",
    "volatility",
]
