"""Tables as piecewise polynomials, with the standard library's kinds of smoothness and extrapolation."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from enum import IntEnum
from functools import cache, partial
from math import nan
from typing import NamedTuple

from flatmo.model import algebra
from flatmo.model.algebra import add, multiply, subtract
from flatmo.model.builtins import builtin
from flatmo.model.expressions import Expression, literal
from flatmo.passes.tables import splines
from flatmo.passes.tables.splines import Matrix, Numbers


class Smoothness(IntEnum):
    LINEAR = 1
    AKIMA = 2
    CONSTANT = 3
    FRITSCH_BUTLAND = 4
    STEFFEN = 5
    MODIFIED_AKIMA = 6


class Extrapolation(IntEnum):
    HOLD = 1
    LINEAR = 2
    PERIODIC = 3
    NONE = 4


_SLOPES: dict[Smoothness, Callable[[Numbers, Numbers], list[float]]] = {
    Smoothness.AKIMA: splines.akima,
    Smoothness.MODIFIED_AKIMA: partial(splines.akima, modified=True),
    Smoothness.FRITSCH_BUTLAND: splines.fritsch_butland,
    Smoothness.STEFFEN: splines.steffen,
}


class Axis(NamedTuple):
    """Piece k lies between the points k - 1 and k, so the first and the last piece extrapolate."""

    points: Numbers
    smoothness: Smoothness
    extrapolation: Extrapolation
    # Whether a jump raises an event, and the last point already belongs to what follows it.
    is_time: bool = False

    def origin(self, piece: int) -> float:
        return self.points[max(piece - 1, 0)]

    def is_outside(self, piece: int) -> bool:
        return piece in (0, len(self.points)) and len(self.points) > 1

    def polynomial(self, piece: int, y: Numbers, slopes: Numbers | None, as_line: bool = False) -> list[float]:
        """The coefficients from the constant one on, in the distance from the piece's origin."""
        x, i = self.points, max(piece - 1, 0)
        first = min(i, len(x) - 2)
        if len(x) == 1 or (self.is_outside(piece) and self.extrapolation is not Extrapolation.LINEAR):
            return [y[i]]
        width = x[first + 1] - x[first]
        secant = (y[first + 1] - y[first]) / width if width else 0.0
        if self.is_outside(piece):
            return [y[i], secant if slopes is None else slopes[i]]
        if slopes is None:
            return [y[i]] if self.smoothness is Smoothness.CONSTANT and not as_line else [y[i], secant]
        left, right = slopes[i], slopes[i + 1]
        return [y[i], left, (3 * secant - 2 * left - right) / width, (left + right - 2 * secant) / width**2]

    def search(self, x: Expression, piece: Callable[[int, Expression], Expression]) -> Expression:
        """`piece` takes the number of a piece, and the distance from its origin."""
        points, count = self.points, len(self.points)
        if count == 1:
            return piece(0, literal(0.0))
        if self.extrapolation is Extrapolation.PERIODIC:
            x = self._wrapped(x)

        def at(number: int) -> Expression:
            if self.extrapolation is Extrapolation.NONE and self.is_outside(number):
                return literal(nan)
            return piece(number, subtract(x, literal(self.origin(number))))

        def jumps(point: int) -> bool:
            is_double = points[point] in (*points[max(point - 1, 0) : point], *points[point + 1 : point + 2])
            return self.is_time and (is_double or self.smoothness is Smoothness.CONSTANT)

        inside = algebra.piecewise(x, points[:-1], at, jumps)
        if self.is_time and self.extrapolation is not Extrapolation.NONE:
            is_inside: Expression = algebra.compare("<", x, literal(points[-1]))
            return algebra.choose(is_inside if jumps(count - 1) else algebra.no_event(is_inside), inside, at(count))
        if self.smoothness is Smoothness.CONSTANT:
            is_last = algebra.no_event(algebra.compare(">=", x, literal(points[-1])))
            inside = algebra.choose(is_last, piece(count, literal(0.0)), inside)
        return algebra.choose(algebra.no_event(algebra.compare("<=", x, literal(points[-1]))), inside, at(count))

    def _wrapped(self, x: Expression) -> Expression:
        low, high = literal(self.points[0]), literal(self.points[-1])
        period = subtract(high, low)
        turns = builtin("floor", algebra.divide(subtract(x, low), period))
        if self.is_time:
            return subtract(x, multiply(turns, period))
        # Above the table, a whole number of periods leads to its last point, and not to its first.
        above = builtin("ceil", algebra.divide(subtract(x, high), period))
        turns_left = algebra.no_event(algebra.choose(algebra.compare(">=", x, high), above, turns))
        return subtract(x, multiply(turns_left, period))


def _horner(coefficients: Sequence[Expression], x: Expression) -> Expression:
    result = coefficients[-1]
    for each in reversed(coefficients[:-1]):
        result = add(each, multiply(result, x))
    return result


def curve(axis: Axis, values: Numbers, x: Expression) -> Expression:
    slopes = _SLOPES[axis.smoothness](axis.points, values) if axis.smoothness in _SLOPES and values[2:] else None
    return axis.search(x, lambda piece, at: _horner(list(map(literal, axis.polynomial(piece, values, slopes))), at))


def surface(rows: Axis, columns: Axis, values: Matrix, x: Expression, y: Expression) -> Expression:
    if len(rows.points) == 1:
        return curve(columns, values[0], y)
    if len(columns.points) == 1:
        return curve(rows, [each[0] for each in values], x)
    is_cubic = rows.smoothness is Smoothness.AKIMA and max(len(rows.points), len(columns.points)) > 2
    by_x, by_y, by_both = splines.bivariate_akima(rows.points, columns.points, values) if is_cubic else ([], [], [])

    @cache
    def along_y(j: int, as_line: bool) -> tuple[Matrix, Matrix]:
        """For each power of y, the coefficient at each row and its slope in x."""
        own = [columns.polynomial(j, row, by_y[i] if is_cubic else None, as_line) for i, row in enumerate(values)]
        slopes = [columns.polynomial(j, row, twists) for row, twists in zip(by_x, by_both, strict=True)]
        return splines.transposed(own), splines.transposed(slopes)

    def patch(i: int, dx: Expression, j: int, dy: Expression) -> Expression:
        # Beyond one end of constant segments, the library extrapolates bilinearly.
        is_beyond = (rows.is_outside(i) or columns.is_outside(j)) and 0 not in map(algebra.number, (dx, dy))
        as_line = is_beyond and rows.extrapolation is Extrapolation.LINEAR
        own, slopes = along_y(j, as_line)
        powers = [rows.polynomial(i, each, slopes[k] if is_cubic else None, as_line) for k, each in enumerate(own)]
        return _horner([_horner(list(map(literal, each)), dx) for each in powers], dy)

    return rows.search(x, lambda i, dx: columns.search(y, lambda j, dy: patch(i, dx, j, dy)))
