"""Checks of the options that the tools of analysis share."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from .._types import Floats
from . import options
from .timeline import Timeline
from .values import column


def optional_whole(name: str, value: Any, least: int = 0) -> int | None:
    return options.optional(options.whole, name, value, least)


def positive(name: str, value: Any) -> float:
    number = options.number(name, value)
    if number <= 0:
        raise InputError(f"{name} must be positive, not {number:g}")
    return number


def within(name: str, value: Any, low: float, high: float) -> float:
    number = options.number(name, value)
    if not low <= number <= high:
        raise InputError(f"{name} must lie between {low:g} and {high:g}, not {number:g}")
    return number


def numbers(name: str, value: Any, *, least: int = 1) -> Floats:
    """One finite number or several, which are not a time series."""
    try:
        values = column(options.several(value))[0]
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if not np.isfinite(values).all():
        position = int(np.argmin(np.isfinite(values)))
        raise InputError(f"{name} must be finite, but is {values[position]} at position {position}")
    if len(values) < least:
        raise InputError(f"{name} is empty; give it at least one number")
    return values


def order_choice(
    name: str, order: Any, criterion: Any, most: Any
) -> tuple[int | None, str, int | None]:
    """An order, or else the criterion that chooses it and the largest that it may be."""
    if order is not None and most is not None:
        raise InputError(f"give {name} to set it or max_{name} to have it chosen, not both")
    criterion = options.choice("criterion", criterion, ("aic", "aicc", "bic"))
    return optional_whole(name, order), criterion, optional_whole(f"max_{name}", most)


def frequency_grid(frequencies: Any) -> Floats:
    if frequencies is None:
        return np.arange(501) / 1000
    grid = numbers("frequencies", frequencies).copy()
    if np.abs(grid).max() > 0.5:
        raise InputError(
            f"frequencies are in cycles per step, at most 0.5, not {np.abs(grid).max():g}; "
            "divide radians by 2 pi, or take one over a period"
        )
    return grid


def future_labels(timeline: Timeline, h: Any, index: Any, calendar: Any) -> pd.Index:
    h = options.horizon(h)
    chosen = timeline.chosen(h, index, calendar)
    return timeline.following(h) if chosen is None else chosen
