"""Kernel regression and tests of nonlinearity beside statsmodels and R's tseries."""

from collections.abc import Iterator

import numpy as np
from statsmodels.api import OLS, add_constant
from statsmodels.nonparametric.kernel_regression import KernelReg
from statsmodels.stats.diagnostic import linear_reset
from statsmodels.tsa import stattools

import finseries as fs
import inputs
import rscript
from harness import agree, figures_of, milliseconds, print_table, seconds
from identification import compare
from nonlinearity import SHOCKS

_PEAK = """
import numpy as np
import finseries as fs
x, noise = np.random.default_rng(0).standard_normal((2, 100_000))
y = np.sin(2 * x) + 0.5 * noise
call = lambda x, y: {call}
call(x[:600], y[:600])
before = kilobytes("VmRSS")
call(x, y)
print((kilobytes("VmHWM") - before) / 1024)
"""


def curve(n: int, regressors: int = 1) -> tuple[np.ndarray, np.ndarray]:
    random = np.random.default_rng(0)
    x = random.standard_normal((n, regressors))
    return x, np.sin(2 * x).sum(axis=1) + 0.5 * random.standard_normal(n)


def row(name: str, peer: str, own: float, other: float | None) -> list[str]:
    ratio = "" if other is None else f"{other / own:.1f}"
    return [name, milliseconds(own), peer, milliseconds(other), ratio]


def regressions() -> Iterator[list[str]]:
    x, y = curve(1000)
    name, found = "cross-validated local linear fit, 1,000 points", fs.kernel.regression(x, y)
    peer = KernelReg(y, x, "c")
    at_least_as_good = found.cv_score <= peer.cv_loo(peer.bw, peer.est["ll"])[0] * (1 + 1e-9)
    agree(name, at_least_as_good and np.allclose(found.fitted, peer.fit()[0], atol=1e-3))
    times = seconds(lambda: fs.kernel.regression(x, y).fitted, lambda: KernelReg(y, x, "c").fit())
    yield row(name, "statsmodels", *times)
    two = curve(1000, 2)
    yield compare(
        "local linear fit, given bandwidths, 1,000 points, 2 regressors",
        "statsmodels",
        lambda: fs.kernel.regression(*two, bandwidth=0.5).fitted,
        lambda: KernelReg(two[1], two[0], "cc", bw=[0.5, 0.5]).fit()[0],
    )


def tests() -> Iterator[list[str]]:
    returns = inputs.percent_returns().to_numpy()

    def bds() -> list[float]:
        return [fs.diagnostics.bds(returns).statistic]

    name, theirs = "BDS of the returns", None
    yield compare(name, "statsmodels", bds, lambda: np.ravel(stattools.bds(returns)[0]))
    if rscript.is_installed("tseries"):
        code = "bds.test(y, m = 2, eps = 1.5 * sd(y))$statistic"
        values, theirs = rscript.timed("tseries", code, 3, y=returns)
        # Its statistic meets that of statsmodels, and so ours, only as the series grows.
        agree(name, np.allclose(bds(), values, rtol=0.01))
    yield row(name, "tseries", *seconds(bds), theirs)
    lags = add_constant(np.column_stack([returns[1:-1], returns[:-2]]))
    yield compare(
        "RESET of the returns, order 2",
        "statsmodels",
        lambda: fs.diagnostics.reset(returns, 2).statistic,
        lambda: linear_reset(OLS(returns[2:], lags).fit(), use_f=True).statistic,
    )
    own = seconds(lambda: fs.diagnostics.bispectral(returns))
    yield row("bispectral test of the returns, 999 replications", "none", *own, None)


def largest_error(fit: fs.kernel.KernelRegression, x: np.ndarray, y: np.ndarray) -> float:
    """Against sums over all observations, at 300 of them and at the 20 that lie farthest out."""
    errors, fitted = [], fit.fitted.to_numpy()
    for t in [*range(300), *np.argsort(np.abs(x).max(axis=1))[-20:]]:
        u = (x - x[t]) / np.ravel(fit.bandwidth)
        each = np.exp(-(u**2) / 2) if fit.kernel == "gaussian" else np.clip(1 - u**2, 0, None)
        root = np.sqrt(each.prod(axis=1))
        design = np.column_stack([root, u * root[:, None]])
        errors.append(np.linalg.lstsq(design, y * root, rcond=None)[0][0] - fitted[t])
    return np.abs(errors).max() / y.std()


def long_fit(regressors: int, kernel: str) -> list[object]:
    x, y = curve(100_000, regressors)

    def fit() -> fs.kernel.KernelRegression:
        return fs.kernel.regression(x, y, kernel=kernel)

    error = largest_error(fit(), x, y)
    agree("a fit to 100,000 points", error < 1e-6)
    return [regressors, kernel, milliseconds(*seconds(lambda: fit().fitted)), f"{error:.0e}"]


def efficiency(law: str) -> list[str]:
    """Each rule's error over the middle 95% of x, relative to the best of a grid of bandwidths."""

    def ratios(seed: int) -> np.ndarray:
        random = np.random.default_rng(seed)
        x = SHOCKS[law](random, (1000,))
        y = np.sin(2 * x) + 0.5 * random.standard_normal(1000)
        inner = (x > np.quantile(x, 0.025)) & (x < np.quantile(x, 0.975))

        def error(bandwidth: object, weights: object = None) -> float:
            fit = fs.kernel.regression(x, y, bandwidth=bandwidth, weights=weights)
            return np.mean((fit.fitted - np.sin(2 * x))[inner] ** 2)

        errors = [error("cv"), error("cv", inner), error("plug_in"), error("normal_reference")]
        return np.array(errors) / min(map(error, np.geomspace(0.04, 0.6, 20)))

    middle, high = np.quantile([ratios(seed) for seed in range(100)], [0.5, 0.9], axis=0)
    return [law, *(f"{a:.2f} / {b:.2f}" for a, b in zip(middle, high, strict=True))]


def run() -> None:
    headings = ["Case", "finseries", "Peer", "Its time", "Speed-up"]
    print_table("Kernels and nonlinearity, ms", headings, [*regressions(), *tests()])
    print_table(
        "Cross-validated local linear fit, 100,000 points",
        ["Regressors", "Kernel", "ms", "Largest error / std(y)"],
        (long_fit(d, kernel) for d in (1, 2) for kernel in ("gaussian", "epanechnikov")),
    )
    print_table(
        "Squared error over that of the best bandwidth, median / 90th percentile of 100 samples",
        ["Law of x", "cv", "cv with weights", "plug_in", "normal_reference"],
        map(efficiency, ("uniform", "normal", "t(5)")),
    )
    calls = ["fs.kernel.regression(x, y).fitted", "fs.diagnostics.bds(y)"]
    rows = ([f"`{call}`", f"{figures_of(_PEAK.format(call=call))[0]:.0f}"] for call in calls)
    print_table("Extra memory on 100,000 points", ["Call", "MB"], rows)
