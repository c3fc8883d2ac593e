"""The size and the values of a matrix in a MATLAB file of version 4, 6 or 7."""

from __future__ import annotations

import math
import os
import struct
import zlib
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import BinaryIO, NamedTuple

from flatmo.evaluation.datafiles import over_limit, regular_file
from flatmo.limits import current

# The `struct` codes of the number formats, by the precision digit of version 4 and by the data type of version 6.
_FORMATS_4 = "dfihHB"
_FORMATS_6 = {1: "b", 2: "B", 3: "h", 4: "H", 5: "i", 6: "I", 7: "f", 9: "d", 12: "q", 13: "Q"}
_COMPRESSED, _MATRIX = 15, 14
_NUMERIC_CLASSES, _COMPLEX_FLAG = range(6, 16), 0x800
# Enough for the flags, the sizes and the name at the start of a matrix.
_HEAD = 4096


class _Matrix(NamedTuple):
    name: bytes
    sizes: list[int]
    is_real: bool
    # Reads the elements in column-major order. It must be called before the next matrix is read.
    elements: Callable[[], Sequence[float]]


def matrix_size(path: str, name: str) -> list[int]:
    """Return the dimensions of the named matrix, or raise `LookupError`."""
    with regular_file(path) as file:
        return _find(file, path, name).sizes


def real_matrix(path: str, name: str, rows: int, columns: int) -> list[list[float]]:
    """Return the rows of the named matrix. Raise `LookupError` if it cannot be read or has another size."""
    what = f"the matrix {name} of {path}"
    with regular_file(path) as file:
        matrix = _find(file, path, name)
        if not matrix.is_real:
            raise LookupError(f"{what} is not a full matrix of real numbers")
        if matrix.sizes != [rows, columns]:
            raise LookupError(f"{what} has the size {matrix.sizes}, not {[rows, columns]}")
        if rows * columns > current().scalars:
            raise over_limit("scalars", f"the number of elements of {what}")
        try:
            elements = matrix.elements() if rows and columns else ()
        except (KeyError, struct.error, zlib.error):
            raise LookupError(f"{what} is cut off or damaged") from None
    if not all(map(math.isfinite, elements)):
        raise LookupError(f"{what} holds an infinity or a NaN, for which Modelica has no literal")
    return [[float(each) for each in elements[row::rows]] for row in range(rows)]


def _find(file: BinaryIO, path: str, name: str) -> _Matrix:
    head = file.read(128)
    file.seek(0 if 0 in head[:4] else 128)
    try:
        found = _version_4(file) if 0 in head[:4] else _version_6(file, "<" if head[126:] == b"IM" else ">")
        return next(each for each in found if each.name == name.encode() and len(each.sizes) == 2)
    except (StopIteration, IndexError, struct.error, zlib.error):
        raise LookupError(f"{path} has no matrix {name} in the format of MATLAB 4, 6 or 7") from None


def _version_4(file: BinaryIO) -> Iterator[_Matrix]:
    while header := file.read(20):
        order = "<" if struct.unpack("<I", header[:4])[0] < 1000 else ">"
        kind, rows, columns, imaginary, length = struct.unpack(f"{order}5I", header)
        name, code = file.read(min(length, _HEAD)).rstrip(b"\0"), _FORMATS_4[kind // 10 % 10]
        elements = partial(_elements_4, file, f"{order}{rows * columns}{code}")
        yield _Matrix(name, [rows, columns], kind % 10 == 0 and not imaginary, elements)
        file.seek(min(rows * columns * struct.calcsize(order + code) * (1 + bool(imaginary)), 1 << 40), os.SEEK_CUR)


def _elements_4(file: BinaryIO, layout: str) -> Sequence[float]:
    return struct.unpack(layout, file.read(struct.calcsize(layout)))


def _version_6(file: BinaryIO, order: str) -> Iterator[_Matrix]:
    while tag := file.read(8):
        kind, length = struct.unpack(f"{order}2I", tag)
        start = file.tell()
        read = partial(_matrix_bytes, file, start, length, kind == _COMPRESSED)
        data = read(_HEAD)
        if len(data) >= 8 and struct.unpack_from(f"{order}I", data)[0] == _MATRIX:
            flags = struct.unpack_from(f"{order}I", data, 16)[0]
            _, packed_sizes, position = _subelement(data, 24, order)
            sizes = list(struct.unpack(f"{order}{len(packed_sizes) // 4}I", packed_sizes))
            _, name, position = _subelement(data, position, order)
            is_real = flags & 0xFF in _NUMERIC_CLASSES and not flags & _COMPLEX_FLAG
            yield _Matrix(name, sizes, is_real, partial(_elements_6, read, position, order, sizes))
        file.seek(start + length)


def _matrix_bytes(file: BinaryIO, start: int, length: int, is_compressed: bool, wanted: int) -> bytes:
    """The first `wanted` bytes of a top-level element, with its tag. Its data is the `length` bytes at `start`."""
    if not is_compressed:
        file.seek(start - 8)
        return file.read(min(length + 8, wanted))
    file.seek(start)
    inflater, data = zlib.decompressobj(), bytearray()
    while len(data) < wanted and not inflater.eof and (chunk := file.read(min(start + length - file.tell(), 1 << 16))):
        data += inflater.decompress(chunk, wanted - len(data))
    return bytes(data)


def _subelement(data: bytes, position: int, order: str) -> tuple[int, bytes, int]:
    """The data type and the bytes of the element at `position`, and the position of the next one."""
    kind, length = struct.unpack_from(f"{order}2I", data, position)
    if kind >> 16:  # Up to four bytes are packed into the tag.
        return kind & 0xFFFF, data[position + 4 : position + 4 + (kind >> 16)], position + 8
    return kind, data[position + 8 : position + 8 + length], position + 8 + (length + 7) // 8 * 8


def _elements_6(read: Callable[[int], bytes], position: int, order: str, sizes: list[int]) -> Sequence[float]:
    count = math.prod(sizes)
    kind, data, _ = _subelement(read(position + 8 + 8 * count), position, order)
    return struct.unpack(f"{order}{count}{_FORMATS_6[kind]}", data)
