"""Where each variable of a DAE lies in an instance. `fm_model` in runtime/flatmo.h describes the order."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator
from typing import NamedTuple

from flatmo.dae import Dae, Kind, Solved
from flatmo.dae.form import Block, ZeroCrossing
from flatmo.diagnostics import Location
from flatmo.fmu.code.unit import member
from flatmo.model.algebra import number, subtract
from flatmo.model.clauses import Assignment
from flatmo.model.definitions import Variable
from flatmo.model.expressions import ONE, TIME, ZERO, Binary, Expression, Literal
from flatmo.model.traverse import assigned_variables, output_names
from flatmo.model.types import CLOCK, PARAMETER
from flatmo.symbolic.derivative import differentiate

# As in runtime/flatmo.h.
SAMPLE_SLOTS, DELAY_SLOTS, SUB_CLOCK_SLOTS, CLOCK_SLOTS = 4, 5, 5, 7


class Span(NamedTuple):
    first: int
    length: int

    def __str__(self) -> str:
        return f"{{{self.first}, {self.length}}}"


def defined_by(block: Block) -> list[str]:
    return list(dict.fromkeys([*(each.name for each in block.unknowns), *assigned_variables(block.statements)]))


def time_slope(crossing: ZeroCrossing) -> float | None:
    """For a time event, how the relation's left side grows against its right side."""
    relation = crossing.expression
    if crossing.instant is None or not isinstance(relation, Binary) or relation.operator in ("==", "<>"):
        return None
    slope = differentiate(subtract(relation.left, relation.right), lambda leaf: ONE if leaf == TIME else ZERO)
    return number(slope) or None


class Layout:
    """Numbers, strings and external objects each have their own slots. A parameter in `fixed` cannot be set."""

    def __init__(self, dae: Dae, fixed: Container[str]) -> None:
        self.dae = dae
        # Making it adds symbols.
        self.homotopy_initialization = dae.homotopy_initialization()
        self.slots: dict[str, int] = {}
        self.counts = dict.fromkeys("nsp", 0)
        # What a message calls a slot, and its place in the source.
        self.labels: dict[int, tuple[str, Location | None]] = {}
        model, symbols = dae.model, dae.symbols
        given = {name for each in model.parameter_equations for name in output_names(each.outputs)}
        self.settable = [
            each
            for each in model.parameters
            if each.name not in given and each.name not in dae.computed_parameters and _is_settable(each, fixed)
        ]
        self.states = [each.reference.name for each in dae.of_kind(Kind.STATE)]
        self.derivatives = {each.of: each.reference.name for each in dae.of_kind(Kind.DERIVATIVE)}
        self._add([*self.states, *(self.derivatives[name] for name in self.states)])
        places = {name: block.location for block in self._blocks() for name in defined_by(block)}
        self._add(name for name in places if symbols[name].kind is not Kind.TEMPORARY)
        self._add(dae.computed_parameters and [e.name for e in model.parameters if e.name in dae.computed_parameters])
        self.unknowns = self.counts["n"]
        for name, slot in self.slots.items():
            if member(symbols[name].reference.type) == "n":
                self.labels[slot] = name, places.get(name) or (model[name].location if name in model else None)
        self.inputs = self._add(each.reference.name for each in dae.of_kind(Kind.INPUT))
        self.implicit, self.step = self.reserve(2), self.counts["n"] - 1
        own = self._add(each.name for each in self.settable)
        self.parameters = {**own, "n": Span(self.implicit, own["n"].length + 2)}
        self.crossings = sorted(dae.zero_crossings, key=lambda each: time_slope(each) is not None)
        self.indicators = sum(time_slope(each) is None for each in self.crossings)
        self.crossing_slots = self._add(each.variable.name for each in self.crossings)["n"]
        self.samples = Span(self.counts["n"], len(dae.samples))
        for sample in dae.samples:
            self.slots[sample.variable.name] = self.reserve(SAMPLE_SLOTS)
        self.delays = Span(self.counts["n"], len(dae.delays))
        for delay in dae.delays:
            self.slots[delay.variable.name] = self.reserve(DELAY_SLOTS)
        for sub in (each for clock in dae.clocks for each in clock.sub_clocks):
            first = self.reserve(SUB_CLOCK_SLOTS)
            self.slots[sub.interval.name], self.slots[sub.first_tick.name] = first + 1, first + 2
            self.slots.update((each.name, self.reserve(2)) for each, _ in sub.samples if member(each.type) == "n")
        self._add(symbols)
        self.exact = set(self._exact_states())

    def _blocks(self) -> Iterator[Block]:
        yield from self.dae.simulation.blocks
        yield from (block for clock in self.dae.clocks for _, block in clock.blocks)

    def _add(self, names: Iterable[str]) -> dict[str, Span]:
        before = dict(self.counts)
        for name in names:
            type = self.dae.symbols[name].reference.type
            if name not in self.slots and type is not CLOCK:
                self.slots[name] = self.counts[member(type)]
                self.counts[member(type)] += 1
        return {kind: Span(first, self.counts[kind] - first) for kind, first in before.items()}

    def reserve(self, count: int) -> int:
        self.counts["n"] += count
        return self.counts["n"] - count

    def _exact_states(self) -> Iterator[str]:
        """The states that begin at a literal start value. An importer may set those."""
        for block in self.dae.initialization.blocks:
            if name := self.start_assigned(block):
                yield name

    def start_assigned(self, block: Block) -> str | None:
        """The state to which the block only gives its literal start value."""
        if isinstance(block, Solved) and len(block.statements) == 1 and isinstance(block.statements[0], Assignment):
            symbol, value = self.dae.symbols[block.unknowns[0].name], number(block.statements[0].value)
            if symbol.kind is Kind.STATE and value is not None and value == number(symbol.start or ZERO):
                return symbol.reference.name
        return None


def literal_value(variable: Variable) -> Literal | None:
    """The value that the model gives a parameter, if that is a literal."""
    value: Expression | None = variable.binding
    if value is None and variable.variability <= PARAMETER:
        value = variable.attributes.get("initialGuess") if variable.is_free else None
        value = value or variable.attributes.get("start")
    return value if isinstance(value, Literal) else None


def _is_settable(parameter: Variable, fixed: Container[str]) -> bool:
    value = literal_value(parameter)
    is_literal = value is not None or (parameter.binding is None and "start" not in parameter.attributes)
    is_open = not (parameter.structural or parameter.auxiliary or parameter._final) and member(parameter.type) != "p"
    return is_open and is_literal and (value is None or value.value not in fixed)
