"""The commands `solve` and `simulate`."""

from __future__ import annotations

import io
import json
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING

from flatmo.cli.messages import show
from flatmo.diagnostics import error
from flatmo.extras import require
from flatmo.formats.output import replacing
from flatmo.model import Model
from flatmo.model.definitions import Experiment

if TYPE_CHECKING:
    from flatmo.results.trajectories import Trajectories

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
    model: Model,
    *,
    engine: str | None,
    inputs: list[object],
    asked: Experiment,
    select: Sequence[str],
    output: Target,
    plot: Target,
) -> int:
    require("numpy", extra="fmu")
    from flatmo.api.inputs import OptionText
    from flatmo.api.simulation import simulate

    inputs = [{k: OptionText(v) for k, v in each.items()} if isinstance(each, dict) else each for each in inputs]
    _check_plot(plot)
    with _progress() as progress:
        result = simulate(model, engine, inputs, {}, asked, select, progress)
    _write(result, output, plot, bool(select))
    if output is None and plot is None:
        result.write_csv(sys.stdout.buffer)
    return 0


@contextmanager
def _progress() -> Iterator[Callable[[float], None]]:
    """Gives a function that takes the share that is done. A terminal shows that, until the run ends."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return

    def say(text: str) -> None:
        print(f"\r\x1b[K{text}", end="", file=sys.stderr, flush=True)

    say("translating")
    try:
        yield lambda share: say(f"simulating [{'#' * int(30 * share):-<30}] {share:4.0%}")
    finally:
        say("")


def _image_format(plot: str | PathLike[str]) -> str:
    return Path(plot).suffix[1:].lower() or "png"


def _check_plot(plot: Target) -> None:
    """Before the work, so that it is not lost."""
    if plot is not None:
        require("matplotlib", extra="plot")
        if _image_format(plot) not in ("png", "svg", "pdf"):
            raise error("unsupported", f"cannot write the plot {fspath(plot)}: its name must end in .png, .svg or .pdf")


def _write(result: Trajectories, output: Target, plot: Target, is_selection: bool = False) -> None:
    show(result.warnings)
    if plot is not None:
        image = io.BytesIO()
        result.plot(list(result) if is_selection else None).savefig(image, format=_image_format(plot))
        with replacing(plot) as file:
            file.write(image.getvalue())
    if output is not None:
        with replacing(output) as file:
            result.write_csv(file)
