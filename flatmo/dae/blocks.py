"""Matches rows to unknowns, puts them in the order of evaluation, and solves or tears each block."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from flatmo.dae.clauses import Row
from flatmo.dae.form import Block, Kind, Loop, Solved
from flatmo.dae.symbols import Symbols
from flatmo.graphs import Matching, transposed
from flatmo.model.algebra import number, subtract
from flatmo.model.clauses import Algorithm, Assignment, CallAssignment, CallEquation, Clause, Clauses, Equation, If
from flatmo.model.counts import equation_count
from flatmo.model.expressions import ZERO, Expression, Reference
from flatmo.model.traverse import (
    assigned_variables,
    bodies,
    defined_names,
    map_clauses,
    own_expressions,
    referenced_names,
    substitute,
    walk_clauses,
)
from flatmo.model.types import REAL
from flatmo.symbolic.linear import linear_terms
from flatmo.symbolic.occurrences import Occurrences
from flatmo.symbolic.solving import solve_for


class Sorter:
    """The incidence of rows in unknowns. The caller grows `matching`, and then asks for the blocks."""

    def __init__(self, symbols: Symbols, rows: Sequence[Row], unknowns: Sequence[Reference]) -> None:
        self.symbols, self.rows, self.unknowns = symbols, list(rows), unknowns
        self.columns = columns = {each.name: column for column, each in enumerate(unknowns)}
        self.uses: list[list[int]] = []
        self.solvable: list[list[int]] = []
        sizes = []
        for clause, explicit in rows:
            found = Occurrences().clause(clause, explicit)
            own = list({columns[name]: None for name, _ in found.solvable if name in columns})
            self.uses.append(
                list({**dict.fromkeys(own), **{columns[n]: None for n, _ in found.others if n in columns}})
            )
            outputs = [] if type(clause) is Equation else self._outputs(clause)
            if isinstance(clause, Equation) and REAL in (clause.left.type, clause.right.type):
                # A Real equation gives an Integer only if it has no Real unknown (section 3.8).
                own = [each for each in own if unknowns[each].type is REAL] or own
            # The first spare column is taken, and a call or an algorithm is best solved for its outputs.
            self.solvable.append(list(dict.fromkeys([*(columns[name] for name in outputs if name in columns), *own])))
            sizes.append(len(outputs) if isinstance(clause, Algorithm) else equation_count([clause]))
        self.matching = Matching(len(rows), len(unknowns), sizes)

    def add(self, row: Row, column: int) -> None:
        """Add an equation for a column that is spare."""
        names = (name for each in own_expressions(row.clause) for name in referenced_names(each))
        self.uses.append([self.columns[name] for name in names if name in self.columns])
        self.solvable.append([column])
        self.matching.owners[column] = len(self.rows)
        self.matching.missing.append(0)
        self.rows.append(row)

    def _outputs(self, clause: Clause) -> list[str]:
        """The variables that a clause defines as it is written; none if its branches disagree."""
        if isinstance(clause, Algorithm):
            return [each for each in assigned_variables(clause.body) if self.symbols[each].kind is not Kind.TEMPORARY]
        if not isinstance(clause, If):
            return defined_names(clause) if isinstance(getattr(clause, "left", None), Reference | None) else []
        branches = [[name for each in body for name in self._outputs(each)] for body in bodies(clause)]
        is_same = len({frozenset(each) for each in branches}) == 1 and len(branches[0]) == equation_count([clause])
        return branches[0] if is_same else []

    def blocks(self) -> Iterator[tuple[list[int], Block]]:
        """Each block with its rows. The rows that have no unknown are left out."""
        owned = self.matching.columns_by_row()
        for block in self.matching.ordered_blocks(self.uses):
            if rows := [row for row in block if owned[row]]:
                columns = [column for row in rows for column in owned[row]]
                statements = None if rows[1:] else self._solved(rows[0], columns)
                unknowns, at = tuple(self.unknowns[each] for each in columns), self.rows[rows[0]].clause.location
                clause = self.rows[rows[0]].clause
                is_rearranged = isinstance(clause, Equation) and unknowns[0] not in (clause.left, clause.right)
                yield (
                    rows,
                    self._loop(rows, columns)
                    if statements is None
                    else Solved(unknowns, statements, at, is_rearranged),
                )

    def _solved(self, row: int, columns: Sequence[int], surely: bool = False) -> Clauses | None:
        """The statements that compute these unknowns from the row, if there are such."""
        clause = self.rows[row].clause
        if isinstance(clause, Equation):
            value = solve_for(clause, self.unknowns[columns[0]], surely) if len(columns) == 1 else None
            return value and (Assignment(self.unknowns[columns[0]], value, clause.location),)  # type: ignore[return-value]
        names = {self.unknowns[each].name for each in columns}
        if set(self._outputs(clause)) != names:
            return None
        return clause.body if isinstance(clause, Algorithm) else _as_statements((clause,), names)

    def _loop(self, rows: list[int], columns: list[int]) -> Loop:
        clauses, unknowns = [self.rows[row].clause for row in rows], tuple(self.unknowns[each] for each in columns)
        equations = tuple(each for each in clauses if isinstance(each, Equation))
        if len(equations) == len(clauses) and all(each.type is REAL for each in unknowns):
            every = set(unknowns)
            terms = [linear_terms(subtract(each.left, each.right), every) for each in equations]
            if None not in terms:
                return Loop(unknowns, (), equations, tuple(filter(None, terms)), clauses[0].location)
        torn, statements, left = self._tear(rows, columns)
        residuals: list[Equation] = []
        for row in left:
            statements += self._with_residuals(self.rows[row].clause, residuals)
        unknowns = tuple(self.unknowns[each] for each in torn)
        return Loop(unknowns, tuple(statements), tuple(residuals), None, self.rows[left[0]].clause.location)

    def _tear(self, rows: list[int], columns: list[int]) -> tuple[list[int], list[Clause], list[int]]:
        """The iteration variables, the statements that give the other unknowns, and the rows that are left."""
        unknown = set(columns)
        waiting = {row: unknown.intersection(self.uses[row]) for row in rows}
        local = {column: position for position, column in enumerate(columns)}
        users = transposed([[local[each] for each in used] for used in waiting.values()], len(columns))
        trust = {each: self._trust(self.unknowns[each]) for each in columns}
        torn: list[int] = []
        statements: list[Clause] = []
        ready: list[int] = []
        while unknown:
            if ready:
                row = ready.pop()
                known = sorted(waiting.get(row, ()))
                solved = (
                    self._solved(row, known, surely=True) if known and set(known) <= set(self.solvable[row]) else None
                )
                if solved is None:
                    continue
                statements += solved
                del waiting[row]
            else:
                gains = Counter(each for used in waiting.values() if len(used) == 2 for each in used)
                known = [max(sorted(unknown), key=lambda each: (trust[each], gains[each], len(users[local[each]])))]
                torn += known
            for column in known:
                unknown.remove(column)
                for row in (rows[each] for each in users[local[column]]):
                    if row in waiting:
                        waiting[row].remove(column)
                        if len(waiting[row]) == 1 or type(self.rows[row].clause) is not Equation:
                            ready.append(row)
        return torn, statements, list(waiting)

    def _trust(self, unknown: Reference) -> tuple[bool, int]:
        """A Real with a start value is the best guess. Libraries give zero to much that they know nothing about."""
        start = self.symbols[unknown.name].start
        return unknown.type is REAL, 0 if start is None else 1 + (number(start) != 0)

    def _with_residuals(self, clause: Clause, residuals: list[Equation]) -> Clauses:
        """Add the residuals of a row, and return the statements that they need."""
        if isinstance(clause, Equation):
            residuals.append(clause)
            return ()
        if isinstance(clause, If) and not self._outputs(clause):
            results = [self.symbols.numbered("residual", REAL, Kind.TEMPORARY) for _ in range(equation_count([clause]))]
            residuals += (Equation(each, ZERO, clause.location) for each in results)
            *branches, otherwise = (self._into(body, results) for body in bodies(clause))
            return (
                If(
                    tuple(zip((test for test, _ in clause.branches), branches, strict=True)), otherwise, clause.location
                ),
            )
        outputs = [self.symbols[name].reference for name in self._outputs(clause)]
        copies = {each.name: self.symbols.numbered("output", each.type, Kind.TEMPORARY) for each in outputs}
        residuals += (Equation(each, copies[each.name], clause.location) for each in outputs)
        if isinstance(clause, Algorithm):
            return map_clauses(clause.body, lambda each: substitute(each, copies))
        return _assigning((clause,), lambda target: substitute(target, copies))

    def _into(self, body: Clauses, results: list[Reference]) -> Clauses:
        residuals: list[Equation] = []
        statements = [statement for each in body for statement in self._with_residuals(each, residuals)]
        pairs = zip(results, residuals, strict=True)
        return (*statements, *(Assignment(result, subtract(each.left, each.right)) for result, each in pairs))


def _as_statements(clauses: Clauses, unknowns: set[str]) -> Clauses | None:
    """The assignments for equations that have their unknowns on the left, if none is needed before it is assigned."""

    def is_ordered(body: Clauses, pending: set[str]) -> bool:
        for clause in body:
            read = own_expressions(clause)
            if not all(
                pending.isdisjoint(referenced_names(e)) for e in (read if isinstance(clause, If) else read[-1:])
            ):
                return False
            if not all(is_ordered(inner, set(pending)) for inner in bodies(clause)):
                return False
            pending -= {name for each in walk_clauses((clause,)) for name in defined_names(each)}
        return True

    return _assigning(clauses, lambda target: target) if is_ordered(clauses, set(unknowns)) else None


def _assigning(clauses: Clauses, target: Callable[[Expression], Expression]) -> Clauses:
    statements: list[Clause] = []
    for clause in clauses:
        match clause:
            case Equation(left, right):
                statements.append(Assignment(target(left), right, clause.location))
            case CallEquation(outputs, call):
                statements.append(
                    CallAssignment(tuple(each and target(each) for each in outputs), call, clause.location)
                )
            case If(branches, otherwise):
                inner = tuple((test, _assigning(body, target)) for test, body in branches)
                statements.append(If(inner, _assigning(otherwise, target), clause.location))
    return tuple(statements)
