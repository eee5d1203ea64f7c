"""On real returns, a model never fits worse than one that it contains."""

import functools

import pytest

import finseries as fs
from samples import oil_returns, read

WINDOWS = [("oil", first) for first in range(0, 7800, 1100)] + [("dem_gbp", 0), ("dem_gbp", 1200)]
# Student's t only tends to the normal law, so it is allowed the distance that a finite nu leaves.
PAIRS = [
    (fs.GARCH(), fs.GJR(), 1e-4),
    (fs.GJR(), fs.APARCH(), 1e-4),
    (fs.GJR(dist="t"), fs.APARCH(dist="t"), 1e-4),
    (fs.GARCH(), fs.GARCH(2, 1), 1e-4),
    (fs.GARCH(), fs.GARCH(1, 2), 1e-4),
    (fs.GJR(), fs.GJR(2, 1), 1e-4),
    (fs.EGARCH(), fs.EGARCH(2, 1), 1e-4),
    (fs.EGARCH(), fs.EGARCH(1, 2), 1e-4),
    (fs.FIGARCH(0, 1), fs.FIGARCH(), 1e-4),
    (fs.GARCH(), fs.GARCH(dist="t"), 1e-2),
    (fs.GARCH(dist="t"), fs.GARCH(dist="skewt"), 1e-4),
    (fs.GARCH(), fs.GARCH(dist="ged"), 1e-4),
    (fs.IGARCH(), fs.GARCH(), 1e-4),
    (fs.GARCH(), fs.GARCH(mean=fs.ARIMA((1, 0, 1))), 1e-4),
    (fs.GARCH(), fs.GARCH(in_mean="std"), 1e-4),
]


@functools.cache
def fitted(model, series, first):
    y = oil_returns(8320) if series == "oil" else read(series)
    return model.fit(y.iloc[first : first + 500])


@pytest.mark.parametrize(("inner", "outer", "slack"), PAIRS, ids=repr)
def test_nesting(inner, outer, slack):
    for window in WINDOWS:
        small, large = fitted(inner, *window), fitted(outer, *window)
        assert small.converged
        assert large.converged
        assert large.loglik > small.loglik - slack, window
