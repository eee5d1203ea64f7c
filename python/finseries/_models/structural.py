"""The structural model of level, slope and season."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, ClassVar

from .._input import options
from .._results.fit import Fit
from .._results.structural import StructuralFit
from .._types import Data
from .model import Model


@dataclass(frozen=True, eq=False, repr=False)
class Structural(Model):
    """A level, a slope and a season that each move at random, by exact diffuse likelihood::

        y[t] = level[t] + seasonal[t] + x[t] b + irregular[t]
        level[t + 1] = level[t] + slope[t] + u[t],    slope[t + 1] = slope[t] + v[t]
        seasonal[t + 1] + seasonal[t] + ... + seasonal[t - period + 2] = w[t]

    The four noises are normal and independent, with the variances ``sigma2_irregular``,
    ``sigma2_level``, ``sigma2_slope`` and ``sigma2_seasonal``. Values may be missing anywhere.

    Parameters
    ----------
    trend : "level" or "linear"
        The local level, or the local linear trend, which adds the slope.
    period : int, optional
        The length of the season, if there is one.
    fixed : mapping, optional
        Parameters to hold. A variance of 0 makes its component constant.
    """

    _fit_type: ClassVar[type[Fit]] = StructuralFit
    _holds_regressors: ClassVar[bool] = True
    # The ratios of these to the irregular variance are what shapes the correlations.
    _mean_parameters: ClassVar[str] = "sigma2_(level|slope|seasonal)"

    trend: str = "level"
    period: int | None = None
    _: KW_ONLY
    fixed: Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        options.choice("trend", self.trend, ("level", "linear"))
        self._settle(period=options.optional(options.whole, "period", self.period, 1))

    if TYPE_CHECKING:

        def fit(self, y: Data, exog: Data = None) -> StructuralFit: ...
