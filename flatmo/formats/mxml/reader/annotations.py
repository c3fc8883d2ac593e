"""Maps the items of an `<annotation>` to the annotation and the external clause that a text would have."""

from __future__ import annotations

from collections.abc import Iterable
from math import inf

from flatmo.formats.mxml.reader.elements import Element, Fault
from flatmo.formats.mxml.reader.expressions import APPLICATIONS, ExpressionReader, callee
from flatmo.model.definitions import FUNCTION_ANNOTATIONS
from flatmo.syntax import tree

_VALUES = ("Evaluate", "static", "scalarized", "missingInnerMessage", *FUNCTION_ANNOTATIONS)
_EXTERNAL = ("external", "externalLanguage", "externalResult")


def _items(annotation: Element | None) -> list[Element]:
    return [each for each in annotation.children if each.tag == "item"] if annotation else []


def _modifier(item: Element, reader: ExpressionReader) -> tree.Modifier:
    return tree.Modifier(item.name, (), reader.expression(item.only()), item.offset)


def _call(element: Element) -> tuple[Element, list[Element]]:
    function, arguments = callee(element, element.children) if element.tag in APPLICATIONS else ("", [])
    if isinstance(function, str):
        raise element.misplaced("a call of a function")
    return function, arguments


def annotation_of(annotation: Element | None, reader: ExpressionReader) -> tree.Annotation:
    """The items that have a meaning for flatmo."""
    result = []
    for item in _items(annotation):
        name, value, offset = item.name, item.only(), item.offset
        if name in _VALUES:
            result.append(_modifier(item, reader))
        elif name == "auxiliary":
            result.append(_modifier(item, reader)._replace(name="__flatmo_auxiliary"))
        elif name in ("alias", "negatedAlias"):
            other = reader.name(value, "the name of a variable")
            alias = other if name == "alias" else tree.Prefixed("-", other, offset)
            result.append(tree.Modifier("__flatmo_alias", (), alias, offset))
        elif name in ("experiment", "inverse"):
            if value.tag not in APPLICATIONS:
                raise value.misplaced(f'<apply builtin="{name}">')
            result.append(tree.Modifier(name, tuple(_modifier(each, reader) for each in value.items()), None, offset))
        elif name == "derivative":
            function, _ = _call(value)
            del value.children[0]
            options = tuple(_modifier(each, reader) for each in value.items())
            result.append(tree.Modifier(name, options, reader.class_name(function), offset))
    return tuple(result)


def in_model_order(equations: Iterable[Element], reader: ExpressionReader) -> list[Element]:
    """Parameter equations are written in evaluation order, and may each note their `position` in the Model."""

    def position(equation: Element) -> float:
        notes = [each for part in equation.children if part.tag == "annotation" for each in _items(part)]
        given = (reader.expression(each.only()) for each in notes if each.name == "position")
        return next((each for each in given if type(each) is int), inf)

    return sorted(equations, key=position)


def external_of(annotation: Element | None, reader: ExpressionReader) -> tree.External | None:
    items = {each.name: each for each in _items(annotation)}
    call, language, result = (items.pop(name).only() if name in items else None for name in _EXTERNAL)
    if call is None:
        if stray := language or result:
            raise Fault(stray, "this belongs to an external clause, but the item 'external' is missing")
        return None
    if language is not None and language.tag != "string":
        raise language.misplaced("<string>")
    function, arguments = _call(call)
    return tree.External(
        language.required("value") if language else "C",
        function.name,
        tuple(map(reader.expression, arguments)),
        reader.name(result, "a variable") if result else None,
        # `Library`, `Include` and the like are the items that hold strings.
        tuple(_modifier(each, reader) for each in items.values() if _holds_strings(each.only())),
        call.offset,
    )


def _holds_strings(value: Element) -> bool:
    parts = value.children if value.attributes.get("builtin") == "array" else [value]
    return all(each.tag == "string" for each in parts)
