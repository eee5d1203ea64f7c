"""What the names of columns usually mean."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

from .._errors import InputError, unknown

_DATE = re.compile(
    r"(?!.*(up|to|man|candi)date$).*(date|datum)|date(time|utc|of).*|data|fecha|dato|dt|"
    r"дата|日付|日期"
)
_TIME = re.compile(
    r"t|ds|time|timestamp|(time)?period|year|yr|quarter|qtr|month|yearmonth|week|day|"
    r"jahr|quartal|monat|tag|zeit|annee|mois|ano|mes"
)
# The best first.
_CLOSES = [
    re.compile(pattern)
    for pattern in (
        r"adj(usted)?clos(e|ing)(price)?|closeadj(usted)?|adjusted",
        r"clos(e|ing)(price|last)?|schluss(kurs)?|cloture|cierre|chiusura|fechamento|zamkniecie",
        r"settle(ment)?(price)?",
        r"(px)?last(price)?|dernier|ultimo|zuletzt",
        # Not a close, but likewise the one column of its layout that matters.
        r"obsvalue",
    )
]
_VALUE = re.compile(r"price|value|y|nav|kurs|preis|prix|precio")
_VOLUME = re.compile(r"(px)?vol(ume|umen)?|umsatz|turnover")
_COMPANION = re.compile(rf"open|high|low|change|chg|openint(erest)?|{_VOLUME.pattern}")
_REMARK = re.compile(r"(foot)?notes?|comments?|remarks?|flags?|(obs)?status|source")
_SHOWN = 12


def key(name: str) -> str:
    """The letters of a name, without case, accents or a remark in brackets."""
    bare = re.sub(r"(?<=.)[(\[].*[)\]]", "", name)
    return "".join(filter(str.isalpha, unicodedata.normalize("NFKD", bare.casefold())))


def means_date(name: str) -> bool:
    return _DATE.fullmatch(key(name)) is not None


def means_time(name: str) -> bool:
    return means_date(name) or _TIME.fullmatch(key(name)) is not None


def is_doubtful(name: str) -> bool:
    """T is also a ticker, and "data" is not only the Italian for date."""
    return key(name) in ("t", "ds", "dt", "data", "day", "tag", "mes", "ano")


def means_value(name: str) -> bool:
    return _VALUE.fullmatch(key(name)) is not None


def means_remark(name: str) -> bool:
    return _REMARK.fullmatch(key(name)) is not None


def closes(names: Sequence[str]) -> list[int]:
    """The places of the best kind of closing price, also in the form ``AAPL.Close``."""
    keys = [(key(name), key(name.rpartition(".")[2])) for name in names]
    for pattern in _CLOSES:
        if found := [i for i, own in enumerate(keys) if any(map(pattern.fullmatch, own))]:
            return found
    return []


def principal(names: Sequence[str]) -> list[int]:
    """The places of the columns that do not just accompany a price."""
    keys = list(map(key, names))
    # Without a price beside them, LOW and OPEN may be tickers.
    aside = _COMPANION if any(map(means_value, names)) else _VOLUME
    return [i for i, own in enumerate(keys) if not aside.fullmatch(own)] or list(range(len(keys)))


def matches(given: object, names: Sequence[str]) -> list[int]:
    """The places with this name: as written, or else in any case and spacing."""

    def loose(name: str) -> str:
        return re.sub(r"[\s_<>]", "", unicodedata.normalize("NFC", name).casefold())

    exact = [i for i, name in enumerate(names) if name == str(given)]
    return exact or [i for i, name in enumerate(names) if loose(name) == loose(str(given))]


def find(what: str, given: object, names: Sequence[str]) -> int:
    """The place of the one with this name, or else with this number."""
    found = matches(given, names)
    if len(found) > 1:
        raise InputError(
            f"{len(found)} {what}s are called {given!r}; give the number of one, counted from 1: "
            + " or ".join(str(i + 1) for i in found[:_SHOWN])
        )
    if found:
        return found[0]
    if str(given).isdecimal() and 1 <= int(str(given)) <= len(names):
        return int(str(given)) - 1
    raise unknown(what, given, [name for name in names if name][:50])


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _SHOWN} more" if len(names) > _SHOWN else ""
    return ", ".join(map(repr, names[:_SHOWN])) + more
