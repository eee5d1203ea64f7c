import base64
import sys
from html.parser import HTMLParser
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import pandas as pd
import pytest

import finseries as fs
from samples import noise


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        self.texts.append(text)

    def values(self, *names):
        return [own[name] for _, own in self.tags for name in names if name in own]


def test_the_page_holds_everything_that_it_shows(tmp_path):
    path = fs.report(fs.datasets.wti().iloc[-700:], str(tmp_path / "oil.html"), h=3, level=0.9)
    assert path == tmp_path / "oil.html"
    assert list(tmp_path.iterdir()) == [path]
    assert not plt.get_fignums()
    page = Page(path)
    assert {"Report on wti", "11. VaR backtest", "90% interval", "2019-01-08"} <= set(page.texts)
    assert not [text for text in page.texts if "could not run" in text or "not drawn" in text]
    assert set(page.values("href")) <= {f"#{name}" for name in page.values("id")}
    assert len(page.values("src")) == len(page.values("alt")) >= 13
    for address in page.values("src", "srcset"):
        kind, content = address.split(",")
        assert kind == "data:image/svg+xml;base64"
        assert ElementTree.fromstring(base64.b64decode(content)).tag.endswith("svg")


def test_names_labels_and_titles_stay_text(tmp_path):
    name = '<u id="x">原油 & $^$</u>'
    y = pd.Series(noise(3), ["<u>a", "b", "<u>$^$"], name=name)
    for title, shown in [(None, f"Report on {name}"), ("</title><u>", "</title><u>")]:
        page = Page(fs.report(y, tmp_path / "a.html", title=title))
        assert page.texts.count(shown) == 2
        assert any("from <u>a to <u>$^$" in text for text in page.texts)
        assert "u" not in dict(page.tags)


def test_the_page_repeats_exactly_whatever_the_users_style(tmp_path):
    first = fs.report([5.0], tmp_path / "a.html").read_bytes()
    with plt.style.context("dark_background"):
        assert fs.report([5.0], tmp_path / "a.html").read_bytes() == first


def test_an_interrupted_report_leaves_the_old_one(tmp_path, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    path = tmp_path / "a.html"
    path.write_text("old")
    monkeypatch.setattr(plt.Figure, "savefig", interrupt)
    with pytest.raises(KeyboardInterrupt):
        fs.report(noise(5), path)
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_without_matplotlib_the_page_has_words_alone(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.warns(fs.FinseriesWarning, match=r"\[plot]"):
        page = Page(fs.report(noise(60), tmp_path / "a.html"))
    assert not page.values("src")
    assert any("1% chance" in text for text in page.texts)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kind": "price"}, "Did you mean 'prices'"),
        ({"model": "garch"}, "model"),
        ({"h": 0}, "at least 1"),
        ({"h": 10**12}, "above the limit"),
        ({"level": 95}, "write 0.95"),
        ({"level": []}, "level is empty"),
        ({"title": 3}, "title must be text"),
        ({"horizon": 3}, "Did you mean 'h'"),
        ({"path": None}, "path must name"),
        ({"path": "absent/a.html"}, "existing folder"),
        ({"y": [float("nan")]}, "no observations"),
    ],
)
def test_a_mistake_is_refused_before_anything_is_written(options, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(fs.InputError, match=message):
        fs.report(**({"y": noise(9), "path": "a.html"} | options))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("y", "name", "model", "message"),
    [
        (noise(50), "a.PDF", None, "an HTML page, not a .pdf file"),
        ("oil.csv", "a.html", None, "read_series"),
        (noise(50), "a.html", fs.TransferFunction((1, 0, 0)), "takes no inputs"),
    ],
)
def test_a_report_that_cannot_be_what_was_asked_is_refused(tmp_path, y, name, model, message):
    with pytest.raises(fs.InputError, match=message):
        fs.report(y, tmp_path / name, model=model)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("model", "charts"),
    [
        (fs.SETAR(1), ["The regimes"]),
        (fs.MarkovAR(0), ["The regimes"]),
        (fs.Structural("level", 4), ["The level component", "The seasonal component"]),
    ],
)
def test_regimes_and_components_are_drawn(tmp_path, model, charts):
    page = fs.report(noise(80), tmp_path / "a.html", model=model).read_text(encoding="utf-8")
    assert all(f'alt="{chart}"' in page for chart in charts)
    assert "The slope component" not in page
