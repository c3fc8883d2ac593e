"""The blocks of a DAE's system as CasADi expressions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import casadi

from flatmo.casadi.translation import SX, Translator, chosen, column
from flatmo.dae import Solved, System
from flatmo.diagnostics import FlatmoError, Location, error, located
from flatmo.model.clauses import Assignment, CallAssignment, Clauses, If
from flatmo.model.expressions import Reference


class Loop(NamedTuple):
    """Unknowns that must be found by iteration, by their positions, and the residuals that decide them."""

    columns: list[int]
    residuals: SX
    is_linear: bool
    location: Location | None


class Blocks:
    """`values` gives each of `unknowns` from the iteration variables of `loops`. A loop needs only those before it."""

    def __init__(self, system: System, translator: Translator, unknowns: Sequence[str]) -> None:
        self._translator = translator
        positions = {name: position for position, name in enumerate(unknowns)}
        self.loops: list[Loop] = []
        # Where each variable that is not iterated for is computed, in the order of evaluation.
        self.sources: dict[str, Location | None] = {}
        for block in system.blocks:
            self._run(block.statements)
            if not isinstance(block, Solved):
                residuals = column([each.value for each in translator.residuals(block.residuals)])
                is_linear = casadi.is_linear(residuals, column([translator.value(each) for each in block.unknowns]))
                columns = [positions[each.name] for each in block.unknowns]
                self.loops.append(Loop(columns, residuals, bool(is_linear), block.location))
        self.values = column([translator.values[name] for name in unknowns])

    def _run(self, statements: Clauses) -> dict[str, SX]:
        """Assign, and return what has been assigned."""
        translator = self._translator
        assigned: dict[str, SX] = {}
        for statement in statements:
            try:
                match statement:
                    case Assignment(Reference(name), value):
                        results = {name: translator.value(value)}
                    case If(branches, otherwise):
                        taken = translator.alternatives(branches, otherwise, self._run)
                        results = {name: chosen([(test, body[name]) for test, body in taken]) for name in taken[0][1]}
                    case CallAssignment(_, call):
                        raise translator.refusal(call)
                    case _:
                        raise error("unsupported", "CasADi cannot hold this statement")
            except FlatmoError as fault:
                raise located(fault, statement.location) from None
            translator.values |= results
            assigned |= results
            self.sources |= dict.fromkeys(results, statement.location)
        return assigned
