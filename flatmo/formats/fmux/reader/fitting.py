"""Gives back to values the types that FMUX does not write: enumerations, and the elements of an empty array.

An enumeration variable is first read as `Integer(e)`, which suits every place where the document may use it.
"""

from __future__ import annotations

from flatmo.formats.fmux.expression_writer import LARGEST_INT
from flatmo.model import operators
from flatmo.model.expressions import Array, BuiltinCall, Expression, Literal, integer_value
from flatmo.model.types import (
    INTEGER,
    REAL,
    ArrayType,
    EnumerationType,
    Type,
    accepts,
    array_of,
    mismatch,
)


def as_number(value: Expression) -> Expression:
    return BuiltinCall("Integer", (value,), INTEGER) if isinstance(value.type, EnumerationType) else value


def unwrapped(value: Expression) -> Expression:
    return value.arguments[0] if type(value) is BuiltinCall and value.name == "Integer" else value


def fitted(value: Expression, type: Type, what: str) -> Expression:
    """The value as one that a variable of the type accepts."""
    result = _converted(value, type)
    if not accepts(type, result.type):
        raise mismatch(f"{what} must be {type}, not {value.type}")
    return result


def _converted(value: Expression, type: Type) -> Expression:
    if isinstance(type, EnumerationType) and value.type is INTEGER:
        if unwrapped(value).type == type:
            return unwrapped(value)
        literals = operators.array([Literal(position + 1, type) for position in range(len(type.literals))])
        return operators.subscripted(literals, [value])
    if isinstance(type, ArrayType) and isinstance(value, Array) and not accepts(type, value.type):
        row = array_of(type.element, type.shape[1:])
        return operators.array([_converted(each, row) for each in value.elements], row)
    # The writer spells a long Integer as a Real.
    if type is INTEGER and value.type is REAL and isinstance(value, Literal):
        number = float(value.value)
        if abs(number) > LARGEST_INT and number.is_integer():
            return Literal(int(number), INTEGER)
    return value


def alike(left: Expression, right: Expression, convert: bool = False) -> tuple[Expression, Expression]:
    """Two values to compare, as enumeration values if one is. Only a literal is converted, unless `convert`."""
    if left.type is not INTEGER or right.type is not INTEGER:
        return left, right
    for own, other in ((left, right), (right, left)):
        type = unwrapped(own).type
        if isinstance(type, EnumerationType):
            position = integer_value(other)
            fits = convert or unwrapped(other).type == type if position is None else 0 < position <= len(type.literals)
            if fits:
                return _converted(left, type), _converted(right, type)
    return left, right
