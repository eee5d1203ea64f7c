"""The tools of identification, straight from their definitions."""

import numpy as np
from scipy import linalg


def covariances(later, earlier, lags):
    """Over the observed pairs, divided by their number plus the lag."""
    later, earlier = later - np.nanmean(later), earlier - np.nanmean(earlier)
    products = [later[k:] * earlier[: len(earlier) - k] for k in range(lags + 1)]
    return np.array([np.nansum(p) / (np.isfinite(p).sum() + k) for k, p in enumerate(products)])


def acf(y, lags):
    return covariances(y, y, lags) / np.nanvar(y)


def predictor(acvf, order):
    return linalg.solve(linalg.toeplitz(acvf[:order]), acvf[1 : order + 1])


def pacf(acvf):
    return np.array([1, *(predictor(acvf, k)[-1] for k in range(1, len(acvf)))])


def ols(columns, target):
    """The coefficients, their covariance and the residuals."""
    design = np.column_stack(columns)
    inverse = linalg.pinv(design)
    residuals = target - design @ (inverse @ target)
    variance = residuals @ residuals / (len(target) - len(columns))
    return inverse @ target, variance * inverse @ inverse.T, residuals


def on_lags(y, lags, first):
    return ols([np.ones(len(y) - first), *(y[first - k : len(y) - k] for k in lags)], y[first:])


def criterion(name, residuals, columns):
    n, k = len(residuals), columns + 1
    penalty = {"aic": 2 * k, "aicc": 2 * k * n / (n - k - 1), "bic": k * np.log(n)}[name]
    return n * np.log(2 * np.pi * np.e * np.mean(residuals**2)) + penalty


def long_run_variance(centred, lags):
    weights = np.maximum(0, 1 - np.arange(len(centred)) / (lags + 1))
    return centred @ linalg.toeplitz(weights) @ centred / len(centred)


def deterministic(trend, rows):
    return [np.ones(rows), np.arange(rows)][: ("n", "c", "ct").index(trend)]


def dickey_fuller(y, lags, trend, first):
    """The regression of the changes from `first` on; the level is the first column."""
    changes = np.diff(y)
    past = [changes[first - k : len(changes) - k] for k in range(1, lags + 1)]
    return ols([y[first:-1], *past, *deterministic(trend, len(changes) - first)], changes[first:])


def kpss(y, lags, trend):
    residuals = ols(deterministic(trend, len(y)), y)[2]
    return np.sum(np.cumsum(residuals) ** 2) / len(y) ** 2 / long_run_variance(residuals, lags)


def r_squared(regression, target):
    return 1 - regression[2].var() / target.var()


def spectral_density(process, frequencies):
    z = np.exp(-2j * np.pi * np.asarray(frequencies))
    above = np.polyval([*process.ma[::-1], 1], z)
    below = np.polyval([*(-np.array(process.ar[::-1])), 1], z)
    return process.sigma2 * np.abs(above / below) ** 2


def arma_acvf(process, lags):
    """By inverting the spectral density, which needs no causality."""
    return np.fft.ifft(spectral_density(process, np.arange(2**13) / 2**13)).real[: lags + 1]


def hannan_rissanen(y, p, q, long_order):
    y, first = y - y.mean(), long_order + q
    long = predictor(covariances(y, y, long_order), long_order)
    shocks = np.convolve(y, [1, *-long])[: len(y)]
    columns = [y[first - k : len(y) - k] for k in range(1, p + 1)]
    columns += [shocks[first - k : len(y) - k] for k in range(1, q + 1)]
    coefficients, _, residuals = ols(columns, y[first:])
    return [*coefficients, np.mean(residuals**2)]


def centred_average(y, window):
    weights = np.ones(window) if window % 2 else np.r_[0.5, np.ones(window - 1), 0.5]
    ends = np.full(window // 2, np.nan)
    return np.r_[ends, np.convolve(y, weights / window, "valid"), ends]


def seasonal_pattern(y, period, without):
    distances = without(y, centred_average(y, period))
    effects = np.array([np.nanmean(distances[season::period]) for season in range(period)])
    return without(effects, effects.mean())
