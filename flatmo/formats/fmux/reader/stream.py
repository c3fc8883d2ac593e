"""Reads a document item by item, so that its element tree is never in memory as a whole."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator

from flatmo.diagnostics import Diagnostic, warning
from flatmo.formats.fmux.reader.elements import Element, Fault, check_blank, tag
from flatmo.formats.xmlinput import Document

# The sections that grow with the model.
_LISTS = ("ModelVariables", "BindingEquations", "DynamicEquations", "InitialEquations")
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

    def section(self, name: str) -> Element | None:
        """One of the last sections. Asking for it before its turn costs one more pass over the document."""
        if self._kept is None:
            deque(self.parts(), maxlen=0)
        assert self._kept is not None
        return self._kept.get(name)

    def parts(self) -> Iterator[tuple[str, Element]]:
        """Yield a section's name with each of its items if it is a list, and otherwise with the section itself."""
        kept: dict[str, Element] = {}
        for root in self.document.growing():
            self.root = root
            yield from _finished(root, kept, ended=False)
        yield from _finished(self.root, kept, ended=True)
        self._kept = kept


def _items(name: str, section: Element, count: int) -> Iterator[tuple[str, Element]]:
    for item in list(section)[:count]:
        check_blank(item.tail, section, item)
        yield name, item


def _finished(root: Element, kept: dict[str, Element], ended: bool) -> Iterator[tuple[str, Element]]:
    """Yield and then free the elements that the parser has finished: all but the last child at each level."""
    for section in list(root)[len(kept) :]:
        name, is_open = tag(section), not ended and section.getnext() is None
        if name in _LISTS and (count := len(section) - is_open) > 0:
            yield from _items(name, section, count)
            # lxml frees an item that nobody holds, which is much faster than to detach it.
            del section[:count]
        if is_open:
            return
        check_blank(section.text, section)
        check_blank(section.tail, root, section)
        if name in kept:
            raise Fault(section, f"the document has more than one <{name}>")
        # lxml takes quadratic time to detach and free a large subtree, so a section either stays or is emptied first.
        if name in _KEPT:
            kept[name] = section
            continue
        if name not in _LISTS:
            yield name, section
        del section[:]
        root.remove(section)
