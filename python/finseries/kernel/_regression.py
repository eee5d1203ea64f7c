"""Nadaraya-Watson and local linear regression."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from .. import _core
from .._errors import InputError
from .._input import options
from .._input.analysis import positive
from .._types import Data, Floats
from ._pairs import Pairs

if TYPE_CHECKING:
    from .._analysis import Smoother


@dataclass(frozen=True, eq=False, repr=False)
class KernelRegression:
    """What `regression` returns. Each table that it gives is a copy.

    With one regressor, `x` and `derivative` are Series and `bandwidth` is a number. With several
    they have a column or an entry for each.

    Attributes
    ----------
    method, kernel : str
    """

    method: str
    kernel: str
    _pairs: Pairs
    _bandwidths: tuple[float, ...]

    @property
    def x(self) -> pd.Series[float] | pd.DataFrame:
        """The regressors, in the rows that were used."""
        columns = dict(zip(self._pairs.names, self._pairs.columns, strict=True))
        return _narrowed(pd.DataFrame(columns, self._pairs.index, copy=True))

    @property
    def y(self) -> pd.Series[float]:
        """The values that were regressed."""
        return self._by_row(self._pairs.target, self._pairs.target_name)

    @property
    def bandwidth(self) -> float | pd.Series[float]:
        """In the units of the regressors."""
        if len(self._bandwidths) == 1:
            return self._bandwidths[0]
        return pd.Series(self._bandwidths, self._pairs.names, name="bandwidth")

    @property
    def fitted(self) -> pd.Series[float]:
        """The estimate at each observation, from all of them."""
        return self._by_row(self._in_sample[0], "fitted")

    @property
    def residuals(self) -> pd.Series[float]:
        """`y` less `fitted`."""
        return self._by_row(self._pairs.target - self._in_sample[0], "residuals")

    @property
    def cv_score(self) -> float:
        """The weighted mean squared error of predicting each observation from the others."""
        return self._in_sample[2]

    @options.public
    def predict(self, points: Data) -> pd.Series[float]:
        """The estimated mean of `y` at each point.

        Parameters
        ----------
        points : number, sequence, Series or table
            With several regressors, a table with a row for each point, or a single row. Named
            columns are matched by name.

        Returns
        -------
        Series
            On the labels of `points`. NaN where no observation is near: within one bandwidth,
            or about five for the Gaussian kernel.
        """
        values, index = self._pairs.points(points)
        found = self._smoother.at(values.ravel(), False)
        return pd.Series(found.ravel(), index, name=self._pairs.target_name)

    @options.public
    def derivative(self, points: Data) -> pd.Series[float] | pd.DataFrame:
        """The estimated derivative of the mean by each regressor, at points as in `predict`.

        It is the slope of the local line, or the exact derivative of the Nadaraya-Watson curve.
        A local line has no slope, hence NaN, along a regressor that does not vary near the point.
        """
        values, index = self._pairs.points(points)
        found = self._smoother.at(values.ravel(), True).reshape(values.shape)
        return _narrowed(pd.DataFrame(found, index, self._pairs.names))

    def __repr__(self) -> str:
        widths = zip(self._pairs.names, self._bandwidths, strict=True)
        return (
            f"Kernel regression ({self.method}, {self.kernel}) on {len(self._pairs.target)} "
            f"observations\nBandwidth: {', '.join(f'{name} {h:.4g}' for name, h in widths)}\n"
            f"Cross-validation score {self.cv_score:.5g}, "
            f"effective parameters {self._in_sample[1]:.1f}"
        )

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_smoother"}

    @cached_property
    def _smoother(self) -> Smoother:
        data = self._pairs.columns, self._pairs.target
        return _core.analysis.Smoother(*data, (self.kernel, self.method), self._bandwidths)

    @cached_property
    def _in_sample(self) -> tuple[Floats, float, float]:
        return self._smoother.in_sample(self._pairs.weights)

    def _by_row(self, values: Floats, name: Any) -> pd.Series[float]:
        return pd.Series(values, self._pairs.index, name=name, copy=True)


@options.public
def regression(
    x: Data,
    y: Data,
    *,
    method: str = "local_linear",
    kernel: str = "gaussian",
    bandwidth: Any = "cv",
    weights: Data = None,
) -> KernelRegression:
    """Estimates ``m`` in ``y = m(x) + noise`` from the observations near each point.

    At a point ``p`` the estimate is the ``a`` that minimises::

        sum_t K((x[t] - p) / h) (y[t] - a - b'(x[t] - p))^2

    where ``K`` is the product of the kernel over the regressors.

    Parameters
    ----------
    x : Series, array, list or table
        Up to 10 regressors, matched to `y` by label if both have labels. Rows with NaN at either
        end, as ``shift`` leaves, are trimmed.
    y : Series, array or list
    method : "local_linear" or "nadaraya_watson"
        The second holds ``b`` at zero, which gives a weighted mean.
    kernel : "gaussian" or "epanechnikov"
        ``exp(-u^2 / 2)``, or ``1 - u^2`` between -1 and 1.
    bandwidth : str, number, or a number for each regressor
        ``h``, in the units of `x`. ``"cv"`` minimises the leave-one-out error. ``"plug_in"``
        minimises the large-sample error, judged from a pilot polynomial. ``"normal_reference"``
        is ``1.06 std(x) n^(-1 / (4 + regressors))``, with 2.34 for the Epanechnikov kernel.
    weights : Series, array or list, optional
        How much each observation's error counts in the cross-validation score. Zeros keep
        extreme values of `x` from deciding the bandwidth. They do not weight the fit itself.

    Returns
    -------
    KernelRegression
    """
    form = (
        options.choice("kernel", kernel, options.KERNELS),
        options.choice("method", method, options.SMOOTHERS),
    )
    pairs = Pairs.read(x, y, weights)
    data = pairs.columns, pairs.target
    _core.analysis.require_distinct(*data, [repr(name) for name in pairs.names])
    if isinstance(bandwidth, str):
        rule = options.choice("bandwidth", bandwidth, options.BANDWIDTH_RULES)
        widths = _core.analysis.kernel_bandwidths(*data, form, rule, pairs.weights)
    else:
        widths = _given_bandwidths(bandwidth, pairs.names)
    found = KernelRegression(method, kernel, pairs, tuple(widths))
    # Built now so that a bad bandwidth is refused now. The fitted values wait until they are read.
    _ = found._smoother
    return found


def _given_bandwidths(bandwidth: Any, names: list[str]) -> list[float]:
    if not options.is_several(bandwidth):
        return [positive("bandwidth", bandwidth)] * len(names)
    if isinstance(bandwidth, pd.Series) and isinstance(bandwidth.index, pd.RangeIndex):
        bandwidth = bandwidth.to_numpy()
    if hasattr(bandwidth, "items"):
        by_name = {str(name): value for name, value in bandwidth.items()}
        bandwidth = [by_name[name] for name in names] if {*by_name} == {*names} else []
    widths = [positive("bandwidth", value) for value in bandwidth]
    if len(widths) != len(names):
        raise InputError(f"bandwidth must be one number, or one for each of {', '.join(names)}")
    return widths


def _narrowed(frame: pd.DataFrame) -> pd.Series[float] | pd.DataFrame:
    return frame.iloc[:, 0] if frame.shape[1] == 1 else frame
