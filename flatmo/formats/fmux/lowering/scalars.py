"""The scalar builtins that FMUX lacks, as functions with fixed names, so that a reader can recognize them."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from flatmo.formats.fmux.lowering.generator import declared
from flatmo.model.builtins import builtin
from flatmo.model.clauses import Action, Assignment, Clauses, If, While
from flatmo.model.definitions import Function
from flatmo.model.expressions import ONE, ZERO, Expression, Reference, literal
from flatmo.model.operators import binary, unary
from flatmo.model.types import INTEGER, REAL, Type

# Every double of at least this magnitude is an integer.
_INTEGRAL_FROM = literal(2.0**52)


def _assign_if(target: Expression, test: Expression, then: Expression, otherwise: Expression) -> If:
    return If(((test, (Assignment(target, then),)),), (Assignment(target, otherwise),))


def _floor(name: str, type: Type) -> Function:
    """Define `floor` as a sum of powers of two, which is exact and survives algebraic simplification."""
    x, y, rest, step = Reference("x", REAL), Reference("y", type), Reference("rest", REAL), Reference("step", type)
    twice = binary("*", literal(2), step)
    largest = While(binary("<=", step, binary("/", rest, literal(2))), (Assignment(step, twice),))
    take = Assignment(y, binary("+", y, step)), Assignment(rest, binary("-", rest, step))
    below = _assign_if(y, binary(">", rest, ZERO), binary("-", unary("-", y), ONE), unary("-", y))
    body: Clauses = (
        Assignment(y, ZERO),
        Assignment(rest, builtin("abs", x)),
        While(binary(">=", rest, ONE), (Assignment(step, ONE), largest, *take)),
        If(((binary("<", x, ZERO), (below,)),)),
    )
    in_range = binary("<", builtin("abs", x), _INTEGRAL_FROM)
    if type is REAL:
        body = (If(((in_range, body),), (Assignment(y, x),)),)
    else:
        body = (Action(builtin("assert", in_range, literal("the number is too large for an Integer"))), *body)
    variables = (
        declared("x", REAL, "input"),
        declared("y", type, "output"),
        declared("rest", REAL, "internal"),
        declared("step", type, "internal"),
    )
    return Function(name, variables, body)


def _formula(name: str, inputs: str, type: Type, value: Callable[..., Expression]) -> Function:
    given = [declared(each, type, "input") for each in inputs.split()]
    result = declared("result", type, "output")
    return Function(name, (*given, result), (Assignment(result.reference, value(*(v.reference for v in given))),))


def _quotients(type: Type, floor: str, names: tuple[str, str, str]) -> dict[tuple[str, Type], Function]:
    """Define `div`, `mod` and `rem` (section 3.7.2)."""

    def div(x: Expression, y: Expression) -> Expression:
        quotient = binary("/", x, y)
        return binary("*", builtin("sign", quotient), builtin(floor, builtin("abs", quotient)))

    def mod(x: Expression, y: Expression) -> Expression:
        return binary("-", x, binary("*", builtin(floor, binary("/", x, y)), y))

    def rem(x: Expression, y: Expression) -> Expression:
        return binary("-", x, binary("*", builtin("div", x, y), y))

    values = {"div": div, "mod": mod, "rem": rem}
    return {(key, type): _formula(name, "x y", type, values[key]) for key, name in zip(values, names, strict=True)}


def _semi_linear() -> Function:
    inputs = [declared(name, REAL, "input") for name in ("x", "positiveSlope", "negativeSlope")]
    (x, positive, negative), y = (each.reference for each in inputs), declared("y", REAL, "output")
    choice = _assign_if(y.reference, binary(">=", x, ZERO), binary("*", x, positive), binary("*", x, negative))
    return Function("semiLinear", (*inputs, y), (choice,))


@cache
def definitions() -> dict[tuple[str, Type], Function]:
    """The functions by the builtin's name and result type. The reader recognizes them by their exact bodies."""
    return {
        ("floor", REAL): _floor("floor", REAL),
        ("integer", INTEGER): _floor("integer", INTEGER),
        ("ceil", REAL): _formula("ceil", "x", REAL, lambda x: unary("-", builtin("floor", unary("-", x)))),
        ("semiLinear", REAL): _semi_linear(),
        **_quotients(REAL, "floor", ("div", "mod", "rem")),
        **_quotients(INTEGER, "integer", ("integerDiv", "integerMod", "integerRem")),
    }
