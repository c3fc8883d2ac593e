"""Expressions as Modelica text, with the parentheses that make them read back to the same tree."""

from __future__ import annotations

from collections.abc import Iterable
from math import isinf

from flatmo.model.expressions import (
    Array,
    Binary,
    BuiltinCall,
    Call,
    Colon,
    Comprehension,
    Expression,
    IfExpression,
    Literal,
    LoopIndex,
    Member,
    Range,
    RecordValue,
    Reference,
    Subscripted,
    Time,
    Unary,
)
from flatmo.model.names import escape, is_flat_name
from flatmo.model.operators import CHAIN
from flatmo.model.precedence import BINARY, IF, NOT, OR, POWER, PRIMARY, RANGE, RELATION, SUM, TERM
from flatmo.model.types import (
    BOOLEAN,
    PREDEFINED_ENUMERATIONS,
    STRING,
    EnumerationType,
    Primitive,
    Type,
    element_of,
    shape_of,
)
from flatmo.model.values import to_expression, zero_value

STRING_OPTIONS = {1: ("format",), 2: ("minimumLength", "leftJustified")}
STRING_OPTIONS[3] = ("significantDigits", *STRING_OPTIONS[2])


def real_text(value: float) -> str:
    """Reads back to the same double."""
    return repr(value) if not isinf(value) else "1e999" if value > 0 else "-1e999"


class ExpressionPrinter:
    def __init__(self) -> None:
        # The builtins that a variable hides, and that are therefore written as global names.
        self.hidden: set[str] = set()
        self._spellings: dict[str, str] = {}

    def name(self, name: str) -> str:
        if name not in self._spellings:
            self._spellings[name] = self.spelling(name)
        return self._spellings[name]

    def spelling(self, name: str) -> str:
        return name if is_flat_name(name) else escape(name, "'")

    def field_name(self, name: str) -> str:
        return self.name(name)

    def type_name(self, type: Type) -> str:
        element = element_of(type)
        return str(element) if _is_predefined(element) else self.name(str(element))

    def expression(self, expression: Expression, level: int = IF) -> str:
        """The text, in parentheses if it binds more loosely than `level`."""
        text, own = self._text(expression)
        return text if own >= level else f"({text})"

    def listed(self, expressions: Iterable[Expression]) -> str:
        return ", ".join([self.expression(expression) for expression in expressions])

    def _text(self, expression: Expression) -> tuple[str, int]:
        show = self.expression
        match expression:
            case Reference(name) | LoopIndex(name):
                return self.name(name), PRIMARY
            case Binary():
                return self._binary(expression)
            case Literal():
                return self._literal(expression)
            case Unary("not", operand):
                return "not " + show(operand, RELATION), NOT
            case Unary(_, operand):
                return "-" + show(operand, TERM), SUM
            case IfExpression(branches, otherwise):
                parts = " elseif ".join(f"{show(condition)} then {show(value)}" for condition, value in branches)
                return f"if {parts} else {show(otherwise)}", IF
            case Range(start, step, stop):
                return ":".join(show(part, OR) for part in (start, step, stop) if part is not None), RANGE
        return self._primary(expression), PRIMARY

    def _literal(self, literal: Literal) -> tuple[str, int]:
        value, type = literal.value, literal.type
        if isinstance(type, EnumerationType):
            item = type.literals[int(value) - 1]
            return f"{self.type_name(type)}.{item if _is_predefined(type) else self.name(item)}", PRIMARY
        if type is STRING or type is BOOLEAN:
            return escape(value, '"') if isinstance(value, str) else str(value).lower(), PRIMARY
        assert not isinstance(value, str)
        text = real_text(value) if isinstance(value, float) else str(value)
        return text, SUM if text[0] == "-" else PRIMARY

    def _binary(self, expression: Binary) -> tuple[str, int]:
        level = BINARY[expression.operator]
        chains = level not in (RELATION, POWER)
        parts: list[str] = []
        left: Expression = expression
        # A longer chain would be regrouped when it is read.
        while isinstance(left, Binary) and BINARY[left.operator] == level and len(parts) < (CHAIN - 1 if chains else 1):
            spaced = left.operator if left.operator in ("*", "/", "^") else f" {left.operator} "
            parts.append(spaced + self.expression(left.right, level + 1))
            left = left.left
        ends_chain = not chains or (isinstance(left, Binary) and BINARY[left.operator] == level)
        return self.expression(left, level + ends_chain) + "".join(reversed(parts)), level

    def _primary(self, expression: Expression) -> str:
        match expression:
            case Time():
                return "." * ("time" in self.hidden) + "time"
            case Colon():
                return ":"
            case BuiltinCall():
                return self._builtin(expression)
            case Call(name, arguments):
                return f"{self.name(name)}({self.listed(arguments)})"
            case RecordValue(values, type):
                return f"{self.type_name(type)}({self.listed(values)})"
            case Array((), type):
                element = to_expression(zero_value(element_of(type)), element_of(type))
                return f"fill({self.expression(element)}, {', '.join(str(size or 0) for size in shape_of(type))})"
            case Array(elements):
                return f"{{{self.listed(elements)}}}"
            case Comprehension(body, index, values):
                return f"{{{self.expression(body)} for {self.name(index)} in {self.expression(values)}}}"
            case Subscripted(base, subscripts):
                return f"{self._base(base, Reference, Member)}[{self.listed(subscripts)}]"
            case Member(base, name):
                return f"{self._base(base, Reference, Member, Subscripted)}.{self.field_name(name)}"
        raise TypeError(f"not an expression: {expression!r}")

    def _base(self, base: Expression, *plain: type) -> str:
        text = self.expression(base)
        # `r.x[1]` subscripts the field, which is not the same where `r` is an array.
        sliced = isinstance(base, Member) and shape_of(base.base.type)
        return text if isinstance(base, plain) and not sliced else f"({text})"

    def _builtin(self, call: BuiltinCall) -> str:
        name, arguments = call.name, call.arguments
        if name == "at":
            base = arguments[0].base if isinstance(arguments[0], Subscripted) else arguments[0]
            if not isinstance(base, Reference):
                return f".at({self.listed(arguments)})"
            return f"{self.expression(arguments[0])}({self.expression(arguments[1])})"
        if name == "String" and len(arguments) > 1:
            options = zip(STRING_OPTIONS[len(arguments) - 1], arguments[1:], strict=True)
            named = ", ".join(f"{option} = {self.expression(value)}" for option, value in options)
            return f"String({self.expression(arguments[0])}, {named})"
        return f"{'.' * (name in self.hidden)}{name}({self.listed(arguments)})"


def _is_predefined(type: Type) -> bool:
    return isinstance(type, Primitive) or PREDEFINED_ENUMERATIONS.get(str(type)) == type
