"""Comparisons of a fit with reference code."""

import numpy as np

from reference import derivatives


def assert_optimum_and_covariances(fit, loglik_terms, steps_per_error=0.01, derived=()):
    """The fit is a stationary point of the reference likelihood, and has its three covariances.

    `derived` names the parameters that follow from the others.
    """
    free = fit.std_errors.dropna().drop(list(derived))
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
