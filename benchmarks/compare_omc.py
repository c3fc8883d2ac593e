"""Compares flatmo's parameter values and unknowns with those of OpenModelica's flat text.

    python benchmarks/compare_omc.py [--match REGEX] [--resume FILE] [--texts FOLDER] [--update]

The models are those of omc_sample.tsv. omc evaluates nearly all the parameters itself. flatmo evaluates the bindings
that omc leaves, from omc's text, so no value depends on flatmo's instantiation.
The differences that have been traced are in failures/compare-omc.tsv. The exit status is 1 if there is any other.
"""

import math
import re
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import click

if not __package__:
    sys.path[0] = str(Path(__file__).resolve().parent.parent)

import flatmo
from benchmarks import omc
from benchmarks.failure_lists import failures, hold_against_list
from benchmarks.folders import portable
from benchmarks.journal import Journal
from benchmarks.omc_declarations import Declarations, Scalar, parameters_only, read_declarations
from benchmarks.suites.case import Case, Results, cause_of
from benchmarks.suites.libraries import THIRD_PARTY
from benchmarks.sweep import Aborted, Budget, sweep
from benchmarks.tsv import read_rows
from flatmo.evaluation.parameters import ParameterValues
from flatmo.limits import running
from flatmo.model import ExternalObjectType, Model

NAME = "compare-omc"
SAMPLE = Path(__file__).resolve().parent / "omc_sample.tsv"
# The two tools round differently, and a function that iterates magnifies that.
_RELATIVE_TOLERANCE = 1e-9
_EXAMPLES = 3


class Comparison(NamedTuple):
    results: Results
    # How many models, parameters and unknowns had each outcome.
    tally: dict[str, int]


@running()
def declarations_of(model: Model) -> Declarations:
    values = ParameterValues(model).values
    parameters = [v.name for v in model.parameters if not (v.auxiliary or isinstance(v.type, ExternalObjectType))]
    unknowns = {variable.name for variable in model.unknowns if not variable.auxiliary}
    return Declarations({name: values.get(name) for name in parameters}, unknowns)


def omc_declarations(text: str) -> Declarations:
    """Read omc's text, and evaluate the bindings that are not literals if flatmo can load it."""
    # The MSL's generic ModelicaServices, which omc is given, takes a URI for a path in the working directory.
    for name, library in THIRD_PARTY.items():
        text = re.sub(rf'(?<=")/[^"\n]*/modelica://{name}/', f"{library.as_posix()}/", text)
    declarations = read_declarations(text)
    if remaining := [name for name, value in declarations.parameters.items() if value is None]:
        with suppress(flatmo.FlatmoError):
            values = declarations_of(flatmo.loads(parameters_only(text), "Parameters")).parameters
            declarations.parameters.update({name: values.get(name) for name in remaining})
    return declarations


def _outcome(ours: Scalar | None, theirs: Scalar | None) -> str:
    if ours is None:
        return "evaluated by neither" if theirs is None else "evaluated only by omc"
    if theirs is None:
        return "evaluated only by flatmo"
    if isinstance(ours, str) or isinstance(theirs, str):
        return "equal" if ours == theirs else "different"
    return "equal" if math.isclose(ours, theirs, rel_tol=_RELATIVE_TOLERANCE) else "different"


def _some(title: str, items: Iterable[str]) -> str:
    ordered = sorted(items)
    return f"{len(ordered)} {title}, such as {', '.join(ordered[:_EXAMPLES])}" if ordered else ""


def _unshared(ours: set[str], theirs: set[str]) -> str:
    return "; ".join(filter(None, (_some("only in flatmo", ours - theirs), _some("only in omc", theirs - ours))))


def compare(ours: Declarations, theirs: Declarations) -> Comparison:
    """The unknowns are compared by name, which is stricter than by count."""
    pairs = {name: (own, theirs.parameters[name]) for name, own in ours.parameters.items() if name in theirs.parameters}
    outcomes = {name: _outcome(*pair) for name, pair in pairs.items()}
    different = [f"{name} = {a!r} (omc: {b!r})" for name, (a, b) in pairs.items() if outcomes[name] == "different"]
    results = {
        "flatten": "",
        "values": portable(_some("differ", different)),
        "parameters": _unshared(set(ours.parameters), set(theirs.parameters)),
        "unknowns": _unshared(ours.unknowns, theirs.unknowns),
    }
    tally = {
        "models compared": 1,
        "models with equal counts of unknowns": int(len(ours.unknowns) == len(theirs.unknowns)),
        "unknowns in both": len(ours.unknowns & theirs.unknowns),
        "parameters only in flatmo": len(ours.parameters) - len(pairs),
        "parameters only in omc": len(theirs.parameters) - len(pairs),
        **Counter(f"parameters {outcome}" for outcome in outcomes.values()),
    }
    return Comparison(results, tally)


def _not_flattened(tool: str, cause: str) -> Comparison:
    return Comparison({"flatten": f"{tool}: {cause}"}, {f"models that {tool} fails": 1})


def _compare_case(item: tuple[Case, Path]) -> Comparison:
    case, text = item
    try:
        ours = declarations_of(case.load())
    except Exception as fault:
        return _not_flattened("flatmo", cause_of(fault))
    return compare(ours, omc_declarations(text.read_text(encoding="utf-8")))


def _compare_library(library: Path, models: Sequence[str], texts: Path, journal: Journal, budget: Budget) -> None:
    paths = {model: texts / f"{model}.mo" for model in models if model not in journal.section(NAME)}
    errors = {}
    # The flag makes omc fail on some models that it flattens without it.
    for flags in (["-d=evaluateAllParameters"], []):
        missing = [model for model, path in paths.items() if not path.exists()]
        for model, answer in omc.ask(library, "instantiateModel", missing, budget, flags):
            errors[model] = answer.error
            if not answer.error:
                # An interrupted run must not leave half a text.
                (texts / "partial").write_text(answer.text, encoding="utf-8")
                (texts / "partial").replace(paths[model])
    for model in filter(errors.get, errors):
        journal.record(NAME, model, _not_flattened("omc", errors[model]))
    items = [(Case(model, "", (library,), model), path) for model, path in paths.items() if path.exists()]
    with click.progressbar(sweep(_compare_case, items, budget), len(items), label=library.name, file=sys.stderr) as bar:
        for (case, _), outcome in bar:
            comparison = _not_flattened("flatmo", outcome.cause) if isinstance(outcome, Aborted) else outcome
            journal.record(NAME, case.name, comparison)


def _print_tally(comparisons: Mapping[str, Comparison]) -> None:
    total: Counter[str] = Counter()
    for comparison in comparisons.values():
        total.update(comparison.tally)
    for outcome, count in sorted(total.items()):
        click.echo(f"{outcome:40}{count:10,}")


@click.command(help=__doc__.splitlines()[0], context_settings={"show_default": True})
@click.option("--match", default="", metavar="REGEX", help="Compare only the models with this in their names.")
@click.option(
    "--resume",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Append each result to this file, and skip the models that it has.",
)
@click.option(
    "--texts",
    type=click.Path(file_okay=False, path_type=Path),
    help="Keep omc's flat texts in this folder, and reuse those that it has.",
)
@click.option("--seconds", type=click.FloatRange(1), default=Budget().seconds, help="The time limit of a model.")
@click.option("--update", is_flag=True, help="Take the differences that are gone off the list.")
def main(match: str, resume: Path | None, texts: Path | None, seconds: float, update: bool) -> None:
    journal = Journal(resume)
    comparisons: dict[str, Comparison] = {}
    sample = [model for (model,) in read_rows(SAMPLE) if re.search(match, model)]
    with tempfile.TemporaryDirectory() as scratch:
        texts = texts or Path(scratch)
        texts.mkdir(parents=True, exist_ok=True)
        for name, library in THIRD_PARTY.items():
            if not library.is_dir():
                click.echo(f"{name} is skipped, because there is no {library}")
                continue
            models = [model for model in sample if model.startswith(f"{name}.")]
            _compare_library(library, models, texts, journal, Budget(seconds))
            comparisons |= {model: Comparison(*journal.section(NAME)[model]) for model in models}
    _print_tally(comparisons)
    results = {model: comparison.results for model, comparison in comparisons.items()}
    sys.exit(not hold_against_list(NAME, results, failures(results), update))


if __name__ == "__main__":
    main()
