"""Tells a flat document from one with a hierarchy, and gives its tree the form that the front-end expects of each."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from flatmo.limits import current
from flatmo.model.names import split_name
from flatmo.model.types import PREDEFINED_ENUMERATIONS, Primitive
from flatmo.syntax import tree
from flatmo.syntax.tree import ClassDefinition, Component, Composition

_MODEL_KINDS = ("model", "block", "class", "optimization")
_PREDEFINED = (*map(str, Primitive), *PREDEFINED_ENUMERATIONS)


def with_dialect(stored: tree.StoredDefinition, has_connections: bool) -> tree.StoredDefinition:
    classes = list(_classes(stored.elements))
    models = [each for each in classes if is_model(each)]
    if any(isinstance(each.body, tree.ShortClass) for each in classes):
        stored = _with_kinds(stored, classes)
    types = {".".join(getattr(each.type, "parts", ())) for cls in classes for each in tree.components(cls)}
    from_libraries = types.difference(_PREDEFINED, (each.name for each in classes))
    if has_connections or from_libraries or models[1:] or not all(map(_is_flat, classes)):
        # Modelica cannot declare `a.x[1]`, so a model that does is flat even if it has a short class or the like.
        if not any(split_name(each.name) != [(each.name, ())] for cls in models for each in tree.components(cls)):
            result: tree.StoredDefinition = tree.rewritten(stored, _as_modelica)
            return result
    return stored._replace(elements=tuple(each for cls in stored.elements for each in _as_flat(cls)))


def _classes(elements: Iterable[object]) -> Iterator[ClassDefinition]:
    for element in elements:
        if isinstance(element, ClassDefinition):
            yield element
            yield from _classes(getattr(element.body, "elements", ()))


def is_model(cls: ClassDefinition) -> bool:
    if cls.kind not in _MODEL_KINDS or not isinstance(cls.body, Composition):
        return False
    return not any(isinstance(each, tree.Extends) and str(each.base) == "ExternalObject" for each in cls.body.elements)


def _is_flat(cls: ClassDefinition) -> bool:
    """Whether the class is one that a flat model can have, and holds nothing that flattening removes."""
    if not isinstance(cls.body, Composition):
        return isinstance(cls.body, tree.Enumeration)
    if cls.kind == "class" and not is_model(cls):
        return len(cls.body.elements) == 1  # An external object, whose functions stand beside it.
    return cls.kind in (*_MODEL_KINDS, "record", "function") and all(
        each.condition is None and "outer" not in each.prefixes
        if isinstance(each, Component)
        else isinstance(each, ClassDefinition) and is_model(cls)
        for each in cls.body.elements
    )


def _with_kinds(stored: tree.StoredDefinition, classes: list[ClassDefinition]) -> tree.StoredDefinition:
    """The schema gives a short class no kind. It gets that of its base, if only one class has the base's name."""
    by_name: dict[str, ClassDefinition | None] = {}
    for cls in classes:
        by_name[cls.name] = None if cls.name in by_name else cls

    def with_kind(node: Any) -> Any:
        base = node
        for _ in range(current().nesting):
            if not isinstance(base, ClassDefinition) or not isinstance(base.body, tree.ShortClass):
                break
            name = base.body.base.parts[-1]
            if name in _PREDEFINED:
                # `input Real` is the signal connector of a block diagram.
                return node._replace(kind="connector" if base.body.prefixes else "type")
            base = by_name.get(name)
        return node if base is node or base is None else node._replace(kind=base.kind)

    result: tree.StoredDefinition = tree.rewritten(stored, with_kind)
    return result


def _as_flat(cls: Any) -> Iterator[ClassDefinition]:
    """The class in the flat dialect. The classes that a model holds come before it, at the top level."""
    if not isinstance(cls.body, Composition) or not (cls.kind == "function" or is_model(cls)):
        yield cls
        return
    own = []
    for each in cls.body.elements:
        if isinstance(each, ClassDefinition) and cls.kind != "function":
            yield from _as_flat(each._replace(prefixes=each.prefixes - {"protected"}))
        elif cls.kind == "function" and each.prefixes.isdisjoint(("input", "output")):
            own.append(each._replace(prefixes=each.prefixes | {"protected"}))
        else:
            own.append(each)
    yield cls._replace(body=cls.body._replace(elements=tuple(own), dialect=tree.FLAT_DOCUMENT))


def _as_modelica(node: Any) -> Any:
    """Where there is a hierarchy, the name `a.x[1]` is a path through it."""
    if isinstance(node, Composition) and any(each.kind == "parameter equation" for each in node.sections):
        return node._replace(dialect=tree.MODELICA._replace(parameter_equations=True))
    if not isinstance(node, tree.Name):
        return node
    parts: list[str] = []
    subscripts: list[tuple[tree.Expression, ...]] = []
    for text, given in zip(node.parts, node.subscripts or ((),) * len(node.parts), strict=True):
        for identifier, indices in split_name(text):
            parts.append(identifier)
            subscripts.append(indices)
        subscripts[-1] += given
    return node._replace(parts=tuple(parts), subscripts=tuple(subscripts) if any(subscripts) else ())
