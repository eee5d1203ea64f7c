"""Seasonal ARIMA."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass

from .. import _core
from .._errors import InputError
from .._input import options
from .model import Model


@dataclass(frozen=True, eq=False, repr=False)
class ARIMA(Model):
    """Seasonal ARIMA, estimated by exact Gaussian maximum likelihood.

    With ``w = (1 - B)^d (1 - B^s)^D y`` and ``m`` the mean of ``w``::

        (1 - ar1 B - ...)(1 - sar1 B^s - ...)(w - m) = (1 + ma1 B + ...)(1 + sma1 B^s + ...) e

    where ``e`` has variance ``sigma2``. Estimates are causal and invertible.

    Parameters
    ----------
    order : (p, d, q)
    seasonal_order : (P, D, Q, s), optional
    constant : bool, optional
        Whether to estimate ``mean`` (without differences) or ``drift``, the slope for each
        observation (with one). By default there is a mean but no drift.
    dist : "normal"
    transform : None
    fixed : mapping, optional
        Parameters to hold, such as ``{"ar2": 0}``. With all of them held, `fit` only filters.
    """

    order: tuple[int, int, int]
    seasonal_order: tuple[int, int, int, int] | None = None
    _: KW_ONLY
    constant: bool | None = None
    dist: str = "normal"
    transform: str | float | None = None
    fixed: Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        seasonal = self.seasonal_order
        if seasonal is not None:
            self._settle(seasonal_order=options.wholes("seasonal_order", seasonal, "PDQs"))
        if self.constant is not None:
            self._settle(constant=options.flag("constant", self.constant))
        options.choice("dist", self.dist, ["normal"])
        if self.transform is not None:
            raise InputError("ARIMA has no transforms yet; transform the series yourself")
        fixed = options.held_values(self.fixed)
        self._settle(order=options.wholes("order", self.order, "pdq"), fixed=self._frozen(fixed))
        self._settle(_native=_core.Model.arima(self._orders(), list(fixed.items())))

    def _orders(self) -> tuple[tuple[int, ...], tuple[int, ...], bool | None]:
        return self.order, self.seasonal_order or (0, 0, 0, 0), self.constant
