"""Prints how much of each outside suite flatmo gets right, by sub-library.

    python benchmarks/coverage.py [-j N] [--suite NAME]... [--match REGEX] [--sample N] [--resume FILE] [--omc]

What still fails is listed in failures/SUITE.tsv, each with its cause. The exit status is 1 if anything else fails.
`--update` takes what passes off a list, and writes a list that does not exist; it never adds to one.

With `--omc`, OpenModelica is asked about each library model that fails. The column "of omc's" leaves out of the total
those that omc fails too, or finds unbalanced. omc is not asked about a model that passes.
"""

import re
import sys
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import click

if not __package__:
    sys.path[0] = str(Path(__file__).resolve().parent.parent)

from benchmarks import omc
from benchmarks.failure_lists import failures, hold_against_list, list_path, write_list
from benchmarks.journal import Journal
from benchmarks.suites import SUITES
from benchmarks.suites.case import Case, Results
from benchmarks.sweep import Aborted, Budget, spread, sweep


def _run(suite: str, cases: Sequence[Case], journal: Journal, budget: Budget, jobs: int) -> dict[str, Results]:
    pending = [case for case in cases if case.name not in journal.section(suite)]
    outcomes = sweep(SUITES[suite].run, pending, budget, jobs)
    with click.progressbar(outcomes, len(pending), label=suite, file=sys.stderr) as shown:
        for case, outcome in shown:
            if isinstance(outcome, Aborted):
                outcome = dict.fromkeys(SUITES[suite].checks_of(case), outcome.cause)
            journal.record(suite, case.name, outcome)
    return {case.name: journal.section(suite)[case.name] for case in cases}


def _ask_omc(library: Path, results: Mapping[str, Results], journal: Journal, budget: Budget) -> dict[str, str]:
    section = f"omc {library.name}"
    failing = [name for name, own in results.items() if any(own.values())]
    pending = [name for name in failing if name not in journal.section(section)]
    answers = omc.ask(library, "checkModel", pending, budget)
    with click.progressbar(answers, len(pending), label=section, file=sys.stderr) as shown:
        for name, answer in shown:
            journal.record(section, name, omc.opinion(answer))
    return {name: journal.section(section)[name] for name in failing}


def _share(passed: Sequence[bool]) -> str:
    return f"{sum(passed)}/{len(passed)} {sum(passed) / len(passed):6.1%}" if passed else "-"


def _table(
    suite: str, cases: Sequence[Case], results: Mapping[str, Results], opinions: Mapping[str, str] | None
) -> Iterator[str]:
    groups = defaultdict(list)
    for case in cases:
        groups[case.group].append(case.name)
    checks = SUITES[suite].checks
    yield f"{suite:32}" + "".join(f"{title:>18}" for title in (checks if opinions is None else (*checks, "of omc's")))
    for group, names in (*sorted(groups.items()), ("all", list(results))):
        cells = [_share([not results[name][check] for name in names if check in results[name]]) for check in checks]
        if opinions is not None:
            checked = [name for name in names if opinions.get(name, omc.CHECKS) == omc.CHECKS]
            cells.append(_share([not any(results[name].values()) for name in checked]))
        yield f"  {group:30}" + "".join(f"{cell:>18}" for cell in cells)


@click.command(help=__doc__.splitlines()[0], context_settings={"show_default": True})
@click.option("--suite", "suites", type=click.Choice(list(SUITES)), multiple=True, help="Run only this suite.")
@click.option("--match", default="", metavar="REGEX", help="Run only the cases with this in their names.")
@click.option("--sample", type=click.IntRange(1), metavar="N", help="Run only N evenly spread cases of each suite.")
@click.option("-j", "jobs", type=click.IntRange(1), default=1, help="The number of processes.")
@click.option(
    "--resume",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Append each result to this file, and skip the cases that it has.",
)
@click.option("--seconds", type=click.FloatRange(1), default=Budget().seconds, help="The time limit of a case.")
@click.option("--megabytes", type=click.IntRange(500), default=Budget().megabytes, help="A process's memory limit.")
@click.option("--omc", "with_omc", is_flag=True, help="Ask omc (on PATH, or FLATMO_OMC) about failing library models.")
@click.option("--update", is_flag=True, help="Take what passes off the lists, and write a list that is missing.")
def main(
    suites: tuple[str, ...],
    match: str,
    sample: int | None,
    jobs: int,
    resume: Path | None,
    seconds: float,
    megabytes: int,
    with_omc: bool,
    update: bool,
) -> None:
    if with_omc:
        omc.executable()  # Fail before the sweep, not after it.
    journal, budget = Journal(resume), Budget(seconds, megabytes)
    worse = False
    for suite in suites or SUITES:
        if absent := SUITES[suite].absent_folder():
            click.echo(f"{suite} is skipped, because there is no {absent}\n")
            continue
        every_case = SUITES[suite].cases()
        cases = spread([case for case in every_case if re.search(match, case.name)], sample)
        results = _run(suite, cases, journal, budget, jobs)
        library = SUITES[suite].library
        opinions = _ask_omc(library, results, journal, budget) if with_omc and library else None
        click.echo("\n".join(_table(suite, cases, results, opinions)))
        found = failures(results, opinions or {})
        if update and cases == every_case and not list_path(suite).exists():
            write_list(suite, found)
        worse |= not hold_against_list(suite, results, found, update)
        click.echo()
    sys.exit(worse)


if __name__ == "__main__":
    main()
