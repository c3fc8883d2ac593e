"""From a function class to a `Function` (chapter 12)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from flatmo.diagnostics import FlatmoError, located
from flatmo.flatten.clauses import algorithms
from flatmo.flatten.functions.annotations import annotate_functions, function_annotations
from flatmo.flatten.functions.externals import external
from flatmo.flatten.typing import external_objects
from flatmo.flatten.typing.activation import Activation, NoValue, fields
from flatmo.flatten.typing.callees import Callee, Closure, bodies, callee
from flatmo.flatten.typing.context import Translation, unsupported
from flatmo.instance import lookup
from flatmo.instance.modifiers import value_layer
from flatmo.instance.nodes import Class, Instance, fault, is_function
from flatmo.model.bindings import dependencies_first
from flatmo.model.clauses import Assignment, Clause, Return
from flatmo.model.definitions import Causality, Function, Variable
from flatmo.model.expressions import COLON, Expression, Reference
from flatmo.model.flat import Model
from flatmo.model.node import FrozenMap
from flatmo.model.traverse import referenced_names
from flatmo.model.types import (
    CONSTANT,
    REAL,
    ExternalObjectType,
    accepts,
    array_of,
    element_of,
    has_known_size,
    has_reals,
    shape_of,
)
from flatmo.syntax import tree


def build_function(t: Translation, callee: Callee, closures: Mapping[str, Closure]) -> Function:
    frame, cls = callee.frame, callee.frame.cls
    if isinstance(frame.form.core.definition.body, tree.PartialDerivative):
        return replace(
            _partial_derivative(t, frame.form.core), name=callee.name, description=cls.definition.description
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
        statements += algorithms.statements(section.clauses, activation.context(scope).replace(in_algorithm=True))
    if statements and isinstance(statements[-1], Return):
        statements.pop()
    if len(sections) > 1 or len(clauses) > 1:
        raise fault(f"the function {cls.name} has more than one algorithm or external clause", cls.location)
    if clauses and (statements or first):
        clauses[0][0].refuse(f"the function {cls.name} has both statements and an external clause", cls.location)
    return Function(
        callee.name,
        (*inputs, *extra, *others),
        (*first, *statements),
        external(clauses[0][1], activation.context(clauses[0][0]), own) if clauses else None,
        impure=any("impure" in each.definition.prefixes for each in (cls, *(s.cls for s, _ in bodies(frame)))),
        description=cls.definition.description,
        location=cls.location,
        _annotations=function_annotations(cls, bodies(frame)[-1][0].cls),
    )


def _partial_derivative(t: Translation, cls: Class) -> Function:
    """`function g = der(f, x, ...)` (section 12.7.2)."""
    from flatmo.symbolic.functions import FunctionDerivatives

    body, definitions = cls.definition.body, t.definitions
    assert isinstance(body, tree.PartialDerivative)
    assert cls.parent is not None
    name = callee(t, lookup.base_class(cls.parent, body.function, short=True), {}).name
    annotate_functions(t)
    if any(not each.complete and each.recursive for each in definitions.callees.values()):
        raise unsupported(f"the partial derivative {cls.name} cannot be used inside a recursion", cls.location)
    function = definitions.functions[name]
    if not any(has_reals(each.type) for each in function.outputs):
        raise fault(f"{function.name} has no Real output to differentiate", cls.location)
    known = Model(cls.name, functions=FrozenMap(definitions.functions), records=FrozenMap(definitions.records))
    derivatives = FunctionDerivatives(known, partial=True)
    for input in body.inputs:
        if not any(each.name == input and each.type is REAL for each in function.inputs):
            raise fault(f"'{input}' is not a scalar Real input of {name} (section 12.7.2)", cls.location)
        try:
            function = derivatives.partial_derivative(function, input)
        except FlatmoError as problem:
            raise located(problem, cls.location) from None
    for made in derivatives.functions.keys() - definitions.functions.keys() - {function.name}:
        definitions.functions[definitions.reserve(made)] = derivatives.functions[made]
    return function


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
