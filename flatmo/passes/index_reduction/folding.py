"""Dropping the terms and branches that parameters switch off, since they can hide a constraint."""

from __future__ import annotations

from functools import cached_property

from flatmo.model import algebra
from flatmo.model.expressions import FALSE, TRUE, Binary, Expression, IfExpression, Reference, Unary
from flatmo.model.flat import Model
from flatmo.model.operators import if_expression
from flatmo.model.traverse import map_children, output_names, referenced_names
from flatmo.model.types import CONSTANT, PARAMETER, is_number
from flatmo.model.values import to_expression
from flatmo.passes.freeze import Freezer

_OPERATIONS = {"+": algebra.add, "-": algebra.subtract, "*": algebra.multiply, "/": algebra.divide}


class Folder:
    """A condition is decided by any fixed parameter; a factor by those that can no longer be changed.

    With `zeros`, a factor is also decided by any parameter that is zero.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self.freezer = Freezer(model)
        self.zeros = False
        self._settled: dict[str, bool] = {}
        self._closures: dict[str, set[str]] = {}

    def can_vanish(self, part: Expression) -> bool:
        """A quick test: an expression with no such part loses nothing by `fold`."""
        if type(part) is Binary and part.operator in "*/":
            factors = (part.left, part.right) if part.operator == "*" else (part.left,)
            return any(self._may_be_zero(each) for each in factors)
        return type(part) is IfExpression

    def _may_be_zero(self, factor: Expression) -> bool:
        if type(factor) is Reference:
            return self.freezer.parameters.values.get(factor.name) == 0
        if type(factor) is Binary and factor.operator in "+-":
            return self._is_constant(factor)
        return self._may_be_zero(factor.operand) if type(factor) is Unary else algebra.number(factor) == 0

    def _is_constant(self, expression: Expression) -> bool:
        return all(name in self.freezer.parameters.values for name in referenced_names(expression))

    def fold(self, expression: Expression) -> Expression:
        match expression:
            case Reference(name):
                value = self.freezer.parameters.values.get(name)
                if value is None or not (self._is_settled(name) or (self.zeros and value == 0)):
                    return expression
                self.freezer.frozen += self._closure(name)
                return to_expression(value, expression.type)
            case IfExpression(branches, otherwise):
                open_branches = []
                for test, value in branches:
                    known = self.freezer.literal(test)
                    if known == TRUE:
                        otherwise = value
                        break
                    if known != FALSE:
                        open_branches.append((test, self.fold(value)))
                return if_expression(open_branches, self.fold(otherwise))
            case Binary(operator, left, right) if operator in _OPERATIONS and is_number(expression.type):
                return _OPERATIONS[operator](self.fold(left), self.fold(right))
            case Unary("-", operand):
                return algebra.negate(self.fold(operand))
        return map_children(expression, self.fold)

    def _closure(self, name: str) -> set[str]:
        if name not in self._closures:
            self._closures[name] = self.freezer.may_freeze(self.model[name].reference) or set()
        return self._closures[name]

    def _is_settled(self, name: str) -> bool:
        """Whether it is a constant or a structural parameter, or is computed from structural parameters."""
        if name not in self._settled:
            variable = self.model[name]
            settled = variable.structural or variable.variability is CONSTANT
            if not settled and variable.variability is PARAMETER:
                needed = [self.model[each] for each in self._closure(name)]
                free = [each for each in needed if not each.structural and each.variability is PARAMETER]
                computed = all(
                    referenced_names(each.binding) if each.binding else each.name in self._call_outputs for each in free
                )
                settled = computed and any(each.structural for each in needed)
            self._settled[name] = settled
        return self._settled[name]

    @cached_property
    def _call_outputs(self) -> set[str]:
        return {name for call in self.model.parameter_equations for name in output_names(call.outputs)}
