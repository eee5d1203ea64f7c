"""Tests that a linear model leaves nothing to explain."""

from __future__ import annotations

from collections.abc import Sequence

from .. import _core
from .._errors import InputError
from .._input import options
from .._input.analysis import optional_whole, positive
from .._input.gate import admit
from .._types import Data
from ._noise import INDEPENDENT
from ._result import TestResult, result

# From this length on, the normal law of the BDS statistic is close enough.
_LONG = 500
_NULLS = {
    "linear": (
        "Bispectral linearity",
        "the series is an invertible linear filter of independent shocks",
    ),
    "gaussian": ("Bispectral Gaussianity", "the series is a linear filter of normal shocks"),
}


@options.public
def reset(y: Data, order: int, *, powers: int | Sequence[int] = (2, 3)) -> TestResult:
    """Ramsey's RESET: whether powers of its fitted values improve an autoregression.

    With ``s`` powers added to the regression on a constant and ``p`` lags, the statistic::

        F = ((SSR0 - SSR1) / s) / (SSR1 / (n - 2 p - s - 1))

    has ``s`` and ``n - 2 p - s - 1`` degrees of freedom. Volatility clustering makes it reject
    too often, even if the mean is linear.

    Parameters
    ----------
    y : Series, array or list
    order : int
        The number of lags ``p``.
    powers : int or sequence of ints
        From 2 to 10. The fitted values are centred first, which matters only if a power is skipped.

    Returns
    -------
    TestResult
    """
    exponents = [options.whole("a power", power, least=2) for power in options.several(powers)]
    if not exponents or len(set(exponents)) < len(exponents):
        raise InputError(f"powers must be one or more different numbers, like (2, 3), not {powers}")
    return _added_terms("RESET", y, order, exponents)


@options.public
def keenan(y: Data, order: int) -> TestResult:
    """Keenan's test, which adds the square of the fitted values: `reset` with ``powers=2``."""
    return _added_terms("Keenan", y, order, [2])


@options.public
def tsay(y: Data, order: int) -> TestResult:
    """Tsay's test: like `reset`, but it adds every ``y[t - i] y[t - j]`` with ``i <= j <= order``.

    It finds products of lags that the fitted values hide. `order` is at most 40.
    """
    return _added_terms("Tsay", y, order, None)


@options.public
def bds(
    y: Data,
    dimension: int = 2,
    *,
    distance: float = 1.5,
    replications: int | None = None,
    seed: int | None = 0,
) -> TestResult:
    """The test of Brock, Dechert and Scheinkman against dependence of any kind.

    ``C[m]`` is the share of pairs of stretches of ``m`` values that are close at every step. The
    statistic is ``C[m] - C[1]^m``, the result's `estimate`, over its standard error.

    Parameters
    ----------
    y : Series, array or list
        Autocorrelation is dependence too, so for a test of linearity give it residuals.
    dimension : int
        The length ``m`` of a stretch, from 2 to 20.
    distance : float
        Values are close if they differ by less than this many standard deviations.
    replications : int, optional
        The number of shuffles of the series that give the two-sided p-value, or 0 for the normal
        law. That law rejects too often in short series, so by default there are 999 shuffles
        below 500 observations, and none from there on.
    seed : int or None

    Returns
    -------
    TestResult
    """
    form = options.whole("dimension", dimension, least=2), positive("distance", distance)
    count, values = optional_whole("replications", replications), admit(y).values
    if count is None:
        count = 999 if len(values) < _LONG else 0
    fields = _core.analysis.bds(values, *form, (count, options.seed(seed)))
    shuffles = f", {count} shuffles" if count else ""
    return result(f"BDS, dimension {dimension}{shuffles}", INDEPENDENT, fields)


@options.public
def bispectral(
    y: Data,
    *,
    null: str = "linear",
    lags: int | None = None,
    order: int | None = None,
    replications: int = 999,
    seed: int | None = 0,
) -> TestResult:
    """Tests that the bicoherence is flat, as for a linear series, or zero, as for a Gaussian one.

    The series is whitened by an autoregression. With ``r`` the root of the residuals' bicoherence
    (see `finseries.spectral.bispectrum`) at the frequencies inside the triangle, the statistic is
    ``nobs * var(r)`` for linearity and ``nobs * mean(r^2)`` for Gaussianity. Its law is found
    from shuffled residuals or from normal noise, each whitened in the same way.

    Parameters
    ----------
    y : Series, array or list
        At least 30 observations.
    null : "linear" or "gaussian"
    lags : int, optional
        The longest lag of the third moments; by default ``n^(1/3)``, between 4 and 12.
    order : int, optional
        That of the autoregression; by default the best by AIC.
    replications : int
        The p-value is at least ``1 / (replications + 1)``.
    seed : int or None

    Returns
    -------
    TestResult
    """
    null, lags = options.choice("null", null, _NULLS), optional_whole("lags", lags, least=2)
    choice = optional_whole("order", order), "aic", None
    draws = options.whole("replications", replications, least=1), options.seed(seed)
    fields = _core.analysis.bispectral(admit(y).values, null, lags, choice, draws)
    return result(*_NULLS[null], fields)


def _added_terms(name: str, y: Data, order: int, powers: list[int] | None) -> TestResult:
    order = options.whole("order", order, least=1)
    fields = _core.analysis.added_terms(admit(y).values, order, powers)
    return result(name, f"the series is a linear autoregression of order {order}", fields)
