"""Simulating a model whose when-clauses, if it has any, depend on time alone."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy

from flatmo.api.entry import entry
from flatmo.api.inputs import read_inputs
from flatmo.casadi.assertions import Checks
from flatmo.casadi.columns import Columns
from flatmo.casadi.integration import Integrator
from flatmo.casadi.layout import Layout
from flatmo.casadi.preparation import continuous
from flatmo.casadi.systems import System, first_point
from flatmo.casadi.trajectories import Recorder
from flatmo.casadi.translation import column
from flatmo.dae import make_dae
from flatmo.dae.schedule import Span
from flatmo.diagnostics import Diagnostic, FlatmoError
from flatmo.model.definitions import Experiment
from flatmo.model.expressions import Expression
from flatmo.model.flat import Model
from flatmo.passes.pipeline import Pass
from flatmo.results import Vector
from flatmo.results.experiment import TOLERANCE, input_values, output_grid, time_span, with_inputs
from flatmo.results.signals import Signal, as_expressions
from flatmo.results.trajectories import Trajectories

# The tolerance is meant for the result, and IDAS takes one for a single step.
_MARGIN = 100


@entry()
def simulate(model: Model, stop_time: float | None = None, inputs: Any = None) -> Trajectories:
    """The model from its initial equations on, with the times and the tolerance of its `experiment` annotation.

    The inputs are given as for `flatmo.simulate`; one that is not given stays at its start value.
    """
    given, warnings = read_inputs(model, inputs)
    try:
        signals = {name: each for name, each in given.items() if isinstance(each, Signal)}
        values, notes = input_values(model, {k: v for k, v in given.items() if not isinstance(v, Signal)}, signals)
        layout, points, remarks = run(model, values | as_expressions(model, signals), stop_time)
    except FlatmoError as fault:
        first, *others = fault.diagnostics
        if first.kind != "unsupported":
            raise
        hint = "the engine fmu takes more; it needs 'flatmo[fmu]' and a C compiler"
        raise FlatmoError(replace(first, message=f"{first.message} ({hint})"), *others) from None
    return Recorder(model, layout, layout.symbols)(model, points, (*warnings, *notes, *remarks))


def simulate_with(
    model: Model, inputs: Mapping[str, Expression], names: Iterable[str]
) -> tuple[Vector, dict[str, Vector]]:
    """The instants, and the values of those names that are variables of the model, auxiliary ones included."""
    layout, points, _ = run(model, inputs)
    names = [name for name in names if name in model]
    rows = Columns(layout.symbols, column([layout[name] for name in names]))(points)
    return points[-1], dict(zip(names, rows, strict=True))


def run(
    model: Model, inputs: Mapping[str, Expression], stop_time: float | None = None
) -> tuple[Layout, Vector, list[Diagnostic]]:
    """Return the layout, a column for each instant, and the warnings."""
    experiment, span = model.experiment or Experiment(), Span(*time_span(model, stop=stop_time))
    grid = output_grid(*span, experiment.interval)
    closed = continuous(replace(with_inputs(model, inputs), optimization=None), span)
    dae = make_dae(closed, Pass.VALUES | Pass.INLINE_UNANNOTATED | Pass.CALLS)
    layout = Layout(dae)
    checks = Checks(layout, layout.symbols)
    with numpy.errstate(all="ignore"):
        system = System(layout, dae.simulation)
        found = [first_point(system, grid[0])[:, None]]
        checks.run(found[0])
        if len(grid) > 1:
            tolerance = max((experiment.tolerance or TOLERANCE) / _MARGIN, 1e-12)
            for points in Integrator(system, tolerance).points(found[0][:, 0], grid):
                checks.run(points)
                found.append(points)
    warnings = [each for each in dae.model.warnings if each not in model.warnings]
    return layout, numpy.hstack(found), warnings + checks.warnings
