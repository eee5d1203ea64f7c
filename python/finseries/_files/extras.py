"""Packages that only some files need."""

from __future__ import annotations

import importlib

from .._errors import InputError


def require(package: str, extra: str, task: str) -> None:
    try:
        importlib.import_module(package)
    except ImportError as error:
        raise InputError(
            f"{task} needs {package} ({error}); run `pip install {package}`, or "
            f'`pip install ".[{extra}]"` in a clone of finseries'
        ) from None
