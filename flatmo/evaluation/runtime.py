"""The state of one evaluation, and the scalar operations."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

from flatmo.limits import current, exceeded
from flatmo.model import arrays
from flatmo.model.arrays import Value
from flatmo.model.expressions import Expression

Lookup = Callable[[Expression], Value]
# The values of a function's variables and loop indices.
Frame = dict[str, Value]


class NotKnown(Exception):
    """The value is not known at translation time. That is not an error in the model."""


class NotRun(NotKnown):
    """The value comes from an external function."""


class Run:
    """The state of one evaluation: its remaining steps and call depth, and its callbacks to the model."""

    __slots__ = ("assertion", "call", "depth", "lookup", "steps")

    def __init__(
        self,
        lookup: Lookup,
        call: Callable[[Run, str, list[Value]], list[Value]],
        assertion: Callable[[bool, Callable[[], str]], None],
    ) -> None:
        self.lookup, self.call, self.assertion = lookup, call, assertion
        limits = current()
        self.steps, self.depth = limits.steps, limits.call_depth

    def spend(self, steps: int) -> None:
        self.steps -= steps
        if self.steps < 0:
            raise exceeded("steps", "the number of steps of an evaluation at translation time")

    def copy(self, value: Value) -> Value:
        """Copy a value. Arrays and records are updated in place, so variables must not share them."""
        if type(value) is dict:
            self.spend(2 * len(value) + 4)
            return {name: self.copy(part) for name, part in value.items()}
        if not (type(value) is list and value):
            return value
        self.spend(len(value) // 8 + 4)
        return [self.copy(row) for row in value] if isinstance(value[0], list | dict) else value[:]


def size_of(value: Value) -> int:
    return math.prod(arrays.shape(value))


def _multiply(left: Any, right: Any) -> Any:
    product = left * right
    # Python's integers are unbounded, and could exhaust the memory.
    if type(product) is int and product.bit_length() > 64:
        raise OverflowError
    return product


def _add(left: Any, right: Any) -> Any:
    total = left + right
    if type(total) is int:
        if total.bit_length() > 64:
            raise OverflowError
    elif type(total) is str and len(total) > current().scalars:
        raise exceeded("scalars", "the length of a string")
    return total


SCALAR_OPERATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "+": _add,
    "-": operator.sub,
    "*": _multiply,
    "/": operator.truediv,
    "^": math.pow,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "<>": operator.ne,
    "and": operator.and_,
    "or": operator.or_,
}
