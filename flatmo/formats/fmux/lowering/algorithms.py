"""Which variables of an algorithm section depend on the value that they have when it begins (section 11.1.2)."""

from __future__ import annotations

from collections.abc import Iterable

from flatmo.diagnostics import Location
from flatmo.model.clauses import Assignment, Break, CallAssignment, Clause, Clauses, For, If, While
from flatmo.model.expressions import BuiltinCall, Expression, Reference
from flatmo.model.traverse import assigned_names, assigned_variables, children, output_names, own_expressions
from flatmo.model.types import shape_of


def carried_over(body: Clauses) -> dict[str, Location | None]:
    """The assigned variables that may be read before they are assigned, with the place; and, without a place, those
    that may not be assigned at all."""
    analysis = _Analysis(set(assigned_variables(body)))
    certain = analysis.block(body, set())
    return {name: None for name in assigned_variables(body) if name not in certain} | analysis.early


class _Analysis:
    def __init__(self, assigned: set[str]) -> None:
        self.assigned = assigned
        self.early: dict[str, Location | None] = {}
        # What is certain at each `break` of the innermost loop.
        self.exits: list[set[str]] = []

    def block(self, body: Clauses, certain: set[str]) -> set[str]:
        """The variables that are sure to be assigned after the statements."""
        certain = set(certain)
        for statement in body:
            self.statement(statement, certain)
        return certain

    def statement(self, statement: Clause, certain: set[str]) -> None:
        match statement:
            case Assignment(target, value):
                self.read([value], certain, statement)
                certain.update(assigned_names(target))
                return
            case CallAssignment(outputs, call):
                self.read([call], certain, statement)
                certain.update(output_names(outputs))
                return
        self.read(own_expressions(statement), certain, statement)
        match statement:
            case If(branches, otherwise):
                blocks = (*(body for _, body in branches), otherwise)
                certain |= set.intersection(*(self.block(body, certain) for body in blocks))
            case For(body=body) | While(body=body):
                outer, self.exits = self.exits, []
                after = self.block(body, certain).intersection(*self.exits)
                self.exits = outer
                if isinstance(statement, For) and shape_of(statement.range.type)[0]:
                    certain |= after
            case Break():
                self.exits.append(set(certain))

    def read(self, expressions: Iterable[Expression], certain: set[str], statement: Clause) -> None:
        for each in expressions:
            if isinstance(each, Reference):
                if each.name in self.assigned and each.name not in certain:
                    self.early.setdefault(each.name, statement.location)
            elif not (isinstance(each, BuiltinCall) and each.name == "der"):
                self.read(children(each), certain, statement)
