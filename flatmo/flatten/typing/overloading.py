"""Resolves the overloaded operators of operator records to function calls (chapter 14)."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import reduce

from flatmo.diagnostics import Location
from flatmo.flatten.typing import calls
from flatmo.flatten.typing.context import Context
from flatmo.instance import lookup
from flatmo.instance.inheritance import contents, unwrapped
from flatmo.instance.modifiers import value_layer
from flatmo.instance.nodes import Class, Scope, fault, is_function
from flatmo.model import operators
from flatmo.model.builtins import builtin
from flatmo.model.clauses import Assignment, Clauses, For, If
from flatmo.model.definitions import Function, Variable
from flatmo.model.expressions import COLON, ONE, Call, Expression, LoopIndex, RecordValue, Reference, literal
from flatmo.model.traverse import substitute
from flatmo.model.types import (
    INTEGER,
    STRING,
    RecordType,
    Type,
    accepts,
    array_of,
    common_shape,
    element_of,
    mismatch,
    shape_of,
)


def _class_of(type: Type, context: Context) -> Class | None:
    element = element_of(type)
    return context.t.definitions.record_classes.get(element.name) if isinstance(element, RecordType) else None


def _functions(record: Class | None, operator: str) -> list[Class]:
    found = record and contents(record).members.get(f"'{operator}'")
    if not found or found.is_component:
        return []
    cls = lookup.as_class(lookup.resolve(found), None)
    if is_function(unwrapped(cls).kind):
        return [cls]
    return [lookup.as_class(lookup.resolve(each), each.location) for each in contents(cls).members.values()]


def _input_types(cls: Class, count: int, named: Sequence[str], context: Context) -> dict[int | str, Type] | None:
    """The types of the inputs that the arguments would fill; None if an input would be left without a value."""
    definitions = context.t.definitions
    frame = definitions.frame(cls)
    types: dict[int | str, Type] = {}
    for position, slot in enumerate(definitions.signature(cls).inputs):
        if position < count or slot.name in named:
            types[position if position < count else slot.name] = definitions.body_activation(frame).reference(slot).type
        elif not value_layer(slot.layers, slot.name):
            return None
    return types if len(types) == count + len(named) else None


def _matching(
    candidates: Sequence[Class], arguments: Sequence[Expression], named: Mapping[str, Expression], context: Context
) -> list[Class]:
    given: dict[int | str, Expression] = {**dict(enumerate(arguments)), **named}  # type: ignore[dict-item]
    return [
        each
        for each in candidates
        if (types := _input_types(each, len(arguments), list(named), context)) is not None
        and all(accepts(types[key], value.type) for key, value in given.items())
    ]


def _call(
    candidates: Sequence[Class], arguments: Sequence[Expression], context: Context, named: Mapping[str, Expression] = {}
) -> Expression | None:
    matches = _matching(candidates, arguments, named, context)
    if len(matches) > 1:
        raise mismatch(f"this is ambiguous: both {matches[0].name} and {matches[1].name} apply")
    if not matches:
        return None
    result = calls.function_call(matches[0], arguments, named, context)
    if len(result.outputs()) != 1:
        raise fault(f"the operator function {matches[0].name} must have exactly one output", matches[0].location)
    return result.value


def constructed(
    cls: Class,
    positional: Sequence[calls.Argument],
    named: Mapping[str, calls.Argument],
    context: Context,
    at: Location,
) -> Expression | None:
    """The call of an overloaded constructor (section 14.3); None if the default constructor applies."""
    record = unwrapped(cls).core
    candidates = _functions(record, "constructor")
    # Inside an overloaded constructor, the record's name denotes the default constructor.
    if not candidates or context.scope.cls in candidates:
        return None
    arguments = [calls.typed_argument(each, context) for each in positional]
    result = _call(
        candidates, arguments, context, {name: calls.typed_argument(each, context) for name, each in named.items()}
    )
    if result is None and not _is_inside(context.scope, record):
        message = f"no constructor of {record.name} takes these arguments, and they hide the default one (section 14.3)"
        context.t.top.tolerate(message, at)
    if result is not None and _class_of(result.type, context) is None:
        raise mismatch(f"a constructor of {record.name} must return that record, not {result.type}")
    return result and _inlined(result, context)


def _is_inside(scope: Scope | None, record: Class) -> bool:
    return scope is not None and (scope.cls is record or _is_inside(scope.cls.parent, record))


def _inlined(call: Expression, context: Context) -> Expression:
    """Inline a constructor that only copies its inputs to fields, so that `Complex(1, 2)` needs no call."""
    function = context.t.definitions.functions.get(call.function) if isinstance(call, Call) else None
    if function is None or function.body or function.external or len(function.variables) != len(function.inputs) + 1:
        return call
    value = function.variables[-1].binding
    if not isinstance(value, RecordValue) or not all(
        isinstance(each, Reference) and not shape_of(each.type) for each in value.values
    ):
        return call
    assert isinstance(call, Call)
    return substitute(
        value, {each.name: argument for each, argument in zip(function.inputs, call.arguments, strict=True)}
    )


def converted(value: Expression, type: Type, context: Context) -> Expression:
    """Convert the value to an operator record with an overloaded constructor, if one applies."""
    if not isinstance(element_of(type), RecordType) or isinstance(element_of(value.type), RecordType):
        return value
    if shape_of(value.type):
        return row_by_row(lambda each: converted(each, element_of(type), context), [value], context)
    result = _call(_functions(_class_of(type, context), "constructor"), [value], context)
    return _inlined(result, context) if result else value


def row_by_row(function: Callable[..., Expression], operands: Sequence[Expression], context: Context) -> Expression:
    """Apply `function` to corresponding rows of the operands. A scalar operand is broadcast."""
    array = next(each for each in operands if shape_of(each.type))
    size = shape_of(array.type)[0]

    def row(index: Expression) -> Expression:
        return function(*(operators.subscripted(e, (index,)) if shape_of(e.type) else e for e in operands))

    if size:
        return operators.array([row(literal(i + 1)) for i in range(size)])
    index = context.new_index(f"i{len(shape_of(array.type))}_", INTEGER)
    if size == 0:
        return operators.array([], row(index).type)
    return operators.comprehension(row(index), index.name, operators.range_of(ONE, None, builtin("size", array, ONE)))


def unary(operator: str, operand: Expression, context: Context) -> Expression:
    """Resolve an overloaded unary operator (section 14.6)."""
    if operator == "+":
        return operand
    if result := _call(_functions(_class_of(operand.type, context), operator), [operand], context):
        return result
    if shape_of(operand.type):
        return row_by_row(lambda each: unary(operator, each, context), [operand], context)
    raise mismatch(f"'{operator}' is not defined for {operand.type}")


def binary(operator: str, left: Expression, right: Expression, context: Context) -> Expression:
    """Resolve an overloaded binary operator (section 14.5)."""
    records = dict.fromkeys(_class_of(each.type, context) for each in (left, right))
    candidates = [each for record in records for each in _functions(record, operator)]
    if result := _call(candidates, [left, right], context):
        return result
    first, second = shape_of(left.type), shape_of(right.type)
    if not first and not second:
        if operator[0] == ".":
            return binary(operator[1:], left, right, context)
        for operands in ([converted(left, right.type, context), right], [left, converted(right, left.type, context)]):
            if result := _call(candidates, operands, context):
                return result
    elif operator == "*" and first and second:
        if len(first) <= 2 and len(second) <= 2 and common_shape(first[-1:], second[:1]):
            return _product(left, right, context)
    elif common_shape(first, second) or (
        not (first and second) and (operator[0] == "." or operator == "*" or (operator == "/" and first))
    ):
        return row_by_row(lambda a, b: binary(operator, a, b, context), [left, right], context)
    raise mismatch(f"'{operator}' is not defined for {left.type} and {right.type}")


def _product(left: Expression, right: Expression, context: Context) -> Expression:
    if len(shape_of(left.type)) == 2:
        return row_by_row(lambda row: _product(row, right, context), [left], context)
    if len(shape_of(right.type)) == 2:
        return row_by_row(lambda column: _product(left, column, context), [builtin("transpose", right)], context)
    return total(binary(".*", left, right, context), context)


def zero(type: Type, context: Context) -> Expression:
    result = _call(_functions(_class_of(type, context), "0"), [], context)
    if result is None:
        raise mismatch(f"the operator '0' is not defined for {element_of(type)}")
    return result


def total(array: Expression, context: Context) -> Expression:
    """`sum` of an array of operator records."""
    shape = shape_of(array.type)
    if not shape:
        return array
    if shape[0] is None:
        vector = row_by_row(lambda row: total(row, context), [array], context) if shape[1:] else array
        return Call(_sum_function(element_of(array.type), context), (vector,), element_of(array.type))
    terms = [total(operators.subscripted(array, (literal(i + 1),)), context) for i in range(shape[0])]
    return reduce(lambda a, b: binary("+", a, b, context), terms) if terms else zero(array.type, context)


def _sum_function(record: Type, context: Context) -> str:
    """Add a function that sums a vector of any length, and return its name."""
    terms = Variable("terms", array_of(record, (None,)), causality="input", dimensions=(COLON,))
    result, index = Variable("result", record, causality="output"), LoopIndex("i", INTEGER)
    count, own = builtin("size", terms.reference, ONE), context.replace(in_function=True)
    step = binary("+", result.reference, operators.subscripted(terms.reference, (index,)), own)
    body: Clauses = (
        Assignment(result.reference, operators.subscripted(terms.reference, (ONE,))),
        For(index.name, operators.range_of(literal(2), None, count), (Assignment(result.reference, step),)),
    )
    if _functions(_class_of(record, context), "0"):
        empty = operators.binary("==", count, literal(0)), (Assignment(result.reference, zero(record, own)),)
        body = (If((empty,), body),)
    definitions, base = context.t.definitions, f"{record}.sum"
    return definitions.add_function(base, Function(definitions.reserve(base), (terms, result), body), True)


def string(
    value: Expression, options: Sequence[Expression], named: Mapping[str, Expression], context: Context
) -> Expression:
    """Resolve an overloaded `String` conversion (section 14.4)."""
    result = _call(_functions(_class_of(value.type, context), "String"), [value, *options], context, named)
    if result is None or result.type is not STRING:
        raise mismatch(f"no operator 'String' of {value.type} takes these arguments and returns a String")
    return result


def has_operator(record: Class, operator: str) -> bool:
    return bool(_functions(record, operator))
