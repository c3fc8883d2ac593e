"""The values of a Model's parameters, and of expressions of them."""

from __future__ import annotations

from flatmo.diagnostics import FlatmoError
from flatmo.evaluation.evaluator import Evaluator, NotKnown
from flatmo.model import arrays
from flatmo.model.arrays import Value
from flatmo.model.clauses import Equation
from flatmo.model.expressions import Array, Expression, Literal, RecordValue, Reference
from flatmo.model.flat import Model
from flatmo.model.types import PARAMETER, RecordType
from flatmo.model.values import zero_value


class ParameterValues:
    """Evaluates every parameter and constant once. One that has no value at translation time is left out of `values`.

    A parameter without a binding has its start value, unless it is free or not fixed.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self.values: dict[str, Value] = {}
        # The errors in bindings, such as a division by zero, by the name of each parameter that the binding defines.
        self.faults: dict[str, FlatmoError] = {}
        for variable in model.variables:
            if variable.variability <= PARAMETER and variable.is_fixed and not variable.is_free:
                start = variable.attributes.get("start")
                if variable.binding is None and isinstance(start, Literal | None):
                    self.values[variable.name] = zero_value(variable.type) if start is None else start.value
        for equation in model.bindings:
            evaluator = Evaluator(model.functions, self._lookup)
            targets = (equation.left,) if isinstance(equation, Equation) else equation.outputs
            try:
                results = (
                    [evaluator.evaluate(equation.right)]
                    if isinstance(equation, Equation)
                    else evaluator.evaluate_outputs(equation.call)
                )
                for target, result in zip(targets, results, strict=False):
                    self.values.update(arrays.pairs(_names(target), result) if target else ())
            except (NotKnown, FlatmoError) as fault:
                for name in arrays.scalars([_names(target) for target in targets if target]):
                    self.values.pop(name, None)
                    if isinstance(fault, FlatmoError):
                        self.faults[name] = fault

    def _lookup(self, expression: Expression) -> Value:
        if isinstance(expression, Reference) and expression.name in self.values:
            return self.values[expression.name]
        raise NotKnown(f"'{expression}' has no value at translation time")

    def of(self, expression: Expression | None) -> Value | None:
        """The value of a parameter expression; None if it has none at translation time."""
        if isinstance(expression, Literal | None):
            return expression and expression.value
        try:
            return Evaluator(self.model.functions, self._lookup).evaluate(expression)
        except (NotKnown, FlatmoError):
            return None


def _names(target: Expression) -> Value:
    """Return the variable names of a call's output, nested in lists and dicts as its value is."""
    match target:
        case Array(parts):
            return [_names(part) for part in parts]
        case RecordValue(parts, RecordType(_, fields)):
            return {name: _names(part) for (name, _), part in zip(fields, parts, strict=True)}
    assert isinstance(target, Reference)
    return target.name
