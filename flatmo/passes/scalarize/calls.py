"""Scalarizes function calls. An array or record result goes into auxiliary variables, so the call is evaluated once."""

from __future__ import annotations

from typing import TYPE_CHECKING

from flatmo.diagnostics import error
from flatmo.model import arrays, operators
from flatmo.model.arrays import Value
from flatmo.model.clauses import CallAssignment, CallEquation, Clause, Equation, If
from flatmo.model.expressions import (
    TRUE,
    Call,
    Expression,
    literal,
)
from flatmo.model.types import (
    CONTINUOUS,
    PARAMETER,
    ArrayType,
    RecordType,
    Type,
    has_known_size,
    is_scalar,
)
from flatmo.model.values import to_expression, zero_value
from flatmo.passes.scalarize.state import LONG_GUARD, Place

if TYPE_CHECKING:
    from flatmo.passes.scalarize.expressions import Expander


def expand_call(expander: Expander, expression: Call) -> Value:
    call = expander.with_arguments(expression)
    if is_scalar(call.type):
        return call
    if not has_known_size(call.type):
        message = f"the size of the result of {call.function} is not declared; first give it to a variable"
        raise error("unsupported", message)
    state, guard = expander.state, expander.state.guard
    # A call in an algorithm may never be reached, and an initial algorithm may assign the parameters in it.
    is_unconditional = guard is TRUE and state.place not in (Place.INLINE, Place.ALGORITHM)
    place = Place.PARAMETER if is_unconditional and expander.is_parameter(call) else state.place
    if (
        place is Place.INLINE
        or guard is LONG_GUARD
        or (guard is not TRUE and place not in (Place.DYNAMIC, Place.INITIAL))
    ):
        return _selections(call, call.type)
    key = call, call.type, guard, place
    if key in expander.auxiliary_for:
        return expander.auxiliary_for[key]
    at_start = state.initial and place is not Place.PARAMETER
    result = state.auxiliary(call.type, PARAMETER if at_start or place is Place.PARAMETER else CONTINUOUS, not at_start)
    if arrays.scalars(result):
        _define(expander, result, call, place)
    if place not in (Place.WHEN, Place.ALGORITHM):
        expander.auxiliary_for[key] = result
    return result


def _define(expander: Expander, result: Value, call: Call, place: Place) -> None:
    state, at = expander.state, expander.state.location
    kind = CallAssignment if place is Place.ALGORITHM else CallEquation
    clause: Clause = kind((to_expression(result, call.type),), call, at)
    if state.guard is not TRUE:
        # The call may fail where its branch is not taken.
        zeros = (Equation(each, to_expression(zero_value(each.type), each.type), at) for each in arrays.scalars(result))
        clause = If(((state.guard, (clause,)),), tuple(zeros), at)
    sets = {
        Place.DYNAMIC: state.equations,
        Place.INITIAL: state.initial_equations,
        Place.PARAMETER: state.parameter_equations,
    }
    sets.get(place, state.local_clauses).append(clause)


def _selections(whole: Expression, type: Type) -> Value:
    if isinstance(type, ArrayType):
        return arrays.tabulate(
            [size or 0 for size in type.shape],
            lambda *at: _selections(operators.subscripted(whole, [literal(i + 1) for i in at]), type.element),
        )
    if isinstance(type, RecordType):
        return {name: _selections(operators.member(whole, name), part) for name, part in type.fields}
    return whole
