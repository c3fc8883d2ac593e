"""Lowers the bindings of a model's variables, and evaluates their attributes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

from flatmo.diagnostics import FlatmoError, located
from flatmo.evaluation.parameters import ParameterValues
from flatmo.formats.fmux.lowering.expressions import Lowering, check_type
from flatmo.model.definitions import Variable, attribute_types
from flatmo.model.expressions import Expression, Literal
from flatmo.model.node import FrozenMap
from flatmo.model.types import PARAMETER, REAL
from flatmo.model.values import to_expression


def lowered_variables(lowering: Lowering, bindings: Mapping[str, Expression]) -> tuple[Variable, ...]:
    """Lower the variables. `bindings` has the lowered values of the parameters that call equations define."""
    attributes = _Attributes(lowering)
    result = []
    for variable in lowering.model.variables:
        if variable.type is not REAL:
            check_type(variable)
        try:
            binding = lowering.expression(variable.binding) if variable.binding else bindings.get(variable.name)
        except FlatmoError as fault:
            raise located(fault, variable.location) from None
        values = attributes.evaluated(variable)
        if binding is None and variable.variability <= PARAMETER and variable.is_fixed and not variable.is_free:
            # Without a binding the start value is the value, so it becomes one and keeps its dependencies.
            start = variable.attributes.get("start")
            binding = None if isinstance(start, Literal | None) else lowering.expression(start)
        same = binding is variable.binding and values is variable.attributes
        result.append(variable if same else replace(variable, binding=binding, attributes=values))
    return tuple(result)


class _Attributes:
    def __init__(self, lowering: Lowering) -> None:
        self.lowering = lowering
        # The elements of an array share their attributes.
        self.last: tuple[Mapping[str, Expression] | None, Mapping[str, Expression]] = (None, {})

    @cached_property
    def parameters(self) -> ParameterValues:
        return ParameterValues(self.lowering.model)

    def evaluated(self, variable: Variable) -> Mapping[str, Expression]:
        given = variable.attributes
        if given is not self.last[0]:
            is_literal = all(type(each) is Literal for each in given.values())
            self.last = given, given if is_literal else self._literals(variable)
        return self.last[1]

    def _literals(self, variable: Variable) -> Mapping[str, Expression]:
        types, result = attribute_types(variable.type), {}
        for name, expression in variable.attributes.items():
            value = self.parameters.of(expression)
            if value is not None:
                result[name] = to_expression(value, types[name])
            elif name != "start" or not variable.is_fixed:  # An initial equation holds a fixed start.
                self.lowering.losses.note("attribute", variable.location)
        return FrozenMap(result)
