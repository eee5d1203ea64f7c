import os
import signal

import dask.dataframe as dd
import pytest
from distributed import Client, Event, LocalCluster

import finseries as fs

MODEL = fs.GARCH(dist="t")
OPTIONS = {"value_at_risk": 0.99, "exog": ["x"], "paths": 500}

# The engine's own notices, about ports and sockets, are not under test.
pytestmark = pytest.mark.filterwarnings("default")


@pytest.fixture(scope="module")
def client():
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        yield client


def test_matches_pandas_and_stays_lazy(client, data, assert_same):
    def never(_):
        raise AssertionError("computed too early")

    frame = dd.from_pandas(data, npartitions=5)
    unread = fs.forecast_many(MODEL, frame.map_partitions(never, meta=frame._meta), 3, **OPTIONS)
    result = fs.forecast_many(MODEL, frame, 3, **OPTIONS)
    assert isinstance(unread, dd.DataFrame)
    found = result.compute()
    assert found.dtypes.to_dict() == result.dtypes.to_dict()
    assert_same(found, fs.forecast_many(MODEL, data, 3, **OPTIONS))
    assert found.query("status == 'failed'")["unique_id"].unique().tolist() == ["s007"]


def test_more_partitions_than_series(client, data, assert_same):
    few = data[data["unique_id"] < "s002"]
    assert_same(
        fs.forecast_many(MODEL, dd.from_pandas(few, npartitions=6), 1).compute(),
        fs.forecast_many(MODEL, few, 1),
    )


def test_a_worker_killed_mid_job_changes_nothing(client, data, assert_same):
    def held_back(part):
        Event("working").set()
        Event("killed").wait(timeout=120)
        return part

    workers = client.run(os.getpid)
    result = fs.forecast_many(MODEL, dd.from_pandas(data, npartitions=8), 3, **OPTIONS)
    job = client.compute(result.map_partitions(held_back, meta=result._meta))
    assert Event("working").wait(timeout=120)
    victim = next(address for address, tasks in client.processing().items() if tasks)
    os.kill(workers[victim], signal.SIGKILL)
    Event("killed").set()
    assert_same(job.result(timeout=180), fs.forecast_many(MODEL, data, 3, **OPTIONS))
    assert workers[victim] not in client.run(os.getpid).values()


def test_mistakes_show_before_anything_runs(data):
    frame = dd.from_pandas(data, npartitions=2)
    with pytest.raises(fs.InputError, match="unknown column 'close'"):
        fs.forecast_many(MODEL, frame, 1, value="close")
    with pytest.raises(fs.InputError, match="forecast_many"):
        fs.fit_many(MODEL, frame)
