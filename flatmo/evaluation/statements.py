"""Compiles statements and functions to closures."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from math import prod

from flatmo.diagnostics import FlatmoError, located
from flatmo.evaluation.expressions import Compiler, index_key, steps_of
from flatmo.evaluation.externals import EXTERNALS
from flatmo.evaluation.runtime import RUN, Code, Frame, NotKnown, NotRun, Run
from flatmo.model import arrays
from flatmo.model.arrays import Value
from flatmo.model.clauses import Action, Assignment, Break, CallAssignment, Clause, Clauses, For, If, Return, While
from flatmo.model.definitions import External, Function, Variable
from flatmo.model.expressions import Array, Expression, Member, RecordValue, Reference, Subscripted
from flatmo.model.traverse import own_expressions
from flatmo.model.types import INTEGER, RecordType, element_of, is_scalar
from flatmo.model.values import zero_value

Store = Callable[[Frame, Value], None]
# The steps of a call, besides one for each variable, and those of a stand-in for an external function.
_CALL, _EXTERNAL = 4, 40


class _Statements(Compiler):
    """The code of a statement returns the `Break` or `Return` that ends its block, or None."""

    def block(self, statements: Clauses) -> Code:
        codes = [(self.statement(each), each.location) for each in statements]
        steps = sum(steps_of(own_expressions(each)) for each in statements) or 1

        def run(frame: Frame) -> Clause | None:
            frame[RUN].spend(steps)
            for code, location in codes:
                try:
                    if end := code(frame):
                        return end  # type: ignore[no-any-return]
                except FlatmoError as fault:
                    raise located(fault, location) from None
            return None

        return run

    def statement(self, statement: Clause) -> Code:
        match statement:
            case Assignment(Reference(name, type), value) if is_scalar(type):
                scalar = self.expression(value)
                return lambda frame: frame.__setitem__(name, scalar(frame))
            case Assignment(target, value):
                store, code = self.store(target), self.expression(value)
                return lambda frame: store(frame, code(frame))
            case CallAssignment(outputs, call):
                return self._call_assignment([each and self.store(each) for each in outputs], self.outputs(call))
            case Action(call):
                return self._call_assignment([], self.outputs(call))
            case If():
                return self._if(statement)
            case For():
                return self._for(statement)
            case While():
                return self._while(statement)
            case Break() | Return():
                return lambda _: statement
        return _when

    def _call_assignment(self, stores: list[Store | None], outputs: Code) -> Code:
        def run(frame: Frame) -> None:
            for store, value in zip(stores, outputs(frame), strict=False):
                if store:
                    store(frame, value)

        return run

    def _if(self, statement: If) -> Code:
        branches = [(self.expression(test), self.block(body)) for test, body in statement.branches]
        otherwise = self.block(statement.otherwise) if statement.otherwise else None

        def run(frame: Frame) -> Value:
            for test, body in branches:
                if test(frame):
                    return body(frame)
            return otherwise and otherwise(frame)

        return run

    def _for(self, loop: For) -> Code:
        over, body, key = (
            self.expression(loop.range),
            self.with_index(loop.index).block(loop.body),
            index_key(loop.index),
        )

        def run(frame: Frame) -> Value:
            outer, end = frame.get(key), None
            for frame[key] in list(over(frame)):
                if end := body(frame):
                    break
            frame[key] = outer
            return end if type(end) is Return else None

        return run

    def _while(self, loop: While) -> Code:
        test, body, steps = self.expression(loop.condition), self.block(loop.body), steps_of((loop.condition,))

        def run(frame: Frame) -> Value:
            state = frame[RUN]
            while test(frame):
                state.steps -= steps
                if end := body(frame):
                    return end if type(end) is Return else None
            return None

        return run

    def store(self, target: Expression) -> Store:
        match target:
            case Reference(name):
                return lambda frame, value: frame.__setitem__(name, frame[RUN].copy(value))
            case Member(base, name):
                records = self.expression(base)
                return lambda frame, value: arrays.store_field(records(frame), name, frame[RUN].copy(value))
            case Subscripted():
                return self._store_part(target)
            case Array(parts) | RecordValue(parts):
                keys = [name for name, _ in target.type.fields] if isinstance(target.type, RecordType) else None
                return self._store_parts([self.store(each) for each in parts], keys)
        return lambda *_: None  # A record's constant is not assigned.

    def _store_part(self, target: Subscripted) -> Store:
        base, subscripts = self.expression(target.base), self.each(target.subscripts)
        # A slice is a new list, which must be stored in its turn.
        back = None if isinstance(target.base, Reference) else self.store(target.base)
        is_element = len(subscripts) == 1 and target.subscripts[0].type is INTEGER and is_scalar(target.type)

        def element(frame: Frame, value: Value) -> None:
            vector, index = base(frame), subscripts[0](frame)
            if not 0 < index <= len(vector):
                raise arrays.out_of_range(index, len(vector))
            vector[index - 1] = value

        def part(frame: Frame, value: Value) -> None:
            whole = base(frame)
            frame[RUN].spend(3 * len(subscripts) * prod(arrays.shape(value)))
            arrays.store(whole, [each(frame) for each in subscripts], frame[RUN].copy(value))
            if back:
                back(frame, whole)

        return element if is_element and back is None else part

    def _store_parts(self, stores: list[Store], keys: list[str] | None) -> Store:
        def run(frame: Frame, value: Value) -> None:
            own = frame[RUN].copy(value)
            for store, part in zip(stores, own if keys is None else [own[key] for key in keys], strict=True):
                store(frame, part)

        return run

    def initial_value(self, variable: Variable) -> Code:
        if variable.binding is not None:
            binding = self.expression(variable.binding)
            return binding if is_scalar(variable.type) else lambda frame: frame[RUN].copy(binding(frame))
        element, dimensions = element_of(variable.type), self.each(variable.dimensions)
        if is_scalar(variable.type):
            zero = zero_value(element)
            return lambda _: zero

        def zeros(frame: Frame) -> Value:
            sizes = [each(frame) or 0 for each in dimensions]
            frame[RUN].spend(_EXTERNAL // 4 + prod(sizes))
            return arrays.tabulate(sizes, lambda *_: zero_value(element))

        return zeros

    def external(self, function: Function, external: External) -> Code:
        inputs = {variable.name for variable in function.inputs}
        targets = [each for each in external.arguments if isinstance(each, Reference) and each.name not in inputs]
        arguments = self.each(each for each in external.arguments if each not in targets)
        stores = [self.store(each) for each in (external.result, *targets) if each is not None]

        def run(frame: Frame) -> None:
            if (stand_in := EXTERNALS.get(external.name)) is None:
                raise NotRun(f"{function.name} is an external function, which flatmo does not run")
            frame[RUN].spend(_EXTERNAL)
            try:
                results = stand_in(*[each(frame) for each in arguments])
            except (TypeError, OSError, LookupError) as fault:
                raise NotRun(f"the external function {function.name} gives no value: {fault}") from None
            for store, result in zip(stores, results, strict=False):
                store(frame, result)

        return run


def _when(_frame: Frame) -> None:
    raise NotKnown("a when-statement has no value at translation time")


class _Identity:
    """A function as the key of a cache. Hashing the function itself would walk all of it."""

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
    compiler = _Statements(frozenset(each.name for each in function.variables))
    inputs, outputs = ([each.name for each in group] for group in (function.inputs, function.outputs))
    others = [(each.name, compiler.initial_value(each)) for each in function.variables if each.causality != "input"]
    body = compiler.block(function.body)
    external = function.external and compiler.external(function, function.external)
    steps = _CALL + len(function.variables) + steps_of(filter(None, (each.binding for each in function.variables)))

    def call(run: Run, arguments: list[Value]) -> list[Value]:
        run.steps -= steps
        frame: Frame = dict(zip(inputs, arguments, strict=True))
        frame[RUN] = run
        for name, initial in others:
            frame[name] = initial(frame)
        body(frame)
        if external:
            external(frame)
        return [frame[name] for name in outputs]

    return call
