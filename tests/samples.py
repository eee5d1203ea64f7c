"""Series that several test modules use."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import finseries as fs

DATA = Path(__file__).parent / "data"


def read(name):
    return pd.read_csv(DATA / f"{name}.csv").iloc[:, -1].rename(name)


@cache
def _oil_returns():
    return fs.log_returns(fs.datasets.wti())


def oil_returns(n=1000):
    return _oil_returns().iloc[-n:].copy()


def log_airline():
    return np.log(fs.datasets.airline())


def noise(n, seed=0):
    return np.random.default_rng(seed).standard_normal(n)


def simulated(model, n, seed=0):
    return model.simulate(n, seed=seed)[0].to_numpy()
