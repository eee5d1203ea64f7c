"""Panels and backtests, beside loops over the peers."""

import multiprocessing
import time

import numpy as np
import pandas as pd
import scivol
from arch import arch_model
from scipy import stats

import finseries as fs
import inputs
from harness import agree, figures_of, print_table, seconds

TRUTH = fs.GARCH(
    mean="zero", dist="t", fixed={"omega": 0.02, "alpha1": 0.08, "beta1": 0.9, "nu": 7}
)

# A process of its own, so that the peak is this job's. Linux only.
_PANEL = """
import sys, time, numpy as np, pandas as pd, finseries as fs
count, model = int(sys.argv[1]), eval("fs." + sys.argv[2])
fs.fit_many(model, pd.DataFrame(np.random.default_rng(1).standard_normal((100, 4)))).forecast(1)
before = kilobytes("VmRSS")
frame = pd.DataFrame(np.random.default_rng(0).standard_normal((100, count)), copy=False)
start = time.perf_counter()
fs.fit_many(model, frame).forecast(1)
print(time.perf_counter() - start, 1024 * (kilobytes("VmHWM") - before) / (800 * count))
"""


def scivol_risk(y: np.ndarray) -> float:
    fit = (scivol.GARCH(1, 1) + scivol.StudentT()).fit(y)
    omega, alpha, beta, nu = fit.params
    variance = omega + alpha * y[-1] ** 2 + beta * fit.sigma2[-1]
    return float(np.sqrt(variance * (1 - 2 / nu)) * stats.t.ppf(0.99, nu))


def panel() -> None:
    scivol.settings.show_progress = False
    frame = TRUTH.simulate(2500, paths=5000, seed=0).set_axis(
        pd.bdate_range("2010-01-01", periods=2500)
    )

    def ours(threads: int) -> pd.DataFrame:
        model = fs.GARCH(mean="zero", dist="t")
        return fs.forecast_many(model, frame, 1, None, value_at_risk=0.99, threads=threads)

    one, two = seconds(lambda: ours(1), lambda: ours(2), budget=5)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        start = time.perf_counter()
        risks = pool.map(scivol_risk, list(np.ascontiguousarray(frame.to_numpy().T)), chunksize=50)
        peer = time.perf_counter() - start
    agree("VaR", np.median(np.abs(ours(2)["value_at_risk_99"] / risks - 1)) < 0.01)
    headings = ["One thread", "Two threads", "Their ratio", "scivol in two processes", "Speed-up"]
    row = [f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}", f"{peer:.1f}", f"{peer / two:.1f}"]
    print_table("5,000 series of 2,500 returns, GARCH-t fit and VaR, s", headings, [row])


def backtest() -> None:
    y, origins = inputs.percent_returns(), 2500
    first = len(y) - origins

    def ours(threads: int) -> pd.DataFrame:
        return fs.backtest(
            fs.GARCH(presample="backcast"), y, start=first, threads=threads
        ).forecasts

    one, two = seconds(lambda: ours(1), lambda: ours(2), budget=3)
    start = time.perf_counter()
    fits = (arch_model(y.to_numpy()[:known]).fit(disp="off") for known in range(first, len(y)))
    variances = [fit.forecast(horizon=1).variance.iloc[-1, 0] for fit in fits]
    peer = time.perf_counter() - start
    agree("backtest", np.allclose(ours(2)["std"] ** 2, variances, rtol=0.01))
    row = [f"{one:.3f}", f"{two:.3f}", f"{peer:.1f}", f"{peer / one:.0f}", f"{peer / two:.0f}"]
    headings = ["One thread", "Two threads", "arch", "Speed-up on one", "On two"]
    print_table("Daily-refit GARCH backtest over 2,500 origins, s", headings, [row])


def many_short_series() -> None:
    counts, rows = (10_000, 100_000), []
    for model in ("ARIMA((1, 0, 0))", "ARCH(1)"):
        rows.append([model])
        for count in counts:
            duration, memory = figures_of(_PANEL, str(count), model)
            rows[-1].append(f"{1e6 * duration / count:.0f} µs, {memory:.2f}")
    title = "fit_many and a forecast, 100 points a series: time for each, peak memory / input"
    print_table(title, ["Model", *(f"{count:,} series" for count in counts)], rows)


def run() -> None:
    panel()
    backtest()
    many_short_series()
