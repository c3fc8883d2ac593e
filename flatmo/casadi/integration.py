"""Following the DAE through time with IDAS, from one event to the next."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import casadi
import numpy

from flatmo.casadi.dae import Vector
from flatmo.casadi.systems import System
from flatmo.casadi.translation import SX, column
from flatmo.diagnostics import FlatmoError, error

# One run of IDAS gives this many points, evenly spaced. Running it on ever shorter spans finds an event.
_SAMPLES = 20
_EVENTS_IN_AN_INTERVAL = 1_000
_RUNS_BETWEEN_EVENTS = 200
_DRIFT = 1e-2


class Run(NamedTuple):
    # A column for each sample.
    points: Vector
    # The number of samples before the first at which an event is due.
    undisturbed: int


class DummyDerivatives:
    """Where the chosen states stop determining the others, a nonlinear loop can go on along a wrong solution.

    A variable then parts from the integral of its dummy derivative, which index reduction describes as `der(x)`.
    """

    def __init__(self, system: System) -> None:
        layout, dae = system.layout, system.layout.dae
        described = {each.description: each for each in dae.model.variables if each.description.startswith("der(")}
        pairs = []
        for variable in dae.model.variables if not all(loop.is_linear for loop in system.ordering.loops) else ():
            rate = described.get(f"der({variable.name})") or described.get(f"der({variable.description})")
            if rate is not None:
                pairs.append((dae[variable.name], dae[rate.name]))
        self.rates = column([rate for _, rate in pairs])
        self.values = casadi.Function("values", [layout.symbols], [column([value for value, _ in pairs])])

    def agree(self, start: Vector, points: Vector, integrals: Vector) -> bool:
        if not self.rates.numel() or not points.size:
            return True
        values = self.values(numpy.column_stack([start, points])).full()
        gaps = values[:, 1:] - values[:, :1] - integrals[:, : points.shape[1]]
        return bool((abs(gaps) <= _DRIFT * (1 + abs(values).max(axis=1, keepdims=True))).all())


class Integrator:
    def __init__(self, system: System, tolerance: float) -> None:
        self.system, self.layout = system, system.layout
        layout, ordering, dae = system.layout, system.ordering, system.layout.dae
        self.iterated = [system.places[each] for loop in ordering.loops for each in loop.columns]
        self.constants = list(range(len(layout.algebraics) + len(layout.states), layout.time))
        x, z, constants = layout.at(layout.states), layout.at(self.iterated), layout.at(self.constants)
        residuals = column([loop.residuals for loop in ordering.loops])

        # Time runs from 0 to the number of samples. The first state is a clock, since IDAS needs one state at least.
        start, step, clock = (casadi.SX.sym(name) for name in ("start", "step", "clock"))
        self.dummies = dummies = DummyDerivatives(system)
        rates: SX = casadi.substitute(dummies.rates, layout.at(system.places), ordering.values)
        slopes, loops, rates = casadi.substitute(
            [ordering.values[: len(dae.x), :], residuals, rates], [dae.t], [start + step * clock]
        )
        equations = {"x": column([clock, x]), "z": z, "p": column([start, step, constants])}
        equations |= {"ode": casadi.densify(column([1, step * slopes])), "alg": casadi.densify(loops)}
        equations["quad"] = casadi.densify(step * rates)
        options = {
            "reltol": tolerance,
            "abstolv": (tolerance * numpy.r_[1, layout.nominal[layout.states + self.iterated]]).tolist(),
            "abstol": tolerance,
            "quad_err_con": True,
            "suppress_algebraic": True,
            "max_step_size": 1,
            "max_num_steps": 20_000,
            "linear_solver": "csparse",
            "disable_internal_warnings": True,
            "show_eval_warnings": False,
        }
        self.idas = casadi.integrator("simulation", "idas", equations, 0, list(range(1, _SAMPLES + 1)), options)

        # IDAS interpolates its samples, so Newton's method brings them back onto the algebraic equations.
        arguments = [x, z, constants, dae.t]
        point = column([ordering.values, x, constants, dae.t])
        complete = casadi.Function("complete", arguments, [point])
        linearized = casadi.Function("loops", arguments, [casadi.densify(residuals), casadi.jacobian(residuals, z)])
        x_in, z_in, *rest = complete.mx_in()
        z_out = z_in
        for _ in range(2 * bool(self.iterated)):
            gaps, jacobian = linearized(x_in, z_out, *rest)
            z_out = z_out - casadi.solve(jacobian, gaps, "csparse")
        self.polished = casadi.Function("polished", [x_in, z_in, *rest], [complete(x_in, z_out, *rest)]).map(_SAMPLES)
        self.completed = complete.map(_SAMPLES)
        self.due = casadi.Function("due", [layout.symbols], [column([each.is_due for each in dae.held])]).map(_SAMPLES)

    def run(self, point: Vector, times: Vector) -> Run | None:
        """None if IDAS fails."""
        layout = self.layout
        constants, now = point[self.constants], point[layout.time]
        try:
            given = numpy.r_[now, (times[-1] - now) / _SAMPLES, constants]
            result = self.idas(x0=numpy.r_[0, point[layout.states]], z0=point[self.iterated], p=given)
        except RuntimeError as fault:
            if "KeyboardInterrupt" in str(fault):
                raise
            return None
        arguments = result["xf"][1:, :], result["zf"], constants, times[None, :]
        try:
            points = self.polished(*arguments).full()
        except RuntimeError:  # Where the loops are singular, IDAS's values are the best there are.
            points = self.completed(*arguments).full()
        due = self.due(points).full().reshape(-1, _SAMPLES).any(axis=0)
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
        end, runs, recorded = target, 0, point[time]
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
                point = self.system.settled(point)
                found += [before] * bool(before[time] > recorded) + [point]
                end, runs, recorded = target, 0, point[time]
                if len(found) > _EVENTS_IN_AN_INTERVAL:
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
        names = self.system.listed([place for place in layout.jumps if before[place] != after[place]] or layout.jumps)
        message = f"the simulation cannot go on at time {after[layout.time]:g}, where {names} changes again and again"
        return error("semantic", message)
