"""Declares and names generated functions, and turns the free variables of their bodies into inputs."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import count

from flatmo.model.clauses import Clause, Clauses, For, If, While
from flatmo.model.definitions import Causality, Function, Variable
from flatmo.model.expressions import (
    COLON,
    BuiltinCall,
    Call,
    Comprehension,
    Expression,
    LoopIndex,
    Reference,
    Time,
    literal,
)
from flatmo.model.flat import Model
from flatmo.model.traverse import map_children, map_clause
from flatmo.model.types import Type, array_of, element_of, shape_of

PREFIX = "flatmo."


def declared(name: str, type: Type, causality: Causality, sizes: Sequence[Expression] | None = None) -> Variable:
    """Declare a function's variable. Without `sizes`, an array has the known sizes of its type, and `:` elsewhere."""
    if sizes is None:
        sizes = [COLON if size is None else literal(size) for size in shape_of(type)]
    else:
        type = array_of(element_of(type), (None,) * len(sizes))
    return Variable(name, type, causality=causality, dimensions=tuple(sizes))


def inputs_for(arguments: Sequence[Expression]) -> list[Variable]:
    """Declare the inputs `u1`, `u2` and so on. They take arrays of any size, so that more calls share a function."""
    return [
        declared(f"u{number}", each.type, "input", (COLON,) * len(shape_of(each.type)))
        for number, each in enumerate(arguments, 1)
    ]


class Generator:
    """Holds the model's functions and the generated ones. Equal functions are generated once."""

    def __init__(self, model: Model, lower: Callable[[Function], Function]) -> None:
        self.functions = dict(model.functions)
        self._lower = lower
        self._names: dict[Function, str] = {}
        self._numbers: dict[str, count[int]] = {}

    def call(self, function: Function, arguments: Sequence[Expression], type: Type, numbered: bool = True) -> Call:
        """Lower and register a function, whose name is a stem such as `if`, and return a call of it."""
        name = self._names.get(function)
        if name is None:
            name = PREFIX + function.name
            numbers = self._numbers.setdefault(function.name, count(1))
            while numbered or name in self.functions:
                name, numbered = f"{PREFIX}{function.name}_{next(numbers)}", False
            self._names[function] = name
            self.functions[name] = function  # The name is taken while the body is lowered.
            self.functions[name] = self._lower(replace(function, name=name))
        return Call(name, tuple(arguments), type)


class Closure:
    """Moves expressions and statements into a new function: whatever they read from outside becomes an input.

    `own` gives the function's variable for each name that the statements assign. Loop indices are renamed, so that
    they hide no variable of the function.
    """

    def __init__(self, own: Mapping[str, Expression] | None = None) -> None:
        self.own = own or {}
        self._inputs: dict[Expression, Variable] = {}
        self._indices: dict[str, str] = {}
        self._depth = 0

    @property
    def arguments(self) -> list[Expression]:
        return list(self._inputs)

    @property
    def inputs(self) -> list[Variable]:
        return list(self._inputs.values())

    def capture(self, argument: Expression) -> Reference:
        """Return the input through which the caller passes the argument."""
        if argument not in self._inputs:
            (variable,) = inputs_for([argument])
            self._inputs[argument] = replace(variable, name=f"u{len(self._inputs) + 1}")
        return Reference(self._inputs[argument].name, argument.type)

    def expression(self, expression: Expression) -> Expression:
        match expression:
            case Reference(name) if name in self.own:
                return self.own[name]
            case LoopIndex(name, type) if name in self._indices:
                return LoopIndex(self._indices[name], type)
            case Reference() | LoopIndex() | Time() | BuiltinCall("der" | "at"):
                return self.capture(expression)
            case Comprehension(body, index, values, type):
                values = self.expression(values)
                with self.loop(index) as name:
                    return Comprehension(self.expression(body), name, values, type)
        return map_children(expression, self.expression)

    @contextmanager
    def loop(self, index: str) -> Iterator[str]:
        """Bring a loop's index into scope, and yield its new name."""
        outer = self._indices
        self._depth += 1
        self._indices = {**outer, index: f"i{self._depth}"}
        yield self._indices[index]
        self._indices = outer
        self._depth -= 1

    def statements(self, body: Clauses) -> Clauses:
        return tuple([self._statement(each) for each in body])

    def _statement(self, statement: Clause) -> Clause:
        match statement:
            case For(index, values, body, at):
                values = self.expression(values)
                with self.loop(index) as name:
                    return For(name, values, self.statements(body), at)
            case If(branches, otherwise, at):
                branches = tuple((self.expression(test), self.statements(body)) for test, body in branches)
                return If(branches, self.statements(otherwise), at)
            case While(test, body, at):
                return While(self.expression(test), self.statements(body), at)
        return map_clause(statement, self.expression)
