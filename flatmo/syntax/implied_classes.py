"""The classes that a flat text only implies."""

from __future__ import annotations

from flatmo.syntax.flat_names import TopLevel
from flatmo.syntax.tree import ClassDefinition, Component, Composition, Extends, Name, ShortClass


def with_implied_classes(elements: TopLevel) -> TopLevel:
    """OpenModelica prints a record as its constructor, and an external object as its two functions."""
    result = [_as_object(_as_record(each)) if isinstance(each, ClassDefinition) else each for each in elements]
    result = [part for each in result for part in _with_functions_outside(each)]
    names = {each.name for each in elements}
    for each in elements:
        owner, _, last = each.name.rpartition(".")
        if last == "destructor" and owner not in names and f"{owner}.constructor" in names:
            result.append(_external_object(owner, each.offset))
    return result


def _with_functions_outside(element: ClassDefinition | Component) -> TopLevel:
    """In a flat model, the constructor and the destructor of an external object are functions at the top level."""
    inner = getattr(getattr(element, "body", None), "elements", ())
    functions = [each for each in inner if isinstance(each, ClassDefinition)]
    if not functions or [str(getattr(each, "base", "")) for each in inner if each not in functions] != [
        "ExternalObject"
    ]:
        return [element]
    return [
        _external_object(element.name, element.offset),
        *(e._replace(name=f"{element.name}.{e.name}") for e in functions),
    ]


def _external_object(name: str, offset: int) -> ClassDefinition:
    base = Extends(Name(("ExternalObject",), (), offset), None, frozenset(), offset)
    return ClassDefinition(name, "class", frozenset(), Composition((base,)), "", (), None, offset)


def _as_object(definition: ClassDefinition) -> ClassDefinition:
    """JModelica.org declares an external object as `type T = ExternalObject`."""
    body = definition.body
    if isinstance(body, ShortClass) and str(body.base) == "ExternalObject" and not (body.dimensions or body.modifier):
        return _external_object(definition.name, definition.offset)
    return definition


def _as_record(function: ClassDefinition) -> ClassDefinition:
    body = function.body
    if function.kind != "function" or not isinstance(body, Composition) or body.sections or body.external:
        return function
    variables = [each for each in body.elements if isinstance(each, Component)]
    outputs = [str(each.type) for each in variables if "output" in each.prefixes]
    # The output's type may be printed without the packages around it.
    generated = function.description.startswith("Automatically generated record")
    if outputs != [function.name] and not (generated and len(outputs) == 1):
        return function
    fields = tuple(
        each._replace(prefixes=frozenset(() if "input" in each.prefixes else ("final",)))
        for each in variables
        if "output" not in each.prefixes
    )
    return function._replace(kind="record", prefixes=frozenset(), description="", body=Composition(fields))
