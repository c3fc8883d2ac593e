"""The commands `solve` and `simulate`."""

from __future__ import annotations

import io
import json
import sys
from collections.abc import Mapping
from math import isfinite
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING

from flatmo.api import loads
from flatmo.cli.messages import show
from flatmo.diagnostics import FlatmoError, error
from flatmo.formats.output import replacing
from flatmo.model import Equation, Expression, Model, Reference, walk

if TYPE_CHECKING:
    from flatmo.casadi import Trajectories

Target = str | PathLike[str] | None


def run_solve(model: Model, *, as_json: bool, output: Target, plot: Target, elements: int | None) -> int:
    from flatmo.casadi import NotSolved, solve

    _check_plot(plot)
    try:
        solution = solve(model, elements)
    except NotSolved as fault:
        if as_json:
            print(json.dumps({"status": fault.status, "objective": None, "start_time": None, "final_time": None}))
        raise
    _write(solution.trajectories, output, plot)
    if as_json:
        print(json.dumps({key: getattr(solution, key) for key in ("status", "objective", "start_time", "final_time")}))
        return 0
    print(f"objective = {solution.objective:.8g}")
    for name, values in solution.trajectories.items():
        if name in model and model[name].is_free and model[name] in model.parameters:
            print(f"{name if name.isprintable() else ascii(name)} = {values[0]:.8g}")
    return 0


def run_simulate(
    model: Model, *, output: Target, plot: Target, stop_time: float | None, inputs: Mapping[str, str]
) -> int:
    from flatmo.casadi import simulate

    _check_plot(plot)
    result = simulate(model, stop_time, {name: _input(name, text) for name, text in inputs.items()})
    _write(result, output, plot)
    if output is None and plot is None:
        result.write_csv(sys.stdout.buffer)
    return 0


def _input(name: str, text: str) -> float | Expression:
    """A number, `true`, `false`, or a Real expression of `time`."""
    if text in ("true", "false"):
        return text == "true"
    for convert in (int, float):
        try:
            if isfinite(value := convert(text)):
                return value
        except (ValueError, OverflowError):
            pass
    fault = f"the value of --input {name} must be a number, true, false or an expression of time, not '{text}'"
    try:
        match loads(f"model Input\n  Real value = {text};\nend Input;").equations:
            case [Equation(_, right)] if not any(isinstance(each, Reference) for each in walk(right)):
                return right
    except FlatmoError as cause:
        fault += f": {cause.diagnostics[0].message}"
    raise error("semantic", fault)


def _image_format(plot: str | PathLike[str]) -> str:
    return Path(plot).suffix[1:].lower() or "png"


def _check_plot(plot: Target) -> None:
    """Before the work, so that it is not lost."""
    if plot is not None:
        from flatmo.casadi.extras import require

        require("matplotlib", extra="plot")
        if _image_format(plot) not in ("png", "svg", "pdf"):
            raise error("unsupported", f"cannot write the plot {fspath(plot)}: its name must end in .png, .svg or .pdf")


def _write(result: Trajectories, output: Target, plot: Target) -> None:
    show(result.warnings)
    if plot is not None:
        image = io.BytesIO()
        result.plot().savefig(image, format=_image_format(plot))
        with replacing(plot) as file:
            file.write(image.getvalue())
    if output is not None:
        with replacing(output) as file:
            result.write_csv(file)
