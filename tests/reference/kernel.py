"""Kernel regression by a weighted least-squares fit to all observations at each point."""

import numpy as np


def table(x):
    return np.reshape(np.asarray(x, dtype=float), (len(x), -1))


def weights(x, point, bandwidth, kernel):
    u = (table(x) - point) / bandwidth
    each = np.exp(-(u**2) / 2) if kernel == "gaussian" else np.clip(1 - u**2, 0, None)
    return each.prod(axis=1)


def operator(x, point, bandwidth, kernel, method):
    """The rows that turn the targets into the estimate and, for a line, its slopes."""
    root = np.sqrt(weights(x, point, bandwidth, kernel))
    design = np.ones((len(x), 1))
    if method == "local_linear":
        design = np.column_stack([design, table(x) - point])
    return np.linalg.pinv(design * root[:, None]) * root


def coefficients(x, y, points, *form):
    return np.array([operator(x, point, *form) @ y for point in table(points)])


def estimates(x, y, points, *form):
    return coefficients(x, y, points, *form)[:, 0]


def slopes(x, y, points, bandwidth, kernel, method):
    form = bandwidth, kernel, method
    if method == "local_linear":
        return coefficients(x, y, points, *form)[:, 1:]
    points, step = table(points), 1e-7
    moves = step * np.eye(points.shape[1])
    rises = [estimates(x, y, points + m, *form) - estimates(x, y, points - m, *form) for m in moves]
    return np.transpose(rises) / (2 * step)


def leverages(x, *form):
    return np.array([operator(x, point, *form)[0, t] for t, point in enumerate(table(x))])


def cv_score(x, y, *form, shares=None):
    x, rows = table(x), np.arange(len(y))
    errors = [y[t] - operator(x[rows != t], x[t], *form)[0] @ y[rows != t] for t in rows]
    return np.average(np.square(errors), weights=shares)
