"""Seeded series for simulations, and the check of a simulated rate."""

import numpy as np
from scipy import signal

import finseries as fs


def arma(paths, n, ar=(), ma=(), seed=0):
    """One stationary path in each row."""
    shocks = np.random.default_rng(seed).standard_normal((paths, n + 200))
    return signal.lfilter([1, *ma], [1, *(-c for c in ar)], shocks)[:, 200:]


def clustered(paths, n, gamma=0.0):
    held = {"omega": 0.1, "alpha1": 0.15 - gamma / 2, "gamma1": gamma, "beta1": 0.75}
    return fs.GJR(mean="zero", fixed=held).simulate(n, paths=paths, seed=0).to_numpy().T


def with_gaps(values, share, seed=1):
    missing = np.random.default_rng(seed).random(np.shape(values)) < share
    missing[..., [0, -1]] = False
    return np.where(missing, np.nan, values)


def rejections(test, paths):
    return [test(path).pvalue < 0.05 for path in paths]


def assert_rate(events, expected, bias=0.0):
    """Within 3.5 standard errors of the simulation, plus the known `bias` of an approximation."""
    error = np.sqrt(expected * (1 - expected) / len(events))
    np.testing.assert_allclose(np.mean(events, axis=0), expected, atol=3.5 * error + bias, rtol=0)
