"""How often each equation must be differentiated (Pantelides, 1988)."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence

from flatmo.structure.graphs import Matching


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
        self.owners = matching.owners

    def leading(self, row: int) -> list[int]:
        """The columns whose highest derivative is in the row's."""
        count, highest = self.counts[row], self.highest
        return [column for column, order in self.rows[row].items() if order + count == highest[column]]

    def differentiate(self, column: int, is_differentiable: Callable[[int], bool]) -> None:
        """Gives an algebraic variable a derivative, so that it can be a state, if it is a function of the states."""
        if self.highest[column]:
            return
        found, seen = [column], {column}
        for each in found:
            row = self.owners[each]
            leading = self.leading(row)
            if any(self.highest[other] for other in leading) or not is_differentiable(row):
                return
            found += (other for other in leading if other not in seen)
            seen.update(leading)
        for each in found:
            self.highest[each] += 1
            self.counts[self.owners[each]] += 1
