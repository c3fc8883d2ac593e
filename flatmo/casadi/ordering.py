"""A square system of equations, solved symbolically as far as that is safe."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import casadi

from flatmo.casadi.translation import SX, column, entries
from flatmo.structure.graphs import Matching, transposed


class Loop(NamedTuple):
    """Unknowns that must be found by iteration, and the equations that are left for them, by their places."""

    columns: list[int]
    rows: list[int]
    residuals: SX
    is_linear: bool


def pattern(residuals: SX, unknowns: SX) -> list[list[int]]:
    """For each residual, the places of the unknowns in it."""
    rows: list[list[int]] = [[] for _ in range(residuals.numel())]
    if unknowns.numel() and rows:
        for row, place in zip(*casadi.jacobian_sparsity(residuals, unknowns).get_triplet(), strict=True):
            rows[row].append(place)
    return rows


class Ordering:
    """`values` gives every unknown from the unknowns of `loops`. A loop needs only those before it.

    A linear loop is left whole, since only pivoting solves it stably. A nonlinear one is torn, so that few unknowns
    need a guess; `trust` ranks the guesses.
    """

    def __init__(self, residuals: SX, unknowns: SX, matching: Matching, trust: Sequence[int]) -> None:
        self._residuals, self._unknowns = entries(residuals), entries(unknowns)
        self._rows = rows = pattern(residuals, unknowns)
        self._solved: dict[int, SX] = {}
        # Each unknown that has been solved for, with its equation, in the order of evaluation.
        self.explicit: list[tuple[int, int]] = []
        owned = matching.columns_by_row()
        loops = []
        for block in matching.ordered_blocks(rows):
            block = [row for row in block if owned[row]]
            columns = [owned[row][0] for row in block]
            if len(block) > 1 and not self._is_linear(block, columns):
                loops.append(self._torn(block, columns, trust))
            elif len(block) > 1 or (block and not self._solve(block[0], columns[0])):
                loops.append((columns, block))
        solved = self._solved
        left = [column([self._residuals[row] for row in block]) for _, block in loops]
        values = list(solved.values())
        if solved:
            values, left = casadi.substitute_inplace([self._unknowns[each] for each in solved], values, left, False)
        found = dict(zip(solved, values, strict=True))
        self.values = column([found.get(place, unknown) for place, unknown in enumerate(self._unknowns)])
        self.loops = [
            Loop(columns, block, each, bool(casadi.is_linear(each, unknowns[columns])))
            for (columns, block), each in zip(loops, left, strict=True)
        ]

    def _is_linear(self, rows: list[int], columns: list[int]) -> bool:
        residuals = column([self._residuals[row] for row in rows])
        return bool(casadi.is_linear(residuals, column([self._unknowns[place] for place in columns])))

    def _solve(self, row: int, place: int, surely: bool = False) -> bool:
        """With `surely`, only by a factor that cannot become zero."""
        parts = linear_parts(self._residuals[row], self._unknowns[place])
        if parts is None or parts[0].is_zero() or (surely and not parts[0].is_constant()):
            return False
        self._solved[place] = -parts[1] / parts[0]
        self.explicit.append((place, row))
        return True

    def _torn(self, block: list[int], columns: list[int], trust: Sequence[int]) -> tuple[list[int], list[int]]:
        unknown = set(columns)
        waiting = {row: unknown.intersection(self._rows[row]) for row in block}
        users = transposed([list(each) for each in waiting.values()], len(self._unknowns))
        torn: list[int] = []
        ready: list[int] = []
        while unknown:
            if ready:
                row = ready.pop()
                if len(waiting[row]) != 1 or not self._solve(row, place := min(waiting[row]), surely=True):
                    continue
                del waiting[row]
            else:
                gains = Counter(each for places in waiting.values() if len(places) == 2 for each in places)
                place = max(sorted(unknown), key=lambda each: (trust[each], gains[each], len(users[each])))
                torn.append(place)
            unknown.remove(place)
            for row in (block[each] for each in users[place]):
                if row in waiting:
                    waiting[row].remove(place)
                    if len(waiting[row]) == 1:
                        ready.append(row)
        return torn, list(waiting)


def linear_parts(expression: SX, unknown: SX) -> Sequence[SX] | None:
    """`a` and `b` if the expression is `a*unknown + b`. CasADi's own test would take `x + sign(x)` for linear."""
    return _split(expression, unknown.element_hash(), {})


def _split(expression: SX, unknown: int, known: dict[int, Sequence[SX] | None]) -> Sequence[SX] | None:
    key = expression.element_hash()
    if key == unknown:
        return casadi.SX(1), _ZERO
    if key in known:
        return known[key]
    operands = [_split(expression.dep(place), unknown, known) for place in range(expression.n_dep())]
    parts = [each for each in operands if each is not None]
    varies = [each[0] is not _ZERO for each in parts]
    result: Sequence[SX] | None = None
    if len(parts) == len(operands):
        code = expression.op()
        if not any(varies):
            result = _ZERO, expression
        elif code in (casadi.OP_ADD, casadi.OP_SUB):
            result = [casadi.SX.binary(code, left, right) for left, right in zip(*parts, strict=True)]
        elif code in (casadi.OP_NEG, casadi.OP_TWICE):
            result = [casadi.SX.unary(code, part) for part in parts[0]]
        elif code in (casadi.OP_MUL, casadi.OP_DIV) and not varies[1]:
            result = [casadi.SX.binary(code, part, parts[1][1]) for part in parts[0]]
        elif code in (casadi.OP_MUL, casadi.OP_IF_ELSE_ZERO) and not varies[0]:
            result = [casadi.SX.binary(code, parts[0][1], part) for part in parts[1]]
    known[key] = result
    return result


_ZERO = casadi.SX(0)
