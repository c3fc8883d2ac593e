"""Selects the dummy derivatives, which become algebraic variables (Mattsson and Söderlind, 1993)."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from flatmo.diagnostics import Diagnostic, FlatmoError, error, warning
from flatmo.graphs import UNMATCHED, Matching
from flatmo.model.expressions import Expression, Time
from flatmo.model.traverse import walk
from flatmo.passes.index_reduction.derivatives import RowDerivatives
from flatmo.passes.index_reduction.pantelides import Offsets
from flatmo.passes.index_reduction.preference import Preference, StateSelectPriority
from flatmo.passes.index_reduction.start import Point, pseudorandom
from flatmo.structure.diagnosis import listed, quoted
from flatmo.symbolic.elimination import Elimination
from flatmo.symbolic.terms import symbol_of

Matrix = Mapping[int, Mapping[int, float]]

# A Jacobian entry counts as zero if a perturbation of 1% makes it a thousand times as large.
_STEP, _VANISHING = 1e-2, 1e-3


class Selection:
    """`kept[column]` is how many of a variable and its derivatives are states. The higher derivatives are dummies."""

    def __init__(self, derivatives: RowDerivatives, offsets: Offsets, preference: Preference, point: Point) -> None:
        self.system, self.offsets, self.preference = derivatives.system, offsets, preference
        self.names = [variable.name for variable in self.system.variables]
        self.warnings: list[Diagnostic] = []
        # Differentiating a row leaves its partials by the highest derivatives unchanged, so use the original row's.
        self.jacobian: dict[int, dict[int, Expression]] = {}
        for row in (row for row, count in enumerate(offsets.counts) if count):
            partials = derivatives.partials(row)
            symbols = ((column, (self.names[column], offsets.rows[row][column])) for column in offsets.leading(row))
            self.jacobian[row] = {column: partials[symbol] for column, symbol in symbols if symbol in partials}
        self.varying = {
            (r, c) for r, entries in self.jacobian.items() for c, each in entries.items() if self._varies(each)
        }
        point.project(list(self.jacobian), preference.rank)
        nearby = point.perturbed({symbol for row in self.jacobian for symbol in derivatives.partials(row)}, _STEP)
        there = self._values(nearby)
        here = {
            row: {
                column: value for column, value in entries.items() if abs(value) > _VANISHING * abs(there[row][column])
            }
            for row, entries in self._values(point).items()
        }
        if (singular := self._choose(here)) is not None:
            clause = self.system.rows[singular].clause
            if (singular := self._choose(there)) is not None:
                raise self._singular(singular)
            message = f"no choice of states is regular at the start values, where {quoted(clause)} is singular"
            self.warnings.append(warning("structure", message + "; give better start values", clause.location))
        self.warnings += self._switching()

    def _values(self, point: Point) -> Matrix:
        """Evaluate the Jacobian. An entry that has no value, as with an external function, counts as nonzero."""
        return {
            row: {
                column: pseudorandom((row, column)) if (value := point.number(entry)) is None else value
                for column, entry in entries.items()
            }
            for row, entries in self.jacobian.items()
        }

    def _choose(self, matrix: Matrix) -> int | None:
        """Choose the dummy derivatives. Return a singular row, or None on success.

        From the highest derivatives down, take the columns of lowest priority that make the rows regular.
        """
        self.kept = list(self.offsets.highest)
        # For each level: its rows, the priority of each candidate column, and the chosen columns.
        self.levels: list[tuple[list[int], dict[int, StateSelectPriority], list[int]]] = []
        candidates = {column for entries in self.jacobian.values() for column in entries}
        for level in range(1, max(self.offsets.counts) + 1):
            rows = [row for row in matrix if self.offsets.counts[row] >= level]
            symbols = {
                column: (self.names[column], self.kept[column] - 1) for column in candidates if self.kept[column]
            }
            varying = {column for row, column in self.varying if self.offsets.counts[row] >= level}
            ranks = {column: self.preference.rank(symbol, column in varying) for column, symbol in symbols.items()}
            elimination = Elimination({row: {c: v for c, v in matrix[row].items() if c in ranks} for row in rows})
            for most in sorted(set(ranks.values())):
                elimination.pivot_on({column for column, rank in ranks.items() if rank <= most}.__contains__)
            if elimination.rows:
                return min(elimination.rows)
            candidates = set(elimination.pivots)
            for column in candidates:
                self.kept[column] -= 1
            self.levels.append((rows, {c: self.preference.priority(s) for c, s in symbols.items()}, sorted(candidates)))
        return None

    def _singular(self, row: int) -> FlatmoError:
        clause = self.system.rows[row].clause
        return error(
            "structure",
            f"the index cannot be reduced: the derivative of {quoted(clause)} follows from those of other equations, "
            "which their structure does not show",
            clause.location,
        )

    def _varies(self, entry: Expression) -> bool:
        return any(
            isinstance(each, Time) or (symbol_of(each) or ("", 0))[0] in self.system.columns for each in walk(entry)
        )

    def _switching(self) -> Iterator[Diagnostic]:
        """Warn where a determinant varies, and a state could replace a dummy derivative if it vanishes."""
        at_risk: dict[int, None] = {}
        place = None
        for rows, priorities, chosen in reversed(self.levels):
            dummies = set(chosen)
            edges = [[column for column in self.jacobian[row] if column in priorities] for row in rows]
            matching = Matching(len(rows), len(self.names)).grow([[c for c in each if c in dummies] for each in edges])
            owned = matching.columns_by_row()
            has_alternative = [False] * len(rows)
            for block in matching.ordered_blocks(edges):
                own = {column for each in block for column in owned[each]}
                alternative = any(
                    priorities[column] < StateSelectPriority.ALWAYS
                    if (owner := matching.owners[column]) == UNMATCHED
                    else has_alternative[owner]
                    for each in block
                    for column in edges[each]
                )
                for each in block:
                    has_alternative[each] = alternative
                demoted = [
                    column
                    for column in sorted(own)
                    if self.preference.priorities[self.names[column]] is not StateSelectPriority.ALGEBRAIC
                ]
                varying = (rows[i] for i in block for c in edges[i] if c in own and (rows[i], c) in self.varying)
                if alternative and demoted and (row := next(varying, None)) is not None:
                    at_risk.update(dict.fromkeys(demoted))
                    place = place or self.system.rows[row].clause.location
        if at_risk:
            names = listed([self.names[c] for c in at_risk if not self.kept[c]] or ["some derivatives"])
            yield warning(
                "structure",
                f"the model may need its states switched during a run, which flatmo does not do: {names} will be "
                "solved from constraints that can become singular; choose the states with stateSelect",
                place,
            )
