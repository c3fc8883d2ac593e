"""The attributes of variables: `start`, `fixed`, `unit` and the others (section 4.9)."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache

from flatmo.diagnostics import suggestion
from flatmo.flatten.typing import sizes, values
from flatmo.flatten.typing.context import Translation
from flatmo.flatten.typing.variability import first_varying, variability_of
from flatmo.instance.modifiers import ByName, by_name, check_final, value_layer
from flatmo.instance.nodes import Instance, Layer, fault
from flatmo.model import arrays
from flatmo.model.builtins import builtin
from flatmo.model.definitions import attribute_types
from flatmo.model.expressions import Expression, Literal, literal
from flatmo.model.node import EMPTY, FrozenMap
from flatmo.model.traverse import walk
from flatmo.model.types import PARAMETER, REAL, Type, accepts, array_of, element_of, shape_of
from flatmo.syntax import tree

# These decide which equations there are, so they are evaluated.
_STRUCTURAL = ("fixed", "free", "stateSelect")
# The level of a type's start value, which has lower priority than one at any level of the model.
_TYPE_LEVEL = 1_000
_attribute_types = cache(attribute_types)


def _layers(instance: Instance) -> ByName:
    inherited = [layer for layer, _ in instance.form.layers]
    return by_name([*instance.layers, *inherited]) if inherited or instance.layers else {}


def _mentions(instance: Instance, names: tuple[str, ...]) -> bool:
    for layer in (*instance.layers, *[layer for layer, _ in instance.form.layers]):
        for each in layer.modifier.arguments:
            if each.name in names:
                return True
    return False


def attribute(t: Translation, instance: Instance, name: str) -> Expression | None:
    layer = value_layer(_layers(instance).get(name, ()), f"'{name}'")
    return layer and _value(t, instance, name, layer)


def _value(t: Translation, instance: Instance, name: str, layer: Layer) -> Expression:
    """Type an attribute's value: one scalar for all elements, or an array of the variable's size."""
    assert instance.simple is not None
    shape = sizes.shape(t, instance)
    value = values.layer_value(t, layer, len(shape))
    element, rank = _attribute_types(instance.simple)[name], len(shape_of(value.type))
    if value.type is not element:
        wanted = array_of(element, shape[len(shape) - rank :] if 0 < rank <= len(shape) else shape if rank else ())
        value = values.coerce(t, value, wanted)
        if not accepts(wanted, value.type):
            raise fault(f"'{name}' of '{instance.label}' must be {wanted}, not {value.type}", layer.location)
    if 0 < rank < len(shape):
        if not (layer.modifier.each or layer.each_subscripts) and layer.origin in (e.origin for e in instance.layers):
            message = f"'{name}' of '{instance.label}' has fewer dimensions than the array; write 'each' to repeat it"
            layer.scope.tolerate(message, layer.location)
        value = builtin("fill", value, *map(literal, shape[:-rank]))
    if type(value) is Literal:
        return Literal(float(value.value), REAL) if element is REAL and value.type is not REAL else value
    if variability_of(t, value) > PARAMETER:
        varying = first_varying(t, value, PARAMETER)
        raise fault(
            f"'{name}' of '{instance.label}' must be a parameter expression, and '{varying}' is none", layer.location
        )
    if name in _STRUCTURAL or (element_of(value.type) is _attribute_types(REAL)["unit"] and name != "start"):
        known = values.known(t, value)
        if known is None and name != "stateSelect":
            raise fault(f"'{name}' of '{instance.label}' must be known at translation time", layer.location)
        return known or value
    return value


def _key_of(layer: Layer) -> tuple[object, ...]:
    """Equal for two layers that give the same attributes, if these are constant."""
    modifier, scope, origin, path, _, _ = layer
    if origin is modifier and not path:
        # A generated text has many declarations with the same literals. As values, 1 would equal 1.0 and true.
        literals = [(each.name, repr(each.value)) for each in modifier.arguments if _is_plain(each)]
        if len(literals) == len(modifier.arguments):
            return (*literals, None)
    # The same modifier text has a different meaning in each modified copy of its package.
    return id(modifier), isinstance(scope.owner, Instance) or scope, bool(path)


def _is_plain(modifier: tree.Modifier) -> bool:
    return type(modifier.value) in (bool, int, float, str) and not (modifier.final or modifier.arguments)


def attributes_of(
    t: Translation, instance: Instance, shared: dict[object, Mapping[str, Expression]]
) -> Mapping[str, Expression]:
    """Type a variable's attributes. `shared` caches the result for variables with the same modifiers."""
    key: tuple[object, ...] = (instance.cls,)
    for layer in instance.layers:
        if layer.modifier.arguments and not layer.projected:
            key += _key_of(layer)
    if len(key) == 1 and not instance.form.layers:
        return EMPTY
    if instance.dimensions:
        key += (sizes.shape(t, instance),)
    if key in shared:
        return shared[key]
    assert instance.simple is not None
    known: dict[str, Type] = _attribute_types(instance.simple)
    found = {}
    constant = True
    for name, layers in _layers(instance).items():
        first = layers[0]
        if name not in known:
            message = f"{instance.simple} has no attribute '{name}'{suggestion(name, known)}"
            raise fault(message, first.location)
        if first.modifier.arguments or first.modifier.element:
            raise fault(f"the attribute '{name}' can only be given a value", first.location)
        if len(layers) > 1:
            check_final(layers, False, f"'{name}' of '{instance.label}'")
        if given := value_layer(layers, f"'{name}'"):
            value = found[name] = _value(t, instance, name, given)
            plain = isinstance(given.modifier.value, (int, float, str))
            same = plain or not (given.each_subscripts or isinstance(given.scope.owner, Instance))
            constant = constant and same and not given.path and (type(value) is Literal or not instance.dimensions)
    result = FrozenMap[Expression]((name, found[name]) for name in known if name in found) if found else EMPTY
    if constant:
        shared[key] = result
    return result


def why_open(t: Translation, instance: Instance) -> str:
    """The reason why a parameter's value is unknown at translation time: `free` or `not fixed`; otherwise empty."""
    if instance.element and not instance.element.prefixes.isdisjoint(("free", "initial")):
        return "free" if "free" in instance.element.prefixes else "not fixed"
    if not _mentions(instance, ("fixed", "free")):
        return ""
    layers = _layers(instance)
    for name, open_value, reason in (("fixed", False, "not fixed"), ("free", True, "free")):
        if name in layers and name in _attribute_types(instance.simple) and (value := attribute(t, instance, name)):
            if open_value in arrays.scalars(values.evaluate(t, value)):
                return reason
    return ""


def start_value(t: Translation, instance: Instance) -> Expression | None:
    """The start value, which a parameter without a binding takes as its value (section 8.6)."""
    start = attribute(t, instance, "start") if "start" in _attribute_types(instance.simple) else None
    if start is not None and instance.dimensions and not shape_of(start.type):
        return builtin("fill", start, *map(literal, sizes.shape(t, instance)))
    return start


def start_confidence(t: Translation, instance: Instance, start: Expression) -> tuple[int, int]:
    """Rank a start value for section 8.6.2.

    Return the outermost level that sets it or a parameter it depends on, and the level that sets the value itself.
    """
    own = best = _level(_setting_start(instance))
    if own == _TYPE_LEVEL and not any(each.modifier.arguments for each in instance.layers):
        return own, own
    seen: set[Instance] = set()
    pending = [start] if type(start) is not Literal else []
    while pending and best > 1:
        for each in walk(pending.pop()):
            parameter = t.instances.get(id(each))
            if parameter is not None and parameter not in seen:
                seen.add(parameter)
                best = min(best, _level(value_layer(parameter.layers, f"'{parameter.name}'")))
                pending += filter(None, [values.binding(t, parameter)])
    return best, own


def _setting_start(instance: Instance) -> Layer | None:
    """The outermost of the instance's layers that gives `start` a value, unless that is `break`."""
    for layer in instance.layers:
        for each in () if layer.projected else layer.modifier.arguments:
            if each.name == "start" and each.value is not None:
                return None if type(each.value) is tree.Keyword else layer
    return None


def _level(layer: Layer | None) -> int:
    """The level of a modifier: 1 if written in the top model, 2 if in one of its components, and so on."""
    owner = layer.scope.owner if layer else None
    level = 0 if isinstance(owner, Instance) else _TYPE_LEVEL
    while isinstance(owner, Instance):
        level, owner = level + 1, owner.parent
    return level
