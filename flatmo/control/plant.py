"""A model's DAE with its inputs left open, its points, and its derivatives there."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import casadi
import numpy

from flatmo.api import simulate
from flatmo.api.inputs import Given, read_inputs
from flatmo.casadi.columns import Columns
from flatmo.casadi.layout import Layout
from flatmo.casadi.systems import System, first_point
from flatmo.casadi.translation import SX, column
from flatmo.dae import Kind, make_dae
from flatmo.dae.schedule import Span, with_schedules
from flatmo.diagnostics import Diagnostic, error
from flatmo.evaluation.evaluator import Evaluator
from flatmo.model.expressions import TIME
from flatmo.model.flat import Model
from flatmo.model.types import CONTINUOUS, REAL
from flatmo.passes.freeze import with_all_values
from flatmo.passes.parameters import with_parameters
from flatmo.passes.pipeline import Pass
from flatmo.passes.scalarize import scalarize
from flatmo.passes.tables import with_interpolants
from flatmo.results import Vector
from flatmo.results.experiment import TOLERANCE, input_values, time_span
from flatmo.results.signals import Signal
from flatmo.results.trajectories import is_numeric, selected
from flatmo.structure.diagnosis import listed


def real_variables(model: Model, patterns: str | Iterable[str]) -> list[str]:
    names = (each.name for each in model.variables if each.type is REAL and each.variability is CONTINUOUS)
    return selected(names, [patterns] if isinstance(patterns, str) else list(map(str, patterns)))


class Plant:
    """The parameters in `symbolic` stay symbols. `time` is the last instant that is asked about."""

    def __init__(
        self, model: Model, parameters: Mapping[str, object] | None, time: float | None, symbolic: Collection[str] = ()
    ) -> None:
        self.model = model = with_parameters(scalarize(model), parameters or {})
        self.span = Span(*time_span(model, stop=time_span(model)[0] if time is None else time))
        closed = with_schedules(with_interpolants(replace(model, optimization=None)), self.span)
        dae = make_dae(with_all_values(closed, symbolic), Pass.INLINE_UNANNOTATED | Pass.CALLS)
        self.layout = layout = Layout(dae)
        self.system = System(layout, dae.simulation)
        self.places = {name: place for place, name in enumerate(layout.names)}
        self.states = layout.x.names
        self.inputs = tuple(each.name for each in model.inputs if each.type is REAL and each.variability is CONTINUOUS)
        self.warnings: list[Diagnostic] = [each for each in dae.model.warnings if each not in model.warnings]
        self.iterated = [self.system.positions[each] for loop in self.system.blocks.loops for each in loop.columns]

    def given(self, inputs: Any, others: Collection[str] = ()) -> Given:
        """Each input but the `others`. One that is not given has its start value, with a warning."""
        given, warnings = read_inputs(self.model, inputs)
        signals = {name: each for name, each in given.items() if isinstance(each, Signal)}
        expressions = {name: each for name, each in given.items() if not isinstance(each, Signal)}
        values, notes = input_values(self.model, expressions, {*signals, *others}.difference(expressions))
        self.warnings += *warnings, *notes
        return {**values, **signals}

    def _with_inputs(self, point: Vector, inputs: Given, time: float) -> Vector:
        parameters = self.layout._values
        evaluator = Evaluator({}, lambda each: time if each == TIME else float(parameters.value(each)))
        for name, value in inputs.items():
            if isinstance(value, Signal):
                point[self.places[name]] = value.at(numpy.array([time]))[0]
            else:
                point[self.places[name]] = evaluator.evaluate(value)
        return point

    @numpy.errstate(all="ignore")
    def initial(self, inputs: Given) -> Vector:
        start = self.span.start
        return first_point(self.system, start, self._with_inputs(self.layout.start.copy(), inputs, start))

    def simulated(self, inputs: Given) -> Vector:
        """The point at the end of the span."""
        model, (start, stop) = self.layout.dae.model, self.span
        tolerance = min((model.experiment and model.experiment.tolerance) or TOLERANCE, TOLERANCE) / 100
        result = simulate(model, inputs=inputs, start_time=start, stop_time=stop, tolerance=tolerance)
        self.warnings += (each for each in result.warnings if each not in self.warnings)
        return self.point_of({name: float(result[name][-1]) for name in result}, stop)

    @numpy.errstate(all="ignore")
    def point_of(self, values: Mapping[str, float], time: float) -> Vector:
        """The point with these states and inputs. The other values are guesses, or those of discrete variables."""
        layout = self.layout
        if missing := [name for name in (*self.states, *layout.u.names) if name not in values]:
            raise error("semantic", f"the operating point has no value for {listed(missing)}")
        known = {self.places[name]: value for name, value in values.items() if name in self.places}
        for each in layout.dae.of_kind(Kind.PRE):
            if each.of in values:
                known[self.places[each.reference.name]] = values[each.of]
        for place in layout.parameters:
            if layout.names[place] not in layout.dae.computed_parameters:
                known.pop(place, None)
        point = layout.start.copy()
        point[[layout.homotopy, layout.time]] = 1, time
        # The first round finds the conditions of the when-clauses, so that none of them fires in the second.
        for _ in range(2):
            point[list(known)] = list(known.values())
            point[layout.crossings] = numpy.nan_to_num(layout.after_event.at(point)[: len(layout.crossings)])
            point = self.system.event_iteration(point)
        return point

    def values(self, point: Vector, names: Sequence[str] | None = None) -> dict[str, float]:
        """By default, of each variable and parameter, and of the states that index reduction has added."""
        if names is None:
            own = (each.name for each in self.layout.model.variables if is_numeric(each) and not each.auxiliary)
            names = list(dict.fromkeys((*own, *self.states)))
        found = Columns(self.layout.symbols, column([self.layout[name] for name in names])).at(point)
        return dict(zip(names, found.tolist(), strict=True))

    def partials(self, outputs: Sequence[str], inputs: Sequence[str]) -> list[SX]:
        """The Jacobians of the derivatives and outputs, and of the loops' residuals, by the states and inputs.

        Then come those of the same two by the loops' unknowns.
        """
        layout, system = self.layout, self.system
        results = column([layout.der_x.symbols, *(layout[name] for name in outputs)])
        results = casadi.substitute(results, layout.at(system.positions), system.blocks.values)
        residuals = column([loop.residuals for loop in system.blocks.loops])
        given = column([layout.x.symbols, *(layout[name] for name in inputs)])
        return [casadi.jacobian(each, by) for by in (given, layout.at(self.iterated)) for each in (results, residuals)]


class Jacobian:
    """Of the derivatives and the outputs by the states and the inputs, with the zero crossings held."""

    def __init__(self, plant: Plant, outputs: Sequence[str], inputs: Sequence[str]) -> None:
        self.function = casadi.Function("partials", [plant.layout.symbols], plant.partials(outputs, inputs))

    def __call__(self, point: Vector) -> Vector:
        """It is NaN where a loop is singular."""
        direct, residuals, by_loops, loops = self.function(point)
        try:
            whole = (
                direct - casadi.mtimes(by_loops, casadi.solve(loops, residuals, "csparse")) if loops.numel() else direct
            )
        except RuntimeError:
            return numpy.full(direct.shape, numpy.nan)
        return numpy.asarray(whole.full()).reshape(direct.shape)
