"""Collects the members of an instance by the layout that an earlier instance of its class had.

That saves following the extends-clauses, and checking them, for every instance.
"""

from __future__ import annotations

from typing import NamedTuple

from flatmo.instance.modifiers import ByName, by_name
from flatmo.instance.nodes import Class, Contents, Declaration, Instance, Layer, Scope
from flatmo.syntax import tree


class _Member(NamedTuple):
    name: str
    element: tree.Component | tree.ClassDefinition
    # The position of its scope among the bodies.
    body: int
    # The modifiers that the class itself gives it, each with the position of its scope, or None for one outside.
    layers: list[tuple[Layer, int | None]]
    protected: bool


class Layout(NamedTuple):
    # For each body, its class and the names that it sees.
    bodies: list[tuple[Class, tuple[str, ...]]]
    members: list[_Member]
    components: list[str]
    public: frozenset[str]


def _modifiers(instance: Instance) -> ByName | None:
    """The instance's modifiers by member. None if one of them removes a member."""
    modified = by_name(instance.layers) if instance.layers else {}
    return None if "" in modified else modified


def _is_the_same_in_all(scope: Scope) -> bool:
    """Whether no modifier of an instance can change which members the body has."""
    cls, body = scope.cls, scope.cls.definition.body
    assert isinstance(body, tree.Composition)
    if scope.deselected or body.extends_inherited or cls.kind in ("optimization", "expandable connector"):
        return False
    for element in body.elements:
        if isinstance(element, tree.Extends):
            if element.base.parts[0] in scope.members:
                return False
        elif isinstance(element, tree.ClassDefinition) and getattr(element.body, "extends_inherited", False):
            return False
    return True


def note(instance: Instance, found: Contents) -> None:
    """Keep the layout of the instance's class, if it has one. `found` has just been collected."""
    core, modified = instance.form.core, _modifiers(instance)
    if modified is None:
        return
    core.layout = False
    places = {scope: position for position, scope in enumerate(found.bodies)}
    if not (found.bodies and found.bodies[-1].cls is core and all(map(_is_the_same_in_all, found.bodies))):
        return
    if any(found.members.get(name) is not each for scope in found.bodies for name, each in scope.members.items()):
        return
    members = []
    for name, each in found.members.items():
        layers = [(layer, places.get(layer.scope)) for layer in each.layers[len(modified.get(name, ())) :]]
        is_lost = any(place is None and layer.scope.owner is instance for layer, place in layers)
        if each.stored or each.node or each.scope not in places or is_lost:
            return
        members.append(_Member(name, each.element, places[each.scope], layers, each.protected))
    core.layout = Layout(
        [(scope.cls, tuple(scope.members)) for scope in found.bodies],
        members,
        [each.name for each in found.components],
        frozenset(each.name for each in members if not each.protected),
    )


def fill(instance: Instance, result: Contents) -> bool:
    """False if the class has no layout, or the modifiers need more checks than that they name public members."""
    layout = instance.form.core.layout
    if type(layout) is not Layout:
        return False
    modified = _modifiers(instance)
    if modified is None or not layout.public.issuperset(modified):
        return False
    scopes = result.bodies = [Scope(instance, cls) for cls, _ in layout.bodies]
    members = result.members
    for name, element, body, own, protected in layout.members:
        layers = modified.get(name, ())
        if own:
            moved = [each if place is None else Layer(each[0], scopes[place], *each[2:]) for each, place in own]
            layers = [*layers, *moved]
        members[name] = Declaration(name, element, scopes[body], layers, protected)
    for scope, (_, names) in zip(scopes, layout.bodies, strict=True):
        scope.members = {name: members[name] for name in names}
    result.components = [members[name] for name in layout.components]
    return True
