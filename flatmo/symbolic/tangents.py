"""The derivatives of expressions of any type. None stands for a derivative that is zero.

The derivative of a record is a record of the same type, whose fields without Reals keep their values.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import reduce

from flatmo.diagnostics import FlatmoError, error
from flatmo.model import algebra
from flatmo.model.builtins import BUILTINS, builtin
from flatmo.model.definitions import Record
from flatmo.model.expressions import (
    ONE,
    ZERO,
    Array,
    Binary,
    BuiltinCall,
    Call,
    Comprehension,
    Expression,
    IfExpression,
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
from flatmo.model.operators import binary, comprehension, if_expression, member, range_of, subscripted, unary
from flatmo.model.types import INTEGER, REAL, RecordType, element_of, has_reals, is_scalar, shape_of, with_element
from flatmo.symbolic.derivative import binary_rule, differentiate
from flatmo.symbolic.naming import Namer

Tangent = Expression | None

_LINEAR = ("sum", "transpose", "scalar", "vector", "matrix", "promote", "diagonal", "symmetric", "skew", "cat", "fill")
_WITH_MEMORY = ("delay", "spatialDistribution")


def not_differentiable(what: str) -> FlatmoError:
    return error("unsupported", f"this needs the derivative of {what}")


def _sum(*terms: Tangent) -> Tangent:
    present = [term for term in terms if term is not None]
    return reduce(lambda left, right: binary("+", left, right), present) if present else None


class Tangents:
    """Differentiates expressions of any type.

    `variable` returns the derivative of a variable, of `der(x)` or of `time`, and `call` that of a function call.
    """

    def __init__(
        self,
        variable: Callable[[Expression], Tangent],
        call: Callable[[Call, Tangents], Tangent],
        records: Mapping[str, Record],
        namer: Namer,
    ) -> None:
        self.variable, self.call, self.records, self.namer = variable, call, records, namer

    def of(self, expression: Expression) -> Tangent:
        if expression.type is not REAL:
            return self._rule(expression) if has_reals(expression.type) else None
        result = differentiate(expression, lambda each: self._rule(each) or ZERO)
        return None if algebra.number(result) == 0 else result

    def filled(self, expression: Expression) -> Expression:
        return self.of(expression) or self.zero(expression)

    def zero(self, expression: Expression) -> Expression:
        """Return a zero derivative with the shape of the expression."""
        type = expression.type
        if is_scalar(type):
            return literal(0.0)
        if isinstance(type, RecordType):
            return self._record(expression, self.zero)
        real = type if isinstance(element_of(type), RecordType) else with_element(type, REAL)
        if isinstance(expression, Array):
            return Array(tuple(map(self.zero, expression.elements)), real)
        if isinstance(element_of(type), RecordType):
            return self._over(expression, lambda i: self.zero(subscripted(expression, [i])))
        sizes = [self._size(expression, dimension) for dimension in range(len(shape_of(type)))]
        return builtin("fill", literal(0.0), *sizes)

    def _record(self, value: Expression, rule: Callable[[Expression], Expression]) -> Expression:
        assert isinstance(value.type, RecordType)
        # A constructor may hold an Integer where the record has a Real.
        declared = self.records[value.type.name].type
        fields = [
            (has_reals(declared.field_type(name) or type), member(value, name)) for name, type in value.type.fields
        ]
        parts = [rule(part) if is_real else part for is_real, part in fields]
        types = tuple((name, part.type) for (name, _), part in zip(value.type.fields, parts, strict=True))
        return RecordValue(tuple(parts), RecordType(declared.name, types))

    def _size(self, array: Expression, dimension: int) -> Expression:
        size = shape_of(array.type)[dimension]
        return builtin("size", array, literal(dimension + 1)) if size is None else literal(size)

    def _over(self, array: Expression, body: Callable[[Expression], Expression]) -> Expression:
        """Return an array constructor that applies `body` to each index of the array's first dimension."""
        index = self.namer.new("i", "der")
        return comprehension(body(LoopIndex(index, INTEGER)), index, range_of(ONE, None, self._size(array, 0)))

    def _all(self, parts: Sequence[Expression]) -> list[Expression] | None:
        tangents = [self.of(part) for part in parts]
        return [each or self.zero(part) for each, part in zip(tangents, parts, strict=True)] if any(tangents) else None

    def _rule(self, expression: Expression) -> Tangent:
        match expression:
            case Reference() | Time() | BuiltinCall("der"):
                return self.variable(expression)
            case Call():
                return self.call(expression, self)
            case BuiltinCall():
                return self._builtin(expression)
            case Binary():
                return self._binary(expression)
            case Unary(_, operand):
                return (inner := self.of(operand)) and unary("-", inner)
            case Subscripted(base, subscripts):
                return (inner := self.of(base)) and subscripted(inner, subscripts)
            case Member(base, name):
                return (inner := self.of(base)) and member(inner, name)
            case Comprehension(body, index, values):
                return (inner := self.of(body)) and comprehension(inner, index, values)
            case Array(elements):
                return Array(tuple(parts), expression.type) if (parts := self._all(elements)) else None
            case RecordValue(values):
                return self._record(expression, self.filled) if any(map(self.of, values)) else None
            case IfExpression(branches, otherwise):
                parts = self._all([*(value for _, value in branches), otherwise])
                tests = [test for test, _ in branches]
                return if_expression(list(zip(tests, parts, strict=False)), parts[-1]) if parts else None
            case Range(start, step, stop) if self._all([start, step or ONE, stop]):
                raise not_differentiable(f"the range {expression}, which flatmo cannot make")
        return None

    def _binary(self, expression: Binary) -> Tangent:
        operator, left, right = expression.operator, expression.left, expression.right
        d_left, d_right = self.of(left), self.of(right)
        if d_left is None and d_right is None:
            return None
        if operator == "^":
            raise not_differentiable(f"the matrix power {expression}; write it as a product")
        if operator[-1] in "+-":  # A scalar may be added to each element.
            return binary(operator, d_left or self.zero(left), d_right or self.zero(right))
        result = binary_rule(expression, d_left or ZERO, d_right or ZERO)
        return None if algebra.number(result) == 0 else result

    def _builtin(self, call: BuiltinCall) -> Tangent:
        name, arguments, entry = call.name, call.arguments, BUILTINS[call.name]
        if entry.passes is not None:
            return self.of(arguments[entry.passes])
        if name == "at" or (entry.discrete_time and name not in _WITH_MEMORY):
            return None
        tangents = self._all(arguments)
        if tangents is None:
            return None
        if name in (*_LINEAR, "linspace"):
            pairs = enumerate(zip(arguments, tangents, strict=True))
            return builtin(name, *(old if entry.parameter(i).structural else new for i, (old, new) in pairs))
        if name in ("cross", "outerProduct"):
            return _sum(builtin(name, tangents[0], arguments[1]), builtin(name, arguments[0], tangents[1]))
        if name in ("product", "min", "max") and len(shape_of(arguments[0].type)) == 1:
            return self._reduction(call, arguments[0], tangents[0])
        if entry.vectorized and entry.partials is not None:
            return self._over(
                next(each for each in arguments if shape_of(each.type)),
                lambda i: self.filled(
                    builtin(name, *(subscripted(a, [i]) if shape_of(a.type) else a for a in arguments))
                ),
            )
        raise not_differentiable(f"{call}, which flatmo cannot make")

    def _reduction(self, call: BuiltinCall, vector: Expression, tangent: Expression) -> Expression:
        def weighted(weight: Callable[[Expression], Expression]) -> Expression:
            return builtin("sum", self._over(vector, lambda i: binary("*", weight(i), subscripted(tangent, [i]))))

        def other_factors(i: Expression) -> Expression:
            factors = self._over(vector, lambda j: algebra.choose(binary("==", i, j), ONE, subscripted(vector, [j])))
            return builtin("product", factors)

        def is_extreme(i: Expression) -> Expression:
            return algebra.choose(
                binary("<=" if call.name == "min" else ">=", subscripted(vector, [i]), call), ONE, ZERO
            )

        if call.name == "product":
            return weighted(other_factors)
        # If several elements equal the extremum, use the mean of their derivatives.
        return binary("/", weighted(is_extreme), builtin("sum", self._over(vector, is_extreme)))
