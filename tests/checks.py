"""Comparisons of a fit with reference code."""

import numpy as np
import pandas as pd

from reference import derivatives


def assert_optimum_and_covariances(fit, loglik_terms, steps_per_error=0.01, derived=()):
    """The fit is a stationary point of the reference likelihood, and has its three covariances.

    `derived` names the parameters that follow from the others, or have no derivative.
    """
    free = fit.std_errors.dropna().drop(list(derived), errors="ignore")
    held = getattr(fit.model, "fixed", None) or {}
    assert {*free.index, *held, *derived} == {*fit.params.index}

    def terms(values):
        return loglik_terms({**fit.params, **dict(zip(free.index, values, strict=True))})

    x, errors = fit.params[free.index].to_numpy(), free.to_numpy()
    steps = steps_per_error * errors
    np.testing.assert_allclose(terms(x).sum(), fit.loglik, atol=1e-7)
    slopes = derivatives.gradient(lambda values: terms(values).sum(), x, steps)
    np.testing.assert_allclose(slopes * errors, 0, atol=1e-4)
    for kind, expected in derivatives.covariances(terms, x, steps).items():
        scale = np.sqrt(np.outer(np.diag(expected), np.diag(expected)))
        own = fit.cov(kind).loc[free.index, free.index]
        np.testing.assert_allclose(own / scale, expected / scale, atol=2e-3, err_msg=kind)


def assert_covers(hits, level):
    """Each column of `hits` is true as often as `level` says, up to the error of simulation."""
    margin = 3.5 * np.sqrt(level * (1 - level) / len(hits))
    np.testing.assert_allclose(np.mean(hits, axis=0), level, atol=margin)


def assert_recovers(fit, truth, errors=3.5):
    """Each estimate that has a standard error is within so many of them of the truth."""
    misses = ((fit.params - pd.Series(truth)) / fit.std_errors).dropna()
    assert len(misses) >= len(truth) - fit.params.index.str.startswith("threshold").sum()
    assert (misses.abs() < errors).all(), misses
