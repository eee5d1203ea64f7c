import os
import sys
from pathlib import Path

import pytest

import finseries as fs
from finseries._cli import report


def test_the_page_is_written_and_its_path_printed(finseries):
    done = finseries("report oil.csv -m garch --title", "Oil <b>")
    assert done[:2] == (0, "oil-report.html\n")
    page = Path("oil-report.html").read_text(encoding="utf-8")
    assert "Oil &lt;b&gt;" in page
    assert "GARCH(1, 1)" in page


@pytest.mark.parametrize(
    ("options", "kind", "last"),
    [
        ("", "auto", 46.92),
        ("--kind levels", "levels", 46.92),
        ("--returns", "prices", 46.92),
        ("--returns simple", "returns", 46.92 / 46.31 - 1),
    ],
)
def test_options_reach_the_report(finseries, monkeypatch, options, kind, last):
    calls = []
    monkeypatch.setattr(report, "report", lambda y, path, **rest: calls.append((y, path, rest)))
    assert finseries(f"report oil.csv {options} -m naive -H 5 --level 0.5,0.9 -o a.html").code == 0
    ((y, path, rest),) = calls
    assert (y.iloc[-1], path) == (pytest.approx(last), "a.html")
    assert rest == {"kind": kind, "model": fs.Naive(), "h": 5, "level": [0.5, 0.9], "title": None}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--returns --kind returns", "leave out one"),
        ("-c wti -c date", "--column once"),
        ("-o oil.csv", "is the input"),
        ("-o -", "goes to a file"),
        ("--level 80", "write 0.8"),
    ],
)
def test_mistakes_write_nothing(finseries, options, message):
    done = finseries(f"report oil.csv {options}")
    assert (done.code, done.out, os.listdir()) == (2, "", ["oil.csv"])
    assert message in done.err


def test_without_matplotlib(finseries, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    done = finseries("report oil.csv")
    assert (done.code, "pip install matplotlib" in done.err) == (2, True)
