"""Constructors of typed expressions. Each checks its operands, and raises errors without a source location."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from flatmo.diagnostics import counted
from flatmo.model.arrays import out_of_range, range_size
from flatmo.model.expressions import (
    Array,
    Binary,
    Colon,
    Comprehension,
    Expression,
    IfExpression,
    Literal,
    Member,
    Range,
    RecordValue,
    Subscripted,
    Unary,
    integer_value,
)
from flatmo.model.types import (
    BOOLEAN,
    INTEGER,
    REAL,
    STRING,
    ArrayType,
    EnumerationType,
    RecordType,
    Shape,
    Type,
    array_of,
    common_shape,
    common_type,
    element_of,
    indices_of,
    is_number,
    mismatch,
    shape_of,
    with_element,
)

T = TypeVar("T")

RELATIONS = frozenset(("<", "<=", ">", ">=", "==", "<>"))
ARITHMETIC = frozenset(("+", "-", "*", "/", "^", ".+", ".-", ".*", "./", ".^"))
BINARY_OPERATORS = RELATIONS | ARITHMETIC | {"and", "or"}

# A chain of more operands than this is grouped, to keep trees within the depth limits of XML parsers.
CHAIN = 32
_INVERSE = {"-": "+", "/": "*", ".-": ".+", "./": ".*"}
_OPPOSITE = _INVERSE | {direct: inverse for inverse, direct in _INVERSE.items()}


def unary(operator: str, operand: Expression) -> Expression:
    element = element_of(operand.type)
    if not (element is BOOLEAN if operator == "not" else is_number(element)):
        raise mismatch(f"'{operator}' cannot be applied to {operand.type}")
    if operator == "-" and isinstance(operand, Literal):
        assert not isinstance(operand.value, str)
        return Literal(-operand.value, operand.type)
    return operand if operator == "+" else Unary(operator, operand, operand.type)


def binary(operator: str, left: Expression, right: Expression) -> Binary:
    first, second = left.type, right.type
    if operator in ARITHMETIC and (first is REAL or first is INTEGER) and (second is REAL or second is INTEGER):
        is_integer = first is second is INTEGER and operator[-1] not in "/^"
        return Binary(operator[-1], left, right, INTEGER if is_integer else REAL)
    element = _result_element(operator, element_of(first), element_of(second))
    shape = _result_shape(operator, shape_of(first), shape_of(second))
    if element is None or shape is None or (operator == "^" and shape and second is not INTEGER):
        problem = "the types do not fit" if element is None else "the sizes do not fit"
        raise mismatch(f"'{operator}' cannot be applied to {first} and {second}: {problem}")
    if not shape:
        return Binary(operator.lstrip("."), left, right, element)
    return Binary(
        operator, left, right, with_element(first, element) if shape == shape_of(first) else ArrayType(element, shape)
    )


def _result_element(operator: str, first: Type, second: Type) -> Type | None:
    common = common_type(first, second)
    if operator in RELATIONS:
        return BOOLEAN if common in (REAL, INTEGER, BOOLEAN, STRING) or isinstance(common, EnumerationType) else None
    if operator not in ARITHMETIC:
        return BOOLEAN if common is BOOLEAN else None
    if common is STRING and operator[-1] == "+":
        return STRING
    if common is None or not is_number(common):
        return None
    return REAL if operator[-1] in "/^" else common


def _result_shape(operator: str, first: Shape, second: Shape) -> Shape | None:
    """The shape of a binary operation's result, or None if the operands' shapes are incompatible (section 10.6)."""
    if not first and not second:
        return ()
    if operator in RELATIONS:
        return None
    if operator == "/":
        return None if second else first
    if operator == "^":
        return first if not second and len(first) == 2 and common_shape(first[:1], first[1:]) else None
    if (operator == "*" or operator[0] == ".") and not (first and second):
        return first or second
    if operator == "*":
        fits = len(first) <= 2 and len(second) <= 2 and common_shape(first[-1:], second[:1])
        return first[:-1] + second[1:] if fits else None
    return common_shape(first, second)


def chain(first: T, rest: Sequence[tuple[str, T]], combine: Callable[[str, T, T], T]) -> T:
    """Combine `first op operand op operand ...` from the left. A long chain is grouped to limit its depth."""
    if len(rest) >= CHAIN:
        links = [("", first), *rest]
        groups = []
        for start in range(0, len(links), CHAIN):
            (operator, head), *tail = links[start : start + CHAIN]
            if operator in _INVERSE:  # a - b + c is a - (b - c)
                tail = [(_OPPOSITE[inner], operand) for inner, operand in tail]
            groups.append((operator, chain(head, tail, combine)))
        return chain(groups[0][1], groups[1:], combine)
    for operator, operand in rest:
        first = combine(operator, first, operand)
    return first


def unify(values: Sequence[Expression], what: str) -> Type:
    """Return the common type of the values, or raise if they have none."""
    type = values[0].type
    for value in values:
        if value.type is not type:
            common = common_type(type, value.type)
            if common is None:
                raise mismatch(f"{what} must have one type and size, but are {type} and {value.type}")
            type = common
    return type


def _without_differing_sizes(first: Type, second: Type) -> Type:
    """Return `first`, with each size that differs in `second` made unknown."""
    if isinstance(first, ArrayType) and isinstance(second, ArrayType) and len(first.shape) == len(second.shape):
        shape = tuple(a if a == b else None for a, b in zip(first.shape, second.shape, strict=True))
        return ArrayType(_without_differing_sizes(first.element, second.element), shape, first.indices)
    if isinstance(first, RecordType) and isinstance(second, RecordType) and first != second:
        fields = tuple(
            (name, _without_differing_sizes(type, second.field_type(name) or type)) for name, type in first.fields
        )
        return RecordType(first.name, fields)
    return first


def _unify_ragged(values: Sequence[Expression], what: str) -> Type:
    """As `unify`, but a size in which the values differ becomes unknown."""
    type = values[0].type
    for value in values:
        if value.type is not type:
            common = common_type(_without_differing_sizes(type, value.type), _without_differing_sizes(value.type, type))
            if common is None:
                raise mismatch(f"{what} must have one type, but are {type} and {value.type}")
            type = common
    return type


def if_expression(branches: Sequence[tuple[Expression, Expression]], otherwise: Expression) -> Expression:
    """Build an if-expression. A size in which the branches differ is unknown in the result."""
    for condition, _ in branches:
        if condition.type is not BOOLEAN:
            raise mismatch(f"the condition of an if-expression must be a Boolean scalar, not {condition.type}")
    if not branches:
        return otherwise
    if isinstance(otherwise, IfExpression):
        branches, otherwise = (*branches, *otherwise.branches), otherwise.otherwise
    type = _unify_ragged([*(value for _, value in branches), otherwise], "the branches of an if-expression")
    return IfExpression(tuple(branches), otherwise, type)


def array(elements: Sequence[Expression], empty: Type = REAL, index: Type = INTEGER) -> Array:
    """Build an array constructor. `empty` is the element type to use if there are no elements."""
    what = "the elements of an array"
    if not elements:
        element = empty
    elif isinstance(elements[0].type, RecordType):
        element = _unify_ragged(elements, what)
    else:
        element = unify(elements, what)
    return Array(tuple(elements), array_of(element, (len(elements),), () if index is INTEGER else (index,)))


def range_of(start: Expression, step: Expression | None, stop: Expression) -> Range:
    parts = [start, stop] if step is None else [start, step, stop]
    element = unify(parts, "the bounds of a range")
    if not is_number(element) and (
        step is not None or not (element is BOOLEAN or isinstance(element, EnumerationType))
    ):
        raise mismatch(f"a range{' with a step' * (step is not None)} cannot be made of {element}")
    values = [part.value for part in parts if isinstance(part, Literal) and not isinstance(part.value, str)]
    size = range_size(values[0], 1 if step is None else values[1], values[-1]) if len(values) == len(parts) else None
    return Range(start, step, stop, ArrayType(element, (size,)))


def comprehension(body: Expression, index: str, values: Expression) -> Comprehension:
    return Comprehension(body, index, values, array_of(body.type, shape_of(values.type)))


def subscripted(base: Expression, subscripts: Sequence[Expression], checked: bool = True) -> Expression:
    """Build `base[subscripts]`, selecting the element directly if `base` is an array constructor.

    A literal subscript that is out of range is an error only if `checked`.
    """
    if element := _one_element(base, subscripts):
        return element
    in_range = True
    shape, indices = shape_of(base.type), indices_of(base.type)
    if len(subscripts) > len(shape):
        raise mismatch(f"{counted(len(subscripts), 'subscript')} cannot be applied to {base.type}")
    kept: list[tuple[int | None, Type]] = []
    for subscript, size, index in zip(subscripts, shape, indices, strict=False):
        if isinstance(subscript, Colon):
            kept.append((size, index))
        elif element_of(subscript.type) is not INTEGER or len(shape_of(subscript.type)) > 1:
            raise mismatch(f"a subscript must be an Integer or a vector of Integers, not {subscript.type}")
        elif subscript.type is not INTEGER:
            kept.append((shape_of(subscript.type)[0], INTEGER))
        elif (value := integer_value(subscript)) is not None and size is not None and not 0 < value <= size:
            if checked:
                raise out_of_range(value, size)
            in_range = False
    if all(isinstance(subscript, Colon) for subscript in subscripts):
        return base
    if in_range and isinstance(base, Array) and (value := integer_value(subscripts[0])) is not None:
        return subscripted(base.elements[value - 1], subscripts[1:])
    if in_range and checked and isinstance(base, Subscripted) and all(each.type is INTEGER for each in base.subscripts):
        return subscripted(base.base, (*base.subscripts, *subscripts))
    kept += zip(shape[len(subscripts) :], indices[len(subscripts) :], strict=True)
    sizes, types = zip(*kept, strict=True) if kept else ((), ())
    return Subscripted(base, tuple(subscripts), array_of(element_of(base.type), sizes, types))


def _one_element(base: Any, subscripts: Sequence[Any]) -> Expression | None:
    """A short cut for the commonest subscripts: a scalar for each dimension, and any literal among them in range."""
    whole = base.type
    if type(whole) is not ArrayType or len(subscripts) != len(whole.shape) or type(base) is Subscripted:
        return None
    for position, each in enumerate(subscripts):
        if each.type is not INTEGER:
            return None
        if type(each) is Literal and not 0 < int(each.value) <= (whole.shape[position] or 0):
            return None
    if type(base) is not Array or type(subscripts[0]) is not Literal:
        return Subscripted(base, tuple(subscripts), whole.element)
    row = base.elements[int(subscripts[0].value) - 1]
    return subscripted(row, subscripts[1:]) if subscripts[1:] else row


def member(base: Expression, name: str) -> Expression:
    """Build `base.name`, selecting the field directly if `base` is a constructor."""
    record = element_of(base.type)
    if isinstance(base, RecordValue) and isinstance(record, RecordType):
        for position, (field, _) in enumerate(record.fields):
            if field == name:
                return base.values[position]
    type = record.field_type(name) if isinstance(record, RecordType) else None
    if type is None or not isinstance(record, RecordType):
        raise mismatch(f"{record} has no field '{name}'")
    if isinstance(base, Array):
        return array([member(element, name) for element in base.elements], array_of(type, shape_of(base.type)[1:]))
    if isinstance(base, IfExpression):
        branches = [(condition, member(value, name)) for condition, value in base.branches]
        return if_expression(branches, member(base.otherwise, name))
    return Member(base, name, array_of(type, shape_of(base.type)))


def record_value(name: str, fields: Sequence[tuple[str, Expression]]) -> RecordValue:
    type = RecordType(name, tuple([(field, value.type) for field, value in fields]))
    return RecordValue(tuple([value for _, value in fields]), type)


def as_record(value: Expression, record: Type) -> Expression:
    """Convert a constructor of a compatible record to one of `record`, with the values in that record's field order."""
    if isinstance(record, RecordType) and value.type != record:
        if isinstance(value, RecordValue):
            parts = [(name, as_record(member(value, name), element_of(type))) for name, type in record.fields]
            return record_value(record.name, parts)
        if isinstance(value, Array) and value.elements:
            return array([as_record(each, record) for each in value.elements])
    return value
