"""From the user's files to one Model."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace

from flatmo.api import catalog
from flatmo.api.parameters import with_parameters
from flatmo.diagnostics import Diagnostic, FlatmoError, error, located
from flatmo.formats.xmlinput import looks_like_document
from flatmo.library.files import parse_source, read_bytes, too_large, unreadable
from flatmo.library.program import Libraries, Program
from flatmo.library.search import version_numbers
from flatmo.library.stored import entries, package_file
from flatmo.limits import current, running
from flatmo.model import Model
from flatmo.syntax.decoding import decode, source_of

_HEAD = 4096


class Sources:
    def __init__(self, libraries: Libraries) -> None:
        self.program = Program(libraries)
        self.documents: list[Model] = []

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
            self._add_document(path, path)
        else:
            self.add_text(read_bytes(path), path, is_file=True)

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

    def _add_document(self, document: str | bytes, name: str) -> None:
        from flatmo.formats.reading import read

        self.documents.append(read(document, name))

    def names(self, pattern: str | None) -> list[str]:
        """The models that a name or a glob stands for. None stands for the only model of the sources."""
        documents = [each.name for each in self.documents]
        return catalog.matching(self.program, documents, pattern)

    def model(
        self, name: str | None, parameters: Mapping[str, object], keep_arrays: bool, lenient: bool = False
    ) -> Model:
        name = catalog.only(self.program, [each.name for each in self.documents], name)
        try:
            with running():
                return self._model(name, parameters, keep_arrays, lenient)
        except FlatmoError as problem:
            # A limit, a setting or a `within` clause may be at fault where no part of the model is at hand.
            raise located(problem, catalog.start(self.program, name)) from None

    def _model(self, name: str, parameters: Mapping[str, object], keep_arrays: bool, lenient: bool) -> Model:
        from flatmo.passes.scalarize import scalarize, with_arrays

        model = next((each for each in self.documents if each.name == name), None)
        # A modifier cannot name one element of an array.
        later = {key: value for key, value in parameters.items() if model is not None or "[" in key}
        if model is None:
            model = self._flattened(
                name, {key: value for key, value in parameters.items() if key not in later}, lenient
            )
        model = with_arrays(model) if keep_arrays else scalarize(model)
        model = with_parameters(model, later) if later else model
        model.bindings  # noqa: B018 (refuses a cycle)
        return model

    def _flattened(
        self, name: str, parameters: Mapping[str, object], lenient: bool, versions: Mapping[str, str] = {}
    ) -> Model:
        """A model that asks for no version of a library, and does not fit the newest, is tried with the older ones."""
        from flatmo.flatten.model import flatten
        from flatmo.flatten.settings import modified_root
        from flatmo.instance.lookup import find_by_full_name
        from flatmo.instance.top import Top

        top = Top(self.program, versions, lenient)
        try:
            return flatten(modified_root(find_by_full_name(top, catalog.name_parts(name)), parameters))
        except FlatmoError as problem:
            for library in () if versions else top.doubted[-1:]:
                tried = {version_numbers(top.unpinned[library].version)[:1]}
                for version, _ in top.search_path.copies(library):
                    if version and version_numbers(version)[:1] not in tried:
                        tried.add(version_numbers(version)[:1])
                        try:
                            model = self._flattened(name, parameters, lenient, {library: version})
                        except FlatmoError as other:
                            # Another fault, further on, is the one to mend.
                            if other.diagnostics[0].line == problem.diagnostics[0].line:
                                continue
                            note = _version_note(problem, library, version, top.unpinned[library].version)
                            raise FlatmoError(*other.diagnostics, note) from None
                        note = _version_note(problem, library, version, top.unpinned[library].version)
                        return replace(model, warnings=(note, *model.warnings))
            raise


def _version_note(problem: FlatmoError, library: str, version: str, newest: str) -> Diagnostic:
    message = (
        f"{library} {version} is used, because {problem.diagnostics[0].message.partition(';')[0]} in version {newest};"
        f' to choose a version, write annotation(uses({library}(version = "{version}")))'
    )
    return replace(problem.diagnostics[0], severity="note", message=message)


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
