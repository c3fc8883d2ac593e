"""The default constructor of a record, and the cast of a model to a record (section 12.6)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from flatmo.flatten.typing import calls, references
from flatmo.flatten.typing.activation import Activation, NoValue, fields
from flatmo.flatten.typing.context import Context, unsupported
from flatmo.instance.inheritance import contents, is_partial
from flatmo.instance.modifiers import value_layer
from flatmo.instance.nodes import Class, Instance
from flatmo.model import operators
from flatmo.model.expressions import Expression, RecordValue
from flatmo.model.types import (
    CONSTANT,
    RecordType,
    Type,
    accepts,
    array_of,
    element_of,
    mismatch,
    shape_of,
)
from flatmo.syntax import tree


def _is_input(field: Instance, constants: bool) -> bool:
    """Whether the field is an input of the record constructor (section 12.6).

    A constant with a binding is one only with `constants`: until version 3.5 of the language it was not an input.
    """
    assert field.element is not None
    layer = value_layer(field.layers, field.name)
    final = "final" in field.element.prefixes or any(each.modifier.final for each in field.layers)
    return layer is None or not (final or (field.variability is CONSTANT and not constants))


def _model_named(argument: calls.Argument, context: Context) -> Instance | None:
    found = references.named_instance(argument, context)
    if found is None or found.simple or found.kind not in ("model", "block", "connector"):
        return None
    if found.dimensions:
        raise unsupported(f"the array '{found.name}' can only be cast to a record element by element")
    return found


def _cast(model: Instance, parts: Sequence[Instance], context: Context) -> dict[str, Expression]:
    """The constructor arguments for the cast `R(model)` (section 12.6.1)."""
    arguments = {}
    for field in parts:
        name = field.name.rpartition(".")[2]
        found = contents(model).members.get(name)
        if found is not None and found.is_component and not found.protected:
            member = references.member_node(found, tree.Name((name,), (), 0), 1, context)
            assert isinstance(member, Instance)
            if member.kind in ("model", "block") and not (member.dimensions or field.simple):
                arguments[name] = record_value(field.cls, (), _cast(member, fields(field), context), context)
            else:
                arguments[name] = references.whole(member, context)
    return arguments


def record_value(
    cls: Class, positional: Sequence[calls.Argument], named: Mapping[str, calls.Argument], context: Context
) -> Expression:
    t = context.t
    if is_partial(cls):
        raise mismatch(f"the record {cls.name} is partial, so it has no constructor")
    frame = t.definitions.frame(cls)
    t.definitions.check_size(frame)
    parts = fields(frame)
    if len(positional) == 1 and not named and (model := _model_named(positional[0], context)):
        positional, named = (), _cast(model, parts, context)
    inputs = [each for each in parts if _is_input(each, True)]
    if len(positional) == len(parts) and context.scope.dialect.printed_forms:
        inputs = parts
    elif len(positional) < len(inputs):
        inputs = [each for each in parts if _is_input(each, each.name in named)]
    given = {
        slot: calls.typed_argument(each, context)
        for slot, each in calls.matched(cls.name, inputs, positional, named).items()
    }
    activation = Activation(frame, context, given)
    values = []
    for field in parts:
        try:
            value = activation.value(field)
        except NoValue as missing:
            raise mismatch(
                f"the field '{missing.instance.name}' of {cls.name} is not given, and has no default"
            ) from None
        declared = activation.type_of(field)
        if not accepts(declared, value.type):
            raise mismatch(f"the field '{field.name}' of {cls.name} must be {declared}, not {value.type}")
        values.append((field.name, operators.as_record(value, element_of(declared)), declared))
    types = tuple(
        (name, array_of(_field_element(declared, value), shape_of(value.type))) for name, value, declared in values
    )
    return RecordValue(
        tuple(value for _, value, _ in values), RecordType(t.definitions.record_name(frame.form.core), types)
    )


def _field_element(declared: Type, value: Expression) -> Type:
    return element_of(value.type if isinstance(element_of(declared), RecordType) else declared)
