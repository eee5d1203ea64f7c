"""A model from text like its repr. The text is parsed, and never run."""

from __future__ import annotations

import ast
import inspect
import sys
from typing import Any

from .._errors import InputError, likely_meaning
from .._models.model import Model
from .._models.transfer import TransferFunction

_CONSTANTS = {"true": True, "false": False, "none": None}
_BRACKETED = {"ARIMA": (1, 1, 1), "Bilinear": (1, 0, 1, 1)}
_EXAMPLE = "write a name such as garch, or a call such as \"GJR(1, 1, dist='t')\""


def kinds() -> dict[str, type[Model]]:
    """Every public model, by its name in lower case."""
    package = sys.modules["finseries"]
    # Only classes are looked up, so that no optional module is loaded.
    public = {name: getattr(package, name) for name in package.__all__ if name[0].isupper()}
    return {
        name.lower(): kind
        for name, kind in public.items()
        if isinstance(kind, type) and issubclass(kind, Model) and kind is not Model
    }


def model_from(text: str, option: str = "--model") -> Model:
    try:
        try:
            tree = ast.parse(text.strip(), mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise InputError(_EXAMPLE) from None
        return _model(tree if isinstance(tree, ast.Call) else ast.Call(tree, [], []))
    except InputError as error:
        raise InputError(f"{option} {text[:200]!r}: {error}") from None


def _kind(node: ast.expr) -> type[Model]:
    match node:
        case ast.Name(name) | ast.Attribute(ast.Name("fs" | "finseries"), name):
            known = kinds()
        case _:
            raise InputError(_EXAMPLE)
    if (kind := known.get(name.lower().replace("_", ""))) is not None:
        return kind
    likely = likely_meaning(name, list(known))
    hint = "" if likely is None else f" Did you mean {known[likely].__name__}?"
    choices = ", ".join(each.__name__ for each in known.values() if each is not TransferFunction)
    raise InputError(f"unknown model {name!r}.{hint} The choices are: {choices}")


def _model(call: ast.Call) -> Model:
    kind = _kind(call.func)
    if kind is TransferFunction:
        raise InputError("it needs inputs, which the command line does not take; fit it in Python")
    keywords = {keyword.arg or "": _value(keyword.value) for keyword in call.keywords}
    if "" in keywords or len(keywords) < len(call.keywords):
        raise InputError("give each option once, by its name")
    arguments = list(map(_value, call.args))
    try:
        return kind(*arguments, **keywords)
    except InputError:
        raise
    except TypeError as error:
        fault = str(error).partition("() ")[2] if "missing" in str(error) else "wrong arguments"
        raise InputError(f"{fault}; the form is {_form(kind)}{_advice(kind)}") from None


def _advice(kind: type[Model]) -> str:
    name = kind.__name__
    if name in _BRACKETED:
        return (
            f', and several orders go in brackets of their own, as in "{name}({_BRACKETED[name]})"'
        )
    return f', as in "{name}(1)"' if "order" in inspect.signature(kind.__init__).parameters else ""


def _form(kind: type[Model]) -> str:
    own = list(inspect.signature(kind.__init__).parameters.values())[1:]
    bare = inspect.Signature([each.replace(annotation=each.empty) for each in own])
    return f"{kind.__name__}{bare}"


def _value(node: ast.expr | None) -> Any:
    match node:
        case ast.Constant(bool() | int() | float() | str() | None as value):
            return value
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, ast.Constant(int() | float() as size)):
            return -size if isinstance(sign, ast.USub) else size
        case ast.Name(word):
            # A shell removes quotes so readily that a bare word is taken as text.
            return _CONSTANTS.get(word.lower(), word)
        case ast.Tuple(items):
            return tuple(map(_value, items))
        case ast.List(items):
            return list(map(_value, items))
        case ast.Dict(keys, items):
            return {str(_value(key)): _value(item) for key, item in zip(keys, items, strict=True)}
        case ast.Call():
            return _model(node)
    raise InputError("an argument must be a number, text, a list or another model, as written out")
