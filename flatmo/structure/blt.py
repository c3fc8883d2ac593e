"""The matching of equations to unknowns, and the block lower triangular (BLT) order."""

from __future__ import annotations

from typing import NamedTuple

from flatmo.diagnostics import error
from flatmo.graphs import UNMATCHED
from flatmo.limits import running
from flatmo.model.clauses import Clause
from flatmo.model.expressions import Expression
from flatmo.structure.matrix import Incidence, maximum_matching


class Block(NamedTuple):
    """Equations that must be solved together, and the unknowns that they determine."""

    equations: tuple[Clause, ...]
    unknowns: tuple[Expression, ...]


@running()
def matching(matrix: Incidence) -> tuple[int | None, ...]:
    """Return a maximum matching: for each unknown, the row that determines it, or None."""
    return tuple([None if owner == UNMATCHED else owner for owner in maximum_matching(matrix).owners])


@running()
def blocks(matrix: Incidence) -> tuple[Block, ...]:
    """Return the smallest blocks, each after those whose unknowns it uses. Refuse a model without a BLT order."""
    found = maximum_matching(matrix)
    if not found.is_perfect:
        short, spare = found.short_rows, found.spare_columns
        fault = f"no equation is left for {matrix.unknowns[spare[0]]}" if spare else "an equation is left over"
        raise error(
            "structure",
            f"the equations cannot be put in order, because {fault}: the model is singular, or needs --reduce-index",
            matrix.equations[short[0]].location if short else None,
        )
    equations, unknowns, owned = matrix.equations, matrix.unknowns, found.columns_by_row()
    return tuple(
        [
            Block(tuple([equations[row] for row in rows]), tuple([unknowns[c] for row in rows for c in owned[row]]))
            for rows in found.ordered_blocks(matrix.uses)
        ]
    )
