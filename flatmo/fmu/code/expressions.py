"""Expressions as C. One that needs a loop puts statements before the statement that holds it."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import count

from flatmo.diagnostics import error
from flatmo.fmu.code.unit import C_TYPES, Unit, field_order, identifier, kinds, member, number, string
from flatmo.model import operators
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
    literal,
)
from flatmo.model.node import node
from flatmo.model.traverse import children, map_children
from flatmo.model.types import (
    BOOLEAN,
    INTEGER,
    STRING,
    ArrayType,
    EnumerationType,
    RecordType,
    Type,
    array_of,
    element_of,
    shape_of,
)
from flatmo.model.values import empty_extreme

_OPERATORS = {"and": "&&", "or": "||", "<>": "!="}
_FROM_LIBM = {
    **{name: name for name in ("sin", "cos", "tan", "atan", "atan2", "sinh", "cosh", "tanh", "exp", "floor", "ceil")},
    **{name: f"fm_{name}" for name in ("sign", "min", "max", "semiLinear")},
    "abs": "fabs",
    "integer": "floor",
    "Integer": "",
}
# These take the instance first, because they can fail.
_CHECKED = (
    *("sqrt", "log", "log10", "asin", "acos", "div", "mod", "rem"),
    *("identity", "diagonal", "linspace", "transpose", "outerProduct", "symmetric", "cross", "skew"),
)
_RESHAPED = ("scalar", "vector", "matrix", "promote")
_REDUCTIONS = {"sum": "+", "product": "*", "min": "<", "max": ">"}


@node
class Code(Expression):
    """An operand that is C already."""

    text: str
    type: Type


class ExpressionWriter:
    """`variable` gives the C for a variable."""

    def __init__(self, unit: Unit, variable: Callable[[Reference], str]) -> None:
        self.unit, self.variable = unit, variable
        self.lines: list[str] = []
        self.indices: dict[str, str] = {}
        self.numbers = count()
        # Whether the statement at hand calls something that can fail, or take temporary memory.
        self.calls = False

    @contextmanager
    def block(self) -> Iterator[list[str]]:
        """Collect the statements that are written meanwhile."""
        outer, self.lines = self.lines, []
        try:
            yield self.lines
        finally:
            self.lines = outer

    @contextmanager
    def braces(self, head: str) -> Iterator[None]:
        with self.block() as body:
            yield
        self.lines += f"{head} {{".lstrip(), *("    " + line for line in body), "}"

    def local(self, c_type: str, value: str, hint: str = "t") -> str:
        name = f"{hint}_{next(self.numbers)}"
        self.lines.append(f"{c_type}{name} = {value};")
        return name

    def named(self, expression: Expression) -> Code:
        """The expression, evaluated once."""
        return Code(self.local(C_TYPES[member(expression.type)], self.text(expression)), expression.type)

    def runtime(self, function: str, *arguments: object) -> str:
        self.calls = True
        return f"{function}({', '.join(['m', *map(str, arguments)])})"

    def text(self, expression: Expression) -> str:
        if type(expression) is Reference:
            return self.variable(expression)
        match expression:
            case Binary():
                return self._binary(expression)
            case Literal(str(text)) if text in self.unit.resources:
                self.unit.used_resources[text] = self.unit.resources[text]
                return self.runtime("fm_resource", string(self.unit.resources[text]))
            case Literal(value):
                return string(value) if isinstance(value, str) else number(value)
            case Code(text):
                return text
            case Time():
                return "m->time"
            case LoopIndex(name):
                return self.indices[name]
            case Unary(_, _, ArrayType()):
                return self._elementwise(expression)
            case Unary(operator, operand):
                return f"({'-' if operator == '-' else '!'}{self.text(operand)})"
            case BuiltinCall():
                return self._builtin(expression)
            case Call():
                return self.call(expression, "NULL")
            case IfExpression():
                return self._choice(expression)
            case Array():
                return self._array(expression)
            case RecordValue(values, RecordType() as record):
                given = dict(zip((name for name, _ in record.fields), values, strict=True))
                return self._constructor(kinds(record), [len(values)], [given[name] for name in field_order(record)])
            case Range(start, step, stop):
                return self.runtime("fm_range", *self.texts((start, step or ONE, stop)))
            case Comprehension():
                return self._comprehension(expression)
            case Subscripted(base, subscripts) if not isinstance(expression.type, ArrayType):
                return f"{self.element(base, subscripts)}->{member(expression.type)}"
            case Subscripted(base, subscripts):
                return self.runtime("fm_select", self.text(base), *self.subscripts(subscripts))
            case Member(base, name) if isinstance(base.type, RecordType):
                return f"{self.text(base)}->data[{field_order(base.type).index(name)}].{member(expression.type)}"
            case Member(base, name):
                return self._each([base], lambda each: operators.member(each[0], name))
        raise error("unsupported", f"an FMU cannot hold the expression {expression}")

    def texts(self, expressions: Sequence[Expression]) -> list[str]:
        return [self.text(each) for each in expressions]

    def call(self, call: Call, more: str) -> str:
        """The first output is the value. The others go to the array `more`."""
        has_more = len(self.unit.model.functions[call.function].outputs) > 1
        return self.runtime(self.unit.function(call.function), *self.texts(call.arguments), *[more] * has_more)

    def element(self, base: Expression, subscripts: Sequence[Expression]) -> str:
        """A pointer to one element."""
        array, indices = self.text(base), self.texts(subscripts)
        if len(indices) <= 2:
            return self.runtime(f"fm_at{len(indices)}", array, *indices)
        return self.runtime("fm_at", array, f"(double[]){{{', '.join(indices)}}}")

    def subscripts(self, subscripts: Sequence[Expression]) -> tuple[int, str]:
        texts = ("NULL" if isinstance(each, Colon) else self.as_array(each) for each in subscripts)
        return len(subscripts), f"(fm_array *[]){{{', '.join(texts)}}}"

    def as_array(self, expression: Expression) -> str:
        """A scalar or a record becomes an array of rank 0."""
        if isinstance(expression.type, ArrayType):
            return self.text(expression)
        return f"FM_SCALAR({kinds(ArrayType(expression.type, ()))}, {self._initializer(expression)})"

    def zero(self, type: Type, dimensions: Sequence[Expression] = ()) -> Expression:
        """The value of a variable that has been given none."""
        if isinstance(type, ArrayType):
            sizes = dimensions or [literal(each or 0) for each in type.shape]
            sizes = [literal(0) if isinstance(each, Colon) else each for each in sizes]
            return BuiltinCall("fill", (self.zero(type.element), *sizes), type)
        if isinstance(type, RecordType):
            return RecordValue(tuple(self.zero(each) for _, each in type.fields), type)
        return Code(
            {"s": '""', "p": "NULL"}.get(member(type), "1.0" if isinstance(type, EnumerationType) else "0.0"), type
        )

    def _initializer(self, expression: Expression) -> str:
        own = member(expression.type)
        return f"{{{f'.{own} = ' * (own != 'n')}{self.text(expression)}}}"

    def _constructor(self, own_kinds: str, sizes: Sequence[int], parts: Sequence[Expression]) -> str:
        """It lies on the stack, until the end of the enclosing block."""
        values = ", ".join(map(self._initializer, parts)) or "{0}"
        return f"FM_ARRAY({own_kinds}, {len(sizes)}, ({', '.join(map(str, sizes))}), {values})"

    def _array(self, array: Array) -> str:
        parts, sizes = list(array.elements), [len(array.elements)]
        while parts and all(isinstance(e, Array) and len(e.elements) == len(children(parts[0])) for e in parts):
            sizes.append(len(children(parts[0])))
            parts = [inner for each in parts for inner in children(each)]
        inner = shape_of(array.type)[len(sizes) :]
        if not parts or not inner:
            return self._constructor(kinds(array.type), [*sizes, *(each or 0 for each in inner)], parts)
        return self.runtime("fm_stack", self._constructor('"*"', sizes, parts), len(inner))

    def _binary(self, expression: Binary) -> str:
        operator, left, right = expression.operator, expression.left, expression.right
        if type(left.type) is ArrayType or type(right.type) is ArrayType:
            if operator == "*" and shape_of(left.type) and shape_of(right.type):
                product = self.runtime("fm_multiply", self.text(left), self.text(right))
                return product if shape_of(expression.type) else f"{product}->data->n"
            if operator == "^" and shape_of(left.type):
                return self.runtime("fm_matrix_power", self.text(left), self.text(right))
            return self._elementwise(expression)
        first, second, operator = self.text(left), self.text(right), operator.lstrip(".")
        if operator == "^":
            return self.runtime("fm_pow", first, second)
        if left.type is STRING:
            if operator == "+":
                return self.runtime("fm_join", first, second)
            first, second = f"fm_compare({first}, {second})", "0"
        elif left.type is BOOLEAN and operator not in ("and", "or"):
            first, second = f"(double){first}", f"(double){second}"
        return f"({first} {_OPERATORS.get(operator, operator)} {second})"

    def _elementwise(self, expression: Expression) -> str:
        def scalar(parts: list[Expression]) -> Expression:
            remaining = iter(parts)
            own = map_children(expression, lambda _: next(remaining))
            return replace(own, type=element_of(expression.type))  # type: ignore[type-var]

        return self._each(children(expression), scalar)

    def _each(self, operands: Sequence[Expression], body: Callable[[list[Expression]], Expression]) -> str:
        """Apply `body` to each element of the operands that are arrays."""
        named = [self.named(each) for each in operands]
        first, *others = (each.text for each in named if isinstance(each.type, ArrayType))
        self.lines += (self.runtime("fm_same_size", first, each) + ";" for each in others)
        i = f"i_{next(self.numbers)}"
        parts = [
            Code(f"{e.text}->data[{i}].{member(e.type.element)}", e.type.element)
            if isinstance(e.type, ArrayType)
            else e
            for e in named
        ]
        return self._tabulate(first, i, body(list(parts)))

    def _tabulate(self, like: str, i: str, body: Expression, setup: str = "") -> str:
        rank, own = len(shape_of(body.type)), member(body.type)
        own_kinds = '"*"' if rank else kinds(ArrayType(body.type, ()))
        result = self.local("fm_array *", self.runtime("fm_like", like, own_kinds))
        with self.braces(f"for (size_t {i} = 0, end = fm_count({result}); {i} < end; {i}++)"):
            self.lines += [setup] * bool(setup)
            value = self._lasting(body)
            self.lines.append(f"{result}->data[{i}].{own} = {value};")
        return self.runtime("fm_stack", result, rank) if rank else result

    def _lasting(self, expression: Expression) -> str:
        """A value that outlives the block in which it is made."""
        text = self.text(expression)
        return self.runtime("fm_copy", text) if member(expression.type) == "a" else text

    @contextmanager
    def index(self, name: str) -> Iterator[str]:
        outer = self.indices
        self.indices = {**outer, name: f"{identifier(name) or 'i'}_i{next(self.numbers)}".lstrip("0123456789")}
        yield self.indices[name]
        self.indices = outer

    def _comprehension(self, expression: Comprehension) -> str:
        values, i = self.named(expression.range), f"i_{next(self.numbers)}"
        own = member(element_of(values.type))
        with self.index(expression.index) as name:
            setup = f"FM_UNUSED {C_TYPES[own]}{name} = {values.text}->data[{i}].{own};"
            return self._tabulate(values.text, i, expression.body, setup)

    def _choice(self, expression: IfExpression) -> str:
        with self.block() as needed:
            parts = self.texts(children(expression))
        if not needed:
            return f"({''.join(f'{a} ? {b} : ' for a, b in zip(parts[::2], parts[1::2], strict=False))}{parts[-1]})"
        # Only the branch that is taken may run its statements.
        result = self.local(C_TYPES[member(expression.type)], "0")
        with self.braces("do"):
            for test, value in (*expression.branches, (None, expression.otherwise)):
                with self.braces(f"if ({self.text(test)})" if test else ""):
                    text = self._lasting(value)
                    self.lines += f"{result} = {text};", "break;"
        self.lines[-1] += " while (0);"
        return result

    def _builtin(self, call: BuiltinCall) -> str:
        name, arguments = call.name, call.arguments
        if name.startswith("fm_"):
            return f"{name}({', '.join(self.texts(arguments))})"
        entry = BUILTINS[name]
        if entry.passes is not None:
            return self.text(arguments[entry.passes])
        if entry.vectorized and shape_of(call.type):
            return self._elementwise(call)
        if entry.expansion is not None:
            return self.text(entry.expansion(*arguments))
        if name in _REDUCTIONS and len(arguments) == 1:
            return self._reduction(call)
        if name in ("min", "max") and call.type is STRING:
            a, b = self.texts([self.named(each) for each in arguments])
            return f"(fm_compare({a}, {b}) {_REDUCTIONS[name]} 0 ? {a} : {b})"
        if name in _FROM_LIBM:
            return f"{_FROM_LIBM[name]}({', '.join(self.texts(arguments))})"
        if name in _CHECKED:
            return self.runtime(f"fm_{name}", *self.texts(arguments))
        if name in _RESHAPED:
            array = self.runtime("fm_reshape", self.as_array(arguments[0]), len(shape_of(call.type)))
            return array if shape_of(call.type) else f"{array}->data->{member(call.type)}"
        match name, arguments:
            case "size", _:
                return self.runtime("fm_size" if arguments[1:] else "fm_sizes", *self.texts(arguments))
            case "ndims", [value]:
                return number(len(shape_of(value.type)))
            case "zeros" | "ones", _:
                return self.text(BuiltinCall("fill", (literal(int(name == "ones")), *arguments), call.type))
            case "fill", [value, *sizes]:
                kinds(call.type)
                return self.runtime(
                    "fm_fill", self.as_array(value), len(sizes), f"(double[]){{{', '.join(self.texts(sizes))}}}"
                )
            case "cat", [dimension, *parts]:
                return self.runtime("fm_cat", self.text(dimension), *self.subscripts(parts))
            case "String", [value, *options]:
                return self._string(value, options)
        raise error("unsupported", f"an FMU cannot hold {name} here")

    def _reduction(self, call: BuiltinCall) -> str:
        if member(call.type) != "n":
            raise error("unsupported", f"an FMU cannot hold {call.name} of an array of {call.type}")
        is_extreme = call.name in ("min", "max")
        empty = empty_extreme(call.name, call.type).value if is_extreme else call.name == "product"
        bound = min(float(empty), sys.float_info.max)
        return f"fm_reduce({self.text(call.arguments[0])}, '{_REDUCTIONS[call.name]}', {number(bound)})"

    def _string(self, value: Expression, options: list[Expression]) -> str:
        if len(options) == 1:
            return self.runtime("fm_format", self.text(options[0]), self.text(value))
        if value.type is BOOLEAN:
            text = f'({self.text(value)} ? "true" : "false")'
        elif isinstance(value.type, EnumerationType):
            names = Array(tuple(map(literal, value.type.literals)), array_of(STRING, (len(value.type.literals),)))
            text = self.text(Subscripted(names, (value,), STRING))
        elif value.type is STRING:
            text = self.text(value)
        else:
            digits = options[0] if len(options) == 3 else literal(-1 if value.type is INTEGER else 6)
            text = self.runtime("fm_number_text", self.text(value), self.text(digits))
        return self.runtime("fm_pad", text, *self.texts(options[-2:])) if options else text
