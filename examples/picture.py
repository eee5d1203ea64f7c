"""Draws docs/forecast.png, the picture in the README."""

from pathlib import Path

import finseries as fs

prices = fs.datasets.wti().dropna()
fit = fs.GJR(mean=fs.ARIMA((0, 1, 0)), dist="t").fit(prices["2009":])
ax = fit.forecast(40).plot(level=[0.5, 0.8, 0.95], history=190)
ax.set_title("WTI crude oil: a 40-day forecast, in dollars a barrel", loc="left", fontsize=11)
ax.figure.set_size_inches(7.2, 3)
ax.figure.savefig(Path(__file__).parent.parent / "docs" / "forecast.png", dpi=110)
