"""Runs a panel job on Dask or Spark: the engine gathers each series, and a task takes many."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any, TypeAlias

import pandas as pd

# Takes a pandas frame and its id, time and value columns; gives the forecasts first.
Job: TypeAlias = Callable[[pd.DataFrame, tuple[Hashable, ...]], tuple[pd.DataFrame, Any]]
Engine: TypeAlias = Callable[[Any, Job, tuple[Any, ...]], Any]

# Spark hands a task one group at a time, so each of its partitions gets a few groups of series.
_GROUPS_PER_PARTITION = 4


def engine_of(data: Any) -> Engine | None:
    library = type(data).__module__
    if library.startswith(("dask.", "dask_expr.")):
        return _on_dask
    return _on_spark if library.startswith("pyspark.sql") else None


def _task(part: pd.DataFrame, job: Job, columns: tuple[Any, ...]) -> pd.DataFrame:
    """The forecasts, in types that do not vary from one part to the next."""
    frame, (id, time) = job(part, columns)[0], columns[:2]
    kinds = {id: part[id].dtype, "status": "string", "message": "string"}
    if part[time].dtype.kind in "iu":
        kinds[time] = "Int64"
    elif isinstance(part[time].dtype, pd.PeriodDtype) or part[time].dtype.kind in "mM":
        kinds[time] = part[time].dtype
    else:
        kinds[time] = "datetime64[us]"
    return frame.astype(kinds)


def _on_dask(data: Any, job: Job, columns: tuple[Any, ...]) -> Any:
    gathered = data[list(columns)].shuffle(on=columns[0], ignore_index=True)
    return gathered.map_partitions(_task, job, columns, meta=_task(gathered._meta, job, columns))


def _on_spark(data: Any, job: Job, columns: tuple[Any, ...]) -> Any:
    from pyspark.sql import functions, types

    def column(name: str) -> Any:
        return data["`" + name.replace("`", "``") + "`"]

    id, time = columns[:2]
    time_type = data.schema[time].dataType
    time_type = types.TimestampNTZType() if isinstance(time_type, types.StringType) else time_type
    numbers = job(pd.DataFrame({name: [] for name in columns}), columns)[0].columns[3:-2]
    schema = (
        types.StructType()
        .add(id, data.schema[id].dataType)
        .add(time, time_type)
        .add("horizon", "long")
    )
    for name in numbers:
        schema.add(name, "double")
    schema.add("status", "string").add("message", "string")

    def task(part):  # type: ignore[no-untyped-def]  # Spark reads annotations as part of its interface.
        frame = _task(part, job, columns)
        if isinstance(time_type, types.DateType):
            frame[time] = frame[time].dt.date
        return frame

    partitions = int(data.sparkSession.conf.get("spark.sql.shuffle.partitions"))
    group = functions.pmod(
        functions.xxhash64(column(id)), functions.lit(_GROUPS_PER_PARTITION * partitions)
    )
    # An explicit count keeps Spark from merging these small but costly partitions into a few tasks.
    spread = data.select(*map(column, columns), group.alias("__group__")).repartition(
        partitions, "__group__"
    )
    return spread.groupBy("__group__").applyInPandas(task, schema)
