"""The ways in which one date is written."""

from __future__ import annotations

import datetime
import re
import unicodedata
from typing import NamedTuple

# English, German, French, Spanish, Italian, Portuguese and Dutch. Any three or more first letters
# stand for a name, unless another month has them too.
_MONTH_NAMES = [
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
]
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_CLOCK = (
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?\s*(?P<half>[ap])?"
    r"(?:\.?m\.?)?\s*(?P<zone>z|utc|gmt|[a-z]{1,3}t)?\s*(?P<offset>[-+]\d\d(?::?\d\d)?)?"
)
CLOCK = re.compile(_CLOCK, re.IGNORECASE)
_WITH_CLOCK = re.compile(rf"(?P<day>.*?\d)(?:t|,?\s+){_CLOCK}")
_NOISE = re.compile(
    r"^(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b[.,]?|(?<=\d)(st|nd|rd|th)\b|"
    r"\b(of|de)\b"
)
_GAP = r"[-/.,'\s]*"
_NAME = r"(?P<name>[a-z]{3,10})"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_LONG_YEAR = r"(?P<year>[12]\d{3})"
_FORMS = [
    (form, re.compile(pattern))
    for form, pattern in [
        ("day", rf"{_LONG_YEAR}[-/.年]\s?(?P<month>\d\d?)[-/.月]\s?(?P<day>\d\d?)[.日]?"),
        ("numeric", rf"(?P<day>\d\d?)([-/.])\s?(?P<month>\d\d?)\2\s?{_YEAR}"),
        ("named", rf"(?P<day>\d\d?){_GAP}{_NAME}{_GAP}{_YEAR}"),
        ("day", rf"{_NAME}{_GAP}(?P<day>\d\d?)[-/.,'\s]+{_YEAR}"),
        ("day", rf"{_LONG_YEAR}{_GAP}{_NAME}{_GAP}(?P<day>\d\d?)"),
        ("month", rf"{_LONG_YEAR}(?:[-/:年]|[-\s]?m)(?P<month>\d\d?)月?"),
        ("month", rf"(?P<month>\d\d?)[-/]{_LONG_YEAR}"),
        ("month", rf"{_NAME}{_GAP}{_YEAR}"),
        ("month", rf"{_YEAR}{_GAP}{_NAME}\.?"),
        ("quarter", rf"{_YEAR}[-/:.\s]*q(?P<quarter>[1-4])"),
        ("quarter", rf"q(?P<quarter>[1-4]){_GAP}{_YEAR}"),
        ("quarter", rf"(?P<quarter>[1-4])\s?q(?:uarter|tr)?{_GAP}{_YEAR}"),
        ("week", rf"{_LONG_YEAR}-?w(?P<week>\d\d)"),
    ]
]
_COMPACT = re.compile(rf"{_LONG_YEAR}(?P<month>\d\d)(?P<day>\d\d)")


class Spelling(NamedTuple):
    """A date's parts. In the form "numeric", day and month are the first and second number."""

    form: str
    year: int
    month: int
    day: int
    # The time of day and the zone, as ISO 8601 writes them after a date.
    clock: str


def spelling(text: str) -> Spelling | None:
    """The parts of what looks like a date, whether or not there is such a day."""
    if len(text) > 60:
        return None
    if not text.isascii():
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
        text = re.sub("[\u2010-\u2015\u2212]", "-", text)
    text, clock = _NOISE.sub("", text.lower()).strip(), ""
    if timed := _WITH_CLOCK.fullmatch(text):
        text, clock = timed["day"], _clock(timed)
        if compact := _COMPACT.fullmatch(text):
            return _parts("day", compact.groupdict(), clock)
    for form, pattern in _FORMS:
        if found := pattern.fullmatch(text):
            return _parts(form, found.groupdict(), clock)
    return None


def _parts(form: str, found: dict[str, str], clock: str) -> Spelling | None:
    year, day = int(found["year"]), int(found.get("day", 1))
    if "week" in found:
        try:
            monday = datetime.date.fromisocalendar(year, int(found["week"]), 1)
        except ValueError:
            return None
        return Spelling(form, monday.year, monday.month, monday.day, clock)
    if "name" in found:
        month = _MONTHS.get(found["name"])
    else:
        month = 3 * int(found["quarter"]) - 2 if "quarter" in found else int(found["month"])
    return None if month is None else Spelling(form, year, month, day, clock)


def _clock(found: re.Match[str]) -> str:
    hour = int(found["hour"])
    if found["half"] and hour <= 12:
        hour = hour % 12 + 12 * (found["half"] == "p")
    # Other abbreviations, such as CST, each name several zones, so the wall time stands.
    zone = found["offset"] or ("Z" if found["zone"] in ("z", "utc", "gmt") else "")
    second = (found["second"] or "00").replace(",", ".")
    return f" {hour:02}:{found['minute']}:{second}{zone}"


def is_month(text: str) -> bool:
    return spelling(f"{text} 2000") is not None and text.rstrip(".").isalpha()


def is_date(cell: object) -> bool:
    return isinstance(cell, str) and spelling(cell) is not None
