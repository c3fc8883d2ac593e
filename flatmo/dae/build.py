"""From a scalar Model to its DAE."""

from __future__ import annotations

from functools import partial

from flatmo.dae.clocks import split_clocked
from flatmo.dae.events import Events
from flatmo.dae.form import Dae
from flatmo.dae.symbols import Symbols
from flatmo.dae.systems import initial_system, simulation_system, split_bindings
from flatmo.diagnostics import FlatmoError, error, located
from flatmo.limits import running
from flatmo.model.clauses import Action
from flatmo.model.counts import balance
from flatmo.model.expressions import BuiltinCall
from flatmo.model.flat import Model
from flatmo.model.traverse import walk_clauses
from flatmo.passes.pipeline import Pass, transform

_NEEDED = Pass.ALIASES | Pass.INDEX | Pass.INVERSES


@running()
def make_dae(model: Model, passes: Pass = Pass.NONE) -> Dae:
    """Make the DAE, or refuse with the reason. `passes` adds to those that every DAE needs."""
    for clause in walk_clauses(model.equations):
        if isinstance(clause, Action) and isinstance(clause.call, BuiltinCall) and clause.call.name == "initialState":
            raise error("unsupported", "a model with a state machine cannot be simulated", clause.location)
    counts = balance(model)
    if counts.unknowns != counts.equations:
        raise error("structure", f"{model.name} cannot be simulated, because it has {counts}")
    try:
        return _dae(transform(model, _NEEDED | passes))
    except FlatmoError as fault:
        raise located(fault, next((each.location for each in model.equations), None)) from None


def _dae(model: Model) -> Dae:
    events = Events(Symbols(model))
    equations, initial, clocks = split_clocked(events)
    simulation = simulation_system(events, equations)
    initialize = partial(initial_system, events, equations, initial)
    initialization = initialize()
    bindings, _, computed = split_bindings(model)
    return Dae(
        events.freezer.marked(model),
        events.symbols,
        bindings,
        frozenset(computed),
        initialization,
        simulation,
        tuple(events.crossings.values()),
        tuple(events.samples.values()),
        tuple(events.delays.values()),
        clocks,
        events.terminal,
        events.homotopy,
        lambda: initialize(blend=True) if events.has_homotopy else None,
        partial(initialize, plain=True),
    )
