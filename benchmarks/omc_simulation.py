"""Simulates a model with OpenModelica. As in `omc.py`, nothing is loaded but the files that are given."""

import json
import os
import re
import signal
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from benchmarks import omc
from benchmarks.folders import portable
from benchmarks.references import Array

_TYPES = {0: "<f8", 1: "<f4", 2: "<i4", 5: "u1"}


class Failed(Exception):
    """omc gave no result."""


def run_script(files: Sequence[str], model: str, commands: str, folder: Path, seconds: float) -> str:
    """Load the files, run the commands in the folder, and return what omc prints."""
    lines = ['echo(false); setCompiler("gcc"); setCXXCompiler("g++");']
    for file in files:
        lines.append(f"if not loadFile({json.dumps(file, ensure_ascii=False)}, uses = false) then")
        lines.append("  print(getErrorString()); exit(1);\nend if;")
    lines.append(f'if not existClass({model}) then print("Error: there is no such class"); exit(1); end if;')
    (folder / "run.mos").write_text("\n".join([*lines, commands, "print(getErrorString());\n"]), encoding="utf-8")
    executable = omc.executable()
    with subprocess.Popen(
        [executable, "--loadMissingLibraries=false", "--numProcs=1", "run.mos"],
        cwd=folder,
        env={**os.environ, "PATH": os.pathsep.join((os.path.dirname(executable), os.environ["PATH"]))},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        start_new_session=True,
    ) as process:
        try:
            return process.communicate(timeout=seconds)[0].decode(errors="replace")
        except subprocess.TimeoutExpired:
            raise Failed(f"it takes more than {seconds:g} s") from None
        finally:
            # The compiler and the simulation are its children.
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def renamed(model: str) -> tuple[str, str]:
    """A command that renames a portable model's package, and the model's name after it.

    omc 1.26 writes C that does not compile for a record in a package that has a dot in its name.
    """
    package, found, own = model.partition("'.'")
    return (f"""renameClass({package}', Flat);""", f"Flat.'{own}") if found else ("", model)


def simulate(
    files: Sequence[str], model: str, names: Sequence[str], settings: Mapping[str, float], seconds: float
) -> dict[str, Array]:
    """The named signals and `time`. `settings` are arguments of omc's `simulate`."""
    rename, simulated = renamed(model)
    pattern = "|".join(re.sub(r"\W", ".", name) for name in names)
    arguments = "".join(f"{key} = {value!r}, " for key, value in settings.items())
    command = (
        f'{rename} echo(true); simulate({simulated}, {arguments}fileNamePrefix = "M", cflags = "-O0", '
        f'variableFilter = "{pattern}", simflags = "-emit_protected -ignoreHideResult");'
    )
    with tempfile.TemporaryDirectory() as name:
        output = run_script(files, model, command, Path(name), seconds)
        if "The simulation finished successfully" not in output and "Simulation call terminate" not in output:
            raise Failed(_first_fault(output.replace(name, "")))
        return _read_result(Path(name, "M_res.mat").read_bytes())


def _first_fault(output: str) -> str:
    marks = (
        r"Error: (?!Error building)|\| (?:error|debug) +\| |error: |undefined reference|DASKR--  (?=IT)|terminate \| "
    )
    found = re.search(rf"(?:{marks})(.*(?:\n[^\[\n].*)?)", output) or re.search(r'messages = "([^"]*)', output)
    return portable(found[1] if found else output[-200:])[:200]


def _read_result(data: bytes) -> dict[str, Array]:
    """The file is a MAT file of version 4, with each matrix transposed."""
    matrices, position = {}, 0
    while position < len(data):
        code, rows, columns, _, length = map(int, np.frombuffer(data, "<i4", 5, position))
        name, position = data[position + 20 : position + 19 + length].decode(), position + 20 + length
        matrix = np.frombuffer(data, _TYPES[code // 10 % 10], rows * columns, position)
        matrices[name], position = matrix.reshape(columns, rows), position + matrix.nbytes
    signals, varying = {}, matrices["data_2"]
    for name, (table, column, *_) in zip(matrices["name"], matrices["dataInfo"], strict=True):
        values = np.broadcast_to((matrices["data_1"][:1] if table == 1 else varying)[:, abs(column) - 1], len(varying))
        signals[name.tobytes().rstrip(b"\0 ").decode()] = np.sign(column) * values
    return signals
