"""What every model shares."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypeVar

import pandas as pd

from .. import _core
from .._errors import ConvergenceWarning, InputError, warn
from .._input import options
from .._input.gate import admit
from .._results.fit import Fit, paths_frame
from .._types import Data

_M = TypeVar("_M", bound="Model")


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Model:
    """An immutable specification without data. `fit` estimates it on a series."""

    if TYPE_CHECKING:
        _native: _core.Model = dataclasses.field(init=False)

    def __new__(cls: type[_M], *args: Any, **keywords: Any) -> _M:
        options.check_keywords(keywords, cls.__dataclass_fields__)
        return super().__new__(cls)

    def _settle(self, **checked: Any) -> None:
        """Stores the checked form of the arguments; for `__post_init__` alone."""
        self.__dict__.update(checked)

    @staticmethod
    def _frozen(fixed: Mapping[str, float]) -> Mapping[str, float] | None:
        return MappingProxyType(fixed) if fixed else None

    @options.public
    def fit(self, y: Data, exog: Data = None) -> Fit:
        """Estimates the model by maximum likelihood.

        Parameters
        ----------
        y : Series, array or list
            The series, in any units. Missing values at either end are trimmed.
        exog : None
            Regressors, for the models that take them.

        Returns
        -------
        Fit
        """
        if exog is not None:
            raise InputError(f"{type(self).__name__} takes no regressors; leave out exog")
        sample = admit(y)
        native = self._native.fit(sample.values)
        if (warning := native.warning) is not None:
            warn(warning)
        if native.status == "not_converged":
            warn(
                f"{self!r} did not reach an optimum, so its estimates are unreliable; "
                "try a smaller model, or look for outliers and breaks",
                ConvergenceWarning,
            )
        return Fit(self, native, sample.timeline, sample.name)

    @options.public
    def simulate(self, n: int, *, paths: int = 1, seed: int | None = None) -> pd.DataFrame:
        """Simulates a model whose parameters are all held by `fixed`.

        Paths start from the stationary law; a differenced model is integrated from zero.

        Returns
        -------
        DataFrame
            `n` rows, and one column for each path.
        """
        n, paths = options.whole("n", n, least=1), options.whole("paths", paths, least=1)
        return paths_frame(self._native.simulate(n, paths, options.seed(seed)), pd.RangeIndex(n))

    def _arguments(self) -> dict[str, Any]:
        given = {name: getattr(self, name) for name in self.__dataclass_fields__}
        return {k: dict(v) if isinstance(v, Mapping) else v for k, v in given.items()}

    def __repr__(self) -> str:
        fields = self.__dataclass_fields__
        shown = [
            f"{name}={value!r}" if fields[name].kw_only else repr(value)
            for name, value in sorted(
                self._arguments().items(), key=lambda a: bool(fields[a[0]].kw_only)
            )
            if value is not None and not (fields[name].kw_only and value == fields[name].default)
        ]
        return f"{type(self).__name__}({', '.join(shown)})"

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._arguments() == other._arguments()

    def __hash__(self) -> int:
        values = self._arguments().values()
        return hash((type(self), *(frozenset(v.items()) if type(v) is dict else v for v in values)))

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (type(self), self._arguments())


def _rebuild(kind: type[_M], arguments: dict[str, Any]) -> _M:
    return kind(**arguments)
