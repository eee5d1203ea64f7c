"""What one cell says: a number, a missing value or something else."""

from __future__ import annotations

import functools
import re
from typing import NamedTuple

# In lower case. A spreadsheet's errors are among them, because pandas reads those as NaN too.
MISSING = frozenset(
    {"", ".", "..", "...", "-", "--", "---", "\N{EN DASH}", "\N{EM DASH}", "#n/a n/a"}
    | {"na", "n/a", "n.a.", "n.a", "<na>", "nan", "-nan", "nat", "nd", "null", "none", "\\n"}
    | {"#n/a", "#na", "#nv", "#n/d", "#value!", "#div/0!", "#ref!", "#num!", "#name?", "#null!"}
)

_CURRENCY = (
    r"(?:[A-Z]{0,3}[$¢-¥\u20a0-\u20c0]|[Kk]r\.?|zł|Kč|Ft|Fr\.|Rs\.?|円|元|"
    r"USD|EUR|GBP|GBX|GBp|JPY|CHF|CAD|AUD|NZD|CNY|HKD|SGD|INR|KRW|SEK|NOK|DKK|PLN|CZK|HUF|"
    r"BRL|MXN|ZAR|TRY|RUB)"
)
_DRESSED = re.compile(
    rf"(?P<before>(?:[-+(%\s]|{_CURRENCY})*)"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,'\s]*[0-9])?\.?)"
    r"(?:[eE](?P<power>[-+]?[0-9]{1,3})|(?P<size>[KMB]))?"
    rf"(?P<after>(?:[-)%\s]|{_CURRENCY})*)"
)
_SIGNS = {"": "", "+": "", "-": "-", "()": "-"}
_POWERS = {None: 0, "K": 3, "M": 6, "B": 9}
_PLAIN = {0x2212: "-", 0x2013: "-", 0x2019: "'", 0xFFE5: "¥"} | {
    code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)
}
# Groups of three, or the Indian groups of two before the last.
_GROUPED = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}([{other}'\s])(?:(?:\d{{3}}\1)*|(?:\d\d\1)*)\d{{3}})"
        rf"(?:[{mark}]\d*)?"
    )
    for mark, other in (".,", ",.")
}


class Number(NamedTuple):
    """A number apart from the meaning of its points and commas."""

    sign: str
    digits: str
    power: int
    # A currency, a percent sign or nothing.
    unit: str

    def fits(self, mark: str) -> bool:
        return _GROUPED[mark].fullmatch(self.digits) is not None

    @property
    def mark(self) -> str:
        """The decimal mark, if only one can explain the digits."""
        return "" if self.fits(".") == self.fits(",") else "." if self.fits(".") else ","

    def value(self, mark: str) -> float:
        digits = re.sub(rf"[^\d{mark}]", "", self.digits).replace(mark, ".")
        # Scaling in the text rounds once, so that 1.1% is the same float as 0.011.
        return float(f"{self.sign}{digits}e{self.power}")


def _plain(text: str) -> str:
    """With ASCII for typographic signs and full-width digits."""
    return text if text.isascii() else text.translate(_PLAIN)


@functools.lru_cache(maxsize=4096)
def number(text: str) -> Number | None:
    found = _DRESSED.fullmatch(_plain(text))
    if found is None:
        return None
    around = "".join((found["before"] + found["after"]).split())
    sign, unit = _SIGNS.get(re.sub(r"[^-+()]", "", around)), re.sub(r"[-+()]", "", around)
    if sign is None or ("%" in unit and unit != "%"):
        return None
    power = int(found["power"] or _POWERS[found["size"]]) - 2 * (unit == "%")
    parts = Number(sign, found["digits"], power, unit)
    return parts if parts.fits(".") or parts.fits(",") else None


def is_missing(cell: object) -> bool:
    return cell.lower() in MISSING if isinstance(cell, str) else cell != cell


def is_number(cell: object) -> bool:
    return number(cell) is not None if isinstance(cell, str) else cell == cell


def trimmed(text: str) -> str:
    """Without padding, or the marks by which a spreadsheet keeps a cell as text."""
    text = text.strip().strip("\ufeff\u200b\u200e\u200f").strip()
    if text[:2] == '="' and text[-1] == '"':
        return text[2:-1].strip()
    if text[:1] == "'":
        return text.strip("'") if text[-1] == "'" else text[1:]
    return text


def as_text(cell: object) -> str:
    """A spreadsheet's number as it would be typed."""
    if isinstance(cell, float):
        return "" if cell != cell else str(int(cell) if cell.is_integer() else cell)
    return str(cell)
