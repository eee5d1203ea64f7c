"""A doubt or a fault is an error that says where it is and what settles it."""

import contextlib
import gzip
import io
import re

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import finseries as fs


def read(rows, **options):
    """A slash between spaces ends a line."""
    return fs.read_series(io.StringIO(rows.replace(" / ", "\n")), **options)


@pytest.mark.parametrize(
    ("rows", "message", "options", "first"),
    [
        (
            "date,x / 01/02/2024,1 / 01/03/2024,2",
            "row 2 of column 'date' has '01/02/2024'.*dayfirst=True or dayfirst=False",
            {"dayfirst": True},
            ("2024-02-01", 1),
        ),
        ("date,x / 01.02.24,1 / 01.03.24,2", "dayfirst=", {"dayfirst": False}, ("2024-01-02", 1)),
        (
            "date,x / 24/01/15,1 / 24/01/16,2",
            "begin or end with the year.*date_format=",
            {"date_format": "%y/%m/%d"},
            ("2024-01-15", 1),
        ),
        (
            "date,x / 31012024,1 / 01022024,2",
            "date_format=",
            {"date_format": "%d%m%Y"},
            ("2024-01-31", 1),
        ),
        (
            "when,x / 2024_032,2 / 2024_031,1",
            "'2024_032'.*date_format=",
            {"date_format": "%Y_%j"},
            ("2024-01-31", 1),
        ),
        (
            "date,x / Jan-02,1 / Jan-03,2",
            "a day or a year",
            {"date_format": "%b-%y"},
            ("2002-01-01", 1),
        ),
        (
            'date,x / 2024-01-02,"1,234" / 2024-01-03,987',
            "row 2 of column 'x' has '1,234'.*decimal=',' or thousands=','",
            {"thousands": ","},
            ("2024-01-02", 1234),
        ),
        ("date;x / 2024-01-02;1,234", "decimal=','", {"decimal": ","}, ("2024-01-02", 1.234)),
        ("date;x / 2024-01-02;1.234", "thousands='.'", {"thousands": "."}, ("2024-01-02", 1234)),
        (
            "date\tx / 2024-01-02\t1.012 / 2024-01-03\t987",
            "decimal='.'",
            {"decimal": "."},
            ("2024-01-02", 1.012),
        ),
        ("date,HD,LOW / 2024-01-02,1,2", "column='HD'", {"column": "low"}, ("2024-01-02", 2)),
        ("date,close,close / 2024-01-02,1,2", "column=2", {"column": 3}, ("2024-01-02", 2)),
        ("Date,1,2 / 2024-01-02,4.5,4.2", "column='1'", {"column": "2"}, ("2024-01-02", 4.2)),
        (
            "traded,settled,x / 2024-01-02,2024-01-04,1",
            "time='traded'",
            {"time": "settled"},
            ("2024-01-04", 1),
        ),
        (
            "date,x / 2024-01-02,1 / 2024-01-03,shut",
            "row 3 of column 'x' has 'shut'.*missing='shut'",
            {"missing": "shut"},
            ("2024-01-02", 1),
        ),
        (
            "date,x / 2024-01-02,1 / 2024-01-03,2 / ,3",
            "row 4 has '3'.*skipfooter=",
            {"skipfooter": 1},
            ("2024-01-02", 1),
        ),
        (
            "Fund,12 / 2024-01-02,1 / 2024-01-03,2",
            "row 1 has 'Fund', '12'.*skiprows=",
            {"skiprows": 1},
            ("2024-01-02", 1),
        ),
    ],
)
def test_the_option_that_is_named_settles_it(rows, message, options, first):
    with pytest.raises(fs.InputError, match=message):
        read(rows)
    assert next(read(rows, **options).items()) == (pd.Timestamp(first[0]), first[1])


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("date,x / 2024-01-02,1.234 / 2024-01-03,987", 1.234),
        ("date\tx / 2024-01-02\t1.234 / 2024-01-03\t1.235", 1.234),
        ("date;x / 2024-01-02;1,234 / 2024-01-03;0,987", 1.234),
        ("date;x / 2024-01-02;1,234 / 2024-01-03;1,234,567", 1234),
        ("date;close;open / 2024-01-02;1.234;987,5", 1234),
        ("date,x / 2024-01-02,1.1% / 2024-01-03,0", 0.011),
        ("date,x / 2024-01-02,1.5M / 2024-01-03,900K", 1.5e6),
    ],
)
def test_the_rest_of_the_file_can_settle_a_number(rows, expected):
    assert read(rows).iloc[0] == expected


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("", "no rows of numbers"),
        ("date,x", "no rows of numbers"),
        ("<!DOCTYPE html><html>404", "web page"),
        ("date / 2024-01-02", "no column of values"),
        ("date,x / 2024-01-02,.", "has no values"),
        ("date,x / 2024-01-02,1 / 2024-01-02,1", "rows 2 and 3 both have the date 2024-01-02"),
        ("date,x / 2024-01-02,1 / ,2 / 2024-01-04,3", "row 3 of column 'date' has no date"),
        ("date,x / 2024-01-02,1 / soon,2 / 2024-01-04,3", "row 3 of column 'date' has 'soon'"),
        ("date,x / 2O24-01-02,1 / 2024-01-03,2 / 2024-01-04,3", "row 2 has '2O24-01-02'"),
        ("date,x / 2024-01-02,1 / 2024-02-30,2", "row 3 of column 'date' has '2024-02-30'"),
        ("date,x / 20240102,1 / 20240230,2", "row 3 of column 'date' has '20240230'"),
        ("date,x / 13/01/2024,1 / 01/14/2024,2", "with the day first, but row 3"),
        ("date,x / 2024-11-01,1 / 2024-12-01,2 / 13/01/2024,3", "may have been swapped"),
        ("date,x / 2024-01-02 10:00Z,1 / 2024-01-02 11:00,2", "only some of the dates have a zone"),
        ("date,x / 1871.01,1 / 1871.1,2", "date_format="),
        ("date,x / 2024-01-02,987.5 / 2024-01-03,1,012.5", "row 3 has 3 cells"),
        ("date,x / 2024-01-02,987,5 / 2024-01-03,988,5", "row 2 has more cells"),
        ('date,x / 2024-01-02,"1 / 2024-01-03,2', "stray quotation mark"),
        ("date;x / 2024-01-02;1,5 / 2024-01-03;1.5", "with a decimal comma, but row 3"),
        ("date,x / 2024-01-02,1.5% / 2024-01-03,1.5", "one unit"),
        ("date,x / 2024-01-02,$1.5 / 2024-01-03,€1.5", "one unit"),
        ("date,x / 2024-01-02,1.5 / 2024-01-03,1e999", "infinite"),
        ("date,x / 2024-01-02,1.5 / 2024-01-03,1_000", "not a number"),
        ("date,close,adj close / 2024-01-02,1,oops", "column 'adj close' has 'oops'"),
        ("x / about 1.5 / 2 / 3", "row 2 of column 'x' has 'about 1.5'"),
        ("date,open,close,vol / 2024-01-02,1,2,300 / 2024-01-03,2,400", "row 3 has 3 cells"),
        ("date,close,vol / 2024-01-02,987.5,5 / 2024-01-03,1,012.5,", "row 3 has 4 cells"),
        ('date,x,n / 2024-01-02,1,"a / 2024-01-03,2,"b"', "row 2 swallows the next rows"),
        ("date,x / 2024-01-02,1 / 2024-01-03,2 / ########,3", "row 4 has '########'"),
        ("date,x / 2024-01,1 / 2024-02,2 / 2024Q1,3", "the first date is a month"),
        ("date,x,other / 2024-01-02,1.5p,1", "could each be the series"),
        ("date,AAA,NOTE / 2024-01-02,1.5,1", "could each be the series"),
        ("gold,silver / 1850,25 / 1851,26", "could each be the series"),
        ("x / 1 / 2 / inf", "row 4 of column 'x' has 'inf'"),
    ],
)
def test_faults(rows, message):
    with pytest.raises(fs.InputError, match=message):
        read(rows)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"colum": "x"}, "Did you mean 'column'"),
        ({"column": "prise"}, "Did you mean 'price'"),
        ({"column": "date"}, "not a number"),
        ({"column": 1.5}, "name, or a number"),
        ({"time": True}, "name, or a number"),
        ({"dayfirst": "yes"}, "True or False"),
        ({"decimal": ";"}, "unknown decimal"),
        ({"decimal": ","}, "not a number with decimal=','"),
        ({"decimal": ",", "thousands": ","}, "must differ"),
        ({"separator": "ab"}, "one character"),
        ({"encoding": "klingon"}, "unknown encoding"),
        ({"date_format": "dd/mm/yyyy"}, "a pattern with a year"),
        ({"date_format": "%Y%Q"}, "cannot be used"),
        ({"date_format": "%d.%m.%Y"}, "does not fit"),
        ({"missing": [None]}, "missing must be"),
        ({"skiprows": -1}, "at least 0"),
    ],
)
def test_options(options, message):
    with pytest.raises(fs.InputError, match=message):
        read("date,price / 2024-01-02,1.5", **options)


def test_rows_can_keep_their_order():
    assert read("date,x / 2024-01-03,2 / 2024-01-02,1", time=False).to_dict() == {0: 2, 1: 1}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "cannot be opened"),
        (b"PAR1 and no more", "cannot be read as Parquet"),
        (b"PK\x03\x04 and no more", "cannot be read as Excel"),
        (b"\xd0\xcf\x11\xe0 and no more", "cannot be read as Excel"),
        (gzip.compress(b"x\n1\n", mtime=0)[:-9], "cannot be read as gzip"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "zero bytes"),
        (b"\xff\xfex\0\n", "not valid utf-16"),
    ],
)
def test_files_that_are_not_tables(content, message, tmp_path):
    path = tmp_path / "prices.csv"
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(fs.InputError, match=f"^{re.escape(str(path))}: .*{message}"):
        fs.read_series(path)


CELLS = st.sampled_from(
    [
        *("", "date", "year", "month", "close", "Ticker", "Price", "Total", "NA", "# a", '"'),
        *("1", "1.5", "1,234", "2024", "45000", "20240102", "1e5", "9" * 19, "5%", "9:30", "²"),
        *("2024-01-02", "2024-01-03", "13/01/24", "Jan-24", "2024Q1", "2024-01-02 25:00Z"),
    ]
)


@settings(max_examples=300)
@given(st.lists(st.lists(CELLS, max_size=4), max_size=6), st.sampled_from(",; \t"))
def test_any_text_gives_a_series_or_an_input_error(rows, separator):
    with contextlib.suppress(fs.InputError):
        assert read("\n".join(map(separator.join, rows))).count() > 0


@pytest.mark.parametrize("sign", "$£")
def test_a_comma_after_a_dollar_or_a_pound_marks_thousands(sign):
    rows = f'Month,Sales / Jan-24,"{sign}38,908" / Feb-24,"({sign}1,250)"'
    assert read(rows).tolist() == [38908, -1250]
    assert read(rows, decimal=",").tolist() == [38.908, -1.25]


@pytest.mark.parametrize(
    "rows",
    [
        "Month;Sales / Jan-24;$1,459 / Feb-24;$1,462",
        'Month,Sales / Jan-24,"1,459 $" / Feb-24,"1,462 $"',
        'Month,Sales / Jan-24,"€1,459" / Feb-24,"€1,462"',
    ],
)
def test_other_amounts_of_money_stay_in_doubt(rows):
    with pytest.raises(fs.InputError, match="decimals or thousands"):
        read(rows)


def test_dates_across_the_top_are_refused():
    rows = "2024-01,2024-02,2024-03 / 1,5,6,7 / 2,8,9,4"
    with pytest.raises(fs.InputError, match="along a row, from '2024-01'; transpose"):
        read(f"Store,{rows}", column=2)
    assert read(f"Week,{rows}", column="2024-02").tolist() == [6, 9]


def test_a_column_for_each_month_is_not_taken_for_twelve_series():
    table = pd.DataFrame([range(12), range(12, 24)], pd.Index([2023, 2024], name="Year"))
    rows = table.to_csv(header=pd.date_range("2024", periods=12, freq="MS").strftime("%b"))
    with pytest.raises(fs.InputError, match="each month has a column; stack them"):
        read(rows)
    assert read(rows, column="Feb").to_dict() == {2023: 1, 2024: 13}
