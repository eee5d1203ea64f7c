"""Exact Gaussian ARIMA by dense linear algebra.

The AR polynomial is ``1 - ar1 B - ...`` and the MA polynomial ``1 + ma1 B + ...``. ``params`` maps
names to values in the data's units, ``order`` is ``(p, d, q)`` and ``seasonal_order`` is
``(P, D, Q, s)``. The AR part is stationary. `Conditioned` allows gaps and regressors; the functions
are for complete series.
"""

import numpy as np
from scipy import linalg, stats

from . import laws


def coefficients(params, prefix, count):
    """Return the parameters ``prefix1`` to ``prefix<count>`` as an array."""
    return np.array([params[f"{prefix}{i}"] for i in range(1, count + 1)], dtype=float)


def polynomials(params, order, seasonal_order=None):
    """Return the ``(ar, ma)`` coefficients with seasonal factors multiplied out, from lag 1."""
    p, _, q = order
    seasonal_p, _, seasonal_q, period = seasonal_order or (0, 0, 0, 1)
    ar = np.convolve(
        _lag_polynomial(-coefficients(params, "ar", p), 1),
        _lag_polynomial(-coefficients(params, "sar", seasonal_p), period),
    )
    ma = np.convolve(
        _lag_polynomial(coefficients(params, "ma", q), 1),
        _lag_polynomial(coefficients(params, "sma", seasonal_q), period),
    )
    return -ar[1:], ma[1:]


def difference(y, order, seasonal_order=None):
    """Return the differenced series, which is ``d + D*s`` shorter than ``y``."""
    _, seasonal_d, _, period = seasonal_order or (0, 0, 0, 1)
    w = np.diff(np.asarray(y, dtype=float), order[1], axis=0)
    for _ in range(seasonal_d):
        w = w[period:] - w[:-period]
    return w


def integrate(y, future, order, seasonal_order=None):
    """Return the continuation of ``y`` whose differences are ``future`` (time on the last axis)."""
    _, seasonal_d, _, period = seasonal_order or (0, 0, 0, 1)
    operator = np.ones(1)
    for lag in [1] * order[1] + [period] * seasonal_d:
        operator = np.convolve(operator, _lag_polynomial([-1.0], lag))
    values = list(np.asarray(y, dtype=float))
    for w in np.asarray(future, dtype=float).T:
        values.append(w - sum(c * values[-lag] for lag, c in enumerate(operator[1:], 1)))
    return np.array(values[len(y) :]).T


def differenced_mean(params, order, seasonal_order=None):
    """Return the mean of the differenced series that ``mean`` or ``drift`` implies, else 0."""
    _, seasonal_d, _, period = seasonal_order or (0, 0, 0, 1)
    differences = order[1] + seasonal_d
    if ("mean" in params and differences != 0) or ("drift" in params and differences != 1):
        raise ValueError("mean needs d + D = 0 and drift needs d + D = 1")
    if "drift" in params:
        return params["drift"] * (period if seasonal_d else 1)
    return params.get("mean", 0.0)


def arma_acvf(ar, ma, lags, sigma2=1.0):
    """Return the autocovariances of a stationary ARMA process at lags 0 to ``lags``.

    With ``ma[0] = 1`` and ``psi`` the MA(infinity) weights, they solve, for every ``k >= 0``,
    ``acvf[k] - sum_i ar[i] acvf[|k - i|] = sigma2 sum_j ma[k + j] psi[j]``.
    No infinite sum is truncated, so roots may be close to the unit circle.
    """
    ar = np.asarray(ar, dtype=float)
    theta = _lag_polynomial(ma, 1)
    p, q = len(ar), len(theta) - 1
    psi = theta.copy()
    for j in range(1, q + 1):
        psi[j] += sum(ar[i - 1] * psi[j - i] for i in range(1, min(j, p) + 1))

    right = np.zeros(max(p, q, lags) + 1)
    for k in range(q + 1):
        right[k] = theta[k:] @ psi[: q + 1 - k]

    system = np.eye(p + 1)
    for k in range(p + 1):
        for i in range(1, p + 1):
            system[k, abs(k - i)] -= ar[i - 1]
    acvf = np.zeros_like(right)
    acvf[: p + 1] = np.linalg.solve(system, right[: p + 1])
    for k in range(p + 1, len(acvf)):
        acvf[k] = right[k] + ar @ acvf[k - p : k][::-1]
    return sigma2 * acvf[: lags + 1]


def innovations(y, params, order, seasonal_order=None):
    """Return the differenced series' one-step errors and their standard deviations."""
    w = difference(y, order, seasonal_order) - differenced_mean(params, order, seasonal_order)
    factor = linalg.cholesky(_covariance(params, order, seasonal_order, len(w)), lower=True)
    std = np.diag(factor).copy()
    return std * linalg.solve_triangular(factor, w, lower=True), std


def loglik_terms(y, params, order, seasonal_order=None):
    """Return the log density of each differenced observation given the earlier ones."""
    errors, std = innovations(y, params, order, seasonal_order)
    return stats.norm.logpdf(errors, scale=std)


def loglik(y, params, order, seasonal_order=None):
    """Return the exact log-likelihood of the differenced series."""
    return float(loglik_terms(y, params, order, seasonal_order).sum())


def forecast(y, params, order, seasonal_order, h):
    """Return the mean of the next ``h`` values of ``y`` and their ``h x h`` error covariance."""
    mean = differenced_mean(params, order, seasonal_order)
    w = difference(y, order, seasonal_order)
    n = len(w)
    joint = _covariance(params, order, seasonal_order, n + h)
    weights = linalg.cho_solve(linalg.cho_factor(joint[:n, :n]), joint[:n, n:]).T
    w_mean = mean + weights @ (w - mean)
    w_covariance = joint[n:, n:] - weights @ joint[:n, n:]

    # Row i is the effect on the future of y of a unit error in the difference at step i.
    effects = integrate(np.zeros(len(y)), np.eye(h), order, seasonal_order)
    return integrate(y, w_mean, order, seasonal_order), effects.T @ w_covariance @ effects


def regression(params, exog, n):
    """Return the sum of the columns of the mapping ``exog`` times their coefficients."""
    columns = {} if exog is None else dict(exog)
    return sum((params[name] * np.asarray(x, float) for name, x in columns.items()), np.zeros(n))


def box_cox(y, power):
    """Return ``(y^power - 1) / power``, or its limit at 0."""
    return np.log(y) if power == 0 else (y**power - 1) / power


def inverse_box_cox(x, power):
    """Return the value whose transform is ``x``."""
    return np.exp(x) if power == 0 else (1 + power * x) ** (1 / power)


class Conditioned:
    """The joint law of a series with gaps. To forecast, end ``y`` with missing values.

    The series is a linear function of its first ``d + D*s`` values, about which nothing is
    assumed, and of its stationary differences. An observation that tells something new about those
    first values is an anchor. Every other value, less what the anchors imply for it, is a function
    of the differences alone, and so has a proper Gaussian law.
    """

    def __init__(self, y, params, order, seasonal_order=None, exog=None):
        y = np.asarray(y, dtype=float)
        n, k = len(y), len(y) - len(difference(y, order, seasonal_order))
        trend = params.get("mean", 0.0) + params.get("drift", 0.0) * np.arange(n)
        level = trend + regression(params, exog, n)

        operator = np.eye(n)
        operator[k:] = difference(operator, order, seasonal_order)
        effects = linalg.solve_triangular(operator, np.eye(n), lower=True)
        of_start, of_differences = effects[:, :k], effects[:, k:]

        anchors, self.terms = [], []
        for t in np.flatnonzero(~np.isnan(y)):
            is_new = len(anchors) < k and (
                np.linalg.matrix_rank(of_start[[*anchors, t]]) > len(anchors)
            )
            (anchors if is_new else self.terms).append(t)
        if len(anchors) < k:
            raise ValueError("the observations do not determine the first values")

        implied = of_start @ np.linalg.inv(of_start[anchors])
        loadings = of_differences - implied @ of_differences[anchors]
        self._y, self._params = y, params
        self._mean = level + implied @ (y - level)[anchors]
        self._covariance = loadings @ _covariance(params, order, seasonal_order, n - k) @ loadings.T
        self._factor = linalg.cholesky(self._covariance[np.ix_(self.terms, self.terms)], lower=True)
        self._z = linalg.solve_triangular(self._factor, (y - self._mean)[self.terms], lower=True)

    def innovations(self):
        """Return the one-step errors at the positions `terms`, and their standard deviations."""
        std = np.diag(self._factor)
        return std * self._z, std

    def loglik_terms(self, dist="normal"):
        """Return the log density at each of `terms`, with standardised errors from ``dist``."""
        return laws.logpdf(self._z, self._params, dist) - np.log(np.diag(self._factor))

    def missing(self):
        """Return the mean and covariance of the missing values, given all the others."""
        gaps = np.flatnonzero(np.isnan(self._y))
        cross = self._covariance[np.ix_(self.terms, gaps)]
        weights = linalg.solve_triangular(self._factor, cross, lower=True)
        covariance = self._covariance[np.ix_(gaps, gaps)] - weights.T @ weights
        return self._mean[gaps] + weights.T @ self._z, covariance


def _lag_polynomial(values, spacing):
    """Return the coefficients of ``1 + values[0] B^spacing + values[1] B^(2 spacing) + ...``."""
    polynomial = np.zeros(len(values) * spacing + 1)
    polynomial[0] = 1.0
    for i, value in enumerate(values, 1):
        polynomial[i * spacing] = value
    return polynomial


def _covariance(params, order, seasonal_order, n):
    """Return the covariance matrix of ``n`` consecutive differenced observations."""
    ar, ma = polynomials(params, order, seasonal_order)
    return linalg.toeplitz(arma_acvf(ar, ma, n - 1, params["sigma2"]))
