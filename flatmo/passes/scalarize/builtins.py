"""Scalarizes calls of builtins. `der` of an expression is differentiated symbolically."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any

from flatmo.evaluation.folding import folded
from flatmo.limits import current, exceeded
from flatmo.model import arrays, operators
from flatmo.model.algebra import SYMBOLIC
from flatmo.model.arrays import Value
from flatmo.model.builtins import BUILTINS, PER_SCALAR, REAL_FUNCTIONS, builtin
from flatmo.model.clauses import Equation
from flatmo.model.expressions import (
    ONE,
    ZERO,
    Array,
    BuiltinCall,
    Expression,
    LoopIndex,
    Reference,
    Subscripted,
    Time,
)
from flatmo.model.traverse import TermCounter, walk
from flatmo.model.types import (
    CLOCK,
    PARAMETER,
    REAL,
    is_scalar,
    mismatch,
)
from flatmo.model.values import empty_extreme
from flatmo.passes.scalarize.state import Place
from flatmo.symbolic.derivative import differentiate

if TYPE_CHECKING:
    from flatmo.passes.scalarize.expressions import Expander

_LARGE = 2_000


def expand_builtin(expander: Expander, call: BuiltinCall) -> Value:
    name, entry = call.name, BUILTINS[call.name]
    if name in REAL_FUNCTIONS and call.type is REAL and type(variable := call.arguments[0]) is Reference:
        if not entry.operator or (name == "der" and expander.state.variabilities[variable.name] > PARAMETER):
            return call
    if name == "der":
        value = expander.expand(call.arguments[0])
        if any(type(each) is BuiltinCall and each.name == "der" for each in walk(call.arguments[0])):
            value = arrays.map_scalars(partial(_as_variable_if_large, expander), value)
        return arrays.map_scalars(partial(_derivative, expander), value)
    if entry.array_value is not None:
        values = [expander.expand(each) for each in call.arguments]
        if name in ("min", "max") and 0 in arrays.shape(values[0]):
            return empty_extreme(name, call.type)
        result = entry.array_value(SYMBOLIC, *values)
        return check_term_count(result) if name == "cross" else result
    if entry.vectorized:
        return arrays.elementwise(
            lambda *scalars: _scalar_builtin(expander, call, scalars), *map(expander.expand, call.arguments)
        )
    clocked = name in PER_SCALAR or (name == "sample" and (call.arguments[-1].type is CLOCK or not call.arguments[1:]))
    position = 0 if clocked else entry.passes
    if position is None:
        return BuiltinCall(name, tuple(map(expander.packed, call.arguments)), call.type)
    values = [expander.expand(each) for each in call.arguments]

    def applied(scalar: Expression) -> Expression:
        return folded(BuiltinCall(name, (*values[:position], scalar, *values[position + 1 :]), scalar.type))

    return arrays.map_scalars(applied, values[position])


def _scalar_builtin(expander: Expander, call: BuiltinCall, scalars: tuple[Expression, ...]) -> Expression:
    if call.name in ("pre", "at") and expander.is_parameter(scalars[0]):
        return scalars[0]
    if call.name in ("pre", "edge", "change", "at") and _has_variable_subscript(scalars[0]):
        return _map_elements(scalars[0], lambda each: _scalar_builtin(expander, call, (each, *scalars[1:])))
    if call.name == "at" and type(scalars[0]) is not Reference:
        raise mismatch("only a variable can be taken at an instant")
    same = is_scalar(call.type) and all(a is b for a, b in zip(scalars, call.arguments, strict=True))
    return expander.fold(call if same else builtin(call.name, *scalars))


def _derivative(expander: Expander, scalar: Expression) -> Expression:
    if type(scalar) is Reference:
        is_zero = expander.state.variabilities[scalar.name] <= PARAMETER
        return ZERO if is_zero else BuiltinCall("der", (scalar,), REAL)
    if type(scalar) is Time:
        return ONE
    if _has_variable_subscript(scalar):
        return _map_elements(scalar, partial(_derivative, expander))
    result = differentiate(
        scalar,
        lambda leaf: _derivative(expander, leaf if _has_variable_subscript(leaf) else _as_variable(expander, leaf)),
    )
    return TermCounter().check(result, "this derivative")


def _as_variable_if_large(expander: Expander, scalar: Expression) -> Expression:
    """Replace a large expression by a variable, since each level of a nested derivative multiplies its size."""
    return _as_variable(expander, scalar) if TermCounter().count(scalar) > _LARGE else scalar


def _as_variable(expander: Expander, scalar: Expression) -> Expression:
    """Return an auxiliary variable for an expression that cannot be differentiated here; zero for a parameter."""
    if isinstance(scalar, Reference | Time):
        return scalar
    if expander.is_parameter(scalar):
        return ZERO
    if any(type(each) is LoopIndex for each in walk(scalar)):
        raise mismatch(f"the derivative of '{scalar}' cannot be formed inside a loop of unknown length")
    if scalar not in expander.auxiliary_for:
        with expander.state.placed(Place.DYNAMIC):
            expander.auxiliary_for[scalar] = expander.state.auxiliary(REAL)
        expander.state.equations.append(Equation(expander.auxiliary_for[scalar], scalar, expander.state.location))
    return expander.auxiliary_for[scalar]  # type: ignore[no-any-return]


def check_term_count(value: Value) -> Value:
    """Return the value, or raise if it has too many terms.

    A matrix product repeats its operands, so a short chain of products can grow too large to write.
    """
    scalars = arrays.scalars(value)
    if scalars and next(islice(walk(scalars[0]), 4 * current().scalars // len(scalars), None), None) is not None:
        raise exceeded("scalars", "the number of terms in this product")
    return value


def _has_variable_subscript(scalar: Expression) -> bool:
    return isinstance(scalar, Subscripted) and isinstance(scalar.base, Array)


def _map_elements(choice: Any, function: Callable[[Expression], Expression]) -> Expression:
    """Apply an operator to the elements, not to the subscript: `pre(x[i])` is `{pre(x[1]), pre(x[2])}[i]`."""
    return operators.subscripted(operators.array([function(each) for each in choice.base.elements]), choice.subscripts)
