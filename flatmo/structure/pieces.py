"""If- and when-equations cut into the smallest clauses that can stand alone."""

from __future__ import annotations

from collections.abc import Iterable

from flatmo.model.clauses import Action, CallEquation, Clause, Equation, If, When
from flatmo.model.counts import equation_count
from flatmo.model.traverse import assigned_names, bodies, output_names, walk_clauses


def pieces(clauses: Iterable[Clause]) -> list[Clause]:
    """Clauses with the same solutions, each of one scalar equation where that can be. Actions are left out."""
    found: list[Clause] = []
    for clause in clauses:
        if type(clause) is Equation:
            found.append(clause)
        elif isinstance(clause, If | When):
            found += _cut(clause)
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


def _cut(clause: If | When) -> list[Clause]:
    branches = [pieces(body) for body in bodies(clause)]
    by_name = [sorted(branch, key=_left_names) for branch in branches]
    if len({tuple(tuple(_left_names(piece)) for piece in branch) for branch in by_name}) == 1 < len(branches):
        branches = by_name
    # Any pairing is right. One by the variables on the left makes the fewest loops.
    if len({tuple(equation_count([piece]) for piece in branch) for branch in branches}) > 1:
        return [clause] if branches[0] else []
    result: list[Clause] = []
    for paired in zip(*branches, strict=True):
        guarded = tuple((test, (piece,)) for (test, _), piece in zip(clause.branches, paired, strict=False))
        at = paired[0].location or clause.location
        result.append(If(guarded, paired[-1:], at) if isinstance(clause, If) else When(guarded, at))
    return result
