"""Maps the elements of equations, statements and constraints to syntax nodes."""

from __future__ import annotations

from collections.abc import Iterable

from flatmo.diagnostics import indefinite
from flatmo.formats.mxml.reader.elements import Element, Fault
from flatmo.formats.mxml.reader.expressions import APPLICATIONS, ExpressionReader, branches, callee
from flatmo.syntax import tree

_RELATIONS = {"equal": "=", "lessThan": "<=", "greaterThan": ">="}
_SHARED = ("if", "when", "for", *APPLICATIONS)
_MEMBERS = {
    "equation": ("equal", "connect", *_SHARED),
    "statement": ("assign", "while", "break", "return", *_SHARED),
    "constraint": (*_RELATIONS, "for"),
}


class ClauseReader(ExpressionReader):
    has_connections = False

    def clauses(self, elements: Iterable[Element], kind: str) -> list[tree.Clause]:
        """`kind` is `equation`, `statement` or `constraint`."""
        result = []
        depth = self.depth
        for element in elements:
            if element.tag not in _MEMBERS[kind]:
                raise element.misplaced(indefinite(kind))
            result.append(self._clause(element, kind))
            self.depth = depth
        return result

    def _clause(self, element: Element, kind: str) -> tree.Clause:
        tag, parts, offset = element.tag, element.parts(), element.offset
        if tag in _RELATIONS or tag == "connect":
            if len(parts) != 2:
                raise Fault(element, f"<{tag}> must hold two expressions, not {len(parts)}")
            if tag != "connect":
                return self._equation(parts[0], _RELATIONS[tag], parts[1], offset)
            self.has_connections = True
            return tree.Connect(self.name(parts[0], "a connector"), self.name(parts[1], "a connector"), offset)
        if tag == "assign":
            target, value = element.exactly("to", "from")
            return self._equation(target.only(), ":=", value.only(), offset)
        if tag in ("break", "return"):
            element.exactly()
            return tree.Keyword(tag, offset)
        self.descend(element)
        if tag not in APPLICATIONS:
            return self._control(element, parts, kind)
        call = self.application(element, *callee(element, parts))
        if not isinstance(call, tree.Call):
            raise element.misplaced(indefinite(kind))
        return call

    def _equation(self, left: Element, operator: str, right: Element, offset: int) -> tree.Clause:
        if left.tag != "tuple":
            return tree.Equation(self.expression(left), operator, self.expression(right), offset)
        places = [None if each.tag == "nothing" else self.expression(each) for each in left.children]
        value = self.expression(right)
        if any(each is not None for each in places):
            return tree.Equation(tree.Parenthesized(places, left.offset), operator, value, offset)
        if not isinstance(value, tree.Call):
            raise right.misplaced("a call")
        return value

    def _control(self, element: Element, parts: list[Element], kind: str) -> tree.Clause:
        if element.tag == "while":
            test, body = element.exactly("cond", "then")
            return tree.While(self.expression(test.only()), self.clauses(body.children, kind), element.offset)
        if element.tag == "for":
            if len(parts) < 2 or parts[-1].tag != "loop" or any(each.tag != "index" for each in parts[:-1]):
                raise Fault(element, "<for> must hold each <index>, and then a <loop>")
            indices = [tree.ForIndex(each.name, self.expression(each.only()), each.offset) for each in parts[:-1]]
            return tree.For(self.loops(element, indices), self.clauses(parts[-1].children, kind), element.offset)
        pairs, otherwise = branches(element, parts)
        chosen = [(self.expression(test), self.clauses(body.children, kind)) for test, body in pairs]
        if element.tag == "if":
            return tree.If(chosen, self.clauses(otherwise.children if otherwise else (), kind), element.offset)
        if otherwise is not None:
            raise otherwise.misplaced("<cond>")
        return tree.When(chosen, element.offset)
