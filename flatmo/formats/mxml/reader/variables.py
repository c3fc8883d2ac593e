"""The variables of the model. One that names a later one waits for the end of the class."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from math import prod

from flatmo.diagnostics import FlatmoError, suggestion
from flatmo.evaluation.evaluator import Evaluator, NotKnown
from flatmo.formats.mxml.reader.calls import fitted, required
from flatmo.formats.mxml.reader.declarations import Declaration, not_flat
from flatmo.formats.mxml.reader.definitions import Definitions
from flatmo.formats.mxml.reader.elements import Element, Fault, Undeclared, notes
from flatmo.formats.mxml.reader.expressions import expression, is_colon
from flatmo.formats.mxml.reader.scope import Scope
from flatmo.limits import current, exceeded
from flatmo.model import arrays
from flatmo.model.arrays import Value
from flatmo.model.builtins import builtin
from flatmo.model.clauses import Equation
from flatmo.model.definitions import Alias, Variable, attribute_types
from flatmo.model.expressions import FALSE, TRUE, Array, Expression, Literal, Reference, integer_value, literal
from flatmo.model.node import EMPTY, FrozenMap
from flatmo.model.types import (
    CONTINUOUS,
    DISCRETE,
    PARAMETER,
    REAL,
    RecordType,
    Type,
    accepts,
    array_of,
    element_of,
    mismatch,
    shape_of,
)
from flatmo.model.values import to_expression

_attribute_types = cache(attribute_types)


def as_type(value: Expression, type: Type, what: str) -> Expression:
    if value.type is type:
        return value
    value = fitted(value, type)
    if not accepts(type, value.type):
        raise mismatch(f"{what} must be {type}, not {value.type}")
    return literal(float(value.value)) if type is REAL and isinstance(value, Literal) else value


class ModelScope(Scope):
    in_function = False

    def __init__(self, definitions: Definitions, in_optimization: bool) -> None:
        super().__init__(definitions)
        self.in_optimization = in_optimization
        self.parameters: set[str] = set()
        # The bindings that are equations, dynamic and initial.
        self.equations: dict[str, Equation] = {}
        self.initial_equations: dict[str, Equation] = {}
        self._variables: dict[str, Variable | None] = {}
        self._waiting: dict[str, Declaration] = {}
        self._is_closed = False
        self._scalars = 0
        self._busy: set[tuple[str, str]] = set()
        # Each value with the parameters that gave it.
        self._values: dict[str, tuple[Value, list[str]]] = {}
        self._structural: set[str] = set()

    def __contains__(self, name: str) -> bool:
        return name in self._variables

    def declare(self, element: Element) -> None:
        name = element.name
        if name in self._variables:
            raise Fault(element, f"'{name}' is declared twice")
        self._variables[name] = None
        self._waiting[name] = Declaration(element)
        with suppress(Undeclared):
            self._complete(name)

    def add(self, variable: Variable) -> None:
        """Adds or replaces a variable that no component gives."""
        self._variables[variable.name], self.references[variable.name] = variable, variable.reference
        if variable.variability <= PARAMETER:
            self.parameters.add(variable.name)

    def close(self) -> None:
        """No more names will be declared."""
        self._is_closed = True
        for name in list(self._waiting):
            self[name]

    def __getitem__(self, name: str) -> Variable:
        if name in self._waiting:
            if not self._is_closed:
                raise Undeclared(self._waiting[name].element, name, tuple)
            self._complete(name)
        variable = self._variables[name]
        assert variable is not None
        return variable

    def find(self, name: str) -> Expression | None:
        found = self.indices.get(name) or self.references.get(name)
        return self._reference(name) if found is None and self._is_closed and name in self._waiting else found

    def variables(self) -> tuple[Variable, ...]:
        for variable in list(self._variables.values()):
            # `Evaluate = true` asks for a value, and is dropped if there is none.
            if variable is not None and variable.structural and type(variable.binding) is not Literal:
                if self.known(variable.reference) is None:
                    self.add(replace(variable, structural=False))
        for name in self._structural:
            variable = self[name]
            value = to_expression(self._values[name][0], variable.type)
            self.add(replace(variable, binding=value, structural=variable.variability is PARAMETER))
        return tuple(filter(None, self._variables.values()))

    @contextmanager
    def _reading(self, part: str, name: str) -> Iterator[Declaration]:
        declaration = self._waiting[name]
        if (part, name) in self._busy:
            raise Fault(declaration.element, f"the size or value of '{name}' depends on itself")
        self._busy.add((part, name))
        # It may be asked for from within a loop.
        saved, self.indices = self.indices, {}
        try:
            yield declaration
        except FlatmoError as problem:
            raise declaration.element.placed(problem) from None
        finally:
            self.indices = saved
            self._busy.discard((part, name))

    def _reference(self, name: str) -> Reference:
        if name not in self.references:
            with self._reading("type", name) as declaration:
                element = self.definitions.element_type(declaration)
                if isinstance(element, RecordType):
                    raise not_flat(declaration.element, "a record that is not split into its fields")
                shape = tuple(self._size(declaration, position) for position in range(len(declaration.dimensions)))
                arrays.check_size(shape)
                self._scalars += prod(shape)
                if self._scalars > current().scalars:
                    raise exceeded("scalars", "the number of scalar variables")
                self.references[name] = Reference(name, array_of(element, shape))
                if declaration.variability <= PARAMETER:
                    self.parameters.add(name)
        return self.references[name]

    def _size(self, declaration: Declaration, position: int) -> int:
        element = declaration.dimensions[position]
        if not is_colon(element):
            size = integer_value(required(expression(element, self), "a size", self))
        else:
            shape = shape_of(expression(declaration.binding, self).type) if declaration.binding else ()
            size = shape[position] if position < len(shape) else None
        if size is None:
            raise Fault(element, "a size must be an Integer, or ':' for that of the binding")
        return size

    def _complete(self, name: str) -> None:
        reference = self._reference(name)
        with self._reading("rest", name) as declaration:
            variability = declaration.variability
            if variability is CONTINUOUS and element_of(reference.type) is not REAL:
                variability = DISCRETE
            variable = Variable(
                name,
                reference.type,
                variability,
                declaration.causality,
                attributes=self._attributes(declaration, reference) if declaration.modifiers else EMPTY,
                description=declaration.description,
                location=self.definitions.at(declaration.element),
            )
            if declaration.annotation is not None:
                variable = self._annotated(variable, declaration.annotation)
            if declaration.binding is not None:
                value = as_type(expression(declaration.binding, self), reference.type, f"the value of '{name}'")
                variable = self.bound(variable, value)
        self._variables[name] = variable
        del self._waiting[name]

    def _attributes(self, declaration: Declaration, variable: Reference) -> Mapping[str, Expression]:
        types, shape = _attribute_types(element_of(variable.type)), shape_of(variable.type)
        given = {}
        for name, element in declaration.modifiers.items():
            if name not in types:
                raise Fault(element, f"{element_of(variable.type)} has no attribute '{name}'{suggestion(name, types)}")
            value = expression(element, self)
            rank = len(shape_of(value.type))
            if value.type is not types[name]:
                value = as_type(value, array_of(types[name], shape[-rank:] if rank else ()), f"'{name}'")
            if 0 < rank < len(shape):
                value = builtin("fill", value, *(literal(size or 0) for size in shape[:-rank]))
            # These decide which equations there are.
            given[name] = required(value, f"'{name}'", self) if name in ("fixed", "free") else value
        return FrozenMap((name, given[name]) for name in types if name in given)

    def _annotated(self, variable: Variable, annotation: Element) -> Variable:
        for name, value in notes(annotation):
            if name == "Evaluate":
                variable = replace(variable, structural=value.tag == "true" and variable.variability is PARAMETER)
            elif name == "auxiliary":
                variable = replace(variable, auxiliary=value.tag == "true")
            elif name in ("alias", "negatedAlias"):
                other = expression(value, self)
                if not isinstance(other, Reference) or other.name == variable.name or shape_of(variable.type):
                    raise Fault(value, "an alias must be a scalar, and name another variable")
                as_type(other, variable.type, "the variable that an alias stands for")
                variable = replace(variable, alias=Alias(other.name, name == "negatedAlias"))
        return variable

    def bound(self, variable: Variable, value: Expression) -> Variable:
        """The variable with a binding, which for some is an equation or a start value."""
        attributes, equation = variable.attributes, Equation(variable.reference, value, variable.location)
        if variable.variability > PARAMETER:
            self.equations[variable.name] = equation
            is_given = variable.causality == "input" and not self.in_optimization
            return replace(variable, causality="internal") if is_given else variable
        fixed, free = attributes.get("fixed", TRUE), attributes.get("free", FALSE)
        # Where the elements differ, scalarization tells them apart.
        if isinstance(fixed, Array) or isinstance(free, Array) or (fixed == TRUE and free == FALSE):
            return replace(variable, binding=value)
        if free == FALSE:
            self.initial_equations[variable.name] = equation
            return variable
        given = {"start": value, **attributes}
        names = _attribute_types(element_of(variable.type))
        return replace(variable, attributes=FrozenMap((name, given[name]) for name in names if name in given))

    # Values

    def evaluate(self, expression: Expression) -> Value:
        """The parameters that give the value become structural."""
        value, pending = self._evaluated(expression)
        while pending:
            name = pending.pop()
            if name not in self._structural:
                self._structural.add(name)
                pending += self._values[name][1]
        return value

    def _evaluated(self, expression: Expression) -> tuple[Value, list[str]]:
        used: list[str] = []

        def lookup(leaf: Expression) -> Value:
            if type(leaf) is not Reference or leaf.name not in self.parameters:
                raise NotKnown
            used.append(leaf.name)
            return self._value(leaf.name)

        return Evaluator(self.definitions, lookup).evaluate(expression), used

    def _value(self, name: str) -> Value:
        if name not in self._values:
            variable = self[name]
            if variable.binding is None or not variable.is_fixed or ("value", name) in self._busy:
                raise NotKnown
            self._busy.add(("value", name))
            try:
                self._values[name] = self._evaluated(variable.binding)
            finally:
                self._busy.discard(("value", name))
        return self._values[name][0]
