"""Clock partitioning: which equations and variables share a sub-clock or a base clock (section 16.7)."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from flatmo.dae.form import Kind
from flatmo.dae.symbols import Symbols
from flatmo.diagnostics import FlatmoError, Location, error, located
from flatmo.graphs import Partition
from flatmo.model.clauses import Clause, Clauses, Equation, When
from flatmo.model.expressions import BuiltinCall, Expression, Literal, Reference
from flatmo.model.traverse import map_children, map_clause
from flatmo.model.types import BOOLEAN, CLOCK, STRING
from flatmo.structure.pieces import actions, pieces
from flatmo.symbolic.occurrences import is_clocked

SUB_CLOCK_CONVERSIONS = ("subSample", "superSample", "shiftSample", "backSample", "noClock")
_CLOCKED = ("previous", "interval", "firstTick")
# A variable by its name, or a clause or a part of one by an object of its own.
Node = Hashable


class Conversion(NamedTuple):
    """The clock of `target` is derived from that of `source` by `call`."""

    source: Node
    target: Node
    call: BuiltinCall
    location: Location | None


class Constructor(NamedTuple):
    node: Node
    call: BuiltinCall
    location: Location | None


def is_sampling(call: BuiltinCall) -> bool:
    """Whether it is the `sample` of chapter 16."""
    return call.name == "sample" and (len(call.arguments) == 1 or call.arguments[1].type is CLOCK)


def is_clock_operator(expression: Expression) -> bool:
    names = (*SUB_CLOCK_CONVERSIONS, *_CLOCKED, "Clock", "hold")
    return isinstance(expression, BuiltinCall) and (expression.name in names or is_sampling(expression))


class Partitioning:
    """The connected components of the clauses and variables.

    `clauses` has each piece of the model with its node. A clocked when-clause has been replaced by its body, and the
    first argument of each conversion by a variable.
    """

    def __init__(self, symbols: Symbols, equations: Clauses) -> None:
        self.symbols = symbols
        self.sub, self.base = Partition[Node](), Partition[Node]()
        self.clauses: list[tuple[Node, Clause]] = []
        self.conversions: list[Conversion] = []
        self.constructors: list[Constructor] = []
        self.solvers: list[tuple[Node, Expression]] = []
        # The nodes that must be clocked, and those that must not, each with the place that says so.
        self._clocked: list[tuple[Node, Location | None]] = []
        self._continuous: list[tuple[Node, Location | None]] = []
        self._at: Location | None = None
        for clause in equations:
            if isinstance(clause, When) and is_clocked(clause):
                node, (clock, body), self._at = object(), clause.branches[0], clause.location
                self._mark(node, clocked=True)
                self._visit(clock, node)
                self._add((*pieces(body), *actions(body)), node)
            else:
                for piece in (*pieces((clause,)), *actions((clause,))):
                    self._add((piece,), object())
        self.clocked = {self.base.find(node): at for node, at in reversed(self._clocked)}
        for node, at in self._continuous:
            if self.base.find(node) in self.clocked:
                raise error(
                    "semantic",
                    "this mixes clocked and continuous-time variables; use sample or hold (section 16.7)",
                    at,
                )

    def _add(self, clauses: Iterable[Clause], node: Node) -> None:
        for clause in clauses:
            self._at = clause.location
            try:
                self.clauses.append((node, map_clause(clause, lambda each: self._visit(each, node))))
            except FlatmoError as fault:
                raise located(fault, clause.location) from None

    def _mark(self, node: Node, clocked: bool) -> None:
        (self._clocked if clocked else self._continuous).append((node, self._at))

    def _visit(self, expression: Expression, node: Node) -> Expression:
        if isinstance(expression, Reference) and self.symbols[expression.name].kind is not Kind.PARAMETER:
            self.sub.join(node, expression.name)
            self.base.join(node, expression.name)
        if not is_clock_operator(expression):
            return map_children(expression, lambda each: self._visit(each, node))
        assert isinstance(expression, BuiltinCall)
        name, arguments = expression.name, expression.arguments
        self._mark(node, clocked=name != "hold")
        if name == "Clock" and arguments[-1:] and arguments[-1].type is STRING:
            self.solvers.append((node, arguments[-1]))
        is_event_clock = name == "Clock" and bool(arguments) and arguments[0].type is BOOLEAN
        if name in _CLOCKED or (name == "Clock" and not is_event_clock):
            result = map_children(expression, lambda each: self._visit(each, node))
        else:
            inner = object()
            self._mark(inner, clocked=name in (*SUB_CLOCK_CONVERSIONS, "hold"))
            first = self._visit(arguments[0], inner)
            if (
                name not in ("sample", "Clock")
                and not isinstance(first, Reference | Literal)
                and first.type is not CLOCK
            ):
                variable = self.symbols.numbered(name, first.type, Kind.DISCRETE)
                self.clauses.append((inner, Equation(self._visit(variable, inner), first, self._at)))
                first = variable
            result = BuiltinCall(name, (first, *(self._visit(each, node) for each in arguments[1:])), expression.type)
            if name in SUB_CLOCK_CONVERSIONS:
                self.base.join(inner, node)
                self.conversions.append(Conversion(inner, node, result, self._at))
        assert isinstance(result, BuiltinCall)
        if name == "Clock" and arguments and arguments[0].type is not CLOCK:
            self.constructors.append(Constructor(node, result, self._at))
        return result
