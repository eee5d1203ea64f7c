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
    """None if the residuals have no one continuous law, as with counts or hidden regimes."""
    dist = _dist(fit)
    return None if dist is None else _LAWS[dist][0]


def unit_noise(fit: Fit) -> ARIMA:
    """Independent values of the fitted law with variance 1, or else of the normal law."""
    dist = _dist(fit) or "normal"
    shapes = {name: fit.params[name] for name in _LAWS[dist][1]}
    return ARIMA((0, 0, 0), constant=False, dist=dist, fixed={"sigma2": 1.0, **shapes})


def _dist(fit: Fit) -> str | None:
    dist = "normal" if fit.model._has_normal_residuals else getattr(fit.model, "dist", None)
    return dist if dist in _LAWS else None
