"""The total and partial derivatives of a system's rows."""

from __future__ import annotations

from flatmo.diagnostics import FlatmoError, diagnostic, located
from flatmo.model.algebra import multiply, total
from flatmo.model.clauses import Equation
from flatmo.model.expressions import ONE, ZERO, BuiltinCall, Expression, Time, literal
from flatmo.model.types import CONTINUOUS, REAL
from flatmo.passes.index_reduction.system import System
from flatmo.structure.diagnosis import quoted
from flatmo.symbolic.naming import Namer
from flatmo.symbolic.occurrences import Symbol
from flatmo.symbolic.tangents import Tangent, Tangents, not_differentiable
from flatmo.symbolic.terms import symbol_of, terms, value_symbols


class RowDerivatives:
    def __init__(self, system: System) -> None:
        self.system = system
        self._namer = Namer(())
        # The inputs of an inverse model come with their derivatives.
        self._given = {each._derivative_of: each.reference for each in system.model.inputs if each._derivative_of}
        self._totals: dict[int, list[Equation]] = {}
        self._partials: dict[int, dict[Symbol, Expression]] = {}
        # For each row, the highest derivative order of each column in its time derivatives.
        self.used: dict[int, dict[int, int]] = {}

    def equation(self, row: int) -> Equation:
        clause = self.system.rows[row].clause
        if not isinstance(clause, Equation):
            raise located(not_differentiable(f"{quoted(clause)}; move it into a function"), clause.location)
        return clause

    def totals(self, row: int, count: int) -> list[Equation]:
        """Return the row's first `count` time derivatives."""
        found, used = self._totals.setdefault(row, []), self.used.setdefault(row, {})
        system = self.system

        def by_time(expression: Expression) -> Tangent:
            if isinstance(expression, Time):
                return ONE
            name, order = symbol_of(expression) or ("", 0)
            if name in system.columns:
                used[system.columns[name]] = max(order + 1, used.get(system.columns[name], 0))
                return BuiltinCall("der", (expression,), REAL)
            variable = system.model[name]
            if name in self._given:
                return self._given[name]
            if variable.variability is CONTINUOUS and (variable.causality == "input" or variable.is_free):
                raise not_differentiable(f"the input {name}; make that derivative the input, and {name} a state")
            return None

        while len(found) < count:
            last = found[-1] if found else self.equation(row)
            tangents = Tangents(by_time, system.functions.tangent, system.model.records, self._namer)
            try:
                found.append(Equation(tangents.of(last.left) or ZERO, tangents.of(last.right) or ZERO, last.location))
            except FlatmoError as fault:
                if fault.diagnostics[0].file is None:
                    raise located(fault, last.location) from None
                note = diagnostic("note", "unsupported", "this equation must be differentiated", last.location)
                raise FlatmoError(*fault.diagnostics, note) from None
        return found[:count]

    def is_differentiable(self, row: int, count: int) -> bool:
        try:
            self.totals(row, count)
        except FlatmoError:
            return False
        return True

    def partials(self, row: int) -> dict[Symbol, Expression]:
        """Return the partial derivatives of the row's residual, term by term so that a long sum takes linear time."""
        if row not in self._partials:
            equation, system = self.equation(row), self.system
            needs = system.rows[row].needs
            parts: dict[Symbol, list[Expression]] = {}
            for term, factor in terms(equation):
                for symbol in dict.fromkeys(value_symbols(term)):
                    if system.columns.get(symbol[0]) in needs and (partial := self._partial(term, symbol)):
                        parts.setdefault(symbol, []).append(multiply(literal(factor), partial))
            self._partials[row] = {symbol: total(each) for symbol, each in parts.items()}
        return self._partials[row]

    def _partial(self, term: Expression, symbol: Symbol) -> Tangent:
        def seed(expression: Expression) -> Tangent:
            return ONE if symbol_of(expression) == symbol else None

        return Tangents(seed, self.system.functions.tangent, self.system.model.records, self._namer).of(term)
