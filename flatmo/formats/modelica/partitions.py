"""The explicit clock partitions of Base Modelica, and the when-equations that it cannot nest."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from flatmo.dae.clocks import BasePartition, base_partition
from flatmo.dae.partitioning import SUB_CLOCK_CONVERSIONS, Node, Partitioning, is_clock_operator, is_sampling
from flatmo.dae.symbols import Symbols
from flatmo.diagnostics import FlatmoError, error, warning
from flatmo.model.algebra import negate
from flatmo.model.bindings import dependencies_first
from flatmo.model.builtins import builtin
from flatmo.model.clauses import Algorithm, Clauses, Equation, For, When
from flatmo.model.definitions import Variable
from flatmo.model.expressions import BuiltinCall, Expression, Reference, literal
from flatmo.model.flat import Model
from flatmo.model.names import fresh_names
from flatmo.model.traverse import bodies, clause_expressions, map_children, map_clauses, walk_all, walk_clauses
from flatmo.model.types import CLOCK, DISCRETE
from flatmo.passes.freeze import Freezer
from flatmo.passes.scalarize import scalarize
from flatmo.structure.diagnosis import has_state_machine


class SubPartition(NamedTuple):
    clock: Reference
    solver: str
    clauses: Clauses


class Partition(NamedTuple):
    clocks: list[Equation]
    # Each after those whose variables it reads.
    sub_partitions: list[SubPartition]


def partitioned(model: Model) -> tuple[Model, list[Partition]]:
    """The continuous-time part of the model, with all variables but the clocks, and its base partitions."""
    is_clocked = any(map(is_clock_operator, walk_all(clause_expressions(model.equations))))
    if not model.is_scalar and (is_clocked or _has_nested_when(model)):
        model = _warned(scalarize(model), "the arrays are not kept, because of the model's clocks or when-equations")
    if has_state_machine(model):
        return _warned(model, "Base Modelica has no state machines, so only flatmo reads this text"), []
    if _has_nested_when(model):
        return _warned(model, "Base Modelica cannot nest a when-equation, so other tools may refuse this text"), []
    try:
        return _split(_without_aliases(model)) if is_clocked else (model, [])
    except FlatmoError as fault:
        cause = fault.diagnostics[0].message
        return _warned(model, f"the clocks are not partitioned, so other tools may refuse this text: {cause}"), []


def _warned(model: Model, message: str) -> Model:
    return replace(model, warnings=(*model.warnings, warning("unsupported", message)))


def _has_nested_when(model: Model) -> bool:
    """A loop inside a when-equation counts too, since its variables need initial equations."""
    return any(
        isinstance(inner, When) or (isinstance(inner, For) and isinstance(clause, When))
        for clause in model.equations
        if not isinstance(clause, Equation | Algorithm)
        for body in bodies(clause)
        for inner in walk_clauses(body)
    )


def _without_aliases(model: Model) -> Model:
    """The equation of a clocked alias belongs in a partition."""
    equations = []
    for each in model.aliases:
        assert each.alias is not None
        other = Reference(each.alias.name, each.type)
        equations.append(Equation(each.reference, negate(other) if each.alias.negated else other))
    variables = tuple(replace(each, alias=None) if each.alias else each for each in model.variables)
    return replace(model, variables=variables, equations=(*model.equations, *equations))


def _split(model: Model) -> tuple[Model, list[Partition]]:
    symbols, freezer = Symbols(model), Freezer(model)
    declared = set(symbols)
    parts = Partitioning(symbols, model.equations)
    names, clock_names = fresh_names(declared), fresh_names(declared, "_clock")
    added = {
        name: Reference(next(names), each.reference.type) for name, each in symbols.items() if name not in declared
    }

    def rewrite(expression: Expression, own: Node | None = None) -> Expression:
        if isinstance(expression, Reference):
            return added.get(expression.name, expression)
        if isinstance(expression, BuiltinCall) and expression.arguments:
            first = expression.arguments[0]
            if expression.name in SUB_CLOCK_CONVERSIONS:
                is_foreign = (
                    isinstance(first, Reference) and first.name in parts.sub and parts.sub.find(first.name) != own
                )
                return builtin("noClock", rewrite(first)) if is_foreign else rewrite(first)
            if is_sampling(expression):
                return BuiltinCall("sample", (rewrite(first),), expression.type)
            if expression.name in ("interval", "firstTick") and first.type is CLOCK:
                return builtin(expression.name)
        return map_children(expression, lambda each: rewrite(each, own))

    partitions = []
    for base, at in reversed(parts.clocked.items()):
        own = base_partition(parts, base, freezer, at)
        clocks = [
            e for e in model.variables if e.type is CLOCK and e.name in parts.base and parts.base.find(e.name) == base
        ]
        named = [(each.reference, parts.sub.find(each.name)) for each in clocks]
        partitions.append(_partition(own, named, rewrite, lambda: Reference(f"\0{next(clock_names)}", CLOCK)))
    inside = {each.left for partition in partitions for each in partition.clocks}
    continuous = [clause for node, clause in parts.clauses if parts.base.find(node) not in parts.clocked]
    variables = (
        *(each for each in freezer.marked(model).variables if each.reference not in inside),
        *(Variable(each.name, each.type, DISCRETE, auxiliary=True) for each in added.values()),
    )
    return replace(model, variables=variables, equations=map_clauses(continuous, rewrite)), partitions


def _partition(
    own: BasePartition,
    named: list[tuple[Reference, Node]],
    rewrite: Callable[[Expression, Node | None], Expression],
    new_clock: Callable[[], Reference],
) -> Partition:
    resolution, base = own.inferred.resolution, new_clock()
    clocks, by_ticks = [Equation(base, rewrite(own.constructor, None))], {(resolution, 0): base}

    def clock(node: Node) -> Reference:
        factor, shift = ticks = own.inferred.ticks[node]
        if ticks not in by_ticks:
            value: Expression = base
            for name, amount, neutral in (
                ("superSample", resolution, 1),
                ("shiftSample", shift, 0),
                ("subSample", factor, 1),
            ):
                value = value if amount == neutral else BuiltinCall(name, (value, literal(amount)), CLOCK)
            by_ticks[ticks] = new_clock()
            clocks.append(Equation(by_ticks[ticks], value))
        return by_ticks[ticks]

    def sources(node: Node) -> list[Node]:
        read = (each.source for each in own.conversions if each.target == node and each.call.type is not CLOCK)
        return [each for each in read if each != node and each in own.clauses]

    def refuse(_cycle: list[Node]) -> None:
        raise error("unsupported", "its sub-partitions depend on each other in a cycle")

    def sub_partition(node: Node) -> SubPartition:
        return SubPartition(clock(node), own.solver(node), map_clauses(own.clauses[node], lambda e: rewrite(e, node)))

    sub_partitions = list(map(sub_partition, dependencies_first(own.clauses, sources, refuse)))
    definitions = [Equation(variable, clock(node)) for variable, node in named]
    return Partition([*clocks, *definitions], sub_partitions)
