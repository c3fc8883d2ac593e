"""Detects early that a model is too large, by extrapolating from one instance of each class."""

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

# The number of components from which the size is worth estimating.
_ESTIMATE_AT_COUNT = 10_000
# The size is also estimated beyond this nesting depth, which only a recursive model reaches.
_ESTIMATE_AT_DEPTH = 16


def _is_in_every_instance(child: Instance) -> bool:
    """Whether no modifier can remove the component, or change its size or class."""
    element = child.element
    assert element is not None
    is_fixed = element.condition is None and all(type(size) is int for size, _ in child.dimensions)
    return is_fixed and "replaceable" not in element.prefixes | child.cls.definition.prefixes


class SizeEstimate:
    def __init__(self, t: Translation, children: Callable[[Instance], Iterable[Instance]]) -> None:
        self._t, self._children = t, children
        self._seen, self._limit = 0, current().scalars
        self._is_estimated = False
        self._known: dict[tuple[Class, bool], int] = {}
        # Counts, keyed by class and modified parameters, then by the structural ones among them, then by their values.
        self._by_parameters: dict[object, dict[tuple[str, ...], dict[object, int]]] = {}

    def count_component(self, instance: Instance) -> None:
        """Count a structured component, and estimate the model's size once it looks large."""
        self._seen += 1
        if not self._is_estimated and (
            self._seen == _ESTIMATE_AT_COUNT or instance.name.count(".") > _ESTIMATE_AT_DEPTH
        ):
            self._is_estimated = True
            self._count_inside(self._t.root)
        self._check(self._seen, instance)

    def expect_array(self, count: int) -> None:
        """Estimate the model's size before an array of `count` components is instantiated, if that array is large."""
        if count >= _ESTIMATE_AT_COUNT:
            self._count_inside(self._t.root)

    def _check(self, count: int, instance: Instance) -> None:
        if count > self._limit:
            raise exceeded("scalars", "the number of variables and components", instance.location)

    def _count_inside(self, instance: Instance) -> int:
        """Estimate the number of scalars in an instance.

        Unmodified instances of a class share one count, as do those that differ only in non-structural parameter
        values. For any other instance, only the components that no modifier can change are counted.
        """
        is_modified = bool(instance.layers) and instance is not self._t.root
        if is_modified and (parameters := self._modified_parameters(instance)) is not None:
            return self._count_by_values(instance, parameters)
        key = instance.cls, is_modified
        if key not in self._known:
            counted = (each for each in self._children(instance) if not is_modified or _is_in_every_instance(each))
            self._known[key] = sum(map(self._count_scalars, counted))
            self._check(self._known[key], instance)
        return self._known[key]

    def _modified_parameters(self, instance: Instance) -> dict[str, Instance] | None:
        """The parameters that the instance's modifiers bind; None if the modifiers do anything else."""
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

    def _count_by_values(self, instance: Instance, parameters: dict[str, Instance]) -> int:
        def values_of(names: Iterable[str]) -> tuple[object, ...] | None:
            try:
                return tuple([values.value_of(self._t, parameters[name]) for name in names])
            except (NotKnown, FlatmoError):
                return None  # If the value matters, counting this instance raises the error again.

        known = self._by_parameters.setdefault((instance.cls, frozenset(parameters)), {})
        for names, counts in known.items():
            if (count := counts.get(values_of(names))) is not None:
                return count
        count = sum(map(self._count_scalars, self._children(instance)))
        self._check(count, instance)
        names = tuple(name for name, each in parameters.items() if each.state & values.STRUCTURAL)
        known.setdefault(names, {})[values_of(names) or ()] = count
        return count

    def _count_scalars(self, instance: Instance) -> int:
        if instance.simple:
            # A non-literal size may depend on the connections, so it is checked later, once it is known.
            return prod(size if type(size) is int else 0 for size, _ in instance.dimensions)
        shape = sizes.shape(self._t, instance)
        if not all(shape):
            return 0
        first = array_element(instance, (1,) * len(shape), shape) if shape else instance
        return prod(shape) * max(self._count_inside(first), 1)
