"""From an expression to its scalars: an expression, nested lists for an array, or a dict for a record."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any, TypeVar

from flatmo.diagnostics import error
from flatmo.limits import current, exceeded
from flatmo.model import algebra, arrays, operators
from flatmo.model.algebra import SYMBOLIC
from flatmo.model.arrays import OutOfRange, Value
from flatmo.model.builtins import BUILTINS, PER_SCALAR, builtin
from flatmo.model.clauses import CallAssignment, CallEquation, Clause, Equation, If
from flatmo.model.derivative import differentiate
from flatmo.model.expressions import (
    ONE,
    TRUE,
    ZERO,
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
from flatmo.model.folding import folded
from flatmo.model.traverse import walk
from flatmo.model.types import (
    CLOCK,
    CONTINUOUS,
    PARAMETER,
    REAL,
    STRING,
    ArrayType,
    RecordType,
    Type,
    element_of,
    has_known_size,
    is_scalar,
    mismatch,
    shape_of,
)
from flatmo.model.values import empty_extreme, range_values, to_expression, zero_value
from flatmo.passes.scalarize.state import Place, State

AnyCall = TypeVar("AnyCall", bound=Call | BuiltinCall)
_COMPOSITE = (ArrayType, RecordType)
_SIMPLIFYING = {"+": algebra.add, "-": algebra.subtract, "*": algebra.multiply, "/": algebra.divide}


def across(function: Callable[[list[Value]], Value], values: list[Value]) -> Value:
    """`function` of the corresponding scalars of values that have one structure."""
    first = values[0]
    if isinstance(first, list):
        if any(len(each) != len(first) for each in values):
            raise mismatch("these arrays differ in size, so the choice among them must be made at translation time")
        return [across(function, list(parts)) for parts in zip(*values, strict=True)] or first
    if isinstance(first, dict):
        return {name: across(function, [each[name] for each in values]) for name in first}
    return function(values)


def _lengths(expression: Expression) -> list[int]:
    """Those of the ranges of a constructor or reduction, and of the ones directly inside it."""
    match expression:
        case Comprehension(body, _, vector):
            return [shape_of(vector.type)[0] or 0, *_lengths(body)]
        case BuiltinCall(_, (Comprehension() as only,)):
            return _lengths(only)
    return []


def _bounded(value: Value) -> Value:
    """A matrix product repeats its operands, so a short chain of them can stand for more than could be written."""
    scalars = arrays.scalars(value)
    if scalars and next(islice(walk(scalars[0]), 4 * current().scalars // len(scalars), None), None) is not None:
        raise exceeded("scalars", "the number of terms in this product")
    return value


class Expander:
    def __init__(self, state: State) -> None:
        self.state = state
        self.indices: dict[str, Expression] = {}
        # Counts the uses of an index: what has left it unchanged does not depend on one.
        self._index_uses = 0
        # The turns of the outermost loop that is being unrolled, and of those inside it.
        self._turns = 0
        # Arrays and records, by the identity of their expressions, which are kept alive beside them.
        self._known: dict[tuple[int, Place], tuple[Expression, Value]] = {}
        self._made: dict[object, Value] = {}

    def expand(self, expression: Expression) -> Any:
        kind = type(expression)
        if kind is Reference:
            return self.state.arrays[expression.name] if type(expression.type) is ArrayType else expression  # type: ignore[attr-defined]
        if kind is Literal:
            return expression
        state = self.state
        if (
            type(expression.type) not in _COMPOSITE
            or state.guard is not TRUE
            or state.place in (Place.WHEN, Place.ALGORITHM)
        ):
            return _RULES[kind](self, expression)
        key = id(expression), state.place
        if key not in self._known:
            uses = self._index_uses
            value = _RULES[kind](self, expression)
            if uses != self._index_uses:
                return value
            self._known[key] = expression, value
        return self._known[key][1]

    def packed(self, expression: Expression) -> Expression:
        """An argument: a scalar, or a constructor of scalars."""
        if type(expression.type) not in _COMPOSITE:
            return self.expand(expression)  # type: ignore[no-any-return]
        if isinstance(expression, Call) and (self.state.place is Place.INLINE or not has_known_size(expression.type)):
            return self.with_arguments(expression)
        return to_expression(self.expand(expression), expression.type)

    def fold(self, expression: Expression) -> Expression:
        """A wrong operation on literals is a fault of the model only if it is sure to be evaluated."""
        return folded(expression, self.state.guard is TRUE and self.state.place in (Place.DYNAMIC, Place.INITIAL))

    def loop_index(self, expression: LoopIndex) -> Expression:
        self._index_uses += 1
        return self.indices.get(expression.name, expression)

    def each_index(self, name: str, vector: Expression, body: Callable[[], object]) -> list[Any]:
        values = self.expand(vector)
        outer = self.indices
        self._turns = len(values) + (self._turns if outer else 0)
        if self._turns > current().steps:
            raise exceeded("steps", "the number of turns of these loops")
        self.indices = indices = dict(outer)
        results = []
        try:
            for indices[name] in values:
                results.append(body())
        finally:
            self.indices = outer
        return results

    def comprehension(self, expression: Comprehension) -> Value:
        arrays.check_size(_lengths(expression))
        rows = self.each_index(expression.index, expression.range, lambda: self.expand(expression.body))
        return rows or zero_value(expression.type)

    def unary(self, expression: Unary) -> Value:
        operand = self.expand(expression.operand)
        if isinstance(operand, list):
            return arrays.elementwise(algebra.negate if expression.operator == "-" else algebra.invert, operand)
        return self.fold(
            expression if operand is expression.operand else Unary(expression.operator, operand, operand.type)
        )

    def binary(self, expression: Binary) -> Value:
        operator = expression.operator
        left = self.expand(expression.left)
        if type(left) is Literal and operator in ("and", "or") and left.value == (operator == "or"):
            return left
        right = self.expand(expression.right)
        if not (isinstance(left, list) or isinstance(right, list)):
            if left is not expression.left or right is not expression.right:
                expression = Binary(operator, left, right, expression.type)
            return self.fold(expression) if type(right) is Literal or type(left) is Literal else expression
        if arrays.is_matrix_operation(operator, left, right):
            return _bounded(arrays.matrix_operation(SYMBOLIC, operator, left, right))
        operator = operator.lstrip(".")
        if operator in _SIMPLIFYING and element_of(expression.type) is not STRING:
            return arrays.elementwise(_SIMPLIFYING[operator], left, right)
        return arrays.elementwise(lambda a, b: self.fold(operators.binary(operator, a, b)), left, right)

    def condition(self, expression: Expression, freeze: bool = False) -> Expression:
        test: Expression = self.expand(expression)
        known = None if type(test) is Literal else self.state.decide(test, freeze)
        return test if known is None else literal(known)

    def guarded(
        self, tests: Sequence[Expression], branch: Callable[[int], Any], freeze: bool = False
    ) -> list[tuple[Expression, Any]]:
        """The branches that may be taken, each expanded under its guard. The last has the condition true."""
        state, outer = self.state, self.state.guard
        taken = []
        try:
            for position, syntax in enumerate((*tests, TRUE)):
                before = state.guard
                test = self.condition(syntax, freeze)
                if type(test) is not Literal or test.value:
                    state.guard = _within(before, test)
                    taken.append((test, branch(position)))
                    if type(test) is Literal:
                        break
                    state.guard = _within(before, algebra.invert(test)) if position < operators.CHAIN else _LONG_GUARD
        except OutOfRange:
            if freeze:
                raise
            state.guard = outer
            return self.guarded(tests, branch, freeze=True)
        finally:
            state.guard = outer
        return taken

    def if_expression(self, expression: IfExpression) -> Value:
        values = [*(value for _, value in expression.branches), expression.otherwise]
        taken = self.guarded([test for test, _ in expression.branches], lambda position: self.expand(values[position]))
        tests = [test for test, _ in taken]

        def choice(scalars: list[Expression]) -> Expression:
            return operators.if_expression(list(zip(tests, scalars[:-1], strict=False)), scalars[-1])

        return across(choice, [value for _, value in taken]) if taken[1:] else taken[0][1]

    def array(self, expression: Array) -> Value:
        return [self.expand(each) for each in expression.elements] or zero_value(expression.type)

    def range(self, expression: Range) -> Value:
        bounds = [self.expand(each) for each in (expression.start, expression.step or ONE, expression.stop)]
        if not all(type(each) is Literal for each in bounds):
            message = f"the size of the range {expression} must be known at translation time"
            if self.state.place is Place.ALGORITHM:
                raise error("unsupported", f"{message}, except in a for-statement or a function")
            raise mismatch(message)
        element = element_of(expression.type)
        return [Literal(value, element) for value in range_values(*(each.value for each in bounds), element)]  # type: ignore[call-arg]

    def record(self, expression: RecordValue) -> Value:
        assert isinstance(expression.type, RecordType)
        return {
            name: self.expand(value) for (name, _), value in zip(expression.type.fields, expression.values, strict=True)
        }

    def subscripted(self, expression: Subscripted) -> Value:
        base, subscripts = expression.base, [self.expand(each) for each in expression.subscripts]
        if type(base) is Array and type(subscripts[0]) is Literal:
            return self.select(self.expand(arrays.select(base.elements, (int(subscripts[0].value),))), subscripts[1:])
        return self.select(self.expand(base), subscripts)

    def select(self, value: Value, subscripts: Sequence[Value]) -> Value:
        for position, subscript in enumerate(subscripts):
            if type(subscript) is Literal:
                value = arrays.select(value, (int(subscript.value),))
                continue
            rest = subscripts[position + 1 :]
            if isinstance(subscript, list):
                return [self.select(value, (each, *rest)) for each in subscript] or _no_rows(value, rest)
            rows = [self.select(row, rest) for row in value]
            if subscript is None:
                return rows or _no_rows(value, rest)
            if not rows:
                raise arrays.out_of_range(1, 0)
            return across(lambda scalars: operators.subscripted(operators.array(scalars), (subscript,)), rows)  # noqa: B023
        return value

    # Builtins

    def builtin(self, call: BuiltinCall) -> Value:
        name, entry = call.name, BUILTINS[call.name]
        if name == "der":
            return arrays.map_scalars(self.derivative, self.expand(call.arguments[0]))
        if entry.array_value is not None:
            values = [self.expand(each) for each in call.arguments]
            if name in ("min", "max") and 0 in arrays.shape(values[0]):
                return empty_extreme(name, call.type)
            result = entry.array_value(SYMBOLIC, *values)
            return _bounded(result) if name == "cross" else result
        if entry.vectorized:
            return arrays.elementwise(
                lambda *scalars: self.scalar_builtin(call, scalars), *map(self.expand, call.arguments)
            )
        clocked = name in PER_SCALAR or (
            name == "sample" and (call.arguments[-1].type is CLOCK or not call.arguments[1:])
        )
        position = 0 if clocked else entry.passes
        if position is None:
            return BuiltinCall(name, tuple(map(self.packed, call.arguments)), call.type)
        values = [self.expand(each) for each in call.arguments]

        def applied(scalar: Expression) -> Expression:
            return folded(BuiltinCall(name, (*values[:position], scalar, *values[position + 1 :]), scalar.type))

        return arrays.map_scalars(applied, values[position])

    def scalar_builtin(self, call: BuiltinCall, scalars: tuple[Expression, ...]) -> Expression:
        if call.name in ("pre", "at") and self.is_parameter(scalars[0]):
            return scalars[0]
        if call.name in ("pre", "edge", "change", "at") and _is_choice(scalars[0]):
            return _chosen(scalars[0], lambda each: self.scalar_builtin(call, (each, *scalars[1:])))
        if call.name == "at" and type(scalars[0]) is not Reference:
            raise mismatch("only a variable can be taken at an instant")
        same = is_scalar(call.type) and all(a is b for a, b in zip(scalars, call.arguments, strict=True))
        return self.fold(call if same else builtin(call.name, *scalars))

    def derivative(self, scalar: Expression) -> Expression:
        if type(scalar) is Reference:
            is_zero = self.state.variabilities[scalar.name] <= PARAMETER
            return ZERO if is_zero else BuiltinCall("der", (scalar,), REAL)
        if type(scalar) is Time:
            return ONE
        if _is_choice(scalar):
            return _chosen(scalar, self.derivative)
        return differentiate(scalar, lambda leaf: self.derivative(leaf if _is_choice(leaf) else self.named(leaf)))

    def named(self, scalar: Expression) -> Expression:
        """A variable for what cannot be differentiated here."""
        if isinstance(scalar, Reference | Time):
            return scalar
        if self.is_parameter(scalar):
            return ZERO
        if any(type(each) is LoopIndex for each in walk(scalar)):
            raise mismatch(f"the derivative of '{scalar}' cannot be formed inside a loop of unknown length")
        if scalar not in self._made:
            with self.state.placed(Place.DYNAMIC):
                self._made[scalar] = self.state.auxiliary(REAL)
            self.state.equations.append(Equation(self._made[scalar], scalar, self.state.location))
        return self._made[scalar]  # type: ignore[no-any-return]

    def is_parameter(self, expression: Expression) -> bool:
        for each in walk(expression):
            if type(each) is Reference:
                if self.state.variabilities[each.name] > PARAMETER:
                    return False
            elif type(each) is Call:
                function = self.state.model.functions.get(each.function)
                if function is None or function.impure:
                    return False
            elif isinstance(each, Time | LoopIndex) or (
                type(each) is BuiltinCall and BUILTINS[each.name].discrete_time
            ):
                return False
        return True

    # Calls

    def with_arguments(self, call: AnyCall) -> AnyCall:
        return replace(call, arguments=tuple([self.packed(each) for each in call.arguments]))

    def call(self, expression: Call) -> Value:
        call = self.with_arguments(expression)
        if is_scalar(call.type):
            return call
        if not has_known_size(call.type):
            message = f"the size of the result of {call.function} is not declared; first give it to a variable"
            raise error("unsupported", message)
        state, guard = self.state, self.state.guard
        # An algorithm may not reach the call, and an initial one may change its parameters.
        is_sure = guard is TRUE and state.place not in (Place.INLINE, Place.ALGORITHM)
        place = Place.PARAMETER if is_sure and self.is_parameter(call) else state.place
        if (
            place is Place.INLINE
            or guard is _LONG_GUARD
            or (guard is not TRUE and place not in (Place.DYNAMIC, Place.INITIAL))
        ):
            return _selections(call, call.type)
        key = call, call.type, guard, place
        if key in self._made:
            return self._made[key]
        at_start = state.initial and place is not Place.PARAMETER
        result = state.auxiliary(
            call.type, PARAMETER if at_start or place is Place.PARAMETER else CONTINUOUS, not at_start
        )
        if arrays.scalars(result):
            self._define(result, call, place)
        if place not in (Place.WHEN, Place.ALGORITHM):
            self._made[key] = result
        return result

    def _define(self, result: Value, call: Call, place: Place) -> None:
        state, at = self.state, self.state.location
        kind = CallAssignment if place is Place.ALGORITHM else CallEquation
        clause: Clause = kind((to_expression(result, call.type),), call, at)
        if state.guard is not TRUE:
            # The call may fail where its branch is not taken.
            zeros = (
                Equation(each, to_expression(zero_value(each.type), each.type), at) for each in arrays.scalars(result)
            )
            clause = If(((state.guard, (clause,)),), tuple(zeros), at)
        sets = {
            Place.DYNAMIC: state.equations,
            Place.INITIAL: state.initial_equations,
            Place.PARAMETER: state.parameter_equations,
        }
        sets.get(place, state.nearby).append(clause)


# Stands for a guard that is too long to be written out.
_LONG_GUARD = Reference("<guard>", TRUE.type)


def _within(guard: Expression, test: Expression) -> Expression:
    return guard if guard is _LONG_GUARD else algebra.both(guard, test)


def _is_choice(scalar: Expression) -> bool:
    return isinstance(scalar, Subscripted) and isinstance(scalar.base, Array)


def _chosen(choice: Any, function: Callable[[Expression], Expression]) -> Expression:
    """`pre(x[i])` is `{pre(x[1]), pre(x[2])}[i]`: the operator applies to the variables, not to the subscript."""
    return operators.subscripted(operators.array([function(each) for each in choice.base.elements]), choice.subscripts)


def _no_rows(value: Value, rest: Sequence[Value]) -> Value:
    sizes = arrays.shape(value)[1:]
    kept = [
        size if each is None else len(each)
        for each, size in zip(rest, sizes, strict=False)
        if not isinstance(each, Expression)
    ]
    return arrays.tabulate((0, *kept, *sizes[len(rest) :]), int)


def _selections(whole: Expression, type: Type) -> Value:
    if isinstance(type, ArrayType):
        return arrays.tabulate(
            [size or 0 for size in type.shape],
            lambda *at: _selections(operators.subscripted(whole, [literal(i + 1) for i in at]), type.element),
        )
    if isinstance(type, RecordType):
        return {name: _selections(operators.member(whole, name), part) for name, part in type.fields}
    return whole


_RULES: dict[type, Callable[[Expander, Any], Value]] = {
    LoopIndex: Expander.loop_index,
    Time: lambda _, expression: expression,
    Colon: lambda *_: None,
    Unary: Expander.unary,
    Binary: Expander.binary,
    BuiltinCall: Expander.builtin,
    Call: Expander.call,
    IfExpression: Expander.if_expression,
    Array: Expander.array,
    Range: Expander.range,
    Comprehension: Expander.comprehension,
    RecordValue: Expander.record,
    Subscripted: Expander.subscripted,
    Member: lambda expander, expression: arrays.field(expander.expand(expression.base), expression.name),
}
