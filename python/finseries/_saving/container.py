"""The file: a JSON header and binary sections, under a checksum."""

from __future__ import annotations

import hashlib
import io
import json
import os
import struct
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._atomic import Target, content_of, replacing
from .._errors import InputError

VERSION = 1

_MAGIC = b"\x89FSERIES"
# The magic, the version and the length of the header.
_OPENING = struct.Struct("<8sIQ")
_DIGEST_SIZE = 32


class Writer:
    """Collects sections; the header refers to each by its number."""

    def __init__(self) -> None:
        self._sections: list[memoryview] = []

    def add(self, content: bytes) -> int:
        self._sections.append(memoryview(content))
        return len(self._sections) - 1

    def array(self, values: Any, dtype: str) -> int:
        self._sections.append(np.ascontiguousarray(values, dtype=dtype).ravel().view(np.uint8).data)
        return len(self._sections) - 1

    def _parts(self, content: dict[str, Any]) -> Iterator[bytes | memoryview]:
        sizes = [section.nbytes for section in self._sections]
        header = json.dumps({**content, "sections": sizes}, separators=(",", ":")).encode()
        digest = hashlib.sha256()
        parts: list[bytes | memoryview] = [_OPENING.pack(_MAGIC, VERSION, len(header)), header]
        for part in [*parts, *self._sections]:
            digest.update(part)
            yield part
        yield digest.digest()

    def write(self, target: Target, content: dict[str, Any]) -> None:
        with replacing(target) as file:
            for part in self._parts(content):
                file.write(part)


class Reader:
    """A file whose checksum has been verified."""

    def __init__(self, source: Target) -> None:
        if isinstance(source, (str, os.PathLike)):
            content = content_of(source)
        elif hasattr(source, "read") and not isinstance(source, io.TextIOBase):
            content = source.read()
        else:
            raise InputError(f"expected a path or a binary file, not {source!r}")
        if not content or not _MAGIC.startswith(content[: len(_MAGIC)]):
            raise InputError("this is not a file that finseries saved, or it is empty")
        body = memoryview(content)[:-_DIGEST_SIZE]
        version, length = _OPENING.unpack_from(body)[1:] if len(body) >= _OPENING.size else (0, 0)
        if version > VERSION:
            raise InputError(
                f"the file has format version {version}, and this finseries reads up to "
                f"{VERSION}; upgrade finseries (or the file is damaged)"
            )
        if version < 1 or hashlib.sha256(body).digest() != content[-_DIGEST_SIZE:]:
            raise InputError("the file is truncated or has been altered; restore it from a copy")
        self._header = body[_OPENING.size :][:length]
        self._rest = body[_OPENING.size :][length:]
        self._sections: list[memoryview] = []

    def content(self) -> dict[str, Any]:
        content: dict[str, Any] = json.loads(bytes(self._header))
        start = 0
        for size in content["sections"]:
            self._sections.append(self._rest[start : start + size])
            start += size
        return content

    def section(self, number: int) -> bytes:
        return bytes(self._sections[number])

    def array(self, number: int, dtype: str) -> np.ndarray[Any, Any]:
        stored = np.frombuffer(self._sections[number], dtype=dtype)
        return stored.astype(stored.dtype.newbyteorder("="))
