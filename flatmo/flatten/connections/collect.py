"""Collects connect-equations and connection graph operators, unrolling loops and evaluating if-conditions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from flatmo.diagnostics import FlatmoError, located
from flatmo.flatten.clauses import equations
from flatmo.flatten.typing import iterators
from flatmo.flatten.typing.builtin_calls import is_connection
from flatmo.flatten.typing.context import Context
from flatmo.instance.restrictions import deselects
from flatmo.limits import current, exceeded
from flatmo.model.expressions import TRUE
from flatmo.model.types import mismatch, shape_of
from flatmo.syntax import tree

ConnectionClause = tuple[tree.Connect | tree.Call, Context]


def holds_connections(clauses: Sequence[tree.Clause]) -> bool:
    for clause in clauses:
        if type(clause) is tree.Equation:
            continue
        if isinstance(clause, tree.For) and holds_connections(clause.body):
            return True
        if isinstance(clause, tree.If) and any(
            map(holds_connections, (*(b for _, b in clause.branches), clause.otherwise))
        ):
            return True
        if isinstance(clause, tree.When) and any(holds_connections(body) for _, body in clause.branches):
            return True
        if is_connection(clause):
            return True
    return False


def refuse_connections(clauses: Sequence[tree.Clause], context: Context, where: str) -> None:
    for clause in clauses:
        if holds_connections((clause,)):
            raise context.fault(f"connections cannot be made in {where}", clause.offset)


def connections_in(clauses: Sequence[tree.Clause], context: Context) -> Iterator[ConnectionClause]:
    for clause in clauses:
        if type(clause) is tree.Equation or not holds_connections((clause,)):
            continue
        try:
            if isinstance(clause, tree.For):
                yield from _in_loop(clause, 0, context)
            elif isinstance(clause, tree.When):
                refuse_connections((clause,), context, "a when-equation")
            elif isinstance(clause, tree.If):
                for test, body in equations.branches(clause, context):
                    if test != TRUE:
                        raise mismatch(
                            "the conditions around a connection must be parameter expressions (section 8.3.4)"
                        )
                    yield from connections_in(body, context)
            elif isinstance(clause, tree.Call) or (
                isinstance(clause, tree.Connect) and not _deselected(clause, context)
            ):
                yield clause, context
        except FlatmoError as problem:
            raise located(problem, context.at(clause.offset)) from None


def _in_loop(clause: tree.For, position: int, context: Context, iterations: int = 1) -> Iterator[ConnectionClause]:
    if position == len(clause.indices):
        yield from connections_in(clause.body, context)
        return
    index = clause.indices[position]
    vector = equations.loop_range(index, clause, context)
    iterations *= shape_of(vector.type)[0] or 1
    if iterations > current().steps:
        raise exceeded("steps", "the number of turns of these loops")
    for inner in iterators.each_index(index.name, vector, context):
        yield from _in_loop(clause, position + 1, inner, iterations)


def _deselected(clause: tree.Connect, context: Context) -> bool:
    return any(deselects(modifier, clause) for modifier in context.scope.deselected)
