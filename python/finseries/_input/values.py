"""Turns the many containers of numbers into float64."""

from __future__ import annotations

import numbers
from collections.abc import Hashable
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from .._types import Data, Floats


def where(index: pd.Index | None, position: int) -> str:
    """How a message names a place in a series."""
    if index is None:
        return f"position {position}"
    return label_text(index[position])


def label_text(label: object) -> str:
    if isinstance(label, pd.Timestamp) and label.time() == label.time().min:
        return str(label.date())
    return str(label)


def column(data: Data) -> tuple[Floats, pd.Index | None, Hashable]:
    """The values, labels and name of one series. Missing values are NaN."""
    if isinstance(data, pd.DataFrame):
        if data.shape[1] != 1:
            raise _several_columns(data.shape[1], list(data.columns[:3]))
        data = data.iloc[:, 0]
    if isinstance(data, pd.Series):
        index = data.index
        return floats(data.to_numpy(), index), index, data.name
    array = as_array(data)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim == 2:
        raise _several_columns(array.shape[1], list(getattr(data, "columns", []))[:3])
    if array.ndim != 1:
        shape = f"an array of shape {array.shape}" if array.ndim else f"a {type(data).__name__}"
        raise InputError(f"expected a Series, array or list of numbers, not {shape}")
    return floats(array, None), None, getattr(data, "name", None) or None


def table(data: Data) -> pd.DataFrame | None:
    """A frame of float64 if `data` has two dimensions, else None."""
    if not isinstance(data, pd.DataFrame):
        if isinstance(data, pd.Series) or (array := as_array(data)).ndim != 2:
            return None
        data = pd.DataFrame(array, columns=getattr(data, "columns", None))
    if all(isinstance(dtype, np.dtype) and dtype.kind in "fiub" for dtype in set(data.dtypes)):
        return pd.DataFrame(data, dtype=np.float64)
    values = np.empty(data.shape, order="F")
    for i, name in enumerate(data.columns):
        try:
            values[:, i] = column(data.iloc[:, i])[0]
        except InputError as error:
            raise InputError(f"column {name!r}: {error}") from None
    return pd.DataFrame(values, index=data.index, columns=data.columns, copy=False)


def as_array(data: Data) -> np.ndarray[Any, Any]:
    if isinstance(data, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(data), None, data.data.astype(object))  # type: ignore[call-overload, no-any-return]
    try:
        array = np.asarray(data)
    except (ValueError, TypeError):
        raise InputError("expected a sequence of numbers, but its items differ in shape") from None
    # NumPy would turn the numbers of a mixed list into text or complex too, hiding the offender.
    return np.asarray(data, dtype=object) if array.dtype.kind in "USc" else array


def floats(array: np.ndarray[Any, Any], index: pd.Index | None) -> Floats:
    if array.dtype.kind in "fiub":
        values = np.asarray(array, dtype=np.float64)
        return values if values.flags.aligned else values.copy()
    if array.dtype.kind in "mM":
        raise InputError("the values are dates or durations; put those in the index")
    items = array.astype(object)
    try:
        missing = pd.isna(items)
        if all(map(_is_real, set(map(type, items[~missing])))):
            items[missing] = np.nan
            return items.astype(np.float64)
    except ArithmeticError:
        raise InputError("a value is too large for a float, or a signalling NaN") from None
    position = next(i for i in range(len(items)) if not (missing[i] or _is_real(type(items[i]))))
    raise InputError(
        f"the value at {where(index, position)} is {items[position]!r}, which is not a real "
        "number; convert or remove it, for example with pandas.to_numeric"
    )


def refuse_infinity(values: Floats, index: pd.Index | None) -> None:
    infinite = np.isinf(values)
    if infinite.any():
        position = int(infinite.argmax())
        raise InputError(
            f"the value at {where(index, position)} is infinite ({values[position]}); correct or "
            "remove it (a zero price gives an infinite return)"
        )


def _is_real(kind: type) -> bool:
    return issubclass(kind, (numbers.Real, Decimal, np.bool_))


def _several_columns(count: int, names: list[object]) -> InputError:
    listed = f" ({', '.join(map(repr, names))}{', ...' * (count > len(names))})" if names else ""
    return InputError(f"expected one series but got {count} columns{listed}; select one")
