"""From the instance of a scalar or an array of scalars to its `Variable`, and the equation for its binding."""

from __future__ import annotations

import operator
from collections.abc import Container, Mapping
from math import prod

from flatmo.evaluation.evaluator import NotKnown
from flatmo.flatten.assembly import copies
from flatmo.flatten.typing import attributes, external_objects, sizes, values
from flatmo.flatten.typing.activation import fields
from flatmo.flatten.typing.context import Context, Translation
from flatmo.flatten.typing.variability import first_varying, variability_of
from flatmo.instance.modifiers import value_layer
from flatmo.instance.nodes import Instance, Layer, Node, fault
from flatmo.instance.optimica import INTERVAL
from flatmo.model import operators
from flatmo.model.clauses import Clause, Equation
from flatmo.model.definitions import Alias, Causality, Variable, attribute_types
from flatmo.model.expressions import FALSE, TRUE, Array, Expression, IfExpression, Literal, literal
from flatmo.model.node import FrozenMap
from flatmo.model.traverse import holds
from flatmo.model.types import (
    CONSTANT,
    CONTINUOUS,
    DISCRETE,
    PARAMETER,
    REAL,
    EnumerationType,
    ExternalObjectType,
    Primitive,
    RecordType,
)
from flatmo.model.values import as_real, to_expression
from flatmo.syntax import tree

_EVALUATED = frozenset(("structural", "eval"))


def _flag(instance: Instance, name: str) -> bool:
    found = instance.element and instance.element.annotation and tree.find(instance.element.annotation, name)
    return bool(found and found.value is True)


def _priority(instance: Instance) -> tuple[int, int] | None:
    """The confidence in a start value that a flat text has ranked."""
    found = instance.element and instance.element.annotation and tree.find(instance.element.annotation, tree.PRIORITY)
    return (found.value, found.value) if found and type(found.value) is int else None


def is_marked_structural(instance: Instance) -> bool:
    while element := instance.element:
        if (element.annotation and _flag(instance, "Evaluate")) or not element.prefixes.isdisjoint(_EVALUATED):
            return True
        if type(record := instance.parent) is not Instance or not record.kind.endswith("record"):
            break
        instance = record
    return False


def alias_of(instance: Instance) -> Alias | None:
    found = tree.find(instance.element.annotation, "__flatmo_alias") if instance.element else None
    if found is None:
        return None
    negated = isinstance(found.value, tree.Prefixed)
    name = found.value.operand if isinstance(found.value, tree.Prefixed) else found.value
    if (text := tree.flat_name(name)) is None:
        raise fault("an alias must name a variable", instance.location)
    return Alias(text, negated)


def _is_interface(instance: Instance) -> bool:
    """Whether its `input` or `output` is the whole model's: it is public, and in no model or block but the root."""
    while isinstance(parent := instance.parent, Instance):
        if instance.declaration and instance.declaration.protected:
            return False
        if parent.parent is not None and not parent.kind.endswith(("connector", "record")):
            return False
        instance = parent
    return True


# Whether an instance is final, and whether it is protected.
Marks = dict[Node | None, tuple[bool, bool]]


def _marks(instance: Instance, known: Marks) -> tuple[bool, bool]:
    """Whether it, or a component that holds it, is declared or modified as final (section 7.2.6); or is protected."""
    parent = instance.parent
    if type(parent) is not Instance:
        return False, False
    if parent not in known:
        known[parent] = _marks(parent, known)
    is_final, is_protected = known[parent]
    if not is_final:
        is_final = instance.element is not None and "final" in instance.element.prefixes
        for layer in instance.layers:
            is_final = is_final or layer.modifier.final
    return is_final, is_protected or (instance.declaration is not None and instance.declaration.protected)


def has_choice(binding: Expression) -> bool:
    return type(binding) is not Literal and holds(binding, IfExpression)


class Declared:
    """A variable whose binding is typed. Whether it is structural is only known when all else has been typed."""

    __slots__ = ("attributes", "binding", "causality", "confidence", "final", "instance", "structural")

    def __init__(self, instance: Instance, attributes: Mapping[str, Expression], causality: Causality) -> None:
        self.instance, self.attributes, self.causality = instance, attributes, causality
        self.binding: Expression | None = None
        self.confidence = 0, 0
        # Whether it is structural although the front-end has not evaluated it.
        self.structural = False
        # Whether an initial equation gives its binding, which is how Base Modelica writes `final`.
        self.final = False

    def set_attribute(self, name: str, value: Expression) -> None:
        assert self.instance.simple is not None
        given = {**self.attributes, name: value}
        self.attributes = FrozenMap(
            (each, given[each]) for each in attribute_types(self.instance.simple) if each in given
        )

    def can_be_copied(self) -> bool:
        """Whether nothing that happens after its component is flattened needs its instance."""
        instance = self.instance
        return not (
            instance.connection == "stream"
            or isinstance(instance.simple, ExternalObjectType)
            or (instance.variability is DISCRETE and instance.simple is REAL)
            or (instance.variability <= PARAMETER and _in_connector(instance))
            or (self.binding and has_choice(self.binding))
        )

    def variable(self, assigned_at_events: Container[str], marks: Marks) -> Variable:
        instance = self.instance
        reference, element = instance.reference, instance.element
        assert reference is not None
        assert element is not None
        variability, binding = instance.variability, self.binding
        # Of an array, a when-clause may assign only some elements; scalarization tells which.
        at_events = instance.name in assigned_at_events and not instance.dimensions
        if variability is CONTINUOUS and (instance.simple is not REAL or at_events):
            variability = DISCRETE
        if instance.state & values.STRUCTURAL:
            binding = to_expression(instance.value[0], reference.type)
        description, annotation = element.description, element.annotation
        is_final, is_protected = _marks(instance, marks)
        for layer in instance.layers:
            if layer.modifier.description and not layer.projected:
                description = layer.modifier.description
                break
        return Variable(
            instance.name,
            reference.type,
            variability,
            self.causality,
            binding,
            self.attributes,
            description,
            "" if instance.cls.simple or type(instance.simple) is not Primitive else instance.cls.name,
            (self.structural or bool(instance.state & values.STRUCTURAL)) and variability is PARAMETER,
            bool(annotation) and _flag(instance, "__flatmo_auxiliary"),
            alias_of(instance) if annotation else None,
            (),
            instance.location,
            self.confidence,
            "",
            variability is PARAMETER and (self.final or is_final),
            is_protected or (bool(annotation) and _flag(instance, "Protected")),
        )


class Variables:
    def __init__(self, t: Translation) -> None:
        self.t = t
        # A `Variable` is a copy, which has no instance.
        self.in_order: list[Declared | Variable] = []
        self.flows: list[Instance] = []
        # The bindings of the parameters that are not fixed.
        self.initial_equations: list[Clause] = []
        self._shared: dict[object, Mapping[str, Expression]] = {}

    def finished(self, start: int = 0) -> list[Variable]:
        t, marks = self.t, Marks()
        return [
            each.variable(t.assigned_at_events, marks) if isinstance(each, Declared) else copies.finished(t, each)
            for each in self.in_order[start:]
        ]

    def declare(self, instance: Instance, bound: bool = True) -> Clause | None:
        """Returns the equation for its binding. Without `bound`, its record's binding has been dealt with."""
        t = self.t
        reference = instance.reference or sizes.reference(t, instance)
        sizes.count(t, prod(sizes.shape(t, instance)) if instance.dimensions else 1, instance)
        kind = type(instance.simple)
        if kind is EnumerationType and not getattr(instance.simple, "literals", ()) and instance.scope:
            instance.scope.refuse(
                f"'{instance.name}' is of an enumeration whose literals are left open", instance.location
            )
        causality: Causality = "internal"
        if instance.causality and _is_interface(instance):
            causality = "input" if instance.causality == "input" else "output"
        declared = Declared(instance, attributes.attributes_of(t, instance, self._shared), causality)
        self.in_order.append(declared)
        if instance.connection == "flow" and isinstance(instance.parent, Instance) and _in_connector(instance):
            self.flows.append(instance)
        if kind is ExternalObjectType:
            value = self._external_object(instance, bound)
        else:
            value = values.checked_binding(t, instance) if instance.layers and bound else None
        if instance.variability <= PARAMETER:
            self._parameter(declared, reference, value)
            return None
        if start := declared.attributes.get("start"):
            declared.confidence = _priority(instance) or attributes.start_confidence(t, instance, start)
        if (value is not None or not bound) and causality == "input" and t.root.kind != "optimization":
            declared.causality = "internal"
        if value is None:
            return None
        layer = value_layer(instance.layers, "")
        at = layer.location if layer else instance.location
        if instance.simple is not REAL and layer:
            t.discrete_values.append((value, layer.scope, at))
        return Equation(reference, value, at)

    def _external_object(self, instance: Instance, bound: bool) -> Expression | None:
        t = self.t
        assert instance.scope is not None
        external_objects.constructor(Context(t, instance.scope), instance.form.core)
        value = values.checked_binding(t, instance) if instance.layers and bound else None
        if value and variability_of(t, value) <= PARAMETER:
            instance.variability = PARAMETER
        if value is None and bound and not (instance.causality or _in_connector(instance)):
            message = f"the external object '{instance.name}' must be bound to its constructor"
            instance.scope.refuse(message, instance.location)
        return value

    def _parameter(self, declared: Declared, reference: Expression, value: Expression | None) -> None:
        t, instance = self.t, declared.instance
        prefixes = instance.element.prefixes if instance.element else frozenset()
        if value is not None and variability_of(t, value) > instance.variability:
            _check_binding(t, instance, value)
        if "free" in prefixes or "initial" in prefixes:
            declared.set_attribute(*(("free", TRUE) if "free" in prefixes else ("fixed", FALSE)))
        type = instance.simple
        value = value and as_real(value, type)
        if value and "fixed" not in declared.attributes and "free" not in declared.attributes:
            self._bind(declared, reference, value)
            return
        fixed, free = declared.attributes.get("fixed", TRUE), declared.attributes.get("free", FALSE)
        if instance.variability is CONSTANT and fixed == FALSE and instance.scope:
            instance.scope.refuse(f"the constant '{instance.name}' cannot have fixed = false", instance.location)
        has_default = t.root.kind == "optimization" and instance.name in INTERVAL and not instance.dialect.verbatim
        if has_default and value is None and free == FALSE:
            value = declared.attributes.get("start", literal(INTERVAL[instance.name]))
        if isinstance(fixed, Array) or isinstance(free, Array):
            # Some elements may be fixed and others not; scalarization tells them apart.
            declared.binding = value
        elif free == TRUE:
            if value is not None and "start" not in declared.attributes:
                declared.set_attribute("start", value)
        elif fixed == FALSE:
            self.initial_equations += [Equation(reference, value, instance.location)] if value else []
        elif value := value or self._default(instance):
            self._bind(declared, reference, value)
        declared.binding = declared.binding and as_real(declared.binding, type)

    def _bind(self, declared: Declared, reference: Expression, value: Expression) -> None:
        declared.binding = value
        if declared.instance.variability is CONSTANT or is_marked_structural(declared.instance):
            values.known(self.t, reference)

    def _default(self, instance: Instance) -> Expression | None:
        t = self.t
        if 0 in sizes.shape(t, instance) or (instance.dialect.parameter_equations and instance.variability):
            return None
        if instance.variability is CONSTANT:
            raise fault(f"the constant '{instance.name}' has no value", instance.location)
        start = attributes.start_value(t, instance)
        if start is None:
            t.warn(f"the parameter '{instance.name}' has no value and no start value", instance.location)
        return start


def _in_connector(instance: Instance) -> bool:
    return instance.kind.endswith("connector") or (
        isinstance(instance.parent, Instance) and _in_connector(instance.parent)
    )


def _check_binding(t: Translation, instance: Instance, value: Expression) -> None:
    """Section 3.8. A parameter that is not fixed may take its value from variables, at the start."""
    if instance.variability is PARAMETER and attributes.why_open(t, instance):
        return
    layer = value_layer(instance.layers, "")
    varying = first_varying(t, value, instance.variability)
    kind = instance.variability
    message = f"the {kind} '{instance.name}' cannot depend on '{varying}', which is not a {kind}"
    raise fault(message, layer.location if layer else instance.location)


def check_final_fields(t: Translation, record: Instance, value: Expression, whole: Layer) -> None:
    """Refuse a record's binding that gives a final field another value (section 7.2.6)."""
    assert isinstance(value.type, RecordType)
    for field in fields(record):
        assert field.element is not None
        layers = [each for each in field.layers if each.modifier.value is not None]
        is_declared_final = "final" in field.element.prefixes
        if is_declared_final:
            # A record of the same class has the same final binding.
            final = None if value.type.name == t.definitions.record_name(record.form.core) else next(iter(layers), None)
        else:
            final = next((each for each in layers if each.modifier.final and not each.projected), None)
            final = final if layers and layers[0].projected else None
        if final is None or final.projected or not field.simple or value.type.field_type(field.element.name) is None:
            continue
        pair = values.layer_value(t, final, len(field.dimensions)), operators.member(value, field.element.name)
        try:
            is_same = pair[0] == pair[1] or operator.eq(*(values.evaluate(t, each, structural=False) for each in pair))
        except NotKnown:
            is_same = is_declared_final
        if not is_same:
            message = f"'{field.name}' is final, so the value of '{record.name}' cannot give it another"
            # Buildings binds records to those of other classes, and then a field keeps what its class declares. The
            # MSL overrides a field such as `final m = m` with a whole record of machine data.
            is_propagated = not isinstance(whole.modifier.value, tree.Call)
            if not (is_declared_final or is_propagated):
                raise fault(message, whole.location)
            t.warn(message, whole.location)
