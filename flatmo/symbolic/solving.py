"""Solves one equation for one variable."""

from __future__ import annotations

from collections.abc import Mapping

from flatmo.model.algebra import number, subtract
from flatmo.model.clauses import Equation
from flatmo.model.definitions import Function
from flatmo.model.expressions import Call, Expression, Reference
from flatmo.model.traverse import map_children, referenced_names, substitute, walk
from flatmo.model.types import INTEGER, REAL, is_number
from flatmo.symbolic.linear import linear_terms, solved_for

# A placeholder for the value of a call. No variable has an empty name.
_OUTPUT = Reference("", REAL)


def solve_for(equation: Equation, unknown: Reference, surely: bool = False) -> Expression | None:
    """Solve an equation that is linear in the unknown, or return None.

    With `surely`, the unknown's coefficient must be a literal, and so certainly nonzero.
    """
    for side, other in ((equation.left, equation.right), (equation.right, equation.left)):
        if side == unknown and unknown.name not in referenced_names(other):
            return other
    if not (is_number(unknown.type) and is_number(equation.left.type)):
        return None
    terms = linear_terms(subtract(equation.left, equation.right), (unknown,))
    if terms is None or unknown not in terms:
        return None
    coefficient = number(terms[unknown])
    if coefficient == 0 or (surely and coefficient is None) or (unknown.type is INTEGER and coefficient not in (1, -1)):
        return None
    return solved_for(unknown, terms)


def solve_by_inverse(equation: Equation, unknown: Reference, functions: Mapping[str, Function]) -> Expression | None:
    """Solve for an unknown that occurs only in an argument with an `inverse` (section 12.8), or return None."""
    residual = subtract(equation.left, equation.right) if is_number(equation.left.type) else None
    for call in walk(residual) if residual else ():
        if not isinstance(call, Call) or call.type is not REAL:
            continue
        function = functions[call.function]
        arguments = {each.name: value for each, value in zip(function.inputs, call.arguments, strict=True)}
        holding = [name for name, value in arguments.items() if unknown.name in referenced_names(value)]
        inverse = next((each for each in function.inverses if [each.name] == holding), None)
        if inverse is None:
            continue
        left, right = (_replaced(side, call, _OUTPUT) for side in (equation.left, equation.right))
        output = solve_for(Equation(left, right), _OUTPUT)
        if output is not None and unknown.name not in referenced_names(output):
            value = substitute(inverse.value, {**arguments, function.outputs[0].name: output})
            inner = Equation(arguments[inverse.name], value)
            return solve_for(inner, unknown) or solve_by_inverse(inner, unknown, functions)
    return None


def _replaced(expression: Expression, old: Expression, new: Expression) -> Expression:
    return new if expression is old else map_children(expression, lambda each: _replaced(each, old, new))
