"""The restrictions on connectors and connections (section 9.3)."""

from __future__ import annotations

from math import prod

from flatmo.diagnostics import Location, counted
from flatmo.evaluation.evaluator import NotKnown
from flatmo.flatten.connections.ends import EXPANDABLE, End
from flatmo.flatten.connections.graph import constraint_function
from flatmo.flatten.typing import overloading, references, sizes, values
from flatmo.flatten.typing.activation import fields
from flatmo.flatten.typing.context import Context, Translation, unsupported
from flatmo.instance.nodes import Instance, fault
from flatmo.model import arrays, operators
from flatmo.model.builtins import builtin
from flatmo.model.clauses import Action, Clause
from flatmo.model.expressions import Expression, Literal, literal
from flatmo.model.types import PARAMETER, ExternalObjectType, common_type, mismatch, scalar_count
from flatmo.model.values import to_expression, zero_value


def check_pair(a: Instance, b: Instance, at: Location) -> None:
    if (
        a.simple is b.simple
        and a.connection == b.connection
        and a.variability == b.variability
        and a.causality == b.causality
    ):
        return
    problem = ""
    if a.simple and b.simple and a.connection != b.connection:
        problem = f"only one is a {a.connection or b.connection} variable"
    elif not a.simple or not b.simple or common_type(a.simple, b.simple) is None:
        problem = f"one is {a.simple or a.cls.name} and the other {b.simple or b.cls.name}"
    elif a.simple != b.simple and not hasattr(a.simple, "literals"):
        problem = f"one is {a.simple} and the other {b.simple}"
    elif a.variability != b.variability and min(a.variability, b.variability) <= PARAMETER:
        problem = f"only one is a {min(a.variability, b.variability)}"
    elif bool(a.causality) != bool(b.causality) and not (in_bus(a) or in_bus(b)):
        a.cls.top.tolerate(f"'{a.name}' and '{b.name}' cannot be connected: only one is an input or output", at)
    if problem:
        raise mismatch(f"'{a.name}' and '{b.name}' cannot be connected: {problem}")


def in_bus(instance: Instance) -> bool:
    parent = instance.parent
    return isinstance(parent, Instance) and (parent.kind == EXPANDABLE or in_bus(parent))


def is_public(instance: Instance) -> bool:
    """Whether the connector is public in its enclosing model or block."""
    while not (instance.declaration and instance.declaration.protected):
        if not isinstance(instance.parent, Instance) or instance.parent.kind in (
            "model",
            "block",
            "class",
            "optimization",
        ):
            return True
        instance = instance.parent
    return False


def equal_parameters(t: Translation, left: Expression, right: Expression, at: Location) -> list[Clause]:
    """Return the assertion that two connected parameters are equal. Connected parameters generate no equation."""
    message = f"the connected parameters {left} and {right} must be equal"
    try:
        if values.evaluate(t, left, structural=False) != values.evaluate(t, right, structural=False):
            raise mismatch(f"{message}, but their values differ")
    except NotKnown:
        pass
    if isinstance(left, Literal):
        return []
    same = operators.binary("and", operators.binary("<=", left, right), operators.binary(">=", left, right))
    return [Action(builtin("assert", same, literal(message)), at)]


def check_sources(t: Translation, group: list[End], at: Location | None) -> None:
    """Check that a connection set has at most one signal source: an inside output, or a public outside input."""
    if not any(end.instance.causality for end in group):
        return
    causal = [end for end in group if end.instance.causality and not in_bus(end.instance)]
    sources = [
        e.instance
        for e in causal
        if e.instance.causality == ("input" if e.outside else "output") and is_public(e.instance)
    ]
    if len(sources) > 1:
        states = {f"{owner.name}.{name}".lstrip(".") for owner, names in t.states.items() for name in names}
        if all(each.name.rpartition(".")[0] in states for each in sources):
            raise unsupported("the outputs of several states cannot be merged by connections; use 'outer output'", at)
        raise fault(
            f"'{sources[0].name}' and '{sources[1].name}' are connected, but both are sources of the signal", at
        )


def check_flow_record(t: Translation, flow: Instance) -> None:
    """Check that a flow operator record's `+` adds field by field, since flows are summed that way (section 9.2)."""
    record = flow.form.core
    if (key := ("flow", record)) in t.top.checked:
        return
    for operator in "+-0":
        if not overloading.has_operator(record, operator):
            raise mismatch(f"the flow '{flow.name}' needs the operator '{operator}' of {record.name} (section 9.2)")
    assert flow.scope is not None
    context = Context(t, flow.scope)
    type = references.whole(flow, context).type
    numbers = iter(range(2, 2 * scalar_count(type) + 2))
    a, b = (arrays.map_scalars(lambda _: next(numbers) ** 2, zero_value(type)) for _ in "ab")
    total = values.evaluate(t, overloading.binary("+", to_expression(a, type), to_expression(b, type), context))
    if arrays.scalars(total) != [x + y for x, y in arrays.pairs(a, b)]:
        raise unsupported(f"the operator '+' of the flow '{flow.name}' does not add field by field")
    t.top.checked.add(key)


def _counts(t: Translation, instance: Instance, counts: dict[str, int], factor: int = 1) -> None:
    if (
        instance.variability <= PARAMETER
        or (instance.causality and not instance.connection)
        or instance.kind == EXPANDABLE
        or isinstance(instance.simple, ExternalObjectType)
    ):
        return
    if not instance.connection and (function := constraint_function(instance)):
        assert instance.scope is not None
        outputs = t.definitions.signature(function).outputs
        if len(outputs) != 1:
            raise fault("equalityConstraint must have one output, the residue (section 9.4.1)", function.location)
        [output] = outputs
        counts[""] += factor * scalar_count(t.definitions.body_activation(output.root).reference(output).type)  # type: ignore[arg-type]
    elif instance.simple:
        counts[instance.connection] += factor * prod(sizes.shape(t, instance))
    elif instance.dimensions:
        for element in arrays.elements(sizes.elements(t, instance)):
            _counts(t, element, counts)
    else:
        for field in fields(instance):
            if sizes.is_enabled(t, field):
                _counts(t, field, counts)


def check_connector(t: Translation, connector: Instance) -> None:
    """Check a connector's balance of flow and potential variables, and its streams (sections 9.3.1 and 15.1)."""
    if (key := ("connector", connector.cls)) in t.top.checked:
        return
    t.top.checked.add(key)
    counts = {"": 0, "flow": 0, "stream": 0}
    _counts(t, connector, counts)
    name, own = connector.cls.name, fields(connector)
    if any(each.connection == "stream" for each in own):
        flows = [each for each in own if each.connection == "flow"]
        if len(flows) != 1 or flows[0].dimensions or not flows[0].simple:
            raise fault(
                f"{name} has stream variables, so it must have exactly one scalar flow variable", connector.location
            )
    if counts[""] != counts["flow"]:
        has = f"{counted(counts['flow'], 'flow variable')} and {counted(counts[''], 'potential variable')}"
        # A protected connector without flows or causality cannot unbalance a model.
        if counts["flow"] or is_public(connector):
            t.top.tolerate(
                f"the connector {name} has {has}, but needs as many of each (section 9.3.1)", connector.location
            )
        else:
            t.top.checked.discard(key)
    parent = connector.parent
    if isinstance(parent, Instance) and parent.kind == "block" and counts[""] and is_public(connector):
        raise fault(
            f"the variables of a block's connector '{connector.name}' must be inputs or outputs", connector.location
        )
