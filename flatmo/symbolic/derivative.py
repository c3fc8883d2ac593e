"""Symbolic differentiation of scalar expressions."""

from __future__ import annotations

from collections.abc import Callable

from flatmo.evaluation.folding import folded
from flatmo.model import algebra
from flatmo.model.algebra import multiply, negate, number
from flatmo.model.builtins import BUILTINS, builtin
from flatmo.model.expressions import ONE, ZERO, Binary, BuiltinCall, Expression, IfExpression, Literal, Unary, literal
from flatmo.model.operators import binary, if_expression, unary
from flatmo.model.traverse import Memo
from flatmo.model.types import REAL, is_scalar


def differentiate(expression: Expression, leaf: Callable[[Expression], Expression]) -> Expression:
    """Differentiate a scalar expression by the chain rule.

    `leaf` returns the derivative of what has no rule here: variables, `time`, calls, operators and arrays.
    """

    @Memo
    def derivative(current: Expression) -> Expression:
        if current.type is not REAL or isinstance(current, Literal):
            return ZERO
        match current:
            case Unary(_, operand):
                return negate(derivative(operand))
            case Binary(_, left, right) if is_scalar(left.type) and is_scalar(right.type):
                return binary_rule(current, derivative(left), derivative(right))
            case IfExpression(branches, otherwise):
                derived, last = [(condition, derivative(value)) for condition, value in branches], derivative(otherwise)
                if number(last) == 0 and all(number(value) == 0 for _, value in derived):
                    return ZERO
                return if_expression(derived, last)
            case BuiltinCall(name, arguments):
                entry = BUILTINS[name]
                if entry.passes is not None:
                    inner = derivative(arguments[entry.passes])
                    return algebra.no_event(inner) if name == "noEvent" and number(inner) is None else inner
                if entry.partials is not None and is_scalar(arguments[0].type):
                    return algebra.total(list(map(multiply, entry.partials(*arguments), map(derivative, arguments))))
        return leaf(current)

    return derivative(expression)


def binary_rule(expression: Binary, d_left: Expression, d_right: Expression) -> Expression:
    """The sum, product, quotient and power rules, for scalars and arrays. The scalar 0 stands for any zero."""
    operator, left, right = expression.operator, expression.left, expression.right
    if operator[-1] in "+-":
        return _apply(operator, d_left, d_right)
    if operator[-1] == "*":
        return _apply("+", _apply(operator, d_left, right), _apply(operator, left, d_right))
    if operator[-1] == "/":
        by_divisor = _apply("./", _apply(".*", left, d_right), _apply(".^", right, literal(2)))
        return _apply("-", _apply(operator, d_left, right), by_divisor)
    by_base = _apply(".*", _apply(".*", right, _apply(".^", left, _apply(".-", right, ONE))), d_left)
    return _apply("+", by_base, _apply(".*", _apply(".*", expression, folded(builtin("log", left))), d_right))


def _apply(operator: str, left: Expression, right: Expression) -> Expression:
    if is_scalar(left.type) and is_scalar(right.type):
        return algebra.OPERATIONS[operator[-1]](left, right)
    if operator[-1] in "*/" and (number(left) == 0 or (operator[-1] == "*" and number(right) == 0)):
        return ZERO
    if operator in "+-" and 0 in (number(left), number(right)):
        return left if number(right) == 0 else unary(operator, right)
    return binary(operator, left, right)
