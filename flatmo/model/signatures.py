"""The signatures of builtins: argument checks, and the rules for result types."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from flatmo.model.expressions import Comprehension, Expression, Literal, integer_value, literal
from flatmo.model.operators import unify
from flatmo.model.types import (
    ASSERTION_LEVEL,
    BOOLEAN,
    CLOCK,
    INTEGER,
    REAL,
    STRING,
    ArrayType,
    EnumerationType,
    Shape,
    Type,
    array_of,
    common_shape,
    common_type,
    element_of,
    is_number,
    mismatch,
    shape_of,
)

Arguments = Sequence[Expression]
TypeRule = Callable[[Arguments], Type]


def _is_ordered(type: Type) -> bool:
    return is_number(type) or type is BOOLEAN or isinstance(type, EnumerationType)


def _has_rank(rank: int) -> Callable[[Type], bool]:
    return lambda type: len(shape_of(type)) == rank and is_number(element_of(type))


# For each kind of parameter: the test of an argument's type, and its wording in an error message.
_KINDS: dict[str, tuple[Callable[[Type], bool], str]] = {
    "Real": (is_number, "a Real or an Integer"),
    "Integer": (lambda type: type is INTEGER, "an Integer"),
    "Boolean": (lambda type: type is BOOLEAN, "a Boolean"),
    "String": (lambda type: type is STRING, "a String"),
    "Clock": (lambda type: type is CLOCK, "a Clock"),
    "Level": (lambda type: type == ASSERTION_LEVEL, "an AssertionLevel"),
    "enumeration": (lambda type: isinstance(type, EnumerationType), "an enumeration value"),
    "ordered": (_is_ordered, "a number, Boolean or enumeration value"),
    "simple": (lambda type: _is_ordered(type) or type is STRING, "of a predefined type or an enumeration"),
    "vector": (_has_rank(1), "a numeric vector"),
    "matrix": (_has_rank(2), "a numeric matrix"),
    "array": (lambda type: isinstance(type, ArrayType), "an array"),
    "any": (lambda _: True, ""),
}
_ARRAY_KINDS = ("vector", "matrix", "array", "any")


class Parameter(NamedTuple):
    """A formal parameter of a builtin, written `name|other_name:kind=default` in a signature.

    After the kind, `!` marks a parameter whose value decides the result type, `?` an optional one, and `*` one that may
    be repeated.
    """

    names: tuple[str, ...]
    kind: str
    structural: bool
    optional: bool
    repeated: bool
    default: Literal | None

    @property
    def is_scalar(self) -> bool:
        return self.kind not in _ARRAY_KINDS

    def check(self, function: str, type: Type) -> None:
        accepts, wanted = _KINDS[self.kind]
        if not accepts(type):
            raise mismatch(f"the argument '{self.names[0]}' of {function} must be {wanted}, not {type}")


def parse_signature(text: str) -> tuple[Parameter, ...]:
    parameters = []
    for word in text.split():
        names, _, rest = word.partition(":")
        kind, _, default = rest.partition("=")
        value = {"": None, "true": literal(True), "false": literal(False)}.get(default)
        if default.isdigit():
            value = literal(int(default))
        optional = "?" in kind or bool(default)
        parameters.append(
            Parameter(tuple(names.split("|")), kind.rstrip("!?*"), "!" in kind, optional, "*" in kind, value)
        )
    return tuple(parameters)


def like(position: int) -> TypeRule:
    return lambda arguments: arguments[position].type


def common(arguments: Arguments) -> Type:
    """The scalar type that the arguments share."""
    type = common_type(element_of(arguments[0].type), element_of(arguments[-1].type))
    if type is None:
        raise mismatch(f"the arguments must have one type, but are {arguments[0].type} and {arguments[-1].type}")
    return type


def _sizes(arguments: Arguments) -> Shape:
    sizes = tuple(map(integer_value, arguments))
    if any(size is not None and size < 0 for size in sizes):
        raise mismatch("an array cannot have a negative size")
    return sizes


def integers(arguments: Arguments) -> Type:
    return ArrayType(INTEGER, _sizes(arguments))


def fill(arguments: Arguments) -> Type:
    return array_of(arguments[0].type, _sizes(arguments[1:]))


def identity(arguments: Arguments) -> Type:
    return ArrayType(INTEGER, _sizes(arguments) * 2)


def linspace(arguments: Arguments) -> Type:
    (count,) = _sizes(arguments[2:])
    if count is not None and count < 2:
        raise mismatch(f"linspace needs at least 2 points, not {count}")
    return ArrayType(REAL, (count,))


def diagonal(arguments: Arguments) -> Type:
    return array_of(arguments[0].type, shape_of(arguments[0].type))


def size(arguments: Arguments) -> Type:
    rank = len(shape_of(arguments[0].type))
    if len(arguments) == 1:
        return ArrayType(INTEGER, (rank,))
    dimension = integer_value(arguments[1])
    if not rank or (dimension is not None and not 0 < dimension <= rank):
        raise mismatch(f"{arguments[0].type} has no dimension {arguments[1]}")
    return INTEGER


def scalar(arguments: Arguments) -> Type:
    type = arguments[0].type
    if any(size not in (1, None) for size in shape_of(type)):
        raise mismatch(f"scalar() needs an array whose sizes are all 1, not {type}")
    return element_of(type)


def vector(arguments: Arguments) -> Type:
    type = arguments[0].type
    long = [size for size in shape_of(type) if size != 1]
    if sum(size is not None and size > 1 for size in long) > 1:
        raise mismatch(f"vector() needs an array with at most one size above 1, not {type}")
    return ArrayType(element_of(type), (0 if 0 in long else None if None in long else long[0] if long else 1,))


def matrix(arguments: Arguments) -> Type:
    type = arguments[0].type
    shape = (*shape_of(type), 1, 1)
    if any(size not in (1, None) for size in shape[2:]):
        raise mismatch(f"matrix() needs an array whose sizes after the second are 1, not {type}")
    return ArrayType(element_of(type), shape[:2])


def promote(arguments: Arguments) -> Type:
    shape, rank = shape_of(arguments[0].type), integer_value(arguments[1])
    if rank is None or not len(shape) <= rank <= 100:
        raise mismatch(f"{arguments[0].type} cannot be promoted to {arguments[1]} dimensions")
    return array_of(element_of(arguments[0].type), shape + (1,) * (rank - len(shape)))


def transpose(arguments: Arguments) -> Type:
    type = arguments[0].type
    shape = shape_of(type)
    if len(shape) < 2:
        raise mismatch(f"transpose needs at least two dimensions, not {type}")
    return ArrayType(element_of(type), (shape[1], shape[0], *shape[2:]))


def symmetric(arguments: Arguments) -> Type:
    shape = shape_of(arguments[0].type)
    if common_shape(shape[:1], shape[1:]) is None:
        raise mismatch(f"symmetric needs a square matrix, not {arguments[0].type}")
    return arguments[0].type


def outer_product(arguments: Arguments) -> Type:
    return ArrayType(common(arguments), shape_of(arguments[0].type) + shape_of(arguments[1].type))


def of_three(shape: Shape) -> TypeRule:
    def rule(arguments: Arguments) -> Type:
        for argument in arguments:
            if common_shape(shape_of(argument.type), (3,)) is None:
                raise mismatch(f"the argument must be a vector of 3 elements, not {argument.type}")
        return ArrayType(common(arguments), shape)

    return rule


def concatenate(arguments: Arguments) -> Type:
    dimension, first = integer_value(arguments[0]), arguments[1].type
    if dimension is None or not 0 < dimension <= len(shape_of(first)):
        raise mismatch(f"{first} cannot be concatenated along dimension {arguments[0]}")

    def without_length(type: Type) -> Type:
        shape = shape_of(type)
        return ArrayType(element_of(type), (*shape[: dimension - 1], None, *shape[dimension:]))

    result = without_length(first)
    for argument in arguments[2:]:
        joined = common_type(result, without_length(argument.type))
        if joined is None or len(shape_of(argument.type)) != len(shape_of(first)):
            raise mismatch(f"{first} and {argument.type} cannot be concatenated along dimension {dimension}")
        result = joined
    lengths = [shape_of(argument.type)[dimension - 1] for argument in arguments[1:]]
    length = None if None in lengths else sum(each or 0 for each in lengths)
    shape = shape_of(result)
    return ArrayType(element_of(result), (*shape[: dimension - 1], length, *shape[dimension:]))


def reduction(arguments: Arguments) -> Type:
    """The result type of `sum` and `product`."""
    element = element_of(arguments[0].type)
    if not is_number(element):
        raise mismatch(f"the elements to add or multiply must be numbers, not {element}")
    return element


def extreme(arguments: Arguments) -> Type:
    """The result type of `min` and `max`, which take one array or two scalars."""
    first = arguments[0]
    if isinstance(first, Comprehension) and not _is_ordered(element_of(first.type)):
        raise mismatch(f"min and max cannot compare values of {element_of(first.type)}")
    type = unify(arguments, "the arguments of min and max")
    if isinstance(type, ArrayType) != (len(arguments) == 1) or not _is_ordered(element_of(type)):
        given = " and ".join(str(argument.type) for argument in arguments)
        raise mismatch(f"min and max take one array or two scalars that have an order, not {given}")
    return element_of(type)


def sample(arguments: Arguments) -> Type:
    """The result type of `sample(start, interval)` (chapter 3) or `sample(u, clock)` (chapter 16)."""
    if len(arguments) == 1 or arguments[1].type is CLOCK:
        return arguments[0].type
    if not all(is_number(argument.type) for argument in arguments):
        raise mismatch("sample takes a start time and an interval, or a value and a Clock")
    return BOOLEAN


def string(arguments: Arguments) -> Type:
    """Check the options of `String`: a format, or significantDigits (Real only), minimumLength and leftJustified."""
    options = [argument.type for argument in arguments[1:]]
    if options not in ([], [STRING], [INTEGER, BOOLEAN], [INTEGER, INTEGER, BOOLEAN]):
        raise mismatch("String takes the options significantDigits, minimumLength and leftJustified, or format")
    return STRING


def clock(arguments: Arguments) -> Type:
    """Check the arguments of `Clock` against the five constructors of section 16.3."""
    given = tuple(argument.type for argument in arguments)
    forms = ((), (INTEGER,), (INTEGER, INTEGER), (REAL,), (BOOLEAN,), (BOOLEAN, REAL), (BOOLEAN, INTEGER))
    if given not in (*forms, (CLOCK, STRING)):
        raise mismatch(f"no Clock can be made of {' and '.join(map(str, given))}")
    return CLOCK
