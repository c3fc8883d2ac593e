"""A damped Newton's method for any system that can be evaluated and linearized."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import hypot, isfinite
from typing import Protocol, TypeVar

R = TypeVar("R")
Vector = Sequence[float]

_ITERATIONS, _HALVINGS = 100, 40
_TOLERANCE = 1e-10
# The tolerance that is accepted when rounding errors stall the iteration.
_ROUGH_TOLERANCE = 1e-6


class Problem(Protocol[R]):
    def residuals(self, point: Vector) -> R:
        """Evaluate the residuals at a point. The next call of `linearized` uses this point."""

    def linearized(self) -> Callable[[R], Vector]:
        """Return a function from residuals to the step to subtract. A step that is not finite means failure."""


def newton(problem: Problem[R], start: Vector, nominal: Vector) -> Vector | None:
    """A solution near `start`, or None.

    A step is damped until the next one is shorter, which needs no scale for the residuals (Deuflhard).
    """
    point, residuals = start, problem.residuals(start)
    for _ in range(_ITERATIONS):
        scale = [abs(value) + least for value, least in zip(point, nominal, strict=True)]
        correction = problem.linearized()
        step = correction(residuals)
        size = _norm(step, scale)
        if not isfinite(size):
            return None
        if size < _TOLERANCE:
            return _moved(point, step, 1)
        for halving in range(_HALVINGS):
            damping = 0.5**halving
            residuals = problem.residuals(trial := _moved(point, step, damping))
            if _norm(correction(residuals), scale) < (1 - damping / 4) * size:
                break
        else:
            return point if size < _ROUGH_TOLERANCE else None
        point = trial
    return None


def _moved(point: Vector, step: Vector, damping: float) -> Vector:
    return [value - damping * change for value, change in zip(point, step, strict=True)]


def _norm(step: Vector, scale: Vector) -> float:
    return hypot(*[change / size for change, size in zip(step, scale, strict=True)])
