"""Reads an instance-level document as the flat one that it holds. The document is valid against the schema."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from zlib import crc32

from flatmo.diagnostics import Source
from flatmo.formats.mxml import reader
from flatmo.formats.mxml.reader.elements import Element, Fault, Stream
from flatmo.formats.xmlinput import Document
from flatmo.limits import current
from flatmo.syntax.tree import StoredDefinition

_KEPT = ("name", "comment", "variability", "visibility", "final")


def fingerprint(names: Iterable[str]) -> str:
    """Of the connectors that the document connects, in its order."""
    return f"{crc32(' '.join(names).encode(errors='replace')):08x}"


def read_instance(document: Document) -> tuple[Source, StoredDefinition]:
    return reader.read(document, _FlatStream(document, is_valid=True))


class _FlatStream(Stream):
    def children(self, parent: Element) -> Iterator[Element]:
        if parent.tag != "modelica":
            return super().children(parent)
        parts = (each for each in super().children(parent) if each.tag != "classes")
        return (each if each.tag == "declarations" else _flat_model(self.whole(each)) for each in parts)


def _with_flat_notes(element: Element) -> Element:
    """What the flat document has as the annotation comes in place of the source's."""
    element.children = [each for each in element.children if each.tag not in ("annotation", "value")]
    for each in element.children:
        each.tag = "annotation" if each.tag == "flat" else each.tag
    return element


def _flat_model(definition: Element) -> Element:
    body, connected = _with_flat_notes(definition).children[0], list[str]()
    body.children = list(_members(body, "", connected, 0))
    given = next((each for each in body.children if "connections" in each.attributes), definition)
    if given.attributes.get("connections", fingerprint(())) != fingerprint(connected):
        message = "the connections are not those that these equations were made for; change the source and export again"
        raise Fault(given, message, "semantic")
    return definition


def _members(body: Element, prefix: str, connected: list[str], depth: int) -> Iterator[Element]:
    if depth > current().nesting:
        raise body.exceeds("nesting", "the nesting of components")
    for member in body.children:
        if member.tag == "component" and member.children[0].tag == "class":
            if extra := next((each for each in member.children[1:] if each.tag != "annotation"), None):
                raise Fault(extra, f"at the instance level, <{extra.tag}> belongs on a variable")
            yield from _members(member.children[0], f"{prefix}{member.name}.", connected, depth + 1)
        elif member.tag == "component":
            kept = (*_KEPT, "causality") if member.flag("interface") else _KEPT
            member.attributes = {k: v for k, v in member.attributes.items() if k in kept} | {
                "name": prefix + member.name
            }
            yield _with_flat_notes(member)
        elif member.tag not in ("base", "outer"):
            connections = [each for each in member.children if each.tag == "connect"]
            connected += (end.name for each in connections for end in each.parts())
            member.children = [each for each in member.children if each.tag != "connect"]
            yield member
