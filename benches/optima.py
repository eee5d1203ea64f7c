"""How often a default fit reaches the best known log-likelihood.

The data folder holds `arima_optima.jsonl` (a series `y`, `order`, `seasonal_order`, `constant`
and `best_loglik` on each line), `garch_optima.jsonl` (`series`, `start`, `n`, `model`, `dist`
and `best_loglik`) and `returns.json` (the named return series).
"""

import json
from pathlib import Path

import finseries as fs
from harness import print_table


def _row(name: str, results: list[tuple[fs.Fit, float]]) -> list[object]:
    gains = [fit.loglik - best for fit, best in results]
    reached, beaten = sum(gain > -0.01 for gain in gains), sum(gain > 0.01 for gain in gains)
    return [name, len(results), reached, beaten, sum(not fit.converged for fit, _ in results)]


def run(folder: Path) -> None:
    def cases(name: str) -> list[dict]:
        return [json.loads(line) for line in (folder / name).read_text().splitlines()]

    returns = json.loads((folder / "returns.json").read_text())
    arima, garch = [], []
    for case in cases("arima_optima.jsonl"):
        model = fs.ARIMA(case["order"], case["seasonal_order"], constant=case["constant"])
        arima.append((model.fit(case["y"]), case["best_loglik"]))
    for case in cases("garch_optima.jsonl"):
        window = returns[case["series"]][case["start"] :][: case["n"]]
        garch.append(
            (getattr(fs, case["model"])(dist=case["dist"]).fit(window), case["best_loglik"])
        )
    headings = [
        "Set",
        "Cases",
        "Within 0.01 of the best known",
        "Better by over 0.01",
        "Not converged",
    ]
    print_table("Optima", headings, [_row("ARIMA", arima), _row("GARCH", garch)])
