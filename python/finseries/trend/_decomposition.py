"""A series as a trend, a season and a remainder."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .. import _core
from .._errors import InputError
from .._input import options
from .._input.analysis import future_labels, optional_whole
from .._input.columns import by_date
from .._input.gate import Sample, admit
from .._input.values import where
from .._types import Data, Floats
from ._regressors import checked_period, season_names, wave_names

if TYPE_CHECKING:
    from .._analysis import CurveParts


@dataclass(frozen=True, eq=False, repr=False)
class Decomposition:
    """Components that add, or multiply, to a series. Each table it returns is a copy.

    Attributes
    ----------
    kind : "additive" or "multiplicative"
    """

    kind: str
    _sample: Sample
    _curve: CurveParts
    _names: tuple[str, ...]
    # The moving average and the effect of each season, if the method is the classical one.
    _average: Floats | None = None
    _pattern: Floats | None = None

    @property
    def trend(self) -> pd.Series[float]:
        """The polynomial; or from `decompose` the moving average, which is NaN at both ends."""
        values = self._in_sample()[0] if self._average is None else self._average.copy()
        return by_date(values, self._sample, "trend")

    @property
    def seasonal(self) -> pd.Series[float]:
        """The seasonal effect, or factor, at each date."""
        return by_date(self._in_sample()[1], self._sample, "seasonal")

    @property
    def adjusted(self) -> pd.Series[float]:
        """The series without its season."""
        return self._without(self._sample.values, self._in_sample()[1], "adjusted")

    @property
    def remainder(self) -> pd.Series[float]:
        """The series without its season and `trend`."""
        return self._without(np.asarray(self.adjusted), np.asarray(self.trend), "remainder")

    @property
    def fitted(self) -> pd.Series[float]:
        """The polynomial with the season, at every date. `extrapolate` continues it."""
        return by_date(self._joined(*self._in_sample()), self._sample, "fitted")

    @property
    def params(self) -> pd.Series[float]:
        """``const``, ``t``, ``t^2``, ..., then the harmonics or the effect of each season.

        ``t`` counts steps from the first observation, which is in season 1.
        """
        effects = [] if self._pattern is None else self._pattern.tolist()
        coefficients = _core.analysis.Curve(self._curve).coefficients()
        return pd.Series([*coefficients, *effects], list(self._names), name="params")

    def to_frame(self) -> pd.DataFrame:
        """The columns ``observed``, ``trend``, ``seasonal`` and ``remainder``."""
        observed = by_date(self._sample.values, self._sample, "observed")
        parts = [observed, self.trend, self.seasonal, self.remainder]
        return pd.DataFrame({part.name: part.to_numpy() for part in parts}, observed.index)

    @options.public
    def extrapolate(self, h: int, *, index: Any = None, calendar: Any = None) -> pd.DataFrame:
        """The polynomial ``trend``, the ``seasonal`` part and their ``mean`` for `h` more steps.

        `index` and `calendar` label them as in `Fit.forecast`.
        """
        labels = future_labels(self._sample.timeline, h, index, calendar)
        trend, seasonal = self._components(len(self._sample.values), len(labels))
        mean = self._joined(trend, seasonal)
        return pd.DataFrame({"trend": trend, "seasonal": seasonal, "mean": mean}, labels)

    def __repr__(self) -> str:
        return f"<Decomposition, {self.kind}: {len(self._sample.values)} observations>"

    def _components(self, first: int, count: int) -> tuple[Floats, Floats]:
        trend, waves = _core.analysis.Curve(self._curve).components(first, count)
        if self._pattern is None:
            return trend, waves
        return trend, self._pattern[np.arange(first, first + count) % len(self._pattern)]

    def _in_sample(self) -> tuple[Floats, Floats]:
        return self._components(0, len(self._sample.values))

    def _joined(self, trend: Floats, seasonal: Floats) -> Floats:
        return trend + seasonal if self.kind == "additive" else trend * seasonal

    def _without(self, whole: Floats, part: Floats, name: str) -> pd.Series[float]:
        rest = whole - part if self.kind == "additive" else whole / part
        return by_date(rest, self._sample, name)


@options.public
def decompose(y: Data, period: int, *, kind: str = "additive", degree: int = 1) -> Decomposition:
    """The classical decomposition, by moving averages.

    The trend is the centred average over one period. Each season's effect is its mean distance
    from that trend, adjusted so that the effects cancel over a period.

    Parameters
    ----------
    y : Series, array or list
        At least two periods, which need not be whole ones.
    period : int
    kind : "additive" or "multiplicative"
        The second needs positive values, and suits a season that grows with the level.
    degree : int
        Of the polynomial that is fitted to the adjusted series in order to extrapolate.

    Returns
    -------
    Decomposition
    """
    period, degree = options.whole("period", period, least=2), options.whole("degree", degree)
    multiplicative = options.choice("kind", kind, ("additive", "multiplicative")) != "additive"
    sample = _kept(y)
    if multiplicative and (sample.values <= 0).any():
        at = int(np.argmax(sample.values <= 0))
        raise InputError(
            f"the value at {where(sample.timeline.index, at)} is {sample.values[at]:g}, but a "
            'multiplicative decomposition needs positive values; use kind="additive"'
        )
    average, pattern, curve = _core.analysis.classical(
        sample.values, period, multiplicative, degree
    )
    names = (*_power_names(degree), *season_names(period))
    return Decomposition(kind, sample, curve.parts(), names, average, pattern)


@options.public
def least_squares(
    y: Data, degree: int = 1, *, period: float | None = None, harmonics: int | None = None
) -> Decomposition:
    """A polynomial trend and a season of sine waves, fitted together by least squares.

    Parameters
    ----------
    y : Series, array or list
    degree : int
    period : float, optional
        In steps; it need not be whole. Without it there is no season.
    harmonics : int, optional
        How many multiples of the season's frequency enter. By default all, up to half the
        period, which allows any pattern.

    Returns
    -------
    Decomposition
    """
    degree, harmonics = options.whole("degree", degree), optional_whole("harmonics", harmonics, 1)
    waves = None
    if period is not None:
        period = checked_period(period)
        waves = period, harmonics or options.whole("harmonics", int(period / 2))
    elif harmonics is not None:
        raise InputError("harmonics= needs period=")
    sample = _kept(y)
    curve = _core.analysis.Curve.fit(sample.values, degree, waves)
    seasonal = wave_names(period or 0, len(curve.coefficients()) - degree - 1)
    return Decomposition("additive", sample, curve.parts(), (*_power_names(degree), *seasonal))


def _kept(y: Data) -> Sample:
    """With values of its own, since the caller may go on to change theirs."""
    sample = admit(y)
    return replace(sample, values=sample.values.copy())


def _power_names(degree: int) -> list[str]:
    return ["const", "t", *(f"t^{power}" for power in range(2, degree + 1))][: degree + 1]
