"""Counts the unknowns and equations of a scalar Model."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from flatmo.diagnostics import counted
from flatmo.model.clauses import Algorithm, CallEquation, Clause, Equation, If, When
from flatmo.model.flat import Model
from flatmo.model.traverse import assigned_variables, output_names


def equation_count(clauses: Iterable[Clause]) -> int:
    """Count the scalar equations. The branches of an if- or when-equation have equal counts, so the first is used."""
    count = 0
    for clause in clauses:
        if type(clause) is Equation:
            count += 1
        elif isinstance(clause, CallEquation):
            count += len(output_names(clause.outputs))
        elif isinstance(clause, If | When):
            count += equation_count(clause.branches[0][1])
        elif isinstance(clause, Algorithm):
            count += len(assigned_variables(clause.body))
    return count


class Balance(NamedTuple):
    """The numbers of unknowns and equations, excluding auxiliary variables and their equations."""

    unknowns: int
    equations: int

    def __str__(self) -> str:
        return f"{counted(self.equations, 'equation')} for {counted(self.unknowns, 'unknown')}"


def balance(model: Model) -> Balance:
    unknowns = model.unknowns
    auxiliary = sum(variable.auxiliary for variable in unknowns)
    return Balance(len(unknowns) - auxiliary, equation_count(model.equations) - auxiliary)
