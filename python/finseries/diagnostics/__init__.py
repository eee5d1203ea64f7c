"""Hypothesis tests. Each returns a `TestResult`, and none depends on the units of the series."""

from ._noise import (
    arch_lm,
    box_pierce,
    difference_sign,
    jarque_bera,
    ljung_box,
    mcleod_li,
    rank,
    sign_bias,
    turning_point,
)
from ._nonlinearity import bds, bispectral, keenan, reset, tsay
from ._result import TestResult
from ._unit_root import (
    adf,
    differences_needed,
    kpss,
    phillips_perron,
    seasonal_differences_needed,
    variance_ratio,
)

__all__ = [
    "TestResult",
    "adf",
    "arch_lm",
    "bds",
    "bispectral",
    "box_pierce",
    "difference_sign",
    "differences_needed",
    "jarque_bera",
    "keenan",
    "kpss",
    "ljung_box",
    "mcleod_li",
    "phillips_perron",
    "rank",
    "reset",
    "seasonal_differences_needed",
    "sign_bias",
    "tsay",
    "turning_point",
    "variance_ratio",
]
