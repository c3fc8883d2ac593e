"""Lowers a scalar Model to one with the same solutions that uses only the constructs of the FMUX schema.

Afterwards the equations are `Equation`s, and among the dynamic ones also `CallEquation`s. No expression is an
if-expression, a comprehension or an element-wise operation; subscripts and fields follow a variable's name; the only
builtins are those of `expressions.KEPT`; and every attribute is a literal. Generated functions, whose names
begin with `flatmo.`, replace the rest. Lowering a lowered model changes nothing.
"""

from __future__ import annotations

from dataclasses import replace

from flatmo.formats.fmux.lowering.equations import EquationLowering
from flatmo.formats.fmux.lowering.expressions import Lowering
from flatmo.formats.fmux.lowering.losses import Losses
from flatmo.formats.fmux.lowering.variables import lowered_variables
from flatmo.limits import running
from flatmo.model.flat import Model
from flatmo.model.rewrite import Usage, without_unused_definitions

__all__ = ["lower"]


@running()
def lower(model: Model) -> Model:
    """Lower the model. Discrete-time behaviour and external objects are errors; anything omitted gets a warning."""
    losses = Losses(model)
    lowering = Lowering(model, losses)
    clauses = EquationLowering(lowering)
    result = replace(
        model,
        equations=clauses.dynamic(model.equations),
        initial_equations=clauses.initial(model.initial_equations),
        variables=lowered_variables(lowering, clauses.bindings(model.parameter_equations)),
        parameter_equations=(),
        optimization=model.optimization and clauses.optimization(model.optimization),
    )
    if lowering.generator.functions or model.records:
        # A function called only by a dropped assertion or attribute is unused, so it must not cause an error.
        functions = lowering.generator.functions
        usage = Usage(replace(result, functions=functions))
        for name, function in sorted(usage.functions.items()):
            if name in model.functions:
                functions[name] = lowering.function(function)
        records = {name: lowering.record(record) for name, record in usage.records.items()}
        result = without_unused_definitions(replace(result, functions=functions, records={**model.records, **records}))
    return replace(result, warnings=(*model.warnings, *losses.warnings()))
