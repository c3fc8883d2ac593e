"""Shifts the last solution in time to start the next, as model predictive control needs.

A plant that followed the last solution is now where that solution is some elements later.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy

from flatmo.casadi.collocation import DEGREE, Start, Transcription
from flatmo.results import Vector


def shifted(
    transcription: Transcription, arguments: Mapping[str, Vector], last: Start, multipliers: Mapping[str, Vector]
) -> tuple[Start, Mapping[str, Vector]]:
    """The solution and its multipliers from where it best meets the initial equations under the new `arguments`."""
    if transcription.free or transcription.elements < 2:
        return last, multipliers
    misses = abs(transcription.initial_residuals(arguments["x0"], arguments["p"]).full())
    misses = misses[:, : 1 + transcription.elements // 2]
    distances = (misses / numpy.maximum(misses.max(axis=1, keepdims=True), 1e-12)).sum(axis=0)
    elements = int(distances.argmin())
    if not distances[elements] < distances[0] / 2:
        return last, multipliers

    def earlier(values: Vector, rows: int, columns: int) -> Vector:
        if columns < transcription.count - 1:
            return values
        order = numpy.arange(columns) + DEGREE * elements
        order -= DEGREE * numpy.maximum((order - columns) // DEGREE + 1, 0)  # The last element is repeated.
        return values.reshape(columns, rows)[order].ravel()

    shape = last.grid.shape
    blocks = numpy.split(multipliers["lam_g0"], numpy.cumsum([a * b for a, b in transcription.blocks])[:-1])
    return last._replace(grid=earlier(last.grid.ravel(order="F"), *shape).reshape(shape, order="F")), {
        "lam_x0": earlier(multipliers["lam_x0"], *shape),
        "lam_g0": numpy.concatenate([earlier(b, *size) for b, size in zip(blocks, transcription.blocks, strict=True)]),
    }
