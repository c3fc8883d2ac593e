"""Read-only access to the files that a model reads at translation time.

A file that cannot be read raises `LookupError`, and not `FlatmoError`: it is a fault only where the value is required.
"""

from __future__ import annotations

import os
import re
import stat
from array import array
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import BinaryIO

from flatmo.limits import Limits, current, exceeded

# The positions of the literals of Modelica.Utilities.Types.FileType.
_NO_FILE, _REGULAR_FILE, _DIRECTORY, _SPECIAL_FILE = 1, 2, 3, 4


def over_limit(limit: str, what: str) -> LookupError:
    return LookupError(exceeded(limit, what).diagnostics[0].message)


@contextmanager
def _reading(path: str) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise LookupError(f"there is no file {path}") from None
    except (OSError, ValueError) as fault:  # A `ValueError` means that the system cannot encode the path.
        reason = getattr(fault, "strerror", None) or str(fault)
        raise LookupError(f"{path} cannot be read: {reason.lower()}") from None


@contextmanager
def regular_file(path: str) -> Iterator[BinaryIO]:
    """Open a regular file that is within the `file_size` limit."""
    with _reading(path):
        # Checked before opening, because opening a FIFO blocks, and opening a device may have side effects.
        status = os.stat(path)
        if not stat.S_ISREG(status.st_mode):
            raise LookupError(f"{path} is not a regular file")
        if status.st_size > current().file_size:
            raise over_limit("file_size", f"the size of {path} in bytes")
        with open(path, "rb") as file:
            yield file


@lru_cache(maxsize=64)
def _line_offsets(path: str, identity: tuple[int, ...], limits: Limits) -> Sequence[int]:
    """Return the offset of each line and of the file's end. `identity` invalidates the cache if the file changes."""
    offsets = array("q", [0])
    with regular_file(path) as file:
        # The limit is checked again, because the files of /proc and /sys do not state their size.
        while line := file.readline(limits.file_size + 1):
            offsets.append(offsets[-1] + len(line))
            if offsets[-1] > limits.file_size:
                raise over_limit("file_size", f"the size of {path} in bytes")
            if len(offsets) - 1 > limits.scalars:
                raise over_limit("scalars", f"the number of lines of {path}")
    return offsets


def _offsets(path: str) -> Sequence[int]:
    with _reading(path):
        status = os.stat(path)
    identity = status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
    return _line_offsets(path, identity, current())


def _decoded(line: bytes) -> str:
    line = line.removesuffix(b"\n").removesuffix(b"\r")
    try:
        return line.decode()
    except UnicodeDecodeError:
        # The C functions pass any bytes on, so a legacy encoding in a comment must not stop the reading.
        return line.decode("latin-1")


def count_lines(path: str) -> int:
    return len(_offsets(path)) - 1


def read_line(path: str, number: int) -> tuple[str, bool]:
    """The line without its ending, and whether the file ends before it."""
    offsets = _offsets(path)
    if number < 1:
        raise LookupError(f"{path} has no line {number}; the first is line 1")
    if number >= len(offsets):
        return "", True
    with regular_file(path) as file:
        file.seek(offsets[number - 1])
        return _decoded(file.read(offsets[number] - offsets[number - 1])), False


def read_lines(path: str, count: int) -> list[str]:
    """The first `count` lines. Those past the end of the file are empty."""
    present = min(count, count_lines(path))
    with regular_file(path) as file:
        return [_decoded(file.readline()) for _ in range(present)] + [""] * (count - present)


def file_type(path: str) -> int:
    if os.path.isfile(path):
        return _REGULAR_FILE
    if os.path.isdir(path):
        return _DIRECTORY
    return _SPECIAL_FILE if os.path.exists(path) else _NO_FILE


def full_path(path: str) -> str:
    """The absolute path with links resolved and forward slashes. A trailing slash is kept."""
    # The MSL's own `loadResource` passes its URI here, which must not be joined to the working folder.
    if re.match(r"(?i:modelica|file):/", path):
        raise LookupError(f"the URI {path} is resolved only where loadResource is called with a known argument")
    with _reading(path):
        absolute = os.path.realpath(path).replace(os.sep, "/")
    return absolute.removesuffix("/") + "/" if path.endswith("/") else absolute


def directory_entries(path: str, count: int | None = None) -> list[str]:
    """Return the names in a directory, sorted for reproducibility. Their number must equal `count`, if given."""
    with _reading(path):
        names = sorted(_decoded(name) for name in os.listdir(os.fsencode(path)))
    if count not in (None, len(names)):
        raise LookupError(f"the directory {path} has {len(names)} entries, not {count}")
    return names
