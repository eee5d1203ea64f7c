"""Many series from a file."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._errors import InputError, warn
from . import cells, names, selection
from .series import check_unique, labelled, labels_of
from .settings import Settings
from .table import Column, Table

USUAL_ID = "unique_id"


@dataclass(frozen=True)
class Panel:
    id: str
    # In the file's order. A series that cannot be read is the error that says why.
    series: dict[str, pd.Series[float] | InputError]


def is_long(table: Table) -> bool:
    return bool(names.matches(USUAL_ID, table.titles))


def likely_id(table: Table, settings: Settings) -> str | None:
    """Where dates repeat, the first column within whose values they do not."""
    try:
        time, others = selection.split(table, settings, [])
    except InputError:
        return None
    if time is None:
        return None
    dates, distinct = pd.factorize(time.cells)
    if len(distinct) == len(dates):
        return None
    for column in others:
        codes, ids = pd.factorize(column.cells)
        # Values differ from row to row, and so would tell any rows apart.
        if 2 * len(ids) <= len(codes) and pd.MultiIndex.from_arrays([codes, dates]).is_unique:
            return column.title
    return None


def wide(table: Table, columns: Sequence[object], settings: Settings) -> Panel:
    """The named columns, or else all that could be a series."""
    taken = list(
        {c.number: c for given in columns for c in selection.chosen(table, given)}.values()
    )
    time, others = selection.split(table, settings, taken)
    taken = taken or selection.every(table, others)
    labels = labels_of(time, settings)
    # The dates are shared, so this is a fault of the file and not of one series.
    check_unique(labels, taken[0])
    ids = [column.owner or column.title for column in taken]
    if len(set(ids)) < len(ids):
        ids = [column.title for column in taken]
    if len(set(ids)) < len(ids):
        raise InputError(f"several columns are called {max(ids, key=ids.count)!r}; rename them")
    read = [_attempt(column, labels, table, settings) for column in taken]
    return Panel(USUAL_ID, dict(zip(ids, read, strict=True)))


def long(table: Table, id: object, column: object, settings: Settings) -> Panel:
    owner = selection.named(table, USUAL_ID if id is None else id)
    taken = [] if column is None else selection.chosen(table, column)
    time, others = selection.split(table, settings, [owner, *taken])
    chosen = selection.only(taken or selection.candidates(table, others))
    labels = labels_of(time, settings)
    ids = np.array(list(map(cells.as_text, owner.cells)), dtype=object)
    if (ids == "").any():
        raise InputError(f"{owner.place(int((ids == '').argmax()))} is empty; name its series")
    codes, distinct = pd.factorize(ids)
    _warn_of_twins(distinct.tolist())
    groups = np.split(np.argsort(codes, kind="stable"), np.bincount(codes).cumsum()[:-1])
    return Panel(
        owner.name or USUAL_ID,
        {
            name: _attempt(
                chosen.at(rows), None if labels is None else labels[rows], table, settings
            )
            for name, rows in zip(distinct, groups, strict=True)
        },
    )


def _warn_of_twins(ids: list[str]) -> None:
    seen: dict[str, str] = {}
    for name in ids:
        twin = seen.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)
        if twin != name:
            warn(
                f"{twin!r} and {name!r} are taken for two series; spell them alike if they are one"
            )
            return


def _attempt(
    column: Column, labels: pd.Index | None, table: Table, settings: Settings
) -> pd.Series[float] | InputError:
    try:
        return labelled(column, labels, table, settings)
    except InputError as error:
        return error
