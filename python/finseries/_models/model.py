"""What every model shares."""

from __future__ import annotations

import dataclasses
import json
import re
import sys
from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import pandas as pd

from .. import _core
from .._errors import ConvergenceWarning, InputError, PlacedError, likely_meaning, unknown, warn
from .._input import options
from .._input.gate import Sample, admit
from .._input.regressors import Regressors
from .._results.fit import Fit, paths_frame
from .._types import Data, Floats

_M = TypeVar("_M", bound="Model")

_PARAMETER_NAME = re.compile(
    r"(s?ar|s?ma|alpha|beta|gamma)\W?L?\d*\W?|omega|sigma2|nu|skew|delta|mean|drift|premium"
)


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Model:
    """An immutable specification without data. `fit` estimates it on a series."""

    _fit_type: ClassVar[type[Fit]] = Fit
    # Whether `fixed` may name regressors, which the model does not know of until it is fitted.
    _holds_regressors: ClassVar[bool] = False
    # The parameters that cost a test of the residuals' correlations a degree of freedom each.
    _mean_parameters: ClassVar[str] = r"s?(ar|ma)\d+"
    # What candidates are ranked by, unless there is a `criterion`.
    _ranking: ClassVar[str] = "criterion"

    if TYPE_CHECKING:
        _description: str = dataclasses.field(init=False)
        _native: _core.Recipe | None = dataclasses.field(init=False)

    def __new__(cls: type[_M], *args: Any, **keywords: Any) -> _M:
        if keywords:
            options.check_keywords(keywords, cls._argument_names())
        return super().__new__(cls)

    @classmethod
    def _argument_names(cls) -> list[str]:
        return [name for name in cls.__dataclass_fields__ if name[0] != "_"]

    def _settle(self, **checked: Any) -> None:
        """Stores the checked form of the arguments and has the core check the rest.

        For `__post_init__` alone.
        """
        fixed = options.held_values(self.__dict__.get("fixed"))
        if "fixed" in self.__dict__:
            checked["fixed"] = MappingProxyType(fixed) if fixed else None
        self.__dict__.update(checked)
        described = self._described()
        self.__dict__["_description"] = json.dumps(described)
        regressors = self._named_regressors()
        if fixed and self._holds_regressors:
            regressors += _held_regressors(described, regressors)
        native = _core.Recipe(self._description, regressors)
        self.__dict__["_native"] = None if regressors else native

    def _named_regressors(self) -> list[str]:
        """The regressors that the model needs, whatever the data."""
        return list(getattr(self, "variance_regressors", None) or ())

    def _recipe(self, regressors: list[str]) -> _core.Recipe:
        if regressors or self._native is None:
            return _core.Recipe(self._description, regressors)
        return self._native

    @property
    def _period(self) -> int:
        """The length of the season, or 1."""
        seasonal = getattr(getattr(self, "mean", self), "seasonal_order", None)
        return int(seasonal[3] if seasonal else getattr(self, "period", None) or 1)

    @property
    def _has_normal_residuals(self) -> bool:
        return getattr(self, "dist", "normal") == "normal"

    @property
    def _reads_period(self) -> bool:
        """Whether a fit depends on the season that the dates suggest."""
        return False

    @property
    def _is_for_returns(self) -> bool:
        return False

    def _admit(self, y: Data, exog: Data) -> tuple[Sample, list[str], list[Floats], int]:
        """The series, the names and columns of its regressors, and its period if that matters."""
        sample = admit(y, gaps=True)
        period = sample.timeline.period if self._reads_period else 0
        if exog is None:
            return sample, [], [], period
        given = Regressors.read(exog)
        columns = given.alongside(sample.values, sample.timeline, sample.rows, sample.given)
        return sample, given.names, columns, period

    @options.public
    def fit(self, y: Data, exog: Data = None) -> Fit:
        """Estimates the model.

        Parameters
        ----------
        y : Series, array or list
            The series, in any units. Missing values at either end are trimmed.
        exog : DataFrame, Series or array, optional
            Regressors, matched to `y` by label if both have labels.

        Returns
        -------
        Fit
        """
        sample, names, columns, period = self._admit(y, exog)
        try:
            native = self._recipe(names).fit(sample.values, columns, period)
        except PlacedError as error:
            raise InputError(error.at(sample.timeline.place(error.args[1]))) from None
        fit = self._fit_type(self, native, sample.timeline, sample.name, tuple(names))
        warning = native.warning
        if native.status == "not_converged":
            advice = warning or "try a smaller model, or look for outliers and breaks"
            warn(
                f"{fit.model!r} did not reach an optimum, so it is unreliable; {advice}",
                ConvergenceWarning,
            )
        elif warning is not None:
            warn(warning)
        return fit

    @options.public
    def simulate(self, n: int, *, paths: int = 1, seed: int | None = None) -> pd.DataFrame:
        """Simulates a model without regressors whose parameters are all held by `fixed`.

        Paths start from the stationary law; a differenced model is integrated from zero.

        Returns
        -------
        DataFrame
            `n` rows, and one column for each path.
        """
        n, paths = options.whole("n", n, least=1), options.whole("paths", paths, least=1)
        values = self._recipe([]).simulate(n, paths, options.seed(seed))
        return paths_frame(values, pd.RangeIndex(n))

    def _arguments(self) -> dict[str, Any]:
        given = {name: self.__dict__[name] for name in self._argument_names()}
        return {k: dict(v) if type(v) is MappingProxyType else v for k, v in given.items()}

    def _described(self) -> dict[str, Any]:
        """The model as JSON can hold it, which is how the core and saved files know it."""
        arguments = self._arguments().items()
        plain = {k: v._described() if isinstance(v, Model) else v for k, v in arguments}
        return {
            "model": next(
                kind.__name__
                for kind in type(self).__mro__
                if kind.__module__.startswith("finseries.")
            ),
            **plain,
        }

    @staticmethod
    def _from_description(described: Mapping[str, Any]) -> Model:
        """The inverse of `_described`. An average of models stands for its first member."""
        if described["model"] == "Averaged":
            return Model._from_description(described["members"][0]["model"])
        kind = getattr(sys.modules["finseries"], described["model"])
        if not (isinstance(kind, type) and issubclass(kind, Model)):
            raise InputError(f"there is no model {described['model']!r}")
        arguments = {k: v for k, v in described.items() if k != "model"}
        if isinstance(arguments.get("mean"), Mapping):
            arguments["mean"] = Model._from_description(arguments["mean"])
        return kind(**arguments)

    def __repr__(self) -> str:
        fields = self.__dataclass_fields__
        given = sorted(self._arguments().items(), key=lambda pair: bool(fields[pair[0]].kw_only))
        shown = [
            f"{name}={value!r}" if fields[name].kw_only else repr(value)
            for name, value in given
            if value is not None and not (fields[name].kw_only and value == fields[name].default)
        ]
        return f"{type(self).__name__}({', '.join(shown)})"

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._arguments() == other._arguments()

    def __hash__(self) -> int:
        values = self._arguments().values()
        return hash((type(self), *(frozenset(v.items()) if type(v) is dict else v for v in values)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Model._from_description, (self._described(),)


def _held_regressors(described: dict[str, Any], regressors: list[str]) -> list[str]:
    """The held names that must be regressors. One that looks like a parameter is a mistake."""
    bare = {**described, "fixed": None}
    if bare.get("transform") == "auto":
        bare["transform"] = None
    names = _core.Recipe(json.dumps(bare), regressors).names or []
    others = [name for name in described["fixed"] if name not in names]
    for name in others:
        if _PARAMETER_NAME.fullmatch(name) or likely_meaning(name, names) is not None:
            raise unknown("parameter", name, names)
    return others
