"""Returns from prices."""

from __future__ import annotations

from typing import Any, overload

import numpy as np
import pandas as pd

from . import _core
from ._errors import InputError
from ._input import options
from ._input.labels import in_order
from ._input.values import column, table, where
from ._types import Data, Floats


@overload
def log_returns(prices: pd.DataFrame, periods: int = 1) -> pd.DataFrame: ...
@overload
def log_returns(prices: pd.Series[Any] | list[float], periods: int = 1) -> pd.Series[float]: ...
@overload
def log_returns(prices: Data, periods: int = 1) -> Any: ...
@options.public
def log_returns(prices: Data, periods: int = 1) -> Any:
    """Log returns, ``ln(P[t] / P[t - periods])``.

    Parameters
    ----------
    prices : Series, DataFrame, array or list
        Positive prices. A missing one is stepped over, so the next return spans the gap.
    periods : int
        How many observed prices each return spans. Returns over several periods overlap.

    Returns
    -------
    Series or DataFrame
        Oldest first. A Series holds only the dates that have a return; a frame keeps every
        row, with NaN where there is none.
    """
    return _returns(prices, periods, logarithmic=True)


@overload
def simple_returns(prices: pd.DataFrame, periods: int = 1) -> pd.DataFrame: ...
@overload
def simple_returns(prices: pd.Series[Any] | list[float], periods: int = 1) -> pd.Series[float]: ...
@overload
def simple_returns(prices: Data, periods: int = 1) -> Any: ...
@options.public
def simple_returns(prices: Data, periods: int = 1) -> Any:
    """Simple returns, ``P[t] / P[t - periods] - 1``; otherwise like `log_returns`."""
    return _returns(prices, periods, logarithmic=False)


def _returns(prices: Data, periods: int, *, logarithmic: bool) -> Any:
    periods = options.whole("periods", periods, least=1)
    frame = table(prices)
    if frame is None:
        values, index, name = column(prices)
        values = values[:, None]
    else:
        values, index, name = frame.to_numpy(), frame.index, None
    if index is not None:
        index, order = in_order(index)
        values = values if order is None else values[order]

    def refuse(faulty: np.ndarray[Any, Any], fault: str) -> None:
        if faulty.any():
            row, at = np.argwhere(faulty)[0]
            owner = "" if frame is None else f" of {frame.columns[at]!r}"
            raise InputError(
                f"the price{owner} at {where(index, row)} is {values[row, at]:g}; {fault}"
            )

    refuse(np.isinf(values), "correct it or set it to NaN")
    if logarithmic:
        refuse(
            values <= 0,
            "a log return needs positive prices, so correct it, set it to NaN or use differences",
        )
    changes: Floats = _core.returns(values, periods, logarithmic).T
    if not logarithmic and (values == 0).any():
        later = np.cumsum(~np.isnan(values[::-1]), axis=0)[::-1] - 1
        refuse(
            (values == 0) & (later >= periods),
            "there is no return from zero, so correct it or set it to NaN",
        )
    if frame is not None:
        return pd.DataFrame(changes, index=index, columns=frame.columns, copy=False)
    series = pd.Series(changes[:, 0], index=index, name=name, copy=False)
    known = ~np.isnan(changes[:, 0])
    # A slice keeps the frequency of the dates, which a mask would lose.
    return series.iloc[periods:] if known[periods:].all() else series[known]
