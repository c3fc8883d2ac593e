"""Expands an expression to its scalars: an expression, nested lists for an array, or a dict for a record."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from flatmo.diagnostics import error
from flatmo.evaluation.folding import folded
from flatmo.limits import current, exceeded
from flatmo.model import algebra, arrays, operators
from flatmo.model.algebra import SYMBOLIC
from flatmo.model.arrays import OutOfRange, Value
from flatmo.model.builtins import BUILTINS
from flatmo.model.expressions import (
    ONE,
    TRUE,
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
from flatmo.model.traverse import map_children, walk, with_children
from flatmo.model.types import (
    BOOLEAN,
    PARAMETER,
    REAL,
    STRING,
    ArrayType,
    RecordType,
    element_of,
    has_known_size,
    mismatch,
    shape_of,
)
from flatmo.model.values import range_values, to_expression, zero_value
from flatmo.passes.scalarize.builtins import check_term_count, expand_builtin
from flatmo.passes.scalarize.calls import expand_call
from flatmo.passes.scalarize.state import LONG_GUARD, Place, State

AnyCall = TypeVar("AnyCall", bound=Call | BuiltinCall)
_COMPOSITE = (ArrayType, RecordType)
_IN_SEQUENCE = (Place.WHEN, Place.ALGORITHM)
_CERTAIN = (Place.DYNAMIC, Place.INITIAL)


def zip_scalars(function: Callable[[list[Value]], Value], values: list[Value]) -> Value:
    """Apply `function` to the corresponding scalars of values that have the same structure."""
    first = values[0]
    if isinstance(first, list):
        if any(len(each) != len(first) for each in values):
            raise mismatch("these arrays differ in size, so the choice among them must be made at translation time")
        return [zip_scalars(function, list(parts)) for parts in zip(*values, strict=True)] or first
    if isinstance(first, dict):
        return {name: zip_scalars(function, [each[name] for each in values]) for name in first}
    return function(values)


def _lengths(expression: Expression) -> list[int]:
    """Return the length of the range of an array constructor or reduction, and of those nested directly in it."""
    match expression:
        case Comprehension(body, _, vector):
            return [shape_of(vector.type)[0] or 0, *_lengths(body)]
        case BuiltinCall(_, (Comprehension() as only,)):
            return _lengths(only)
    return []


class Expander:
    def __init__(self, state: State) -> None:
        self.state = state
        self.indices: dict[str, Expression] = {}
        # Counts the uses of loop indices. An expansion that leaves the count unchanged depends on none, so it can be
        # cached.
        self._index_uses = 0
        # The iterations of the outermost loop that is being unrolled, and of the loops inside it.
        self._iteration_count = 0
        # Expanded arrays and records, by expression identity and place. The expression is kept so that its id is not
        # reused.
        self._cache: dict[tuple[int, Place], tuple[Expression, Value]] = {}
        # The auxiliary variables, by the expression or call that they replace.
        self.auxiliary_for: dict[object, Value] = {}

    def expand(self, expression: Expression) -> Any:
        kind = type(expression)
        if kind is Reference:
            return self.state.arrays[expression.name] if type(expression.type) is ArrayType else expression  # type: ignore[attr-defined]
        if kind is Literal:
            return expression
        state = self.state
        if type(expression.type) not in _COMPOSITE or state.guard is not TRUE or state.place in _IN_SEQUENCE:
            return _RULES[kind](self, expression)
        key = id(expression), state.place
        if key not in self._cache:
            uses = self._index_uses
            value = _RULES[kind](self, expression)
            if uses != self._index_uses:
                return value
            self._cache[key] = expression, value
        return self._cache[key][1]

    def packed(self, expression: Expression) -> Expression:
        """Expand an argument to one expression: a scalar, or a constructor of scalars."""
        if type(expression.type) not in _COMPOSITE:
            return self.expand(expression)  # type: ignore[no-any-return]
        if isinstance(expression, Call) and (self.state.place is Place.INLINE or not has_known_size(expression.type)):
            return self.with_arguments(expression)
        return to_expression(self.expand(expression), expression.type)

    def fold(self, expression: Expression) -> Expression:
        """Fold constants. An invalid operation is an error only if it is certain to be evaluated."""
        return folded(expression, self.state.guard is TRUE and self.state.place in _CERTAIN)

    def loop_index(self, expression: LoopIndex) -> Expression:
        self._index_uses += 1
        return self.indices.get(expression.name, expression)

    def each_index(self, name: str, vector: Expression, body: Callable[[], object]) -> list[Any]:
        values = self.expand(vector)
        outer = self.indices
        self._iteration_count = len(values) + (self._iteration_count if outer else 0)
        if self._iteration_count > current().steps:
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
        if expression.type is BOOLEAN and operator in ("and", "or"):
            return self.logical(expression)
        left: Any = expression.left
        right: Any = expression.right
        if type(left) is not Reference or left.type is not REAL:
            left = self.expand(left)
        if type(right) is not Reference or right.type is not REAL:
            right = self.expand(right)
        if expression.type is REAL and left is expression.left and right is expression.right:
            return self.fold(expression) if type(left) is type(right) is Literal else expression
        if not (isinstance(left, list) or isinstance(right, list)):
            if left is not expression.left or right is not expression.right:
                expression = Binary(operator, left, right, expression.type)
            return self.fold(expression) if type(right) is Literal or type(left) is Literal else expression
        if arrays.is_matrix_operation(operator, left, right):
            return check_term_count(arrays.matrix_operation(SYMBOLIC, operator, left, right))
        operator = operator.lstrip(".")
        if operator in "+-*/" and element_of(expression.type) is not STRING:
            return arrays.elementwise(algebra.OPERATIONS[operator], left, right)
        return arrays.elementwise(lambda a, b: self.fold(operators.binary(operator, a, b)), left, right)

    def logical(self, expression: Binary) -> Expression:
        """Expand `and` or `or`. If either operand decides the result, the other may have a subscript out of range."""
        decisive = literal(expression.operator == "or")
        operands: list[Expression] = []
        out_of_range = None
        for each in (expression.left, expression.right):
            try:
                operands.append(self.expand(each))
            except OutOfRange as problem:
                out_of_range = problem
            if decisive in operands:
                return decisive
        if out_of_range is not None:
            if operands and self._decided(operands[0], freeze=True) == decisive:
                return decisive
            raise out_of_range
        return self.fold(map_children(expression, lambda each: operands.pop(0)))

    def condition(self, expression: Expression, freeze: bool = False) -> Expression:
        test: Expression = self.expand(expression)
        return self._decided(test, freeze)

    def _decided(self, test: Expression, freeze: bool) -> Expression:
        known = None if type(test) is Literal else self.state.decide(test, freeze)
        if known is not None:
            return literal(known)
        if freeze and (type(test) is Unary or (type(test) is Binary and test.operator in ("and", "or"))):
            return folded(map_children(test, lambda operand: self._decided(operand, freeze)))
        return test

    def guarded(
        self, tests: Sequence[Expression], branch: Callable[[int], Any], freeze: bool = False
    ) -> list[tuple[Expression, Any]]:
        """Return the branches that may be taken, each expanded under its guard. The last has the condition true.

        If a subscript is out of range, retry with the parameters in the conditions frozen. If that fails too, assert
        that the branch is never taken.
        """
        state, outer = self.state, self.state.guard
        taken: list[tuple[Expression, Any]] = []
        state.branches += 1
        try:
            for position, syntax in enumerate((*tests, TRUE)):
                before = state.guard
                test = self.condition(syntax, freeze)
                if type(test) is not Literal or test.value:
                    state.guard = _and_guard(before, test)
                    state.conditional += (is_open := bool(taken) or type(test) is not Literal)
                    try:
                        taken.append((test, branch(position)))
                    finally:
                        state.conditional -= is_open
                    if type(test) is Literal:
                        break
                    state.guard = _and_guard(before, algebra.invert(test)) if position < operators.CHAIN else LONG_GUARD
        except OutOfRange:
            if freeze:
                raise
        else:
            return taken
        finally:
            state.guard = outer
            state.branches -= 1
        try:
            return self.guarded(tests, branch, freeze=True)
        except OutOfRange:
            if state.branches:
                raise  # An outer condition may still be decided.
        state.asserts_range = True
        try:
            return self.guarded(tests, branch, freeze=True)
        finally:
            state.asserts_range = False

    def if_expression(self, expression: IfExpression) -> Value:
        values = [*(value for _, value in expression.branches), expression.otherwise]
        taken = self.guarded([test for test, _ in expression.branches], lambda position: self.expand(values[position]))
        tests = [test for test, _ in taken]

        def choice(scalars: list[Expression]) -> Expression:
            return operators.if_expression(list(zip(tests, scalars[:-1], strict=False)), scalars[-1])

        return zip_scalars(choice, [value for _, value in taken]) if taken[1:] else taken[0][1]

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
        if element := self._element(expression):
            return element
        base, subscripts = expression.base, [self.expand(each) for each in expression.subscripts]
        try:
            if type(base) is Array and type(subscripts[0]) is Literal:
                row = arrays.select(base.elements, (int(subscripts[0].value),))
                return self.select(self.expand(row), subscripts[1:])
            return self.select(self.expand(base), subscripts)
        except OutOfRange as problem:
            if not self.state.assert_unreachable(problem.diagnostics[0].message):
                raise
        return self.expand(to_expression(zero_value(expression.type), expression.type))

    def _element(self, expression: Subscripted) -> Value:
        """A short cut for a part of a variable that literals select. None for anything else."""
        if type(expression.base) is not Reference or type(expression.base.type) is not ArrayType:
            return None
        value = self.state.arrays[expression.base.name]
        for each in expression.subscripts:
            if type(each) is not Literal or not 0 < (position := int(each.value)) <= len(value):
                return None
            value = value[position - 1]
        return value

    def select(self, value: Value, subscripts: Sequence[Value]) -> Value:
        for position, subscript in enumerate(subscripts):
            if type(subscript) is Literal:
                value = arrays.select(value, (int(subscript.value),))
                continue
            rest = subscripts[position + 1 :]
            if isinstance(subscript, list):
                return [self.select(value, (each, *rest)) for each in subscript] or _empty_slice(value, rest)
            rows = [self.select(row, rest) for row in value]
            if subscript is None:
                return rows or _empty_slice(value, rest)
            if not rows:
                raise arrays.out_of_range(subscript, 0)
            return zip_scalars(lambda scalars: operators.subscripted(operators.array(scalars), (subscript,)), rows)  # noqa: B023
        return value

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

    def with_arguments(self, call: AnyCall) -> AnyCall:
        arguments = [self.packed(each) for each in call.arguments]
        if isinstance(call, Call) and any(type(element_of(each.type)) is RecordType for each in arguments):
            inputs = self.state.model.functions[call.function].inputs
            arguments = [operators.as_record(a, element_of(b.type)) for a, b in zip(arguments, inputs, strict=True)]
        return with_children(call, arguments)  # type: ignore[return-value]


def _and_guard(guard: Expression, test: Expression) -> Expression:
    return guard if guard is LONG_GUARD else algebra.both(guard, test)


def _empty_slice(value: Value, rest: Sequence[Value]) -> Value:
    sizes = arrays.shape(value)[1:]
    kept = [
        size if each is None else len(each)
        for each, size in zip(rest, sizes, strict=False)
        if not isinstance(each, Expression)
    ]
    return arrays.tabulate((0, *kept, *sizes[len(rest) :]), int)


_RULES: dict[type, Callable[[Expander, Any], Value]] = {
    LoopIndex: Expander.loop_index,
    Time: lambda _, expression: expression,
    Colon: lambda *_: None,
    Unary: Expander.unary,
    Binary: Expander.binary,
    BuiltinCall: expand_builtin,
    Call: expand_call,
    IfExpression: Expander.if_expression,
    Array: Expander.array,
    Range: Expander.range,
    Comprehension: Expander.comprehension,
    RecordValue: Expander.record,
    Subscripted: Expander.subscripted,
    Member: lambda expander, expression: arrays.field(expander.expand(expression.base), expression.name),
}
