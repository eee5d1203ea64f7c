"""Threshold, Markov-switching, bilinear and kernel autoregressions, by their definitions."""

import itertools
import math

import numpy as np
from scipy import stats


def lagged(y, order, first):
    """A constant and the lags, for the values from `first` on."""
    return np.column_stack(
        [np.ones(len(y) - first), *(y[first - k : -k] for k in range(1, order + 1))]
    )


def best_thresholds(y, orders, delay, share):
    """The least sum of squares and each regime's size, from a regression at every split."""
    first = max(*orders, delay)
    rows = np.argsort(y[first - delay : -delay], kind="stable")
    keys, target, n = y[first - delay : -delay][rows], y[first:][rows], len(rows)
    designs = [lagged(y, order, first)[rows] for order in orders]
    found = []
    for cuts in itertools.combinations(np.flatnonzero(np.diff(keys)) + 1, len(orders) - 1):
        ends = [0, *cuts, n]
        if min(np.diff(ends)) >= math.ceil(share * n):
            parts = zip(designs, ends, ends[1:], strict=False)
            squares = sum(
                np.linalg.lstsq(x[a:b], target[a:b], rcond=None)[1][0] for x, a, b in parts
            )
            found.append((squares, np.diff(ends).tolist()))
    return min(found)


def _of_regime(params, stem, j):
    return params[f"{stem}[{j}]"] if f"{stem}[{j}]" in params else params[stem]


def _log_densities(params, y, order, first, j):
    stems = ["const", *(f"ar{k}" for k in range(1, order + 1))]
    mean = lagged(y, order, first) @ [_of_regime(params, stem, j) for stem in stems]
    return stats.norm.logpdf(y[first:], mean, math.sqrt(_of_regime(params, "sigma2", j)))


def threshold_terms(params, y, orders, delay):
    first = max(*orders, delay)
    thresholds = [params[f"threshold{j}"] for j in range(1, len(orders))]
    regime = np.searchsorted(thresholds, y[first - delay : -delay], side="right")
    return np.choose(regime, [_log_densities(params, y, p, first, j) for j, p in enumerate(orders)])


def transitions(params, regimes):
    moves = np.array(
        [[params.get(f"p[{i},{j}]", 0) for j in range(regimes)] for i in range(regimes)]
    )
    return moves + np.diag(1 - moves.sum(axis=1))


def markov(params, y, order, regimes):
    """The terms, and the filtered and smoothed probabilities, by the forward-backward sums."""
    matrix = transitions(params, regimes)
    densities = np.exp([_log_densities(params, y, order, order, j) for j in range(regimes)]).T
    values, vectors = np.linalg.eig(matrix.T)
    ahead = vectors[:, np.argmax(values.real)].real
    ahead, terms, filtered = ahead / ahead.sum(), [], []
    for density in densities:
        terms.append(ahead @ density)
        filtered.append(ahead * density / terms[-1])
        ahead = filtered[-1] @ matrix
    later = [np.ones(regimes)]
    for density, term in zip(densities[:0:-1], terms[:0:-1], strict=True):
        later.append(matrix @ (density * later[-1]) / term)
    return np.log(terms), np.array(filtered), np.array(filtered) * later[::-1]


def bilinear_terms(params, y, order):
    p, q, m, s = order
    first, shocks = max(p, m), np.zeros(len(y) + max(q, s))
    for t in range(first, len(y)):
        mean = params["const"] + sum(params[f"ar{i}"] * y[t - i] for i in range(1, p + 1))
        mean += sum(params[f"ma{j}"] * shocks[t - j] for j in range(1, q + 1))
        for i, j in itertools.product(range(1, m + 1), range(1, s + 1)):
            mean += params[f"beta[{i},{j}]"] * y[t - i] * shocks[t - j]
        shocks[t] = y[t] - mean
    return stats.norm.logpdf(shocks[first : len(y)], 0, math.sqrt(params["sigma2"]))


def local_line(x, target, point, bandwidths):
    """The Gaussian local linear estimate at one point."""
    roots = np.exp(-0.25 * (((x - point) / bandwidths) ** 2).sum(axis=1))
    design = np.column_stack([np.ones(len(x)), x - point])
    return np.linalg.lstsq(design * roots[:, None], target * roots, rcond=None)[0][0]
