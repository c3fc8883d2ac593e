"""The types of variables and expressions."""

from __future__ import annotations

from dataclasses import field
from enum import Enum, IntEnum

from flatmo.diagnostics import FlatmoError, error
from flatmo.model.node import node


class Primitive(Enum):
    REAL = "Real"
    INTEGER = "Integer"
    BOOLEAN = "Boolean"
    STRING = "String"
    CLOCK = "Clock"
    NOTHING = "no value"

    __hash__ = object.__hash__

    def __str__(self) -> str:
        return self.value

    __repr__ = __str__


REAL, INTEGER, BOOLEAN, STRING, CLOCK, NOTHING = Primitive


class Variability(IntEnum):
    """Ordered, so that an expression has the greatest variability of its parts."""

    CONSTANT = 0
    PARAMETER = 1
    DISCRETE = 2
    CONTINUOUS = 3

    def __str__(self) -> str:
        return self.name.lower()


CONSTANT, PARAMETER, DISCRETE, CONTINUOUS = Variability

Shape = tuple[int | None, ...]


@node
class EnumerationType:
    name: str
    literals: tuple[str, ...]
    descriptions: tuple[str, ...] = field(default=(), compare=False)

    def __str__(self) -> str:
        return self.name


@node
class RecordType:
    name: str
    fields: tuple[tuple[str, Type], ...]

    def field_type(self, name: str) -> Type | None:
        for field_name, type in self.fields:
            if field_name == name:
                return type
        return None

    def __str__(self) -> str:
        return self.name


@node
class ExternalObjectType:
    """An opaque value, made and freed by the functions `name.constructor` and `name.destructor`."""

    name: str

    def __str__(self) -> str:
        return self.name


@node
class ArrayType:
    """An array type. `element` is never an array. A size is None if it is only known when a function runs."""

    element: Type
    shape: Shape
    # The index type of each dimension: Integer, Boolean or an enumeration; empty if all are Integer. Only the front-end
    # needs it, since the subscripts of a Model are Integers.
    indices: tuple[Type, ...] = field(default=(), compare=False, repr=False)

    def __str__(self) -> str:
        return f"{self.element}[{', '.join(':' if size is None else str(size) for size in self.shape)}]"


Type = Primitive | EnumerationType | RecordType | ExternalObjectType | ArrayType

STATE_SELECT = EnumerationType("StateSelect", ("never", "avoid", "default", "prefer", "always"))
ASSERTION_LEVEL = EnumerationType("AssertionLevel", ("warning", "error"))
PREDEFINED_ENUMERATIONS = {type.name: type for type in (STATE_SELECT, ASSERTION_LEVEL)}


def element_of(type: Type) -> Type:
    return type.element if isinstance(type, ArrayType) else type


def shape_of(type: Type) -> Shape:
    return type.shape if isinstance(type, ArrayType) else ()


def indices_of(type: Type) -> tuple[Type, ...]:
    return (type.indices or (INTEGER,) * len(type.shape)) if isinstance(type, ArrayType) else ()


def array_of(element: Type, shape: Shape, indices: tuple[Type, ...] = ()) -> Type:
    """`element`, which may be an array itself, with the dimensions `shape` in front."""
    if not shape:
        return element
    if isinstance(element, ArrayType):
        if indices or element.indices:
            indices = (indices or (INTEGER,) * len(shape)) + indices_of(element)
        return ArrayType(element.element, shape + element.shape, indices)
    return ArrayType(element, shape, indices)


def with_element(type: Type, element: Type) -> Type:
    return ArrayType(element, type.shape, type.indices) if isinstance(type, ArrayType) else element


def is_number(type: Type) -> bool:
    return type is REAL or type is INTEGER


def is_scalar(type: Type) -> bool:
    """Whether the type is neither an array nor a record."""
    return not isinstance(type, (ArrayType, RecordType))


def has_reals(type: Type) -> bool:
    type = element_of(type)
    return type is REAL or (isinstance(type, RecordType) and any(has_reals(field) for _, field in type.fields))


def has_known_size(type: Type) -> bool:
    if type.__class__ is Primitive:
        return True
    if isinstance(type, ArrayType):
        return None not in type.shape and (0 in type.shape or has_known_size(type.element))
    if isinstance(type, RecordType):
        for _, field_type in type.fields:
            if not (isinstance(field_type, Primitive) or has_known_size(field_type)):
                return False
    return True


def scalar_count(type: Type) -> int:
    """The number of scalars in a value of the type. An unknown size counts as 0."""
    if isinstance(type, ArrayType):
        count = scalar_count(type.element)
        for size in type.shape:
            count *= size or 0
        return count
    return sum(scalar_count(field_type) for _, field_type in type.fields) if isinstance(type, RecordType) else 1


def common_shape(first: Shape, second: Shape) -> Shape | None:
    """The shape that is compatible with both shapes, or None if there is none."""
    if first == second:
        return first
    if len(first) != len(second) or any(a != b and None not in (a, b) for a, b in zip(first, second, strict=True)):
        return None
    return tuple(b if a is None else a for a, b in zip(first, second, strict=True))


def common_type(first: Type, second: Type) -> Type | None:
    """The type of an expression that may be either of the two, or None if they are not compatible (section 6.7)."""
    if first is second:
        return first
    if isinstance(first, ArrayType) and isinstance(second, ArrayType):
        if first.element is second.element and first.shape == second.shape:
            return first
        shape, element = common_shape(first.shape, second.shape), common_type(first.element, second.element)
        return None if shape is None or element is None else ArrayType(element, shape, first.indices)
    if isinstance(first, EnumerationType) and isinstance(second, EnumerationType):
        return first if first.literals == second.literals else None
    if isinstance(first, RecordType) and isinstance(second, RecordType):
        return first if first == second else _common_record(first, second)
    if is_number(first) and is_number(second):
        return REAL
    return first if first == second else None


def _common_record(first: RecordType, second: RecordType) -> Type | None:
    others = dict(second.fields)
    fields = []
    for name, type in first.fields:
        common = common_type(type, others.pop(name)) if name in others else None
        if common is None:
            return None
        fields.append((name, common))
    return None if others else RecordType(first.name, tuple(fields))


def accepts(target: Type, value: Type) -> bool:
    """Whether a value of type `value` can be assigned to a variable of type `target`."""
    if target is value or (type(target) is not Primitive and target == value):
        return True
    common = common_type(target, value)
    return common is not None and not _widens(target, common)


def _widens(target: Type, common: Type) -> bool:
    target, common = element_of(target), element_of(common)
    if isinstance(target, RecordType) and isinstance(common, RecordType):
        return any(_widens(a, b) for (_, a), (_, b) in zip(target.fields, common.fields, strict=True))
    return target is INTEGER and common is REAL


def mismatch(message: str) -> FlatmoError:
    """Return a semantic error without a location. A caller that knows the expression's location adds it."""
    return error("semantic", message)
