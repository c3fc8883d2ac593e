"""Instantiates a declaration with its modifiers, as a class or an instance (sections 7.2 and 7.3)."""

from __future__ import annotations

from itertools import pairwise
from typing import Any, NamedTuple

from flatmo.diagnostics import FlatmoError
from flatmo.instance import duplicates, inheritance, lookup, restrictions, subtyping
from flatmo.instance.modifiers import check_final, layer_of
from flatmo.instance.nodes import (
    Class,
    Declaration,
    Dimension,
    Instance,
    Layer,
    Layers,
    Node,
    Position,
    Scope,
    fault,
    new_tuple,
)
from flatmo.limits import current, exceeded
from flatmo.model.names import element_name
from flatmo.model.types import CONSTANT, DISCRETE, PARAMETER
from flatmo.syntax import tree

_VARIABILITIES = {"constant": CONSTANT, "parameter": PARAMETER, "discrete": DISCRETE}
# A redeclaration without a prefix from one of these groups inherits that of the element it replaces.
_PREFIX_GROUPS = (frozenset(_VARIABILITIES), {"input", "output"}, {"flow", "stream"}, {"inner", "outer"})


class _Choice(NamedTuple):
    """A declaration or redeclaration of one element."""

    element: Any
    scope: Scope
    # The modifiers further out, up to the next redeclaration.
    outside: list[Layer]
    # The subscripts of the enclosing array elements, which select from a redeclaration's modifiers.
    path: tuple[Position | str, ...] = ()
    # Whether it is in a constraining clause, which any other redeclaration may override.
    constrains: bool = False
    # The modifier that a redeclaration is a part of.
    origin: tree.Modifier | None = None

    def layers(self, modifier: tree.Modifier | None) -> list[Layer]:
        return [Layer(modifier, self.scope, self.origin or modifier, (), self.path)] if modifier else []

    @property
    def own_modifier(self) -> tree.Modifier | None:
        modifier: tree.Modifier | None = getattr(getattr(self.element, "body", self.element), "modifier", None)
        return modifier


def declared(declaration: Declaration) -> Class | Instance:
    """Return the class or instance that the declaration declares, without resolving `outer`."""
    if declaration.node is None:
        element, layers = declaration.element, declaration.layers
        if layers:
            check_final(layers, "final" in element.prefixes, f"'{declaration.name}'")
        if declaration.is_component and (instance := _plain_component(declaration, element)):
            declaration.node = instance
            return instance
        choices = _choices(declaration)
        if isinstance(element, tree.Component):
            declaration.node = _instance(declaration, choices)
        else:
            busy = declaration.scope.top.busy
            if declaration in busy:
                raise fault(f"the class {declaration.name} is defined in terms of itself", declaration.location)
            busy.add(declaration)
            try:
                declaration.node = _class(declaration, choices)
            finally:
                busy.discard(declaration)
        try:
            if len(choices) > 1 or element.constraining:
                subtyping.check_choices([(each.element, each.scope) for each in choices], declaration.node)
            if declaration.duplicates:
                duplicates.check(declaration)
        except BaseException:
            declaration.node = None
            raise
    return declaration.node


def _plain_component(declaration: Declaration, element: Any) -> Instance | None:
    """The instance, if the declaration stands as it is written, as nearly all do.

    What its class and prefixes give is worked out and checked once for all the instances that hold it.
    """
    scope, layers, modifier = declaration.scope, declaration.layers, element.modifier
    for layer in layers:
        if layer.modifier.element is not None:
            return None
    if element.constraining or declaration.duplicates or declaration.stored:
        return None
    if modifier:
        layers = [*layers, new_tuple(Layer, (modifier, scope, modifier, (), (), False))]
    parent = scope.owner
    if type(parent) is not Instance:
        return _component(declaration, element, scope, layers)
    cls = lookup.component_class(scope, element)
    key = id(element), cls, parent.variability, parent.causality, parent.connection
    top = scope.top
    if (prefixes := top.prefixes.get(key)) is None:
        warnings = len(top.warnings)
        instance = _component(declaration, element, scope, layers)
        if warnings == len(top.warnings):
            top.prefixes[key] = instance.variability, instance.causality, instance.connection, element
        return instance
    instance = _bare_instance(declaration.name, cls, parent, layers)
    instance.variability, instance.causality, instance.connection, instance.element = prefixes
    instance.declaration, instance.scope = declaration, scope
    if element.dimensions or instance.form.dimensions:
        instance.dimensions = (*[(each, scope) for each in element.dimensions], *instance.form.dimensions)
    if element.condition is None and not declaration.deselected:
        instance.enabled = True
    if "outer" not in element.prefixes:
        declaration.target = instance
    return instance


def _choices(declaration: Declaration) -> list[_Choice]:
    """Return the element's redeclarations, outermost first, followed by its original declaration."""
    choices: list[_Choice] = []
    outside: list[Layer] = []
    for layer in declaration.layers:
        if layer.modifier.element is None or layer.projected:
            outside.append(layer)
        else:
            constrains = layer.origin.name == tree.CONSTRAINED
            if any(each.origin is layer.origin for each in choices):
                raise fault(f"'{declaration.name}' is redeclared twice in one modifier", layer.location)
            choice = _Choice(
                layer.modifier.element, layer.scope, outside, layer.each_subscripts, constrains, layer.origin
            )
            choices.append(choice)
            outside = []
    choices.append(_Choice(declaration.element, declaration.scope, outside))
    for new, old in pairwise(choices):
        replaced = choices[-1] if old.constrains else old
        restrictions.check_redeclaration(
            new.element, new.scope, replaced.element, replaced.scope, declaration.element, new.constrains
        )
    return choices


def _kept_layers(choices: list[_Choice]) -> list[Layer]:
    """Return the modifiers that apply after the own modifier of the declaration in force (section 7.3.2)."""
    layers: list[Layer] = []
    for choice in choices:
        if choice is not choices[0]:
            layers += choice.outside
        if choice.element.constraining:
            layers += choice.layers(choice.element.constraining.modifier)
        elif choice is choices[-1] and choice is not choices[0]:
            # Without `constrainedby`, the original declaration is the constraining type, modifiers and all.
            layers += choice.layers(choice.own_modifier)
    return layers


def _class(declaration: Declaration, choices: list[_Choice]) -> Class:
    definition, scope, outside = choices[0][:3]
    owner, body = declaration.scope.owner, definition.body
    prefix = owner.cls.name if isinstance(owner, Instance) else owner.name
    stored = declaration.stored if len(choices) == 1 else None
    source = stored.parsed.source if stored else scope.source
    if stored is not None:
        # A short class in its own file looks up names in the package, but its locations refer to that file.
        scope = _in_source(scope, declaration)
        scope.top.warnings += [stored.parsed.note] if stored.parsed.note else []
    cls = Class(
        f"{prefix}.{declaration.name}" if prefix else declaration.name, definition, scope, source, scope.top, outside
    )
    cls.stored = stored
    for layer in outside:
        if layer.modifier.value is not None:
            raise fault(
                f"{declaration.name} is a class, so it cannot be given a value; use 'redeclare'", layer.location
            )
    if isinstance(body, tree.Composition) and body.extends_inherited:
        cls.previous = _class(declaration, choices[1:]) if choices[1:] else None
        return cls
    kept = _kept_layers(choices)
    if not isinstance(body, tree.ShortClass):
        cls.layers = outside + kept
        return cls
    if not body.dimensions and len(choices) > 1 and getattr(choices[-1].element.body, "dimensions", None):
        subtyping.check_same_rank(definition, scope, choices[-1].element)
    if kept:
        cls.layers = outside + layer_of(body.modifier, scope) + kept
        cls.definition = definition._replace(body=body._replace(modifier=None))
    elif not (outside or body.modifier or body.dimensions or body.prefixes or "partial" in definition.prefixes):
        base = lookup.base_class(scope, body.base, short=True)
        if base.kind == definition.kind != "type":
            return base
    return cls


def _in_source(scope: Scope, declaration: Declaration) -> Scope:
    assert declaration.stored is not None
    moved = Scope(scope.owner, scope.cls)
    moved.members, moved.source = scope.members, declaration.stored.parsed.source
    return moved


def _instance(declaration: Declaration, choices: list[_Choice]) -> Instance:
    first = choices[0]
    element, scope = first.element, first.scope
    if declaration.stored is not None:
        scope = _in_source(scope, declaration)
    dimensions: tuple[Dimension, ...] = ()
    layers = (
        [*first.outside, *first._replace(scope=scope).layers(element.modifier)] if element.modifier else first.outside
    )
    if len(choices) > 1 or element.constraining:
        layers = layers + _kept_layers(choices)
        prefixes = element.prefixes
        for old in choices[1:]:
            dimensions = dimensions or tuple((each, old.scope) for each in old.element.dimensions)
            prefixes = prefixes.union(*(old.element.prefixes & g for g in _PREFIX_GROUPS if prefixes.isdisjoint(g)))
        original = choices[-1].element
        element = element._replace(prefixes=prefixes, description=element.description or original.description)
    return _component(declaration, element, scope, layers, dimensions)


def _component(
    declaration: Declaration,
    element: tree.Component,
    scope: Scope,
    layers: Layers,
    replaced: tuple[Dimension, ...] = (),
) -> Instance:
    """`replaced` are the dimensions of the declaration that this one replaces, which hold if it has none."""
    cls = lookup.component_class(scope, element)
    instance = make_instance(declaration.name, cls, declaration.scope.owner, layers, element.prefixes)
    instance.declaration, instance.element, instance.scope = declaration, element, scope
    dimensions = tuple([(each, scope) for each in element.dimensions]) if element.dimensions else replaced
    instance.dimensions = dimensions + instance.form.dimensions
    restrictions.check_component(instance, element)
    return instance


def _bare_instance(identifier: str, cls: Class, parent: Node | None, layers: Layers) -> Instance:
    form = cls.unwrapped or inheritance.unwrapped(cls)
    name = f"{parent.name}.{identifier}" if isinstance(parent, Instance) and parent.name else identifier
    instance = Instance(name, cls, form, parent, layers)
    if not instance.simple:
        if name.count(".") > current().nesting:
            raise _too_deep(instance)
        if form.layers and not form.dimensions:
            instance.layers = [*layers, *(layer for layer, _ in form.layers)]
    return instance


def make_instance(
    identifier: str, cls: Class, parent: Node | None, layers: Layers, prefixes: frozenset[str]
) -> Instance:
    instance = _bare_instance(identifier, cls, parent, layers)
    form = instance.form
    if isinstance(parent, Instance):
        instance.variability, instance.connection = parent.variability, parent.connection
        instance.causality = parent.causality
    for word in prefixes | form.prefixes if form.prefixes else prefixes:
        if word in _VARIABILITIES:
            instance.variability = min(instance.variability, _VARIABILITIES[word])
        elif word in ("input", "output"):
            instance.causality = word
        elif word in ("flow", "stream"):
            instance.connection = word
    return instance


def _too_deep(instance: Instance) -> FlatmoError:
    cls, above = instance.cls, instance.parent
    # A condition or a size may end the recursion at some depth.
    while isinstance(above, Instance) and above.element and above.element.condition is None:
        if above.element.dimensions:
            break
        if above.cls.definition is cls.definition:
            return fault(f"the class {cls.name} holds a component of its own class, without end", above.location)
        above = above.parent
    return exceeded("nesting", f"the nesting of components of the class {cls.name}", cls.location)


def array_element(array: Instance, indices: tuple[int, ...], shape: tuple[int, ...]) -> Instance:
    """One element of an array of components. Each modifier's value is split among the elements (section 7.2.5)."""
    path = tuple(zip(indices, shape, strict=True))
    layers = [Layer(a, b, c, own + path, d, e) for a, b, c, own, d, e in array.layers]
    if array.form.dimensions:
        layers += [layer._replace(path=path[len(path) - rank :]) for layer, rank in array.form.layers]
    elif array.form.layers:
        layers[-len(array.form.layers) :] = [layer for layer, _ in array.form.layers]
    element = Instance(element_name(array.name, indices), array.cls, array.form, array.parent, layers)
    element.declaration, element.element, element.scope = array.declaration, array.element, array.scope
    element.variability, element.causality, element.connection = array.variability, array.causality, array.connection
    element.enabled = True
    return element


def root_instance(cls: Class, layers: Layers = ()) -> Instance:
    """The instance of a model, or the frame of a function or record constructor."""
    return make_instance("", cls, None, layers, frozenset())
