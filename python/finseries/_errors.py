"""Errors and warnings."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Iterable


class FinseriesError(Exception):
    """The base of every error that finseries raises."""


class InputError(FinseriesError, ValueError):
    """The data or an option cannot be used. The message says where, and what to do."""


class KeywordError(InputError, TypeError):
    """A keyword argument that does not exist, for which Python would raise a TypeError."""


class FileError(InputError, OSError):
    """A file that cannot be opened."""


class MissingFileError(FileError, FileNotFoundError):
    """A file that does not exist."""


class PlacedError(InputError):
    """From the core, about one value: its arguments are a message and the value's position."""

    def __str__(self) -> str:
        return self.at(f"position {self.args[1]}")

    def at(self, place: str) -> str:
        return str(self.args[0]).replace("{place}", place)


class FinseriesWarning(UserWarning):
    """The base of every warning that finseries gives."""


class ConvergenceWarning(FinseriesWarning):
    """An estimate does not meet the conditions for an optimum."""


# What other libraries call things, where spelling alone would not find our name.
_SYNONYMS = {
    "mean": ("mu", "const", "constant", "intercept", "drift"),
    "drift": ("mu", "const", "constant", "intercept", "mean", "trend"),
    "constant": ("trend", "intercept", "include_mean", "drift", "mean", "c"),
    "nu": ("df", "dof", "shape", "eta"),
    "normal": ("gaussian", "gauss", "norm"),
    "t": ("student", "studentt", "studentst", "student-t", "students-t", "std"),
    "skew": ("lambda",),
    "skewt": ("skewstudent", "sstd"),
    "period": ("m", "season_length", "seasonal_periods"),
    "dist": ("distribution",),
    "level": ("alpha", "confidence", "levels"),
    "h": ("horizon", "steps"),
    "paths": ("simulations", "nsim", "repetitions"),
    "seed": ("random_state", "rng"),
    "robust": ("sandwich", "qmle"),
    "simulate": ("simulation",),
    "auto": ("analytic",),
    "lags": ("nlags", "maxlag"),
}


def likely_meaning(given: object, known: list[str]) -> str | None:
    import difflib

    text = str(given).lower()
    likely = [name for name in known if text in _SYNONYMS.get(name, ())]
    return next(iter(likely or difflib.get_close_matches(text, known, n=1)), None)


def unknown(
    what: str, given: object, known: Iterable[str], kind: type[InputError] = InputError
) -> InputError:
    """The error for a name that is not among the known ones, with its likely meaning."""
    names = list(known)
    likely = likely_meaning(given, names)
    hint = "" if likely is None else f" Did you mean {likely!r}?"
    return kind(f"unknown {what} {given!r}.{hint} The choices are: {', '.join(names)}")


def warn(message: str, category: type[FinseriesWarning] = FinseriesWarning) -> None:
    """Warns at the caller's line, however deep inside the package this is."""
    package = os.path.dirname(__file__) + os.sep
    frame, depth = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(package):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, category, stacklevel=depth)
