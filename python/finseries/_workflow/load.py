"""Opens what `save` wrote."""

from __future__ import annotations

from typing import Any

from .._atomic import Target
from .._errors import InputError
from .._input import options
from .._models.model import Model
from .._saving.container import Reader

# What a header that passed the checksum, but was not written by `save`, can run into.
_FORGED = (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError)


@options.public
def load(path: Target) -> Any:
    """Opens a saved fit or panel fit. Nothing in the file is run as code.

    Parameters
    ----------
    path : path or binary file

    Returns
    -------
    Fit or PanelFit
    """
    reader = Reader(path)
    try:
        content = reader.content()
        model = Model._from_description(content["model"])
        if content["kind"] == "fit":
            return model._fit_type._read(model, content, reader)
        from .panel import PanelFit

        return PanelFit._read(model, content, reader)
    except _FORGED as error:
        raise InputError(f"the file's contents are not those of a saved fit ({error})") from None


# Pickles name this function, so they must find it whatever becomes of this module.
load.__module__ = "finseries"
