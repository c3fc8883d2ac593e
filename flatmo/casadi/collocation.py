"""Optimal control by direct collocation at Radau points, solved by IPOPT."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf, prod
from typing import Any

import casadi
import numpy

from flatmo.casadi.assertions import Checks
from flatmo.casadi.dae import Dae
from flatmo.casadi.data import Data, guessed_grid, take_guess, with_known_inputs
from flatmo.casadi.ipopt import Settings, minimize
from flatmo.casadi.problem import Problem, TimePoint
from flatmo.casadi.symbols import numbers
from flatmo.casadi.trajectories import trajectories
from flatmo.casadi.translation import SX, column, entries, refuse_when
from flatmo.diagnostics import Diagnostic, error, warning
from flatmo.limits import current, exceeded, running
from flatmo.model.algebra import real_call, subtract
from flatmo.model.clauses import Equation
from flatmo.model.counts import balance
from flatmo.model.flat import Model
from flatmo.model.types import PARAMETER, REAL
from flatmo.passes.index_reduction import reduce_index
from flatmo.results import Vector
from flatmo.results.trajectories import Trajectories
from flatmo.symbolic.linear import linear_terms, solved_for

_ELEMENTS = 100
_DEGREE = 3
_POINTS: list[float] = casadi.collocation_points(_DEGREE, "radau")


@dataclass(frozen=True, eq=False)
class Solution:
    # IPOPT's word for how it ended.
    status: str
    objective: float
    start_time: float
    final_time: float
    trajectories: Trajectories


def solve(model: Model, elements: int | None = None) -> Solution:
    """A local optimum of an Optimica problem, on `elements` intervals of equal length (by default 100).

    Raises `NotSolved` if IPOPT finds none.
    """
    return solve_with(model, elements, Data(), Settings())


@running()
def solve_with(model: Model, elements: int | None, data: Data, settings: Settings) -> Solution:
    if elements is not None and elements < 1:
        raise error("semantic", f"the number of elements must be at least 1, not {elements}")
    prepared = _prepared(with_known_inputs(model, data.inputs))
    dae = Dae(prepared)
    take_guess(dae, data.guess)
    transcription = _Transcription(Problem(dae), elements or _ELEMENTS, data)
    status, objective, points = transcription.solved(settings)
    checks = Checks(dae, column(dae.arguments))
    checks.run(points)
    warnings = [each for each in prepared.warnings if each not in model.warnings] + checks.warnings
    warnings += transcription.warnings
    if (stated := model.optimization) and not (stated.objective or stated.integrand or data.measurements):
        warnings.append(warning("semantic", f"{model.name} has no objective, so any feasible solution is taken"))
    found = trajectories(model, dae, column(dae.arguments), points, warnings)
    return Solution(status, objective, float(found.time[0]), float(found.time[-1]), found)


def _prepared(model: Model) -> Model:
    """The model of index 1, with each free variable as an input."""
    refuse_when(model)
    for variable in model.variables:
        is_chosen = variable.is_free or (variable.causality == "input" and variable.variability > PARAMETER)
        if is_chosen and variable.type is not REAL:
            message = f"'{variable.name}' is of type {variable.type}, and IPOPT can choose only Real values"
            raise error("unsupported", message, variable.location)
    if model.optimization is None or model.optimization.static:
        return model
    states = {variable.name for variable in model.states}
    controls = {each.name for each in model.unknowns if each.is_free and each.name not in states}
    counts = balance(model)
    if counts.unknowns == counts.equations:
        return reduce_index(model)
    if counts.unknowns - len(controls) != counts.equations:
        raise error("structure", f"{model.name} has {counts}; declare what the optimizer chooses as an input")
    variables = (replace(each, causality="input") if each.name in controls else each for each in model.variables)
    return reduce_index(replace(model, variables=tuple(variables)))


def _weights(nodes: Sequence[float], point: Any) -> list[Any]:
    """The Lagrange polynomials of the nodes, at a point."""
    return [prod((point - other) / (node - other) for other in nodes if other != node) for node in nodes]


class _Transcription:
    """The nonlinear program. Each variable has a value at the start and at each collocation point: a column of `grid`.

    The unknowns are these values and the free parameters, each divided by its nominal value.
    """

    def __init__(self, problem: Problem, elements: int, data: Data) -> None:
        self.problem, self.dae, self.data = problem, problem.dae, data
        self.warnings: list[Diagnostic] = []
        self.elements = 0 if problem.static else elements
        dae = self.dae
        self.groups = dae.der_x, dae.x, dae.z, dae.u
        self.offsets = numpy.cumsum([0, *map(len, self.groups)]).tolist()
        self.count = 1 + _DEGREE * self.elements
        if max(self.offsets[-1], 1) * self.count > current().scalars:
            raise exceeded("scalars", f"the number of unknowns on {elements:,} elements")
        self.free = [dae.p.names.index(name) for name in problem.free_parameters]

        self.scaled_grid = scaled_grid = casadi.SX.sym("grid", self.offsets[-1], self.count)
        scaled_free = casadi.SX.sym("free", len(self.free))
        self.unknowns = column([casadi.vec(scaled_grid), scaled_free])
        # A state's nominal value is the best that is known about its derivative.
        nominals = [dae.x.nominal, dae.x.nominal, dae.z.nominal, dae.u.nominal]
        self.scales = self.stacked(nominals, dae.p.nominal)
        self.grid = scaled_grid * numpy.tile(numpy.concatenate(nominals)[:, None], self.count)
        self.p = casadi.SX(casadi.DM(dae.p.start))
        for place, value in zip(self.free, entries(scaled_free), strict=True):
            self.p[place] = value * dae.p.nominal[place]

        self.start, self.final = self.of_parameters(problem.start_time), self.of_parameters(problem.final_time)
        self.span = self.final - self.start
        fractions = [0, *((element + point) / self.elements for element in range(self.elements) for point in _POINTS)]
        self.times = self.start + self.span * casadi.DM(fractions).T
        self.equalities: list[SX] = []
        self.inequalities: list[SX] = []
        self.symbols = column([point.symbol for point in problem.time_points])
        self.at_points = column([self.at(point) for point in problem.time_points])

    def stacked(self, of_groups: Sequence[Vector], of_parameters: Vector) -> Vector:
        """A value for each unknown."""
        return numpy.concatenate([numpy.tile(numpy.concatenate(of_groups), self.count), of_parameters[self.free]])

    def of_parameters(self, expression: SX) -> SX:
        return casadi.substitute(expression, self.dae.p.symbols, self.p)

    def along(self, expression: SX, columns: slice = slice(None)) -> SX:
        """The expression at instants of the grid, a column for each."""
        function = casadi.Function("along", [*self.dae.arguments, self.symbols], [expression])
        times = self.times[:, columns]
        values = casadi.vertsplit(self.grid[:, columns], self.offsets)
        return function.map(times.numel())(*values, self.p, times, self.at_points)

    def within(self, element: int, fraction: Any) -> SX:
        """All variables at a fraction of an element. Only the states are continuous from one element to the next."""
        first = _DEGREE * element
        nodes = self.grid[:, first : first + _DEGREE + 1]
        values = casadi.mtimes(nodes[:, 1:], column(_weights(_POINTS, fraction)))
        states = slice(*self.offsets[1:3])
        if len(self.dae.x):
            values[states] = casadi.mtimes(nodes[states, :], column(_weights([0, *_POINTS], fraction)))
        return values

    def at(self, point: TimePoint) -> SX:
        instant = self.of_parameters(point.instant)
        position = (instant - self.start) / self.span * self.elements
        if not self.elements or casadi.is_equal(instant, self.start, 8):
            values = self.grid[:, 0]
        elif casadi.is_equal(instant, self.final, 8):
            values = self.grid[:, -1]
        elif position.is_constant():
            if not -1e-9 <= float(position) <= self.elements + 1e-9:
                raise error("semantic", f"the instant of {point.symbol} is outside the interval", point.location)
            element = min(max(int(numpy.ceil(float(position) - 1e-9)) - 1, 0), self.elements - 1)
            values = self.within(element, float(position) - element)
        else:  # The optimizer decides which element the instant is in.
            self.inequalities += self.start - instant, instant - self.final
            values = self.within(0, position)
            for element in range(1, self.elements):
                values = casadi.if_else(position > element, self.within(element, position - element), values)
        return self.dae.function("at", point.expression)(*casadi.vertsplit(values, self.offsets), self.p, instant)

    def integral(self, integrand: SX) -> SX:
        weights = numpy.tile(numbers(casadi.collocation_coeff(_POINTS)[2]), self.elements) / self.elements
        return self.span * casadi.mtimes(self.along(integrand, slice(1, None)), weights)

    def objective(self) -> SX:
        objective = self.along(self.problem.objective, slice(self.count - 1, None))
        if self.elements:
            return self.with_costs_integrated(objective) + self.integral(self.problem.integrand)
        if not self.problem.integrand.is_zero():
            raise error("semantic", "a static problem has no interval for its objectiveIntegrand")
        return objective

    def misfit(self) -> SX:
        """The sum of the squared distances to the measurements."""
        distances = []
        for name, (instants, values) in self.data.measurements.items():
            inside = numpy.ones(len(instants), dtype=bool)
            if self.elements and self.start.is_constant() and self.final.is_constant():
                slack = 1e-9 * float(self.span) / self.elements
                inside = (float(self.start) - slack <= instants) & (instants <= float(self.final) + slack)
            if not inside.all():
                outside = f"{len(inside) - inside.sum()} of the {len(inside)} measurements of '{name}'"
                self.warnings.append(warning("semantic", f"{outside} lie outside the interval, and are left out"))
            for instant, value in zip(instants[inside], values[inside], strict=True):
                point = TimePoint(casadi.SX.sym(name), self.dae[name], casadi.SX(float(instant)), None)
                distances.append(self.at(point) - float(value))
        return casadi.sumsqr(column(distances))

    def with_costs_integrated(self, objective: SX) -> SX:
        """With an integral for the final value of a state that only accumulates. IPOPT fares far better with that."""
        dae, count = self.dae, len(self.dae.x)
        if not count:
            return objective
        uses = casadi.jacobian_sparsity(dae.residuals, column([dae.der_x.symbols, dae.x.symbols]))
        for state in range(count):
            first, last = self.scaled_grid[count + state, 0], self.scaled_grid[count + state, -1]
            rows, feedback = (uses.row()[uses.colind(each) : uses.colind(each + 1)] for each in (state, count + state))
            if len(rows) == 1 and not feedback and casadi.depends_on(objective, last):
                source = dae._equations[rows[0]].source
                derivative = real_call("der", dae.model[dae.x.names[state]].reference)
                terms = (
                    linear_terms(subtract(source.left, source.right), (derivative,))
                    if isinstance(source, Equation)
                    else None
                )
                if terms and derivative in terms and dae._translator.value(terms[derivative]).is_constant():
                    growth = self.integral(dae._translator.value(solved_for(derivative, terms))) / dae.x.nominal[state]
                    objective = casadi.substitute(objective, last, first + growth)
        return objective

    def add_constraints(self) -> None:
        problem, dae, first = self.problem, self.dae, slice(1)
        self.equalities += self.along(dae.residuals), self.along(dae.initial_residuals, first)
        self.equalities.append(self.along(problem.point_equalities, first))
        given = column([dae.der_x.symbols, dae.z.symbols, dae.u.symbols])
        for row in entries(problem.path_equalities):
            # The inputs at the start follow from the first element, and so cannot meet another equality there.
            self.equalities.append(self.along(row, slice(int(self.elements and casadi.depends_on(row, given)), None)))
        self.inequalities += self.along(problem.path_inequalities), self.along(problem.point_inequalities, first)
        if not self.elements:
            return
        if self.span.is_constant() and not float(self.span) > 0:
            raise error("semantic", "finalTime must be later than startTime")
        self.inequalities.append(-self.span)
        derivatives, states, _, inputs = casadi.vertsplit(self.grid, self.offsets)
        slopes, step = casadi.collocation_coeff(_POINTS)[0], self.span / self.elements
        for left in range(0, self.count - 1, _DEGREE):
            right = left + _DEGREE + 1
            gaps = casadi.mtimes(states[:, left:right], slopes) - derivatives[:, left + 1 : right] * step
            self.equalities.append(gaps / numpy.tile(dae.x.nominal[:, None], _DEGREE))
        if self.data.hold and len(dae.u):
            for point in range(1, self.count):
                if (point - 1) % (_DEGREE * self.data.hold):
                    self.equalities.append((inputs[:, point] - inputs[:, point - 1]) / dae.u.nominal)
        # No cost falls on the start of the interval, so nothing else would decide the inputs there.
        self.equalities.append((inputs[:, 0] - casadi.vertsplit(self.within(0, 0), self.offsets)[3]) / dae.u.nominal)

    def first_guess(self) -> Vector:
        dae = self.dae
        free = dae.p.guess[self.free]
        unknowns = numpy.concatenate([numpy.zeros(self.scaled_grid.numel()), free]) / self.scales
        instants = numbers(casadi.Function("instants", [self.unknowns], [self.times])(unknowns))
        return numpy.concatenate([guessed_grid(dae, self.data.guess, instants).ravel(order="F"), free])

    def solved(self, settings: Settings) -> tuple[str, float, Vector]:
        """The status, the objective, and a column of the DAE's arguments for each instant."""
        dae, problem = self.dae, self.problem
        objective = self.objective() + self.misfit()
        self.add_constraints()
        equalities, inequalities = (
            [row for rows in each for row in entries(rows) if not row.is_zero()]
            for each in (self.equalities, self.inequalities)
        )
        *bounds, (low, high) = map(problem.bounds, (*self.groups, dae.p))
        minimum, maximum = self.stacked([b[0] for b in bounds], low), self.stacked([b[1] for b in bounds], high)
        for group, (least, most) in zip(self.groups, bounds, strict=True):
            self.check_bounds(group.names, least, most)
        self.check_bounds(problem.free_parameters, low[self.free], high[self.free])
        program = {"x": self.unknowns, "f": casadi.densify(objective), "g": column(equalities + inequalities)}
        arguments = {
            "x0": self.first_guess() / self.scales,
            "lbx": minimum / self.scales,
            "ubx": maximum / self.scales,
            "lbg": [0] * len(equalities) + [-inf] * len(inequalities),
            "ubg": 0,
        }
        status, result = minimize(dae.model.name, program, arguments, settings)
        points = casadi.vertcat(self.grid, casadi.repmat(self.p, 1, self.count), self.times)
        return status, float(result["f"]), casadi.Function("points", [self.unknowns], [points])(result["x"]).full()

    def check_bounds(self, names: Sequence[str], minimum: Vector, maximum: Vector) -> None:
        for name, low, high in zip(names, minimum, maximum, strict=True):
            if not low <= high:
                message = f"'{name}' has no value between its min, {low:g}, and its max, {high:g}"
                raise error("semantic", message, self.dae.model[name].location)
