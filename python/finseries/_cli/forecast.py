"""``finseries forecast``."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from .._files.panels import Panel
from .._input import options
from .._models.model import Model
from .._workflow.forecasts import Request
from .._workflow.many import forecast_many
from . import reading
from .messages import Exit, say, with_flags
from .models import model_from
from .output import Destination

# Under heavy tails, EGARCH's variance is infinite beyond one step.
_FOR_RETURNS = "AutoGARCH(families=(GARCH, GJR))"
_LISTED = 10
_STATUSES = {
    "boundary": "converged, with a parameter at its limit",
    "degenerate": "a perfect fit",
    "not_converged": "not converged",
}


def run(arguments: Namespace) -> Exit:
    model = model_from(arguments.model or (_FOR_RETURNS if arguments.returns else "AutoARIMA"))
    fallback = None if arguments.fallback is None else model_from(arguments.fallback, "--fallback")
    shared = ("value_at_risk", "expected_shortfall", "cumulative", "method", "paths", "seed")
    asked = {name: getattr(arguments, name) for name in shared}
    asked |= {"h": arguments.horizon or 10, "level": arguments.level or [0.95]}
    Request.checked(**asked).check_size(1)
    destination = Destination.checked(arguments.output, arguments.format, arguments.file)
    data = reading.series_or_panel(arguments)
    if isinstance(data, Panel):
        frame = _many(data, model, arguments, asked | {"fallback": fallback})
        code = _standing(frame, arguments.quiet)
    elif fallback is not None:
        raise InputError("--fallback is for panels; add --panel, or leave it out")
    else:
        frame, code = _one(data, model, arguments, asked), Exit.DONE
    if not arguments.returns:
        _check_risk(frame)
    destination.write(frame)
    if destination.path is not None and not arguments.quiet:
        say(f"wrote {len(frame):,} rows to {destination.path}")
    return code


def _check_risk(frame: pd.DataFrame) -> None:
    """The value at risk of a price is minus a low price, which is seldom what was meant."""
    risk = frame.filter(regex="^(value_at_risk|expected_shortfall)_").dropna()
    if not risk.empty and (risk < 0).all(axis=None):
        say(
            "warning: every risk figure is negative, because a loss is a value below zero; if "
            "these are prices, add --returns"
        )


def _one(
    values: pd.Series[float], model: Model, arguments: Namespace, asked: dict[str, Any]
) -> pd.DataFrame:
    if not arguments.quiet:
        say(reading.described(values))
    fit = model.fit(reading.modelled(values, arguments.returns))
    if not arguments.quiet:
        target = f" to the {arguments.returns} returns" if arguments.returns else ""
        say(f"fitted {fit.model!r}{target}: {_STATUSES.get(fit.status, fit.status)}")
    forecast = fit.forecast(asked["h"], **{key: asked[key] for key in ("method", "paths", "seed")})
    if asked["cumulative"]:
        forecast = forecast.cumulative()
    frame = forecast.to_frame(asked["level"])
    for measure in ("value_at_risk", "expected_shortfall"):
        for level in asked[measure] or ():
            frame[f"{measure}_{options.percent(level)}"] = getattr(forecast, measure)(level)
    frame.insert(0, "horizon", np.arange(1, len(frame) + 1))
    return frame.rename_axis(_time_name(frame.index, list(frame.columns))).reset_index()


def _time_name(labels: pd.Index, taken: list[str]) -> str:
    usual = "date" if isinstance(labels, (pd.DatetimeIndex, pd.PeriodIndex)) else "time"
    return usual if labels.name is None or labels.name in taken else str(labels.name)


def _many(panel: Panel, model: Model, arguments: Namespace, asked: dict[str, Any]) -> pd.DataFrame:
    usable, problems = {}, {}
    for name, values in panel.series.items():
        try:
            if isinstance(values, InputError):
                raise values
            usable[name] = reading.modelled(values, arguments.returns)
            if usable[name].empty:
                raise InputError("there is one price only, and so no return")
        except InputError as error:
            usable.pop(name, None)
            problems[name] = with_flags(error)
    if not usable:
        raise _all_failed(*next(iter(problems.items())))
    # A series without values gets its rows, in its place, like any other that fails.
    blank = next(iter(usable.values())).iloc[:1] * np.nan
    parts = [usable.get(name, blank) for name in panel.series]
    joined = pd.concat(parts)
    time = _time_name(joined.index, [panel.id])
    ids = np.array(list(panel.series), dtype=object).repeat(list(map(len, parts)))
    long = pd.DataFrame({panel.id: ids, time: joined.index, 0: joined.to_numpy()})
    frame: pd.DataFrame = forecast_many(
        model, long, id=panel.id, time=time, value=0, threads=arguments.threads, **asked
    )
    messages = {text: with_flags(text) for text in frame["message"].unique()}
    frame["message"] = [
        problems.get(name, messages[text])
        for name, text in zip(frame[panel.id], frame["message"], strict=True)
    ]
    return frame.astype({"status": str})


def _all_failed(name: str, message: str) -> InputError:
    return InputError(f"no series could be forecast; the first is {name!r}: {message}")


def _standing(frame: pd.DataFrame, quiet: bool) -> Exit:
    """Names the series in trouble."""
    each = frame[frame["horizon"] == 1].set_index(frame.columns[0])
    failed = each["status"] == "failed"
    if failed.all():
        raise _all_failed(each.index[0], each["message"].iloc[0])
    doubtful = ~failed & ((each["message"] != "") | (each["status"] == "not_converged"))
    for word, rows in (("warning", each[doubtful]), ("failed", each[failed])):
        for name, row in rows[:_LISTED].iterrows():
            say(f"{word}: {name!r}: {row['message'] or 'the fit did not reach an optimum'}")
        if len(rows) > _LISTED:
            say(f"{word}: {len(rows) - _LISTED:,} more; see the columns status and message")
    if failed.any() or not quiet:
        say(f"forecast {(~failed).sum():,} of {len(each):,} series")
    return Exit.SOME_SERIES_FAILED if failed.any() else Exit.DONE
