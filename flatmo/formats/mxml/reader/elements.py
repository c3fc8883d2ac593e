"""The elements of a Modelica XML document, handed out while it is being parsed.

The parser is expat, because it knows the line and column of every element; libxml2 stops counting at line 65,535.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from xml.parsers import expat

from flatmo.diagnostics import FlatmoError, Kind, suggestion
from flatmo.formats.xmlinput import COLUMNS, Document
from flatmo.limits import exceeded

_PREFIXES = "comment visibility variability causality flow"
_DECLARATION = f"name {_PREFIXES} final replaceable inner outer"
# Every element, with the attributes that it may have. `call` and `<operator builtin>` are the earlier spelling.
_ATTRIBUTES = {
    tag: frozenset(attributes.split())
    for tags, attributes in {
        "modelica": "format",
        "classDefinition component": _DECLARATION,
        "extends": _PREFIXES,
        "class": "kind partial purity",
        "equation algorithm": "kind",
        "local global builtin member index": "name",
        "item": "name description",
        "real integer string": "value",
        "apply call": "builtin",
        "operator": "name builtin",
        "declarations enumeration dimension modifier annotation bindingExpression conditional": "",
        "true false reference subscripts tuple nothing function if cond then else": "",
        "equal connect when for loop while assign to from break return": "",
        "objective objectiveIntegrand startTime finalTime constraint lessThan greaterThan": "",
    }.items()
    for tag in tags.split()
}
_LONGEST_TAG = 1 << 25
_EMPTY = frozenset(("local", "global", "builtin", "member", "real", "integer", "string", "true", "false", "nothing"))


class Fault(Exception):
    """An error at an element. `read` turns it into a `FlatmoError`."""

    def __init__(self, element: Element, message: str, kind: Kind = "syntax") -> None:
        self.offset, self.message, self.kind = element.offset, message, kind


class Element:
    """`Stream` sets the fields. A call of `__init__` for each element would cost a tenth of the parser's time."""

    __slots__ = ("attributes", "children", "is_open", "offset", "tag")
    tag: str
    attributes: dict[str, str]
    offset: int
    children: list[Element]
    is_open: bool

    def required(self, attribute: str) -> str:
        if attribute not in self.attributes:
            raise Fault(self, f"<{self.tag}> needs the attribute '{attribute}'")
        return self.attributes[attribute]

    @property
    def name(self) -> str:
        name = self.attributes.get("name")
        if not name:
            raise Fault(self, f"<{self.tag}> needs a name")
        return name

    def choice(self, attribute: str, *values: str) -> str:
        """The attribute's value, which is one of `values`. The first is the default."""
        value = self.attributes.get(attribute, values[0])
        if value not in values:
            raise Fault(self, f"'{attribute}' cannot be \"{value}\"; it is one of {', '.join(values)}")
        return value

    def flag(self, attribute: str) -> bool:
        return self.choice(attribute, "false", "true", "0", "1") in ("true", "1")

    def only(self) -> Element:
        if len(self.children) != 1:
            raise Fault(self, f"<{self.tag}> must hold one element, not {len(self.children)}")
        return self.children[0]

    def parts(self) -> list[Element]:
        """The children without a closing annotation."""
        children = self.children
        return children[:-1] if children and children[-1].tag == "annotation" else children

    def exactly(self, *tags: str) -> list[Element]:
        parts = self.parts()
        if tuple(each.tag for each in parts) != tags:
            wanted = " and ".join(f"<{tag}>" for tag in tags) or "nothing"
            raise Fault(self, f"<{self.tag}> must hold {wanted}")
        return parts

    def misplaced(self, wanted: str) -> Fault:
        return Fault(self, f"<{self.tag}> cannot stand here, where {wanted} is expected")

    def exceeds(self, limit: str, what: str) -> Fault:
        return Fault(self, exceeded(limit, what).diagnostics[0].message, "limit")

    def items(self) -> list[Element]:
        """The children, which must all be `<item>`."""
        for child in self.children:
            if child.tag != "item":
                raise child.misplaced("<item>")
        return self.children


class Stream:
    """Parses only as far as is asked for, and lets go of the elements that `children` has handed out."""

    def __init__(self, document: Document, is_valid: bool = False) -> None:
        """With `is_valid`, a schema has checked the elements and attributes, which may be those of another level."""
        self._document, self._is_valid = document, is_valid
        self._chunks = document.chunks()
        self._size = 0
        self._parser = expat.ParserCreate("UTF-8")
        self.top = self._here()
        self._open = [self.top]
        # The end tags since the last start tag. To collect them needs no call into Python.
        self._ended: list[str] = []
        self._parser.StartElementHandler = self._start_handler()
        self._parser.EndElementHandler = self._ended.append
        self._parser.CharacterDataHandler = self._text

    def children(self, parent: Element) -> Iterator[Element]:
        """Each child as soon as it has begun."""
        while parent.children or parent.is_open:
            begun, parent.children = parent.children, []
            yield from begun
            if parent.is_open and not parent.children:
                self._advance()

    def whole(self, element: Element) -> Element:
        while element.is_open:
            self._advance()
        return element

    def _advance(self) -> None:
        # expat scans an unfinished tag anew at each call, so a long one must come in ever larger pieces.
        unfinished = self._size - self._parser.CurrentByteIndex
        if unfinished > _LONGEST_TAG:
            raise Fault(self._here(), f"the size of a tag or comment exceeds {_LONGEST_TAG:,} bytes", "limit")
        data = bytearray()
        while len(data) <= unfinished and self.top.is_open:
            chunk = next(self._chunks, None)
            data += chunk or b""
            self.top.is_open = chunk is not None
        self._size += len(data)
        try:
            self._parser.Parse(data, not self.top.is_open)
        except expat.ExpatError as fault:
            self._document.check()  # It words the fault as for any other document.
            message = f"the XML is not well-formed: {expat.ErrorString(fault.code)}"
            raise FlatmoError(self._document.diagnostic("syntax", message, fault.lineno, fault.offset + 1)) from None
        self._close_ended()

    def _here(self) -> Element:
        element, parser = Element(), self._parser
        element.tag, element.attributes, element.children, element.is_open = "", {}, [], True
        element.offset = (parser.CurrentLineNumber - 1) * COLUMNS + parser.CurrentColumnNumber
        return element

    def _start_handler(self) -> Callable[[str, dict[str, str]], None]:
        parser, opened, ended, is_valid = self._parser, self._open, self._ended, self._is_valid

        def start(tag: str, attributes: dict[str, str]) -> None:
            while ended:
                ended.pop()
                opened.pop().is_open = False
            parent, element = opened[-1], Element()
            element.tag, element.attributes, element.children = tag, attributes, []
            element.is_open = True
            element.offset = (parser.CurrentLineNumber - 1) * COLUMNS + parser.CurrentColumnNumber
            if not is_valid:
                known = _ATTRIBUTES.get(tag)
                if known is None or not known.issuperset(attributes) or parent.tag in _EMPTY:
                    _check(element, parent)
            parent.children.append(element)
            opened.append(element)

        return start

    def _close_ended(self) -> None:
        while self._ended:
            self._ended.pop()
            self._open.pop().is_open = False

    def _text(self, text: str) -> None:
        if not text.isspace():
            self._close_ended()
            raise Fault(self._here(), f"<{self._open[-1].tag}> cannot hold text")


def _check(element: Element, parent: Element) -> None:
    tag = element.tag
    if tag not in _ATTRIBUTES:
        raise Fault(element, f"Modelica XML has no element <{tag}>{suggestion(tag, _ATTRIBUTES)}")
    if parent.tag in _EMPTY:
        raise Fault(element, f"<{parent.tag}> cannot hold an element")
    for name in element.attributes:
        # One with a prefix, such as the location of the schema, belongs to another vocabulary.
        if name not in _ATTRIBUTES[tag] and ":" not in name and name != "xmlns":
            raise Fault(element, f"<{tag}> has no attribute '{name}'{suggestion(name, _ATTRIBUTES[tag])}")
