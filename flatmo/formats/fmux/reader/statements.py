"""Statements, in a function or in an algorithm of the model."""

from __future__ import annotations

from flatmo.formats.fmux.lowering.statements import WARNING
from flatmo.formats.fmux.reader.elements import (
    Children,
    Element,
    contents,
    flat_name,
    malformed,
    name_parts,
    tag,
    unexpected,
)
from flatmo.formats.fmux.reader.expressions import Scope
from flatmo.formats.fmux.reader.fitting import fitted, unwrapped
from flatmo.formats.fmux.reader.scopes import FunctionScope
from flatmo.formats.fmux.reader.variables import choice
from flatmo.model.builtins import builtin
from flatmo.model.clauses import Action, Assignment, Break, CallAssignment, Clause, Clauses, For, If, Return, While
from flatmo.model.expressions import ONE, TRUE, Expression, literal
from flatmo.model.operators import range_of
from flatmo.model.types import element_of, mismatch, shape_of


class StatementReader:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.loops = 0

    def block(self, element: Element) -> Clauses:
        return self.statements(contents(element))

    def statements(self, elements: list[Element]) -> Clauses:
        statements: list[Clause] = []
        for each in elements:
            with self.scope.stream.reading(each):
                statements += self.block(each) if tag(each) == "Algorithm" else [self.statement(each)]
        return tuple(statements)

    def statement(self, element: Element) -> Clause:
        scope, at = self.scope, self.scope.stream.at(element)
        match tag(element):
            case "Assign":
                parts = Children(element, "Identifier", "Expression")
                target = unwrapped(scope.target(parts.one("Identifier")))
                value = fitted(scope.wrapped(parts.one("Expression")), target.type, f"the value of '{target}'")
                return Assignment(target, value, at)
            case "FunctionCallStatement":
                outputs, call = scope.call_with_outputs(element)
                return CallAssignment(outputs, call, at) if outputs else Action(call, at)
            case "If":
                return self.if_statement(element)
            case "While":
                parts = Children(element, "Condition", "Statements")
                return While(scope.condition(parts.one("Condition")), self.loop_body(parts.one("Statements")), at)
            case "For":
                parts = Children(element, "Index", "Statements")
                if not parts.every("Index"):
                    raise malformed("<For> lacks <Index>")
                return self.for_statement(parts.every("Index"), parts.one("Statements"))[0]
            case "Assertion":
                return self.assertion(element)
            case "Break" if self.loops and not contents(element):
                return Break(at)
            case "Return" if isinstance(scope, FunctionScope) and not contents(element):
                return Return(at)
        raise unexpected(element)

    def if_statement(self, element: Element) -> If:
        parts = Children(element, "Condition", "Statements", "ElseIf", "Else")
        cases = (parts, *(Children(each, "Condition", "Statements") for each in parts.every("ElseIf")))
        branches = [(self.scope.condition(each.one("Condition")), self.block(each.one("Statements"))) for each in cases]
        last = parts.optional("Else")
        otherwise = () if last is None else self.block(last)
        # Several statements after `else` are written as a last branch that is always taken.
        if last is None and branches[1:] and branches[-1][0] == TRUE and branches[-1][1][1:]:
            otherwise = branches.pop()[1]
        return If(tuple(branches), otherwise, self.scope.stream.at(element))

    def loop_body(self, element: Element) -> Clauses:
        self.loops += 1
        body = self.block(element)
        self.loops -= 1
        return body

    def for_statement(self, indices: list[Element], statements: Element) -> Clauses:
        if not indices:
            return self.loop_body(statements)
        scope, outer = self.scope, self.scope.indices
        parts = Children(indices[0], "IterationVariable", "IterationSet")
        name, given = flat_name(parts.one("IterationVariable")), parts.optional("IterationSet")
        values = self.implicit_range(name, statements) if given is None else scope.wrapped(given)
        if len(shape_of(values.type)) != 1:
            raise mismatch(f"a loop runs over a vector, not over {values.type}")
        scope.indices = {**outer, name: element_of(values.type)}
        body = self.for_statement(indices[1:], statements)
        scope.indices = outer
        return (For(name, values, body, scope.stream.at(indices[0])),)

    def implicit_range(self, index: str, statements: Element) -> Expression:
        """The dimension that the index is first a subscript of (section 11.2.2.1)."""
        variables = self.scope.variables if isinstance(self.scope, FunctionScope) else {}
        for identifier in statements.iterfind(".//{*}Identifier"):
            name, subscripts = name_parts(identifier)[0]
            for position, each in enumerate(subscripts, 1):
                is_name = [tag(inner) for inner in each] == ["Identifier"]
                if is_name and name_parts(each[0]) == [(index, [])] and name in variables:
                    return range_of(ONE, None, builtin("size", variables[name].reference, literal(position)))
        raise mismatch(f"the loop over '{index}' has no range, and subscripts no array")

    def assertion(self, element: Element) -> Action:
        parts = Children(element, "Condition", "Message")
        given = parts.optional("Message")
        if given is not None and len(given):  # OpenModelica writes an expression.
            message = self.scope.wrapped(given)
        else:
            message = literal("" if given is None else given.text or "")
        level = [WARNING] * (choice(element, "level", "error", ("error", "warning")) == "warning")
        test = self.scope.condition(parts.one("Condition"))
        return Action(builtin("assert", test, message, *level), self.scope.stream.at(element))
