"""The lists of known failures, one for each suite."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from benchmarks.suites.case import Results
from benchmarks.tsv import read_rows, write_rows

FOLDER = Path(__file__).resolve().parent / "failures"


class Failure(NamedTuple):
    cause: str
    # What OpenModelica's `checkModel` says of the model; empty if it was not asked.
    omc: str = ""


# By the name of a case and of a check.
Failures = dict[tuple[str, str], Failure]


def list_path(suite: str) -> Path:
    return FOLDER / f"{suite}.tsv"


def listed(suite: str) -> Failures:
    path = list_path(suite)
    return {(name, check): Failure(*rest) for name, check, *rest in read_rows(path)} if path.exists() else {}


def failures(results: Mapping[str, Results], opinions: Mapping[str, str] = {}) -> Failures:
    """Collect the failed checks. `results` and omc's `opinions` are by the name of a case."""
    return {
        (name, check): Failure(cause, opinions.get(name, ""))
        for name, own in results.items()
        for check, cause in own.items()
        if cause
    }


def write_list(suite: str, entries: Failures) -> None:
    width = 4 if any(failure.omc for failure in entries.values()) else 3
    rows = [(*key, *failure)[:width] for key, failure in sorted(entries.items())]
    write_rows(list_path(suite), ("model", "check", "cause", "omc")[:width], rows)
