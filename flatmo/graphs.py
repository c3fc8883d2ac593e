"""Algorithms on a bipartite graph, given as the columns of each row.

SciPy has some of them, but takes longer to import than most models take to analyse.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Generic, TypeVar

T = TypeVar("T", bound=Hashable)
Rows = Sequence[Sequence[int]]
UNMATCHED = -1


class Matching:
    """A matching of columns to rows. A column has one row at most, and a row takes `sizes[row]` columns, or 1."""

    def __init__(self, rows: int, columns: int, sizes: Iterable[int] | None = None) -> None:
        self.owners = [UNMATCHED] * columns
        self.missing = [1] * rows if sizes is None else list(sizes)

    @property
    def short_rows(self) -> list[int]:
        return [row for row, missing in enumerate(self.missing) if missing]

    @property
    def spare_columns(self) -> list[int]:
        return [column for column, owner in enumerate(self.owners) if owner == UNMATCHED]

    @property
    def is_perfect(self) -> bool:
        return not any(self.missing) and UNMATCHED not in self.owners

    def grow(self, rows: Rows) -> Matching:
        """Extend this to a maximum matching, by the method of Pothen and Fan. A matched column stays matched."""
        owners, missing = self.owners, self.missing
        # A matched column stays matched, so the lookahead for an unmatched one visits each entry only once.
        unseen = [iter(row) for row in rows]
        for row in self.short_rows:
            for column in unseen[row]:
                if owners[column] == UNMATCHED:
                    owners[column] = row
                    missing[row] -= 1
                    if not missing[row]:
                        break
        visited = [0] * len(rows)
        phase, grown = 0, True
        while grown:
            phase, grown = phase + 1, False
            for row in self.short_rows:
                while missing[row] and self._augment(row, rows, unseen, visited, phase):
                    missing[row] -= 1
                    grown = True
        return self

    def _augment(self, root: int, rows: Rows, unseen: list[Iterator[int]], visited: list[int], phase: int) -> bool:
        owners = self.owners
        # Searching in alternate directions keeps the number of phases low.
        scan = iter if phase % 2 else reversed
        visited[root] = phase
        path: list[tuple[int, int, Iterator[int]]] = [(root, UNMATCHED, scan(rows[root]))]
        while path:
            row, _, columns = path[-1]
            for spare in unseen[row]:
                if owners[spare] == UNMATCHED:
                    for row, given_up, _ in reversed(path):
                        owners[spare], spare = row, given_up
                    return True
            for column in columns:
                if visited[other := owners[column]] != phase:
                    visited[other] = phase
                    path.append((other, column, scan(rows[other])))
                    break
            else:
                path.pop()
        return False

    def overdetermined(self, rows: Rows) -> list[int]:
        """Return the rows that some maximum matching leaves unmatched (Dulmage-Mendelsohn decomposition)."""
        found = self.short_rows
        seen = set(found)
        for row in found:
            for column in rows[row]:
                if (other := self.owners[column]) not in seen:
                    seen.add(other)
                    found.append(other)
        return sorted(found)

    def underdetermined(self, rows: Rows) -> list[int]:
        """Return the columns that some maximum matching leaves unmatched."""
        found = self.spare_columns
        if not found:
            return []
        users, owned = transposed(rows, len(self.owners)), self.columns_by_row()
        for column in found:
            for row in users[column]:
                found += owned[row]
                owned[row] = []
        return sorted(found)

    def columns_by_row(self) -> list[list[int]]:
        owned: list[list[int]] = [[] for _ in self.missing]
        for column, owner in enumerate(self.owners):
            if owner != UNMATCHED:
                owned[owner].append(column)
        return owned

    def ordered_blocks(self, rows: Rows) -> list[list[int]]:
        """The rows in strongly connected components, each after those whose columns it uses (Tarjan)."""
        owners, count = self.owners, len(rows)
        # A row's low-link is 0 until it is visited, and `done` once it is in a block. The last entry is for UNMATCHED.
        done = count + 1
        low = [0] * count + [done]
        stack: list[int] = []
        blocks = []
        for root in range(count):
            if low[root]:
                continue
            stack.append(root)
            low[root] = 1
            path = [(root, 1, iter(rows[root]))]
            while path:
                row, height, columns = path[-1]
                for column in columns:
                    other = owners[column]
                    if not low[other]:
                        stack.append(other)
                        low[other] = len(stack)
                        path.append((other, len(stack), iter(rows[other])))
                        break
                    if low[other] < low[row]:
                        low[row] = low[other]
                else:
                    path.pop()
                    if low[row] == height:
                        blocks.append(sorted(stack[height - 1 :]))
                        del stack[height - 1 :]
                        for member in blocks[-1]:
                            low[member] = done
                    elif low[row] < low[path[-1][0]]:
                        low[path[-1][0]] = low[row]
        return blocks


def transposed(rows: Rows, columns: int) -> list[list[int]]:
    users: list[list[int]] = [[] for _ in range(columns)]
    for row, used in enumerate(rows):
        for column in used:
            users[column].append(row)
    return users


def connected_parts(rows: Rows, columns: int) -> list[tuple[list[int], list[int]]]:
    """Return the rows and columns of each connected component. A row without columns is a component of its own."""
    users = transposed(rows, columns)
    seen: set[int] = set()
    parts = []
    for root in range(len(rows)):
        if root in seen:
            continue
        seen.add(root)
        members, used = [root], []
        for row in members:
            for column in rows[row]:
                if users[column]:
                    used.append(column)
                    members += (other for other in users[column] if other not in seen)
                    seen.update(users[column])
                    users[column] = []
        parts.append((sorted(members), sorted(used)))
    return parts


class Partition(Generic[T]):
    """Disjoint sets (union-find). Each set keeps its members in insertion order."""

    def __init__(self) -> None:
        self._parent: dict[T, T] = {}

    def __contains__(self, item: object) -> bool:
        return item in self._parent

    def find(self, item: T) -> T:
        parent = self._parent
        above = parent.setdefault(item, item)
        while above != item:
            parent[item] = parent[above]
            item = parent[item]
            above = parent[item]
        return above

    def join(self, first: T, second: T) -> bool:
        """Merge the sets of two items. Return False if they are already in the same set."""
        parent = self._parent
        a = self.find(first) if first in parent else parent.setdefault(first, first)
        b = self.find(second) if second in parent else second
        parent[b] = a
        return a != b

    def sets(self) -> list[list[T]]:
        groups: dict[T, list[T]] = {}
        for item in self._parent:
            groups.setdefault(self.find(item), []).append(item)
        return list(groups.values())
