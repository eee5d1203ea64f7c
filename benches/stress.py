"""Every model that applies, on all of M3 and on rolling windows of real returns.

The data folder is that of `windows`.
"""

import re
import time
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

import finseries as fs
import windows
from harness import milliseconds, print_table
from selection import collection

STEPS, PATHS = 6, 500


@dataclass(frozen=True)
class Job:
    model: fs.Model
    y: np.ndarray
    exog: np.ndarray | None = None


@dataclass
class Tally:
    statuses: Counter = field(default_factory=Counter)
    reasons: Counter = field(default_factory=Counter)
    slowest: float = 0.0
    explained: int = 0
    unexplained: int = 0

    def add(self, job: Job) -> None:
        start = time.process_time()
        try:
            fit = job.model.fit(job.y, job.exog)
            self.slowest = max(self.slowest, time.process_time() - start)
            future = None if job.exog is None else np.full(STEPS, job.exog[-1])
            with warnings.catch_warnings(record=True) as stated:
                warnings.simplefilter("always")
                frame = fit.forecast(STEPS, exog=future, paths=PATHS).to_frame()
        except fs.FinseriesError as error:
            self.statuses["failed"] += 1
            self.reasons[re.sub(r"-?\d[\d.e+-]*", "N", str(error))] += 1
            return
        self.statuses[fit.status] += 1
        if not np.isfinite(frame.to_numpy()).all():
            self.explained += bool(stated)
            self.unexplained += not stated


def of_levels(y: np.ndarray, period: int) -> Iterator[tuple[str, Job]]:
    """Stationary models get the growth rates, and INAR the level in hundreds."""
    season = period if period > 1 else None
    growth = np.diff(np.log(y))
    airline = fs.ARIMA((0, 1, 1), (0, 1, 1, period) if season else None)
    yield "Naive(period)", Job(fs.Naive(period), y)
    yield "ARIMA, airline", Job(airline, y)
    yield "AutoARIMA(period)", Job(fs.AutoARIMA(period), y)
    for trend in ("level", "linear"):
        yield f"Structural({trend!r}, period)", Job(fs.Structural(trend, season), y)
    step = (np.arange(len(y)) >= len(y) // 2).astype(float)
    jobs = [
        Job(fs.TransferFunction((1, 0, 0), (0, 1, 1)), y, step),
        *(Job(model, y) for model in (fs.ARIMA((2, 1, 2)), *NONLINEAR)),
        *(Job(model, np.round(y / 100)) for model in COUNTS),
    ]
    yield from ((repr(job.model), job) for job in jobs)
    for model in (*NONLINEAR, *LONG_MEMORY, *VOLATILITY):
        yield f"{model!r}, growth", Job(model, growth)


def of_returns(y: np.ndarray) -> Iterator[tuple[str, Job]]:
    """Models of a level get the sizes of the returns, and INAR those in half deviations."""
    size = np.abs(y)
    linear = (fs.ARIMA((1, 0, 1)), fs.AutoARIMA(), fs.ARFIMA())
    for model in (*linear, *NONLINEAR, *VOLATILITY, fs.AutoGARCH()):
        yield repr(model), Job(model, y)
    jobs = [
        *(
            Job(model, size)
            for model in (*LONG_MEMORY, fs.Structural(), fs.Structural("linear", 5))
        ),
        Job(fs.TransferFunction((1, 0, 1), (1, 0, 1)), size, y),
        *(Job(model, np.round(2 * size / y.std())) for model in COUNTS),
    ]
    yield from ((f"{job.model!r}, sizes", job) for job in jobs)


NONLINEAR = [
    fs.SETAR(1),
    fs.SETAR(2, regimes=3),
    fs.MarkovAR(1),
    fs.MarkovAR(1, regimes=3, common="ar"),
    fs.Bilinear(),
    fs.Bilinear((1, 1, 1, 1)),
    fs.KernelAR(),
    fs.KernelAR(2, form="additive", bandwidth="plug_in"),
]
LONG_MEMORY = [fs.ARFIMA(), fs.ARFIMA(1, 1)]
COUNTS = [fs.INAR(1), fs.INAR(2, arrivals="negative_binomial")]
VOLATILITY = [
    fs.ARCH(),
    fs.GARCH(),
    fs.IGARCH(),
    fs.GJR(dist="t"),
    fs.EGARCH(),
    fs.APARCH(),
    fs.FIGARCH(),
]


def report(title: str, jobs: Iterable[tuple[str, Job]]) -> None:
    tallies: dict[str, Tally] = {}
    for name, job in jobs:
        tallies.setdefault(name, Tally()).add(job)
    statuses = ("converged", "boundary", "degenerate", "not_converged", "failed")
    print_table(
        title,
        [
            "Model",
            *(status.replace("_", " ").capitalize() for status in statuses),
            "Slowest, ms",
            "Not finite, with a warning",
            "Without",
        ],
        [
            [
                name,
                *(own.statuses[status] for status in statuses),
                milliseconds(own.slowest),
                own.explained,
                own.unexplained,
            ]
            for name, own in tallies.items()
        ],
    )
    rows = [[name, n, reason] for name, own in tallies.items() for reason, n in own.reasons.items()]
    print_table("Failures", ["Model", "Series", "Reason"], rows)


def run(folder: Path) -> None:
    cases = collection("M3")
    report(
        f"The {len(cases):,} series of M3",
        (job for case in cases for job in of_levels(np.asarray(case.x, float), case.period)),
    )
    spans = windows.cut(folder)
    report(
        f"{len(spans)} windows of returns",
        (job for span in spans for job in of_returns(span.to_numpy())),
    )
