"""The continuous-time part of a model, as a square system."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from flatmo.diagnostics import FlatmoError, error
from flatmo.graphs import Matching
from flatmo.model.clauses import Action, Algorithm, Clause, Equation, When
from flatmo.model.definitions import Function, Variable
from flatmo.model.expressions import Call, Expression
from flatmo.model.flat import Model
from flatmo.model.traverse import assigned_variables, walk_clauses
from flatmo.model.types import CONTINUOUS, REAL
from flatmo.passes.index_reduction.cancellation import dependent_sums, summed
from flatmo.passes.index_reduction.pantelides import Offsets
from flatmo.passes.index_reduction.source import Piece, Source
from flatmo.structure.diagnosis import diagnose
from flatmo.structure.matrix import Pattern, maximum_matching
from flatmo.symbolic.occurrences import Occurrences, Symbol


@dataclass(slots=True)
class Row:
    clause: Clause
    origins: tuple[int, ...]
    frozen: tuple[str, ...]
    # The highest derivative of each column in it.
    orders: dict[int, int]
    # As `orders`, without the arguments that a `noDerivative` annotation excludes.
    needs: dict[int, int]


class _Needs(Occurrences):
    __slots__ = ("functions",)

    def __init__(self, functions: Mapping[str, Function]) -> None:
        super().__init__()
        self.functions = functions

    def compound(self, expression: Expression, found: list[Symbol]) -> None:
        if isinstance(expression, Call) and (function := self.functions[expression.function]).derivatives:
            excluded = function.derivatives[0].no_derivative
            pairs = zip(function.inputs, expression.arguments, strict=True)
            expression = replace(expression, arguments=tuple(value for v, value in pairs if v.name not in excluded))
        super().compound(expression, found)


def system_of(model: Model) -> System:
    """Build the model's system. Parameters that are zero are frozen only if that removes a state."""
    source = Source(model)
    folded, without_zeros = source.folded(zeros=False), source.folded(zeros=True)
    system = System.of(source, folded) or System.of(source, source.pieces)
    if system is None:
        faults = diagnose(model) or diagnose(replace(source.model, equations=tuple(p.clause for p in folded)))
        if any(fault.severity == "error" for fault in faults):
            raise FlatmoError(*faults)
        raise error("unsupported", "the index cannot be reduced where the states of a machine share a variable")
    other = System.of(source, without_zeros) if without_zeros != folded else None
    return other if other and other.state_count < system.state_count else system


class System:
    """A square system of `rows`, with `variables` as its columns. Discrete-time variables count as known."""

    @staticmethod
    def of(source: Source, parts: list[Piece]) -> System | None:
        """Return the system of the pieces, or None if they are structurally singular."""
        acting = [each for expansion in source.expansions for each in expansion.clauses if type(each) is not Equation]
        actions = [each for each in walk_clauses(acting) if isinstance(each, Action)]
        pattern = Pattern(replace(source.model, equations=(*(part.clause for part in parts), *actions)))
        matching = maximum_matching(pattern.incidence(merged=True))
        return System(source, parts, pattern, matching.owners) if matching.is_perfect else None

    def __init__(self, source: Source, parts: list[Piece], pattern: Pattern, owners: list[int]) -> None:
        self.source, self.model, self.functions = source, source.model, source.functions
        self.parameters = source.folder.parameters
        pairs = [
            pair
            for pair in zip(pattern.variables, owners, strict=True)
            if _is_continuous(pair[0], parts[pair[1]].clause)
        ]
        self.variables = [variable for variable, _ in pairs]
        self.columns = {variable.name: column for column, variable in enumerate(self.variables)}
        self.states = pattern.differentiated
        # The variables whose derivative has been folded away everywhere, and the parameters that caused it.
        self.dropped = {name for part in parts for name in part.dropped} - self.states
        self.frozen = [name for part in parts if part.dropped for name in part.frozen]
        self.rows = [self._row(parts[owner], pattern.occurrences[owner]) for owner in sorted(each for _, each in pairs)]
        if not _is_regular([row.needs for row in self.rows]):
            for row in self.rows:
                row.needs = row.orders
        offsets = self.offsets()
        while (rows := self._expose_constraints(offsets)) is not None:
            before, self.rows = self.rows, rows
            if (lower := self.offsets()).state_count >= offsets.state_count:
                self.rows = before
                break
            offsets = lower
        self.state_count = offsets.state_count

    def offsets(self) -> Offsets:
        states = {self.columns[name] for name in self.states if name in self.columns}
        return Offsets([row.needs for row in self.rows], states)

    def _row(self, part: Piece, found: Occurrences) -> Row:
        orders = needs = self._orders(found)
        if self.model.functions and isinstance(part.clause, Equation):
            needs = self._orders(_Needs(self.functions.functions).clause(part.clause))
        return Row(part.clause, part.origins, part.frozen, orders, needs)

    def _orders(self, found: Occurrences) -> dict[int, int]:
        symbols = sorted(found.solvable, key=lambda symbol: symbol[1])
        return {self.columns[name]: order for name, order in symbols if name in self.columns}

    def _expose_constraints(self, offsets: Offsets) -> list[Row] | None:
        """Replace a row of each singular loop by the sum that exposes its constraint. Return the rows, or None."""
        rows, owned = list(self.rows), offsets.matching.columns_by_row()
        for block in offsets.matching.ordered_blocks([offsets.leading(row) for row in range(len(rows))]):
            for count in sorted({offsets.counts[row] for row in block}) if len(block) > 1 else ():
                clauses = ((row, self.rows[row].clause) for row in block if offsets.counts[row] == count)
                equations = {row: clause for row, clause in clauses if isinstance(clause, Equation)}
                unknowns = {
                    (self.variables[c].name, offsets.highest[c] - count): c for row in block for c in owned[row]
                }
                for row, weights in dependent_sums(equations, unknowns).items():
                    members = list(dict.fromkeys([row, *weights]))
                    equation = summed([(equations[each], weights[each]) for each in members])
                    origins = tuple(origin for each in members for origin in self.rows[each].origins)
                    frozen = tuple(name for each in members for name in self.rows[each].frozen)
                    rows[row] = self._row(Piece(equation, origins, frozen), Occurrences().clause(equation))
        return rows if rows != self.rows and _is_regular([row.needs for row in rows]) else None


def _is_regular(rows: list[dict[int, int]]) -> bool:
    return Matching(len(rows), len(rows)).grow([list(row) for row in rows]).is_perfect


def _is_continuous(variable: Variable, owner: Clause) -> bool:
    if variable.type is not REAL or variable.variability is not CONTINUOUS:
        return False
    events = () if isinstance(owner, Equation) else tuple(c for c in walk_clauses([owner]) if isinstance(c, When))
    return variable.name not in assigned_variables(events) if isinstance(owner, Algorithm) else not events
