"""OpenModelica's package index, and the choice of versions from it."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from flatmo.diagnostics import FlatmoError, error, suggestion
from flatmo.library.versions import parse_version

_SUPPORT = ("noSupport", "unknown", "obsolete", "experimental", "support", "fullSupport")
# These become the name of a folder.
_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_VERSION = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.+ -]*")


class Release(NamedTuple):
    name: str
    version: str
    provides: list[str]
    support: int
    uses: dict[str, str]
    archive: str
    # The library's folder or file, below the archive's one top folder.
    path: str

    def is_exactly(self, version: str) -> bool:
        return parse_version(self.version) == parse_version(version)

    def serves(self, version: str) -> bool:
        return not version or parse_version(version) in map(parse_version, (self.version, *self.provides))


class Index:
    def __init__(self, data: bytes, address: str) -> None:
        self.address = address
        try:
            content = json.loads(data)
        except (ValueError, RecursionError):
            raise self._fault("it is not JSON") from None
        self.libraries: Mapping[str, Any] = self._field(content, "libs", dict, "the index")

    def _fault(self, problem: str) -> FlatmoError:
        return error("io", f"{self.address} is no usable package index: {problem}")

    def _field(self, entry: object, key: str, kind: type, owner: str, default: object = None) -> Any:
        value = entry.get(key, default) if isinstance(entry, dict) else None
        parts = (
            value if isinstance(value, list) else value.values() if key == "uses" and isinstance(value, dict) else ()
        )
        if not isinstance(value, kind) or not all(isinstance(each, str) for each in parts):
            raise self._fault(f"{owner} has no proper '{key}'")
        return value

    def _release(self, name: str, key: str, entry: object) -> Release:
        owner = f"{name} {key}"
        version = self._field(entry, "version", str, owner, key)
        support = self._field(entry, "support", str, owner, "unknown")
        return Release(
            name,
            version,
            self._field(entry, "provides", list, owner, []),
            _SUPPORT.index(support if support in _SUPPORT else "unknown"),
            self._field(entry, "uses", dict, owner, {}),
            self._field(entry, "zipfile", str, owner, ""),
            self._field(entry, "path", str, owner, ""),
        )

    def best(self, name: str, version: str, user: str) -> Release:
        """The exact version, or else one that provides it. Then the best supported and newest wins."""
        needed = f", which {user} uses" * bool(user)
        if name not in self.libraries:
            raise error("semantic", f"the index has no library {name}{needed}{suggestion(name, self.libraries)}")
        entries = self._field(self.libraries[name], "versions", dict, name)
        releases = [self._release(name, key, each) for key, each in entries.items()]

        def rank(release: Release) -> tuple[object, ...]:
            own = parse_version(release.version)
            return release.version == version, release.is_exactly(version), own.is_main, release.support, own

        if (best := max((each for each in releases if each.serves(version)), key=rank, default=None)) is None:
            known = ", ".join(sorted((each.version for each in releases), key=parse_version))
            raise error("semantic", f"the index has no version {version} of {name}{needed}; it has {known or 'none'}")
        if not (_NAME.fullmatch(name) and _VERSION.fullmatch(best.version) and best.archive):
            raise self._fault(f"{name} {best.version} has no archive, or a name that no folder can have")
        return best

    def with_dependencies(self, wanted: Iterable[tuple[str, str]]) -> list[Release]:
        """For names with versions, which may be empty. A library comes before those that it uses."""
        chosen: list[Release] = []
        pending = [(name, version, "") for name, version in wanted]
        for name, version, user in pending:
            if user and any(each.name == name and each.serves(version) for each in chosen):
                continue
            if (release := self.best(name, version, user)) not in chosen:
                chosen.append(release)
                pending += ((*each, f"{name} {release.version}") for each in release.uses.items())
        return chosen
