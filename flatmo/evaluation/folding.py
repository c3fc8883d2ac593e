"""Constant folding of operations whose operands are literals."""

from __future__ import annotations

import operator
from math import isfinite

from flatmo.diagnostics import FlatmoError
from flatmo.evaluation.evaluator import Evaluator, NotKnown
from flatmo.model.builtins import BUILTINS
from flatmo.model.expressions import Binary, BuiltinCall, Expression, Literal, Unary
from flatmo.model.node import EMPTY
from flatmo.model.types import BOOLEAN, INTEGER, REAL, STRING, is_scalar

# The operations that are exact on Integers, and need no check on Reals but for overflow.
PLAIN_OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul}


def folded(expression: Expression, strict: bool = False) -> Expression:
    """Fold an operation on literals. An invalid operation raises if `strict`, and is otherwise left unfolded."""
    if type(expression) is Binary:
        left, right = expression.left, expression.right
        if type(left) is not Literal or type(right) is not Literal:
            return _logical(expression) if expression.type is BOOLEAN else expression
        # Compiling it would take far longer.
        if (operation := PLAIN_OPERATIONS.get(expression.operator)) and expression.type is not STRING:
            if expression.type is not INTEGER:
                result = operation(float(left.value), right.value)
                return Literal(result, REAL) if isfinite(result) else expression
            if (result := operation(left.value, right.value)).bit_length() < 64:
                return Literal(result, INTEGER)
    elif type(expression) is Unary:
        if type(expression.operand) is not Literal:
            return expression
    elif type(expression) is not BuiltinCall or not _has_literal_operands(expression):
        return expression
    try:
        value = Evaluator(EMPTY).evaluate(expression)
    except NotKnown:
        return expression
    except FlatmoError:
        if strict:
            raise
        return expression
    if expression.type is REAL:
        return Literal(float(value), REAL) if isfinite(value) else expression
    return Literal(value, expression.type)


def _has_literal_operands(call: BuiltinCall) -> bool:
    entry = BUILTINS[call.name]
    has_value = entry.value or entry.array_value or entry.passes is not None or call.name == "String"
    if not has_value or (call.name == "homotopy" and call.arguments[0] != call.arguments[1]):
        return False
    return is_scalar(call.type) and all(type(argument) is Literal for argument in call.arguments)


def _logical(expression: Binary) -> Expression:
    if expression.operator in ("and", "or"):
        for known, other in ((expression.left, expression.right), (expression.right, expression.left)):
            if type(known) is Literal:
                return known if known.value == (expression.operator == "or") else other
    return expression
