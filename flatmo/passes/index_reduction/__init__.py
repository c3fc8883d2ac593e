"""Takes a scalar Model, and gives one of index 1 at most with the same solutions.

Constraints are differentiated, and for each new equation one derivative becomes an algebraic variable: `der_x` for
`der(x)`. The constraints themselves stay, so a solution cannot drift from them. The states are chosen once, by
`stateSelect`, among the choices that are regular at the start values.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from math import inf

from flatmo.diagnostics import Diagnostic, error, warning
from flatmo.limits import running
from flatmo.model.flat import Model
from flatmo.model.rewrite import model_expressions
from flatmo.model.traverse import walk_all
from flatmo.passes.index_reduction.derivatives import RowDerivatives
from flatmo.passes.index_reduction.pantelides import Offsets
from flatmo.passes.index_reduction.preference import Preference, StateSelectPriority
from flatmo.passes.index_reduction.rebuild import rebuilt
from flatmo.passes.index_reduction.selection import Selection
from flatmo.passes.index_reduction.start import Point
from flatmo.passes.index_reduction.system import System, system_of
from flatmo.structure.matrix import require_scalar
from flatmo.symbolic.terms import symbol_of

__all__ = ["reduce_index"]


@running()
def reduce_index(model: Model) -> Model:
    """Reduce the index to 1, or return the model if it needs no change. Refuse a structurally singular model.

    The result has a warning if it may need other states later in a run, or if `stateSelect` could not be followed.
    """
    require_scalar(model)
    if not model.states:
        return model
    system = system_of(model)
    derivatives = RowDerivatives(system)
    point = Point(derivatives)
    preference = Preference(system, point.given)
    # An initial equation may use the derivative of an algebraic variable.
    symbols = filter(None, map(symbol_of, walk_all(model_expressions(replace(model, equations=())))))
    needed = {name for name, order in symbols if order}
    for name in sorted(needed & system.dropped):
        system.dropped.remove(name)
        system.states.add(name)
    preferred = {name for name, priority in preference.priorities.items() if priority >= StateSelectPriority.PREFER}
    while True:
        offsets = _offsets(derivatives, preferred, needed)
        if not any(offsets.counts) and not system.dropped:
            result, kept, warnings = model, offsets.highest, []
            break
        selection = Selection(derivatives, offsets, preference, point)
        # Retry without the preferred variables that did not become states, so nothing is differentiated for them.
        failed = {name for name in preferred if not selection.kept[system.columns[name]]}
        if not failed:
            result, kept, warnings = rebuilt(derivatives, selection), selection.kept, selection.warnings
            break
        preferred -= failed
    warnings += _check_state_select(system, preference, kept)
    return replace(result, warnings=tuple(dict.fromkeys((*model.warnings, *warnings)))) if warnings else result


def _offsets(derivatives: RowDerivatives, preferred: Collection[str], needed: Collection[str]) -> Offsets:
    """Compute the offsets, leaving out `noDerivative` arguments except in rows whose derivatives need them."""
    system = derivatives.system
    while True:
        offsets = system.offsets()
        for name, column in system.columns.items():
            if name in preferred or name in needed:
                offsets.raise_order(column, derivatives.is_differentiable, inf if name in preferred else 1)
        wrong = []
        for number, (row, count) in enumerate(zip(system.rows, offsets.counts, strict=True)):
            if count and derivatives.totals(number, count) and row.needs != row.orders:
                used = derivatives.used[number]
                wrong += [row] * any(order > offsets.highest[column] for column, order in used.items())
        if not wrong:
            return offsets
        for row in wrong:
            row.needs = row.orders


def _check_state_select(system: System, preference: Preference, kept: list[int]) -> Iterator[Diagnostic]:
    for variable, count in zip(system.variables, kept, strict=True):
        name, priority = variable.name, preference.priorities[variable.name]
        if priority is StateSelectPriority.REINITIALIZED and not count:
            message = f"reinit needs {name} to be a state, but a constraint determines it"
            raise error("structure", message, variable.location)
        if priority is StateSelectPriority.ALWAYS and not count:
            yield warning("structure", f"{name} has stateSelect = always, but cannot be a state", variable.location)
        if priority is StateSelectPriority.NEVER and count:
            yield warning("structure", f"{name} has stateSelect = never, but must be a state", variable.location)
