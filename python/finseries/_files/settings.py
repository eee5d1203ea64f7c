"""The options that settle what a file leaves open."""

from __future__ import annotations

import numbers
from dataclasses import dataclass
from typing import Any

from .._errors import InputError
from .._input import options

OTHER_MARK = {".": ",", ",": "."}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The keywords of `read_series`, checked. None leaves a choice to the file."""

    time: str | int | bool | None = None
    dayfirst: bool | None = None
    date_format: str | None = None
    decimal: str | None = None
    thousands: str | None = None
    missing: list[str | float] | None = None
    separator: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    skiprows: int = 0
    skipfooter: int = 0

    def __post_init__(self) -> None:
        if self.time is not False:
            options.optional(name_or_number, "time", self.time)
        options.optional(name_or_number, "sheet", self.sheet)
        options.optional(options.flag, "dayfirst", self.dayfirst)
        options.optional(options.choice, "decimal", self.decimal, OTHER_MARK)
        options.optional(_character, "thousands", self.thousands)
        options.optional(_character, "separator", self.separator)
        options.optional(_encoding, "encoding", self.encoding)
        options.optional(_pattern, "date_format", self.date_format)
        for name in ("skiprows", "skipfooter"):
            self.__dict__[name] = options.whole(name, self.__dict__[name])
        if self.thousands is not None and self.thousands == self.decimal:
            raise InputError(f"decimal and thousands are both {self.decimal!r}; they must differ")
        for marker in self.missing or ():
            if not isinstance(marker, (str, numbers.Real)):
                raise InputError(f"missing must be text, a number or a list, not {marker!r}")

    @property
    def decimal_mark(self) -> str | None:
        return self.decimal or OTHER_MARK.get(self.thousands or "")


def name_or_number(name: str, value: Any) -> None:
    if isinstance(value, bool) or not isinstance(value, (str, numbers.Integral)):
        raise InputError(f"{name} must be a name, or a number counted from 1, not {value!r}")


def _character(name: str, value: Any) -> None:
    if not isinstance(value, str) or len(value) != 1 or value.isalnum() or value in '"\r\n\0-+':
        raise InputError(f"{name} must be one character such as ',' or ' ', not {value!r}")


def _encoding(name: str, value: Any) -> None:
    try:
        "a".encode(value)
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f"unknown {name} {value!r}; give one such as 'utf-8', 'cp1250' or 'shift_jis'"
        ) from None


def _pattern(name: str, value: Any) -> None:
    if not isinstance(value, str) or not any(f"%{year}" in value for year in "YyG"):
        raise InputError(f"{name} must be a pattern with a year, such as '%d.%m.%Y', not {value!r}")
