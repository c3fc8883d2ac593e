"""Brings a Model into the continuous-time form that CasADi holds, and that an optimizer needs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from flatmo.casadi.translation import refuse_when
from flatmo.dae.schedule import Span, with_schedules
from flatmo.diagnostics import error, warning
from flatmo.model.clauses import Clause, Equation
from flatmo.model.counts import balance
from flatmo.model.expressions import FALSE, Expression
from flatmo.model.flat import Model
from flatmo.model.types import PARAMETER, REAL
from flatmo.passes.aliases import eliminate_aliases
from flatmo.passes.index_reduction import reduce_index
from flatmo.passes.tables import with_interpolants
from flatmo.results.experiment import input_values, with_inputs


def continuous(model: Model, span: Span | None = None) -> Model:
    """The model with its tables, and its when-clauses that depend on time alone, as expressions."""
    model = with_schedules(with_interpolants(model), span)
    refuse_when(model)
    return model


def with_known_inputs(model: Model, inputs: Mapping[str, Expression], others: frozenset[str]) -> Model:
    """`inputs` get equations. So does one with `free = false`, at its start value, unless it is among the `others`."""
    fixed = {each.name for each in model.inputs if each.attributes.get("free") == FALSE} - inputs.keys() - others
    if not fixed and not inputs:
        return model
    counts = balance(model)
    if counts.equations - counts.unknowns == len(fixed):  # Their bindings give them.
        variables = (replace(each, causality="internal") if each.name in fixed else each for each in model.variables)
        model, fixed = replace(model, variables=tuple(variables)), set()
    values, warnings = input_values(model, inputs, {each.name for each in model.inputs} - fixed - set(inputs))
    return replace(with_inputs(model, values), warnings=(*model.warnings, *warnings))


def for_collocation(model: Model, span: Span | None) -> Model:
    """The model of index 1, with each free variable as an input."""
    model = continuous(model, span)
    for variable in model.variables:
        is_chosen = variable.is_free or (variable.causality == "input" and variable.variability > PARAMETER)
        if is_chosen and variable.type is not REAL:
            message = f"'{variable.name}' is of type {variable.type}, and IPOPT can choose only Real values"
            raise error("unsupported", message, variable.location)
    if model.optimization is None or model.optimization.static:
        return model
    states = {variable.name for variable in model.states}
    controls = {each.name for each in model.unknowns if each.is_free and each.name not in states}
    if (counts := balance(model)).equations > counts.unknowns:
        counts = balance(model := _without_repeats(model))
    if counts.unknowns != counts.equations:
        if counts.unknowns - len(controls) != counts.equations:
            raise error("structure", f"{model.name} has {counts}; declare what the optimizer chooses as an input")
        variables = (replace(each, causality="input") if each.name in controls else each for each in model.variables)
        model = replace(model, variables=tuple(variables))
    return eliminate_aliases(reduce_index(eliminate_aliases(model)))


def _without_repeats(model: Model) -> Model:
    """An equation that is stated twice has the same solutions when it is stated once."""
    seen: set[Clause] = set()
    equations, warnings = [], []
    for clause in model.equations:
        if isinstance(clause, Equation) and clause in seen:
            warnings.append(warning("structure", "this equation is stated twice, and counts once", clause.location))
        else:
            seen.add(clause)
            equations.append(clause)
    return replace(model, equations=tuple(equations), warnings=(*model.warnings, *warnings))
