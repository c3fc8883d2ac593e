"""Writes the expressions of a lowered Model as FMUX."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from flatmo.diagnostics import error
from flatmo.formats.markup import double, escaped
from flatmo.model import expressions as e
from flatmo.model.expressions import Expression
from flatmo.model.names import split_name
from flatmo.model.types import BOOLEAN, REAL, STRING

OPERATORS = {
    "+": "Add",
    "-": "Sub",
    "*": "Mul",
    "/": "Div",
    "^": "Pow",
    "and": "And",
    "or": "Or",
    "<": "LogLt",
    "<=": "LogLeq",
    ">": "LogGt",
    ">=": "LogGeq",
    "==": "LogEq",
    "<>": "LogNeq",
}
_PLAIN = "sin cos tan asin acos atan atan2 sinh cosh tanh exp log log10 sqrt abs sign min max der"
BUILTIN_ELEMENTS = {name: name.capitalize() for name in _PLAIN.split()} | {"noEvent": "NoEvent"}
LARGEST_INT = 2**31 - 1

_TAGS = {operator: (f"<exp:{tag}>", f"</exp:{tag}>") for operator, tag in OPERATORS.items()}
_INDEX = "<exp:IndexExpression><exp:IntegerLiteral>{}</exp:IntegerLiteral></exp:IndexExpression>"


def _part(name: str, subscripts: str = "") -> str:
    if not subscripts:
        return f'<exp:QualifiedNamePart name="{escaped(name)}"/>'
    inside = f"<exp:ArraySubscripts>{subscripts}</exp:ArraySubscripts>"
    return f'<exp:QualifiedNamePart name="{escaped(name)}">{inside}</exp:QualifiedNamePart>'


def element(tag: str, content: str) -> str:
    return f"<{tag}>{content}</{tag}>"


class ExpressionWriter:
    def __init__(self) -> None:
        # The index of each instant in the document's time points.
        self.instants: dict[Expression, int] = {}
        self._paths: dict[str, str] = {}
        self._stems: dict[str, tuple[str, str]] = {}

    def path(self, name: str) -> str:
        """The parts of a qualified name."""
        known = self._paths.get(name)
        if known is None:
            if len(self._paths) > 100_000:
                self._paths.clear()  # A name is used near its other uses, and a million would cost much memory.
            known = self._paths[name] = self._new_path(name)
        return known

    def _new_path(self, name: str) -> str:
        stem, bracket, index = name.rpartition("[")
        if bracket and index[:-1].isdecimal() and index[-1] == "]" and stem in self._stems:
            before, after = self._stems[stem]
            return before + index[:-1] + after
        parts = split_name(name)
        path = "".join([_part(part, "".join(map(_INDEX.format, indices))) for part, indices in parts])
        if len(parts[-1][1]) == 1 and len(self._stems) < 100_000:
            before, _, after = path.rpartition(f">{index[:-1]}<")
            self._stems[stem] = before + ">", "<" + after
        return path

    def expression(self, node: Expression) -> str:
        return _RULES[type(node)](self, node)

    def listed(self, nodes: Iterable[Expression]) -> str:
        return "".join([_RULES[type(node)](self, node) for node in nodes])

    def reference(self, node: e.Reference | e.LoopIndex) -> str:
        return f"<exp:Identifier>{self._paths.get(node.name) or self.path(node.name)}</exp:Identifier>"

    def binary(self, node: e.Binary) -> str:
        opening, closing = _TAGS[node.operator]
        left, right = node.left, node.right
        return f"{opening}{_RULES[type(left)](self, left)}{_RULES[type(right)](self, right)}{closing}"

    def unary(self, node: e.Unary) -> str:
        return element("exp:Neg" if node.operator == "-" else "exp:Not", self.expression(node.operand))

    def literal(self, node: e.Literal) -> str:
        value = node.value
        if node.type is STRING or isinstance(value, str):
            return element("exp:StringLiteral", escaped(str(value)))
        if node.type is BOOLEAN:
            return element("exp:BooleanLiteral", "true" if value else "false")
        if node.type is REAL or abs(value) > LARGEST_INT:
            return f"<exp:RealLiteral>{double(float(value))}</exp:RealLiteral>"
        return f"<exp:IntegerLiteral>{value}</exp:IntegerLiteral>"

    def builtin(self, call: e.BuiltinCall) -> str:
        if call.name == "at":
            variable, instant = call.arguments
            index = self.instants[instant]
            return f'<exp:TimedVariable timePointIndex="{index}">{self.expression(variable)}</exp:TimedVariable>'
        if tag := BUILTIN_ELEMENTS.get(call.name):
            return f"<exp:{tag}>{self.listed(call.arguments)}</exp:{tag}>"
        return self.function_call(call.name, call.arguments)

    def function_call(self, name: str, arguments: Iterable[Expression]) -> str:
        given = element("exp:Arguments", self.listed(arguments))
        return element("exp:FunctionCall", element("exp:Name", self.path(name)) + given)

    def record(self, node: e.RecordValue) -> str:
        values = "".join(element("exp:Argument", self.expression(value)) for value in node.values)
        return element("exp:RecordConstructor", element("exp:Name", self.path(str(node.type))) + values)

    def selection(self, node: Expression) -> str:
        """The identifier for a function's variable with its fields and subscripts."""
        parts: list[str] = []
        subscripts = ""
        while not isinstance(node, e.Reference | e.LoopIndex):
            if isinstance(node, e.Member):
                parts.append(_part(node.name, subscripts))
                subscripts = ""
            elif isinstance(node, e.Subscripted) and not subscripts:
                for each in node.subscripts:
                    text = self.expression(each)
                    subscripts += text if isinstance(each, e.Colon) else element("exp:IndexExpression", text)
            else:
                raise error("internal", f"FMUX can only select from a variable, not from '{node}'")
            node = node.base
        return element("exp:Identifier", _part(node.name, subscripts) + "".join(reversed(parts)))


_RULES: dict[type, Callable[[ExpressionWriter, Any], str]] = {
    e.Reference: ExpressionWriter.reference,
    e.LoopIndex: ExpressionWriter.reference,
    e.Binary: ExpressionWriter.binary,
    e.Unary: ExpressionWriter.unary,
    e.Literal: ExpressionWriter.literal,
    e.Time: lambda *_: "<exp:Time/>",
    e.Colon: lambda *_: "<exp:UndefinedDimension/>",
    e.BuiltinCall: ExpressionWriter.builtin,
    e.Call: lambda writer, node: writer.function_call(node.function, node.arguments),
    e.RecordValue: ExpressionWriter.record,
    e.Array: lambda writer, node: element("exp:Array", writer.listed(node.elements)),
    e.Range: lambda writer, node: element("exp:Range", writer.listed(filter(None, (node.start, node.step, node.stop)))),
    e.Subscripted: ExpressionWriter.selection,
    e.Member: ExpressionWriter.selection,
}
