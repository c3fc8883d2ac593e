"""Resolves component references to typed expressions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from flatmo.diagnostics import FlatmoError, indefinite, suggestion
from flatmo.evaluation.evaluator import NotKnown
from flatmo.flatten.typing import attributes, flat_references, sizes, subscripts, values
from flatmo.flatten.typing.context import Context, NeedsIndex, Translation
from flatmo.instance import declarations, lookup
from flatmo.instance.inheritance import contents, is_partial, unwrapped
from flatmo.instance.nodes import Class, Declaration, Instance, Node, UnknownName, fault
from flatmo.model import arrays, operators
from flatmo.model.expressions import COLON, TIME, Array, Expression, Literal, integer_value
from flatmo.model.types import (
    BOOLEAN,
    CONSTANT,
    INTEGER,
    REAL,
    EnumerationType,
    Type,
    array_of,
    element_of,
    indices_of,
    mismatch,
    shape_of,
)
from flatmo.model.values import to_expression
from flatmo.syntax import tree

_KINDS_WITHOUT_TIME = ("function", "record", "connector", "package", "type")


def subscripts_at(name: tree.Name, position: int) -> Sequence[tree.Expression]:
    return name.subscripts[position] if name.subscripts else ()


def reference(name: tree.Name, context: Context) -> Expression:
    scope, identifier = context.scope, name.parts[0]
    if not name.is_global:
        is_plain = not name.subscripts and len(name.parts) == 1
        if identifier in context.indices:
            index = context.indices[identifier]
            return index if is_plain else selected(index, name, 0, context)
        if (is_plain or not scope.dialect.flat_names) and (known := _own_variable(name, context)):
            return known
        if scope.dialect.flat_names and not context.activation:
            if not (is_plain and identifier in scope.members) and (value := flat_references.reference(name, context)):
                return value
    found, used, local = lookup.first(scope, name)
    if found is None:
        return _predefined(name, context)
    return descend(member_node(found, name, used, context), name, used - 1, context, local)


def _own_variable(name: tree.Name, context: Context) -> Expression | None:
    """A short cut for the commonest name: a variable of the model, reached through ordinary scalar components."""
    parts, given, _, _ = name
    t, last = context.t, len(parts) - 1
    if context.in_function or (last and t.top.longest_name > 1) or (given and any(given[:-1])):
        return None
    declaration, position = context.scope.members.get(parts[0]), 0
    while declaration is not None:
        node = declaration.target
        if type(node) is not Instance or node.declaration is not declaration or not node.enabled:
            return None
        if declaration.element.condition is not None or node.root is not t.root:  # type: ignore[union-attr]
            return None
        if position == last:
            if not node.simple or node.variability is CONSTANT:
                return None
            value = node.reference or sizes.reference(t, node)
            return subscripts.subscripted(value, given[-1], context) if given else value
        if node.contents is None or node.dimensions or node.simple:
            return None
        position += 1
        declaration = node.contents.members.get(parts[position])
        if declaration is not None and declaration.protected:
            return None
    return None


def _predefined(name: tree.Name, context: Context) -> Expression:
    scope = context.scope
    if name.parts == ("time",):
        if scope.cls.kind.split()[-1] in _KINDS_WITHOUT_TIME:
            raise mismatch(f"'time' cannot be used in {indefinite(scope.cls.kind)}")
        return selected(TIME, name, 0, context)
    if name.parts[0] in scope.top.predefined:
        return descend(scope.top.predefined[name.parts[0]], name, 0, context, False)
    raise lookup.unknown(scope, name, context.at(name.offset), ("time", *context.indices))


def member_node(declaration: Declaration, name: tree.Name, used: int, context: Context) -> Class | Instance:
    """Resolve one part of a name that is used outside a connection. `used` counts the parts up to and including it."""
    node = declaration.target or lookup.resolve(declaration)
    if declaration.is_component:
        own = declaration.node
        assert isinstance(own, Instance)
        if getattr(declaration.element, "condition", None) is not None and not context.scope.dialect.transformed:
            _check_conditional(own, name, used, context)
        if declaration.deselected or own.enabled is False:
            how = "removed with 'break'" if declaration.deselected else "not connected, so it is not present"
            raise mismatch(f"'{own.label}' is {how}")
        if own is not node and isinstance(node, Instance) and not sizes.is_enabled(context.t, node):
            raise mismatch(f"the inner '{node.label}' is disabled, so this outer one stands for nothing")
        if own is not node and used < len(name.parts) and not own.dimensions and not own.simple:
            lookup.member_of(own, name.parts[used], context.at(name.offset))
    return node


def _check_conditional(component: Instance, name: tree.Name, used: int, context: Context) -> None:
    """Check a use of a conditional component. Modelica 3.7 allows any use of an enabled one (section 4.4.5).

    The compliance suite still rejects a class that uses its own conditional variable, so that needs `--lenient`.
    """
    message = f"'{name.parts[used - 1]}' is conditional, so it can only be modified and connected (section 4.4.5)"
    if component.root is not context.t.root or not sizes.is_enabled(context.t, component):
        raise mismatch(f"{message}, and its condition is false" if component.enabled is False else message)
    if used == 1 and component.simple and component.kind == "type":
        elements = getattr(context.scope.cls.definition.body, "elements", ())
        modifiers = [each.modifier for each in elements if getattr(each, "condition", None) is not None]
        if name not in tree.names_in(modifiers):
            context.t.top.tolerate(message, context.at(name.offset))


def descend(node: Node, name: tree.Name, position: int, context: Context, local: bool) -> Expression:
    """Resolve the rest of a name. `node` is what the parts up to `position` denote, before that part's subscripts."""
    t, parts = context.t, name.parts
    while isinstance(node, Class):
        if position + 1 == len(parts) or subscripts_at(name, position):
            raise mismatch(f"{node.name} is {indefinite(node.kind)}, but a value is needed here")
        position, local = position + 1, False
        type = unwrapped(node).core.simple
        if isinstance(type, EnumerationType):
            if parts[position] not in type.literals:
                hint = suggestion(parts[position], type.literals)
                raise mismatch(f"the enumeration {node.name} has no literal '{parts[position]}'{hint}")
            return selected(Literal(type.literals.index(parts[position]) + 1, type), name, position, context)
        owner = node
        node = member_node(
            lookup.member_of(owner, parts[position], context.at(name.offset)), name, position + 1, context
        )
        if isinstance(node, Instance) and is_partial(owner):
            raise mismatch(f"{owner.name} is partial, so its constants cannot be used; redeclare it (section 5.3.2)")
    assert isinstance(node, Instance)
    if not local and node.variability is not CONSTANT:
        lookup.check_enclosing(node, name.parts[position + 1 :], context.at(name.offset))
    if node.root is not t.root and isinstance(node.root, Instance):
        activation = context.activation
        if activation is None or activation.frame is not node.root:
            activation = t.definitions.body_activation(node.root)
        return selected(activation.value(node), name, position, context)
    if node.simple:
        value = variable(node, context)
        return selected(value, name, position, context) if name.subscripts or position + 1 < len(parts) else value
    if node.dimensions:
        return _from_array(node, name, position, context)
    if subscripts_at(name, position):
        raise mismatch(f"'{node.label}' is not an array, so it cannot have subscripts")
    return _inside(node, name, position, context)


def _inside(instance: Instance, name: tree.Name, position: int, context: Context) -> Expression:
    if position + 1 == len(name.parts):
        return whole(instance, context)
    member = lookup.member_of(instance, name.parts[position + 1], context.at(name.offset))
    node = member_node(member, name, position + 2, context)
    if isinstance(node, Class) and not isinstance(unwrapped(node).core.simple, EnumerationType):
        if position + 2 == len(name.parts):
            raise mismatch(f"'{member.name}' is a class, but a value is needed here")
    return descend(node, name, position + 1, context, True)


def static_subscripts(typed: Sequence[Expression], context: Context) -> list[Any] | None:
    """Evaluate subscripts for `arrays.select`. Return None if one is only known at run time."""
    if any(values.reads_files_at_run_time(each, context) for each in typed):
        return None
    try:
        return [integer_value(each) or values.evaluate(context.t, each) for each in typed]
    except NeedsIndex:
        if not context.in_algorithm:
            raise
    except NotKnown:
        pass
    return None


def _from_array(instance: Instance, name: tree.Name, position: int, context: Context) -> Expression:
    t = context.t
    shape, indices = sizes.shape(t, instance), sizes.index_types(t, instance)
    typed = subscripts.typed_subscripts(subscripts_at(name, position), shape, indices, context)

    def inside(element: Instance) -> Expression:
        t.singled_out.add(element)
        return _inside(element, name, position, context)

    static = static_subscripts(typed, context)
    if static is None or (context.guarded and not _in_range(static, shape)):
        every = gathered(instance, sizes.elements(t, instance), inside, indices)
        return operators.subscripted(every, typed, not context.guarded)
    chosen = arrays.select(sizes.elements(t, instance), static)
    kept = [
        index if each is COLON else INTEGER
        for each, index in zip(typed, indices, strict=False)
        if each.type is not INTEGER
    ]
    return gathered(instance, chosen, inside, (*kept, *indices[len(typed) :]))


def _in_range(subscripts: Sequence[Any], shape: Sequence[int]) -> bool:
    return all(0 < each <= size for each, size in zip(subscripts, shape, strict=False) if type(each) is int)


def gathered(
    array: Instance, chosen: Any, inside: Callable[[Instance], Expression], indices: Sequence[Type]
) -> Expression:
    """Build the array of `inside(element)` over the chosen elements."""
    if not isinstance(chosen, list):
        return inside(chosen)
    if chosen:
        return operators.array([gathered(array, each, inside, indices[1:]) for each in chosen], index=indices[0])
    ones = (1,) * len(array.dimensions)
    try:
        # The array is empty, so take the type from a dummy element.
        element = inside(declarations.array_element(array, ones, ones)).type
    except UnknownName:
        raise
    except FlatmoError:
        # The modifiers of an empty array have no values for the dummy element, so drop them.
        bare = declarations.array_element(array, ones, ones)
        bare.layers = [layer for layer in bare.layers if not layer.path or not has_values(layer.modifier)]
        try:
            element = inside(bare).type
        except UnknownName:
            raise
        except FlatmoError:
            # The element's sizes may need those modifiers. Any type will do, since the result has no scalars.
            element = REAL
    return Array((), array_of(element, arrays.shape(chosen)))


def has_values(modifier: tree.Modifier) -> bool:
    return modifier.value is not None or any(has_values(each) for each in modifier.arguments if not each.each)


def whole(instance: Instance, context: Context) -> Expression:
    """The expression for a whole component. A record becomes a constructor of its fields."""
    t = context.t
    if instance.simple:
        return variable(instance, context)
    if instance.dimensions:
        indices = sizes.index_types(t, instance)
        return gathered(instance, sizes.elements(t, instance), lambda each: whole(each, context), indices)
    if instance.kind in ("model", "block"):
        raise mismatch(
            f"'{instance.label}' is {indefinite(instance.kind)}, so it has no value; name one of its variables"
        )
    is_kept = instance.kind == "record" and not context.in_function
    if is_kept and instance in t.records:
        return t.records[instance]
    fields = []
    for declaration in contents(instance).components:
        field = declaration.target or lookup.resolve(declaration)
        assert isinstance(field, Instance)
        if field.enabled or sizes.is_enabled(t, field):
            fields.append((declaration.name, whole(field, context)))
    value = operators.record_value(t.definitions.record_name(instance.form.core), fields)
    if is_kept:
        t.records[instance] = value
    return value


def variable(instance: Instance, context: Context) -> Expression:
    """A reference to a variable of the model, or the value of a constant."""
    t = context.t
    if instance.variability is CONSTANT:
        return constant(t, instance)
    result = instance.reference or sizes.reference(t, instance)
    if context.in_function:
        return to_expression(values.required(t, result, f"'{instance.label}', which a function uses,"), result.type)
    return result


def constant(t: Translation, instance: Instance) -> Expression:
    if instance.elements is None:
        result = sizes.reference(t, instance)
        try:
            value = to_expression(values.evaluate(t, result), result.type)
            if isinstance(value, Array) and any(each is not INTEGER for each in indices_of(result.type)):
                value = Array(value.elements, result.type)
            instance.elements = value
        except NotKnown:
            instance.elements = values.checked_binding(t, instance)
        if instance.elements is None and instance.dialect.transformed and attributes.why_open(t, instance):
            instance.elements = result  # An initial equation defines its value.
        if instance.elements is None:
            raise fault(f"the constant '{instance.label}' has no value", instance.location)
    known: Expression = instance.elements
    return known


def selected(value: Expression, name: tree.Name, position: int, context: Context) -> Expression:
    """Apply the subscripts at `position`, and all later parts of the name, to the value."""
    value = subscripts.subscripted(value, subscripts_at(name, position), context)
    for later in range(position + 1, len(name.parts)):
        outer, field = shape_of(value.type), name.parts[later]
        fields = [each for each, _ in getattr(element_of(value.type), "fields", ())]
        if field not in fields:
            written = ".".join(name.parts[:later])
            raise mismatch(f"'{written}', of the type {value.type}, has no field '{field}'{suggestion(field, fields)}")
        value = operators.member(value, field)
        if syntax := subscripts_at(name, later):
            colons = [tree.Keyword(":", name.offset)] * len(outer)
            value = subscripts.subscripted(value, [*colons, *syntax], context)
    return value


def index_type(syntax: tree.Expression, context: Context) -> Type | None:
    """The type that a dimension or range names, if that is Boolean or an enumeration; otherwise None."""
    if type(syntax) is not tree.Name or syntax.subscripts or syntax.parts[0] in context.indices:
        return None
    found, used, _ = lookup.first(context.scope, syntax)
    node: Node | None = context.scope.top.predefined.get(str(syntax))
    while found is not None:
        if found.is_component:
            return None
        node = lookup.resolve(found)
        if used == len(syntax.parts):
            break
        found, node, used = contents(node).members.get(syntax.parts[used]), None, used + 1
    simple = unwrapped(node).core.simple if isinstance(node, Class) else None
    return simple if simple is BOOLEAN or isinstance(simple, EnumerationType) else None


def _one_element(array: Instance, syntax: Sequence[tree.Expression], context: Context) -> Instance | None:
    """Select one element of an array of models or blocks. Other arrays give None, since they can be typed as values."""
    t = context.t
    if array.kind not in ("model", "block") or len(syntax) != len(array.dimensions):
        return None
    typed = subscripts.typed_subscripts(syntax, sizes.shape(t, array), sizes.index_types(t, array), context)
    static = static_subscripts(typed, context)
    chosen = None if static is None else arrays.select(sizes.elements(t, array), static)
    if not isinstance(chosen, Instance):
        return None
    t.singled_out.add(chosen)
    return chosen


def named_instance(syntax: tree.Expression, context: Context) -> Instance | None:
    """The component of the model or of a package that a name denotes; None unless it denotes a whole component."""
    if type(syntax) is not tree.Name or subscripts_at(syntax, -1) or syntax.parts[0] in context.indices:
        return None
    found, used, _ = lookup.first(context.scope, syntax)
    node = None
    while found is not None:
        node = lookup.resolve(found)
        if used == len(syntax.parts):
            break
        if isinstance(node, Instance) and (node.dimensions or node.simple or subscripts_at(syntax, used - 1)):
            node = None if node.simple else _one_element(node, subscripts_at(syntax, used - 1), context)
            if node is None:
                return None
        found, node, used = contents(node).members.get(syntax.parts[used]), None, used + 1
    if isinstance(node, Instance) and (node.root is context.t.root or isinstance(node.root, Class)):
        return node
    return None
