"""Each row of the manual's tables of limits, at its limit and just above."""

import re
from pathlib import Path

import pytest
from capped import linux_only, outcomes
from effort import EFFORT

pytestmark = linux_only

MANUAL = (Path(__file__).parents[2] / "docs" / "input.md").read_text()
ROWS = re.findall(r"^\| (.+) \| ([\d,]+) \|$", MANUAL.split("## Size limits")[1], re.MULTILINE)
LIMITS = {what: int(most.replace(",", "")) for what, most in ROWS}

AR = "held(ARIMA, [0, 0.5, 1], (1, 0, 0))"
# Calls of the size #.
CALLS = {
    "`p`, `q`, and the orders of `SETAR`, `MarkovAR`, `Bilinear` and an input": [
        "ARIMA((#, 0, 0)).fit(y)",
        "GARCH(1, #).fit(y)",
        "ARFIMA(0, #).fit(y)",
        "AutoARIMA(max_p=#).fit(y)",
        "AutoGARCH(max_q=#).fit(y)",
        "SETAR(#).fit(y)",
        "MarkovAR(#).fit(y)",
        "Bilinear((0, 0, 1, #)).fit(y)",
        "TransferFunction((#, 0, 0)).fit(y, noise(2000, 1))",
        "estimators.hannan_rissanen(y, #, 1)",
    ],
    "the `delay` of `SETAR`": ["SETAR(1, delay=#).fit(y)"],
    "seasonal `P`, `Q`": ["ARIMA((0, 0, 0), (#, 0, 0, 4)).fit(y)"],
    "`d + D`": ["ARIMA((0, # - 1, 0), (0, 1, 0, 4)).fit(y)", "trend.difference(y, #)"],
    "the longest lag, such as `p + P*s` or an input's `b + s`": [
        "ARIMA((0, 0, 0), (0, 0, 1, #)).fit(noise(30_000))",
        "Naive(#).fit(noise(30_000)).forecast(3).std",
        "TransferFunction((0, 0, #)).fit(noise(30_000), noise(30_000, 1))",
        "trend.difference(noise(30_000), 0, period=#)",
    ],
    "regressors": ["ARIMA((1, 0, 0)).fit(y, noise(2000 * #, 1).reshape(2000, -1))"],
    "`regimes`": ["SETAR(1, regimes=#, min_share=0.05).fit(y)", "MarkovAR(1, regimes=#).fit(y)"],
    "parameters of `SETAR`, `MarkovAR` or `Bilinear`, or of all inputs": [
        "SETAR((100, 100, # - 208), regimes=3, delay=1).fit(y)",
        "Bilinear((# - 202, 100, 10, 10)).fit(y)",
    ],
    "the order of `KernelAR`, and regressors of a kernel": [
        "KernelAR(#).fit(y)",
        "kernel.regression(noise(2000 * #, 1).reshape(2000, -1), y)",
    ],
    "the order of `INAR`": ["INAR(#).fit(simulated(COUNTS, 500))"],
    "a count": ["INAR(1).fit([99_500, 99_900, 99_400, #, 99_700]).forecast(3).pmf()"],
    "the period of `Structural`": ["Structural(period=#).fit(noise(3000))"],
    "length times period, for its `components`": [
        "fit = held(Structural, [1, 1, 1], 'level', 100).fit(noise(-(-# // 100))); fit.components()"
    ],
    'values for `ARFIMA(method="exact")`': ["ARFIMA(method='exact').fit(noise(#))"],
    "the horizon, and lags of a response": [
        f"{AR}.fit(y).forecast(#).to_frame()",
        "GARCH().fit(y).forecast(#).std",
        "THRESHOLD.fit(y).forecast(#, paths=10).to_frame()",
        "MARKOV.fit(y).forecast_regimes(#)",
        "LONG_MEMORY.fit(y).forecast(#).to_frame()",
        "COUNTS.fit([1, 2, 3]).forecast(#, paths=10).to_frame()",
        "TransferFunction((1, 0, 0)).fit(y, noise(2000, 1)).step_response(#)",
        "estimators.direct_forecast(noise(200_000), #, 1)",
        "trend.decompose(y, 4).extrapolate(#)",
    ],
    "`paths` times steps, when simulated": [
        f"{AR}.simulate(1, paths=#)",
        "THRESHOLD.fit(y).simulate(1, paths=#)",
        "LONG_MEMORY.simulate(1, paths=#)",
        "theory.random_walk(#)",
    ],
    "steps of a simulated `ARFIMA` model": ["LONG_MEMORY.simulate(#)"],
    "rows of forecasts from a panel or a backtest": [
        "data = pd.DataFrame(np.tile(y[:9], (-(-# // 10**5), 1)).T); "
        "forecast_many(ARIMA((0, 0, 0)), data, 10**5, None, threads=1)",
        "backtest(Naive(), noise(9 + -(-# // 10**4)), start=9, h=10**4, threads=1)",
    ],
    "steps that an `update` skips": [
        "Naive().fit(pd.Series(y)).update(pd.Series([1.0], [2000 + #]))"
    ],
    "`threads`": ["fit_many(Naive(), pd.DataFrame({'a': y}), threads=#)"],
    "lags of `pacf` and `durbin_levinson`": [
        "pacf(noise(50_000), #)",
        f"theory.durbin_levinson({AR}, #)",
    ],
    "lags, harmonic terms or dummies in a regression": [
        "estimators.ar_least_squares(noise(3000), #)",
        "diagnostics.arch_lm(noise(3000), #)",
    ],
    "the degree of a trend": ["trend.least_squares(y, #)"],
    "rows times columns of seasonal regressors": [
        "trend.seasonal_dummies(np.ones(-(-# // 500)), 500, drop_first=False)"
    ],
    "lags of a bispectrum": ["spectral.bispectrum(y, #)"],
    "`replications`": [
        "diagnostics.bds(y, replications=#)",
        "SETAR(1).fit(y).linearity_test(replications=#)",
    ],
    "a power in `reset`": ["diagnostics.reset(y, 1, powers=#)"],
    "the order of `tsay`": ["diagnostics.tsay(y, #)"],
    "the dimension of `bds`": ["diagnostics.bds(y, #)"],
    "values for `bds`": ["long = noise(#); diagnostics.bds(long)"],
    "the degree of a polynomial in `fs.theory`, with seasons multiplied out": [
        "theory.roots(theory.ARMA(ar=[0] * (# - 1) + [0.5]))"
    ],
    "lags in `fs.theory`; fewer with hundreds of coefficients": [
        f"theory.acf({AR}, #)",
        "theory.acf(LONG_MEMORY, #)",
    ],
    "the order in `ma_from_acvf`": ["theory.ma_from_acvf([2] + [0] * (# - 1) + [0.5])"],
    "variables in `innovations`, or times and target in `best_linear_predictor`": [
        "theory.innovations(np.eye(#))",
        f"theory.best_linear_predictor({AR}, range(# - 1), -1)",
    ],
}


def sized(what, excess):
    return [call.replace("#", str(LIMITS[what] + excess)) for call in CALLS[what]]


@pytest.fixture(scope="module")
def at_limits():
    return outcomes([call for what in CALLS for call in sized(what, 0)], 0.05 * EFFORT)


@pytest.fixture(scope="module")
def above_limits():
    return outcomes([call for what in CALLS for call in sized(what, 1)], 5)


def test_every_limit_in_the_manual_is_tried():
    assert list(LIMITS) == list(CALLS)


@pytest.mark.parametrize("what", CALLS)
def test_a_call_at_the_limit_is_accepted(at_limits, what):
    for call in sized(what, 0):
        assert at_limits[call][0] in ("finished", "stopped"), call


@pytest.mark.parametrize("what", CALLS)
def test_a_call_above_the_limit_is_told_the_limit(above_limits, what):
    for call in sized(what, 1):
        ending = above_limits[call][0].replace(",", "")
        assert re.match(rf"InputError: .*\b{LIMITS[what]}\b", ending), call
