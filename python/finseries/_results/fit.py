"""A model estimated on a series."""

from __future__ import annotations

import functools
import io
import json
import re
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import numpy as np
import pandas as pd

from .. import _core
from .._errors import InputError, PlacedError
from .._input import options
from .._input.continuation import admit_later
from .._input.regressors import Regressors
from .._input.timeline import Timeline
from .._types import Data, Floats
from .delta import delta_method
from .forecast import Forecast
from .summary import Summary, summarise

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .._atomic import Target
    from .._models.model import Model
    from .._saving.container import Reader

_F = TypeVar("_F", bound="Fit")

_COVARIANCES = ("hessian", "opg", "robust")


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """An estimated model, made by `Model.fit`. It is immutable: each table it returns is a copy."""

    _forecast_type: ClassVar[type[Forecast]] = Forecast

    _requested: Model
    _native: _core.Fit
    _timeline: Timeline
    _name: Hashable
    _regressors: tuple[str, ...]
    # Missing values at the end of the last update.
    _pending: pd.Index | int = 0

    @functools.cached_property
    def model(self) -> Model:
        """The specification that was fitted: for an automatic model, the one that it chose."""
        chosen = self._native.chosen
        return self._requested if chosen is None else self._described(chosen)

    @property
    def candidates(self) -> pd.DataFrame | None:
        """The models that an automatic one tried, best first; None for any other model."""
        rows = [(self._described(text), *rest) for text, *rest in self._native.candidates]
        if not rows:
            return None
        criterion = getattr(self._requested, "criterion", self._requested._ranking)
        return pd.DataFrame(
            rows, columns=["model", criterion, "loglik", "parameters", "status", "weight"]
        )

    @property
    def params(self) -> pd.Series[float]:
        """The parameters, held ones included, in the units of the series."""
        return self._by_parameter(self._native.params, "params")

    @property
    def std_errors(self) -> pd.Series[float]:
        """Standard errors from the Hessian; NaN if a parameter is held or not determined."""
        return self._by_parameter(self._std_errors("hessian"), "std_errors")

    @property
    def pvalues(self) -> pd.Series[float]:
        """Two-sided normal p-values for each parameter being zero."""
        with np.errstate(all="ignore"):
            statistics = self._native.params / self._std_errors("hessian")
        return self._by_parameter(_core.normal_pvalues(statistics), "pvalues")

    @options.public
    def cov(self, kind: str = "hessian") -> pd.DataFrame:
        """The covariance of the estimates.

        Parameters
        ----------
        kind : "hessian", "opg" or "robust"
            The inverse of the Hessian, the inverse of the outer product of the scores, or the
            sandwich of the two, which holds even if the law of the shocks is wrong.
        """
        return pd.DataFrame(self._covariance(kind), index=self._names(), columns=self._names())

    @options.public
    def conf_int(self, level: float = 0.95, *, kind: str = "hessian") -> pd.DataFrame:
        """Normal confidence intervals, in the columns ``lower`` and ``upper``."""
        z = _core.normal_quantile(0.5 + options.coverage("level", level) / 2)
        params, margin = self._native.params, z * self._std_errors(kind)
        return pd.DataFrame({"lower": params - margin, "upper": params + margin}, self._names())

    @options.public
    def delta(self, function: Callable[[pd.Series[float]], Any], *, kind: str = "hessian") -> Any:
        """A function of the parameters with its standard error, by the delta method.

        Parameters
        ----------
        function : callable
            Takes a Series like `params`, and returns a number or several.

        Returns
        -------
        Series or DataFrame
            ``estimate`` and ``std_error``: a Series for one number, else a row for each.
        """
        return delta_method(function, self.params, self._covariance(kind), self._native.held)

    @property
    def loglik(self) -> float:
        """The log-likelihood, with all its constants."""
        return self._native.loglik

    @property
    def aic(self) -> float:
        """``-2 loglik + 2 k``, for ``k`` free parameters.

        A likelihood that is given the first values is first scaled up to the whole series, so that
        models of different orders can be compared. So it is for `aicc` and `bic`.
        """
        return self._native.criteria[0]

    @property
    def aicc(self) -> float:
        """`aic` plus ``2 k (k + 1) / (n - k - 1)``, which corrects it for a short series."""
        return self._native.criteria[1]

    @property
    def bic(self) -> float:
        """Schwarz's criterion, ``-2 loglik + k ln n``."""
        return self._native.criteria[2]

    @property
    def nobs(self) -> int:
        """The number of terms in the likelihood."""
        return self._native.nobs

    @property
    def status(self) -> str:
        """``"converged"``, ``"boundary"``, ``"degenerate"`` or ``"not_converged"``.

        A boundary is an optimum on a constraint, and a degenerate fit is a perfect one.
        """
        return self._native.status

    @property
    def converged(self) -> bool:
        """Whether the `status` is any but ``"not_converged"``."""
        return self.status != "not_converged"

    @property
    def fitted(self) -> pd.Series[float]:
        """One-step predictions."""
        return self._by_date(self._native.fitted(), "fitted")

    @property
    def residuals(self) -> pd.Series[float]:
        """The errors of the one-step predictions; NaN for the values used up by differencing."""
        return self._by_date(self._native.series() - self._native.fitted(), "residuals")

    @property
    def std_residuals(self) -> pd.Series[float]:
        """`residuals` divided by `volatility`; under a transform, both in the transformed units."""
        return self._by_date(self._native.std_residuals(), "std_residuals")

    @property
    def volatility(self) -> pd.Series[float]:
        """The standard deviation of each one-step prediction."""
        return self._by_date(self._native.volatility(), "volatility")

    @options.public
    def summary(self, *, kind: str = "hessian") -> Summary:
        """A report for a terminal or a notebook. `kind` is as in `cov`."""
        return summarise(self, kind)

    @options.public
    def forecast(
        self,
        h: int,
        *,
        exog: Data = None,
        index: Any = None,
        calendar: Any = None,
        method: str = "auto",
        paths: int = 10_000,
        seed: int | None = 0,
    ) -> Forecast:
        """The distribution of each of the next `h` values, given the estimated parameters.

        Parameters
        ----------
        h : int
            The number of steps.
        exog : DataFrame, Series or array, optional
            The future values of the regressors, if the fit has any.
        index : sequence, optional
            Labels for the steps, in place of those that continue the series.
        calendar : pandas offset, optional
            The step between dates, such as ``CustomBusinessDay(holidays=...)``.
        method : "auto", "simulate" or "bootstrap"
            Closed forms wherever they are exact and simulation elsewhere; simulation from the
            fitted law throughout; or simulation from the standardised residuals.
        paths, seed : int
            For whatever is simulated.
        """
        h, paths = options.horizon(h), options.whole("paths", paths, least=2)
        method = options.choice("method", method, options.METHODS)
        labels = self._timeline.chosen(h, index, calendar)
        columns = self._future(exog, h, labels)
        native = self._native.forecast(h, columns, method, paths, options.seed(seed))
        return self._forecast_type(native, self, h, labels)

    @options.public
    def simulate(
        self, h: int, *, paths: int = 1, seed: int | None = None, exog: Data = None
    ) -> pd.DataFrame:
        """Paths that continue the series: `h` rows, and one column for each path."""
        h, paths = options.whole("h", h, least=1), options.whole("paths", paths, least=1)
        options.within_limit("paths * steps", paths * h, _core.MOST_SIMULATED_VALUES)
        values = self._native.simulate(h, self._future(exog, h, None), paths, options.seed(seed))
        return paths_frame(values, self._timeline.following(h))

    @options.public
    def update(self: _F, new: Data, exog: Data = None) -> _F:
        """The fit after later values, with the same parameters.

        It takes time in proportion to `new`. `loglik` and `nobs` gain the new terms; standard
        errors stay those of the estimation.

        Parameters
        ----------
        new : Series, array, list or number
            Values after the last one seen. Without labels, they are the next steps.
        exog : DataFrame, Series or array, optional
            The regressors at those steps, if the fit has any.
        """
        later = admit_later(new, self._timeline, self._pending)
        native = self._native
        if len(later.values):
            given = Regressors.named(exog, self._regressors, later.given)
            columns = (
                given.alongside(later.values, later.timeline, later.rows, later.given)
                if given
                else []
            )
            try:
                native = native.update(later.values, columns)
            except PlacedError as error:
                raise InputError(error.at(later.timeline.place(error.args[1]))) from None
        return type(self)(
            self._requested, native, later.timeline, self._name, self._regressors, later.pending
        )

    def interpolate(self) -> pd.DataFrame:
        """The best linear estimate of each missing value from all the others, for `ARIMA` and
        `Structural`.

        Returns
        -------
        DataFrame
            ``estimate`` and ``std_error``, on the labels of the missing values.
        """
        means, variances = self._native.interpolate()
        labels = self._timeline.index[np.isnan(self._native.series())]
        return pd.DataFrame({"estimate": means, "std_error": np.sqrt(variances)}, labels)

    @options.public
    def diagnostics(self, lags: int | None = None) -> pd.DataFrame:
        """Tests of the standardised residuals, one in each row. A small p-value marks a misfit.

        `lags` is for the tests of correlation; by default 10, or two seasons if that is more.
        """
        from ..diagnostics._residuals import residual_tests

        held = zip(self._native.names, self._native.held, strict=True)
        # A lag counts once, however many regimes have it.
        free = {name.split("[")[0] for name, own in held if not (own or name in self._regressors)}
        of_mean = {name for name in free if re.fullmatch(self.model._mean_parameters, name)}
        return residual_tests(
            self.std_residuals,
            lags=lags,
            period=self.model._period,
            normal=self.model._has_normal_residuals,
            arma_params=len(of_mean),
            variance_params=sum(bool(re.fullmatch(r"(alpha|beta)\d+", n)) for n in free - of_mean),
        )

    @options.public
    def plot(self, *, lags: int | None = None) -> Figure:
        """The standardised residuals, their Q-Q plot, and the ACF of them and of their squares.

        The Q-Q plot is against the fitted law, or the normal one if there is no continuous law.
        `lags` is as in `finseries.plot.acf`.
        """
        from ..plot._residuals import residuals

        return residuals(self, lags)

    @options.public
    def save(self, path: Target, *, data: bool = True) -> None:
        """Saves the fit for `load`. A path is replaced only once the new file is complete.

        Parameters
        ----------
        path : path or binary file
        data : bool
            Whether to keep the series. Without it a fit takes a few kilobytes, and still has its
            estimates, forecasts and updates.
        """
        from .._saving import container, labels

        writer, data = container.Writer(), options.flag("data", data) and self._native.has_data
        content = {
            "kind": "fit",
            "model": self._requested._described(),
            "regressors": self._regressors,
            "name": labels.write_label(self._name),
            "record": writer.add(self._native.record(not data)),
            "timeline": labels.write_timeline(self._timeline, self._pending, writer, data=data),
            "data": None,
        }
        if data:
            columns, estimated = self._native.data()
            content["data"] = {
                "columns": [writer.array(own, "<f8") for own in columns],
                "estimated": estimated,
            }
        writer.write(path, content)

    @classmethod
    def _read(cls, model: Model, content: dict[str, Any], reader: Reader) -> Fit:
        from .._saving import labels

        names, data = content["regressors"], content["data"]
        native = model._recipe(names).restore(reader.section(content["record"]), names)
        timeline, pending = labels.read_timeline(content["timeline"], reader)
        if data is not None:
            columns = [reader.array(own, "<f8") for own in data["columns"]]
            lengths = {len(timeline.index), *map(len, columns)}
            if (
                len(lengths) != 1
                or len(columns) != 1 + len(names)
                or not 0 < data["estimated"] <= min(lengths)
            ):
                raise ValueError("its parts differ in length")
            native = native.with_data(columns, data["estimated"])
        return cls(
            model, native, timeline, labels.read_label(content["name"]), tuple(names), pending
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return pickled(self.save)

    def __repr__(self) -> str:
        return f"<Fit of {self.model!r}: {self.nobs} observations, {self.status}>"

    def _described(self, description: str) -> Model:
        try:
            return self._requested._from_description(json.loads(description))
        except (AttributeError, LookupError, TypeError, ValueError):
            raise InputError("the saved fit names a model that does not exist") from None

    def _future(self, exog: Data, steps: int, labels: pd.Index | None) -> list[Floats]:
        given = Regressors.named(exog, self._regressors, steps)
        if given is None:
            return []
        if labels is None and self._timeline.is_labelled and self._timeline.spacing is not None:
            labels = self._timeline.following(steps)
        return given.ahead(steps, labels)

    def _facts(self) -> list[tuple[str, str]]:
        """Lines of the summary that only this kind of fit has."""
        return []

    def _without_errors(self) -> tuple[str, str]:
        """A pattern for the parameters that never have a standard error, and the reason."""
        return "", ""

    def _implied(self, name: str, arguments: list[float] | None = None) -> Floats:
        numbers = self._native.implied(name, arguments or [])
        assert numbers is not None
        return numbers

    def _covariance(self, kind: str) -> Floats:
        return self._native.covariance(options.choice("kind", kind, _COVARIANCES))

    def _std_errors(self, kind: str) -> Floats:
        return np.sqrt(self._covariance(kind).diagonal())

    def _names(self) -> pd.Index:
        return _index_of(tuple(self._native.names)).view()

    def _by_parameter(self, values: Floats, name: str) -> pd.Series[float]:
        return pd.Series(values, self._names(), name=name, copy=False)

    def _by_date(self, values: Floats, name: str) -> pd.Series[float]:
        return pd.Series(values, self._timeline.index.view(), name=name, copy=False)


def pickled(save: Callable[[Target], None]) -> tuple[Any, ...]:
    """Pickles as the saved file, so that a pickle opens in every release that the file does."""
    from .. import load

    file = io.BytesIO()
    save(file)
    file.seek(0)
    return load, (file,)


def paths_frame(values: Floats, index: pd.Index) -> pd.DataFrame:
    return pd.DataFrame(values, index, pd.RangeIndex(values.shape[1], name="path"), copy=False)


@functools.lru_cache(maxsize=256)
def _index_of(names: tuple[str, ...]) -> pd.Index:
    # Building an index of strings takes as long as a small fit.
    return pd.Index(names)
