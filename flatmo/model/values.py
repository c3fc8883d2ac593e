"""Evaluated values: their conversion to expressions, their defaults and their arithmetic."""

from __future__ import annotations

import re
import sys
from math import prod
from typing import Any

from flatmo.limits import current, exceeded
from flatmo.model import arrays
from flatmo.model.arrays import Value
from flatmo.model.expressions import Array, Expression, Literal, RecordValue
from flatmo.model.types import (
    BOOLEAN,
    INTEGER,
    REAL,
    STRING,
    ArrayType,
    EnumerationType,
    RecordType,
    Type,
    array_of,
    element_of,
    mismatch,
    shape_of,
)

LARGEST_INTEGER = 2**31 - 1
_ZEROS: dict[Type, Value] = {REAL: 0.0, BOOLEAN: False, STRING: ""}


def to_expression(value: Value, type: Type) -> Expression:
    """Convert a value to constructors and literals. Scalars that are already expressions are kept."""
    if isinstance(value, list):
        if value and type.__class__ is ArrayType and not isinstance(value[0], (list, dict)):
            if len(type.shape) == 1 and type.element.__class__ is not RecordType:
                return _vector(value, type.element)
        row = array_of(element_of(type), shape_of(type)[1:])
        if not value:
            sizes = (*arrays.shape(value)[1:], *(0,) * len(shape_of(row)))
            inner = tuple(size if size is not None else sizes[i] for i, size in enumerate(shape_of(row)))
            return Array((), array_of(element_of(type), (0, *inner)))
        elements = tuple([to_expression(each, row) for each in value])
        first = elements[0].type
        if not isinstance(element_of(first), RecordType) or any(each.type != first for each in elements):
            first = array_of(element_of(type), shape_of(first))
        return Array(elements, array_of(first, (len(elements),)))
    if isinstance(value, dict):
        assert isinstance(type, RecordType)
        fields = [(name, field, to_expression(value[name], field)) for name, field in type.fields]
        types = tuple((name, _sized(field, each.type)) for name, field, each in fields)
        return RecordValue(tuple(each for _, _, each in fields), RecordType(type.name, types))
    if isinstance(value, Expression):
        return value
    return Literal(float(value) if type is REAL else value, type)


def _vector(values: list[Value], element: Type) -> Array:
    if element is REAL:
        scalars = [each if isinstance(each, Expression) else Literal(float(each), REAL) for each in values]
    else:
        scalars = [each if isinstance(each, Expression) else Literal(each, element) for each in values]
    return Array(tuple(scalars), ArrayType(element, (len(scalars),)))


def _sized(declared: Type, actual: Type) -> Type:
    return actual if isinstance(element_of(actual), RecordType) else array_of(element_of(declared), shape_of(actual))


def as_real(value: Expression, type: Type | None) -> Expression:
    """Convert a literal such as `1` to `1.0` if `type` is Real. Any other value is returned unchanged."""
    if value.type is not REAL and type is REAL and isinstance(value, Literal):
        return Literal(float(value.value), REAL)
    return value


def zero_value(type: Type) -> Value:
    """The default value of an uninitialized variable. An array of unknown size is empty."""
    if isinstance(type, ArrayType):
        return arrays.tabulate([size or 0 for size in type.shape], lambda *_: zero_value(type.element))
    if isinstance(type, RecordType):
        return {name: zero_value(field) for name, field in type.fields}
    if isinstance(type, EnumerationType):
        return 1
    return _ZEROS.get(type, 0)


def empty_extreme(name: str, type: Type) -> Literal:
    """The result of `min` or `max` over an empty array (section 10.3.4.1)."""
    greatest = name == "min"
    if isinstance(type, EnumerationType):
        return Literal(len(type.literals) if greatest else 1, type)
    if type is BOOLEAN:
        return Literal(greatest, type)
    limit = LARGEST_INTEGER if type is INTEGER else sys.float_info.max
    return Literal(limit if greatest else -limit, type)


def range_values(start: Any, step: Any, stop: Any, element: Type) -> list[Value]:
    count = arrays.range_size(start, step, stop)
    arrays.check_size((count,))
    convert = float if element is REAL else bool if element is BOOLEAN else int
    return [convert(start + i * step) for i in range(count)]


def format_value(type: Type, value: Any, *options: Any) -> str:
    """Format a value as the builtin `String` does (section 3.7.1.2)."""
    if len(options) == 1:
        width = re.fullmatch(r"[-+ #0]*([0-9]{0,4})(\.[0-9]{0,4})?[diouxXceEfgG]", options[0])
        if width is None:
            raise mismatch(f'"{options[0]}" is not a format that String understands')
        return str(("%" + options[0]) % (int(value) if options[0][-1] in "diouxXc" else value))
    digits, length, left = (6, 0, True)[: 3 - len(options)] + options
    if max(length, digits) > current().scalars:
        raise exceeded("scalars", "the length of a string")
    if isinstance(type, EnumerationType):
        text: str = type.literals[value - 1]
    elif type is REAL or len(options) == 3:
        text = f"{value:.{max(digits, 0)}g}"
    else:
        text = str(value).lower() if type is BOOLEAN else str(value)
    return text.ljust(length) if left else text.rjust(length)


class Numeric:
    """The `Arithmetic` of numbers."""

    def constant(self, value: int | float) -> Value:
        return value

    def integer(self, value: Value) -> int:
        return int(value)

    def add(self, left: Value, right: Value) -> Value:
        return left + right

    def subtract(self, left: Value, right: Value) -> Value:
        return left - right

    def multiply(self, left: Value, right: Value) -> Value:
        return left * right

    def negate(self, operand: Value) -> Value:
        return -operand

    def reduce(self, name: str, values: list[Value]) -> Value:
        if name == "sum":
            # Python's `sum` rounds differently from 3.12 on, and an export must be byte-identical everywhere.
            total = 0
            for value in values:
                total += value
            return total
        return prod(values) if name == "product" else min(values) if name == "min" else max(values)


NUMERIC = Numeric()
