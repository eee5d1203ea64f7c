"""Time and memory as the series grows, and the cost of importing."""

import statistics
import tempfile
from pathlib import Path

import numpy as np

import finseries as fs
from harness import figures_of, print_table

MODELS = [
    fs.ARIMA((1, 0, 1), fixed={"mean": 0, "ar1": 0.7, "ma1": -0.3, "sigma2": 1}),
    fs.ARIMA((0, 1, 1), (0, 1, 1, 12), fixed={"ma1": -0.4, "sma1": -0.6, "sigma2": 1}),
    fs.GARCH(dist="t", fixed={"mean": 0, "omega": 0.02, "alpha1": 0.08, "beta1": 0.9, "nu": 7}),
]

# A process of its own, so that the peak is this fit's. Linux only.
_FIT = """
import sys, time, numpy as np
from finseries import *
y, model = np.load(sys.argv[1]), eval(sys.argv[2])
model.fit(y[:500]).forecast(10).to_frame()
before, start = kilobytes("VmRSS"), time.perf_counter()
model.fit(y).forecast(10).to_frame()
print(time.perf_counter() - start, 1024 * (kilobytes("VmHWM") - before))
"""
_IMPORT = """
import time, pandas
start = time.perf_counter()
import finseries
imported = time.perf_counter()
finseries.GARCH
print(imported - start, time.perf_counter() - imported)
"""


def run() -> None:
    sizes = [10**5, 10**6, 10**7]
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "y.npy")
        for truth in MODELS:
            name = repr(truth).split(", fixed")[0] + ")"
            rows.append([name])
            for n in sizes:
                np.save(path, truth.simulate(n, seed=0)[0].to_numpy())
                duration, memory = figures_of(_FIT, str(path), name)
                rows[-1].append(f"{1e9 * duration / n:.0f} ns, {memory / n:.0f} B")
    print_table(
        "A fit and a forecast, for each point", ["Model", *(f"n = {n:,}" for n in sizes)], rows
    )
    first, models = map(
        statistics.median, zip(*(figures_of(_IMPORT) for _ in range(7)), strict=True)
    )
    print(
        f"\nAfter pandas: import finseries {1e3 * first:.0f} ms, "
        f"then the first use of a model {1e3 * models:.0f} ms"
    )
