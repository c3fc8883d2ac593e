"""The classes that a document defines: types, records and functions. Each is read when it is first needed."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

from flatmo.diagnostics import FlatmoError, Location
from flatmo.formats.mxml.reader import functions
from flatmo.formats.mxml.reader.calls import Signature
from flatmo.formats.mxml.reader.declarations import Declaration, not_flat
from flatmo.formats.mxml.reader.elements import Element, Fault, Undeclared
from flatmo.formats.mxml.reader.expressions import NAMES
from flatmo.formats.xmlinput import Document
from flatmo.limits import current, exceeded
from flatmo.model.builtins import BUILTINS
from flatmo.model.definitions import Function, Record, Variable
from flatmo.model.expressions import Literal
from flatmo.model.types import (
    NOTHING,
    PREDEFINED_ENUMERATIONS,
    EnumerationType,
    ExternalObjectType,
    Primitive,
    RecordType,
    Type,
    element_of,
)

_PREDEFINED: dict[str, Type] = {str(each): each for each in Primitive if each is not NOTHING}
_PREDEFINED |= PREDEFINED_ENUMERATIONS
_KINDS = {"record": "record", "operator record": "record", "function": "function", "operator function": "function"}


def class_name(path: Element) -> str:
    """The name that a `<global>`, or a `<reference>` of one with its members, spells."""
    if path.tag in NAMES:
        return path.name
    if path.tag != "reference" or not path.children or path.children[0].tag not in NAMES:
        raise path.misplaced("the name of a class")
    for step in path.children[1:]:
        if step.tag != "member":
            raise step.misplaced("<member>")
    return ".".join(each.name for each in path.children)


def is_external_object(body: Element) -> bool:
    bases = [each.children[0] for each in body.children if each.tag == "extends" and each.children]
    return any(each.attributes.get("name") == "ExternalObject" for each in bases)


class Definitions(Mapping[str, Function]):
    """As a mapping, it gives the evaluator the functions."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._declared: dict[str, Declaration] = {}
        self._kinds: dict[str, str] = {}
        self._types = dict(_PREDEFINED)
        self._literals: dict[str, dict[str, Literal]] = {}
        self._frames: dict[str, functions.Frame] = {}
        self._functions: dict[str, Function] = {}
        # The number of fields in each record, at any depth.
        self._weights: dict[str, int] = {}
        self._busy: set[tuple[str, str]] = set()

    def at(self, element: Element) -> Location:
        return self._document.at(element.line)

    def names(self) -> Collection[str]:
        return {*self._declared, *_PREDEFINED}

    def declare(self, element: Element) -> None:
        name, declaration = element.name, Declaration(element)
        if name in self._declared or name in _PREDEFINED:
            raise Fault(element, f"the class {name} is defined twice")
        body, kind = declaration.type, "alias"
        if body.tag in ("class", "enumeration"):
            if declaration.dimensions or declaration.modifiers:
                raise Fault(element, "a class that is written out cannot have a size or a modifier", "unsupported")
            kind = self._kind(name, declaration)
        if kind in _KINDS and name in BUILTINS:
            raise Fault(element, f"the {kind} {name} has the name of a builtin", "unsupported")
        self._declared[name], self._kinds[name] = declaration, kind

    def _kind(self, name: str, declaration: Declaration) -> str:
        body = declaration.type
        if body.tag == "enumeration":
            self._types[name] = _enumeration(name, body)
        elif is_external_object(body):
            body.exactly("extends")[0].only()
            self._types[name] = ExternalObjectType(name)
        elif body.required("kind") in _KINDS:
            return _KINDS[body.required("kind")]
        else:
            raise not_flat(body, f"the {body.required('kind')} {name} among its definitions")
        return "type"

    @contextmanager
    def _reading(self, part: str, name: str) -> Iterator[None]:
        element = self._declared[name].element
        if (part, name) in self._busy:
            raise Fault(element, f"the definition of {name} depends on itself")
        self._busy.add((part, name))
        try:
            if len(self._busy) > current().nesting:
                raise exceeded("nesting", "the nesting of the definitions")
            yield
        except FlatmoError as problem:
            raise element.placed(problem) from None
        finally:
            self._busy.discard((part, name))

    # Types

    def literals(self, name: str) -> Mapping[str, Literal] | None:
        """None if there is no such enumeration."""
        if name not in self._literals and isinstance(type := self._types.get(name), EnumerationType):
            self._literals[name] = {item: Literal(position, type) for position, item in enumerate(type.literals, 1)}
        return self._literals.get(name)

    def element_type(self, declaration: Declaration) -> Type:
        """The type without its dimensions. What short class definitions add goes into `declaration`."""
        for _ in range(current().nesting):
            if declaration.type.tag in ("class", "enumeration"):
                raise Fault(declaration.type, "a type must be defined under a name of its own", "unsupported")
            name = class_name(declaration.type)
            if name in self._types:
                return self._types[name]
            if name not in self._kinds:
                raise Undeclared(declaration.type, name, self.names)
            if self._kinds[name] == "function":
                raise Fault(declaration.type, f"a variable cannot be of the function type {name}", "unsupported")
            if self._kinds[name] == "record":
                return self._record_type(name)
            declaration.inherit(self._declared[name])
        raise declaration.element.placed(exceeded("nesting", "the chain of short class definitions"))

    def _record_type(self, name: str) -> Type:
        if name not in self._types:
            fields = self._frame(name).variables
            held = (element_of(each.type) for each in fields)
            weight = sum(self._weights[each.name] if isinstance(each, RecordType) else 1 for each in held)
            if weight > current().scalars:
                raise self._declared[name].element.placed(exceeded("scalars", f"the number of fields in {name}"))
            self._weights[name] = weight or 1
            self._types[name] = RecordType(name, tuple((each.name, each.type) for each in fields))
        return self._types[name]

    # Records and functions

    def _frame(self, name: str) -> functions.Frame:
        if name not in self._frames:
            with self._reading("types", name):
                self._frames[name] = functions.Frame(self._declared[name], self._kinds[name], self)
        return self._frames[name]

    def variables(self, name: str) -> tuple[Variable, ...]:
        """With their sizes and bindings, unless a call in just these asks."""
        frame = self._frame(name)
        if not frame.is_complete and ("variables", name) not in self._busy:
            with self._reading("variables", name):
                frame.complete()
        return frame.variables

    def signature(self, callee: Element) -> Signature:
        name = class_name(callee)
        if name not in self._kinds:
            raise Undeclared(callee, name, self.names)
        if self._kinds[name] not in _KINDS:
            raise Fault(callee, f"{name} is not a function or record, so it cannot be called")
        if self._kinds[name] == "record":
            self._record_type(name)
        self.variables(name)
        return self._frames[name].signature

    def __getitem__(self, name: str) -> Function:
        if name not in self._functions:
            if self._kinds.get(name) != "function" or not self._busy.isdisjoint({("body", name), ("variables", name)}):
                raise KeyError(name)
            self.variables(name)
            with self._reading("body", name):
                self._functions[name] = self._frames[name].function()
        return self._functions[name]

    def __iter__(self) -> Iterator[str]:
        return (name for name, kind in self._kinds.items() if kind == "function")

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def records(self) -> dict[str, Record]:
        """Checks the short class definitions as well, since one may be unused."""
        records = {}
        for name, declaration in self._declared.items():
            if self._kinds[name] == "alias":
                self.element_type(Declaration(declaration.element))
            elif self._kinds[name] == "record":
                self._record_type(name)
                fields = tuple(replace(each, binding=None) for each in self.variables(name))
                records[name] = Record(name, fields, declaration.description)
        return records


def _enumeration(name: str, body: Element) -> EnumerationType:
    described: dict[str, str] = {}
    for item in body.children:
        if item.tag != "item" or item.children:
            raise item.misplaced("an empty <item>")
        if item.name in described:
            raise Fault(item, f"{name} has the literal '{item.name}' twice")
        described[item.name] = item.attributes.get("description", "")
    if not described:
        raise Fault(body, f"the enumeration {name} has no literals")
    return EnumerationType(name, tuple(described), tuple(described.values()))
