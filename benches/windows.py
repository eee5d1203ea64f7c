"""Convergence and nesting of the volatility models on rolling windows of real returns.

The data folder holds `returns.json`, a mapping from names to lists of returns.
"""

import json
from pathlib import Path

import numpy as np
import pandas as pd

import finseries as fs
from harness import print_table

LENGTHS = (250, 500, 1000, 2500)
STRIDE = 250
MODELS = [
    *(
        family(dist=dist)
        for family in (fs.GARCH, fs.GJR, fs.EGARCH)
        for dist in ("normal", "t", "skewt", "ged")
    ),
    *(
        family(dist=dist)
        for family in (fs.IGARCH, fs.APARCH, fs.FIGARCH)
        for dist in ("normal", "t")
    ),
    fs.ARCH(1),
    fs.GARCH(2, 1),
    fs.GARCH(1, 2),
    fs.GARCH(in_mean="std"),
    fs.GARCH(mean=fs.ARIMA((1, 0, 1))),
]
# Each larger model, and one that it nests.
NESTS = [
    (fs.GARCH(), fs.ARCH(1)),
    (fs.GARCH(), fs.IGARCH()),
    (fs.GJR(), fs.GARCH()),
    (fs.GJR(dist="t"), fs.GARCH(dist="t")),
    (fs.APARCH(), fs.GJR()),
    (fs.APARCH(dist="t"), fs.GJR(dist="t")),
    *((model, fs.GARCH()) for model in MODELS[-4:]),
    *((family(dist=dist), family()) for family in (fs.GARCH, fs.GJR) for dist in ("t", "ged")),
    *((family(dist="skewt"), family(dist="t")) for family in (fs.GARCH, fs.GJR)),
]


def cut(folder: Path) -> list[pd.Series]:
    returns = json.loads((folder / "returns.json").read_text())
    return [
        pd.Series(own[start : start + n])
        for own in returns.values()
        for n in LENGTHS
        for start in range(0, len(own) - n + 1, STRIDE)
    ]


def run(folder: Path) -> None:
    windows = cut(folder)
    frame = pd.concat(windows, axis=1)
    logliks, rows = {}, []
    for model in MODELS:
        panel = fs.fit_many(model, frame)
        statuses = panel.status["status"].value_counts()
        logliks[model] = np.array([panel[name].loglik for name in panel])
        rows.append(
            [
                repr(model),
                *(
                    statuses.get(name, 0)
                    for name in ("converged", "boundary", "not_converged", "failed")
                ),
            ]
        )
    rows.append(["All", *np.sum([row[1:] for row in rows], axis=0)])
    print_table(
        f"Fits to {len(windows)} windows",
        ["Model", "Converged", "Boundary", "Not converged", "Failed"],
        rows,
    )
    shortfalls = [
        (larger, smaller, logliks[smaller] - logliks[larger]) for larger, smaller in NESTS
    ]
    rows = [
        [repr(a), repr(b), (gaps > 0.01).sum(), f"{gaps.max():.3f}"] for a, b, gaps in shortfalls
    ]
    print_table(
        "Nesting", ["Model", "Nests", "Windows worse by over 0.01", "Largest shortfall"], rows
    )
