"""Reports the structural faults of a model in terms of its variables and equations."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from textwrap import shorten

from flatmo.diagnostics import Diagnostic, Location, counted, diagnostic
from flatmo.graphs import Matching, connected_parts
from flatmo.limits import running
from flatmo.model.clauses import Action, Algorithm, Clause
from flatmo.model.counts import Balance
from flatmo.model.definitions import Variable
from flatmo.model.expressions import BuiltinCall
from flatmo.model.flat import Model
from flatmo.model.traverse import walk_clauses
from flatmo.structure.matrix import Pattern, maximum_matching

# The most parts that are reported, and the most names and locations for each.
_PARTS, _NAMES, _PLACES = 10, 12, 6


@running()
def diagnose(model: Model) -> list[Diagnostic]:
    """Return an error with notes for each under- or over-determined part, or one note if the index is high."""
    pattern = Pattern(model)
    matrix = pattern.incidence()
    matching = maximum_matching(matrix)
    if matching.is_perfect:
        return []
    diagnosis = _Diagnosis(pattern)
    if diagnosis.matching.is_perfect:
        return [diagnosis.high_index(matching, matching.overdetermined(matrix.solvable))]
    return list(diagnosis.faults())


def has_state_machine(model: Model) -> bool:
    calls = (clause.call for clause in walk_clauses(model.equations) if isinstance(clause, Action))
    return any(isinstance(call, BuiltinCall) and call.name in ("initialState", "transition") for call in calls)


def listed(names: Sequence[str]) -> str:
    """Join names as `a, b and c`. A long list is cut short."""
    if len(names) > _NAMES:
        names = [*names[: _NAMES - 1], f"{len(names) - _NAMES + 1:,} more"]
    return " and ".join([", ".join(names[:-1]), names[-1]]) if len(names) > 1 else "".join(names)


def quoted(clause: Clause) -> str:
    if isinstance(clause, Algorithm):
        return "an algorithm section"
    return f"'{shorten(str(clause).rstrip(';'), 100, placeholder=' ...')}'"


def _names(variables: Sequence[Variable]) -> str:
    return listed([each.name for each in variables if not each.auxiliary] or [each.name for each in variables])


def _notes(places: Sequence[tuple[Clause | Variable, str]], reported: Location | None) -> Iterator[Diagnostic]:
    """Yield one note per source location, since array elements and instances of a class share their locations."""
    seen = {reported, None}
    for subject, role in places:
        if subject.location not in seen and len(seen) < _PLACES + 2:
            seen.add(subject.location)
            name = subject.name if isinstance(subject, Variable) else quoted(subject)
            yield diagnostic("note", "structure", f"{name} {role}", subject.location)


class _Diagnosis:
    def __init__(self, pattern: Pattern) -> None:
        self.pattern = pattern
        self.matrix = pattern.incidence(merged=True)
        self.matching = maximum_matching(self.matrix)

    def high_index(self, matching: Matching, rows: list[int]) -> Diagnostic:
        pattern = self.pattern
        states = {name for row in rows for name, _ in pattern.occurrences[row].solvable} & pattern.differentiated
        tied = [each for each in pattern.variables if each.name in states]
        subject = f" on {_names(tied)}" if tied else ""
        constraints = counted(sum(matching.missing), "constraint")
        message = f"the index is higher than 1: the equations put {constraints}{subject}; --reduce-index lowers it"
        return diagnostic("note", "structure", message, pattern.equations[matching.short_rows[0]].location)

    def faults(self) -> Iterator[Diagnostic]:
        parts = [(self.under, *part) for part in self.underdetermined_parts()]
        # Each state of a machine may have its own equation for a variable that they share (section 17.3.5).
        if not has_state_machine(self.pattern.model):
            parts += [(self.over, *part) for part in self.overdetermined_parts()]
        # The smallest parts come first, because they are the easiest to fix.
        parts.sort(key=lambda part: len(part[1]) + len(part[2]))
        auxiliary = sum(each.auxiliary for each in self.pattern.variables)
        total = Balance(len(self.pattern.variables) - auxiliary, sum(self.matrix.sizes) - auxiliary)
        verdict = "is structurally singular" if total.unknowns == total.equations else f"is unbalanced, with {total}"
        for describe, rows, columns in parts[:_PARTS]:
            yield from describe(f"the model {verdict}", rows, columns)
        if len(parts) > _PARTS:
            yield diagnostic("note", "structure", f"the model has {counted(len(parts) - _PARTS, 'more such part')}")

    def overdetermined_parts(self) -> list[tuple[list[int], list[int]]]:
        solvable = self.matrix.solvable
        rows = self.matching.overdetermined(solvable)
        parts = connected_parts([solvable[row] for row in rows], len(self.matrix.unknowns))
        return [([rows[each] for each in members], columns) for members, columns in parts]

    def underdetermined_parts(self) -> list[tuple[list[int], list[int]]]:
        columns = self.matching.underdetermined(self.matrix.solvable)
        users: dict[int, list[int]] = {column: [] for column in columns}
        for row, solvable in enumerate(self.matrix.solvable):
            for column in solvable:
                if column in users:
                    users[column].append(row)
        parts = connected_parts(list(users.values()), len(self.matrix.equations))
        return [(rows, [columns[each] for each in members]) for members, rows in parts]

    def under(self, verdict: str, rows: list[int], columns: list[int]) -> Iterator[Diagnostic]:
        variables = [self.pattern.variables[column] for column in columns]
        count = sum(self.matrix.sizes[row] for row in rows)
        if count:
            missing = len(columns) - count
            cause = f"{counted(missing, 'equation')} {'is' if missing == 1 else 'are'} missing for {_names(variables)}"
        else:
            cause = f"no equation determines {_names(variables)}"
        named = [each for each in variables if not each.auxiliary] or variables
        yield diagnostic("error", "structure", f"{verdict}: {cause}", named[0].location)
        yield from _notes([(each, "is one of these unknowns") for each in named], named[0].location)
        yield from _notes([(self.matrix.equations[row], "is an equation that they have") for row in rows], None)

    def over(self, verdict: str, rows: list[int], columns: list[int]) -> Iterator[Diagnostic]:
        equations = [self.matrix.equations[row] for row in rows]
        excess = sum(self.matching.missing[row] for row in rows)
        last = next((each for each in reversed(equations) if each.location), equations[-1])
        if columns:
            names = _names([self.pattern.variables[column] for column in columns])
            amount = f"{counted(excess, 'equation')} too many"
            cause = f"there {'is' if excess == 1 else 'are'} {amount} for {names}, such as {quoted(last)}"
        else:
            cause = f"{quoted(last)} has no unknown that it can be solved for"
        yield diagnostic("error", "structure", f"{verdict}: {cause}", last.location)
        yield from _notes([(each, "is another of these equations") for each in equations], last.location)
