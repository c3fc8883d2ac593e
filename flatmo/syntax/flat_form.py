"""Gives all the flat dialects one form."""

from __future__ import annotations

from typing import TypeGuard

from flatmo.diagnostics import Location, Source, error
from flatmo.syntax import base_modelica, intrinsics, jmodelica_tokens, openmodelica_tokens
from flatmo.syntax.edits import positions
from flatmo.syntax.empty_places import without_empty_places
from flatmo.syntax.expressions import QUOTED
from flatmo.syntax.flat_names import TopLevel, with_flat_names
from flatmo.syntax.implied_classes import with_implied_classes
from flatmo.syntax.lexer import Tokens
from flatmo.syntax.openmodelica import with_own_visibility, without_tuple_values
from flatmo.syntax.partial_applications import with_named_arguments
from flatmo.syntax.size_modifiers import SIZE, without_size_modifiers
from flatmo.syntax.substitutes import without_substitutes
from flatmo.syntax.tree import FLAT, ClassDefinition, Component, Composition, StoredDefinition, rewritten

_MODEL_KINDS = ("model", "class", "block", "optimization", "fclass")


def standard_tokens(tokens: Tokens, dialect: str) -> Tokens:
    """The tokens without the notation that only the dialect has."""
    if dialect == "base":
        return base_modelica.standard_tokens(tokens)
    if dialect == "fclass":
        return jmodelica_tokens.standard_tokens(tokens)
    return openmodelica_tokens.standard_tokens(tokens) if dialect == "openmodelica" else tokens


def normalized(stored: StoredDefinition, dialect: str, source: Source, tokens: Tokens) -> StoredDefinition:
    """A flat text with its model marked, and all that the model holds besides variables moved to the top level."""
    elements = stored.elements
    classes = [each for each in elements if isinstance(each, ClassDefinition)]
    if dialect in QUOTED and len(classes) == 1 and classes[0].kind == "package":
        elements = getattr(classes[0].body, "elements", ())
    if dialect in ("modelica", "openmodelica"):
        dialect, elements = "openmodelica", tuple(with_own_visibility(elements, source, tokens))
    result: list[ClassDefinition | Component] = []
    for element in elements:
        if not isinstance(element, ClassDefinition | Component):
            raise error("syntax", "Base Modelica has no 'extends'", Location(source, element.offset))
        if isinstance(element, Component):
            result.append(_global_constant(element))
        elif element.kind in _MODEL_KINDS and isinstance(element.body, Composition) and not _is_object(element):
            own = []
            for each in element.body.elements:
                if isinstance(each, ClassDefinition):
                    result.append(each._replace(prefixes=each.prefixes - {"protected"}))
                elif isinstance(each, Component) and "global variables" in each.prefixes:
                    result.append(_global_constant(each))
                else:
                    own.append(each)
            kind = "model" if element.kind == "fclass" else element.kind
            body = element.body._replace(elements=tuple(own), dialect=FLAT)
            result.append(element._replace(kind=kind, body=body))
        else:
            result.append(element)
    if dialect in QUOTED:
        result = without_substitutes(result)
    if dialect == "base":
        result = rewritten(result, base_modelica.without_halving) if "(-0.5)*" in source.text else result
        result = [base_modelica.in_modelica(each, source) if _is_model(each) else each for each in result]
    result = with_implied_classes(result)
    if dialect in ("fclass", "openmodelica"):
        result = _standard_nodes(result, dialect, source, tokens)
    return StoredDefinition(None, tuple(map(_flat_function, with_flat_names(result, dialect, source))))


def _standard_nodes(elements: TopLevel, dialect: str, source: Source, tokens: Tokens) -> TopLevel:
    """Each rewrite copies the whole tree, so it is made only if the tokens show a need for it."""
    kinds = tokens.kinds
    known = intrinsics.JMODELICA if dialect == "fclass" else intrinsics.OPENMODELICA
    if used := known.intersection(tokens.texts):
        elements = intrinsics.without_intrinsics(elements, used, source)
    if any(kinds[i - 1] in ("(", ",") for i in positions(kinds, "function")):
        elements = with_named_arguments(elements, source)
    if dialect == "openmodelica":
        return without_tuple_values(elements, tokens)
    if SIZE in tokens.texts:
        elements = without_size_modifiers(elements, source)
    return without_empty_places(elements, source) if "EMPTY_PLACE" in kinds else elements


def _is_model(element: ClassDefinition | Component) -> TypeGuard[ClassDefinition]:
    return isinstance(element, ClassDefinition) and element.kind == "model" and isinstance(element.body, Composition)


def _is_object(definition: ClassDefinition) -> bool:
    elements = getattr(definition.body, "elements", ())
    return any(str(getattr(each, "base", "")) == "ExternalObject" for each in elements)


def _global_constant(component: Component) -> Component:
    return component._replace(name=str(component.declared or component.name), declared=None)


def _flat_function(element: ClassDefinition | Component) -> ClassDefinition | Component:
    """JModelica.org does not put `protected` before the local variables of a function."""
    if isinstance(element, Component) or element.kind != "function" or not isinstance(element.body, Composition):
        return element
    variables = tuple(
        each if each.prefixes & {"input", "output"} else each._replace(prefixes=each.prefixes | {"protected"})
        for each in element.body.elements
    )
    return element._replace(body=element.body._replace(elements=variables, dialect=FLAT))
