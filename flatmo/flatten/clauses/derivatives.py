"""Handles `der` as an assignment target and `der` under a parameter condition. Neither is kept as written."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TypeGuard

from flatmo.flatten.typing import values
from flatmo.flatten.typing.context import Context, Translation
from flatmo.flatten.typing.variability import variability_of
from flatmo.instance.inheritance import contents
from flatmo.model.clauses import Assignment, CallAssignment, Clause, Clauses, Equation, If
from flatmo.model.definitions import Variable
from flatmo.model.expressions import FALSE, BuiltinCall, Expression, IfExpression, Reference
from flatmo.model.names import fresh_names
from flatmo.model.node import FrozenMap
from flatmo.model.traverse import (
    assigned_names,
    bodies,
    children,
    map_children,
    map_clauses,
    own_expressions,
    substitute,
    walk_all,
    walk_clauses,
)
from flatmo.model.types import CONTINUOUS, PARAMETER


def is_derivative(expression: Expression | None) -> TypeGuard[BuiltinCall]:
    return type(expression) is BuiltinCall and expression.name == "der"


def with_assigned_derivatives(body: Clauses, context: Context) -> Clauses:
    """Replace `der(x) := e` by an assignment to an auxiliary variable, which an equation sets equal to `der(x)`."""
    t = context.t
    stand_ins: dict[str, Expression] = {}
    for clause in walk_clauses(body):
        if isinstance(clause, Assignment | CallAssignment):
            for target in filter(is_derivative, (clause.target,) if isinstance(clause, Assignment) else clause.outputs):
                for state in walk_all(target.arguments):
                    if type(state) is Reference and state.name in assigned_names(target.arguments[0]):
                        stand_ins[state.name] = _auxiliary_for(t, state, clause, context.initial)

    def rewrite(expression: Expression) -> Expression:
        expression = map_children(expression, rewrite)
        if is_derivative(expression) and not stand_ins.keys().isdisjoint(assigned_names(expression.arguments[0])):
            return substitute(expression.arguments[0], stand_ins)
        return expression

    return map_clauses(body, rewrite) if stand_ins else body


def _auxiliary_for(t: Translation, state: Reference, clause: Clause, initial: bool) -> Reference:
    if (state.name, initial) not in t.assigned_derivatives:
        taken = [*contents(t.root).members, *(each.name for each, _ in t.assigned_derivatives.values())]
        variable = Variable(
            next(fresh_names(taken)),
            state.type,
            PARAMETER if initial else CONTINUOUS,
            attributes=FrozenMap({"fixed": FALSE} if initial else {}),
            auxiliary=True,
            location=clause.location,
        )
        equation = Equation(BuiltinCall("der", (state,), state.type), variable.reference, clause.location)
        t.assigned_derivatives[state.name, initial] = variable, equation
    return t.assigned_derivatives[state.name, initial][0].reference


def decide_states(t: Translation, equations: Iterable[Clause]) -> None:
    """Make structural the parameters whose conditions decide whether a variable is differentiated at all."""
    finder = _Guards(t)
    certain = finder.in_clauses(equations)
    for conditions, uncertain in finder.choices:
        if not uncertain <= certain:
            for each in walk_all(conditions):
                if type(each) is Reference:
                    values.known(t, each)


def has_guards(t: Translation, equations: Iterable[Clause]) -> bool:
    """Whether `decide_states` might evaluate a parameter of these equations."""
    finder = _Guards(t)
    finder.in_clauses(equations)
    return bool(finder.choices)


class _Guards:
    """Finds the derivatives that occur unconditionally, and the parameter conditions that guard the others."""

    def __init__(self, t: Translation) -> None:
        self.t = t
        self.choices: list[tuple[list[Expression], set[Expression]]] = []

    def in_clauses(self, clauses: Iterable[Clause]) -> set[Expression]:
        found: set[Expression] = set()
        for clause in clauses:
            found.update(*map(self.in_expression, own_expressions(clause)))
            inside = [self.in_clauses(body) for body in bodies(clause)]
            found |= self.in_choice(own_expressions(clause) if isinstance(clause, If) else (), inside)
        return found

    def in_expression(self, expression: Expression) -> set[Expression]:
        return set(self._derivatives(expression))

    def _derivatives(self, expression: Expression) -> Iterator[Expression]:
        pending = [expression]
        while pending:
            current = pending.pop()
            if type(current) is IfExpression:
                tests, branches = zip(*current.branches, strict=True)
                yield from self.in_choice(tests, [self.in_expression(e) for e in (*branches, current.otherwise)])
                pending += tests
            elif is_derivative(current):
                yield current.arguments[0]
            else:
                pending += children(current)

    def in_choice(self, tests: Iterable[Expression], branches: list[set[Expression]]) -> set[Expression]:
        some: set[Expression] = set().union(*branches)
        conditions = [test for test in tests if variability_of(self.t, test) <= PARAMETER] if some else []
        if not conditions:
            return some
        every = set.intersection(*branches)
        self.choices.append((conditions, some - every))
        return every
