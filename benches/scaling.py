"""Time and memory as the series grows, and the cost of importing."""

import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import finseries as fs
from harness import print_table

MODELS = [
    fs.ARIMA((1, 0, 1), fixed={"mean": 0, "ar1": 0.7, "ma1": -0.3, "sigma2": 1}),
    fs.ARIMA((0, 1, 1), (0, 1, 1, 12), fixed={"ma1": -0.4, "sma1": -0.6, "sigma2": 1}),
    fs.GARCH(dist="t", fixed={"mean": 0, "omega": 0.02, "alpha1": 0.08, "beta1": 0.9, "nu": 7}),
]

# A process of its own, so that the peak is this fit's. Linux only.
_FIT = """
import re, sys, time, numpy as np
from finseries import *
def kilobytes(name):
    return int(re.search(name + r":\\s*(\\d+)", open("/proc/self/status").read())[1])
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
print(time.perf_counter() - start)
"""


def _figures(code: str, *arguments: str) -> list[float]:
    done = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, check=True)
    return list(map(float, done.stdout.split()))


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
                duration, memory = _figures(_FIT, str(path), name)
                rows[-1].append(f"{1e9 * duration / n:.0f} ns, {memory / n:.0f} B")
    print_table(
        "A fit and a forecast, for each point", ["Model", *(f"n = {n:,}" for n in sizes)], rows
    )
    extra = statistics.median(_figures(_IMPORT)[0] for _ in range(7))
    print(f"\nimport finseries after pandas: {1e3 * extra:.0f} ms")
