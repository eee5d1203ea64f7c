"""The transfer function model of Box and Jenkins."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar

from .._input import options
from .._results.fit import Fit
from .._results.transfer import TransferFit
from .._types import Data
from .arima import checked_orders
from .model import Model

_OF_INPUT = re.compile(r"(?:omega|delta)\d+\[(.*)\]", re.DOTALL)


@dataclass(frozen=True, eq=False, repr=False)
class TransferFunction(Model):
    """Inputs that act through rational lags, with ARIMA noise, all by exact likelihood::

        y[t] = (omega0 + omega1 B + ...) / (1 - delta1 B - ...) x[t - b] + ... + noise[t]

    with one such term for each column ``x`` of `exog`, whose parameters are called ``omega0[x]``,
    ``delta1[x]`` and so on. Before the sample, an input is taken to have stood at its first value.

    Parameters
    ----------
    inputs : (r, s, b) or mapping
        The degree of the denominator, that of the numerator, and the delay: for all inputs, or for
        each by name.
    order, seasonal_order, constant
        The noise, as in `ARIMA`.
    skip : int, optional
        How many first values to leave out of the likelihood; by default the longest ``b + s``. More
        give the guess about earlier inputs time to fade.
    fixed : mapping, optional
        Parameters to hold.
    """

    _fit_type: ClassVar[type[Fit]] = TransferFit

    inputs: tuple[int, int, int] | Mapping[str, tuple[int, int, int]]
    order: tuple[int, int, int] = (0, 0, 0)
    seasonal_order: tuple[int, int, int, int] | None = None
    _: KW_ONLY
    constant: bool | None = None
    skip: int | None = None
    fixed: Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        inputs: Any = self.inputs
        if isinstance(inputs, Mapping):
            each = {
                options.text_of(k): options.wholes(f"inputs[{k!r}]", v, "rsb")
                for k, v in inputs.items()
            }
            inputs = MappingProxyType(each)
        else:
            inputs = options.wholes("inputs", inputs, "rsb")
        skip = options.optional(options.whole, "skip", self.skip)
        self._settle(inputs=inputs, skip=skip, **checked_orders(self))

    def _named_regressors(self) -> list[str]:
        if isinstance(self.inputs, Mapping):
            return list(self.inputs)
        held = [found[1] for found in map(_OF_INPUT.fullmatch, self.fixed or ()) if found]
        return list(dict.fromkeys(held)) or ["x"]

    if TYPE_CHECKING:

        def fit(self, y: Data, exog: Data = None) -> TransferFit: ...
