"""Asks OpenModelica about the models of a library.

omc downloads a library that it lacks. To prevent that, every library is loaded by its path, omc is told to load no
other, and the script exits before it names a class that is not loaded.
"""

import json
import os
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import click

from benchmarks.folders import portable
from benchmarks.sweep import Aborted, Budget, limit_memory, out_of_time
from flatmo.library.program import Libraries
from flatmo.library.search import SearchPath, version_numbers
from flatmo.library.stored import package_file
from flatmo.limits import running
from flatmo.syntax import tree

CHECKS = "checks"
# omc's memory grows with each model, so one process is asked about no more than this many.
_BATCH = 60
_POLL_SECONDS = 0.05


class Answer(NamedTuple):
    """`text` is empty if omc fails, and `error` then says why."""

    text: str
    error: str = ""


def executable() -> str:
    if found := shutil.which(os.environ.get("FLATMO_OMC", "omc")):
        return os.path.abspath(found)
    raise click.ClickException("omc is not found; put it on PATH, or name it with FLATMO_OMC")


@running()
def library_files(folder: Path) -> list[str]:
    """Return the top files of a library and of all that it uses, each in the version that is asked for first."""
    libraries = Libraries([str(folder.parent)])
    search_path = SearchPath([*libraries.given, *libraries.usual])
    needed = [libraries.package(str(folder))]
    for library in needed:
        for name, version in _used_versions(library.element.annotation):
            if all(name != each.name for each in needed):
                copies = (stored for _, stored in search_path.copies(name))
                wanted = version_numbers(version)
                used = next((each for each in copies if not wanted or version_numbers(each.version) == wanted), None)
                if used is None:
                    raise click.ClickException(f"{library.name} uses {name} {version}, which is not installed")
                needed.append(used)
    return [os.path.abspath(package_file(each.path) or each.path) for each in reversed(needed)]


def _used_versions(annotation: tree.Annotation) -> Iterator[tuple[str, str]]:
    uses = tree.find(annotation, "uses")
    for library in uses.arguments if uses else ():
        version = tree.find(library.arguments, "version")
        yield library.name, version.value if version and isinstance(version.value, str) else ""


def _loading(files: Sequence[str]) -> list[str]:
    lines = ["echo(false);"]
    for file in files:
        lines.append(f"if not loadFile({json.dumps(file, ensure_ascii=False)}, uses = false) then")
        lines.append("  print(getErrorString()); exit(1);\nend if;")
    return lines


def flattening(files: Sequence[str], model: str, folder: Path) -> list[object]:
    """The command that takes a model to its flat equations in memory, and fails if omc cannot."""
    lines = [*_loading(files), f"if not existClass({model}) then exit(1); end if;"]
    lines += [f"flat := instantiateModel({model});", 'if flat == "" then exit(1); end if;']
    (folder / "flatten.mos").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return [executable(), "--loadMissingLibraries=false", folder / "flatten.mos"]


def _script(files: Sequence[str], command: str, models: Sequence[str]) -> str:
    """Step 0 loads the libraries, and step N asks about model N. The file `N.done` marks the end of a step."""
    lines = _loading(files)
    lines.append('getErrorString(); writeFile("0.done", "");')
    for step, model in enumerate(models, 1):
        lines.append(f'if not existClass({model}) then print("there is no such class"); exit(1); end if;')
        # `writeFile` clears the messages, so they are taken first.
        lines.append(f"text := {command}({model}); errors := getErrorString();")
        lines.append(f'writeFile("{step}.text", text); writeFile("{step}.errors", errors);')
        lines.append(f'writeFile("{step}.done", "");')
    return "\n".join(lines) + "\n"


def _await_step(process: subprocess.Popen[bytes], folder: Path, step: int, budget: Budget) -> Aborted | None:
    deadline = time.monotonic() + budget.seconds
    while True:
        status = process.poll()
        if (folder / f"{step}.done").exists():
            return None
        if status is not None:
            return Aborted(portable(f"it ends with status {status}: {_read(folder / 'log')[-200:]}"))
        if time.monotonic() > deadline:
            return out_of_time(budget)
        time.sleep(_POLL_SECONDS)


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace") if path.exists() else ""


def _first_error(messages: str) -> str:
    found = re.search(r"^(?:\[(.*?):(\d+):[^\]\n]*\] )?Error: (.*)", messages, re.MULTILINE)
    if not found:
        return "it gives no reason"
    return portable(found[3][:200] + (f" ({Path(found[1]).name}:{found[2]})" if found[1] else ""))


def _ask_one_process(script: str, count: int, flags: Sequence[str], budget: Budget) -> Iterator[Answer]:
    """Yield the answers up to the first model at which omc exits or runs out of time, and that model's too."""
    with tempfile.TemporaryDirectory() as name, Path(name, "log").open("wb") as log:
        folder = Path(name)
        (folder / "ask.mos").write_text(script, encoding="utf-8")
        process = subprocess.Popen(
            [executable(), "--loadMissingLibraries=false", "--numProcs=1", *flags, "ask.mos"],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            preexec_fn=partial(limit_memory, budget.megabytes),
        )
        try:
            # The time limit is meant for a model, and may be too short for loading.
            if aborted := _await_step(process, folder, 0, Budget()):
                raise click.ClickException(f"omc cannot load the libraries: {aborted.cause}")
            for step in range(1, count + 1):
                if aborted := _await_step(process, folder, step, budget):
                    yield Answer("", aborted.cause)
                    return
                text = _read(folder / f"{step}.text")
                yield Answer(text, "" if text.strip() else _first_error(_read(folder / f"{step}.errors")))
        finally:
            process.kill()
            process.wait()


def ask(
    library: Path, command: str, models: Sequence[str], budget: Budget, flags: Sequence[str] = ()
) -> Iterator[tuple[str, Answer]]:
    """Yield each model with omc's answer to `command(model)`. One process loads the library for many models."""
    return ask_files(library_files(library) if models else [], command, models, budget, flags)


def ask_files(
    files: Sequence[str], command: str, models: Sequence[str], budget: Budget, flags: Sequence[str] = ()
) -> Iterator[tuple[str, Answer]]:
    done = 0
    while batch := models[done : done + _BATCH]:
        for answer in _ask_one_process(_script(files, command, batch), len(batch), flags, budget):
            yield models[done], answer
            done += 1


def opinion(answer: Answer) -> str:
    """Summarize an answer to `checkModel`. omc reports success for an unbalanced model too."""
    counts = re.search(r"has (\d+) equation\(s\) and (\d+) variable\(s\)", answer.text)
    if not counts:
        return f"fails: {answer.error or portable(answer.text)}"
    return CHECKS if counts[1] == counts[2] else f"unbalanced: {counts[1]} equations for {counts[2]} unknowns"
