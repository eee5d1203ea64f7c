"""The fits of many series."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import astuple, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .. import _core
from .._atomic import Target
from .._errors import InputError
from .._input import options
from .._input.regressors import Regressors
from .._models.model import Model
from .._results.fit import Fit, pickled
from .._saving import labels as saved
from .._saving.container import Reader, Writer
from .._types import Data, Floats
from . import forecasts, polars, source
from .calendars import LONG_PAUSE, Calendars, Stretch, in_use, later_stretch
from .forecasts import FAILED, Levels, Request
from .progress import crew, thread_count


def empty_panel(model: Model, regressors: list[str], fallback: Model | None) -> _core.Panel:
    rescue = None if fallback is None else fallback._recipe([])
    return _core.Panel(model._recipe(regressors), regressors, rescue)


@dataclass(frozen=True, eq=False, repr=False)
class PanelFit:
    """One model fitted to many series, made by `fit_many`. ``panel[id]`` is a series' `Fit`.

    Attributes
    ----------
    model, fallback : Model
        As they were given.
    """

    model: Model
    fallback: Model | None
    _native: _core.Panel
    _form: source.Form
    _ids: pd.Index
    _regressors: list[str]
    _calendars: Calendars
    # The estimation samples and then each update; None if the panel was saved without them.
    _stretches: list[Stretch] | None
    _statuses: np.ndarray[Any, Any]
    _notes: dict[int, str]
    # Why a series could not take the latest update. It keeps the fit that it had.
    _behind: dict[int, str]

    def __len__(self) -> int:
        return len(self._ids)

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._ids)

    def __contains__(self, id: Hashable) -> bool:
        return id in self._ids

    def __getitem__(self, id: Hashable) -> Fit:
        i = self._ids.get_loc(id)
        if not isinstance(i, (int, np.integer)):
            raise KeyError(id)
        found = self._native.get(i)
        if found is None:
            raise InputError(f"the series {id!r} has no fit: {self._notes[i]}")
        native, fell_back = found
        model = self.fallback if fell_back and self.fallback else self.model
        names = () if fell_back else tuple(self._regressors)
        if self._stretches is not None:
            parts = [
                [
                    own[part.starts[i] : part.ends[i]]
                    for own in (part.values, *part.regressors[: len(names)])
                ]
                for part in self._stretches
            ]
            native = native.with_data(
                [np.concatenate(own) for own in zip(*parts, strict=True)], len(parts[0][0])
            )
        timeline, pending = self._calendars.timelines[self._calendars.of_series[i]]
        return model._fit_type(model, native, timeline, id, names, pending)

    @property
    def params(self) -> Any:
        """One row for each series; NaN where a series has no such parameter."""
        names, cells = self._native.params()
        return self._form.returned(
            pd.DataFrame(cells.reshape(len(self), len(names)), self._ids, names)
        )

    @property
    def status(self) -> Any:
        """``status`` and ``message`` for each series. The status is a fit's, or ``"failed"``."""
        statuses, notes = self._standing({})
        message = np.asarray(forecasts.messages(len(self), notes))
        return self._form.returned(
            pd.DataFrame(
                {"status": np.array(_core.STATUSES)[statuses], "message": message}, self._ids
            )
        )

    def _standing(self, failures: dict[int, str]) -> tuple[np.ndarray[Any, Any], dict[int, str]]:
        statuses, failures = self._statuses.copy(), failures | self._behind
        statuses[list(failures)] = FAILED
        return statuses, self._notes | failures

    @options.public
    def forecast(
        self,
        h: int,
        level: Levels = 0.95,
        *,
        value_at_risk: Levels = None,
        expected_shortfall: Levels = None,
        cumulative: bool = False,
        exog: Data = None,
        calendar: Any = None,
        method: str = "auto",
        paths: int = 10_000,
        seed: int | None = 0,
        threads: int | None = None,
    ) -> Any:
        """A long frame with `h` rows for each series, as `forecast_many` gives.

        `exog` holds the future regressors: a long frame with the id and time columns, or a frame
        by date that all series share.
        """
        request = Request.checked(
            h, level, value_at_risk, expected_shortfall, cumulative, method, paths, seed
        )
        request.check_size(len(self))
        like = next((timeline.latest for timeline, _ in self._calendars.timelines), pd.Index([]))
        times = self._calendars.following(request.steps, like, calendar)
        history = (self._stretches or []) if request.method == "bootstrap" else []
        with crew("Forecasting", thread_count(threads)) as workers:
            cells, failures = self._native.forecast(
                history, request, self._future(exog, times, request.steps), workers
            )
        # A forecast from before the refused values would pass for a current one.
        cells.reshape(len(cells), len(self), request.steps)[:, list(self._behind)] = np.nan
        standing = self._standing(
            {i: text.replace("{place}", f"step {(step or 0) + 1}") for i, text, step in failures}
        )
        return self._form.returned(
            forecasts.long_frame(self._form, self._ids, times, request, cells, *standing)
        )

    def _future(self, exog: Data, times: pd.Series[Any], steps: int) -> list[Floats]:
        if exog is None or not self._regressors:
            Regressors.named(exog, self._regressors, steps)
            return []
        if source.own_columns(exog):
            raise InputError(
                "exog must be a frame that holds the future regressors, not their names"
            )
        if self._form.id not in getattr(exog, "columns", ()):
            shared = source.shared_regressors(exog, self._form).selected(self._regressors)
            return forecasts.shared_future(shared, times)
        future = source.read(
            exog, self._form.id, self._form.time, self._regressors[0], self._regressors
        )
        return forecasts.own_future(future, self._ids, times, steps)

    @options.public
    def update(self, new: Data, exog: Data = None, *, threads: int | None = None) -> PanelFit:
        """The panel after later values, with the same parameters.

        Parameters
        ----------
        new : DataFrame
            Wide, or long with the columns that the panel was fitted with. A series that it lacks
            stays as it is. One whose values cannot be taken keeps its fit, and has the status
            ``"failed"`` until an update succeeds.
        exog : DataFrame, optional
            Regressors that all series share. A long frame's own are found by their names.
        """
        form = self._form
        columns = (
            new.collect_schema().names() if polars.is_polars(new) else getattr(new, "columns", ())
        )
        if form.id in columns:
            given = source.read(
                new,
                form.id,
                form.time,
                form.value,
                self._regressors if exog is None and self._regressors else exog,
            )
        else:
            given = source.read(new, None, form.time if form.time in columns else None, None, exog)
        if sorted(given.names) != sorted(self._regressors):
            raise InputError(
                f"the panel has the regressors {self._regressors}, and the update has {given.names}"
            )
        if given.ids.nlevels != self._ids.nlevels:
            raise InputError(
                f"the panel's ids have {self._ids.nlevels} levels, and those of the update have "
                f"{given.ids.nlevels}; name the series as they were named in the fit"
            )
        given.regressors = [given.regressors[given.names.index(name)] for name in self._regressors]
        ids = self._ids.append(given.ids[~given.ids.isin(self._ids)]).set_names(self._ids.names)
        places = ids.get_indexer(given.ids)
        stretch, calendars, skipped = later_stretch(given, places, self._calendars, len(ids))
        with crew("Updating", thread_count(threads)) as workers:
            native, failures = self._native.update(stretch, workers)
        statuses = np.append(self._statuses, np.full(len(ids) - len(self), FAILED, dtype=np.uint8))
        refused = {int(places[i]): text for i, text in given.problems.items()}
        for i, text, position in failures:
            refused[i] = calendars.place(i, text, position)
            calendars.of_series[i], stretch.ends[i] = (
                self._calendars.of_series[i],
                stretch.starts[i],
            )
        behind = {
            i: text for i, text in self._behind.items() if stretch.ends[i] == stretch.starts[i]
        }
        behind |= {
            i: f"the update was refused: {text}"
            for i, text in refused.items()
            if statuses[i] != FAILED
        }
        strangers = dict.fromkeys(
            range(len(self), len(ids)), "it was not in the panel when that was fitted"
        )
        pauses = {
            int(i): f"an update skipped {LONG_PAUSE} steps or more; check its dates"
            for i in np.flatnonzero(skipped >= LONG_PAUSE)
        } | {
            i: f"values may be absent, since earlier {text}"
            for i, text in self._behind.items()
            if skipped[i] > 0
        }
        pauses = {i: text for i, text in pauses.items() if i not in refused}
        return replace(
            self,
            _native=native,
            _ids=ids,
            _calendars=in_use(calendars),
            _statuses=statuses,
            _stretches=self._stretches and [*self._stretches, stretch],
            _notes=forecasts.joined(self._notes, strangers, pauses),
            _behind=behind,
        )

    @options.public
    def save(self, path: Target, *, data: bool = True) -> None:
        """Saves the panel for `load`, as `Fit.save` does a fit."""
        writer, data = Writer(), options.flag("data", data) and self._stretches is not None
        kinds, lengths, records = self._native.records(not data)

        def stretch(part: Stretch) -> dict[str, Any]:
            columns = [writer.array(own, "<f8") for own in (part.values, *part.regressors)]
            return {"columns": columns, "spans": writer.array([part.starts, part.ends], "<i8")}

        content = {
            "kind": "panel",
            "model": self.model._described(),
            "fallback": self.fallback and self.fallback._described(),
            "regressors": self._regressors,
            "form": saved.write_label(astuple(self._form)),
            "ids": saved.write_index(self._ids, writer),
            "records": [writer.add(kinds), writer.array(lengths, "<i8"), writer.add(records)],
            "statuses": writer.array(self._statuses, "u1"),
            "notes": list(self._notes.items()),
            "behind": list(self._behind.items()),
            "timelines": [
                saved.write_timeline(*own, writer, data=data) for own in self._calendars.timelines
            ],
            "timeline_of": writer.array(self._calendars.of_series, "<i8"),
            "data": [stretch(part) for part in self._stretches or ()] if data else None,
        }
        writer.write(path, content)

    @classmethod
    def _read(cls, model: Model, content: dict[str, Any], reader: Reader) -> PanelFit:
        def stretch(stored: dict[str, Any]) -> Stretch:
            values, *regressors = (reader.array(own, "<f8") for own in stored["columns"])
            starts, ends = reader.array(stored["spans"], "<i8").reshape(2, -1)
            return Stretch(values, regressors, starts, ends, np.zeros_like(starts))

        fallback = content["fallback"] and Model._from_description(content["fallback"])
        kinds, lengths, records = content["records"]
        native = empty_panel(model, content["regressors"], fallback).with_records(
            reader.section(kinds), reader.array(lengths, "<i8").tolist(), reader.section(records)
        )
        timelines = [saved.read_timeline(own, reader) for own in content["timelines"]]
        panel = cls(
            model,
            fallback,
            native,
            source.Form(*saved.read_label(content["form"])),
            saved.read_index(content["ids"], reader),
            content["regressors"],
            Calendars(timelines, reader.array(content["timeline_of"], "<i8")),
            content["data"] and list(map(stretch, content["data"])),
            reader.array(content["statuses"], "u1"),
            dict(content["notes"]),
            dict(content["behind"]),
        )
        if (
            not len(panel)
            == len(panel._statuses)
            == len(reader.section(kinds))
            == len(panel._calendars.of_series)
        ):
            raise ValueError("its parts differ in length")
        return panel

    def __reduce__(self) -> tuple[Any, ...]:
        return pickled(self.save)

    def __repr__(self) -> str:
        counts = np.bincount(self._standing({})[0], minlength=len(_core.STATUSES))
        tally = ", ".join(
            f"{n:,} {name}" for name, n in zip(_core.STATUSES, counts, strict=True) if n
        )
        return f"<PanelFit of {self.model!r}: {len(self):,} series ({tally})>"
