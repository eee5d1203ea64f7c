import hashlib
import io
import json
import os
import struct
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import finseries as fs
from samples import log_airline, oil_returns
from saved import specimens


def content(thing, **options):
    file = io.BytesIO()
    thing.save(file, **options)
    return file.getvalue()


FIT = fs.GJR(dist="t").fit(oil_returns(200))
PANEL = fs.fit_many(fs.AutoARIMA(), pd.DataFrame({"a": log_airline()[:40], "b": np.nan}))
FILES = [content(FIT), content(FIT, data=False), content(PANEL)]


@pytest.mark.parametrize("name", specimens.EXPECTED)
def test_version_1_files_open_whole(name):
    found = specimens.figures(fs.load(specimens.FOLDER / f"{name}.fit"))
    expected = specimens.EXPECTED[name]
    assert found["text"] == expected["text"]
    np.testing.assert_allclose(found["numbers"], expected["numbers"], rtol=1e-9, atol=1e-14)


def test_every_model_has_a_version_1_file():
    models = {
        name
        for name in fs.__all__
        if isinstance(kind := getattr(fs, name), type) and issubclass(kind, fs.Model)
    }
    assert models - {"Model"} <= set(specimens.EXPECTED)


@settings(max_examples=300)
@given(st.sampled_from(FILES), st.data())
def test_any_truncation_or_change_is_a_clear_error(original, data):
    at = data.draw(st.integers(0, len(original) - 1))
    changed = (
        original[:at]
        + data.draw(st.binary(max_size=3))
        + original[at + data.draw(st.sampled_from([0, 1, 8, 10**6])) :]
    )
    if changed != original:
        with pytest.raises(fs.InputError, match=r"truncated|not a file|format version"):
            fs.load(io.BytesIO(changed))


def resealed(body):
    return io.BytesIO(body + hashlib.sha256(body).digest())


@settings(max_examples=600)
@given(st.sampled_from(FILES), st.data())
def test_a_change_under_a_new_checksum_loads_or_is_a_clear_error(original, data):
    body = bytearray(original[:-32])
    # The header and the records come first; what follows is plain numbers.
    body[data.draw(st.integers(12, min(len(body) - 1, 2500)))] = data.draw(
        st.sampled_from(b'0129"-,]ae\x00\x7f\xff')
    )
    try:
        loaded = fs.load(resealed(bytes(body)))
    except fs.InputError:
        return
    assert isinstance(loaded, (fs.Fit, fs.PanelFit))


@pytest.mark.parametrize("model", ["load", "os", "__import__", "datasets"])
def test_a_file_cannot_name_anything_but_a_model(model):
    header = json.dumps(
        {"kind": "fit", "model": {"model": model, "path": "x"}, "sections": []}
    ).encode()
    with pytest.raises(fs.InputError):
        fs.load(resealed(FILES[0][:12] + struct.pack("<Q", len(header)) + header))


def test_a_newer_version_asks_for_an_upgrade():
    with pytest.raises(fs.InputError, match=r"version 2.*upgrade"):
        fs.load(resealed(FILES[0][:8] + struct.pack("<I", 2) + FILES[0][12:-32]))


def test_saving_replaces_a_file_and_keeps_its_mode(tmp_path):
    path = tmp_path / "oil.fit"
    path.write_text("old")
    path.chmod(0o600)
    FIT.save(str(path))
    assert fs.load(path).params.equals(FIT.params)
    assert (os.listdir(tmp_path), path.stat().st_mode & 0o777) == (["oil.fit"], 0o600)
    with pytest.raises(fs.InputError, match="existing folder"):
        FIT.save(tmp_path / "missing" / "oil.fit")


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX limits and signals")
@pytest.mark.parametrize(
    ("accident", "code"),
    [
        (
            "signal.signal(signal.SIGXFSZ, signal.SIG_IGN); "
            "resource.setrlimit(resource.RLIMIT_FSIZE, (999, 999))",
            1,
        ),
        ("os.fsync = lambda _: os.kill(os.getpid(), signal.SIGKILL)", -9),
    ],
    ids=["full disk", "kill"],
)
def test_an_accident_leaves_the_old_file_whole(tmp_path, accident, code):
    path = tmp_path / "oil.fit"
    path.write_bytes(FILES[0])
    script = f"""
import os, resource, signal, sys, finseries as fs
fit = fs.load(sys.argv[1]).update([0.01])
{accident}
fit.save(sys.argv[1])
"""
    done = subprocess.run([sys.executable, "-B", "-c", script, path], capture_output=True)
    assert done.returncode == code
    assert path.read_bytes() == FILES[0]
    assert code < 0 or (b"too large" in done.stderr and os.listdir(tmp_path) == ["oil.fit"])


@pytest.mark.parametrize(
    "ids", [[3, 1], ["b", "a"], [("x", 1), ("x", 2)], list(pd.to_datetime(["2020", "2021"]))]
)
def test_ids_survive(ids):
    frame = pd.concat([log_airline(), log_airline() ** 2], axis=1, keys=ids)
    panel = fs.fit_many(fs.Naive(), frame)
    twin = fs.load(io.BytesIO(content(panel, data=False)))
    assert list(twin) == ids
    assert twin[ids[1]].params.equals(panel[ids[1]].params)
    assert twin.forecast(2).equals(panel.forecast(2))


def test_a_name_that_cannot_be_saved_is_refused_before_writing(tmp_path):
    with pytest.raises(fs.InputError, match="cannot be saved"):
        fs.Naive().fit(log_airline().rename(frozenset("a"))).save(tmp_path / "a.fit")
    assert not os.listdir(tmp_path)
