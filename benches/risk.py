"""Simulated paths beside arch, and the cost of a daily update."""

import numpy as np
import pandas as pd
from arch import arch_model

import finseries as fs
import inputs
from harness import agree, milliseconds, print_table, seconds

PATHS = 100_000


def simulation(dist: str) -> list[str]:
    y = inputs.percent_returns()
    fit = fs.GARCH(dist=dist, presample="backcast").fit(y)
    peer = arch_model(y, dist=dist).fix(fit.params.to_numpy())

    def ours() -> np.ndarray:
        return fit.simulate(10, paths=PATHS, seed=0).to_numpy().T

    def arch() -> np.ndarray:
        return peer.forecast(horizon=10, method="simulation", simulations=PATHS).simulations.values[
            -1
        ]

    agree("paths", np.allclose(ours().std(axis=0), arch().std(axis=0), rtol=0.03))
    own, other = seconds(ours, arch)
    return [dist, milliseconds(own), milliseconds(other), f"{other / own:.1f}"]


def run() -> None:
    rows = [simulation("normal"), simulation("t")]
    print_table(
        f"{PATHS:,} ten-day GARCH paths, ms", ["Law", "finseries", "arch", "Speed-up"], rows
    )
    y, model = inputs.percent_returns(), fs.GARCH(dist="t")
    dated, bare = model.fit(y.iloc[:-1]), model.fit(y.to_numpy()[:-1])
    cases = [
        ("dates", "a Series", dated, y.iloc[-1:]),
        ("dates", "a number", dated, y.iloc[-1]),
        ("positions", "an array", bare, y.to_numpy()[-1:]),
    ]

    def daily(fit: fs.Fit, new: object) -> pd.Series:
        return fit.update(new).forecast(1).value_at_risk()

    rows = [
        [*case[:2], f"{1e6 * seconds(lambda case=case: daily(*case[2:]))[0]:.0f}"] for case in cases
    ]
    print_table("One update and a one-day VaR, GARCH-t", ["Labels", "New value", "µs"], rows)
