"""From a function class to a `Function` (chapter 12)."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from flatmo.flatten import algorithms, external_objects, externals
from flatmo.flatten.activation import Activation, NoValue, fields
from flatmo.flatten.context import Translation, unsupported
from flatmo.instance.declarations import root_instance
from flatmo.instance.inheritance import contents, is_partial
from flatmo.instance.modifiers import value_layer
from flatmo.instance.nodes import Class, Instance, Scope, fault, is_function
from flatmo.limits import current, exceeded
from flatmo.model.bindings import dependencies_first
from flatmo.model.clauses import Assignment, CallAssignment, Clause, Return
from flatmo.model.definitions import Causality, Function, Variable
from flatmo.model.expressions import COLON, Call, Expression, Reference
from flatmo.model.traverse import referenced_names
from flatmo.model.types import CONSTANT, ExternalObjectType, accepts, array_of, element_of, has_known_size, shape_of
from flatmo.syntax import tree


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


class Callee(Signature):
    """A function class with the functions that are passed to it. What these have bound becomes further inputs."""

    def __init__(self, frame: Instance, name: str) -> None:
        super().__init__(frame)
        self.name = name
        # Whether its name was used before it was complete.
        self.recursive = self.complete = False


def bodies(frame: Instance) -> list[tuple[Scope, tree.Composition]]:
    return [(each, each.cls.definition.body) for each in contents(frame).bodies]  # type: ignore[misc]


def builtin_name(frame: Instance) -> str | None:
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
    if sum(not each.complete for each in definitions.callees.values()) > current().call_depth:
        raise exceeded("call_depth", f"the depth of calls of {cls.name}", cls.location)
    frame = root_instance(cls) if closures else definitions.frame(cls)
    result = Callee(frame, "")
    result.name = definitions.reserve(cls.name)
    definitions.callees[key] = result
    try:
        function = _function(t, result, closures)
    except BaseException:
        definitions.release(result.name)
        del definitions.callees[key]
        raise
    reserved = result.name
    # Two external functions that look alike may still differ in their derivatives, which are added later.
    apart = result.recursive or (
        function.external and tree.find(bodies(frame)[-1][0].cls.definition.annotation, "derivative")
    )
    result.name, result.complete = definitions.add_function(cls.name, function, not apart), True
    if result.name == reserved and not closures:
        definitions.unannotated.append(result)
    return result


def _function(t: Translation, callee: Callee, closures: Mapping[str, Closure]) -> Function:
    frame, cls = callee.frame, callee.frame.cls
    if isinstance(frame.form.core.definition.body, tree.PartialDerivative):
        raise unsupported(
            f"{cls.name} is the partial derivative of a function, which flatmo does not form", cls.location
        )
    activation = t.definitions.body_activation(frame)
    extra: list[Variable] = []
    taken = {each.name for each in callee.variables}
    for each in callee.inputs:
        if each.name in closures:
            t.definitions.closures[each] = _with_inputs(t, closures[each.name], each.name, extra, taken)
    own = [each for each in callee.variables if not is_function(each.kind)]
    variables = [variable for each in own if (variable := _variable(activation, each))]
    inputs = [each for each in variables if each.causality == "input"]
    others, first = _ordered([each for each in variables if each.causality != "input"])
    sections = [(scope, section) for scope, body in bodies(frame) for section in body.sections if section.clauses]
    clauses = [(scope, body.external) for scope, body in bodies(frame) if body.external]
    statements: list[Clause] = []
    for scope, section in sections:
        statements += algorithms.statements(section.clauses, activation.context(scope).but(in_algorithm=True))
    if statements and isinstance(statements[-1], Return):
        statements.pop()
    if len(sections) > 1 or len(clauses) > 1:
        raise fault(f"the function {cls.name} has more than one algorithm or external clause", cls.location)
    if clauses and (statements or first) and not clauses[0][0].flat:
        raise fault(f"the function {cls.name} has both statements and an external clause", cls.location)
    return Function(
        callee.name,
        (*inputs, *extra, *others),
        (*first, *statements),
        externals.external(clauses[0][1], activation.context(clauses[0][0]), own) if clauses else None,
        impure=any("impure" in each.definition.prefixes for each in (cls, *(s.cls for s, _ in bodies(frame)))),
        description=cls.definition.description,
        location=cls.location,
    )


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


def _with_inputs(t: Translation, closure: Closure, prefix: str, inputs: list[Variable], taken: set[str]) -> Closure:
    """The closure as the callee sees it: each bound value is a further input, added to `inputs`."""
    frame = t.definitions.frame(closure.cls)
    bound: dict[str, Expression | Closure] = {}
    for name, value in closure.bound.items():
        own = f"{prefix}_{name}".replace("'", "")
        if isinstance(value, Closure):
            bound[name] = _with_inputs(t, value, own, inputs, taken)
            continue
        while own in taken:
            own += "_"
        taken.add(own)
        declared = next(each for each in fields(frame) if each.name == name)
        type = t.definitions.body_activation(frame).reference(declared).type
        rank = len(shape_of(type))
        type = array_of(element_of(type), (None,) * rank)
        inputs.append(Variable(own, type, causality="input", dimensions=(COLON,) * rank))
        bound[name] = Reference(own, type)
    return Closure(closure.cls, bound)


def _variable(activation: Activation, instance: Instance) -> Variable | None:
    """None for a constant, which is substituted."""
    assert instance.declaration is not None
    if instance.declaration.protected == bool(instance.causality):
        where = "a protected variable cannot be" if instance.causality else "a public variable must be"
        raise fault(f"in a function, {where} an input or an output (section 12.2)", instance.location)
    if isinstance(instance.simple, ExternalObjectType) and not instance.causality:
        external_objects.constructor(activation.caller, instance.form.core)
    try:
        if instance.variability is CONSTANT and not instance.causality:
            if not isinstance(activation.value(instance), Reference):
                return None
        type = activation.reference(instance).type
        binding = None if instance.causality == "input" else _initial_value(activation, instance)
    except NoValue as missing:
        raise fault(f"'{missing.instance.name}' has no value, or depends on itself", instance.location) from None
    if binding is not None and not accepts(type, binding.type):
        raise fault(f"'{instance.name}' is of the type {type}, but its value is {binding.type}", instance.location)
    causality: Causality = "input" if instance.causality == "input" else "output" if instance.causality else "internal"
    return Variable(
        instance.name,
        type,
        causality=causality,
        binding=binding,
        description=instance.element.description if instance.element else "",
        dimensions=tuple(activation.dimensions(instance)),
        location=instance.location,
    )


def _initial_value(activation: Activation, instance: Instance) -> Expression | None:
    if value_layer(instance.layers, f"'{instance.name}'"):
        return activation.default(instance)
    if instance.simple:
        return None
    element = element_of(activation.reference(instance).type)
    if _has_defaults(instance) or not has_known_size(element):
        return activation.opening(instance).default(instance, zeros=True)
    return None


def _has_defaults(instance: Instance) -> bool:
    if any(layer.modifier.value is not None for layer in instance.layers):
        return True
    return not instance.simple and any(map(_has_defaults, fields(instance)))


def _ordered(variables: list[Variable]) -> tuple[list[Variable], list[Clause]]:
    """Each variable after those that its binding and sizes need (section 12.4.4), and the outputs in their order.

    Where both cannot hold, the bindings become the first statements.
    """
    by_name = {each.name: each for each in variables}

    def needs(name: str) -> list[str]:
        parts = [*by_name[name].dimensions, *filter(None, [by_name[name].binding])]
        return [each for part in parts for each in referenced_names(part) if each in by_name]

    def refuse(cycle: list[str]) -> None:
        raise fault(f"these variables' bindings form a cycle: {' needs '.join(cycle)}", by_name[cycle[0]].location)

    ordered = [by_name[name] for name in dependencies_first(by_name, needs, refuse)]
    if [each for each in ordered if each.causality == "output"] == [
        each for each in variables if each.causality == "output"
    ]:
        return ordered, []
    in_sizes = [name for each in variables for size in each.dimensions for name in referenced_names(size)]
    early = [by_name[name] for name in dependencies_first(filter(by_name.get, in_sizes), needs, refuse)]
    if any(each.causality == "output" for each in early):
        raise unsupported("the size of a variable depends on a later output of its function", early[0].location)
    late = [each for each in ordered if each not in early]
    kept = [*early, *(replace(each, binding=None) for each in variables if each not in early)]
    return kept, [Assignment(each.reference, each.binding, each.location) for each in late if each.binding]
