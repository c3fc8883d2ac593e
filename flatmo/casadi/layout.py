"""The variables of a simulation, as the positions of one vector."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import casadi
import numpy

from flatmo.casadi.calls import AnnotatedCalls
from flatmo.casadi.columns import Columns
from flatmo.casadi.symbols import Symbols
from flatmo.casadi.translation import ALGORITHM_REFUSAL, SX, Translator, column, unsupported_builtin
from flatmo.dae import Dae, Kind
from flatmo.dae.form import ZeroCrossing
from flatmo.diagnostics import error, located
from flatmo.model.clauses import Algorithm
from flatmo.model.definitions import Variable
from flatmo.model.expressions import Binary, BuiltinCall
from flatmo.model.traverse import children, walk_clauses
from flatmo.model.types import DISCRETE
from flatmo.results import Vector
from flatmo.structure.diagnosis import listed

# A zero crossing is not noticed while rounding errors may be its cause.
_NOISE = 1e-10
_TRACE = 1e-12


class _Translator(Translator):
    def __init__(self, dae: Dae, time: SX, calls: AnnotatedCalls) -> None:
        conditions = (each.reference for each in dae.of_kind(Kind.DISCRETE) if each.reference.name not in dae.model)
        added = tuple(Variable(each.name, each.type, DISCRETE, auxiliary=True) for each in conditions)
        super().__init__(replace(dae.model, variables=dae.model.variables + added) if added else dae.model, time, calls)
        self._refused = {each.variable.name: "sample" for each in dae.samples}
        self._refused |= {each.variable.name: "delay" for each in dae.delays} | {dae.terminal.name: "terminal"}

    def reference(self, name: str) -> SX:
        if name in self._refused:
            raise unsupported_builtin(self._refused[name])
        return super().reference(name)

    def builtin(self, call: BuiltinCall) -> SX:
        value = super().builtin(call)
        if call.name != "semiLinear":
            return value
        # Where nothing flows, a trace of mixing still decides what the flow would carry (section 3.7.4).
        flow, positive, negative = map(self.value, call.arguments)
        return value + casadi.fmax(_TRACE - casadi.fabs(flow), 0) * (positive - negative)


class Layout(Symbols):
    """A point is one vector: der(x), z, x, p, u, the zero crossings, the `pre` values, the homotopy and the time."""

    def __init__(self, dae: Dae) -> None:
        for clause in walk_clauses(dae.model.equations + dae.model.initial_equations):
            if isinstance(clause, Algorithm):
                raise error("unsupported", ALGORITHM_REFUSAL, clause.location)
        if dae.clocks:
            raise located(unsupported_builtin("Clock"), dae.clocks[0].blocks[0][1].location)
        self.dae, self._calls = dae, AnnotatedCalls(dae.model)
        translator = _Translator(dae, casadi.SX.sym("time"), self._calls)
        super().__init__(translator, dae.computed_parameters)
        groups, pre = (self.der_x, self.z, self.x, self.p, self.u), dae.of_kind(Kind.PRE)
        given = [*(each.variable for each in dae.zero_crossings), *(each.reference for each in pre), dae.homotopy]
        translator.values |= {each.name: casadi.SX.sym(each.name) for each in given}
        self.names = [*(name for group in groups for name in group.names), *(each.name for each in given)]
        self.symbols = column([*(self[name] for name in self.names), self.t])
        sizes = len(self.der_x) + len(self.z), *map(len, groups[2:]), len(dae.zero_crossings), len(pre)
        ends = numpy.cumsum(sizes)
        self.algebraics, self.states, self.parameters, self.inputs, self.crossings, self.pre_variables = (
            list(range(start, end)) for start, end in zip([0, *ends[:-1]], ends, strict=True)
        )
        self.homotopy, self.time = range(ends[-1], ends[-1] + 2)

        def stacked(attribute: str, default: float) -> Vector:
            others = numpy.full(len(given) + 1, default, dtype=float)
            return numpy.concatenate([*(getattr(group, attribute) for group in groups), others])

        self.start, self.nominal = stacked("start", 0), stacked("nominal", 1)
        self.minimum, self.maximum = stacked("minimum", -numpy.inf), stacked("maximum", numpy.inf)
        crossings = [self._crossing(each) for each in dae.zero_crossings]
        after = [value for value, _ in crossings] + [translator.exact(dae.symbols[each.of].reference) for each in pre]
        # What the zero crossings and the `pre` values become at an event, and whether one is due.
        self.after_event = Columns(self.symbols, column(after))
        self.due = Columns(self.symbols, column([is_due for _, is_due in crossings] + [0] * len(pre)))
        self._assertions = translator.assertions(dae.simulation.actions)
        self._initial_assertions = translator.assertions(dae.initialization.actions)

    def _crossing(self, crossing: ZeroCrossing) -> tuple[SX, SX]:
        translator, held = self._translator, self[crossing.variable.name]
        value = casadi.if_else(translator.exact(crossing.guard), translator.value(crossing.expression), held)
        first, *rest = map(translator.exact, children(crossing.expression))
        distance = first - (rest[0] if isinstance(crossing.expression, Binary) else casadi.floor(first + 0.5))
        is_exact = all(casadi.is_equal(each, self.t) for each in casadi.symvar(distance))
        is_clear = 1 if is_exact else casadi.logic_or(casadi.fabs(distance) > _NOISE, distance == 0)
        return value, (value != held) * is_clear

    def new_translator(self) -> Translator:
        """A translator whose values can be replaced by those that a system's blocks compute."""
        translator = _Translator(self.dae, self.t, self._calls)
        translator.values, translator.warnings = dict(self._translator.values), self._translator.warnings
        return translator

    def at(self, positions: Sequence[int]) -> SX:
        return self.symbols[list(positions)] if positions else column([])

    def listed(self, positions: Sequence[int] | Vector) -> str:
        """The names for a message. A zero crossing is shown as it is written."""
        sources = {each.variable.name: str(each.source) for each in self.dae.zero_crossings}
        return listed([sources.get(name, name) for name in (self.names[int(each)] for each in positions)])
