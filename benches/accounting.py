"""Where the time of the headline fits goes, and what the vector instructions gain."""

import os
import sys
from unittest import mock

import numpy as np

import finseries as fs
import inputs
from harness import agree, figures_of, milliseconds, print_table, seconds

SETS = ("avx512", "avx2", "baseline")
CASES = {
    "GARCH": (lambda: fs.GARCH(mean="zero"), inputs.percent_returns),
    "GJR, t": (lambda: fs.GJR(mean="zero", dist="t"), inputs.percent_returns),
    "EGARCH": (lambda: fs.EGARCH(mean="zero"), inputs.percent_returns),
    "returns, (2, 0, 2)": (lambda: fs.ARIMA((2, 0, 2), constant=False), inputs.percent_returns),
    "log prices, (1, 1, 1)": (lambda: fs.ARIMA((1, 1, 1)), inputs.log_prices),
    "airline model": (lambda: fs.ARIMA((0, 1, 1), (0, 1, 1, 12)), inputs.log_airline),
    "(2, 1, 1)(1, 1, 1, 12)": (lambda: fs.ARIMA((2, 1, 1), (1, 1, 1, 12)), inputs.log_airline),
    "CO2, period 52": (lambda: fs.ARIMA((1, 1, 1), (0, 1, 1, 52)), inputs.weekly_co2),
}


def measure(name: str) -> list[float]:
    """The seconds of the public call and of the core's part, the passes, and the log-likelihood."""
    build, y = CASES[name][0], CASES[name][1]()
    fit, core, values = build().fit(y), build()._native, y.to_numpy()
    times = seconds(lambda: build().fit(y).std_errors, lambda: core.fit(values, [], 0), budget=0.5)
    return [*times, fit._native.passes, fit.loglik]


def with_instructions(name: str) -> np.ndarray:
    """Every case in a process of its own, since the choice is made once."""
    code = "import accounting as a; [print(*a.measure(name)) for name in a.CASES]"
    with mock.patch.dict(os.environ, FINSERIES_SIMD=name, PYTHONPATH=os.pathsep.join(sys.path)):
        return np.reshape(figures_of(code), (len(CASES), -1))


def run() -> None:
    # They take turns, and the quickest turn counts, since the machine's speed varies.
    best = np.min([[with_instructions(name) for name in SETS] for _ in range(3)], axis=0)
    agree("instruction sets", np.ptp(best[:, :, 3], axis=0).max() < 1e-6)
    rows = []
    for name, ((total, core, passes, _), *others) in zip(CASES, best.swapaxes(0, 1), strict=True):
        parts = [f"{1e6 * (total - core):.0f}", int(passes), f"{1e6 * core / passes:.1f}"]
        gains = [f"{others[-1][0] / own:.1f}" for own in (total, others[0][0])]
        rows.append([name, milliseconds(total), *parts, *gains])
    headings = ["Fit", "ms", "Python, µs", "Passes", "µs a pass", "Widest set", "AVX2"]
    print_table("Accounting, and the speed-up over the baseline instructions", headings, rows)
