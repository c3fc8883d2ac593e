"""Following the DAE through time with IDAS, from one event to the next."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import casadi
import numpy

from flatmo.casadi.columns import Columns
from flatmo.casadi.quiet import quietly
from flatmo.casadi.systems import System
from flatmo.casadi.translation import column
from flatmo.diagnostics import FlatmoError, error
from flatmo.results import Vector

# One run of IDAS gives this many points, evenly spaced. Running it on ever shorter spans finds an event.
_SAMPLES = 20
# This many points from events, within one twentieth of an output interval, are chattering.
_CROWD = 60
_RUNS_BETWEEN_EVENTS = 200
_DRIFT = 1e-2


class Run(NamedTuple):
    # A column for each sample.
    points: Vector
    # The number of samples before the first at which an event is due.
    undisturbed: int


class DummyDerivatives:
    """Where the chosen states stop determining the others, a nonlinear loop can go on along a wrong solution.

    A variable then parts from the integral of its dummy derivative.
    """

    def __init__(self, system: System) -> None:
        layout = system.layout
        is_nonlinear = not all(loop.is_linear for loop in system.blocks.loops)
        pairs = [(layout[value], layout[rate]) for value, rate in layout.dae.dummy_derivatives if is_nonlinear]
        self.rates = column([rate for _, rate in pairs])
        self.values = Columns(layout.symbols, column([value for value, _ in pairs]))

    def agree(self, start: Vector, points: Vector, integrals: Vector) -> bool:
        if not self.rates.numel() or not points.size:
            return True
        values = self.values(numpy.column_stack([start, points]))
        gaps = values[:, 1:] - values[:, :1] - integrals[:, : points.shape[1]]
        return bool((abs(gaps) <= _DRIFT * (1 + abs(values).max(axis=1, keepdims=True))).all())


class Integrator:
    def __init__(self, system: System, tolerance: float) -> None:
        self.system, self.layout = system, system.layout
        layout, loops = system.layout, system.blocks.loops
        self.iterated = [system.positions[each] for loop in loops for each in loop.columns]
        self.constants = list(range(len(layout.algebraics) + len(layout.states), layout.time))
        self.residuals = casadi.densify(column([loop.residuals for loop in loops]))
        self.dummies = DummyDerivatives(system)
        self.idas = self._idas(tolerance)
        self.completed = self._completion()

    def _idas(self, tolerance: float) -> Any:
        """One integrator serves every span, since the start and the step between samples are its parameters."""
        layout, system = self.layout, self.system
        values = system.blocks.values
        start, step, tick, idle = (casadi.SX.sym(name) for name in ("start", "step", "tick", "idle"))
        rates: Any = casadi.substitute(self.dummies.rates, layout.at(system.positions), values)
        parts = [values[: len(layout.x), :], rates, self.residuals]
        slopes, rates, residuals = casadi.substitute(parts, [layout.t], [start + step * tick])
        equations = {
            "t": tick,
            # IDAS needs one state at least.
            "x": column([idle, layout.at(layout.states)]),
            "z": layout.at(self.iterated),
            "p": column([start, step, layout.at(self.constants)]),
            "ode": casadi.densify(column([0, step * slopes])),
            "alg": residuals,
            "quad": casadi.densify(step * rates),
        }
        # The tolerance of an algebraic variable only ends Newton's method, and must be above its rounding errors.
        loose = tolerance**0.5
        absolute = numpy.r_[1, tolerance * layout.nominal[layout.states], loose * layout.nominal[self.iterated]]
        options = {
            "reltol": tolerance,
            "abstol": tolerance,
            "abstolv": absolute.tolist(),
            # IDAS's search for consistent slopes often fails. After a first step this short, wrong ones do no harm.
            "calc_ic": False,
            "step0": tolerance / 10,
            "quad_err_con": True,
            "suppress_algebraic": True,
            "max_step_size": 1,
            "max_num_steps": 2_000,
            "linear_solver": "csparse",
            "disable_internal_warnings": True,
            "show_eval_warnings": False,
        }
        return casadi.integrator("simulation", "idas", equations, 0, list(range(1, _SAMPLES + 1)), options)

    def _completion(self) -> Columns:
        """A whole point from IDAS's values. Newton's method brings these onto the algebraic equations."""
        layout = self.layout
        z, rest = layout.at(self.iterated), layout.symbols[len(layout.algebraics) :]
        whole = casadi.Function("whole", [z, rest], [column([self.system.blocks.values, rest])])
        linearized = casadi.Function("loops", [z, rest], [self.residuals, casadi.jacobian(self.residuals, z)])
        given = casadi.MX.sym("given", z.numel() + rest.numel())
        found, known = casadi.vertsplit(given, [0, z.numel(), given.numel()])
        for _ in range(2 * bool(self.iterated)):
            gaps, jacobian = linearized(found, known)
            found = found - casadi.solve(jacobian, gaps, "csparse")
        return Columns(given, whole(found, known))

    @quietly()
    def run(self, point: Vector, times: Vector) -> Run | None:
        """None if IDAS fails."""
        layout = self.layout
        constants, now = point[self.constants], point[layout.time]
        try:
            given = [now, (times[-1] - now) / _SAMPLES, *constants]
            result = self.idas(x0=[0, *point[layout.states]], z0=point[self.iterated], p=given)
            found = [result["zf"].full().reshape(-1, _SAMPLES), result["xf"].full()[1:]]
            points = self.completed(numpy.vstack([*found, numpy.tile(constants[:, None], _SAMPLES), times]))
        except RuntimeError:
            return None
        due = layout.due(points).any(axis=0)
        undisturbed = int(due.argmax()) if due.any() else _SAMPLES
        accepted = points[:, :undisturbed]
        is_sound = numpy.isfinite(accepted).all() and self.dummies.agree(point, accepted, result["qf"].full())
        return Run(points, undisturbed) if is_sound else None

    def points(self, point: Vector, grid: Vector) -> Iterator[Vector]:
        """Those at the times of the grid after the first, and those just before and after each event."""
        self.resolution = 1e-12 * abs(grid).max()
        index = 1
        while index < len(grid):
            run = self.run(point, grid[index : index + _SAMPLES]) if index + _SAMPLES <= len(grid) else None
            if run is not None and run.undisturbed:
                yield run.points[:, : run.undisturbed]
                point, index = run.points[:, run.undisturbed - 1], index + run.undisturbed
            if run is None or run.undisturbed < _SAMPLES:
                found = self.interval(point, grid[index])
                yield numpy.column_stack(found)
                point, index = found[-1], index + 1

    def interval(self, point: Vector, target: float) -> list[Vector]:
        time = self.layout.time
        found: list[Vector] = []
        end, runs, recorded, length = target, 0, point[time], target - point[time]
        while point[time] < target:
            span, runs = end - point[time], runs + 1
            run = self.run(point, numpy.linspace(point[time], end, _SAMPLES + 1)[1:])
            is_fine = span <= self.resolution * _SAMPLES
            if (run is None and is_fine) or runs > _RUNS_BETWEEN_EVENTS:
                raise self.stuck(point)
            if run is None:
                end = point[time] + span / _SAMPLES
                continue
            if run.undisturbed:
                point = run.points[:, run.undisturbed - 1]
            if run.undisturbed == _SAMPLES:
                end = min(target, end + 4 * span)
            elif not is_fine:
                end = run.points[time, run.undisturbed]
            else:
                before, crossed = point, run.points[:, run.undisturbed]
                point = numpy.where(numpy.isfinite(crossed), crossed, before)
                point = self.system.event_iteration(point)
                found += [before] * bool(before[time] > recorded) + [point]
                end, runs, recorded = target, 0, point[time]
                if len(found) > _CROWD and point[time] - found[-_CROWD][time] < length / _SAMPLES:
                    raise self.chattering(before, point)
        return [*found, point] if point[time] > recorded else found

    def stuck(self, point: Vector) -> FlatmoError:
        message = f"the simulation cannot go on at time {point[self.layout.time]:g}"
        message += ": the equations become singular or lose their solution there"
        if self.dummies.rates.numel():
            message += "; the model may need its states switched, so choose others with stateSelect"
        return error("semantic", message)

    def chattering(self, before: Vector, after: Vector) -> FlatmoError:
        layout = self.layout
        names = layout.listed(
            [place for place in layout.crossings if before[place] != after[place]] or layout.crossings
        )
        message = f"the simulation cannot go on at time {after[layout.time]:g}, where {names} changes again and again"
        return error("semantic", message)
