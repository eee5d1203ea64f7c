import numpy as np
import pandas as pd
import pytest

import finseries as fs

DAYS = pd.date_range("2024-01-01", periods=6, freq="B")
PRICES = pd.Series([100, 110, np.nan, 99, 99, 198], DAYS, name="close")


def test_the_next_return_spans_a_missing_day():
    expected = pd.Series([0.1, -0.1, 0, 1], DAYS[[1, 3, 4, 5]], name="close")
    pd.testing.assert_series_equal(fs.simple_returns(PRICES), expected)
    pd.testing.assert_series_equal(fs.log_returns(PRICES), np.log1p(expected))


def test_returns_over_k_periods_are_sums_of_k_returns():
    prices = fs.datasets.wti()
    expected = fs.log_returns(prices).rolling(5).sum().dropna()
    pd.testing.assert_series_equal(fs.log_returns(prices, periods=5), expected, atol=1e-12)
    assert fs.log_returns(PRICES, 10).empty


def test_a_frame_keeps_its_rows():
    frame = pd.DataFrame({"a": PRICES, "b": pd.array([None, 1, 2, 4, 8, None], dtype="Int64")})
    returns = fs.simple_returns(frame)
    assert returns.index.equals(DAYS)
    np.testing.assert_allclose(returns["a"], [np.nan, 0.1, np.nan, -0.1, 0, 1])
    np.testing.assert_allclose(returns["b"], [np.nan, np.nan, 1, 1, 1, np.nan])


def test_newest_first_is_sorted():
    assert fs.log_returns(PRICES.iloc[::-1]).equals(fs.log_returns(PRICES))
    assert fs.log_returns(PRICES.to_frame().iloc[::-1]).equals(fs.log_returns(PRICES.to_frame()))


def test_arrays_are_labelled_by_position():
    assert fs.simple_returns([1, 2, 6]).to_dict() == {1: 1.0, 2: 2.0}


def test_the_frequency_survives():
    assert fs.log_returns(fs.datasets.airline()).index.freq == "MS"


def test_tiny_changes_keep_their_digits():
    assert fs.log_returns([1e10, 1e10 + 1]).item() == pytest.approx(1e-10 - 0.5e-20, rel=1e-14)


@pytest.mark.parametrize("price", [0, -37.63, np.inf, "closed"])
def test_a_bad_price_is_named(price):
    prices = PRICES.astype(object)
    prices.iloc[3] = price
    with pytest.raises(fs.InputError, match="2024-01-04"):
        fs.log_returns(prices)
    with pytest.raises(fs.InputError, match=r"'bad'.*2024-01-04"):
        fs.log_returns(pd.DataFrame({"good": PRICES, "bad": prices}))


def test_a_simple_return_may_end_at_zero_but_not_start_there():
    assert fs.simple_returns([2, 0]).item() == -1
    with pytest.raises(fs.InputError, match="position 1"):
        fs.simple_returns([2, 0, 1])


@pytest.mark.parametrize(
    ("load", "rows", "observed", "first", "total"),
    [
        (fs.datasets.wti, 8611, 8321, pd.Timestamp("1986-01-02"), None),
        (fs.datasets.airline, 144, 144, pd.Timestamp("1949-01-01"), 40363),
        (fs.datasets.lynx, 114, 114, 1821, 175334),
        (fs.datasets.nile, 100, 100, 1871, 91935),
    ],
)
def test_datasets(load, rows, observed, first, total):
    series = load()
    assert (len(series), series.count(), series.index[0]) == (rows, observed, first)
    assert total is None or series.sum() == total
