"""The incidence matrix in BLT order, as SVG."""

from __future__ import annotations

from collections.abc import Iterator
from math import ceil

from flatmo.formats.report.markup import text
from flatmo.model.flat import Model
from flatmo.structure.matrix import Pattern, maximum_matching

# The most dots per side. In a larger matrix, each dot covers several rows and columns.
_MAX_DOTS = 400
# Up to this size, the rows and columns have labels.
_LABELLED, _LABEL_LENGTH = 40, 24


class Ordering:
    """The BLT order of any scalar model. In a high-index model, a state and its derivative share a column."""

    def __init__(self, model: Model) -> None:
        pattern = Pattern(model)
        self.matrix = pattern.incidence()
        self.matching = maximum_matching(self.matrix)
        self.is_merged = not self.matching.is_perfect
        if self.is_merged:
            self.matrix = pattern.incidence(merged=True)
            self.matching = maximum_matching(self.matrix)
        self.blocks = self.matching.ordered_blocks(self.matrix.uses)
        self.owned = self.matching.columns_by_row()
        self.rows = [row for block in self.blocks for row in block]
        self.columns = [column for row in self.rows for column in self.owned[row]] + self.matching.spare_columns


class Picture:
    def __init__(self, ordering: Ordering) -> None:
        self.ordering = ordering
        self.height, self.width = sum(ordering.matrix.sizes), len(ordering.columns)
        self.per_dot = max(1, ceil(max(self.height, self.width) / _MAX_DOTS))

    def svg(self) -> str:
        width, height = ceil(self.width / self.per_dot), ceil(self.height / self.per_dot)
        is_labelled = max(self.height, self.width) <= _LABELLED
        names = [_shortened(str(self.ordering.matrix.unknowns[c])) for c in self.ordering.columns[:_LABELLED]]
        left, top = (2, 1 + ceil(0.4 * max(map(len, names), default=0))) if is_labelled else (0, 0)
        pixels = min(20 * (width + left), round(800 * (width + left) / max(width + left, height + top, 1)))
        parts = [
            f'<svg role="img" aria-label="The incidence matrix" width="{pixels}" '
            f'viewBox="{-left} {-top} {width + left} {height + top}">',
            f'<rect class="ground" width="{width}" height="{height}"/>',
            *self._marks(),
        ]
        if is_labelled:
            parts += (
                f'<text transform="translate({x}.7 -.3)rotate(-90)">{text(name)}</text>' for x, name in enumerate(names)
            )
            y = 0
            for number, row in enumerate(self.ordering.rows, 1):
                parts.append(f'<a href="#e{number}"><text x="-.3" y="{y}.7" text-anchor="end">{number}</text></a>')
                y += self.ordering.matrix.sizes[row]
        return "".join(parts) + "</svg>"

    def _marks(self) -> Iterator[str]:
        ordering, per_dot = self.ordering, self.per_dot
        matrix, missing = ordering.matrix, ordering.matching.missing
        dot_of = {column: x // per_dot for x, column in enumerate(ordering.columns)}
        dots: dict[str, set[tuple[int, int]]] = {"used": set(), "solved": set()}
        x = y = 0
        for block in ordering.blocks:
            corner = x, y
            for row in block:
                size, owned = matrix.sizes[row], ordering.owned[row]
                lines = range(y // per_dot, (y + size - 1) // per_dot + 1)
                dots["used"].update((dot, line) for dot in {dot_of[c] for c in matrix.uses[row]} for line in lines)
                dots["solved"].update((dot_of[column], (y + i) // per_dot) for i, column in enumerate(owned))
                if missing[row]:
                    yield self._area("fault", 0, y + len(owned), self.width, missing[row])
                x, y = x + len(owned), y + size
            if len(block) > 1:
                yield self._area("loop", *corner, x - corner[0], y - corner[1])
        if x < self.width:
            yield self._area("fault", x, 0, self.width - x, self.height)
        for kind, places in dots.items():
            yield f'<path class="{kind}" d="{"".join(f"M{x} {y}h1v1h-1z" for x, y in sorted(places))}"/>'

    def _area(self, kind: str, *box: int) -> str:
        x, y, width, height = (round(each / self.per_dot, 2) for each in box)
        return f'<rect class="{kind}" x="{x}" y="{y}" width="{max(width, 1)}" height="{max(height, 1)}"/>'


def _shortened(name: str) -> str:
    return name if len(name) <= _LABEL_LENGTH else "…" + name[1 - _LABEL_LENGTH :]
