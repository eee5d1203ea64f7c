"""Values that people pass by mistake, and series that are hard to model."""

import datetime
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
from hypothesis import strategies as st

from samples import noise

N = 60
_NOISE = noise(N, seed=3)
_DAYS = pd.date_range("2020-01-01", periods=N)


def _with(value, at=N // 2):
    return np.where(np.arange(N) == at, value, _NOISE)


def _on(index):
    return pd.Series(_NOISE, index)


NUMBERS = [
    *(-1, 0, 1, 2, 3, N - 1, N, 10**9, 2**62, 2**64, 10**400, np.int8(127), np.uint64(2**63)),
    *(-0.5, 0.0, 0.5, 1.0, 2.5, 5e-324, 1e-300, 1 - 1e-16, 1e300, -1e300, np.nan, np.inf),
    *(True, 1j, Decimal("0.5"), Decimal("sNaN"), Fraction(1, 3), np.float16(0.5), np.array(2)),
]
THINGS = [
    *(None, pd.NA, pd.NaT, object(), len, ..., slice(2), "", "x", "0.5", "$\\x$", "a\0", b"x"),
    *("\ud800", "2020-01-05", datetime.date(2020, 1, 5), pd.Timestamp.max, pd.Timedelta(0)),
    *(pd.offsets.Day(0), pd.offsets.BDay(-1), pd.offsets.YearEnd(10**6), np.datetime64("NaT", "s")),
    *([], (), {}, set(), [None], [[]], [[1], [2, 3]], ["a", "b"], [0.5, 0.5], [np.nan], {1, 2}),
    *((0, 0, 0), (1, -1, 1), (2**62,) * 3, (2**62,) * 4, (0, 0, 0, 0), range(3), [10**400]),
    *({"x": None}, {1: 2}, {"sigma2": 1e300}, {"sigma2": 1e-300}, {"x": [1, 2], "y": [1]}),
]
SERIES = [
    *(_NOISE[:n] for n in (0, 1, 2, 3, 5, 9)),
    *(np.full(N, value) for value in (0.0, 1.0, np.nan, 1e308)),
    *(_NOISE * scale for scale in (1e-320, 1e-160, 1e-29, 1e29, 1e160, 5e307)),
    *(_with(value) for value in (np.nan, np.inf, 1e12, 1e300)),
    *(np.arange(N), np.arange(N) % 2, 2.0 ** np.arange(N), np.eye(N)[-1], np.eye(N)[0]),
    *(_NOISE > 0, _NOISE + 1e15, np.where(np.arange(N) % 2, _NOISE, np.nan)),
    *(np.ma.masked_greater(_NOISE, 1), _NOISE.astype(">f8"), _NOISE.astype(np.longdouble)),
    *(
        np.zeros((N, 0)),
        np.zeros((0, 2)),
        np.ones((3, 3)),
        np.ones((2, 2, 2)),
        np.zeros(N, "f8,f8"),
    ),
    *(_DAYS, pd.Series(_DAYS), pd.Series(_NOISE, dtype="category"), pd.Series(dtype=object)),
    *(pd.DataFrame(), pd.DataFrame({"a": _NOISE, "b": "x"}), _on(_DAYS).rename(("a", 1))),
    pd.DataFrame(np.c_[_NOISE, _NOISE**2], columns=["a", "a"]),
    pd.DataFrame(np.c_[_NOISE, _NOISE**2], columns=pd.MultiIndex.from_tuples([("a", 1), ("a", 2)])),
    *(_on(index) for index in (_DAYS[::-1], _DAYS.tz_localize("Asia/Tokyo"), _DAYS.to_period())),
    *(
        _on(index)
        for index in (_DAYS - _DAYS[0], [0] * N, _NOISE, _with(np.nan), [*range(N - 1), "a"])
    ),
    _on(pd.MultiIndex.from_product([range(N // 2), ["a", "b"]])),
    _on(pd.interval_range(0, N)),
    _on(pd.CategoricalIndex(_DAYS)),
    _on(pd.date_range(end="2262-04-10", periods=N)),
    _on(pd.period_range(end="9999", periods=N, freq="Y")),
    _on(np.arange(2**63 - N, 2**63, dtype=np.uint64).astype(np.int64)),
    _on(_DAYS).rename("$\\x$ \ud800"),
]
VALUES = NUMBERS + THINGS + SERIES

# Drawn by position, since hypothesis would compare and hash the values themselves.
values = st.one_of(
    st.integers(0, len(VALUES) - 1).map(VALUES.__getitem__),
    st.integers(-2, 12),
    st.floats(),
    st.lists(st.floats() | st.integers(0, 3), max_size=30),
)
