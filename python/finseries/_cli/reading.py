"""The series that a command's options ask for."""

from __future__ import annotations

import dataclasses
import sys
from argparse import Namespace

import pandas as pd

from .._errors import InputError
from .._files import panels
from .._files.formats import Source, opened
from .._files.selection import RepeatedDateError, SeveralSeriesError
from .._files.series import naming, one_series
from .._files.settings import Settings
from .._input.values import label_text
from .._returns import log_returns, simple_returns

_PANEL_HINTS = {
    SeveralSeriesError: ", or forecast them all with --panel",
    RepeatedDateError: ", or if the file holds several series, name their column with --id",
}


def series(arguments: Namespace) -> pd.Series[float]:
    if len(arguments.column) > 1:
        raise InputError("a report is on one series; give --column once")
    settings = _settings(arguments)
    with naming(_name(arguments)):
        table = opened(_source(arguments), settings)
        return one_series(table, _column(arguments), settings)


def series_or_panel(arguments: Namespace) -> pd.Series[float] | panels.Panel:
    settings, columns = _settings(arguments), arguments.column
    with naming(_name(arguments)):
        table = opened(_source(arguments), settings)
        if arguments.id is not None or panels.is_long(table):
            if len(columns) > 1:
                raise InputError("a long file has one column of values; give --column once")
            return panels.long(table, arguments.id, _column(arguments), settings)
        try:
            if arguments.panel or len(columns) > 1:
                return panels.wide(table, columns, settings)
            return one_series(table, _column(arguments), settings)
        except (SeveralSeriesError, RepeatedDateError) as error:
            if (id := panels.likely_id(table, settings)) is not None:
                raise InputError(
                    f"the dates repeat, and column {id!r} seems to tell several series apart; "
                    f"forecast them all with --id {id!r}"
                ) from None
            raise InputError(f"{error}{_PANEL_HINTS[type(error)]}") from None


def modelled(values: pd.Series[float], returns: str | None) -> pd.Series[float]:
    if returns is None:
        return values
    return log_returns(values) if returns == "log" else simple_returns(values)


def described(values: pd.Series[float]) -> str:
    """What was read, so that a wrong column or wrong dates are seen at once."""
    name = "" if values.name is None else f" of {values.name!r}"
    first, last = map(label_text, values.dropna().index[[0, -1]])
    span = "without dates" if isinstance(values.index, pd.RangeIndex) else f"{first} to {last}"
    gaps = f", and {values.isna().sum():,} missing" if values.hasnans else ""
    return f"read {values.count():,} values{name}, {span}{gaps}"


def _settings(arguments: Namespace) -> Settings:
    return Settings(**{f.name: getattr(arguments, f.name) for f in dataclasses.fields(Settings)})


def _column(arguments: Namespace) -> str | None:
    return next(iter(arguments.column), None)


def _name(arguments: Namespace) -> str:
    return "standard input" if arguments.file == "-" else str(arguments.file)


def _source(arguments: Namespace) -> Source:
    return sys.stdin.buffer if arguments.file == "-" else str(arguments.file)
