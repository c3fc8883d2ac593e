"""Solves the equations of one instant: at the start (section 8.6), and at an event."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property

import casadi
import numpy

from flatmo import dae
from flatmo.casadi.blocks import Blocks, Loop
from flatmo.casadi.columns import Columns
from flatmo.casadi.layout import Layout
from flatmo.casadi.newton import Solver
from flatmo.casadi.translation import column
from flatmo.diagnostics import FlatmoError, error
from flatmo.results import Vector

_EVENT_ITERATIONS = 200
# After this many iterations, only one relation is changed at a time, which ends the cycles of ideal switches.
_SIMULTANEOUS_EVENT_ITERATIONS = 8


class System:
    """The equations for some positions of a point, given the others."""

    def __init__(self, layout: Layout, source: dae.System, initial: bool = False) -> None:
        self.layout, self.initial = layout, initial
        self.positions = list(layout.algebraics)
        if initial:
            computed = [each for each in layout.parameters if layout.names[each] in layout.dae.computed_parameters]
            self.positions += *computed, *layout.states, *layout.pre_variables
        self.others = sorted(set(range(layout.time + 1)).difference(self.positions))
        self.blocks = Blocks(source, layout.new_translator(), [layout.names[each] for each in self.positions])
        self.redundant = layout.new_translator().residuals(source.redundant)

    @cached_property
    def solver(self) -> Solver:
        layout, positions = self.layout, self.positions
        limits = layout.minimum[positions], layout.maximum[positions], layout.nominal[positions]
        return Solver(self.blocks, layout.at(positions), layout.at(self.others), limits)

    def event_iteration(self, guess: Vector) -> Vector:
        """Solve again and again, until the zero crossings and the `pre` values no longer change."""
        layout, point = self.layout, guess.copy()
        held, crossings = numpy.array(layout.crossings + layout.pre_variables, dtype=int), len(layout.crossings)
        # At the start, `pre(x)` keeps its value.
        count = crossings if self.initial else len(held)
        for number in range(_EVENT_ITERATIONS):
            values, failed = self.solver.solve(point[self.positions], point[self.others])
            finite = numpy.isfinite(values)
            point[self.positions] = numpy.where(finite, values, point[self.positions])
            wanted = layout.after_event.at(point)
            changed = numpy.flatnonzero((wanted != point[held])[:count] & numpy.isfinite(wanted[:count]))
            one_by_one = number >= _SIMULTANEOUS_EVENT_ITERATIONS
            if one_by_one:  # A relation that only rounding errors turn over stays as it is.
                changed = changed[(layout.due.at(point)[changed] != 0) | (changed >= crossings)]
            if not len(changed):
                if failed is not None:
                    raise self._unsolved(failed, point)
                if not finite.all():
                    raise self._undefined(finite, point)
                return point
            if changed[0] < crossings:  # `pre(x)` waits until the relations agree.
                changed = changed[changed < crossings][: 1 if one_by_one else None]
            point[held[changed]] = wanted[changed]
        message = (
            f"at time {point[layout.time]:g}, no value of {layout.listed(held[changed])} agrees with the equations"
        )
        raise error("semantic", message)

    def checked(self, point: Vector) -> Vector:
        """The point, if the redundant initial equations hold there."""
        if not self.redundant:
            return point
        symbols, residuals = self.layout.symbols, column([each.value for each in self.redundant])
        sizes = casadi.mtimes(casadi.fabs(casadi.jacobian(residuals, symbols)), abs(point) + self.layout.nominal)
        for each, holds in zip(
            self.redundant, Columns(symbols, casadi.fabs(residuals) <= 1e-6 * sizes).at(point), strict=True
        ):
            if not holds:
                message = "this initial equation, or fixed start value, contradicts the other equations"
                raise error("structure", message, each.location)
        return point

    def _unsolved(self, loop: Loop, point: Vector) -> FlatmoError:
        names = self.layout.listed([self.positions[each] for each in loop.columns])
        message = f"at time {point[self.layout.time]:g}, no solution was found for {names}; start values may help"
        return error("semantic", message, loop.location)

    def _undefined(self, finite: Vector, point: Vector) -> FlatmoError:
        undefined = {
            self.layout.names[each] for each, is_finite in zip(self.positions, finite, strict=True) if not is_finite
        }
        name, at = next(each for each in self.blocks.sources.items() if each[0] in undefined)
        return error("semantic", f"at time {point[self.layout.time]:g}, this equation gives no value for {name}", at)


def first_point(system: System, time: float, start: Vector | None = None) -> Vector:
    """The point after the initialization and its event iteration. `start` replaces the layout's start values."""
    layout = system.layout
    point = _initial_point(layout, time, layout.start if start is None else start)
    # What initialization has found is the `pre` of the first event iteration (section 8.6).
    point[layout.pre_variables] = layout.after_event.at(point)[len(layout.crossings) :]
    return system.event_iteration(point)


def _initial_point(layout: Layout, time: float, start: Vector) -> Vector:
    source, point, crossings = layout.dae, start.copy(), len(layout.crossings)
    point[[layout.homotopy, layout.time]] = 1, time
    point[layout.pre_variables] = layout.after_event.at(point)[crossings:]
    point[layout.crossings] = numpy.nan_to_num(layout.after_event.at(point)[:crossings], posinf=0, neginf=0)
    actual = System(layout, source.initialization, initial=True)
    solution = None
    with suppress(FlatmoError):  # A tool may do without the simplified equations.
        if actual.blocks.loops and (blended := source.homotopy_initialization()):
            solution = actual.event_iteration(_by_homotopy(System(layout, blended, initial=True), point))
    try:
        return actual.checked(actual.event_iteration(point) if solution is None else solution)
    except FlatmoError:
        # Initial equations may be singular, and yet hold at the start values.
        with suppress(FlatmoError):
            plain = System(layout, source.plain_initialization(), initial=True)
            return plain.checked(plain.event_iteration(point))
        raise


def _by_homotopy(system: System, guess: Vector) -> Vector:
    weight = system.layout.homotopy
    point = guess.copy()
    point[weight] = 0
    point, step = system.event_iteration(point), 0.25
    while point[weight] < 1:
        trial = point.copy()
        trial[weight] = min(1, point[weight] + step)
        try:
            point = system.event_iteration(trial)
        except FlatmoError:
            step /= 4
            if step < 0.01:
                raise
    return point
