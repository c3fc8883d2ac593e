"""Flattens, and notes which component each variable, equation and connection belongs to."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from flatmo.diagnostics import Location
from flatmo.flatten.assembly.model import Flattener, flatten
from flatmo.flatten.connections.ends import Undeclared, connected_ends
from flatmo.flatten.typing.context import Translation
from flatmo.instance.nodes import Instance, Node
from flatmo.model.clauses import Clause
from flatmo.model.flat import Model
from flatmo.model.names import element_name
from flatmo.syntax import tree


class Connection(NamedTuple):
    left: str
    right: str
    location: Location


@dataclass(slots=True)
class Part:
    """A variable, or a scalar component. `start` and `end` count the Model's equations and initial equations."""

    instance: Instance
    start: tuple[int, int]
    end: tuple[int, int] = (0, 0)
    parts: list[Part] = field(default_factory=list)
    connections: list[Connection] = field(default_factory=list)


def flatten_with_hierarchy(root: Instance) -> tuple[Model, Part]:
    """The equations after the root's `end` come from the connections."""
    top = Part(root, (0, 0))
    return flatten(root, lambda t: _Recorder(t, top)), top


class _Recorder(Flattener):
    copies_elements = False

    def __init__(self, t: Translation, top: Part) -> None:
        super().__init__(t)
        self._open = [top]
        self._parts: dict[Node, Part] = {top.instance: top}

    def _counts(self) -> tuple[int, int]:
        return len(self.equations), len(self.initial_equations)

    def component(self, instance: Instance, bindings: list[Clause], bound: bool = True) -> None:
        if instance.dimensions and not instance.simple:
            return super().component(instance, bindings, bound)
        part = self._parts[instance] = Part(instance, self._counts())
        self._open[-1].parts.append(part)
        self._open.append(part)
        super().component(instance, bindings, bound)
        self._open.pop().end = self._counts()

    def structured(self, instance: Instance) -> None:
        super().structured(instance)
        self._open[-1].end = self._counts()

    def model(self) -> Model:
        model = super().model()
        for clause, context in self.network.clauses:
            if isinstance(clause, tree.Connect):
                with suppress(Undeclared):  # The bus has no such member, so the connection was removed.
                    for ends in connected_ends(clause, context):
                        left, right = (element_name(each.instance.name, each.element) for each in ends)
                        self._parts[context.scope.owner].connections.append(
                            Connection(left, right, context.at(clause.offset))
                        )
        return model
