"""What an unattended job must do right, or report."""

import numpy as np
import pandas as pd
import pytest

import finseries as fs
from samples import noise

OIL = fs.log_returns(fs.datasets.wti()).iloc[-600:].rename("oil")
FRAME = OIL.to_frame()


def test_a_panel_bootstraps_like_its_fits(tmp_path):
    panel = fs.fit_many(fs.GARCH(), FRAME[:-3]).update(FRAME[-3:-1]).update(FRAME[-1:])
    alone = fs.GARCH().fit(OIL[:-3]).update(OIL[-3:]).forecast(2, method="bootstrap")
    found = panel.forecast(2, value_at_risk=0.99, method="bootstrap")["value_at_risk_99"]
    np.testing.assert_array_equal(found, alone.value_at_risk())
    panel.save(tmp_path / "bare", data=False)
    assert "data=False" in fs.load(tmp_path / "bare").forecast(1, method="bootstrap")["message"][0]


def test_a_calendar_carries_regressors_over_a_holiday():
    exog, known = pd.DataFrame({"x": noise(600)}, OIL.index), FRAME[:"2018-07-03"]
    model, exchange = fs.ARIMA((1, 0, 0)), pd.offsets.CustomBusinessDay(holidays=["2018-07-04"])
    panel = fs.fit_many(model, known, exog=exog)
    assert "calendar=" in panel.forecast(2, exog=exog)["message"][0]
    alone = model.fit(known["oil"], exog).forecast(2, exog=exog, calendar=exchange).mean
    for found in (
        panel.forecast(2, exog=exog, calendar=exchange),
        fs.forecast_many(model, known, 2, exog=exog, calendar=exchange),
    ):
        assert found.set_index(OIL.index.name)["mean"].to_dict() == alone.to_dict()


@pytest.mark.parametrize(
    "written", [pd.to_datetime, lambda dates: dates.astype(str), lambda dates: dates.dt.date]
)
def test_a_column_of_dates_orders_a_wide_frame(written):
    newest_first = FRAME[::-1].rename_axis("day").reset_index()
    found = fs.forecast_many(fs.GARCH(), newest_first.assign(day=written(newest_first["day"])), 1)
    assert found["std"].tolist() == fs.GARCH().fit(OIL).forecast(1).std.tolist()


def test_a_long_frame_is_not_taken_for_a_wide_one():
    long = pd.concat({"a": OIL, "b": OIL}, names=["ticker"])
    for frame in (long.to_frame(), long.reset_index()):
        with pytest.raises(fs.InputError, match="id=, time= and value="):
            fs.fit_many(fs.GARCH(), frame)


def message(panel):
    return panel.status["message"].iloc[0]


def test_values_lost_to_a_refused_update_are_remembered():
    refused = fs.fit_many(fs.GARCH(), FRAME[:"2018-12-10"]).update(FRAME["2018-12-10":"2018-12-12"])
    assert "values may be absent" in message(refused.update(FRAME["2018-12-13":]))
    assert message(refused.update(FRAME["2018-12-11":])) == ""


def test_a_far_date_is_reported():
    panel = fs.fit_many(fs.GARCH(), FRAME[:-1])
    assert "check its dates" in message(panel.update(FRAME[-1:].shift(3650, "D")))


def test_infinite_risk_is_reported():
    found = fs.forecast_many(fs.EGARCH(dist="t"), FRAME, 2)
    assert np.isinf(found["std"][1])
    assert "infinite" in found["message"][1]


def test_a_dormant_series_that_wakes_needs_a_new_fit():
    line = 0.1 * np.arange(-30, 5)
    assert fs.AutoARIMA().fit(line[:25]).update(line[25:]).status == "degenerate"
    with pytest.raises(fs.InputError, match="position 31 contradicts"):
        fs.AutoARIMA().fit(np.zeros(30)).update([0, 5.0])
    frame = pd.DataFrame({"a": np.r_[np.zeros(30), noise(10)]})
    panel = fs.fit_many(fs.AutoARIMA(), frame[:30]).update(frame[30:])
    assert panel.status["status"].tolist() == ["failed"]
    run = fs.backtest(fs.AutoARIMA(), frame["a"], start=30, refit=100)
    assert (run.forecasts["std"][1:] > 0).all()
