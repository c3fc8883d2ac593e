"""Folds away the terms and branches that parameters switch off, since they can hide a constraint."""

from __future__ import annotations

from flatmo.evaluation.parameters import ParameterValues
from flatmo.model import algebra
from flatmo.model.clauses import Equation
from flatmo.model.expressions import Binary, Expression, IfExpression, Reference, Unary
from flatmo.model.flat import Model
from flatmo.model.operators import if_expression
from flatmo.model.traverse import map_children, output_names, referenced_names
from flatmo.model.types import is_number
from flatmo.model.values import to_expression


class Folder:
    """Folds conditions using any fixed parameter, and factors using only constants and structural parameters.

    With `zeros`, any parameter that is zero is folded too.
    """

    def __init__(self, model: Model) -> None:
        self.parameters = ParameterValues(model)
        self.zeros = False
        # The parameters whose values `fold` has used.
        self.used: list[str] = []
        self._structural_names = _structural_names(model)

    def can_vanish(self, part: Expression) -> bool:
        """Whether `fold` may remove a term or a branch at this node. This is a cheap test to run before `fold`."""
        if type(part) is Binary and part.operator in "*/":
            factors = (part.left, part.right) if part.operator == "*" else (part.left,)
            return any(self._may_be_zero(each) for each in factors)
        return type(part) is IfExpression

    def _may_be_zero(self, factor: Expression) -> bool:
        if type(factor) is Reference:
            return self.parameters.values.get(factor.name) == 0
        if type(factor) is Binary and factor.operator in "+-":
            return self._is_constant(factor)
        return self._may_be_zero(factor.operand) if type(factor) is Unary else algebra.number(factor) == 0

    def _is_constant(self, expression: Expression) -> bool:
        return all(name in self.parameters.values for name in referenced_names(expression))

    def fold(self, expression: Expression) -> Expression:
        match expression:
            case Reference(name):
                value = self.parameters.values.get(name)
                if value is None or not (name in self._structural_names or (self.zeros and value == 0)):
                    return expression
                self.used.append(name)
                return to_expression(value, expression.type)
            case IfExpression(branches, otherwise):
                open_branches = []
                for test, value in branches:
                    known = self.parameters.of(test) if self._is_constant(test) else None
                    if known is not None:
                        self.used += referenced_names(test)
                    if known:
                        otherwise = value
                        break
                    if known is None:
                        open_branches.append((test, self.fold(value)))
                return if_expression(open_branches, self.fold(otherwise))
            case Binary(operator, left, right) if operator in "+-*/" and is_number(expression.type):
                return algebra.OPERATIONS[operator](self.fold(left), self.fold(right))
            case Unary("-", operand):
                return algebra.negate(self.fold(operand))
        return map_children(expression, self.fold)


def _structural_names(model: Model) -> set[str]:
    """The constants, the structural parameters, and the parameters that are computed from structural ones alone."""
    derived = {each.name for each in model.variables if each.structural}
    structural_names = derived | {each.name for each in model.constants}
    for equation in model.bindings:
        outputs, value = (
            ((equation.left,), equation.right) if isinstance(equation, Equation) else (equation.outputs, equation.call)
        )
        needed = referenced_names(value)
        if structural_names.issuperset(needed) and not derived.isdisjoint(needed):
            derived.update(output_names(outputs))
            structural_names.update(output_names(outputs))
    return structural_names
