"""Translates expressions to Python, which runs a loop ten times as fast as a walk over the tree does.

In the generated code `r` is the `Run`, `f` the frame, and `k` a table of constants. A model's text only enters the code
as the quoted key of a variable, so that it cannot change what the code does.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from functools import lru_cache, partial
from math import pow
from typing import Any

from flatmo.diagnostics import FlatmoError, located
from flatmo.evaluation import operations
from flatmo.evaluation.runtime import SCALAR_OPERATIONS, Frame, Run
from flatmo.model.arrays import Value
from flatmo.model.builtins import BUILTINS
from flatmo.model.expressions import (
    ONE,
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
from flatmo.model.traverse import walk_all
from flatmo.model.types import ASSERTION_LEVEL, INTEGER, REAL, STRING, ArrayType, RecordType, element_of
from flatmo.model.values import format_value, zero_value

Code = Callable[[Run, Frame], Value]

_WARNING = ASSERTION_LEVEL.literals.index("warning") + 1
# Python's parser limits nesting, so deeper code is compiled as a separate function.
MAX_DEPTH = 15
_SPELLINGS = {"<>": "!="}
_NAMES = {**vars(operations), "FlatmoError": FlatmoError, "located": located, "pow": pow}


def steps_of(expressions: Iterable[Expression]) -> int:
    """Return the step cost of scalar expressions. Arrays, loops and calls add their own cost as they run."""
    return 1 + sum(type(each) not in (Literal, Reference, LoopIndex) for each in walk_all(expressions))


def index_key(name: str) -> str:
    """Return the frame key of a loop index, which must differ from that of a variable with the same name."""
    return f"[{name}"


@lru_cache(maxsize=1024)
def _function_of(source: str) -> Callable[..., Value]:
    """Compile generated source. This is cached, since many expressions differ only in their constants."""
    scope: dict[str, Any] = {}
    exec(source, _NAMES, scope)
    return scope["code"]  # type: ignore[no-any-return]


class ExpressionCompiler:
    """Compiles expressions. `names` are the frame's keys; any other variable or index goes to the run's lookup."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self.names = frozenset(names)
        self.constants: list[Any] = []
        self.depth = 0

    def code(self, body: str) -> Code:
        return partial(_function_of(f"def code(k, r, f):\n{body}"), self.constants)

    def value_code(self, expression: Expression) -> Code:
        return self.code(f" return {self.expression(expression)}")

    def constant(self, value: object) -> str:
        self.constants.append(value)
        return f"k[{len(self.constants) - 1}]"

    def expression(self, expression: Expression) -> str:
        if self.depth >= MAX_DEPTH:
            return f"{self.constant(ExpressionCompiler(self.names).value_code(expression))}(r, f)"
        self.depth += 1
        text = _RULES[type(expression)](self, expression)
        self.depth -= 1
        return text

    def listed(self, expressions: Iterable[Expression]) -> str:
        return ", ".join([self.expression(each) for each in expressions])

    def outputs(self, call: Call | BuiltinCall) -> str:
        if isinstance(call, BuiltinCall):
            return f"[{self.builtin(call)}]"
        return f"r.call(r, {self.constant(call.function)}, [{self.listed(call.arguments)}])"

    def looked_up(self, expression: Expression) -> str:
        return f"r.lookup({self.constant(expression)})"

    def variable(self, expression: Reference | LoopIndex) -> str:
        key = expression.name if type(expression) is Reference else index_key(expression.name)
        return f"f[{key!r}]" if key in self.names else self.looked_up(expression)

    def elementwise(self, function: Callable[..., Value], operands: Iterable[Expression]) -> str:
        return f"elementwise(r, {self.constant(function)}, {self.listed(operands)})"

    def unary(self, expression: Unary) -> str:
        if isinstance(expression.type, ArrayType):
            return self.elementwise(
                operator.neg if expression.operator == "-" else operator.not_, (expression.operand,)
            )
        return f"({'-' if expression.operator == '-' else 'not '}{self.expression(expression.operand)})"

    def binary(self, expression: Binary) -> str:
        name, operands = expression.operator, (expression.left, expression.right)
        scalar = SCALAR_OPERATIONS[name.lstrip(".")]
        left_is_array, right_is_array = (isinstance(each.type, ArrayType) for each in operands)
        if left_is_array and (name == "^" or (name == "*" and right_is_array)):
            return f"matrix_operation(r, {name!r}, {self.listed(operands)})"
        if left_is_array or right_is_array:
            return self.elementwise(scalar, operands)
        (left, right), name = map(self.expression, operands), name.lstrip(".")
        if expression.type is STRING:
            return f"concatenate(r, {left}, {right})"
        if name == "^":
            return f"pow({left}, {right})"
        if expression.type is INTEGER:
            # Python's integers are unbounded, and could exhaust the memory.
            return f"(t if (t := {left} {name} {right}).bit_length() <= 64 else overflow())"
        # A Real may hold a Python int, which is converted so that it overflows as a float does.
        return f"({'float' * (expression.type is REAL)}({left}) {_SPELLINGS.get(name, name)} {right})"

    def builtin(self, call: BuiltinCall) -> str:
        name, arguments, entry = call.name, call.arguments, BUILTINS[call.name]
        if entry.passes is not None:
            return self.expression(arguments[entry.passes])
        if name == "assert":
            check = f"r.assertion({self.expression(arguments[0])}, lambda: {self.expression(arguments[1])})"
            return f"(None if {self.expression(arguments[2])} == {_WARNING} else {check})" if arguments[2:] else check
        if name == "String":
            return self.elementwise(partial(format_value, element_of(arguments[0].type)), arguments)
        if name in ("min", "max") and arguments[1:]:
            return f"{name}({self.listed(arguments)})"
        if name == "size" and arguments[1:] == (ONE,):
            return f"len({self.expression(arguments[0])})"
        if entry.array_value is not None:
            return f"array_builtin(r, {self.constant(call)}, {self.listed(arguments)})"
        if entry.value is None:
            return self.looked_up(call)
        if isinstance(call.type, ArrayType):
            return self.elementwise(entry.value, arguments)
        return f"{self.constant(entry.value)}({self.listed(arguments)})"

    def if_expression(self, expression: IfExpression) -> str:
        (test, value), *rest = expression.branches
        if len(rest) < MAX_DEPTH:
            otherwise = (
                IfExpression(tuple(rest), expression.otherwise, expression.type) if rest else expression.otherwise
            )
            return f"({self.expression(value)} if {self.expression(test)} else {self.expression(otherwise)})"
        pairs = ", ".join(
            f"(lambda: {self.expression(a)}, lambda: {self.expression(b)})" for a, b in expression.branches
        )
        return f"first_true([{pairs}], lambda: {self.expression(expression.otherwise)})"

    def array(self, expression: Array) -> str:
        if not expression.elements:
            return self.constant(zero_value(expression.type))
        values = [each.value for each in expression.elements if type(each) is Literal]
        return (
            f"{self.constant(values)}[:]"
            if len(values) == len(expression.elements)
            else f"[{self.listed(expression.elements)}]"
        )

    def range(self, expression: Range) -> str:
        bounds = self.listed((expression.start, expression.step or ONE, expression.stop))
        return f"values_of_range(r, {bounds}, {self.constant(element_of(expression.type))})"

    def comprehension(self, expression: Comprehension) -> str:
        key, indices, outer = index_key(expression.index), self.expression(expression.range), self.names
        self.names |= {key}
        row = self.expression(expression.body)
        self.names = outer
        steps, type = steps_of((expression.body,)), self.constant(expression.type)
        return f"rows(r, f, {key!r}, {indices}, lambda: {row}, {steps}, {type})"

    def record(self, expression: RecordValue) -> str:
        assert isinstance(expression.type, RecordType)
        fields = zip(expression.type.fields, expression.values, strict=True)
        return f"{{{', '.join(f'{name!r}: {self.expression(value)}' for (name, _), value in fields)}}}"

    def member(self, expression: Member) -> str:
        if isinstance(expression.base.type, RecordType):
            return f"{self.expression(expression.base)}[{expression.name!r}]"
        return self.elementwise(operator.itemgetter(expression.name), (expression.base,))

    def subscripted(self, expression: Subscripted) -> str:
        base, subscripts = expression.base, expression.subscripts
        if (
            isinstance(base, Array)
            and subscripts[0].type is INTEGER
            and any(type(e) is not Literal for e in base.elements)
        ):
            # Evaluate only the selected element, since the others may have no value.
            elements = ", ".join(f"lambda: {self.expression(each)}" for each in base.elements)
            text, subscripts = f"item([{elements}], {self.expression(subscripts[0])})()", subscripts[1:]
        else:
            text = self.expression(base)
        if len(subscripts) > 4 or any(each.type is not INTEGER for each in subscripts):
            return f"select(r, {text}, {self.listed(subscripts)})"
        for each in subscripts:
            text = f"item({text}, {self.expression(each)})"
        return text


_RULES: dict[type, Callable[[ExpressionCompiler, Any], str]] = {
    Literal: lambda compiler, expression: compiler.constant(expression.value),
    Reference: ExpressionCompiler.variable,
    LoopIndex: ExpressionCompiler.variable,
    Time: ExpressionCompiler.looked_up,
    Unary: ExpressionCompiler.unary,
    Binary: ExpressionCompiler.binary,
    BuiltinCall: ExpressionCompiler.builtin,
    Call: lambda compiler, call: f"({compiler.outputs(call)} or [None])[0]",
    IfExpression: ExpressionCompiler.if_expression,
    Array: ExpressionCompiler.array,
    Range: ExpressionCompiler.range,
    Comprehension: ExpressionCompiler.comprehension,
    RecordValue: ExpressionCompiler.record,
    Colon: lambda *_: "None",
    Subscripted: ExpressionCompiler.subscripted,
    Member: ExpressionCompiler.member,
}
