"""The connection sets of a model, and their equations (section 9.2)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from flatmo.diagnostics import FlatmoError, Location, located
from flatmo.flatten.connections import checks, streams
from flatmo.flatten.connections.collect import ConnectionClause
from flatmo.flatten.connections.ends import EXPANDABLE, End, Undeclared, all_ends, connected_ends, named_ends, paired
from flatmo.flatten.connections.expandable import Buses, Pair
from flatmo.flatten.connections.graph import Graph, constraint_function
from flatmo.flatten.typing import calls, expressions, references, sizes, values
from flatmo.flatten.typing.context import Context, Translation
from flatmo.graphs import Partition
from flatmo.instance import lookup
from flatmo.instance.inheritance import contents
from flatmo.instance.nodes import Class, Instance, is_connector, new_tuple
from flatmo.model import algebra, arrays, operators
from flatmo.model.builtins import builtin
from flatmo.model.clauses import Clause, Equation
from flatmo.model.expressions import Expression, Literal, literal
from flatmo.model.types import INTEGER, PARAMETER, REAL, mismatch, shape_of
from flatmo.model.values import to_expression, zero_value
from flatmo.syntax import tree

_ZERO = Literal(0.0, REAL)
_NOT_A_NODE = "this must name a variable of a connector whose type has an equalityConstraint (section 9.4)"


def _zero(like: Expression) -> Expression:
    return _ZERO if like.type is REAL else to_expression(zero_value(like.type), like.type)


class Network:
    def __init__(self, t: Translation) -> None:
        self.t = t
        self.graph = Graph()
        self.groups: list[list[End]] = []
        self.sets = Partition[End]()
        self.counts = Counter[tuple[Instance, tuple[int, ...]]]()
        self.places: dict[End, Location] = {}
        self.extra: list[Clause] = []
        self.stream_sets: dict[End, list[End]] = {}
        self._overdetermined: list[Pair] = []
        self._plain_classes: set[Class] = set()
        self._added: set[Instance] = set()

    def connect(self, found: Sequence[ConnectionClause], buses: list[Instance]) -> None:
        self.clauses = found
        expandable = Buses(self.t)
        pairs: list[Pair] = []
        for clause, context in found:
            at = context.at(clause.offset)
            try:
                if isinstance(clause, tree.Call):
                    self._graph_operator(clause, context)
                else:
                    pairs += [(a, b, at) for a, b in connected_ends(clause, context)]
            except Undeclared:
                assert isinstance(clause, tree.Connect)
                expandable.defer(clause, context)
            except FlatmoError as problem:
                raise located(problem, at) from None
        if buses:
            self.counts.update(
                (end.instance, ()) for pair in pairs for end in pair[:2] if end.instance.kind == EXPANDABLE
            )
            pairs, self._added = expandable.resolve(pairs), expandable.added
            for bus in buses:
                self.extra += (self._default(each) for each in expandable.remove_absent(bus))
        for left, right, at in pairs:
            try:
                self._join(left, right, at)
            except FlatmoError as problem:
                raise located(problem, at) from None
        self._break_loops()
        self.groups = self.sets.sets()
        for group in self.groups:
            if group[0].instance.connection == "stream":
                self.stream_sets.update(dict.fromkeys(group, group))

    def _default(self, end: End) -> Clause:
        """The default equation for an unconnected element of an array in a bus (section 9.1.3)."""
        value = self.value(end)
        return Equation(value, _zero(value), end.instance.location)

    def node(self, syntax: tree.Expression, context: Context) -> Instance | None:
        """The overdetermined variable that an argument of a graph operator names; None if it is disabled or empty."""
        if isinstance(syntax, tree.Name):
            end: Any = named_ends(syntax, context, connectors=False)
            first: End | None = next(iter(arrays.elements(end)), None)
            if first is None:
                return None
            if (first is end or first.instance.simple) and constraint_function(first.instance):
                return first.instance
        raise mismatch(_NOT_A_NODE)

    def nodes(self, syntax: tree.Expression, context: Context) -> list[Instance]:
        """As `node`, for an argument that may be a vector."""
        if isinstance(syntax, tree.Name):
            found = [end.instance for end in arrays.elements(named_ends(syntax, context, connectors=False)) if end]
            if all(map(constraint_function, found)):
                return list(dict.fromkeys(found))
        raise mismatch(_NOT_A_NODE)

    def message(self, syntax: Sequence[tree.Expression], context: Context) -> str:
        """The suffix for an error message, from the optional last argument of a graph operator."""
        texts = [values.required(self.t, expressions.typed(each, context), "the message") for each in syntax]
        return "".join(f": {' '.join(str(text).split())}" for text in texts)

    def _graph_operator(self, call: tree.Call, context: Context) -> None:
        name = call.function.parts[1]
        arguments = [*call.positional, *(each.value for each in call.named)]
        if len(arguments) not in {"branch": (2,), "root": (1,), "potentialRoot": (1, 2), "uniqueRoot": (1, 2)}[name]:
            raise mismatch(f"{call.function} cannot take {len(arguments)} arguments")
        if name == "uniqueRoot":
            message, at = self.message(arguments[1:], context), context.at(call.offset)
            self.graph.unique_roots += ((each, message, at) for each in self.nodes(arguments[0], context))
            return
        first = self.node(arguments[0], context)
        second = self.node(arguments[1], context) if name == "branch" else None
        if first and second:
            self.graph.branches.append((first, second, context.at(call.offset)))
        elif first and name == "root":
            self.graph.roots.append(first)
        elif first and name == "potentialRoot":
            priority = values.required(self.t, expressions.typed([*arguments, 0][1], context), "the priority of a root")
            self.graph.potential_roots.append((priority, first))

    def _is_overdetermined(self, instance: Instance) -> bool:
        if constraint_function(instance) is None or instance.connection:
            self._plain_classes.update([instance.cls] * (not instance.connection))
            return False
        return True

    def _join(self, left: End, right: End, at: Location, whole: bool = False) -> None:
        """Merge the connection sets of two ends. Overdetermined variables wait for `_break_loops`, unless `whole`."""
        a, b = left.instance, right.instance
        if not whole and a.cls not in self._plain_classes and self._is_overdetermined(a):
            if not left.element or set(left.element) == {1}:
                self._overdetermined.append((left._replace(element=()), right._replace(element=()), at))
            return
        if a.kind != "type" and is_connector(a.kind):
            counts = self.counts
            for key in (left[:2], right[:2]):
                counts[key] = counts.get(key, 0) + 1
        if a.simple or b.simple:
            checks.check_pair(a, b, at)
            if a.variability <= PARAMETER:
                self.extra += checks.equal_parameters(self.t, self.value(left), self.value(right), at)
            else:
                self.sets.join(left, right)
                self.places.setdefault(left, at)
            return
        if a.connection == "flow" and a.kind == "operator record":
            checks.check_flow_record(self.t, a)
        first, second = self._members(a), self._members(b)
        differing = () if first.keys() == second.keys() else first.keys() ^ second.keys()
        if differing and (unmatched := [name for name in differing if first.get(name) or second.get(name)]):
            name = min(unmatched)
            lacking = b if name in first else a
            raise mismatch(f"'{a.name}' and '{b.name}' cannot be connected: '{lacking.name}' has no '{name}'")
        for name, member in first.items():
            if member is not None and (other := second.get(name)) is not None:
                if not (member.dimensions or other.dimensions):
                    ends = new_tuple(End, (member, (), left.outside)), new_tuple(End, (other, (), right.outside))
                    self._join(*ends, at, whole)
                    continue
                for pair in paired(all_ends(self.t, member, left.outside), all_ends(self.t, other, right.outside)):
                    self._join(*pair, at, whole)

    def _members(self, connector: Instance) -> dict[str, Instance | None]:
        """The members by name. A disabled member is None, since its connections are removed (section 4.4.5)."""
        members: dict[str, Instance | None] = {}
        for declaration in contents(connector).components:
            member = declaration.target or lookup.resolve(declaration)
            assert isinstance(member, Instance)
            members[declaration.name] = member if member.enabled or sizes.is_enabled(self.t, member) else None
        return members

    def _break_loops(self) -> None:
        # A connection within one connection set closes no loop.
        same_set = Partition[End]()
        edges = [pair for pair in self._overdetermined if same_set.join(*pair[:2])]
        broken = self.graph.broken([(a.instance, b.instance) for a, b, _ in edges])
        for (left, right, at), is_broken in zip(edges, broken, strict=True):
            if is_broken:
                self.extra += self._residue(left.instance, right.instance, at)
                continue
            ends = (
                all_ends(self.t, end.instance, end.outside) if end.instance.simple else end for end in (left, right)
            )
            for pair in paired(*ends):
                self._join(*pair, at, whole=True)

    def _residue(self, left: Instance, right: Instance, at: Location) -> list[Clause]:
        function = constraint_function(left)
        assert function is not None
        assert left.scope is not None
        context = Context(self.t, left.scope)
        call = calls.function_call(
            function, [references.whole(each, context) for each in (left, right)], {}, context
        ).value
        shape = shape_of(call.type)
        if len(shape) != 1 or shape[0] is None:
            raise located(mismatch(f"{function.name} must return a vector of a fixed size"), at)
        return [Equation(call, builtin("zeros", literal(shape[0])), at)] if shape[0] else []

    def value(self, end: End) -> Expression:
        instance, element, _ = end
        if instance.variability:
            whole: Expression = instance.reference or sizes.reference(self.t, instance)
        else:
            whole = references.constant(self.t, instance)
        return operators.subscripted(whole, [Literal(index, INTEGER) for index in element]) if element else whole

    def _is_added(self, instance: Instance) -> bool:
        """Whether a connection added the instance to a bus. If so, only connections can give it an equation."""
        member = instance.declaration.node if instance.declaration else None
        return member in self._added or (isinstance(instance.parent, Instance) and self._is_added(instance.parent))

    def equations(self, flows: Iterable[Instance]) -> Iterator[Clause]:
        """Yield the connection equations. Of `flows`, all connectors' flow variables, the unconnected ones are zero.

        A flow counts as unconnected if nothing outside its component connects to it.
        """
        for group in self.groups:
            at = self.places.get(group[0])
            kind = group[0].instance.connection
            if kind == "stream":
                yield from streams.outflow_equations(self, group, at)
            elif kind == "flow":
                terms = [self.value(end) for end in group]
                rest = [("-" if end.outside else "+", term) for end, term in zip(group[1:], terms[1:], strict=True)]
                first = algebra.negate(terms[0]) if group[0].outside else terms[0]
                yield Equation(operators.chain(first, rest, operators.binary), _zero(first), at)
            else:
                checks.check_sources(self.t, group, at)
                first, *others = {end[:2]: self.value(end) for end in group}.values()
                yield from [Equation(first, other, at) for other in others]
        yield from self.extra
        for flow in flows:
            if not (flow.dimensions or self._added) and (flow, (), False) in self.sets:
                continue
            for end in arrays.elements(all_ends(self.t, flow, False)):
                if end not in self.sets or (
                    self._added and end._replace(outside=True) not in self.sets and self._is_added(flow)
                ):
                    yield Equation(value := self.value(end), _zero(value), flow.location)
