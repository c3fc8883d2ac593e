"""The scalars of a call of a builtin. `der` of an expression is differentiated."""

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
from flatmo.model.builtins import BUILTINS, PER_SCALAR, builtin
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
    if name == "der":
        value = expander.expand(call.arguments[0])
        if any(type(each) is BuiltinCall and each.name == "der" for each in walk(call.arguments[0])):
            value = arrays.map_scalars(partial(_named_if_large, expander), value)
        return arrays.map_scalars(partial(_derivative, expander), value)
    if entry.array_value is not None:
        values = [expander.expand(each) for each in call.arguments]
        if name in ("min", "max") and 0 in arrays.shape(values[0]):
            return empty_extreme(name, call.type)
        result = entry.array_value(SYMBOLIC, *values)
        return bounded(result) if name == "cross" else result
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
    if call.name in ("pre", "edge", "change", "at") and _is_choice(scalars[0]):
        return _chosen(scalars[0], lambda each: _scalar_builtin(expander, call, (each, *scalars[1:])))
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
    if _is_choice(scalar):
        return _chosen(scalar, partial(_derivative, expander))
    result = differentiate(
        scalar, lambda leaf: _derivative(expander, leaf if _is_choice(leaf) else _named(expander, leaf))
    )
    return TermCounter().check(result, "this derivative")


def _named_if_large(expander: Expander, scalar: Expression) -> Expression:
    """Each level of a nested derivative would multiply its size."""
    return _named(expander, scalar) if TermCounter().count(scalar) > _LARGE else scalar


def _named(expander: Expander, scalar: Expression) -> Expression:
    """A variable for what cannot be differentiated here."""
    if isinstance(scalar, Reference | Time):
        return scalar
    if expander.is_parameter(scalar):
        return ZERO
    if any(type(each) is LoopIndex for each in walk(scalar)):
        raise mismatch(f"the derivative of '{scalar}' cannot be formed inside a loop of unknown length")
    if scalar not in expander.made:
        with expander.state.placed(Place.DYNAMIC):
            expander.made[scalar] = expander.state.auxiliary(REAL)
        expander.state.equations.append(Equation(expander.made[scalar], scalar, expander.state.location))
    return expander.made[scalar]  # type: ignore[no-any-return]


def bounded(value: Value) -> Value:
    """A matrix product repeats its operands, so a short chain of them can stand for more than could be written."""
    scalars = arrays.scalars(value)
    if scalars and next(islice(walk(scalars[0]), 4 * current().scalars // len(scalars), None), None) is not None:
        raise exceeded("scalars", "the number of terms in this product")
    return value


def _is_choice(scalar: Expression) -> bool:
    return isinstance(scalar, Subscripted) and isinstance(scalar.base, Array)


def _chosen(choice: Any, function: Callable[[Expression], Expression]) -> Expression:
    """`pre(x[i])` is `{pre(x[1]), pre(x[2])}[i]`: the operator applies to the variables, not to the subscript."""
    return operators.subscripted(operators.array([function(each) for each in choice.base.elements]), choice.subscripts)
