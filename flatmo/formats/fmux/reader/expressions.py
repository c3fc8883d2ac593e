"""Expressions, typed as they are read."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from flatmo.diagnostics import FlatmoError, counted, error, located
from flatmo.formats.fmux.expression_writer import OPERATORS
from flatmo.formats.fmux.reader.elements import (
    Children,
    Element,
    contents,
    flat_name,
    literal_of,
    local_name,
    malformed,
    only,
    tag,
    text_of,
    unexpected,
)
from flatmo.formats.fmux.reader.fitting import alike, as_number, fitted, unwrapped
from flatmo.formats.fmux.reader.stream import Stream
from flatmo.formats.fmux.reader.variables import PRIMITIVES
from flatmo.model import operators
from flatmo.model.builtins import BUILTINS
from flatmo.model.expressions import (
    ZERO,
    Array,
    BuiltinCall,
    Call,
    Expression,
    RecordValue,
    Reference,
    Unary,
)
from flatmo.model.traverse import map_children
from flatmo.model.types import BOOLEAN, INTEGER, NOTHING, STRING, Type, mismatch, shape_of
from flatmo.model.values import to_expression

if TYPE_CHECKING:
    from flatmo.formats.fmux.reader.functions import Definitions

_OPERATORS = {name: operator for operator, name in OPERATORS.items()}
_LITERALS = {f"{name}Literal": type for name, type in PRIMITIVES.items()}
# The schema has elements for some builtins, and other tools spell the rest alike.
_BUILTINS = {name[0].upper() + name[1:]: name for name in BUILTINS if name not in ("at", "assert")} | {
    "Integer": "integer"
}


class Scope(ABC):
    def __init__(self, stream: Stream, definitions: Definitions) -> None:
        self.stream, self.definitions = stream, definitions
        self.indices: dict[str, Type] = {}

    @abstractmethod
    def identifier(self, element: Element) -> Expression: ...

    @abstractmethod
    def builtin(self, name: str, arguments: Sequence[Expression]) -> Expression: ...

    @abstractmethod
    def check_assignable(self, target: Expression) -> None: ...

    def time(self) -> Expression:
        raise mismatch("a function cannot read time")

    def timed_variable(self, element: Element) -> Expression:
        raise unexpected(element)

    def expression(self, element: Element) -> Expression:
        value = self.any_expression(element)
        if value.type is NOTHING:
            raise error("semantic", f"<{tag(element)}> has no value", self.stream.at(element))
        return value

    def any_expression(self, element: Element) -> Expression:
        """It may be a call without a result."""
        name = local_name(element.tag)
        try:
            if name == "Identifier":
                return as_number(self.identifier(element))
            if name in _OPERATORS:
                left, right = self.operands(element, 2)
                operator = _OPERATORS[name]
                if operator in operators.RELATIONS:
                    left, right = alike(left, right)
                return operators.binary(operator, left, right)
            if name in _LITERALS:
                text, type = text_of(element), _LITERALS[name]
                is_quoted = type is STRING and self.stream.is_openmodelica and text[:1] == text[-1:] == '"'
                return literal_of(text[1:-1] if is_quoted else text, type)
            return self._other(name, element)
        except FlatmoError as fault:
            raise located(fault, self.stream.at(element)) from None

    def operands(self, element: Element, *counts: int) -> list[Expression]:
        found = contents(element)
        if counts and len(found) not in counts:
            wanted = " or ".join(map(str, counts[:-1])) + " or " * (len(counts) > 1) + counted(counts[-1], "operand")
            raise malformed(f"<{tag(element)}> takes {wanted}, not {len(found)}")
        return [self.expression(each) for each in found]

    def wrapped(self, element: Element) -> Expression:
        with self.stream.reading(element):
            if self.stream.is_openmodelica and not len(element):  # An enumeration literal is its bare position.
                return literal_of(text_of(element), INTEGER)
            return self.expression(only(element))

    def condition(self, element: Element) -> Expression:
        return fitted(self.wrapped(element), BOOLEAN, "a condition")

    def _other(self, name: str, element: Element) -> Expression:
        match name:
            case "Neg" | "Not":
                operator, (operand,) = "-" if name == "Neg" else "not", self.operands(element, 1)
                return Unary(operator, operand, operators.unary(operator, operand).type)
            case "Time":
                text_of(element)
                return self.time()
            case "Array":
                return operators.array(self.operands(element), INTEGER)
            case "Range":
                start, *step, stop = self.operands(element, 2, 3)
                return operators.range_of(start, step[0] if step else None, stop)
            case "FunctionCall":
                return self.call(element)
            case "RecordConstructor":
                return self.record(element, self.expression)
            case "TimedVariable":
                return self.timed_variable(element)
            case "If":
                return self._if_expression(element)
            case _ if name not in _BUILTINS:
                raise unexpected(element)
        arguments = self.operands(element)
        if name == "Smooth" and len(arguments) == 1:  # OpenModelica leaves the order out.
            arguments.insert(0, ZERO)
        elif name == "Sample" and len(arguments) == 3:  # It numbers them.
            del arguments[0]
        return self.builtin(_BUILTINS[name], arguments)

    def _if_expression(self, element: Element) -> Expression:
        """OpenModelica writes the statement `If` with expressions inside."""
        parts = Children(element, "Condition", "Statements", "ElseIf", "Else")
        cases = (parts, *(Children(each, "Condition", "Statements") for each in parts.every("ElseIf")))
        branches = [(self.condition(each.one("Condition")), self.wrapped(each.one("Statements"))) for each in cases]
        return operators.if_expression(branches, self.wrapped(parts.one("Else")))

    def call(self, element: Element) -> Call | BuiltinCall:
        parts = Children(element, "Name", "Arguments")
        name = flat_name(parts.one("Name"))
        arguments = [value for each in parts.every("Arguments") for value in self.operands(each)]
        if name in BUILTINS and name != "at" and not self.definitions.has_function(name):
            value = self.builtin(name, arguments)
            if not isinstance(value, BuiltinCall):
                raise mismatch(f"{name} cannot be called here")
            return value
        return self.definitions.call(name, arguments)

    def record(self, element: Element, read: Callable[[Element], Expression]) -> Expression:
        parts = Children(element, "Name", "Argument", "Arguments")
        type = self.definitions.record_type(flat_name(parts.one("Name")))
        values = [read(value) for each in element if tag(each) != "Name" for value in contents(each)]
        if len(values) != len(type.fields):
            raise mismatch(f"the record {type} has {counted(len(type.fields), 'field')}, not {len(values)}")
        pairs = zip(type.fields, values, strict=True)
        return to_expression({name: fitted(each, own, f"the field '{name}'") for (name, own), each in pairs}, type)

    def target(self, element: Element) -> Expression:
        """What receives a value: a variable or a part of one, or a constructor of these."""
        with self.stream.reading(element):
            match tag(element):
                case "Identifier":
                    value = self.identifier(element)
                    self.check_assignable(value)
                    return as_number(value)
                case "Array":
                    return operators.array([self.target(each) for each in contents(element)], INTEGER)
                case "RecordConstructor":
                    return self.record(element, self.target)
            raise unexpected(element)

    def call_with_outputs(self, element: Element) -> tuple[tuple[Expression | None, ...], Call | BuiltinCall]:
        parts = Children(element, "OutputArgument", "FunctionCall")
        with self.stream.reading(parts.one("FunctionCall")):
            call = self.call(parts.one("FunctionCall"))
        given = [only(each) for each in parts.every("OutputArgument")]
        types = self.definitions.output_types(call.function) if isinstance(call, Call) else [call.type]
        if len(given) > len(types):
            raise mismatch(f"the function has {counted(len(types), 'output')}, not {len(given)}")
        outputs: list[Expression | None] = []
        for position, (each, type) in enumerate(zip(given, types, strict=False), 1):
            target = None if tag(each) == "EmptyOutputArgument" else self.target(each)
            if target is not None and 0 not in shape_of(target.type):
                fitted(Reference("", type), target.type, f"output {position} of the function")
            outputs.append(target and _variables(target))
        return tuple(outputs), call


def _variables(target: Expression) -> Expression:
    """An output names its variables themselves, those of an enumeration too."""
    return map_children(target, _variables) if isinstance(target, Array | RecordValue) else unwrapped(target)
