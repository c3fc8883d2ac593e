"""From an XML document of either format to its syntax tree."""

from __future__ import annotations

import os

from flatmo.diagnostics import Source
from flatmo.formats.xmlinput import Document
from flatmo.limits import running
from flatmo.syntax.tree import StoredDefinition

# The earlier spelling of Modelica XML has the class itself as its root.
_MODELICA_XML_ROOTS = ("modelica", "class")


@running()
def read(source: str | os.PathLike[str] | bytes | Document, name: str | None = None) -> tuple[Source, StoredDefinition]:
    """`source` is a path or the document's bytes, plain or zipped. `name` stands for it in messages."""
    document = source if isinstance(source, Document) else Document(source, name)
    if document.root in _MODELICA_XML_ROOTS:
        from flatmo.formats.mxml import reader as mxml

        return mxml.read(document)
    from flatmo.formats.fmux import reader as fmux

    return fmux.read(document)
