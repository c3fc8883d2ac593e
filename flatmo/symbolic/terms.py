"""The terms and symbols of an equation. During index reduction, a higher derivative is written `der(der(x))`."""

from __future__ import annotations

from collections.abc import Iterator

from flatmo.model.clauses import Equation
from flatmo.model.expressions import Binary, BuiltinCall, Expression, Literal, Reference, Unary
from flatmo.symbolic.occurrences import Occurrences, Symbol


def symbol_of(expression: Expression) -> Symbol | None:
    order = 0
    while isinstance(expression, BuiltinCall) and expression.name == "der":
        expression, order = expression.arguments[0], order + 1
    return (expression.name, order) if isinstance(expression, Reference) else None


def value_symbols(expression: Expression) -> list[Symbol]:
    """Return the symbols whose values enter the expression's result."""
    found = Occurrences()
    found.expression(expression, found.solvable)
    return found.solvable


def terms(equation: Equation) -> list[tuple[Expression, float]]:
    """Return the terms of the residual, left side minus right side, each with its numeric factor."""
    return [*_terms(equation.left, 1), *_terms(equation.right, -1)]


def _terms(expression: Expression, factor: float) -> Iterator[tuple[Expression, float]]:
    match expression:
        case Binary("+" | "-" as operator, left, right):
            yield from _terms(left, factor)
            yield from _terms(right, -factor if operator == "-" else factor)
        case Unary("-", operand):
            yield from _terms(operand, -factor)
        case Binary("*", Literal(int(scale) | float(scale)), other):
            yield from _terms(other, factor * scale)
        case Binary("*", other, Literal(int(scale) | float(scale))):
            yield from _terms(other, factor * scale)
        case _:
            yield expression, factor
