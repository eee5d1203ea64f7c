"""How often the tests of nonlinearity reject at 5%, for the tables in docs/diagnostics.md."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import signal

from finseries import diagnostics, estimators
from harness import print_table

PATHS = 2000
LENGTHS = (100, 500)
WARM_UP = 200

Shocks = Callable[[np.random.Generator, tuple[int, ...]], np.ndarray]
Process = Callable[[np.ndarray], np.ndarray]

SHOCKS: dict[str, Shocks] = {
    "normal": lambda random, shape: random.standard_normal(shape),
    "exponential": lambda random, shape: random.exponential(size=shape) - 1,
    "t(5)": lambda random, shape: random.standard_t(5, shape),
    "uniform": lambda random, shape: random.uniform(-1, 1, shape),
}


def linear(ar: tuple[float, ...] = (), ma: tuple[float, ...] = ()) -> Process:
    return partial(signal.lfilter, [1, *ma], [1, *(-c for c in ar)], axis=0)


def recursion(step: Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]) -> Process:
    """`step` gives a value from the last value, the last shock and the new shock."""

    def run(shocks: np.ndarray) -> np.ndarray:
        y = np.zeros_like(shocks)
        for t in range(1, len(y)):
            y[t] = step(y[t - 1], shocks[t - 1], shocks[t])
        return y

    return run


PROCESSES: dict[str, Process] = {
    "noise": linear(),
    "AR(1), 0.9": linear((0.9,)),
    "AR(2), 1.3 and -0.7": linear((1.3, -0.7)),
    "MA(1), 0.8": linear(ma=(0.8,)),
    "MA(1), 2": linear(ma=(2.0,)),
    "threshold": recursion(lambda y, _, e: np.where(y < 0, -0.5, 0.5) * y + e),
    "bilinear": recursion(lambda y, last, e: 0.4 * y + 0.4 * y * last + e),
    "quadratic MA": recursion(lambda _, last, e: 0.5 * last**2 + e),
    "ARCH(1)": recursion(lambda y, _, e: np.sqrt(1 + 0.5 * y**2) * e),
}
CASES = [
    *((name, shocks) for shocks in ("normal", "exponential") for name in list(PROCESSES)[:4]),
    ("MA(1), 2", "exponential"),
    ("noise", "t(5)"),
    *((name, "normal") for name in list(PROCESSES)[5:]),
]


def paths(process: str, shocks: str, n: int) -> np.ndarray:
    drawn = SHOCKS[shocks](np.random.default_rng(n), (n + WARM_UP, PATHS))
    return PROCESSES[process](drawn)[WARM_UP:].T


def order(y: np.ndarray) -> int:
    return max(1, len(estimators.ar_least_squares(y, max_order=8).process.ar))


def residuals(y: np.ndarray) -> np.ndarray:
    ar = estimators.ar_least_squares(y, order(y)).process.ar
    return np.convolve(y, [1, *(-c for c in ar)], "valid")


# Each takes a series and a seed. Fewer replications than the default have the same size.
TESTS = {
    "`reset`": lambda y, _: diagnostics.reset(y, order(y)),
    "`keenan`": lambda y, _: diagnostics.keenan(y, order(y)),
    "`tsay`": lambda y, _: diagnostics.tsay(y, order(y)),
    "`bds`": lambda y, seed: diagnostics.bds(residuals(y), replications=199, seed=seed),
    "linear": lambda y, seed: diagnostics.bispectral(y, replications=99, seed=seed),
    "Gaussian": lambda y, seed: diagnostics.bispectral(
        y, null="gaussian", replications=99, seed=seed
    ),
}


def percent(test: Callable[[np.ndarray, int], diagnostics.TestResult], series: np.ndarray) -> str:
    return f"{100 * np.mean([test(y, seed).pvalue <= 0.05 for seed, y in enumerate(series)]):.1f}"


def rates(process: str, shocks: str) -> list[str]:
    samples = [paths(process, shocks, n) for n in LENGTHS]
    return [" / ".join(percent(test, series) for series in samples) for test in TESTS.values()]


def run() -> None:
    title = f"Rejections of {PATHS:,} series, %, for lengths {LENGTHS}"
    print_table(title, ["Process", "Shocks", *TESTS], ([*case, *rates(*case)] for case in CASES))

    def normal_law(y: np.ndarray, _: int) -> diagnostics.TestResult:
        return diagnostics.bds(y, replications=0)

    lengths = (50, 100, 250, 500, 1000, 2500)
    rows = (
        [law, *(percent(normal_law, paths("noise", law, n)) for n in lengths)] for law in SHOCKS
    )
    print_table("BDS with the normal law, %", ["Noise", *map(str, lengths)], rows)
