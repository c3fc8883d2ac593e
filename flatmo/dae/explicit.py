"""Finds the derivatives and algebraic variables that can be computed from the others, for an optimizer."""

from __future__ import annotations

from collections.abc import Container, Sequence

from flatmo.dae.blocks import Sorter
from flatmo.dae.clauses import Row
from flatmo.dae.form import Kind, Loop
from flatmo.dae.symbols import Symbols
from flatmo.model.algebra import subtract
from flatmo.model.clauses import Assignment, Clause, Clauses, Equation
from flatmo.model.expressions import BuiltinCall, Expression, Reference
from flatmo.model.flat import Model
from flatmo.model.traverse import Memo, map_children, map_clause
from flatmo.model.types import REAL
from flatmo.passes.freeze import Freezer
from flatmo.structure.pieces import as_equation
from flatmo.symbolic.linear import linear_terms
from flatmo.symbolic.solving import solve_for


def explicit_variables(model: Model, equations: Sequence[Clause], kept: Container[str]) -> dict[int, Assignment]:
    """Return an assignment for the position of each equation that gives one, in the order of evaluation.

    No assignment is to one of `kept`. A derivative is the variable `der(x)`.
    """
    symbols = Symbols(model)

    @Memo
    def lowered(expression: Expression) -> Expression:
        match expression:
            case BuiltinCall("der", [Reference(name)]) if symbols[name].kind is Kind.STATE:
                return symbols.derivative(name)
        return map_children(expression, lowered)

    rows = [Row(map_clause(as_equation(each) or each, lowered)) for each in equations]
    sorter = _Eliminator(symbols, rows, kept)
    sorter.matching.grow(sorter.solvable)
    for _ in sorter.blocks():
        pass
    return sorter.assignments


class _Eliminator(Sorter):
    """Notes what sorting and tearing solve. Linear loops are torn too, since the optimizer does the pivoting."""

    def __init__(self, symbols: Symbols, rows: Sequence[Row], kept: Container[str]) -> None:
        super().__init__(symbols, rows, symbols.of_kind(Kind.DERIVATIVE, Kind.ALGEBRAIC, Kind.DISCRETE))
        self.kept, self.freezer = kept, Freezer(symbols.model)
        self.assignments: dict[int, Assignment] = {}

    def _solved(self, row: int, columns: Sequence[int], surely: bool = False) -> Clauses | None:
        equation, unknown = self.rows[row].clause, self.unknowns[columns[0]]
        if not isinstance(equation, Equation) or unknown.name in self.kept:
            return None
        value = solve_for(equation, unknown, surely=not self._has_fixed_coefficient(equation, unknown))
        if value is None:
            return None
        self.assignments[row] = Assignment(unknown, value, equation.location)
        return (self.assignments[row],)

    def _has_fixed_coefficient(self, equation: Equation, unknown: Reference) -> bool:
        """Any other coefficient may pass through zero while the optimizer searches."""
        terms = linear_terms(subtract(equation.left, equation.right), (unknown,)) if unknown.type is REAL else None
        return bool(terms and self.freezer.parameters.of(terms.get(unknown)))

    def _loop(self, rows: list[int], columns: list[int]) -> Loop:
        self._tear(rows, columns)
        return Loop((), (), (), None, None)

    def _trust(self, unknown: Reference) -> tuple[bool, int]:
        is_derivative = self.symbols[unknown.name].kind is Kind.DERIVATIVE
        return unknown.name in self.kept, 3 if is_derivative else super()._trust(unknown)[1]
