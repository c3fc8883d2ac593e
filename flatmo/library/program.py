"""The classes that one translation can see: those of the given sources, and then the libraries."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from flatmo.diagnostics import Diagnostic, Location, Source, error
from flatmo.library.files import Parsed, parse_library_file
from flatmo.library.search import Folder, SearchPath, default_folders
from flatmo.library.stored import Stored, package_file
from flatmo.library.uses import Use, uses_of
from flatmo.syntax import tree


class Libraries:
    """The cache that translations share: the folders that have been listed, with the files that have been parsed."""

    def __init__(self, paths: Iterable[str]) -> None:
        self._folders: dict[str, Folder] = {}
        self._packages: dict[str, Stored] = {}
        self.given = [self._folder_or_archive(path) for path in paths]
        for folder in self.given:
            if not os.path.isdir(folder.path):
                raise error("io", f"the library folder {folder.path} does not exist")
        self.usual = [self.folder(path) for path in default_folders()]

    def folder(self, path: str) -> Folder:
        return self._folders.setdefault(os.path.abspath(path), Folder(path))

    def _folder_or_archive(self, path: str) -> Folder:
        if os.path.isfile(path):
            from flatmo.library.archives import is_library_archive, unpacked

            if not is_library_archive(path):
                raise error("io", f"{path} is neither a library folder nor a zipped library")
            path = unpacked(path)
        return self.folder(path)

    def package(self, folder: str) -> Stored:
        key = os.path.abspath(folder)
        if key not in self._packages:
            parsed = parse_library_file(package_file(folder) or folder)
            names = [element.name for element in parsed.definition.elements]
            if len(names) != 1:
                raise error("semantic", "this file must define exactly one package", Location(parsed.source, 0))
            self._packages[key] = Stored(names[0], folder, parsed)
        return self._packages[key]


def _parent(path: str) -> str:
    return os.path.normpath(os.path.join(path, os.pardir))


class _Within(NamedTuple):
    """A source's `within` clause. `folder` holds the source, and is None for a text that is not in a file."""

    package: tree.Name
    folder: str | None
    source: Source


class Program:
    """The classes visible to one translation. Add the sources in any order, and then call `resolve_within`."""

    def __init__(self, libraries: Libraries) -> None:
        self.libraries = libraries
        # The classes of the sources, by the name of the package that they are within. The top level has the name "".
        self.classes: dict[str, dict[str, Stored]] = {"": {}}
        # The classes that the sources define at their own top level, with their full names.
        self.offered: list[tuple[str, Stored]] = []
        # The start of a source that defines nothing.
        self.empty: Location | None = None
        self.notes: list[Diagnostic] = []
        # A package's dependencies are often in its parent folder, as `Complex.mo` is beside `Modelica`.
        self._beside = [libraries.folder(_parent(each.path)) for each in libraries.given if package_file(each.path)]
        self._beside_sources: list[Folder] = []
        self._unresolved: list[_Within] = []

    @property
    def search_path(self) -> SearchPath:
        # Sorted, so that the order of the sources does not decide between two copies of a library.
        beside_sources = sorted(self._beside_sources, key=lambda folder: os.path.abspath(folder.path))
        return SearchPath([*self.libraries.given, *self._beside, *beside_sources, *self.libraries.usual])

    def uses(self, model: str) -> list[tuple[str, Use]]:
        """Return the sources' `uses` items, each with its class's full name. Those that enclose `model` come first."""
        offered = sorted(self.offered, key=lambda each: (not f"{model}.".startswith(f"{each[0]}."), each[0]))
        return [(name, use) for name, stored in offered for use in uses_of(stored.element, stored.parsed.source)]

    def files_read(self) -> Iterator[str]:
        """The files of libraries and packages that have been parsed."""
        pending = [stored for members in self.classes.values() for stored in members.values()]
        pending += [
            stored
            for folder in self.search_path.folders
            for copies in folder.libraries.values()
            for _, stored in copies
        ]
        while pending:
            loaded = vars(pending.pop())
            pending += loaded.get("children", {}).values()
            if "parsed" in loaded:
                yield loaded["parsed"].source.path

    def add_folder(self, folder: str) -> None:
        stored = self.libraries.package(folder)
        self._add(stored.parsed, [stored], _parent(folder))
        self._beside_sources.append(self.libraries.folder(_parent(folder)))

    def add_text(self, parsed: Parsed, path: str | None) -> None:
        """Add the classes of a parsed text. `path` is None if the text is not in a file."""
        classes = [Stored(element.name, "", parsed) for element in parsed.definition.elements]
        for stored, element in zip(classes, parsed.definition.elements, strict=True):
            stored.element = element
        path = os.path.realpath(path) if path and os.path.islink(path) else path
        self._add(parsed, classes, None if path is None else os.path.dirname(path) or os.curdir)

    def _add(self, parsed: Parsed, classes: list[Stored], folder: str | None) -> None:
        within = parsed.definition.within
        package = str(within) if within else ""
        self.notes += [parsed.note] if parsed.note else []
        self.notes += parsed.definition.warnings
        self.empty = self.empty if classes else Location(parsed.source, 0)
        members = self.classes.setdefault(package, {})
        for stored in classes:
            if stored.name in members and members[stored.name] is not stored:
                at = Location(parsed.source, stored.element.offset)
                raise error("semantic", f"the class {stored.name} is defined twice", at)
            members[stored.name] = stored
            self.offered.append((f"{package}.{stored.name}" if package else stored.name, stored))
        if within:
            self._unresolved.append(_Within(within, folder, parsed.source))

    def resolve_within(self) -> None:
        """Find the package that each source is within: among the sources, around its file, or on the library path."""
        clauses = sorted(self._unresolved, key=lambda each: (each.package.parts, os.path.abspath(each.source.path)))
        for clause in clauses:
            if clause.package.parts[0] not in self.classes[""]:
                self._add_enclosing(clause)
        search_path = self.search_path
        roots = {clause.package.parts[0] for clause in clauses}
        absent = {name for name in roots if name not in self.classes[""] and not search_path.copies(name)}
        placeholders: set[Stored] = set()
        for clause in clauses:
            if clause.package.parts[0] in absent:
                self._add_placeholders(clause, placeholders)
        self._unresolved.clear()

    def _add_enclosing(self, clause: _Within) -> None:
        folder = clause.folder
        for _ in clause.package.parts[1:]:
            folder = folder and _parent(folder)
        if folder and package_file(folder) and (root := self.libraries.package(folder)).name == clause.package.parts[0]:
            self.classes[""][root.name] = root
            self._beside_sources.append(self.libraries.folder(_parent(folder)))

    def _add_placeholders(self, clause: _Within, placeholders: set[Stored]) -> None:
        """Add empty packages around a source, down to the first one that another source defines."""
        parts = clause.package.parts
        for length, name in enumerate(parts):
            members = self.classes.setdefault(".".join(parts[:length]), {})
            if name not in members:
                empty = tree.ClassDefinition(name, "package", frozenset(), tree.Composition(()), "", (), None, 0)
                members[name] = Stored(name, "", Parsed(clause.source, tree.StoredDefinition(None, (empty,))))
                placeholders.add(members[name])
            elif members[name] not in placeholders:
                return
