"""The Trajectories for the points that CasADi has found."""

from __future__ import annotations

from collections.abc import Iterable

import casadi

from flatmo.casadi.columns import Columns
from flatmo.casadi.symbols import Symbols
from flatmo.casadi.translation import SX, column
from flatmo.diagnostics import Diagnostic
from flatmo.model.flat import Model
from flatmo.model.types import PARAMETER
from flatmo.results import Vector
from flatmo.results.trajectories import Trajectories, is_numeric


class Recorder:
    """For the model that `dae` was made from. The last of the symbols is the time."""

    def __init__(self, model: Model, dae: Symbols, symbols: SX) -> None:
        found = column([dae[name] for name in dae._found])
        self.dae = dae
        self.names = [
            each.name
            for each in model.variables
            if is_numeric(each)
            and not each.auxiliary
            and (each.variability > PARAMETER or (found.numel() and casadi.depends_on(dae[each.name], found)))
        ]
        self.rows = Columns(symbols, column([dae[name] for name in self.names]))

    def __call__(self, model: Model, points: Vector, warnings: Iterable[Diagnostic]) -> Trajectories:
        """`model` has the parameters' values, and `points` a column for each instant."""
        values = dict(zip(self.names, self.rows(points), strict=True))
        return Trajectories(model, points[-1].copy(), values, (*warnings, *self.dae.warnings))
