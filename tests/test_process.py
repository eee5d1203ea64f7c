"""How the library behaves as a guest in a Python process."""

import json
import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import finseries as fs
from samples import noise, oil_returns


def run_python(code, **environment):
    command = [sys.executable, "-c", code]
    done = subprocess.run(
        command, capture_output=True, text=True, env=os.environ | environment, timeout=120
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_errors_and_warnings_pickle():
    with pytest.raises(fs.InputError) as raised:
        fs.GARCH(fixed={"alfa1": 0})
    assert isinstance(raised.value, (fs.FinseriesError, ValueError))
    for problem in (raised.value, fs.ConvergenceWarning("text")):
        twin = pickle.loads(pickle.dumps(problem))
        assert (type(twin), str(twin)) == (type(problem), str(problem))


def test_importing_loads_no_optional_library():
    loaded = run_python("import sys, finseries; print(*sys.modules)").split()
    assert not {"scipy", "matplotlib", "polars"} & set(loaded)


def test_threads_get_the_same_answers():
    windows = [oil_returns(500 + 10 * i) for i in range(16)]

    def risk(y):
        return fs.GJR(dist="t").fit(y).forecast(5).value_at_risk().tolist()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(risk, windows)) == list(map(risk, windows))


def test_a_long_fit_lets_other_threads_run():
    worker = threading.Thread(
        target=fs.EGARCH(2, 2).fit, args=[oil_returns(8000).to_numpy().repeat(30) * noise(240_000)]
    )
    worker.start()
    turns = 0
    while worker.is_alive():
        worker.join(0.001)
        turns += 1
    assert turns > 10


# Each would run for minutes, so finishing at all shows that the signal stopped it.
ENDLESS = [
    "fs.ARIMA((5, 0, 5), (2, 0, 2, 365)).fit(y)",
    "fs.EGARCH(40, 40, mean=fs.ARIMA((9, 0, 9))).fit(y)",
    "fs.GARCH(mean=fs.ARIMA((0, 0, 0), (1, 0, 0, 9000)), fixed=held).simulate(1, paths=10**7)",
    "fs.fit_many(fs.EGARCH(9, 9, dist='skewt'), pd.DataFrame(y.reshape(-1, 20)), threads=2)",
    "fs.backtest(fs.EGARCH(), y, start=10**6, threads=2)",
]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("call", ENDLESS)
def test_ctrl_c_stops_long_calls(call):
    code = f"""
import os, signal, threading, numpy as np, pandas as pd, finseries as fs
signal.signal(signal.SIGINT, signal.default_int_handler)
y = np.random.default_rng(0).standard_normal(2_000_000)
held = dict(mean=0, sar1=0.5, omega=1, alpha1=0.1, beta1=0.5)
threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    {call}
except KeyboardInterrupt:
    print("stopped", fs.GARCH().fit(y[:500]).nobs)
"""
    assert run_python(code).split() == ["stopped", "500"]


def test_every_instruction_set_gives_the_same_answers():
    code = """
import json, numpy as np, finseries as fs
returns, airline = fs.log_returns(fs.datasets.wti())[-1500:], np.log(fs.datasets.airline())
models = [fs.GJR(dist="t"), fs.EGARCH(), fs.GARCH(2, 1), fs.ARIMA((0, 0, 2))]
fits = [model.fit(returns) for model in models]
fits.append(fs.ARIMA((1, 1, 1), (0, 1, 1, 12)).fit(airline))
others = [fs.ARIMA((2, 0, 1)), fs.MarkovAR(1), fs.ARFIMA(1, 0, method="whittle"), fs.Structural()]
fits += [model.fit(returns.abs()) for model in others]
figures = [x for f in fits for x in (f.loglik, *f.params, *f.forecast(3).quantile(0.1))]
print(json.dumps([fs._core.instruction_set(), figures]))
"""
    answers = dict(
        json.loads(run_python(code, FINSERIES_SIMD=cap)) for cap in ("baseline", "avx2", "")
    )
    for figures in answers.values():
        np.testing.assert_allclose(figures, answers["baseline"], rtol=1e-6, atol=1e-12)
