"""Simulating a model without when-clauses or clocks."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from math import isfinite

import numpy

from flatmo.casadi.assertions import Checks
from flatmo.casadi.integration import Integrator
from flatmo.casadi.layout import Layout
from flatmo.casadi.symbols import Vector
from flatmo.casadi.systems import System, initial_point
from flatmo.casadi.trajectories import Trajectories, trajectories
from flatmo.casadi.translation import refuse_when
from flatmo.dae import make_dae
from flatmo.diagnostics import Diagnostic, error, suggestion, warning
from flatmo.evaluation.parameters import ParameterValues
from flatmo.limits import current, exceeded, running
from flatmo.model.clauses import Equation
from flatmo.model.definitions import Experiment
from flatmo.model.expressions import Expression, Reference, literal
from flatmo.model.flat import Model
from flatmo.model.types import INTEGER, REAL, EnumerationType, accepts
from flatmo.model.values import to_expression, zero_value
from flatmo.passes.pipeline import Pass

_INTERVALS = 2_000
_TOLERANCE = 1e-6
# The tolerance is meant for the result, and IDAS takes one for a single step.
_MARGIN = 100


@running()
def simulate(
    model: Model, stop_time: float | None = None, inputs: Mapping[str, float | Expression] | None = None
) -> Trajectories:
    """The model from its initial equations on, with the times and the tolerance of its `experiment` annotation.

    An input is given a value or an expression of `time`; one that is not given stays at its start value.
    """
    refuse_when(model)
    experiment = model.experiment or Experiment()
    grid = _grid(model, experiment, stop_time)
    closed, warnings = _with_inputs(model, inputs or {})
    dae = make_dae(closed, Pass.VALUES | Pass.INLINE_UNANNOTATED | Pass.CALLS)
    warnings += (each for each in dae.model.warnings if each not in model.warnings)
    layout = Layout(dae)
    checks = Checks(layout, layout.symbols)
    with numpy.errstate(all="ignore"):
        system = System(layout, dae.simulation)
        point = initial_point(layout, grid[0])
        # What initialization has found is the `pre` of the first event iteration (section 8.6).
        point[layout.pre_variables] = layout.after_event.at(point)[len(layout.crossings) :]
        found = [system.event_iteration(point)[:, None]]
        checks.run(found[0])
        if len(grid) > 1:
            tolerance = max((experiment.tolerance or _TOLERANCE) / _MARGIN, 1e-12)
            for points in Integrator(system, tolerance).points(found[0][:, 0], grid):
                checks.run(points)
                found.append(points)
    return trajectories(model, layout, layout.symbols, numpy.hstack(found), warnings + checks.warnings)


def _grid(model: Model, experiment: Experiment, stop: float | None) -> Vector:
    start, default_stop = experiment.start_time, experiment.stop_time
    if model.optimization is not None and model.experiment is None:
        start, default_stop = (ParameterValues(model).of(Reference(name, REAL)) for name in ("startTime", "finalTime"))
    start = start or 0.0
    if stop is None:
        stop = start + 1 if default_stop is None else default_stop
    if not (isfinite(stop) and stop >= start):
        raise error("semantic", f"the stop time must be a number from the start time {start:g} on, not {stop:g}")
    count = (stop - start) / experiment.interval if experiment.interval and experiment.interval > 0 else _INTERVALS
    if count > current().scalars:
        raise exceeded("scalars", "the number of output intervals")
    return numpy.linspace(start, stop, max(round(count), 1) + 1 if stop > start else 1)


def _with_inputs(model: Model, inputs: Mapping[str, float | Expression]) -> tuple[Model, list[Diagnostic]]:
    """The model with an equation for each input, and without an objective."""
    known = {variable.name: variable for variable in model.inputs}
    for name in inputs:
        if name not in known:
            raise error("semantic", f"{model.name} has no input '{name}'{suggestion(name, known)}")
    equations, warnings = [], []
    for name, variable in known.items():
        given = inputs.get(name)
        if given is None:
            given = variable.attributes.get("start") or to_expression(zero_value(variable.type), variable.type)
            warnings.append(
                warning("semantic", f"the input '{name}' is not given, so it is {given}", variable.location)
            )
        value = (
            given if isinstance(given, Expression) else literal(given if type(given) in (bool, int) else float(given))
        )
        if not accepts(variable.type, value.type) and not (
            isinstance(variable.type, EnumerationType) and value.type is INTEGER
        ):
            raise error("semantic", f"the input '{name}' is of type {variable.type}, so it cannot be {value}")
        equations.append(Equation(variable.reference, value, variable.location))
    variables = tuple(replace(each, causality="internal") if each.name in known else each for each in model.variables)
    return replace(model, variables=variables, equations=(*model.equations, *equations), optimization=None), warnings
