"""Checked access to the children, attributes and text of elements."""

from __future__ import annotations

from collections.abc import Collection
from functools import lru_cache
from math import isnan
from typing import TYPE_CHECKING, Any, TypeAlias

from flatmo.diagnostics import Kind
from flatmo.model.names import element_name
from flatmo.model.types import BOOLEAN, INTEGER, REAL, STRING, Type

if TYPE_CHECKING:
    from lxml import etree

Element: TypeAlias = "etree._Element"

PRIMITIVES: dict[str, Type] = {str(each): each for each in (REAL, INTEGER, BOOLEAN, STRING)}
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}


class Fault(Exception):
    """An error at an element or a line. `read`, which knows the document, turns it into a `FlatmoError`."""

    def __init__(self, at: Element | int, message: str, kind: Kind = "syntax") -> None:
        self.line, self.message, self.kind = at if isinstance(at, int) else line(at), message, kind


def line(element: Element) -> int:
    """The offset of the element's node: in a document, an offset is a line number."""
    return element.sourceline or 1  # type: ignore[return-value]


@lru_cache(1024)
def _local_name(qualified: Any) -> str:
    return str(qualified).rpartition("}")[2]


def tag(element: Element) -> str:
    return _local_name(element.tag)


def unexpected(element: Element) -> Fault:
    parent = element.getparent()
    place = "here" if parent is None else f"in <{tag(parent)}>"
    return Fault(element, f"the element <{tag(element)}> is not understood {place}")


def check_blank(text: str | None, parent: Element, at: Element | None = None) -> None:
    if text and not text.isspace():
        message = f"the text '{' '.join(text.split())[:60]}' is not understood in <{tag(parent)}>"
        raise Fault(parent if at is None else at, message)


def contents(element: Element) -> list[Element]:
    """The children of an element that must hold no text."""
    if element.text:
        check_blank(element.text, element)
    found: list[Element] = element[:]  # type: ignore[index, assignment]  # Faster than `list`.
    for child in found:
        if child.tail:
            check_blank(child.tail, element)
    return found


def only(element: Element) -> Element:
    found = contents(element)
    if len(found) != 1:
        raise Fault(element, f"<{tag(element)}> must hold one element, not {len(found)}")
    return found[0]


class Children:
    """The children of an element by their names, which must be among those given."""

    def __init__(self, element: Element, *names: str) -> None:
        self.element = element
        self._found: dict[str, list[Element]] = {}
        for child in contents(element):
            if (name := _local_name(child.tag)) not in names:
                raise unexpected(child)
            self._found.setdefault(name, []).append(child)

    def every(self, name: str) -> list[Element]:
        return self._found.get(name, [])

    def among(self, names: Collection[str]) -> list[Element]:
        return [each for name, found in self._found.items() if name in names for each in found]

    def inside(self, name: str) -> list[Element]:
        """The contents of all the children of that name."""
        return [inner for each in self.every(name) for inner in contents(each)]

    def optional(self, name: str) -> Element | None:
        found = self.every(name)
        if found[1:]:
            raise Fault(found[1], f"<{tag(self.element)}> has more than one <{name}>")
        return found[0] if found else None

    def one(self, name: str) -> Element:
        if (found := self.optional(name)) is None:
            raise Fault(self.element, f"<{tag(self.element)}> lacks <{name}>")
        return found


def required(element: Element, name: str) -> str:
    if not (value := element.get(name)):
        raise Fault(element, f"<{tag(element)}> lacks the attribute '{name}'")
    return value


def choice(element: Element, attribute: str, default: str, allowed: Collection[str]) -> str:
    if (value := element.get(attribute, default).strip()) not in allowed:
        raise Fault(element, f"the {attribute} '{value[:60]}' is not understood")
    return value


def text_of(element: Element) -> str:
    if len(element):
        raise unexpected(element[0])
    return element.text or ""


def _text(element: Element, given: str | None) -> str:
    return text_of(element) if given is None else given


def number(element: Element, text: str | None = None) -> float:
    """Parse `text`, which is an attribute of the element, or else the element's own text."""
    try:
        if not isnan(value := float(text := _text(element, text))) and "_" not in text:
            return value
    except ValueError:
        pass
    raise Fault(element, f"'{text:.60}' is not a number")


def integer(element: Element, text: str | None = None) -> int:
    try:
        if (value := int(text := _text(element, text))).bit_length() <= 1023 and "_" not in text:
            return value
    except ValueError:
        pass
    raise Fault(element, f"'{text:.60}' is not an Integer")


def boolean(element: Element, text: str | None = None) -> bool:
    if (text := _text(element, text).strip()) not in _BOOLEANS:
        raise Fault(element, f"'{text:.60}' is neither true nor false")
    return _BOOLEANS[text]


def name_parts(path: Element) -> list[tuple[str, list[Element]]]:
    """Each part of a qualified name, with the elements of its subscripts."""
    if not (parts := [part for each in contents(path) for part in _part(each)]):
        raise Fault(path, f"<{tag(path)}> holds no name")
    return parts


def _part(part: Element) -> list[tuple[str, list[Element]]]:
    if tag(part) != "QualifiedNamePart":
        raise unexpected(part)
    subscripts: list[Element] = []
    parts = [(required(part, "name"), subscripts)]
    for child in contents(part) if len(part) else ():
        if tag(child) == "ArraySubscripts" and not parts[1:]:
            subscripts += contents(child)
        else:  # OpenModelica puts the rest of a name inside a part that has subscripts.
            parts += _part(child)
    return parts


def flat_name(path: Element) -> str:
    """The text of a qualified name whose subscripts are Integer literals."""
    parts = []
    for part in contents(path):
        # Names are most of a document, so their usual form is read with as few calls as can be.
        name = part.get("name")
        if not name or _local_name(part.tag) != "QualifiedNamePart":
            break
        if len(part):
            inside = contents(part)
            if len(inside) > 1 or _local_name(inside[0].tag) != "ArraySubscripts":
                break
            given = contents(inside[0])
            name = f"{name}[{_index(given[0])}]" if len(given) == 1 else element_name(name, map(_index, given))
        parts.append(name)
    else:
        if parts:
            return ".".join(parts)
    return ".".join([element_name(name, map(_index, given)) for name, given in name_parts(path)])


def _index(subscript: Element) -> int:
    if (
        _local_name(subscript.tag) != "IndexExpression"
        or _local_name((value := only(subscript)).tag) != "IntegerLiteral"
    ):
        raise Fault(subscript, "outside a function, a subscript must be an Integer literal", "unsupported")
    text = value.text
    return int(text) if text and text.isdecimal() and len(text) < 20 and not len(value) else integer(value)
