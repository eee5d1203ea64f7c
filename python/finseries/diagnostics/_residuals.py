"""The table of tests behind `Fit.diagnostics`."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from .._errors import InputError
from .._input import options
from . import _noise
from ._result import TestResult

_NUMBERS = ("statistic", "pvalue", "df", "lags", "nobs")


def residual_tests(
    std_residuals: pd.Series[float],
    *,
    lags: int | None,
    period: int,
    arma_params: int,
    variance_params: int,
    normal: bool,
) -> pd.DataFrame:
    """One row for each test; that of a test which cannot run on these residuals is NaN.

    `arma_params` counts the estimated AR and MA coefficients, and `variance_params` the estimated
    coefficients of past shocks and variances. `period` is at most 1 without a season.
    """
    spaced = std_residuals.to_numpy(dtype=np.float64)
    # Under the null the residuals are independent, so closing up gaps leaves each law as it is.
    observed = spaced[~np.isnan(spaced)]
    if lags is None:
        usual = min(max(10, 2 * period), len(observed) // 5)
        lags = max(usual, arma_params + 3, variance_params + 3)
    lags = options.whole("lags", lags, least=1)
    tests: dict[str, Callable[[], TestResult]] = {
        "ljung_box": partial(_noise.ljung_box, spaced, lags, fitted_params=arma_params),
        "mcleod_li": partial(_noise.mcleod_li, spaced, lags, fitted_params=variance_params),
        "arch_lm": partial(_noise.arch_lm, observed, lags, fitted_params=variance_params),
    }
    plain = [_noise.sign_bias, _noise.turning_point, _noise.difference_sign, _noise.rank]
    for test in [*plain, _noise.jarque_bera] if normal else plain:
        tests[test.__name__] = partial(test, observed)
    rows = [_row(test) for test in tests.values()]
    return pd.DataFrame(rows, pd.Index(list(tests), name="test"), [*_NUMBERS, "null"])


def _row(test: Callable[[], TestResult]) -> list[object]:
    try:
        found = test()
    except InputError as error:
        return [*[np.nan] * len(_NUMBERS), f"not run: {error}"]
    numbers = [getattr(found, name) for name in _NUMBERS]
    return [*(np.nan if number is None else float(number) for number in numbers), found.null]
