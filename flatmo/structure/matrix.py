"""The incidence matrix of the dynamic equations."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from flatmo.diagnostics import error
from flatmo.graphs import Matching
from flatmo.limits import running
from flatmo.model.clauses import Clause, Equation, For
from flatmo.model.counts import equation_count
from flatmo.model.definitions import Variable
from flatmo.model.expressions import BuiltinCall, Expression
from flatmo.model.flat import Model
from flatmo.model.traverse import walk_clauses
from flatmo.model.types import CONTINUOUS, REAL, ArrayType
from flatmo.structure.pieces import pieces
from flatmo.symbolic.occurrences import Occurrences

Columns = tuple[int, ...]


@dataclass(frozen=True)
class Incidence:
    """The incidence matrix, with a row for each of `equations` and a column for each of `unknowns`.

    An if- or when-equation is split into one row for each equation in it. A call with several outputs, or an algorithm
    section, is one row that counts as `sizes[row]` equations.
    """

    equations: tuple[Clause, ...]
    sizes: tuple[int, ...]
    # `der(x)` for a state, and else the variable.
    unknowns: tuple[Expression, ...]
    # For each row, the columns that it needs.
    uses: tuple[Columns, ...]
    # Those of them that it can be solved for: not `x` in `b = x > 0`, nor in `when c then y = x`.
    solvable: tuple[Columns, ...]


@running()
def incidence(model: Model) -> Incidence:
    """Return the incidence matrix.

    States, inputs, parameters and values such as `pre(x)` are known, and so have no column.
    """
    return Pattern(model).incidence()


def require_scalar(model: Model) -> None:
    array = next((each for each in model.variables if isinstance(each.type, ArrayType)), None)
    fault = array or next((each for each in model.equations if isinstance(each, For)), None)
    if fault is not None:
        raise error("unsupported", "this needs a scalar model; leave out --keep-arrays", fault.location)


def maximum_matching(matrix: Incidence) -> Matching:
    return Matching(len(matrix.equations), len(matrix.unknowns), matrix.sizes).grow(matrix.solvable)


class Pattern:
    """The occurrences of variables in each equation of a model."""

    def __init__(self, model: Model) -> None:
        require_scalar(model)
        self.model = model
        self.equations = tuple(pieces(model.equations))
        self.sizes = tuple([1 if type(each) is Equation else equation_count([each]) for each in self.equations])
        self.occurrences = [Occurrences().clause(each) for each in self.equations]
        self.variables = model.unknowns
        if model.optimization is not None:
            self.variables = self._without_free(self.variables)

    @cached_property
    def differentiated(self) -> set[str]:
        """The names of the variables that appear under `der`, in equations or in actions."""
        everywhere = Occurrences()
        for clause in walk_clauses(each for each in self.model.equations if type(each) is not Equation):
            everywhere.clause(clause)
        found = [*self.occurrences, everywhere]
        return {name for each in found for name, order in each.solvable + each.others if order}

    def _without_free(self, variables: tuple[Variable, ...]) -> tuple[Variable, ...]:
        """Drop the free variables that no equation is left to determine, since the optimizer chooses these."""
        if not any(variable.is_free for variable in variables):
            return variables
        rows = self.incidence(merged=True).solvable
        matching = Matching(len(rows), len(variables), self.sizes)
        matching.grow([[column for column in row if not variables[column].is_free] for row in rows]).grow(rows)
        spare = set(matching.spare_columns)
        return tuple(each for column, each in enumerate(variables) if not (each.is_free and column in spare))

    def incidence(self, merged: bool = False) -> Incidence:
        """Return the incidence matrix.

        With `merged`, a state and its derivative are one unknown, so a high index does not make the matrix singular.
        """
        variables, states = self.variables, self.differentiated
        columns = {(each.name, int(each.name in states)): column for column, each in enumerate(variables)}
        if merged:
            columns |= {(name, 0): column for (name, order), column in columns.items() if order}
        discrete_valued = {column for column, each in enumerate(variables) if each.type is not REAL}
        uses, solvable = [], []
        for equation, found in zip(self.equations, self.occurrences, strict=True):
            own = {columns[symbol]: None for symbol in found.solvable if symbol in columns}
            row = used = tuple(own)
            if found.others:
                used = tuple(own | {columns[symbol]: None for symbol in found.others if symbol in columns})
            if type(equation) is Equation and not discrete_valued.isdisjoint(row) and self._is_continuous(found):
                # A continuous-time equation cannot determine a discrete-valued variable (section 3.8).
                row = tuple(column for column in row if column not in discrete_valued)
            uses.append(used)
            solvable.append(row)
        unknowns = [
            BuiltinCall("der", (each.reference,), REAL) if each.name in states and not merged else each.reference
            for each in variables
        ]
        return Incidence(self.equations, self.sizes, tuple(unknowns), tuple(uses), tuple(solvable))

    def _is_continuous(self, found: Occurrences) -> bool:
        variables = (self.model[name] for name, _ in found.solvable if name in self.model)
        return any(each.type is REAL and each.variability is CONTINUOUS for each in variables)
