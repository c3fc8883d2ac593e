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
