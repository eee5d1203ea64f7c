"""Writes table.rs, the laws of the Dickey-Fuller statistics. It takes a few minutes.

Each quantile is simulated for Gaussian random walks of several lengths T, then fitted by a
polynomial in 10/T.
"""

import math
from pathlib import Path

import numpy as np

LENGTHS = [10, 11, 12, 14, 16, 18, 20, 25, 30, 40, 50, 70, 100, 150, 200, 300, 500]
SCORES = np.arange(-15, 16) / 4
DEGREE = 4
BATCHES, WALKS, WALKS_IN_CACHE = 16, 1_000_000, 10_000
FORMS, TRENDS = ("t", "coefficient"), ("no constant", "constant", "constant and trend")


def statistics(rng, walks):
    """By length, form, trend and walk, from the regression of a step e on the level x before it."""
    x, xx, xe, ee, x_sum, xt_sum, et_sum = np.zeros((7, walks))
    found = []
    for t in range(1, LENGTHS[-1] + 1):
        e = rng.standard_normal(walks)
        xx += x * x
        xe += x * e
        ee += e * e
        x_sum += x
        xt_sum += t * x
        et_sum += t * e
        x += e
        if t not in LENGTHS:
            continue
        middle = (t + 1) / 2
        # The sums of x and e along a constant and a centred line, and the square of each.
        terms = [
            (0, 0, 1),
            (x_sum, x, t),
            (xt_sum - middle * x_sum, et_sum - middle * x, t * (t * t - 1) / 12),
        ]
        sxx, sxe, see, by_trend = xx, xe, ee, []
        for count, (x_along, e_along, square) in enumerate(terms, start=1):
            sxx = sxx - x_along * x_along / square
            sxe = sxe - x_along * e_along / square
            see = see - e_along * e_along / square
            slope = sxe / sxx
            by_trend.append((slope / np.sqrt((see - slope * sxe) / (t - count) / sxx), t * slope))
        found.append(np.swapaxes(by_trend, 0, 1))
    return np.array(found, dtype=np.float32)


def quantiles(rng):
    parts = [statistics(rng, WALKS_IN_CACHE) for _ in range(WALKS // WALKS_IN_CACHE)]
    ordered = np.concatenate(parts, axis=-1)
    ordered.sort()
    return ordered[..., [round(WALKS * math.erfc(-z / math.sqrt(2)) / 2 - 0.5) for z in SCORES]]


def main():
    rng = np.random.default_rng(0)
    simulated = np.mean([quantiles(rng) for _ in range(BATCHES)], axis=0, dtype=np.float64)
    powers = np.vander(10 / np.array(LENGTHS), DEGREE + 1, increasing=True)
    lines = [
        f"//! Written by `simulate_table.py` from {BATCHES * WALKS:,} random walks; do not edit.",
        "",
        "/// The normal score of the first quantile, and the step to each next one.",
        f"pub const SCORES: (f64, f64) = ({SCORES[0]}, {SCORES[1] - SCORES[0]});",
        f"pub const FEWEST_ROWS: usize = {LENGTHS[0]};",
        "",
        "/// For each trend, each quantile as a polynomial in `10 / rows`, lowest power first.",
        f"pub type Surfaces = [[[f64; {DEGREE + 1}]; {len(SCORES)}]; {len(TRENDS)}];",
    ]
    for i, form in enumerate(FORMS):
        lines += ["", "#[rustfmt::skip]", "#[allow(clippy::approx_constant)]"]
        lines.append(f"pub static {form.upper()}: Surfaces = [")
        for j, trend in enumerate(TRENDS):
            surface = np.linalg.lstsq(powers, simulated[:, i, j], rcond=None)[0]
            misfit = np.abs(powers @ surface - simulated[:, i, j]).max()
            print(f"{form}, {trend}: largest misfit {misfit:.4f}")
            rows = [f"        [{', '.join(f'{c:.5f}' for c in row)}]," for row in surface.T]
            lines += [f"    // {trend}", "    [", *rows, "    ],"]
        lines.append("];")
    Path(__file__).with_name("table.rs").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
