"""Resolves the arguments of `connect` to connectors (section 9.1)."""

from __future__ import annotations

from typing import Any, NamedTuple

from flatmo.flatten.typing import references, sizes, subscripts
from flatmo.flatten.typing.context import Context, Translation
from flatmo.instance import lookup
from flatmo.instance.inheritance import contents
from flatmo.instance.nodes import Declaration, Instance, is_connector, new_tuple
from flatmo.model import arrays
from flatmo.model.arrays import OutOfRange
from flatmo.model.expressions import integer_value
from flatmo.model.types import INTEGER, mismatch
from flatmo.syntax import tree

EXPANDABLE = "expandable connector"


class End(NamedTuple):
    """One end of a connection: a scalar connector or variable. `element` indexes into an array of scalars."""

    instance: Instance
    element: tuple[int, ...]
    outside: bool


class Undeclared(Exception):
    """The name's part at `position` is not yet a member of the expandable connector `bus`."""

    def __init__(self, bus: Instance, position: int) -> None:
        self.bus, self.position = bus, position


def all_ends(t: Translation, instance: Instance, outside: bool) -> Any:
    """The `End` of a scalar instance, or those of an array's elements as nested lists."""
    if not instance.dimensions:
        return End(instance, (), outside)
    if instance.simple and len(shape := sizes.shape(t, instance)) == 1 and shape[0]:
        return [new_tuple(End, (instance, (index,), outside)) for index in range(1, shape[0] + 1)]
    if instance.simple:
        return arrays.tabulate(sizes.shape(t, instance), lambda *at: End(instance, tuple(i + 1 for i in at), outside))
    return arrays.elementwise(lambda each: End(each, (), outside), sizes.elements(t, instance))


def named_ends(name: tree.Name, context: Context, connectors: bool = True) -> Any:
    """Resolve a name to nested lists of `End`, with None for disabled components.

    With `connectors`, the name must denote a connector.
    """
    found = None if name.is_global else context.scope.members.get(name.parts[0])
    if found is None:
        if lookup.first(context.scope, name)[0] is None:
            raise lookup.unknown(context.scope, name, context.at(name.offset))
        raise mismatch(f"'{name}' is not a connector of this class or of its components")
    return _plain_end(found, name, context) or _resolve_from(found, name, 0, context, None, connectors)


def _plain_end(first: Declaration, name: tree.Name, context: Context) -> End | None:
    """A short cut for the commonest names, `c.p` and `c[i].p`, once `c` is known to be present. None for any other."""
    t, component = context.t, first.target
    parts, given, _, _ = name
    if len(parts) != 2 or type(component) is not Instance or component is not first.node or not component.enabled:
        return None
    if component.kind not in ("model", "block") or (given and given[1]):
        return None
    if given or component.dimensions:
        if not given or len(given[0]) != len(component.dimensions) or component.elements is None:
            return None
        chosen = component.elements
        for subscript, (size, index) in zip(given[0], component.sizes or (), strict=True):
            if not 0 < (position := _position(subscript, context)) <= size or index is not INTEGER:
                return None
            chosen = chosen[position - 1]
        component = chosen
    member = contents(component).members.get(parts[1])
    if member is None or member.protected:
        return None
    connector = member.target or lookup.resolve(member)
    if type(connector) is not Instance or connector is not member.node or connector.dimensions:
        return None
    is_plain = connector.kind == "connector" and (connector.enabled or sizes.is_enabled(t, connector))
    return End(connector, (), False) if is_plain else None


def _position(subscript: tree.Expression, context: Context) -> int:
    """The value of a subscript that is made of literals and loop indices; 0 for any other."""
    if type(subscript) is int:
        return subscript
    if type(subscript) is tree.Name and len(subscript.parts) == 1 and not (subscript.subscripts or subscript.is_global):
        index = context.indices.get(subscript.parts[0])
        return (index and integer_value(index)) or 0
    if type(subscript) is tree.Chain and len(subscript.links) == 1:
        sign, step, _ = subscript.links[0]
        if sign in ("+", "-") and type(step) is int and (start := _position(subscript.first, context)):
            return start + step if sign == "+" else start - step
    return 0


def _resolve_from(
    declaration: Declaration, name: tree.Name, position: int, context: Context, outside: bool | None, strict: bool
) -> Any:
    """Resolve the name from the part at `position` on. `outside` is None until the first part has determined it."""
    t = context.t
    instance = declaration.target or lookup.resolve(declaration)
    if not isinstance(instance, Instance):
        raise mismatch(f"'{declaration.name}' is a class, not a connector")
    assert isinstance(declaration.node, Instance)
    if not (sizes.is_enabled(t, declaration.node) and (instance.enabled or sizes.is_enabled(t, instance))):
        return None
    connector, last = is_connector(instance.kind), position + 1 == len(name.parts)
    if strict and not connector and (position or last) and not _in_expandable(instance):
        what = "a connector" if last else "a connector, so what it holds cannot be connected from here (section 9.1)"
        message = f"'{'.'.join(name.parts[: position + 1])}' is a {instance.cls.name}, not {what}"
        t.top.tolerate(message, context.at(name.offset))
    is_outside = connector if outside is None else outside
    chosen: Any = instance
    if instance.dimensions or (name.subscripts and name.subscripts[position]):
        syntax = references.subscripts_at(name, position)
        typed = subscripts.typed_subscripts(syntax, sizes.shape(t, instance), sizes.index_types(t, instance), context)
        static = references.static_subscripts(typed, context)
        if static is None:
            raise mismatch("the subscripts of a connector must be parameter expressions (section 9.1)")
        if not instance.simple:
            chosen = arrays.select(sizes.elements(t, instance), static)
        elif last and len(static) == len(instance.dimensions) and all(isinstance(each, int) for each in static):
            for index, size in zip(static, sizes.shape(t, instance), strict=True):
                arrays.select(range(size), (index,))
            return End(instance, tuple(static), is_outside)
        elif last:
            return arrays.select(all_ends(t, instance, is_outside), static)

    def inside(element: Instance) -> Any:
        if last:
            return End(element, (), is_outside)
        identifier = name.parts[position + 1]
        if element.kind == EXPANDABLE and not is_declared(contents(element).members.get(identifier)):
            raise Undeclared(element, position + 1)
        member = contents(element).members.get(identifier)
        if member is None or member.protected:
            member = lookup.member_of(element, identifier, context.at(name.offset))  # Refuses it.
        return _resolve_from(member, name, position + 1, context, is_outside, strict)

    return arrays.elementwise(inside, chosen) if isinstance(chosen, list) else inside(chosen)


def is_declared(member: Declaration | None) -> bool:
    """Whether a bus member is declared. An array with a `:` dimension is not, until a connection gives its size."""
    if member is None:
        return False
    is_open = any(map(sizes.is_colon, getattr(member.element, "dimensions", ())))
    return not is_open or getattr(member.node, "sizes", None) is not None


def _in_expandable(instance: Instance) -> bool:
    parent = instance.parent
    return isinstance(parent, Instance) and (parent.kind == EXPANDABLE or _in_expandable(parent))


def connected_ends(clause: tree.Connect, context: Context) -> list[tuple[End, End]]:
    """The pairs that a connect-equation joins; none if one end is disabled, even if the other is out of range."""
    sides = []
    for name, other in ((clause.left, clause.right), (clause.right, clause.left)):
        try:
            sides.append(named_ends(name, context))
        except OutOfRange:
            if any(arrays.elements(named_ends(other, context))):
                raise
            return []
    left, right = sides
    return [(left, right)] if type(left) is type(right) is End else paired(left, right)


def paired(left: Any, right: Any) -> list[tuple[End, End]]:
    """Pair the corresponding ends of two sides. A connection to a disabled component is removed (section 4.4.5)."""
    if left is None or right is None:
        return []
    if not isinstance(left, list) and not isinstance(right, list):
        return [(left, right)]
    if not isinstance(left, list) or not isinstance(right, list) or len(left) != len(right):
        if not any(arrays.elements(left)) and not any(arrays.elements(right)):
            return []
        first, second = (
            f"an array of the size {list(arrays.shape(each))}" if isinstance(each, list) else "a scalar"
            for each in (left, right)
        )
        raise mismatch(f"{first} cannot be connected to {second}")
    return [pair for a, b in zip(left, right, strict=True) for pair in paired(a, b)]
