"""Evaluates the operators that query connections: `cardinality`, `inStream`, `Connections.rooted` and the like."""

from __future__ import annotations

from collections.abc import Callable

from flatmo.flatten.connections import ends, streams
from flatmo.flatten.connections.network import Network
from flatmo.flatten.typing import expressions
from flatmo.flatten.typing.context import Context
from flatmo.flatten.typing.variability import variability_of
from flatmo.instance.nodes import is_connector
from flatmo.model import arrays, operators
from flatmo.model.expressions import Array, Expression, RecordValue, Reference, Subscripted, integer_value, literal
from flatmo.model.traverse import map_children
from flatmo.model.types import INTEGER, PARAMETER, mismatch, shape_of
from flatmo.model.values import to_expression
from flatmo.syntax import tree

Query = Callable[[Network, tree.Call, Context], Expression]


def answer(network: Network, node: tree.Call, context: Context) -> Expression:
    return _QUERIES[str(node.function).lstrip(".")](network, node, context)


def _argument(node: tree.Call) -> tree.Expression:
    if len(node.positional) != 1 or node.named:
        raise mismatch(f"{node.function} takes one argument")
    return node.positional[0]


def _cardinality(network: Network, node: tree.Call, context: Context) -> Expression:
    name = _argument(node)
    end = ends.named_ends(name, context) if isinstance(name, tree.Name) else []
    if end is not None and not (isinstance(end, ends.End) and is_connector(end.instance.kind)):
        raise mismatch("cardinality takes a scalar connector")
    return literal(network.counts[end.instance, end.element] if end else 0)


def _is_root(network: Network, node: tree.Call, context: Context) -> Expression:
    name = _argument(node)
    instance = network.node(name, context)
    return literal(instance is not None and network.graph.is_root(instance))


def _rooted(network: Network, node: tree.Call, context: Context) -> Expression:
    name = _argument(node)
    instance = network.node(name, context)
    rooted = network.graph.is_rooted(instance) if instance else None
    if rooted is None:
        raise mismatch(f"'{name}' must be in a Connections.branch to be asked whether it is rooted")
    return literal(rooted)


def _unique_root_indices(network: Network, node: tree.Call, context: Context) -> Expression:
    """Evaluate Modelica_StateGraph2's `uniqueRootIndices`: the index of each node's root, then those of the rest."""
    if not 2 <= len(node.positional) + len(node.named) <= 3 or len(node.positional) < 2:
        raise mismatch(f"{node.function} takes a vector of roots, a vector of nodes, and perhaps a message")
    roots, nodes = ([network.graph.part_of(each) for each in network.nodes(e, context)] for e in node.positional[:2])
    if not set(nodes) <= set(roots) or len(set(nodes)) < len(nodes):
        message = network.message([*node.positional[2:], *(each.value for each in node.named)], context)
        raise mismatch(f"each node must be connected to one of the roots, and no two to the same{message}")
    positions = dict.fromkeys([*map(roots.index, nodes), *range(len(roots))])
    return operators.array([literal(each + 1) for each in positions], INTEGER)


def _stream_operator(of_end: Callable[[Network, ends.End], Expression]) -> Query:
    def query(network: Network, node: tree.Call, context: Context) -> Expression:
        name = _argument(node)

        def apply(value: Expression) -> Expression:
            if isinstance(value, Array):
                return Array(tuple(map(apply, value.elements)), value.type)
            if isinstance(value, RecordValue):
                return map_children(value, apply)
            base, subscripts = (value.base, value.subscripts) if isinstance(value, Subscripted) else (value, ())
            if any(variability_of(context.t, each) > PARAMETER for each in subscripts):
                message = f"the subscripts of the argument of {node.function} must be parameter expressions"
                context.t.top.tolerate(message, context.at(node.offset))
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


_QUERIES: dict[str, Query] = {
    "cardinality": _cardinality,
    "Connections.isRoot": _is_root,
    "Connections.rooted": _rooted,
    "rooted": _rooted,
    "Connections.uniqueRootIndices": _unique_root_indices,
    "inStream": _stream_operator(streams.in_stream),
    "actualStream": _stream_operator(streams.actual_stream),
}
