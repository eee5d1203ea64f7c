"""Checks of options."""

from __future__ import annotations

import functools
import inspect
import math
import numbers
import os
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from decimal import Decimal
from typing import Any, ParamSpec, TypeVar

import numpy as np

from .._core import LONGEST_HORIZON
from .._errors import InputError, KeywordError, unknown, warn

_P = ParamSpec("_P")
_R = TypeVar("_R")

METHODS = ("auto", "simulate", "bootstrap")
LAWS = ("normal", "t", "skewt", "ged")
SMOOTHERS = ("local_linear", "nadaraya_watson")
KERNELS = ("gaussian", "epanechnikov")
BANDWIDTH_RULES = ("cv", "plug_in", "normal_reference")

# Far above every limit of the core, and small enough to convert.
_HUGE = 2**62


def _shown(value: Any) -> str:
    if getattr(value, "ndim", 0) and len(value) > 10:
        return f"{len(value):,} values; a model takes its data in fit()"
    return repr(value)


def whole(name: str, value: Any, least: int = 0) -> int:
    if type(value) is not int and not isinstance(value, np.integer):
        raise InputError(f"{name} must be a whole number, not {_shown(value)}")
    if value < least:
        raise InputError(f"{name} must be at least {least}, not {value}")
    if value > _HUGE:
        raise InputError(f"{name} is {value}, far above the limit; use a smaller one")
    return int(value)


def within_limit(what: str, size: int, most: int) -> int:
    """For a size that labels are made for before the core sees it."""
    if size > most:
        raise InputError(f"{what} is {size}, above the limit of {most}; use a smaller one")
    return size


def horizon(value: Any) -> int:
    return within_limit("the horizon", whole("h", value, least=1), LONGEST_HORIZON)


def wholes(name: str, value: Any, parts: str) -> tuple[int, ...]:
    """A tuple with one whole number for each letter of `parts`."""
    listed = isinstance(value, (tuple, list)) or (isinstance(value, np.ndarray) and value.ndim)
    if not listed or len(value) != len(parts):
        raise InputError(f"{name} must be ({', '.join(parts)}), not {_shown(value)}")
    return tuple([whole(f"{part} in {name}", n) for part, n in zip(parts, value, strict=True)])


def number(name: str, value: Any) -> float:
    if isinstance(value, (numbers.Real, Decimal)) and not isinstance(value, bool):
        try:
            if math.isfinite(value):
                return float(value)
        except (OverflowError, ValueError):
            pass
    raise InputError(f"{name} must be a finite number, not {value!r}")


def text_of(name: Hashable) -> str:
    """The name of a column or a parameter, as the core can hold it."""
    text = str(name)
    try:
        text.encode()
    except UnicodeEncodeError:
        raise InputError(f"the name {text!r} is not valid Unicode; rename it") from None
    return text


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, (bool, np.bool_)):
        raise InputError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def choice(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise unknown(name, value, choices)
    return value


def choices(name: str, values: Any, known: Collection[str]) -> tuple[str, ...]:
    """One choice or several."""
    return tuple(dict.fromkeys(choice(name, value, known) for value in several(values)))


def optional(check: Callable[..., _R], name: str, value: Any, *more: Any) -> _R | None:
    return None if value is None else check(name, value, *more)


def probability(name: str, value: Any) -> float:
    share = number(name, value)
    if not 0 < share < 1:
        hint = f"; for {share:g}% write {share / 100:g}" if 1 < share < 100 else ""
        raise InputError(f"{name} must lie strictly between 0 and 1, not {share:g}{hint}")
    return share


def coverage(name: str, value: Any) -> float:
    """The `level` of an interval, where other libraries would take one minus it."""
    level = probability(name, value)
    if level <= 0.1:
        warn(f"level={level:g} asks for a {100 * level:g}% interval; did you mean {1 - level:g}?")
    return level


def coverages(name: str, value: Any) -> list[float]:
    return [coverage(name, each) for each in several(value)]


def probabilities(name: str, value: Any) -> list[float]:
    """One probability or several."""
    return [probability(name, each) for each in several(value)]


def is_several(value: Any) -> bool:
    return (
        isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0
    )


def several(value: Any) -> Any:
    """A collection as it is, and anything else as a list of one."""
    return value if is_several(value) else [value]


def percent(level: float) -> str:
    """A level as the names of columns show it."""
    return f"{100 * float(level):.10g}"


def tail_probability(level: Any) -> float:
    """The probability beyond a risk measure's confidence level."""
    confidence = probability("level", level)
    if confidence < 0.5:
        raise InputError(
            f"level is the confidence, not the tail probability: "
            f"for the worst {100 * confidence:g}% write {1 - confidence:g}"
        )
    return 1 - confidence


def seed(value: Any) -> int:
    """The given seed, or a fresh one for None."""
    if value is None:
        return int.from_bytes(os.urandom(8), "little")
    if (type(value) is int or isinstance(value, np.integer)) and 0 <= value < 2**64:
        return int(value)
    raise InputError(f"seed must be None or a whole number from 0 to 2**64 - 1, not {value!r}")


def held_values(fixed: Any) -> dict[str, float]:
    """`fixed=` from a mapping, or a Series such as `fit.params`."""
    if fixed is None:
        return {}
    if not isinstance(fixed, Mapping) and not hasattr(fixed, "items"):
        raise InputError(f"fixed must map parameter names to values, not {fixed!r}")
    return {text_of(name): number(f"fixed[{name!r}]", value) for name, value in fixed.items()}


def check_keywords(given: Iterable[str], known: Collection[str]) -> None:
    for name in given:
        if name not in known:
            raise unknown("option", name, known, KeywordError) from None


def public(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Makes a misspelt keyword an InputError that names the likely one."""

    @functools.wraps(function)
    def checked(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        try:
            return function(*args, **kwargs)
        except TypeError:
            known = inspect.signature(function).parameters
            check_keywords(kwargs, [name for name in known if name != "self"])
            raise

    return checked
