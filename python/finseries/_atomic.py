"""Reads a whole file, or writes one so that a failure never leaves half of it."""

from __future__ import annotations

import contextlib
import io
import os
import stat
from collections.abc import Iterator
from typing import IO, TypeAlias

from ._errors import FileError, InputError, MissingFileError

Target: TypeAlias = str | os.PathLike[str] | IO[bytes]


def content_of(path: str | os.PathLike[str]) -> bytes:
    try:
        with open(os.path.expanduser(path), "rb") as file:
            return file.read()
    except (OSError, ValueError) as error:
        kind = MissingFileError if isinstance(error, FileNotFoundError) else FileError
        reason = getattr(error, "strerror", error)
        raise kind(f"the file cannot be opened ({reason}); check the path") from error


@contextlib.contextmanager
def replacing(target: Target) -> Iterator[IO[bytes]]:
    """A path is replaced in one step, and only once all of the new file is on disk."""
    if not isinstance(target, (str, os.PathLike)):
        if not hasattr(target, "write") or isinstance(target, io.TextIOBase):
            raise InputError(f"expected a path or a binary file, not {target!r}")
        yield target
        return
    try:
        path = os.path.realpath(os.path.expanduser(target))
    except ValueError:
        path = ""
    folder = os.path.dirname(path)
    if not os.path.isdir(folder) or (os.path.exists(path) and not os.path.isfile(path)):
        raise InputError(f"cannot save to {os.fspath(target)!r}; name a file in an existing folder")
    draft = os.path.join(folder, f".finseries-{os.urandom(8).hex()}.tmp")
    try:
        with open(draft, "xb") as file:
            if os.path.exists(path):
                os.chmod(draft, stat.S_IMODE(os.stat(path).st_mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, path)
    finally:
        with contextlib.suppress(FileNotFoundError):
            os.remove(draft)
