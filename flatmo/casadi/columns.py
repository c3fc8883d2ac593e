"""Evaluating an expression at many points."""

from __future__ import annotations

from typing import Any

import casadi
import numpy

from flatmo.results import Vector


class Columns:
    """A function of one vector, applied to each column of an array. It spares CasADi's slow conversions of arrays."""

    def __init__(self, symbols: Any, result: Any) -> None:
        self.function = casadi.Function("columns", [symbols], [casadi.densify(result)])
        buffer: Any
        buffer, self._evaluate = self.function.buffer()
        self._buffer = buffer

    def __call__(self, points: Vector) -> Vector:
        results = numpy.empty((points.shape[1], self.function.numel_out(0)))
        if results.size:
            for point, result in zip(numpy.ascontiguousarray(points.T, dtype=float), results, strict=True):
                self._buffer.set_arg(0, point.data)
                self._buffer.set_res(0, result.data)
                self._evaluate()
                if self._buffer.ret():
                    result.fill(numpy.nan)
        return results.T

    def at(self, point: Vector) -> Vector:
        return self(point[:, None])[:, 0]
