"""What a name means in the model, and in a function."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

from flatmo.diagnostics import error, suggestion
from flatmo.formats.fmux.reader.elements import (
    Children,
    Element,
    flat_name,
    name_parts,
    only,
    tag,
    unexpected,
)
from flatmo.formats.fmux.reader.expressions import Scope
from flatmo.formats.fmux.reader.fitting import as_number, unwrapped
from flatmo.formats.fmux.reader.stream import Stream
from flatmo.formats.fmux.reader.variables import VariableReader
from flatmo.model import operators
from flatmo.model.builtins import BUILTINS, builtin
from flatmo.model.definitions import Variable
from flatmo.model.expressions import (
    COLON,
    TIME,
    ZERO,
    Expression,
    LoopIndex,
    Reference,
    Unary,
)
from flatmo.model.traverse import assigned_names
from flatmo.model.types import CONTINUOUS, PARAMETER, mismatch, shape_of
from flatmo.model.values import to_expression, zero_value

if TYPE_CHECKING:
    from flatmo.formats.fmux.reader.functions import Definitions


class ModelScope(Scope):
    def __init__(
        self,
        stream: Stream,
        definitions: Definitions,
        variables: VariableReader,
        instant: Callable[[Element], Expression],
    ) -> None:
        super().__init__(stream, definitions)
        self.variables, self.instant = variables, instant
        self._values: dict[str, Expression] = {}

    def identifier(self, element: Element) -> Expression:
        name = flat_name(element)
        if name in self.indices:
            return LoopIndex(name, self.indices[name])
        value = self._values.get(name)
        if value is None:
            value = self._values[name] = self._named(name)
        return value

    def _named(self, name: str) -> Expression:
        self.variables.link()
        prefix, _, rest = name.partition(".")
        if prefix in ("$START", "$PRE") and name not in self.variables.variables:  # OpenModelica's
            if prefix == "$PRE":
                return self.builtin("pre", [self.variables.value(rest)])
            variable = self.variables[rest]
            return variable.attributes.get("start") or to_expression(zero_value(variable.type), variable.type)
        return self.variables.value(name)

    def time(self) -> Expression:
        return TIME

    def timed_variable(self, element: Element) -> Expression:
        variable = self.identifier(Children(element, "Identifier", "Instant").one("Identifier"))
        return self.builtin("at", [variable, self.instant(element)])

    def builtin(self, name: str, arguments: Sequence[Expression]) -> Expression:
        if name not in ("der", "at", "pre", "edge", "change", "reinit") or not arguments:
            return builtin(name, *arguments)
        first, *rest = unwrapped(arguments[0]), *arguments[1:]
        if isinstance(first, Unary) and name in ("der", "at", "pre"):  # A negated alias.
            return operators.unary(first.operator, self.builtin(name, [first.operand, *rest]))
        call = builtin(name, first, *rest)
        if not isinstance(first, Reference):
            raise error("unsupported", f"{name} can only be applied to a variable here, not to '{first}'")
        variability = self.variables[first.name].variability
        if name == "der" and variability is not CONTINUOUS:
            if variability > PARAMETER:
                raise mismatch(f"'{first}' is discrete, and has no derivative")
            return ZERO
        return self.variables.dummy_derivatives.get(first.name, call) if name == "der" else as_number(call)

    def check_assignable(self, target: Expression) -> None:
        if not isinstance(target, Reference):
            raise mismatch(f"'{target}' cannot be given a value")


class FunctionScope(Scope):
    def __init__(self, stream: Stream, definitions: Definitions, variables: Mapping[str, Variable]) -> None:
        super().__init__(stream, definitions)
        self.variables = variables

    def identifier(self, element: Element) -> Expression:
        parts = name_parts(element)
        name = parts[0][0]
        value: Expression
        if name in self.indices:
            value = LoopIndex(name, self.indices[name])
        elif name in self.variables:
            value = self.variables[name].reference
        else:
            raise mismatch(f"there is no variable '{name}' in this function{suggestion(name, self.variables)}")
        for position, (name, subscripts) in enumerate(parts):
            # Subscripts belong to the field, which follows the dimensions of an array of records.
            outer = [COLON] * len(shape_of(value.type)) if position else []
            if position:
                value = operators.member(value, name)
            if subscripts:
                value = operators.subscripted(value, [*outer, *map(self.subscript, subscripts)])
        return value

    def subscript(self, element: Element) -> Expression:
        if tag(element) == "IndexExpression":
            return self.size(only(element))
        if tag(element) != "UndefinedDimension":
            raise unexpected(element)
        return COLON

    def size(self, element: Element) -> Expression:
        return COLON if tag(element) == "UndefinedDimension" else self.expression(element)

    def builtin(self, name: str, arguments: Sequence[Expression]) -> Expression:
        if not BUILTINS[name].allowed_in_functions:
            raise mismatch(f"{name} is not allowed in a function (section 12.2)")
        return builtin(name, *arguments)

    def check_assignable(self, target: Expression) -> None:
        names = assigned_names(target)
        if not names or self.variables[names[0]].causality == "input":
            raise mismatch(f"'{target}' is an input or a loop's index, and cannot be assigned")
