"""Timing and printing."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence


def seconds(*calls: Callable[[], object], budget: float = 1.5) -> list[float]:
    """The median time of each call. The calls take turns, so that all meet the same load."""
    rounds = 5
    times: list[list[float]] = [[] for _ in calls]
    for _ in range(rounds):
        for call, own in zip(calls, times, strict=True):
            if sum(own) > 4 * budget:
                continue
            deadline = time.perf_counter() + budget / rounds / len(calls)
            while True:
                start = time.perf_counter()
                call()
                own.append(time.perf_counter() - start)
                if start + own[-1] > deadline:
                    break
    return [statistics.median(own) for own in times]


_MEMORY = r"""
def kilobytes(name):
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith(name))
"""


def figures_of(code: str, *arguments: str) -> list[float]:
    """The numbers that `code` prints in a process of its own, where it may call `kilobytes`."""
    command = [sys.executable, "-c", _MEMORY + code, *arguments]
    return list(
        map(float, subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.split())
    )


def milliseconds(duration: float | None) -> str:
    if duration is None:
        return "not run"
    return f"{1e3 * duration:.3g}" if duration < 1 else f"{1e3 * duration:,.0f}"


def agree(what: str, holds: bool) -> None:
    if not holds:
        raise SystemExit(f"{what}: the answers disagree, so their times cannot be compared")


def print_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n")
    for row in [headings, ["---"] * len(headings), *rows]:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
