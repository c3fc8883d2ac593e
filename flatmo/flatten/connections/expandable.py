"""Expandable connectors, or buses (section 9.1.3). Connecting a member adds it; only connected members are present."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flatmo.diagnostics import FlatmoError, Location, located
from flatmo.flatten.connections.ends import (
    EXPANDABLE,
    End,
    Undeclared,
    all_ends,
    connected_ends,
    is_declared,
    named_ends,
    paired,
)
from flatmo.flatten.typing import expressions, references, sizes, values
from flatmo.flatten.typing.context import Context, Translation
from flatmo.graphs import Partition
from flatmo.instance import declarations, lookup
from flatmo.instance.inheritance import contents
from flatmo.instance.modifiers import value_layer
from flatmo.instance.nodes import Contents, Declaration, Instance, fault
from flatmo.model import arrays
from flatmo.model.types import INTEGER, PARAMETER, element_of, mismatch
from flatmo.syntax import tree

Pair = tuple[End, End, Location]
Element = tuple[Instance, tuple[int, ...]]


class Buses:
    def __init__(self, t: Translation) -> None:
        self.t = t
        self.present: set[Instance] = set()
        # The members that connections have added. An added array grows to fit the largest subscript used.
        self.added: set[Instance] = set()
        # The connected elements of array members.
        self._elements: set[Element] = set()
        self._deferred: list[tuple[tree.Connect, Context]] = []
        self._growth = 0

    def defer(self, clause: tree.Connect, context: Context) -> None:
        """Defer a connection that names an undeclared member until `resolve`."""
        self._deferred.append((clause, context))

    def resolve(self, pairs: list[Pair]) -> list[Pair]:
        """Return all connections, replacing each one between two buses with the connections of their members."""
        waiting = self._deferred
        while waiting:
            still = [each for each in waiting if not self._declare(*each)]
            if len(still) == len(waiting):
                clause, context = still[0]
                raise context.fault("one of two connected members must be declared (section 9.1.3)", clause.offset)
            waiting = still
        for clause, context in self._deferred:
            at = context.at(clause.offset)
            try:
                pairs += [(a, b, at) for a, b in connected_ends(clause, context)]
            except FlatmoError as problem:
                raise located(problem, at) from None
        for left, right, _ in pairs:
            self._mark(left)
            self._mark(right)
        links = {(a.instance, b.instance, a.outside, b.outside): at for a, b, at in pairs if _is_bus(a) or _is_bus(b)}
        return [pair for pair in pairs if not (_is_bus(pair[0]) or _is_bus(pair[1]))] + self._join(links)

    def _mark(self, end: End) -> None:
        instance = end.instance
        while isinstance(parent := instance.parent, Instance):
            if parent.kind == EXPANDABLE:
                self._elements.add((instance, end.element if instance is end.instance else ()))
                assert instance.declaration is not None
                self.present.add(instance.declaration.node)  # type: ignore[arg-type]
            instance = parent

    def _declare(self, clause: tree.Connect, context: Context) -> bool:
        """Declare the member that one side names, modelled on the other side. Return False if both are undeclared."""
        sides: list[Any] = []
        try:
            for name in (clause.left, clause.right):
                try:
                    sides.append(self._ends_after_growing(name, context))
                except Undeclared as missing:
                    sides.append(missing)
            for name, own, other in ((clause.left, *sides), (clause.right, *sides[::-1])):
                if isinstance(own, Undeclared) and not isinstance(other, Undeclared):
                    return self._add_named(own, name, other, context) or self._declare(clause, context)
        except FlatmoError as problem:
            raise located(problem, context.at(clause.offset)) from None
        return not isinstance(sides[0], Undeclared)

    def _ends_after_growing(self, name: tree.Name, context: Context) -> Any:
        for position, syntax in enumerate(name.subscripts):
            if not syntax or not position:
                continue
            whole = name._replace(parts=name.parts[: position + 1], subscripts=(*name.subscripts[:position], ()))
            ends = filter(None, arrays.elements(named_ends(whole, context, connectors=False)))
            for array in dict.fromkeys(end.instance.declaration.node for end in ends):
                if array in self.added and len(array.dimensions) == len(syntax):
                    self._grow(array, self._shape_for(syntax, list(sizes.shape(self.t, array)), context))
        return named_ends(name, context)

    def _grow(self, array: Instance, least: Sequence[int]) -> None:
        """Grow an added array to at least these sizes. Existing elements keep the members that were added to them."""
        old = sizes.shape(self.t, array)
        new = tuple(map(max, old, least))
        if new != old:
            self._growth += 1
            sizes.set_shape(array, new)
            if not array.simple and array.elements is not None:
                kept = {each.name: each for each in arrays.elements(array.elements)}
                array.elements = None
                array.elements = arrays.elementwise(
                    lambda each: kept.get(each.name, each), sizes.elements(self.t, array)
                )

    def _shape_for(self, syntax: Any, other: list[int], context: Context) -> list[int]:
        shape = []
        for each in syntax:
            if sizes.is_colon(each):
                shape.append(other.pop(0) if other else 0)
                continue
            subscript = expressions.typed(each, context)
            if element_of(subscript.type) is not INTEGER:
                raise mismatch(f"a subscript of an added member must be an Integer, not {subscript.type}")
            value = values.required(self.t, subscript, "a subscript of a connector")
            shape.append(max(arrays.elements(value), default=0))
            other[: isinstance(value, list)] = []
        return shape

    def _add_named(self, missing: Undeclared, name: tree.Name, other: Any, context: Context) -> bool:
        """Add the missing member, modelled on `other`. Return True if there is nothing to connect."""
        like = next(filter(None, arrays.elements(other)), None)
        if like is None:
            self._deferred = [(c, at) for c, at in self._deferred if at is not context or name not in (c.left, c.right)]
            return True
        identifier, syntax = name.parts[missing.position], references.subscripts_at(name, missing.position)
        if missing.position + 1 < len(name.parts):
            self._add(missing.bus, identifier, missing.bus, self._shape_for(syntax, [], context))
            return False
        rest = list(arrays.shape(other))
        # In `buses.x`, the leading dimensions belong to the array of buses.
        buses = named_ends(name._replace(parts=name.parts[:-1], subscripts=name.subscripts[:-1]), context)
        del rest[: len(arrays.shape(buses))]
        self._add(missing.bus, identifier, like.instance, self._shape_for(syntax, rest, context) + rest)
        return False

    def _add(self, bus: Instance, identifier: str, like: Instance, shape: Any) -> Instance:
        if declared := contents(bus).members.get(identifier):
            member = lookup.resolve(declared)
            if not isinstance(member, Instance) or len(member.dimensions) != len(shape):
                raise mismatch(f"'{member.name}' is connected to something with another number of dimensions")
            sizes.set_shape(member, shape)
            self.added.add(member)
            return member
        assert like.element is not None
        assert like.scope is not None
        form = like.form._replace(dimensions=(), prefixes=frozenset())
        # The modifiers of a structured connector decide the sizes inside it.
        layers = (
            []
            if like.simple or like.kind == EXPANDABLE
            else [each for each in like.layers if each.modifier.value is None]
        )
        member = Instance(f"{bus.name}.{identifier}", like.cls, form, bus, layers)
        member.element = like.element._replace(prefixes=frozenset(), condition=None, modifier=None, annotation=())
        member.scope, member.variability, member.connection = like.scope, like.variability, like.connection
        member.declaration = declaration = Declaration(identifier, member.element, like.scope)
        declaration.node = declaration.target = member
        member.dimensions = tuple((size, like.scope) for size in shape)
        sizes.set_shape(member, shape)
        if like is bus:
            member.contents = Contents()
        contents(bus).members[identifier] = declaration
        contents(bus).components.append(declaration)
        self.added.add(member)
        self.present.add(member)
        return member

    def _members(self, bus: Instance) -> dict[str, Instance]:
        members = ((each.name, lookup.resolve(each)) for each in contents(bus).components)
        return {name: each for name, each in members if isinstance(each, Instance) and sizes.is_enabled(self.t, each)}

    def _join(self, links: dict[tuple[Instance, Instance, bool, bool], Location]) -> list[Pair]:
        """Give connected buses the same members, and return the connections between those members."""
        while True:
            self._check_finite(links)
            before = len(links), len(self.present), len(self._elements), self._growth
            pairs: list[Pair] = []
            for link, at in list(links.items()):
                try:
                    for a, b in self._member_pairs(*link):
                        if _is_bus(a) or _is_bus(b):
                            links.setdefault((a.instance, b.instance, a.outside, b.outside), at)
                        elif not self._elements.isdisjoint((a[:2], b[:2])):
                            self._elements.update((a[:2], b[:2]))
                            pairs.append((a, b, at))
                except FlatmoError as problem:
                    raise located(problem, at) from None
            if before == (len(links), len(self.present), len(self._elements), self._growth):
                return pairs

    def _check_finite(self, links: dict[tuple[Instance, Instance, bool, bool], Location]) -> None:
        """Reject a bus that is connected to a bus nested in it, since adding their members would never terminate."""
        connected = Partition[Instance]()
        for left, right, _, _ in links:
            connected.join(left, right)
        for link, at in links.items():
            for bus in link[:2]:
                outer = bus.parent
                while isinstance(outer, Instance) and outer.kind == EXPANDABLE:
                    if connected.find(outer) is connected.find(bus):
                        raise fault(f"'{outer.name}' is connected to its own member '{bus.name}' (section 9.1.3)", at)
                    outer = outer.parent

    def _member_pairs(
        self, left: Instance, right: Instance, left_outside: bool, right_outside: bool
    ) -> list[tuple[End, End]]:
        if left.kind != right.kind:
            raise mismatch("an expandable connector can only be connected to another (section 9.1.3)")
        first, second = self._members(left), self._members(right)
        pairs = []
        for name, like in (first | second).items():
            if like.kind == EXPANDABLE or first.get(name) in self.present or second.get(name) in self.present:
                like = next((each for each in (first.get(name), second.get(name)) if each in self.present), like)
                shape = sizes.shape(self.t, like)
                a, b = (
                    own[name]
                    if name in own and is_declared(own[name].declaration)
                    else self._add(bus, name, like, shape)
                    for own, bus in ((first, left), (second, right))
                )
                for own, other in ((a, b), (b, a)):
                    if own in self.added and len(own.dimensions) == len(other.dimensions):
                        self._grow(own, sizes.shape(self.t, other))
                self.present.update((a, b))
                pairs += paired(all_ends(self.t, a, left_outside), all_ends(self.t, b, right_outside))
        return pairs

    def remove_absent(self, bus: Instance) -> list[End]:
        """Disable the unconnected members, and return the unconnected scalars of partly connected arrays."""
        gaps: list[End] = []
        for declaration in contents(bus).components:
            member = declarations.declared(declaration)
            assert isinstance(member, Instance)
            if member.variability <= PARAMETER or not sizes.is_enabled(self.t, member):
                continue
            if layer := value_layer(member.layers, member.name):
                message = f"'{member.name}' is in an expandable connector, so it gets its value by a connection"
                raise located(mismatch(message), layer.location)
            if member.kind == EXPANDABLE:
                for each in arrays.elements(all_ends(self.t, member, False)):
                    gaps += self.remove_absent(each.instance)
            elif member not in self.present:
                member.enabled = False
            elif member.dimensions:
                ends = arrays.elements(all_ends(self.t, member, False))
                gaps += (scalar for each in ends if each[:2] not in self._elements for scalar in self._scalars(each))
        return gaps

    def _scalars(self, end: End) -> list[End]:
        """The scalars of `end` that need a default equation. An unconnected flow already has one."""
        instance = end.instance
        if instance.simple:
            return [end] if instance.variability > PARAMETER and instance.connection != "flow" else []
        parts = (all_ends(self.t, each, False) for each in self._members(instance).values())
        return [scalar for part in parts for each in arrays.elements(part) for scalar in self._scalars(each)]


def _is_bus(end: End) -> bool:
    return end.instance.form.kind == EXPANDABLE
