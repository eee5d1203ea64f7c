"""What a command says on standard error, and how it ends."""

from __future__ import annotations

import enum
import re
import sys


class Exit(enum.IntEnum):
    DONE = 0
    FAILED = 1
    BAD_INPUT = 2
    SOME_SERIES_FAILED = 3
    INTERRUPTED = 130
    PIPE_CLOSED = 141


_PHRASES = {
    "dayfirst=True": "--dayfirst",
    "dayfirst=False": "--monthfirst",
    "time=False": "--no-time",
    'method="bootstrap"': "--method bootstrap",
    'method="auto"': "--method auto",
}
_KEYWORD = re.compile(
    r"(?<![\w'(])(column|time|date_format|decimal|thousands|missing|separator|encoding|sheet|"
    r"skiprows|skipfooter|kind)=(?=(['\"\w])?)"
)
_LOG_RETURNS = re.compile(r"(fs\.|finseries\.)?log_returns(\(\w*\))?")


def say(message: str) -> None:
    # Names from a file must not steer the terminal.
    shown = re.sub(r"[\0-\t\v-\x1f\x7f-\x9f]", lambda found: repr(found[0])[1:-1], message)
    print(f"finseries: {shown}", file=sys.stderr)


def with_flags(message: object) -> str:
    """The library's message, naming this command's options in place of keywords."""
    text = _LOG_RETURNS.sub("--returns", str(message))
    for phrase, flag in _PHRASES.items():
        text = text.replace(phrase, flag)
    return _KEYWORD.sub(_flag, text)


def _flag(found: re.Match[str]) -> str:
    # A value such as -99 would pass for an option if it stood alone.
    gap = "=" if found.string[found.end() :].startswith("'-") else " " if found[2] else ""
    return f"--{found[1].replace('_', '-')}{gap}"
