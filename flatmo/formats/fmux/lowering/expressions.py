"""Rewrites expressions to use only the operators of the FMUX schema."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from flatmo.diagnostics import FlatmoError, located
from flatmo.formats.fmux.lowering import loops, scalars
from flatmo.formats.fmux.lowering.generator import Closure, Generator, declared
from flatmo.formats.fmux.lowering.losses import Losses, refusal
from flatmo.formats.fmux.lowering.statements import FunctionLowering, is_path
from flatmo.model import operators
from flatmo.model.algebra import SYMBOLIC
from flatmo.model.arrays import Value
from flatmo.model.builtins import BUILTINS, builtin
from flatmo.model.clauses import Assignment
from flatmo.model.definitions import Function, Record, Variable
from flatmo.model.expressions import (
    Array,
    Binary,
    BuiltinCall,
    Call,
    Comprehension,
    Expression,
    IfExpression,
    Literal,
    Member,
    Reference,
    Subscripted,
    literal,
)
from flatmo.model.flat import Model
from flatmo.model.node import EMPTY
from flatmo.model.traverse import map_children
from flatmo.model.types import CLOCK, EnumerationType, ExternalObjectType, Type, element_of, shape_of
from flatmo.model.values import to_expression

# The builtins that have an element in FMUX, and `size` and `String`, which are called by name.
KEPT = frozenset(
    """der noEvent at abs sign sqrt exp log log10 sin cos tan asin acos atan atan2 sinh cosh tanh min max
    size String""".split()  # noqa: SIM905
)
# These builtins only rearrange elements, so they can be applied directly to array constructors.
_REARRANGING = ("cat", "promote", "scalar", "vector", "matrix", "transpose")


class Lowering:
    def __init__(self, model: Model, losses: Losses) -> None:
        self.model, self.losses = model, losses
        self.generator = Generator(model, self.function)

    def function(self, function: Function) -> Function:
        return FunctionLowering(self, function).lowered()

    def record(self, record: Record) -> Record:
        return replace(record, fields=tuple(map(self.declaration, record.fields)))

    def declaration(self, variable: Variable) -> Variable:
        """Lower a variable of a function or a field of a record. Neither has attributes in FMUX."""
        check_type(variable)
        try:
            binding = variable.binding and self.expression(variable.binding)
            dimensions = tuple(map(self.expression, variable.dimensions))
        except FlatmoError as fault:
            raise located(fault, variable.location) from None
        return replace(variable, binding=binding, dimensions=dimensions, attributes=EMPTY)

    def expression(self, expression: Expression) -> Expression:
        kind = type(expression)
        if kind is Reference or kind is Literal:
            return expression
        if type(expression) is Binary and expression.operator[0] != ".":
            left, right = self.expression(expression.left), self.expression(expression.right)
            same = left is expression.left and right is expression.right
            return expression if same else Binary(expression.operator, left, right, expression.type)
        match expression:
            case BuiltinCall():
                return self._builtin(expression)
            case Binary():
                return self._elementwise(expression)
            case IfExpression():
                closure = Closure()
                variables, body = loops.assigned(closure.expression(expression))
                return self.call(
                    Function("if", (*closure.inputs, *variables), body), closure.arguments, expression.type
                )
            case Comprehension():
                return self.call(*loops.comprehension(expression), expression.type)
            case Subscripted(base, (position,)) if _lists_literals(base) and not shape_of(expression.type):
                return self.expression(position)
            case Subscripted(base, subscripts) if not is_path(expression):
                return self._part(
                    expression,
                    base,
                    lambda whole, inner: Subscripted(whole, tuple(map(inner, subscripts)), expression.type),
                )
            case Member(base, name) if not is_path(expression):
                return self._part(expression, base, lambda whole, _: Member(whole, name, expression.type))
            case Array((), array) if len(shape_of(array)) > 1:
                # An empty constructor cannot state the other sizes.
                return self.call(Function("empty", (declared("y", array, "output"),)), (), array)
        return map_children(expression, self.expression)

    def call(self, function: Function, arguments: Sequence[Expression], type: Type, numbered: bool = True) -> Call:
        """Return a call of a generated function. The function and the arguments are lowered here."""
        return self.generator.call(function, [self.expression(each) for each in arguments], type, numbered)

    def _part(self, part: Expression, base: Expression, select: Callable[..., Expression]) -> Expression:
        closure = Closure()
        value = select(closure.capture(base), closure.expression)
        result = declared("y", part.type, "output")
        function = Function("part", (*closure.inputs, result), (Assignment(result.reference, value),))
        return self.call(function, closure.arguments, part.type)

    def _elementwise(self, operation: Binary) -> Expression:
        operator, operands = operation.operator[1], (operation.left, operation.right)
        left, right = (bool(shape_of(each.type)) for each in operands)
        has_plain_form = {"*": not (left and right), "/": not right, "^": False}.get(operator, left and right)
        if has_plain_form or not (left or right):
            return self.expression(replace(operation, operator=operator))
        return self._mapped(partial(operators.binary, operator), operands, operation.type)

    def _mapped(self, operation: Callable[..., Expression], operands: Sequence[Expression], type: Type) -> Expression:
        function = loops.function_of("each", operands, partial(loops.elementwise, type, operation))
        return self.call(function, operands, type)

    def _builtin(self, call: BuiltinCall) -> Expression:
        name, arguments, entry = call.name, call.arguments, BUILTINS[call.name]
        if entry.discrete_time:
            raise refusal(f"{name}(), which is discrete-time behaviour")
        if name == "String" and isinstance(enumeration := arguments[0].type, EnumerationType):
            names = operators.array([literal(each) for each in enumeration.literals])
            text = Subscripted(names, arguments[:1], call.type)
            return self.expression(replace(call, arguments=(text, *arguments[1:])) if arguments[1:] else text)
        if name in KEPT and not (name == "String" and shape_of(call.type)):
            return map_children(call, self.expression)
        if name == "Integer":  # An enumeration value is written as its position.
            return replace(self.expression(arguments[0]), type=call.type)  # type: ignore[type-var]
        if entry.vectorized and shape_of(call.type):
            return self._mapped(partial(builtin, name), arguments, call.type)
        if entry.passes is not None:
            return self.expression(arguments[entry.passes])
        if entry.expansion is not None:
            return self.expression(entry.expansion(*arguments))
        if name == "ndims":
            return literal(len(shape_of(arguments[0].type)))
        if entry.array_value is None:
            return self.call(scalars.definitions()[name, call.type], arguments, call.type, numbered=False)
        values = [_nested_elements(each) for each in arguments]
        if name in _REARRANGING and None not in values:
            return self.expression(to_expression(entry.array_value(SYMBOLIC, *values), call.type))
        return self.call(*loops.array_builtin(call), call.type)


def check_type(variable: Variable) -> None:
    element = element_of(variable.type)
    if isinstance(element, ExternalObjectType):
        raise refusal(f"the external object '{variable.name}'", variable.location)
    if element is CLOCK:
        raise refusal(f"the clock '{variable.name}', which is discrete-time behaviour", variable.location)


def _nested_elements(expression: Expression) -> Value | None:
    """The nested lists of a constructor that spells out every element; None for any other array."""
    if not shape_of(expression.type):
        return expression
    rows = [_nested_elements(each) for each in expression.elements] if isinstance(expression, Array) else []
    return rows if rows and None not in rows else None


def _lists_literals(array: Expression) -> bool:
    """Whether the array lists an enumeration's literals in order, so that an element equals its subscript."""
    type = element_of(array.type)
    if not isinstance(array, Array) or not isinstance(type, EnumerationType):
        return False
    return array.elements == tuple(Literal(position, type) for position in range(1, len(type.literals) + 1))
