"""An input as values over time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy

from flatmo.diagnostics import Diagnostic, error, warning
from flatmo.model import algebra
from flatmo.model.expressions import TIME, Expression, Literal, literal
from flatmo.model.flat import Model
from flatmo.model.types import BOOLEAN, CONTINUOUS, REAL, Type
from flatmo.results import Vector


class Signal(NamedTuple):
    """It is interpolated linearly, and constant beyond its ends. Two values with one time are a step."""

    time: Vector
    values: Vector

    def at(self, instants: Vector, side: str = "right") -> Vector:
        """The limits from that side."""
        after = numpy.searchsorted(self.time, instants, side="right" if side == "right" else "left")
        low, high = numpy.maximum(after - 1, 0), numpy.minimum(after, len(self.time) - 1)
        span = self.time[high] - self.time[low]
        share = numpy.divide(instants - self.time[low], span, out=numpy.zeros(len(span)), where=span > 0)
        between = self.values[low] + share * (self.values[high] - self.values[low])
        return numpy.where(share == 1, self.values[high], between)

    def held(self) -> Signal:
        """Each value lasts until the next, as a discrete input's must."""
        return Signal(numpy.repeat(self.time, 2)[1:], numpy.repeat(self.values, 2)[:-1])


def signal_of(name: str, time: Any, values: Any) -> Signal:
    try:
        signal = Signal(numpy.array(time, dtype=float), numpy.array(values, dtype=float))
    except (TypeError, ValueError):
        raise error("semantic", f"the times and the values of '{name}' must be numbers") from None
    if signal.time.ndim != 1 or signal.time.shape != signal.values.shape or not len(signal.time):
        raise error("semantic", f"'{name}' needs one value for each of its times, and at least one")
    if not numpy.isfinite(signal).all():
        raise error("semantic", f"'{name}' has a time or a value that is not finite")
    if (numpy.diff(signal.time) < 0).any():
        raise error("semantic", f"the times of '{name}' must not decrease")
    return signal


def held_beyond(model: Model, inputs: Mapping[str, Expression | Signal], start: float, stop: float) -> list[Diagnostic]:
    """A warning for each signal that does not cover the interval."""
    slack = 1e-9 * (stop - start)
    return [
        warning(
            "semantic",
            f"the input '{name}' is only given from {each.time[0]:g} to {each.time[-1]:g}, and is held beyond",
        )
        for name, each in inputs.items()
        if isinstance(each, Signal) and model[name].variability is CONTINUOUS
        if each.time[0] > start + slack or each.time[-1] < stop - slack
    ]


def merged(signals: Sequence[Signal], discrete: Sequence[bool], start: float) -> tuple[Vector, list[float]]:
    """One table from the start time on, with a row for each instant and two for a step; and its first values."""
    signals = [each.held() if is_discrete else each for each, is_discrete in zip(signals, discrete, strict=True)]
    instants = numpy.unique(numpy.concatenate([[start], *(each.time[each.time > start] for each in signals)]))
    left, right = (
        numpy.column_stack([instants, *(each.at(instants, side) for each in signals)]) for side in ("left", "right")
    )
    steps = (left != right).any(axis=1) & (instants > start)
    table = numpy.stack([left, right], axis=1)[numpy.column_stack([steps, numpy.ones(len(steps), dtype=bool)])]
    return numpy.ascontiguousarray(table), table[0, 1:].tolist()


def as_expressions(model: Model, inputs: Mapping[str, Expression | Signal]) -> dict[str, Expression]:
    return {
        name: _as_expression(each, model[name].type, model[name].variability is not CONTINUOUS)
        if isinstance(each, Signal)
        else each
        for name, each in inputs.items()
    }


def _as_expression(signal: Signal, type: Type, is_discrete: bool) -> Expression:
    """The signal as an expression of `time`, which raises an event only at a step."""
    time, values = (each.tolist() for each in (signal.held() if is_discrete else signal))

    def is_step(point: int) -> bool:
        return time[point] in time[max(point - 1, 0) : point] + time[point + 1 : point + 2]

    def piece(low: int) -> Expression:
        """Between the points `low - 1` and `low`."""
        first, last = max(low - 1, 0), min(low, len(time) - 1)
        if type is not REAL:
            return Literal(bool(values[first]) if type is BOOLEAN else int(values[first]), type)
        slope = (values[last] - values[first]) / (time[last] - time[first]) if time[last] > time[first] else 0
        return algebra.add(
            literal(values[first]), algebra.multiply(literal(slope), algebra.subtract(TIME, literal(time[first])))
        )

    return algebra.piecewise(TIME, time, piece, is_step)
