"""Derivatives by central differences with one Richardson extrapolation.

``steps`` holds an absolute step for each coordinate of ``x``, or one for all. The function is
evaluated no further than that from ``x`` in any coordinate, and where it is smooth the error is of
order ``steps**4``. For a log-likelihood, about a hundredth of a standard error works well.
"""

import numpy as np


def jacobian(f, x, steps):
    """Return the first derivatives, with a row for each output and a column for each input."""
    x, steps = _arrays(x, steps)

    def central(h):
        columns = [
            (np.asarray(f(x + move)) - np.asarray(f(x - move))) / (2 * size)
            for move, size in zip(np.diag(h), h, strict=True)
        ]
        return np.stack(columns, axis=-1)

    return _extrapolate(central, steps)


def gradient(f, x, steps):
    """Return the first derivatives of a scalar function."""
    return jacobian(f, x, steps)


def hessian(f, x, steps):
    """Return the second derivatives of a scalar function."""
    x, steps = _arrays(x, steps)
    centre = f(x)

    def central(h):
        moves = np.diag(h)
        result = np.empty_like(moves)
        for i, a in enumerate(moves):
            result[i, i] = (f(x + a) - 2 * centre + f(x - a)) / h[i] ** 2
            for j, b in enumerate(moves[:i]):
                corners = f(x + a + b) - f(x + a - b) - f(x - a + b) + f(x - a - b)
                result[i, j] = result[j, i] = corners / (4 * h[i] * h[j])
        return result

    return _extrapolate(central, steps)


def covariances(terms, x, steps):
    """Return the ``"hessian"``, ``"opg"`` and ``"robust"`` covariances of the estimate ``x``.

    ``terms(x)`` gives the log-likelihood of each observation.
    """
    scores = jacobian(terms, x, steps)
    outer = scores.T @ scores
    inverse = np.linalg.inv(-hessian(lambda point: np.sum(terms(point)), x, steps))
    return {"hessian": inverse, "opg": np.linalg.inv(outer), "robust": inverse @ outer @ inverse}


def _arrays(x, steps):
    """Return the point and its steps as float arrays of one length."""
    x = np.asarray(x, dtype=float)
    return x, np.broadcast_to(np.asarray(steps, dtype=float), x.shape)


def _extrapolate(central, steps):
    """Cancel the error term of order ``steps**2`` in a central difference."""
    return (4 * central(steps / 2) - central(steps)) / 3
