"""Prints how much of each outside suite flatmo gets right, by sub-library.

    python benchmarks/coverage.py [-j N] [--suite NAME]... [--match REGEX] [--update]

What still fails is listed in failures/SUITE.tsv, each with its cause. The exit status is 1 if anything else fails.
`--update` takes what now passes off a list, and writes a list that does not exist; it never adds to one.
"""

import csv
import gc
import os
import re
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path
from typing import NamedTuple

import click

import flatmo
from flatmo.api.sources import Sources
from flatmo.library.program import Libraries
from flatmo.limits import running
from flatmo.model.counts import balance
from flatmo.structure.diagnosis import diagnose

HERE = Path(__file__).resolve().parent
REFERENCE = Path(os.environ.get("FLATMO_SHARED", HERE.parent.parent / "shared")) / "reference"
LIBRARIES = Path.home() / ".openmodelica" / "libraries"
COMPLIANCE = REFERENCE / "compliance" / "ModelicaCompliance"
_FLAT = ("flat-jmodelica", "flat-openmodelica", "base-modelica")

# For each check that applies to a case, the cause of its failure; empty if it passes.
Results = dict[str, str]
# The causes, by the name of a case and of a check.
Failures = dict[tuple[str, str], str]


class Case(NamedTuple):
    name: str
    group: str
    source: Path
    # A compliance test's verdict, or Dymola's count of unknowns.
    expected: str = ""


class Suite(NamedTuple):
    folder: Path
    cases: Callable[[], list[Case]]
    run: Callable[[Case], Results]
    checks: tuple[str, ...]


@cache
def _session() -> flatmo.Session:
    return flatmo.Session()


def _rows(path: Path) -> list[list[str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file, delimiter="\t", quoting=csv.QUOTE_NONE))[1:]


def _cause(fault: Exception) -> str:
    if not isinstance(fault, flatmo.FlatmoError):
        return " ".join(f"crash: {type(fault).__name__}: {fault}".split())
    first = fault.diagnostics[0]
    return " ".join(f"{first.kind}: {first.message} ({Path(first.file or '').name}:{first.line})".split())


def _attempt(action: Callable[[], object]) -> str:
    try:
        action()
    except Exception as fault:
        return _cause(fault)
    return ""


def _compliance_cases() -> list[Case]:
    rows = _rows(COMPLIANCE.parent / "expected.tsv")
    return [Case(name, name.split(".")[1], COMPLIANCE, verdict) for name, verdict in rows if verdict != "runtime"]


def _compliance(case: Case) -> Results:
    """What `check` and `export` say. A refusal only counts if it says that the model is wrong."""

    def check() -> None:
        model = _session().load(case.source, case.name)
        if errors := [each for each in diagnose(model) if each.severity == "error"]:
            raise flatmo.FlatmoError(*errors)
        flatmo.dumps(model)

    cause = _attempt(check)
    if case.expected == "reject":
        cause = "" if cause.startswith(("syntax:", "semantic:", "structure:")) else cause or "it is accepted"
    return {"verdict": cause}


def _flat_cases() -> list[Case]:
    paths = sorted(path for folder in _FLAT for path in (REFERENCE / folder).iterdir())
    texts = [path for path in paths if path.suffix in (".mo", ".mof", ".bmo")]
    return [Case(f"{path.parent.name}/{path.name}", path.parent.name, path) for path in texts]


def _flat(case: Case) -> Results:
    return {"mxml": _attempt(lambda: flatmo.dumps(_session().load(case.source)))}


def _msl_cases(version: str) -> list[Case]:
    """Dymola's counts are of version 4.0.0, and those of MultiBody include its own animation."""
    folder = LIBRARIES / f"Modelica {version}"
    if version == "4.0.0":
        counts = {name: unknowns for name, unknowns, *_ in _rows(REFERENCE / "msl" / "expected.tsv")}
    else:
        with running():
            sources = Sources(Libraries([]))
            sources.add_path(str(folder))
            counts = dict.fromkeys(sorted(sources.names("Modelica.*")), "")

    def group(name: str) -> str:
        parts = name.split(".")
        return ".".join(parts[1:3]) if parts[1] in ("Electrical", "Magnetic", "Mechanics", "Thermal") else parts[1]

    return [Case(name, group(name), folder, "" if ".MultiBody." in name else count) for name, count in counts.items()]


def _msl(case: Case) -> Results:
    try:
        model = _session().load(case.source, case.name)
    except Exception as fault:
        return dict.fromkeys(("balanced", "mxml", "fmux", "dymola")[: 4 if case.expected else 3], _cause(fault))
    counts = balance(model)
    fmux = _attempt(lambda: flatmo.dumps(model, "fmux"))
    results = {
        "balanced": "" if counts.unknowns == counts.equations else str(counts),
        "mxml": _attempt(lambda: flatmo.dumps(model)),
        # FMUX has no discrete-time behaviour and no external objects, and that refusal points to Modelica XML.
        "fmux": "" if fmux.startswith("unsupported:") and "-f mxml" in fmux else fmux,
    }
    if case.expected:
        same = counts.unknowns == int(case.expected)
        results["dymola"] = "" if same else f"{counts.unknowns} unknowns, and Dymola has {case.expected}"
    return results


def _msl_suite(version: str, *checks: str) -> Suite:
    folder = LIBRARIES / f"Modelica {version}"
    return Suite(folder, lambda: _msl_cases(version), _msl, ("balanced", "mxml", "fmux", *checks))


SUITES = {
    "compliance": Suite(COMPLIANCE, _compliance_cases, _compliance, ("verdict",)),
    "flat": Suite(REFERENCE, _flat_cases, _flat, ("mxml",)),
    "msl-4.0.0": _msl_suite("4.0.0", "dymola"),
    "msl-4.1.0": _msl_suite("4.1.0"),
}


def list_path(suite: str) -> Path:
    return HERE / "failures" / f"{suite}.tsv"


def listed(suite: str) -> Failures:
    path = list_path(suite)
    return {(name, check): cause for name, check, cause in _rows(path)} if path.exists() else {}


def failures(cases: Iterable[Case], results: Iterable[Results]) -> Failures:
    pairs = zip(cases, results, strict=True)
    return {(case.name, check): cause for case, own in pairs for check, cause in own.items() if cause}


def _run_one(suite: str, case: Case) -> Results:
    results = SUITES[suite].run(case)
    if SUITES[suite].run is _msl:
        # The parsed library stays, and the collector would walk it again for every model.
        gc.collect()
        gc.freeze()
    return results


def _run(suite: str, cases: list[Case], jobs: int) -> list[Results]:
    with ProcessPoolExecutor(jobs) as pool:
        results = pool.map(_run_one, [suite] * len(cases), cases, chunksize=4)
        with click.progressbar(results, len(cases), label=suite, file=sys.stderr) as shown:
            return list(shown)


def _table(suite: str, cases: list[Case], results: list[Results]) -> Iterator[str]:
    groups = defaultdict(list)
    for case, own in zip(cases, results, strict=True):
        groups[case.group].append(own)
    checks = SUITES[suite].checks
    yield f"{suite:32}" + "".join(f"{check:>18}" for check in checks)
    for group, members in (*sorted(groups.items()), ("all", results)):
        cells = []
        for check in checks:
            passed = [not own[check] for own in members if check in own]
            cells.append(f"{sum(passed)}/{len(passed)} {sum(passed) / len(passed):6.1%}" if passed else "-")
        yield f"  {group:30}" + "".join(f"{cell:>18}" for cell in cells)


def _write(suite: str, entries: Failures) -> None:
    rows = [("model", "check", "cause"), *((*key, cause) for key, cause in sorted(entries.items()))]
    list_path(suite).write_text("".join("\t".join(row) + "\n" for row in rows), encoding="utf-8")


@click.command(help=__doc__.splitlines()[0])
@click.option("--suite", "suites", type=click.Choice(list(SUITES)), multiple=True, help="Run only this suite.")
@click.option("--match", default="", metavar="REGEX", help="Run only the cases with this in their names.")
@click.option("-j", "jobs", type=click.IntRange(1), default=1, help="The number of processes.")
@click.option("--update", is_flag=True, help="Take what passes off the lists, and write a list that is missing.")
def main(suites: tuple[str, ...], match: str, jobs: int, update: bool) -> None:
    worse = False
    for suite in suites or SUITES:
        if absent := next((each for each in (REFERENCE, SUITES[suite].folder) if not each.is_dir()), None):
            click.echo(f"{suite} is skipped, because there is no {absent}\n")
            continue
        cases = [case for case in SUITES[suite].cases() if re.search(match, case.name)]
        results = _run(suite, cases, jobs)
        click.echo("\n".join(_table(suite, cases, results)))
        found, names = failures(cases, results), {case.name for case in cases}
        known = found if update and not match and not list_path(suite).exists() else listed(suite)
        mended = {key for key in known if key[0] in names and key not in found}
        for name, check in sorted(found.keys() - known.keys()):
            click.echo(f"fails, and is not listed: {name} ({check}): {found[name, check]}")
            worse = True
        for name, check in sorted(mended):
            click.echo(f"passes now: {name} ({check})")
        if update and (known is found or mended):
            _write(suite, {key: cause for key, cause in known.items() if key not in mended})
        click.echo()
    sys.exit(worse)


if __name__ == "__main__":
    main()
