"""An Optimica problem as a nonlinear program, by direct collocation at Radau points."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import compress
from math import inf, prod
from typing import Any, NamedTuple, TypeAlias

import casadi
import numpy

from flatmo.casadi.problem import Problem
from flatmo.casadi.reduction import Reduction
from flatmo.casadi.symbols import numbers
from flatmo.casadi.translation import SX, column, entries
from flatmo.diagnostics import Diagnostic, Location, error, warning
from flatmo.limits import current, exceeded
from flatmo.results import Vector
from flatmo.results.signals import Signal

MX: TypeAlias = Any

DEGREE = 3
_POINTS: list[float] = casadi.collocation_points(DEGREE, "radau")
# The left limit of a time lies this share of an element before it. Instants are told apart to the same share.
_SLACK = 1e-9


class Start(NamedTuple):
    """A first guess and a scale, for each variable at each instant and for the free parameters."""

    grid: Vector
    free: Vector
    scale: Vector
    free_scale: Vector


def _lagrange(nodes: Sequence[float], point: Any) -> list[Any]:
    return [prod((point - other) / (node - other) for other in nodes if other != node) for node in nodes]


class Transcription:
    """Each variable has a value at the start and at each collocation point: a column of `grid`.

    The unknowns are these values and the free parameters, each divided by its scale. The scales, the other parameters
    and the known inputs are parameters of the program, so that it can be solved again. An instant's equations are one
    function that is mapped over the grid, and so the cost of building hardly grows with the number of elements.
    """

    def __init__(
        self, problem: Problem, reduction: Reduction, elements: int, hold: int, fit: Mapping[str, Signal], p: Vector
    ) -> None:
        self.problem, self.reduction, self.dae = problem, reduction, problem.dae
        self.warnings: list[Diagnostic] = []
        self.elements = 0 if problem.static else elements
        self.count, rows = 1 + DEGREE * self.elements, len(reduction.names)
        if max(rows, 1) * self.count > current().scalars:
            raise exceeded("scalars", f"the number of unknowns on {elements:,} elements")
        self.free = [self.dae.p.names.index(name) for name in problem.free_parameters]
        self._free_symbols = column([self.dae[name] for name in problem.free_parameters])
        self._values = p
        # What the program has taken as numbers from the parameters.
        self._assumed: list[SX] = []

        scaled, scaled_free = casadi.MX.sym("grid", rows, self.count), casadi.MX.sym("free", len(self.free))
        scale, free_scale = casadi.MX.sym("scale", rows), casadi.MX.sym("free_scale", len(self.free))
        given, known = casadi.MX.sym("p", len(p)), casadi.MX.sym("known", len(reduction.known), self.count)
        unknowns = casadi.vertcat(casadi.vec(scaled), scaled_free)
        parameters = casadi.vertcat(given, scale, free_scale, casadi.vec(known))
        self.scale = scale
        self.grid = casadi.vertcat(scaled * casadi.repmat(scale, 1, self.count), known)
        self.p = casadi.MX(given)
        if self.free:
            self.p[self.free] = scaled_free * free_scale

        points = ((element + point) / self.elements for element in range(self.elements) for point in _POINTS)
        self.fractions = numpy.array([0, *points])
        self._interval = self.of_parameters(column([problem.start_time, problem.final_time]))
        start, final = casadi.vertsplit(self._interval(self.p))
        self.span = final - start
        self.times = start + self.span * casadi.DM(self.fractions).T
        self.left_times = start + self.span * casadi.DM(self._left(self.fractions)).T
        self.equalities: list[MX] = []
        self.inequalities: list[MX] = []
        self._weights = [self.weights([each.instant], each.location, each.symbol) for each in problem.time_points]
        self.at_points = self.time_points(self.grid)

        objective = self.objective() + sum(self.misfit(name, signal) for name, signal in fit.items())
        self.add_constraints()
        self.add_collocation(hold)
        self.inequalities.append(self._curved)
        equalities, inequalities = (casadi.vvcat([casadi.MX(0, 1), *e]) for e in (self.equalities, self.inequalities))
        constraints = casadi.densify(casadi.vertcat(equalities, inequalities))
        self.program = {"x": unknowns, "p": parameters, "f": casadi.densify(objective), "g": constraints}
        # The constraints come in blocks, most of which have a column for each instant.
        self.blocks: list[tuple[int, int]] = [each.shape for each in (*self.equalities, *self.inequalities)]
        initial = self.along(self._rows(self.dae.initial_residuals))
        self.initial_residuals = casadi.Function("initial", [unknowns, parameters], [initial[:, ::DEGREE]])
        self._lower = numpy.concatenate([numpy.zeros(equalities.numel()), numpy.full(inequalities.numel(), -inf)])
        self._points = casadi.Function("points", [unknowns, parameters], [self.along(column(self.dae.arguments))])
        self._bounds = self.of_parameters(problem._bounds_of([*reduction.names, *problem.free_parameters]))
        self._assumptions = self.of_parameters(column(self._assumed))

    def _left(self, fractions: Vector) -> Vector:
        return numpy.where(fractions > 0, fractions - _SLACK / max(self.elements, 1), 0)

    def of_parameters(self, expression: SX) -> Any:
        return casadi.Function("parameters", [self.dae.p.symbols], [expression])

    def is_given(self, expression: SX) -> bool:
        return not self.free or not casadi.depends_on(expression, self._free_symbols)

    def holds_for(self, p: Vector) -> bool:
        """Whether these parameters leave each time point and measurement where the program has it."""
        now, then = (numbers(self._assumptions(each)) for each in (p, self._values))
        return bool(numpy.allclose(now, then, rtol=0, atol=_SLACK))

    def instants(self, p: Vector, left: bool = False) -> Vector:
        start, final = numbers(self._interval(p))
        return numpy.asarray(start + (final - start) * (self._left(self.fractions) if left else self.fractions))

    def along(self, expression: SX, columns: slice = slice(None)) -> MX:
        """The expression at instants of the grid, a column for each."""
        return self._along(expression, columns, self.grid, self.at_points)

    def _along(self, expression: SX, columns: slice, grid: MX, at_points: MX) -> MX:
        times, left = self.times[:, columns], self.left_times[:, columns]
        if not expression.numel():
            return casadi.MX(0, times.numel())
        return self.reduction.function(expression).map(times.numel())(grid[:, columns], self.p, times, left, at_points)

    # Values at any instant

    def _within(self, element: int, fraction: Any) -> SX:
        """The weights of the grid's columns: for the states, which are continuous between elements, and the others."""
        weights, first = casadi.SX(self.count, 2), DEGREE * element
        weights[first : first + DEGREE + 1, 0] = column(_lagrange([0, *_POINTS], fraction))
        weights[first + 1 : first + DEGREE + 1, 1] = column(_lagrange(_POINTS, fraction))
        return weights

    def _weights_at(self, instant: SX, location: Location | None, subject: object) -> SX:
        start, final = self.problem.start_time, self.problem.final_time
        is_first = not self.elements or casadi.is_equal(instant, start, 8)
        if is_first or casadi.is_equal(instant, final, 8):
            weights = casadi.SX(self.count, 2)
            weights[0 if is_first else -1, :] = 1
            return weights
        position = (instant - start) / (final - start) * self.elements
        if self.is_given(position):
            self._assumed.append(position)
            value = float(self.of_parameters(position)(self._values))
            if not -_SLACK <= value <= self.elements + _SLACK:
                raise error("semantic", f"the instant of {subject} is outside the interval", location)
            element = min(max(int(numpy.ceil(value - _SLACK)) - 1, 0), self.elements - 1)
            return self._within(element, value - element)
        # The optimizer decides which element the instant is in.
        self.inequalities.append(self.of_parameters(column([start - instant, instant - final]))(self.p))
        weights = casadi.SX(self.count, 2)
        for element in range(self.elements):
            is_past = position > element if element else 1
            is_before = position <= element + 1 if element + 1 < self.elements else 1
            weights += is_past * is_before * self._within(element, position - element)
        return weights

    def weights(self, instants: Sequence[SX], location: Location | None, subject: object) -> tuple[MX, MX, MX]:
        """The instants as a row, and the matrices that interpolate the states and the other variables there."""
        found = [self._weights_at(each, location, subject) for each in instants]
        parts: list[SX] = [casadi.hcat(instants), *(casadi.hcat([each[:, side] for each in found]) for side in (0, 1))]
        return tuple(casadi.evalf(e) if e.is_constant() else self.of_parameters(e)(self.p) for e in parts)  # type: ignore[return-value]

    def at(self, expression: SX, weights: tuple[MX, MX, MX], grid: MX) -> MX:
        instants, of_states, of_others = weights
        values: MX = casadi.mtimes(grid, of_others)
        states = self.reduction.states
        if len(self.dae.x):
            values[states, :] = casadi.mtimes(grid[states, :], of_states)
        function = self.reduction.function(expression).map(instants.numel())
        return function(values, self.p, instants, instants, casadi.DM(len(self.problem.time_points), 1))

    def time_points(self, grid: MX) -> MX:
        pairs = zip(self.problem.time_points, self._weights, strict=True)
        return casadi.vertcat(casadi.MX(0, 1), *(self.at(point.expression, weights, grid) for point, weights in pairs))

    # The objective

    def integral(self, integrand: SX) -> MX:
        weights = numpy.tile(numbers(casadi.collocation_coeff(_POINTS)[2]), self.elements) / self.elements
        return self.span * casadi.mtimes(self.along(integrand, slice(1, None)), weights)

    def objective(self) -> MX:
        problem, last = self.problem, slice(self.count - 1, None)
        if not self.elements:
            if not problem.integrand.is_zero():
                raise error("semantic", "a static problem has no interval for its objectiveIntegrand")
            return self.along(problem.objective, last)
        grid = self.with_costs_integrated()
        return self._along(problem.objective, last, grid, self.time_points(grid)) + self.integral(problem.integrand)

    def with_costs_integrated(self) -> MX:
        """The grid, with an integral as the last value of a state that only accumulates. IPOPT fares far better so."""
        dae, problem, grid = self.dae, self.problem, casadi.MX(self.grid)
        reduced = self.reduction.reduced
        points = [each for each in problem.time_points if casadi.depends_on(problem.objective, each.symbol)]
        costs = reduced(column([problem.objective, *(each.expression for each in points)]))
        dynamics = column([self.reduction.residuals, reduced(dae.der_x.symbols)])
        for place, name in enumerate(dae.x.names):
            if casadi.depends_on(costs, dae[name]) and not casadi.depends_on(dynamics, dae[name]):
                grid[place, -1] = self.grid[place, 0] + self.integral(dae[f"der({name})"])
                if self._is_unbounded(place):
                    self.equalities.append((self.grid[place, 0] - dae.x.start[place]) / self.scale[place])
                    message = f"nothing gives the cost '{name}' its first value, so that is its start value"
                    self.warnings.append(warning("semantic", f"{message}; add fixed = true", dae.model[name].location))
        return grid

    def _is_unbounded(self, place: int) -> bool:
        """Whether the objective would fall without end with the first value of a state that only accumulates."""
        problem, dae, state = self.problem, self.dae, self.dae.x.symbols[place]
        symbols, values = (column([each[side] for each in problem.time_points]) for side in (0, 1))
        rows = problem.path_equalities, problem.path_inequalities, problem.point_equalities, problem.point_inequalities
        others, objective = (
            self.reduction.reduced(casadi.substitute(each, symbols, values))
            for each in (column([dae.initial_residuals, problem.integrand, *rows]), problem.objective)
        )
        if casadi.depends_on(others, state) or numpy.isfinite([dae.x.minimum[place], dae.x.maximum[place]]).any():
            return False
        slope = casadi.jacobian(objective, state)
        return bool(slope.is_constant() and not slope.is_zero())

    def misfit(self, name: str, measured: Signal) -> MX:
        """The sum of the squared distances to the measurements."""
        inside = numpy.ones(len(measured.time), dtype=bool)
        interval = column([self.problem.start_time, self.problem.final_time])
        if self.elements and self.is_given(interval):
            self._assumed.append(interval)
            start, final = numbers(self._interval(self._values))
            slack = _SLACK / 2 * (final - start) / self.elements
            inside = (start - slack <= measured.time) & (measured.time <= final + slack)
        if not inside.all():
            outside = f"{len(inside) - inside.sum()} of the {len(inside)} measurements of '{name}'"
            self.warnings.append(warning("semantic", f"{outside} lie outside the interval, and are left out"))
        if not inside.any():
            return 0
        weights = self.weights([casadi.SX(each) for each in measured.time[inside].tolist()], None, name)
        return casadi.sumsqr(self.at(self.dae[name], weights, self.grid) - measured.values[None, inside])

    # The constraints

    def _rows(self, rows: SX) -> SX:
        return column([each for each in entries(self.reduction.reduced(rows)) if not each.is_zero()])

    def add_constraints(self) -> None:
        problem, dae, first = self.problem, self.dae, slice(1)
        self.equalities.append(self.along(self._rows(self.reduction.residuals)))
        self.equalities.append(self.along(self._rows(column([dae.initial_residuals, problem.point_equalities])), first))
        given = column([dae.der_x.symbols, dae.z.symbols, dae.u.symbols])
        for row in entries(problem.path_equalities):
            # The inputs at the start follow from the first element, and so cannot meet another equality there.
            begin = int(self.elements and casadi.depends_on(row, given))
            self.equalities.append(self.along(self._rows(row), slice(begin, None)))
        rows = entries(self._rows(problem.path_inequalities))
        is_linear = [casadi.is_linear(row, self.reduction.variables) for row in rows]
        self.inequalities.append(self.along(column(list(compress(rows, is_linear)))))
        self._curved = self.along(column([row for row, linear in zip(rows, is_linear, strict=True) if not linear]))
        self.inequalities.append(self.along(self._rows(problem.point_inequalities), first))
        if self.elements and not self.is_given(problem.final_time - problem.start_time):
            self.inequalities.append(-self.span)

    def add_collocation(self, hold: int) -> None:
        reduction, size = self.reduction, len(self.dae.x)
        if self.elements and size:
            slopes, own = casadi.DM(self.count, self.count - 1), casadi.collocation_coeff(_POINTS)[0]
            for left in range(0, self.count - 1, DEGREE):
                slopes[left : left + DEGREE + 1, left : left + DEGREE] = own
            gaps = casadi.mtimes(self.grid[reduction.states, :], slopes)
            gaps -= self.along(self.dae.der_x.symbols, slice(1, None)) * (self.span / self.elements)
            self.equalities.append(gaps / casadi.repmat(self.scale[reduction.states], 1, self.count - 1))
        if self.elements and reduction.chosen:
            inputs = self.grid[reduction.inputs, :] / casadi.repmat(self.scale[reduction.inputs], 1, self.count)
            if held := [each for each in range(1, self.count) if hold and (each - 1) % (DEGREE * hold)]:
                self.equalities.append(inputs[:, held] - inputs[:, [each - 1 for each in held]])
            # No cost falls on the start of the interval, so nothing else would decide the inputs there.
            self.equalities.append(inputs[:, 0] - casadi.mtimes(inputs, casadi.evalf(self._within(0, 0)[:, 1])))

    # Numbers

    def bounds(self, p: Vector) -> tuple[Vector, Vector]:
        """Of the variables, and then of the free parameters."""
        low, high = self._bounds(p).full().reshape(-1, 2).T
        names = [*self.reduction.names, *self.problem.free_parameters]
        for place in numpy.flatnonzero(~(low <= high)):
            message = f"'{names[place]}' has no value between its min, {low[place]:g}, and its max, {high[place]:g}"
            raise error("semantic", message, self.dae.model[names[place]].location)
        return low, high

    def arguments(self, p: Vector, known: Vector, start: Start) -> dict[str, Vector]:
        """What the solver takes. `known` has a row for each known input."""
        rows = len(start.scale)

        def spread(values: Vector) -> Vector:
            return numpy.concatenate([numpy.tile(values[:rows], self.count), values[rows:]])

        scales = spread(numpy.concatenate([start.scale, start.free_scale]))
        low, high = self.bounds(p)
        return {
            "x0": numpy.concatenate([start.grid.ravel(order="F"), start.free]) / scales,
            "p": numpy.concatenate([p, start.scale, start.free_scale, known.ravel(order="F")]),
            "lbx": spread(low) / scales,
            "ubx": spread(high) / scales,
            "lbg": self._lower,
            "ubg": numpy.zeros(len(self._lower)),
        }

    def relaxation(self) -> dict[str, Vector]:
        """The arguments that lift the nonlinear path inequalities; none if there are no such."""
        count = self._curved.numel()
        return {"ubg": numpy.pad(numpy.full(count, inf), (len(self._lower) - count, 0))} if count else {}

    def unscaled(self, unknowns: Vector, start: Start) -> Start:
        grid, free = numpy.split(unknowns, [start.grid.size])
        grid = grid.reshape(start.grid.shape, order="F")
        return start._replace(grid=grid * start.scale[:, None], free=free * start.free_scale)

    def points(self, unknowns: Vector, parameters: Vector) -> Vector:
        """A column of the DAE's arguments for each instant."""
        return numpy.asarray(self._points(unknowns, parameters).full())
