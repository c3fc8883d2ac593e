"""Splits if- and when-equations into the smallest clauses that can stand alone."""

from __future__ import annotations

from collections.abc import Iterable

from flatmo.model.algebra import subtract
from flatmo.model.clauses import Action, Algorithm, CallEquation, Clause, Clauses, Equation, If, When
from flatmo.model.counts import equation_count
from flatmo.model.expressions import ZERO
from flatmo.model.operators import if_expression
from flatmo.model.traverse import assigned_names, bodies, output_names, walk_clauses
from flatmo.model.types import is_number


def pieces(clauses: Iterable[Clause]) -> list[Clause]:
    """Split clauses into equivalent ones of one scalar equation each, where possible. Leave out the actions."""
    found: list[Clause] = []
    for clause in clauses:
        if type(clause) is Equation:
            found.append(clause)
        elif isinstance(clause, If | When):
            found += _split(clause)
        elif not isinstance(clause, Action) and equation_count([clause]):
            found.append(clause)
    return found


def _left_names(clause: Clause) -> list[str]:
    names: set[str] = set()
    for each in walk_clauses([clause]):
        if isinstance(each, Equation):
            names.update(assigned_names(each.left))
        elif isinstance(each, CallEquation):
            names.update(output_names(each.outputs))
    return sorted(names)


def _split(clause: If | When) -> list[Clause]:
    branches = [pieces(body) for body in bodies(clause)]
    by_name = [sorted(branch, key=_left_names) for branch in branches]
    if len({tuple(tuple(_left_names(piece)) for piece in branch) for branch in by_name}) == 1 < len(branches):
        branches = by_name
    # Any pairing of the branches' equations is valid. Pairing by left-hand variables gives the fewest algebraic loops.
    if len({tuple(equation_count([piece]) for piece in branch) for branch in branches}) > 1:
        return [clause] if branches[0] else []
    result: list[Clause] = []
    for paired in zip(*branches, strict=True):
        guarded = tuple((test, (piece,)) for (test, _), piece in zip(clause.branches, paired, strict=False))
        at = paired[0].location or clause.location
        result.append(If(guarded, paired[-1:], at) if isinstance(clause, If) else When(guarded, at))
    return result


def as_equation(piece: Clause) -> Equation | None:
    """Return a piece as an equation, or None. An if-equation with one equation per branch uses if-expressions."""
    if not isinstance(piece, If):
        return piece if isinstance(piece, Equation) else None
    found = [as_equation(body[0]) if len(body) == 1 else None for body in bodies(piece)]
    equations = list(filter(None, found))
    if len(equations) < len(found):
        return None
    left, values = equations[0].left, [each.right for each in equations]
    if any(each.left != left for each in equations) or not is_number(left.type):
        if all(is_number(each.left.type) for each in equations):
            left, values = ZERO, [subtract(each.left, each.right) for each in equations]
        elif any(each.left != left for each in equations):
            return None
    branches = [(test, value) for (test, _), value in zip(piece.branches, values, strict=False)]
    return Equation(left, if_expression(branches, values[-1]), piece.location)


def actions(clauses: Iterable[Clause]) -> Clauses:
    """Return the actions that `pieces` leaves out, each inside its enclosing if- and when-equations."""
    found: list[Clause] = []
    for clause in clauses:
        if isinstance(clause, Action) or (isinstance(clause, Algorithm) and not equation_count([clause])):
            found.append(clause)
        elif isinstance(clause, If | When) and any(inside := [actions(body) for body in bodies(clause)]):
            branches = tuple((test, body) for (test, _), body in zip(clause.branches, inside, strict=False))
            found.append(
                If(branches, inside[-1], clause.location) if isinstance(clause, If) else When(branches, clause.location)
            )
    return tuple(found)
