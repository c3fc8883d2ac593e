"""The sizes and types of components, the elements of component arrays, and the conditions of components."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod
from typing import Any

from flatmo.diagnostics import FlatmoError, counted, located
from flatmo.flatten.typing import expressions, references, values
from flatmo.flatten.typing.context import Context, Translation
from flatmo.flatten.typing.variability import variability_of
from flatmo.instance.declarations import array_element
from flatmo.instance.modifiers import by_name, value_layer
from flatmo.instance.nodes import Instance, fault
from flatmo.limits import current, exceeded
from flatmo.model import arrays
from flatmo.model.expressions import Reference
from flatmo.model.types import BOOLEAN, INTEGER, PARAMETER, ArrayType, EnumerationType, Type, mismatch, shape_of
from flatmo.syntax import tree

_BUSY = object()


def is_colon(dimension: tree.Expression) -> bool:
    return type(dimension) is tree.Keyword and dimension.word == ":"


def type_size(type: Type) -> int:
    return len(type.literals) if isinstance(type, EnumerationType) else 2


def dimension(t: Translation, instance: Instance, position: int) -> tuple[int, Type]:
    """The size and index type of one dimension. Each is memoized separately, so `A[:, size(A, 1)]` is not a cycle."""
    if instance.sizes is None:
        instance.sizes = [None] * len(instance.dimensions)
    known = instance.sizes[position]
    if known is _BUSY:
        raise fault(f"the size of '{instance.label}' depends on itself", instance.location)
    if known is None:
        instance.sizes[position] = _BUSY
        try:
            known = _dimension(t, instance, position)
        except FlatmoError as problem:
            raise located(problem, instance.location) from None
        finally:
            instance.sizes[position] = known
    result: tuple[int, Type] = known
    return result


def _dimension(t: Translation, instance: Instance, position: int) -> tuple[int, Type]:
    syntax, scope = instance.dimensions[position]
    if type(syntax) is int and syntax >= 0:
        return syntax, INTEGER
    if is_colon(syntax):
        return _inferred_size(t, instance, position), INTEGER
    context = Context(t, scope)
    if index := references.index_type(syntax, context):
        return type_size(index), index
    size = expressions.typed(syntax, context)
    if size.type is not INTEGER:
        raise mismatch(f"a size of '{instance.label}' must be an Integer, not {size.type}")
    try:
        value = values.required(t, size, f"the size of '{instance.label}'")
    except FlatmoError as problem:
        # A function that cannot be evaluated may still declare the size of the field that it returns.
        bound = values.binding(t, instance) if problem.diagnostics[0].kind == "unsupported" else None
        value = (*shape_of(bound.type), *[None] * (position + 1))[position] if bound else None
        if value is None:
            raise
    if value < 0:
        raise mismatch(f"'{instance.label}' cannot have the negative size {value}")
    return value, INTEGER


def _inferred_size(t: Translation, instance: Instance, position: int) -> int:
    value = values.binding(t, instance)
    candidates = [value] if value is not None else []
    if value is None:
        # Without a binding, infer the size from the start value or from the modifiers of the components' members.
        for name, layers in by_name(instance.layers).items():
            layer = value_layer(layers, name)
            if layer is not None and not layer.modifier.each:
                candidates.append(values.layer_value(t, layer, len(instance.dimensions)))
    for candidate in candidates:
        found = shape_of(candidate.type)
        if position < len(found) and (size := found[position]) is not None:
            return size
        found = shape_of(values.sized(t, candidate).type)
        if position < len(found) and (size := found[position]) is not None:
            return size
    if value is not None and len(shape_of(value.type)) != len(instance.dimensions):
        dimensions = counted(len(instance.dimensions), "dimension")
        raise mismatch(f"'{instance.label}' has {dimensions}, but its value is {value.type}")
    if value is not None:
        values.required(t, value, f"the size of '{instance.label}'")
    raise mismatch(f"the size of '{instance.label}' is left open with ':', and no value tells it")


def shape(t: Translation, instance: Instance) -> tuple[int, ...]:
    if not instance.dimensions:
        return ()
    if instance.shape:
        return instance.shape
    result = tuple([dimension(t, instance, position)[0] for position in range(len(instance.dimensions))])
    if prod(result) > current().scalars:
        raise exceeded("scalars", f"the size {prod(result):,} of '{instance.label}'", instance.location)
    instance.shape = result
    return result


def set_shape(instance: Instance, sizes: Sequence[int]) -> None:
    instance.sizes, instance.shape = [(size, INTEGER) for size in sizes], ()


def index_types(t: Translation, instance: Instance) -> tuple[Type, ...]:
    return tuple([dimension(t, instance, position)[1] for position in range(len(instance.dimensions))])


def type_of(t: Translation, instance: Instance) -> Type:
    """The type of a variable, which is a scalar or an array of scalars."""
    return (instance.reference or reference(t, instance)).type


def reference(t: Translation, instance: Instance) -> Reference:
    if instance.reference is None:
        type = instance.simple
        assert type is not None
        if instance.dimensions:
            type = _array_type(t, instance, type)
        instance.reference = Reference(instance.name, type)
        t.instances[id(instance.reference)] = instance
    return instance.reference


def _array_type(t: Translation, instance: Instance, element: Type) -> ArrayType:
    lengths = tuple([size for size, _ in instance.dimensions if type(size) is int])
    if len(lengths) == len(instance.dimensions) and instance.sizes is None and 0 < prod(lengths) <= current().scalars:
        instance.shape = lengths
        return ArrayType(element, lengths)
    indices = index_types(t, instance)
    return ArrayType(element, shape(t, instance), () if indices.count(INTEGER) == len(indices) else indices)


def elements(t: Translation, instance: Instance) -> Any:
    """The instances of an array of components, as nested lists."""
    if instance.elements is None:
        sizes = shape(t, instance)
        count(t, prod(sizes), instance)
        instance.elements = arrays.tabulate(sizes, lambda *at: array_element(instance, tuple(i + 1 for i in at), sizes))
    return instance.elements


def count(t: Translation, scalars: int, instance: Instance) -> None:
    t.scalars += scalars
    if t.scalars > current().scalars:
        raise exceeded("scalars", "the number of variables and components", instance.location)


def is_enabled(t: Translation, instance: Instance) -> bool:
    """Whether the component is present: its condition, if any, is true and it is not deselected (section 4.4.5)."""
    if instance.enabled is None:
        declaration = instance.declaration
        element = declaration and declaration.element
        if declaration is None or not isinstance(element, tree.Component) or element.condition is None:
            instance.enabled = not (declaration and declaration.deselected)
            return instance.enabled
        if instance in t.top.busy:
            raise fault(f"the condition of '{instance.label}' depends on itself", instance.location)
        t.top.busy.add(instance)
        try:
            condition = expressions.typed(element.condition, Context(t, declaration.scope))
            what = f"the condition of '{instance.label}'"
            if condition.type is not BOOLEAN:
                raise mismatch(f"{what} must be a Boolean scalar, not {condition.type}")
            if variability_of(t, condition) > PARAMETER:
                raise mismatch(f"{what} must be a parameter expression")
            instance.enabled = bool(values.required(t, condition, what)) and not declaration.deselected
        except FlatmoError as problem:
            raise located(problem, declaration.location) from None
        finally:
            t.top.busy.discard(instance)
    return instance.enabled
