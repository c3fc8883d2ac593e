"""Tells early that a model is too large, from one instance of each of its classes."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from math import prod

from flatmo.flatten import sizes
from flatmo.flatten.context import Translation
from flatmo.instance.declarations import array_element
from flatmo.instance.nodes import Class, Instance
from flatmo.limits import current, exceeded

# The number of components at which a model is large enough to be worth a forecast.
_WORTHWHILE = 10_000


def _is_in_every_instance(child: Instance) -> bool:
    """Whether no modifier can remove the component, or change its size or class."""
    element = child.element
    assert element is not None
    is_fixed = element.condition is None and all(type(size) is int for size, _ in child.dimensions)
    return is_fixed and "replaceable" not in element.prefixes | child.cls.definition.prefixes


class Forecast:
    def __init__(self, t: Translation, children: Callable[[Instance], Iterable[Instance]]) -> None:
        self._t, self._children = t, children
        self._met, self._limit = 0, current().scalars
        self._known: dict[tuple[Class, bool], int] = {}

    def meet(self, instance: Instance) -> None:
        """Counts a component that has components."""
        self._met += 1
        if self._met == _WORTHWHILE:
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
        """Instances without modifiers are all alike. Of the others, only what all must have is counted."""
        is_modified = bool(instance.layers) and instance is not self._t.root
        key = instance.cls, is_modified
        if key not in self._known:
            counted = (each for each in self._children(instance) if not is_modified or _is_in_every_instance(each))
            self._known[key] = sum(map(self._whole, counted))
            self._check(self._known[key], instance)
        return self._known[key]

    def _whole(self, instance: Instance) -> int:
        if instance.simple:
            # Another size may have to wait for the connections. It is checked when it is known.
            return prod(size if type(size) is int else 0 for size, _ in instance.dimensions)
        shape = sizes.shape(self._t, instance)
        if not all(shape):
            return 0
        first = array_element(instance, (1,) * len(shape), shape) if shape else instance
        return prod(shape) * max(self._inside(first), 1)
