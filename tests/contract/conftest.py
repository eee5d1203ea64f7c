"""The contract that every model keeps. A new model joins it with one line in CASES."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

import finseries as fs
from reference import transfer
from samples import (
    BILINEAR,
    COUNTS,
    LOCAL_LEVEL,
    LONG_MEMORY,
    MARKOV,
    SEASONAL_TREND,
    SPREAD_COUNTS,
    THRESHOLD,
    dated,
    held,
    log_airline,
    noise,
    oil_returns,
)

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
    takes_gaps: bool = True
    # Whether the values are counts, which have no units and a discrete law.
    counts: bool = False
    # Whether the sample itself is part of the model, so that a fit to more data is another model.
    memorises: bool = False


def conditional(model, data, lost, **others):
    """For a likelihood that is given the first values, and that takes no gaps or regressors."""
    return Case(
        model, data, lost, differenced=False, takes_regressors=False, takes_gaps=False, **others
    )


def path_of(truth, n=500):
    return lambda: dated(truth, n)


INPUT = pd.DataFrame({"x": noise(1000, seed=7)}, oil_returns(1000).index)


def driven():
    effect = transfer.effect({"omega0[x]": 2, "delta1[x]": 0.6}, INPUT[-300:], {"x": (1, 0, 2)})
    return dated(held(fs.ARIMA, [1, 0.5, 1], (1, 0, 0)), 300) + effect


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
    conditional(fs.SETAR(1), path_of(THRESHOLD), 1),
    conditional(fs.SETAR((2, 1)), path_of(THRESHOLD), 2, automatic=True),
    conditional(fs.MarkovAR(1), path_of(MARKOV), 1),
    conditional(fs.MarkovAR(2, common="ar"), path_of(MARKOV), 2),
    conditional(fs.Bilinear((1, 1, 1, 1)), path_of(BILINEAR), 1),
    conditional(fs.KernelAR(), path_of(THRESHOLD, 200), 1, memorises=True),
    conditional(
        fs.KernelAR(2, form="additive", bandwidth="normal_reference"),
        path_of(THRESHOLD, 120),
        2,
        memorises=True,
    ),
    conditional(fs.ARFIMA(1, 0), path_of(LONG_MEMORY, 200), 0),
    conditional(fs.INAR(1), path_of(COUNTS), 1, counts=True),
    conditional(fs.INAR(2, arrivals="negative_binomial"), path_of(SPREAD_COUNTS), 2, counts=True),
    Case(fs.Structural(), path_of(LOCAL_LEVEL), lost=1, fits_constants=True),
    Case(fs.Structural("linear", 4), path_of(SEASONAL_TREND, 200), lost=5, fits_constants=True),
    Case(
        fs.TransferFunction((1, 0, 2), (1, 0, 0)),
        driven,
        2,
        differenced=False,
        takes_gaps=False,
        fits_constants=True,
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
    needs_input = isinstance(case.model, fs.TransferFunction)
    return case.model.fit(case.data(), INPUT if needs_input else None)


@pytest.fixture
def regular(fit):
    """The parameters that have standard errors."""
    return fit.params.index[~fit.params.index.str.match("threshold|bandwidth")]


@pytest.fixture(autouse=True)
def with_input(request, monkeypatch):
    """A transfer function always needs an input, so every call that leaves it out is given one."""
    if not isinstance(request.getfixturevalue("case").model, fs.TransferFunction):
        return

    def supply(owner, name, exog):
        function = getattr(owner, name)

        @functools.wraps(function)
        def supplied(*args, **kwargs):
            if len(args) == 2 and kwargs.get("exog") is None:
                kwargs["exog"] = exog(args[1])
            return function(*args, **kwargs)

        monkeypatch.setattr(owner, name, supplied)

    def alongside(y):
        if isinstance(getattr(y, "index", None), pd.DatetimeIndex):
            return INPUT
        return np.resize(INPUT["x"].iloc[-300:], len(y) if hasattr(y, "__len__") else 1)

    def ahead(h):
        return np.ones(h) if h in range(1, 10**6 + 1) else None

    for owner, name in [(fs.TransferFunction, "fit"), (fs.TransferFit, "update"), (fs, "backtest")]:
        supply(owner, name, alongside)
    supply(fs.TransferFit, "forecast", ahead)
    supply(fs.TransferFit, "simulate", ahead)
