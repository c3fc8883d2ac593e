"""The array operations that FMUX lacks, as functions with loops. Each takes the operands as its inputs."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from flatmo.formats.fmux.lowering.generator import Closure, declared, inputs_for
from flatmo.model import algebra, arrays
from flatmo.model.algebra import SYMBOLIC
from flatmo.model.builtins import builtin
from flatmo.model.clauses import Assignment, Clause, Clauses, For, If
from flatmo.model.definitions import Function, Variable
from flatmo.model.expressions import ONE, ZERO, BuiltinCall, Comprehension, Expression, LoopIndex, literal
from flatmo.model.operators import binary, if_expression, range_of, subscripted
from flatmo.model.types import INTEGER, Type, array_of, shape_of
from flatmo.model.values import to_expression

# A generated function's variables other than its inputs, and its statements.
Definition = tuple[Sequence[Variable], Clauses]
Sizes = Sequence[Expression]

_COUNTER = declared("k", INTEGER, "internal")
_K = _COUNTER.reference
_NEXT = Assignment(_K, binary("+", _K, ONE))


def function_of(stem: str, arguments: Sequence[Expression], define: Callable[..., Definition]) -> Function:
    inputs = inputs_for(arguments)
    variables, body = define(*(each.reference for each in inputs))
    return Function(stem, (*inputs, *variables), body)


def assigned(value: Expression) -> Definition:
    result = declared("y", value.type, "output")
    return [result], (Assignment(result.reference, value),)


def _sizes(array: Expression) -> list[Expression]:
    return [builtin("size", array, literal(position + 1)) for position in range(len(shape_of(array.type)))]


def _nest(sizes: Sizes, body: Callable[..., Clauses]) -> Clauses:
    indices = [LoopIndex(f"i{position + 1}", INTEGER) for position in range(len(sizes))]
    statements = body(*indices)
    for index, size in zip(indices[::-1], sizes[::-1], strict=True):
        statements = (For(index.name, range_of(ONE, None, size), statements),)
    return statements


def _tabulated(type: Type, sizes: Sizes, element: Callable[..., Expression]) -> Definition:
    result = declared("y", type, "output", sizes)
    return [result], _nest(sizes, lambda *at: (Assignment(subscripted(result.reference, at), element(*at)),))


def elementwise(type: Type, operation: Callable[..., Expression], *operands: Expression) -> Definition:
    """Define the loops that apply an operation to each element. A scalar operand is broadcast."""

    def element(*at: Expression) -> Expression:
        return operation(*(subscripted(each, at) if shape_of(each.type) else each for each in operands))

    return _tabulated(type, next(filter(None, map(_sizes, operands))), element)


def comprehension(expression: Comprehension) -> tuple[Function, list[Expression]]:
    """The function that builds an array constructor with an iterator, and the arguments of its call."""
    closure = Closure()
    values = closure.capture(expression.range)
    with closure.loop(expression.index) as index:
        row = closure.expression(expression.body)
    length, shape = _sizes(values)[0], shape_of(row.type)
    store: Clause
    if None in shape:
        # The other sizes are only known once the first row is computed.
        result = declared("y", array_of(row.type, (None,)), "output")
        first = Assignment(result.reference, builtin("fill", row, length))
        store = If(((binary("==", _K, ONE), (first,)),), (Assignment(subscripted(result.reference, [_K]), row),))
    else:
        result = declared("y", row.type, "output", [length, *(literal(size or 0) for size in shape)])
        store = Assignment(subscripted(result.reference, [_K]), row)
    body = Assignment(_K, ZERO), For(index, values, (_NEXT, store))
    return Function("for", (*closure.inputs, result, _COUNTER), body), closure.arguments


def array_builtin(call: BuiltinCall) -> tuple[Function, Sequence[Expression]]:
    """The function for an array builtin, and its arguments without those that decide the number of dimensions."""
    name, arguments, type = call.name, call.arguments, call.type
    if name == "cat":
        position = SYMBOLIC.integer(arguments[0]) - 1
        return function_of(name, arguments[1:], lambda *parts: _cat(type, position, parts)), arguments[1:]
    if name in ("zeros", "ones"):
        name, arguments = "fill", (ONE if name == "ones" else ZERO, *arguments)
    elif name == "promote":
        arguments = arguments[:1]
    return function_of(name, arguments, lambda *inputs: _DEFINITIONS[name](type, *inputs)), arguments


def _cat(type: Type, position: int, parts: Sequence[Expression]) -> Definition:
    sizes = _sizes(parts[0])
    sizes[position] = algebra.total([_sizes(part)[position] for part in parts])
    result = declared("y", type, "output", sizes)

    def copy(part: Expression) -> Clauses:
        def element(*at: Expression) -> Clauses:
            target = (*at[:position], binary("+", _K, at[position]), *at[position + 1 :])
            return (Assignment(subscripted(result.reference, target), subscripted(part, at)),)

        return _nest(_sizes(part), element)

    body: list[Clause] = []
    offset: Expression = ZERO
    for part in parts:
        body += [Assignment(_K, offset), *copy(part)]
        offset = binary("+", _K, _sizes(part)[position])
    return [result, _COUNTER], tuple(body)


def _reduction(operator: str, start: Expression) -> Callable[..., Definition]:
    def define(type: Type, array: Expression) -> Definition:
        result = declared("y", type, "output")
        y = result.reference
        loops = _nest(_sizes(array), lambda *at: (Assignment(y, binary(operator, y, subscripted(array, at))),))
        return [result], (Assignment(y, start), *loops)

    return define


def _vector(type: Type, array: Expression) -> Definition:
    result = declared("y", type, "output", [SYMBOLIC.reduce("product", _sizes(array))])
    target = subscripted(result.reference, [_K])
    loops = _nest(_sizes(array), lambda *at: (_NEXT, Assignment(target, subscripted(array, at))))
    return [result, _COUNTER], (Assignment(_K, ZERO), *loops)


def _reshaped(type: Type, array: Expression) -> Definition:
    """Define a copy that adds or drops dimensions of size 1 at the end."""
    rank, given = len(shape_of(type)), len(shape_of(array.type))
    sizes = (*_sizes(array), *(ONE,) * rank)[:rank]
    return _tabulated(type, sizes, lambda *at: subscripted(array, (*at, *(ONE,) * given)[:given]))


def _fill(type: Type, value: Expression, *sizes: Expression) -> Definition:
    return _tabulated(type, [*sizes, *_sizes(value)], lambda *at: subscripted(value, at[len(sizes) :]))


def _diagonal(type: Type, size: Expression, element: Callable[[Expression], Expression]) -> Definition:
    return _tabulated(type, [size, size], lambda i, j: if_expression([(binary("==", i, j), element(i))], ZERO))


def _linspace(type: Type, first: Expression, last: Expression, size: Expression) -> Definition:
    def element(i: Expression) -> Expression:
        share = binary("/", binary("-", i, ONE), binary("-", size, ONE))
        return binary("+", first, binary("*", binary("-", last, first), share))

    return _tabulated(type, [size], element)


def _transpose(type: Type, array: Expression) -> Definition:
    rows, columns, *others = _sizes(array)
    return _tabulated(type, [columns, rows, *others], lambda i, j, *rest: subscripted(array, (j, i, *rest)))


def _of_three(name: str) -> Callable[..., Definition]:
    def define(type: Type, *vectors: Expression) -> Definition:
        parts = [[subscripted(vector, [literal(i)]) for i in (1, 2, 3)] for vector in vectors]
        return assigned(to_expression(getattr(arrays, name)(SYMBOLIC, *parts), type))

    return define


_DEFINITIONS: dict[str, Callable[..., Definition]] = {
    "scalar": _reshaped,
    "matrix": _reshaped,
    "promote": _reshaped,
    "vector": _vector,
    "fill": _fill,
    "identity": lambda type, size: _diagonal(type, size, lambda _: ONE),
    "diagonal": lambda type, vector: _diagonal(type, _sizes(vector)[0], lambda i: subscripted(vector, [i])),
    "linspace": _linspace,
    "transpose": _transpose,
    "outerProduct": lambda type, x, y: _tabulated(
        type, _sizes(x) + _sizes(y), lambda i, j: binary("*", subscripted(x, [i]), subscripted(y, [j]))
    ),
    "symmetric": lambda type, matrix: _tabulated(
        type, _sizes(matrix), lambda i, j: subscripted(matrix, [builtin("min", i, j), builtin("max", i, j)])
    ),
    "cross": _of_three("cross"),
    "skew": _of_three("skew"),
    "sum": _reduction("+", ZERO),
    "product": _reduction("*", ONE),
}
