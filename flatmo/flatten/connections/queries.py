"""The operators that ask about connections: `cardinality`, `inStream`, `Connections.rooted` and the like."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from flatmo.flatten import expressions
from flatmo.flatten.connections import ends, streams
from flatmo.flatten.context import Context, unsupported
from flatmo.instance.nodes import is_connector
from flatmo.model import arrays, operators
from flatmo.model.expressions import Array, Expression, Reference, Subscripted, integer_value, literal
from flatmo.model.types import mismatch, shape_of
from flatmo.model.values import to_expression
from flatmo.syntax import tree

if TYPE_CHECKING:
    from flatmo.flatten.connections.network import Network

_GRAPH_OPERATORS = {("Connections", name) for name in ("branch", "root", "potentialRoot")}


def is_connection(clause: tree.Clause) -> bool:
    return type(clause) is tree.Connect or (type(clause) is tree.Call and clause.function.parts in _GRAPH_OPERATORS)


def _asked(node: tree.Call, context: Context) -> tuple[Network, Any]:
    if len(node.positional) != 1 or node.named:
        raise mismatch(f"{node.function} takes one argument")
    if context.in_function:
        raise mismatch(f"{node.function} cannot be used in a function")
    if context.t.network is None:
        raise unsupported(f"{node.function} cannot decide a size, a conditional component or a connection")
    return context.t.network, node.positional[0]


def _cardinality(node: tree.Call, context: Context) -> Expression:
    network, name = _asked(node, context)
    end = ends.named_ends(name, context) if isinstance(name, tree.Name) else []
    if end is not None and not (isinstance(end, ends.End) and is_connector(end.instance.kind)):
        raise mismatch("cardinality takes a scalar connector")
    return literal(network.counts[end.instance, end.element] if end else 0)


def _is_root(node: tree.Call, context: Context) -> Expression:
    network, name = _asked(node, context)
    instance = network.node(name, context)
    return literal(instance is not None and network.graph.is_root(instance))


def _rooted(node: tree.Call, context: Context) -> Expression:
    network, name = _asked(node, context)
    instance = network.node(name, context)
    rooted = network.graph.is_rooted(instance) if instance else None
    if rooted is None:
        raise mismatch(f"'{name}' must be in a Connections.branch to be asked whether it is rooted")
    return literal(rooted)


def _stream_operator(of_end: Callable[[Network, ends.End], Expression]) -> Callable[[tree.Call, Context], Expression]:
    def query(node: tree.Call, context: Context) -> Expression:
        network, name = _asked(node, context)

        def apply(value: Expression) -> Expression:
            if isinstance(value, Array):
                return Array(tuple(map(apply, value.elements)), value.type)
            base, subscripts = (value.base, value.subscripts) if isinstance(value, Subscripted) else (value, ())
            if isinstance(base, Array):
                return operators.subscripted(apply(base), subscripts)
            instance = context.t.instances.get(id(base)) if isinstance(base, Reference) else None
            if instance is None or instance.connection != "stream":
                raise mismatch(f"the argument of {node.function} must be a stream variable")
            index = tuple(integer_value(each) or 0 for each in subscripts)
            if all(index) and not shape_of(value.type):
                return of_end(network, ends.End(instance, index, False))
            every = arrays.elementwise(lambda end: of_end(network, end), ends.all_ends(context.t, instance, False))
            return operators.subscripted(to_expression(every, base.type), subscripts)

        return apply(expressions.typed(name, context))

    return query


QUERIES: dict[str, Callable[[tree.Call, Context], Expression]] = {
    "cardinality": _cardinality,
    "Connections.isRoot": _is_root,
    "Connections.rooted": _rooted,
    "rooted": _rooted,
    "inStream": _stream_operator(lambda network, end: streams.in_stream(network, end)),
    "actualStream": _stream_operator(lambda network, end: streams.actual_stream(network, end)),
}
