"""Propagates modifiers down the instance tree (section 7.2). They are never merged: the outermost value wins."""

from __future__ import annotations

from flatmo.instance.nodes import Layer, Layers, Scope, fault, new_tuple
from flatmo.syntax import tree

ByName = dict[str, list[Layer]]


def layer_of(modifier: tree.Modifier | None, scope: Scope) -> list[Layer]:
    return [Layer(modifier, scope, modifier)] if modifier else []


def by_name(layers: Layers, outer: ByName | None = None) -> ByName:
    """Split layers by the member that they modify. A member's layers from `outer` come first."""
    found: ByName = dict(outer) if outer else {}
    for modifier, scope, origin, path, each_subscripts, projected in layers:
        for argument in () if projected else modifier.arguments:
            if (path or each_subscripts) and (argument.each or argument.element):
                layer = Layer(argument, scope, origin, (), each_subscripts + path)
            else:
                layer = new_tuple(Layer, (argument, scope, origin, path, each_subscripts, False))
            name = argument.name
            found[name] = [*found[name], layer] if name in found else [layer]
    return found


def value_layer(layers: Layers, what: str) -> Layer | None:
    """Return the layer that gives the binding, or None if there is none or it is `= break` (section 7.2.7)."""
    if len(layers) == 1 and type(value := layers[0].modifier.value) is not tree.Keyword:
        return None if value is None else layers[0]
    found: list[Layer] = []
    for layer in layers:
        if layer.modifier.value is not None:
            if found and any(each.origin is layer.origin and not each.projected for each in found):
                raise fault(f"{what} is modified twice in one modifier", layer.location)
            found.append(layer)
    value = found[0].modifier.value if found else None
    return None if value is None or (type(value) is tree.Keyword and value.word == "break") else found[0]


def check_final(layers: Layers, final: bool, what: str) -> None:
    """Refuse a modifier of a final element (section 7.2.6).

    `final` tells whether the declaration itself is final. The declaration's own modifier is not among `layers`.
    """
    if len(layers) < 2 and not final:
        return
    first = None
    for layer in layers:
        modifier = layer.modifier
        if layer.projected:
            continue
        if first is not None and modifier.final and layer.origin is not first.origin:
            # Repeating the final literal value is allowed, since it changes nothing.
            is_literal = isinstance(modifier.value, (int, float, str)) and not modifier.arguments
            repeats = is_literal and first.modifier.value == modifier.value and not first.modifier.arguments
            final = final or not repeats
        if first is None and (modifier.value is not None or modifier.arguments or modifier.element):
            first = layer
    if final and first is not None:
        raise fault(f"{what} is final, so it cannot be modified or redeclared", first.location)
