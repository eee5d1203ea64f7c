"""An ARMA process with known coefficients, and the models and fits that stand for one."""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from .. import _core
from .._errors import InputError
from .._input import options
from .._input.analysis import numbers
from .._models.arima import ARIMA
from .._models.long_memory import ARFIMA
from .._models.model import Model
from .._results.fit import Fit
from .._types import Floats

if TYPE_CHECKING:
    from .._analysis import Arma


@dataclass(frozen=True)
class ARMA:
    """A process with known coefficients, which need not be causal or invertible::

        (1 - ar[0] B - ...)(y - mean) = (1 + ma[0] B + ...) e

    where ``e`` is white noise with variance `sigma2`.

    Parameters
    ----------
    ar, ma : sequence of floats
        The coefficients from lag 1 on, without a leading 1.
    sigma2, mean : float
    """

    ar: Sequence[float] | Floats = ()
    ma: Sequence[float] | Floats = ()
    _: KW_ONLY
    sigma2: float = 1.0
    mean: float = 0.0

    def __new__(cls, *args: Any, **keywords: Any) -> ARMA:
        options.check_keywords(keywords, cls.__dataclass_fields__)
        return super().__new__(cls)

    def __post_init__(self) -> None:
        self.__dict__.update(
            ar=tuple(numbers("ar", self.ar, least=0).tolist()),
            ma=tuple(numbers("ma", self.ma, least=0).tolist()),
            sigma2=options.number("sigma2", self.sigma2),
            mean=options.number("mean", self.mean),
        )
        if self.sigma2 < 0:
            raise InputError(f"sigma2 is a variance, so it cannot be {self.sigma2:g}")
        self._native()

    @classmethod
    @options.public
    def from_model(cls, model: Model | Fit, *, differenced: bool = False) -> ARMA:
        """The process of a held `ARIMA` or of a fit, with seasonal factors multiplied out.

        Parameters
        ----------
        model : ARIMA or Fit
            A volatility fit stands for its mean, with its mean squared residual as `sigma2`.
            Regressors are left out, and a transformed model is on its transformed scale.
        differenced : bool
            Whether to give the process of the differences. Otherwise they are unit roots of the
            AR polynomial, and a drift is left out.
        """
        differenced = options.flag("differenced", differenced)
        arima, params = _mean_model(model)
        (p, d, q), (big_p, big_d, big_q, period) = arima.order, arima.seasonal_order or (0,) * 4

        lagged = functools.partial(_lagged, params)
        ordinary = cls(lagged("ar", p), lagged("ma", q), sigma2=_held(params, "sigma2"))
        seasonal = cls(lagged("sar", big_p), lagged("sma", big_q))
        mean = 0.0
        if d + big_d == 0 and arima.constant is not False:
            mean = _held(params, "mean")
        elif differenced and arima.constant:
            mean = _held(params, "drift") * (period if big_d else 1)
        differences = (0, 0, period) if differenced else (d, big_d, period)
        return from_native(ordinary._native().seasonal(seasonal._native(), differences), mean)

    def _native(self) -> Arma:
        return _core.analysis.Arma(tuple(self.ar), tuple(self.ma), self.sigma2)


Process: TypeAlias = ARMA | Model | Fit


def as_arma(process: Process) -> ARMA:
    return process if isinstance(process, ARMA) else ARMA.from_model(process)


def stationary(process: Process) -> Arma | _core.Fractional:
    """The core's form of anything that has autocovariances."""
    model = process.model if isinstance(process, Fit) else process
    if not isinstance(model, ARFIMA):
        return as_arma(process)._native()
    params = process.params.to_dict() if isinstance(process, Fit) else model.fixed or {}
    ar, ma = _lagged(params, "ar", model.p), _lagged(params, "ma", model.q)
    return _core.Fractional(_held(params, "d"), ar, ma, _held(params, "sigma2"))


def from_native(native: Arma, mean: float) -> ARMA:
    ar, ma, sigma2 = native.parts()
    return ARMA(ar, ma, sigma2=sigma2, mean=mean)


def _mean_model(source: object) -> tuple[ARIMA, Mapping[Any, float]]:
    if isinstance(source, ARIMA):
        return source, source.fixed or {}
    if isinstance(source, Fit):
        if isinstance(source.model, ARIMA):
            return source.model, source.params.to_dict()
        mean = getattr(source.model, "mean", None)
        if mean in ("constant", "zero"):
            mean = ARIMA((0, 0, 0), constant=mean == "constant")
        if isinstance(mean, ARIMA):
            return mean, {**source.params.to_dict(), "sigma2": (source.residuals**2).mean()}
    raise InputError(
        "expected an ARMA process, an ARIMA with its parameters held, or a fit with an ARIMA mean, "
        f"not {source!r:.60}; for a series use finseries.stats, or fit a model first"
    )


def _held(params: Mapping[Any, float], name: str) -> float:
    if name not in params:
        raise InputError(f"{name} has no value; hold it with fixed=, or fit the model first")
    return params[name]


def _lagged(params: Mapping[Any, float], prefix: str, count: int) -> list[float]:
    return [_held(params, f"{prefix}{lag}") for lag in range(1, count + 1)]
