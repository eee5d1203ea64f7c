"""Numbers and test results as the page words them."""

from __future__ import annotations

import math
from collections.abc import Iterable

from ..diagnostics import TestResult
from .blocks import Table

# A test rejects below this p-value, everywhere on the page.
SIZE = 0.05


def number(value: float, scale: float = 0.0) -> str:
    """With the digits that show a difference of a hundredth of `scale`, or else four."""
    if not math.isfinite(value):
        return "n/a" if math.isnan(value) else "infinite"
    if not 0 < scale < math.inf:
        scale = abs(value) / 10 or 100
    decimals = 2 - math.floor(math.log10(scale))
    if decimals > 8 or abs(value) >= 1e15:
        digits = 3 + math.ceil(math.log10(max(abs(value) / scale, 1)))
        return f"{value:.{min(digits, 15)}g}"
    return f"{round(value, max(decimals, 0)) + 0.0:,.{max(decimals, 0)}f}"


def share(value: float, decimals: int = 1) -> str:
    return f"{round(100 * value, decimals) + 0.0:,.{decimals}f}%" if math.isfinite(value) else "n/a"


def pvalue(p: float) -> str:
    return "n/a" if math.isnan(p) else "< 0.001" if p < 0.001 else f"{p:.3f}"


def p_is(p: float) -> str:
    return f"p {pvalue(p)}" if p < 0.001 else f"p = {pvalue(p)}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def tests_table(results: Iterable[tuple[str, TestResult]]) -> Table:
    rows = [
        (f"{name}\n{result.null}", f"{result.statistic:,.2f}", pvalue(result.pvalue))
        for name, result in results
    ]
    return Table(("Test and null hypothesis", "Statistic", "p-value"), rows)
