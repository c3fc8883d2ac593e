"""Taking elements apart, with checks. A fault has no place: the caller knows the document, and adds it."""

from __future__ import annotations

from functools import lru_cache
from math import isnan
from typing import TYPE_CHECKING, Any, TypeAlias

from flatmo.diagnostics import FlatmoError, error
from flatmo.model.expressions import Literal
from flatmo.model.names import element_name
from flatmo.model.types import BOOLEAN, REAL, STRING, EnumerationType, Type

if TYPE_CHECKING:
    from lxml import etree

Element: TypeAlias = "etree._Element"

_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}


@lru_cache(1024)
def local_name(qualified: Any) -> str:
    return str(qualified).rpartition("}")[2]


def tag(element: Element) -> str:
    return local_name(element.tag)


def malformed(message: str) -> FlatmoError:
    return error("syntax", message)


def unexpected(element: Element) -> FlatmoError:
    parent = element.getparent()
    place = "here" if parent is None else f"in <{tag(parent)}>"
    return malformed(f"the element <{tag(element)}> is not understood {place}")


def check_blank(text: str | None, parent: Element) -> None:
    if text and not text.isspace():
        raise malformed(f"the text '{' '.join(text.split())[:60]}' is not understood in <{tag(parent)}>")


def contents(element: Element) -> list[Element]:
    """The children of an element that holds no text."""
    check_blank(element.text, element)
    found = list(element)
    for child in found:
        if child.tail:
            check_blank(child.tail, element)
    return found


def only(element: Element) -> Element:
    found = contents(element)
    if len(found) != 1:
        raise malformed(f"<{tag(element)}> must hold one element, not {len(found)}")
    return found[0]


class Children:
    """The children of an element by their names, which must be among those given."""

    def __init__(self, element: Element, *names: str) -> None:
        self.element = element
        self._found: dict[str, list[Element]] = {}
        for child in contents(element):
            name = local_name(child.tag)
            if name not in names:
                raise unexpected(child)
            self._found.setdefault(name, []).append(child)

    def every(self, name: str) -> list[Element]:
        return self._found.get(name, [])

    def optional(self, name: str) -> Element | None:
        found = self._found.get(name)
        if found and found[1:]:
            raise malformed(f"<{tag(self.element)}> has more than one <{name}>")
        return found[0] if found else None

    def one(self, name: str) -> Element:
        found = self.optional(name)
        if found is None:
            raise malformed(f"<{tag(self.element)}> lacks <{name}>")
        return found


def required(element: Element, name: str) -> str:
    value = element.get(name)
    if not value:
        raise malformed(f"<{tag(element)}> lacks the attribute '{name}'")
    return value


def text_of(element: Element) -> str:
    if len(element):
        raise unexpected(element[0])
    return element.text or ""


def number(text: str) -> float:
    try:
        if not isnan(value := float(text)) and "_" not in text:
            return value
    except ValueError:
        pass
    raise malformed(f"'{text[:60]}' is not a number")


def integer(text: str) -> int:
    try:
        if (value := int(text)).bit_length() <= 1023 and "_" not in text:
            return value
    except ValueError:
        pass
    raise malformed(f"'{text[:60]}' is not an Integer")


def boolean(text: str) -> bool:
    if text.strip() not in _BOOLEANS:
        raise malformed(f"'{text[:60]}' is neither true nor false")
    return _BOOLEANS[text.strip()]


def literal_of(text: str, type: Type) -> Literal:
    value = (
        text
        if type is STRING
        else number(text)
        if type is REAL
        else boolean(text)
        if type is BOOLEAN
        else integer(text)
    )
    if isinstance(type, EnumerationType) and not 0 < int(value) <= len(type.literals):
        raise error("semantic", f"the enumeration {type} has no literal at position {value}")
    return Literal(value, type)


def name_parts(path: Element) -> list[tuple[str, list[Element]]]:
    """Each part of a qualified name, with the elements of its subscripts."""
    parts = []
    for part in contents(path):
        parts += _part(part)
    if not parts:
        raise malformed(f"<{tag(path)}> holds no name")
    return parts


def _part(part: Element) -> list[tuple[str, list[Element]]]:
    if local_name(part.tag) != "QualifiedNamePart":
        raise unexpected(part)
    subscripts: list[Element] = []
    parts = [(required(part, "name"), subscripts)]
    for child in contents(part) if len(part) else ():
        if local_name(child.tag) == "ArraySubscripts" and not parts[1:]:
            subscripts += contents(child)
        else:  # OpenModelica puts the rest of a name inside a part that has subscripts.
            parts += _part(child)
    return parts


def flat_name(path: Element) -> str:
    """A name whose subscripts are Integer literals."""
    return ".".join(
        [element_name(name, map(_index, subscripts)) if subscripts else name for name, subscripts in name_parts(path)]
    )


def _index(subscript: Element) -> int:
    value = only(subscript) if local_name(subscript.tag) == "IndexExpression" else subscript
    if local_name(value.tag) != "IntegerLiteral" or value is subscript:
        raise error("unsupported", "outside a function, a subscript must be an Integer literal")
    return integer(text_of(value))
