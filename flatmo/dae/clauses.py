"""Lowers equations and algorithms. A when-clause becomes an if-clause on the edge of its condition (section 8.3.5)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from copy import copy
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

from flatmo.dae.events import Events, ExpressionLowering
from flatmo.dae.form import Kind
from flatmo.dae.symbols import Symbols
from flatmo.diagnostics import FlatmoError, error, located
from flatmo.evaluation.evaluator import Evaluator, NotKnown
from flatmo.model import algebra
from flatmo.model.builtins import BUILTINS
from flatmo.model.clauses import Action, Algorithm, Assignment, Break, Clause, Clauses, Equation, For, If, When, While
from flatmo.model.expressions import FALSE, TRUE, Array, Binary, BuiltinCall, Expression, LoopIndex, Reference
from flatmo.model.operators import RELATIONS
from flatmo.model.traverse import (
    assigned_variables,
    children,
    clause_expressions,
    defined_names,
    map_children,
    map_clause,
    map_clauses,
    own_expressions,
    referenced_names,
    walk_clauses,
)
from flatmo.model.types import BOOLEAN, REAL, element_of
from flatmo.model.values import to_expression
from flatmo.structure.pieces import actions, as_equation, pieces


class Row(NamedTuple):
    """An equation, a call equation, an if-equation of those, or an algorithm."""

    clause: Clause
    # Whether it can only be solved for the variables on its left side, as in a when-clause.
    explicit: bool = False


class Lowering(ExpressionLowering):
    def __init__(self, events: Events, initial: bool = False, blend: bool = False) -> None:
        super().__init__(events, initial, blend)
        self._statement = 0
        self.is_initial_section = False
        self._defined: set[str] = set()
        self.rows: list[Row] = []

    def add(self, clauses: Clauses) -> Clauses:
        """Add the rows of the clauses, and return their actions."""
        # An algorithm that only has actions still gives the conditions of its when-statements.
        silent = [e for e in actions(clauses) if isinstance(e, Algorithm) and When in map(type, walk_clauses(e.body))]
        for piece in (*pieces(clauses), *silent):
            is_active = isinstance(piece, When) and (not self.initial or initial_body(piece) is not None)
            for each in pieces(self.clauses((piece,))):
                parts = (
                    _without_defaults(each, self.symbols) if self.initial and isinstance(each, Algorithm) else (each,)
                )
                self.rows += (Row(as_equation(part) or part, is_active) for part in parts)
        return self.clauses(each for each in actions(clauses) if all(each is not other for other in silent))

    def clauses(self, clauses: Iterable[Clause]) -> Clauses:
        result: list[Clause] = []
        for clause in clauses:
            self.events.location = clause.location or self.events.location
            try:
                if self.before is None:
                    result += self._clause(clause)
                    continue
                outer, self.before = self.before, []
                with self.scope():
                    lowered = self._clause(clause)
                result += *self.before, *lowered
                self.before = outer
            except FlatmoError as fault:
                raise located(fault, clause.location) from None
        return tuple(result)

    def _clause(self, clause: Clause) -> Clauses:
        match clause:
            case If(branches, otherwise):
                taken, last = self.alternatives(branches, otherwise, self._body)
                return (If(taken, last, clause.location),) if taken else last
            case When():
                return self._when(clause)
            case Algorithm():
                return (self._algorithm(clause),)
            case For():
                return self._for(clause)
            case While(condition, body):
                with self.scope(events=False):
                    return (While(self.expression(condition), self.clauses(body), clause.location),)
            case Action():
                # An assertion is checked at each step, and so needs no event.
                with self.scope(events=False):
                    return (replace(clause, call=map_children(clause.call, self.expression)),)  # type: ignore[arg-type]
        return (map_clause(clause, self.expression),)

    def _body(self, body: Clauses) -> Clauses:
        """Inside an algorithm, the copies for a zero crossing stand in the branch, and so need no guard."""
        if self.before is not None:
            self.guard = TRUE
        return self.clauses(body)

    def _when(self, clause: When) -> Clauses:
        self._statement = id(clause)
        edges = [reduce(algebra.either, [FALSE, *map(self._edge, _elements(test))]) for test, _ in clause.branches]
        with self.scope(events=False):
            if self.initial and (body := initial_body(clause)) is not None:
                return self.clauses(body)
            names = [name for each in walk_clauses(clause.branches[0][1]) for name in defined_names(each)]
            kept = tuple(
                Equation(self.symbols[name].reference, self.symbols.earlier(name), clause.location)
                for name in dict.fromkeys(names)
            )
            live = [(edge, body) for edge, (_, body) in zip(edges, clause.branches, strict=True) if edge != FALSE]
            branches = () if self.initial else tuple((edge, self.clauses(body)) for edge, body in live)
        return (If(branches, kept, clause.location),) if branches else kept

    def _edge(self, condition: Expression) -> Expression:
        # Each when-statement has its own, since an algorithm may change a variable between two of them.
        key = id(condition), self.before is not None and self._statement
        if key not in self.events.conditions:
            self.events.conditions[key] = self.symbols.numbered("when", BOOLEAN, Kind.DISCRETE)
        variable = self.events.conditions[key]
        if self.before is not None:
            value = self.expression(condition)
            self.before.append(Assignment(variable, value))
        elif variable.name not in self._defined:
            self._defined.add(variable.name)
            self.rows.append(Row(Equation(variable, self.expression(condition)), True))
        return FALSE if self.initial else algebra.both(variable, algebra.invert(self.symbols.earlier(variable.name)))

    def _algorithm(self, algorithm: Algorithm) -> Algorithm:
        """A variable begins with its `pre` value if it is discrete, and else with its start value (section 11.1.2)."""
        self.before, self.prologue = [], []
        body = self.clauses(algorithm.body)
        self.before = None
        first = [
            Assignment(self.symbols[name].reference, self.first_value(name), algorithm.location)
            for name in assigned_variables(algorithm.body)
        ]
        return Algorithm((*first, *self.prologue, *body), algorithm.location)

    def first_value(self, name: str) -> Expression:
        is_discrete = self.symbols[name].kind is Kind.DISCRETE and not self.is_initial_section
        return self.symbols.earlier(name) if is_discrete else self.expression(self.symbols.start(name))

    def _for(self, loop: For) -> Clauses:
        """A loop that raises events is unrolled, so that each turn has its own zero crossings."""
        vector = self.expression(loop.range)
        if not (self.raises_events and any(map(self._may_raise_events, walk_clauses(loop.body)))):
            return (For(loop.index, vector, self.clauses(loop.body), loop.location),)
        try:
            if any(isinstance(each, Break) for each in walk_clauses(loop.body)):
                raise NotKnown
            values = Evaluator(self.symbols.model.functions).evaluate(vector)
        except NotKnown:
            raise error(
                "unsupported", "a loop that raises events must have a fixed length; use noEvent in it"
            ) from None
        turns = self.events.unrolled.setdefault(
            id(loop), [_turn(loop, to_expression(each, element_of(vector.type))) for each in values]
        )
        return tuple(statement for turn in turns for statement in self.clauses(turn))

    def _may_raise_events(self, statement: Clause) -> bool:
        return isinstance(statement, When) or any(map(self._raises_in, own_expressions(statement)))

    def _raises_in(self, expression: Expression) -> bool:
        if isinstance(expression, BuiltinCall) and expression.name in ("noEvent", "smooth"):
            return False
        is_relation = isinstance(expression, Binary) and expression.operator in RELATIONS
        jumps = is_relation or (isinstance(expression, BuiltinCall) and BUILTINS[expression.name].events)
        parts = children(expression)
        if jumps and any(each.type is REAL and self.events.is_continuous(each) for each in parts):
            return True
        return any(map(self._raises_in, parts))


def _without_defaults(algorithm: Algorithm, symbols: Symbols) -> Clauses:
    """Make an equation of each `x := pre(x)` that is all that is left of x, so that it can be solved for `pre(x)`."""
    uses = Counter(name for each in clause_expressions(algorithm.body) for name in referenced_names(each))
    equations: list[Clause] = []
    rest = []
    for each in algorithm.body:
        match each:
            case Assignment(Reference(name) as target, Reference(other) as value) if (
                symbols[other].of == name and uses[name] == uses[other] == 1
            ):
                equations.append(Equation(target, value, each.location))
            case _:
                rest.append(each)
    return (*equations, Algorithm(tuple(rest), algorithm.location)) if assigned_variables(tuple(rest)) else (algorithm,)


def _turn(loop: For, index: Expression) -> Clauses:
    def rewrite(expression: Expression) -> Expression:
        if isinstance(expression, LoopIndex) and expression.name == loop.index:
            return index
        # Each turn gets nodes of its own, because a zero crossing in an algorithm is known by its identity.
        return copy(map_children(expression, rewrite))

    return map_clauses(loop.body, rewrite)


def _elements(condition: Expression) -> tuple[Expression, ...]:
    return condition.elements if isinstance(condition, Array) else (condition,)


def initial_body(clause: When) -> Clauses | None:
    """The body that is active during initialization: the first with `initial()` as a condition (section 8.6)."""
    for test, body in clause.branches:
        if any(isinstance(each, BuiltinCall) and each.name == "initial" for each in _elements(test)):
            return body
    return None
