"""An Optimica problem as CasADi expressions."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import casadi

from flatmo.casadi.dae import Dae
from flatmo.casadi.symbols import Variables
from flatmo.casadi.translation import SX, Translator, column
from flatmo.diagnostics import FlatmoError, Location, error, located
from flatmo.limits import running
from flatmo.model.clauses import Clauses, Constraint, If
from flatmo.model.expressions import BuiltinCall, Literal
from flatmo.model.types import PARAMETER
from flatmo.results import Vector


class TimePoint(NamedTuple):
    """`symbol` stands for the value that `expression` has at `instant`, which is an expression of the parameters."""

    symbol: SX
    expression: SX
    instant: SX
    location: Location | None


class _Translator(Translator):
    def __init__(self, dae: Dae) -> None:
        super().__init__(dae.model, dae.t, dae._translator.calls)
        self.values = dae._translator.values
        self.points: dict[BuiltinCall, TimePoint] = {}
        self.location: Location | None = None

    def operator(self, call: BuiltinCall) -> SX:
        if call.name != "at":
            return super().operator(call)
        if call not in self.points:
            expression, instant = map(self.value, call.arguments)
            self.points[call] = TimePoint(casadi.SX.sym(str(call)), expression, instant, self.location)
        return self.points[call].symbol


class Problem:
    """Minimize `objective` plus the integral of `integrand` from `start_time` to `final_time`, subject to the DAE.

    An equality is `expression = 0` and an inequality `expression <= 0`. Those of the path hold at every instant; those
    of the points depend only on the parameters and on the symbols of `time_points`. `free_parameters` names the
    members of `dae.p` that have no given value.
    """

    @running()
    def __init__(self, dae: Dae) -> None:
        model, source = dae.model, dae.model.optimization
        if source is None:
            raise error("semantic", f"{model.name} is not an optimization class, so there is nothing to solve")
        self.dae = dae
        self.static = source.static
        self.start_time = dae["startTime"] if "startTime" in model else casadi.SX(0)
        self.final_time = dae["finalTime"] if "finalTime" in model else self.start_time + 1
        self.free_parameters = tuple(name for name in dae.p.names if model[name].is_free or not model[name].is_fixed)

        self._translator = translator = _Translator(dae)
        self.objective = translator.value(source.objective) if source.objective else casadi.SX(0)
        self.integrand = translator.value(source.integrand) if source.integrand else casadi.SX(0)
        self._rows: list[tuple[bool, SX]] = []
        self._add_constraints(source.constraints)
        self._moving_bounds: set[tuple[str, str]] = set()
        self._add_moving_bounds()

        varying = column([*dae.arguments[:4], dae.t])
        rows = [(casadi.depends_on(row, varying), is_equality, row) for is_equality, row in self._rows]
        self.path_equalities = column([row for path, equal, row in rows if path and equal])
        self.path_inequalities = column([row for path, equal, row in rows if path and not equal])
        self.point_equalities = column([row for path, equal, row in rows if not path and equal])
        self.point_inequalities = column([row for path, equal, row in rows if not path and not equal])
        self.time_points = tuple(translator.points.values())
        for point in self.time_points:
            if casadi.depends_on(point.instant, column([varying, *(each.symbol for each in self.time_points)])):
                raise error("semantic", f"the instant in {point.symbol} must be a parameter expression", point.location)

    def bounds(self, variables: Variables) -> tuple[Vector, Vector]:
        """Without those that depend on a free parameter, which are among the inequalities."""
        minimum, maximum = variables.minimum.copy(), variables.maximum.copy()
        for place, name in enumerate(variables.names):
            if (name, "min") in self._moving_bounds:
                minimum[place] = -inf
            if (name, "max") in self._moving_bounds:
                maximum[place] = inf
        return minimum, maximum

    def _bounds_of(self, names: Sequence[str]) -> SX:
        """As `bounds`, as expressions of the parameters: a row for each name, with its minimum and its maximum."""

        def bound(name: str, attribute: str, default: float) -> SX:
            model = self.dae.model
            if name not in model or attribute not in model[name].attributes or (name, attribute) in self._moving_bounds:
                return casadi.SX(default)
            return self._translator.placed(model[name].attributes[attribute], model[name].location)

        return casadi.horzcat(*(column([bound(e, *side) for e in names]) for side in (("min", -inf), ("max", inf))))

    def _add_constraints(self, constraints: Clauses) -> None:
        translator = self._translator
        for clause in constraints:
            translator.location = clause.location
            try:
                if isinstance(clause, If):
                    translator.alternatives(clause.branches, clause.otherwise, self._add_constraints)
                elif isinstance(clause, Constraint):
                    difference = translator.value(clause.left) - translator.value(clause.right)
                    is_equality = clause.relation == "="
                    row = -difference if clause.relation == ">=" else difference
                    self._rows.append((is_equality, casadi.if_else(translator.guard, row, 0 if is_equality else -1)))
                else:
                    raise error("unsupported", "CasADi cannot hold this constraint")
            except FlatmoError as fault:
                raise located(fault, clause.location) from None

    def _add_moving_bounds(self) -> None:
        """A bound is a constraint if it moves with a free parameter, or if it is on a parameter that does."""
        dae = self.dae
        if not self.free_parameters:
            return
        free = column([dae[name] for name in self.free_parameters])
        for variable in dae.model.variables:
            dependent = dae.dependent_parameters.get(variable.name)
            follows = dependent is not None and casadi.depends_on(dependent, free)
            is_chosen = variable.variability > PARAMETER or variable.name in self.free_parameters
            for name, sign in (("min", -1), ("max", 1)):
                bound = variable.attributes.get(name)
                if bound is not None and (follows or (is_chosen and not isinstance(bound, Literal))):
                    value = self._translator.placed(bound, variable.location)
                    if follows or casadi.depends_on(value, free):
                        self._moving_bounds.add((variable.name, name))
                        self._rows.append((False, sign * (dae[variable.name] - value)))
