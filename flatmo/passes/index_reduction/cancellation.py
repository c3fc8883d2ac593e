"""Constraints that appear only when linear equations are added up.

The currents into a circuit that has no ground of its own sum to zero, but no single equation says so.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

from flatmo.model.algebra import multiply, total
from flatmo.model.clauses import Equation
from flatmo.model.expressions import ZERO, Expression, literal
from flatmo.symbolic.elimination import Elimination
from flatmo.symbolic.occurrences import Symbol
from flatmo.symbolic.terms import symbol_of, terms, value_symbols

# A sum below this fraction of its largest term is rounding error.
_CANCELLED = 1e-12


def dependent_sums(equations: Mapping[int, Equation], unknowns: Mapping[Symbol, int]) -> dict[int, dict[int, float]]:
    """For each equation that is linearly dependent on others in the unknowns, return the weights that cancel these."""
    linear = {row: entries for row, each in equations.items() if (entries := _coefficients(each, unknowns)) is not None}
    if not Elimination(linear).pivot_on(lambda _: True).rows:
        return {}
    # Augment with an identity matrix, which records the row operations.
    first = max(unknowns.values()) + 1
    elimination = Elimination({row: {**entries, first + row: 1.0} for row, entries in linear.items()})
    left = elimination.pivot_on(lambda column: column < first).rows
    return {
        row: {column - first: weight for column, weight in entries.items()}
        for row, entries in left.items()
        if min(entries) >= first
    }


def _coefficients(equation: Equation, unknowns: Mapping[Symbol, int]) -> dict[int, float] | None:
    entries: defaultdict[int, float] = defaultdict(float)
    for term, factor in terms(equation):
        if (symbol := symbol_of(term)) and symbol in unknowns:
            entries[unknowns[symbol]] += factor
        elif any(each in unknowns for each in value_symbols(term)):
            return None
    return entries


def summed(equations: Sequence[tuple[Equation, float]]) -> Equation:
    """Return the weighted sum of the equations, at the location of the first."""
    parts: defaultdict[Expression, list[float]] = defaultdict(list)
    for equation, weight in equations:
        for term, factor in terms(equation):
            parts[term].append(weight * factor)
    kept = [(term, sum(each)) for term, each in parts.items() if abs(sum(each)) > _CANCELLED * max(map(abs, each))]
    return Equation(ZERO, total([multiply(literal(factor), term) for term, factor in kept]), equations[0][0].location)
