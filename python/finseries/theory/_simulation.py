"""Simulated noise and walks. For ARMA processes see `ARIMA.simulate`."""

from __future__ import annotations

import math

import pandas as pd

from .. import _core
from .._input import options
from .._input.analysis import positive
from .._results.fit import paths_frame


@options.public
def white_noise(
    n: int, *, mean: float = 0.0, sigma2: float = 1.0, paths: int = 1, seed: int | None = None
) -> pd.DataFrame:
    """Independent normal values with variance `sigma2`: `n` rows, and a column for each path."""
    noise = options.number("mean", mean), math.sqrt(positive("sigma2", sigma2)), None
    return _simulate(noise, "steps", 0.0, n, paths, seed)


@options.public
def binary_process(
    n: int, *, p: float = 0.5, paths: int = 1, seed: int | None = None
) -> pd.DataFrame:
    """Independent values that are 1 with probability `p`, else -1; otherwise like `white_noise`."""
    return _simulate((0.0, 1.0, options.probability("p", p)), "steps", 0.0, n, paths, seed)


@options.public
def random_walk(
    n: int,
    *,
    start: float = 0.0,
    drift: float = 0.0,
    sigma2: float = 1.0,
    dist: str = "normal",
    paths: int = 1,
    seed: int | None = None,
) -> pd.DataFrame:
    """The `n` positions of a random walk after `start`, with a column for each path.

    Parameters
    ----------
    drift, sigma2 : float
        The mean and the variance of a step.
    dist : "normal" or "binary"
        The law of a step. A binary one is the same distance up or down, with equal chances.
    """
    rise = 0.5 if options.choice("dist", dist, ("normal", "binary")) == "binary" else None
    noise = options.number("drift", drift), math.sqrt(positive("sigma2", sigma2)), rise
    return _simulate(noise, "sum", options.number("start", start), n, paths, seed)


@options.public
def geometric_brownian_motion(
    n: int,
    *,
    start: float = 1.0,
    drift: float = 0.0,
    volatility: float = 1.0,
    dt: float = 1.0,
    paths: int = 1,
    seed: int | None = None,
) -> pd.DataFrame:
    """The `n` prices after `start`, `dt` apart, with a column for each path.

    They are drawn exactly from ``dP = drift P dt + volatility P dW``, so the expected price at
    time ``t`` is ``start exp(drift t)``.
    """
    volatility, dt = positive("volatility", volatility), positive("dt", dt)
    growth = (options.number("drift", drift) - volatility * volatility / 2) * dt
    noise = growth, volatility * math.sqrt(dt), None
    return _simulate(noise, "growth", positive("start", start), n, paths, seed)


def _simulate(
    noise: tuple[float, float, float | None],
    path: str,
    start: float,
    n: int,
    paths: int,
    seed: int | None,
) -> pd.DataFrame:
    shape = options.whole("n", n, least=1), options.whole("paths", paths, least=1)
    values = _core.analysis.simulate(noise, path, start, shape, options.seed(seed))
    return paths_frame(values, pd.RangeIndex(n))
