"""The clocked partitions of a DAE (chapter 16)."""

from __future__ import annotations

from typing import NamedTuple

from flatmo.dae.clauses import Lowering, Row
from flatmo.dae.events import Events
from flatmo.dae.form import BaseClock, Kind, SubClock
from flatmo.dae.inference import Inferred, infer
from flatmo.dae.partitioning import (
    SUB_CLOCK_CONVERSIONS,
    Conversion,
    Node,
    Partitioning,
    is_clock_operator,
    is_sampling,
)
from flatmo.dae.systems import square_system
from flatmo.diagnostics import Location, error
from flatmo.model.clauses import Clause, Clauses, Equation
from flatmo.model.expressions import BuiltinCall, Expression, Reference
from flatmo.model.traverse import clause_expressions, map_children, map_clauses, referenced_names, walk_all
from flatmo.model.types import BOOLEAN, CLOCK, REAL
from flatmo.passes.freeze import Freezer


class _ClockedLowering(Lowering):
    """Lowers one sub-partition. A conversion gives the value that its argument had at its last tick."""

    def __init__(self, events: Events) -> None:
        super().__init__(events)
        self.raises_events = False
        self.interval = self.symbols.numbered("interval", REAL, Kind.GIVEN)
        self.first_tick = self.symbols.numbered("firstTick", BOOLEAN, Kind.GIVEN)
        self.samples: list[tuple[Reference, Expression]] = []

    def operator(self, call: BuiltinCall) -> Expression:
        match call.name, call.arguments:
            case "previous", [Reference(name)] if self.symbols[name].kind is not Kind.PARAMETER:
                return self.symbols.earlier(name, Kind.PREVIOUS)
            case "previous", [operand]:  # A parameter, or the opposite of an alias.
                return self.expression(map_children(operand, lambda each: BuiltinCall("previous", (each,), each.type)))
            case "interval" | "firstTick", _:
                return self.interval if call.name == "interval" else self.first_tick
            case "sample", [operand, *_] if is_sampling(call):
                variable = self.symbols.numbered("sampled", operand.type, Kind.GIVEN)
                continuous = Lowering(self.events)
                with continuous.scope(events=False):
                    self.samples.append((variable, continuous.expression(_without_hold(operand))))
                return variable
            case name, [operand, *_] if name in SUB_CLOCK_CONVERSIONS:
                return self.expression(operand)
        return super().operator(call)

    def first_value(self, name: str) -> Expression:
        return self.symbols.earlier(name, Kind.PREVIOUS)


def _without_hold(expression: Expression) -> Expression:
    """A clocked variable keeps its value between ticks."""
    if isinstance(expression, BuiltinCall) and expression.name == "hold":
        return expression.arguments[0]
    return map_children(expression, _without_hold)


def split_clocked(events: Events) -> tuple[Clauses, Clauses, tuple[BaseClock, ...]]:
    """Return the continuous-time equations, their initial equations, and the clocked partitions."""
    symbols, model = events.symbols, events.symbols.model
    if not any(map(is_clock_operator, walk_all(clause_expressions(model.equations)))):
        return model.equations, model.initial_equations, ()
    parts = Partitioning(symbols, model.equations)
    states = {each.name for each in symbols.of_kind(Kind.STATE)}
    for name, symbol in symbols.items():
        if name in parts.base and parts.base.find(name) in parts.clocked:
            symbols[name] = symbol._replace(kind=Kind.CLOCKED)
    clocks = tuple(_base_clock(events, parts, base, states, at) for base, at in reversed(parts.clocked.items()))
    continuous = [clause for node, clause in parts.clauses if parts.base.find(node) not in parts.clocked]
    # A clocked variable begins with its start value, whether or not that is fixed (section 16.9).
    initial = [each for each in model.initial_equations if not _has_clocked(events, each)]
    return map_clauses(continuous, _without_hold), tuple(initial), clocks


def _has_clocked(events: Events, clause: Clause) -> bool:
    names = (name for each in clause_expressions([clause]) for name in referenced_names(each))
    return any(events.symbols[name].kind is Kind.CLOCKED for name in names)


class BasePartition(NamedTuple):
    """The clauses of one base clock, without those that define clocks, by the node of their sub-partition."""

    clauses: dict[Node, list[Clause]]
    constructor: BuiltinCall
    conversions: list[Conversion]
    inferred: Inferred
    methods: dict[Node, str]

    def solver(self, node: Node) -> str:
        """A sub-partition's own method, or else that of another one of its base clock (section 16.8.4)."""
        return self.methods.get(node) or next(iter(self.methods.values()), "")


def base_partition(parts: Partitioning, base: Node, freezer: Freezer, at: Location | None) -> BasePartition:
    find = parts.sub.find

    def inside(node: Node) -> bool:
        return parts.base.find(node) == base

    clauses: dict[Node, list[Clause]] = {}
    for node, clause in parts.clauses:
        if inside(node) and not (isinstance(clause, Equation) and clause.left.type is CLOCK):
            clauses.setdefault(find(node), []).append(clause)
    constructors = [each._replace(node=find(each.node)) for each in parts.constructors if inside(each.node)]
    conversions = [
        e._replace(source=find(e.source), target=find(e.target)) for e in parts.conversions if inside(e.source)
    ]
    inferred = infer(list(clauses), constructors, conversions, freezer, at)
    methods = {find(node): name for node, method in parts.solvers if inside(node) and (name := freezer.value(method))}
    return BasePartition(clauses, constructors[0].call, conversions, inferred, methods)


def _base_clock(events: Events, parts: Partitioning, base: Node, states: set[str], at: Location | None) -> BaseClock:
    symbols, find = events.symbols, parts.sub.find
    partition = base_partition(parts, base, events.freezer, at)
    clauses, inferred = partition.clauses, partition.inferred
    variables = [e for e in symbols.of_kind(Kind.CLOCKED) if parts.base.find(e.name) == base and e.type is not CLOCK]
    sub_clocks: list[SubClock] = []
    rows: list[tuple[int, Row]] = []
    interval = inferred.interval
    for node, (factor, shift) in inferred.ticks.items():
        if node not in clauses and sub_clocks:
            continue
        lowering = _ClockedLowering(events)
        actions = lowering.add(tuple(clauses.get(node, ())))
        interval = interval if sub_clocks else lowering.expression(interval)
        own = tuple(each.name for each in variables if each.name in states and find(each.name) == node)
        solver = partition.solver(node)
        if own and not solver:
            raise error(
                "semantic",
                f"'{own[0]}' is differentiated in a clocked partition, so its Clock needs a solverMethod",
                at,
            )
        rows += ((len(sub_clocks), row) for row in lowering.rows)
        samples = tuple(lowering.samples)
        sub_clocks.append(
            SubClock(factor, shift, lowering.interval, lowering.first_tick, samples, own, solver, actions)
        )
    unknowns = [symbols.derivative(each.name) if each.name in states else each for each in variables]
    blocks = []
    for members, block in square_system(symbols, [row for _, row in rows], unknowns).blocks():
        if len({rows[each][0] for each in members}) > 1:
            raise error(
                "structure",
                "an algebraic loop cannot hold equations of different sub-clocks (section 16.7.4)",
                block.location,
            )
        blocks.append((rows[members[0]][0], block))
    condition = inferred.condition and Lowering(events).expression(_without_hold(inferred.condition))
    return BaseClock(interval, inferred.resolution, condition, tuple(sub_clocks), tuple(blocks))
