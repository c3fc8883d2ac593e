"""Solving the loops of an ordered system by iteration."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import casadi
import numpy

from flatmo.casadi.dae import Vector, numbers
from flatmo.casadi.ordering import Loop, Ordering
from flatmo.casadi.quiet import quietly
from flatmo.casadi.translation import SX, column, entries

_ITERATIONS = 100
_TOLERANCE = 1e-10
# What is accepted where rounding errors keep the iteration from going on.
_ROUGH_TOLERANCE = 1e-6
_IPOPT: dict[str, Any] = {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes", "max_iter": 300}}


class Solver:
    def __init__(self, ordering: Ordering, unknowns: SX, knowns: SX, limits: tuple[Vector, Vector, Vector]) -> None:
        """`limits` are the unknowns' minimum, maximum and nominal values."""
        self.loops = [_LoopSolver(loop, unknowns, knowns, limits) for loop in ordering.loops]
        self.values = casadi.Function("values", [unknowns, knowns], [ordering.values])

    @quietly()
    def solve(self, guess: Vector, knowns: Vector) -> tuple[Vector, Loop | None]:
        """All the unknowns, and the first loop that has no solution near its guess."""
        point, failed = guess.copy(), None
        for each in self.loops:
            if not each.solve(point, knowns, persist=failed is None):
                failed = failed or each.loop
        return numbers(self.values(point, knowns)), failed


class _LoopSolver:
    def __init__(self, loop: Loop, unknowns: SX, knowns: SX, limits: tuple[Vector, Vector, Vector]) -> None:
        self.loop, self.places = loop, loop.columns
        self.unknowns, self.knowns = unknowns, knowns
        self.minimum, self.maximum, self.nominal = (each[self.places] for each in limits)
        jacobian = casadi.jacobian(loop.residuals, unknowns[self.places])
        self.function = casadi.Function("loop", [unknowns, knowns], [casadi.densify(loop.residuals), jacobian])

    def solve(self, point: Vector, knowns: Vector, persist: bool) -> bool:
        """Leaves the solution in `point`."""
        guess = point[self.places]
        if self.newton(point, knowns):
            return True
        # A default guess of zero is often just where the equations are singular.
        for start in (guess + self.nominal * numpy.linspace(0.1, 0.2, len(guess)), guess) if persist else ():
            point[self.places] = numpy.clip(start, self.minimum, self.maximum)
            if self.newton(point, knowns):
                return True
            point[self.places] = self.searched(start, point, knowns)
            if self.newton(point, knowns):
                return True
        point[self.places] = guess
        return False

    def newton(self, point: Vector, knowns: Vector) -> bool:
        """Damped so that the next step is shorter, which needs no scale for the residuals (Deuflhard)."""
        residuals, jacobian = self.function(point, knowns)
        for _ in range(_ITERATIONS):
            if residuals.is_zero():
                return True
            start = point[self.places]
            scale = abs(start) + self.nominal
            step = _correction(jacobian, residuals)
            size = numpy.linalg.norm(step / scale)
            if not numpy.isfinite(size):
                return False
            if size < _TOLERANCE:
                point[self.places] = start - step
                return True
            for damping in 0.5 ** numpy.arange(40):
                point[self.places] = start - damping * step
                residuals, next_jacobian = self.function(point, knowns)
                if numpy.linalg.norm(_correction(jacobian, residuals) / scale) < (1 - damping / 4) * size:
                    break
            else:
                return bool(size < _ROUGH_TOLERANCE)
            jacobian = next_jacobian
        return False

    def searched(self, start: Vector, point: Vector, knowns: Vector) -> Vector:
        """IPOPT's try, which keeps within the bounds and gets past singular points."""
        given = numpy.concatenate([numpy.delete(point, self.places), knowns])
        try:
            return numbers(self._ipopt(x0=start, p=given, lbx=self.minimum, ubx=self.maximum, lbg=0, ubg=0)["x"])
        except RuntimeError:
            return start

    @cached_property
    def _ipopt(self) -> Any:
        own = set(self.places)
        others = [each for place, each in enumerate(entries(self.unknowns)) if place not in own]
        program = {"x": self.unknowns[self.places], "p": column([*others, self.knowns]), "f": 0}
        return casadi.nlpsol("loop", "ipopt", {**program, "g": casadi.densify(self.loop.residuals)}, _IPOPT)


def _correction(jacobian: Any, residuals: Any) -> Vector:
    try:
        if residuals.is_regular() and jacobian.is_regular():
            return numbers(casadi.solve(jacobian, residuals, "csparse"))
    except RuntimeError:  # It is singular.
        pass
    return numpy.full(residuals.numel(), numpy.nan)
