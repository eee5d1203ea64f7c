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
    return model.simulate(n, seed=seed)[0].to_numpy(copy=True)


def dated(model, n, seed=0):
    """A path on the last trading days of the oil series."""
    return pd.Series(simulated(model, n, seed), oil_returns(n).index)


def held(kind, values, *arguments, **options):
    """A model with all its parameters held at `values`, in their order."""
    names = kind(*arguments, **options)._native.names
    return kind(*arguments, **options, fixed=dict(zip(names, values, strict=True)))


# One process of each kind, away from every boundary.
THRESHOLD = held(fs.SETAR, [0.2, 0.8, 0.6, 0.5, -0.6, -0.5, 1.5], 1, delay=1)
MARKOV = held(fs.MarkovAR, [0.5, 0.5, 0.5, -0.5, 0.1, 3, 0.05, 0.1], 1)
BILINEAR = held(fs.Bilinear, [0.3, 0.4, 0.2, 0.25, 1], (1, 1, 1, 1))
LONG_MEMORY = held(fs.ARFIMA, [2, 0.25, -0.3, 1.5], 1, 0)
LOCAL_LEVEL = held(fs.Structural, [2, 0.5])
SEASONAL_TREND = held(fs.Structural, [2, 1, 0.05, 0.5], "linear", 4)
COUNTS = held(fs.INAR, [0.5, 2], 1)
SPREAD_COUNTS = held(fs.INAR, [0.3, 0.25, 2, 0.6], 2, arrivals="negative_binomial")
