"""Flat names, such as `a.b[1,2].c`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import count

KEYWORDS = frozenset(
    """algorithm and annotation block break class connect connector constant constrainedby der discrete each else
    elseif elsewhen encapsulated end enumeration equation expandable extends external false final flow for function if
    import impure in initial inner input loop model not operator or outer output package parameter partial protected
    public pure record redeclare replaceable return stream then true type when while within""".split()  # noqa: SIM905
)

ESCAPES = {"a": "\a", "b": "\b", "f": "\f", "n": "\n", "r": "\r", "t": "\t", "v": "\v"}
_ESCAPED = {ord(character): "\\" + letter for letter, character in ESCAPES.items()} | {ord("\\"): "\\\\"}

_PART = r"([A-Za-z_$][A-Za-z0-9_$]*|'(?:[^'\\]|\\.)*')(?:\[([0-9]+(?:,[0-9]+)*)\])?"
_PARTS = re.compile(_PART, re.DOTALL)
_NAME = re.compile(rf"{_PART}(?:\.{_PART})*", re.DOTALL)

NameParts = list[tuple[str, tuple[int, ...]]]


def escape(text: str, quote: str) -> str:
    """The text as a Modelica string or quoted identifier."""
    return quote + text.translate(_ESCAPED).replace(quote, "\\" + quote) + quote


def unescape(text: str) -> str:
    """The text between the quotes of a Modelica string or quoted identifier."""
    if "\\" not in text:
        return text
    return re.sub(r"""\\([abfnrtv'"?\\])""", lambda match: ESCAPES.get(match[1], match[1]), text)


def is_flat_name(name: str) -> bool:
    """Whether flat Modelica can spell the name as it is."""
    return _NAME.fullmatch(name) is not None and KEYWORDS.isdisjoint(part for part, _ in _PARTS.findall(name))


def split_name(name: str) -> NameParts:
    """The identifiers of a flat name, each with its subscripts. Any other text is one identifier."""
    if _NAME.fullmatch(name) is None:
        return [(name, ())]
    return [(part, tuple(map(int, indices.split(","))) if indices else ()) for part, indices in _PARTS.findall(name)]


def element_name(name: str, indices: Iterable[int]) -> str:
    subscripts = ",".join(map(str, indices))
    return f"{name}[{subscripts}]" if subscripts else name


def join_name(parts: NameParts) -> str:
    return ".".join(element_name(part, indices) for part, indices in parts)


def fresh_names(taken: Iterable[str], prefix: str = "temp_") -> Iterator[str]:
    """`temp_1`, `temp_2` and so on, without those that begin one of the taken names."""
    used = {re.split(r"[.\[]", name)[0] for name in taken if name.startswith(prefix)}
    return (name for number in count(1) if (name := f"{prefix}{number}") not in used)


def is_auxiliary_name(name: str) -> bool:
    return name.startswith("temp_") and re.match(r"temp_[0-9]+(?:$|[.\[])", name) is not None
