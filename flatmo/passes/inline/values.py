"""Arrays and records of nodes. They are never changed in place, so that two branches can share them."""

from __future__ import annotations

from collections.abc import Sequence

from flatmo.model import arrays
from flatmo.model.arrays import Value
from flatmo.model.expressions import Expression, Literal, literal
from flatmo.model.types import INTEGER, REAL, RecordType, Type, element_of
from flatmo.model.values import zero_value
from flatmo.passes.inline.graph import CannotInline, Graph

# A scalar, a vector of scalars, or None for `:`.
Subscript = Expression | list[Expression] | None


def literals(value: Value, type: Type) -> Value:
    """Convert a value of the evaluator to one with a literal for each scalar."""
    element = element_of(type)
    if isinstance(value, list):
        return [literals(part, element) for part in value] or value
    if isinstance(element, RecordType):
        return {name: literals(value[name], field) for name, field in element.fields}
    return Literal(float(value) if element is REAL else value, element)


def zeros(type: Type) -> Value:
    return literals(zero_value(type), type)


def coerce(value: Value, type: Type) -> Value:
    """Coerce a value to the type: an Integer literal becomes a Real one where the type is Real."""
    if element_of(type) is not REAL:
        return value
    return arrays.map_scalars(
        lambda each: literals(each.value, REAL) if isinstance(each, Literal) and each.type is INTEGER else each, value
    )


def merge(graph: Graph, condition: Expression, then: Value, otherwise: Value) -> Value:
    """`if condition then ... else ...` for each scalar in which the two differ."""
    if then is otherwise:
        return then
    if isinstance(then, dict):
        return {name: merge(graph, condition, part, otherwise[name]) for name, part in then.items()}
    if isinstance(then, list):
        if len(then) != len(otherwise):
            raise CannotInline("the size of an array in it depends on a condition")
        graph.spend(len(then) // 16)
        return [merge(graph, condition, a, b) for a, b in zip(then, otherwise, strict=True)] or then
    return graph.choose(condition, then, otherwise)


def select(graph: Graph, value: Value, subscripts: Sequence[Subscript]) -> Value:
    """`value[subscripts]`. A subscript that is not known chooses among all the rows."""
    if not subscripts:
        return value
    first, *rest = subscripts
    if first is None or isinstance(first, list):
        rows = value if first is None else [select(graph, value, [index]) for index in first]
        if not rows:
            sizes = [None if s is None else [1] * len(s) if isinstance(s, list) else 1 for s in rest]
            return arrays.select(value, [[], *sizes])
        return [select(graph, row, rest) for row in rows]
    if isinstance(first, Literal) or not value:
        return select(graph, arrays.select(value, [graph.integer(first)]), rest)

    def among(low: int, high: int) -> Value:
        if low == high:
            return select(graph, value[low - 1], rest)
        middle = (low + high) // 2
        return merge(graph, graph.binary("<=", first, literal(middle)), among(low, middle), among(middle + 1, high))

    return among(1, len(value))


def stored(graph: Graph, array: Value, subscripts: Sequence[Subscript], value: Value) -> Value:
    """The array after `array[subscripts] := value`."""
    if not subscripts:
        if arrays.shape(array) != arrays.shape(value):
            raise CannotInline("it assigns an array to one of another size")
        return value
    first, *rest = subscripts
    if first is None or isinstance(first, list):
        indices = [literal(i + 1) for i in range(len(array))] if first is None else first
        if len(indices) != len(value):
            raise CannotInline("it assigns an array to one of another size")
        for index, part in zip(indices, value, strict=True):
            array = stored(graph, array, [index, *rest], part)
        return array
    graph.spend(len(array) // 256)
    if isinstance(first, Literal):
        position = graph.integer(first)
        row = stored(graph, arrays.select(array, [position]), rest, value)
        return [*array[: position - 1], row, *array[position:]]
    return [
        merge(graph, graph.binary("==", first, literal(position)), stored(graph, row, rest, value), row)
        for position, row in enumerate(array, 1)
    ]


def with_field(records: Value, name: str, value: Value) -> Value:
    """The record, or the array of records, after `records.name := value`."""
    if isinstance(records, list):
        return [with_field(record, name, part) for record, part in zip(records, value, strict=True)] or records
    return {**records, name: value}
