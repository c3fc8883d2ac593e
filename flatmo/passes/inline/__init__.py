"""Takes a scalar Model, and gives one with the same solutions in which calls are expressions.

Loops are unrolled and branches become if-expressions. An algorithm section without when-statements becomes equations.
The result grows no faster than the work that the functions do, because a value that is used twice gets an auxiliary
variable. What a condition guarded is still guarded, a function's relations raise no events, and its assertions become
the model's. An external function stays a call, as does one whose loops, sizes or recursion depend on a variable.
"""

from __future__ import annotations

from dataclasses import replace

from flatmo.diagnostics import warning
from flatmo.limits import running
from flatmo.model.clauses import Equation
from flatmo.model.expressions import Expression, Literal, Reference
from flatmo.model.flat import Model
from flatmo.model.types import INTEGER, PARAMETER
from flatmo.passes.inline.inliner import Inliner

__all__ = ["inline"]


@running()
def inline(model: Model) -> Model:
    """The model with its calls replaced by expressions, and a warning for each function that is still called.

    A parameter that decides the length of a loop becomes structural.
    """
    inliner = Inliner(model)
    result = inliner.inlined()
    # The length of a loop may be an Integer variable that an equation, or an inlined call, gives a fixed value.
    while inliner.failures.reasons and len(known := _fixed_integers(result)) > len(inliner.freezer.known):
        inliner = Inliner(result)
        inliner.freezer.known = known
        result = inliner.inlined()
    warnings = [
        warning("unsupported", f"a call of {name} is not inlined: {reason}", function.location)
        for name, function in result.functions.items()
        if function.external is None and (reason := inliner.failures.reasons.get(name))
    ]
    return replace(result, warnings=tuple(dict.fromkeys((*result.warnings, *warnings))))


def _fixed_integers(model: Model) -> dict[str, Expression]:
    known: dict[str, Expression] = {}
    for clause in model.equations:
        if isinstance(clause, Equation) and clause.left.type is clause.right.type is INTEGER:
            for variable, value in ((clause.left, clause.right), (clause.right, clause.left)):
                if isinstance(value, Reference):
                    value = value if model[value.name].variability <= PARAMETER else known.get(value.name, variable)
                if isinstance(variable, Reference) and isinstance(value, Literal | Reference) and value is not variable:
                    if model[variable.name].is_unknown:
                        known.setdefault(variable.name, value)
    return known
