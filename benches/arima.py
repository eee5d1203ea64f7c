"""An ARIMA fit with its standard errors, beside gretl and statsmodels."""

import statistics

import pandas as pd
from statsmodels.tsa.arima.model import ARIMA as StatsmodelsARIMA

import finseries as fs
import gretl
import inputs
from harness import agree, milliseconds, print_table, seconds


def compare(name: str, y: pd.Series, *orders: tuple[int, ...]) -> tuple[list[object], float | None]:
    def ours() -> object:
        return fs.ARIMA(*orders, constant=False).fit(y).std_errors

    def statsmodels() -> object:
        seasonal = orders[1] if len(orders) > 1 else (0, 0, 0, 0)
        return (
            StatsmodelsARIMA(y.to_numpy(), order=orders[0], seasonal_order=seasonal, trend="n")
            .fit()
            .bse
        )

    fit = fs.ARIMA(*orders, constant=False).fit(y)
    [own] = seconds(ours)
    peer = gain = None
    if gretl.is_installed():
        # They take turns, so that both meet the same load.
        turns = [
            (*seconds(ours, budget=0.2), *gretl.arima(fit.model, y, max(2, round(0.005 / own))))
            for _ in range(9)
        ]
        own, loglik, peer = map(statistics.median, zip(*turns, strict=True))
        gain = fit.loglik - loglik
        agree(name, -0.01 < gain < 10)
    # statsmodels takes minutes at period 52.
    slowest = seconds(statsmodels)[0] if orders[-1][-1] < 52 else None
    ratio = peer and peer / own
    row = [f"{name}, {''.join(map(str, orders))}", milliseconds(own), fit._native.passes]
    row += [milliseconds(peer), ratio and f"{ratio:.1f}", gain if gain is None else f"{gain:+.3f}"]
    return [*row, milliseconds(slowest)], ratio


def run() -> None:
    rows, ratios = zip(
        compare("returns", inputs.percent_returns(), (2, 0, 2)),
        compare("log prices", inputs.log_prices(), (1, 1, 1)),
        compare("log airline", inputs.log_airline(), (0, 1, 1), (0, 1, 1, 12)),
        compare("log airline", inputs.log_airline(), (2, 1, 1), (1, 1, 1, 12)),
        compare("CO2", inputs.weekly_co2(), (1, 1, 1), (0, 1, 1, 52)),
        strict=True,
    )
    headings = [
        "Case",
        "finseries",
        "Passes",
        "gretl",
        "Speed-up",
        "Log-likelihood gain",
        "statsmodels",
    ]
    print_table("ARIMA, ms", headings, rows)
    if gretl.is_installed():
        print(f"\nGeometric mean of the speed-ups: {statistics.geometric_mean(ratios):.1f}")
    else:
        print("\nInstall gretl (Debian's package of that name) to compare with the fastest peer.")
