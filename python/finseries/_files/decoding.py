"""From bytes to text."""

from __future__ import annotations

import codecs
import re
import unicodedata

from .._errors import InputError, warn

# UTF-32's marks come first, because one of them begins like UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_STRAY = re.compile("[\udc80-\udcff]")
# Western words have few accented letters in a row; other scripts read as Western have nothing else.
_GARBLED = re.compile(r"[^\0-\x7f\xa0]{4,}")


def decoded(content: bytes, encoding: str | None) -> str:
    encoding = encoding or _marked(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeError as error:
        if encoding is not None:
            raise InputError(
                f"the file is not valid {encoding} ({error}); name its code page with encoding="
            ) from None
        text = _guessed(content)
    text = unicodedata.normalize("NFC", text).lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(
            "the file has zero bytes in it, and is not Excel or Parquet; save it as one of those "
            "or as CSV, or give encoding= if it is text"
        )
    return re.sub(r"\r+\n?", "\n", text) if "\r" in text else text


def _guessed(content: bytes) -> str:
    """Windows-1252, or UTF-8 into which a few such bytes have strayed."""
    text = content.decode("utf-8", errors="surrogateescape")
    strays = len(_STRAY.findall(text))
    if len(re.findall(r"[^\0-\x7f]", text)) > 2 * strays:
        return _STRAY.sub(lambda s: bytes([ord(s[0]) - 0xDC00]).decode("cp1252", "replace"), text)
    text = content.decode("cp1252", errors="replace")
    if "\0" not in text and (garbled := _GARBLED.search(text)):
        warn(
            f"the file is not UTF-8, and as Windows-1252 it has {garbled[0][:20]!r}; if names "
            "come out wrong, give its code page with encoding='cp1251' or the like"
        )
    return text


def _marked(content: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = content[:2000:2], content[1:2000:2]
    if 2 * odd.count(0) > len(odd) > 2 * even.count(0):
        return "utf-16-le"
    return "utf-16-be" if 2 * even.count(0) > len(even) > 2 * odd.count(0) else None
