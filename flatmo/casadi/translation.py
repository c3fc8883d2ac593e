"""Scalar expressions and equations as CasADi's `SX`. A Boolean is 0 or 1, and an enumeration value its position."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple, TypeAlias, TypeVar

import casadi

from flatmo.diagnostics import Diagnostic, FlatmoError, Location, error, located, warning
from flatmo.model import arrays
from flatmo.model.arrays import Value
from flatmo.model.builtins import BUILTINS
from flatmo.model.clauses import Action, CallEquation, Clause, Clauses, Equation, If, When
from flatmo.model.expressions import (
    Binary,
    BuiltinCall,
    Call,
    Expression,
    IfExpression,
    Literal,
    Member,
    Reference,
    Subscripted,
    Time,
    Unary,
)
from flatmo.model.flat import Model
from flatmo.model.operators import RELATIONS
from flatmo.model.traverse import Memo, walk, walk_clauses
from flatmo.model.types import BOOLEAN, PARAMETER, REAL, STRING
from flatmo.passes.inline.graph import Node
from flatmo.structure.pieces import pieces

SX: TypeAlias = Any
T = TypeVar("T")
U = TypeVar("U")

ALGORITHM_REFUSAL = "CasADi cannot hold this algorithm section, because it cannot be inlined"
_OPERATORS: dict[str, Callable[[SX, SX], SX]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "<>": operator.ne,
}
# The builtins that CasADi spells otherwise. It has each other mathematical function under its Modelica name.
_FUNCTIONS: dict[str, Callable[..., SX]] = {
    "abs": casadi.fabs,
    "min": casadi.fmin,
    "max": casadi.fmax,
    "Integer": lambda position: position,
    "semiLinear": lambda x, positive, negative: x * casadi.if_else(x >= 0, positive, negative),
}
# How each stepwise builtin rounds its argument, or the quotient of its two arguments.
_ROUNDINGS: dict[str, Callable[[SX], SX]] = {
    **dict.fromkeys(("floor", "integer", "mod"), casadi.floor),
    **dict.fromkeys(("div", "rem"), lambda x: casadi.sign(x) * casadi.floor(casadi.fabs(x))),
    "ceil": casadi.ceil,
}


def column(values: Sequence[SX]) -> SX:
    return casadi.vertcat(casadi.SX(0, 1), *values)


def entries(matrix: SX) -> list[SX]:
    return list(casadi.vertsplit(casadi.vec(casadi.densify(matrix)))) if matrix.numel() else []


class Residual(NamedTuple):
    value: SX
    source: Clause

    @property
    def location(self) -> Location | None:
        return self.source.location


class Assertion(NamedTuple):
    holds: SX
    source: Action


class Translator:
    """`values` has an expression for each variable, and for each derivative under the name `der(x)`."""

    def __init__(self, model: Model, time: SX, calls: Callable[[Call, Translator], Value]) -> None:
        self.model, self.time, self.calls = model, time, calls
        self.values: dict[str, SX] = {}
        self.warnings: list[Diagnostic] = []
        # The condition under which the assertion or the constraint at hand applies.
        self.guard = casadi.SX(1)
        self._memo: Memo[SX] = Memo(self._translated)

    def operator(self, call: BuiltinCall) -> SX:
        if call.name == "homotopy":
            return self.value(call.arguments[0])
        raise unsupported_builtin(call.name)

    # Expressions

    @contextmanager
    def scope(self, condition: SX = 1) -> Iterator[None]:
        saved = self.guard
        self.guard = self.guard * condition
        try:
            yield
        finally:
            self.guard = saved

    def placed(self, expression: Expression, at: Location | None) -> SX:
        try:
            return self.value(expression)
        except FlatmoError as fault:
            raise located(fault, at) from None

    def value(self, expression: Expression) -> SX:
        return self.reference(expression.name) if type(expression) is Reference else self._memo(expression)

    def reference(self, name: str) -> SX:
        if name not in self.values:
            raise error("unsupported", f"CasADi cannot hold '{name}', which is of type {self.model[name].type}")
        return self.values[name]

    def exact(self, expression: Expression) -> SX:
        """A solver gives a Boolean or an Integer only to within its tolerance, so it is rounded before it decides."""
        value = self.value(expression)
        if expression.type is REAL or (expression.type is BOOLEAN and isinstance(expression, Binary | Unary | Node)):
            return value
        return casadi.floor(value + 0.5)

    def _translated(self, expression: Expression) -> SX:
        match expression:
            case Literal(bool() | int() | float() as number):
                return casadi.SX(float(number))
            case Time():
                return self.time
            case Unary("-", operand):
                return -self.value(operand)
            case Unary(_, operand):
                return 1 - self.exact(operand)
            case Binary("and", left, right):
                return self.exact(left) * self.exact(right)
            case Binary("or", left, right):
                return 1 - (1 - self.exact(left)) * (1 - self.exact(right))
            case Binary(name, left, right) if name in RELATIONS:
                return _OPERATORS[name](self.exact(left), self.exact(right))
            case Binary(name, left, right):
                return _OPERATORS[name](self.value(left), self.value(right))
            case IfExpression(branches, otherwise):
                return chosen(self.alternatives(branches, otherwise, self.value))
            case BuiltinCall():
                return self.builtin(expression)
            case Node():
                return self.value(expression.definition)
            case Call() | Subscripted() | Member() if (result := self._part_of_result(expression)) is not None:
                return result
        call = next((each for each in walk(expression) if isinstance(each, Call)), None)
        raise self.refusal(call) if call else error("unsupported", f"CasADi cannot hold the expression {expression}")

    def _part_of_result(self, expression: Expression) -> Value | None:
        """The value of a call that inlining has kept for its annotation, or of an element or a field of that."""
        match expression:
            case Call(name) if name in self.model._kept:
                return self.calls(expression, self)
            case Member(base, name) if (whole := self._part_of_result(base)) is not None:
                return arrays.field(whole, name)
            case Subscripted(base, [Literal(int(index))]) if (whole := self._part_of_result(base)) is not None:
                return whole[index - 1]
        return None

    def graph(self, result: Value, nodes: Iterable[Node], values: dict[str, SX]) -> Value:
        """Translate an expanded call. The nodes come in their order, so that a long chain needs no deep recursion."""
        self.values = values
        for node in nodes:
            with suppress(FlatmoError):  # It is raised again if the result needs the node.
                self.value(node)
        return arrays.map_scalars(lambda each: casadi.SX.nan() if each.type is STRING else self.value(each), result)

    def builtin(self, call: BuiltinCall) -> SX:
        match call.name, call.arguments:
            case "der", [Reference(name)]:
                return self.derivative(name)
            case "noEvent" | "smooth", [*_, operand]:
                return self.exact(operand)
            case name, arguments if name in _ROUNDINGS:
                x, y = self.exact(arguments[0]), self.exact(arguments[1]) if arguments[1:] else 1
                steps = _ROUNDINGS[name](x / y)
                return x - steps * y if name in ("mod", "rem") else steps
            case name, arguments if expansion := BUILTINS[name].expansion:
                return self.value(expansion(*arguments))
            case name, arguments if name in _FUNCTIONS or (BUILTINS[name].value and hasattr(casadi, name)):
                return (_FUNCTIONS.get(name) or getattr(casadi, name))(*map(self.exact, arguments))
        return self.operator(call)

    def derivative(self, name: str) -> SX:
        if self.model[name].variability <= PARAMETER:
            return casadi.SX(0)
        if f"der({name})" not in self.values:
            raise error("unsupported", f"CasADi cannot hold der({name}), because '{name}' is not a state")
        return self.values[f"der({name})"]

    def refusal(self, call: Call | BuiltinCall) -> FlatmoError:
        if isinstance(call, BuiltinCall):
            return unsupported_builtin(call.name)
        if self.model.functions[call.function].external is not None:
            return error("unsupported", f"CasADi cannot hold a call of the external function {call.function}")
        reason = self.model._not_inlined.get(call.function)
        return error("unsupported", f"CasADi cannot hold this call of {call.function}" + f": {reason}" * bool(reason))

    def alternatives(
        self, branches: Sequence[tuple[Expression, T]], otherwise: T, translate: Callable[[T], U]
    ) -> list[tuple[SX, U]]:
        """The branches that can be taken, with their conditions. The last is the default."""
        taken = []
        with self.scope():
            for test, branch in branches:
                condition = self.exact(test)
                if condition.is_one():
                    otherwise = branch
                    break
                if not condition.is_zero():
                    with self.scope(condition):
                        taken.append((condition, translate(branch)))
                    self.guard *= 1 - condition
            return [*taken, (1, translate(otherwise))]

    # Equations

    def residuals(self, clauses: Clauses) -> list[Residual]:
        found = []
        for clause in pieces(clauses):
            try:
                found += self._residuals(clause)
            except FlatmoError as fault:
                raise located(fault, clause.location) from None
        return found

    def _residuals(self, clause: Clause) -> list[Residual]:
        match clause:
            case Equation(left, right):
                return [Residual(self.value(left) - self.value(right), clause)]
            case If(branches, otherwise):
                taken = self.alternatives(branches, otherwise, self.residuals)
                if len({len(body) for _, body in taken}) > 1:
                    raise error("structure", "the branches of this if-equation differ in their number of equations")
                return [
                    Residual(
                        chosen([(condition, body[i].value) for condition, body in taken]), If((), (), first.location)
                    )
                    for i, first in enumerate(taken[0][1])
                ]
            case CallEquation(_, call):
                raise self.refusal(call)
        raise error("unsupported", ALGORITHM_REFUSAL)

    def assertions(self, clauses: Clauses) -> list[Assertion]:
        """Other calls that are made for their effect are left out, with a warning."""
        found: list[Assertion] = []
        for clause in clauses:
            match clause:
                case Action(BuiltinCall("assert", [condition, *_])):
                    try:
                        found.append(Assertion(casadi.if_else(self.guard, self.exact(condition), 1), clause))
                    except FlatmoError as fault:
                        self._leave_out(f"an assertion is left out: {fault.diagnostics[0].message}", clause)
                case Action(Call(name)):
                    self._leave_out(f"the call of {name}, which is made only for its effect, is left out", clause)
                case Action(BuiltinCall() as call):
                    raise located(self.refusal(call), clause.location)
                case If(branches, otherwise) if any(isinstance(each, Action) for each in walk_clauses([clause])):
                    found += (a for _, body in self.alternatives(branches, otherwise, self.assertions) for a in body)
        return found

    def _leave_out(self, message: str, clause: Clause) -> None:
        self.warnings.append(warning("unsupported", message, clause.location))


def unsupported_builtin(name: str) -> FlatmoError:
    what = "discrete-time operator" if BUILTINS[name].discrete_time else "builtin"
    return error("unsupported", f"CasADi cannot hold the {what} {name}")


def refuse_when(model: Model) -> None:
    """Before all else, since a when-clause is the cause of whatever discrete-time construct comes first."""
    for clause in walk_clauses(model.equations):
        if isinstance(clause, When):
            message = "CasADi cannot hold a when-equation or when-statement; export the model with -f mxml instead"
            raise error("unsupported", message, clause.location)


def chosen(taken: list[tuple[SX, SX]]) -> SX:
    result = taken[-1][1]
    for condition, value in reversed(taken[:-1]):
        result = casadi.if_else(condition, value, result)
    return result
