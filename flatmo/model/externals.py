"""Stand-ins for the C functions of the standard library whose results may decide a model's structure.

Each takes the input arguments of the C function, and returns its result followed by its output arguments.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

_SPACE = re.compile(r"\s*")


def _compare(first: str, second: str, case_sensitive: bool) -> tuple[int]:
    if not case_sensitive:
        first, second = first.lower(), second.lower()
    return (2 + (first > second) - (first < second),)  # The positions of Less, Equal and Greater.


def _skip_white_space(text: str, start: int) -> tuple[int]:
    space = _SPACE.match(text, start - 1)
    return (max(start, space.end() + 1 if space else start),)


def _scanner(pattern: str, convert: Callable[[str], Any], nothing: Any) -> Callable[..., tuple[int, Any]]:
    def scan(text: str, start: int, unsigned: bool = False) -> tuple[int, Any]:
        found = re.compile(rf"\s*({pattern})").match(text, start - 1)
        if found is None or (unsigned and found[1][0] in "+-"):
            return start, nothing
        return found.end() + 1, convert(found[1])

    return scan


def _matrix_size(path: str, name: str) -> tuple[list[int]]:
    from flatmo.model.matfile import matrix_size

    return (matrix_size(path, name),)


EXTERNALS: dict[str, Callable[..., tuple[Any, ...]]] = {
    "ModelicaIO_readMatrixSizes": _matrix_size,
    "ModelicaStrings_length": lambda text: (len(text.encode()),),
    "ModelicaStrings_substring": lambda text, start, end: (text[max(start, 1) - 1 : end if end >= 0 else start],),
    "ModelicaStrings_compare": _compare,
    "ModelicaStrings_skipWhiteSpace": _skip_white_space,
    "ModelicaStrings_scanIdentifier": _scanner(r"[A-Za-z_][A-Za-z0-9_]*", str, ""),
    "ModelicaStrings_scanInteger": _scanner(r"[-+]?[0-9]+(?![0-9.eE])", int, 0),
    "ModelicaStrings_scanReal": _scanner(r"[-+]?[0-9]+(?:\.[0-9]*)?(?:[eE][-+]?[0-9]+)?", float, 0.0),
    "ModelicaStrings_scanString": _scanner(r'"(?:[^"\\]|\\.)*"', lambda text: text[1:-1], ""),
}
