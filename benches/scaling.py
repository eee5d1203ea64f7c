"""Time and memory as the series grows, and the cost of importing."""

import statistics
import tempfile
from pathlib import Path

import numpy as np

import finseries as fs
from harness import figures_of, milliseconds, print_table

MODELS = [
    fs.ARIMA((1, 0, 1), fixed={"mean": 0, "ar1": 0.7, "ma1": -0.3, "sigma2": 1}),
    fs.ARIMA((0, 1, 1), (0, 1, 1, 12), fixed={"ma1": -0.4, "sma1": -0.6, "sigma2": 1}),
    fs.GARCH(dist="t", fixed={"mean": 0, "omega": 0.02, "alpha1": 0.08, "beta1": 0.9, "nu": 7}),
]
ARMA, AIRLINE, RETURNS = MODELS
COUNTS = fs.INAR(1, fixed={"alpha1": 0.5, "rate": 2})
# Each family, a process to draw its data from, and its usual length.
FAMILIES = [
    (fs.ARIMA((1, 0, 1)), ARMA, 5000),
    (fs.ARIMA((0, 1, 1), (0, 1, 1, 12)), AIRLINE, 500),
    (fs.AutoARIMA(12), AIRLINE, 500),
    *((family(dist="t"), RETURNS, 5000) for family in (fs.GARCH, fs.GJR, fs.EGARCH, fs.APARCH)),
    (fs.FIGARCH(), RETURNS, 5000),
    (fs.AutoGARCH(), RETURNS, 2500),
    (fs.SETAR(2), ARMA, 5000),
    (fs.MarkovAR(1), RETURNS, 5000),
    (fs.Bilinear(), ARMA, 5000),
    (fs.KernelAR(), ARMA, 1000),
    (fs.KernelAR(2), ARMA, 500),
    (fs.ARFIMA(1, 0), ARMA, 2000),
    (fs.Structural("linear", 12), AIRLINE, 500),
    (fs.TransferFunction((1, 0, 1), (1, 0, 1)), ARMA, 1000),
    (fs.INAR(1), COUNTS, 1000),
]
LOOPED = [
    *(fs.ARIMA((1, 0, 1)), fs.GARCH(), fs.SETAR(1), fs.MarkovAR(0), fs.Bilinear(), fs.KernelAR()),
    *(fs.ARFIMA(), fs.Structural(), fs.TransferFunction((0, 0, 1)), fs.INAR(1)),
]

# A process of its own, so that the peak is this fit's. Linux only.
_FIT = """
import sys, time, warnings, numpy as np
from finseries import *
warnings.simplefilter("ignore")
y, model = np.load(sys.argv[1]), eval(sys.argv[2])
def work(y):
    x = np.cos(np.arange(len(y)) ** 2) if isinstance(model, TransferFunction) else None
    model.fit(y, x).forecast(10, exog=None if x is None else x[:10]).to_frame()
work(y[:100])
before, start = kilobytes("VmRSS"), time.process_time()
work(y)
print(time.process_time() - start, 1024 * (kilobytes("VmHWM") - before))
"""
_LOOP = """
import sys, warnings, numpy as np
from finseries import *
warnings.simplefilter("ignore")
y, model, count = np.load(sys.argv[1]), eval(sys.argv[2]), int(sys.argv[3])
x = np.cos(np.arange(30)) if isinstance(model, TransferFunction) else None
for turn in range(count + count // 10):
    if turn == count // 10:
        before = kilobytes("VmRSS")
    own = y[turn % 1000 :][:30]
    model.fit(own, x).forecast(1).mean
print(kilobytes("VmRSS") - before)
"""
_IMPORT = """
import time, pandas
start = time.perf_counter()
import finseries
imported = time.perf_counter()
finseries.GARCH
print(imported - start, time.perf_counter() - imported)
"""


def measured(code: str, truth: fs.Model, n: int, *arguments: object) -> list[float]:
    """The figures that `code` prints about a path of `truth`."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "y.npy")
        np.save(path, truth.simulate(n, seed=0)[0].to_numpy())
        return figures_of(code, str(path), *map(str, arguments))


def by_family() -> None:
    rows = []
    for model, truth, usual in FAMILIES:
        rows.append([repr(model), f"{usual:,}"])
        for n in (usual, 10 * usual):
            duration, memory = measured(_FIT, truth, n, repr(model))
            rows[-1] += [milliseconds(duration), f"{memory / 1e6:.1f}"]
    print_table(
        "A fit and a forecast, at the usual length and ten times it",
        ["Model", "n", "ms", "Peak MB", "ms at 10 n", "Peak MB at 10 n"],
        rows,
    )


def in_a_loop(count: int = 100_000) -> None:
    rows = (
        [repr(model), f"{measured(_LOOP, COUNTS, 1100, repr(model), count)[0]:.0f}"]
        for model in LOOPED
    )
    print_table(f"{count:,} fits and forecasts in a loop", ["Model", "Growth in kB"], rows)


def run() -> None:
    sizes = [10**5, 10**6, 10**7]
    rows = []
    for truth in MODELS:
        name = repr(truth).split(", fixed")[0] + ")"
        rows.append([name])
        for n in sizes:
            duration, memory = measured(_FIT, truth, n, name)
            rows[-1].append(f"{1e9 * duration / n:.0f} ns, {memory / n:.0f} B")
    print_table(
        "A fit and a forecast, for each point", ["Model", *(f"n = {n:,}" for n in sizes)], rows
    )
    by_family()
    in_a_loop()
    first, models = map(
        statistics.median, zip(*(figures_of(_IMPORT) for _ in range(7)), strict=True)
    )
    print(
        f"\nAfter pandas: import finseries {1e3 * first:.0f} ms, "
        f"then the first use of a model {1e3 * models:.0f} ms"
    )
