"""Tells early that a model is too large, from one instance of each of its classes."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from math import prod

from flatmo.diagnostics import FlatmoError
from flatmo.evaluation.evaluator import NotKnown
from flatmo.flatten.typing import sizes, values
from flatmo.flatten.typing.context import Translation
from flatmo.instance.declarations import array_element, declared
from flatmo.instance.inheritance import contents
from flatmo.instance.nodes import Class, Instance
from flatmo.limits import current, exceeded
from flatmo.model.types import PARAMETER

# The number of components at which a model is large enough to be worth a forecast.
_WORTHWHILE = 10_000
# So is one whose components are nested this deep, since only a recursion does that.
_DEEP = 16


def _is_in_every_instance(child: Instance) -> bool:
    """Whether no modifier can remove the component, or change its size or class."""
    element = child.element
    assert element is not None
    is_fixed = element.condition is None and all(type(size) is int for size, _ in child.dimensions)
    return is_fixed and "replaceable" not in element.prefixes | child.cls.definition.prefixes


class SizeEstimate:
    def __init__(self, t: Translation, children: Callable[[Instance], Iterable[Instance]]) -> None:
        self._t, self._children = t, children
        self._met, self._limit = 0, current().scalars
        self._is_made = False
        self._known: dict[tuple[Class, bool], int] = {}
        # By a class and its modified parameters, then by those that were structural, then by their values.
        self._by_parameters: dict[object, dict[tuple[str, ...], dict[object, int]]] = {}

    def meet(self, instance: Instance) -> None:
        """Counts a component that has components."""
        self._met += 1
        if not self._is_made and (self._met == _WORTHWHILE or instance.name.count(".") > _DEEP):
            self._is_made = True
            self._inside(self._t.root)
        self._check(self._met, instance)

    def expect(self, count: int) -> None:
        """Before the elements of an array of components are made."""
        if count >= _WORTHWHILE:
            self._inside(self._t.root)

    def _check(self, count: int, instance: Instance) -> None:
        if count > self._limit:
            raise exceeded("scalars", "the number of variables and components", instance.location)

    def _inside(self, instance: Instance) -> int:
        """Instances without modifiers are all alike, and so are those that only differ in values that shape nothing.

        Of the others, only what all must have is counted.
        """
        is_modified = bool(instance.layers) and instance is not self._t.root
        if is_modified and (parameters := self._set_parameters(instance)) is not None:
            return self._by_values(instance, parameters)
        key = instance.cls, is_modified
        if key not in self._known:
            counted = (each for each in self._children(instance) if not is_modified or _is_in_every_instance(each))
            self._known[key] = sum(map(self._whole, counted))
            self._check(self._known[key], instance)
        return self._known[key]

    def _set_parameters(self, instance: Instance) -> dict[str, Instance] | None:
        """The parameters that its modifiers give values to; None if they do anything else."""
        found: dict[str, Instance] = {}
        for layer in instance.layers:
            if layer.modifier.value is not None or layer.modifier.element:
                return None
            for argument in layer.modifier.arguments:
                member = contents(instance).members.get(argument.name)
                node = declared(member) if member and not (argument.element or argument.arguments) else None
                if (
                    not (isinstance(node, Instance) and node.simple and node.variability <= PARAMETER)
                    or node.dimensions
                ):
                    return None
                found[argument.name] = node
        return found

    def _by_values(self, instance: Instance, parameters: dict[str, Instance]) -> int:
        def values_of(names: Iterable[str]) -> tuple[object, ...] | None:
            try:
                return tuple([values.value_of(self._t, parameters[name]) for name in names])
            except (NotKnown, FlatmoError):
                return None  # Counting this instance meets the fault again, if the value matters.

        known = self._by_parameters.setdefault((instance.cls, frozenset(parameters)), {})
        for names, counts in known.items():
            if (count := counts.get(values_of(names))) is not None:
                return count
        count = sum(map(self._whole, self._children(instance)))
        self._check(count, instance)
        names = tuple(name for name, each in parameters.items() if each.state & values.STRUCTURAL)
        known.setdefault(names, {})[values_of(names) or ()] = count
        return count

    def _whole(self, instance: Instance) -> int:
        if instance.simple:
            # Another size may have to wait for the connections. It is checked when it is known.
            return prod(size if type(size) is int else 0 for size, _ in instance.dimensions)
        shape = sizes.shape(self._t, instance)
        if not all(shape):
            return 0
        first = array_element(instance, (1,) * len(shape), shape) if shape else instance
        return prod(shape) * max(self._inside(first), 1)
