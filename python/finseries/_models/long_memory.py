"""The fractionally integrated ARMA model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, ClassVar

from .._input import options
from .._results.fit import Fit
from .._results.long_memory import LongMemoryFit
from .._types import Data
from .model import Model


@dataclass(frozen=True, eq=False, repr=False)
class ARFIMA(Model):
    """A stationary process with long memory, estimated by Gaussian likelihood::

        (1 - ar1 B - ...)(1 - B)^d (y - mean) = (1 + ma1 B + ...) e

    where ``-0.5 < d < 0.5`` and ``e`` has variance ``sigma2``.

    Parameters
    ----------
    p, q : int
    constant : bool
        Whether to estimate ``mean``.
    method : "auto", "exact" or "whittle"
        ``"auto"`` is the exact likelihood up to 4,000 values, and Whittle's beyond.
    fixed : mapping, optional
        Parameters to hold.
    """

    _fit_type: ClassVar[type[Fit]] = LongMemoryFit
    _mean_parameters: ClassVar[str] = r"(ar|ma)\d+|d"

    p: int = 0
    q: int = 0
    _: KW_ONLY
    constant: bool = True
    method: str = "auto"
    fixed: Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        options.choice("method", self.method, ("auto", "exact", "whittle"))
        self._settle(
            p=options.whole("p", self.p),
            q=options.whole("q", self.q),
            constant=options.flag("constant", self.constant),
        )

    if TYPE_CHECKING:

        def fit(self, y: Data, exog: Data = None) -> LongMemoryFit: ...
