"""A class that is stored in a file or folder (section 13.4)."""

from __future__ import annotations

import os
from functools import cached_property

from flatmo.diagnostics import Location, error
from flatmo.library.conversions import Conversions, read_conversions
from flatmo.library.files import Parsed, parse_library_file, unreadable
from flatmo.syntax import tree

_EXTENSIONS = (".mo", ".mop")


def package_file(folder: str) -> str | None:
    """The file that makes a folder a package."""
    for name in ("package.mo", "package.mop", "package.MO"):
        if os.path.isfile(path := os.path.join(folder, name)):
            return path
    return None


def entries(folder: str) -> dict[str, str]:
    """The paths of the files and folders that may hold a class, by their names without extension."""
    try:
        with os.scandir(folder) as listing:
            listed = sorted((entry.name, entry.path, entry.is_dir()) for entry in listing)
    except OSError as fault:
        raise unreadable(folder, fault) from None
    found: dict[str, str] = {}
    for name, path, is_folder in listed:
        stem, _, extension = name.rpartition(".")
        if is_folder:
            if package_file(path):
                found[name] = path
        elif f".{extension.lower()}" in _EXTENSIONS and stem != "package":
            found.setdefault(stem, path)
    return found


class Stored:
    """A lazily parsed class in the file or package folder `path`. Pass `parsed` if it is parsed already."""

    def __init__(self, name: str, path: str, parsed: Parsed | None = None) -> None:
        self.name, self.path = name, path
        if parsed is not None:
            self.parsed = parsed

    @cached_property
    def parsed(self) -> Parsed:
        return parse_library_file(package_file(self.path) or self.path)

    @cached_property
    def element(self) -> tree.ClassDefinition | tree.Component:
        source, elements = self.parsed.source, self.parsed.definition.elements
        for element in elements:
            if element.name == self.name:
                return element
        at = Location(source, elements[0].offset if elements else 0)
        raise error("semantic", f"by its name, this file must define the class {self.name}", at)

    @cached_property
    def children(self) -> dict[str, Stored]:
        found = entries(self.path) if os.path.isdir(self.path) else {}
        return {name: Stored(name, path) for name, path in found.items()}

    @property
    def version(self) -> str:
        version = tree.find(self.element.annotation, "version")
        return version.value if version and isinstance(version.value, str) else ""

    @cached_property
    def conversions(self) -> Conversions:
        version = tree.find(self.element.annotation, "version")
        return read_conversions(self.parsed.source.text, version.offset) if version else Conversions()
