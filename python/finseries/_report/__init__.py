"""A page that builds a model for a series, step by step, and says what each step found."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterable
from pathlib import Path

from .._atomic import replacing
from .._errors import InputError
from .._input import options
from .._input.gate import admit
from .._models.model import Model
from .._models.transfer import TransferFunction
from .._types import Data
from .._workflow.many import check_model
from .kinds import KINDS
from .page import page
from .steps import sections
from .study import Study

# A report holds the process's warning filters and matplotlib's settings while it works.
_ONE_AT_A_TIME = threading.Lock()
_OTHER_FORMATS = (".pdf", ".png", ".svg", ".docx", ".xlsx", ".md", ".csv", ".json", ".parquet")
# Moments and axes overflow far below the largest float.
_LARGEST = 1e60


@options.public
def report(
    y: Data,
    path: str | os.PathLike[str],
    *,
    kind: str = "auto",
    model: Model | None = None,
    h: int | None = None,
    level: float | Iterable[float] = (0.8, 0.95),
    title: str | None = None,
) -> Path:
    """Writes one self-contained HTML page that models a series and says how well that went.

    It covers stationarity, correlation, ARCH effects, candidate models, the chosen fit, its
    diagnostics, a forecast, a backtest against the naive forecast, and the value at risk. A step
    that cannot run says why, and the rest go on. The figures need the ``plot`` extra.

    Parameters
    ----------
    y : Series, array or list
    path : path
        It is replaced only once the new page is complete.
    kind : "auto", "prices", "returns" or "levels"
        Prices are modelled through their log returns, or their changes if any is not positive.
        Returns and levels are modelled as they are, and levels have no value at risk. By default
        the series decides, and the page says why.
    model : Model, optional
        In place of the search. With prices, it is fitted to their returns.
    h : int, optional
        The steps to forecast: by default 10, or one season of levels if that is more.
    level : float or sequence of floats
        Those of the forecast's intervals.
    title : str, optional
        By default the name of the series.

    Returns
    -------
    Path
    """
    options.choice("kind", kind, ("auto", *KINDS))
    if model is not None:
        check_model("model", model)
    if isinstance(model, TransferFunction):
        raise InputError("a report takes no inputs, so its model cannot be a TransferFunction")
    if isinstance(y, (str, os.PathLike)):
        raise InputError("y must be the series itself; read a file with read_series first")
    if not isinstance(path, (str, os.PathLike)):
        raise InputError(
            f"path must name the file to write, such as 'report.html', not {path!r:.60}"
        )
    if (ending := Path(path).suffix.lower()) in _OTHER_FORMATS:
        raise InputError(f"a report is an HTML page, not a {ending} file; end its name in .html")
    if title is not None and not isinstance(title, str):
        raise InputError(f"title must be text, not {title!r:.60}")
    levels = sorted(set(options.coverages("level", level)))
    if not levels:
        raise InputError("level is empty; give at least one, such as 0.95")
    steps, sample = None if h is None else options.horizon(h), admit(y, gaps=True)
    if len(huge := (abs(sample.values) > _LARGEST).nonzero()[0]):
        raise InputError(
            f"the value at {sample.timeline.place(int(huge[0]))} is beyond {_LARGEST:g} in size; "
            "correct it, or rescale the series"
        )
    if not title:
        title = "Time series report" if sample.name is None else f"Report on {sample.name}"
    with replacing(path) as file, _ONE_AT_A_TIME:
        study = Study(sample, kind, model, steps, levels)
        file.write(page(title, sections(study)).encode(errors="replace"))
    return Path(os.path.expanduser(path))
