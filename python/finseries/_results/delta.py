"""Standard errors of functions of estimates."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from .._types import Floats

# Small enough for a function as curved as 1 / (1 - persistence).
_STEP_IN_STD_ERRORS = 1e-4


def delta_method(
    function: Callable[[pd.Series[float]], Any],
    params: pd.Series[float],
    covariance: Floats,
    held: list[bool],
) -> Any:
    if not callable(function):
        raise InputError(f"delta needs a function of the parameters, not {function!r}")

    def evaluate(values: Floats) -> Any:
        result = function(pd.Series(values, params.index))
        return pd.Series(result) if isinstance(result, Mapping) else result

    estimates: Floats = np.array(params, dtype=np.float64)
    result = evaluate(estimates.copy())
    try:
        centre = np.asarray(result, dtype=np.float64).ravel()
    except (TypeError, ValueError):
        raise InputError(f"the function must return numbers, not {result!r}") from None
    slopes = np.zeros((len(centre), len(estimates)))
    errors = np.sqrt(covariance.diagonal())
    for i in np.flatnonzero(np.logical_not(held)):
        size = errors[i] if errors[i] > 0 else abs(estimates[i]) or 1.0
        up, down = estimates.copy(), estimates.copy()
        step = max(_STEP_IN_STD_ERRORS * size, 4 * np.spacing(abs(estimates[i])))
        up[i], down[i] = up[i] + step, down[i] - step
        width = up[i] - down[i]
        slopes[:, i] = (np.ravel(evaluate(up)) - np.ravel(evaluate(down))) / width
    variances = np.einsum("ki,ij,kj->k", slopes, np.nan_to_num(covariance), slopes)
    # A parameter without a standard error spoils only the functions that depend on it.
    variances[(slopes[:, np.isnan(errors)] != 0).any(axis=1)] = np.nan
    labels = result.index if isinstance(result, pd.Series) else None
    table = pd.DataFrame({"estimate": centre, "std_error": np.sqrt(np.abs(variances))}, labels)
    return table.iloc[0].rename(None) if np.ndim(result) == 0 else table
