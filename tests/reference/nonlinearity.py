"""Tests of nonlinearity and the bispectrum, straight from their definitions."""

import itertools

import numpy as np
from scipy import stats


def lag_table(y, order):
    lags = [y[order - lag : len(y) - lag] for lag in range(1, order + 1)]
    return np.column_stack([np.ones(len(y) - order), *lags])


def residuals(target, columns):
    return target - columns @ np.linalg.lstsq(columns, target, rcond=None)[0]


def f_test(y, order, terms):
    """The statistic, its p-value and its two degrees of freedom."""
    linear = lag_table(y, order)
    full = np.column_stack([linear, *terms])
    before, after = (np.sum(residuals(y[order:], columns) ** 2) for columns in (linear, full))
    df = len(terms), full.shape[0] - full.shape[1]
    statistic = (before - after) / df[0] / (after / df[1])
    return statistic, stats.f.sf(statistic, *df), *df


def reset(y, order, powers):
    fitted = y[order:] - residuals(y[order:], lag_table(y, order))
    return f_test(y, order, [(fitted - fitted.mean()) ** power for power in powers])


def keenan(y, order):
    """In its three steps, through the residuals of the squared fit."""
    linear = lag_table(y, order)
    errors = residuals(y[order:], linear)
    square = residuals((y[order:] - errors) ** 2, linear)
    explained = (errors @ square) ** 2 / (square @ square)
    return explained * (len(y) - 2 * order - 2) / (errors @ errors - explained)


def tsay(y, order):
    pairs = itertools.combinations_with_replacement(lag_table(y, order).T[1:], 2)
    return f_test(y, order, [a * b for a, b in pairs])


def bds(y, m, distance):
    n = len(y)
    close = np.abs(y[:, None] - y) < distance * y.std(ddof=1)
    joint = np.all([close[i : n - m + 1 + i, i : n - m + 1 + i] for i in range(m)], axis=0)

    def share(pairs):
        return pairs[np.triu_indices(len(pairs), 1)].mean()

    others = close.sum(axis=1) - 1
    c, k = share(close), np.sum(others * (others - 1)) / (n * (n - 1) * (n - 2))
    middle = 2 * sum(k ** (m - j) * c ** (2 * j) for j in range(1, m))
    variance = 4 * (k**m + middle + (m - 1) ** 2 * c ** (2 * m) - m**2 * k * c ** (2 * m - 2))
    return (share(joint) - share(close[m - 1 :, m - 1 :]) ** m) * np.sqrt((n - m + 1) / variance)


def bispectrum(y, lags, f1, f2):
    """The estimate and the bicoherence at each pair of frequencies."""
    n, padded, span = len(y), np.pad(y - y.mean(), lags), range(-lags, lags + 1)

    def window(lag):
        x = abs(lag) / (lags + 1)
        return 1 - 6 * x**2 + 6 * x**3 if x <= 0.5 else 2 * max(1 - x, 0) ** 3

    def moment(*shifts):
        return np.prod([padded[lags + shift :][:n] for shift in (0, *shifts)], axis=0).mean()

    def density(f):
        return sum(window(u) * moment(u) * np.cos(2 * np.pi * f * u) for u in span)

    value = 0
    for u, v in itertools.product(span, span):
        weight = window(u) * window(v) * window(u - v)
        value += weight * moment(u, v) * np.exp(-2j * np.pi * (f1 * u + f2 * v))
    return value, np.abs(value) ** 2 / (density(f1) * density(f2) * density(f1 + f2))


def bispectral(y, order, lags):
    """The statistics for linearity and for Gaussianity."""
    errors, size = residuals(y[order:], lag_table(y, order)), 4 * (lags + 1)
    inside = [(j, k) for j in range(size) for k in range(1, j) if 2 * j + k < size]
    roots = np.sqrt(bispectrum(errors, lags, *np.transpose(inside) / size)[1])
    return len(errors) * roots.var(), len(errors) * np.mean(roots**2)
