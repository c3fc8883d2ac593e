"""Tells a flat text from Modelica."""

from __future__ import annotations

import re

from flatmo.syntax.lexer import Tokens
from flatmo.syntax.tree import ClassDefinition, Component, StoredDefinition

_HEADER = re.compile(r"\s*//! *(base|flat|portable)\b")


def has_header(text: str) -> bool:
    return _HEADER.match(text) is not None


def dialect_of(text: str, tokens: Tokens) -> str:
    """`base`, `flat`, `portable`, `fclass`, `openmodelica` or `modelica`, as far as the text announces it."""
    if header := _HEADER.match(text):
        return header[1]
    kinds, texts, _ = tokens
    if kinds[1] == "package" and texts[2][:1] == "'":
        # Base Modelica without its header: a package and its last class, a model, have one quoted name.
        closing = [text for text in texts[-12:] if text][-6:]
        if closing == ["end", texts[2], ";"] * 2:
            return "base"
    if "FCLASS" in kinds or (kinds[1] == "OPTIMIZATION" and kinds[3] == "."):
        return "fclass"
    if "<function>" not in text and "$OMC$" not in text:
        return "modelica"
    from flatmo.syntax import intrinsics, openmodelica_tokens

    if "<function>" in text and any(openmodelica_tokens.signature_marks(tokens)):
        return "openmodelica"
    return "openmodelica" if "$OMC$" in text and not intrinsics.OPENMODELICA.isdisjoint(texts) else "modelica"


def is_unmarked_flat_text(stored: StoredDefinition) -> bool:
    classes = [each for each in stored.elements if isinstance(each, ClassDefinition)]
    return not stored.within and any(map(_has_flat_names, classes))


def _has_flat_names(definition: ClassDefinition) -> bool:
    """OpenModelica's flat text has no mark. It is told by names that Modelica could not declare."""
    if "." in definition.name and definition.name[0] != "'":
        return True
    if definition.kind == "function" and definition.description.startswith("Automatically generated record"):
        return True
    seen = set()
    for element in getattr(definition.body, "elements", ()):
        if isinstance(element, Component) and not hasattr(element.type, "parts"):
            return True
        if isinstance(element, Component) and (declared := element.declared):
            key = element.name, element.type[:1], len(element.dimensions)
            subscripts = declared.subscripts[0] if len(declared.parts) == 1 else ()
            # `x[1]` and then `x[2]`: an array that is declared twice would hardly have the size 1 first.
            if not subscripts or key in seen:
                return True
            if all(each in (1, False) or len(getattr(each, "parts", ())) > 1 for each in subscripts):
                seen.add(key)
    return False
