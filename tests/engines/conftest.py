import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def data():
    """Ragged series in shuffled rows, with a regressor that reaches ahead. One is too short."""
    rng, days = np.random.default_rng(0), pd.bdate_range("2022-01-03", periods=303)
    parts = []
    for i in range(120):
        own = days[295 if i == 7 else i % 9 :]
        x = rng.standard_normal(len(own))
        y = np.where(own > days[299], np.nan, 0.3 * x + rng.standard_t(6, len(own)))
        parts.append(pd.DataFrame({"unique_id": f"s{i:03}", "ds": own, "y": y, "x": x}))
    return pd.concat(parts).sample(frac=1, random_state=0).reset_index(drop=True)


@pytest.fixture(scope="session")
def assert_same():
    def check(found, expected):
        found, expected = (
            frame.sort_values(["unique_id", "horizon"]) for frame in (found, expected)
        )
        assert list(found) == list(expected)
        assert pd.to_datetime(found["ds"]).tolist() == expected["ds"].tolist()
        for name in found.columns.drop("ds"):
            np.testing.assert_array_equal(
                np.array(found[name].tolist()), np.array(expected[name].tolist())
            )

    return check
