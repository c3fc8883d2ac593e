"""Gaussian elimination on a sparse matrix, given as the entries of each row by column."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from heapq import heapify, heappop, heappush

# A difference below this fraction of its terms is rounding error.
_CANCELLED = 1e-9
# An entry below this fraction of the largest in its row is not taken as a pivot.
_NEGLIGIBLE = 1e-14
_RIGHT_SIDE = -1


class Elimination:
    def __init__(self, rows: Mapping[int, Mapping[int, float]]) -> None:
        # The rows without a pivot.
        self.rows = {row: {column: value for column, value in each.items() if value} for row, each in rows.items()}
        self.pivots: dict[int, dict[int, float]] = {}
        self._users: defaultdict[int, set[int]] = defaultdict(set)
        for row, entries in self.rows.items():
            for column in entries:
                self._users[column].add(row)

    def pivot_on(self, is_allowed: Callable[[int], bool]) -> Elimination:
        """Pivot on the allowed columns until none is left: the shortest row first, and the largest entry in it."""
        rows, users = self.rows, self._users
        queue = [(len(entries), row) for row, entries in rows.items()]
        heapify(queue)
        while queue:
            length, row = heappop(queue)
            if row not in rows or len(entries := rows[row]) != length:
                continue
            least = _NEGLIGIBLE * max((abs(value) for c, value in entries.items() if c != _RIGHT_SIDE), default=0)
            choices = [(abs(v), -len(users[c]), c) for c, v in entries.items() if is_allowed(c) and abs(v) >= least]
            if choices:
                for other in self._eliminate(row, max(choices)[-1]):
                    heappush(queue, (len(rows[other]), other))
        return self

    def _eliminate(self, row: int, pivot: int) -> Iterable[int]:
        users = self._users
        entries = self.pivots[pivot] = self.rows.pop(row)
        for column in entries:
            users[column].discard(row)
        changed = users.pop(pivot)
        for other in changed:
            target = self.rows[other]
            factor = target.pop(pivot) / entries[pivot]
            for column, value in entries.items():
                if column != pivot:
                    new = target.get(column, 0.0) - factor * value
                    if abs(new) > _CANCELLED * abs(factor * value):
                        target[column] = new
                        users[column].add(other)
                    elif target.pop(column, None):
                        users[column].discard(other)
        return changed


def solve(rows: Mapping[int, Mapping[int, float]], right: Mapping[int, float]) -> dict[int, float]:
    """Solve the system, and return the values of the pivot columns. The other columns are taken as zero."""
    elimination = Elimination({row: {**entries, _RIGHT_SIDE: right[row]} for row, entries in rows.items()})
    elimination.pivot_on(lambda column: column != _RIGHT_SIDE)
    values = {_RIGHT_SIDE: -1.0}
    for pivot, entries in reversed(elimination.pivots.items()):
        values[pivot] = -sum(value * values.get(column, 0.0) for column, value in entries.items()) / entries[pivot]
    del values[_RIGHT_SIDE]
    return values
