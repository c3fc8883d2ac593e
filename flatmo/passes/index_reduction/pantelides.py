"""How often each equation must be differentiated (Pantelides, 1988)."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from math import inf

from flatmo.graphs import Matching


class Offsets:
    """The result of Pantelides' algorithm.

    With each row differentiated `counts[row]` times, the derivatives of order `highest[column]` can be solved for. A
    row maps each column to its highest derivative there. Rows and columns must have a perfect matching.
    """

    def __init__(self, rows: Sequence[Mapping[int, int]], states: Collection[int]) -> None:
        self.rows = rows
        self.counts = [0] * len(rows)
        self.highest = [int(column in states) for column in range(len(rows))]
        matching = Matching(len(rows), len(rows))
        # Each iteration differentiates all constraints at once, so the number of iterations follows the index.
        while not matching.grow(edges := [self.leading(row) for row in range(len(rows))]).is_perfect:
            constraints = matching.overdetermined(edges)
            for row in constraints:
                self.counts[row] += 1
            for column in {column for row in constraints for column in edges[row]}:
                self.highest[column] += 1
        self.matching, self.owners = matching, matching.owners

    @property
    def state_count(self) -> int:
        """The number of states."""
        return sum(self.highest) - sum(self.counts)

    def leading(self, row: int) -> list[int]:
        """Return the columns whose highest derivative occurs in the row's highest derivative."""
        count, highest = self.counts[row], self.highest
        return [column for column, order in self.rows[row].items() if order + count == highest[column]]

    def raise_order(self, column: int, is_differentiable: Callable[[int, int], bool], limit: float = inf) -> None:
        """Differentiate a variable as often as the states that it depends on, so that it can replace one of them."""
        while self.highest[column] < limit:
            found, seen = [column], {column}
            for each in found:
                row = self.owners[each]
                leading = self.leading(row)
                # A differential equation is not differentiated, unless it links two states as `der(x) = v` does.
                is_link = len(self.rows[row]) == 2 and len(leading) == 1 and not self.highest[column]
                if self.highest[each] and not self.counts[row] and not is_link:
                    return
                found += (other for other in leading if other not in seen)
                seen.update(leading)
            rows = [self.owners[each] for each in found]
            if self.highest[column] and all(seen.issuperset(self.rows[row]) for row in rows):
                return
            if not all(is_differentiable(row, self.counts[row] + 1) for row in rows):
                return
            for each, row in zip(found, rows, strict=True):
                self.highest[each] += 1
                self.counts[row] += 1
