"""The size of a matrix in a MATLAB file of version 4, 6 or 7. Its values are not read."""

from __future__ import annotations

import os
import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO

_ELEMENT_SIZES = (8, 4, 4, 2, 2, 1)
_COMPRESSED, _MATRIX = 15, 14
# Enough for the flags, the sizes and the name at the start of a matrix.
_HEAD = 4096

Sizes = Iterator[tuple[bytes, list[int]]]


def matrix_size(path: str, name: str) -> list[int]:
    """Raises `OSError` or `LookupError`."""
    if not os.path.isfile(path):
        raise LookupError(f"there is no file {path}")
    with open(path, "rb") as file:
        head = file.read(128)
        file.seek(0 if 0 in head[:4] else 128)
        try:
            found = _version_4(file) if 0 in head[:4] else _version_6(file, "<" if head[126:] == b"IM" else ">")
            return next(sizes for each, sizes in found if each == name.encode() and len(sizes) == 2)
        except (StopIteration, struct.error, zlib.error):
            raise LookupError(f"{path} has no matrix {name} in the format of MATLAB 4, 6 or 7") from None


def _version_4(file: BinaryIO) -> Sizes:
    while header := file.read(20):
        order = "<" if struct.unpack("<I", header[:4])[0] < 1000 else ">"
        kind, rows, columns, imaginary, length = struct.unpack(f"{order}5I", header)
        yield file.read(min(length, _HEAD)).rstrip(b"\0"), [rows, columns]
        file.seek(min(rows * columns * _ELEMENT_SIZES[kind // 10 % 10] * (1 + bool(imaginary)), 1 << 40), os.SEEK_CUR)


def _version_6(file: BinaryIO, order: str) -> Sizes:
    while tag := file.read(8):
        kind, length = struct.unpack(f"{order}2I", tag)
        data = file.read(min(length, _HEAD))
        file.seek(length - len(data), os.SEEK_CUR)
        if kind == _COMPRESSED:
            data = zlib.decompressobj().decompress(data, _HEAD)
            kind, data = struct.unpack_from(f"{order}I", data)[0], data[8:]
        if kind == _MATRIX:
            count = struct.unpack_from(f"{order}I", data, 20)[0] // 4
            sizes = struct.unpack_from(f"{order}{count}I", data, 24)
            start = 24 + 8 * ((count + 1) // 2)
            first, second = struct.unpack_from(f"{order}2I", data, start)
            # A name of up to four bytes is packed into its tag.
            yield data[start + 4 :][: first >> 16] if first >> 16 else data[start + 8 :][:second], list(sizes)
