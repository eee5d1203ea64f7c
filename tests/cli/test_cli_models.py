import dataclasses

import pytest

import finseries as fs
from finseries._cli.models import model_from

MODELS = [
    fs.GJR(1, 1, mean=fs.ARIMA((1, 0, 1)), dist="t"),
    fs.ARIMA((2, 1, 0), (0, 1, 1, 12), constant=False, transform=-0.5, fixed={"ar1": -1e-3}),
    fs.AutoGARCH(families=["GARCH", "GJR"], stepwise=False),
    fs.AutoARIMA(12, D=1),
    fs.Naive(7, drift=True),
]


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_a_repr_gives_its_model(model):
    assert model_from(repr(model)) == model


@pytest.mark.parametrize(
    ("text", "model"),
    [
        ("garch", fs.GARCH()),
        (" auto_arima ", fs.AutoARIMA()),
        ("fs.EGARCH(2, q=1)", fs.EGARCH(2, 1)),
        ("gjr(dist=t, mean=arima([1,0,0]))", fs.GJR(dist="t", mean=fs.ARIMA((1, 0, 0)))),
        ("naive(drift=true)", fs.Naive(drift=True)),
    ],
)
def test_short_forms(text, model):
    assert model_from(text) == model


def test_a_new_public_model_is_found(monkeypatch):
    @dataclasses.dataclass(frozen=True)
    class Novel(fs.Model):
        order: int

    monkeypatch.setattr(fs, "Novel", Novel, raising=False)
    monkeypatch.setattr(fs, "__all__", [*fs.__all__, "Novel"])
    assert model_from("novel(3)") == Novel(3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "write a name"),
        ("GARCH(1,", "write a name"),
        ("GARCH().fit([1])", "write a name"),
        ("Model", "unknown model"),
        ("print(1)", "unknown model 'print'"),
        ("GARCH(len('a'))", "unknown model 'len'"),
        ("GARCH(1 + 1)", "as written out"),
        ("GARCH(*[1])", "as written out"),
        ("GARCH(**{'p': 1})", "each option once"),
        ("GARCH(dist=student)", "Did you mean 't'"),
        ("GARCH(distr=t)", "Did you mean 'dist'"),
        ("arima", r"the form is ARIMA\(order, seasonal_order=None"),
        ("ARIMA(1, 1, 1)", r"ARIMA\(\(1, 1, 1\)\)"),
    ],
)
def test_anything_else_is_refused(text, message):
    with pytest.raises(fs.InputError, match=message):
        model_from(text)


@pytest.mark.parametrize("name", ["ARIMA", "SETAR", "MarkovAR", "INAR"])
def test_a_missing_order_gets_an_example_that_works(name):
    with pytest.raises(fs.InputError) as caught:
        model_from(name)
    example = str(caught.value).rpartition("as in ")[2].strip('"')
    assert type(model_from(example)) is getattr(fs, name)


def test_a_transfer_function_is_refused_for_want_of_inputs():
    with pytest.raises(fs.InputError, match="inputs, which the command line does not take"):
        model_from("TransferFunction((1, 0, 0))")
