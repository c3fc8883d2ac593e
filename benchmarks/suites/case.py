"""What a suite and its cases are, and how a failure is put in words."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

import flatmo
from benchmarks.folders import portable

# For each check that applies to a case, the cause of its failure; empty if it passes.
Results = dict[str, str]


class Case(NamedTuple):
    name: str
    group: str
    sources: tuple[Path, ...]
    # The class to load; None if the sources have only one.
    model: str | None = None
    # A verdict, Dymola's count of unknowns, or the path of its result.
    expected: str = ""
    libraries: tuple[Path, ...] = ()

    def load(self, lenient: bool = False) -> flatmo.Model:
        return _session(self.libraries).load(self.sources, self.model, lenient=lenient)


class Suite(NamedTuple):
    # The suite is skipped unless all of these exist.
    folders: tuple[Path, ...]
    cases: Callable[[], list[Case]]
    run: Callable[[Case], Results]
    checks: tuple[str, ...]
    # The library whose models the cases are, if omc can be asked about them.
    library: Path | None = None

    def absent_folder(self) -> Path | None:
        return next((folder for folder in self.folders if not folder.is_dir()), None)

    def checks_of(self, case: Case) -> tuple[str, ...]:
        return tuple(check for check in self.checks if check != "dymola" or case.expected)


@cache
def _session(libraries: tuple[Path, ...]) -> flatmo.Session:
    return flatmo.Session(libraries)


def cause_of(fault: Exception) -> str:
    if not isinstance(fault, flatmo.FlatmoError):
        return portable(f"crash: {type(fault).__name__}: {fault}")
    first = fault.diagnostics[0]
    place = f" ({Path(first.file).name}:{first.line})" if first.file else ""
    return portable(f"{first.kind}: {first.message}{place}")


def attempt(action: Callable[[], object]) -> str:
    """Return the cause of the action's failure; empty if it succeeds."""
    try:
        action()
    except Exception as fault:
        return cause_of(fault)
    return ""
