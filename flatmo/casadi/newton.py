"""Solving the loops of an ordered system by iteration."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

import casadi
import numpy

from flatmo.casadi.blocks import Blocks, Loop
from flatmo.casadi.quiet import QUIET_IPOPT, quietly
from flatmo.casadi.symbols import numbers
from flatmo.casadi.translation import SX, column, entries
from flatmo.results import Vector
from flatmo.symbolic.newton import newton

_IPOPT: dict[str, Any] = {"print_time": False, "ipopt": QUIET_IPOPT | {"max_iter": 300}}


class Solver:
    def __init__(self, blocks: Blocks, unknowns: SX, knowns: SX, limits: tuple[Vector, Vector, Vector]) -> None:
        """`limits` are the unknowns' minimum, maximum and nominal values."""
        self.loops = [_LoopSolver(loop, unknowns, knowns, limits) for loop in blocks.loops]
        self.values = casadi.Function("values", [unknowns, knowns], [blocks.values])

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
        self.loop, self.positions = loop, loop.columns
        self.unknowns, self.knowns = unknowns, knowns
        self.minimum, self.maximum, self.nominal = (each[self.positions] for each in limits)
        jacobian = casadi.jacobian(loop.residuals, unknowns[self.positions])
        self.function = casadi.Function("loop", [unknowns, knowns], [casadi.densify(loop.residuals), jacobian])

    def solve(self, point: Vector, knowns: Vector, persist: bool) -> bool:
        """Leaves the solution in `point`."""
        guess = point[self.positions]
        if self.newton(point, knowns):
            return True
        # A default guess of zero is often just where the equations are singular.
        for start in (guess + self.nominal * numpy.linspace(0.1, 0.2, len(guess)), guess) if persist else ():
            point[self.positions] = numpy.clip(start, self.minimum, self.maximum)
            if self.newton(point, knowns):
                return True
            point[self.positions] = self.searched(start, point, knowns)
            if self.newton(point, knowns):
                return True
        point[self.positions] = guess
        return False

    def newton(self, point: Vector, knowns: Vector) -> bool:
        self._point, self._knowns = point, knowns
        found = newton(self, point[self.positions].tolist(), self.nominal.tolist())
        if found is not None:
            point[self.positions] = found
        return found is not None

    def residuals(self, values: Sequence[float]) -> Any:
        self._point[self.positions] = values
        residuals, self._jacobian = self.function(self._point, self._knowns)
        return residuals

    def linearized(self) -> Callable[[Any], Sequence[float]]:
        return partial(_correction, self._jacobian)

    def searched(self, start: Vector, point: Vector, knowns: Vector) -> Vector:
        """IPOPT's try, which keeps within the bounds and gets past singular points."""
        given = numpy.concatenate([numpy.delete(point, self.positions), knowns])
        try:
            return numbers(self._ipopt(x0=start, p=given, lbx=self.minimum, ubx=self.maximum, lbg=0, ubg=0)["x"])
        except RuntimeError:
            return start

    @cached_property
    def _ipopt(self) -> Any:
        own = set(self.positions)
        others = [each for place, each in enumerate(entries(self.unknowns)) if place not in own]
        program = {"x": self.unknowns[self.positions], "p": column([*others, self.knowns]), "f": 0}
        return casadi.nlpsol("loop", "ipopt", {**program, "g": casadi.densify(self.loop.residuals)}, _IPOPT)


def _correction(jacobian: Any, residuals: Any) -> list[float]:
    if residuals.is_zero():
        return [0.0] * int(residuals.numel())
    try:
        if residuals.is_regular() and jacobian.is_regular():
            return list(numbers(casadi.solve(jacobian, residuals, "csparse")))
    except RuntimeError:  # It is singular.
        pass
    return [numpy.nan] * int(residuals.numel())
