"""A volatility fit with its standard errors on 5,030 returns, beside scivol and arch."""

from collections.abc import Callable
from typing import Any

import scivol
from arch import arch_model

import finseries as fs
import inputs
from harness import agree, milliseconds, print_table, seconds


def compare(
    name: str,
    build: Callable[[], fs.Model],
    in_scivol: Any,
    in_arch: dict[str, Any] | None,
    within: float = 3,
) -> list[object]:
    y = inputs.percent_returns()
    values = y.to_numpy()
    fit = build().fit(y)
    calls = {"finseries": lambda: build().fit(y).std_errors}
    logliks = {}
    if in_scivol is not None:
        calls["scivol"] = lambda: in_scivol.fit(values).std_errors
        loglik = in_scivol.fit(values).log_likelihood
        # With an ARMA mean scivol reports the average term.
        logliks["scivol"] = loglik * len(y) if abs(loglik) < 10 else loglik
    if in_arch is not None:
        calls["arch"] = lambda: arch_model(values, mean="Zero", **in_arch).fit(disp="off").std_err
        logliks["arch"] = arch_model(values, mean="Zero", **in_arch).fit(disp="off").loglikelihood
    # The libraries start their recursions differently, which is worth a unit or two.
    gain = fit.loglik - max(logliks.values())
    agree(name, -within < gain < 15)
    times = dict(zip(calls, seconds(*calls.values()), strict=True))
    own = times.pop("finseries")
    peers = [
        milliseconds(times[peer]) if peer in times else "not offered" for peer in ("scivol", "arch")
    ]
    return [
        name,
        milliseconds(own),
        fit._native.passes,
        *peers,
        f"{min(times.values()) / own:.1f}",
        f"{gain:+.2f}",
    ]


def run() -> None:
    scivol.settings.show_progress = False
    normal, t = scivol.Normal, scivol.StudentT
    rows = [
        compare("GARCH(1,1)", lambda: fs.GARCH(mean="zero"), scivol.GARCH(1, 1) + normal(), {}),
        compare(
            "GJR(1,1)-t",
            lambda: fs.GJR(mean="zero", dist="t"),
            scivol.GJRGARCH(1, 1) + t(),
            {"o": 1, "dist": "t"},
        ),
        compare(
            "EGARCH(1,1)",
            lambda: fs.EGARCH(mean="zero"),
            scivol.EGARCH(1, 1) + normal(),
            {"vol": "EGARCH", "o": 1},
        ),
        compare(
            "ARMA(1,1)-GARCH(1,1)-t",
            lambda: fs.GARCH(mean=fs.ARIMA((1, 0, 1)), dist="t"),
            scivol.ARMA(1, 1) + scivol.GARCH(1, 1) + t(),
            None,
        ),
        compare(
            "IGARCH(1,1), beside their GARCH",
            lambda: fs.IGARCH(mean="zero"),
            scivol.GARCH(1, 1) + normal(),
            {},
            within=8,
        ),
        compare("APARCH(1,1)", lambda: fs.APARCH(mean="zero"), None, {"vol": "APARCH", "o": 1}),
        compare("FIGARCH(1,d,1)", lambda: fs.FIGARCH(mean="zero"), None, {"vol": "FIGARCH"}),
        compare(
            "GARCH(1,1), skewed t",
            lambda: fs.GARCH(mean="zero", dist="skewt"),
            scivol.GARCH(1, 1) + scivol.SkewT(),
            {"dist": "skewt"},
        ),
        compare(
            "GARCH(1,1), GED",
            lambda: fs.GARCH(mean="zero", dist="ged"),
            scivol.GARCH(1, 1) + scivol.GED(),
            {"dist": "ged"},
        ),
    ]
    headings = ["Case", "finseries", "Passes", "scivol", "arch", "Speed-up", "Log-likelihood gain"]
    print_table("Volatility, ms", headings, rows)
