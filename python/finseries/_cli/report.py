"""``finseries report``."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from .._errors import InputError
from .._extras import require
from .._report import report
from . import reading
from .messages import Exit, say
from .models import model_from
from .output import check_path


def run(arguments: Namespace) -> Exit:
    require("matplotlib", "plot", "a report")
    model = None if arguments.model is None else model_from(arguments.model)
    if arguments.returns and arguments.kind not in ("auto", "prices"):
        raise InputError(
            f"--returns makes returns from prices, and --kind says that the file has "
            f"{arguments.kind}; leave out one of them"
        )
    stem = "finseries" if arguments.file == "-" else Path(arguments.file).stem
    path = f"{stem}-report.html" if arguments.output is None else arguments.output
    if path == "-":
        raise InputError("a report goes to a file; give --output its name")
    check_path(path, arguments.file)
    values = reading.series(arguments)
    if not arguments.quiet:
        say(reading.described(values))
    kind = {"log": "prices", "simple": "returns"}.get(arguments.returns, arguments.kind)
    # The report takes log returns of prices itself, and shows the prices too.
    y = reading.modelled(values, "simple") if arguments.returns == "simple" else values
    levels = {} if arguments.level is None else {"level": arguments.level}
    print(
        report(
            y, path, kind=kind, model=model, h=arguments.horizon, title=arguments.title, **levels
        )
    )
    return Exit.DONE
