"""The indices of for-loops, array constructors and reductions (sections 8.3.2, 10.3.4.1 and 10.4.1.2)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from flatmo.diagnostics import FlatmoError, located
from flatmo.flatten.typing import dead_code, expressions, references, sizes, subscripts, values
from flatmo.flatten.typing.context import Context, NeedsIndex
from flatmo.model import operators
from flatmo.model.builtins import builtin
from flatmo.model.expressions import ONE, Array, Expression, Range, literal
from flatmo.model.types import INTEGER, REAL, ArrayType, Type, element_of, indices_of, mismatch, shape_of
from flatmo.model.values import to_expression
from flatmo.syntax import tree


def _whole_range(size: int, index: Type) -> Expression:
    return operators.range_of(subscripts.index_value(1, index), None, subscripts.index_value(size, index))


def index_range(index: tree.ForIndex, body: object, context: Context) -> Expression:
    try:
        if index.range is None:
            return _implicit_range(index.name, body, context)
        if type := references.index_type(index.range, context):
            return _whole_range(sizes.type_size(type), type)
        result = expressions.typed(index.range, context)
        if len(shape_of(result.type)) != 1:
            raise mismatch(f"the range of '{index.name}' must be a vector, not {result.type}")
        return result
    except FlatmoError as problem:
        raise located(problem, context.at(index.offset)) from None


def _implicit_range(name: str, body: object, context: Context) -> Expression:
    """Deduce the range of an index from the dimensions that it subscripts (section 11.2.2.1)."""
    ranges: list[Expression] = []
    for use in tree.names_in(body):
        for part, given in enumerate(use.subscripts):
            for position, subscript in enumerate(given):
                if isinstance(subscript, tree.Name) and subscript.parts == (name,):
                    array = _array_before(use, part, context)
                    size, index = shape_of(array.type)[position], indices_of(array.type)[position]
                    if size is None:
                        ranges.append(operators.range_of(ONE, None, builtin("size", array, literal(position + 1))))
                    else:
                        ranges.append(_whole_range(size, index))
    if not ranges:
        raise mismatch(f"'{name}' has no range, and is not used as a subscript that would tell it")
    known = [each for each in ranges if None not in shape_of(each.type)]
    if len({(each.type, element_of(each.type)) for each in known}) > 1:
        raise mismatch(f"'{name}' has no range, and is used as a subscript of dimensions that differ")
    return (known or ranges)[0]


def _array_before(use: tree.Name, part: int, context: Context) -> Expression:
    """An expression with the shape of the array that one part of the name subscripts. Only its sizes are meaningful."""
    firsts = tuple((1,) * len(each) for each in use.subscripts[:part])
    array = use._replace(parts=use.parts[: part + 1], subscripts=(*firsts, ()) if any(firsts) else ())
    instance = references.named_instance(array, context)
    if instance is not None and not instance.simple:
        result: Expression = Array(
            (), ArrayType(REAL, sizes.shape(context.t, instance), sizes.index_types(context.t, instance))
        )
    else:
        result = expressions.typed(array, context)
    if len(shape_of(result.type)) < len(use.subscripts[part]):
        raise mismatch(f"'{array}' has too many subscripts")
    return result


def each_index(name: str, vector: Expression, context: Context) -> Iterator[Context]:
    """Unroll a loop: yield one context for each value of the index."""
    element = element_of(vector.type)
    size = shape_of(vector.type)[0]
    if size is not None and not isinstance(vector, Range):
        known = values.known(context.t, vector) or vector
        for position in range(size):
            yield context.with_index(name, operators.subscripted(known, (literal(position + 1),)))
        return
    for value in values.required(context.t, vector, f"the range of '{name}'"):
        yield context.with_index(name, to_expression(value, element))


def comprehension(body: tree.Expression, indices: Sequence[tree.ForIndex], context: Context) -> Expression:
    """Type an array constructor with iterators. The last iterator gives the first dimension."""
    if not indices:
        return expressions.typed(body, context)
    *inner, index = indices
    vector = index_range(index, body, context)
    element = element_of(vector.type)
    symbol = context.new_index(index.name, element)
    index_type = (
        element if isinstance(vector, Range) and element not in (INTEGER, REAL) and index.range is not None else INTEGER
    )
    if not isinstance(index.range, tree.Name | None):
        index_type = INTEGER
    symbolic = context.with_index(index.name, symbol)
    if shape_of(vector.type) == (0,):
        return operators.array([], _row_type(body, inner, symbolic), index_type)
    row: Type = REAL
    try:
        value = comprehension(body, inner, symbolic)
        if index_type is INTEGER:
            return operators.comprehension(value, symbol.name, vector)
        row = value.type
    except NeedsIndex:
        if context.in_function:
            raise
    rows = [comprehension(body, inner, each) for each in each_index(index.name, vector, context)]
    return operators.array(rows, row, index_type)


def _row_type(body: tree.Expression, indices: Sequence[tree.ForIndex], context: Context) -> Type:
    """The row type of an empty array constructor; Real if the body's sizes are inconsistent, which is allowed."""
    try:
        # As in an algorithm, a subscript of an array of components need not be known.
        return comprehension(body, indices, context.replace(in_algorithm=True, guarded=True)).type
    except (NeedsIndex, FlatmoError):
        dead_code.check_names(
            body, context.replace(indices=dict.fromkeys([*context.indices, *(i.name for i in indices)]))
        )
        return REAL
