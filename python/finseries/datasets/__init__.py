"""Small real series for examples. All are public-domain figures."""

from __future__ import annotations

import os

import pandas as pd

__all__ = ["airline", "lynx", "nile", "wti"]


def wti() -> pd.Series[float]:
    """The daily spot price of West Texas Intermediate crude oil, 1986 to January 2019.

    In US dollars a barrel, for every weekday; holidays are NaN. From the US Energy Information
    Administration, as distributed by FRED (series DCOILWTICO).
    """
    return _read("wti", frequency="B")


def airline() -> pd.Series[float]:
    """Monthly totals of international airline passengers in thousands, 1949 to 1960.

    Series G of Box and Jenkins, *Time Series Analysis: Forecasting and Control*.
    """
    return _read("airline", frequency="MS")


def lynx() -> pd.Series[float]:
    """The number of lynx trapped each year in Canada, 1821 to 1934.

    As in Brockwell and Davis, *Time Series: Theory and Methods* (1991), series G.
    """
    return _read("lynx")


def nile() -> pd.Series[float]:
    """The annual flow of the Nile at Aswan in 10^8 cubic metres, 1871 to 1970.

    As in Cobb (1978), and Durbin and Koopman, *Time Series Analysis by State Space Methods*.
    """
    return _read("nile")


def _read(name: str, frequency: str | None = None) -> pd.Series[float]:
    path = os.path.join(os.path.dirname(__file__), f"{name}.csv")
    series = pd.read_csv(path, index_col=0).iloc[:, 0].astype(float).rename(name)
    if frequency is not None:
        series.index = pd.DatetimeIndex(series.index, freq=frequency)
    return series
