"""Stored classes as a source-level document, with the files of a package in the order of `package.order`."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence

from flatmo.diagnostics import Location, error
from flatmo.formats.markup import escaped, level_root
from flatmo.levels.source_classes import Member, written
from flatmo.library.files import read_bytes
from flatmo.library.stored import Stored
from flatmo.syntax import tree
from flatmo.syntax.decoding import decode
from flatmo.syntax.dialects import has_header


def source_document(classes: Sequence[tuple[Stored, Sequence[str]]], within: str) -> Iterator[str]:
    """Each class is a stored one, or is at a path inside that. `within` is the package that holds them all."""
    files = {id(stored.parsed): stored for stored, _ in classes}
    definitions = {key: _definitions(stored) for key, stored in files.items()}
    has_clause = within or any(clause is not None for clause, _ in definitions.values())
    yield level_root("source", f' within="{escaped(within)}"' if has_clause else "")
    yield "<declarations>\n" * bool(classes[1:])
    for stored, path in classes:
        member = _named(definitions[id(stored.parsed)][1], stored.name)
        for name in path:
            member = _named(member.members or [], name)
        member.visibility = ""
        yield from _lines(member, None if path else stored, "")
    yield "</declarations>\n" * bool(classes[1:]) + "</modelica>\n"


def _named(members: Sequence[Member], name: str) -> Member:
    return next(each for each in members if each.name == escaped(name) and each.tag == "classDefinition")


def _definitions(stored: Stored) -> tuple[str | None, list[Member]]:
    source, elements = stored.parsed.source, stored.parsed.definition.elements
    dialects = (getattr(getattr(each, "body", None), "dialect", tree.MODELICA) for each in elements)
    if not source.text or has_header(source.text) or any(each != tree.MODELICA for each in dialects):
        message = "only Modelica source and a source-level document have a source level; leave out --level"
        raise error("unsupported", message, Location(source, stored.element.offset))
    result = written(source)
    return result.within, result.classes


def _lines(member: Member, stored: Stored | None, indent: str) -> Iterator[str]:
    if stored is None or not stored.children:
        yield indent + str(member).replace("\n", f"\n{indent}") + "\n"
        return
    if member.members is None:
        at = Location(stored.parsed.source, stored.element.offset)
        raise error("unsupported", f"{stored.name} is a short class, so it cannot hold the files of its folder", at)
    start, end = member.ends()
    yield f"{indent}{start}\n"
    for each in _in_order(member.members, stored):
        if isinstance(each, Member):
            yield from _lines(each, None, f"{indent}  ")
        else:
            # A copy that is dropped after its turn, so that a large library is never in memory as a whole.
            child = Stored(each.name, each.path)
            child.element  # noqa: B018 (refuses a file that does not define its class)
            yield from _lines(_named(_definitions(child)[1], child.name), child, f"{indent}  ")
    yield f"{indent}{end}\n"


def _in_order(members: list[Member], package: Stored) -> list[Member | Stored]:
    """A file comes before the next name of `package.order` that `package.mo` declares. Unlisted ones come last."""
    path = os.path.join(package.path, "package.order")
    listed = decode(path, read_bytes(path))[0].text.split("\n") if os.path.isfile(path) else []
    places = {each.name: place for place, each in enumerate(members) if each.name}
    end = max((place + 1 for place, each in enumerate(members) if each.is_element and not each.visibility), default=0)
    before: dict[int, list[Stored]] = {}
    pending: list[Stored] = []
    for name in dict.fromkeys([*(each.strip() for each in listed), *package.children]):
        if escaped(name) in places:
            before.setdefault(places[escaped(name)], []).extend(pending)
            end, pending = max(end, places[escaped(name)] + 1), []
        elif name in package.children:
            pending.append(package.children[name])
    before.setdefault(end, []).extend(pending)
    return [each for place in range(len(members) + 1) for each in (*before.get(place, ()), *members[place : place + 1])]
