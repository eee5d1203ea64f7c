"""GARCH, GJR and EGARCH with an ARIMA mean, by plain loops, under ``presample="sample"``.

With shocks ``e``, variances ``h`` and ``z = e / sqrt(h)``, summing over ``p`` lags of the shock and
``q`` lags of the variance::

    GARCH      h = omega + alpha e^2 + beta h
    GJR        h = omega + (alpha + gamma [e < 0]) e^2 + beta h
    EGARCH  ln h = omega + alpha (|z| - E|z|) + gamma z + beta ln h

Before the sample, variances and squared shocks equal the mean squared residual, GJR's negative
part is half of it and EGARCH's shock terms are 0. In the mean equation, earlier deviations and
shocks are 0. ``dist`` is ``"normal"`` or ``"t"``, both with unit variance.
"""

import math

import numpy as np
from scipy import special, stats

from . import arima


def filter(y, params, family, p, q, dist, order=(0, 0, 0), seasonal_order=None):
    """Return the residuals and conditional variances, one for each differenced observation."""
    ar, ma = arima.polynomials(params, order, seasonal_order)
    deviations, shocks = [], []
    for deviation in _deviations(y, params, order, seasonal_order):
        shocks.append(deviation - _lagged_sum(ar, deviations) - _lagged_sum(ma, shocks))
        deviations.append(deviation)

    next_variance = _variance_equation(params, family, p, q, dist, shocks)
    variances = []
    for t in range(len(shocks)):
        variances.append(next_variance(t, shocks, variances))
    return np.array(shocks), np.array(variances)


def loglik_terms(y, params, family, p, q, dist, order=(0, 0, 0), seasonal_order=None):
    """Return the log density of each differenced observation given the earlier ones."""
    shocks, variances = filter(y, params, family, p, q, dist, order, seasonal_order)
    z = shocks / np.sqrt(variances)
    if dist == "normal":
        density = stats.norm.logpdf(z)
    else:
        density = stats.t.logpdf(z, params["nu"], scale=_t_scale(params["nu"]))
    return density - 0.5 * np.log(variances)


def loglik(y, params, family, p, q, dist, order=(0, 0, 0), seasonal_order=None):
    """Return the log-likelihood of the differenced series."""
    return float(loglik_terms(y, params, family, p, q, dist, order, seasonal_order).sum())


def simulate(y, params, family, p, q, dist, h, paths, rng, order=(0, 0, 0), seasonal_order=None):
    """Return values that continue ``y`` and the variances of their shocks, each ``paths x h``."""
    ar, ma = arima.polynomials(params, order, seasonal_order)
    deviations = list(_deviations(y, params, order, seasonal_order))
    shocks, variances = map(list, filter(y, params, family, p, q, dist, order, seasonal_order))
    next_variance = _variance_equation(params, family, p, q, dist, shocks)

    # The histories hold a number for each observation, then an array over paths for each step.
    n = len(shocks)
    for t in range(n, n + h):
        if dist == "normal":
            z = rng.standard_normal(paths)
        else:
            z = rng.standard_t(params["nu"], paths) * _t_scale(params["nu"])
        variance = np.full(paths, next_variance(t, shocks, variances))
        shock = np.sqrt(variance) * z
        deviations.append(_lagged_sum(ar, deviations) + _lagged_sum(ma, shocks) + shock)
        shocks.append(shock)
        variances.append(variance)

    future = np.array(deviations[n:]).T + arima.differenced_mean(params, order, seasonal_order)
    return arima.integrate(y, future, order, seasonal_order), np.array(variances[n:]).T


def _deviations(y, params, order, seasonal_order):
    """Return the differenced series less its mean."""
    mean = arima.differenced_mean(params, order, seasonal_order)
    return arima.difference(y, order, seasonal_order) - mean


def _lagged_sum(weights, history):
    """Return ``weights[0] history[-1] + weights[1] history[-2] + ...``; earlier values are 0."""
    return sum(weight * value for weight, value in zip(weights, reversed(history), strict=False))


def _variance_equation(params, family, p, q, dist, residuals):
    """Return a function giving the variance at time ``t`` from earlier shocks and variances."""
    if family not in ("GARCH", "GJR", "EGARCH") or dist not in ("normal", "t"):
        raise ValueError(f"no reference for family {family!r} with dist {dist!r}")
    alpha = arima.coefficients(params, "alpha", p)
    gamma = np.zeros(p) if family == "GARCH" else arima.coefficients(params, "gamma", p)
    beta = arima.coefficients(params, "beta", q)
    presample = np.mean(np.square(residuals))
    mean_abs = _mean_abs(params, dist)

    def quadratic(t, shocks, variances):
        total = params["omega"]
        for i in range(1, p + 1):
            square = shocks[t - i] ** 2 if t >= i else presample
            negative = shocks[t - i] < 0 if t >= i else 0.5
            total = total + (alpha[i - 1] + gamma[i - 1] * negative) * square
        for j in range(1, q + 1):
            total = total + beta[j - 1] * (variances[t - j] if t >= j else presample)
        return total

    def exponential(t, shocks, variances):
        total = params["omega"]
        for i in range(1, min(p, t) + 1):
            z = shocks[t - i] / np.sqrt(variances[t - i])
            total = total + alpha[i - 1] * (abs(z) - mean_abs) + gamma[i - 1] * z
        for j in range(1, q + 1):
            total = total + beta[j - 1] * np.log(variances[t - j] if t >= j else presample)
        return np.exp(total)

    return exponential if family == "EGARCH" else quadratic


def _t_scale(nu):
    """Return the factor that gives Student's t unit variance."""
    return math.sqrt((nu - 2) / nu)


def _mean_abs(params, dist):
    """Return ``E|z|`` under the unit-variance law."""
    if dist == "normal":
        return math.sqrt(2 / math.pi)
    nu = params["nu"]
    return 2 * math.sqrt(nu - 2) / ((nu - 1) * special.beta(nu / 2, 0.5))
