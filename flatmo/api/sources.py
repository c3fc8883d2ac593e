"""From the user's files to one Model."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

from flatmo.api import catalog
from flatmo.diagnostics import Diagnostic, FlatmoError, error, located
from flatmo.formats.xmlinput import Document, looks_like_document
from flatmo.library.files import Parsed, parse_source, read_bytes, too_large, unreadable
from flatmo.library.program import Libraries, Program
from flatmo.library.stored import entries, package_file
from flatmo.library.uses import Copy
from flatmo.library.versions import parse_version
from flatmo.limits import current, running
from flatmo.model import Model
from flatmo.model.bindings import check_bindings
from flatmo.passes.parameters import with_parameters
from flatmo.syntax.decoding import decode, source_of

if TYPE_CHECKING:
    from flatmo.instance.nodes import Instance

Flatten = Callable[["Instance"], Model]

_HEAD = 4096


class Sources:
    def __init__(self, libraries: Libraries) -> None:
        self.program = Program(libraries)
        # Each document has a program of its own, since two of them may declare the same functions and types.
        self._documents: list[Program] = []

    def add_path(self, path: str) -> None:
        if os.path.isdir(path):
            if package_file(path) is None:
                inside = ", ".join(os.path.basename(each) for each in list(entries(path).values())[:5])
                hint = f"; name one of {inside}, or give the folder with -L" if inside else ""
                raise error("io", f"the folder {path} is not a package, because it has no package.mo{hint}")
            self.program.add_folder(path)
        elif os.path.basename(path).lower() in ("package.mo", "package.mop") and os.path.isfile(path):
            self.program.add_folder(os.path.dirname(path) or os.curdir)
        elif os.path.isfile(path) and looks_like_document(_head(path)):
            self._add_file_of_xml_or_zip(path)
        else:
            self.add_text(read_bytes(path), path, is_file=True)

    def _add_file_of_xml_or_zip(self, path: str) -> None:
        if _head(path).startswith(b"PK"):
            from flatmo.library.archives import is_library_archive, unpacked

            if is_library_archive(path):
                folder = unpacked(path)
                for each in [folder] if package_file(folder) else entries(folder).values():
                    self.add_path(each)
                return
        self._add_document(path, path)

    def add_text(self, text: str | bytes, name: str, is_file: bool = False) -> None:
        if len(text) > current().file_size:
            raise too_large(name)
        if isinstance(text, str) and text.lstrip("\ufeff \t\r\n").startswith("<"):
            self._add_document(_encoded(text), name)
        elif isinstance(text, bytes) and looks_like_document(text[:_HEAD]):
            self._add_document(text, name)
        else:
            source, note = decode(name, text) if isinstance(text, bytes) else (source_of(name, text), None)
            self.program.add_text(parse_source(source, note), name if is_file else None)

    def _add_document(self, content: str | bytes, name: str) -> None:
        from flatmo.formats.reading import read

        document = Document(content, name)
        if document.level:
            from flatmo.formats.validation import require_valid
            from flatmo.levels.instance_reader import read_instance
            from flatmo.levels.source_reader import PrintedSource

            require_valid(document)
            if document.level == "source":
                return self.program.add_text(parse_source(PrintedSource(document)), None)
        program = Program(self.program.libraries)
        program.add_text(Parsed(*read_instance(document) if document.level else read(document)), None)
        self._documents.append(program)

    def programs(self) -> list[Program]:
        self.program.resolve_within()
        return [*self._documents, self.program]

    def files_read(self) -> Iterator[str]:
        """The files of libraries and packages that have been parsed."""
        for program in (*self._documents, self.program):
            yield from program.files_read()

    def names(self, pattern: str | None) -> list[str]:
        """The models that a name or a glob stands for. None stands for the only model of the sources."""
        return catalog.matching(self.programs(), pattern)

    def model(
        self, name: str | None, parameters: Mapping[str, object], keep_arrays: bool, lenient: bool = False
    ) -> Model:
        from flatmo.flatten.assembly.model import flatten
        from flatmo.passes.scalarize import scalarize, with_arrays

        # A modifier cannot name one element of an array.
        later = {key: value for key, value in parameters.items() if "[" in key}
        with self._about(name) as (program, name):
            model = _flattened(program, name, {k: v for k, v in parameters.items() if k not in later}, lenient, flatten)
            model = with_parameters(with_arrays(model) if keep_arrays else scalarize(model), later)
            check_bindings(model.variables, model.parameter_equations)
            return model

    def flattened(self, name: str | None, parameters: Mapping[str, object], lenient: bool, flatten: Flatten) -> Model:
        """The model as `flatten` gives it."""
        with self._about(name) as (program, name):
            return _flattened(program, name, parameters, lenient, flatten)

    @contextmanager
    def _about(self, name: str | None) -> Iterator[tuple[Program, str]]:
        program, name = catalog.only(self.programs(), name)
        try:
            with running():
                yield program, name
        except FlatmoError as problem:
            # A limit, a setting or a `within` clause may be at fault where no part of the model is at hand.
            raise located(problem, catalog.start(program, name)) from None


def _flattened(program: Program, name: str, parameters: Mapping[str, object], lenient: bool, flatten: Flatten) -> Model:
    """If the newest copy of a library lacks a name and no `uses` chose it, the other major versions are tried."""
    from flatmo.flatten.assembly.settings import modified_root
    from flatmo.instance.lookup import find_by_full_name
    from flatmo.instance.top import Top

    def attempt(top: Top) -> Model:
        cls = find_by_full_name(top, catalog.name_parts(name))
        if cls.kind == "package":
            raise error("semantic", f"{name} is a package, not a model{catalog.choices(program, name)}", cls.location)
        return flatten(modified_root(cls, parameters))

    top = Top(program, {}, lenient, name)
    try:
        return attempt(top)
    except FlatmoError as problem:
        if not top.version_fallbacks:
            raise
        failure = problem
    library, missing = top.version_fallbacks[-1], failure.diagnostics[0]
    newest = top.unpinned[library].version
    for version in _other_majors(top.search_path.copies(library), newest):
        note = _fallback_note(missing, library, version, newest)
        try:
            model = attempt(Top(program, {library: version}, lenient, name))
        except FlatmoError as problem:
            if _place(problem.diagnostics[0]) == _place(missing):
                continue
            # This version has the name, so the fault further on is the one to mend.
            raise FlatmoError(*problem.diagnostics, note) from None
        return replace(model, warnings=(note, *model.warnings))
    raise failure


def _other_majors(copies: Iterable[Copy], tried: str) -> Iterator[str]:
    """The version of the first copy of each major version but that of `tried`."""
    seen = {parse_version(tried).major}
    for copy in copies:
        major = parse_version(copy.label).major
        if copy.label and major not in seen:
            seen.add(major)
            yield copy.label


def _place(diagnostic: Diagnostic) -> tuple[str | None, int | None, int | None]:
    return diagnostic.file, diagnostic.line, diagnostic.column


def _fallback_note(missing: Diagnostic, library: str, version: str, newest: str) -> Diagnostic:
    lacking = f"version {newest}" if newest else "the copy without a version"
    message = (
        f"{library} {version} is used, because {lacking} lacks a name that the model needs;"
        f' to choose a version, write annotation(uses({library}(version = "{version}")))'
    )
    return replace(missing, severity="note", message=message)


def _head(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read(_HEAD)
    except OSError as fault:
        raise unreadable(path, fault) from None


def _encoded(document: str) -> bytes:
    """A string is decoded already, whatever encoding it declares."""
    document = document.lstrip("\ufeff \t\r\n")
    if document.startswith("<?xml"):
        declaration, _, document = document.partition("?>")
        document = "\n" * declaration.count("\n") + document
    return document.encode(errors="surrogatepass")
