"""A progress bar for long work, shown only where someone is watching."""

from __future__ import annotations

import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from typing import TypeAlias

from .._input import options

# The number of threads, zero for all, and what to tell of the share that is done.
Crew: TypeAlias = tuple[int, Callable[[float], None]]

_PATIENCE = 1.0
_REDRAW_EVERY = 0.2
_WIDTH = 30


def thread_count(threads: int | None) -> int:
    return options.optional(options.whole, "threads", threads, 1) or 0


def _is_watched() -> bool:
    stream = sys.stderr
    in_notebook = type(stream).__module__.startswith("ipykernel")
    return stream is not None and (in_notebook or getattr(stream, "isatty", bool)())


@contextlib.contextmanager
def crew(task: str, threads: int) -> Iterator[Crew]:
    started = time.monotonic()
    due, drawn = started + _PATIENCE, 0

    def report(share: float) -> None:
        nonlocal due, drawn
        now = time.monotonic()
        if now >= due and _is_watched():
            left = f", {(now - started) * (1 - share) / share:.0f} s left" if share else ""
            line = f"{task} [{'#' * int(_WIDTH * share):.<{_WIDTH}}] {share:.0%}{left}"
            print("\r" + line.ljust(drawn), end="", file=sys.stderr, flush=True)
            due, drawn = now + _REDRAW_EVERY, max(drawn, len(line))

    try:
        yield threads, report
    finally:
        if drawn:
            print("\r" + " " * drawn + "\r", end="", file=sys.stderr, flush=True)
