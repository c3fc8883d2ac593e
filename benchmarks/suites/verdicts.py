"""The suites of legal and illegal models: the compliance suite, and OpenModelica's tests of its front-end."""

import re
from pathlib import Path

import flatmo
from benchmarks.folders import COMPLIANCE, SCODEINST
from benchmarks.suites.case import Case, Results, Suite, attempt
from benchmarks.tsv import read_rows
from flatmo.library.files import parse_library_file
from flatmo.limits import running
from flatmo.structure.diagnosis import diagnose


def _verdict(case: Case, cause: str) -> Results:
    """A refusal only counts if it says that the model is wrong."""
    if case.expected == "reject":
        cause = "" if cause.startswith(("syntax:", "semantic:", "structure:")) else cause or "it is accepted"
    return {"verdict": cause}


def _compliance_cases() -> list[Case]:
    rows = read_rows(COMPLIANCE.parent / "expected.tsv")
    return [
        Case(name, name.split(".")[1], (COMPLIANCE,), name, verdict) for name, verdict in rows if verdict != "runtime"
    ]


def _compliance(case: Case) -> Results:
    """Judge by what `check` and `export` say."""

    def check() -> None:
        model = case.load()
        if errors := [each for each in diagnose(model) if each.severity == "error"]:
            raise flatmo.FlatmoError(*errors)
        flatmo.dumps(model)

    return _verdict(case, attempt(check))


def scodeinst_cases(folder: Path = SCODEINST) -> list[Case]:
    """A file without a status is not a test, but a part of one."""
    cases = []
    for path in sorted(folder.glob("*.mo")):
        text = path.read_text(encoding="utf-8", errors="replace")
        if status := re.search(r"^// *status: *(correct|incorrect)\b", text, re.MULTILINE):
            group, verdict = ("legal", "accept") if status[1] == "correct" else ("illegal", "reject")
            chosen = re.search(r'[ "]-i=([\w.]+)', text)
            cases.append(Case(path.stem, group, (path,), chosen[1] if chosen else None, verdict))
    return cases


def _scodeinst(case: Case) -> Results:
    """Judge by `export` alone. The status is that of instantiation, and many of the legal models are unbalanced."""

    def export() -> None:
        # Without the flag -i, omc instantiates the file's last class, whatever name the header gives.
        with running():
            classes = parse_library_file(str(case.sources[0])).definition.elements
        flatmo.dumps(case._replace(model=case.model or classes[-1].name).load())

    return _verdict(case, attempt(export))


SUITES = {
    "compliance": Suite((COMPLIANCE,), _compliance_cases, _compliance, ("verdict",)),
    "scodeinst": Suite((SCODEINST,), scodeinst_cases, _scodeinst, ("verdict",)),
}
