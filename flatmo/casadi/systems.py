"""The equations of one instant: at the start (section 8.6), and at an event."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

import casadi
import numpy

from flatmo.casadi.columns import Columns
from flatmo.casadi.dae import Vector
from flatmo.casadi.events import EventDae
from flatmo.casadi.newton import Solver
from flatmo.casadi.ordering import Loop, Ordering, pattern
from flatmo.casadi.translation import SX, Residual, column
from flatmo.diagnostics import FlatmoError, error
from flatmo.structure.graphs import UNMATCHED, Matching

_ROUNDS = 200
# After this many rounds, only one relation is changed at a time, which ends the cycles of ideal switches.
_BOLD_ROUNDS = 8


class Layout:
    """A point is one vector: der(x), z, x, p, what is held, `initial()`, the share of the homotopy, and the time."""

    def __init__(self, dae: EventDae) -> None:
        self.dae = dae
        groups = dae.der_x, dae.z, dae.x, dae.p
        self.names = [*(name for group in groups for name in group.names), *(str(each.source) for each in dae.held)]
        rest = [dae.held_symbols, dae.is_initial, dae.homotopy, dae.t]
        self.symbols = column([*(group.symbols for group in groups), *rest])
        ends = numpy.cumsum([len(dae.der_x) + len(dae.z), len(dae.x), len(dae.p), len(dae.jumps), len(dae.memories)])
        self.algebraics, self.states, self.parameters, self.jumps, self.memories = (
            list(range(start, end)) for start, end in zip([0, *ends[:-1]], ends, strict=True)
        )
        self.is_initial, self.homotopy, self.time = range(ends[-1], ends[-1] + 3)

        def stacked(attribute: str, default: float) -> Vector:
            others = numpy.full(len(dae.held) + 3, default, dtype=float)
            return numpy.concatenate([*(getattr(group, attribute) for group in groups), others])

        self.start, self.nominal = stacked("start", 0), stacked("nominal", 1)
        self.minimum, self.maximum = stacked("minimum", -numpy.inf), stacked("maximum", numpy.inf)
        model = dae.model
        self.guessed = {i for i, name in enumerate(self.names) if name in model and "start" in model[name].attributes}
        self.held_values = Columns(self.symbols, column([each.value for each in dae.held]))
        self.due = Columns(self.symbols, column([each.is_due for each in dae.held]))

    def at(self, places: Sequence[int]) -> SX:
        return self.symbols[list(places)] if places else column([])


class System:
    """Equations for some places of a point, given the others. They are matched to `stages`, the earlier ones first.

    With `plain`, only those initial equations are used that have one unknown, which the dynamic equations leave open.
    """

    def __init__(
        self, layout: Layout, equations: Sequence[Residual], residuals: SX, *stages: Sequence[int], plain: bool = False
    ) -> None:
        self.layout, self.equations = layout, equations
        candidates = [place for stage in stages for place in stage]
        rows = pattern(residuals, layout.at(candidates))
        # The dynamic equations come first, so that only an initial equation can be left over.
        dynamic = len(layout.dae._equations)
        matching = Matching(len(rows), len(candidates))
        first = len(layout.algebraics)
        matching.grow([[each for each in row if each < first] * (place < dynamic) for place, row in enumerate(rows)])
        if short := [row for row in matching.short_rows if row < dynamic]:
            spare = self.listed([candidates[each] for each in matching.spare_columns if each < first])
            message = f"with the parameters' values, this equation gives no unknown, and none is left for {spare}"
            raise error("structure", message, equations[short[0]].location)
        matching.grow([row if len(row) == 1 and row[0] >= first else [] for row in rows])
        for end in () if plain else numpy.cumsum([len(stage) for stage in stages]):
            matching.grow([[each for each in row if each < end] for row in rows])
        self.left_over = matching.short_rows
        self.left_over_residuals = residuals[self.left_over] if self.left_over else column([])
        self.places = [place for place, owner in zip(candidates, matching.owners, strict=True) if owner != UNMATCHED]
        matching.owners = [owner for owner in matching.owners if owner != UNMATCHED]
        self.others = sorted(set(range(layout.time + 1)).difference(self.places))
        # Libraries give a start value of zero to much that they know nothing about.
        trust = [(place in layout.guessed) + bool(layout.start[place]) for place in self.places]
        self.ordering = Ordering(residuals, layout.at(self.places), matching, trust)

    @cached_property
    def solver(self) -> Solver:
        layout, places = self.layout, self.places
        limits = layout.minimum[places], layout.maximum[places], layout.nominal[places]
        return Solver(self.ordering, layout.at(places), layout.at(self.others), limits)

    def settled(self, guess: Vector) -> Vector:
        """The solution at which each held value is what it stands for."""
        layout, point = self.layout, guess.copy()
        held = numpy.array(layout.jumps + layout.memories, dtype=int)
        # At the start, `pre(x)` keeps its value.
        count = len(layout.jumps) if point[layout.is_initial] else len(held)
        for number in range(_ROUNDS):
            values, failed = self.solver.solve(point[self.places], point[self.others])
            finite = numpy.isfinite(values)
            point[self.places] = numpy.where(finite, values, point[self.places])
            wanted = layout.held_values.at(point)
            changed = numpy.flatnonzero((wanted != point[held])[:count] & numpy.isfinite(wanted[:count]))
            if number >= _BOLD_ROUNDS:  # A relation that only rounding errors turn over stays as it is.
                changed = changed[(layout.due.at(point)[changed] != 0) | (changed >= len(layout.jumps))]
            if not len(changed):
                if failed is not None:
                    raise self.unsolved(failed, point)
                if not finite.all():
                    raise self.undefined(finite, point)
                return point
            if changed[0] < len(layout.jumps):  # `pre(x)` waits until the relations agree.
                changed = changed[changed < len(layout.jumps)][: None if number < _BOLD_ROUNDS else 1]
            point[held[changed]] = wanted[changed]
        message = f"at time {point[layout.time]:g}, no value of {self.listed(held[changed])} agrees with the equations"
        raise error("semantic", message)

    def unsolved(self, loop: Loop, point: Vector) -> FlatmoError:
        names = self.listed([self.places[each] for each in loop.columns])
        message = f"at time {point[self.layout.time]:g}, no solution was found for {names}; start values may help"
        return error("semantic", message, self.equations[loop.rows[0]].location)

    def undefined(self, finite: Vector, point: Vector) -> FlatmoError:
        place, row = next((place, row) for place, row in self.ordering.explicit if not finite[place])
        name, time = self.layout.names[self.places[place]], point[self.layout.time]
        return error(
            "semantic", f"at time {time:g}, this equation gives no value for {name}", self.equations[row].location
        )

    def listed(self, places: Sequence[int] | Vector) -> str:
        names = [self.layout.names[int(place)] for place in places]
        return ", ".join(names[:6]) + f" and {len(names) - 6} more" * (len(names) > 6)


def dynamic_system(layout: Layout) -> System:
    dae = layout.dae
    residuals = casadi.substitute(dae.residuals, column([dae.is_initial, dae.homotopy]), casadi.SX([0, 1]))
    return System(layout, dae._equations, residuals, layout.algebraics)


def initial_point(layout: Layout, time: float) -> Vector:
    """A state that the initial equations leave open is at its start value."""
    dae, point = layout.dae, layout.start.copy()
    point[[layout.is_initial, layout.homotopy, layout.time]] = 1, 1, time
    for place, name in zip(layout.memories, dae.memories, strict=True):
        point[place] = Columns(layout.symbols, dae[name]).at(point)[0]
    if layout.jumps:
        point[layout.jumps] = numpy.nan_to_num(layout.held_values.at(point)[: len(layout.jumps)], posinf=0, neginf=0)
    residuals = casadi.substitute(column([dae.residuals, dae.initial_residuals]), dae.is_initial, 1)
    actual = _initial_system(layout, casadi.substitute(residuals, dae.homotopy, 1))
    solution = None
    if actual.ordering.loops and casadi.depends_on(residuals, dae.homotopy):
        with suppress(FlatmoError):  # A tool may do without the simplified equations.
            solution = actual.settled(_by_homotopy(_initial_system(layout, residuals), point))
    try:
        return _checked(actual, actual.settled(point) if solution is None else solution)
    except FlatmoError:
        # Initial equations may be singular, and yet hold at the start values.
        with suppress(FlatmoError):
            plain = _initial_system(layout, casadi.substitute(residuals, dae.homotopy, 1), plain=True)
            return _checked(plain, plain.settled(point))
        raise


def _initial_system(layout: Layout, residuals: SX, plain: bool = False) -> System:
    dae = layout.dae
    computed = [place for place in layout.parameters if not dae.model[layout.names[place]].is_fixed]
    states = [[place for place in layout.states if (place in layout.guessed) == given] for given in (False, True)]
    equations = [*dae._equations, *dae._initial_equations]
    return System(layout, equations, residuals, layout.algebraics, computed, *states, layout.memories, plain=plain)


def _by_homotopy(system: System, guess: Vector) -> Vector:
    share = system.layout.homotopy
    point = guess.copy()
    point[share] = 0
    point, step = system.settled(point), 0.25
    while point[share] < 1:
        trial = point.copy()
        trial[share] = min(1, point[share] + step)
        try:
            point = system.settled(trial)
        except FlatmoError:
            step /= 4
            if step < 0.01:
                raise
    return point


def _checked(system: System, point: Vector) -> Vector:
    """An initial equation too many does no harm if it holds."""
    symbols, residuals = system.layout.symbols, system.left_over_residuals
    if not system.left_over:
        return point
    sizes = casadi.mtimes(casadi.fabs(casadi.jacobian(residuals, symbols)), abs(point) + system.layout.nominal)
    holds = Columns(symbols, casadi.fabs(residuals) <= 1e-6 * sizes).at(point)
    for row, is_met in zip(system.left_over, holds, strict=True):
        if not is_met:
            message = "this initial equation, or fixed start value, contradicts the other equations"
            raise error("structure", message, system.equations[row].location)
    return point
