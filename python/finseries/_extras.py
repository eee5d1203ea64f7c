"""Packages that only some features need."""

from __future__ import annotations

import importlib

from ._errors import InputError


class MissingExtraError(InputError, ImportError):
    """An optional package is not installed."""


def require(package: str, extra: str, task: str) -> None:
    try:
        importlib.import_module(package)
    except ImportError as error:
        raise MissingExtraError(
            f"{task} needs {package} ({error}); run `pip install {package}`, or "
            f'`pip install ".[{extra}]"` in a clone of finseries'
        ) from None
