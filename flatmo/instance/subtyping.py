"""The subtype relation between classes (section 6.4), for redeclarations and for `inner`."""

from __future__ import annotations

from typing import Any

from flatmo.diagnostics import Location
from flatmo.instance import declarations, inheritance, lookup
from flatmo.instance.nodes import Class, Instance, Scope, fault
from flatmo.model.types import EnumerationType, ExternalObjectType
from flatmo.syntax import tree


def _difference(new: Class, required: Class, depth: int = 2) -> str | None:
    """Return why `new` is not a subtype of `required`, or None.

    Components are compared to a fixed depth, and local classes only by name.
    """
    first, second = inheritance.unwrapped(new), inheritance.unwrapped(required)
    if len(first.dimensions) != len(second.dimensions):
        return "the numbers of dimensions differ"
    if first.core.definition is second.core.definition:
        return None
    has, needs = first.core.simple, second.core.simple
    if has or needs:
        if isinstance(has, EnumerationType) and isinstance(needs, EnumerationType):
            return None if needs.literals in (has.literals, ()) else "the literals differ"
        both_objects = isinstance(has, ExternalObjectType) and isinstance(needs, ExternalObjectType)
        return None if has == needs or both_objects else f"{has or new.name} is not {needs or required.name}"
    members = inheritance.contents(first.core).members
    for name, needed in inheritance.contents(second.core).members.items():
        if needed.protected:
            continue
        given = members.get(name)
        if given is None or given.protected or given.is_component != needed.is_component:
            return f"it has no public element '{name}'"
        if depth and needed.is_component and given.element is not needed.element and second.kind != "package":
            a, b = declarations.declared(given), declarations.declared(needed)
            assert isinstance(a, Instance)
            assert isinstance(b, Instance)
            if len(a.dimensions) != len(b.dimensions) or a.connection != b.connection:
                return f"its element '{name}' differs"
            if "replaceable" not in needed.element.prefixes and _difference(a.form.core, b.form.core, depth - 1):
                return f"its element '{name}' has another type"
    return None


def _check(new: Class, required: Class, at: Location, role: str) -> None:
    if new is not required and (new, required) not in new.top.checked:
        if difference := _difference(new, required):
            raise fault(f"{new.name} is not a subtype of {role} {required.name}: {difference}", at)
        new.top.checked.add((new, required))


def _class_of(element: Any, scope: Scope) -> Class | None:
    """The class that a declaration names or defines; None for a class that extends the one it replaces."""
    if isinstance(element, tree.Component):
        return lookup.component_class(scope, element)
    body = element.body
    if isinstance(body, tree.ShortClass):
        return lookup.base_class(scope, body.base, short=True)
    if getattr(body, "extends_inherited", False):
        return None
    return Class(f"{scope.cls.name}.{element.name}", element, scope, scope.source, scope.top)


def check_choices(choices: list[tuple[Any, Scope]], node: Class | Instance) -> None:
    """Check an element's redeclarations against their constraining types (section 7.3.2).

    `choices` are the redeclarations, outermost first, followed by the original declaration.
    """
    required: Class | None = None
    for element, scope in reversed(choices):
        at = scope.at(element.offset)
        is_long = isinstance(getattr(element, "body", None), tree.Composition)
        own = node if is_long and isinstance(node, Class) and node.definition is element else _class_of(element, scope)
        if element.constraining:
            constraint = lookup.base_class(scope, element.constraining.type, short=True)
            if required is not None:
                _check(constraint, required, at, "the constraining type")
            required = constraint
        if required is None:
            required = own
        elif own is not None:
            _check(own, required, at, "the constraining type")


def check_same_rank(definition: tree.ClassDefinition, scope: Scope, original: tree.ClassDefinition) -> None:
    """Refuse a scalar redeclaration of an array type, since a redeclared class does not inherit dimensions."""
    assert isinstance(definition.body, tree.ShortClass)
    if not inheritance.unwrapped(lookup.base_class(scope, definition.body.base, short=True)).dimensions:
        raise scope.fault(f"{original.name} is an array type, so its redeclaration must be one", definition.offset)


def check_inner(outer: Class | Instance, inner: Class | Instance, at: Location) -> None:
    """Check that the inner element is a subtype of the outer one (section 5.4)."""
    if isinstance(outer, Instance) and isinstance(inner, Instance):
        if len(outer.dimensions) != len(inner.dimensions):
            raise fault(f"the inner '{inner.name}' has another number of dimensions than this outer one", at)
        _check(inner.form.core, outer.form.core, at, "the outer component's class")
    elif isinstance(outer, Class) and isinstance(inner, Class):
        _check(inner, outer, at, "the outer class")
    else:
        raise fault(f"of the inner and the outer '{inner.name}', one is a class and one a component", at)
