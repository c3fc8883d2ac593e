"""The variables of one instant that an optimizer varies, and all the others as expressions of these."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import casadi
import numpy

from flatmo.casadi.problem import Problem
from flatmo.casadi.translation import SX, Translator, column
from flatmo.dae.explicit import explicit_variables
from flatmo.model.expressions import Reference
from flatmo.structure.pieces import pieces

# Libraries write "no bound" as a large number.
_UNBOUNDED = 1e19


class Reduction:
    """`names` are the states, the derivatives and algebraic variables that are left, and the chosen inputs."""

    def __init__(self, problem: Problem, known: Collection[str]) -> None:
        self.dae = dae = problem.dae
        # The equations see the left limit of the time, so that a step at the end of an element is in the next one.
        self.left_time = casadi.SX.sym("left")
        low, high = dae.z.minimum > -_UNBOUNDED, dae.z.maximum < _UNBOUNDED
        bounded = {name for name, is_bounded in zip(dae.z.names, low | high, strict=True) if is_bounded}
        equations = pieces(dae.model.equations)
        assignments = explicit_variables(dae.model, equations, bounded)

        translator = Translator(dae.model, self.left_time, dae._translator.calls)
        translator.values = dict(dae._translator.values)
        eliminated = {}
        for each in assignments.values():
            assert isinstance(each.target, Reference)
            eliminated[each.target.name] = translator.values[each.target.name] = translator.value(each.value)
        left = tuple(each for position, each in enumerate(equations) if position not in assignments)
        self.residuals = column([each.value for each in translator.residuals(left)])
        self._eliminated = column([dae[name] for name in eliminated]), column(list(eliminated.values()))

        self.known = [name for name in dae.u.names if name in known]
        self.chosen = [name for name in dae.u.names if name not in known]
        implicit = [name for name in (*dae.der_x.names, *dae.z.names) if name not in eliminated]
        self.names = [*dae.x.names, *implicit, *self.chosen]
        self.states = slice(len(dae.x))
        self.inputs = slice(len(self.names) - len(self.chosen), len(self.names))
        self.variables = column([dae[name] for name in (*self.names, *self.known)])
        self._time_points = column([point.symbol for point in problem.time_points])

    def reduced(self, expression: SX) -> SX:
        return casadi.substitute(expression, *self._eliminated)

    def function(self, expression: SX) -> Any:
        """Its arguments are `variables`, the parameters, the time, its left limit and the time points."""
        arguments = [self.variables, self.dae.p.symbols, self.dae.t, self.left_time, self._time_points]
        return casadi.Function("instant", arguments, [self.reduced(expression)], {"cse": True})

    def gathered(self, attribute: str) -> Any:
        """An attribute of `Variables`, for each of `names`."""
        groups = self.dae.der_x, self.dae.x, self.dae.z, self.dae.u
        values = {k: v for group in groups for k, v in zip(group.names, getattr(group, attribute), strict=True)}
        return numpy.array([values[name] for name in self.names], dtype=float)
