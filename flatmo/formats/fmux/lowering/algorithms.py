"""Definite-assignment analysis: finds the variables whose value on entry an algorithm uses (section 11.1.2)."""

from __future__ import annotations

from collections.abc import Iterable

from flatmo.diagnostics import Location
from flatmo.model.clauses import Assignment, Break, CallAssignment, Clause, Clauses, For, If, While
from flatmo.model.expressions import BuiltinCall, Expression, Reference
from flatmo.model.traverse import assigned_names, assigned_variables, children, output_names, own_expressions
from flatmo.model.types import shape_of


def live_on_entry(body: Clauses) -> dict[str, Location | None]:
    """The assigned variables that are live on entry.

    A variable that may be read before it is assigned maps to the location of that read. One that may stay unassigned
    maps to None.
    """
    analysis = _Analysis(set(assigned_variables(body)))
    definite = analysis.block(body, set())
    return {name: None for name in assigned_variables(body) if name not in definite} | analysis.exposed_reads


class _Analysis:
    def __init__(self, assigned: set[str]) -> None:
        self.assigned = assigned
        self.exposed_reads: dict[str, Location | None] = {}
        # The variables that are definitely assigned at each `break` of the innermost loop.
        self.exits: list[set[str]] = []

    def block(self, body: Clauses, definite: set[str]) -> set[str]:
        """The variables that are definitely assigned after the statements."""
        definite = set(definite)
        for statement in body:
            self.statement(statement, definite)
        return definite

    def statement(self, statement: Clause, definite: set[str]) -> None:
        match statement:
            case Assignment(target, value):
                self.read([value], definite, statement)
                definite.update(assigned_names(target))
                return
            case CallAssignment(outputs, call):
                self.read([call], definite, statement)
                definite.update(output_names(outputs))
                return
        self.read(own_expressions(statement), definite, statement)
        match statement:
            case If(branches, otherwise):
                blocks = (*(body for _, body in branches), otherwise)
                definite |= set.intersection(*(self.block(body, definite) for body in blocks))
            case For(body=body) | While(body=body):
                outer, self.exits = self.exits, []
                after = self.block(body, definite).intersection(*self.exits)
                self.exits = outer
                if isinstance(statement, For) and shape_of(statement.range.type)[0]:
                    definite |= after
            case Break():
                self.exits.append(set(definite))

    def read(self, expressions: Iterable[Expression], definite: set[str], statement: Clause) -> None:
        for each in expressions:
            if isinstance(each, Reference):
                if each.name in self.assigned and each.name not in definite:
                    self.exposed_reads.setdefault(each.name, statement.location)
            elif not (isinstance(each, BuiltinCall) and each.name == "der"):
                self.read(children(each), definite, statement)
