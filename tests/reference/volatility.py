"""The volatility models with an ARIMA mean, by plain loops.

With shocks ``e``, variances ``h``, ``z = e / sqrt(h)`` and ``s = h^(delta / 2)``, summing over
``p`` lags of the shock and ``q`` lags of the variance::

    GARCH      h = omega + alpha e^2 + beta h        (also ARCH and IGARCH)
    GJR        h = omega + (alpha + gamma [e < 0]) e^2 + beta h
    EGARCH  ln h = omega + alpha (|z| - E|z|) + gamma z + beta ln h
    APARCH     s = omega + alpha (|e| - gamma e)^delta + beta s
    FIGARCH    h = omega / (1 - beta) + (1 - (1 - alpha B) (1 - B)^d / (1 - beta B)) e^2

Before the sample, variances equal a level ``v`` and shocks are ``sqrt(v)`` with either sign, except
that EGARCH's shock terms are 0. The rules for ``v``, from residuals without any premium, are:

    sample       the mean square
    backcast     a mean of the first 75 squares with weights 0.94^t; without ARMA terms, of the
                 least-squares residuals. As in arch, APARCH's earlier shocks have no gamma
    conditional  the centred variance; earlier shocks are 0 and the first ``p`` terms are left out

In the mean equation, earlier deviations and shocks are 0. At a gap the deviation is its
prediction, and each shock term of the variance is its expectation.
"""

import functools
import math

import numpy as np
from scipy import signal, special

from . import arima, laws

FIGARCH_LAGS = 1000


def filter(y, params, *arguments, **options):
    """Return the residuals and conditional variances, one for each differenced observation."""
    process = Process(y, params, *arguments, **options)
    return np.array(process.residuals), np.array(process.variances)


def loglik_terms(y, params, *arguments, **options):
    """Return the log density of each differenced observation given the earlier ones."""
    return Process(y, params, *arguments, **options).loglik_terms()


def loglik(y, params, *arguments, **options):
    """Return the log-likelihood of the differenced series."""
    return float(loglik_terms(y, params, *arguments, **options).sum())


def simulate(y, params, *, h, paths, rng, future=None, **options):
    """Return values that continue ``y`` and the variances of their shocks, each ``paths x h``."""
    return Process(y, params, **options).simulate(h, paths, rng, future)


def figarch_weights(params):
    """Return the weights of the squared shocks at lags 1 to 1,000."""
    lags = np.arange(FIGARCH_LAGS + 1)
    fractional = (-1.0) ** lags * special.binom(params["d"], lags)
    above, below = [1, -params.get("alpha1", 0.0)], [1, -params.get("beta1", 0.0)]
    return -signal.lfilter(above, below, fractional)[1:]


class Process:
    """A model run over a series. ``exog`` maps names to columns as long as ``y``."""

    def __init__(
        self,
        y,
        params,
        family,
        p,
        q,
        dist,
        order=(0, 0, 0),
        seasonal_order=None,
        *,
        presample="sample",
        in_mean=None,
        exog=None,
        variance_regressors=None,
    ):
        self.y, self.params = y, {name: float(value) for name, value in dict(params).items()}
        self.family, self.dist, self.orders = family, dist, (order, seasonal_order)
        self.in_mean, self.variance_regressors = in_mean, variance_regressors or ()
        self.exog = {} if exog is None else dict(exog)
        self.ar, self.ma = (part.tolist() for part in arima.polynomials(params, *self.orders))
        self.alpha = arima.coefficients(params, "alpha", p).tolist()
        self.gamma = [self.params.get(f"gamma{i}", 0.0) for i in range(1, p + 1)]
        self.beta = arima.coefficients(params, "beta", q).tolist()
        self.skipped = p if presample == "conditional" else 0
        self._moment = functools.cache(self._moment)

        in_series, in_variance = self._regressions(self.exog, len(y))
        centred = arima.difference(y - in_series, *self.orders)
        centred = centred - arima.differenced_mean(params, *self.orders)
        self._start(presample, centred)

        self.deviations, self.shocks, self.residuals, self.variances = [], [], [], []
        extras = in_variance[-len(centred) :].tolist()
        for value, extra in zip(centred.tolist(), extras, strict=True):
            variance = self._next_variance(extra)
            prediction = self._prediction(self.deviations, self.shocks)
            residual = value - self._premium(variance) - prediction
            self._record(prediction, None if math.isnan(residual) else residual, variance)
            self.residuals.append(residual)

    def loglik_terms(self):
        residuals, variances = np.array(self.residuals), np.array(self.variances)
        density = laws.logpdf(residuals / np.sqrt(variances), self.params, self.dist)
        terms = (density - 0.5 * np.log(variances))[self.skipped :]
        return terms[~np.isnan(residuals[self.skipped :])]

    def simulate(self, h, paths, rng, future):
        # The histories hold a number for each observation, then an array over paths for each step.
        future = {} if future is None else dict(future)
        exog = {name: np.append(past, future[name]) for name, past in self.exog.items()}
        in_series, in_variance = self._regressions(exog, len(self.y) + h)
        steps = []
        for extra in in_variance[-h:]:
            variance = np.full(paths, self._next_variance(extra))
            shock = np.sqrt(variance) * laws.sample(paths, rng, self.params, self.dist)
            self._record(self._prediction(self.deviations, self.shocks), shock, variance)
            steps.append(self.deviations[-1] + self._premium(variance))
        differences = np.array(steps).T + arima.differenced_mean(self.params, *self.orders)
        values = arima.integrate(self.y - in_series[:-h], differences, *self.orders)
        return values + in_series[-h:], np.array(self.variances[-h:]).T

    def _regressions(self, exog, n):
        """Return what the regressors add to the series, and what they add to omega."""
        variance = {name: exog[name] for name in self.variance_regressors}
        mean = {name: x for name, x in exog.items() if name not in variance}
        return arima.regression(self.params, mean, n), arima.regression(self.params, variance, n)

    def _prediction(self, deviations, shocks):
        if not (self.ar or self.ma):
            return 0.0
        return _lagged_sum(self.ar, deviations) + _lagged_sum(self.ma, shocks)

    def _premium(self, variance):
        if self.in_mean is None:
            return 0.0
        return self.params["premium"] * (variance**0.5 if self.in_mean == "std" else variance)

    def _start(self, presample, centred):
        """Fill the histories of the variance equation for the time before the sample."""
        deviations, shocks = [], []
        for value in centred.tolist():
            prediction = self._prediction(deviations, shocks)
            deviations.append(prediction if math.isnan(value) else value)
            shocks.append(deviations[-1] - prediction)
        observed = ~np.isnan(centred)
        residuals = np.array(shocks)[observed]

        if presample == "sample":
            level = np.mean(residuals**2)
        elif presample == "conditional":
            level = np.var(residuals)
        else:
            if not self.ar and not self.ma:
                residuals = self._least_squares_residuals(centred, observed)
            first = residuals[:75]
            level = np.average(first**2, weights=0.94 ** np.arange(len(first)))

        size = 0.0 if presample == "conditional" else math.sqrt(level)
        self.states = [self._state(float(level))] * len(self.beta)
        if self.family == "FIGARCH":
            self.weights = figarch_weights(self.params)
            # The latest first. Simulated squares are arrays, and have a list of their own.
            self.squares, self.drawn_squares = np.full(FIGARCH_LAGS, size**2), []
        elif self.family == "EGARCH":
            self.news = [[0.0] * len(self.alpha)] * len(self.alpha)
        elif self.family == "APARCH" and presample == "backcast":
            self.news = [[alpha * self._state(level) for alpha in self.alpha]] * len(self.alpha)
        else:
            either = np.mean([self._news(size, level), self._news(-size, level)], axis=0)
            self.news = [either.tolist()] * len(self.alpha)

    def _least_squares_residuals(self, centred, observed):
        columns = [
            arima.difference(x, *self.orders)
            for name, x in self.exog.items()
            if name not in self.variance_regressors
        ]
        if "mean" in self.params or "drift" in self.params:
            columns.append(np.ones(len(centred)))
        if not columns:
            return centred[observed]
        design = np.column_stack(columns)[observed]
        return centred[observed] - design @ np.linalg.lstsq(design, centred[observed], None)[0]

    def _state(self, variance):
        """Return the function of the variance in which the equation is linear."""
        if self.family == "EGARCH":
            return np.log(variance)
        return variance ** (self.params.get("delta", 2.0) / 2)

    def _next_variance(self, extra):
        omega = self.params["omega"] + extra
        if self.family == "FIGARCH":
            weights = self.weights[len(self.drawn_squares) :]
            return (
                omega / (1 - self.params.get("beta1", 0.0))
                + _lagged_sum(self.weights, self.drawn_squares)
                + float(weights @ self.squares[: len(weights)])
            )
        state = omega + _lagged_sum(self.beta, self.states)
        for i in range(len(self.alpha)):
            state = state + self.news[-1 - i][i]
        if self.family == "EGARCH":
            return np.exp(state)
        return state ** (2 / self.params.get("delta", 2.0))

    def _record(self, prediction, shock, variance):
        """Extend the histories by one step, whose shock is None at a gap."""
        self.shocks.append(0.0 if shock is None else shock)
        self.deviations.append(prediction + self.shocks[-1])
        self.variances.append(variance)
        if self.family == "FIGARCH":
            square = variance if shock is None else shock**2
            if isinstance(square, np.ndarray):
                self.drawn_squares.append(square)
            else:
                self.squares = np.concatenate(([square], self.squares[:-1]))
            return
        self.states.append(self._state(variance))
        if shock is not None:
            self.news.append(self._news(shock, variance))
        elif self.family == "EGARCH":
            self.news.append([0.0] * len(self.alpha))
        else:
            self.news.append([self._moment(i) * self.states[-1] for i in range(len(self.alpha))])

    def _news(self, e, variance):
        """Return what a shock adds to the equation at each lag."""
        pairs = zip(self.alpha, self.gamma, strict=True)
        if self.family == "EGARCH":
            z = e / variance**0.5
            return [alpha * (abs(z) - self._moment(None)) + gamma * z for alpha, gamma in pairs]
        if self.family == "APARCH":
            return [alpha * (abs(e) - gamma * e) ** self.params["delta"] for alpha, gamma in pairs]
        return [(alpha + gamma * (e < 0)) * e**2 for alpha, gamma in pairs]

    def _moment(self, lag):
        """Return the mean news at a lag when the variance is 1, or ``E|z|`` for no lag."""
        if lag is None:
            return laws.expectation(abs, self.params, self.dist)
        return laws.expectation(lambda z: self._news(z, 1.0)[lag], self.params, self.dist)


def _lagged_sum(weights, history):
    """Return ``weights[0] history[-1] + weights[1] history[-2] + ...``; earlier values are 0."""
    total = 0.0
    for i in range(min(len(weights), len(history))):
        total = total + weights[i] * history[-1 - i]
    return total
