"""Models of the conditional variance."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass

from .. import _core
from .._errors import InputError
from .._input import options
from .arima import ARIMA
from .model import Model

_MEANS = {"constant": ARIMA((0, 0, 0)), "zero": ARIMA((0, 0, 0), constant=False)}
_LAWS = ("normal", "t")
_PRESAMPLES = ("sample",)


@dataclass(frozen=True, eq=False, repr=False)
class _Volatility(Model):
    p: int = 1
    _: KW_ONLY
    mean: str | ARIMA = "constant"
    dist: str = "normal"
    presample: str = "sample"
    fixed: Mapping[str, float] | None = None

    def _build(self, family: str, q: int) -> None:
        mean = self.mean
        if not isinstance(mean, ARIMA):
            mean = _MEANS[options.choice("mean", mean, [*_MEANS])]
        if mean.dist != "normal" or mean.transform is not None or "sigma2" in (mean.fixed or ()):
            raise InputError(
                "an ARIMA that serves as a mean has no shocks of its own; leave out its dist, "
                "transform and sigma2, and give dist= to the volatility model"
            )
        options.choice("presample", self.presample, _PRESAMPLES)
        fixed = options.held_values(self.fixed)
        for name, value in (mean.fixed or {}).items():
            if fixed.get(name, value) != value:
                raise InputError(f"{name} is held at both {value} and {fixed[name]}; hold it once")
        self._settle(p=options.whole("p", self.p, least=1), fixed=self._frozen(fixed))
        law = options.choice("dist", self.dist, _LAWS)
        held = list({**(mean.fixed or {}), **fixed}.items())
        self._settle(_native=_core.Model.volatility(family, (self.p, q), mean._orders(), law, held))


@dataclass(frozen=True, eq=False, repr=False)
class _Generalised(_Volatility):
    q: int = 1

    def _build_with_q(self, family: str) -> None:
        self._settle(q=options.whole("q", self.q))
        self._build(family, self.q)


@dataclass(frozen=True, eq=False, repr=False)
class ARCH(_Volatility):
    """ARCH(p): `GARCH` without lags of the variance::

    h[t] = omega + alpha1 e[t-1]^2 + ... + alphap e[t-p]^2
    """

    def __post_init__(self) -> None:
        self._build("GARCH", 0)


@dataclass(frozen=True, eq=False, repr=False)
class GARCH(_Generalised):
    """GARCH(p, q), estimated jointly with its mean by maximum likelihood.

    The shock of the mean is ``e[t] = sqrt(h[t]) z[t]``, with::

        h[t] = omega + sum alpha_i e[t-i]^2 + sum beta_j h[t-j]

    Estimates keep every coefficient non-negative and their sum at most 1.

    Parameters
    ----------
    p, q : int
        The numbers of lags of the shock and of the variance.
    mean : "constant", "zero" or ARIMA
    dist : "normal" or "t"
        The law of ``z``, which has unit variance.
    presample : "sample"
        Variances and squared shocks before the sample equal the mean squared residual.
    fixed : mapping, optional
        Parameters to hold. With all of them held, `fit` only filters.
    """

    def __post_init__(self) -> None:
        self._build_with_q("GARCH")


@dataclass(frozen=True, eq=False, repr=False)
class GJR(_Generalised):
    """GJR-GARCH(p, q), in which falls and rises move the variance by different amounts::

        h[t] = omega + sum (alpha_i + gamma_i [e[t-i] < 0]) e[t-i]^2 + sum beta_j h[t-j]

    Estimates keep the variance positive and the persistence at most 1. The arguments are those
    of `GARCH`.
    """

    def __post_init__(self) -> None:
        self._build_with_q("GJR")


@dataclass(frozen=True, eq=False, repr=False)
class EGARCH(_Generalised):
    """Exponential GARCH(p, q)::

        ln h[t] = omega + sum (alpha_i (|z[t-i]| - E|z|) + gamma_i z[t-i]) + sum beta_j ln h[t-j]

    ``E|z|`` is that of the chosen law. Estimates keep the log variance stationary. The arguments
    are those of `GARCH`.
    """

    def __post_init__(self) -> None:
        self._build_with_q("EGARCH")
