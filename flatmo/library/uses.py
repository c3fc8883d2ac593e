"""The `uses` annotation, and the choice among the copies of a library (section 18.8.2)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

from flatmo.diagnostics import Diagnostic, FlatmoError, Location, Severity, Source, diagnostic
from flatmo.library.stored import Stored
from flatmo.library.versions import parse_version
from flatmo.syntax import tree


class Use(NamedTuple):
    """One item of the `uses` annotation of the class `user`."""

    user: str
    library: str
    version: str
    location: Location | None


class Copy(NamedTuple):
    """An installed copy of a library. `label` is the version in the name of its file or folder, or empty."""

    label: str
    stored: Stored

    @property
    def version(self) -> str:
        """The copy's declared version; or its label, if that adds a pre-release or no version is declared."""
        declared, label = parse_version(self.stored.version), parse_version(self.label)
        refines = declared.is_main and not label.is_main and declared.numbers == label.numbers
        return self.label if refines or not self.stored.version else self.stored.version


class Compatibility(IntEnum):
    """How a copy relates to the version that is asked for, best first."""

    EXACT = 0
    NO_CONVERSION = 1
    SAME_MAJOR = 2
    UNVERSIONED = 3
    NEEDS_CONVERSION = 4
    OTHER_MAJOR = 5


def uses_of(element: tree.ClassDefinition | tree.Component, source: Source | None) -> Iterator[Use]:
    uses = tree.find(element.annotation, "uses")
    for library in uses.arguments if uses else ():
        version = tree.find(library.arguments, "version")
        if version is not None and isinstance(version.value, str):
            at = Location(source, library.offset) if source else None
            yield Use(element.name, library.name, version.value, at)


def _is_version(copy: Copy, wanted: str) -> bool:
    return parse_version(wanted) in (parse_version(copy.version), parse_version(copy.stored.version or copy.label))


def _compatibility(copy: Copy, wanted: str) -> Compatibility:
    if not copy.version:
        return Compatibility.UNVERSIONED
    if _is_version(copy, wanted):
        return Compatibility.EXACT
    target, conversions = parse_version(wanted), copy.stored.conversions
    if target in conversions.needless:
        return Compatibility.NO_CONVERSION
    if parse_version(copy.version).major != target.major:
        return Compatibility.OTHER_MAJOR
    return Compatibility.NEEDS_CONVERSION if target in conversions.needed else Compatibility.SAME_MAJOR


def choose(copies: Sequence[Copy], wanted: str, warnings: list[Diagnostic]) -> Copy:
    """The copy of the wanted version, or else the best substitute. Of equally good copies, the first is taken."""
    target = parse_version(wanted)
    # Checking the labels first avoids parsing the copies of other versions.
    for copy in copies:
        if (not copy.label or parse_version(copy.label) == target) and _is_version(copy, wanted):
            return copy

    def rank(copy: Copy) -> tuple[int, ...]:
        version = parse_version(copy.version)
        # A later version is more likely than an earlier one to have all that the wanted one has.
        return (
            _compatibility(copy, wanted),
            version.numbers != target.numbers,
            bool(target.numbers) and version < target,
            abs(version.major - target.major) if version.major is not None and target.major is not None else 1 << 64,
        )

    ranks = {}
    for copy in copies:
        try:
            ranks[copy] = rank(copy)
        except FlatmoError as problem:
            fault = problem.diagnostics[0]
            message = f"this copy of {copy.stored.name} is passed over: {fault.message}"
            warnings.append(replace(fault, severity="warning", message=message))
    return min(ranks, key=ranks.__getitem__, default=copies[0])


def check_use(use: Use, copy: Copy, copies: Sequence[Copy], warnings: list[Diagnostic]) -> None:
    """Add a note to `warnings` if `copy` is a substitute, or a warning if it is likely to be incompatible."""
    found = _compatibility(copy, use.version)
    if found is Compatibility.EXACT:
        return
    asked = f"{use.library} {use.version}"
    used = f"{use.library} {copy.version}" if copy.version else f"a copy of {use.library} that states no version"
    if copy in copies and not _is_version(choose(copies, use.version, warnings), use.version):
        message = f"{asked} is asked for but not installed, so {used} is used"
    else:
        reason = "was chosen first" if copy in copies else "is among the sources"
        message = f"{use.user} asks for {asked}, but {used} is used, because it {reason}"
    if found is Compatibility.NO_CONVERSION:
        message += "; it declares that no conversion is needed"
    elif found is Compatibility.NEEDS_CONVERSION:
        message += "; it declares a conversion, which flatmo does not apply"
    severity: Severity = "warning" if found >= Compatibility.NEEDS_CONVERSION else "note"
    at = use.location or Location(copy.stored.parsed.source, copy.stored.element.offset)
    warnings.append(diagnostic(severity, "semantic", message, at))
