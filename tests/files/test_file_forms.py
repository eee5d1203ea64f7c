"""However a file is saved, it gives the series of the clean one."""

import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest

import finseries as fs

DAYS = pd.to_datetime(["2024-01-30", "2024-01-31", "2024-02-01", "2024-02-02", "2024-02-05"])
PRICES = [987.25, 1012.5, np.nan, 1234567.75, -3.5]
CLEAN = pd.Series(PRICES, DAYS.rename("Date"), name="Price")


def written(*, sep=",", date="%Y-%m-%d", number=str, gap="", header="Date{}Price"):
    def cell(text):
        return f'"{text}"' if sep in text else text

    rows = [
        cell(day.strftime(date)) + sep + cell(gap if np.isnan(price) else number(price))
        for day, price in CLEAN.items()
    ]
    return "\n".join([header.format(sep), *rows, ""])


def read(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return fs.read_series(io.BytesIO(content), **options)


def assert_clean(series, **checks):
    pd.testing.assert_series_equal(series, CLEAN, check_exact=True, **checks)


def marked(thousands, decimal):
    return lambda x: f"{x:,}".translate({ord(","): thousands, ord("."): decimal})


TEXT = written()
HEAD, *ROWS = TEXT.splitlines()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(encoding, newline):
    text = written(header="Date{}Clôture €", number="€{}".format).replace("\n", newline)
    series = read(text.encode(encoding))
    assert series.name == "Clôture €"
    assert_clean(series.rename("Price"))


def test_another_code_page_warns_until_it_is_named():
    content = written(header="Дата{}Цена").encode("cp1251")
    with pytest.warns(fs.FinseriesWarning, match="encoding="):
        assert_clean(read(content), check_names=False)
    assert read(content, encoding="cp1251").name == "Цена"


def test_a_stray_byte_leaves_the_rest_of_utf_8_alone():
    assert read(written(header="Date{}Société Générale").encode() + b"\xa9 us").name == (
        "Société Générale"
    )


@pytest.mark.parametrize("sep", [",", ";", "\t", "|"])
@pytest.mark.parametrize(
    "number",
    [
        str,
        "{:.9E}".format,
        "{:+}".format,
        marked(",", "."),
        marked("", ","),
        marked(".", ","),
        marked("\N{NO-BREAK SPACE}", ","),
        marked("\N{NARROW NO-BREAK SPACE}", ","),
        marked("'", "."),
        "${:,}".format,
        lambda x: marked(".", ",")(x) + " €",
        "USD {}".format,
        lambda x: f"(${-x:,})" if x < 0 else f"${x:,}",
        lambda x: f"{-x}-" if x < 0 else f"{x}",
        lambda x: str(x).replace("-", "\N{MINUS SIGN}"),
        lambda x: str(x).replace("1234567", "12,34,567"),
        lambda x: str(x).replace("9", "\N{FULLWIDTH DIGIT NINE}"),
        lambda x: f"{100 * x:.0f}%",
        '="{}"'.format,
        " {} ".format,
    ],
)
def test_separators_and_numbers(sep, number):
    assert_clean(read(written(sep=sep, number=number)))


@pytest.mark.parametrize("gap", [".", "null", "NULL", "#N/A", "NaN", "n/a", "-", "ND", "#DIV/0!"])
def test_missing_values(gap):
    assert_clean(read(written(gap=gap)))


@pytest.mark.parametrize("missing", [-99.99, "-99.99", ["closed", -99.99]])
def test_marks_of_ones_own_for_missing(missing):
    assert_clean(read(written(gap="-99.990"), missing=missing))


@pytest.mark.parametrize(
    "date",
    [
        *("%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%Y%m%d.0", "%Y年%m月%d日", "%Y-%b-%d"),
        *("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%m-%d-%Y", "%d/%m/%y", "%m/%d/%y"),
        *("%d %b %Y", "%d-%b-%y", "%d%b%Y", "%b %d, %Y", "%A, %B %d, %Y", "%d. %B %Y"),
        *("%Y-%m-%d 00:00:00", "%Y-%m-%dT00:00:00Z", "%Y-%m-%d 00:00:00-05:00"),
        *("%m/%d/%Y 12:00:00 AM", "%d.%m.%Y 0:00"),
    ],
)
def test_dates(date):
    assert_clean(read(written(date=date)))
    assert_clean(read(written(date=date, sep=";").upper()), check_names=False)


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ("2023Q4 2024Q1", "2023-10 2024-01"),
        ("2023-q4 2024-q1", "2023-10 2024-01"),
        ("Q4_2023 Q1_2024", "2023-10 2024-01"),
        ("4Q23 1Q24", "2023-10 2024-01"),
        ("2023-12 2024-01", "2023-12 2024-01"),
        ("2023M12 2024M01", "2023-12 2024-01"),
        ("202312 202401", "2023-12 2024-01"),
        ("12/2023 1/2024", "2023-12 2024-01"),
        ("Dec-99 Jan-00", "1999-12 2000-01"),
        ("Dec-68 Jan-69", "1968-12 1969-01"),
        ("2023_DEC 2024_JAN", "2023-12 2024-01"),
        ("März_2024 Mai_2024", "2024-03 2024-05"),
        ("5_févr._2024 5_de_agosto_de_2024", "2024-02-05 2024-08-05"),
        ("Jan_31st_2024 Feb_2nd_2024", "2024-01-31 2024-02-02"),
        ("2024-W01 2024-W02", "2024-01-01 2024-01-08"),
        ("45322 45323", "2024-01-31 2024-02-01"),
        ("1706659200 1706745600", "2024-01-31 2024-02-01"),
        ("1706659200000 1706745600000", "2024-01-31 2024-02-01"),
        ("1/31/2024_9:30_AM 1/31/2024_4:00_PM", "2024-01-31T09:30 2024-01-31T16:00"),
        ("2024-03-08_00:00-05:00 2024-03-11_00:00-04:00", "2024-03-08 2024-03-11"),
        ("2024-03-08T09:30Z 2024-03-08T10:30Z", "2024-03-08T09:30Z 2024-03-08T10:30Z"),
    ],
)
def test_periods_and_times(labels, expected):
    first, second = (label.replace("_", " ") for label in labels.split())
    series = read(f"date,x\n{second},2\n{first},1\n")
    assert series.to_dict() == dict(zip(map(pd.Timestamp, expected.split()), [1, 2], strict=True))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Year,Month,x\n2024,1,2\n2023,12,1", ["2023-12-01", "2024-01-01"]),
        ("Month,Year,x\nDec,2023,1\nJan,2024,2", ["2023-12-01", "2024-01-01"]),
        ("year,quarter,x\n2023,4,1\n2024,1,2", ["2023-10-01", "2024-01-01"]),
        ("Date,Time,x\n20240131,9:30,1\n20240131,9:31,2", ["2024-01-31 9:30", "2024-01-31 9:31"]),
        (",x\n192607,1\n192608,2", ["1926-07-01", "1926-08-01"]),
    ],
)
def test_dates_in_several_columns_or_without_a_name(text, expected):
    assert read(text).to_dict() == dict(zip(map(pd.Timestamp, expected), [1, 2], strict=True))


@pytest.mark.parametrize(
    "lines",
    [
        [HEAD, *reversed(ROWS)],
        ["Crude oil, spot", "", HEAD, *ROWS],
        ["Exported,2024-02-06", "Rows,5", "2024-02-06", HEAD, *ROWS],
        ["# a comment; with, marks", "# " + HEAD, *ROWS[:2], "# revised", *ROWS[2:]],
        ["sep=,", HEAD, *ROWS],
        [HEAD, ",USD", *ROWS],
        [HEAD, "", *ROWS[:2], ",", "  ", *ROWS[2:], ",", ""],
        [HEAD, *ROWS, "Total,1236564", "", "Source: a bank, 2024", "5 rows", "\x1a"],
        [HEAD, *ROWS[:2], HEAD, *ROWS[2:]],
        [f",{line},," for line in [HEAD, *ROWS]],
        [line.replace(",", " , ") for line in [HEAD, *ROWS]],
        [line.replace(",", "    ") for line in written(gap="NA").splitlines()],
        ['"' + line.replace(",", '","') + '"' for line in [HEAD, *ROWS]],
        [",".join(reversed(line.split(","))) for line in [HEAD, *ROWS]],
        [f"{i - 1 if i else ''},{line}" for i, line in enumerate([HEAD, *ROWS])],
        [HEAD + ",Note", *(row + ',"a; b\nc"' for row in ROWS)],
    ],
)
def test_layouts(lines):
    assert_clean(read("\n".join(lines)))


def test_a_file_without_a_header_keeps_its_first_row():
    series = read("\n".join(ROWS))
    assert (series.name, series.index.name) == (None, None)
    assert_clean(series, check_names=False)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1.5\n2\n3", [1.5, 2, 3]),
        ("Oil\n\nprice\nNA\n1.5\n\n3\nSource: a bank", [np.nan, 1.5, 3]),
        ('price\n1.5\n""\n3', [1.5, np.nan, 3]),
        ("Preis\n1,5\n2\n3,25", [1.5, 2, 3.25]),
        ("Yield (x 0.01)\n1.5\n2\nTotal: 3.5", [1.5, 2]),
        ("data\n3\n1\n2", [3, 1, 2]),
        (",price\n0,3.5\n1,1.5", [3.5, 1.5]),
        ("name,price\nA,1.5\nB,2\nTotal,3.5", [1.5, 2]),
    ],
)
def test_values_without_dates(text, expected):
    pd.testing.assert_series_equal(read(text), pd.Series(expected, dtype=float), check_names=False)


@pytest.mark.parametrize("name", ["wti", "airline", "lynx", "nile"])
def test_what_pandas_writes_comes_back_exactly(name, tmp_path):
    series = getattr(fs.datasets, name)() / 7
    series.to_csv(tmp_path / "y.csv")
    back = fs.read_series(tmp_path / "y.csv")
    pd.testing.assert_series_equal(back, series, check_exact=True, check_freq=False)


def test_years_under_a_title_are_not_part_of_a_number():
    assert read("Flow\n2021,102\n2020,101").to_dict() == {2020: 101, 2021: 102}


def test_archives_and_open_text():
    assert_clean(read(gzip.compress(TEXT.encode())))
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("prices.csv", TEXT)
    assert_clean(read(packed.getvalue()))
    assert_clean(fs.read_series(io.StringIO(TEXT)))


def test_dividends_and_splits_among_yahoo_prices_are_left_out():
    series = read(
        "Date\tOpen\tClose*\tAdj Close**\n"
        "Feb 12, 2024\t0.24 Dividend\n"
        "Feb 12, 2024\t188.42\t187.15\t186.90\n"
        "Feb 9, 2024\t4:1 Stock Splits\n"
        "Feb 9, 2024\t188.65\t188.85\t188.50\n"
    )
    assert series.to_dict() == {
        pd.Timestamp("2024-02-09"): 188.5,
        pd.Timestamp("2024-02-12"): 186.9,
    }


def test_dates_in_parts_are_named_by_all_of_them():
    series = read("Year,Month,Sales\n2024,January,5\n2024,February,6\n")
    assert series.index.name == "Year-Month"
    assert series.index[1] == pd.Timestamp("2024-02-01")
