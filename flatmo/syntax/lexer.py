"""Text to tokens, in one pass of one regular expression."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import cache
from itertools import accumulate, islice, repeat
from typing import NamedTuple

from flatmo.syntax.tables import END_OF_TEXT, tables

STRAY = "STRAY"

# An annotation that is nested deeper than this is parsed like any other modification.
_ANNOTATION_DEPTH = 12
DEPTH = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}
_CLASS_WORDS = ("class", "model", "block", "record", "connector", "package", "function", "optimization")


class Tokens(NamedTuple):
    """A token is its position in these lists. The first is a filler, so that a token is never false."""

    kinds: list[str]
    texts: list[str]
    offsets: list[int]

    def first_deeper_than(self, limit: int) -> int | None:
        if max(accumulate(filter(None, map(DEPTH.get, self.kinds))), default=0) <= limit:
            return None
        return list(accumulate(map(DEPTH.get, self.kinds, repeat(0)))).index(limit + 1)


def _balanced(depth: int, plain: str = "") -> str:
    """Text with matching brackets. `plain` holds further characters that end it at its outermost level."""
    pattern = ""
    for level in range(depth):
        stops = plain if level == depth - 1 else ""
        nested = rf"|[(\[{{]{pattern}[)\]}}]" if pattern else ""
        pattern = (
            rf"""(?:[^"'/()\[\]{{}}{stops}]++|"[^"\\]*+(?:\\.[^"\\]*+)*+"{nested}|'[^']*+'|/(?:/[^\n]*+|\*.*?\*/)?)*+"""
        )
    return pattern


@cache
def _token_pattern(annotations: bool) -> re.Pattern[str]:
    patterns = tables().patterns
    marks = sorted((word for word in tables().words if len(word) > 1 and not word.isalpha()), key=len, reverse=True)
    # The commonest tokens come first: the marks that begin no longer token.
    single = {word for word in tables().words if len(word) == 1} - {"/", ".", *(each[0] for each in marks)}
    tokens = [f"[{re.escape(''.join(sorted(single)))}]"]
    tokens += [patterns["IDENT"], patterns["NUMBER"], patterns["STRING"], *map(re.escape, marks), r"/\*.*|.|\Z"]
    if annotations:
        tokens.insert(0, rf"annotation\s*+\({_balanced(_ANNOTATION_DEPTH)}\)")
    # Before Python 3.11.5, `*+` in place of the atomic group swallows a comment that is never closed.
    # The first branch is a short cut for the commonest space.
    return re.compile(rf"( *+(?![\s/])|(?>(?:{patterns['SPACE']})*))({'|'.join(tokens)})", re.DOTALL)


@cache
def _item_pattern() -> re.Pattern[str]:
    return re.compile(rf"[(,]((?:{tables().patterns['SPACE']})*+(\w*){_balanced(_ANNOTATION_DEPTH, ',')})", re.DOTALL)


def annotation_items(annotation: str) -> Iterator[tuple[str, int, int]]:
    """The name, start and end of each item in the text of a WHOLE_ANNOTATION token."""
    position = annotation.index("(")
    while item := _item_pattern().match(annotation, position):
        position = item.end()
        yield item[2], item.start(1), position


class _Kinds(dict[str, str]):
    def __missing__(self, text: str) -> str:
        first = text[0]
        if first in "\"'":
            kind = STRAY if len(text) == 1 else "STRING" if first == '"' else "IDENT"
        elif not first.isascii():
            kind = STRAY
        elif first.isalpha() or first in "_$":
            kind = "WHOLE_ANNOTATION" if text[-1] == ")" else "IDENT"
        else:
            kind = "NUMBER" if first.isdigit() or first == "." else STRAY
        self[text] = kind
        return kind


def tokenize(text: str, start: int = 0) -> Tokens:
    """`start` is the offset of `text` in its source."""
    # Each match gives three pieces: nothing, the space before a token, and the token.
    pieces = _token_pattern("annotation" in text).split(text)
    offsets = [start, *islice(accumulate(map(len, pieces), initial=start), 2, None, 3)]
    texts = [";", *pieces[2::3]]
    del pieces
    # A comment that is never closed has taken the rest of the text, so that the search for its end is made once.
    if len(texts) > 2 and texts[-2].startswith("/*"):
        texts[-2] = "/*"
    # The empty match at the end of the text is the last token. Two more let any token look ahead.
    texts += "", ""
    known = _Kinds({word: word for word in tables().words} | {"": END_OF_TEXT})
    tokens = Tokens(list(map(known.__getitem__, texts)), texts, offsets)
    _mark_contextual_words(tokens)
    return tokens


def _mark_contextual_words(tokens: Tokens) -> None:
    kinds, texts, offsets = tokens
    present = set(texts)

    def places(word: str, start: int = 0) -> Iterator[int]:
        try:
            while word in present:
                start = texts.index(word, start + 1)
                yield start
        except ValueError:
            return

    def mark(word: str, kind: str, applies: Callable[[int], bool], start: int = 0) -> int:
        marked = [i for i in places(word, start) if applies(i)]
        for i in marked:
            kinds[i] = kind
        return marked[0] if marked else 0

    def begins_class(i: int) -> bool:
        return kinds[i + 1] in ("IDENT", "extends") and kinds[i + 2] not in (";", ",", "[")

    def begins_constraints(i: int) -> bool:
        follows = kinds[i - 1] in (";", "STRING", ")", "IDENT", "equation")
        return follows and kinds[i + 1] not in (".", "=", ";", ",", ")")

    def precedes_type(i: int) -> bool:
        while kinds[i + 1] == "IDENT" and kinds[i + 2] == ".":
            i += 2
        return kinds[i + 1] == kinds[i + 2] == "IDENT"

    mark("end", "LAST", lambda i: kinds[i + 1] not in ("IDENT", "if", "for", "when", "while", ";", END_OF_TEXT))
    mark("initial", "INITIAL_SECTION", lambda i: kinds[i + 1] in ("equation", "algorithm"))
    if optimization := mark("optimization", "OPTIMIZATION", begins_class):
        mark("constraint", "CONSTRAINT", begins_constraints, optimization)
    for word in ("structural", "eval", "free", "initial"):
        mark(word, "FLAT_PREFIX", lambda i: kinds[i + 1] == "parameter")
    if "equation" in present and "parameter" in present:
        for i in places("equation"):
            if kinds[i - 1] == "parameter":
                kinds[i - 1] = "_GUESS" if texts[i + 1 : i + 3] == ["guess", "("] else "PARAMETER_SECTION"
    if mark("fclass", "FCLASS", begins_class) or optimization:
        mark("potential", "FLAT_PREFIX", precedes_type)
        mark("global", "GLOBAL", lambda i: texts[i + 1] == "variables")
        if mark("init", "INIT", lambda i: kinds[i + 1] == "IDENT"):
            mark("as", "_AS", lambda i: kinds[i - 1] in ("IDENT", "]") and kinds[i + 1] == "IDENT")
    # In `model M .A.B b`, the dot begins a global name.
    for word in _CLASS_WORDS:
        for i in places(word):
            if kinds[i + 2] == "." and offsets[i + 2] > offsets[i + 1] + len(texts[i + 1]):
                kinds[i + 2] = "_ROOT"
