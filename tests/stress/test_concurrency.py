"""Python threads get the answers that one thread gets, from their own fits or a shared one."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from effort import EFFORT
from surface import DAYS, MODELS, fitted

from samples import COUNTS, simulated

THREADS = 4


def answers(fit):
    forecast = fit.forecast(3, paths=200)
    parts = [fit.params, fit.cov("robust"), fit.std_residuals, fit.simulate(3, seed=1)]
    parts += [forecast.to_frame(), forecast.cumulative().expected_shortfall()]
    return np.concatenate([np.ravel(part) for part in parts]).tobytes()


def together(work, items):
    barrier = threading.Barrier(THREADS)

    def at_once(item):
        barrier.wait()
        return work(item)

    with ThreadPoolExecutor(THREADS) as pool:
        return list(pool.map(at_once, items))


@pytest.mark.filterwarnings("ignore::finseries.FinseriesWarning")
@pytest.mark.parametrize("model", MODELS, ids=repr)
@pytest.mark.parametrize("turn", range(EFFORT))
def test_threads_agree_with_one(model, turn):
    seeds = range(THREADS * turn, THREADS * (turn + 1))
    series = [pd.Series(1 + simulated(COUNTS, 60, seed), DAYS[:60]) for seed in seeds]
    alone = [answers(fitted(model, y)) for y in series]
    assert len(set(alone)) == THREADS
    assert together(lambda y: answers(fitted(model, y)), series) == alone
    # A fit works out its results on first use, which here is from all threads at once.
    assert together(answers, [fitted(model, series[0])] * THREADS) == [alone[0]] * THREADS
