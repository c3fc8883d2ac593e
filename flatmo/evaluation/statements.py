"""Translates statements and functions to Python. The generated code is as in `expressions`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache

from flatmo.evaluation.expressions import MAX_DEPTH, Code, ExpressionCompiler, index_key, steps_of
from flatmo.evaluation.runtime import Run
from flatmo.model.arrays import Value
from flatmo.model.clauses import Action, Assignment, Break, CallAssignment, Clause, Clauses, For, If, Return, While
from flatmo.model.definitions import External, Function, Variable
from flatmo.model.expressions import Array, Expression, Member, RecordValue, Reference, Subscripted
from flatmo.model.traverse import own_expressions
from flatmo.model.types import INTEGER, RecordType, element_of, is_scalar
from flatmo.model.values import zero_value

Lines = Iterator[str]
# The step cost of a call, besides one step for each variable.
_CALL = 16
# What the code of a block returns when it ends early.
_BREAK, _RETURN = 1, 2


class _Compiler(ExpressionCompiler):
    """Compiles statements and functions.

    In the generated code, `at` is the location of the current statement, `v0` holds the value to assign, and `v1` and
    so on hold its parts.
    """

    level = loops = 0

    def block_code(self, lines: Lines) -> Code:
        body = "".join(f"  {line}\n" for line in lines)
        return self.code(
            f" at = None\n try:\n{body} except FlatmoError as fault:\n  raise located(fault, at) from None"
        )

    def block(self, statements: Clauses, steps: int = 0) -> Lines:
        steps += sum(steps_of(own_expressions(each)) for each in statements)
        yield f"r.steps -= {steps}"
        for statement in statements:
            yield f"at = {self.constant(statement.location)}"
            yield from self.statement(statement)

    def nested(self, statements: Clauses, steps: int = 0) -> Lines:
        """Yield an indented block. If `steps` is given, the block is a loop body and each iteration costs these too."""
        self.level += 1
        self.loops += bool(steps)
        if steps:
            yield " if r.steps < 0: r.spend(0)"
        if self.level < MAX_DEPTH:
            yield from (f" {line}" for line in self.block(statements, steps))
        else:
            inner = _Compiler(self.names)
            code = self.constant(inner.block_code(inner.block(statements, steps)))
            yield f" if (end := {code}(r, f)) == {_RETURN}: return end"
            yield f" if end: {self._break()}"
        self.level -= 1
        self.loops -= bool(steps)

    def _break(self) -> str:
        return "break" if self.loops else f"return {_BREAK}"

    def statement(self, statement: Clause) -> Lines:
        match statement:
            case Assignment(Reference(name, type), value) if is_scalar(type):
                yield f"f[{name!r}] = {self.expression(value)}"
            case Assignment(target, value):
                yield f"v0 = {self.expression(value)}"
                yield from self.store(target, 0)
            case CallAssignment(outputs, call):
                yield f"v0 = {self.outputs(call)}"
                yield from self.store_each(enumerate(outputs), 0)
            case Action(call):
                yield self.outputs(call)
            case If(branches, otherwise):
                for position, (test, body) in enumerate(branches[:MAX_DEPTH]):
                    yield f"{'elif' if position else 'if'} {self.expression(test)}:"
                    yield from self.nested(body)
                yield "else:"
                yield from self.nested((If(branches[MAX_DEPTH:], otherwise),) if branches[MAX_DEPTH:] else otherwise)
            case For(index, over, body):
                key, names, saved = index_key(index), self.names, f"outer{self.level}"
                yield f"{saved}, indices = f.get({key!r}), list({self.expression(over)})"
                yield f"for f[{key!r}] in indices:"
                self.names |= {key}
                yield from self.nested(body, 1)
                self.names = names
                yield f"f[{key!r}] = {saved}"
            case While(test, body):
                # Python 3.11 only specializes a loop that jumps back unconditionally.
                yield "while True:"
                yield f" if not {self.expression(test)}: break"
                yield from self.nested(body, steps_of((test,)))
            case Break():
                yield self._break()
            case Return():
                yield f"return {_RETURN}"
            case _:
                yield "when()"

    def store(self, target: Expression, number: int) -> Lines:
        value = f"v{number}"
        match target:
            case Reference(name):
                yield f"f[{name!r}] = r.copy({value})"
            case Member(base, name):
                yield f"store_field(r, {value}, {self.expression(base)}, {name!r})"
            case Subscripted(base, subscripts) if is_scalar(target.type) and _is_lvalue(target):
                row = Subscripted(base, subscripts[:-1], base.type) if subscripts[1:] else base
                yield f"set_item({value}, {self.expression(row)}, {self.expression(subscripts[-1])})"
            case Subscripted(base, subscripts):
                yield f"v{number + 1} = store(r, {value}, {self.expression(base)}, {self.listed(subscripts)})"
                if not _is_lvalue(base):  # A slice is a new list.
                    yield from self.store(base, number + 1)
            case Array(parts) | RecordValue(parts):
                keys = [name for name, _ in target.type.fields] if isinstance(target.type, RecordType) else None
                yield f"{value} = r.copy({value})"
                if keys is None:
                    yield f"check_length({value}, {len(parts)})"
                yield from self.store_each(zip(keys or range(len(parts)), parts, strict=True), number)

    def store_each(self, targets: Iterator[tuple[object, Expression | None]], number: int) -> Lines:
        for key, target in targets:
            if target is not None:
                yield f"v{number + 1} = v{number}[{key!r}]"
                yield from self.store(target, number + 1)

    def initial_value(self, variable: Variable) -> str:
        if variable.binding is not None:
            value = self.expression(variable.binding)
            return value if is_scalar(variable.type) else f"r.copy({value})"
        if is_scalar(variable.type):
            return self.constant(zero_value(variable.type))
        return f"zeros(r, {self.constant(element_of(variable.type))}, {self.listed(variable.dimensions)})"

    def external(self, function: Function, external: External) -> Lines:
        inputs = {variable.name for variable in function.inputs}
        targets = [each for each in external.arguments if isinstance(each, Reference) and each.name not in inputs]
        arguments = self.listed(each for each in external.arguments if each not in targets)
        yield f"v0 = external(r, {self.constant(function)}, lambda: [{arguments}])"
        for position, target in enumerate(filter(None, (external.result, *targets))):
            yield f"if len(v0) > {position}:"
            yield from (f" {line}" for line in self.store_each(iter([(position, target)]), 0))

    def function(self, function: Function) -> Lines:
        bindings = filter(None, (each.binding for each in function.variables))
        yield f"r.spend({_CALL + len(function.variables) + steps_of(bindings)})"
        for each in function.variables:
            if each.causality != "input":
                yield f"f[{each.name!r}] = {self.initial_value(each)}"
        yield from self.block(function.body)
        if function.external is not None:
            yield from self.external(function, function.external)


def _is_lvalue(target: Expression) -> bool:
    """Whether evaluating the target gives a reference into a variable, and not a copy."""
    if isinstance(target, Subscripted):
        return all(each.type is INTEGER for each in target.subscripts) and _is_lvalue(target.base)
    if isinstance(target, Member):
        return isinstance(target.base.type, RecordType) and _is_lvalue(target.base)
    return isinstance(target, Reference)


class _Identity:
    """A cache key that compares a function by identity, because hashing the function would walk all of it."""

    def __init__(self, function: Function) -> None:
        self.function = function

    def __hash__(self) -> int:
        return id(self.function)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Identity) and self.function is other.function


def compiled(function: Function) -> Callable[[Run, list[Value]], list[Value]]:
    """The code that takes a function's arguments, and returns its outputs."""
    return _compiled(_Identity(function))


@lru_cache(maxsize=256)
def _compiled(key: _Identity) -> Callable[[Run, list[Value]], list[Value]]:
    function = key.function
    compiler = _Compiler(each.name for each in function.variables)
    body = compiler.block_code(compiler.function(function))
    inputs, outputs = ([each.name for each in group] for group in (function.inputs, function.outputs))

    def call(run: Run, arguments: list[Value]) -> list[Value]:
        frame = dict(zip(inputs, arguments, strict=True))
        body(run, frame)
        return [frame[name] for name in outputs]

    return call
