"""Finds the variables and derivatives whose `isLinear` is false."""

from __future__ import annotations

from collections.abc import Iterator

from flatmo.model.clauses import CallEquation, Equation
from flatmo.model.expressions import ZERO, Binary, BuiltinCall, Expression, Literal, Reference, Unary
from flatmo.model.flat import Model
from flatmo.model.traverse import children, clause_expressions, own_expressions
from flatmo.model.types import PARAMETER
from flatmo.symbolic.linear import linear_terms
from flatmo.symbolic.occurrences import Symbol
from flatmo.symbolic.terms import symbol_of


def nonlinear_symbols(model: Model) -> set[Symbol]:
    """Those in a term that is not linear, in any equation, constraint or objective of a lowered Model.

    A parameter is a coefficient, unless an optimizer or the initialization chooses it or one that it depends on.
    """
    search = _Search(model)
    for binding in model.bindings:
        assert isinstance(binding, Equation)
        assert isinstance(binding.left, Reference)
        if search.varies(binding.right):
            search.unknowns.add(binding.left.name)
            search.expression(binding.right)
    for clause in (*model.equations, *model.initial_equations):
        for each in (clause.call,) if isinstance(clause, CallEquation) else own_expressions(clause):
            search.expression(each)
    if problem := model.optimization:
        for each in (problem.objective or ZERO, problem.integrand or ZERO, *clause_expressions(problem.constraints)):
            search.expression(each)
    return search.nonlinear


class _Search:
    def __init__(self, model: Model) -> None:
        self.unknowns = {v.name for v in model.variables if v.variability > PARAMETER or v.is_free or not v.is_fixed}
        self.nonlinear: set[Symbol] = set()

    def __contains__(self, expression: object) -> bool:
        """Whether it is an unknown or the derivative of one."""
        symbol = symbol_of(expression) if isinstance(expression, Expression) else None
        return symbol is not None and symbol[0] in self.unknowns

    def expression(self, expression: Expression) -> None:
        # `linear_terms` judges an expression as a whole, so it gets the terms one by one, without their coefficients.
        kind = type(expression)
        if kind is Reference or kind is Literal:
            return
        if type(expression) is Binary:
            operator, left, right = expression.operator, expression.left, expression.right
            if operator in ("+", "-"):
                self.expression(left)
                return self.expression(right)
            if operator == "*" and not self.varies(left):
                return self.expression(right)
            if operator in ("*", "/") and not self.varies(right):
                return self.expression(left)
        elif type(expression) is Unary and expression.operator == "-":
            return self.expression(expression.operand)
        elif type(expression) is BuiltinCall and expression.name in ("der", "at"):
            # A value at an instant is linear in the variable, but not in the instant.
            return self.nonlinear.update(*map(self._symbols, expression.arguments[1:]))
        if linear_terms(expression, self) is None:
            self.nonlinear.update(self._symbols(expression))

    def varies(self, expression: Expression) -> bool:
        if type(expression) is Reference:
            return expression.name in self.unknowns
        return any(map(self.varies, children(expression)))

    def _symbols(self, expression: Expression) -> Iterator[Symbol]:
        pending = [expression]
        while pending:
            if (symbol := symbol_of(each := pending.pop())) is None:
                pending += children(each)
            elif symbol[0] in self.unknowns:
                yield symbol
