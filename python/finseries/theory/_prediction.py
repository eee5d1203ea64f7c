"""Best linear prediction."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import _core
from .._errors import InputError
from .._input import options
from .._input.analysis import numbers
from .._input.values import table
from .._types import Data
from ._arma import Process, as_arma
from ._second_order import by_lag, covariances


class Levinson(NamedTuple):
    coefficients: pd.Series[float]
    pacf: pd.Series[float]
    variances: pd.Series[float]


class Innovations(NamedTuple):
    coefficients: pd.DataFrame
    variances: pd.Series[float]


class Predictor(NamedTuple):
    weights: pd.Series[float]
    intercept: float
    variance: float


@options.public
def durbin_levinson(process: Process | Data, order: int | None = None) -> Levinson:
    """The best linear prediction of the next value from the last `order` values.

    Parameters
    ----------
    process : ARMA, ARIMA, Fit or sequence of floats
        A stationary process, or its autocovariances from lag 0.
    order : int, optional
        By default as many as the autocovariances allow. A process needs it.

    Returns
    -------
    coefficients : Series
        The weight of the value at each lag from 1.
    pacf : Series
        The partial autocorrelations, for lags from 1.
    variances : Series
        The mean squared error of the prediction from 0, 1, ... values.
    """
    if order is None and not isinstance(process, Process):
        order = len(numbers("the autocovariances", process)) - 1
    found = _core.analysis.durbin_levinson(covariances(process, options.whole("order", order)))
    variances = by_lag(found[2], "variances").rename_axis("order")
    return Levinson(by_lag(found[0], "coefficients", 1), by_lag(found[1], "pacf", 1), variances)


@options.public
def innovations(covariance: Data) -> Innovations:
    """The innovations algorithm: each variable predicted from the errors of earlier predictions.

    Parameters
    ----------
    covariance : matrix, or sequence of floats
        The covariances of any variables with mean zero, in their order; it may be singular. Or
        the autocovariances of a stationary process from lag 0.

    Returns
    -------
    coefficients : DataFrame
        In row ``n`` and column ``j``, the weight of the error ``j`` steps back in the prediction
        that follows ``n`` values.
    variances : Series
        The mean squared error of that prediction.
    """
    frame = table(covariance)
    if frame is None:
        values = numbers("the autocovariances", covariance)
        both_sides = np.concatenate([values[:0:-1], values])
        matrix = np.lib.stride_tricks.sliding_window_view(both_sides, len(values))[::-1]
    else:
        matrix = frame.to_numpy()
        if matrix.shape[0] != matrix.shape[1]:
            raise InputError(f"a covariance matrix is square, and this has shape {matrix.shape}")
        numbers("the covariance matrix", matrix.ravel())
    weights, variances = _core.analysis.innovations(matrix)
    known, lags = pd.RangeIndex(len(matrix), name="n"), pd.RangeIndex(1, len(matrix), name="lag")
    return Innovations(
        pd.DataFrame(weights, known, lags, copy=False),
        pd.Series(variances, known, name="variances", copy=False),
    )


@options.public
def best_linear_predictor(
    process: Process | Data, times: Data, target: int, *, mean: float | None = None
) -> Predictor:
    """The best linear prediction of the value at `target` from those at any `times`.

    The prediction is ``intercept + weights @ values``. The target may lie after, before or among
    the times, so this also fills a gap.

    Parameters
    ----------
    process : ARMA, ARIMA, Fit or sequence of floats
        A stationary process, or its autocovariances from lag 0 over the span of all the times.
    times : sequence of ints
    target : int
    mean : float, optional
        By default that of the process, or 0 with autocovariances.

    Returns
    -------
    weights : Series
        By time.
    intercept : float
    variance : float
        The mean squared error.
    """
    observed = pd.Index(_steps("times", times), name="time")
    if not observed.is_unique:
        raise InputError(f"the time {observed[observed.duplicated()][0]} is given twice")
    if options.is_several(target):
        raise InputError("target must be one time; call again for each")
    every = np.append(observed, _steps("target", target))
    every -= every.min()
    if mean is None:
        mean = as_arma(process).mean if isinstance(process, Process) else 0.0
    spanned = covariances(process, int(every.max()))
    weights, variance = _core.analysis.best_predictor(spanned, every.tolist())
    intercept = options.number("mean", mean) * (1 - sum(weights))
    return Predictor(pd.Series(weights, observed, float, "weights"), intercept, variance)


def _steps(name: str, times: Data) -> np.ndarray[Any, Any]:
    values = numbers(name, times, least=0)
    if (values != np.round(values)).any() or (np.abs(values) > 2**53).any():
        raise InputError(f"{name} must count whole steps")
    return values.astype(np.int64)
