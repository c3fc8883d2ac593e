"""How often each equation must be differentiated (Pantelides, 1988)."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from math import inf

from flatmo.graphs import Matching


class Offsets:
    """With each row differentiated `counts[row]` times, the derivatives of order `highest[column]` can be solved for.

    A row maps each column to its highest derivative there. Rows and columns must have a perfect matching.
    """

    def __init__(self, rows: Sequence[Mapping[int, int]], states: Collection[int]) -> None:
        self.rows = rows
        self.counts = [0] * len(rows)
        self.highest = [int(column in states) for column in range(len(rows))]
        matching = Matching(len(rows), len(rows))
        # All the constraints are differentiated at once, so there are as many rounds as the index is high.
        while not matching.grow(edges := [self.leading(row) for row in range(len(rows))]).is_perfect:
            constraints = matching.overdetermined(edges)
            for row in constraints:
                self.counts[row] += 1
            for column in {column for row in constraints for column in edges[row]}:
                self.highest[column] += 1
        self.matching, self.owners = matching, matching.owners

    @property
    def freedom(self) -> int:
        """The number of states."""
        return sum(self.highest) - sum(self.counts)

    def leading(self, row: int) -> list[int]:
        """The columns whose highest derivative is in the row's."""
        count, highest = self.counts[row], self.highest
        return [column for column, order in self.rows[row].items() if order + count == highest[column]]

    def raise_order(self, column: int, is_differentiable: Callable[[int, int], bool], limit: float = inf) -> None:
        """Differentiates a variable as often as the states that it is a function of, so that it can replace one."""
        while self.highest[column] < limit:
            found, seen = [column], {column}
            for each in found:
                row = self.owners[each]
                leading = self.leading(row)
                # No differential equation is differentiated, but for one like `der(x) = v` between two states.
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
