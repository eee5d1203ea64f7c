"""The integer autoregression by direct convolution."""

import collections

import numpy as np
from scipy import special, stats


def arrivals(params):
    rate, dispersion = params["rate"], params.get("dispersion", 0)
    if dispersion == 0:
        return stats.poisson(rate)
    return stats.nbinom(1 / dispersion, 1 / (1 + dispersion * rate))


def next_pmf(params, latest, size):
    """Of the counts below `size`. `latest` begins with the last count."""
    counts = np.arange(size)
    pmf = arrivals(params).pmf(counts)
    for lag, count in enumerate(latest, 1):
        pmf = np.convolve(pmf, stats.binom.pmf(counts, count, params[f"alpha{lag}"]))[:size]
    return pmf


def terms(params, y, order):
    """Convolves logarithms, so that no outlier underflows."""
    y = np.asarray(y, dtype=int)
    counts = np.arange(y.max() + 1)
    gap = counts[:, None] - counts[None, :]
    logs = np.tile(arrivals(params).logpmf(counts), (len(y) - order, 1))
    for lag in range(1, order + 1):
        thinned = stats.binom.logpmf(counts, y[order - lag : -lag, None], params[f"alpha{lag}"])
        logs = special.logsumexp(
            logs[:, None, :] + np.where(gap >= 0, thinned[:, gap], -np.inf), axis=2
        )
    return logs[np.arange(len(logs)), y[order:]]


def forecast(params, latest, h, size):
    """The pmf of the count `h` steps on, and that of the sum up to it, over all paths."""
    paths = {(tuple(latest), 0): 1.0}
    for _ in range(h):
        later = collections.defaultdict(float)
        pmfs = {lags: next_pmf(params, lags, size) for lags in {state[0] for state in paths}}
        for (lags, total), probability in paths.items():
            for count, own in enumerate(pmfs[lags]):
                later[(count, *lags[:-1]), total + count] += probability * own
        paths = later
    weights = list(paths.values())
    return (
        np.bincount([lags[0] for lags, _ in paths], weights),
        np.bincount([total for _, total in paths], weights),
    )
