"""Runs gretl's exact-likelihood ARIMA, timed inside its own process."""

import shutil
import statistics
import subprocess
import tempfile
from pathlib import Path

import pandas as pd

import finseries as fs

_SCRIPT = """
set echo off
set messages off
open "{data}" --quiet
setobs {period} {first} --special-time-series
loop {rounds}
    set stopwatch
    loop {repeats}
        arima {orders} ; y --nc --quiet
    endloop
    printf "result %.10f %.10f\\n", $lnl, $stopwatch / {repeats}
endloop
"""


def is_installed() -> bool:
    return shutil.which("gretlcli") is not None


def arima(model: fs.ARIMA, y: pd.Series, repeats: int) -> tuple[float, float]:
    """The log-likelihood of a model without a constant, and the median seconds for a fit."""
    *seasonal, period = model.seasonal_order or (1,)
    orders = " ; ".join(" ".join(map(str, part)) for part in (model.order, seasonal) if part)
    with tempfile.TemporaryDirectory() as folder:
        data, script = Path(folder, "y.csv"), Path(folder, "fit.inp")
        y.rename("y").to_csv(data, index=False)
        script.write_text(
            _SCRIPT.format(
                data=data,
                period=period,
                first="1" if period == 1 else "1:01",
                orders=orders,
                rounds=7,
                repeats=repeats,
            )
        )
        command = ["gretlcli", "--batch", str(script)]
        output = subprocess.run(
            command, capture_output=True, text=True, check=True, cwd=folder
        ).stdout
    results = [line.split()[1:] for line in output.splitlines() if line.startswith("result")]
    return float(results[0][0]), statistics.median(float(time) for _, time in results)
