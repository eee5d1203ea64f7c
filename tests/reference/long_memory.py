"""ARFIMA by dense linear algebra, with ``params`` as in `arima`."""

import numpy as np
from scipy import linalg, signal, special, stats

from .arima import coefficients


def autocovariances(params, p, q, lags, reach=600):
    """Those of fractional noise, convolved with those of the ARMA part up to `reach`."""
    d, k = params["d"], np.abs(np.arange(-reach, lags + reach + 1))
    noise = (
        special.gamma(1 - 2 * d)
        / special.gamma(1 - d)
        / special.gamma(d)
        / special.poch(k + d, 1 - 2 * d)
    )
    ar, ma = np.r_[1, -coefficients(params, "ar", p)], np.r_[1, coefficients(params, "ma", q)]
    psi = signal.lfilter(ma, ar, signal.unit_impulse(reach + 1))
    return params["sigma2"] * np.convolve(noise, np.correlate(psi, psi, "full"), "valid")


def terms(params, y, p, q):
    factor = np.linalg.cholesky(linalg.toeplitz(autocovariances(params, p, q, len(y) - 1)))
    shocks = linalg.solve_triangular(factor, y - params.get("mean", 0), lower=True)
    return stats.norm.logpdf(shocks) - np.log(np.diag(factor))


def forecast(params, y, p, q, h):
    """The mean and the covariance of the next `h` values."""
    n, mean = len(y), params.get("mean", 0)
    joint = linalg.toeplitz(autocovariances(params, p, q, n + h - 1))
    weights = np.linalg.solve(joint[:n, :n], joint[:n, n:]).T
    return mean + weights @ (y - mean), joint[n:, n:] - weights @ joint[:n, n:]


def density(params, p, q, radians):
    z = np.exp(-1j * radians)
    ar = np.polynomial.polynomial.polyval(z, np.r_[1, -coefficients(params, "ar", p)])
    ma = np.polynomial.polynomial.polyval(z, np.r_[1, coefficients(params, "ma", q)])
    return params["sigma2"] * abs(1 - z) ** (-2 * params["d"]) * abs(ma / ar) ** 2


def periodogram(y):
    """The frequencies strictly between 0 and pi, and the ordinates there."""
    j = np.arange(1, (len(y) + 1) // 2)
    return 2 * np.pi * j / len(y), abs(np.fft.fft(y)[j]) ** 2 / len(y)


def whittle(params, y, p, q):
    radians, ordinates = periodogram(y)
    own = density(params, p, q, radians)
    return -0.5 * len(y) * np.mean(np.log(2 * np.pi * own) + ordinates / own)
