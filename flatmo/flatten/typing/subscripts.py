"""Types subscripts. Enumeration and Boolean subscripts are converted, since a Model has only Integer ones."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from flatmo.diagnostics import counted
from flatmo.evaluation.folding import folded
from flatmo.flatten.typing import expressions, sizes, values
from flatmo.flatten.typing.context import Context, NeedsIndex
from flatmo.model import operators
from flatmo.model.builtins import builtin
from flatmo.model.expressions import COLON, ONE, Array, Expression, Literal, LoopIndex, Range, literal
from flatmo.model.types import (
    BOOLEAN,
    INTEGER,
    EnumerationType,
    Shape,
    Type,
    common_type,
    element_of,
    indices_of,
    mismatch,
    shape_of,
)
from flatmo.syntax import tree


def index_value(position: int, index: Type) -> Literal:
    """The index value for a position, counted from 1, in a dimension whose index type is `index`."""
    return Literal(position > 1 if index is BOOLEAN else position, index)


def _as_integer(value: Expression) -> Expression:
    element = element_of(value.type)
    if isinstance(value, Literal):
        return literal(int(value.value) + (element is BOOLEAN))
    if isinstance(value, Array):
        return operators.array([_as_integer(each) for each in value.elements], INTEGER)
    if isinstance(value, Range):
        return operators.range_of(_as_integer(value.start), None, _as_integer(value.stop))
    if element is BOOLEAN and shape_of(value.type):
        each = LoopIndex("b_", BOOLEAN)
        return operators.comprehension(_as_integer(each), each.name, value)
    if element is BOOLEAN:
        return operators.if_expression([(value, literal(2))], ONE)
    return builtin("Integer", value)


def typed_subscripts(
    syntax: Sequence[tree.Expression],
    shape: Shape,
    indices: Sequence[Type],
    context: Context,
    whole: Callable[[], Expression] | None = None,
) -> list[Expression]:
    """Type subscripts. `whole` returns the array, so that `end` can become a `size` call if the size is unknown."""
    if len(syntax) > len(shape):
        raise mismatch(f"{counted(len(syntax), 'subscript')} cannot be applied to {counted(len(shape), 'dimension')}")

    def last(position: int) -> Expression:
        size = shape[position]
        if size is None:
            assert whole is not None
            return builtin("size", whole(), literal(position + 1))
        return index_value(size, indices[position])

    result: list[Expression] = []
    for position, each in enumerate(syntax):
        if type(each) is int and indices[position] is INTEGER:
            result.append(Literal(each, INTEGER))
            continue
        if sizes.is_colon(each):
            result.append(COLON)
            continue
        plain = type(each) is int or (type(each) is tree.Name and not each.subscripts)
        subscript = expressions.typed(each, context if plain else context.replace(last=partial(last, position)))
        if type(subscript) is Literal and subscript.type is indices[position] is INTEGER:
            result.append(subscript)
            continue
        if len(shape_of(subscript.type)) > 1:
            raise mismatch(f"a subscript must be an Integer or a vector of Integers, not {subscript.type}")
        given, wanted = element_of(subscript.type), indices[position]
        if given is not wanted and (wanted is INTEGER or common_type(given, wanted) is None):
            # A flat text does not declare the index types of its arrays.
            if not (context.scope.dialect.printed_forms and (given is BOOLEAN or isinstance(given, EnumerationType))):
                raise mismatch(f"this dimension's subscripts must be of the type {wanted}, not {subscript.type}")
        is_kept = context.in_function or context.scope.dialect.verbatim
        if not (is_kept or values.reads_files_at_run_time(subscript, context)):
            subscript = values.evaluate_structural(context.t, subscript)
            if None in shape_of(subscript.type) and values.depends_on_index(subscript):
                raise NeedsIndex("the size of a slice depends on an index")
        result.append(subscript if given is INTEGER else _as_integer(subscript))
    return result


def subscripted(base: Expression, syntax: Sequence[tree.Expression], context: Context) -> Expression:
    if not syntax:
        return base
    if not shape_of(base.type):
        raise mismatch(f"'{str(base)[:60]}' is not an array, so it cannot have subscripts")
    subscripts = typed_subscripts(syntax, shape_of(base.type), indices_of(base.type), context, lambda: base)
    return folded(operators.subscripted(base, subscripts, not context.guarded))
