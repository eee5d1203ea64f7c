"""The contract that every model keeps. A new model joins it with one line in CASES."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pytest

import finseries as fs
from samples import log_airline, oil_returns

ARMA = fs.ARIMA((1, 0, 1))


def oil_prices():
    return np.exp(oil_returns(600).cumsum())


@dataclass(frozen=True)
class Case:
    model: fs.Model
    data: Callable = oil_returns
    # How many observations have no one-step prediction.
    lost: int = 0
    differenced: bool = True
    # Whether a constant series is a perfect fit rather than an error.
    fits_constants: bool = False
    # Whether the data choose the model, so that it has no parameters of its own to hold.
    automatic: bool = False
    takes_regressors: bool = True
    # Whether a multiple of the series, plus a level, is the same model.
    linear: bool = True


CASES = [
    Case(fs.ARIMA((0, 0, 0)), fits_constants=True),
    Case(fs.ARIMA((2, 0, 0)), fits_constants=True),
    Case(fs.ARIMA((0, 1, 1), constant=True), oil_prices, lost=1, fits_constants=True),
    Case(fs.ARIMA((1, 1, 0), (0, 1, 1, 12)), log_airline, lost=13, fits_constants=True),
    Case(fs.ARCH(3)),
    Case(fs.GARCH(mean="zero")),
    Case(fs.GARCH(dist="t", mean=fs.ARIMA((1, 1, 0))), oil_prices, lost=1),
    Case(fs.GJR(dist="t", mean=ARMA)),
    Case(fs.EGARCH()),
    Case(fs.GARCH(dist="ged", presample="conditional"), lost=1, differenced=False),
    Case(fs.ARIMA((1, 0, 0), dist="t"), fits_constants=True),
    Case(
        fs.ARIMA((0, 1, 1), transform="log"), oil_prices, lost=1, fits_constants=True, linear=False
    ),
    Case(
        fs.Naive(12, drift=True), log_airline, lost=12, fits_constants=True, takes_regressors=False
    ),
    Case(fs.AutoARIMA(12), log_airline, lost=12, fits_constants=True, automatic=True),
    Case(fs.IGARCH(dist="skewt")),
    Case(fs.APARCH(presample="backcast", mean="zero"), lambda: oil_returns(4000).iloc[:1500]),
    Case(fs.FIGARCH(0, 1)),
    Case(fs.GARCH(in_mean="std")),
    Case(
        fs.AutoGARCH(families=["GARCH", "GJR"], dists=["t"], max_p=1, max_q=1, max_ma=0),
        automatic=True,
    ),
]


@pytest.fixture(params=CASES, ids=lambda case: repr(case.model), scope="session")
def case(request):
    return request.param


@pytest.fixture
def model(case):
    return case.model


@pytest.fixture
def specification(fit):
    """The model that was fitted, in a form whose parameters can be held."""
    if isinstance(fit.model, fs.Naive):
        return fs.ARIMA((0, 0, 0), (0, 1, 0, fit.model.period), constant=fit.model.drift)
    return fit.model


@pytest.fixture
def y(case):
    return case.data()


@pytest.fixture(scope="session")
def fit(case):
    return case.model.fit(case.data())
