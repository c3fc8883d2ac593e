"""The commands and their options."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import partial, wraps
from typing import Any

import click

from flatmo.api.catalog import is_glob
from flatmo.api.passes import scalarize
from flatmo.cli import batch, jobs
from flatmo.cli.jobs import Outcome, Request
from flatmo.cli.messages import failure, show, status_of
from flatmo.diagnostics import FlatmoError, counted, printable
from flatmo.formats import output
from flatmo.limits import Limits, running
from flatmo.model import Model
from flatmo.model.definitions import Experiment
from flatmo.version import __version__

_INDEX = "https://libraries.openmodelica.org/index/v1/index.json"
_LIMITS = [each.name.replace("_", "-") for each in fields(Limits)]
_debug = click.option("--debug", is_flag=True, help="Show the traceback of a fault of flatmo's own.")
_workers = click.option(
    "-j", "--jobs", "workers", type=click.IntRange(min=1), default=1, metavar="N", help="Use N processes."
)
_csv = click.option("-o", "--output", "target", metavar="FILE.csv", help="Write the trajectories here.")
_plot = click.option("--plot", metavar="FILE.png", help="Draw the trajectories here.")


def _pairs(_context: click.Context, _option: click.Parameter, values: Sequence[str]) -> dict[str, str]:
    pairs = {}
    for each in values:
        # A quoted name may hold '='.
        pair = re.fullmatch(r"\s*((?:'(?:[^'\\]|\\.)*'|[^='])+)=(.*)", each, re.DOTALL)
        if pair is None or not pair[1].strip():
            raise click.BadParameter("write NAME=VALUE")
        pairs[pair[1].strip()] = pair[2]
    return pairs


def _values_and_files(context: click.Context, option: click.Parameter, values: Sequence[str]) -> list[object]:
    """The files, and then the values by their names."""
    files = [each for each in values if os.path.isfile(each) or ("=" not in each and "." in each)]
    return [*files, _pairs(context, option, [each for each in values if each not in files])]


_select = click.option("--select", multiple=True, metavar="GLOB", help="Keep only these variables.")
_inputs = click.option(
    "--input",
    "inputs",
    multiple=True,
    callback=_values_and_files,
    metavar="NAME=VALUE|FILE.csv",
    help="Give an input a value or an expression of time, or give inputs from a table.",
)


def _limits(context: click.Context, option: click.Parameter, values: Sequence[str]) -> Limits:
    given = _pairs(context, option, values)
    if not all(name in _LIMITS and value.isdecimal() and len(value) < 19 for name, value in given.items()):
        raise click.BadParameter(f"write NAME=N, with one of {', '.join(_LIMITS)}")
    return Limits(**{name.replace("-", "_"): int(value) for name, value in given.items()})


_limit = click.option(
    "--limit",
    "limits",
    multiple=True,
    callback=_limits,
    metavar="NAME=N",
    help=f"Change a limit: {', '.join(_LIMITS)}.",
)
_libraries = click.option(
    "-L", "--library", "libraries", multiple=True, metavar="DIR", help="Look for libraries in this folder or zip first."
)
_MODEL_OPTIONS = (
    click.argument("paths", nargs=-1, metavar="[SOURCE]..."),
    click.option("-m", "--model", "names", multiple=True, metavar="NAME", help="The class to take."),
    _libraries,
    click.option("--set", "parameters", multiple=True, callback=_pairs, metavar="NAME=VALUE", help="Set a parameter."),
    click.option("--keep-arrays", is_flag=True, help="Keep arrays and loops."),
    click.option("--inline", is_flag=True, help="Replace calls by expressions."),
    click.option("--eliminate-aliases", is_flag=True, help="Remove the equations a = b and a = -b."),
    click.option("--reduce-index", is_flag=True, help="Reduce the model to index 1."),
    click.option("--lenient", is_flag=True, help="Accept what is illegal but has one meaning, with a warning."),
    _limit,
    _debug,
)


def _takes_model(command: Callable[..., int]) -> Callable[..., int]:
    """Adds the sources and the model options, and passes them on as one `Request`."""

    @wraps(command)
    def run(**options: Any) -> int:
        request = Request(**{each.name: options.pop(each.name) for each in fields(Request) if each.name in options})
        if not request.paths and not options["names"]:
            raise click.UsageError("give a SOURCE, or name a model of a library with -m")
        if request.keep_arrays and (request.inline or request.eliminate_aliases or request.reduce_index):
            raise click.UsageError("--inline, --eliminate-aliases and --reduce-index need scalars; drop --keep-arrays")
        return command(request, **options)

    for option in reversed(_MODEL_OPTIONS):
        run = option(run)
    return run


def _is_many(names: Sequence[str]) -> bool:
    return len(names) > 1 or any(map(is_glob, names))


def _run(
    request: Request, job: batch.Job, names: Sequence[str], workers: int, report: Callable[[Outcome], None]
) -> int:
    if not _is_many(names):
        outcome = batch.attempt(request, job, names[0] if names else None)
        report(outcome)
        return status_of(outcome.diagnostics)
    chosen: dict[str, None] = {}
    statuses = []
    for pattern in names:
        try:
            with running(request.limits):
                chosen |= dict.fromkeys(request.sources.names(pattern))
        except FlatmoError as problem:
            report(Outcome(pattern, problem.diagnostics))
            statuses.append(1)
    with batch.progress(len(chosen)) as advance:
        for outcome in batch.outcomes(request, job, list(chosen), workers):
            advance(partial(report, outcome))
            statuses.append(status_of(outcome.diagnostics))
    click.echo(f"{counted(statuses.count(0), 'model')} done, {len(statuses) - statuses.count(0)} failed", err=True)
    return max(statuses)


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="flatmo", message="%(prog)s %(version)s")
@_debug
def commands(debug: bool) -> None:
    """Flatten Modelica and Optimica models, and export their equations.

    A SOURCE is a Modelica, Optimica or flat text, a package folder, a zipped library, an FMUX or Modelica XML document,
    or - for the standard input. For export and check, -m may be repeated and may be a glob such as 'Lib.Examples.*'.
    """


@commands.command()
@_takes_model
@click.option("-f", "--format", type=click.Choice(list(output.EXTENSIONS)), help="The default follows -o, or is mxml.")
@click.option("-o", "--output", "target", metavar="PATH", help="A file, or a folder for several models.")
@click.option(
    "--level",
    type=click.Choice(["source", "instance"]),
    help="Write the classes as they are, or the tree of components.",
)
@click.option("--no-validate", is_flag=True, help="Do not validate XML against its schema.")
@_workers
def export(
    request: Request,
    names: Sequence[str],
    format: str | None,
    target: str | None,
    level: str | None,
    no_validate: bool,
    workers: int,
) -> int:
    """Write a model's equations."""
    target = None if target == "-" else target
    many = _is_many(names)
    format = format or (output.format_of(target) if target and not many else "mxml")
    if request.keep_arrays and format.startswith("fmu"):
        raise click.UsageError(f"{format[:4].upper()} only holds scalars; drop --keep-arrays, or use -f mxml")
    if level:
        _check_level(request, level, format)
    if many:
        if target is None:
            raise click.UsageError("several models need a folder; give it with -o")
        try:
            os.makedirs(target, exist_ok=True)
        except OSError as fault:
            raise output.unwritable(target, fault) from None
    job = partial(jobs.export, target=target, format=format, validate=not no_validate, into_folder=many, level=level)

    def report(outcome: Outcome) -> None:
        show(outcome.diagnostics)
        if many and status_of(outcome.diagnostics):
            click.echo(f"{printable(str(outcome.name))} is not exported", err=True)

    return _run(request, job, names, workers, report)


def _check_level(request: Request, level: str, format: str) -> None:
    formats = ("mxml", "modelica") if level == "source" else ("mxml",)
    if format not in formats:
        raise click.UsageError(f"the {level} level is only written as {' or '.join(formats)}, not as {format}")
    if request.inline or request.eliminate_aliases or request.reduce_index:
        raise click.UsageError("--inline, --eliminate-aliases and --reduce-index need a flat model; drop --level")
    if request.parameters and level == "source":
        raise click.UsageError("the source level is written as it stands; drop --set")


def _print_json(outcome: Outcome) -> None:
    import json

    keys = ("severity", "kind", "message", "file", "line", "column")
    line = {"model": outcome.name, "ok": not status_of(outcome.diagnostics)}
    counts = {name: outcome.counts.get(name) for name in jobs.COUNTS}
    diagnostics = [{key: getattr(each, key) for key in keys} for each in outcome.diagnostics]
    click.echo(json.dumps({**line, **counts, "diagnostics": diagnostics}))


def _print_summary(outcome: Outcome) -> None:
    show(outcome.diagnostics)
    verdict = "failed" if status_of(outcome.diagnostics) else "ok"
    counts = ", ".join(counted(number, name[:-1]) for name, number in outcome.counts.items())
    if outcome.name is not None:
        click.echo(f"{printable(outcome.name)}: {verdict}" + f" ({counts})" * bool(counts))


@commands.command()
@_takes_model
@click.option("--json", "as_json", is_flag=True, help="Print a JSON object for each model.")
@click.option("--report", metavar="FILE.html", help="Write a page with the variables, equations and structure.")
@_workers
def check(request: Request, names: Sequence[str], as_json: bool, report: str | None, workers: int) -> int:
    """Flatten a model, and test that its equations determine its unknowns."""
    if report and _is_many(names):
        raise click.UsageError("--report is for one model")
    return _run(request, partial(jobs.check, report=report), names, workers, _print_json if as_json else _print_summary)


@commands.command()
@click.argument("paths", nargs=-1, required=True, metavar="FILE...")
@_limit
@_debug
def validate(paths: Sequence[str], limits: Limits, debug: bool) -> int:
    """Validate FMUX and Modelica XML documents against the schemas."""
    from flatmo.formats import validation
    from flatmo.library.files import read_stream

    status = 0
    for path in paths:
        try:
            with running(limits):
                if path == "-":
                    validation.validate(read_stream(sys.stdin.buffer, "<stdin>"), "<stdin>")
                else:
                    validation.validate(path)
            click.echo(f"{printable(path)}: valid")
        except FlatmoError as problem:
            show(failure(problem))
            status = max(status, status_of(problem.diagnostics))
    return status


def _one_model(request: Request, names: Sequence[str], tables: Sequence[str], *targets: str | None) -> Model:
    if _is_many(names):
        raise click.UsageError("this command takes one model")
    model = scalarize(request.model(names[0] if names else None))
    for each in targets:
        request.protect(each, tables)
    show(model.warnings)
    return model


@commands.command()
@_takes_model
@click.option("--json", "as_json", is_flag=True, help="Print the result as a JSON object.")
@_csv
@_plot
@click.option("--elements", type=click.IntRange(min=1), metavar="N", help="The number of collocation elements.")
@_select
@_inputs
@click.option("--guess", metavar="FILE.csv", help="Take the first guess and the scale from an earlier result.")
@click.option("--fit", metavar="FILE.csv", help="Add the squared distance to these measurements to the objective.")
@click.option("--hold", type=click.IntRange(min=1), metavar="N", help="Keep each input constant over N elements.")
@click.option("--option", "ipopt", multiple=True, callback=_pairs, metavar="NAME=VALUE", help="Set an option of IPOPT.")
@click.option(
    "--time-limit", type=click.FloatRange(min=0, min_open=True), metavar="SECONDS", help="Give up after this time."
)
@click.option("--verbose", is_flag=True, help="Print IPOPT's log.")
def solve(
    request: Request,
    names: Sequence[str],
    as_json: bool,
    target: str | None,
    plot: str | None,
    select: Sequence[str],
    **options: Any,
) -> int:
    """Solve an Optimica problem by direct collocation."""
    from flatmo.cli.numerics import SolveOptions, run_solve

    with running(request.limits):
        asked = SolveOptions(**options)
        model = _one_model(request, names, asked.files, target, plot)
        return run_solve(model, asked, as_json=as_json, output=target, plot=plot, select=select)


@commands.command()
@_takes_model
@_csv
@_plot
@_select
@_inputs
@click.option("--engine", type=click.Choice(["fmu", "casadi"]), help="The default is fmu, where that is installed.")
@click.option("--start-time", type=float, metavar="T", help="The defaults are those of the experiment annotation.")
@click.option("--stop-time", type=float, metavar="T")
@click.option("--interval", type=click.FloatRange(min=0, min_open=True), metavar="T", help="The time between two rows.")
@click.option("--tolerance", type=click.FloatRange(min=0, min_open=True), metavar="X", help="The relative tolerance.")
def simulate(
    request: Request,
    names: Sequence[str],
    target: str | None,
    plot: str | None,
    select: Sequence[str],
    inputs: list[object],
    engine: str | None,
    **settings: float | None,
) -> int:
    """Simulate a model."""
    from flatmo.cli.numerics import run_simulate

    with running(request.limits):
        model = _one_model(request, names, [each for each in inputs if isinstance(each, str)], target, plot)
        asked = Experiment(**settings)
        return run_simulate(model, engine=engine, inputs=inputs, asked=asked, select=select, output=target, plot=plot)


@commands.command()
@_takes_model
@click.option("--at", type=float, metavar="T", help="Simulate to this time. The default point is the initial one.")
@click.option("--steady", is_flag=True, help="Take the steady state.")
@_inputs
@click.option("--json", "as_json", is_flag=True, help="Print the result as a JSON object.")
@click.option("-o", "--output", "target", metavar="FILE.mat|FILE.npz", help="Write the result for MATLAB or NumPy.")
def linearize(
    request: Request,
    names: Sequence[str],
    at: float | None,
    steady: bool,
    inputs: list[object],
    as_json: bool,
    target: str | None,
) -> int:
    """Give the matrices A, B, C and D at an operating point."""
    from flatmo.cli.linear import run_linearize

    if steady and at is not None:
        raise click.UsageError("give --at or --steady, not both")
    with running(request.limits):
        model = _one_model(request, names, [each for each in inputs if isinstance(each, str)], target)
        return run_linearize(model, at, steady, inputs, as_json, target)


@commands.command()
@click.argument("wanted", nargs=-1, required=True, metavar="NAME[==VERSION]...")
@click.option("--index", default=_INDEX, metavar="URL", help="The package index. The default is OpenModelica's.")
@click.option("--to", "folder", metavar="DIR", help="The default is the last folder of the library path.")
@_limit
@_debug
def install(wanted: Sequence[str], index: str, folder: str | None, limits: Limits, debug: bool) -> int:
    """Download libraries, and those that they use."""
    from flatmo.cli.libraries import run_install

    parts = [re.fullmatch(r"(\w+)(?:==([^=]+))?", each) for each in wanted]
    if None in parts:
        raise click.UsageError("write a library as NAME or NAME==VERSION")
    with running(limits):
        return run_install([(each[1], each[2] or "") for each in parts if each], index, folder)


@commands.command(name="list")
@click.argument("paths", nargs=-1, metavar="[SOURCE... | NAME]")
@_libraries
@click.option("--json", "as_json", is_flag=True, help="Print a JSON object for each.")
@_limit
@_debug
def list_(paths: Sequence[str], libraries: Sequence[str], as_json: bool, limits: Limits, debug: bool) -> int:
    """List the libraries on the path, or a package's models that can be run."""
    from flatmo.cli.libraries import run_list

    with running(limits):
        return run_list(paths, libraries, as_json)
