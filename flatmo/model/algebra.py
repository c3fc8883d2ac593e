"""Builds the scalar expressions that flatmo generates, simplifying where an operand is 0 or 1.

Source expressions are not built here, so a `0*x` in the source stays as it is.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import isfinite
from typing import Any

from flatmo.model.expressions import (
    FALSE,
    ONE,
    TRUE,
    ZERO,
    Binary,
    BuiltinCall,
    Expression,
    Literal,
    Unary,
    integer_value,
    literal,
)
from flatmo.model.operators import chain, if_expression
from flatmo.model.types import BOOLEAN, INTEGER, REAL, Type, mismatch


def number(expression: Expression) -> Any:
    """The value of a literal; None for any other expression."""
    return expression.value if type(expression) is Literal else None


def _type(left: Expression, right: Expression) -> Type:
    return INTEGER if left.type is INTEGER and right.type is INTEGER else REAL


def _negated(expression: Expression) -> Expression | None:
    """Return `x` if the expression is `-x`, and otherwise None."""
    return expression.operand if type(expression) is Unary and expression.operator == "-" else None


def negate(operand: Expression) -> Expression:
    if (value := number(operand)) is not None:
        return literal(-value if value else value)
    return _negated(operand) or Unary("-", operand, operand.type)


def add(left: Expression, right: Expression) -> Expression:
    a, b = number(left), number(right)
    if a is not None and b is not None and isfinite(a + b):
        return literal(a + b)
    if a == 0 or b == 0:
        return right if a == 0 else left
    if positive := _negated(right):
        return Binary("-", left, positive, _type(left, right))
    return Binary("+", left, right, _type(left, right))


def subtract(left: Expression, right: Expression) -> Expression:
    if number(left) == 0 or _negated(right) or (number(right) is not None and number(left) is not None):
        return add(left, negate(right))
    return left if number(right) == 0 else Binary("-", left, right, _type(left, right))


def multiply(left: Expression, right: Expression) -> Expression:
    a, b = number(left), number(right)
    if a is not None and b is not None and isfinite(a * b):
        return literal(a * b)
    for value, factor, other in ((a, left, right), (b, right, left)):
        if value is not None and value in (0, 1, -1):
            return factor if value == 0 else other if value == 1 else negate(other)
    return Binary("*", left, right, _type(left, right))


def divide(left: Expression, right: Expression) -> Expression:
    a, b = number(left), number(right)
    if a is not None and b and isfinite(a / b):
        return literal(a / b)
    if (a == 0 and b != 0) or b == 1:
        return left
    return negate(left) if b == -1 else Binary("/", left, right, REAL)


def power(base: Expression, exponent: Expression) -> Expression:
    value = number(exponent)
    return base if value == 1 else ONE if value == 0 else Binary("^", base, exponent, REAL)


OPERATIONS = {"+": add, "-": subtract, "*": multiply, "/": divide, "^": power}


def square(base: Expression) -> Expression:
    return power(base, literal(2))


def real_call(name: str, *arguments: Expression) -> BuiltinCall:
    return BuiltinCall(name, arguments, REAL)


def compare(relation: str, left: Expression, right: Expression) -> Binary:
    return Binary(relation, left, right, BOOLEAN)


def no_event(operand: Expression) -> BuiltinCall:
    return BuiltinCall("noEvent", (operand,), operand.type)


def choose(condition: Expression, then: Expression, otherwise: Expression) -> Expression:
    if isinstance(condition, Literal) or then is otherwise:
        return otherwise if condition == FALSE else then
    return if_expression([(condition, then)], otherwise)


def piecewise(
    x: Expression, breaks: Sequence[float], piece: Callable[[int], Expression], has_event: Callable[[int], bool]
) -> Expression:
    """A binary search for `piece(k)`, where k of the sorted `breaks` are at most `x`."""

    def between(low: int, high: int) -> Expression:
        if low == high:
            return piece(low)
        middle = (low + high) // 2
        before: Expression = compare("<", x, literal(breaks[middle]))
        return choose(
            before if has_event(middle) else no_event(before), between(low, middle), between(middle + 1, high)
        )

    return between(0, len(breaks))


def invert(condition: Expression) -> Expression:
    if isinstance(condition, Literal):
        return literal(not condition.value)
    return condition.operand if isinstance(condition, Unary) else Unary("not", condition, BOOLEAN)


def both(left: Expression, right: Expression) -> Expression:
    if left == FALSE or right == TRUE:
        return left
    return right if left == TRUE or right == FALSE else Binary("and", left, right, BOOLEAN)


def either(left: Expression, right: Expression) -> Expression:
    if left == TRUE or right == FALSE:
        return left
    return right if left == FALSE or right == TRUE else Binary("or", left, right, BOOLEAN)


def total(terms: Sequence[Expression]) -> Expression:
    """Return the sum of the terms as a shallow tree."""
    terms = [term for term in terms if number(term) != 0] or terms[:1] or [ZERO]
    return chain(terms[0], [("+", term) for term in terms[1:]], lambda _, left, right: add(left, right))


def _extreme(name: str, values: Sequence[Expression]) -> Expression:
    if len(values) == 1:
        return values[0]
    middle = (len(values) + 1) // 2
    left, right = _extreme(name, values[:middle]), _extreme(name, values[middle:])
    if isinstance(left, Literal) and isinstance(right, Literal):
        return (min if name == "min" else max)(left, right, key=number)
    return BuiltinCall(name, (left, right), left.type if left.type == right.type else REAL)


class Symbolic:
    """The `Arithmetic` of expressions."""

    add = staticmethod(add)
    subtract = staticmethod(subtract)
    multiply = staticmethod(multiply)
    negate = staticmethod(negate)
    constant = staticmethod(literal)

    def integer(self, value: Expression) -> int:
        known = integer_value(value)
        if known is None:
            raise mismatch(f"'{value}' decides a size, so it must be known at translation time")
        return known

    def reduce(self, name: str, values: list[Expression]) -> Expression:
        if name == "sum":
            return total(values)
        if name == "product":
            first, *rest = values or [ONE]
            return chain(first, [("*", value) for value in rest], lambda _, left, right: multiply(left, right))
        return _extreme(name, values)


SYMBOLIC = Symbolic()
