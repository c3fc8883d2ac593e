"""Runs a DAE without states or inputs from one event to the next, with the evaluator."""

from __future__ import annotations

from collections.abc import Iterator
from math import floor, inf, nextafter

from flatmo.dae.form import Dae, Kind, Solved, System
from flatmo.diagnostics import error
from flatmo.evaluation.evaluator import Evaluator, NotKnown
from flatmo.model.algebra import choose
from flatmo.model.arrays import Value
from flatmo.model.clauses import Assignment
from flatmo.model.definitions import Function, Variable
from flatmo.model.expressions import BuiltinCall, Expression, Reference, Time
from flatmo.model.traverse import map_children, map_clauses, referenced_names
from flatmo.model.types import BOOLEAN, REAL
from flatmo.model.values import zero_value
from flatmo.symbolic.linear import linear_terms

# The value of each variable of the DAE, and last the time.
State = list[Value]

_ITERATIONS = 100
_EVENTS = 100_000
# A crossing that may come and go is looked for at this many instants of the interval.
_SAMPLES = 2_000
_NEVER = 1e50
_NOW = Reference("", REAL)


def _with_time_variable(expression: Expression) -> Expression:
    return _NOW if type(expression) is Time else map_children(expression, _with_time_variable)


class Timeline:
    def __init__(self, dae: Dae) -> None:
        self.dae = dae
        self.variables = [each.reference for each in dae.symbols.values() if each.kind is not Kind.PARAMETER]
        self.places = {each.name: place for place, each in enumerate(self.variables)}
        self.crossings = [self.places[each.variable.name] for each in dae.zero_crossings]
        self.memories = [(self.places[e.reference.name], self.places[e.of]) for e in dae.of_kind(Kind.PRE)]
        systems = {"": dae.simulation, " initial": dae.initialization}
        functions = {name: self._function(name, system) for name, system in systems.items()}
        self.evaluator = Evaluator({**dae.model.functions, **functions})
        self.samples = [
            (self.places[each.variable.name], *map(self.evaluator.evaluate, (each.start, each.interval)))
            for each in dae.samples
        ]

    def _function(self, name: str, system: System) -> Function:
        """It takes a state. It returns the state that the system gives, and what the zero crossings are there."""
        if loop := next((each for each in system.blocks if not isinstance(each, Solved)), None):
            raise error(
                "unsupported", "a when-clause needs this algebraic loop, which only an FMU solves", loop.location
            )
        variables = [*self.variables, _NOW]
        inputs = [Variable(f" in {each.name}", each.type, causality="input") for each in variables]
        pairs = zip(variables, inputs, strict=True)
        outputs = [Variable(each.name, each.type, causality="output", binding=given.reference) for each, given in pairs]
        body = [*(statement for block in system.blocks for statement in block.statements), *system.actions]
        for each in self.dae.zero_crossings:
            outputs.append(Variable(f" next {each.variable.name}", each.variable.type, causality="output"))
            body.append(Assignment(outputs[-1].reference, choose(each.guard, each.expression, each.variable)))
        return Function(name, (*inputs, *outputs), map_clauses(body, _with_time_variable))

    def value(self, state: State, name: str) -> Value:
        if (alias := self.dae.model[name].alias) is None:
            return state[self.places[name]]
        value = self.value(state, alias.name)
        return value if not alias.negated else not value if self.dae.model[name].type is BOOLEAN else -value

    def _solved(self, state: State, time: float, system: str = "") -> tuple[State, bool]:
        """The state with its zero crossings brought up to date, and whether one has changed."""
        try:
            results = self.evaluator.call(system, [*state[:-1], time])
        except NotKnown as fault:
            raise error("unsupported", f"a when-clause can only be run in an FMU: {fault}") from None
        new, crossings = results[: len(state)], results[len(state) :]
        for place, value in zip(self.crossings, crossings, strict=True):
            new[place] = value
        return new, any(new[place] != state[place] for place in self.crossings)

    def _event_iteration(self, state: State, time: float, system: str = "") -> State:
        for _ in range(_ITERATIONS):
            state, has_changed = self._solved(state, time, system)
            if has_changed:
                continue
            if system or all(state[old] == state[new] for old, new in self.memories):
                return state
            for old, new in self.memories:
                state[old] = state[new]
            for place, *_ in self.samples:
                state[place] = False
        raise error("semantic", f"at time {time:g}, the event iteration does not end")

    def _is_monotone(self) -> bool:
        """Whether each zero crossing follows a straight line in time, so that no long step can miss one."""
        for crossing in self.dae.zero_crossings:
            kinds = (self.dae.symbols[name].kind for name in referenced_names(crossing.guard))
            if any(kind in (Kind.ALGEBRAIC, Kind.TEMPORARY) for kind in kinds):
                return False
            if crossing.instant is None:
                call = crossing.expression
                if not isinstance(call, BuiltinCall) or referenced_names(call):
                    return False
                if linear_terms(_with_time_variable(call.arguments[0]), (_NOW,)) is None:
                    return False
        return True

    def _next_sample(self, time: float) -> float:
        ticks = (
            start + count * interval
            for _, start, interval in self.samples
            for count in range(max(floor((time - start) / interval), 0), max(floor((time - start) / interval), 0) + 3)
        )
        return min((each for each in ticks if each > time), default=inf)

    def _next_event(self, state: State, time: float, step: float, growth: float, end: float) -> float:
        """The first instant after `time` at which something changes; infinite if there is none up to `end`."""
        low, sample = time, self._next_sample(time)
        while low < min(sample, end):
            high, step = min(max(low + step, nextafter(low, inf)), sample, end), step * growth
            if self._solved(state, high)[1]:
                while low < (middle := (low + high) / 2) < high:
                    low, high = (low, middle) if self._solved(state, middle)[1] else (middle, high)
                return high
            low = high
        return sample if sample <= end else inf

    def _at_event(self, state: State, time: float) -> State:
        state = list(state)
        for place, start, interval in self.samples:
            state[place] = time >= start and start + round((time - start) / interval) * interval == time
        state = self._event_iteration(state, time)
        for place, *_ in self.samples:
            state[place] = False
        return self._event_iteration(state, time)

    def _events(self, start: float, step: float, growth: float, end: float) -> Iterator[tuple[float, State]]:
        state = self._event_iteration([*(zero_value(each.type) for each in self.variables), start], start, " initial")
        for old, new in self.memories:
            state[old] = state[new]
        time = start
        while time < inf:
            state = self._at_event(state, time)
            yield time, state
            time = self._next_event(state, time, step, growth, end)

    def run(self, start: float, stop: float, spare: int) -> tuple[list[float], list[State], float]:
        """The instants of the events, the state after each, and the time from which nothing more is known.

        Up to `spare` events after `stop` are taken too.
        """
        is_monotone, step = self._is_monotone(), ((stop - start) or 1) / _SAMPLES
        end = _NEVER if is_monotone else stop + step
        instants: list[float] = []
        states: list[State] = []
        for time, state in self._events(start, step, 4 if is_monotone else 1, end):
            if time > stop + step and (spare := spare - 1) < 0:
                return instants, states, time
            if len(instants) == _EVENTS:
                raise error("limit", f"the when-clauses have more than {_EVENTS:,} events up to the time {time:g}")
            instants.append(time)
            states.append(state)
        return instants, states, inf if is_monotone else end
