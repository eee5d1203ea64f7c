"""The real series that the benchmarks share."""

import numpy as np
import pandas as pd
from arch.data import sp500
from statsmodels.datasets import co2

import finseries as fs


def log_prices() -> pd.Series:
    return np.log(sp500.load()["Adj Close"])


def percent_returns() -> pd.Series:
    """5,030 daily returns of the S&P 500."""
    return 100 * log_prices().diff().dropna()


def weekly_co2() -> pd.Series:
    """2,284 weeks at Mauna Loa."""
    return co2.load_pandas().data["co2"].interpolate()


def log_airline() -> pd.Series:
    return np.log(fs.datasets.airline())
