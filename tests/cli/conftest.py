import io
from typing import NamedTuple

import pandas as pd
import pytest

import finseries as fs
from finseries._cli import main


class Done(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def frame(self):
        text = io.StringIO(self.out)
        return pd.read_csv(text, keep_default_na=False, na_values="")


@pytest.fixture
def prices():
    return fs.datasets.wti()[-400:]


@pytest.fixture
def finseries(prices, tmp_path, monkeypatch, capsys):
    """Runs a command in a folder that holds oil.csv."""
    monkeypatch.chdir(tmp_path)
    prices.to_csv("oil.csv")

    def run(words, *more):
        try:
            code = main([*words.split(), *more])
        except SystemExit as stop:
            code = stop.code
        return Done(code, *capsys.readouterr())

    return run
