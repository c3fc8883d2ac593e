"""Takes a Modelica XML document of a flat model, and gives the Model that the front-end would give for its text.

The model's components and equations are read as the parser brings them; functions and records are held until they are
needed. Every expression is typed and checked. An element that is not understood is a located error; only the items of
an annotation that flatmo does not know are passed over. A model with arrays or loops has `is_scalar=False`.
"""

from __future__ import annotations

import os

from flatmo.diagnostics import FlatmoError, located
from flatmo.formats.mxml.reader.declarations import Declaration, not_flat
from flatmo.formats.mxml.reader.definitions import Definitions, is_external_object
from flatmo.formats.mxml.reader.elements import Element, Fault, Stream
from flatmo.formats.mxml.reader.model import ModelReader
from flatmo.formats.xmlinput import Document
from flatmo.limits import running
from flatmo.model import Model
from flatmo.model.names import is_flat_name

__all__ = ["read"]

_MODEL_KINDS = ("model", "block", "class", "optimization")


@running()
def read(document: Document) -> Model:
    try:
        return _DocumentReader(document).model()
    except Fault as fault:
        line, column = fault.element.line, fault.element.column + 1
        raise FlatmoError(document.diagnostic(fault.kind, fault.describe(), line, column)) from None
    except FlatmoError as problem:
        raise located(problem, document.at(1)) from None


class _DocumentReader:
    def __init__(self, document: Document) -> None:
        self.document, self.stream, self.definitions = document, Stream(document), Definitions(document)
        self.reader: ModelReader | None = None
        self.definition: Declaration | None = None

    def model(self) -> Model:
        for root in self.stream.children(self.stream.top):
            if root.tag == "class":
                root.choice("kind", *_MODEL_KINDS)
                self.reader = ModelReader(root, self.stream, self.definitions)
            else:
                self._root(root)
        if self.reader is None:
            raise Fault(root, "the document defines no model")
        if self.definition is None:
            return self.reader.model(_name_of_file(self.document.name), "", None)
        return self.reader.model(self.definition.element.name, self.definition.description, self.definition.annotation)

    def _root(self, root: Element) -> None:
        if root.required("format") != "1.0":
            raise Fault(
                root, f"only version 1.0 of Modelica XML is known, not {root.required('format')}", "unsupported"
            )
        for part in self.stream.children(root):
            for element in self.stream.children(part) if part.tag == "declarations" else [part]:
                if element.tag != "classDefinition":
                    raise element.misplaced("<classDefinition>")
                self._definition(element)

    def _definition(self, element: Element) -> None:
        body = self.stream.first_child(element)
        kind = body.attributes.get("kind") if body is not None and body.tag == "class" else None
        if (
            body is None
            or kind not in _MODEL_KINDS
            or (kind == "class" and is_external_object(self.stream.whole(body)))
        ):
            self.definitions.declare(self.stream.whole(element))
            return
        if self.definition is not None:
            raise not_flat(element, f"the two models {self.definition.element.name} and {element.name}")
        self.reader = ModelReader(body, self.stream, self.definitions)
        self.definition = Declaration(self.stream.whole(element))
        if self.definition.dimensions or self.definition.modifiers:
            raise not_flat(element, "a size or a modifier of its own")


def _name_of_file(path: str) -> str:
    """The earlier spelling does not name the model."""
    stem = os.path.basename(path).partition(".")[0]
    return stem if stem.isidentifier() and is_flat_name(stem) else "Model"
