"""The systems of a DAE: that of the simulation, and the initialization problem (section 8.6)."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate

from flatmo.dae.blocks import Sorter
from flatmo.dae.clauses import Lowering, Row
from flatmo.dae.events import Events
from flatmo.dae.form import Kind, System
from flatmo.dae.symbols import Symbols
from flatmo.diagnostics import FlatmoError, error
from flatmo.model.clauses import Clause, Clauses, Equation
from flatmo.model.expressions import Reference
from flatmo.model.flat import Model
from flatmo.model.traverse import clause_expressions, defined_names, referenced_names
from flatmo.structure.diagnosis import listed


def square_system(symbols: Symbols, rows: Sequence[Row], unknowns: Sequence[Reference]) -> Sorter:
    """Match each row to an unknown, or refuse."""
    sorter = Sorter(symbols, rows, unknowns)
    if not sorter.matching.grow(sorter.solvable).is_perfect:
        raise _singular(sorter, sorter.matching.short_rows, len(unknowns))
    return sorter


def _singular(sorter: Sorter, short: list[int], columns: int) -> FlatmoError:
    spare = [sorter.unknowns[each].name for each in sorter.matching.spare_columns if each < columns]
    if not short:
        model = sorter.symbols.model
        return error(
            "structure",
            f"no equation is left for {listed(spare)}",
            model[spare[0]].location if spare[0] in model else None,
        )
    message = "with the parameters' values, this equation gives no unknown"
    message += f", and none is left for {listed(spare)}" * bool(spare)
    return error("structure", message, sorter.rows[short[0]].clause.location)


def simulation_system(events: Events, equations: Clauses) -> System:
    lowering = Lowering(events)
    actions = lowering.add(equations)
    unknowns = events.symbols.of_kind(Kind.DERIVATIVE, Kind.ALGEBRAIC, Kind.DISCRETE)
    sorter = square_system(events.symbols, lowering.rows, _continuous_time(events.symbols, unknowns))
    return System(tuple(block for _, block in sorter.blocks()), actions)


def _continuous_time(symbols: Symbols, unknowns: list[Reference]) -> list[Reference]:
    """Without the derivatives of the states that a clocked partition integrates."""
    return [
        e
        for e in unknowns
        if symbols[e.name].kind is not Kind.DERIVATIVE or symbols[symbols[e.name].of].kind is Kind.STATE
    ]


def split_bindings(model: Model) -> tuple[Clauses, Clauses, list[str]]:
    """The bindings that can be evaluated at once, the others, and the parameters that initialization determines."""
    computed = {each.name: None for each in model.parameters if not (each.is_fixed or each.is_free or each.binding)}
    early: list[Clause] = []
    late: list[Clause] = []
    for binding in model.bindings:
        if any(name in computed for each in clause_expressions([binding]) for name in referenced_names(each)):
            computed |= dict.fromkeys(defined_names(binding))
            late.append(binding)
        else:
            early.append(binding)
    return tuple(early), tuple(late), list(computed)


def initial_system(
    events: Events, equations: Clauses, initial: Clauses, blend: bool = False, plain: bool = False
) -> System:
    """A state or `pre` value that the equations leave open is at its start value. Those that have one are left first.

    With `plain`, an initial equation is only used if it has one unknown, which the dynamic equations leave open.
    """
    symbols = events.symbols
    _, bindings, computed = split_bindings(symbols.model)
    lowering = Lowering(events, initial=True, blend=blend)
    actions = lowering.add(equations)
    dynamic = len(lowering.rows)
    with lowering.scope(events=False):
        lowering.is_initial_section = True
        actions += lowering.add((*bindings, *initial))
    states = symbols.of_kind(Kind.STATE)
    stages = [
        _continuous_time(symbols, symbols.of_kind(Kind.DERIVATIVE, Kind.ALGEBRAIC, Kind.DISCRETE)),
        [symbols[name].reference for name in computed],
        [each for each in states if symbols[each.name].start is None],
        [each for each in states if symbols[each.name].start is not None],
        [each for each in symbols.of_kind(Kind.PRE) if symbols[each.name].of in symbols.model],
    ]
    sorter = Sorter(symbols, lowering.rows, [each for stage in stages for each in stage])
    matching, solvable, first = sorter.matching, sorter.solvable, len(stages[0])
    # The dynamic equations come first, so that only an initial equation can be left over.
    matching.grow([[each for each in row if each < first] * (place < dynamic) for place, row in enumerate(solvable)])
    matching.grow(
        [row if place < dynamic or (len(row) == 1 and row[0] >= first) else [] for place, row in enumerate(solvable)]
    )
    if short := [row for row in matching.short_rows if row < dynamic]:
        raise _singular(sorter, short, first)
    for end in () if plain else accumulate(map(len, stages)):
        matching.grow([[each for each in row if each < end] for row in solvable])
    redundant = [lowering.rows[row].clause for row in matching.short_rows]
    for each in redundant:
        if not isinstance(each, Equation):
            raise error("structure", "the other initial equations already determine what this one does", each.location)
    # A start value may need a parameter that initialization determines, so the defaults are sorted with the others.
    for column in matching.spare_columns:
        unknown = sorter.unknowns[column]
        sorter.add(Row(Equation(unknown, lowering.expression(symbols.start(unknown.name))), True), column)
    blocks = tuple(block for _, block in sorter.blocks())
    return System(blocks, actions, tuple(each for each in redundant if isinstance(each, Equation)))
