"""Replaces the operators with memory, and the expressions that raise events, by variables of the DAE.

It also puts in the values of constants and structural parameters, so that a term which they switch off has no effect
on the structure.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from flatmo.dae.form import Delay, Kind, Sample, ZeroCrossing
from flatmo.dae.symbols import Symbols
from flatmo.diagnostics import Location, error
from flatmo.evaluation.folding import folded
from flatmo.model import algebra, operators
from flatmo.model.builtins import BUILTINS, builtin
from flatmo.model.clauses import Assignment, Clause, Clauses, Equation, If
from flatmo.model.expressions import (
    FALSE,
    ONE,
    TIME,
    TRUE,
    ZERO,
    Binary,
    BuiltinCall,
    Expression,
    IfExpression,
    Literal,
    Reference,
    Time,
    Unary,
    literal,
)
from flatmo.model.traverse import Memo, children, map_children, referenced_names
from flatmo.model.types import BOOLEAN, INTEGER, REAL, is_number
from flatmo.passes.freeze import Freezer
from flatmo.symbolic.solving import solve_for

T = TypeVar("T")
U = TypeVar("U")

_CONTINUOUS = (Kind.STATE, Kind.DERIVATIVE, Kind.ALGEBRAIC, Kind.INPUT, Kind.TEMPORARY)
# Stands for `time` while an equation is solved for it. No variable has an empty name.
_INSTANT = Reference("", REAL)


class Events:
    """What the initialization and the simulation share: the variables that the simulator gives their values."""

    def __init__(self, symbols: Symbols) -> None:
        self.symbols = symbols
        self.freezer = Freezer(symbols.model)
        self.crossings: dict[object, ZeroCrossing] = {}
        self.samples: dict[object, Sample] = {}
        self.delays: dict[object, Delay] = {}
        # The variables for the conditions of when-clauses, and the turns of loops, by the identity of their source.
        self.conditions: dict[object, Reference] = {}
        self.unrolled: dict[int, list[Clauses]] = {}
        self.terminal = symbols.add("terminal()", BOOLEAN, Kind.GIVEN)
        self.homotopy = symbols.add("homotopy()", REAL, Kind.GIVEN)
        self.has_homotopy = False
        # That of the clause which is being lowered.
        self.location: Location | None = None
        # Whether a variable changes between events, where its kind does not tell.
        self.varies: dict[str, bool] = {}
        self.is_continuous: Memo[bool] = Memo(self._is_continuous)

    def _is_continuous(self, expression: Expression) -> bool:
        if type(expression) is Reference:
            return self.varies.get(expression.name, self.symbols[expression.name].kind in _CONTINUOUS)
        return type(expression) is Time or any(map(self.is_continuous, children(expression)))

    def crossing(self, key: object, expression: Expression, guard: Expression, source: Expression) -> Reference:
        if key not in self.crossings:
            variable = self.symbols.numbered(
                "relation" if expression.type is BOOLEAN else "step", expression.type, Kind.GIVEN
            )
            self.crossings[key] = ZeroCrossing(
                variable, expression, guard, source, self._instant(expression), self.location
            )
        return self.crossings[key].variable

    def _instant(self, relation: Expression) -> Expression | None:
        def marked(part: Expression) -> Expression:
            return _INSTANT if part == TIME else map_children(part, marked)

        if not isinstance(relation, Binary):
            return None
        if any(self.is_continuous(self.symbols[name].reference) for name in referenced_names(relation)):
            return None
        return solve_for(Equation(marked(relation.left), marked(relation.right)), _INSTANT, surely=True)

    def sample(self, start: Expression, interval: Expression) -> Reference:
        if (start, interval) not in self.samples:
            self.samples[start, interval] = Sample(
                self.symbols.numbered("sample", BOOLEAN, Kind.GIVEN), start, interval
            )
        return self.samples[start, interval].variable

    def delay(self, *arguments: Expression) -> Reference:
        if arguments not in self.delays:
            variable = self.symbols.numbered("delay", arguments[0].type, Kind.GIVEN)
            self.delays[arguments] = Delay(variable, arguments[0], arguments[1], arguments[-1])
            self.varies[variable.name] = variable.type is REAL
        return self.delays[arguments].variable


class ExpressionLowering:
    """Lowers for the simulation, or with `initial` for the initialization. With `blend`, `homotopy` is not resolved."""

    def __init__(self, events: Events, initial: bool = False, blend: bool = False) -> None:
        self.events, self.symbols, self.initial, self.blend = events, events.symbols, initial, blend
        self.guard: Expression = TRUE
        self.raises_events = True
        # In an algorithm: the statements to run before the one at hand, and those to run before all others.
        self.before: list[Clause] | None = None
        self.prologue: list[Clause] = []
        self.expression: Callable[[Expression], Expression] = Memo(self._lowered)

    @contextmanager
    def scope(self, condition: Expression = TRUE, events: bool = True) -> Iterator[None]:
        saved = self.guard, self.raises_events, self.expression
        self.guard, self.raises_events = algebra.both(self.guard, condition), self.raises_events and events
        self.expression = Memo(self._lowered)
        try:
            yield
        finally:
            self.guard, self.raises_events, self.expression = saved

    def alternatives(
        self, branches: Sequence[tuple[Expression, T]], otherwise: T, lower: Callable[[T], U]
    ) -> tuple[tuple[tuple[Expression, U], ...], U]:
        """Lower the branches that can be taken, each under its guard."""
        taken = []
        with self.scope():
            for position, (test, branch) in enumerate(branches):
                condition = self.expression(test)
                if condition == TRUE:
                    otherwise = branch
                    break
                if condition != FALSE:
                    with self.scope(condition):
                        taken.append((condition, lower(branch)))
                    # Past this many branches a crossing is watched needlessly, but its guard stays shallow.
                    if position < operators.CHAIN:
                        self.guard = algebra.both(self.guard, algebra.invert(condition))
            with self.scope():
                return tuple(taken), lower(otherwise)

    def _lowered(self, expression: Expression) -> Expression:
        match expression:
            case Reference(name):
                return self.events.freezer.evaluated(expression) if name in self.symbols.model else expression
            case Binary(operator, left, right) if operator in algebra.OPERATIONS and is_number(expression.type):
                return folded(algebra.OPERATIONS[operator](self.expression(left), self.expression(right)))
            case Unary("-", operand):
                return algebra.negate(self.expression(operand))
            case IfExpression(branches, otherwise):
                return operators.if_expression(*self.alternatives(branches, otherwise, lambda e: self.expression(e)))
            case BuiltinCall():
                return self.builtin(expression)
        result = folded(map_children(expression, self.expression))
        is_relation = isinstance(result, Binary) and result.operator in operators.RELATIONS
        return self._held(result, expression) if is_relation and REAL in (e.type for e in children(result)) else result

    def builtin(self, call: BuiltinCall) -> Expression:
        name, arguments, entry = call.name, call.arguments, BUILTINS[call.name]
        if name in ("noEvent", "smooth"):
            with self.scope(events=False):
                return self.expression(arguments[-1])
        if name == "homotopy":
            return self._homotopy(*arguments)
        if name == "der" or (entry.discrete_time and name not in ("reinit", "terminate")):
            return self.operator(call)
        result = folded(map_children(call, self.expression))
        if isinstance(result, Literal) or not entry.events or name == "semiLinear":
            return result
        x, *rest = children(result)
        if not rest:
            return self._held(result, call) if x.type is REAL else result
        if result.type is INTEGER or not self._raises_event(result):
            return result
        # `div`, `mod` and `rem` jump where the whole part of the quotient does.
        quotient = algebra.divide(x, rest[0])
        steps = self._held(
            builtin("floor", quotient) if name == "mod" else builtin("div", quotient, literal(1.0)), call
        )
        return steps if name == "div" else algebra.subtract(x, algebra.multiply(steps, rest[0]))

    def operator(self, call: BuiltinCall) -> Expression:
        match call.name, call.arguments:
            case "der", [Reference(name)]:
                return (
                    ZERO
                    if self.symbols[name].kind in (Kind.PARAMETER, Kind.DISCRETE)
                    else self.symbols.derivative(name)
                )
            case "pre", [Reference(name) as variable]:
                return (
                    self.expression(variable)
                    if self.symbols[name].kind is Kind.PARAMETER
                    else self.symbols.earlier(name)
                )
            case "pre", [operand]:  # An alias has been replaced by its opposite.
                return map_children(operand, lambda each: self.operator(builtin("pre", each)))
            case "edge", [operand]:
                return algebra.both(self.expression(operand), algebra.invert(self.operator(builtin("pre", operand))))
            case "change", [operand]:
                return algebra.compare("<>", self.expression(operand), self.operator(builtin("pre", operand)))
            case "initial", []:
                return literal(self.initial)
            case "terminal", []:
                return FALSE if self.initial else self.events.terminal
            case "sample", [start, interval] if call.type is BOOLEAN and is_number(interval.type):
                return FALSE if self.initial else self.events.sample(self.expression(start), self.expression(interval))
            case "delay", [value, *_]:
                return (
                    self.expression(value) if self.initial else self.events.delay(*map(self.expression, call.arguments))
                )
        raise error("unsupported", f"a model with {call.name} cannot be simulated")

    def _homotopy(self, actual: Expression, simplified: Expression) -> Expression:
        self.events.has_homotopy |= self.initial
        if not self.blend:
            return self.expression(actual)
        share, target = self.events.homotopy, self.expression(actual)
        with self.scope(events=False):
            rest = algebra.multiply(algebra.subtract(ONE, share), self.expression(simplified))
        return algebra.choose(
            algebra.compare(">=", share, ONE), target, algebra.add(algebra.multiply(share, target), rest)
        )

    def _raises_event(self, expression: Expression) -> bool:
        return self.raises_events and self.events.is_continuous(expression)

    def _held(self, expression: Expression, source: Expression) -> Expression:
        if not self._raises_event(expression):
            return expression
        if self.before is None or not referenced_names(expression):
            return self.events.crossing((expression, self.guard), expression, self.guard, source)
        # An algorithm may change the operands later on, so they are copied where the expression stands.
        key = id(source), expression
        if key not in self.events.crossings:
            copies = map_children(expression, lambda e: e if isinstance(e, Literal | Time) else self._copy(e))
            self.events.crossing(key, copies, self.symbols.numbered("reached", BOOLEAN, Kind.TEMPORARY), source)
        crossing = self.events.crossings[key]
        self.prologue.append(Assignment(crossing.guard, FALSE))
        pairs = zip(children(crossing.expression), children(expression), strict=True)
        copying = (Assignment(crossing.guard, TRUE), *(Assignment(a, b) for a, b in pairs if isinstance(a, Reference)))
        self.before += copying if self.guard is TRUE else (If(((self.guard, copying),)),)
        return crossing.variable

    def _copy(self, operand: Expression) -> Reference:
        copy = self.symbols.numbered("operand", operand.type, Kind.TEMPORARY)
        self.events.varies[copy.name] = self.events.is_continuous(operand)
        return copy
