"""The classes that OpenModelica's flat text only implies."""

from __future__ import annotations

from flatmo.syntax.flat_names import TopLevel
from flatmo.syntax.tree import ClassDefinition, Component, Composition, Extends, Name


def with_implied_classes(elements: TopLevel) -> TopLevel:
    """It prints a record as its constructor, and an external object as its two functions."""
    result = [_as_record(each) if isinstance(each, ClassDefinition) else each for each in elements]
    names = {each.name for each in elements}
    for each in elements:
        owner, _, last = each.name.rpartition(".")
        if last == "destructor" and owner not in names and f"{owner}.constructor" in names:
            base = Extends(Name(("ExternalObject",), (), each.offset), None, frozenset(), each.offset)
            result.append(ClassDefinition(owner, "class", frozenset(), Composition((base,)), "", (), None, each.offset))
    return result


def _as_record(function: ClassDefinition) -> ClassDefinition:
    body = function.body
    if function.kind != "function" or not isinstance(body, Composition) or body.sections or body.external:
        return function
    variables = [each for each in body.elements if isinstance(each, Component)]
    if [str(each.type) for each in variables if "output" in each.prefixes] != [function.name]:
        return function
    fields = tuple(
        each._replace(prefixes=frozenset(() if "input" in each.prefixes else ("final",)))
        for each in variables
        if "output" not in each.prefixes
    )
    return function._replace(kind="record", prefixes=frozenset(), description="", body=Composition(fields))
