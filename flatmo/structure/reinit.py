"""The rule that `reinit` needs a state (section 8.3.6)."""

from __future__ import annotations

from flatmo.diagnostics import error
from flatmo.graphs import UNMATCHED
from flatmo.model.clauses import Action
from flatmo.model.expressions import BuiltinCall, Reference
from flatmo.model.flat import Model
from flatmo.model.traverse import walk_clauses
from flatmo.model.types import CONTINUOUS
from flatmo.structure.matrix import Pattern, maximum_matching


def check_reinit(model: Model) -> None:
    """Refuse `reinit` of a variable that cannot be a state.

    A variable that is not differentiated may still take the place of a state that it is computed from.
    """
    states = {each.name for each in model.states}
    suspects = []
    for clause in walk_clauses(model.equations):
        match clause:
            case Action(BuiltinCall("reinit", (Reference(name), _))) if name not in states:
                suspects.append((name, clause.location))
    if not suspects:
        return
    pattern = Pattern(model)
    matrix = pattern.incidence(merged=True)
    owners = maximum_matching(matrix).owners
    columns = {each.name: column for column, each in enumerate(pattern.variables) if each.variability is CONTINUOUS}
    continuous = set(columns.values())
    for name, at in suspects:
        reached = [columns[name]] if name in columns else []
        seen = set(reached)
        for column in reached:
            if owners[column] != UNMATCHED:
                new = continuous.intersection(matrix.solvable[owners[column]]) - seen
                seen |= new
                reached += new
        if states.isdisjoint(pattern.variables[column].name for column in reached):
            message = (
                f"reinit needs a state, but '{name}' is not differentiated and depends on no state (section 8.3.6)"
            )
            raise error("semantic", message, at)
