"""Typed, immutable expressions. Equality is structural."""

from __future__ import annotations

from dataclasses import field

from flatmo.model.node import node
from flatmo.model.types import BOOLEAN, INTEGER, NOTHING, REAL, STRING, Type


class Expression:
    """The base of all expressions. Each has a `type`, and prints as Modelica."""

    __slots__ = ()
    type: Type

    def __str__(self) -> str:
        from flatmo.model.expression_text import ExpressionPrinter

        return ExpressionPrinter().expression(self)


@node
class Literal(Expression):
    """A number, Boolean or string; or an enumeration literal, whose value is its position counted from 1."""

    value: bool | int | float | str
    type: Type


@node
class Reference(Expression):
    """A reference to a model variable by its flat name or, inside a function, to one of the function's variables."""

    name: str
    type: Type = field(compare=False)


@node
class LoopIndex(Expression):
    """The index of an enclosing for-loop or comprehension."""

    name: str
    type: Type = field(compare=False)


@node
class Time(Expression):
    type: Type = field(default=REAL, compare=False)


@node
class Unary(Expression):
    """`-` or `not`."""

    operator: str
    operand: Expression
    type: Type = field(compare=False)


@node
class Binary(Expression):
    """An operator in its Modelica spelling. A long sum or product is a balanced tree of these."""

    operator: str
    left: Expression
    right: Expression
    type: Type = field(compare=False)


@node
class BuiltinCall(Expression):
    """A call of an entry of the table of builtins, such as `sin`, `der` or `size`."""

    name: str
    arguments: tuple[Expression, ...]
    type: Type = field(compare=False)


@node
class Call(Expression):
    """A call of one of `Model.functions`, with every input given. Its type is that of the first output."""

    function: str
    arguments: tuple[Expression, ...]
    type: Type = field(compare=False)


@node
class IfExpression(Expression):
    """An if-expression. Its value is that of the first branch whose condition is true, or else `otherwise`."""

    branches: tuple[tuple[Expression, Expression], ...]
    otherwise: Expression
    type: Type = field(compare=False)


@node
class Array(Expression):
    elements: tuple[Expression, ...]
    type: Type = field(compare=False)


@node
class Range(Expression):
    start: Expression
    step: Expression | None
    stop: Expression
    type: Type = field(compare=False)


@node
class Comprehension(Expression):
    """`{body for index in range}`. A reduction is a call of `sum`, `product`, `min` or `max` on a comprehension."""

    body: Expression
    index: str
    range: Expression
    type: Type = field(compare=False)


@node
class RecordValue(Expression):
    """A record constructor, with a value for every field of its type, in the type's order."""

    values: tuple[Expression, ...]
    type: Type = field(compare=False)


@node
class Colon(Expression):
    """The subscript or dimension `:`."""

    type: Type = field(default=NOTHING, compare=False)


@node
class Subscripted(Expression):
    """`base[subscripts]`. A subscript is an Integer, a vector of Integers or `Colon`; missing ones are `:`."""

    base: Expression
    subscripts: tuple[Expression, ...]
    type: Type = field(compare=False)


@node
class Member(Expression):
    """A field of a record, or of every record of an array."""

    base: Expression
    name: str
    type: Type = field(compare=False)


TIME = Time()
COLON = Colon()
TRUE, FALSE = Literal(True, BOOLEAN), Literal(False, BOOLEAN)
ZERO, ONE = Literal(0, INTEGER), Literal(1, INTEGER)

_LITERAL_TYPES: dict[type, Type] = {bool: BOOLEAN, int: INTEGER, float: REAL, str: STRING}


def literal(value: bool | int | float | str) -> Literal:
    return Literal(value, _LITERAL_TYPES[type(value)])


def integer_value(expression: Expression) -> int | None:
    """The value of an Integer literal; None for any other expression."""
    if isinstance(expression, Literal) and expression.type is INTEGER:
        return int(expression.value)
    return None
