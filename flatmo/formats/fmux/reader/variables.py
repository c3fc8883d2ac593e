"""The variables of a document, with their types, attributes and aliases."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any, cast

from flatmo.diagnostics import error, suggestion
from flatmo.formats.fmux.reader.elements import (
    Children,
    Element,
    flat_name,
    integer,
    literal_of,
    malformed,
    number,
    only,
    required,
    tag,
    text_of,
    unexpected,
)
from flatmo.formats.fmux.reader.stream import Stream, placed
from flatmo.limits import current, exceeded
from flatmo.model.algebra import negate
from flatmo.model.builtins import BUILTINS
from flatmo.model.clauses import Equation
from flatmo.model.definitions import Alias, Causality, Variable, attribute_types
from flatmo.model.expressions import FALSE, BuiltinCall, Expression, Literal, Reference, Time, Unary
from flatmo.model.names import is_flat_name
from flatmo.model.node import FrozenMap
from flatmo.model.traverse import walk
from flatmo.model.types import (
    BOOLEAN,
    CONSTANT,
    DISCRETE,
    INTEGER,
    PARAMETER,
    REAL,
    STATE_SELECT,
    STRING,
    EnumerationType,
    Type,
    Variability,
    accepts,
    is_number,
    mismatch,
)

PRIMITIVES: dict[str, Type] = {str(each): each for each in (REAL, INTEGER, BOOLEAN, STRING)}
VARIABILITIES = {str(each): each for each in Variability}

_KINDS = (*PRIMITIVES, "Enumeration")
# The others follow from the equations.
_PARTS = (*_KINDS, "QualifiedName", "VariableCategory", "DirectDependency", "isLinear", "isLinearTimedVariables")
_CAUSALITIES = ("input", "output", "internal", "none", "local", "parameter", "calculatedParameter")
_DERIVATIVE = re.compile(r"(.*\.)?der\((.+)\)", re.DOTALL)


class VariableReader:
    def __init__(self, stream: Stream) -> None:
        self.stream = stream
        self.variables: dict[str, Variable] = {}
        # The equations for aliases that a Model has no `Alias` for.
        self.alias_equations: list[Equation] = []
        # The algebraic variable that stands for a derivative after index reduction, by the name of what was derived.
        self.dummy_derivatives: dict[str, Reference] = {}
        self.interval: float | None = None
        self._types: dict[str, tuple[Type, dict[str, str]]] = {}
        self._attributes: dict[object, tuple[Type, Mapping[str, Expression]]] = {}
        self._notes: dict[str, list[str]] = {}
        # What each value reference stands for: a variable's name, and whether its derivative is meant.
        self._owners: dict[tuple[Type, int], tuple[str, bool]] = {}
        self._aliases: dict[str, tuple[str, tuple[Type, int]]] = {}
        self._named_attributes: list[tuple[str, str, str]] = []
        self._calculated: list[str] = []
        self._is_linked = False

    def __getitem__(self, name: str) -> Variable:
        variable = self.variables.get(name)
        if variable is None:
            raise mismatch(f"there is no variable '{name}'{suggestion(name, list(self.variables)[:10_000])}")
        return variable

    def change(self, name: str, **fields: Any) -> None:
        self.variables[name] = replace(self.variables[name], **fields)

    def set_attributes(self, name: str, **values: Expression | None) -> None:
        """None takes an attribute away."""
        variable = self.variables[name]
        given = {**variable.attributes, **values}
        kept = FrozenMap[Expression]((key, given[key]) for key in attribute_types(variable.type) if given.get(key))
        self.change(name, attributes=kept)

    def type_definitions(self, section: Element) -> None:
        for definition in Children(section, "Type").every("Type"):
            with self.stream.reading(definition):
                name, content = required(definition, "name"), only(definition)
                type = PRIMITIVES.get(tag(content).removesuffix("Type"))
                if tag(content) == "EnumerationType":
                    items = Children(content, "Item").every("Item")
                    literals = tuple(required(each, "name") for each in items)
                    if not literals or len(set(literals)) < len(literals):
                        raise mismatch(f"the enumeration {name} needs literals that differ")
                    type = EnumerationType(name, literals, tuple(each.get("description", "") for each in items))
                elif type is None or len(content):
                    raise unexpected(content if type is None else content[0])
                self._types[name] = type, _texts(content)

    def annotations(self, section: Element) -> None:
        """Only flatmo's own are read."""
        for tool in Children(section, "Tool").every("Tool"):
            for note in Children(tool, "Annotation").every("Annotation") if tool.get("name") == "flatmo" else ():
                name, value = required(note, "name"), required(note, "value")
                if name == "interval":
                    self.interval = number(value)
                else:
                    self._notes.setdefault(value, []).append(name)

    def variable(self, element: Element) -> None:
        if tag(element) != "ScalarVariable":
            raise unexpected(element)
        if self._is_linked:
            raise malformed("the variables must come before the equations")
        parts = Children(element, *_PARTS)
        typed = [each for kind in _KINDS for each in parts.every(kind)]
        if len(typed) != 1:
            raise malformed(f"a variable needs one of {', '.join(f'<{kind}>' for kind in _KINDS)}")
        spelt, path = required(element, "name"), parts.optional("QualifiedName")
        name = spelt if path is None or not len(path) else flat_name(path)
        category = parts.optional("VariableCategory")
        category_name = "" if category is None else text_of(category).strip()
        derived = _DERIVATIVE.fullmatch(spelt) if spelt[-1] == ")" and (path is None or name != spelt) else None
        if derived and name == spelt:
            name = (derived[1] or "") + derived[2]
        is_derivative = category_name == "derivative" or (derived is not None and not category_name)
        if derived and not is_derivative:
            self.dummy_derivatives[name] = Reference(f"der({name})", REAL)
            name = f"der({name})"
        type, attributes = self._typed(name, typed[0], is_derivative)
        alias = element.get("alias", "noAlias")
        slot = (INTEGER if isinstance(type, EnumerationType) else type, integer(element.get("valueReference", "-1")))
        if alias == "noAlias":
            self._owners.setdefault(slot, (name, is_derivative))
        elif not is_derivative:
            self._aliases[name] = alias, slot
        if not is_derivative:
            self._declare(element, name, type, attributes, typed[0].get("declaredType", ""))

    def _declare(self, element: Element, name: str, type: Type, given: Mapping[str, Expression], declared: str) -> None:
        if name in self.variables:
            raise mismatch(f"the variable '{name}' is declared twice")
        if len(self.variables) >= current().scalars:
            raise exceeded("scalars", "the number of scalar variables")
        variability = choice(element, "variability", "continuous", VARIABILITIES)
        causality = choice(element, "causality", "internal", _CAUSALITIES)
        if causality == "calculatedParameter":
            self._calculated.append(name)
        notes = self._notes.get(name, ())
        self.variables[name] = Variable(
            name,
            type,
            DISCRETE if type is not REAL and variability == "continuous" else VARIABILITIES[variability],
            cast(Causality, causality if causality in ("input", "output") else "internal"),
            attributes=given,
            description=element.get("description", ""),
            declared_type=declared,
            structural="structural" in notes,
            auxiliary="auxiliary" in notes,
            location=self.stream.at(element),
        )
        for position, each in enumerate(STATE_SELECT.literals, 1) if notes and type is REAL else ():
            if f"stateSelect.{each}" in notes:
                self.set_attributes(name, stateSelect=Literal(position, STATE_SELECT))

    def _typed(self, name: str, element: Element, is_derivative: bool) -> tuple[Type, Mapping[str, Expression]]:
        """Variables that are written alike share their attributes."""
        if len(element):
            raise unexpected(element[0])
        key = element.tag, *element.items()
        if key in self._attributes:
            return self._attributes[key]
        declared, type = element.get("declaredType"), PRIMITIVES.get(tag(element))
        defined, inherited = self._types.get(declared or "", (None, {}))
        if type is None and not isinstance(defined, EnumerationType):
            raise mismatch(f"there is no enumeration '{declared or ''}' among the type definitions")
        type = type or defined
        assert type is not None
        types, texts, values = attribute_types(type), inherited | _texts(element), {}
        if unknown := texts.keys() - types.keys() - {"declaredType", "relativeQuantity"}:
            raise malformed(f"the attribute '{min(unknown)}' is not understood in <{tag(element)}>")
        is_shared = True
        for attribute, text in ((each, texts[each]) for each in types if each in texts):
            wanted = types[attribute]
            if self.stream.is_openmodelica and attribute in ("start", "min", "max") and _names_variable(text):
                self._named_attributes += [(name, attribute, text)] * (not is_derivative)
                is_shared = False
            else:
                is_quoted = self.stream.is_openmodelica and attribute == "start" and wanted is STRING
                values[attribute] = literal_of(text[1:-1] if is_quoted else text, wanted)
        result = type, FrozenMap[Expression](values)
        if is_shared and len(self._attributes) < 10_000:
            self._attributes[key] = result
        return result

    def link(self) -> None:
        """Resolves the names by which variables refer to each other, once they are all declared."""
        if self._is_linked:
            return
        self._is_linked = True
        for name, attribute, text in self._named_attributes:
            with placed(self.variables[name].location):
                other = self[text]
                if other.variability > PARAMETER or not accepts(self.variables[name].type, other.type):
                    raise mismatch(f"'{text}' cannot be the attribute {attribute} of '{name}'")
                self.set_attributes(name, **{attribute: other.reference})
        for name, (kind, slot) in self._aliases.items():
            with placed(self.variables[name].location):
                self._alias(self.variables[name], kind, slot)

    def _alias(self, variable: Variable, kind: str, slot: tuple[Type, int]) -> None:
        if kind in ("alias", "negatedAlias"):
            if slot not in self._owners:
                raise mismatch(f"'{variable.name}' is an alias, but no other variable has its valueReference")
            (name, is_derivative), negated = self._owners[slot], kind == "negatedAlias"
        elif self.stream.is_openmodelica:  # It writes the other variable's name.
            name, negated = kind.removeprefix("-"), kind.startswith("-")
            is_derivative = name not in self.variables and name.startswith("der(")
            name = name[4:-1] if is_derivative else name
        else:
            raise malformed(f"'{kind}' is not a kind of alias")
        other = self[name]
        if name in self._aliases or other.type != variable.type:
            raise mismatch(f"'{variable.name}' cannot be an alias of '{name}'")
        if negated and not is_number(other.type) and other.type is not BOOLEAN:
            raise mismatch(f"a value of {other.type} cannot be negated")
        value: Expression = BuiltinCall("der", (other.reference,), REAL) if is_derivative else other.reference
        if negated:
            value = Unary("not" if other.type is BOOLEAN else "-", value, other.type)
        if variable.variability <= PARAMETER:
            self.bind(variable.name, value)
        elif is_derivative or (negated and other.type is BOOLEAN):
            self.alias_equations.append(Equation(variable.reference, value, variable.location))
        else:
            self.change(variable.name, alias=Alias(name, negated))

    def value(self, name: str) -> Expression:
        """What a name stands for in an equation."""
        variable = self[name]
        if variable.alias is None:
            return variable.reference
        other = Reference(variable.alias.name, variable.type)
        return negate(other) if variable.alias.negated else other

    def is_parameter(self, expression: Expression) -> bool:
        for each in walk(expression):
            if isinstance(each, Time) or (isinstance(each, Reference) and self[each.name].variability > PARAMETER):
                return False
            if isinstance(each, BuiltinCall) and BUILTINS[each.name].variability is not None:
                return False
        return True

    def bind(self, name: str, value: Expression) -> None:
        variable = self[name]
        if variable.variability > PARAMETER:
            raise mismatch(f"'{name}' has a binding equation, but is neither a parameter nor a constant")
        if not self.is_parameter(value):  # JModelica.org lets this pass.
            self.stream.warn(f"the binding of the {variable.variability!s} '{name}' varies in time", variable.location)
        self.change(name, binding=value)
        # It held the binding's value.
        if "start" in variable.attributes:
            self.set_attributes(name, start=None)

    def finish(self, is_optimization: bool) -> tuple[Variable, ...]:
        self.link()
        for name in self._calculated:
            variable = self.variables[name]
            if variable.binding is None and "start" not in variable.attributes:
                self.set_attributes(name, fixed=FALSE)
                self.stream.warn(f"the document gives no value for the parameter '{name}'", variable.location)
        for name, variable in self.variables.items():
            if variable.variability is CONSTANT and variable.binding is None:
                if "start" not in variable.attributes:
                    raise error("semantic", f"the constant '{name}' has no value", variable.location)
                with placed(variable.location):
                    self.bind(name, variable.attributes["start"])
            # JModelica.org writes Optimica's attributes for every model.
            if not is_optimization and variable.attributes.get("free") == FALSE:
                self.set_attributes(name, free=None, initialGuess=None)
        return tuple(self.variables.values())


def choice(element: Element, attribute: str, default: str, allowed: Collection[str]) -> str:
    value = element.get(attribute, default).strip()
    if value not in allowed:
        raise malformed(f"the {attribute} '{value[:60]}' is not understood")
    return value


def _texts(element: Element) -> dict[str, str]:
    return {str(name): str(text) for name, text in element.items()}


def _names_variable(text: str) -> bool:
    return text not in ("true", "false", "INF") and is_flat_name(text)
