"""The interpreter of expressions and functions. It never runs external code."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from flatmo.diagnostics import FlatmoError, located
from flatmo.limits import current, exceeded
from flatmo.model import arrays
from flatmo.model.arrays import Value
from flatmo.model.builtins import BUILTINS
from flatmo.model.clauses import Action, Assignment, Break, CallAssignment, Clause, Clauses, For, If, Return, While
from flatmo.model.definitions import Function, Variable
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
from flatmo.model.externals import EXTERNALS
from flatmo.model.types import ASSERTION_LEVEL, REAL, RecordType, element_of, mismatch
from flatmo.model.values import NUMERIC, empty_extreme, format_value, range_values, zero_value


class NotKnown(Exception):
    """The value cannot be had at translation time. That is not a fault of the model."""


class NotRun(NotKnown):
    """The value comes from an external function."""


def _multiply(left: Any, right: Any) -> Any:
    product = left * right
    # Python's integers would grow until the memory is spent.
    if type(product) is int and product.bit_length() > 64:
        raise OverflowError
    return product


def _add(left: Any, right: Any) -> Any:
    total = left + right
    if type(total) is str and len(total) > current().scalars:
        raise exceeded("scalars", "the length of a string")
    if type(total) is int and total.bit_length() > 64:
        raise OverflowError
    return total


SCALAR_OPERATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "+": _add,
    "-": operator.sub,
    "*": _multiply,
    "/": operator.truediv,
    "^": math.pow,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "<>": operator.ne,
    "and": operator.and_,
    "or": operator.or_,
}

_REDUCTIONS = ("sum", "product", "min", "max")
_WARNING = ASSERTION_LEVEL.literals.index("warning") + 1

Lookup = Callable[[Expression], Value]


def _unknown(expression: Expression) -> Value:
    raise NotKnown(f"'{expression}' has no value at translation time")


def _copy(value: Value) -> Value:
    return arrays.map_scalars(lambda each: each, value) if isinstance(value, list | dict) else value


class Evaluator:
    """Numbers, Booleans and strings are Python's; an enumeration value is its position; arrays are lists and records
    are dicts. `lookup` gives the value of a model's variable, of `time`, or of an operator such as `der(x)`."""

    def __init__(self, functions: Mapping[str, Function], lookup: Lookup = _unknown) -> None:
        self.functions = functions
        self.lookup = lookup
        self.locals: dict[str, Value] | None = None
        self.indices: dict[str, Value] = {}
        self.steps_left = current().steps
        self.depth = 0

    def evaluate(self, expression: Expression) -> Value:
        """Raises `NotKnown`, or a `FlatmoError` if the expression is wrong."""
        return self._checked(self.value, expression)

    def evaluate_outputs(self, call: Call | BuiltinCall) -> list[Value]:
        return list(self._checked(self.outputs, call))

    def _checked(self, rule: Callable[[Any], Value], expression: Expression) -> Value:
        try:
            return rule(expression)
        except ZeroDivisionError:
            raise mismatch("division by zero") from None
        except OverflowError:
            raise mismatch("a result is too large to represent") from None
        except ValueError:
            raise mismatch("a mathematical function is called outside its domain") from None

    def value(self, expression: Expression) -> Value:
        return _RULES[type(expression)](self, expression)

    def spend(self, steps: int) -> None:
        self.steps_left -= steps
        if self.steps_left < 0:
            raise exceeded("steps", "the number of steps of an evaluation at translation time")

    # Expressions

    def reference(self, expression: Reference) -> Value:
        return self.lookup(expression) if self.locals is None else self.locals[expression.name]

    def loop_index(self, expression: LoopIndex) -> Value:
        return self.indices[expression.name] if expression.name in self.indices else self.lookup(expression)

    def unary(self, expression: Unary) -> Value:
        function = operator.neg if expression.operator == "-" else operator.not_
        return arrays.elementwise(function, self.value(expression.operand))

    def binary(self, expression: Binary) -> Value:
        name = expression.operator
        left = self.value(expression.left)
        if type(left) is bool and name == ("or" if left else "and"):
            return left
        right = self.value(expression.right)
        self.steps_left -= 1
        if not (isinstance(left, list) or isinstance(right, list)):
            # A Real may hold an Integer's value, but does not overflow like one.
            return SCALAR_OPERATIONS[name](float(left) if expression.type is REAL else left, right)
        self.spend(math.prod(arrays.shape(left)) + math.prod(arrays.shape(right)))
        if arrays.is_matrix_operation(name, left, right):
            return arrays.matrix_operation(NUMERIC, name, left, right)
        return arrays.elementwise(SCALAR_OPERATIONS[name.lstrip(".")], left, right)

    def builtin(self, call: BuiltinCall) -> Value:
        entry = BUILTINS[call.name]
        if entry.passes is not None:
            return self.value(call.arguments[entry.passes])
        if call.name == "assert":
            return self.check(*call.arguments)
        function = partial(format_value, element_of(call.arguments[0].type)) if call.name == "String" else entry.value
        if function is None and entry.array_value is None:
            return self.lookup(call)
        values = [self.value(argument) for argument in call.arguments]
        if entry.array_value is None:
            assert function is not None
            return arrays.elementwise(function, *values)
        if call.name in ("min", "max") and 0 in arrays.shape(values[0]):
            return empty_extreme(call.name, call.type).value
        result = entry.array_value(NUMERIC, *values)
        self.spend(math.prod(arrays.shape(values[0] if call.name in _REDUCTIONS else result)))
        return result

    def check(self, condition: Expression, message: Expression, level: Expression | None = None) -> None:
        if not self.value(condition) and (level is None or self.value(level) != _WARNING):
            raise mismatch(f"an assertion fails: {self.value(message)}")

    def if_expression(self, expression: IfExpression) -> Value:
        for condition, value in expression.branches:
            if self.value(condition):
                return self.value(value)
        return self.value(expression.otherwise)

    def array(self, expression: Array) -> Value:
        return [self.value(element) for element in expression.elements] or zero_value(expression.type)

    def range(self, expression: Range) -> Value:
        step = 1 if expression.step is None else self.value(expression.step)
        values = range_values(
            self.value(expression.start), step, self.value(expression.stop), element_of(expression.type)
        )
        self.spend(len(values))
        return values

    def comprehension(self, expression: Comprehension) -> Value:
        outer, values = self.indices, []
        try:
            for value in self.value(expression.range):
                self.indices = {**outer, expression.index: value}
                values.append(self.value(expression.body))
        finally:
            self.indices = outer
        return values or zero_value(expression.type)

    def record(self, expression: RecordValue) -> Value:
        assert isinstance(expression.type, RecordType)
        fields = zip(expression.type.fields, expression.values, strict=True)
        return {name: self.value(value) for (name, _), value in fields}

    def subscripted(self, expression: Subscripted) -> Value:
        base, subscripts = expression.base, [self.value(subscript) for subscript in expression.subscripts]
        if isinstance(base, Array) and isinstance(subscripts[0], int):
            # The other elements need not be known.
            return arrays.select(self.value(arrays.select(base.elements, subscripts[:1])), subscripts[1:])
        return arrays.select(self.value(base), subscripts)

    # Functions

    def call(self, call: Call) -> Value:
        outputs = self.outputs(call)
        return outputs[0] if outputs else None

    def outputs(self, call: Call | BuiltinCall) -> list[Value]:
        if isinstance(call, BuiltinCall):
            return [self.builtin(call)]
        function = self.functions.get(call.function)
        if function is None:
            raise NotKnown(f"the function {call.function} is needed for its own definition")
        return self.run_function(function, [self.value(argument) for argument in call.arguments])

    def run_function(self, function: Function, arguments: Sequence[Value]) -> list[Value]:
        if self.depth >= current().call_depth:
            raise exceeded("call_depth", f"the depth of calls of {function.name}", function.location)
        self.spend(len(function.variables) + 1)
        saved = self.locals, self.indices
        self.locals = own = {variable.name: value for variable, value in zip(function.inputs, arguments, strict=True)}
        self.indices = {}
        self.depth += 1
        try:
            for variable in function.variables:
                if variable.causality != "input":
                    own[variable.name] = self.initial_value(variable)
            self.run(function.body)
            if function.external is not None:
                self.run_external(function)
        finally:
            self.locals, self.indices = saved
            self.depth -= 1
        return [own[variable.name] for variable in function.outputs]

    def initial_value(self, variable: Variable) -> Value:
        if variable.binding is not None:
            return _copy(self.value(variable.binding))
        sizes = [self.value(dimension) or 0 for dimension in variable.dimensions]
        self.spend(math.prod(sizes))
        return arrays.tabulate(sizes, lambda *_: zero_value(element_of(variable.type)))

    def run_external(self, function: Function) -> None:
        external = function.external
        assert external is not None
        stand_in = EXTERNALS.get(external.name)
        if stand_in is None:
            raise NotRun(f"{function.name} is an external function, which flatmo does not run")
        inputs = {variable.name for variable in function.inputs}
        targets = [each for each in external.arguments if isinstance(each, Reference) and each.name not in inputs]
        try:
            results = stand_in(*[self.value(each) for each in external.arguments if each not in targets])
        except (TypeError, OSError, LookupError) as fault:
            raise NotRun(f"the external function {function.name} gives no value: {fault}") from None
        for target, result in zip([external.result] * bool(external.result) + [*targets], results, strict=False):
            assert target is not None
            self.assign(target, result)

    def run(self, statements: Clauses) -> Clause | None:
        """Returns the `Break` or `Return` that ended them."""
        for statement in statements:
            try:
                self.spend(1)
                if end := self.execute(statement):
                    return end
            except FlatmoError as fault:
                raise located(fault, statement.location) from None
        return None

    def execute(self, statement: Clause) -> Clause | None:
        match statement:
            case Assignment(target, value):
                self.assign(target, self.value(value))
            case If(branches, otherwise):
                return self.run(next((body for condition, body in branches if self.value(condition)), otherwise))
            case For(index, values, body):
                outer = self.indices
                end = None
                for value in list(self.value(values)):
                    self.indices = {**outer, index: value}
                    if end := self.run(body):
                        break
                self.indices = outer
                return end if isinstance(end, Return) else None
            case While(condition, body):
                while self.value(condition):
                    self.spend(1)
                    if end := self.run(body):
                        return end if isinstance(end, Return) else None
            case CallAssignment(outputs, call):
                for output, value in zip(outputs, self.outputs(call), strict=False):
                    if output is not None:
                        self.assign(output, value)
            case Action(call):
                self.outputs(call)
            case Break() | Return():
                return statement
            case _:
                raise NotKnown("a when-statement has no value at translation time")
        return None

    def assign(self, target: Expression, value: Value) -> None:
        assert self.locals is not None
        if type(value) is list:
            self.spend(math.prod(arrays.shape(value)))
        match target:
            case Reference(name):
                self.locals[name] = _copy(value)
            case Member(base, name):
                arrays.store_field(self.value(base), name, _copy(value))
            case Subscripted(base, subscripts):
                whole = self.value(base)
                arrays.store(whole, [self.value(subscript) for subscript in subscripts], _copy(value))
                if not isinstance(base, Reference):  # A slice is a new list.
                    self.assign(base, whole)
            case Array(parts):
                for part, element in zip(parts, _copy(value), strict=True):
                    self.assign(part, element)
            case RecordValue(parts, RecordType(_, fields)):
                for part, (name, _) in zip(parts, fields, strict=True):
                    self.assign(part, value[name])


_RULES: dict[type, Callable[[Evaluator, Any], Value]] = {
    Literal: lambda _, expression: expression.value,
    Reference: Evaluator.reference,
    LoopIndex: Evaluator.loop_index,
    Time: lambda evaluator, expression: evaluator.lookup(expression),
    Unary: Evaluator.unary,
    Binary: Evaluator.binary,
    BuiltinCall: Evaluator.builtin,
    Call: Evaluator.call,
    IfExpression: Evaluator.if_expression,
    Array: Evaluator.array,
    Range: Evaluator.range,
    Comprehension: Evaluator.comprehension,
    RecordValue: Evaluator.record,
    Colon: lambda *_: None,
    Subscripted: Evaluator.subscripted,
    Member: lambda evaluator, expression: arrays.field(evaluator.value(expression.base), expression.name),
}
