"""The report on a fit, as text and as HTML."""

from __future__ import annotations

import math
import re
import textwrap
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .. import _core
from .._input.values import label_text

if TYPE_CHECKING:
    from .fit import Fit

_SOURCES = {
    "hessian": "the Hessian",
    "opg": "the outer product of the scores",
    "robust": "the robust sandwich",
}
_HEADINGS = ("", "estimate", "std error", "z", "p-value", "lower 95%", "upper 95%")
_LEAST_WIDTH = 72


@dataclass(frozen=True, repr=False)
class Summary:
    """Prints as text, and shows as HTML in a notebook."""

    _title: str
    _facts: tuple[tuple[str, str], ...]
    _rows: tuple[tuple[str, ...], ...]
    _notes: tuple[str, ...]

    def __repr__(self) -> str:
        table = [_HEADINGS, *self._rows]
        first, *widths = (max(map(len, cells)) for cells in zip(*table, strict=True))
        lines = [
            "  ".join([row[0].ljust(first), *map(str.rjust, row[1:], widths)]).rstrip()
            for row in table
        ]
        width = max(_LEAST_WIDTH, *map(len, lines))
        facts = [f"{name:<16}{value}" for name, value in self._facts]
        notes = [line for note in self._notes for line in textwrap.wrap(note, width)]
        title = textwrap.wrap(self._title, width)
        rule = "-" * width
        return "\n".join([*title, "=" * width, *facts, rule, *lines, rule, *notes])

    def _repr_html_(self) -> str:
        from html import escape

        def row(cells: tuple[str, ...], tag: str = "td", side: str = "right") -> str:
            rest = (f'<{tag} style="text-align:{side}">{escape(c)}</{tag}>' for c in cells[1:])
            return f'<tr><th style="text-align:left">{escape(cells[0])}</th>{"".join(rest)}</tr>'

        facts = "".join(row(fact, side="left") for fact in self._facts)
        body = "".join(map(row, self._rows))
        notes = "".join(f"<p>{escape(note)}</p>" for note in self._notes)
        return (
            f"<div><p><strong>{escape(self._title)}</strong></p><table>{facts}</table>"
            f"<table><thead>{row(_HEADINGS, 'th')}</thead><tbody>{body}</tbody></table>"
            f"{notes}</div>"
        )


def summarise(fit: Fit, kind: str) -> Summary:
    bounds = fit.conf_int(kind=kind)
    estimates, errors, held = fit._native.params, fit._std_errors(kind), fit._native.held
    with np.errstate(all="ignore"):
        statistics = estimates / errors
    pvalues = _core.normal_pvalues(statistics)
    rows = []
    for i, name in enumerate(bounds.index):
        estimate, lower, upper = (_figure(x, errors[i]) for x in (estimates[i], *bounds.iloc[i]))
        if math.isnan(errors[i]):
            rows.append((name, estimate, "held" if held[i] else "n/a", "", "", "", ""))
        else:
            pvalue = f"{pvalues[i]:.3f}" if pvalues[i] >= 0.001 else "<0.001"
            error, statistic = f"{errors[i]:#.3g}".rstrip("."), f"{statistics[i]:.2f}"
            rows.append((name, estimate, error, statistic, pvalue, lower, upper))
    index = fit._timeline.index
    facts = [
        (
            "Sample",
            f"{label_text(index[0]) if fit._native.has_data else 'up'} to {label_text(index[-1])}",
        ),
        ("Observations", f"{fit.nobs:,}"),
        ("Log-likelihood", f"{fit.loglik:.3f}"),
        ("AIC, AICc, BIC", f"{fit.aic:.2f}, {fit.aicc:.2f}, {fit.bic:.2f}"),
        *fit._facts(),
        ("Status", fit.status),
    ]
    if fit._name is not None:
        facts.insert(0, ("Series", str(fit._name)))
    undetermined = list(bounds.index[np.isnan(errors) & np.logical_not(held)])
    constrained = list(bounds.index[fit._native.constrained])
    notes = _notes(fit, kind, constrained, undetermined)
    return Summary(repr(fit.model), tuple(facts), tuple(rows), tuple(notes))


def _figure(value: float, error: float) -> str:
    """Five digits, or as many as it takes to show the first two of the standard error."""
    digits = 5
    if error > 0 and abs(value) > error:
        digits = max(digits, math.ceil(min(math.log10(abs(value)) - math.log10(error), 13)) + 2)
    return f"{value:#.{digits}g}".rstrip(".")


def _notes(fit: Fit, kind: str, constrained: list[str], undetermined: list[str]) -> list[str]:
    if fit.status == "degenerate":
        return ["The model fits the series perfectly, so there are no standard errors."]
    if all(fit._native.held):
        return ["Every parameter is held, so nothing was estimated."]
    notes = [f"Standard errors are from {_SOURCES[kind]}."]
    members = sum(row[-1] > 0 for row in fit._native.candidates)
    if members > 1:
        notes.append(f"Forecasts mix this model with {members - 1} more; see candidates.")
    if not fit.converged:
        notes.append("The search stopped short of an optimum, so the estimates are unreliable.")
    if constrained:
        notes.append(
            f"The estimate rests on a constraint on {', '.join(constrained)}. The usual tests "
            "and intervals do not hold there."
        )
    pattern, reason = fit._without_errors()
    exempt = [name for name in undetermined if re.fullmatch(pattern, name)]
    if exempt:
        notes.append(f"There is no standard error for {', '.join(exempt)}: {reason}.")
    undetermined = [name for name in undetermined if name not in exempt]
    if undetermined:
        notes.append(
            f"There is no standard error for {', '.join(undetermined)}: the "
            f"{'outer product' if kind == 'opg' else 'Hessian'} is singular or not positive "
            "definite, because of a constraint or because the data cannot tell parameters apart."
        )
    if fit._native.warning is not None:
        notes.append(f"Warning: {fit._native.warning}.")
    return notes
