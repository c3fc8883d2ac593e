"""Sub-clock inference: the interval and the shift of each sub-clock of one base clock (section 16.7.5)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import lcm
from typing import NamedTuple

from flatmo.dae.partitioning import Constructor, Conversion, Node
from flatmo.diagnostics import Location, error
from flatmo.model.algebra import divide
from flatmo.model.expressions import ONE, Expression, literal
from flatmo.model.types import BOOLEAN, INTEGER
from flatmo.passes.freeze import Freezer

# An interval and a shift.
Timing = tuple[Fraction, Fraction]


class Inferred(NamedTuple):
    """The base clock ticks `resolution` times in `interval`. Each sub-clock has its factor and shift in those ticks."""

    interval: Expression
    resolution: int
    condition: Expression | None
    ticks: dict[Node, tuple[int, int]]


def infer(
    nodes: Sequence[Node],
    constructors: Sequence[Constructor],
    conversions: Sequence[Conversion],
    freezer: Freezer,
    at: Location | None,
) -> Inferred:
    """The nodes are those that stand for the sub-partitions. The first of `ticks` has the constructor."""
    if not constructors:
        raise error("semantic", "no Clock gives this clocked partition its ticks (section 16.7.5)", at)

    def value(expression: Expression, place: Location | None) -> Fraction:
        found = freezer.value(expression)
        if found is None:
            raise error("semantic", f"the clocks can only be inferred if {expression} is a fixed parameter", place)
        return Fraction(str(found))

    interval, condition = _interval(constructors[0])
    timings: dict[Node, Timing] = {constructors[0].node: (Fraction(1), Fraction(0))}
    for other in constructors[1:]:
        if other.call != constructors[0].call and (condition is not None or _interval(other)[1] is not None):
            raise error(
                "semantic",
                "an event clock cannot share its partition with another clock (section 16.7)",
                other.location,
            )
        seconds = (value(_interval(each)[0], each.location) for each in (other, constructors[0]))
        ratio = Fraction(1) if other.call == constructors[0].call else next(seconds) / next(seconds)
        _set(timings, other.node, (ratio, Fraction(0)), other.location)
    _propagate(timings, [each for each in conversions if each.call.name != "noClock"], value)
    if any(each not in timings for each in nodes):
        raise error("semantic", "the clock of a part of this partition cannot be inferred (section 16.7.5)", at)
    if any(shift < 0 for _, shift in timings.values()):
        raise error("semantic", "backSample gives a clock that ticks before its base clock does (section 16.5.2)", at)
    resolution = lcm(*(part.denominator for timing in timings.values() for part in timing))
    if condition is not None and resolution > 1:
        raise error("semantic", "a clock cannot tick between the ticks of an event clock (section 16.5.2)", at)
    ticks = {node: (int(period * resolution), int(shift * resolution)) for node, (period, shift) in timings.items()}
    return Inferred(interval, resolution, condition, ticks)


def _interval(constructor: Constructor) -> tuple[Expression, Expression | None]:
    """The interval, and for an event clock the condition and the first interval."""
    first, *rest = constructor.call.arguments
    if first.type is BOOLEAN:
        return rest[0] if rest else literal(0.0), first
    return divide(first, rest[0] if rest else ONE) if first.type is INTEGER else first, None


def _set(timings: dict[Node, Timing], node: Node, timing: Timing, at: Location | None) -> None:
    if timings.setdefault(node, timing) != timing:
        raise error("semantic", "this clock contradicts the other clocks of its partition (section 16.7.5)", at)


def _propagate(
    timings: dict[Node, Timing], conversions: list[Conversion], value: Callable[[Expression, Location | None], Fraction]
) -> None:
    """Forwards and backwards through the conversions. A factor of 0 is inferred, once both its clocks are known."""
    while conversions:
        waiting = []
        for each in conversions:
            name, at = each.call.name, each.location
            numbers = [value(argument, at) for argument in each.call.arguments[1:]]
            source, target = timings.get(each.source), timings.get(each.target)
            if name in ("subSample", "superSample") and not numbers[0]:
                if source is None or target is None:
                    waiting.append(each)
                    continue
                numbers[0] = Fraction(
                    round(target[0] / source[0] if name == "subSample" else source[0] / target[0]) or 1
                )
            factor = {"subSample": numbers[0], "superSample": numbers[0] and 1 / numbers[0]}.get(name, Fraction(1))
            shift = numbers[0] / numbers[1] * (1 if name == "shiftSample" else -1) if numbers[1:] else Fraction(0)
            if source is not None:
                _set(timings, each.target, (source[0] * factor, source[1] + shift * source[0]), at)
            elif target is not None:
                timings[each.source] = target[0] / factor, target[1] - shift * target[0]
            else:
                waiting.append(each)
        if len(waiting) == len(conversions):
            return
        conversions = waiting
