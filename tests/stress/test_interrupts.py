"""Ctrl-C stops each kind of long call within a second of processor time."""

import pytest
from capped import linux_only, outcomes
from effort import EFFORT

pytestmark = linux_only

LONG = "long = noise(2_000_000); "
WIDE = "x = noise(600_000, 1).reshape(-1, 6); long = noise(100_000); "
SURFACE = "KernelAR(6, bandwidth='normal_reference').fit(y[:500])"
ENDLESS = [
    LONG + "SETAR(40, regimes=4).fit(long)",
    LONG + "SETAR(100, delay=1, fixed={'threshold1': 0}).fit(long[:500_000])",
    "SETAR(3).fit(y).linearity_test(replications=10**6)",
    LONG + "MarkovAR(3, regimes=6).fit(long[:200_000])",
    "MarkovAR(100).fit(y)",
    LONG + "Bilinear((9, 9, 9, 9)).fit(long[:500_000])",
    LONG + "KernelAR(5).fit(long)",
    LONG + "KernelAR(9, form='additive').fit(long)",
    f"fit = {SURFACE}; fit.simulate(1000, paths=10_000)",
    "ARFIMA(9, 9, method='exact').fit(noise(30_000))",
    LONG + "ARFIMA(20, 20).fit(long)",
    "LONG_MEMORY.fit(y).forecast(100_000).std",
    "fit = LONG_MEMORY.fit(y); fit.simulate(1000, paths=50_000)",
    "fit = LONG_MEMORY.fit(y); fit.simulate(100_000, paths=500)",
    LONG + "Structural('linear', 1000).fit(long)",
    "fit = held(Structural, [1, 1, 1], 'level', 1000).fit(noise(20_000)); fit.components()",
    LONG + "TransferFunction((30, 30, 0), (5, 0, 5)).fit(long[1:500_000], long[:499_999] ** 2)",
    "INAR(20, arrivals='negative_binomial').fit((9000 * abs(y)).round())",
    "INAR(20, arrivals='negative_binomial').fit((20_000 * abs(y)).round())",
    "held(INAR, [0.5, 1e5, 9], 1, arrivals='negative_binomial').fit([1, 2, 3]).forecast(99).std",
    "held(INAR, [0.99999, 1], 1).simulate(9, paths=10**5)",
    WIDE + "kernel.regression(x, long)",
    WIDE + "kernel.regression(x, long, bandwidth=1).fitted",
    WIDE + "kernel.regression(x, long, bandwidth=1).derivative(x)",
    LONG + "kernel.regression(long, long**2)",
    LONG + "diagnostics.bds(long, 20)",
    LONG + "diagnostics.bispectral(long)",
    LONG + "diagnostics.tsay(long[:100_000], 40)",
    LONG + "spectral.bispectrum(long, 200)",
]


@pytest.fixture(scope="module")
def endings():
    return outcomes(ENDLESS, 0.1 * EFFORT)


@pytest.mark.parametrize("call", ENDLESS)
def test_ctrl_c_stops_the_call(endings, call):
    ending, delay = endings[call]
    assert ending == "stopped" or (ending == "finished" and EFFORT > 1)
    assert delay < 1


def test_ctrl_c_before_the_first_array_is_no_panic():
    call = "process = theory.ARMA(ar=[0] * 1999 + [0.5]); roots = theory.roots; roots(process)"
    assert outcomes([call], 0.01)[call][0] == "stopped"
