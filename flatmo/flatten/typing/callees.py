"""The signatures of functions, and the copy of a function that serves each call (chapter 12)."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from dataclasses import replace
from typing import NamedTuple

from flatmo.flatten.typing.activation import fields
from flatmo.flatten.typing.context import Translation
from flatmo.instance.declarations import root_instance
from flatmo.instance.inheritance import contents, is_partial
from flatmo.instance.nodes import Class, Instance, Scope, fault
from flatmo.limits import current, exceeded
from flatmo.model.clauses import CallAssignment
from flatmo.model.definitions import Function
from flatmo.model.expressions import COLON, Call, Expression
from flatmo.syntax import tree

# The number of functions that are being built, each for a call in the one before.
_DEPTH = ContextVar("depth of calls", default=0)


class Closure(NamedTuple):
    """A function that is passed as an argument, with those of its inputs that are bound (section 12.4.2.1)."""

    cls: Class
    bound: Mapping[str, Expression | Closure]

    def values(self) -> Iterator[Expression]:
        for each in self.bound.values():
            yield from each.values() if isinstance(each, Closure) else (each,)

    def key(self) -> object:
        """Equal for two closures that one copy of a callee can serve."""
        return self.cls, tuple((n, each.key() if isinstance(each, Closure) else None) for n, each in self.bound.items())


class Signature:
    def __init__(self, frame: Instance) -> None:
        self.frame = frame
        self.variables = fields(frame)
        self.inputs = [each for each in self.variables if each.causality == "input"]
        self.outputs = [each for each in self.variables if each.causality == "output"]
        self.builtin = _builtin_name(frame)


class Callee(Signature):
    """A function class with the functions that are passed to it. What these have bound becomes further inputs."""

    def __init__(self, frame: Instance, name: str) -> None:
        super().__init__(frame)
        self.name = name
        # Whether its name was used before it was complete.
        self.recursive = self.complete = False


def bodies(frame: Instance) -> list[tuple[Scope, tree.Composition]]:
    return [(each, each.cls.definition.body) for each in contents(frame).bodies]  # type: ignore[misc]


def _builtin_name(frame: Instance) -> str | None:
    """The builtin that an `external "builtin"` function stands for."""
    for scope, body in bodies(frame):
        if body.external and body.external.language == "builtin":
            return body.external.name or scope.cls.definition.name
    return None


def callee(t: Translation, cls: Class, closures: Mapping[str, Closure]) -> Callee:
    definitions = t.definitions
    key = cls, tuple((name, each.key()) for name, each in closures.items())
    if found := definitions.callees.get(key):
        found.recursive = found.recursive or not found.complete
        return found
    if is_partial(cls):
        raise fault(f"the function {cls.name} is partial, so it cannot be called", None)
    if (depth := _DEPTH.get()) > current().call_depth:
        raise exceeded("call_depth", f"the depth of calls of {cls.name}", cls.location)
    frame = root_instance(cls) if closures else definitions.frame(cls)
    result = Callee(frame, "")
    result.name = definitions.reserve(cls.name)
    definitions.callees[key] = result
    token = _DEPTH.set(depth + 1)
    try:
        function = t.build_function(t, result, closures)
    except BaseException:
        definitions.release(result.name)
        del definitions.callees[key]
        raise
    finally:
        _DEPTH.reset(token)
    reserved = result.name
    # Two external functions that look alike may still differ in their derivatives, which are added later.
    apart = result.recursive or (
        function.external and tree.find(bodies(frame)[-1][0].cls.definition.annotation, "derivative")
    )
    result.name, result.complete = definitions.add_function(cls.name, function, not apart), True
    if result.name == reserved and not closures:
        definitions.unannotated.append(result)
    return result


def output_of(t: Translation, call: Call, position: int) -> str:
    """The name of a function whose only output is that one of the called function's."""
    function = t.definitions.functions[call.function]
    outputs = [each.reference if number == position else None for number, each in enumerate(function.outputs)]
    whole = Call(function.name, tuple(each.reference for each in function.inputs), call.type)
    body = (CallAssignment(tuple(outputs[: position + 1]), whole),)
    output = function.outputs[position]
    open_sized = replace(output, binding=None, dimensions=(COLON,) * len(output.dimensions))
    base = f"{function.name}_{output.name}".replace("'", "")
    return t.definitions.add_function(
        base, Function(t.definitions.reserve(base), (*function.inputs, open_sized), body), True
    )
