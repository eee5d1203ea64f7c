import io

import matplotlib.dates
import numpy as np
import pandas as pd
import pytest
from drawn import band, curve, labelled, ticks, title
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import finseries as fs
from samples import log_airline, noise, oil_returns


def without_data(fit):
    file = io.BytesIO()
    fit.save(file, data=False)
    file.seek(0)
    return fs.load(file)


def test_a_fit_shows_its_residuals_against_its_own_law():
    fit = fs.GARCH(dist="t").fit(oil_returns(400))
    z, nu = fit.std_residuals, fit.params["nu"]
    over_time, quantiles, plain, squares = fit.plot(lags=7).axes
    assert_allclose(over_time.lines[0].get_ydata(), z)
    assert_allclose(plain.lines[0].get_ydata(), fs.acf(z, 7).iloc[1:])
    assert_allclose(squares.lines[0].get_ydata(), fs.acf(z**2, 7).iloc[1:])
    law = stats.t(nu, scale=np.sqrt(1 - 2 / nu))
    expected = [law.ppf((np.arange(400) + 0.5) / 400), np.sort(z)]
    assert_allclose(quantiles.lines[0].get_data(), expected, rtol=1e-7)
    assert title(quantiles) == "Q-Q against the fitted t law"


def test_a_long_qq_plot_keeps_its_tails_and_says_when_the_law_is_a_stand_in():
    fit = fs.Naive().fit(noise(3001).cumsum())
    ax = fit.plot().axes[1]
    x, y = ax.lines[0].get_data()
    ordered = np.sort(fit.std_residuals.dropna())
    assert_array_equal(np.r_[y[:100], y[-100:]], np.r_[ordered[:100], ordered[-100:]])
    assert_allclose(x, stats.norm.ppf((np.searchsorted(ordered, y) + 0.5) / 3000))
    assert title(ax) == "Q-Q against the normal law"
    assert "names no law" in ax.get_xlabel()


def test_a_fit_without_residuals_says_why():
    with pytest.raises(fs.InputError, match="perfect"):
        fs.Naive().fit(np.ones(20)).plot()
    with pytest.raises(fs.InputError, match="data=False"):
        without_data(fs.Naive().fit(noise(20))).plot()
    squares = fs.Naive().fit([0, 1] * 10).plot().axes[3]
    assert squares.texts[0].get_text().startswith("Not drawn")


def test_a_fan_starts_from_the_last_value_even_after_an_update():
    y = log_airline()
    forecast = fs.Naive(12).fit(y.iloc[:-3]).update(y.iloc[-3:]).forecast(6)
    ax = forecast.plot(level=[0.5, 0.9], history=20)
    assert_array_equal(curve(ax, "observed"), y.iloc[-20:])
    assert_array_equal(curve(ax, "median").index, y.index[-1:].append(forecast.mean.index))
    assert_allclose(curve(ax, "median"), [y.iloc[-1], *y.iloc[-12:-6]])
    for level, label in [(0.5, "50%"), (0.9, "90%")]:
        assert_allclose(np.array(band(ax, label))[:, 1:], forecast.interval(level).T)
    assert title(ax) == "Forecast of airline"


def test_a_cumulative_fan_follows_the_running_sum():
    prices = fs.datasets.wti().dropna().iloc[-400:]
    total = fs.GARCH().fit(fs.log_returns(prices)).forecast(5).cumulative()
    ax = total.plot(history=30)
    assert_allclose(curve(ax, "observed"), np.log(prices / prices.iloc[-1]).iloc[-30:], atol=1e-12)
    assert_allclose(np.array(band(ax, "95%"))[:, 1:], total.interval().T)


def test_a_fit_without_data_has_a_fan_alone():
    fit = without_data(fs.Naive().fit(log_airline()))
    ax = fit.forecast(4).plot()
    assert [line.get_label() for line in ax.lines] == ["median"]
    assert_allclose(band(ax, "80%"), fit.forecast(4).interval(0.8).T)
    ax = fit.forecast(1).plot()
    [segment] = labelled(ax, "95%").get_segments()
    assert_allclose(segment[:, 1], fit.forecast(1).interval().iloc[0])
    assert ticks(ax) == ["1961-01-01"]


MONTHS = pd.period_range("2020-01", periods=4, freq="M")
DAYS = pd.date_range("2020-01-01", periods=4)
TICKS = pd.Timestamp("2020-01-01") + pd.to_timedelta([0, 7, 11, 50], unit="s")
STEPS = [-3, -2, -1, 0, 1, 2]


@pytest.mark.parametrize(
    ("index", "ahead", "places"),
    [
        (None, None, range(6)),
        ([2001, 2002, 2003, 2004], None, range(2001, 2007)),
        (MONTHS, None, pd.date_range("2020-01", periods=6, freq="MS")),
        (
            DAYS,
            ["2020-02-01", "2020-02-05"],
            [*DAYS, *pd.to_datetime(["2020-02-01", "2020-02-05"])],
        ),
        (TICKS, None, STEPS),
        (["a", "b", "c", "$^$"], None, STEPS),
        (DAYS, ["soon", "later"], STEPS),
        (DAYS, range(2), STEPS),
        (None, range(2), STEPS),
    ],
)
def test_the_fan_continues_the_labels_or_counts_steps(index, ahead, places):
    y = noise(4) if index is None else pd.Series(noise(4), index)
    ax = fs.Naive().fit(y).forecast(2, index=ahead).plot()
    ax.figure.canvas.draw()
    assert [*curve(ax, "observed").index, *curve(ax, "median").index[1:]] == list(places)
    assert ax.get_xlabel().startswith("steps after") == (places is STEPS)


def test_dates_in_a_zone_are_placed_by_instant_and_named_by_the_clock():
    index = pd.date_range("2024-03-09 22:00", periods=6, freq="60min", tz="America/New_York")
    ax = fs.Naive().fit(pd.Series(noise(6), index)).forecast(2).plot()
    assert_array_equal(curve(ax, "observed").index, index.tz_convert(None))
    assert {"22:00", "04:00"} <= set(ticks(ax))
    assert "08:00" not in ticks(ax)


@pytest.mark.parametrize("regular", [True, False])
def test_a_fan_continues_a_plot_that_pandas_drew(regular):
    y = log_airline()
    ax = y.plot(x_compat=not regular)
    fs.Naive().fit(y).forecast(12).plot(ax=ax, history=1)
    last, median = ax.lines[0].get_xydata()[-1], labelled(ax, "median").get_xydata()
    assert_allclose(median[0], last)
    assert ax.get_xlim()[1] >= median[-1, 0]


def test_a_backtest_marks_its_breaches_and_counts_its_places():
    y = oil_returns(500)
    run = fs.backtest(fs.ARIMA((0, 0, 0)), y, start=300, h=2, refit=100)
    outcomes, histogram = run.plot(level=0.95, horizon=2).axes
    rows = run.forecasts.assign(bound=-run.value_at_risk(0.95), pit=run.pit()).query("horizon == 2")
    breached = rows.query("actual < bound")
    assert len(breached) > 3
    assert_allclose(curve(outcomes, "95% VaR"), rows["bound"])
    places = matplotlib.dates.date2num(breached["target"])
    assert_allclose(labelled(outcomes, "breach").get_xydata().T, [places, breached["actual"]])
    assert title(outcomes).startswith(f"Breaches: {len(breached)} of 199")
    counts = np.histogram(rows["pit"], 10, (0, 1))[0]
    assert_array_equal([bar.get_height() for bar in histogram.patches], counts)
    with pytest.raises(fs.InputError, match="end at 2"):
        run.plot(horizon=3)
    with pytest.raises(fs.InputError, match=r"write 0\.99"):
        run.plot(level=0.01)
