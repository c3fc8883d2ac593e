"""The earlier versions that a library's `conversion` annotation names (section 18.8.2)."""

from __future__ import annotations

from bisect import bisect_right
from typing import NamedTuple

from flatmo.library.versions import Version, parse_version


class Conversions(NamedTuple):
    # The versions of `noneFromVersion = ...`, and those of `from(version = ...)`.
    needless: frozenset[Version] = frozenset()
    needed: frozenset[Version] = frozenset()


def read_conversions(text: str, offset: int) -> Conversions:
    """Read the `conversion` item of the annotation that encloses `offset`.

    The parser skips this item because it cannot parse it: `change(convertClass("A", "B"))` is not a modification.
    """
    # Imported here: a run whose files are all in the cache needs no lexer.
    from flatmo.syntax.lexer import tokenize

    tokens = tokenize(text)
    annotation = tokens.texts[bisect_right(tokens.offsets, offset) - 1].removeprefix("annotation")
    found: dict[tuple[str, ...], set[Version]] = {}
    # The name of the current item in each open pair of parentheses.
    path = [""]
    for word in tokenize(annotation).texts:
        if word == "(":
            path.append("")
        elif word == ")":
            path.pop()
        elif word.startswith('"'):
            found.setdefault(tuple(path[1:]), set()).add(parse_version(word[1:-1]))
        elif word.isidentifier():
            path[-1] = word
    return Conversions(
        frozenset(found.get(("conversion", "noneFromVersion"), ())),
        frozenset(found.get(("conversion", "from", "version"), ())),
    )
