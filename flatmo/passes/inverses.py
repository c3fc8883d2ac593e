"""Takes a scalar Model, and gives one in which equations are solved by `inverse` annotations where possible."""

from __future__ import annotations

from dataclasses import replace

from flatmo.model.clauses import Clause, Equation
from flatmo.model.expressions import Reference
from flatmo.model.flat import Model
from flatmo.model.rewrite import without_unused_definitions
from flatmo.structure.matrix import incidence, maximum_matching
from flatmo.symbolic.solving import solve_by_inverse


def apply_inverses(model: Model) -> Model:
    """Turn `y = f(x)` into `x = g(y)` where the equation alone determines x (section 12.8)."""
    if not any(each.inverses for each in model.functions.values()):
        return model
    matrix = incidence(model)
    matching = maximum_matching(matrix)
    owned = matching.columns_by_row()
    solved: dict[int, Clause] = {}
    for row, *others in matching.ordered_blocks(matrix.uses):
        equation = matrix.equations[row]
        if not others and owned[row] and isinstance(equation, Equation):
            unknown = matrix.unknowns[owned[row][0]]
            if isinstance(unknown, Reference) and (value := solve_by_inverse(equation, unknown, model.functions)):
                solved[id(equation)] = Equation(unknown, value, equation.location)
    equations = tuple(solved.get(id(each), each) for each in model.equations)
    return without_unused_definitions(replace(model, equations=equations)) if solved else model
