"""The point at which the states are chosen: the start values, projected onto the constraints."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from math import isfinite, nan
from zlib import crc32

from flatmo.diagnostics import FlatmoError
from flatmo.evaluation.evaluator import Evaluator, NotKnown
from flatmo.graphs import Matching
from flatmo.model.arrays import Value
from flatmo.model.clauses import Equation
from flatmo.model.expressions import BuiltinCall, Expression, Literal, Time
from flatmo.model.types import PARAMETER, REAL
from flatmo.model.values import zero_value
from flatmo.passes.index_reduction.derivatives import RowDerivatives
from flatmo.symbolic.elimination import solve
from flatmo.symbolic.newton import Vector, newton
from flatmo.symbolic.occurrences import Symbol
from flatmo.symbolic.terms import symbol_of

_TOLERANCE = 1e-9


def pseudorandom(seed: object) -> float:
    """Return a pseudorandom number between 0.5 and 1, which is the same on every run."""
    return 0.5 + crc32(repr(crc32(repr(seed).encode())).encode()) / 2**33


class Point:
    def __init__(self, derivatives: RowDerivatives) -> None:
        self.derivatives = derivatives
        self.model = model = derivatives.system.model
        self.parameters = derivatives.system.parameters
        self.values: dict[Symbol, Value] = {}
        # The values that initial equations give explicitly, including those of `fixed = true`.
        for clause in model.initial_equations:
            if isinstance(clause, Equation):
                for one, other in ((clause.left, clause.right), (clause.right, clause.left)):
                    symbol = symbol_of(one)
                    if symbol and symbol[0] in derivatives.system.columns:
                        self._give(symbol, self.parameters.of(other))
        self.given = set(self.values)

    def _give(self, symbol: Symbol, value: Value) -> None:
        if value is not None:
            self.values[symbol] = value

    def __getitem__(self, symbol: Symbol) -> Value:
        name, order = symbol
        if symbol not in self.values:
            variable = self.model[name]
            value = 0.0 if order else self.parameters.values.get(name)
            for attribute in ("start", "initialGuess"):
                value = self.parameters.of(variable.attributes.get(attribute)) if value is None else value
            if value is None:
                is_open = variable.variability <= PARAMETER and variable.type is REAL
                value = pseudorandom(name) if is_open else zero_value(variable.type)
            self.values[symbol] = value
        return self.values[symbol]

    def _lookup(self, expression: Expression) -> Value:
        if symbol := symbol_of(expression):
            return self[symbol]
        match expression:
            case Time():
                return (self.model.experiment and self.model.experiment.start_time) or 0.0
            case BuiltinCall("pre" | "previous" | "hold" | "delay", (argument, *_)):
                return Evaluator(self.model.functions, self._lookup).evaluate(argument)
        raise NotKnown

    def number(self, expression: Expression) -> float | None:
        """Evaluate the expression at this point. Return None if it has no finite value."""
        if isinstance(expression, Literal):
            return float(expression.value)
        try:
            value = float(Evaluator(self.derivatives.system.functions.functions, self._lookup).evaluate(expression))
        except (NotKnown, FlatmoError):
            return None
        return value if isfinite(value) else None

    def scale(self, symbol: Symbol) -> float:
        nominal = self.parameters.of(self.model[symbol[0]].attributes.get("nominal"))
        return float(max(abs(self[symbol]), abs(nominal or 1.0)))

    def perturbed(self, symbols: Iterable[Symbol], share: float) -> Point:
        """Return a copy of the point, perturbed in a pseudorandom direction by up to `share` of each scale."""
        other = copy(self)
        other.values = self.values | {
            each: self[each] + share * self.scale(each) * pseudorandom(each) for each in symbols
        }
        return other

    def project(self, rows: Sequence[int], rank: Callable[[Symbol], tuple[int, ...]]) -> None:
        """Solve the rows by Newton's method where it converges, for the variables whose values are least trusted."""
        partials = [self.derivatives.partials(row) for row in rows]
        columns = {symbol: None for each in partials for symbol in each}
        symbols, position = list(columns), {symbol: column for column, symbol in enumerate(columns)}
        edges = [[position[symbol] for symbol in each] for each in partials]
        trust = [(each in self.given, rank(each), "start" in self.model[each[0]].attributes) for each in symbols]
        matching = Matching(len(rows), len(symbols))
        for most in sorted(set(trust)):
            matching.grow([[column for column in each if trust[column] <= most] for each in edges])
        owned = matching.columns_by_row()
        for block in matching.ordered_blocks(edges):
            self._newton([rows[each] for each in block], [symbols[column] for each in block for column in owned[each]])

    def _newton(self, rows: Sequence[int], unknowns: Sequence[Symbol]) -> None:
        problem, start = _Constraints(self, rows, unknowns), [self[each] for each in unknowns]
        nominal = [self.scale(each) for each in unknowns]
        # Zeros, the usual start values, are often a singular point.
        nearby = [
            value + size * pseudorandom(each) / 2 for each, value, size in zip(unknowns, start, nominal, strict=True)
        ]
        found = newton(problem, start, nominal) or newton(problem, nearby, nominal)
        self.values.update(zip(unknowns, found or start, strict=True))


class _Constraints:
    """Some rows as a problem for Newton's method. There may be more rows than unknowns, or fewer pivots."""

    def __init__(self, point: Point, rows: Sequence[int], unknowns: Sequence[Symbol]) -> None:
        self.point, self.rows = point, rows
        self.columns = {symbol: column for column, symbol in enumerate(unknowns)}

    def residuals(self, values: Vector) -> dict[int, float]:
        point, residuals = self.point, {}
        point.values.update(zip(self.columns, values, strict=True))
        for row in self.rows:
            equation = point.derivatives.equation(row)
            left, right = point.number(equation.left), point.number(equation.right)
            residuals[row] = nan if left is None or right is None else left - right
        return residuals

    def linearized(self) -> Callable[[dict[int, float]], Vector]:
        point, columns = self.point, self.columns
        jacobian = {
            row: {
                columns[s]: point.number(e) or 0.0 for s, e in point.derivatives.partials(row).items() if s in columns
            }
            for row in self.rows
        }

        def step(residuals: dict[int, float]) -> Vector:
            found = solve(jacobian, residuals) if all(map(isfinite, residuals.values())) else {}
            is_stuck = len(found) < len(columns) and not all(abs(each) <= _TOLERANCE for each in residuals.values())
            is_stuck = is_stuck and not any(abs(each) > _TOLERANCE for each in found.values())
            return [nan if is_stuck else found.get(column, 0.0) for column in columns.values()]

        return step
