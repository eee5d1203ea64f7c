"""Fitting and forecasting many series in one call."""

from __future__ import annotations

import functools
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from .._input import options
from .._models.model import Model
from .._types import Data
from . import engines, forecasts, source
from .calendars import Calendars, first_stretch
from .forecasts import Levels, Request
from .panel import PanelFit, empty_panel
from .progress import crew, thread_count


def check_model(name: str, model: Any) -> None:
    if not isinstance(model, Model):
        called = f"; write {model.__name__}(...)" if isinstance(model, type) else ""
        raise InputError(f"{name} must be a model such as GARCH(), not {model!r}{called}")


def _standing(
    report: dict[str, Any], given: source.Source, calendars: Calendars, fallback: Model | None
) -> tuple[np.ndarray[Any, Any], dict[int, str]]:
    """Each series' status, and what there is to say about it."""
    notes = {i: text for i, text, _ in report["warnings"]}
    for i, text, position in report["fallbacks"]:
        notes[i] = f"used the fallback {fallback!r}, because {calendars.place(i, text, position)}"
    notes |= {i: calendars.place(i, text, position) for i, text, position in report["failures"]}
    return np.frombuffer(report["statuses"], dtype=np.uint8), notes | given.problems


def _reads_period(model: Model, fallback: Model | None) -> bool:
    return model._reads_period or (fallback is not None and fallback._reads_period)


@options.public
def fit_many(
    model: Model,
    data: Data,
    *,
    id: Hashable = None,
    time: Hashable = None,
    value: Hashable = None,
    exog: Data = None,
    fallback: Model | None = None,
    threads: int | None = None,
) -> PanelFit:
    """Fits a model to each series of a panel. A bad series is reported, and the rest finish.

    Parameters
    ----------
    model : Model
    data : pandas or polars DataFrame
        Wide, with a column for each series, or long, with a row for each value.
    id, time, value : column names, optional
        Those of a long frame; ``unique_id``, ``ds`` and ``y`` are found unasked. For a wide frame,
        `time` names a column that stands in for the index.
    exog : list of column names, or DataFrame, optional
        A long frame's own regressors, or a frame by date that all series share. Other columns of
        a long frame are not used.
    fallback : Model, optional
        Fitted, without regressors, to each series that `model` fails or does not converge on.
    threads : int, optional
        By default one for each processor. Results do not depend on it.

    Returns
    -------
    PanelFit
    """
    check_model("model", model)
    options.optional(check_model, "fallback", fallback)
    if engines.engine_of(data) is not None:
        raise InputError(
            "fit_many keeps its fits in memory; use forecast_many, or collect the frame"
        )
    given = source.read(data, id, time, value, exog)
    empty = empty_panel(model, given.names, fallback)
    stretch, calendars = first_stretch(given, periods=_reads_period(model, fallback))
    with crew("Fitting", thread_count(threads)) as workers:
        native, report = empty.fit(stretch, workers)
    standing = _standing(report, given, calendars, fallback)
    return PanelFit(
        model,
        fallback,
        native,
        given.form,
        given.ids,
        given.names,
        calendars,
        [stretch],
        *standing,
        {},
    )


@options.public
def forecast_many(
    model: Model,
    data: Data,
    h: int,
    level: Levels = 0.95,
    *,
    value_at_risk: Levels = None,
    expected_shortfall: Levels = None,
    cumulative: bool = False,
    id: Hashable = None,
    time: Hashable = None,
    value: Hashable = None,
    exog: Data = None,
    fallback: Model | None = None,
    calendar: Any = None,
    method: str = "auto",
    paths: int = 10_000,
    seed: int | None = 0,
    threads: int | None = None,
) -> Any:
    """Fits and forecasts each series of a panel, and keeps no fit.

    Parameters
    ----------
    model, id, time, value, fallback
        As for `fit_many`.
    data : pandas, polars, Dask or Spark DataFrame
        The result is of the same kind. Dask and Spark frames must be long, and stay lazy.
    h : int
        The number of steps.
    level, value_at_risk, expected_shortfall : float or list, optional
        The levels of intervals and of risk measures, each of which gets its columns.
    cumulative : bool
        Whether to forecast running sums.
    exog : list of column names, or DataFrame, optional
        As for `fit_many`, reaching `h` steps ahead. In a long frame the future rows have no value.
    calendar, method, paths, seed
        As for `Fit.forecast`.
    threads : int, optional
        By default one for each processor, or one for each task of Dask or Spark.

    Returns
    -------
    DataFrame
        The id, the time, ``horizon``, ``mean``, ``std``, the levels' columns, ``status`` and
        ``message``. A series that failed has rows too, without numbers.
    """
    check_model("model", model)
    options.optional(check_model, "fallback", fallback)
    request = Request.checked(
        h, level, value_at_risk, expected_shortfall, cumulative, method, paths, seed
    )
    engine = engines.engine_of(data)
    threads = thread_count(threads) or int(engine is not None)
    job = functools.partial(
        _forecast,
        model=model,
        request=request,
        exog=exog,
        fallback=fallback,
        calendar=calendar,
        threads=threads,
    )
    if engine is not None:
        return engine(data, job, source.long_columns(data.columns, id, time, value, exog))
    frame, form = job(data, (id, time, value))
    return form.returned(frame)


def _forecast(
    data: Data,
    columns: tuple[Hashable, ...],
    *,
    model: Model,
    request: Request,
    exog: Data,
    fallback: Model | None,
    calendar: Any,
    threads: int,
) -> tuple[pd.DataFrame, source.Form]:
    given = source.read(data, columns[0], columns[1], columns[2], exog)
    request.check_size(len(given.ids))
    empty = empty_panel(model, given.names, fallback)
    stretch, calendars = first_stretch(given, periods=_reads_period(model, fallback))
    times, future = calendars.following(request.steps, given.times, calendar), []
    if given.shared is not None:
        future = forecasts.shared_future(given.shared, times)
    elif given.names:
        future = forecasts.own_future(given, given.ids, times, request.steps)
    with crew("Forecasting", threads) as workers:
        cells, report = empty.fit_and_forecast(stretch, request, future, workers)
    standing = _standing(report, given, calendars, fallback)
    return forecasts.long_frame(given.form, given.ids, times, request, cells, *standing), given.form
