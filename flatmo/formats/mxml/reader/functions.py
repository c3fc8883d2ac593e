"""The variables of a record or function, and a function's body and annotations."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from flatmo.formats.mxml.reader import calls
from flatmo.formats.mxml.reader.clauses import Section
from flatmo.formats.mxml.reader.declarations import Declaration, not_flat
from flatmo.formats.mxml.reader.elements import Element, Fault, items, notes
from flatmo.formats.mxml.reader.expressions import APPLICATIONS, expression, subscript
from flatmo.formats.mxml.reader.scope import Scope
from flatmo.model.builtins import builtin
from flatmo.model.definitions import Derivative, External, Function, Inverse, Variable, attribute_types
from flatmo.model.expressions import COLON, ZERO, Expression, integer_value
from flatmo.model.node import FrozenMap
from flatmo.model.traverse import referenced_names
from flatmo.model.types import INTEGER, RecordType, accepts, array_of, element_of
from flatmo.model.values import to_expression, zero_value

if TYPE_CHECKING:
    from flatmo.formats.mxml.reader.definitions import Definitions

_FUNCTION_NOTES = ("external", "externalLanguage", "externalResult", "derivative", "inverse")


class Frame:
    """At first its variables have only their types, which is all that a recursive call needs."""

    def __init__(self, definition: Declaration, kind: str, definitions: Definitions) -> None:
        self.definition, self.kind, self.definitions = definition, kind, definitions
        self.declarations: list[Declaration] = []
        self.algorithm: Element | None = None
        for member in definition.type.children:
            if member.tag == "component":
                self.declarations.append(Declaration(member))
            elif member.tag == "algorithm" and kind == "function" and self.algorithm is None:
                member.choice("kind", "default")
                self.algorithm = member
            elif member.tag in ("extends", "classDefinition"):
                raise not_flat(member, f"<{member.tag}> in a {kind}")
            else:
                raise member.misplaced(f"a component{' or the one algorithm' * (kind == 'function')}")
        self.scope = Scope(definitions)
        self.variables = tuple(map(self._variable, self.declarations))
        self.signature = calls.Signature(definition.element.name, kind, self.variables)
        self.is_complete = False

    def _variable(self, declaration: Declaration) -> Variable:
        name, element = declaration.element.name, self.definitions.element_type(declaration)
        if name in self.scope.references:
            raise Fault(declaration.element, f"'{name}' is declared twice")
        # A Model has no attributes for these variables, and none of them changes a value.
        for attribute, value in declaration.modifiers.items():
            if attribute not in attribute_types(element):
                raise Fault(value, f"'{attribute}' of '{name}' cannot be modified in a {self.kind}", "unsupported")
        sizes = [expression(each, self.scope) if each.tag == "integer" else COLON for each in declaration.dimensions]
        shape = tuple(map(integer_value, sizes))
        if any(size is not None and size < 0 for size in shape):
            raise Fault(declaration.element, f"'{name}' cannot have a negative size")
        variable = Variable(
            name,
            array_of(element, shape),
            causality=declaration.causality if self.kind == "function" else "internal",
            description=declaration.description,
            location=self.definitions.at(declaration.element),
        )
        self.scope.references[name] = variable.reference
        return variable

    def complete(self) -> None:
        self.variables = tuple(map(self._completed, self.variables, self.declarations))
        self.signature = calls.Signature(self.signature.name, self.kind, self.variables)
        self.is_complete = True

    def _completed(self, variable: Variable, declaration: Declaration) -> Variable:
        dimensions = tuple(subscript(each, self.scope) for each in declaration.dimensions)
        for size, element in zip(dimensions, declaration.dimensions, strict=True):
            if size is not COLON and size.type is not INTEGER:
                raise Fault(element, f"a size must be an Integer, not {size.type}")
        if declaration.binding is None:
            binding = None if variable.causality == "input" else self._defaults(variable, dimensions, declaration.type)
        else:
            binding = expression(declaration.binding, self.scope)
            if not accepts(variable.type, binding.type):
                message = f"'{variable.name}' is of the type {variable.type}, but its value is {binding.type}"
                raise Fault(declaration.binding, message)
        return replace(variable, dimensions=dimensions, binding=binding)

    def _defaults(self, variable: Variable, dimensions: tuple[Expression, ...], type: Element) -> Expression | None:
        """The first value of a record whose fields have bindings."""
        record = element_of(variable.type)
        if not isinstance(record, RecordType):
            return None
        fields = self.definitions.variables(record.name)
        if all(each.binding is None for each in fields):
            return None
        zeros = {each.name: to_expression(zero_value(each.type), each.type) for each in fields if each.binding is None}
        value = calls.call(type, [], zeros, self.scope).value
        return (
            builtin("fill", value, *(ZERO if each is COLON else each for each in dimensions)) if dimensions else value
        )

    def function(self) -> Function:
        definition = self.definition
        inputs = {each.name for each in self.variables if each.causality == "input"}
        self._check_order(inputs)
        given = notes(definition.annotation)
        inverses = [each for name, value in given if name == "inverse" for each in items(value)]
        return Function(
            definition.element.name,
            # Every call gives every input.
            tuple(replace(each, binding=None) if each.name in inputs else each for each in self.variables),
            Section("statement", self.scope, inputs).clauses(self.algorithm) if self.algorithm else (),
            self._external(given),
            tuple(self._derivative(value, inputs) for name, value in given if name == "derivative"),
            tuple(Inverse(_input(name, value, inputs), expression(value, self.scope)) for name, value in inverses),
            definition.type.choice("purity", "default", "pure", "impure") == "impure",
            definition.description,
            self.definitions.at(definition.element),
        )

    def _check_order(self, inputs: set[str]) -> None:
        ready = set(inputs)
        for variable, declaration in zip(self.variables, self.declarations, strict=True):
            parts = () if variable.name in inputs else (*variable.dimensions, *filter(None, [variable.binding]))
            for name in (name for part in parts for name in referenced_names(part) if name not in ready):
                message = f"the size or binding of '{variable.name}' needs '{name}', which must be declared before it"
                raise Fault(declaration.element, message, "unsupported")
            ready.add(variable.name)

    def _external(self, given: list[tuple[str, Element]]) -> External | None:
        by_name = dict(given)
        if "external" not in by_name:
            return None
        callee, *arguments = _called(by_name["external"])
        language, result = by_name.get("externalLanguage"), by_name.get("externalResult")
        # `Library`, `Include` and the like are the items that hold strings.
        texts = {name: _strings(value) for name, value in given if name not in _FUNCTION_NOTES}
        return External(
            language.required("value") if language else "C",
            callee.name,
            tuple(expression(each, self.scope) for each in arguments),
            expression(result, self.scope) if result else None,
            FrozenMap((name, strings) for name, strings in texts.items() if strings is not None),
        )

    def _derivative(self, call: Element, inputs: set[str]) -> Derivative:
        callee, *options = _called(call)
        derivative = self.definitions.signature(callee)
        if derivative.is_record:
            raise Fault(callee, f"the record {derivative.name} cannot be a derivative")
        order, names = 1, {"noDerivative": list[str](), "zeroDerivative": list[str]()}
        for option in options:
            if option.tag != "item":
                raise option.misplaced("<item>")
            value = option.only()
            if option.name in names:
                names[option.name].append(_input(value.name, value, inputs))
            elif option.name != "order" or (order := integer_value(expression(value, self.scope)) or 0) < 1:
                raise Fault(option, "a derivative takes a positive order, noDerivative and zeroDerivative")
        return Derivative(derivative.name, order, *map(tuple, names.values()))


def _called(call: Element) -> list[Element]:
    """The callee, and then the arguments."""
    if call.tag not in APPLICATIONS or not call.children or call.children[0].tag != "function":
        raise call.misplaced("a call of a function")
    return [call.children[0].only(), *call.children[1:]]


def _input(name: str, element: Element, inputs: set[str]) -> str:
    if name not in inputs:
        raise Fault(element, f"the function has no input '{name}'")
    return name


def _strings(value: Element) -> tuple[str, ...] | None:
    parts = value.children if value.attributes.get("builtin") == "array" else [value]
    return tuple(each.required("value") for each in parts) if all(each.tag == "string" for each in parts) else None
