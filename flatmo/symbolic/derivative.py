"""Symbolic differentiation of scalar expressions."""

from __future__ import annotations

from collections.abc import Callable

from flatmo.evaluation.folding import folded
from flatmo.model import algebra
from flatmo.model.algebra import add, divide, multiply, negate, number, power, real_call, square, subtract
from flatmo.model.builtins import BUILTINS
from flatmo.model.expressions import ONE, ZERO, Binary, BuiltinCall, Expression, IfExpression, Literal, Unary
from flatmo.model.operators import if_expression
from flatmo.model.types import REAL, is_scalar


def differentiate(expression: Expression, leaf: Callable[[Expression], Expression]) -> Expression:
    """`leaf` gives the derivative of what the chain rule cannot enter: variables, `time`, calls, operators, arrays."""
    # By identity: a shared subtree is differentiated once.
    known: dict[int, Expression] = {}

    def derivative(current: Expression) -> Expression:
        if current.type is not REAL or isinstance(current, Literal):
            return ZERO
        if id(current) not in known:
            known[id(current)] = rule(current)
        return known[id(current)]

    def rule(current: Expression) -> Expression:
        match current:
            case Unary(_, operand):
                return negate(derivative(operand))
            case Binary(_, left, right) if is_scalar(left.type) and is_scalar(right.type):
                return _binary(current, derivative(left), derivative(right))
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


def _binary(expression: Binary, d_left: Expression, d_right: Expression) -> Expression:
    left, right = expression.left, expression.right
    match expression.operator:
        case "+":
            return add(d_left, d_right)
        case "-":
            return subtract(d_left, d_right)
        case "*":
            return add(multiply(d_left, right), multiply(left, d_right))
        case "/":
            return subtract(divide(d_left, right), divide(multiply(left, d_right), square(right)))
    by_base = multiply(multiply(right, power(left, subtract(right, ONE))), d_left)
    return add(by_base, multiply(multiply(expression, folded(real_call("log", left))), d_right))
