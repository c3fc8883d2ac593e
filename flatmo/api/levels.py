"""Writes the sources, or a model's tree of components, as Modelica XML."""

from __future__ import annotations

from collections.abc import Mapping
from typing import BinaryIO

from flatmo.api import catalog
from flatmo.api.sources import Sources
from flatmo.diagnostics import error
from flatmo.flatten.assembly.hierarchy import flatten_with_hierarchy
from flatmo.formats import output
from flatmo.formats.xmlinput import Document
from flatmo.instance.lookup import find_by_full_name
from flatmo.instance.nodes import Instance
from flatmo.instance.top import Top
from flatmo.levels.instance_writer import instance_document
from flatmo.levels.source_reader import printed
from flatmo.levels.source_writer import source_document
from flatmo.library.program import Program
from flatmo.library.stored import Stored
from flatmo.model import Model
from flatmo.passes.scalarize import scalarize
from flatmo.syntax import tree


def write_source(sources: Sources, name: str | None, file: BinaryIO, format: str, validate: bool) -> None:
    """The class `name`, or else all the classes of the sources. The format is `mxml` or `modelica`."""
    *documents, program = sources.programs()
    if documents:
        raise error("unsupported", "this document has no source level; leave out --level", catalog.start(documents[0]))
    if name is None:
        names, classes = [each for each, _ in program.offered], [(stored, list[str]()) for _, stored in program.offered]
    else:
        names = [catalog.only([program], name)[1]]
        classes = [_stored(program, catalog.name_parts(names[0]))]
    packages = {".".join(catalog.name_parts(each)[:-1]) for each in names}
    if len(packages) != 1:
        problem = "the sources are within different packages" if packages else "the source defines no class"
        raise error("unsupported", f"{problem}, so there is no one document for it", catalog.start(program))
    pieces = source_document(classes, packages.pop())
    if format == "mxml":
        return output.write_pieces(pieces, file, "source", validate)
    document = Document("".join(pieces).encode(errors="replace"))
    output.write_pieces((text for text, _ in printed(document)), file, None, False)


def _stored(program: Program, parts: list[str]) -> tuple[Stored, list[str]]:
    """The file or folder that holds a class, and the class's path inside it."""
    top = Top(program)
    find_by_full_name(top, parts)
    stored: Stored | None = getattr(top.member(parts[0]), "stored", None)
    used = 1
    for count, name in enumerate(parts[1:], 1):
        given = program.classes.get(".".join(parts[:count]), {}).get(name)
        if child := given or (stored and used == count and stored.children.get(name)):
            stored, used = child, count + 1
    element: object = stored and stored.element
    for name in parts[used:]:
        members = getattr(getattr(element, "body", None), "elements", ())
        element = next((each for each in members if isinstance(each, tree.ClassDefinition) and each.name == name), None)
    if stored is None or element is None:
        raise error("semantic", f"{'.'.join(parts)} is inherited or predefined, so it has no text of its own")
    return stored, parts[used:]


def write_instance(
    sources: Sources, name: str | None, parameters: Mapping[str, object], lenient: bool, file: BinaryIO, validate: bool
) -> Model:
    """Returns the scalar model, whose making refuses what is wrong with the equations."""
    parts = []

    def flatten(root: Instance) -> Model:
        model, top = flatten_with_hierarchy(root)
        parts.append(top)
        return model

    model = sources.flattened(name, parameters, lenient, flatten)
    scalar = scalarize(model)
    output.write_pieces(instance_document(model, parts[-1]), file, "instance", validate)
    return scalar
