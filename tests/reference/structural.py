"""The structural model as one regression on its first state, by dense linear algebra."""

import numpy as np
from scipy import linalg


def _responses(trend, period, n):
    """For each component, how its path depends on the first state and on its own kind of shock."""
    t = np.arange(n)
    since = t[:, None] - t[None, :] - 1
    starts = {"level": np.ones((n, 1))}
    shocks = {"level": {"level": 1.0 * (since >= 0)}}
    if trend == "linear":
        starts = {"level": np.c_[np.ones(n), t], "slope": np.c_[np.zeros(n), np.ones(n)]}
        shocks["level"]["slope"] = np.maximum(since, 0)
        shocks["slope"] = {"slope": 1.0 * (since >= 0)}
    if period:
        seasons = np.eye(period)[t % period]
        used = starts["level"].shape[1]
        starts = {name: np.c_[own, np.zeros((n, period - 1))] for name, own in starts.items()}
        starts["seasonal"] = np.c_[np.zeros((n, used)), seasons[:, :-1] - seasons[:, -1:]]
        pattern = 1.0 * (since % period == 0) - (since % period == 1)
        shocks["seasonal"] = {"seasonal": pattern * (since >= 0)}
    return starts, shocks


class Structural:
    """`y` may have gaps, and may end with some that stand for the future."""

    def __init__(self, params, y, trend, period):
        self.params, self.seen = params, ~np.isnan(y)
        self.starts, self.shocks = _responses(trend, period, len(y))
        self.starts["y"] = self.starts["level"] + self.starts.get("seasonal", 0)
        self.shocks["y"] = {
            **self.shocks["level"],
            **self.shocks.get("seasonal", {}),
            "irregular": np.eye(len(y)),
        }
        self.y, self.x = y[self.seen], self.starts["y"][self.seen]
        self.covariance = self._between("y", "y")[np.ix_(self.seen, self.seen)]

    def _between(self, a, b):
        a, b = self.shocks[a], self.shocks[b]
        return sum(
            self.params[f"sigma2_{kind}"] * a[kind] @ b[kind].T for kind in a.keys() & b.keys()
        )

    def terms(self):
        """Of what the first values, which must be observed, leave of the others."""
        m = self.x.shape[1]
        contrasts = np.c_[-self.x[m:] @ np.linalg.inv(self.x[:m]), np.eye(len(self.y) - m)]
        factor = np.linalg.cholesky(contrasts @ self.covariance @ contrasts.T)
        shocks = linalg.solve_triangular(factor, contrasts @ self.y, lower=True)
        return -0.5 * (np.log(2 * np.pi) + shocks**2) - np.log(np.diag(factor))

    def smoothed(self, name):
        """The mean and the standard deviation of a component, or of ``"y"``, at each step."""
        m = self.x.shape[1]
        system = np.block([[self.covariance, self.x], [self.x.T, np.zeros((m, m))]])
        known = np.c_[self._between(name, "y")[:, self.seen], self.starts[name]]
        weights = np.linalg.solve(system, known.T).T
        variance = np.diag(self._between(name, name)) - (weights * known).sum(axis=1)
        return weights[:, :-m] @ self.y, np.sqrt(variance.clip(0))
