"""Reads a document item by item, so that its element tree is never in memory as a whole."""

from __future__ import annotations

from collections.abc import Iterator

from flatmo.diagnostics import Diagnostic, warning
from flatmo.formats.fmux.reader.elements import Element, Fault, check_blank, tag
from flatmo.formats.xmlinput import Document

# The sections that grow with the model, and their usual items.
_LISTS = ("ModelVariables", "BindingEquations", "DynamicEquations", "InitialEquations")
_ITEMS = ("ScalarVariable", "BindingEquation", "Equation", "FunctionCallEquation")
# These follow the equations that need them.
_KEPT = ("Optimization", "FunctionsList", "RecordsList")


class Stream:
    root: Element

    def __init__(self, document: Document) -> None:
        self.document = document
        self.is_openmodelica = document.root == "OpenModelicaModelDescription"
        self.warnings: list[Diagnostic] = []
        self._kept: dict[str, Element] | None = None

    def warn(self, message: str, line: int) -> None:
        self.warnings.append(warning("semantic", message, self.document.at(line)))

    def parts(self) -> Iterator[tuple[str, Element]]:
        """Yield a section's name with each of its items if it is a list, and otherwise with the section itself."""
        kept: dict[str, Element] = {}
        for name, element in self._complete():
            if name not in _KEPT:
                yield name, element
            elif kept.setdefault(name, element) is not element:
                raise Fault(element, f"the document has more than one <{name}>")
        self._kept = kept

    def section(self, name: str) -> Element | None:
        """One of the last sections. Asking for it before its turn costs one more pass over the document."""
        if self._kept is None:
            self._kept = {name: element for name, element in self._complete() if name in _KEPT}
        return self._kept.get(name)

    def _complete(self) -> Iterator[tuple[str, Element]]:
        """Yield and then free the elements that the parser has finished: all but the last child at each level."""
        root = None
        tags = [f"{{*}}{name}" for name in (*_ITEMS, self.document.root)]
        for _, element in self.document.events(("end",), tags):
            if root is None:
                root = self.root = element.getroottree().getroot()
            yield from self._taken(root, ended=element is root)

    def _taken(self, root: Element, ended: bool) -> Iterator[tuple[str, Element]]:
        for section in list(root):
            name, is_open = tag(section), not ended and section.getnext() is None
            for _ in range(len(section) - is_open if name in _LISTS else 0):
                item = section[0]
                check_blank(item.tail, section, item)
                yield name, item
                del item, section[0]
            if is_open:
                return
            check_blank(section.text, section)
            check_blank(section.tail, root, section)
            if name not in _LISTS:
                yield name, section
            root.remove(section)
