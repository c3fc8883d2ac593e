"""Calls of builtins, functions and record constructors, from their typed arguments."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from flatmo.diagnostics import counted, error, suggestion
from flatmo.evaluation.evaluator import NotKnown
from flatmo.evaluation.folding import folded
from flatmo.formats.mxml.reader.elements import Element
from flatmo.formats.mxml.reader.scope import Scope
from flatmo.limits import current, exceeded
from flatmo.model import arrays, operators
from flatmo.model.builtins import BUILTINS, Builtin, builtin
from flatmo.model.definitions import Variable
from flatmo.model.expression_text import STRING_OPTIONS
from flatmo.model.expressions import (
    TRUE,
    ZERO,
    Array,
    BuiltinCall,
    Call,
    Colon,
    Comprehension,
    Expression,
    Literal,
    Member,
    RecordValue,
    Reference,
    integer_value,
    literal,
)
from flatmo.model.traverse import assigned_names, map_children, walk
from flatmo.model.types import (
    INTEGER,
    NOTHING,
    REAL,
    RecordType,
    Type,
    accepts,
    array_of,
    common_type,
    element_of,
    has_known_size,
    is_scalar,
    mismatch,
    shape_of,
    with_element,
)
from flatmo.model.values import to_expression, zero_value

Named = Mapping[str, Expression]


class Result(NamedTuple):
    value: Expression
    outputs: list[Type]


def required(value: Expression, what: str, scope: Scope) -> Expression:
    known = scope.known(value)
    if known is None:
        raise mismatch(f"{what} must be known at translation time")
    return known


def fitted(value: Expression, type: Type) -> Expression:
    """A call whose function leaves a size open takes it from what it stands against."""
    if isinstance(value, Call) and not has_known_size(value.type):
        common, element = common_type(value.type, type), element_of(value.type)
        if common is not None:
            return Call(
                value.function, value.arguments, with_element(common, element) if is_scalar(element) else common
            )
    return value


# Builtins


def builtin_call(name: str, positional: list[Expression], named: Named, scope: Scope) -> Expression:
    if name == "array" and not named:
        return operators.array(positional)
    if name == ":" and not named:
        if len(positional) not in (2, 3):
            raise mismatch("a range has a start, perhaps a step, and a stop")
        start, *step, stop = map(scope.settled, positional)
        return operators.range_of(start, step[0] if step else None, stop)
    if name not in BUILTINS:
        raise mismatch(f"there is no builtin '{name}'{suggestion(name, BUILTINS)}")
    entry = BUILTINS[name]
    if scope.in_function and not entry.allowed_in_functions:
        raise mismatch(f"{name} cannot be used in a function (section 12.2)")
    arguments = _string_options(positional, named) if name == "String" else _in_order(entry, positional, named)
    if entry.array_value is not None and not scope.in_function:
        arguments = [
            scope.settled(each) if entry.parameter(position).structural else each
            for position, each in enumerate(arguments)
        ]
    result = builtin(name, *arguments)
    if name == "at" and not scope.in_optimization:
        raise mismatch("only an optimization class can take a variable at an instant")
    if name in ("edge", "change", "reinit") and not assigned_names(arguments[0]) and is_scalar(arguments[0].type):
        raise mismatch(f"the argument of {name} must be a variable")
    if name == "size" and not scope.in_function:
        return _known_size(result)
    return _empty(result) if name == "fill" else folded(result)


def _in_order(entry: Builtin, positional: list[Expression], named: Named) -> list[Expression]:
    arguments, left = list(positional), dict(named)
    for parameter in entry.parameters[len(positional) :]:
        value = next((left.pop(name) for name in parameter.names if name in left), parameter.default)
        if value is None:
            break
        arguments.append(value)
    for name in left:
        raise mismatch(f"{entry.name} cannot take the argument '{name}' here")
    return arguments


def _string_options(positional: list[Expression], named: Named) -> list[Expression]:
    if not named or not positional:
        return positional
    if list(named) == ["format"]:
        return [*positional, named["format"]]
    defaults = {"significantDigits": literal(6), "minimumLength": ZERO, "leftJustified": TRUE}
    has_digits = "significantDigits" in named or (element_of(positional[0].type) is REAL and len(named) < 2)
    options = STRING_OPTIONS[3 if has_digits else 2][len(positional) - 1 :]
    for name in sorted(named.keys() - options):
        raise mismatch(f"String has no option '{name}' here{suggestion(name, defaults)}")
    return [*positional, *(named.get(name, defaults[name]) for name in options)]


def _empty(fill: BuiltinCall) -> Expression:
    """An empty array is written as no copies of a zero, since a constructor would not tell its type."""
    value, first = fill.arguments[:2]
    if integer_value(first) == 0 and None not in shape_of(fill.type) and isinstance(value, Literal | RecordValue):
        if value == to_expression(zero_value(value.type), value.type):
            return Array((), fill.type)
    return fill


def _known_size(size: BuiltinCall) -> Expression:
    shape = shape_of(size.arguments[0].type)
    position = integer_value(size.arguments[1]) if size.arguments[1:] else None
    known = shape[position - 1] if position is not None and 0 < position <= len(shape) else None
    return size if known is None else literal(known)


# Functions and records


class Signature:
    """A record's fields are the inputs of its constructor."""

    def __init__(self, name: str, kind: str, variables: Sequence[Variable]) -> None:
        self.name, self.is_record = name, kind == "record"
        self.inputs = [each for each in variables if self.is_record or each.causality == "input"]
        self.outputs = [each for each in variables if each.causality == "output"]
        self.bindings = {each.name: each.binding for each in variables if each.binding is not None}


class _Activation:
    """What the variables of a function or record stand for at one call."""

    def __init__(self, bindings: Named, given: dict[str, Expression], scope: Scope) -> None:
        self.bindings, self.values, self.scope = bindings, given, scope
        self.tried: set[str] = set()

    def value(self, name: str) -> Expression:
        """Raises `NotKnown` for a variable that has neither an argument nor a binding."""
        if name not in self.values:
            if name not in self.bindings or name in self.tried:
                raise NotKnown(name)
            self.tried.add(name)
            value = self.values[name] = self.rewritten(self.bindings[name])
            # Bindings that each use the last one twice double in length.
            if next(islice(walk(value), current().scalars, None), None) is not None:
                raise exceeded("scalars", f"the number of terms in the default of '{name}'")
        return self.values[name]

    def rewritten(self, expression: Expression) -> Expression:
        if type(expression) is Reference:
            return self.value(expression.name)
        if type(expression) is Comprehension and expression.index in self.scope.indices:
            raise error("unsupported", f"a default has the index '{expression.index}', as a loop around this call has")
        result = map_children(expression, self.rewritten)
        if type(result) is Member:
            return operators.member(result.base, result.name)
        return _known_size(result) if type(result) is BuiltinCall and result.name == "size" else folded(result)

    def size(self, dimension: Expression) -> int | None:
        try:
            known = None if isinstance(dimension, Colon) else self.scope.known(self.rewritten(dimension))
        except NotKnown:
            return None
        size = integer_value(known) if known else None
        arrays.check_size([size or 0])
        return size

    def type_of(self, variable: Variable) -> Type:
        type = variable.type
        if None in shape_of(type) and variable.dimensions:
            return array_of(element_of(type), tuple(map(self.size, variable.dimensions)))
        if isinstance(type, RecordType) and not has_known_size(type):
            with suppress(NotKnown):
                return self._record_type(type, self.value(variable.name))
        return type

    def _record_type(self, type: RecordType, first: Expression) -> RecordType:
        """A record's first value gives the fields that size the others. An empty one there stands for an open size."""
        fields = self.scope.definitions.variables(type.name)
        values = {each.name: operators.member(first, each.name) for each in fields}
        given = {name: value for name, value in values.items() if not isinstance(value, Array) or value.elements}
        inner = _Activation({}, given, self.scope)
        return RecordType(type.name, tuple((v.name, inner.type_of(v) if v.name in given else v.type) for v in fields))


def call(callee: Element, positional: list[Expression], named: Named, scope: Scope) -> Result:
    signature = scope.definitions.signature(callee)
    name, inputs = signature.name, signature.inputs
    if len(positional) > len(inputs):
        raise mismatch(f"{name} takes at most {counted(len(inputs), 'argument')}, not {len(positional)}")
    given = {slot.name: value for slot, value in zip(inputs, positional, strict=False)}
    left = {slot.name for slot in inputs[len(positional) :]}
    for key in sorted(named.keys() - left):
        raise mismatch(f"{name} has no input '{key}' left to give{suggestion(key, left)}")
    activation = _Activation(signature.bindings, given | dict(named), scope)
    try:
        arguments = [fitted(activation.value(slot.name), slot.type) for slot in inputs]
    except NotKnown as missing:
        raise mismatch(f"the input '{missing}' of {name} is not given, and has no default") from None
    for slot, argument in zip(inputs, arguments, strict=True):
        if not accepts(slot.type, argument.type):
            raise mismatch(f"the input '{slot.name}' of {name} must be {slot.type}, not {argument.type}")
    if signature.is_record:
        fields = tuple((slot.name, _field_type(slot, value)) for slot, value in zip(inputs, arguments, strict=True))
        return Result(RecordValue(tuple(arguments), RecordType(name, fields)), [])
    outputs = [activation.type_of(each) for each in signature.outputs]
    return Result(Call(name, tuple(arguments), outputs[0] if outputs else NOTHING), outputs)


def _field_type(field: Variable, value: Expression) -> Type:
    """An Integer may be given for a Real."""
    return with_element(value.type, element_of(field.type)) if element_of(value.type) is INTEGER else value.type
