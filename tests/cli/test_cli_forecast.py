import json
import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import finseries as fs


def test_the_numbers_are_the_librarys(finseries, prices):
    done = finseries(
        "forecast --returns oil.csv -H 3 --level 0.8 95% --cumulative --var 0.99 --es 0.975",
        "--seed=7",
        "--model=GJR(1, 1, dist='t')",
    )
    forecast = fs.GJR(dist="t").fit(fs.log_returns(prices)).forecast(3, seed=7).cumulative()
    expected = forecast.to_frame([0.8, 0.95]).assign(
        value_at_risk_99=forecast.value_at_risk(0.99),
        expected_shortfall_97_5=forecast.expected_shortfall(0.975),
    )
    assert done.code == 0
    assert done.frame["date"].tolist() == ["2019-01-04", "2019-01-07", "2019-01-08"]
    assert list(done.frame)[1:] == ["horizon", *list(expected)[:-1], "expected_shortfall_97.5"]
    np.testing.assert_allclose(done.frame.iloc[:, 2:], expected, rtol=1e-11)
    assert "of 'wti', 2017-06-23 to 2019-01-03" in done.err
    assert "fitted GJR(1, 1, dist='t') to the log returns" in done.err


@pytest.mark.parametrize(
    ("option", "model", "change"),
    [
        ("", fs.AutoARIMA(), pd.Series),
        ("--returns", fs.AutoGARCH(families=["GARCH", "GJR"]), fs.log_returns),
        ("--returns simple", fs.AutoGARCH(families=["GARCH", "GJR"]), fs.simple_returns),
    ],
)
def test_defaults(finseries, prices, option, model, change):
    done = finseries(f"forecast oil.csv --quiet {option}")
    assert done.err == ""
    expected = model.fit(change(prices)).forecast(10).to_frame()
    np.testing.assert_allclose(done.frame.iloc[:, 2:], expected, rtol=1e-11)


def test_each_format_holds_the_same(finseries):
    command = "forecast oil.csv -m naive -H 2"
    expected = finseries(command).frame
    rows = json.loads(finseries(f"{command} --format json").out)
    pd.testing.assert_frame_equal(pd.DataFrame(rows), expected, rtol=1e-12)
    for name in ("out.csv", "out.JSON", "out.parquet"):
        assert finseries(f"{command} -o {name}")[:2] == (0, "")
    assert Path("out.csv").read_text() == finseries(command).out
    assert json.loads(Path("out.JSON").read_text()) == rows
    stored = pd.read_parquet("out.parquet")
    assert stored["date"].tolist() == list(pd.to_datetime(expected["date"]))
    pd.testing.assert_frame_equal(stored.iloc[:, 1:], expected.iloc[:, 1:], check_dtype=False)


@pytest.mark.parametrize(
    ("command", "ids"),
    [
        ("wide.csv --panel", ["oil", "NA", "007"]),
        ("wide.csv -c 007 -c OIL", ["007", "oil"]),
        ("long.csv --id ticker", ["oil", "NA", "007"]),
        ("long.csv --id ticker --time date --value close --threads 1", ["oil", "NA", "007"]),
        ("usual.parquet", ["oil", "NA", "007"]),
    ],
)
def test_panels_agree_with_single_fits(finseries, prices, command, ids):
    wide = pd.DataFrame({"oil": prices, "NA": prices[100:] ** 2, "007": prices[:-5] + 9})
    wide.to_csv("wide.csv")
    long = wide.reset_index().melt("date", var_name="ticker", value_name="close")
    long.sort_values("date", ascending=False, kind="stable").to_csv("long.csv", index=False)
    long.set_axis(["ds", "unique_id", "y"], axis=1).to_parquet("usual.parquet")
    done = finseries(f"forecast {command} --returns -m garch -H 2")
    assert done.code == 0
    assert done.frame.iloc[::2, 0].tolist() == ids
    for i, name in enumerate(ids):
        single = fs.GARCH().fit(fs.log_returns(wide[name])).forecast(2).to_frame()
        rows = done.frame[2 * i : 2 * i + 2]
        assert rows.iloc[:, 1].tolist() == single.index.astype(str).tolist()
        np.testing.assert_allclose(rows[list(single)], single, rtol=1e-9)


@pytest.fixture
def troubled(finseries, prices):
    columns = {"empty": np.nan, "oil": prices, "short": prices.dropna()[-4:], "negative": -prices}
    frame = pd.DataFrame(columns).assign(text=prices.astype(object))
    frame.iloc[5, -1] = "shut"
    frame.to_csv("bad.csv")


@pytest.mark.usefixtures("troubled")
def test_a_bad_series_is_named_and_the_rest_finish(finseries):
    done = finseries("forecast bad.csv --panel --returns -m garch -H 1 --format json -q")
    rows = {row["unique_id"]: row for row in json.loads(done.out)}
    assert done.code == 3
    assert [name for name, row in rows.items() if row["status"] != "failed"] == ["oil"]
    assert [name for name, row in rows.items() if row["mean"] is not None] == ["oil"]
    assert "positive prices" in rows["negative"]["message"]
    assert "failed: 'text': row 7 of column 'text' has 'shut'" in done.err
    assert "--missing 'shut'" in done.err
    assert "forecast 1 of 5 series" in done.err
    assert finseries("forecast bad.csv --panel --returns -m garch -o out.parquet").code == 3
    assert pd.read_parquet("out.parquet")["mean"].count() == 10


@pytest.mark.usefixtures("troubled")
def test_a_fallback_and_a_panel_with_no_good_series(finseries):
    done = finseries("forecast bad.csv -c oil -c short --returns -m garch --fallback naive")
    assert done.code == 0
    assert "warning: 'short': used the fallback Naive(1)" in done.err
    for columns in ("-c empty -c text", "-c empty -c short"):
        done = finseries(f"forecast bad.csv {columns} --returns -m garch")
        assert done[:2] == (2, "")
        assert "no series could be forecast" in done.err


def test_names_that_nearly_agree_get_a_warning(finseries):
    Path("long.csv").write_text("id,t,y\nabc,1,1\nabc,2,3\nabc,3,2\nABC,1,1\nABC,2,2\nABC,3,4\n")
    done = finseries("forecast long.csv --id id -m naive -H 1")
    assert done.frame[["id", "t", "mean"]].to_numpy().tolist() == [["abc", 4, 2], ["ABC", 4, 4]]
    assert "warning: 'abc' and 'ABC' are taken for two series" in done.err


def test_no_cell_is_a_formula(finseries, prices):
    names = ["=1+1", "+A1", "-A1", "@SUM(A1)", "a;=1+1", "plain-name"]
    pd.DataFrame(dict.fromkeys(names, -prices)).rename_axis("=when").to_csv("wide.csv")
    command = "forecast wide.csv --panel -m naive -H 1"
    frame = finseries(command).frame
    assert list(frame)[1] == "'=when"
    assert frame["unique_id"].tolist() == [*(f"'{n}" for n in names[:4]), "a;'=1+1", "plain-name"]
    assert frame["mean"].tolist() == pytest.approx([-46.92] * 6)
    rows = json.loads(finseries(f"{command} --format json").out)
    assert [row["unique_id"] for row in rows] == names


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("", "usage: finseries"),
        ("predict oil.csv", "invalid choice"),
        ("forecast", "FILE"),
        ("forecast nothing.csv", "nothing.csv: the file cannot be opened"),
        ("forecast oil.csv oil.csv", "give one file"),
        ("forecast oil.csv --horizn 3", "did you mean --horizon?"),
        ("forecast oil.csv -H 0", "whole number from 1"),
        ("forecast oil.csv -H 1000000", "above the limit"),
        ("forecast oil.csv --level 95", "write 0.95"),
        ("forecast --level 0.9 oil.csv", "put FILE before it"),
        ("forecast oil.csv --var 0.01", "write 0.99"),
        ("forecast oil.csv -c wit", "Did you mean 'wti'"),
        ("forecast oil.csv -m garhc", "Did you mean GARCH?"),
        ("forecast oil.csv --fallback naive", "is for panels"),
        ("forecast oil.csv --dayfirst --monthfirst", "not allowed with"),
        ("forecast oil.csv -o out.xlsx", "does not show a format"),
        ("forecast oil.csv -o out.csv --format json", "would hold json"),
        ("forecast oil.csv -o nowhere/out.csv", "existing folder"),
        ("forecast oil.csv -o ./oil.csv", "is the input"),
        ("forecast doubt.csv", "--column 'a', or forecast them all with --panel"),
        ("forecast doubt.csv -c a", "give --dayfirst or --monthfirst"),
        ("forecast doubt.csv -c a --dayfirst", "give --decimal ',' or --thousands ','"),
        ("forecast doubt.csv -c b --dayfirst", "name their column with --id"),
    ],
)
def test_mistakes(finseries, command, message):
    Path("doubt.csv").write_text("date;a;b\n01/02/2024;1,234;1\n01/02/2024;1,235;2\n")
    done = finseries(command)
    assert done[:2] == (2, "")
    assert message in done.err
    assert sorted(os.listdir()) == ["doubt.csv", "oil.csv"]


def test_a_warning_is_one_line_that_names_the_option(finseries):
    done = finseries("forecast oil.csv -m garch -q")
    assert done.code == 0
    assert done.err.startswith("finseries: warning: the series looks like price levels")
    assert (done.err.count("\n"), "--returns" in done.err) == (1, True)


@pytest.mark.parametrize(("fault", "code"), [(OSError("disk full"), 1), (KeyboardInterrupt, 130)])
def test_a_failed_write_keeps_the_old_file(finseries, monkeypatch, fault, code):
    def fail(_):
        raise fault

    Path("out.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    assert finseries("forecast oil.csv -m naive -o out.csv").code == code
    assert Path("out.csv").read_text() == "old"
    assert sorted(os.listdir()) == ["oil.csv", "out.csv"]


def test_parquet_without_its_extra(finseries, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    done = finseries("forecast oil.csv -o out.parquet")
    assert (done.code, "pip install pyarrow" in done.err) == (2, True)


@pytest.mark.parametrize("more", ["", "--panel", "--column units"])
def test_a_long_file_is_told_which_id_it_needs(finseries, more):
    rows = [f"2024-0{month},{month * store},{store}" for store in (7, 12) for month in range(1, 7)]
    Path("stores.csv").write_text("\n".join(["month,units,store", *rows]))
    done = finseries(f"forecast stores.csv {more}")
    assert done.code == 2
    assert done.err.endswith("forecast them all with --id 'store'\n")
    assert finseries("forecast stores.csv --id store -m naive -H 1").frame["mean"].tolist() == [
        42,
        72,
    ]


def test_the_risk_of_prices_is_pointed_to_returns(finseries):
    done = finseries("forecast oil.csv -m naive --var 0.99 -q")
    assert done.code == 0
    assert "if these are prices, add --returns" in done.err
    assert finseries("forecast oil.csv -m naive -q").err == ""
    assert finseries("forecast oil.csv -m garch --returns --var 0.99 -q").err == ""


def test_a_boundary_is_put_in_words(finseries):
    np.log(fs.datasets.airline()).to_csv("airline.csv")
    done = finseries("forecast airline.csv -m structural(linear,12)")
    assert "Structural('linear', 12): converged, with a parameter at its limit" in done.err
