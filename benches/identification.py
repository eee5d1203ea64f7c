"""The tools of identification beside statsmodels and arch, once their answers agree."""

from collections.abc import Callable, Iterator

import numpy as np
from arch import unitroot
from scipy import signal
from statsmodels.regression.linear_model import yule_walker
from statsmodels.stats import diagnostic
from statsmodels.stats.stattools import jarque_bera
from statsmodels.tsa import stattools
from statsmodels.tsa.ar_model import AutoReg, ar_select_order
from statsmodels.tsa.arima.estimators.hannan_rissanen import hannan_rissanen
from statsmodels.tsa.arima_process import arma_acovf
from statsmodels.tsa.seasonal import seasonal_decompose

import finseries as fs
import inputs
from harness import agree, milliseconds, print_table, seconds

Case = tuple[str, str, Callable[[], object], Callable[[], object]]


def correlations() -> Iterator[Case]:
    long = signal.lfilter([1], [1, -0.7], np.random.default_rng(0).standard_normal(10**6))
    returns = inputs.percent_returns().to_numpy()
    for lags in (40, len(long) - 1):
        yield (
            f"{lags:,} autocorrelations of 1,000,000 points",
            "statsmodels",
            lambda lags=lags: fs.acf(long, lags),
            lambda lags=lags: stattools.acf(long, nlags=lags),
        )
    for method, theirs in (("sample", "ldb"), ("regression", "ols")):
        yield (
            f"40 partial autocorrelations of the returns, {method}",
            "statsmodels",
            lambda method=method: fs.pacf(returns, 40, method=method),
            lambda theirs=theirs: stattools.pacf(returns, 40, method=theirs),
        )
    yield (
        "40 cross-correlations of the returns and their sizes",
        "statsmodels",
        lambda: fs.ccf(np.abs(returns), returns, 40).iloc[40:],
        lambda: stattools.ccf(np.abs(returns), returns, adjusted=False, nlags=41),
    )
    yield (
        "1,000 autocovariances of an ARMA(2, 1)",
        "statsmodels",
        lambda: fs.theory.acvf(fs.theory.ARMA([1.3, -0.4], [0.5]), 1000),
        lambda: arma_acovf([1, -1.3, 0.4], [1, 0.5], nobs=1001),
    )


def unit_roots() -> Iterator[Case]:
    prices, tests = inputs.log_prices().to_numpy()[:5000], fs.diagnostics
    yield (
        "ADF with lag search, 5,000 log prices",
        "statsmodels",
        lambda: tests.adf(prices).statistic,
        lambda: stattools.adfuller(prices)[0],
    )
    for name, ours, theirs in (
        ("ADF with lag search", tests.adf, unitroot.ADF),
        ("Phillips-Perron", tests.phillips_perron, unitroot.PhillipsPerron),
        ("KPSS", tests.kpss, unitroot.KPSS),
        ("variance ratio", tests.variance_ratio, unitroot.VarianceRatio),
    ):
        yield (
            f"{name}, 5,000 log prices",
            "arch",
            lambda ours=ours: ours(prices).statistic,
            lambda theirs=theirs: theirs(prices).stat,
        )


def noise_tests() -> Iterator[Case]:
    returns, tests = inputs.percent_returns().to_numpy(), fs.diagnostics
    yield (
        "Ljung-Box, 20 lags of the returns",
        "statsmodels",
        lambda: tests.ljung_box(returns, 20).statistic,
        lambda: diagnostic.acorr_ljungbox(returns, [20])["lb_stat"].iloc[0],
    )
    yield (
        "ARCH-LM, 20 lags of the returns",
        "statsmodels",
        lambda: tests.arch_lm(returns, 20).statistic,
        lambda: diagnostic.het_arch(returns, 20)[0],
    )
    yield (
        "Jarque-Bera of the returns",
        "statsmodels",
        lambda: tests.jarque_bera(returns).statistic,
        lambda: jarque_bera(returns)[0],
    )


def estimates() -> Iterator[Case]:
    returns, co2 = inputs.percent_returns().to_numpy(), inputs.weekly_co2().to_numpy()

    def chosen_autoregression() -> object:
        lags = ar_select_order(returns, 30, ic="aic").ar_lags
        return AutoReg(returns, lags).fit().params[1:]

    yield (
        "Yule-Walker AR(30) of the returns",
        "statsmodels",
        lambda: fs.estimators.yule_walker(returns, 30).process.ar,
        lambda: yule_walker(returns, 30, method="mle")[0],
    )
    yield (
        "least-squares AR of the returns, best of 30 orders",
        "statsmodels",
        lambda: fs.estimators.ar_least_squares(returns, max_order=30).process.ar,
        chosen_autoregression,
    )
    yield (
        "Hannan-Rissanen ARMA(1, 1) of the returns",
        "statsmodels",
        lambda: fs.estimators.hannan_rissanen(returns, 1, 1).process.ma,
        lambda: hannan_rissanen(returns, 1, 1, unbiased=False)[0].ma_params,
    )
    yield (
        "classical decomposition of CO2",
        "statsmodels",
        lambda: fs.trend.decompose(co2, 52).remainder,
        lambda: seasonal_decompose(co2, period=52).resid,
    )
    yield (
        "periodogram of the returns",
        "SciPy",
        lambda: fs.spectral.periodogram(returns)["density"],
        lambda: signal.periodogram(returns, return_onesided=False)[1][1 : len(returns) // 2 + 1],
    )


def compare(name: str, peer: str, ours: Callable[[], object], theirs: Callable[[], object]) -> list:
    found, expected = np.asarray(ours()), np.asarray(theirs())
    same = found.shape == expected.shape and np.allclose(found, expected, 1e-7, 1e-10, True)
    agree(name, same)
    own, other = seconds(ours, theirs, budget=1.0)
    return [name, milliseconds(own), peer, milliseconds(other), f"{other / own:.1f}"]


def run() -> None:
    cases = [*correlations(), *unit_roots(), *noise_tests(), *estimates()]
    headings = ["Case", "finseries", "Peer", "Its time", "Speed-up"]
    print_table("Identification, ms", headings, [compare(*case) for case in cases])
