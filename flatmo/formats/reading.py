"""From an XML document of either format to its Model."""

from __future__ import annotations

import os

from flatmo.diagnostics import Source, error
from flatmo.formats.xmlinput import Document
from flatmo.limits import running
from flatmo.model import Model
from flatmo.model.traverse import referenced_names
from flatmo.model.types import PARAMETER
from flatmo.syntax.tree import StoredDefinition

# The earlier spelling of Modelica XML has the class itself as its root.
_MODELICA_XML_ROOTS = ("modelica", "class")


@running()
def read(source: str | os.PathLike[str] | bytes, name: str | None = None) -> Model | tuple[Source, StoredDefinition]:
    """`source` is a path or the document's bytes, plain or zipped. `name` stands for it in messages."""
    document = Document(source, name)
    if document.root in _MODELICA_XML_ROOTS:
        from flatmo.formats.mxml import reader as mxml

        return _checked(mxml.read(document))
    from flatmo.formats.fmux import reader as fmux

    return _checked(fmux.read(document))


def _checked(model: Model | tuple[Source, StoredDefinition]) -> Model | tuple[Source, StoredDefinition]:
    if not isinstance(model, Model):
        return model
    varying = {each.name for each in model.variables if each.variability > PARAMETER}
    for variable in model.variables:
        if variable.binding is not None and variable.name not in varying:
            if names := varying.intersection(referenced_names(variable.binding)):
                message = f"the {variable.variability} '{variable.name}' cannot depend on '{min(names)}', which varies"
                raise error("semantic", message, variable.location)
    return model
