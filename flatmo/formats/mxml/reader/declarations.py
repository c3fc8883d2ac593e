"""The parts of a `<component>` or `<classDefinition>`, before anything in them is looked up."""

from __future__ import annotations

from flatmo.formats.mxml.reader.elements import Element, Fault, items
from flatmo.model.definitions import Causality
from flatmo.model.types import Variability

_VARIABILITIES = {str(each): each for each in reversed(Variability)}
_CAUSALITIES: dict[str, Causality] = {"internal": "internal", "none": "internal", "input": "input", "output": "output"}


def not_flat(element: Element, what: str) -> Fault:
    return Fault(element, f"only a flat model can be read from Modelica XML, and this one has {what}", "unsupported")


class Declaration:
    __slots__ = ("annotation", "binding", "causality", "dimensions", "element", "modifiers", "type", "variability")

    def __init__(self, element: Element) -> None:
        if not element.children:
            raise Fault(element, f"<{element.tag}> needs a type", "syntax")
        self.element, self.type = element, element.children[0]
        self.dimensions: list[Element] = []
        self.modifiers: dict[str, Element] = {}
        self.annotation: Element | None = None
        self.binding: Element | None = None
        self.variability, self.causality = Variability.CONTINUOUS, _CAUSALITIES["internal"]
        if len(element.attributes) > 1:
            self._read_prefixes()
        for part in element.children[1:]:
            self._add(part)

    def _read_prefixes(self) -> None:
        element = self.element
        self.variability = _VARIABILITIES[element.choice("variability", *_VARIABILITIES)]
        # A protected variable is no part of the interface.
        if element.attributes.get("visibility") != "protected":
            self.causality = _CAUSALITIES[element.choice("causality", *_CAUSALITIES)]
        if element.flag("outer"):
            raise not_flat(element, "an outer element")

    def _add(self, part: Element) -> None:
        if part.tag == "dimension":
            self.dimensions.append(part.only())
        elif part.tag == "modifier":
            for name, value in items(part):
                if self.modifiers.setdefault(name, value) is not value:
                    raise Fault(value, f"'{name}' is modified twice")
        elif part.tag == "annotation" and self.annotation is None:
            self.annotation = part
        elif part.tag == "bindingExpression" and self.binding is None and self.element.tag == "component":
            self.binding = part.only()
        elif part.tag == "conditional":
            raise not_flat(part, "a conditional component")
        else:
            raise part.misplaced("a part of a declaration")

    @property
    def description(self) -> str:
        return self.element.attributes.get("comment", "")

    def inherit(self, alias: Declaration) -> None:
        """Takes over what a short class definition adds to its base."""
        self.type = alias.type
        self.dimensions = self.dimensions + alias.dimensions
        self.modifiers = alias.modifiers | self.modifiers
        self.variability = min(self.variability, alias.variability)
        self.causality = alias.causality if self.causality == "internal" else self.causality
