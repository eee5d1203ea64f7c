import datetime
import io
import pickle

import numpy as np
import pandas as pd
import pytest
from pandas import offsets

import finseries as fs
from finseries._input.gate import admit
from samples import noise

MODEL = fs.ARIMA((0, 1, 0))


def on(index):
    return pd.Series(noise(len(index)), index)


def next_labels(labels, h, **options):
    return MODEL.fit(on(labels)).forecast(h, **options).mean.index


def without_freq(index):
    return (
        pd.DatetimeIndex(index.copy(), freq=None) if isinstance(index, pd.DatetimeIndex) else index
    )


def dates(start, periods, freq, **options):
    return pd.date_range(start, periods=periods, freq=freq, **options)


REGULAR = {
    "days": dates("2020-01-01", 40, "D", name="day"),
    "three days": dates("2020-01-01", 40, "3D"),
    "weekdays": dates("2020-01-01", 40, "B"),
    "weeks": dates("2020-01-01", 40, "W-WED"),
    "fortnights": dates("2020-01-01", 40, "2W-FRI"),
    "four weeks": dates("2020-01-01", 40, "4W-FRI"),
    "month starts": dates("2020-01-01", 40, "MS"),
    "month ends": dates("2020-01-01", 40, offsets.MonthEnd()),
    "mid-months": dates("2020-01-15", 40, pd.DateOffset(months=1)),
    "last weekdays": dates("2020-01-01", 40, offsets.BMonthEnd()),
    "first weekdays": dates("2020-01-01", 40, offsets.BMonthBegin()),
    "third Fridays": dates("2020-01-01", 40, "WOM-3FRI"),
    "quarter ends": dates("2020-01-01", 40, offsets.QuarterEnd(startingMonth=2)),
    "year starts": dates("1980-01-01", 40, offsets.YearBegin()),
    "year ends": dates("1980-01-01", 40, offsets.YearEnd(month=6)),
    "seconds": dates("2020-01-01", 40, "30s", unit="s"),
    "nanoseconds": dates("2020-01-01", 40, "7ns", unit="ns"),
    "business hours": dates("2020-01-01", 40, offsets.BusinessHour()),
    "days over a clock change": dates("2021-02-05", 40, "D", tz="America/New_York"),
    "closes over a clock change": dates("2021-09-10 16:30", 40, "B", tz="Europe/London"),
    "hours over a clock change": dates(
        "2021-11-05 12:00", 40, offsets.Hour(), tz="America/New_York"
    ),
    "months in a zone": dates("2020-01-01", 40, "MS", tz="Asia/Tokyo"),
    "Sunday to Thursday": dates("2020-01-01", 40, offsets.CDay(weekmask="Sun Mon Tue Wed Thu")),
    "monthly periods": pd.period_range("2020-01", periods=40, freq="M"),
    "quarterly periods": pd.period_range("1500Q1", periods=40, freq="Q"),
    "two-month periods": pd.period_range("2020-01", periods=40, freq="2M"),
    "weekday periods": dates("2020-01-01", 40, "B").to_period("D"),
    "years": pd.Index(np.arange(1980, 2020), name="year"),
    "censuses": pd.Index(np.arange(1700, 2100, 10)),
    "range": pd.RangeIndex(5, 125, 3),
    "durations": pd.timedelta_range(0, periods=40, freq="5min"),
}


@pytest.mark.parametrize("prepare", [lambda index: index, without_freq], ids=["freq", "no freq"])
@pytest.mark.parametrize("index", REGULAR.values(), ids=REGULAR)
def test_regular_labels_are_continued(index, prepare):
    labels = next_labels(prepare(index[:32]), 8)
    assert (type(labels), labels.dtype, labels.name) == (type(index), index.dtype, index.name)
    assert list(labels) == list(index[32:])


@pytest.mark.parametrize("name", ["days", "weeks", "month ends", "monthly periods", "years"])
def test_newest_first_is_sorted(name):
    y = on(REGULAR[name])
    assert MODEL.fit(y.iloc[::-1]).forecast(3).mean.equals(MODEL.fit(y).forecast(3).mean)


def test_row_numbers_are_never_sorted():
    y = on(pd.Index(np.random.default_rng(0).permutation(40)))
    forecast = MODEL.fit(y).forecast(2).mean
    assert list(forecast) == [y.iloc[-1]] * 2
    assert list(forecast.index) == [1, 2]


def test_row_numbers_with_holes_are_consecutive():
    assert list(next_labels(pd.Index([0, 1, 2, 5, 6, 9]), 2)) == [10, 11]


TRADING_DAYS = fs.datasets.wti().dropna().index


def test_holidays_are_not_gaps():
    fit = MODEL.fit(on(TRADING_DAYS))
    assert fit.nobs == len(TRADING_DAYS) - 1
    assert list(fit.forecast(3).mean.index.day) == [4, 7, 8]


def test_calendar_and_index():
    calendar = offsets.CustomBusinessDay(holidays=["2019-01-07"])
    assert list(next_labels(TRADING_DAYS, 3, calendar=calendar).day) == [4, 8, 9]
    assert list(next_labels(TRADING_DAYS, 2, index=["2019-02-01", "2019-03-01"]).month) == [2, 3]
    assert list(next_labels(TRADING_DAYS, 2, index=["a", "b"])) == ["a", "b"]


@pytest.mark.parametrize(
    ("options", "hint"),
    [
        ({"index": [1]}, "one for each"),
        ({"index": 7}, "sequence"),
        ({"index": ["2018-01-01", "2018-01-02"]}, "after the last observation"),
        ({"index": ["2020-01-02", "2020-01-01"]}, "earliest"),
        ({"calendar": "NYSE"}, "pandas offset"),
        ({"calendar": offsets.BDay(-1)}, "forward"),
        ({"calendar": "B", "index": [1, 2]}, "not both"),
    ],
)
def test_mistaken_labels(options, hint):
    with pytest.raises(fs.InputError, match=hint):
        next_labels(TRADING_DAYS, 2, **options)


@pytest.mark.parametrize(
    ("period", "end", "expected"),
    [
        ("M", "2018-03-31", ["2018-04-30", "2018-05-31", "2018-06-29"]),
        ("M", "2019-01-03", ["2019-02-28", "2019-03-29", "2019-04-30"]),
        ("Q", "2018-03-31", ["2018-06-29", "2018-09-28", "2018-12-31"]),
        ("W", "2018-03-31", ["2018-04-06", "2018-04-13", "2018-04-20"]),
        ("W", "2018-04-02", ["2018-04-13", "2018-04-20", "2018-04-27"]),
    ],
)
def test_last_trading_day_of_each_period(period, end, expected):
    days = TRADING_DAYS[end >= TRADING_DAYS]
    lasts = days[~days.to_period(period).duplicated(keep="last")]
    assert MODEL.fit(on(lasts)).nobs == len(lasts) - 1
    assert list(next_labels(lasts, 3).strftime("%Y-%m-%d")) == expected


ABSENT = [
    "days",
    "weeks",
    "month starts",
    "month ends",
    "mid-months",
    "last weekdays",
    "quarter ends",
]


@pytest.mark.parametrize(
    "name", [*ABSENT, "months in a zone", "seconds", "monthly periods", "years"]
)
def test_absent_periods_are_missing_values(name):
    index = REGULAR[name]
    y = on(index)
    absent, marked = (
        MODEL.fit(y.drop(index[[7, 20]])),
        MODEL.fit(y.mask(index.isin(index[[7, 20]]))),
    )
    assert list(absent.interpolate().index) == list(index[[7, 20]])
    assert absent.loglik == marked.loglik
    assert list(absent.forecast(2).mean.index) == list(marked.forecast(2).mean.index)


@pytest.mark.parametrize(
    ("name", "period"),
    [
        *[(name, 12) for name in ("month ends", "mid-months", "last weekdays", "monthly periods")],
        *[(name, 4) for name in ("quarter ends", "quarterly periods")],
        *[(name, 1) for name in ("weekdays", "years", "year ends", "range", "weekday periods")],
        ("weeks", 52),
        ("days", 7),
        ("hours over a clock change", 24),
    ],
)
def test_the_season_is_inferred(name, period):
    assert admit(on(without_freq(REGULAR[name]))).timeline.period == period


@pytest.mark.parametrize("labelled", [True, False])
@pytest.mark.parametrize("index", REGULAR.values(), ids=REGULAR)
def test_updates_and_saving_keep_the_pattern(index, labelled):
    y = on(index)
    fit = pickle.loads(pickle.dumps(MODEL.fit(y.iloc[:30])))
    fit = fit.update(y.iloc[30:33] if labelled else y.to_numpy()[30:33])
    file = io.BytesIO()
    fit.save(file, data=False)
    small = fs.load(io.BytesIO(file.getvalue())).update(y.iloc[33:34] if labelled else y.iloc[33])
    assert list(fit.residuals.index) == list(index[:33])
    labels = small.forecast(6).mean.index
    assert (labels.dtype, labels.name, list(labels)) == (index.dtype, index.name, list(index[34:]))


@pytest.mark.parametrize(
    "name", [*ABSENT, "months in a zone", "seconds", "monthly periods", "years"]
)
def test_periods_absent_from_an_update_are_missing_values(name):
    y = on(REGULAR[name])
    fit = MODEL.fit(y.iloc[:30]).update(y.iloc[[32, 33, 36]])
    assert list(fit.interpolate().index) == list(y.index[[30, 31, 34, 35]])
    assert list(fit.forecast(3).mean.index) == list(y.index[37:])


def test_a_holiday_before_an_update_is_no_gap():
    y = on(TRADING_DAYS)
    fit = MODEL.fit(y[:"2018-11-21"]).update(y["2018-11-22":])
    assert fit.residuals.index.equals(y.index)


@pytest.mark.parametrize(
    ("label", "hint"),
    [
        ("2022-06-01", "give only later values"),
        ("2022-07-16", "same frequency"),
        (7, "another kind"),
    ],
)
def test_mistaken_updates(label, hint):
    with pytest.raises(fs.InputError, match=hint):
        MODEL.fit(on(REGULAR["month starts"][:30])).update(pd.Series([1.0], [label]))


@pytest.mark.parametrize(
    "convert",
    [
        lambda index: index.date,
        lambda index: index.to_pydatetime().astype(object),
        lambda index: index.strftime("%Y-%m-%d"),
        lambda index: index.strftime("%Y-%m"),
        lambda index: index.strftime("%Y-%m-%dT%H:%M:%S"),
        lambda index: pd.CategoricalIndex(index),
        lambda index: pd.Index(index.date, dtype="date32[pyarrow]"),
        lambda index: pd.Index(index, dtype="timestamp[us][pyarrow]"),
    ],
)
def test_dates_in_other_types(convert):
    index = REGULAR["month starts"]
    assert list(next_labels(pd.Index(convert(index[:32]))[::-1], 8)) == list(index[32:])


def test_text_dates_with_changing_offsets():
    index = dates("2021-02-01", 60, "B", tz="America/New_York")
    assert list(next_labels(index[:57].astype(str), 3)) == list(index[57:].tz_localize(None))


def test_repeated_missing_and_unreadable_dates_are_named():
    index = REGULAR["days"]
    with pytest.raises(fs.InputError, match="2020-01-04 appears more than once"):
        MODEL.fit(on(index.insert(20, index[3])))
    for position in (0, 5):
        with pytest.raises(fs.InputError, match=f"position {position} is missing"):
            MODEL.fit(on(index.insert(position, pd.NaT)))
    with pytest.raises(fs.InputError, match="position 2 is missing"):
        MODEL.fit(on([datetime.date(2020, 1, 1), datetime.date(2020, 1, 2), None]))
    with pytest.raises(fs.InputError, match="'Total' at position 40"):
        MODEL.fit(on([*index.astype(str), "Total"]))
    with pytest.raises(fs.InputError, match="several levels"):
        MODEL.fit(on(pd.MultiIndex.from_product([["a", "b"], index])))


@pytest.mark.parametrize(("unit", "most"), [("s", 60), ("h", 200), ("D", 9), ("D", 90)])
def test_ticks_are_labelled_by_step(unit, most):
    waits = np.random.default_rng(0).integers(1, most, 100)
    index = pd.Timestamp("2020-01-01") + pd.to_timedelta(waits.cumsum(), unit=unit)
    assert MODEL.fit(on(index)).nobs == 99
    pd.testing.assert_index_equal(next_labels(index, 3), pd.RangeIndex(1, 4, name="step"))


def test_a_midnight_that_does_not_exist():
    index = dates("2018-10-01", 33, "D", tz="America/Sao_Paulo")
    assert [(label.day, label.hour) for label in next_labels(index, 3)] == [(3, 0), (4, 1), (5, 0)]


def test_dates_beyond_what_pandas_holds():
    with pytest.raises(fs.InputError, match="index=range"):
        next_labels(dates("2000-01-01", 20, "MS", unit="ns"), 5000)


def test_cdf_matches_values_by_date():
    y = on(REGULAR["days"])
    forecast = MODEL.fit(y.iloc[:30]).forecast(3)
    assert forecast.cdf(y.iloc[::-1]).equals(forecast.cdf(y.iloc[30:33].to_numpy()))
    with pytest.raises(fs.InputError, match="no value for 2020-01-31"):
        forecast.cdf(y.iloc[:3])
