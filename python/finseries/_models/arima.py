"""Seasonal ARIMA, its automatic selection, and the naive models."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar

from .._input import options
from .model import Model


def _transform(value: Any) -> str | float | None:
    if value is None:
        return None
    if isinstance(value, str):
        return options.choice("transform", value, ["log", "auto"])
    return options.number("transform", value)


def checked_orders(model: Any) -> dict[str, Any]:
    """The arguments that describe an ARIMA mean or noise."""
    seasonal = options.optional(options.wholes, "seasonal_order", model.seasonal_order, "PDQs")
    return {
        "order": options.wholes("order", model.order, "pdq"),
        "seasonal_order": seasonal,
        "constant": options.optional(options.flag, "constant", model.constant),
    }


@dataclass(frozen=True, eq=False, repr=False)
class ARIMA(Model):
    """Regression with seasonal ARIMA errors, estimated by exact maximum likelihood.

    With ``w = (1 - B)^d (1 - B^s)^D (y - x b)`` and ``m`` the mean of ``w``::

        (1 - ar1 B - ...)(1 - sar1 B^s - ...)(w - m) = (1 + ma1 B + ...)(1 + sma1 B^s + ...) e

    where ``e`` has variance ``sigma2``. Estimates are causal and invertible. Values may be
    missing anywhere.

    Parameters
    ----------
    order : (p, d, q)
    seasonal_order : (P, D, Q, s), optional
    constant : bool, optional
        Whether to estimate ``mean`` (without differences) or ``drift``, the slope for each
        observation (with one). By default there is a mean but no drift.
    dist : "normal", "t", "skewt" or "ged"
        The law of the shocks.
    transform : "log", "auto" or float, optional
        A Box-Cox transform of `y`. Forecasts come back in the original units.
    fixed : mapping, optional
        Parameters to hold, such as ``{"ar2": 0}``. With all of them held, `fit` only filters.
    """

    _holds_regressors: ClassVar[bool] = True

    order: tuple[int, int, int]
    seasonal_order: tuple[int, int, int, int] | None = None
    _: KW_ONLY
    constant: bool | None = None
    dist: str = "normal"
    transform: str | float | None = None
    fixed: Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        options.choice("dist", self.dist, options.LAWS)
        self._settle(transform=_transform(self.transform), **checked_orders(self))

    @property
    def _reads_period(self) -> bool:
        return self.transform == "auto"


@dataclass(frozen=True, eq=False, repr=False)
class AutoARIMA(Model):
    """The ARIMA model that suits the data: differences by tests, the rest by a criterion.

    The fit's `model` is the chosen `ARIMA`, and its `candidates` the ranked table.

    Parameters
    ----------
    period : int, optional
        The length of the season, or 1 for none. By default it is inferred from the dates.
    criterion : "aicc", "aic", "bic" or "akaike_bic"
        ``"bic"`` is Schwarz's, which is also the MDL rule; ``"akaike_bic"`` is Akaike's of 1978.
    stepwise : bool
        Whether to walk from neighbour to neighbour, rather than try every order.
    average : bool
        Whether to forecast from a mixture of the good candidates.
    prune : bool
        Whether to hold insignificant coefficients at zero while that improves the criterion.
    d, D : int, optional
        The numbers of ordinary and seasonal differences, in place of the tests.
    max_p, max_d, max_q, max_P, max_Q : int
        The largest orders to consider.
    constant : bool, optional
        Whether there is a mean or drift, in place of the criterion.
    dist, transform
        As for `ARIMA`.
    """

    period: int | None = None
    _: KW_ONLY
    criterion: str = "aicc"
    stepwise: bool = True
    average: bool = False
    prune: bool = False
    d: int | None = None
    D: int | None = None
    max_p: int = 5
    max_d: int = 2
    max_q: int = 5
    max_P: int = 2
    max_Q: int = 2
    constant: bool | None = None
    dist: str = "normal"
    transform: str | float | None = None

    def __post_init__(self) -> None:
        options.choice("criterion", self.criterion, ["aicc", "aic", "bic", "akaike_bic"])
        options.choice("dist", self.dist, options.LAWS)
        given = self.__dict__
        self._settle(
            period=options.optional(options.whole, "period", self.period, 1),
            constant=options.optional(options.flag, "constant", self.constant),
            transform=_transform(self.transform),
            **{name: options.flag(name, given[name]) for name in ("stepwise", "average", "prune")},
            **{name: options.optional(options.whole, name, given[name]) for name in "dD"},
            **{f"max_{x}": options.whole(f"max_{x}", given[f"max_{x}"]) for x in "pdqPQ"},
        )

    @property
    def _reads_period(self) -> bool:
        return self.period is None


@dataclass(frozen=True, eq=False, repr=False)
class Naive(Model):
    """The baseline to beat: each forecast is the last value of the same season.

    It is the random walk ``y[t] = y[t - period] + period * drift + e[t]``, with normal shocks.

    Parameters
    ----------
    period : int
    drift : bool
    """

    period: int = 1
    _: KW_ONLY
    drift: bool = False

    def __post_init__(self) -> None:
        self._settle(
            period=options.whole("period", self.period, least=1),
            drift=options.flag("drift", self.drift),
        )
