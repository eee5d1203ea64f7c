"""Sections as one HTML page, without scripts or anything to fetch."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from html import escape

from .. import _core
from .._errors import InputError, warn
from .._extras import MissingExtraError
from .._results.summary import Summary
from ..plot._canvas import require_matplotlib
from .blocks import Block, Chart, Finding, Section, Table
from .images import addresses

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_PHONE = "(max-width: 640px)"
_STYLE = """
body { margin: 0 auto; max-width: 56rem; padding: 1.5rem 1rem 3rem; color: #222; background: #fff;
  font: 16px/1.5 system-ui, sans-serif; overflow-wrap: break-word; }
h1 { font-size: 1.8rem; line-height: 1.2; }
h2 { font-size: 1.25rem; margin-top: 2.4rem; padding-bottom: .2rem; border-bottom: 1px solid #ddd; }
a { color: #0072b2; text-decoration: none; }
dl { display: grid; grid-template-columns: 13rem minmax(0, 1fr); gap: .4rem 1rem; }
dt { padding-top: .3rem; }
dd, dd .finding:last-child { margin: 0; }
.finding { margin: .8rem 0; padding: .3rem .7rem; border-left: 4px solid #0072b2;
  background: #f2f7fa; }
dd .finding { margin: 0 0 .25rem; }
.good { border-color: #009e73; background: #f0f9f6; }
.caution { border-color: #d55e00; background: #fdf4ee; }
.skipped { border-color: #a6a6a6; background: #f5f5f5; color: #555; }
.scroll { overflow-x: auto; margin: .8rem 0; }
table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums; }
table + table { margin-top: .8rem; }
th, td { padding: .3rem .7rem; border-bottom: 1px solid #e6e6e6; text-align: right; }
th:first-child { text-align: left; padding-left: 0; }
tbody th { font-weight: normal; }
td, thead th:last-child { white-space: nowrap; }
small { display: block; color: #666; }
.charts { display: grid; grid-template-columns: 1fr 1fr; gap: .8rem; margin: 1rem 0; }
.wide { grid-column: 1 / -1; }
img { display: block; width: 100%; }
footer { margin-top: 3rem; color: #666; font-size: .85rem; }
@media PHONE {
  dl, .charts { grid-template-columns: minmax(0, 1fr); }
  table { font-size: .78rem; }
  th, td { padding: .3rem .3rem; }
}
@media print { .finding, tr, img { break-inside: avoid; } h2 { break-after: avoid; } }
""".replace("PHONE", _PHONE)


def page(title: str, sections: Sequence[Section]) -> str:
    notice = ""
    try:
        require_matplotlib()
    except MissingExtraError as error:
        warn(f"the report has no figures, because {error}")
        notice = _block(Finding(f"This page has no figures, because {error}.", "skipped"))
    brief, body = [], []
    for number, section in enumerate(sections, 1):
        name = f"{number}. {escape(section.title)}"
        if found := "".join(_block(b) for b in section.blocks if isinstance(b, Finding)):
            brief.append(f'<dt><a href="#step-{number}">{name}</a></dt><dd>{found}</dd>')
        content = _content([b for b in section.blocks if not (notice and isinstance(b, Chart))])
        body.append(f'<section id="step-{number}"><h2>{name}</h2>\n{content}</section>')
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            f"<title>{escape(title)}</title><style>{_STYLE}</style></head><body>",
            f"<h1>{escape(title)}</h1>{notice}<h2>In brief</h2><dl>",
            *brief,
            "</dl>",
            *body,
            f"<footer>Made by finseries {_core.VERSION}. A test rejects its null hypothesis if its "
            "p-value is below 0.05. A step is one observation.</footer></body></html>\n",
        ]
    )


def _content(blocks: Sequence[Block]) -> str:
    parts = []
    for are_charts, group in itertools.groupby(blocks, lambda block: isinstance(block, Chart)):
        html = "\n".join(map(_block, group))
        parts.append(f'<div class="charts">{html}</div>' if are_charts else html)
    return "\n".join(parts)


def _block(block: Block) -> str:
    if isinstance(block, Finding):
        return f'<p class="finding {block.tone}">{escape(block.text)}</p>'
    if isinstance(block, Chart):
        return _chart(block)
    if isinstance(block, (Table, Summary)):
        table = _table(block) if isinstance(block, Table) else block._repr_html_()
        return f'<div class="scroll">{table}</div>'
    return f"<p>{escape(block)}</p>"


def _table(table: Table) -> str:
    def row(first: str, *others: str) -> str:
        name, _, remark = map(escape, first.partition("\n"))
        cells = "".join(f"<td>{escape(cell)}</td>" for cell in others)
        return f"<tr><th>{name}{f'<small>{remark}</small>' if remark else ''}</th>{cells}</tr>"

    head = "".join(f"<th>{escape(heading)}</th>" for heading in table.headings)
    body = "".join(row(*cells) for cells in table.rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def _chart(chart: Chart) -> str:
    try:
        narrow, *wide = addresses(chart)
    except InputError as error:
        return _block(Finding(f"{chart.description}: not drawn, because {error}.", "skipped"))
    image = f'<img alt="{escape(chart.description)}" src="{(wide or [narrow])[0]}">'
    if not wide:
        return image
    return f'<picture class="wide"><source media="{_PHONE}" srcset="{narrow}">{image}</picture>'
