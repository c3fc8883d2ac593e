"""The table of builtin functions and operators. Each is described once, here."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from flatmo.diagnostics import counted
from flatmo.model import arrays, signatures
from flatmo.model.algebra import (
    add,
    choose,
    compare,
    divide,
    multiply,
    negate,
    no_event,
    number,
    power,
    real_call,
    square,
    subtract,
)
from flatmo.model.arrays import Arithmetic, Value
from flatmo.model.expressions import ONE, ZERO, BuiltinCall, Expression, literal
from flatmo.model.signatures import Parameter, TypeRule, common, like, parse_signature
from flatmo.model.types import (
    BOOLEAN,
    CONTINUOUS,
    DISCRETE,
    INTEGER,
    NOTHING,
    REAL,
    ArrayType,
    Shape,
    Type,
    Variability,
    array_of,
    common_shape,
    element_of,
    mismatch,
)


class Builtin(NamedTuple):
    name: str
    parameters: tuple[Parameter, ...]
    # For a vectorized call, the type of one element.
    result: Type | TypeRule
    # Evaluates a call on scalar values. None unless the result depends only on the arguments.
    value: Callable[..., Any] | None = None
    # Builds the partial derivatives from scalar argument expressions.
    partials: Callable[..., Sequence[Expression]] | None = None
    # Rewrites a call to more basic builtins, for the formats and back-ends that lack this one.
    expansion: Callable[..., Expression] | None = None
    # Evaluates an array function on nested lists. Its first argument is an `Arithmetic`.
    array_value: Callable[..., Value] | None = None
    # The position of the argument that the call returns unchanged, as `noEvent` does.
    passes: int | None = None
    # The variability of a call; None if it follows from the arguments.
    variability: Variability | None = None
    # Applies to each element where an array is given for a scalar (section 12.4.6).
    vectorized: bool = False
    # Not a mathematical function: Modelica XML writes it as `<operator>`.
    operator: bool = False
    # Triggers an event where its value jumps (section 3.7.2).
    events: bool = False
    # Only has a meaning in a model with discrete-time behaviour.
    discrete_time: bool = False
    allowed_in_functions: bool = True

    def parameter(self, position: int) -> Parameter:
        return self.parameters[min(position, len(self.parameters) - 1)]


BUILTINS: dict[str, Builtin] = {}
# The builtins that take one Real and give one. Most calls are of these, and they need no further check.
REAL_FUNCTIONS: set[str] = set()


def _define(names: str, signature: str, result: Type | TypeRule, **traits: Any) -> None:
    for name in names.split():
        entry = BUILTINS[name] = Builtin(name, parse_signature(signature), result, **traits)
        if result is REAL and [each.kind for each in entry.parameters] == ["Real"]:
            REAL_FUNCTIONS.add(name)


def builtin(name: str, *arguments: Expression) -> BuiltinCall:
    """Check the arguments against the builtin's signature, and return the typed call."""
    entry = BUILTINS[name]
    if name in REAL_FUNCTIONS and len(arguments) == 1 and arguments[0].type is REAL:
        return BuiltinCall(name, arguments, REAL)
    parameters = entry.parameters
    least = sum(not parameter.optional for parameter in parameters)
    if len(arguments) < least or (len(arguments) > len(parameters) and not (parameters and parameters[-1].repeated)):
        wanted = counted(least, "argument") if least == len(parameters) else f"{least} to {len(parameters)} arguments"
        raise mismatch(f"{name} takes {wanted}, not {len(arguments)}")
    shape: Shape | None = ()
    for position, argument in enumerate(arguments):
        parameter, type = entry.parameter(position), argument.type
        if entry.vectorized and parameter.is_scalar and isinstance(type, ArrayType):
            shape, type = common_shape(shape or type.shape, type.shape), type.element
            if shape is None:
                raise mismatch(f"the array arguments of {name} must have one size")
        parameter.check(name, type)
    result = entry.result(arguments) if callable(entry.result) else entry.result
    return BuiltinCall(
        name, arguments, array_of(element_of(result), shape) if shape and result is not NOTHING else result
    )


# Mathematical functions (sections 3.7.1 and 3.7.3)


def _elementary(name: str, derivative: Callable[[Expression], Expression]) -> None:
    _define(name, "x|u|v:Real", REAL, value=getattr(math, name), partials=lambda x: (derivative(x),), vectorized=True)


def _asin_derivative(x: Expression) -> Expression:
    return divide(ONE, real_call("sqrt", subtract(ONE, square(x))))


def _atan2_partials(y: Expression, x: Expression) -> Sequence[Expression]:
    radius = add(square(x), square(y))
    return divide(x, radius), negate(divide(y, radius))


def _nth_root(v: float, n: int) -> float:
    if n < 1 or (v < 0 and n % 2 == 0):
        raise ValueError
    root = math.copysign(abs(v) ** (1 / n), v)
    # `1/n` is rounded, so an integer root could be wrong in its last digit.
    return float(round(root)) if math.isfinite(root) and n < 1024 and round(root) ** n == v else root


def _nth_root_partials(v: Expression, n: Expression) -> Sequence[Expression]:
    return divide(ONE, multiply(n, power(real_call("nthRoot", v, n), subtract(n, ONE)))), ZERO


def _nth_root_expansion(v: Expression, n: Expression) -> Expression:
    """Express `nthRoot` with `^`. An even root keeps the sign of `v`, so a negative `v` is still a domain error."""
    odd = literal(number(n) % 2) if number(n) is not None else BuiltinCall("mod", (n, literal(2)), INTEGER)
    sign = power(BuiltinCall("sign", (v,), INTEGER), odd)
    return multiply(sign, power(multiply(sign, v), divide(ONE, n)))


def _selection_partials(condition: Expression) -> Sequence[Expression]:
    """The partial derivatives of `if condition then x else y` with respect to `x` and `y`."""
    return choose(no_event(condition), ONE, ZERO), choose(no_event(condition), ZERO, ONE)


_elementary("sin", lambda x: real_call("cos", x))
_elementary("cos", lambda x: negate(real_call("sin", x)))
_elementary("tan", lambda x: divide(ONE, square(real_call("cos", x))))
_elementary("asin", _asin_derivative)
_elementary("acos", lambda x: negate(_asin_derivative(x)))
_elementary("atan", lambda x: divide(ONE, add(ONE, square(x))))
_elementary("sinh", lambda x: real_call("cosh", x))
_elementary("cosh", lambda x: real_call("sinh", x))
_elementary("tanh", lambda x: subtract(ONE, square(real_call("tanh", x))))
_elementary("exp", lambda x: real_call("exp", x))
_elementary("log", lambda x: divide(ONE, x))
_elementary("log10", lambda x: divide(literal(1 / math.log(10)), x))
_elementary("sqrt", lambda x: divide(literal(0.5), real_call("sqrt", x)))
_define("atan2", "y|u1:Real x|u2:Real", REAL, value=math.atan2, partials=_atan2_partials, vectorized=True)
_define(
    "nthRoot",
    "v:Real n:Integer",
    REAL,
    value=_nth_root,
    partials=_nth_root_partials,
    expansion=_nth_root_expansion,
    vectorized=True,
)
_define(
    "abs",
    "v:Real",
    like(0),
    value=abs,
    partials=lambda x: (choose(no_event(compare(">=", x, ZERO)), ONE, literal(-1)),),
    vectorized=True,
)
_define("sign", "v:Real", INTEGER, value=lambda x: (x > 0) - (x < 0), partials=lambda _: (ZERO,), vectorized=True)
_define("Integer", "e:enumeration", INTEGER, value=int, vectorized=True)
_define("String", "value:simple options:any?*", signatures.string, vectorized=True)


# Functions that trigger events (section 3.7.2)


def _stepwise(name: str, signature: str, result: Type | TypeRule, value: Any, partials: Any = None) -> None:
    partials = partials or (lambda *arguments: (ZERO,) * len(arguments))
    _define(name, signature, result, value=value, partials=partials, vectorized=True, events=True)


def _div(x: float, y: float) -> float:
    if isinstance(x, int) and isinstance(y, int):
        return abs(x) // abs(y) * (1 if (x < 0) == (y < 0) else -1)
    return float(math.trunc(x / y))


def _mod(x: float, y: float) -> float:
    return x % y if isinstance(x, int) and isinstance(y, int) else x - math.floor(x / y) * y


_stepwise("floor", "x:Real", REAL, lambda x: float(math.floor(x)))
_stepwise("ceil", "x:Real", REAL, lambda x: float(math.ceil(x)))
_stepwise("integer", "x:Real", INTEGER, math.floor)
_stepwise("div", "x:Real y:Real", common, _div)
_stepwise("mod", "x:Real y:Real", common, _mod, lambda x, y: (ONE, negate(real_call("floor", divide(x, y)))))
_stepwise(
    "rem", "x:Real y:Real", common, lambda x, y: x - _div(x, y) * y, lambda x, y: (ONE, negate(real_call("div", x, y)))
)


# Array functions (section 10.3)


def _array(name: str, signature: str, result: Type | TypeRule, value: Callable[..., Value], **traits: Any) -> None:
    _define(name, signature, result, array_value=value, **traits)


def _reduce(name: str) -> Callable[..., Value]:
    def reduce(arithmetic: Arithmetic, *values: Value) -> Value:
        return arithmetic.reduce(name, arrays.elements(values[0]) if len(values) == 1 else list(values))

    return reduce


_array("size", "A:any i:Integer?", signatures.size, arrays.size)
_array("ndims", "A:any", INTEGER, lambda arithmetic, value: arithmetic.constant(len(arrays.shape(value))))
_array("scalar", "A:any", signatures.scalar, lambda _, value: arrays.elements(value)[0])
_array("vector", "A:any", signatures.vector, lambda _, value: list(arrays.elements(value)))
_array("matrix", "A:any", signatures.matrix, arrays.matrix)
_array("promote", "A:any n:Integer!", signatures.promote, arrays.promote)
_array("identity", "n:Integer!", signatures.identity, arrays.identity)
_array("diagonal", "v:vector", signatures.diagonal, arrays.diagonal)
_array("zeros", "n:Integer!*", signatures.integers, lambda a, *sizes: arrays.fill(a, a.constant(0), *sizes))
_array("ones", "n:Integer!*", signatures.integers, lambda a, *sizes: arrays.fill(a, a.constant(1), *sizes))
_array("fill", "s:any n:Integer!*", signatures.fill, arrays.fill)
_array("linspace", "x1:Real x2:Real n:Integer!", signatures.linspace, arrays.linspace)
_array("transpose", "A:array", signatures.transpose, arrays.transpose)
_array("outerProduct", "x:vector y:vector", signatures.outer_product, arrays.outer_product)
_array("symmetric", "A:matrix", signatures.symmetric, arrays.symmetric)
_array("cross", "x:vector y:vector", signatures.of_three((3,)), arrays.cross)
_array("skew", "x:vector", signatures.of_three((3, 3)), arrays.skew)
_array("cat", "k:Integer! A:array*", signatures.concatenate, arrays.concatenate)
_array("sum", "A:array", signatures.reduction, _reduce("sum"))
_array("product", "A:array", signatures.reduction, _reduce("product"))
_array(
    "min",
    "x:any y:any?",
    signatures.extreme,
    _reduce("min"),
    partials=lambda x, y: _selection_partials(compare("<", x, y)),
)
_array(
    "max",
    "x:any y:any?",
    signatures.extreme,
    _reduce("max"),
    partials=lambda x, y: _selection_partials(compare(">", x, y)),
)


# Derivative and special purpose operators (section 3.7.4), and the actions of section 8.3


def _operator(names: str, signature: str, result: Type | TypeRule, **traits: Any) -> None:
    _define(names, signature, result, **{"operator": True, "allowed_in_functions": False, **traits})


def _semi_linear_partials(x: Expression, positive: Expression, negative: Expression) -> Sequence[Expression]:
    condition = no_event(compare(">=", x, ZERO))
    return choose(condition, positive, negative), *(
        multiply(x, share) for share in _selection_partials(condition.arguments[0])
    )


_operator("der", "expr:Real", REAL, vectorized=True)
_operator("noEvent", "expr:any", like(0), passes=0, allowed_in_functions=True)
_operator("smooth", "p:Integer! expr:any", like(1), passes=1, allowed_in_functions=True)
_operator("homotopy", "actual:Real simplified:Real", REAL, passes=0, vectorized=True, allowed_in_functions=True)
_operator(
    "semiLinear",
    "x:Real positiveSlope:Real negativeSlope:Real",
    REAL,
    value=lambda x, positive, negative: x * (positive if x >= 0 else negative),
    partials=_semi_linear_partials,
    vectorized=True,
    events=True,
    allowed_in_functions=True,
)
_operator("assert", "condition:Boolean message:String level:Level?", NOTHING, allowed_in_functions=True)
_operator("at", "variable:ordered instant:Real", like(0), vectorized=True, variability=CONTINUOUS)


# Operators with memory, and event-related operators (section 3.7.5)


def _hybrid(names: str, signature: str, result: Type | TypeRule, **traits: Any) -> None:
    _operator(names, signature, result, **{"discrete_time": True, "variability": DISCRETE, **traits})


_hybrid("delay", "expr:ordered delayTime:Real delayMax:Real?", like(0), vectorized=True, variability=None)
_hybrid(
    "spatialDistribution",
    "in0:Real in1:Real x:Real positiveVelocity:Boolean initialPoints:vector? initialValues:vector?",
    REAL,
    variability=CONTINUOUS,
)
_hybrid("initial terminal", "", BOOLEAN)
_hybrid("pre", "y:simple", like(0), vectorized=True)
_hybrid("edge", "b:Boolean", BOOLEAN, vectorized=True)
_hybrid("change", "v:simple", BOOLEAN, vectorized=True)
_hybrid("sample", "start|u:any interval|c:any?", signatures.sample)
_hybrid("reinit", "x:Real expr:Real", NOTHING, vectorized=True)
_hybrid("terminate", "message:String", NOTHING)

# Synchronous operators (chapter 16) and state machines (chapter 17)
_hybrid(
    "Clock", "interval|intervalCounter|condition|c:any? resolution|startInterval|solverMethod:any?", signatures.clock
)
_hybrid("previous hold noClock", "u:any", like(0))
_hybrid("subSample superSample", "u:any factor:Integer=0", like(0))
_hybrid("shiftSample backSample", "u:any shiftCounter|backCounter:Integer resolution:Integer=1", like(0))
_hybrid("firstTick", "u:any?", BOOLEAN)
_hybrid("interval", "u:any?", REAL)
# A state is given by its instance name.
_hybrid(
    "transition",
    "from:String to:String condition:Boolean immediate:Boolean=true reset:Boolean=true synchronize:Boolean=false "
    "priority:Integer=1",
    NOTHING,
)
_hybrid("initialState", "state:String", NOTHING)
_hybrid("activeState", "state:String", BOOLEAN)
_hybrid("ticksInState", "", INTEGER)
_hybrid("timeInState", "", REAL)

# The operators of chapter 16 that apply to each scalar of their first argument.
PER_SCALAR = frozenset(("previous", "hold", "noClock", "subSample", "superSample", "shiftSample", "backSample"))
