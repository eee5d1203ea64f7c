"""A saved file that was changed under a new checksum is refused, or works like any other fit."""

import hashlib
import io
import struct
import warnings

import numpy as np
import pandas as pd
import pytest
from effort import EFFORT
from hypothesis import given, settings
from hypothesis import strategies as st
from surface import attempt, use

import finseries as fs
from saved.specimens import FOLDER

NAMES = [
    "SETAR",
    "MarkovAR",
    "Bilinear",
    "KernelAR",
    "additive",
    "ARFIMA",
    "Structural",
    "INAR",
    "TransferFunction",
]
NUMBERS = [0.0, -1.0, 1.0, 0.5, 2.0, 1e9, 1e-300, 1e300, -1e300, np.nan, np.inf]


def body_of(name):
    return (FOLDER / f"{name}.fit").read_bytes()[:-32]


def numbers_in(body):
    """The offsets at which the bytes look like a number of ordinary size."""
    return [at for at in range(20, len(body) - 7) if body[at + 7] & 0x7F in (0x3F, 0x40)]


def exercise(body):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        fit = attempt(fs.load, io.BytesIO(body + hashlib.sha256(body).digest()))
        if fit is None:
            return False
        exog = pd.DataFrame(1.0, range(2), ["u", "v"]) if type(fit) is fs.TransferFit else None
        use(fit)
        use(attempt(fit.update, [1.0, 2.0], exog))
        use(attempt(fit.forecast, 2, exog=exog, method="bootstrap", paths=5))
        attempt(fit.simulate, 2, exog=exog, seed=0)
        attempt(fit.summary, kind="robust")
        attempt(fit.interpolate)
        for method in {"components", "linearity_test"} & set(dir(fit)):
            attempt(getattr(fit, method), **({"replications": 19} if "test" in method else {}))
    return True


@pytest.mark.parametrize("name", NAMES)
def test_a_forged_file_raises_only_our_errors(name):
    body = body_of(name)
    assert exercise(body)
    places = numbers_in(body)
    # The header and the estimates come first, and matter most.
    number = st.tuples(
        st.sampled_from(places[:30]) | st.sampled_from(places),
        st.sampled_from(NUMBERS).map(struct.Struct("<d").pack),
    )
    byte = st.tuples(
        st.integers(12, 900), st.sampled_from([bytes([each]) for each in b"0129-e\x00\x01\x7f\xff"])
    )

    @settings(max_examples=15 * EFFORT)
    @given(number | byte)
    def check(change):
        at, new = change
        exercise(body[:at] + new + body[at + len(new) :])

    check()
