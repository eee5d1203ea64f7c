import numpy as np

import finseries as fs

# The risk of holding crude oil
returns = fs.log_returns(fs.datasets.wti())
fit = fs.GJR(1, 1, mean=fs.ARIMA((1, 0, 1)), dist="t").fit(returns)
print(fit.summary())
forecast = fit.forecast(10)
print(forecast.to_frame(level=[0.8, 0.95]))
risk = forecast.cumulative().value_at_risk(0.99)
print(f"99% VaR: {risk.iloc[0]:.2%} over 1 day, {risk.iloc[-1]:.2%} over 10 days\n")

# A year of airline passengers
fit = fs.ARIMA((0, 1, 1), (0, 1, 1, 12)).fit(np.log(fs.datasets.airline()))
print(fit.summary())
print(fit.forecast(12).to_frame())
