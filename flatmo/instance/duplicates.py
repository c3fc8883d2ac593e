"""An element that is declared or inherited twice. The two must be the same (section 7.1)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from flatmo.instance import inheritance, lookup
from flatmo.instance.modifiers import layer_of
from flatmo.instance.nodes import Class, Declaration, Scope, fault
from flatmo.syntax import tree

Path = tuple[str, ...]


def _message(declaration: Declaration, how: str = "") -> str:
    return f"'{declaration.name}' is declared or inherited twice, and the two differ{how} (section 7.1)"


def merge(first: Declaration, second: Declaration) -> None:
    """Give `first` the modifiers of both. `check` resolves their names later, since lookup may not work yet."""
    a, b = first.element, second.element
    is_replaced = any(layer.modifier.element for layer in first.layers)
    if a is not b and not is_replaced and _shape(a) != _shape(b):
        raise fault(_message(first), first.location)
    ours, theirs = _bindings_by_path(first), _bindings_by_path(second)
    for path in ours.keys() & theirs.keys():
        if not _are_alike(ours[path][0], theirs[path][0]):
            raise fault(_message(first, f" in '{'.'.join(path)}'" if path else ""), first.location)
    if not is_replaced and first.scope.cls is not second.scope.cls:
        first.duplicates += (second,)
    others = [new for new in second.layers if not any(_are_alike(new.modifier, old.modifier) for old in first.layers)]
    if isinstance(a, tree.Component) and isinstance(b, tree.Component):
        if not _are_alike(a.modifier, b.modifier):
            others += layer_of(b.modifier, second.scope)
    first.layers = [*first.layers, *others]


def check(first: Declaration) -> None:
    """Refuse duplicates that are syntactically equal, but whose names resolve to different elements."""
    duplicates, first.duplicates = first.duplicates, ()
    for second in duplicates:
        a, b = _class_of(first), _class_of(second)
        if a is not None and b is not None and not is_same_class(a, b):
            message = _message(first, f": one is {a.name} and the other {b.name}")
            forms = inheritance.unwrapped(a), inheritance.unwrapped(b)
            if len({(each.core, len(each.dimensions)) for each in forms}) > 1 or not forms[0].core.simple:
                raise fault(message, first.location)
            if "constant" in first.element.prefixes:  # Its attributes do not matter.
                first.scope.warn(message, first.element.offset)
            else:
                first.scope.top.tolerate(message, first.location)
        own = (getattr(first.element, "modifier", None), getattr(first.element, "dimensions", ()))
        if _are_alike(own, (getattr(second.element, "modifier", None), getattr(second.element, "dimensions", ()))):
            for name in tree.names_in(own):
                if not _resolves_equally(name, first.scope, second.scope):
                    raise fault(_message(first, f" in what '{name}' means"), first.location)


def is_same_class(a: Class, b: Class) -> bool:
    return _are_alike(a.definition, b.definition)


def _are_alike(a: object, b: object) -> bool:
    return a is b or tree.without_offsets(a) == tree.without_offsets(b)


def _resolves_equally(name: tree.Name, first: Scope, second: Scope) -> bool:
    a, b = lookup.declaration_of(first, name), lookup.declaration_of(second, name)
    return a is None or b is None or _are_alike(a.element, b.element)


def _class_of(declaration: Declaration) -> Class | None:
    element = declaration.element
    if isinstance(element, tree.Component):
        return lookup.component_class(declaration.scope, element)
    if isinstance(element.body, tree.ShortClass):
        return lookup.base_class(declaration.scope, element.body.base, short=True)
    return None


def _shape(element: Any) -> object:
    """Return the syntax that two duplicates must share. It omits the class name, which they may spell differently."""
    element = element._replace(prefixes=element.prefixes - {"protected"}, constraining=None)
    if isinstance(body := getattr(element, "body", None), tree.ShortClass):
        element = element._replace(body=body._replace(base=None))  # type: ignore[arg-type]
    if isinstance(element, tree.Component) and isinstance(element.type, tree.Name):
        element = element._replace(type=None, modifier=None)  # type: ignore[arg-type]
    return tree.without_offsets(element)


def _bindings_by_path(declaration: Declaration) -> dict[Path, list[tree.Expression]]:
    """The values that the declaration and its modifiers give each of its parts, outermost first."""
    modifiers = [*(layer.modifier for layer in declaration.layers), getattr(declaration.element, "modifier", None)]
    found: dict[Path, list[tree.Expression]] = {}
    for modifier in filter(None, modifiers):
        for path, value in _values(modifier, ()):
            found.setdefault(path, []).append(value)
    return found


def _values(modifier: tree.Modifier, path: Path) -> Iterator[tuple[Path, tree.Expression]]:
    if modifier.value is not None:
        yield path, modifier.value
    for argument in modifier.arguments:
        yield from _values(argument, (*path, argument.name))
