"""What is public keeps working. Running this file rewrites the snapshot, to which lines are only
ever added, or extended by options with defaults."""

import ast
import functools
import inspect
from pathlib import Path

import finseries as fs
from finseries._cli import arguments

SNAPSHOT = Path(__file__).with_name("public_names.txt")
PACKAGE = Path(fs.__file__).parent
# Each part imports only from those before it. Methods such as `plot` look ahead when called.
LAYERS = """
    __version__ _core _types _errors _extras _atomic _input _saving _files _returns datasets stats
    spectral trend kernel diagnostics _results _models theory estimators metrics _workflow plot
    _report _cli __main__ __init__
"""


def public(owner=fs, prefix="fs"):
    """Each public name with its object."""
    for name in sorted(owner.__all__):
        found = getattr(owner, name)
        yield f"{prefix}.{name}", found
        if inspect.ismodule(found):
            yield from public(found, f"{prefix}.{name}")
        elif inspect.isclass(found):
            ours = [base for base in found.__mro__ if base.__module__.startswith("finseries")]
            inherited = {key for base in ours[1:] if base.__name__[0] != "_" for key in dir(base)}
            members = {
                key for base in ours for key in [*vars(base), *inspect.get_annotations(base)]
            }
            members -= inherited | {own.name for own in parameters(found)}
            for key in sorted(key for key in members if key[0] != "_"):
                yield f"{prefix}.{name}.{key}", getattr(found, key, None)


def parameters(found):
    """None for a result, whose fields are not for callers to fill."""
    given = inspect.signature(found.__init__ if inspect.isclass(found) else found).parameters
    is_result = any(name[0] == "_" for name in given)
    kept = [own for name, own in given.items() if name != "self" and not is_result]
    return [own.replace(annotation=own.empty) for own in kept]


def line(name, found):
    if inspect.isclass(found) and issubclass(found, BaseException):
        return f"{name}({', '.join(base.__name__ for base in found.__bases__)})"
    return f"{name}{inspect.Signature(parameters(found))}" if callable(found) else name


def snapshot():
    return [line(*pair) for pair in public()] + sorted(flags())


def flags():
    for name, command in arguments._parsers()[1].items():
        for action in command._actions:
            yield " ".join(["finseries", name, *(action.option_strings or [action.dest])])


def test_signatures_are_those_of_the_snapshot():
    assert snapshot() == SNAPSHOT.read_text(encoding="utf-8").splitlines()


def test_everything_public_has_a_docstring():
    def needs_one(found):
        kinds = (property, functools.cached_property)
        return callable(found) or inspect.ismodule(found) or isinstance(found, kinds)

    assert [name for name, found in public() if needs_one(found) and not found.__doc__] == []


def test_imports_point_one_way():
    rank = {name: number for number, name in enumerate(LAYERS.split())}
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(PACKAGE).with_suffix("").parts
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.ImportFrom) and node.level == len(parts):
                targets = [node.module] if node.module else [alias.name for alias in node.names]
                assert all(rank[own.split(".")[0]] <= rank[parts[0]] for own in targets), path


if __name__ == "__main__":
    SNAPSHOT.write_text("\n".join(snapshot()) + "\n", encoding="utf-8")
