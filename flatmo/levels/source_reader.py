"""A source-level document as Modelica text, which the parser then reads like any other."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence

from flatmo.diagnostics import Location, Source, error
from flatmo.formats.mxml.reader.elements import Element, Fault, Stream
from flatmo.formats.xmlinput import Document, DocumentSource
from flatmo.levels.expression_text import BREAK, ExpressionPrinter, identifier, listed, string
from flatmo.model.precedence import RANGE

# The indentation, the text, and the offset of the element that it stands for.
Line = tuple[str, str, int]

_FLAGS = ("redeclare", "each", "final", "inner", "outer", "replaceable", "encapsulated", "partial")
_UNWRITTEN = ("none", "continuous", "internal", "default")
_SIGNS = {"equal": "=", "lessThan": "<=", "greaterThan": ">="}
_SECTIONS = ("equation", "algorithm", "constraint")
_ELEMENTS = ("component", "classDefinition", "extends", "import")
_WIDTH = 110


class PrintedSource(Source):
    """The text of a document. A place in it is reported at the element that its line was printed from."""

    __slots__ = ("_document", "_elements", "_starts")

    def __init__(self, document: Document) -> None:
        self._document = DocumentSource(document)
        self._starts: list[int] = []
        self._elements: list[int] = []
        pieces, size = [], 0
        for text, offset in printed(document):
            pieces.append(text)
            self._starts.append(size)
            self._elements.append(offset)
            size += len(text)
        super().__init__(document.name, "".join(pieces))

    def place(self, offset: int) -> tuple[int, int, str | None]:
        return self._document.place(self._elements[bisect_right(self._starts, offset) - 1] if self._starts else 0)


def printed(document: Document) -> Iterator[tuple[str, int]]:
    """The lines of the text, each with its element's offset. The document must be valid."""
    stream = Stream(document, is_valid=True)
    try:
        for root in stream.children(stream.top):
            for indent, text, offset in _Printer(stream).root(root):
                yield indent + text.replace(BREAK, f"\n{indent}") + "\n", offset
    except Fault as fault:
        raise error(fault.kind, fault.message, Location(DocumentSource(document), fault.offset)) from None


def _child(element: Element, tag: str) -> Element | None:
    return next((each for each in element.children if each.tag == tag), None)


def _words(element: Element, *attributes: str) -> str:
    values = (element.attributes.get(each, "none") for each in attributes)
    return "".join(f"{each} " for each in values if each not in _UNWRITTEN)


def _flags(*elements: Element) -> str:
    return "".join(f"{name} " for name in _FLAGS if any(name in e.attributes and e.flag(name) for e in elements))


def _comment(element: Element, attribute: str = "comment") -> str:
    return f" {string(element.attributes[attribute])}" if attribute in element.attributes else ""


class _Printer(ExpressionPrinter):
    def __init__(self, stream: Stream) -> None:
        super().__init__()
        self.stream = stream

    def root(self, root: Element) -> Iterator[Line]:
        if (within := root.attributes.get("within")) is not None:
            yield "", f"within {identifier(root, within, True)};" if within else "within;", root.offset
        for part in self.stream.children(root):
            for element in self.stream.children(part) if part.tag == "declarations" else [part]:
                yield from self.definition(element, "")

    # Classes. One that is written out is read as it is printed, since it may be a whole library.

    def definition(self, element: Element, indent: str) -> Iterator[Line]:
        children = self.stream.children(element)
        body = next(children)
        if body.tag != "class":
            element.children = [self.stream.whole(each) for each in (body, *children)]
            yield indent, f"{self.short_class(element)};", element.offset
            return
        self.descend(element)
        name, members = identifier(element), self.stream.children(body)
        head = f"{_flags(element, body)}{_words(body, 'purity', 'kind')}{'extends ' * body.flag('extends')}{name}"
        first = next(members, None)
        if first is not None and first.tag == "modifier":
            head += self.arguments(self.stream.whole(first).children)
            first = next(members, None)
        yield indent, head + _comment(element), element.offset
        yield from self.members(first, members, indent)
        element.children = [self.stream.whole(each) for each in children]
        if (
            _child(element, "dimension")
            or _child(element, "modifier")
            or _words(element, "causality", "variability", "flow")
        ):
            raise Fault(element, "a class that is written out cannot have a size, a modifier or a type prefix")
        if annotation := _child(element, "annotation"):
            yield f"{indent}  ", f"annotation{self.arguments(annotation.children)};", annotation.offset
        yield indent, f"end {name}{self.constraining(element)};", element.offset
        self.depth -= 1

    def members(self, member: Element | None, others: Iterator[Element], indent: str) -> Iterator[Line]:
        visibility, inner, is_apart = "public", f"{indent}  ", False
        while member is not None:
            tag, own, following = member.tag, member.attributes.get("visibility", "public"), None
            if tag == "heading" or (tag in _ELEMENTS and own != visibility):
                yield indent, (visibility := own), member.offset
            elif is_apart or (tag == "classDefinition" and "kind" not in member.attributes):
                yield "", "", member.offset
            if tag == "classDefinition":
                yield from self.definition(member, inner)
            elif tag in _SECTIONS:
                visibility = ""
                yield indent, _words(member, "kind") + tag, member.offset
                yield from self.clauses(map(self.stream.whole, self.stream.children(member)), inner)
            elif tag == "component":
                group = [self.stream.whole(member)]
                while (following := next(others, None)) and self._continues(following, member):
                    group.append(following)
                yield inner, f"{self.components(group)};", member.offset
            elif tag != "heading":
                yield inner, f"{self._other(self.stream.whole(member))};", member.offset
            is_apart = tag == "classDefinition" and "kind" not in member.attributes
            member = following or next(others, None)

    def _other(self, member: Element) -> str:
        parts = member.parts()
        if member.tag == "annotation":
            return f"annotation{self.arguments(member.children)}"
        if member.tag == "extends":
            return self.described(f"extends {self.expression(parts[0])}{self.modification(member)}", member)
        if member.tag == "external":
            words = (f" {self.expression(e.only())} =" if e.tag == "to" else f" {self.expression(e)}" for e in parts)
            return self.described(f"external{_comment(member, 'language')}{''.join(words)}", member)
        if member.tag != "import":
            raise member.misplaced("a member of a class")
        alias = f"{identifier(member)} = " if "name" in member.attributes else ""
        names = f".{{{', '.join(map(identifier, parts[1:]))}}}" if parts[1:] else ""
        return self.described(f"import {alias}{self.expression(parts[0])}{names}{'.*' * member.flag('all')}", member)

    def short_class(self, element: Element) -> str:
        body = element.children[0]
        if body.tag == "class":
            raise Fault(element, "a class in a modifier must be a short class")
        if body.tag == "enumeration":
            items = [self.described(identifier(each), each, "description") for each in body.children]
            text = "enumeration" + listed([":"] if body.flag("open") else items, "(", ")")
        elif body.tag == "derivative":
            function, *inputs = body.children
            text = f"der({', '.join(map(self.expression, (function.only(), *inputs)))})"
        else:
            text = f"{_words(element, 'causality')}{self.expression(body)}{self._sizes(element, False)}"
        if _words(element, "variability", "flow"):
            raise Fault(element, "a class cannot have a variability or be a flow")
        kind = _words(element, "purity", "kind") or ("type " if body.tag == "enumeration" else "class ")
        head = f"{_flags(element)}{kind}{identifier(element)} = {text}{self.modification(element)}"
        return self.described(head, element) + self.constraining(element)

    # Components and modifiers

    def _sizes(self, element: Element, of_type: bool) -> str:
        own = (each for each in element.children if each.tag == "dimension" and each.flag("ofType") == of_type)
        sizes = ", ".join(self.expression(each.only()) for each in own)
        return sizes and f"[{sizes}]"

    def _shared(self, component: Element) -> tuple[str, str]:
        """What comes before and after the declarations of a component clause."""
        prefixes = _flags(component) + _words(component, "flow", "variability", "causality")
        return f"{prefixes}{self.expression(component.children[0])}{self._sizes(component, True)}", self.constraining(
            component
        )

    def _continues(self, element: Element, first: Element) -> bool:
        if not element.flag("continues") or element.attributes.get("visibility") != first.attributes.get("visibility"):
            return False
        return self._shared(self.stream.whole(element)) == self._shared(first)

    def components(self, group: Sequence[Element]) -> str:
        declarations = []
        for each in group:
            text = f"{identifier(each)}{self._sizes(each, False)}{self.modification(each)}"
            for tag, word in (("bindingExpression", "="), ("conditional", "if")):
                if part := _child(each, tag):
                    text += f" {word} {self.expression(part.only())}"
            declarations.append(self.described(text, each))
        start, end = self._shared(group[0])
        gap = " " if sum(map(len, declarations)) <= _WIDTH else f"{BREAK}  "
        return f"{start} {f',{gap}'.join(declarations)}{end}"

    def constraining(self, element: Element) -> str:
        if (clause := _child(element, "constrainedby")) is None:
            return ""
        text = f"constrainedby {self.expression(clause.children[0])}{self.modification(clause)}"
        return f"{BREAK}{self.described(text, clause)}".replace(BREAK, f"{BREAK}  ")

    def modification(self, element: Element) -> str:
        modifiers = [each for each in element.children if each.tag == "modifier"]
        return self.arguments([item for each in modifiers for item in each.children]) if modifiers else ""

    def described(self, text: str, element: Element, attribute: str = "comment") -> str:
        annotation = _child(element, "annotation")
        for part in (_comment(element, attribute), annotation and f" annotation{self.arguments(annotation.children)}"):
            if part and len(text.rpartition(BREAK)[2]) + len(part) > _WIDTH:
                part = f"{BREAK}{part[1:]}".replace(BREAK, f"{BREAK}  ")
            text += part or ""
        return text

    def arguments(self, elements: Sequence[Element]) -> str:
        return listed(list(map(self._argument, elements)), "(", ")")

    def _argument(self, element: Element) -> str:
        tag = element.tag
        if tag not in ("item", "component", "classDefinition", "break"):
            return self.expression(element)
        self.descend(element)
        if tag == "item":
            text = self._item(element)
        elif tag == "break":
            text = f"break {self._simple(element.only()) if element.children else identifier(element)}"
        else:
            text = self.components([element]) if tag == "component" else self.short_class(element)
        self.depth -= 1
        return text

    def _item(self, item: Element) -> str:
        text = name = identifier(item, None, True)
        for part in item.children:
            is_nested = part.attributes.get("builtin") == name != "array"
            if part.tag == "modifier" or (is_nested and all(e.tag in ("item", *_ELEMENTS) for e in part.children)):
                text += self.arguments(part.children)
            else:
                text += f" = {self.expression(part)}"
        return f"{_flags(item)}{text}{_comment(item)}" if len(item.attributes) > 1 else text

    # Equations, statements and constraints

    def clauses(self, elements: Iterable[Element], indent: str) -> Iterator[Line]:
        for clause in elements:
            tag, parts, inner = clause.tag, clause.parts(), f"{indent}  "
            if tag not in ("if", "when", "for", "while"):
                yield indent, f"{self.described(self._simple(clause), clause)};", clause.offset
                continue
            self.descend(clause)
            if tag == "for":
                yield indent, f"for {self.indices(parts[:-1])} loop", clause.offset
            for part in parts:
                if part.tag == "cond":
                    word, test = tag if part is parts[0] else f"else{tag}", self.expression(part.only())
                    yield indent, f"{word} {test} {'loop' if tag == 'while' else 'then'}", part.offset
                elif part.tag != "index":
                    yield from [(indent, "else", part.offset)] * (part.tag == "else")
                    yield from self.clauses(part.children, inner)
            self.depth -= 1
            yield indent, f"{self.described(f'end {tag}', clause)};", clause.offset

    def _simple(self, clause: Element) -> str:
        tag, parts = clause.tag, clause.parts()
        if tag in _SIGNS:
            return f"{self.expression(parts[0], RANGE)} {_SIGNS[tag]} {self.expression(parts[1])}"
        if tag == "assign":
            return " := ".join(self.expression(each.only()) for each in parts)
        if tag == "connect":
            return f"connect({', '.join(map(self.expression, parts))})"
        return tag if tag in ("break", "return") else self.application(clause, parts)[0]
