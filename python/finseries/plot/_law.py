"""The law that a fit's standardised residuals should follow."""

from __future__ import annotations

from .._models.arima import ARIMA
from .._results.fit import Fit

# Each law's name in prose, and its parameters.
_LAWS = {
    "normal": ("normal", ()),
    "t": ("t", ("nu",)),
    "skewt": ("skewed t", ("nu", "skew")),
    "ged": ("generalised error", ("nu",)),
}


def law_name(fit: Fit) -> str | None:
    """None if the model names no continuous law."""
    dist = getattr(fit.model, "dist", None)
    return _LAWS[dist][0] if dist in _LAWS else None


def unit_noise(fit: Fit) -> ARIMA:
    """Independent values of the fitted law with variance 1, or else of the normal law."""
    dist = getattr(fit.model, "dist", None)
    law = dist if isinstance(dist, str) and dist in _LAWS else "normal"
    shapes = {name: fit.params[name] for name in _LAWS[law][1]}
    return ARIMA((0, 0, 0), constant=False, dist=law, fixed={"sigma2": 1.0, **shapes})
