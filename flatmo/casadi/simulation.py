"""Simulating a model without when-clauses or clocks."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy

from flatmo.casadi.assertions import Checks
from flatmo.casadi.integration import Integrator
from flatmo.casadi.layout import Layout
from flatmo.casadi.systems import System, initial_point
from flatmo.casadi.trajectories import trajectories
from flatmo.casadi.translation import refuse_when
from flatmo.dae import make_dae
from flatmo.diagnostics import FlatmoError
from flatmo.limits import running
from flatmo.model.definitions import Experiment
from flatmo.model.expressions import Expression
from flatmo.model.flat import Model
from flatmo.passes.pipeline import Pass
from flatmo.results.experiment import TOLERANCE, input_values, output_grid, time_span, with_inputs
from flatmo.results.trajectories import Trajectories

# The tolerance is meant for the result, and IDAS takes one for a single step.
_MARGIN = 100


@running()
def simulate(
    model: Model, stop_time: float | None = None, inputs: Mapping[str, float | Expression] | None = None
) -> Trajectories:
    """The model from its initial equations on, with the times and the tolerance of its `experiment` annotation.

    An input is given a value or an expression of `time`; one that is not given stays at its start value.
    """
    try:
        return _simulate(model, stop_time, inputs or {})
    except FlatmoError as fault:
        first, *others = fault.diagnostics
        if first.kind != "unsupported":
            raise
        hint = "the engine fmu takes more; it needs 'flatmo[fmu]' and a C compiler"
        raise FlatmoError(replace(first, message=f"{first.message} ({hint})"), *others) from None


def _simulate(model: Model, stop_time: float | None, inputs: Mapping[str, float | Expression]) -> Trajectories:
    refuse_when(model)
    experiment = model.experiment or Experiment()
    grid = output_grid(*time_span(model, stop=stop_time), experiment.interval)
    values, warnings = input_values(model, inputs)
    closed = replace(with_inputs(model, values), optimization=None)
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
            tolerance = max((experiment.tolerance or TOLERANCE) / _MARGIN, 1e-12)
            for points in Integrator(system, tolerance).points(found[0][:, 0], grid):
                checks.run(points)
                found.append(points)
    return trajectories(model, layout, layout.symbols, numpy.hstack(found), warnings + checks.warnings)
