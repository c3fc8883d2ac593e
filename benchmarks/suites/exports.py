"""The suites of models written for, or by, other tools. Each case must export."""

import re
from collections.abc import Iterator
from pathlib import Path

import flatmo
from benchmarks.folders import CHANNEL_FLOW, JMODELICA, REFERENCE, RTC_TOOLS
from benchmarks.suites.case import Case, Results, Suite, attempt
from flatmo.library.files import parse_library_file
from flatmo.limits import running
from flatmo.syntax import tree

_FLAT = tuple(REFERENCE / name for name in ("flat-jmodelica", "flat-openmodelica", "base-modelica"))

# The file that holds the plant, for each Optimica file that does not hold its own.
_PLANTS = {
    "CSTR2_Opt.mop": "CSTRLib.mo",
    "CombinedCycleStartup.mop": "CombinedCycle.mo",
    "DISTLib_Opt.mop": "DISTLib.mo",
    "DoublePendulum.mop": "DoublePendulum.mo",
    "Fourbar1.mop": "Fourbar1.mo",
    "JMExamples_opt.mop": "JMExamples.mo",
}


def _flat_cases() -> list[Case]:
    paths = sorted(path for folder in _FLAT for path in folder.iterdir())
    texts = [path for path in paths if path.suffix in (".mo", ".mof", ".bmo")]
    return [Case(f"{path.parent.name}/{path.name}", path.parent.name, (path,)) for path in texts]


def _flat(case: Case) -> Results:
    return {"mxml": attempt(lambda: flatmo.dumps(case.load()))}


def _rtc_tools_cases() -> list[Case]:
    """The other files of an example's folder `model` are its library."""
    cases = []
    for folder in sorted(RTC_TOOLS.glob("*/model")):
        for path in sorted(folder.glob("*.mo")):
            for name in re.findall(r"^model (\w+)", path.read_text(encoding="utf-8"), re.MULTILINE):
                cases.append(
                    Case(f"{folder.parent.name}/{name}", "examples", (path,), name, libraries=(folder, CHANNEL_FLOW))
                )
    return cases


def _optimization_classes(element: object, prefix: str = "") -> Iterator[str]:
    if isinstance(element, tree.ClassDefinition):
        if element.kind == "optimization":
            yield prefix + element.name
        for inner in getattr(element.body, "elements", ()):
            yield from _optimization_classes(inner, f"{prefix}{element.name}.")


def jmodelica_cases(folder: Path = JMODELICA) -> list[Case]:
    cases = []
    for path in sorted(folder.glob("*.mop")):
        sources = (folder / _PLANTS[path.name], path) if path.name in _PLANTS else (path,)
        try:
            with running():
                elements = parse_library_file(str(path)).definition.elements
            names = [name for element in elements for name in _optimization_classes(element)]
        except flatmo.FlatmoError:
            # The classes of a file that flatmo cannot parse still count, each as a failure.
            names = re.findall(r"^\s*optimization\s+(\w+)", path.read_text(encoding="latin-1"), re.MULTILINE)
        cases += [Case(f"{path.name}/{name}", "examples", sources, name) for name in names]
    return cases


def export_leniently(case: Case) -> Results:
    """`export` is with `lenient`, and `strict` without. A case that fails only `strict` needs the option."""
    return {
        "export": attempt(lambda: flatmo.dumps(case.load(lenient=True))),
        "strict": attempt(lambda: flatmo.dumps(case.load())),
    }


SUITES = {
    "flat": Suite(_FLAT, _flat_cases, _flat, ("mxml",)),
    "rtc-tools": Suite((RTC_TOOLS, CHANNEL_FLOW), _rtc_tools_cases, export_leniently, ("export", "strict")),
    "jmodelica": Suite((JMODELICA,), jmodelica_cases, export_leniently, ("export", "strict")),
}
