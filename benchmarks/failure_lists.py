"""The lists of known failures, one for each suite."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import click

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


def hold_against_list(suite: str, results: Mapping[str, Results], found: Failures, update: bool) -> bool:
    """Print how the failures differ from the suite's list. Return whether the list has them all."""
    known = listed(suite)
    unlisted = sorted(found.keys() - known.keys())
    for name, check in unlisted:
        cause, opinion = found[name, check]
        click.echo(f"fails, and is not listed: {name} ({check}): {cause}" + (f"; omc: {opinion}" if opinion else ""))
    remaining = {}
    for key, failure in known.items():
        if key in found:
            remaining[key] = failure._replace(omc=found[key].omc or failure.omc)
        elif key[0] in results:
            click.echo(f"passes, but is listed: {key[0]} ({key[1]})")
        else:
            remaining[key] = failure
    if update and remaining != known:
        write_list(suite, remaining)
    return not unlisted
