"""Unrolls a loop of scalar equations node by node, for all its indices at once.

That is several times as fast as index by index, for the plain arithmetic that large loops are made of.
"""

from __future__ import annotations

from itertools import chain, repeat
from typing import TYPE_CHECKING, Any

from flatmo.evaluation.folding import PLAIN_OPERATIONS
from flatmo.model.builtins import BUILTINS
from flatmo.model.clauses import Clause, Equation, For
from flatmo.model.expressions import Binary, BuiltinCall, Expression, Literal, LoopIndex, Reference, Subscripted, Unary
from flatmo.model.node import many
from flatmo.model.traverse import walk
from flatmo.model.types import INTEGER, PARAMETER, REAL, element_of, shape_of

if TYPE_CHECKING:
    from flatmo.passes.scalarize.expressions import Expander

_MIN_ITERATIONS = 8


class _Unsupported(Exception):
    pass


def unrolled(expander: Expander, loop: For) -> list[Clause] | None:
    """Return the loop's scalar equations, or None if it must be unrolled index by index."""
    if element_of(loop.range.type) is not INTEGER or (shape_of(loop.range.type)[0] or 0) < _MIN_ITERATIONS:
        return None
    equations = [each for each in loop.body if type(each) is Equation and each.left.type is each.right.type is REAL]
    indices = expander.expand(loop.range)
    if len(equations) < len(loop.body) or not all(type(each) is Literal for each in indices):
        return None
    unroller = _Unroller(expander, loop.index, [each.value for each in indices])
    try:
        columns = []
        for each in equations:
            expander.state.location = each.location
            columns.append(
                many(Equation, unroller.column(each.left), unroller.column(each.right), repeat(each.location))
            )
    except _Unsupported:
        return None
    return list(chain.from_iterable(zip(*columns, strict=True)))


class _Unroller:
    def __init__(self, expander: Expander, index: str, values: list[int]) -> None:
        self.expander, self.index, self.values = expander, index, values

    def varies(self, expression: Expression) -> bool:
        return any(type(each) is LoopIndex and each.name == self.index for each in walk(expression))

    def column(self, node: Expression) -> list[Any]:
        """Return the expanded expression for each value of the index."""
        if not self.varies(node):
            return [self.expander.expand(node)] * len(self.values)
        if node.type is INTEGER:
            return many(Literal, self.integers(node), repeat(INTEGER))
        if node.type is not REAL:
            raise _Unsupported
        match node:
            case Subscripted(Reference(name, type), subscripts):
                chosen = [self.expander.state.arrays[name]] * len(self.values)
                for subscript, size in zip(subscripts, shape_of(type), strict=True):
                    positions = self.integers(subscript)
                    if min(positions) < 1 or max(positions) > (size or 0):
                        raise _Unsupported
                    chosen = [row[position - 1] for row, position in zip(chosen, positions, strict=True)]
                return chosen
            case Binary(sign, left, right) if not shape_of(left.type):
                lefts, rights = self.column(left), self.column(right)
                return self.folded(many(Binary, repeat(sign), lefts, rights, repeat(REAL)), lefts, rights)
            case Unary(sign, operand):
                operands = self.column(operand)
                return self.folded(many(Unary, repeat(sign), operands, repeat(REAL)), operands)
            case BuiltinCall("der", (Subscripted(Reference(name)) as state,)):
                if self.expander.state.variabilities[name] > PARAMETER:
                    return many(BuiltinCall, repeat("der"), zip(self.column(state)), repeat(REAL))
            case BuiltinCall(name, arguments) if BUILTINS[name].value and BUILTINS[name].vectorized:
                columns = [self.column(each) for each in arguments]
                calls = many(BuiltinCall, repeat(name), zip(*columns, strict=True), repeat(REAL))
                return self.folded(calls, *columns)
        raise _Unsupported

    def folded(self, results: list[Any], *operands: list[Any]) -> list[Any]:
        if all(Literal in map(type, each) for each in operands):
            return list(map(self.expander.fold, results))
        return results

    def integers(self, node: Expression) -> list[int]:
        if type(node) is LoopIndex and node.name == self.index:
            return self.values
        if not self.varies(node):
            known = self.expander.expand(node)
            if type(known) is Literal and known.type is INTEGER:
                return [int(known.value)] * len(self.values)
        elif type(node) is Binary and node.operator in PLAIN_OPERATIONS and node.left.type is INTEGER:
            results = list(map(PLAIN_OPERATIONS[node.operator], self.integers(node.left), self.integers(node.right)))
            if max(map(abs, results)).bit_length() < 64:
                return results
        raise _Unsupported
