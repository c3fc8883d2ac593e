"""Calls of functions (section 12.4)."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from flatmo.diagnostics import Location, counted, indefinite, suggestion
from flatmo.flatten.typing import (
    builtin_calls,
    callees,
    constructors,
    expressions,
    external_objects,
    overloading,
    resources,
    sizes,
    subscripts,
)
from flatmo.flatten.typing.activation import Activation, NoValue
from flatmo.flatten.typing.context import Context
from flatmo.instance import lookup
from flatmo.instance.inheritance import contents, unwrapped
from flatmo.instance.modifiers import value_layer
from flatmo.instance.nodes import Class, Instance, is_function, is_record
from flatmo.model import operators
from flatmo.model.builtins import BUILTINS, builtin
from flatmo.model.expressions import ONE, Call, Expression, Literal, Reference, literal
from flatmo.model.types import (
    INTEGER,
    NOTHING,
    EnumerationType,
    ExternalObjectType,
    Shape,
    Type,
    accepts,
    array_of,
    common_shape,
    element_of,
    has_known_size,
    mismatch,
    shape_of,
)
from flatmo.syntax import tree

# An argument, either as syntax or already typed.
Argument = Any


class Result(NamedTuple):
    value: Expression
    # The types of all the outputs.
    outputs: Callable[[], list[Type]]


def _single(value: Expression) -> Result:
    return Result(value, lambda: [value.type])


def value_of_call(node: tree.Call, context: Context) -> Expression:
    value = builtin_calls.real_function(node, context) or call(node, context).value
    if value.type is NOTHING:
        raise mismatch(f"{node.function} has no output, so it cannot be used as a value")
    return value


def call(node: tree.Call, context: Context) -> Result:
    name, scope = node.function, context.scope
    is_builtin, is_flat = builtin_calls.is_builtin(name), scope.dialect.flat_names
    if is_builtin and scope.cls.kind == "optimization" and not name.is_global and _is_timed(node, context):
        # A variable shadows the builtin of the same name.
        is_builtin = False
    if is_builtin and is_flat and not name.is_global and str(name) in scope.top.program.classes[""]:
        # A flat text may declare a function whose name became a builtin in a later version of Modelica.
        is_builtin = False
    if is_builtin and (is_flat or name.parts[0] in ("der", "initial", "pure", "Integer", "String")):
        target = None
    elif is_flat and not name.subscripts and (found := scope.top.member(".".join(name.parts))):
        target = lookup.resolve(found)
    elif _is_timed(node, context):
        instant = expressions.typed(node.positional[0], context)
        return _single(builtin_calls.at_instant(expressions.typed(name, context), instant, context))
    elif name.subscripts:
        raise mismatch("a function cannot be named through an array")
    else:
        target = lookup.find_callable(scope, name)
    if is_builtin and isinstance(target, Instance) and not is_function(target.kind):
        target = None  # A variable may be called `max` or `size`.
    if target is None:
        if is_builtin:
            return _single(builtin_calls.builtin_call(str(name).lstrip("."), node, context))
        if len(name.parts) > 1 or name.parts[0] not in scope.top.predefined:
            raise lookup.unknown(scope, name, context.at(name.offset), tuple(BUILTINS))
        target = scope.top.predefined[name.parts[0]]
    named = {each.name: each.value for each in node.named}
    if "for" in named:
        raise mismatch("only sum, product, min, max and array take 'for'; put the argument in { }")
    if len(named) < len(node.named):
        raise mismatch(f"an argument of {name} is named twice")
    if isinstance(target, Instance) and target.simple:
        instead = f"{name}[...] for an element" if target.dimensions else f"{name}*(...) for a product"
        raise mismatch(f"'{name}' is a variable, not a function; write {instead}")
    if isinstance(target, Instance):
        closure = _closure(name, context)
        return function_call(closure.cls, node.positional, named, context, closure.bound)
    return _class_call(target, node.positional, named, context, context.at(node.offset))


def _is_timed(node: tree.Call, context: Context) -> bool:
    """Whether the call is an Optimica timed variable, such as `x(finalTime)`."""
    if context.scope.cls.kind != "optimization" or context.in_function or len(node.positional) != 1 or node.named:
        return False
    if context.scope.dialect.flat_names and not builtin_calls.is_builtin(node.function):
        return True
    found, used, _ = lookup.first(context.scope, node.function)
    while found is not None and found.is_component and used < len(node.function.parts):
        owner = lookup.resolve(found)
        if isinstance(owner, Instance) and owner.dimensions:
            return True
        found, used = contents(owner).members.get(node.function.parts[used]), used + 1
    return found is not None and found.is_component


def _class_call(
    cls: Class, positional: Sequence[Argument], named: Mapping[str, Argument], context: Context, at: Location
) -> Result:
    form = unwrapped(cls)
    if is_function(form.kind):
        if cls.parent and isinstance(cls.parent.cls.simple, ExternalObjectType):
            context.scope.refuse(
                f"{cls.name} cannot be called directly; an object is made by {cls.parent.cls.name}(...)"
            )
        if resources.is_load_resource(cls, context) and (path := resources.resource_path(positional, named, context)):
            return _single(path)
        return function_call(cls, positional, named, context)
    if is_record(form.kind):
        return _single(
            overloading.constructed(cls, positional, named, context, at)
            or constructors.record_value(cls, positional, named, context)
        )
    type = form.core.simple
    if isinstance(type, EnumerationType) and len(positional) == 1 and not named:
        position = expressions.typed(positional[0], context)
        if position.type is not INTEGER:
            raise mismatch(f"{cls.name} converts an Integer, not {position.type}")
        literals = [Literal(number + 1, type) for number in range(sizes.type_size(type))]
        return _single(subscripts.subscripted(operators.array(literals), positional, context))
    if isinstance(type, ExternalObjectType):
        return function_call(external_objects.constructor(context, form.core), positional, named, context)
    raise mismatch(f"{cls.name} is {indefinite(form.kind)}, so it cannot be called")


def matched(
    what: str, inputs: Sequence[Instance], positional: Sequence[Argument], named: Mapping[str, Argument]
) -> dict[Instance, Argument]:
    """Match the positional and named arguments to the inputs (section 12.4.1)."""
    if len(positional) > len(inputs):
        raise mismatch(f"{what} takes at most {counted(len(inputs), 'argument')}, not {len(positional)}")
    given = dict(zip(inputs, positional, strict=False))
    for name, argument in named.items():
        slot = next((each for each in inputs if each.name == name), None)
        if slot is None:
            raise mismatch(f"{what} has no input '{name}'{suggestion(name, [each.name for each in inputs])}")
        if slot in given:
            raise mismatch(f"the input '{name}' of {what} is given twice")
        given[slot] = argument
    return given


def typed_argument(argument: Argument, context: Context) -> Expression:
    return argument if isinstance(argument, Expression) else expressions.typed(argument, context)


def _closure(argument: Argument, context: Context) -> callees.Closure:
    if isinstance(argument, callees.Closure):
        return argument
    applied = argument.call if isinstance(argument, tree.PartialApplication) else None
    name = applied.function if applied else argument
    target = lookup.find_callable(context.scope, name) if isinstance(name, tree.Name) else None
    if isinstance(target, Instance) and target in context.t.definitions.closures:
        closure = context.t.definitions.closures[target]
    elif isinstance(target, Class) and is_function(unwrapped(target).kind):
        closure = callees.Closure(target, {})
    else:
        raise mismatch(f"'{name}' is not a function" if isinstance(name, tree.Name) else "a function is needed here")
    if applied is None:
        return closure
    inputs = [each for each in context.t.definitions.signature(closure.cls).inputs if each.name not in closure.bound]
    given = matched(closure.cls.name, inputs, applied.positional, {each.name: each.value for each in applied.named})
    bound = {
        slot.name: (_closure if is_function(slot.kind) else typed_argument)(each, context)
        for slot, each in given.items()
    }
    body = context.t.definitions.body_activation(context.t.definitions.frame(closure.cls))
    for slot in given:
        if isinstance(value := bound[slot.name], Expression) and not accepts(body.reference(slot).type, value.type):
            raise mismatch(
                f"the input '{slot.name}' of {closure.cls.name} must be {body.reference(slot).type}, not {value.type}"
            )
    return callees.Closure(closure.cls, {**closure.bound, **bound})


def function_call(
    cls: Class,
    positional: Sequence[Argument],
    named: Mapping[str, Argument],
    context: Context,
    bound: Mapping[str, Argument] = {},
) -> Result:
    t = context.t
    signature = t.definitions.signature(cls)
    free = [each for each in signature.inputs if each.name not in bound]
    given = matched(
        cls.name, [*free, *(each for each in signature.inputs if each.name in bound)], positional, {**named, **bound}
    )
    closures = {}
    for slot in signature.inputs:
        if is_function(slot.kind):
            layer = None if slot in given else value_layer(slot.layers, slot.name)
            if layer is None and slot not in given:
                raise mismatch(f"the input '{slot.name}' of {cls.name} is not given")
            closures[slot.name] = (
                _closure(layer.modifier.value, context.replace(scope=layer.scope))
                if layer
                else _closure(given.pop(slot), context)
            )
    arguments = {slot.name: typed_argument(each, context) for slot, each in given.items()}
    if (name := signature.builtin) in BUILTINS and len(arguments) == len(signature.inputs):
        return _single(builtin_calls.applied(name, [arguments[each.name] for each in signature.inputs], context))
    callee = callees.callee(t, cls, closures)
    return _applied(callee, arguments, [value for each in closures.values() for value in each.values()], context)


def _applied(
    callee: callees.Callee, arguments: dict[str, Expression], extra: list[Expression], context: Context
) -> Result:
    body = context.t.definitions.body_activation(callee.frame)
    inputs = [each for each in callee.inputs if not is_function(each.kind)]
    what = callee.frame.cls.name
    foreach: dict[str, Shape] = {}
    for slot in inputs:
        if slot.name in arguments:
            declared, given = body.reference(slot).type, arguments[slot.name].type
            if not accepts(declared, given):
                leading = shape_of(given)[: max(0, len(shape_of(given)) - len(shape_of(declared)))]
                if not leading or not accepts(array_of(declared, leading), given):
                    raise mismatch(f"the input '{slot.name}' of {what} must be {declared}, not {given}")
                foreach[slot.name] = leading
    if foreach:
        return _single(_vectorized(callee, arguments, extra, foreach, context))
    activation = Activation(
        callee.frame, context, {slot: arguments[slot.name] for slot in inputs if slot.name in arguments}
    )
    values = []
    for slot in inputs:
        try:
            value = activation.value(slot)
        except NoValue as missing:
            raise mismatch(f"the input '{missing.instance.name}' of {what} is not given, and has no default") from None
        declared = body.reference(slot).type
        if None in shape_of(declared) and not context.in_function:
            wanted = tuple(each.value if isinstance(each, Literal) else None for each in activation.dimensions(slot))
            if common_shape(wanted, shape_of(value.type)) is None:  # type: ignore[arg-type]
                message = (
                    f"the input '{slot.name}' of {what} must have the size {list(wanted)} here, but is {value.type}"
                )
                if not _takes_any_size(callee, slot, context):
                    raise mismatch(message)
                context.t.warn(message, slot.location)
        values.append(operators.as_record(value, element_of(declared)))

    def output_type(output: Instance) -> Type:
        declared = body.reference(output).type
        return declared if has_known_size(declared) else activation.type_of(output)

    result = Call(callee.name, (*values, *extra), output_type(callee.outputs[0]) if callee.outputs else NOTHING)
    return Result(result, lambda: [output_type(each) for each in callee.outputs])


def _takes_any_size(callee: callees.Callee, slot: Instance, context: Context) -> bool:
    """Whether to accept an argument whose size disagrees with another input that declares it, as in Buildings.

    A function written in Modelica works on the actual array, but external code would trust the declared size.
    """
    function = context.t.definitions.functions.get(callee.name)
    sizes = context.t.definitions.body_activation(callee.frame).dimensions(slot)
    return bool(function and function.external is None) and all(isinstance(each, Reference) for each in sizes)


def _vectorized(
    callee: callees.Callee,
    arguments: dict[str, Expression],
    extra: list[Expression],
    foreach: dict[str, Shape],
    context: Context,
) -> Expression:
    """Apply a function to each element of its `foreach` arguments (section 12.4.6)."""
    shape: Shape | None = next(iter(foreach.values()))
    for each in foreach.values():
        shape = shape and common_shape(shape, each)
    if not shape:
        raise mismatch(f"the arrays that {callee.name} is applied to must have one size")
    if len(callee.outputs) != 1:
        raise mismatch(f"{callee.name} can only be applied to each element of an array if it has one output")

    def row(index: Expression, inner: Context) -> Expression:
        picked = {name: operators.subscripted(arguments[name], (index,)) for name in foreach}
        return _applied(callee, arguments | picked, extra, inner).value

    if shape[0]:
        return operators.array([row(literal(i + 1), context) for i in range(shape[0])])
    index = context.new_index(f"i{len(context.indices) + 1}_", INTEGER)
    value = row(index, context.with_index(index.name, index))
    if shape[0] == 0:
        return operators.array([], value.type)
    size = builtin("size", arguments[next(iter(foreach))], ONE)
    return operators.comprehension(value, index.name, operators.range_of(ONE, None, size))
