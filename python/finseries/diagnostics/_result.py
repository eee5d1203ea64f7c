"""What every hypothesis test returns."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar


@dataclass(frozen=True, repr=False)
class TestResult:
    """The outcome of a hypothesis test. A small `pvalue` is evidence against `null`.

    Attributes
    ----------
    name : str
    null : str
        The null hypothesis, in words.
    statistic, pvalue : float
    nobs : int
        The number of observations, or of rows in the test's regression.
    df : int or None
        The degrees of freedom of a chi-squared statistic, or the first of an F statistic.
    df_denominator : int or None
        The second degrees of freedom of an F statistic.
    lags : int or None
        As given or as chosen.
    estimate : float or None
        What the statistic standardises: a count, a root or a ratio.
    """

    # The name would otherwise make pytest collect it from any test module that imports it.
    __test__: ClassVar[bool] = False

    name: str
    null: str
    _: KW_ONLY
    statistic: float
    pvalue: float
    nobs: int
    df: int | None = None
    df_denominator: int | None = None
    lags: int | None = None
    estimate: float | None = None
    _critical_values: tuple[tuple[float, float], ...] = ()

    @property
    def critical_values(self) -> dict[float, float]:
        """For unit-root and KPSS tests, the statistics with p-values 0.01, 0.05 and 0.1."""
        return dict(self._critical_values)

    def __repr__(self) -> str:
        df = self.df if self.df_denominator is None else f"{self.df} and {self.df_denominator}"
        sizes = {"df": df, "lags": self.lags, "nobs": self.nobs}
        details = ", ".join(f"{name} {size}" for name, size in sizes.items() if size is not None)
        return (
            f"{self.name}: statistic {self.statistic:.5g}, p-value {self.pvalue:.3g} ({details})\n"
            f"Null hypothesis: {self.null}"
        )


def result(name: str, null: str, fields: dict[str, Any]) -> TestResult:
    """From the fields that the core gives."""
    critical_values = tuple(fields.pop("critical_values") or ())
    return TestResult(name, null, _critical_values=critical_values, **fields)
