"""Models that are nonlinear in the mean."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, ClassVar

from .._errors import InputError
from .._input import options
from .._results.fit import Fit
from .._results.kernel import KernelFit
from .._results.regimes import MarkovFit, ThresholdFit
from .._types import Data
from .model import Model


@dataclass(frozen=True, eq=False, repr=False)
class SETAR(Model):
    """The self-exciting threshold autoregression, estimated by conditional least squares::

        y[t] = const[j] + ar1[j] y[t - 1] + ... + e[t],    var(e[t]) = sigma2[j]

    where the regime ``j`` is the number of thresholds that ``y[t - delay]`` reaches.

    Parameters
    ----------
    order : int or sequence of ints
        The number of lags, for all regimes or for each.
    regimes : int
    delay : int, optional
        By default the best from 1 to the highest order. The fit's `model` then has it.
    min_share : float
        The least share of the observations that a regime may have.
    fixed : mapping, optional
        Parameters to hold, such as ``{"threshold1": 0}``.
    """

    _fit_type: ClassVar[type[Fit]] = ThresholdFit
    _ranking: ClassVar[str] = "rss"

    order: int | Sequence[int]
    _: KW_ONLY
    regimes: int = 2
    delay: int | None = None
    min_share: float = 0.15
    fixed: Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        orders = tuple(options.whole("order", each) for each in options.several(self.order))
        self._settle(
            order=orders if options.is_several(self.order) else orders[0],
            regimes=options.whole("regimes", self.regimes, least=2),
            delay=options.optional(options.whole, "delay", self.delay, 1),
            min_share=options.probability("min_share", self.min_share),
        )

    if TYPE_CHECKING:

        def fit(self, y: Data, exog: Data = None) -> ThresholdFit: ...


@dataclass(frozen=True, eq=False, repr=False)
class MarkovAR(Model):
    """An autoregression that switches with a hidden Markov chain, by maximum likelihood::

        y[t] = const[j] + ar1[j] y[t - 1] + ... + e[t],    var(e[t]) = sigma2[j]

    where the regime ``j`` follows regime ``i`` with probability ``p[i,j]``, and ``e`` is normal.
    Regimes are numbered in order of variance, or of constant if the variance is common.

    Parameters
    ----------
    order : int
    regimes : int
    common : "const", "ar", "sigma2" or several of them
        The parts that do not switch. Their parameters have no regime number.
    fixed : mapping, optional
        Parameters to hold. Holding one that belongs to a regime fixes the numbering instead.
    """

    _fit_type: ClassVar[type[Fit]] = MarkovFit

    order: int
    _: KW_ONLY
    regimes: int = 2
    common: str | Sequence[str] = ()
    fixed: Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        parts = ("const", "ar", "sigma2")
        common = options.choices("common", () if self.common is None else self.common, parts)
        self._settle(
            order=options.whole("order", self.order),
            regimes=options.whole("regimes", self.regimes, least=2),
            common=tuple(part for part in parts if part in common),
        )

    @property
    def _has_normal_residuals(self) -> bool:
        return False

    if TYPE_CHECKING:

        def fit(self, y: Data, exog: Data = None) -> MarkovFit: ...


@dataclass(frozen=True, eq=False, repr=False)
class Bilinear(Model):
    """An ARMA model with products of past values and past shocks, by conditional likelihood::

        y[t] = const + sum ar_i y[t - i] + sum ma_j e[t - j]
               + sum beta[i,j] y[t - i] e[t - j] + e[t]

    where ``e`` is normal with variance ``sigma2``. Estimates are invertible on the sample.

    Parameters
    ----------
    order : (p, q, m, s)
        The numbers of AR and MA terms, and of the lags of ``y`` and of ``e`` in the products.
    fixed : mapping, optional
        Parameters to hold, such as ``{"beta[1,2]": 0}``.
    """

    order: tuple[int, int, int, int] = (1, 0, 1, 1)
    _: KW_ONLY
    fixed: Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        self._settle(order=options.wholes("order", self.order, "pqms"))


@dataclass(frozen=True, eq=False, repr=False)
class KernelAR(Model):
    """An autoregression whose mean is estimated by kernel regression::

        y[t] = m(y[t - 1], ..., y[t - order]) + e[t]          (joint)
        y[t] = m1(y[t - 1]) + m2(y[t - 2]) + ... + e[t]       (additive)

    where ``e`` has variance ``sigma2``. The joint form needs far more data with each further lag.

    Parameters
    ----------
    order : int
    form : "joint" or "additive"
    method, kernel
        As in `finseries.kernel.regression`.
    bandwidth : "cv", "plug_in" or "normal_reference"
        The rule that sets ``bandwidth1``, ``bandwidth2``, ..., one for each lag.
    fixed : mapping, optional
        Parameters to hold, such as ``{"bandwidth1": 0.3}``, in the units of the series.
    """

    _fit_type: ClassVar[type[Fit]] = KernelFit
    _mean_parameters: ClassVar[str] = r"bandwidth\d+"

    order: int = 1
    _: KW_ONLY
    form: str = "joint"
    method: str = "local_linear"
    kernel: str = "gaussian"
    bandwidth: str = "cv"
    fixed: Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.bandwidth, str):
            raise InputError('bandwidth names a rule; to set one, give fixed={"bandwidth1": ...}')
        options.choice("form", self.form, ("joint", "additive"))
        options.choice("method", self.method, options.SMOOTHERS)
        options.choice("kernel", self.kernel, options.KERNELS)
        options.choice("bandwidth", self.bandwidth, options.BANDWIDTH_RULES)
        self._settle(order=options.whole("order", self.order, least=1))

    if TYPE_CHECKING:

        def fit(self, y: Data, exog: Data = None) -> KernelFit: ...
