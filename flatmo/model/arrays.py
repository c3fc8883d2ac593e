"""The array operations of chapter 10, on nested lists of numbers or of expressions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import repeat
from math import prod
from typing import Any, Protocol

from flatmo.diagnostics import FlatmoError
from flatmo.limits import current, exceeded
from flatmo.model.types import mismatch

# A scalar, a list of values (an array), or a dict of values by field name (a record).
Value = Any


class Arithmetic(Protocol):
    """The scalar operations that array operations are made of."""

    def constant(self, value: int | float) -> Value: ...
    def integer(self, value: Value) -> int: ...
    def add(self, left: Value, right: Value) -> Value: ...
    def subtract(self, left: Value, right: Value) -> Value: ...
    def multiply(self, left: Value, right: Value) -> Value: ...
    def negate(self, operand: Value) -> Value: ...
    def reduce(self, name: str, values: list[Value]) -> Value: ...


class Empty(list[Value]):
    """An array with no rows that records the shape a row would have."""

    row_shape: tuple[int, ...] = ()


class OutOfRange(FlatmoError):
    """A subscript is outside its dimension. This is not an error in a branch that is never taken."""


def shape(value: Value) -> tuple[int, ...]:
    sizes = []
    while isinstance(value, list):
        sizes.append(len(value))
        if not value:
            return (*sizes, *getattr(value, "row_shape", ()))
        value = value[0]
    return tuple(sizes)


def check_size(sizes: Sequence[int]) -> None:
    count = 1
    for size in sizes:
        if size < 0:
            raise mismatch(f"an array cannot have the negative size {min(sizes)}")
        count *= size or 1
    if count > current().scalars:
        raise exceeded("scalars", f"an array of {count:,} elements" if count < 10**30 else "the size of an array")


def tabulate(sizes: Sequence[int], element: Callable[..., Value]) -> Value:
    """The array whose elements are `element(i, j, ...)`, counting from 0."""
    check_size(sizes)

    def rows(done: tuple[int, ...]) -> Value:
        depth = len(done)
        if not sizes[depth]:
            empty = Empty()
            empty.row_shape = tuple(sizes[depth + 1 :])
            return empty
        if depth == len(sizes) - 1:
            return [element(*done, i) for i in range(sizes[depth])]
        return [rows((*done, i)) for i in range(sizes[depth])]

    return rows(()) if sizes else element()


def elements(value: Value) -> list[Value]:
    """The elements of an array in row-major order. A record is one element."""
    if not isinstance(value, list):
        return [value]
    if value and isinstance(value[0], list):
        return [element for row in value for element in elements(row)]
    return value


def _has_only_scalars(parts: list[Value]) -> bool:
    """The outputs of a call are a list too, whose parts may differ in kind."""
    return len(set(map(type, parts))) == 1 and not isinstance(parts[0], (list, dict))


def scalars(value: Value) -> list[Value]:
    """All the scalars of a value, including those in record fields."""
    if isinstance(value, list) and _has_only_scalars(value):
        return value.copy()
    if isinstance(value, (list, dict)):
        return [each for part in (value.values() if isinstance(value, dict) else value) for each in scalars(part)]
    return [value]


def map_scalars(function: Callable[[Value], Value], value: Value) -> Value:
    """Apply `function` to each scalar, keeping the structure. The identity function gives a deep copy."""
    if isinstance(value, list):
        return [map_scalars(function, part) for part in value] if value else value
    if isinstance(value, dict):
        return {name: map_scalars(function, part) for name, part in value.items()}
    return function(value)


def pairs(left: Value, right: Value) -> list[tuple[Value, Value]]:
    """Pair the corresponding scalars of two values that have the same structure."""
    if isinstance(left, list):
        _same_length(left, right)
        if _has_only_scalars(left):
            return list(zip(left, right, strict=True))
        return [pair for a, b in zip(left, right, strict=True) for pair in pairs(a, b)]
    if isinstance(left, dict):
        return [pair for name, part in left.items() for pair in pairs(part, right[name])]
    return [(left, right)]


def _same_length(first: list[Value], second: list[Value]) -> None:
    if len(first) != len(second):
        raise mismatch(f"the array sizes {len(first)} and {len(second)} do not match")


def elementwise(function: Callable[..., Value], *operands: Value) -> Value:
    """Apply `function` to corresponding elements. A scalar operand is broadcast."""
    arrays = [operand for operand in operands if isinstance(operand, list)]
    if not arrays:
        return function(*operands)
    for other in arrays[1:]:
        _same_length(arrays[0], other)
    if all(each and not isinstance(each[0], list) for each in arrays):
        return list(map(function, *[each if isinstance(each, list) else repeat(each) for each in operands]))
    return [
        elementwise(function, *[each[i] if isinstance(each, list) else each for each in operands])
        for i in range(len(arrays[0]))
    ] or arrays[0]


def out_of_range(index: object, size: int) -> OutOfRange:
    return OutOfRange(*mismatch(f"the subscript {index} is outside the array's range 1:{size}").diagnostics)


def select(value: Value, subscripts: Sequence[int | list[int] | None]) -> Value:
    """`value[subscripts]`, counting from 1. None is `:`."""
    for position, subscript in enumerate(subscripts):
        if isinstance(subscript, int):
            if not 0 < subscript <= len(value):
                raise out_of_range(subscript, len(value))
            value = value[subscript - 1]
            continue
        rest = subscripts[position + 1 :]
        rows = [select(value, (i, *rest)) for i in (range(1, len(value) + 1) if subscript is None else subscript)]
        if rows:
            return rows
        sizes = shape(value)[1:]
        kept = [size if s is None else len(s) for s, size in zip(rest, sizes, strict=False) if not isinstance(s, int)]
        return tabulate((0, *kept, *sizes[len(rest) :]), int)
    return value


def field(value: Value, name: str) -> Value:
    return [field(row, name) for row in value] if isinstance(value, list) else value[name]


def store(array: Value, subscripts: Sequence[int | list[int] | None], value: Value) -> None:
    """`array[subscripts] := value`, in place."""
    first, *rest = subscripts
    if isinstance(first, int):
        row = select(array, (first,))
        if rest:
            store(row, rest, value)
        else:
            if isinstance(row, list):
                _same_length(row, value)
            array[first - 1] = value
        return
    positions = list(range(1, len(array) + 1)) if first is None else first
    _same_length(positions, value)
    for position, part in zip(positions, value, strict=True):
        store(array, (position, *rest), part)


def store_field(records: Value, name: str, value: Value) -> None:
    """`records.name := value`, in place."""
    if isinstance(records, list):
        _same_length(records, value)
        for record, part in zip(records, value, strict=True):
            store_field(record, name, part)
    else:
        records[name] = value


def is_matrix_operation(operator: str, left: Value, right: Value) -> bool:
    return isinstance(left, list) and (operator == "^" or (operator == "*" and isinstance(right, list)))


def matrix_operation(arithmetic: Arithmetic, operator: str, left: Value, right: Value) -> Value:
    if operator == "*":
        return matrix_product(arithmetic, left, right)
    exponent = arithmetic.integer(right)
    if exponent < 0:
        raise mismatch("a matrix cannot be raised to a negative power")
    if exponent > current().nesting:
        raise exceeded("nesting", "the exponent of a matrix")
    result = left if exponent else identity(arithmetic, arithmetic.constant(len(left)))
    for _ in range(exponent - 1):
        result = matrix_product(arithmetic, result, left)
    return result


def matrix_product(arithmetic: Arithmetic, left: Value, right: Value) -> Value:
    left_shape, right_shape = shape(left), shape(right)
    if left_shape[-1] != right_shape[0] and left:
        raise mismatch(f"the inner sizes {left_shape[-1]} and {right_shape[0]} of a matrix product do not match")
    if (terms := prod((*left_shape, *right_shape[1:]))) > current().scalars:
        raise exceeded("scalars", f"a matrix product of {terms:,} terms")
    rows = left if len(left_shape) == 2 else [left]
    columns = transpose(arithmetic, right) if len(right_shape) == 2 else [right]

    def element(*indices: int) -> Value:
        row = rows[indices[0] if len(left_shape) == 2 else 0]
        column = columns[indices[-1] if len(right_shape) == 2 else 0]
        return arithmetic.reduce("sum", list(map(arithmetic.multiply, row, column)))

    return tabulate(left_shape[:-1] + right_shape[1:], element)


def transpose(_: Arithmetic, value: Value) -> Value:
    sizes = (*shape(value), 0)
    return tabulate((sizes[1], sizes[0]), lambda i, j: value[j][i])


def identity(arithmetic: Arithmetic, size: Value) -> Value:
    return tabulate((arithmetic.integer(size),) * 2, lambda i, j: arithmetic.constant(int(i == j)))


def diagonal(arithmetic: Arithmetic, vector: Value) -> Value:
    return tabulate((len(vector),) * 2, lambda i, j: vector[i] if i == j else arithmetic.constant(0))


def fill(arithmetic: Arithmetic, value: Value, *sizes: Value) -> Value:
    outer = tuple(map(arithmetic.integer, sizes))
    check_size(outer + shape(value))
    return tabulate(outer + shape(value) if 0 in outer else outer, lambda *_: value)


def linspace(arithmetic: Arithmetic, first: Value, last: Value, size: Value) -> Value:
    count = arithmetic.integer(size)
    if count < 2:
        raise mismatch(f"linspace needs at least 2 points, not {count}")
    span, constant = arithmetic.subtract(last, first), arithmetic.constant
    return tabulate((count,), lambda i: arithmetic.add(first, arithmetic.multiply(span, constant(i / (count - 1)))))


def promote(arithmetic: Arithmetic, value: Value, dimensions: Value) -> Value:
    missing = arithmetic.integer(dimensions) - len(shape(value))
    if 0 in shape(value):
        return tabulate(shape(value) + (1,) * missing, int)
    return elementwise(lambda element: tabulate((1,) * missing, lambda *_: element), value)


def matrix(_: Arithmetic, value: Value) -> Value:
    rows, columns, *_rest = (*shape(value), 1, 1)
    flat = elements(value)
    return tabulate((rows, columns), lambda i, j: flat[i * columns + j])


def concatenate(arithmetic: Arithmetic, dimension: Value, *values: Value) -> Value:
    def join(depth: int, parts: Sequence[Value]) -> Value:
        if depth == 1:
            rows = [row for part in parts for row in part]
            if len({shape(part)[1:] for part in parts if part}) > 1:
                raise mismatch("the arrays to concatenate do not match in their other dimensions")
            return rows or parts[0]
        for other in parts[1:]:
            _same_length(parts[0], other)
        return [join(depth - 1, rows) for rows in zip(*parts, strict=True)] or parts[0]

    check_size((sum(prod(shape(value)) for value in values),))
    return join(arithmetic.integer(dimension), values)


def cross(arithmetic: Arithmetic, x: Value, y: Value) -> Value:
    multiply = arithmetic.multiply
    return [arithmetic.subtract(multiply(x[i], y[j]), multiply(x[j], y[i])) for i, j in ((1, 2), (2, 0), (0, 1))]


def skew(arithmetic: Arithmetic, x: Value) -> Value:
    zero, negate = arithmetic.constant(0), arithmetic.negate
    return [[zero, negate(x[2]), x[1]], [x[2], zero, negate(x[0])], [negate(x[1]), x[0], zero]]


def symmetric(_: Arithmetic, value: Value) -> Value:
    return tabulate((len(value),) * 2, lambda i, j: value[min(i, j)][max(i, j)])


def outer_product(arithmetic: Arithmetic, x: Value, y: Value) -> Value:
    return tabulate((len(x), len(y)), lambda i, j: arithmetic.multiply(x[i], y[j]))


def size(arithmetic: Arithmetic, value: Value, dimension: Value = None) -> Value:
    sizes = shape(value)
    if dimension is None:
        return [arithmetic.constant(each) for each in sizes]
    position = arithmetic.integer(dimension)
    if position < 1 or (position > len(sizes) and 0 not in sizes):
        raise mismatch(f"the array has no dimension {position}")
    return arithmetic.constant(sizes[position - 1] if position <= len(sizes) else 0)


def range_size(start: float, step: float, stop: float) -> int:
    """The number of elements of `start:step:stop` (section 10.4.3)."""
    if step == 0:
        raise mismatch("the step of a range cannot be zero")
    if all(isinstance(part, int) for part in (start, step, stop)):
        return max(0, int((stop - start) // step) + 1)
    # Without the tolerance, rounding would drop the last element of 0:0.1:0.3.
    steps = (stop - start) / step * (1 + 1e-14)
    return 0 if steps < 0 else int(min(steps, 1e300)) + 1
