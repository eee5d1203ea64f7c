"""The options of each command, and their help."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from .. import __version__
from .._errors import likely_meaning
from .messages import Exit

FORMATS = ("csv", "json", "parquet")
_RETURNS = ("log", "simple")
_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " "}

_EXITS = """
exit codes:
  0  done
  1  the system failed, for example with a full disk
  2  the file or an option cannot be used; nothing is written
  3  some series of a panel failed; the others are written
"""
_FORECAST_EXAMPLES = """examples:
  finseries forecast sales.xlsx --horizon 12 --level 0.8 0.95
  finseries forecast prices.csv --returns --model "GJR(1, 1, dist='t')" \\
      --cumulative --value-at-risk 0.99
  finseries forecast wide.csv --panel --returns --model garch -o risk.parquet
  finseries forecast long.csv --id ticker --time date --column close --returns
"""
_REPORT_EXAMPLES = """examples:
  finseries report prices.csv
  finseries report sales.xlsx --kind levels --horizon 12 -o sales.html
"""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **keywords: Any) -> None:
        # An abbreviation in someone's script would break when a new option begins alike.
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(allow_abbrev=False, formatter_class=formatter, **keywords)

    def error(self, message: str) -> NoReturn:
        self.exit(Exit.BAD_INPUT, f"finseries: error: {message}\nSee `{self.prog} --help`.\n")

    def refuse(self, word: str) -> NoReturn:
        flag = word.partition("=")[0]
        known = [name for name in self._option_string_actions if name[1] == "-"]
        likely = likely_meaning(flag, known) if flag.startswith("--") else None
        hint = f"; did you mean {likely}?" if likely else ""
        quotes = "; give one file, and put a value with spaces in quotes"
        self.error(
            f"unknown option {flag}{hint}" if word[:1] == "-" else f"unexpected {word!r}{quotes}"
        )


def _parsers() -> tuple[_Parser, dict[str, Any]]:
    """The program's, and each command's by name."""
    parser = _Parser(
        prog="finseries",
        description="Forecasts and reports from a CSV, TSV, Excel or Parquet file.",
        epilog="`finseries COMMAND --help` lists the options of each.\n" + _EXITS,
    )
    parser.add_argument("--version", action="version", version=f"finseries {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    _forecast(commands)
    _report(commands)
    return parser, commands.choices


def parsed(argv: Sequence[str]) -> argparse.Namespace:
    parser, commands = _parsers()
    if not argv:
        parser.print_help(sys.stderr)
        parser.exit(Exit.BAD_INPUT)
    # Otherwise a bare --returns would take the name of the file for its value.
    words = [
        "--returns=log" if word == "--returns" and after not in _RETURNS else word
        for word, after in zip(argv, [*argv[1:], ""], strict=True)
    ]
    arguments, rest = parser.parse_known_args(words)
    if rest:
        commands[arguments.command].refuse(rest[0])
    return arguments


def _command(commands: Any, name: str, summary: str, description: str, examples: str) -> Any:
    command = commands.add_parser(
        name,
        prog=f"finseries {name}",
        usage="%(prog)s FILE [options]",
        help=summary,
        description=description,
        epilog=examples + _EXITS,
    )
    command.add_argument(
        "file", metavar="FILE", help="a CSV, TSV, Excel or Parquet file, or - for standard input"
    )
    return command


def _forecast(commands: Any) -> None:
    command = _command(
        commands,
        "forecast",
        "forecast one series or a panel",
        "Fits a model and writes a row for each step ahead, with the mean, the standard\n"
        "deviation and intervals. Results go to standard output, messages to standard error.",
        _FORECAST_EXAMPLES,
    )
    add = _data(command, "the column of values; repeat it to forecast several")
    add("--panel", action="store_true", help="forecast every series of a wide file")
    add("--id", metavar="NAME", help="the column that names the series in a long file")
    add = _model(command, "AutoARIMA; with --returns, the best GARCH or GJR", "10")
    add("--value-at-risk", "--var", **_levels("add the value at risk, such as 0.99"))
    add("--expected-shortfall", "--es", **_levels("add the expected shortfall, such as 0.975"))
    add("--cumulative", action="store_true", help="forecast the running sum, as for a 10-day VaR")
    add(
        "--method",
        choices=("auto", "simulate", "bootstrap"),
        default="auto",
        metavar="NAME",
        help="auto (default), simulate, or bootstrap to resample the residuals",
    )
    add("--paths", type=int, default=10_000, metavar="N", help="simulated paths (default: 10000)")
    add("--seed", type=int, default=0, metavar="N", help="the seed of simulations (default: 0)")
    add("--fallback", metavar="MODEL", help="a panel's model wherever the first one fails")
    add("--threads", type=int, metavar="N", help="a panel's threads (default: all processors)")
    add = _output(command, "a .csv, .json or .parquet file (default: standard output)")
    add("--format", choices=FORMATS, type=str.lower, help="default: by --output's ending, or csv")
    _reading(command)


def _report(commands: Any) -> None:
    command = _command(
        commands,
        "report",
        "write a one-page HTML report on a series",
        "Identifies, fits, checks and forecasts a model, and writes one self-contained HTML\n"
        "page. Its path goes to standard output. It needs matplotlib.",
        _REPORT_EXAMPLES,
    )
    _data(command, "the column of values")(
        "--kind",
        choices=("auto", "prices", "returns", "levels"),
        default="auto",
        metavar="KIND",
        help="what the values are: prices, returns, levels or auto (default)",
    )
    _model(command, "chosen from the data", "10, or one season", "0.8 0.95")
    add = _output(command, "the page (default: NAME-report.html in the current folder)")
    add("--title", help="the heading of the page")
    _reading(command)


def _data(command: Any, column: str) -> Any:
    add = command.add_argument_group("data").add_argument
    add(
        "-c",
        "--column",
        "--value",
        action="append",
        default=[],
        metavar="NAME",
        help=f"{column} (default: the adjusted close, the close, or the only one)",
    )
    add("--time", metavar="NAME", help="the column of dates (default: the one that has them)")
    add(
        "--returns",
        nargs="?",
        choices=_RETURNS,
        help="the values are prices: model their log (default) or simple returns",
    )
    return add


def _model(command: Any, model: str, horizon: str, levels: str = "0.95") -> Any:
    add = command.add_argument_group("model and forecast").add_argument
    add(
        "-m",
        "--model",
        help='a name such as garch, or a call as in Python, such as "ARIMA((1, 1, 1))" '
        f"(default: {model})",
    )
    add("-H", "--horizon", type=_steps, metavar="N", help=f"steps ahead (default: {horizon})")
    add("--level", "--levels", **_levels(f"the levels of the intervals (default: {levels})"))
    return add


def _output(command: Any, output: str) -> Any:
    add = command.add_argument_group("output").add_argument
    add("-o", "--output", metavar="PATH", help=f"{output}; it is replaced only once complete")
    add("-q", "--quiet", action="store_true", help="say only warnings and errors")
    return add


def _reading(command: Any) -> None:
    group = command.add_argument_group("reading", "Needed only where an error asks for one.")
    add, order = group.add_argument, group.add_mutually_exclusive_group().add_argument
    order("--dayfirst", action="store_const", const=True, help="01/02/2024 is in February")
    order(
        "--monthfirst",
        dest="dayfirst",
        action="store_const",
        const=False,
        help="01/02/2024 is in January",
    )
    add("--date-format", metavar="PATTERN", help="any other form of date, such as %%Y.%%m")
    add(
        "--no-time",
        dest="time",
        action="store_const",
        const=False,
        help="keep the rows in order, without dates",
    )
    add("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    add("--thousands", metavar="MARK", help="the mark between thousands")
    add("--missing", action="append", metavar="TEXT", help="a further mark of a missing value")
    add(
        "--separator",
        type=_separator,
        metavar="MARK",
        help="between cells: a character, tab or space",
    )
    add("--encoding", metavar="NAME", help="a code page, such as cp1251")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--skiprows", type=int, default=0, metavar="N", help="rows to leave out at the top")
    add("--skipfooter", type=int, default=0, metavar="N", help="rows to leave out at the bottom")


def _separator(text: str) -> str:
    return _SEPARATORS.get(text.lower(), text)


def _steps(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number from 1, not {text!r}")
    return int(text)


class _Levels(argparse.Action):
    def __call__(self, parser: Any, namespace: Any, values: Any, flag: str | None = None) -> None:
        levels = list(getattr(namespace, self.dest) or [])
        for word in " ".join(values).replace(",", " ").split():
            try:
                levels.append(float(word[:-1] + "e-2" if word.endswith("%") else word))
            except ValueError:
                parser.error(f"{flag} takes levels such as 0.95, not {word!r}; put FILE before it")
        setattr(namespace, self.dest, levels or None)


def _levels(text: str) -> dict[str, Any]:
    return {"action": _Levels, "nargs": "+", "metavar": "P", "help": text}
