"""The integer autoregression."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, ClassVar

from .._input import options
from .._results.counts import CountFit
from .._results.fit import Fit
from .._types import Data
from .model import Model


@dataclass(frozen=True, eq=False, repr=False)
class INAR(Model):
    """An autoregression for counts::

        y[t] = Binomial(y[t - 1], alpha1) + Binomial(y[t - 2], alpha2) + ... + arrivals[t]

    where all parts are independent. The arrivals have the mean ``rate``, and if they are negative
    binomial the variance ``rate + dispersion * rate**2``. The alphas sum to less than 1.

    Parameters
    ----------
    order : int
    arrivals : "poisson" or "negative_binomial"
    method : "likelihood" or "yule_walker"
        Maximum likelihood given the first counts, or the method of moments.
    fixed : mapping, optional
        Parameters to hold.
    """

    _fit_type: ClassVar[type[Fit]] = CountFit
    _mean_parameters: ClassVar[str] = r"alpha\d+"

    order: int
    _: KW_ONLY
    arrivals: str = "poisson"
    method: str = "likelihood"
    fixed: Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        options.choice("arrivals", self.arrivals, ("poisson", "negative_binomial"))
        options.choice("method", self.method, ("likelihood", "yule_walker"))
        self._settle(order=options.whole("order", self.order))

    @property
    def _has_normal_residuals(self) -> bool:
        return False

    if TYPE_CHECKING:

        def fit(self, y: Data, exog: Data = None) -> CountFit: ...
