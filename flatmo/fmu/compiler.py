"""Compiles C files to a shared library. Each object file and each library is cached by all that it is made from."""

from __future__ import annotations

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path

from flatmo import cache
from flatmo.diagnostics import FlatmoError, error
from flatmo.fmu.libraries import RUNTIME

SUFFIX = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")
_FLAGS = ("-fvisibility=hidden", "-fno-strict-aliasing", "-ffp-contract=off", *["-fPIC"] * (sys.platform != "win32"))
_LINES_SHOWN = 12
_INCLUDED = re.compile(rb'#[ \t]*include[ \t]*["<]([^">\n]+)')


def find_compiler() -> list[str] | None:
    """`$CC`, then one on the path, then that of the package ziglang."""
    if chosen := os.environ.get("CC"):
        command = shlex.split(chosen, posix=os.name == "posix")
        return command if command and shutil.which(command[0]) else None
    if found := next(filter(None, map(shutil.which, ("cc", "gcc", "clang"))), None):
        return [found]
    return [sys.executable, "-m", "ziglang", "cc"] if find_spec("ziglang") else None


def runtime_files() -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in sorted(RUNTIME.iterdir()) if path.suffix in (".c", ".h")}


def _with_headers(name: str, files: Mapping[str, bytes]) -> list[bytes]:
    names = [name]
    for each in names:
        included = (
            os.path.normpath(found.decode(errors="replace")).replace(os.sep, "/")
            for found in _INCLUDED.findall(files[each])
        )
        names += [found for found in dict.fromkeys(included) if found in files and found not in names]
    return [files[each] for each in names]


def shared_library(
    compiler: Sequence[str], files: Mapping[str, bytes], units: Mapping[str, str], libraries: Sequence[str | Path] = ()
) -> bytes:
    """`units` has the flag of optimization for each file to compile. A library is a file or a linker's argument."""
    program = os.stat(shutil.which(compiler[0]) or compiler[0])
    tool = repr((compiler, program.st_size, program.st_mtime_ns, _FLAGS)).encode()
    keys = {name: cache.key_of(tool, flag.encode(), *_with_headers(name, files)) for name, flag in units.items()}
    linked = (each.read_bytes() if isinstance(each, Path) else each.encode() for each in libraries)
    whole = cache.key_of(*map(str.encode, keys.values()), *linked)
    if (binary := cache.read(whole)) is not None:
        return binary
    with tempfile.TemporaryDirectory(prefix="flatmo-") as name:
        folder, missing = Path(name), []
        for unit, key in keys.items():
            if (known := cache.read(key)) is None:
                missing.append(unit)
            else:
                (folder / f"{unit}.o").write_bytes(known)
        for file, text in files.items():
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            (folder / file).write_bytes(text)
        missing.sort(key=lambda unit: -sum(map(len, _with_headers(unit, files))))
        # A function without a declaration would be taken to return an int.
        flags = [*_FLAGS, "-I.", "-Werror=implicit-function-declaration"]
        _run(folder, ([*compiler, *flags, units[each], "-c", each, "-o", f"{each}.o"] for each in missing))
        for unit in missing:
            cache.write(keys[unit], (folder / f"{unit}.o").read_bytes())
        _run(folder, [[*compiler, "-shared", "-o", "linked", *(f"{each}.o" for each in keys), *_link_flags(libraries)]])
        binary = (folder / "linked").read_bytes()
    cache.write(whole, binary)
    return binary


def _link_flags(libraries: Sequence[str | Path]) -> list[str]:
    flags = []
    for each in libraries:
        is_shared = isinstance(each, Path) and each.suffix == ".so"
        flags += [f"-L{each.parent}", f"-l:{each.name}"] if is_shared and isinstance(each, Path) else [str(each)]
    # Two FMUs in one process must each call their own ModelicaError.
    return [*flags, "-lm", *["-Wl,-Bsymbolic", "-Wl,-z,defs", "-Wl,-rpath,$ORIGIN"] * (sys.platform == "linux")]


def _run(folder: Path, commands: Iterable[list[str]]) -> None:
    """Run them side by side. If one fails or the user interrupts, the others are stopped."""
    running: list[tuple[subprocess.Popen[bytes], Path]] = []

    def await_first() -> None:
        process, log = running.pop(0)
        if process.wait():
            raise _failure(log.read_text(errors="replace"))

    with ExitStack() as stack:
        for position, command in enumerate(commands):
            if len(running) >= (os.cpu_count() or 1):
                await_first()
            log = folder / f"{position}.log"
            try:
                with log.open("wb") as file:
                    # The compiler's own temporary files go into the folder too.
                    environment = {**os.environ, "TMPDIR": str(folder)}
                    process = subprocess.Popen(
                        command,
                        cwd=folder,
                        env=environment,
                        stdin=subprocess.DEVNULL,
                        stdout=file,
                        stderr=file,
                        start_new_session=True,
                    )
            except OSError as fault:
                raise error("io", f"cannot run the compiler {command[0]}: {fault.strerror}") from None
            stack.callback(_stop, process)
            running.append((process, log))
        while running:
            await_first()


def _stop(process: subprocess.Popen[bytes]) -> None:
    if process.poll() is None:
        if sys.platform == "win32":
            process.kill()
        else:
            os.killpg(process.pid, 9)
        process.wait()


def _failure(output: str) -> FlatmoError:
    lines = output.splitlines()
    first = next((place for place, line in enumerate(lines) if re.search("error|undefined", line)), 0)
    shown = "\n".join(line[:300] for line in lines[first : first + _LINES_SHOWN])
    return error("semantic", f"the C compiler fails:\n{shown}")
