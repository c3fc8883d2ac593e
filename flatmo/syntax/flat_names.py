"""Gives each variable of a flat class its flat name, and declares the enumerations that OpenModelica leaves out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container
from typing import Any

from flatmo.diagnostics import Location, Source, error
from flatmo.model.names import join_name
from flatmo.syntax import tree
from flatmo.syntax.tree import ClassDefinition, Component, Composition, Enumeration, Modifier, Name

TopLevel = list[ClassDefinition | Component]

_ARRAY_BUILDERS = ("array", "fill", "zeros", "ones", "identity", "diagonal", "linspace", "cat", "transpose")


def with_flat_names(elements: TopLevel, dialect: str, source: Source) -> TopLevel:
    enumerations = {
        each.name: each.body.literals or ()
        for each in elements
        if isinstance(each, ClassDefinition) and isinstance(each.body, Enumeration)
    }
    declared = set(enumerations)
    records = {each.name for each in elements if isinstance(each, ClassDefinition) and each.kind == "record"}
    result: TopLevel = []
    for element in elements:
        if isinstance(element, ClassDefinition) and isinstance(body := element.body, Composition):
            components = _named_enumerations(body, elements, enumerations)
            if body.dialect.flat_names:
                _collect_labels(components, declared, enumerations)
                arrays = set() if dialect == "flat" else _arrays(body, components, dialect, records)
                components = [_renamed(each, arrays, enumerations, source) for each in components]
            element = element._replace(body=body._replace(elements=tuple(components)))
        result.append(element)
    for name in sorted(enumerations.keys() - declared):
        result.append(ClassDefinition(name, "type", frozenset(), Enumeration(enumerations[name], ()), "", (), None, 0))
    return result


def _named_enumerations(body: Composition, text: TopLevel, enumerations: dict[str, tuple[str, ...]]) -> list[Any]:
    """`enumeration(a, b) e = E.a` tells that there is a type E."""
    components: list[Any] = list(body.elements)
    anonymous = {each.type.literals for each in components if isinstance(getattr(each, "type", None), Enumeration)}
    if not anonymous:
        return components
    variables = {each.name for each in components if isinstance(each, Component)}
    used: dict[str, set[str]] = {}
    for name in tree.names_in(text):
        if name.parts[1:] and not name.subscripts and name.parts[0] not in variables:
            used.setdefault(".".join(name.parts[:-1]), set()).add(name.parts[-1])
    for each in components:
        if isinstance(each, Component) and isinstance(each.type, Enumeration) and each.modifier:
            value, own = each.modifier.value, each.type.literals or ()
            if isinstance(value, Name) and used.get(type_name := ".".join(value.parts[:-1]), {""}) <= set(own):
                enumerations.setdefault(type_name, own)
    for type_name, literals in used.items():
        fitting = [each for each in anonymous if literals <= set(each or ())]
        if len(fitting) == 1:
            enumerations.setdefault(type_name, fitting[0])
    for position, each in enumerate(components):
        if isinstance(each, Component) and isinstance(each.type, Enumeration):
            known = (name for name, literals in enumerations.items() if literals == each.type.literals)
            type_name = next(known, f"Enumeration{len(enumerations) + 1}")
            enumerations[type_name] = each.type.literals or ()
            components[position] = each._replace(type=Name(tuple(type_name.split(".")), (), each.offset))
    return components


def _collect_labels(components: list[Any], declared: set[str], enumerations: dict[str, tuple[str, ...]]) -> None:
    """The variables `x[E.a]` and `x[E.b]` come in the order of E's literals."""
    for component in components:
        for subscripts in getattr(getattr(component, "declared", None), "subscripts", ()):
            for label in subscripts:
                if isinstance(label, Name) and label.parts[1:] and (name := ".".join(label.parts[:-1])) not in declared:
                    enumerations[name] = tuple(dict.fromkeys((*enumerations.get(name, ()), label.parts[-1])))


def _key(name: Name) -> object:
    return name.parts, str(tree.without_offsets(name.subscripts[:-1])) if any(name.subscripts[:-1]) else ""


def _has_array_value(modifier: Modifier) -> bool:
    value = modifier.value
    return (
        modifier.each
        or isinstance(value, tree.Array | tree.Matrix | tree.Range | tree.Comprehension)
        or (isinstance(value, tree.Call) and str(value.function) in _ARRAY_BUILDERS)
        or (isinstance(value, Name) and any(type(each) is tree.Range for part in value.subscripts for each in part))
        or any(map(_has_array_value, modifier.arguments))
    )


def _has_scalar_value(component: Component) -> bool:
    """Whether the binding is a literal, and the subscripts after the name are the only dimensions."""
    assert component.declared is not None
    value = component.modifier and component.modifier.value
    value = value.operand if isinstance(value, tree.Prefixed) else value
    return isinstance(value, int | float | str) and len(component.dimensions) == len(component.declared.subscripts[-1])


def _is_only_element(component: Component, subscripted: Container[object]) -> bool:
    """Whether it is declared as `x[1]`, and not bound to all of one of the variables that have subscripts."""
    assert component.declared is not None
    value = component.modifier and component.modifier.value
    is_whole = isinstance(value, Name) and not any(value.subscripts[-1:]) and _key(value) in subscripted
    return not is_whole and all(each == 1 for each in component.dimensions)


def _is_unscalarized(element: Any, records: set[str]) -> bool:
    """When JModelica.org scalarizes, it also splits the records and moves the variables' bindings to the equations."""
    if not isinstance(element, Component):
        return False
    is_bound = element.modifier is not None and element.modifier.value is not None
    return str(element.type) in records or (is_bound and not element.prefixes & {"parameter", "constant", "input"})


def _arrays(body: Composition, components: list[Any], dialect: str, records: set[str]) -> set[object]:
    """`Real x[3]` is the scalar `x[3]`, unless it is the only `x` and is modified or used as an array."""
    subscripted = [
        each
        for each in components
        if isinstance(each, Component) and each.declared and any(each.declared.subscripts[-1:])
    ]
    counts = Counter(_key(each.declared) for each in subscripted if each.declared)
    alone = {key: each for each in subscripted if each.declared and counts[key := _key(each.declared)] == 1}
    alone = {key: each for key, each in alone.items() if not _has_scalar_value(each)}
    # JModelica.org scalarizes all of a model or nothing.
    all_or_none = dialect == "fclass" and len(alone) == len(subscripted)
    if all_or_none and any(_is_unscalarized(each, records) for each in components):
        return set(alone)
    arrays = {key for key, each in alone.items() if each.modifier and _has_array_value(each.modifier)}
    if dialect == "openmodelica":
        # OpenModelica also writes `x` for the array that the scalar `x[1]` alone makes up.
        alone = {key: each for key, each in alone.items() if not _is_only_element(each, counts)}
    for name in tree.names_in((body.sections, [getattr(each, "modifier", 0) for each in components]) if alone else ()):
        only = alone.get(_key(name))
        if only and only.declared and tree.without_offsets(name[:2]) != tree.without_offsets(only.declared[:2]):
            arrays.add(_key(name))
    return set(alone) if all_or_none and arrays else arrays


def _renamed(component: Any, arrays: set[object], enumerations: dict[str, tuple[str, ...]], source: Source) -> Any:
    name = component.declared if isinstance(component, Component) else None
    if name is None:
        return component

    def position(subscript: object) -> int | None:
        if isinstance(subscript, Name) and subscript.parts[-1] in enumerations.get(".".join(subscript.parts[:-1]), ()):
            return enumerations[".".join(subscript.parts[:-1])].index(subscript.parts[-1]) + 1
        return subscript + isinstance(subscript, bool) if isinstance(subscript, int) else None

    indices: list[Any] = [tuple(map(position, each)) for each in name.subscripts or ((),) * len(name.parts)]
    if None in indices[-1] or 0 in indices[-1] or (arrays and _key(name) in arrays):
        indices[-1] = ()
    if any(None in each for each in indices):
        raise error("syntax", "a subscript in a declared name must be a literal", Location(source, name.offset))
    flat_name = join_name(list(zip(name.parts, indices, strict=True)))
    return component._replace(name=flat_name, dimensions=component.dimensions[len(indices[-1]) :], declared=None)
