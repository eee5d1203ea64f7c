import sys

import pytest
from pyspark.sql import DataFrame, SparkSession, functions

import finseries as fs

MODEL = fs.GARCH(dist="t")
OPTIONS = {"value_at_risk": 0.99, "exog": ["x"], "paths": 500}

# The engine's own notices, about versions and sockets, are not under test.
pytestmark = pytest.mark.filterwarnings("default")


@pytest.fixture(scope="module")
def spark():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        builder = SparkSession.builder.master("local[2]").config("spark.ui.enabled", "false")
        builder = builder.config("spark.driver.host", "127.0.0.1").config(
            "spark.sql.session.timeZone", "UTC"
        )
        session = builder.config("spark.sql.shuffle.partitions", "2").getOrCreate()
        yield session
        session.stop()


@pytest.mark.parametrize("time_type", ["timestamp", "date", "string"])
def test_matches_pandas(spark, data, assert_same, time_type):
    frame = spark.createDataFrame(data).withColumn("ds", functions.col("ds").cast(time_type))
    result = fs.forecast_many(MODEL, frame, 3, **OPTIONS)
    assert isinstance(result, DataFrame)
    assert dict(result.dtypes)["ds"] == time_type.replace("string", "timestamp_ntz")
    assert_same(result.toPandas(), fs.forecast_many(MODEL, data, 3, **OPTIONS))


def test_stays_lazy(spark, data):
    frame = spark.createDataFrame(data.head())
    broken = frame.withColumn("y", functions.raise_error("computed too early").cast("double"))
    assert fs.forecast_many(MODEL, broken, 1).columns[:4] == ["unique_id", "ds", "horizon", "mean"]
