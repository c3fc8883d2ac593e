"""Stream variables: `inStream`, `actualStream`, and the equations of outside connectors (chapter 15)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Protocol

from flatmo.diagnostics import Location
from flatmo.evaluation.evaluator import NotKnown
from flatmo.flatten.connections.ends import End
from flatmo.flatten.typing import attributes, values
from flatmo.flatten.typing.activation import fields
from flatmo.flatten.typing.context import Translation
from flatmo.instance.nodes import Instance, is_connector
from flatmo.model import algebra, operators
from flatmo.model.clauses import Clause, Equation
from flatmo.model.expressions import ZERO, Expression, Literal, literal


class Network(Protocol):
    """The interface to the connection sets that the stream operators need."""

    t: Translation
    stream_sets: dict[End, list[End]]

    def value(self, end: End) -> Expression: ...


# The minimum weight of a stream, relative to the nominal flow. It keeps the mixing equation defined at zero flow
# (section 15.2).
_EPSILON = 1e-10


def _flow(end: End) -> End:
    connector = end.instance.parent
    while isinstance(connector, Instance) and (not is_connector(connector.kind) or connector.connection):
        connector = connector.parent
    assert isinstance(connector, Instance)
    return End(next(each for each in fields(connector) if each.connection == "flow"), (), end.outside)


def _may_supply(network: Network, end: End) -> bool:
    """Whether the flow may enter the connection set, according to its `min` or `max` attribute."""
    bound = attributes.attribute(network.t, _flow(end).instance, "max" if end.outside else "min")
    known = bound and values.known(network.t, bound)
    return not isinstance(known, Literal) or (float(known.value) > 0 if end.outside else float(known.value) < 0)


def _nominal(network: Network, end: End) -> float:
    """The magnitude of the flow's nominal value, or 1. It only scales a threshold, so nothing becomes structural."""
    nominal = attributes.attribute(network.t, _flow(end).instance, "nominal")
    try:
        return (nominal and abs(float(values.evaluate(network.t, nominal, structural=False)))) or 1.0
    except NotKnown:
        return 1.0


def _supplied(network: Network, end: End) -> Expression:
    return in_stream(network, end) if end.outside else network.value(end)


def _mix(network: Network, others: list[End]) -> Expression | None:
    suppliers = [each for each in others if _may_supply(network, each)] if len(others) > 1 else others
    if len(suppliers) < 2:
        return _supplied(network, suppliers[0]) if suppliers else None
    flows = [network.value(_flow(each)) for each in suppliers]
    least = literal(_EPSILON * min(_nominal(network, each) for each in suppliers))
    weights = [
        algebra.real_call("max", flow if each.outside else algebra.negate(flow), least)
        for each, flow in zip(suppliers, flows, strict=True)
    ]
    weighted = [
        algebra.multiply(weight, _supplied(network, each)) for weight, each in zip(weights, suppliers, strict=True)
    ]
    return algebra.divide(algebra.total(weighted), algebra.total(weights))


def in_stream(network: Network, end: End) -> Expression:
    inside = end._replace(outside=False)
    others = [each for each in network.stream_sets.get(inside, ()) if each != inside]
    return _mix(network, others) or network.value(end)


def actual_stream(network: Network, end: End) -> Expression:
    entering = operators.binary(">", network.value(_flow(end)), ZERO)
    return operators.if_expression([(entering, in_stream(network, end))], network.value(end))


def outflow_equations(network: Network, group: list[End], at: Location | None) -> Iterator[Clause]:
    for end in group:
        if end.outside:
            others = [each for each in group if each != end]
            yield Equation(network.value(end), _mix(network, others) or _supplied(network, others[0]), at)
