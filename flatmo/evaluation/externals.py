"""Stand-ins for the C functions of the standard library whose results may decide a model's structure.

Each takes the input arguments of the C function, and returns its result followed by its output arguments. One that has
no value raises `LookupError`. None of them writes, prints or runs anything.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, NoReturn

from flatmo.evaluation import datafiles

_SPACE = re.compile(r"\s*", re.ASCII)


def _compare(first: str, second: str, case_sensitive: bool) -> tuple[int]:
    if not case_sensitive:
        first, second = first.lower(), second.lower()
    return (2 + (first > second) - (first < second),)  # The positions of Less, Equal and Greater.


def _on_bytes(function: Callable[..., tuple[Any, ...]]) -> Callable[..., tuple[Any, ...]]:
    """The C functions count positions in the bytes of UTF-8."""

    def call(text: str, *others: Any) -> tuple[Any, ...]:
        results = function(text.encode().decode("latin-1"), *others)
        return tuple(e.encode("latin-1").decode(errors="replace") if isinstance(e, str) else e for e in results)

    return call


def _substring(text: str, start: int, end: int) -> tuple[str]:
    return (text[max(start, 1) - 1 : end if end >= 0 else start],)


def _skip_white_space(text: str, start: int) -> tuple[int]:
    space = _SPACE.match(text, start - 1)
    return (max(start, space.end() + 1 if space else start),)


def _scanner(pattern: str, convert: Callable[[str], Any], nothing: Any) -> Callable[..., tuple[int, Any]]:
    def scan(text: str, start: int, unsigned: bool = False) -> tuple[int, Any]:
        found = re.compile(rf"\s*({pattern})", re.ASCII).match(text, start - 1)
        if found is None or (unsigned and found[1][0] in "+-"):
            return start, nothing
        return found.end() + 1, convert(found[1])

    return _on_bytes(scan)


def _matrix_size(path: str, name: str) -> tuple[list[int]]:
    from flatmo.evaluation.matfile import matrix_size

    return (matrix_size(path, name),)


def _real_matrix(path: str, name: str, rows: int, columns: int, verbose: bool = False) -> tuple[list[list[float]]]:
    from flatmo.evaluation.matfile import real_matrix

    return (real_matrix(path, name, rows, columns),)


def _error(message: str) -> NoReturn:
    raise LookupError(message)


EXTERNALS: dict[str, Callable[..., tuple[Any, ...]]] = {
    "ModelicaError": _error,
    "ModelicaIO_readMatrixSizes": _matrix_size,
    "ModelicaIO_readRealMatrix": _real_matrix,
    "ModelicaInternal_countLines": lambda path: (datafiles.count_lines(path),),
    "ModelicaInternal_fullPathName": lambda path: (datafiles.full_path(path),),
    "ModelicaInternal_getNumberOfFiles": lambda path: (len(datafiles.directory_entries(path)),),
    "ModelicaInternal_readDirectory": lambda path, count: (datafiles.directory_entries(path, count),),
    "ModelicaInternal_readFile": lambda path, count: (datafiles.read_lines(path, count),),
    "ModelicaInternal_readLine": datafiles.read_line,
    "ModelicaInternal_stat": lambda path: (datafiles.file_type(path),),
    # No file is kept open between calls.
    "ModelicaStreams_closeFile": lambda path: (),
    "ModelicaStrings_length": lambda text: (len(text.encode()),),
    "ModelicaStrings_substring": _on_bytes(_substring),
    "ModelicaStrings_compare": _compare,
    "ModelicaStrings_skipWhiteSpace": _on_bytes(_skip_white_space),
    "ModelicaStrings_scanIdentifier": _scanner(r"[A-Za-z_][A-Za-z0-9_]*", str, ""),
    "ModelicaStrings_scanInteger": _scanner(r"[-+]?[0-9]+(?![0-9.eE])", int, 0),
    "ModelicaStrings_scanReal": _scanner(r"[-+]?[0-9]+(?:\.[0-9]*)?(?:[eE][-+]?[0-9]+)?", float, 0.0),
    "ModelicaStrings_scanString": _scanner(r'"(?:[^"\\]|\\.)*"', lambda text: text[1:-1], ""),
}
