"""A document as a stream of its parts."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from flatmo.diagnostics import Diagnostic, FlatmoError, Location, located, warning
from flatmo.formats.fmux.reader.elements import Element, check_blank, malformed, tag
from flatmo.formats.xmlinput import Document

# The sections that grow with the model, and their usual items.
_LISTS = ("ModelVariables", "BindingEquations", "DynamicEquations", "InitialEquations")
_ITEMS = ("ScalarVariable", "BindingEquation", "Equation", "FunctionCallEquation")
# These follow the equations that need them.
_KEPT = ("Optimization", "FunctionsList", "RecordsList")


@contextmanager
def placed(at: Location | None) -> Iterator[None]:
    """A fault without a place gets this one."""
    try:
        yield
    except FlatmoError as fault:
        raise located(fault, at) from None


class Stream:
    root: Element

    def __init__(self, document: Document) -> None:
        self.document = document
        self.is_openmodelica = document.root == "OpenModelicaModelDescription"
        self.warnings: list[Diagnostic] = []
        self._kept: dict[str, Element] | None = None

    def at(self, element: Element) -> Location:
        return self.document.at(element.sourceline or 1)  # type: ignore[arg-type]

    def reading(self, element: Element) -> AbstractContextManager[None]:
        return placed(self.at(element))

    def warn(self, message: str, at: Location | None) -> None:
        self.warnings.append(warning("semantic", message, at))

    def parts(self) -> Iterator[tuple[str, Element]]:
        """The name of a section with each of its items if it is a list, and otherwise with the section itself."""
        kept: dict[str, Element] = {}
        for name, element in self._complete():
            if name not in _KEPT:
                yield name, element
            elif kept.setdefault(name, element) is not element:
                with self.reading(element):
                    raise malformed(f"the document has more than one <{name}>")
        self._kept = kept

    def section(self, name: str) -> Element | None:
        """One of the last sections. Asking for it before its turn costs one more pass over the document."""
        if self._kept is None:
            self._kept = {name: element for name, element in self._complete() if name in _KEPT}
        return self._kept.get(name)

    def _complete(self) -> Iterator[tuple[str, Element]]:
        """What the parser has finished, which is all but the last child at each level. It then leaves the tree."""
        root = None
        tags = [f"{{*}}{name}" for name in (*_ITEMS, self.document.root)]
        for _, element in self.document.events(("end",), tags):
            if root is None:
                root = self.root = element.getroottree().getroot()
            yield from self._taken(root, ended=element is root)

    def _taken(self, root: Element, ended: bool) -> Iterator[tuple[str, Element]]:
        for section in list(root):
            name, is_open = tag(section), not ended and section.getnext() is None
            if name in _LISTS:
                for _ in range(len(section) - is_open):
                    item = section[0]
                    if item.tail and not item.tail.isspace():
                        with self.reading(item):
                            check_blank(item.tail, section)
                    yield name, item
                    del item, section[0]
            if is_open:
                return
            with self.reading(section):
                check_blank(section.text, section)
                check_blank(section.tail, root)
            if name not in _LISTS:
                yield name, section
            root.remove(section)
