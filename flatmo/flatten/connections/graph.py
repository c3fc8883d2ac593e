"""The virtual connection graph of overdetermined connectors (section 9.4)."""

from __future__ import annotations

from collections import defaultdict, deque

from flatmo.diagnostics import Location
from flatmo.graphs import Partition
from flatmo.instance import lookup
from flatmo.instance.inheritance import contents
from flatmo.instance.nodes import Class, Instance, fault


def constraint_function(instance: Instance) -> Class | None:
    """The `equalityConstraint` of an overdetermined type or record."""
    owner: Instance | Class = instance.cls if instance.simple else instance
    if instance.cls.simple:
        return None
    found = contents(owner).members.get("equalityConstraint")
    return lookup.as_class(lookup.resolve(found), None) if found else None


class Graph:
    def __init__(self) -> None:
        self.branches: list[tuple[Instance, Instance, Location]] = []
        self.roots: list[Instance] = []
        self.potential_roots: list[tuple[int, Instance]] = []
        # Modelica_StateGraph2's unique roots, with message and location. A connected component may have only one.
        self.unique_roots: list[tuple[Instance, str, Location]] = []
        self._parts = Partition[Instance]()
        self._depths: dict[Instance, int] = {}

    def part_of(self, node: Instance) -> Instance:
        """The representative of the node's connected component, whose edges are branches and connections."""
        return self._parts.find(node)

    def _add_unique_roots(self, edges: list[tuple[Instance, Instance]]) -> None:
        for edge in (*edges, *(branch[:2] for branch in self.branches)):
            self._parts.join(*edge)
        roots: dict[Instance, Instance] = {}
        for node, message, at in self.unique_roots:
            if (other := roots.setdefault(self.part_of(node), node)) is not node:
                raise fault(f"the unique roots '{other.name}' and '{node.name}' are connected{message}", at)
        self.roots += roots.values()

    def broken(self, edges: list[tuple[Instance, Instance]]) -> list[bool]:
        """Choose the roots and a spanning tree. Return for each edge whether it closes a loop, and so is broken."""
        if self.unique_roots:
            self._add_unique_roots(edges)
        trees = Partition[Instance]()
        for root in self.roots:
            trees.join(self.roots[0], root)
        for first, second, at in self.branches:
            if not trees.join(first, second):
                raise fault("this branch closes a loop of branches, or joins two definite roots (section 9.4.1)", at)
        result = [not trees.join(*edge) for edge in edges]
        rooted = {trees.find(root) for root in self.roots}
        for _, node in sorted(self.potential_roots, key=lambda each: each[0]):
            if trees.find(node) not in rooted:
                rooted.add(trees.find(node))
                self.roots.append(node)
        for node, _, at in self.branches:
            if trees.find(node) not in rooted:
                raise fault(
                    f"'{node.name}' is not connected to any root, such as a world or a source (section 9.4.1)", at
                )
        kept = [edge for edge, is_broken in zip(edges, result, strict=True) if not is_broken]
        self._compute_depths([*kept, *(branch[:2] for branch in self.branches)])
        return result

    def _compute_depths(self, edges: list[tuple[Instance, Instance]]) -> None:
        neighbours = defaultdict(list)
        for first, second in edges:
            neighbours[first].append(second)
            neighbours[second].append(first)
        self._depths = dict.fromkeys(self.roots, 0)
        pending = deque(self.roots)
        while pending:
            node = pending.popleft()
            for other in neighbours[node]:
                if other not in self._depths:
                    self._depths[other] = self._depths[node] + 1
                    pending.append(other)

    def is_root(self, node: Instance) -> bool:
        return self._depths.get(node) == 0

    def is_rooted(self, node: Instance) -> bool | None:
        """Whether the node is nearer to the root than the other end of its branch. None if it has no branch."""
        others = [b for a, b, _ in self.branches if a is node] or [a for a, b, _ in self.branches if b is node]
        return self._depths[node] < self._depths[others[0]] if others else None
