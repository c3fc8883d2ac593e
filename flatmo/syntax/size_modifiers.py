"""JModelica.org's `r(x(size() = {2}))`, which states the size of a record's field.

The size also follows from the record's declaration and the value of `r`, so the modifier is checked and removed.
"""

from __future__ import annotations

from typing import Any

from flatmo.diagnostics import Location, Source, error
from flatmo.syntax import tree
from flatmo.syntax.flat_names import TopLevel
from flatmo.syntax.tree import Component, Modifier

# The modifier's name, which no identifier can be.
SIZE = "size()"


def without_size_modifiers(elements: TopLevel, source: Source) -> TopLevel:
    fields = {each.name: {field.name: field for field in tree.components(each)} for each in elements}

    def stripped(modifier: Modifier, component: Component | None) -> Modifier:
        own = fields.get(str(component.type), {}) if component else {}
        if component and (size := tree.find(modifier.arguments, SIZE)) and _contradicts(size.value, component):
            message = f"this size differs from the one that the record declares for '{component.name}'"
            raise error("unsupported", message, Location(source, size.offset))
        kept = (stripped(each, own.get(each.name)) for each in modifier.arguments if each.name != SIZE)
        return modifier._replace(arguments=tuple(kept))

    def rule(node: Any) -> Any:
        if isinstance(node, Component) and node.modifier:
            return node._replace(modifier=stripped(node.modifier, node))
        return node

    result: TopLevel = tree.rewritten(elements, rule)
    return result


def _contradicts(sizes: tree.Expression | None, field: Component) -> bool:
    """In an array of records, `sizes` has a row for each element."""
    if not isinstance(sizes, tree.Array):
        return False
    if any(isinstance(each, tree.Array) for each in sizes.elements):
        return any(_contradicts(each, field) for each in sizes.elements)
    return any(type(a) is type(b) is int and a != b for a, b in zip(sizes.elements, field.dimensions, strict=False))
