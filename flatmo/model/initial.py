"""The initial equations that `fixed = true` implies (section 8.6)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product

from flatmo.model.builtins import builtin
from flatmo.model.clauses import Equation
from flatmo.model.definitions import Variable
from flatmo.model.expressions import TRUE, Array, BuiltinCall, Expression, Reference, integer_value, literal
from flatmo.model.flat import Model
from flatmo.model.operators import subscripted
from flatmo.model.types import CONTINUOUS, DISCRETE, PARAMETER, REAL, element_of, shape_of
from flatmo.model.values import to_expression, zero_value


def start_equations(variables: Iterable[Variable]) -> Iterator[Equation]:
    """`x = start` for each fixed variable, or `pre(x) = start` if it is discrete."""
    for variable in variables:
        if variable.variability <= PARAMETER or "fixed" not in variable.attributes or variable.alias is not None:
            continue
        start = variable.attributes.get("start")
        if variable.type is REAL and variable.variability is CONTINUOUS and start is not None:
            if variable.attributes["fixed"] is TRUE or variable.attributes["fixed"] == TRUE:
                yield Equation(Reference(variable.name, REAL), start, variable.location)
            continue
        fixed, shape, element = variable.attributes["fixed"], shape_of(variable.type), element_of(variable.type)
        start = start or to_expression(zero_value(element), element)
        sides: list[tuple[Expression, Expression]] = []
        if isinstance(fixed, Array):
            for indices in product(*(range(1, (size or 0) + 1) for size in shape)):
                subscripts = [literal(index) for index in indices]
                if subscripted(fixed, subscripts) == TRUE:
                    value = subscripted(start, subscripts) if shape_of(start.type) else start
                    sides.append((subscripted(variable.reference, subscripts), value))
        elif fixed is TRUE or fixed == TRUE:
            if shape and not shape_of(start.type):
                start = builtin("fill", start, *(literal(size or 0) for size in shape))
            sides.append((variable.reference, start))
        for left, right in sides:
            if variable.variability is DISCRETE:
                left = BuiltinCall("pre", (left,), left.type)
            yield Equation(left, right, variable.location)


def _as_real(equation: Equation) -> Equation:
    """Convert an Integer literal on the right of a Real equation, so that `x = 1` equals the implied `x = 1.0`."""
    value = integer_value(equation.right)
    return (
        equation if value is None or equation.left.type is not REAL else Equation(equation.left, literal(float(value)))
    )


def with_start_equations(model: Model) -> Model:
    """Prepend the start equations to the model's initial equations, without duplicating any that it already has."""
    implied = tuple(start_equations(model.variables))
    if not implied:
        return model
    known = set(map(_as_real, implied)) if model.initial_equations else set()
    others = tuple(e for e in model.initial_equations if not (isinstance(e, Equation) and _as_real(e) in known))
    return replace(model, initial_equations=implied + others)
