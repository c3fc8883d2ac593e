"""Simulates a model with the engine that is asked for, or with the best one that is installed."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from importlib.util import find_spec
from math import isfinite
from numbers import Real
from typing import TYPE_CHECKING

from flatmo.api.inputs import Given, read_inputs
from flatmo.diagnostics import Diagnostic, error, suggestion
from flatmo.extras import require
from flatmo.fmu.compiler import find_compiler
from flatmo.model import Expression, Model, Variable
from flatmo.model.definitions import Experiment
from flatmo.model.expressions import Literal
from flatmo.model.names import fresh_names
from flatmo.model.types import PARAMETER
from flatmo.passes.parameters import with_parameters
from flatmo.passes.scalarize import scalarize
from flatmo.results.experiment import TOLERANCE, input_values, output_grid, time_span, with_inputs
from flatmo.results.signals import Signal, held_beyond
from flatmo.results.trajectories import Trajectories, selected

if TYPE_CHECKING:
    from flatmo.fmu.engine import Compiled

ENGINES = ("fmu", "casadi")
# It takes the share of the run that is done.
Progress = Callable[[float], None]


def simulate(
    model: Model,
    engine: str | None,
    inputs: object,
    parameters: Mapping[str, object],
    asked: Experiment,
    select: Sequence[str],
    progress: Progress = lambda _: None,
) -> Trajectories:
    """What `asked` leaves open is as the model's `experiment` annotation has it."""
    if engine is None:
        engine = "fmu" if find_spec("fmpy") and (find_compiler() or not find_spec("casadi")) else "casadi"
    if engine not in ENGINES:
        raise error(
            "unsupported", f"there is no engine '{engine}'{suggestion(engine, ENGINES) or '; use fmu or casadi'}"
        )
    for name, value in asked.settings().items():
        if not (isinstance(value, Real) and isfinite(value)) or (name in ("Tolerance", "Interval") and value <= 0):
            raise error("semantic", f"the setting {name} cannot be {value!r}")
    model = scalarize(model)
    changed, own = with_parameters(model, parameters), model.experiment or Experiment()
    start, stop = time_span(changed, asked.start_time, asked.stop_time)
    experiment = Experiment(start, stop, asked.tolerance or own.tolerance, asked.interval or own.interval)
    given, warnings = read_inputs(model, inputs)
    warnings += held_beyond(model, given, start, stop)
    if engine == "fmu":
        result = _with_fmu(model, changed, given, experiment, select, progress, warnings)
    else:
        from flatmo import casadi

        result = casadi.simulate(replace(changed, experiment=experiment), None, given)
    result.warnings = (*warnings, *result.warnings)
    return result._selection(select) if select else result


class _Same:
    """A key that compares a model by its identity, because hashing it would walk all of it."""

    def __init__(self, model: Model) -> None:
        self.model = model

    def __hash__(self) -> int:
        return id(self.model)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and self.model is other.model


@lru_cache(maxsize=4)
def _compiled(
    key: _Same, inputs: tuple[tuple[str, Expression | None], ...], compiler: tuple[str, ...]
) -> tuple[Compiled, dict[str, str]]:
    """An input without an expression gets a parameter, whose name is returned, so that any value will do."""
    from flatmo.fmu.engine import compile_model

    model = key.model
    names = fresh_names((each.name for each in model.variables), "input_")
    holders = {name: Variable(next(names), model[name].type, PARAMETER) for name, value in inputs if value is None}
    closed = with_inputs(model, {name: value or holders[name].reference for name, value in inputs})
    closed = replace(closed, variables=(*closed.variables, *holders.values()), optimization=None)
    return compile_model(closed, compiler), {name: each.name for name, each in holders.items()}


def _with_fmu(
    model: Model,
    changed: Model,
    given: Given,
    experiment: Experiment,
    select: Sequence[str],
    progress: Progress,
    warnings: list[Diagnostic],
) -> Trajectories:
    """`changed` is the model with the caller's parameters."""
    require("fmpy", extra="fmu")
    from flatmo.fmu import engine

    if (compiler := find_compiler()) is None:
        raise error("unsupported", "the engine fmu needs a C compiler; set CC to name one, or: pip install ziglang")
    start, stop = experiment.start_time or 0.0, experiment.stop_time or 0.0
    grid = output_grid(start, stop, experiment.interval)
    names = [each.name for each in model.variables if not each.auxiliary]
    names = selected(names, select) if select else names
    signals = {name: each for name, each in given.items() if isinstance(each, Signal)}
    expressions, notes = input_values(model, {k: v for k, v in given.items() if isinstance(v, Expression)}, signals)
    warnings += notes
    key = tuple((name, None if isinstance(each, Literal) else each) for name, each in expressions.items())
    compiled, holders = _compiled(_Same(model), key, tuple(compiler))
    pairs = zip(model.variables, changed.variables, strict=True)
    values = {new.name: new.binding for old, new in pairs if old is not new and isinstance(new.binding, Literal)}
    values |= {holders[name]: each for name, each in expressions.items() if isinstance(each, Literal)}
    if not all(map(compiled.can_set, values)):
        # The value decides the structure, or takes the place of an expression.
        compiled, values = _compiled(_Same(changed), tuple(expressions.items()), tuple(compiler))[0], {}
    tolerance = experiment.tolerance or TOLERANCE
    return engine.simulate(
        compiled,
        changed,
        values,
        signals,
        grid,
        tolerance,
        names,
        lambda time: progress((time - start) / (stop - start or 1)),
    )
