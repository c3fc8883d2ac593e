"""The values of a model's variables over time, as arrays, as CSV and as a plot."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import IO, Any

import casadi
import numpy

from flatmo.casadi.columns import Columns
from flatmo.casadi.extras import require
from flatmo.casadi.symbols import Symbols, Vector, is_numeric
from flatmo.casadi.translation import SX, column
from flatmo.diagnostics import Diagnostic, error, suggestion
from flatmo.model.flat import Model
from flatmo.model.types import PARAMETER

_PANELS = 12
# Where a spreadsheet could see a formula begin, whichever separator its locale takes.
_FORMULA = re.compile(r'(?:^|(?<=[,;\t\r\n]))(?=[\s"]*[-=+@\uff1d\uff0b\uff0d\uff20])')


class Trajectories(Mapping[str, Vector]):
    """An array for each variable, and for each parameter whose value the solver found, with a value for each `time`."""

    def __init__(
        self, model: Model, time: Vector, values: Mapping[str, Vector], warnings: tuple[Diagnostic, ...] = ()
    ) -> None:
        self.time = time
        self.warnings = warnings
        self._model = model
        self._values = values

    def __getitem__(self, name: str) -> Vector:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def write_csv(self, file: IO[bytes]) -> None:
        """UTF-8. A name that a spreadsheet would run as a formula gets an apostrophe there."""
        header = io.StringIO()
        csv.writer(header, lineterminator="\r\n").writerow(["time", *(_FORMULA.sub("'", name) for name in self)])
        file.write(header.getvalue().removesuffix("\r\n").encode(errors="replace") + b"\n")
        for row in numpy.column_stack([self.time, *self.values()]):
            file.write(",".join(map(repr, (row + 0.0).tolist())).encode() + b"\n")

    def plot(self, names: Sequence[str] | None = None) -> Any:
        """A matplotlib figure with a panel for each name; by default, for the first outputs, states and inputs."""
        require("matplotlib", extra="plot")
        from matplotlib.figure import Figure

        model = self._model
        if names is None:
            main = [each.name for each in (*model.outputs, *model.states) if each.name in self][:_PANELS]
            inputs = [each.name for each in model.inputs if each.name in self][: _PANELS // 3]
            names = list(dict.fromkeys(main[: _PANELS - len(inputs)] + inputs)) or list(self)[:_PANELS]
        for name in names:
            if name not in self:
                raise error("semantic", f"there is no trajectory of '{name}'{suggestion(name, self)}")
        rows = max(len(names), 1)
        figure = Figure(figsize=(8, 1 + 1.5 * rows), layout="constrained")
        figure.suptitle(model.name, parse_math=False)
        panels = figure.subplots(rows, 1, sharex=True, squeeze=False)[:, 0]
        for panel, name in zip(panels, names, strict=False):
            unit = getattr(model[name].attributes.get("unit"), "value", "")
            panel.plot(self.time, self[name], marker="o" if len(self.time) == 1 else "")
            panel.set_title(f"{name} [{unit}]" if unit else name, loc="left", fontsize="medium", parse_math=False)
            panel.grid(alpha=0.3)
        panels[-1].set_xlabel("time [s]")
        return figure


def trajectories(
    model: Model, dae: Symbols, symbols: SX, points: Vector, warnings: Iterable[Diagnostic]
) -> Trajectories:
    """Of the model that `dae` was made from. `points` has a column for each instant; the last symbol is the time."""
    found = column([dae[name] for name in dae._found])
    names = [
        each.name
        for each in model.variables
        if is_numeric(each)
        and not each.auxiliary
        and (each.variability > PARAMETER or (found.numel() and casadi.depends_on(dae[each.name], found)))
    ]
    rows = Columns(symbols, column([dae[name] for name in names]))(points)
    return Trajectories(model, points[-1].copy(), dict(zip(names, rows, strict=True)), (*warnings, *dae.warnings))
