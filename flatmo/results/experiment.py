"""The times of a simulation, and the model with its inputs given."""

from __future__ import annotations

from collections.abc import Container, Mapping
from dataclasses import replace
from math import isfinite

import numpy

from flatmo.diagnostics import Diagnostic, error, suggestion, warning
from flatmo.evaluation.parameters import ParameterValues
from flatmo.limits import current, exceeded
from flatmo.model.clauses import Equation
from flatmo.model.definitions import Experiment, Variable
from flatmo.model.expressions import ONE, TIME, ZERO, Expression, Reference, literal
from flatmo.model.flat import Model
from flatmo.model.types import INTEGER, REAL, EnumerationType, accepts
from flatmo.model.values import to_expression, zero_value
from flatmo.results import Vector
from flatmo.symbolic.derivative import differentiate

TOLERANCE = 1e-6
_INTERVALS = 2_000


def time_span(
    model: Model, start: float | None = None, stop: float | None = None, of_problem: bool = False
) -> tuple[float, float]:
    """Those of the `experiment` annotation or of the optimization problem, unless they are given."""
    experiment = model.experiment or Experiment()
    own_start, own_stop = experiment.start_time, experiment.stop_time
    if model.optimization is not None and (of_problem or model.experiment is None):
        values = ParameterValues(model)
        own_start, own_stop = (values.of(Reference(name, REAL)) for name in ("startTime", "finalTime"))
    start = (own_start or 0.0) if start is None else start
    if stop is None:
        stop = start + 1 if own_stop is None else own_stop
    if not (isfinite(start) and isfinite(stop) and stop >= start):
        raise error("semantic", f"the stop time must be a number from the start time {start:g} on, not {stop:g}")
    return start, stop


def output_grid(start: float, stop: float, interval: float | None) -> Vector:
    count = (stop - start) / interval if interval and interval > 0 else _INTERVALS
    if count > current().scalars:
        raise exceeded("scalars", "the number of output intervals")
    if interval and abs(count - round(count)) > 1e-6:
        return numpy.append(start + interval * numpy.arange(int(count) + 1.0), stop)
    return numpy.linspace(start, stop, max(round(count), 1) + 1 if stop > start else 1)


def input_named(model: Model, name: str) -> Variable:
    known = {variable.name: variable for variable in model.inputs}
    if (variable := known.get(name) or known.get(str(name).replace(" ", ""))) is None:
        raise error("semantic", f"{model.name} has no input '{name}'{suggestion(str(name), known)}")
    return variable


def input_values(
    model: Model, inputs: Mapping[str, float | Expression], others: Container[str] = ()
) -> tuple[dict[str, Expression], list[Diagnostic]]:
    """A value for each input but the `others`. One that is not given has its start value, with a warning.

    If it is the derivative of another input, it is derived from that.
    """
    inputs = {input_named(model, name).name: value for name, value in inputs.items()}
    values: dict[str, Expression] = {}
    warnings = []
    for variable in (each for each in model.inputs if each.name not in others):
        name, given = variable.name, inputs.get(variable.name)
        if given is None and (of := variable._derivative_of) in model:
            if of not in values:
                raise error("semantic", f"the input '{name}' must be given, since '{of}' is no expression of time")
            given = differentiate(values[of], lambda each: ONE if each == TIME else ZERO)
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
        values[name] = value
    return values, warnings


def with_inputs(model: Model, values: Mapping[str, Expression]) -> Model:
    """The model with an equation for each of these inputs."""
    equations = (Equation(model[name].reference, value, model[name].location) for name, value in values.items())
    variables = tuple(replace(each, causality="internal") if each.name in values else each for each in model.variables)
    return replace(model, variables=variables, equations=(*model.equations, *equations)) if values else model
