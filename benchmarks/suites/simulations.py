"""The suites that simulate the examples of MSL 4.0.0. A case passes if the result follows Dymola's."""

import re
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import flatmo
from benchmarks import omc, omc_simulation
from benchmarks.folders import LIBRARIES, RESULTS
from benchmarks.references import Array, deviation, read_reference, reference_files
from benchmarks.suites.case import Case, Results, Suite, cause_of
from benchmarks.suites.libraries import msl_group
from benchmarks.sweep import spread
from flatmo.passes.pipeline import Pass, transform

MSL = LIBRARIES / "Modelica 4.0.0"
_SAMPLE = 60
# Two runs of omc must fit in the time limit of a case.
OMC_SECONDS = 240


def _cases(sample: int | None = None) -> list[Case]:
    files = spread(list(reference_files().items()), sample)
    return [Case(name, msl_group(name), (MSL,), name, str(path)) for name, path in files]


def intervals(instants: Array) -> int:
    """As many as the reference has, within bounds."""
    return min(max(len(set(instants)) - 1, 1000), 20_000)


def omc_settings(instants: Array) -> dict[str, float]:
    return {"startTime": float(instants[0]), "stopTime": float(instants[-1]), "numberOfIntervals": intervals(instants)}


def _in_omc(case: Case, files: Sequence[str], model: str, spelling: Callable[[str], str]) -> str:
    instants, signals = read_reference(Path(case.expected))
    settings = omc_settings(instants)
    try:
        result = omc_simulation.simulate(files, model, list(map(spelling, signals)), settings, OMC_SECONDS)
    except omc_simulation.Failed as fault:
        return f"omc fails: {fault}"
    return deviation(instants, signals, result["time"], lambda name: result.get(spelling(name)))


def _quoted(name: str) -> str:
    derivative = re.fullmatch(r"der\((.*)\)", name)
    return f"der({_quoted(derivative[1])})" if derivative else f"'{name}'"


def _portable(prepare: Callable[[flatmo.Model], flatmo.Model], case: Case) -> Results:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "export.mo")
        try:
            flatmo.dump(prepare(case.load()), path, "portable")
        except Exception as fault:
            cause = cause_of(fault)
        else:
            cause = _in_omc(case, [str(path)], f"'{case.name}'.'{case.name}'", _quoted).replace(folder, "")
    if cause:
        own = _in_omc(case, omc.library_files(MSL), case.name, str)
        cause += (
            f". From the source, omc does not follow it either: {own}" if own else ". From the source, omc follows it"
        )
    return {"follows": cause}


def _fmu(case: Case) -> Results:
    instants, signals = read_reference(Path(case.expected))
    start, stop = float(instants[0]), float(instants[-1])
    try:
        model = case.load()
        names = [name for name in signals if name in model]
        interval = (stop - start) / intervals(instants) or None
        result = flatmo.simulate(model, engine="fmu", start_time=start, stop_time=stop, interval=interval, select=names)
    except Exception as fault:
        return {"follows": cause_of(fault)}
    return {"follows": deviation(instants, signals, result.time, result.get)}


def _unchanged(model: flatmo.Model) -> flatmo.Model:
    return model


def _through_xml(model: flatmo.Model) -> flatmo.Model:
    return flatmo.loads(flatmo.dumps(model, "mxml"))


def _reduced(model: flatmo.Model) -> flatmo.Model:
    return transform(model, Pass.ALIASES | Pass.INDEX)


def _suite(run: Callable[[Case], Results], sample: int | None = None) -> Suite:
    return Suite((MSL, RESULTS), partial(_cases, sample), run, ("follows",))


SUITES = {
    "fmu": _suite(_fmu),
    "portable": _suite(partial(_portable, _unchanged)),
    "portable-through-mxml": _suite(partial(_portable, _through_xml), _SAMPLE),
    "portable-reduced": _suite(partial(_portable, _reduced), _SAMPLE),
}
