"""The first pass over the instance tree, which finds the components and collects their connections."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from math import prod
from typing import Any

from flatmo.flatten.assembly.copies import are_alike
from flatmo.flatten.assembly.size_estimate import SizeEstimate
from flatmo.flatten.assembly.state_machines import state_names
from flatmo.flatten.connections import checks
from flatmo.flatten.connections.collect import ConnectionClause, connections_in, holds_connections, refuse_connections
from flatmo.flatten.connections.ends import EXPANDABLE
from flatmo.flatten.connections.network import Network
from flatmo.flatten.typing import sizes
from flatmo.flatten.typing.context import Context, Translation
from flatmo.instance import declarations, lookup
from flatmo.instance.inheritance import contents, is_partial
from flatmo.instance.nodes import Instance, Scope, fault, is_connector
from flatmo.model import arrays
from flatmo.syntax import tree


def sections(instance: Instance) -> Iterator[tuple[Scope, tree.Section]]:
    for scope in contents(instance).bodies:
        for section in scope.cls.definition.body.sections:  # type: ignore[union-attr]
            yield scope, section


def children(t: Translation, instance: Instance) -> Iterator[Instance]:
    """Yield the enabled components. One that is only `outer` is skipped, since it refers to its `inner` component."""
    for declaration in contents(instance).components:
        child = declaration.node or declarations.declared(declaration)
        assert isinstance(child, Instance)
        if child.declaration is not declaration:
            continue  # A flat text declares this field separately from its record.
        if child.enabled or sizes.is_enabled(t, child):
            assert child.element is not None
            if "outer" not in child.element.prefixes or _is_also_inner(t, child, lookup.resolve(declaration)):
                yield child


def _is_also_inner(t: Translation, outer: Instance, inner: Any) -> bool:
    assert outer.element is not None
    if outer is inner or "inner" in outer.element.prefixes:
        return True
    for position, (syntax, _) in enumerate(outer.dimensions):
        if not sizes.is_colon(syntax) and sizes.dimension(t, outer, position) != sizes.dimension(t, inner, position):
            raise fault(f"the inner '{inner.name}' has another size than this outer one", outer.location)
    return False


def collect_connections(t: Translation) -> Network:
    """Visit every component, and form the connection sets of all their connect-equations."""
    return _Collector(t).network()


class _Collector:
    def __init__(self, t: Translation) -> None:
        self.t = t
        self.connections: list[ConnectionClause] = []
        self.buses: list[Instance] = []
        # The number of sections so far that hold connections, even in a branch that is not taken.
        self.connecting = 0
        self.estimate = SizeEstimate(t, partial(children, t))

    def network(self) -> Network:
        t = self.t
        self.visit(t.root)
        visited = 0
        while visited < len(t.top.added_inners):  # An automatically added inner component may need another.
            self.visit(list(t.top.added_inners.values())[visited])
            visited += 1
        network = Network(t)
        network.connect(self.connections, self.buses)
        return network

    def visit_elements(self, array: Instance) -> None:
        """Elements that are alike and make no connections all pass the checks that one of them passes."""
        t = self.t
        may_skip = are_alike(t, array)
        for element in arrays.elements(sizes.elements(t, array)):
            before = self.connecting, len(t.top.warnings)
            self.visit(element)
            is_plain = before == (self.connecting, len(t.top.warnings)) and element not in t.singled_out
            if may_skip and is_plain and not t.splits_each:
                return

    def visit(self, instance: Instance) -> None:
        t = self.t
        if instance.simple:
            return
        if is_partial(instance.cls):
            hint = "it can only be extended, or replaced by a redeclaration"
            raise fault(f"'{instance.name}' is of the partial class {instance.cls.name}; {hint}", instance.location)
        if instance.dimensions:
            self.estimate.expect_array(prod(sizes.shape(t, instance)))
            self.visit_elements(instance)
            return
        self.estimate.count_component(instance)
        for child in children(t, instance):
            if not child.simple:
                self.visit(child)
        for member in contents(instance).members.values():
            if member.layers and not member.is_component:
                declarations.declared(member)  # Checks a redeclaration that nothing uses.
        if instance.kind == EXPANDABLE:
            t.single_out(instance)
            if getattr(instance.parent, "kind", "") != EXPANDABLE:
                self.buses.append(instance)
        elif is_connector(instance.kind):
            if not is_connector(getattr(instance.parent, "kind", "")):
                checks.check_connector(t, instance)
        else:
            for scope, section in sections(instance):
                if section.kind == "equation":
                    if holds_connections(section.clauses):
                        self.connecting += 1
                        self.connections += connections_in(section.clauses, Context(t, scope))
                    if states := state_names(section.clauses):
                        t.states.setdefault(instance, set()).update(states)
                        t.has_clocks = True
                        t.single_out(instance)
                else:
                    refuse_connections(section.clauses, Context(t, scope), f"an {section.kind} section")
