"""The suites of libraries. A case is a model with an `experiment` annotation."""

import io
from dataclasses import fields
from functools import cache, partial
from pathlib import Path

import flatmo
from benchmarks import fmi_rules
from benchmarks.folders import LIBRARIES, REFERENCE
from benchmarks.suites.case import Case, Results, Suite, attempt, cause_of
from benchmarks.tsv import read_rows
from flatmo.api.levels import write_instance
from flatmo.api.sources import Sources
from flatmo.dae import make_dae
from flatmo.library.program import Libraries
from flatmo.limits import running
from flatmo.model.counts import balance

# The libraries other than the standard one, by name.
THIRD_PARTY = {
    "Buildings": LIBRARIES / "Buildings 12.1.0",
    "ThermoPower": LIBRARIES / "ThermoPower",
    "ScalableTestSuite": LIBRARIES / "ScalableTestSuite",
    "OpenIPSL": LIBRARIES / "OpenIPSL",
    "VehicleInterfaces": LIBRARIES / "VehicleInterfaces",
    "Modelica_StateGraph2": LIBRARIES / "Modelica_StateGraph2",
}

_DYMOLA_COUNTS = REFERENCE / "msl"
_MSL_CHECKS = ("balanced", "mxml", "fmux")


def _experiments(folder: Path, library: str) -> list[str]:
    with running():
        sources = Sources(Libraries([]))
        sources.add_path(str(folder))
        return sorted(sources.names(f"{library}.*"))


def _imbalance(model: flatmo.Model) -> str:
    counts = balance(model)
    return "" if counts.unknowns == counts.equations else str(counts)


def _library_cases(folder: Path, library: str) -> list[Case]:
    return [Case(name, name.split(".")[1], (folder,), name) for name in _experiments(folder, library)]


def _balanced(case: Case) -> Results:
    try:
        return {"balanced": _imbalance(case.load())}
    except Exception as fault:
        return {"balanced": cause_of(fault)}


def library_suite(folder: Path, library: str) -> Suite:
    """A case passes if it loads with no option, and is balanced."""
    return Suite((folder,), partial(_library_cases, folder, library), _balanced, ("balanced",), folder)


def msl_group(name: str) -> str:
    parts = name.split(".")
    return ".".join(parts[1:3]) if parts[1] in ("Electrical", "Magnetic", "Mechanics", "Thermal") else parts[1]


def _msl_cases(folder: Path, with_dymola: bool) -> list[Case]:
    if with_dymola:
        counts = {name: unknowns for name, unknowns, *_ in read_rows(_DYMOLA_COUNTS / "expected.tsv")}
    else:
        counts = dict.fromkeys(_experiments(folder, "Modelica"), "")

    # Dymola's counts of MultiBody include its own animation.
    return [
        Case(name, msl_group(name), (folder,), name, "" if ".MultiBody." in name else count)
        for name, count in counts.items()
    ]


def _fmux(model: flatmo.Model) -> str:
    try:
        breaches = fmi_rules.breaches(flatmo.dumps(model, "fmux").encode())
    except Exception as fault:
        cause = cause_of(fault)
        # FMUX has no discrete-time behaviour and no external objects, and that refusal points to Modelica XML.
        return "" if cause.startswith("unsupported:") and "-f mxml" in cause else cause
    return f"FMI 1.0: {breaches[0]}" if breaches else ""


def _msl(case: Case, with_dae: bool = False) -> Results:
    try:
        model = case.load()
    except Exception as fault:
        return dict.fromkeys((*_MSL_CHECKS, *["dae"] * with_dae, *["dymola"] * bool(case.expected)), cause_of(fault))
    results = {
        "balanced": _imbalance(model),
        "mxml": attempt(lambda: flatmo.dumps(model)),
        "fmux": _fmux(model),
    }
    if with_dae:
        results["dae"] = attempt(lambda: make_dae(model))
    if case.expected:
        unknowns = balance(model).unknowns
        same = unknowns == int(case.expected)
        results["dymola"] = "" if same else f"{unknowns} unknowns, and Dymola has {case.expected}"
    return results


def _msl_suite(version: str, with_dymola: bool = False) -> Suite:
    folder = LIBRARIES / f"Modelica {version}"
    cases = partial(_msl_cases, folder, with_dymola)
    if with_dymola:
        return Suite(
            (folder, _DYMOLA_COUNTS), cases, partial(_msl, with_dae=True), (*_MSL_CHECKS, "dae", "dymola"), folder
        )
    return Suite((folder,), cases, _msl, _MSL_CHECKS, folder)


@cache
def _sources(folder: Path) -> Sources:
    sources = Sources(Libraries([]))
    sources.add_path(str(folder))
    return sources


@running()
def _instance_level(case: Case) -> Results:
    try:
        file = io.BytesIO()
        wanted = write_instance(_sources(*case.sources), case.model, {}, False, file, validate=True)
        model = flatmo.loads(file.getvalue())
    except Exception as fault:
        return {"instance": cause_of(fault)}
    parts = (
        each.name for each in fields(model) if each.compare and getattr(model, each.name) != getattr(wanted, each.name)
    )
    return {"instance": "".join(f"other {name}; " for name in parts).removesuffix("; ")}


SUITES = {
    "instance": library_suite(LIBRARIES / "Modelica 4.0.0", "Modelica")._replace(
        run=_instance_level, checks=("instance",)
    ),
    "msl-3.2.3": _msl_suite("3.2.3"),
    "msl-4.0.0": _msl_suite("4.0.0", with_dymola=True),
    "msl-4.1.0": _msl_suite("4.1.0"),
    **{library: library_suite(folder, library) for library, folder in THIRD_PARTY.items()},
}
