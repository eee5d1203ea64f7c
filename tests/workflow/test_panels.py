import io
import multiprocessing
import sys
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import finseries as fs
from finseries._workflow import progress
from samples import noise

MODEL = fs.ARIMA((1, 0, 0))
MONTHS = pd.date_range("2015-01-01", periods=60, freq="MS")


def wide(index=MONTHS, count=4):
    return pd.DataFrame({f"s{i}": noise(len(index), i) + i for i in range(count)}, index)


def long(frame):
    return (
        frame.rename_axis("ds")
        .melt(ignore_index=False, var_name="unique_id", value_name="y")
        .dropna()
        .reset_index()
    )


def rows_of(forecasts, name):
    return forecasts[forecasts["unique_id"] == name].set_index("ds")[
        ["mean", "std", "lower_95", "upper_95"]
    ]


CALENDARS = [
    MONTHS,
    MONTHS.to_period("M"),
    fs.datasets.wti().dropna().index[-60:].rename(None),
    pd.date_range("2020-01-03", periods=60, freq="W-FRI", tz="Europe/Paris"),
    pd.Index(np.arange(1950, 2010)),
]


@given(
    st.sampled_from(CALENDARS),
    st.lists(
        st.tuples(
            st.integers(0, 10), st.integers(45, 54), st.sets(st.integers(15, 40), max_size=2)
        ),
        min_size=1,
        max_size=5,
    ),
)
def test_ragged_long_frames_equal_single_fits(calendar, shapes):
    complete = wide(calendar, len(shapes))
    series = {
        name: complete[name].iloc[first:last].drop(calendar[list(holes)])
        for name, (first, last, holes) in zip(complete, shapes, strict=True)
    }
    panel = fs.fit_many(MODEL, long(pd.DataFrame(series)).sample(frac=1, random_state=0))
    forecasts, updated = panel.forecast(3), panel.update(long(complete.iloc[56:])).forecast(3)
    for name, y in series.items():
        fit = MODEL.fit(y)
        assert rows_of(forecasts, name).equals(fit.forecast(3).to_frame())
        assert rows_of(updated, name).equals(
            fit.update(complete[name].iloc[56:]).forecast(3).to_frame()
        )


def test_series_may_have_different_frequencies():
    quarterly = pd.date_range("2000-01-01", periods=60, freq="QS")
    data = pd.concat([long(wide(count=1)), long(wide(quarterly, 2)[["s1"]])])
    forecasts = fs.forecast_many(MODEL, data, 2)
    assert forecasts["ds"].dt.strftime("%Y-%m").tolist() == [
        "2020-01",
        "2020-02",
        "2015-01",
        "2015-04",
    ]


def test_a_wide_frame_with_absent_months():
    frame = wide().drop(MONTHS[[20, 21]])
    assert fs.fit_many(MODEL, frame)["s1"].residuals.equals(MODEL.fit(frame["s1"]).residuals)


def test_columns_can_be_named():
    data = long(wide()).set_axis(["day", "ticker", "close"], axis=1)
    forecasts = fs.forecast_many(MODEL, data, 2, [0.8], id="ticker", time="day", value="close")
    assert list(forecasts) == [
        "ticker",
        "day",
        "horizon",
        "mean",
        "std",
        "lower_80",
        "upper_80",
        "status",
        "message",
    ]
    with pytest.raises(fs.InputError, match="Did you mean 'close'"):
        fs.fit_many(MODEL, data, id="ticker", time="day", value="Close")


def test_risk_measures():
    frame = wide(pd.bdate_range("2020-01-01", periods=300))
    options = {"value_at_risk": 0.99, "expected_shortfall": 0.975, "cumulative": True}
    own = fs.forecast_many(fs.GARCH(dist="t"), frame, 5, None, **options).query("unique_id == 's2'")
    single = fs.GARCH(dist="t").fit(frame["s2"]).forecast(5).cumulative()
    assert own["value_at_risk_99"].tolist() == single.value_at_risk().tolist()
    assert own["expected_shortfall_97.5"].tolist() == single.expected_shortfall().tolist()


def troubled():
    frame = wide().assign(empty=np.nan, short=[np.nan] * 58 + [1, 2], text=["x"] * 60, flat=1.0)
    frame.iloc[9, 1] = np.inf
    return frame


def test_bad_series_are_reported_and_the_rest_finish():
    panel = fs.fit_many(MODEL, troubled())
    status = panel.status
    assert list(status) == ["status", "message"]
    assert status.index[status["status"] == "failed"].tolist() == ["s1", "empty", "short", "text"]
    for name, hint in {
        "s1": "2015-10-01 is infinite",
        "empty": "no observations",
        "short": "at least 4",
        "text": "'x'",
    }.items():
        assert hint in status.loc[name, "message"]
        with pytest.raises(fs.InputError, match=hint):
            panel[name]
    assert status.loc["flat"].tolist() == ["degenerate", ""]
    forecasts = panel.forecast(2)
    assert (forecasts["mean"].isna() == (forecasts["status"] == "failed")).all()
    assert panel.params.isna().all(axis=1).tolist() == (status["status"] == "failed").tolist()
    assert "4 failed" in repr(panel)


def test_bad_rows_of_a_long_frame_fail_only_their_series():
    data = long(wide()).astype({"y": object})
    data.loc[5, "ds"], data.loc[70, "ds"], data.loc[130, "y"] = pd.NaT, MONTHS[3], "n/a"
    messages = fs.fit_many(MODEL, data).status["message"]
    assert "has no ds" in messages["s0"]
    assert "2015-04-01 appears more than once" in messages["s1"]
    assert "'n/a'" in messages["s2"]
    assert messages["s3"] == ""


def test_a_fallback_is_recorded_wherever_it_is_used():
    panel = fs.fit_many(MODEL, troubled(), fallback=fs.Naive())
    message = panel.status.loc["short", "message"]
    assert message.startswith("used the fallback Naive(1), because this model needs at least 4")
    assert (panel["short"].model, panel["s0"].model) == (fs.Naive(), MODEL)
    direct = fs.forecast_many(MODEL, troubled(), 1, fallback=fs.Naive())
    for forecasts in (panel.forecast(1), direct):
        assert forecasts.set_index("unique_id").loc["short", ["mean", "message"]].tolist() == [
            2,
            message,
        ]
    assert panel.status.loc["s1", "status"] == "failed"


def test_a_refused_update_loses_nothing():
    frame = wide()
    panel = fs.fit_many(MODEL, frame.iloc[:50])
    later = frame.iloc[50:].assign(stranger=1.0)
    later.iloc[2, 1] = np.inf
    updated = panel.update(later)
    assert updated.status["status"].tolist() == [
        "converged",
        "failed",
        "converged",
        "converged",
        "failed",
    ]
    assert "refused: the value at 2019-05-01 is infinite" in updated.status.loc["s1", "message"]
    assert rows_of(updated.forecast(1), "s1").isna().all(axis=None)
    assert "only later values" in updated.update(frame.iloc[55:]).status.loc["s0", "message"]
    mended = updated.update(frame.iloc[50:][["s1"]])
    assert (
        mended.forecast(2)
        .iloc[:8, :7]
        .equals(panel.update(frame.iloc[50:]).forecast(2).iloc[:, :7])
    )
    assert mended["s1"].residuals.index.equals(frame.index)


@pytest.mark.parametrize("shared", [False, True])
def test_regressors(shared):
    frame = wide()
    x = pd.DataFrame({"u": noise(60, 8), "v": noise(60, 9)}, MONTHS)
    data = long(frame).join(x, on="ds")
    data["u"] *= 1 if shared else data.index // 60 + 1
    past, exog = data[data["ds"] < MONTHS[50]], x if shared else ["u", "v"]
    panel = fs.fit_many(MODEL, past, exog=exog)
    own = data[data["unique_id"] == "s2"].set_index("ds")
    single = MODEL.fit(own["y"].iloc[:50], own[["u", "v"]])
    expected = single.forecast(3, exog=own[["u", "v"]]).to_frame()
    future = x if shared else data.drop(columns="y")
    assert rows_of(panel.forecast(3, exog=future), "s2").equals(expected)
    open_ended = data.assign(y=data["y"].mask(data["ds"] >= MONTHS[50]))
    assert rows_of(fs.forecast_many(MODEL, open_ended, 3, exog=exog), "s2").equals(expected)
    updated = panel.update(data[data["ds"].isin(MONTHS[50:55])], x if shared else None)
    expected = single.update(own["y"].iloc[50:55], own[["u", "v"]]).forecast(
        3, exog=own[["u", "v"]]
    )
    assert rows_of(updated.forecast(3, exog=future), "s2").equals(expected.to_frame())
    assert updated.forecast(6, exog=future)["message"].str.contains("step 6").all()
    with pytest.raises(fs.InputError, match="u, v"):
        panel.forecast(3)


@pytest.mark.parametrize("layout", ["long", "wide"])
@pytest.mark.parametrize("time_type", [pl.Date, pl.Datetime("us", "UTC")])
def test_polars_in_gives_polars_out(layout, time_type):
    frame = wide()
    data = pl.from_pandas(
        long(frame) if layout == "long" else frame.rename_axis("ds").reset_index()
    )
    data = data.with_columns(pl.col("ds").cast(time_type))
    early = pl.col("ds").dt.year() < 2019
    panel = fs.fit_many(MODEL, data.filter(early)).update(data.filter(~early))
    forecasts = panel.forecast(2)
    assert forecasts.schema["ds"] == time_type
    assert (
        forecasts["mean"].to_list()
        == fs.fit_many(MODEL, frame[:"2018"]).update(frame["2019":]).forecast(2)["mean"].tolist()
    )
    assert panel.params.columns == ["unique_id", "mean", "ar1", "sigma2"]
    assert panel.status["status"].to_list() == ["converged"] * 4
    assert isinstance(fs.forecast_many(MODEL, data.lazy(), 1), pl.DataFrame)


def test_results_do_not_depend_on_the_number_of_threads():
    frame = wide(pd.RangeIndex(200), 40)
    one, many = (fs.forecast_many(fs.GJR(), frame, 3, paths=200, threads=n) for n in (1, 5))
    assert one.equals(many)


def test_an_empty_panel():
    assert fs.forecast_many(MODEL, long(wide()).iloc[:0], 2).empty
    assert len(fs.fit_many(MODEL, wide().iloc[:, :0])) == 0


def panel_means():
    return fs.forecast_many(MODEL, wide(), 1, threads=2)["mean"].tolist()


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
def test_threads_work_in_a_forked_child():
    expected = panel_means()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*fork")
        with multiprocessing.get_context("fork").Pool(1) as pool:
            assert pool.apply_async(panel_means).get(timeout=60) == expected


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_only_on_a_terminal(monkeypatch, terminal):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(progress, "_PATIENCE", 0)
    fs.fit_many(fs.FIGARCH(), wide(pd.RangeIndex(1000), 8), threads=1)
    assert ("Fitting [" in stream.getvalue()) == terminal
    assert stream.getvalue().endswith("\r") == terminal


@pytest.mark.parametrize(
    ("call", "hint"),
    [
        (lambda: fs.fit_many(fs.GARCH, wide()), r"GARCH\(...\)"),
        (lambda: fs.fit_many(MODEL, wide()["s0"]), "wide or long"),
        (lambda: fs.fit_many(MODEL, wide(), threads=0), "at least 1"),
        (lambda: fs.fit_many(MODEL, wide(), threads=10**6), "limit"),
        (lambda: fs.fit_many(MODEL, wide(), exog=["s0"]), "frame by date"),
        (lambda: fs.fit_many(MODEL, wide().set_axis(list("aabc"), axis=1)), "twice"),
        (lambda: fs.forecast_many(MODEL, wide(), 10**9), "limit"),
        (lambda: fs.forecast_many(MODEL, wide(), 1, level=95), "write 0.95"),
        (lambda: fs.forecast_many(MODEL, wide(), 1, value_at_risk=0.01), "write 0.99"),
    ],
)
def test_mistaken_calls(call, hint):
    with pytest.raises(fs.InputError, match=hint):
        call()
