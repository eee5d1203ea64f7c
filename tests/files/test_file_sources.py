"""The layouts of data vendors and exchanges, workbooks and Parquet. All figures are made up."""

import datetime
import io
import sys
from decimal import Decimal
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import finseries as fs

DAYS = pd.to_datetime(["2024-01-30", "2024-01-31", "2024-02-01"]).rename("Date")
CLEAN = pd.Series([1101.5, 1102.25, 1099.0], DAYS, name="Close")

LAYOUTS = {
    "Adj Close": """Date,Open,High,Low,Close,Adj Close,Volume
        2024-01-30,1,2,3,4,1101.5,500
        2024-01-31,1,2,3,4,1102.25,600""",
    "Close": """Price,Close,High,Low,Open,Volume
        Ticker,AAPL,AAPL,AAPL,AAPL,AAPL
        Date,,,,,
        2024-01-30,1101.5,2,3,4,500
        2024-01-31,1102.25,2,3,4,600""",
    "close": """Ticker,7203,7203
        Price,open,close
        Date,,
        2024-01-30,1,1101.5
        2024-01-31,1,1102.25""",
    "SP500": """observation_date,SP500
        2024-01-30,1101.5
        2024-01-31,1102.25""",
    "value": """realtime_start,realtime_end,date,value
        2024-03-01,2024-03-01,2024-01-30,1101.5
        2024-03-01,2024-03-01,2024-01-31,1102.25""",
    "Close/Last": """Date,Close/Last,Volume,Open,High,Low
        01/31/2024,$1102.25,600,$1,$2,$3
        01/30/2024,$1101.50,500,$1,$2,$3""",
    "Price": '''"Date","Price","Open","High","Low","Vol.","Change %"
        "01/31/2024","1,102.25","1.0","2.0","3.0","1.2M","0.07%"
        "01/30/2024","1,101.50","1.0","2.0","3.0","950.1K","-0.2%"''',
    "Close Price": """Symbol,Series,Date,Prev Close,Last Price,Close Price,Total Traded Quantity
        ABC,EQ,30-JAN-2024,1,2,"1,101.50","12,34,567"
        ABC,EQ,31-JAN-2024,1,2,"1,102.25","2,34,567" """,
    "Schlusskurs": """Datum;Erster;Hoch;Tief;Schlusskurs;Stuecke;Volumen
        31.01.2024;1,0;2,0;3,0;1.102,25;1.200;5.000
        30.01.2024;1,0;2,0;3,0;1.101,50;1.300;6.000""",
    "<CLOSE>": """<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<CLOSE>,<VOL>
        ABC.US,D,20240130,000000,1,1101.5,500
        ABC.US,D,20240131,000000,1,1102.25,600""",
    "ABC.Adjusted": """"Index" "ABC.Open" "ABC.Close" "ABC.Adjusted"
        2024-01-30 1 2 1101.5
        2024-01-31 1 2 1102.25""",
    "adjusted_close": """timestamp,open,close,adjusted_close,dividend_amount
        2024-01-31,1,2,1102.25,0
        2024-01-30,1,2,1101.5,0""",
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_vendors(name):
    text = "\n".join(line.strip() for line in LAYOUTS[name].splitlines())
    series = fs.read_series(io.StringIO(text))
    assert series.name == name
    assert series.to_dict() == CLEAN[:2].to_dict()


@pytest.mark.parametrize(
    ("column", "expected"), [("close", 4), ("ADJ_CLOSE", 1101.5), ("volume", 500), (3, 2)]
)
def test_a_column_by_name_or_number(column, expected):
    assert fs.read_series(io.StringIO(LAYOUTS["Adj Close"]), column=column).iloc[0] == expected


@pytest.mark.parametrize("writer", ["to_csv", "to_excel", "to_parquet"])
def test_several_tickers_under_two_header_rows(writer, tmp_path):
    fields = {"Close": CLEAN, "Open": CLEAN + 1}
    columns = {(f, t): own * k for f, own in fields.items() for k, t in enumerate("AB", 1)}
    frame = pd.DataFrame(columns).rename_axis(columns=["Price", "Ticker"])
    path = tmp_path / "tickers.xlsx"
    getattr(frame, writer)(path)
    with pytest.raises(fs.InputError, match=r"'Close A', 'Close B' could each .* column="):
        fs.read_series(path)
    assert fs.read_series(path, column="B").to_dict() == (2 * CLEAN).to_dict()
    assert fs.read_series(path, column="open a").to_dict() == (CLEAN + 1).to_dict()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return io.BytesIO(content.getvalue())


TABLE = [["Date", "Close"], *map(list, CLEAN.items())]


@pytest.mark.parametrize(
    "rows",
    [
        TABLE,
        [["Prices"], [], *([None, *row] for row in TABLE), [None, "Average", 1100.9]],
        [TABLE[0], *([f"{day:%d.%m.%Y}", f"{x}".replace(".", ",")] for day, x in TABLE[1:])],
        [TABLE[0], *([int(f"{day:%Y%m%d}"), x] for day, x in TABLE[1:])],
        [[line] for line in CLEAN.to_csv().splitlines()],
    ],
)
def test_workbooks(rows):
    book = workbook(Notes=[["Made up"], ["Version", 2]], Data=rows)
    pd.testing.assert_series_equal(fs.read_series(book), CLEAN)


def test_a_workbooks_numbers_are_never_in_doubt():
    rows = [TABLE[0], *([day, 1.125] for day in DAYS)]
    assert fs.read_series(workbook(Data=rows), decimal=",").tolist() == [1.125] * 3


def test_a_choice_of_sheets():
    sheets = {"Old": TABLE, "New": [TABLE[0], *map(list, (CLEAN + 1).items())]}
    with pytest.raises(fs.InputError, match=r"'Old', 'New' could each.*sheet='Old'"):
        fs.read_series(workbook(**sheets))
    for sheet in ("new", 2):
        pd.testing.assert_series_equal(fs.read_series(workbook(**sheets), sheet=sheet), CLEAN + 1)
    with pytest.raises(fs.InputError, match="The choices are: Old, New"):
        fs.read_series(workbook(**sheets), sheet="Neww")


def test_errors_count_rows_as_the_spreadsheet_does():
    with pytest.raises(fs.InputError, match="row 7 of column 'Close' has 'closed'"):
        fs.read_series(workbook(Data=[[], [], *TABLE, [datetime.date(2024, 2, 2), "closed"]]))


def test_an_old_workbook():
    pd.testing.assert_series_equal(fs.read_series(Path(__file__).with_name("closes.xls")), CLEAN)


@pytest.mark.parametrize(
    "frame",
    [
        CLEAN.to_frame(),
        CLEAN.reset_index()[::-1],
        CLEAN.reset_index().set_axis([7, 3, 5]).assign(Ticker="A", Tags=[[1], [2, 3], []]),
        CLEAN.reset_index().astype({"Date": "datetime64[ms]", "Close": "Float32"}),
        CLEAN.reset_index().astype(str),
        pd.DataFrame({"Date": DAYS.date, "Close": [Decimal(f"{x:.2f}") for x in CLEAN]}),
    ],
)
def test_parquet(frame):
    pd.testing.assert_series_equal(fs.read_series(io.BytesIO(frame.to_parquet())), CLEAN)


@pytest.mark.parametrize("index", [DAYS.tz_localize("America/New_York"), DAYS.to_period("D")])
def test_parquet_keeps_zones_and_periods(index):
    series = pd.Series([1, np.nan, 3], index, name="x")
    back = fs.read_series(io.BytesIO(series.to_frame().to_parquet()))
    pd.testing.assert_series_equal(back, series)


@pytest.mark.parametrize(
    ("package", "extra", "start"),
    [("pyarrow", "parquet", b"PAR1"), ("xlrd", "excel", b"\xd0\xcf\x11\xe0")],
)
def test_a_missing_extra_is_named(package, extra, start, monkeypatch):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(fs.InputError, match=rf"pip install {package}.*\.\[{extra}\]"):
        fs.read_series(io.BytesIO(start))
