"""Maps a Modelica XML document to a syntax tree. The front-end looks up, types and checks it, as it does a text.

An element or attribute that is not understood is a located error. Only unknown annotation items are passed over.
"""

from __future__ import annotations

import os

from flatmo.diagnostics import Location, Source, error
from flatmo.formats.mxml.reader.classes import ClassReader
from flatmo.formats.mxml.reader.dialects import is_model, with_dialect
from flatmo.formats.mxml.reader.elements import Element, Fault, Stream
from flatmo.formats.xmlinput import Document, DocumentSource
from flatmo.limits import running
from flatmo.model.names import is_flat_name
from flatmo.syntax import tree

__all__ = ["read"]


@running()
def read(document: Document, stream: Stream | None = None) -> tuple[Source, tree.StoredDefinition]:
    source, stream = DocumentSource(document), stream or Stream(document)
    reader = ClassReader(stream)
    try:
        # The parser allows one root. Asking for another reads the document to its end.
        (stored,) = (_root(root, reader, document.name) for root in stream.children(stream.top))
    except Fault as fault:
        raise error(fault.kind, fault.message, Location(source, fault.offset)) from None
    return source, with_dialect(stored, reader.has_connections)


def _root(root: Element, reader: ClassReader, path: str) -> tree.StoredDefinition:
    if root.tag == "class":
        # The spelling from before version 1.0 does not name the model.
        stem = os.path.basename(path).partition(".")[0]
        name = stem if stem.isidentifier() and is_flat_name(stem) else "Model"
        return tree.StoredDefinition(None, (_as_main(reader.long_class(name, root)),))
    if (version := root.required("format")) != "1.0":
        raise Fault(root, f"only version 1.0 of Modelica XML is known, not {version}", "unsupported")
    classes: list[tree.ClassDefinition] = []
    has_main = False
    for part in reader.stream.children(root):
        for element in reader.stream.children(part) if part.tag == "declarations" else [part]:
            if element.tag != "classDefinition":
                raise element.misplaced("<classDefinition>")
            if element is part and has_main:
                raise element.misplaced("<declarations> around every class but the main one")
            cls = reader.definition(element)
            classes.append(_as_main(cls) if element is part else cls)
            has_main |= element is part
    if not classes:
        raise Fault(root, "the document defines no model", "semantic")
    if not has_main and sum(map(is_model, classes)) == 1:
        classes = [_as_main(cls) if is_model(cls) else cls for cls in classes]
    return tree.StoredDefinition(None, tuple(classes))


def _as_main(cls: tree.ClassDefinition) -> tree.ClassDefinition:
    return cls._replace(prefixes=cls.prefixes | {tree.MAIN})
