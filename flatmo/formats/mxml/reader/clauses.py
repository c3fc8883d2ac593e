"""Equations, statements and constraints."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Literal

from flatmo.diagnostics import FlatmoError, Location, counted
from flatmo.formats.mxml.reader import expressions
from flatmo.formats.mxml.reader.calls import fitted
from flatmo.formats.mxml.reader.declarations import not_flat
from flatmo.formats.mxml.reader.elements import Element, Fault
from flatmo.formats.mxml.reader.expressions import expression
from flatmo.formats.mxml.reader.scope import Scope
from flatmo.model import clauses as c
from flatmo.model import operators
from flatmo.model.counts import equation_count
from flatmo.model.expressions import BuiltinCall, Call, Expression
from flatmo.model.traverse import assigned_names
from flatmo.model.types import (
    BOOLEAN,
    CLOCK,
    NOTHING,
    REAL,
    accepts,
    common_type,
    element_of,
    has_known_size,
    is_number,
    mismatch,
    scalar_count,
    shape_of,
)

_RELATIONS = {"equal": "=", "lessThan": "<=", "greaterThan": ">="}
_SHARED = ("if", "when", "for", *expressions.APPLICATIONS)
_MEMBERS = {
    "equation": ("equal", *_SHARED),
    "statement": ("assign", "while", "break", "return", *_SHARED),
    "constraint": (*_RELATIONS, "for"),
}


@dataclass(frozen=True)
class Section:
    """Reads the clauses of one section, or of one body in it."""

    kind: Literal["equation", "statement", "constraint"]
    scope: Scope
    # The variables that no statement here may assign.
    read_only: Collection[str] = ()
    in_loop: bool = False
    in_when: bool = False

    def clauses(self, parent: Element) -> c.Clauses:
        return tuple([self.clause(each) for each in parent.children])

    def clause(self, element: Element) -> c.Clause:
        tag, scope = element.tag, self.scope
        if tag not in _MEMBERS[self.kind]:
            if tag == "connect":
                raise not_flat(element, "a connection")
            raise element.misplaced(f"{'an' if self.kind == 'equation' else 'a'} {self.kind}")
        at, depth = scope.definitions.at(element), scope.depth
        try:
            if tag in _RELATIONS:
                return self._relation(element, at)
            if tag in ("if", "when", "while"):
                expressions.descend(scope)
            return self._other(element, at)
        except FlatmoError as problem:
            raise element.placed(problem) from None
        finally:
            scope.depth = depth

    def _relation(self, element: Element, at: Location) -> c.Clause:
        sides = element.parts()
        if len(sides) != 2:
            raise Fault(element, f"<{element.tag}> must hold two expressions, not {len(sides)}", "syntax")
        if sides[0].tag == "tuple" and self.kind == "equation":
            return c.CallEquation(*self._outputs(*sides), at)
        left, right = expression(sides[0], self.scope), expression(sides[1], self.scope)
        if left.type is not REAL or right.type is not REAL:
            left, right = fitted(left, right.type), fitted(right, left.type)
            common = common_type(left.type, right.type)
            if common is None:
                differ = "size" if common_type(element_of(left.type), element_of(right.type)) else "type"
                raise mismatch(f"the two sides of this {self.kind} differ in {differ}: {left.type} and {right.type}")
            if element.tag != "equal" and not is_number(element_of(common)):
                raise mismatch(f"<{element.tag}> compares numbers, not {common}")
        if self.kind == "constraint":
            return c.Constraint(_RELATIONS[element.tag], left, right, at)
        if self.in_when and not _is_target(left):
            raise mismatch("in a when-equation, the left side must be a variable (section 8.3.5.2)")
        return c.Equation(left, right, at)

    def _other(self, element: Element, at: Location) -> c.Clause:
        match element.tag:
            case "assign":
                return self._assignment(*(each.only() for each in element.exactly("to", "from")), at=at)
            case "if":
                return self._if(element, at)
            case "when":
                return self._when(element, at)
            case "for":
                return self._for(element, element.parts(), at)
            case "while":
                test, body = element.exactly("cond", "then")
                inner = replace(self, in_loop=True)
                return c.While(expressions.condition(test.only(), self.scope), inner.clauses(body), at)
            case "break" | "return":
                element.exactly()
                if not (self.in_loop if element.tag == "break" else self.scope.in_function):
                    raise mismatch(
                        f"<{element.tag}> can only be in a {'loop' if element.tag == 'break' else 'function'}"
                    )
                return c.Break(at) if element.tag == "break" else c.Return(at)
        call = expressions.application(element, self.scope, element.parts())
        if not (isinstance(call, Call) or (isinstance(call, BuiltinCall) and call.type is NOTHING)):
            raise mismatch(f"'{str(call)[:60]}' only gives a value, so it cannot stand alone")
        return c.Action(call, at)

    def _target(self, element: Element) -> Expression:
        target = expression(element, self.scope)
        if not _is_target(target):
            raise Fault(element, f"only a variable can be given a value, and '{str(target)[:60]}' is none")
        for name in assigned_names(target):
            if name in self.read_only:
                raise Fault(
                    element, f"the {'input' if self.scope.in_function else 'parameter'} '{name}' cannot be assigned"
                )
        return target

    def _assignment(self, left: Element, right: Element, *, at: Location) -> c.Clause:
        if left.tag == "tuple":
            if len(left.children) != 1 or isinstance(expression(right, self.scope), Call):
                return c.CallAssignment(*self._outputs(left, right), at)
            left = left.children[0]
        target = self._target(left)
        value = expression(right, self.scope)
        value = value if self.scope.in_function else fitted(value, target.type)
        if not accepts(target.type, value.type):
            raise mismatch(f"a value of the type {value.type} cannot be assigned to {target.type}")
        return c.Assignment(target, value, at)

    def _outputs(self, places: Element, right: Element) -> tuple[c.Outputs, Call | BuiltinCall]:
        outputs = [None if each.tag == "nothing" else self._target(each) for each in places.children]
        call, types = expressions.call_with_outputs(right, self.scope)
        if not isinstance(call, Call | BuiltinCall):
            raise right.misplaced("a call of a function")
        if len(types) < len(outputs) or not any(outputs):
            raise mismatch(f"the call has {counted(len(types), 'output')}, but {len(outputs)} are asked for")
        for number, (output, type) in enumerate(zip(outputs, types, strict=False), 1):
            if output is not None and not accepts(output.type, type):
                raise mismatch(f"output {number} of the call is {type}, which does not fit {output.type}")
        if outputs[0] is not None and not self.scope.in_function:
            call = fitted(call, outputs[0].type)
            assert isinstance(call, Call | BuiltinCall)
        return tuple(outputs), call

    def _if(self, element: Element, at: Location) -> c.Clause:
        pairs, last = expressions.branches(element, element.parts())
        branches = tuple((expressions.condition(test, self.scope), self.clauses(body)) for test, body in pairs)
        otherwise = self.clauses(last) if last else ()
        if self.kind == "equation" and any(equation_count(body) != equation_count(otherwise) for _, body in branches):
            # Only parameters can choose among these branches (section 8.3.4), and by this they become structural.
            for test, _ in branches:
                self.scope.known(test)
        return c.If(branches, otherwise, at)

    def _when(self, element: Element, at: Location) -> c.Clause:
        if self.in_when or self.scope.in_function:
            raise mismatch(f"a when-clause cannot be used in {'another' if self.in_when else 'a function'}")
        pairs, last = expressions.branches(element, element.parts())
        if last is not None:
            raise last.misplaced("<cond>")
        branches = []
        for syntax, body in pairs:
            test = expression(syntax, self.scope)
            if test.type is not CLOCK and (element_of(test.type) is not BOOLEAN or len(shape_of(test.type)) > 1):
                raise Fault(syntax, f"an event is a Boolean, a vector of Booleans or a Clock, not {test.type}")
            branches.append((test, replace(self, in_loop=False, in_when=test.type is not CLOCK).clauses(body)))
        return c.When(tuple(branches), at)

    def _for(self, element: Element, parts: list[Element], at: Location) -> c.Clause:
        if len(parts) < 2 or parts[0].tag != "index" or parts[-1].tag != "loop":
            raise Fault(element, "<for> must hold each <index>, and then a <loop>", "syntax")
        index, *rest = parts
        with expressions.iterating(index.name, index.only(), self.scope) as vector:
            body = (self._for(element, rest, at),) if rest[1:] else replace(self, in_loop=True).clauses(rest[0])
        if self.kind != "statement" and all(isinstance(each, c.For) and not each.body for each in body):
            # Without equations in it, no limit would stop the unrolling of a long loop.
            vector, body = operators.array([], element_of(vector.type)), ()
        return c.For(index.name, vector, body, at)


def _is_target(target: Expression) -> bool:
    return bool(assigned_names(target)) or (has_known_size(target.type) and not scalar_count(target.type))
