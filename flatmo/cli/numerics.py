"""The commands `solve` and `simulate`."""

from __future__ import annotations

import io
import json
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing, suppress
from functools import partial
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, cast

from flatmo.cli.messages import bar, show, status_line
from flatmo.diagnostics import FlatmoError, error
from flatmo.extras import require
from flatmo.formats.output import replacing
from flatmo.limits import Limits, current, running
from flatmo.model import Model
from flatmo.model.definitions import Experiment

if TYPE_CHECKING:
    from flatmo.casadi import Solution
    from flatmo.results.process import Item
    from flatmo.results.trajectories import Trajectories

Target = str | PathLike[str] | None


class SolveOptions(NamedTuple):
    elements: int | None = None
    inputs: Sequence[object] = ()
    guess: str | None = None
    fit: str | None = None
    hold: int | None = None
    ipopt: Mapping[str, str] = {}
    time_limit: float | None = None
    verbose: bool = False

    @property
    def files(self) -> list[str]:
        return [each for each in (*self.inputs, self.guess, self.fit) if isinstance(each, str)]


def run_solve(
    model: Model, options: SolveOptions, *, as_json: bool, output: Target, plot: Target, select: Sequence[str]
) -> int:
    from flatmo.casadi import NotSolved
    from flatmo.results.trajectories import selected

    _check_plot(plot)
    selected((each.name for each in model.variables), select)  # A wrong pattern is refused before the work.
    try:
        solution = _solved(model, options)
    except NotSolved as fault:
        if as_json:
            print(json.dumps({"status": fault.status, "objective": None, "start_time": None, "final_time": None}))
        raise
    _write(solution.trajectories._selection(select) if select else solution.trajectories, output, plot, bool(select))
    if as_json:
        print(json.dumps({key: getattr(solution, key) for key in ("status", "objective", "start_time", "final_time")}))
        return 0
    print(f"objective = {solution.objective:.8g}")
    for name, values in solution.trajectories.items():
        if name in model and model[name].is_free and model[name] in model.parameters:
            print(f"{name if name.isprintable() else ascii(name)} = {values[0]:.8g}")
    return 0


def as_options(inputs: Sequence[object]) -> list[object]:
    from flatmo.api.inputs import OptionText

    return [{k: OptionText(v) for k, v in each.items()} if isinstance(each, dict) else each for each in inputs]


def _data(model: Model, options: SolveOptions) -> dict[str, object]:
    """The files are read before the work, so that their warnings come at once."""
    from flatmo.api.inputs import read_inputs, read_variables

    inputs, warnings = read_inputs(model, as_options(options.inputs))
    guess, on_guess = read_variables(model, options.guess, "--guess")
    measured, on_fit = read_variables(model, options.fit, "--fit")
    show((*warnings, *on_guess, *on_fit))
    return {"inputs": inputs, "guess": guess or None, "fit": measured or None}


def _solved(model: Model, options: SolveOptions) -> Solution:
    """One step of IPOPT or CasADi can take minutes, and only another process can be stopped within it."""
    from flatmo.casadi.ipopt import TIME_IS_UP, NotSolved
    from flatmo.results.process import Crashed, in_another_process

    is_shown = sys.stderr.isatty() and not options.verbose
    work = partial(_send_solution, model, _data(model, options), options, current(), is_shown)
    try:
        with (
            status_line(is_shown, "translating") as say,
            closing(in_another_process(work, options.time_limit)) as items,
        ):
            for kind, *content in items:
                if kind != "iteration":
                    break
                say(f"iteration {content[0]}, objective {content[1]:.6g}")
    except TimeoutError:
        raise NotSolved.of(model.name, TIME_IS_UP) from None
    except Crashed as cause:
        raise error("limit", f"the solver crashed ({cause}); it may have run out of memory") from None
    if kind == "fault":
        raise content[0]
    return cast("Solution", content[0])


def _send_solution(
    model: Model,
    data: dict[str, object],
    options: SolveOptions,
    limits: Limits,
    is_shown: bool,
    send: Callable[[Item], None],
) -> None:
    from flatmo.casadi import solve

    def progress(iteration: int, objective: float) -> None:
        send(("iteration", iteration, objective))

    ipopt = {name: _number_or_text(value) for name, value in options.ipopt.items()}
    try:
        with running(limits):
            solution = solve(
                model,
                options.elements,
                **data,
                hold=options.hold,
                options=ipopt,
                verbose=options.verbose,
                _progress=progress if is_shown else None,
            )
        send(("solution", solution))
    except FlatmoError as fault:
        send(("fault", fault))


def _number_or_text(text: str) -> object:
    for convert in (int, float):
        with suppress(ValueError):
            return convert(text)
    return text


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
    from flatmo.api.simulation import simulate

    _check_plot(plot)
    with status_line(sys.stderr.isatty(), "translating") as say:
        result = simulate(
            model, engine, as_options(inputs), {}, asked, select, lambda share: say(f"simulating {bar(share)}")
        )
    _write(result, output, plot, bool(select))
    if output is None and plot is None:
        result.write_csv(sys.stdout.buffer)
    return 0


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
