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
    # Whether a constant series is a perfect fit rather than an error.
    fits_constants: bool = False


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
]


@pytest.fixture(params=CASES, ids=lambda case: repr(case.model), scope="session")
def case(request):
    return request.param


@pytest.fixture
def model(case):
    return case.model


@pytest.fixture
def y(case):
    return case.data()


@pytest.fixture(scope="session")
def fit(case):
    return case.model.fit(case.data())
