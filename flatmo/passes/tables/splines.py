"""The slopes at a table's points, for each of the standard library's cubic interpolations."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from math import copysign

Numbers = Sequence[float]
Matrix = list[list[float]]


def secants(x: Numbers, y: Numbers) -> list[float]:
    return [(y1 - y0) / (x1 - x0) for (x0, x1), (y0, y1) in zip(pairwise(x), pairwise(y), strict=True)]


def _continued(values: Numbers) -> list[float]:
    """With two more at each end, on the straight line through the last two."""
    first, last = values[0] - values[:2][-1], values[-1] - values[-2:][0]
    return [values[0] + 2 * first, values[0] + first, *values, values[-1] + last, values[-1] + 2 * last]


def _akima_shares(slopes: Numbers, modified: bool = False) -> list[float]:
    """For each point, the weight of the secant after it. `slopes` are the continued secants (Akima, 1970)."""
    weights = [abs(b - a) + modified * abs(b + a) / 2 for a, b in pairwise(slopes)]
    return [
        before / (before + after) if before + after else 0.5
        for before, after in zip(weights, weights[2:], strict=False)
    ]


def _mixed(shares: Numbers, continued: Numbers) -> list[float]:
    return [(1 - share) * continued[i + 1] + share * continued[i + 2] for i, share in enumerate(shares)]


def akima(x: Numbers, y: Numbers, modified: bool = False) -> list[float]:
    slopes = _continued(secants(x, y))
    return _mixed(_akima_shares(slopes, modified), slopes)


def _monotone(x: Numbers, y: Numbers, mean: Callable[[float, float, float, float], float]) -> list[float]:
    slopes, widths = secants(x, y), [b - a for a, b in pairwise(x)]
    inner = zip(pairwise(slopes), pairwise(widths), strict=True)
    return [slopes[0], *(mean(a, b, h, k) if a * b > 0 else 0.0 for (a, b), (h, k) in inner), slopes[-1]]


def fritsch_butland(x: Numbers, y: Numbers) -> list[float]:
    return _monotone(x, y, lambda a, b, h, k: 3 * (h + k) / ((h + 2 * k) / a + (2 * h + k) / b))


def steffen(x: Numbers, y: Numbers) -> list[float]:
    return _monotone(x, y, lambda a, b, h, k: copysign(min(2 * abs(a), 2 * abs(b), abs(a * k + b * h) / (h + k)), a))


def transposed(matrix: Sequence[Numbers]) -> Matrix:
    return [list(each) for each in zip(*matrix, strict=True)]


def bivariate_akima(x: Numbers, y: Numbers, z: Matrix) -> tuple[Matrix, Matrix, Matrix]:
    """The derivatives by x, by y and by both, where `z[i][j]` is the value at `x[i]` and `y[j]` (Akima, 1974)."""
    along_x = [_continued(secants(x, column)) for column in transposed(z)]
    along_y = [_continued(secants(y, row)) for row in z]
    shares_x, shares_y = transposed(list(map(_akima_shares, along_x))), list(map(_akima_shares, along_y))
    twists = transposed([_continued(secants(x, column)) for column in transposed(along_y)])
    both = [
        [
            (1 - a) * ((1 - b) * twists[i + 1][j + 1] + b * twists[i + 1][j + 2])
            + a * ((1 - b) * twists[i + 2][j + 1] + b * twists[i + 2][j + 2])
            for j, (a, b) in enumerate(zip(shares_x[i], shares_y[i], strict=True))
        ]
        for i in range(len(x))
    ]
    return transposed([akima(x, column) for column in transposed(z)]), [akima(y, row) for row in z], both
