"""Finds what a model's external functions need: C sources in their library's `Resources`, or libraries to link."""

from __future__ import annotations

import os
import re
import struct
import sys
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path

from flatmo.diagnostics import FlatmoError, error
from flatmo.model.definitions import External, Function

RUNTIME = Path(__file__).with_name("runtime")
PLATFORM = f"{'win' if sys.platform == 'win32' else sys.platform}{8 * struct.calcsize('P')}"
_INCLUDE = re.compile(rb'^[ \t]*#[ \t]*include[ \t]*(["<])([^">\n]+)[">]', re.MULTILINE)
# The settings with which the standard library's sources use zlib and C99, and need no function `usertab`.
_SETTINGS = ("HAVE_ZLIB", "DUMMY_FUNCTION_USERTAB", "STDC99", *["HAVE_UNISTD_H"] * (sys.platform != "win32"))
_LAPACK = ("lapack", "openblas")


def _folders(external: External, annotation: str, *defaults: str) -> list[Path]:
    from urllib.parse import urlsplit
    from urllib.request import url2pathname

    given = external.annotations.get(annotation, ())
    paths = [url2pathname(urlsplit(each).path) if each.startswith("file:") else each for each in given]
    paths += [os.path.join(external._resources, each) for each in defaults if external._resources]
    return [Path(each) for each in paths if os.path.isdir(each)]


class Linkage:
    def __init__(self) -> None:
        self.includes: dict[str, None] = {}
        # The functions that those declare.
        self.declared: set[str] = set()
        # The library's files by their names among the FMU's sources, and the files that compile them.
        self.files: dict[str, bytes] = {}
        self.units: dict[str, bytes] = {}
        # The paths of libraries that come compiled, and the names of those that the system must have.
        self.binaries: dict[Path, None] = {}
        self.system: dict[str, Function] = {}
        self._included: set[str] = set()

    @cached_property
    def _utilities(self) -> bytes:
        return (RUNTIME / "ModelicaUtilities.h").read_bytes()

    def add(self, function: Function, external: External) -> None:
        sources = _folders(external, "SourceDirectory", "Source", "C-Sources")
        folders = [*_folders(external, "IncludeDirectory", "Include"), *sources]
        folders += [each for folder in sources for each in sorted(folder.iterdir()) if each.is_dir()]
        text = b""
        for include in external.annotations.get("Include", ()):
            self.includes[include] = None
            text += include.encode() + b"".join(self._closure(include.encode(), folders, None).values())
        word = rb"\b" + re.escape(external.name.encode()) + rb"\s*\("
        has_system_header = any(
            mark == b"<"
            for each in external.annotations.get("Include", ())
            for mark, _ in _INCLUDE.findall(each.encode())
        )
        if re.search(word, text + self._utilities * (b"ModelicaUtilities.h" in text)) or (
            has_system_header and "Library" not in external.annotations
        ):
            self.declared.add(external.name)
        missing = [
            name for name in external.annotations.get("Library", ()) if not self._add_sources(name, sources, folders)
        ]
        # A library's name need not be that of a file: the standard library's ModelicaExternalC is several.
        definition = re.compile(word + rb"[^;{}()]*(?:\([^;{}()]*\)[^;{}()]*)*\)\s*\{")
        if external.language != "FORTRAN 77" and not definition.search(text):
            for path in (each for folder in sources for each in sorted(folder.glob("*.c"))) if missing else ():
                if definition.search(self._read(path)):
                    self._add_unit(path, folders)
                    return
        for name in missing if f" {external.name}(".encode() not in self._utilities.replace(b"*", b" ") else ():
            self._add_binary(name, function, external)

    def _read(self, path: Path) -> bytes:
        try:
            return self.files.get(path.name) or path.read_bytes()
        except OSError as fault:
            raise error("io", f"cannot read {path}: {fault.strerror}") from None

    def _closure(
        self, text: bytes, folders: Sequence[Path], units: list[Path] | None, seen: dict[str, bytes] | None = None
    ) -> dict[str, bytes]:
        """Take in the files that a text includes. `units` collects the C files that stand beside those headers."""
        seen = {} if seen is None else seen
        for _, spelled in _INCLUDE.findall(text):
            name = os.path.normpath(spelled.decode(errors="replace")).replace(os.sep, "/")
            path = next((folder / name for folder in folders if (folder / name).is_file()), None)
            if path is None or name in seen or name == "ModelicaUtilities.h":
                continue
            if name.startswith(("..", "/")) or os.path.isabs(name):
                raise error("unsupported", f"an FMU cannot hold the file {name}, which lies outside its include folder")
            seen[name] = self.files.setdefault(name, self.files.get(name) or self._read(path))
            if name.endswith(".c"):
                self._included.add(name)
            elif units is not None and path.with_suffix(".c").is_file():
                units.append(path.with_suffix(".c"))
            self._closure(seen[name], [path.parent, *folders], units, seen)
        return seen

    def _add_unit(self, path: Path, folders: Sequence[Path]) -> None:
        pending = [path]
        for each in pending:
            if (unit := f"flatmo_library_{each.name}") not in self.units and each.name not in self._included:
                self.units[unit] = (
                    "".join(f"#define {name} 1\n" for name in _SETTINGS) + f'#include "{each.name}"\n'
                ).encode()
                self.files[each.name] = self._read(each)
                self._closure(self.files[each.name], [each.parent, *folders], pending)

    def _add_sources(self, library: str, sources: Iterable[Path], folders: Sequence[Path]) -> bool:
        """Return whether the library has sources: the C files that begin with its name, or a folder of that name."""
        paths = [
            each
            for folder in sources
            for each in sorted(
                (*folder.iterdir(), *((folder / library).iterdir() if (folder / library).is_dir() else ()))
            )
            if each.suffix == ".c"
            and (((folder / f"{library}.c").is_file() and each.name.startswith(library)) or each.parent != folder)
        ]
        for path in paths:
            self._add_unit(path, folders)
        return bool(paths)

    def _add_binary(self, name: str, function: Function, external: External) -> None:
        for folder in _folders(external, "LibraryDirectory", "Library"):
            for own in (folder / PLATFORM, folder):
                for pattern in ("lib{}.a", "lib{}.so", "lib{}.dylib", "{}.lib"):
                    if (path := own / pattern.format(name)).is_file():
                        self.binaries[path] = None
                        return
        self.system.setdefault(name, function)

    def system_arguments(self) -> list[str]:
        """What tells the linker of the system's libraries. One that is absent is refused by its name."""
        from ctypes.util import find_library

        arguments = []
        for name, function in self.system.items():
            found = next(filter(None, map(find_library, _LAPACK if name.lower() == "lapack" else (name,))), None)
            if found is None and sys.platform != "win32":
                raise _absent(name, function)
            # A system may have only `liblapack.so.3`, without the link that `-llapack` looks for.
            arguments.append(f"-l:{found}" if found and sys.platform == "linux" else found or f"-l{name}")
        return arguments


def _absent(library: str, function: Function) -> FlatmoError:
    what = "LAPACK" if library.lower() == "lapack" else f"the library {library}"
    return error("unsupported", f"{function.name} needs {what}, which is not installed", function.location)
