"""Scalar expressions as SymPy's. A Boolean variable is 0 or 1, and an enumeration value is its position."""

from __future__ import annotations

import operator
from collections.abc import Callable
from math import isfinite
from typing import Any

import sympy

from flatmo.diagnostics import error
from flatmo.model.builtins import BUILTINS
from flatmo.model.expressions import (
    Binary,
    BuiltinCall,
    Call,
    Expression,
    IfExpression,
    Literal,
    Reference,
    Time,
    Unary,
)
from flatmo.model.traverse import Memo
from flatmo.model.types import BOOLEAN, is_number


def _truncated(x: Any) -> Any:
    return sympy.sign(x) * sympy.floor(abs(x))


_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "<": sympy.Lt,
    "<=": sympy.Le,
    ">": sympy.Gt,
    ">=": sympy.Ge,
    "==": sympy.Eq,
    "<>": sympy.Ne,
}
# The builtins that SymPy spells otherwise. It has each other mathematical function under its Modelica name.
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "abs": sympy.Abs,
    "min": sympy.Min,
    "max": sympy.Max,
    "ceil": sympy.ceiling,
    "integer": sympy.floor,
    "Integer": lambda position: position,
    "log10": lambda x: sympy.log(x, 10),
    "mod": sympy.Mod,
    "div": lambda x, y: _truncated(x / y),
    "rem": lambda x, y: x - _truncated(x / y) * y,
    "semiLinear": lambda x, positive, negative: x * sympy.Piecewise((positive, x >= 0), (negative, True)),
}


def number(value: float) -> Any:
    """A whole number is exact, so that `x^2` stays a polynomial and `x - x` cancels."""
    return (
        sympy.Integer(int(value))
        if isfinite(value) and value == int(value) and abs(value) < 1e15
        else sympy.Float(value)
    )


class Translator:
    """`values` has an expression for each variable, and for each derivative under the name `der(x)`."""

    def __init__(self, time: Any) -> None:
        self.time = time
        self.values: dict[str, Any] = {}
        self.value = Memo(self._value)

    def condition(self, expression: Expression) -> Any:
        match expression:
            case Unary(_, operand):
                return sympy.Not(self.condition(operand))
            case Binary("and" | "or" as name, left, right):
                return (sympy.And if name == "and" else sympy.Or)(self.condition(left), self.condition(right))
            case Binary(name, left, right):
                return _OPERATORS[name](self.value(left), self.value(right))
            case BuiltinCall("noEvent", [operand]):
                return self.condition(operand)
        return sympy.Eq(self.value(expression), 1)

    def _value(self, expression: Expression) -> Any:
        match expression:
            case Literal(bool() | int() | float() as value):
                return number(value)
            case Reference(name) if name in self.values:
                return self.values[name]
            case Time():
                return self.time
            case Unary() | Binary() if expression.type is BOOLEAN:
                return sympy.Piecewise((1, self.condition(expression)), (0, True))
            case Unary(_, operand):
                return -self.value(operand)
            case Binary(name, left, right) if is_number(expression.type):
                return _OPERATORS[name](self.value(left), self.value(right))
            case IfExpression(branches, otherwise):
                pairs = [(self.value(value), self.condition(test)) for test, value in branches]
                return sympy.Piecewise(*pairs, (self.value(otherwise), True))
            case BuiltinCall("der", [Reference(name)]) if f"der({name})" in self.values:
                return self.values[f"der({name})"]
            case BuiltinCall(name, arguments):
                return self._builtin(name, arguments)
            case Call(name):
                raise error("unsupported", f"SymPy cannot hold this call of {name}, because it cannot be inlined")
        raise error("unsupported", f"SymPy cannot hold the expression {expression}")

    def _builtin(self, name: str, arguments: tuple[Expression, ...]) -> Any:
        entry = BUILTINS[name]
        if name in ("noEvent", "smooth", "homotopy"):
            return self.value(arguments[name == "smooth"])
        if entry.expansion:
            return self.value(entry.expansion(*arguments))
        if name in _FUNCTIONS or (entry.value and hasattr(sympy, name)):
            return (_FUNCTIONS.get(name) or getattr(sympy, name))(*map(self.value, arguments))
        raise error(
            "unsupported",
            f"SymPy cannot hold the {'discrete-time operator' if entry.discrete_time else 'builtin'} {name}",
        )
