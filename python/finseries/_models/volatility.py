"""Models of the conditional variance."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from .._errors import InputError
from .._input import options
from .._results.fit import Fit
from .._results.volatility import VolatilityFit
from .._types import Data
from .arima import ARIMA
from .model import Model

_FAMILIES = ("ARCH", "GARCH", "IGARCH", "GJR", "EGARCH", "APARCH", "FIGARCH")


def _column_names(value: Any) -> tuple[str, ...] | None:
    names = [] if value is None else options.several(value)
    return tuple(map(options.text_of, names)) or None


@dataclass(frozen=True, eq=False, repr=False)
class _WithVariance(Model):
    _fit_type: ClassVar[type[Fit]] = VolatilityFit
    _holds_regressors: ClassVar[bool] = True

    @property
    def _is_for_returns(self) -> bool:
        mean = getattr(self, "mean", None)
        return (
            not isinstance(mean, ARIMA) or mean.order[1] + (mean.seasonal_order or (0, 0))[1] == 0
        )

    if TYPE_CHECKING:

        def fit(self, y: Data, exog: Data = None) -> VolatilityFit: ...


@dataclass(frozen=True, eq=False, repr=False)
class _Volatility(_WithVariance):
    p: int = 1
    _: KW_ONLY
    mean: str | ARIMA = "constant"
    dist: str = "normal"
    presample: str = "sample"
    in_mean: str | None = None
    variance_regressors: Sequence[str] | None = None
    fixed: Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        if isinstance(self.mean, ARIMA):
            self._check_mean(self.mean)
        else:
            options.choice("mean", self.mean, ["constant", "zero"])
        options.choice("dist", self.dist, options.LAWS)
        options.choice("presample", self.presample, ["sample", "backcast", "conditional"])
        options.optional(options.choice, "in_mean", self.in_mean, ["std", "variance"])
        self._settle(
            variance_regressors=_column_names(self.variance_regressors),
            **{
                name: options.whole(name, self.__dict__[name])
                for name in "pq"
                if name in self.__dict__
            },
        )

    def _check_mean(self, mean: ARIMA) -> None:
        if mean.dist != "normal" or mean.transform is not None or "sigma2" in (mean.fixed or ()):
            raise InputError(
                "an ARIMA that serves as a mean has no shocks of its own; leave out its dist, "
                "transform and sigma2, and give dist= to the volatility model"
            )
        fixed = options.held_values(self.fixed)
        for name, value in (mean.fixed or {}).items():
            if fixed.get(name, value) != value:
                raise InputError(f"{name} is held at both {value} and {fixed[name]}; hold it once")


@dataclass(frozen=True, eq=False, repr=False)
class _Generalised(_Volatility):
    q: int = 1


@dataclass(frozen=True, eq=False, repr=False)
class ARCH(_Volatility):
    """ARCH(p), which is `GARCH` without lags of the variance::

        h[t] = omega + sum alpha_i e[t-i]^2

    The other arguments are those of `GARCH`.
    """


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
    dist : "normal", "t", "skewt" or "ged"
        The law of ``z``, which has unit variance.
    presample : "sample", "backcast" or "conditional"
        What stands in for the time before the sample.
    in_mean : "std" or "variance", optional
        Adds ``premium`` times ``sqrt(h[t])`` or ``h[t]`` to the mean.
    variance_regressors : list of str, optional
        The columns of ``exog`` that are added to ``omega``. The others enter the mean.
    fixed : mapping, optional
        Parameters to hold. With all of them held, `fit` only filters.
    """


@dataclass(frozen=True, eq=False, repr=False)
class IGARCH(_Generalised):
    """Integrated GARCH(p, q): `GARCH` whose alphas and betas sum to one.

    RiskMetrics is ``IGARCH(mean="zero", fixed={"omega": 0, "beta1": 0.94})``. The arguments are
    those of `GARCH`.
    """


@dataclass(frozen=True, eq=False, repr=False)
class GJR(_Generalised):
    """GJR-GARCH(p, q), in which falls and rises move the variance by different amounts::

        h[t] = omega + sum (alpha_i + gamma_i [e[t-i] < 0]) e[t-i]^2 + sum beta_j h[t-j]

    Estimates keep the variance positive and the persistence at most 1. The arguments are those
    of `GARCH`.
    """


@dataclass(frozen=True, eq=False, repr=False)
class EGARCH(_Generalised):
    """Exponential GARCH(p, q)::

        ln h[t] = omega + sum (alpha_i (|z[t-i]| - E|z|) + gamma_i z[t-i]) + sum beta_j ln h[t-j]

    ``E|z|`` is that of the chosen law. Estimates keep the log variance stationary. The arguments
    are those of `GARCH`.
    """


@dataclass(frozen=True, eq=False, repr=False)
class APARCH(_Generalised):
    """Asymmetric power ARCH(p, q). With ``s = h^(delta / 2)``::

        s[t] = omega + sum alpha_i (|e[t-i]| - gamma_i e[t-i])^delta + sum beta_j s[t-j]

    The arguments are those of `GARCH`.
    """


@dataclass(frozen=True, eq=False, repr=False)
class FIGARCH(_Generalised):
    """Fractionally integrated GARCH, with `p` and `q` of 0 or 1::

        h[t] = omega / (1 - beta1) + (1 - (1 - alpha1 B) (1 - B)^d / (1 - beta1 B)) e[t]^2

    The weights of the squared shocks end after 1,000 lags. The arguments are those of `GARCH`.
    """


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class AutoGARCH(_WithVariance):
    """The volatility model that suits the data: family, orders, law and ARMA mean by a criterion.

    The fit's `model` is the chosen one, and its `candidates` the ranked table. Every candidate's
    likelihood has the same terms.

    Parameters
    ----------
    families : list of str
        Some of "ARCH", "GARCH", "IGARCH", "GJR", "EGARCH", "APARCH" and "FIGARCH".
    dists : list of str
    max_p, max_q, max_ar, max_ma : int
        The largest orders of the variance and of the mean.
    constant : bool
        Whether the mean has a constant.
    criterion : "aicc", "aic" or "bic"
    stepwise : bool
        Whether to choose one thing at a time, rather than try every combination.
    variance_regressors : list of str, optional
        As for `GARCH`.
    """

    families: Sequence[str] = ("GARCH", "GJR", "EGARCH")
    dists: Sequence[str] = options.LAWS
    max_p: int = 2
    max_q: int = 2
    max_ar: int = 1
    max_ma: int = 1
    constant: bool = True
    criterion: str = "aicc"
    stepwise: bool = True
    variance_regressors: Sequence[str] | None = None

    def __post_init__(self) -> None:
        options.choice("criterion", self.criterion, ["aicc", "aic", "bic"])
        given = self.__dict__
        families = options.several(self.families)
        self._settle(
            families=options.choices(
                "family", [getattr(f, "__name__", f) for f in families], _FAMILIES
            ),
            dists=options.choices("dist", self.dists, options.LAWS),
            max_p=options.whole("max_p", self.max_p, least=1),
            variance_regressors=_column_names(self.variance_regressors),
            **{name: options.whole(name, given[name]) for name in ("max_q", "max_ar", "max_ma")},
            **{name: options.flag(name, given[name]) for name in ("constant", "stepwise")},
        )
