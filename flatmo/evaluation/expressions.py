"""Compiles expressions to closures, which run a loop several times as fast as a walk over the tree does."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from flatmo.evaluation.runtime import RUN, SCALAR_OPERATIONS, Code, Frame, size_of
from flatmo.model import arrays
from flatmo.model.arrays import Value
from flatmo.model.builtins import BUILTINS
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
from flatmo.model.traverse import walk_all
from flatmo.model.types import ASSERTION_LEVEL, INTEGER, REAL, STRING, ArrayType, RecordType, element_of
from flatmo.model.values import NUMERIC, empty_extreme, format_value, range_values, zero_value

_WARNING = ASSERTION_LEVEL.literals.index("warning") + 1
# A step takes about as long as one scalar operation. An array operation or a string costs this many to begin with.
_OVERHEAD = 12
_CHARACTERS_PER_STEP = 512
_REAL_OPERATIONS = {**SCALAR_OPERATIONS, "+": operator.add, "*": operator.mul}


def steps_of(expressions: Iterable[Expression]) -> int:
    """The steps of evaluating scalar expressions. Arrays, loops and calls add theirs as they run."""
    return 1 + sum(1 if type(each) in (Literal, Reference, LoopIndex) else 2 for each in walk_all(expressions)) // 3


def index_key(name: str) -> str:
    """A loop's index may have the name of a variable."""
    return f"[{name}"


class Compiler:
    """`names` are the keys that the frame has. Any other variable or index is asked of the run's lookup."""

    def __init__(self, names: frozenset[str] = frozenset()) -> None:
        self.names = names

    def with_index(self, name: str) -> Any:
        return type(self)(self.names | {index_key(name)})

    def expression(self, expression: Expression) -> Code:
        return _RULES[type(expression)](self, expression)

    def each(self, expressions: Iterable[Expression]) -> list[Code]:
        return [self.expression(each) for each in expressions]

    def outputs(self, call: Call | BuiltinCall) -> Code:
        """The code that gives the list of all outputs."""
        if isinstance(call, BuiltinCall):
            only = self.builtin(call)
            return lambda frame: [only(frame)]
        name, arguments = call.function, self.each(call.arguments)
        return lambda frame: frame[RUN].call(frame[RUN], name, [each(frame) for each in arguments])

    def literal(self, expression: Literal) -> Code:
        value = expression.value
        return lambda _: value

    def looked_up(self, expression: Expression) -> Code:
        return lambda frame: frame[RUN].lookup(expression)

    def variable(self, expression: Reference | LoopIndex) -> Code:
        key = expression.name if type(expression) is Reference else index_key(expression.name)
        return operator.itemgetter(key) if key in self.names else self.looked_up(expression)

    def elementwise(self, function: Callable[..., Value], operands: Iterable[Expression]) -> Code:
        codes = self.each(operands)

        def apply(frame: Frame) -> Value:
            result = arrays.elementwise(function, *[each(frame) for each in codes])
            frame[RUN].spend(_OVERHEAD + 2 * size_of(result))
            return result

        return apply

    def unary(self, expression: Unary) -> Code:
        function = operator.neg if expression.operator == "-" else operator.not_
        if isinstance(expression.type, ArrayType):
            return self.elementwise(function, (expression.operand,))
        operand = self.expression(expression.operand)
        return lambda frame: function(operand(frame))

    def binary(self, expression: Binary) -> Code:
        name, operands = expression.operator, (expression.left, expression.right)
        left_is_array, right_is_array = (isinstance(each.type, ArrayType) for each in operands)
        if left_is_array and (name == "^" or (name == "*" and right_is_array)):
            return partial(_matrix_operation, name, *self.each(operands))
        if left_is_array or right_is_array or expression.type is STRING:
            code = self.elementwise(SCALAR_OPERATIONS[name.lstrip(".")], operands)
            return partial(_string, code) if expression.type is STRING else code
        left, right = self.each(operands)
        if name in ("and", "or"):
            return (lambda f: left(f) and right(f)) if name == "and" else (lambda f: left(f) or right(f))
        if expression.type is REAL:
            # A Real may hold an Integer's value, but does not overflow like one.
            real = _REAL_OPERATIONS[name]
            return lambda frame: real(float(left(frame)), right(frame))
        function = SCALAR_OPERATIONS[name]
        return lambda frame: function(left(frame), right(frame))

    def builtin(self, call: BuiltinCall) -> Code:
        entry = BUILTINS[call.name]
        if entry.passes is not None:
            return self.expression(call.arguments[entry.passes])
        if call.name == "assert":
            return partial(_assertion, self.each(call.arguments))
        if call.name == "String":
            return self.elementwise(partial(format_value, element_of(call.arguments[0].type)), call.arguments)
        if entry.array_value is not None:
            if call.name not in ("min", "max") or not call.arguments[1:]:
                return partial(_array_builtin, call, self.each(call.arguments))
            function: Callable[..., Value] = min if call.name == "min" else max
        elif entry.value is None:
            return self.looked_up(call)
        else:
            function = entry.value
        if isinstance(call.type, ArrayType):
            return self.elementwise(function, call.arguments)
        first, *rest = arguments = self.each(call.arguments)
        if not rest:
            return lambda frame: function(first(frame))
        return lambda frame: function(*[each(frame) for each in arguments])

    def call(self, call: Call) -> Code:
        outputs = self.outputs(call)
        return lambda frame: (outputs(frame) or [None])[0]

    def if_expression(self, expression: IfExpression) -> Code:
        branches = [self.each(branch) for branch in expression.branches]
        otherwise = self.expression(expression.otherwise)

        def choose(frame: Frame) -> Value:
            for test, value in branches:
                if test(frame):
                    return value(frame)
            return otherwise(frame)

        return choose

    def array(self, expression: Array) -> Code:
        if not expression.elements:
            return lambda _: zero_value(expression.type)
        values = [each.value for each in expression.elements if type(each) is Literal]
        if len(values) == len(expression.elements):
            return lambda _: values[:]
        elements = self.each(expression.elements)
        return lambda frame: [each(frame) for each in elements]

    def range(self, expression: Range) -> Code:
        start, stop = self.each((expression.start, expression.stop))
        step, element = expression.step and self.expression(expression.step), element_of(expression.type)

        def values(frame: Frame) -> Value:
            result = range_values(start(frame), step(frame) if step else 1, stop(frame), element)
            frame[RUN].spend(_OVERHEAD + len(result))
            return result

        return values

    def comprehension(self, expression: Comprehension) -> Code:
        over, body = self.expression(expression.range), self.with_index(expression.index).expression(expression.body)
        key, steps = index_key(expression.index), steps_of((expression.body,))

        def rows(frame: Frame) -> Value:
            indices, outer, result = over(frame), frame.get(key), []
            frame[RUN].spend(steps * len(indices))
            for frame[key] in indices:
                result.append(body(frame))
            frame[key] = outer
            return result or zero_value(expression.type)

        return rows

    def record(self, expression: RecordValue) -> Code:
        assert isinstance(expression.type, RecordType)
        fields = [
            (name, self.expression(e)) for (name, _), e in zip(expression.type.fields, expression.values, strict=True)
        ]
        return lambda frame: {name: value(frame) for name, value in fields}

    def member(self, expression: Member) -> Code:
        base, name = self.expression(expression.base), expression.name
        if isinstance(expression.base.type, RecordType):
            return lambda frame: base(frame)[name]
        return self.elementwise(operator.itemgetter(name), (expression.base,))

    def subscripted(self, expression: Subscripted) -> Code:
        subscripts = self.each(expression.subscripts)
        if isinstance(expression.base, Array) and expression.subscripts[0].type is INTEGER:
            # The other elements need not be known.
            rows, (first, *rest) = self.each(expression.base.elements), subscripts
            return lambda frame: arrays.select(arrays.select(rows, (first(frame),))(frame), [e(frame) for e in rest])
        base = self.expression(expression.base)
        if any(each.type is not INTEGER for each in expression.subscripts):
            return partial(_slice, base, subscripts)

        def element(frame: Frame) -> Value:
            value = base(frame)
            for subscript in subscripts:
                if not 0 < (index := subscript(frame)) <= len(value):
                    raise arrays.out_of_range(index, len(value))
                value = value[index - 1]
            return value

        return element


def _slice(base: Code, subscripts: list[Code], frame: Frame) -> Value:
    result = arrays.select(base(frame), [each(frame) for each in subscripts])
    frame[RUN].spend(_OVERHEAD + 2 * size_of(result))
    return result


def _string(code: Code, frame: Frame) -> Value:
    result = code(frame)
    frame[RUN].spend(len(result) // _CHARACTERS_PER_STEP)
    return result


def _matrix_operation(name: str, first: Code, second: Code, frame: Frame) -> Value:
    left, right = first(frame), second(frame)
    columns = len(left) * right if name == "^" else (*arrays.shape(right), 1)[1]
    frame[RUN].spend(4 * _OVERHEAD + size_of(left) * (columns + 3) // 3)
    return arrays.matrix_operation(NUMERIC, name, left, right)


def _array_builtin(call: BuiltinCall, arguments: list[Code], frame: Frame) -> Value:
    values, function = [each(frame) for each in arguments], BUILTINS[call.name].array_value
    assert function is not None
    if call.name in ("min", "max") and 0 in arrays.shape(values[0]):
        return empty_extreme(call.name, call.type).value
    result = function(NUMERIC, *values)
    is_reduction = call.name in ("sum", "product", "min", "max")
    frame[RUN].spend(4 if call.name == "size" else 2 * _OVERHEAD + size_of(values[0] if is_reduction else result))
    return result


def _assertion(arguments: list[Code], frame: Frame) -> None:
    condition, message, *level = arguments
    if not level or level[0](frame) != _WARNING:
        frame[RUN].assertion(condition(frame), partial(message, frame))


_RULES: dict[type, Callable[[Compiler, Any], Code]] = {
    Literal: Compiler.literal,
    Reference: Compiler.variable,
    LoopIndex: Compiler.variable,
    Time: Compiler.looked_up,
    Unary: Compiler.unary,
    Binary: Compiler.binary,
    BuiltinCall: Compiler.builtin,
    Call: Compiler.call,
    IfExpression: Compiler.if_expression,
    Array: Compiler.array,
    Range: Compiler.range,
    Comprehension: Compiler.comprehension,
    RecordValue: Compiler.record,
    Colon: lambda *_: lambda _: None,
    Subscripted: Compiler.subscripted,
    Member: Compiler.member,
}
