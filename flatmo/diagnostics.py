"""Located messages, and the one exception family."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate
from typing import Literal, NamedTuple

Kind = Literal["syntax", "semantic", "structure", "unsupported", "limit", "io", "internal"]
Severity = Literal["error", "warning", "note"]

_EXCERPT_WIDTH = 160


class Source:
    """A text with its path. Lines are counted only when a message needs them."""

    __slots__ = ("_line_starts", "path", "text")

    def __init__(self, path: str, text: str = "") -> None:
        self.path = path
        self.text = text
        self._line_starts: list[int] | None = None

    def place(self, offset: int) -> tuple[int, int, str | None]:
        """The line, the column and the line's text at an offset."""
        if self._line_starts is None:
            self._line_starts = [0, *accumulate(len(line) + 1 for line in self.text.split("\n"))]
        starts = self._line_starts
        line = min(bisect_right(starts, offset), len(starts) - 1)
        return line, offset - starts[line - 1] + 1, self.text[starts[line - 1] : starts[line] - 1]


class StreamedSource(Source):
    """A document that is not kept in memory. Its offsets are line numbers."""

    __slots__ = ()

    def place(self, offset: int) -> tuple[int, int, str | None]:
        return offset, 1, None


class Location(NamedTuple):
    source: Source
    offset: int


@dataclass(frozen=True, slots=True)
class Diagnostic:
    """One message. It prints with the source line and a mark under the place."""

    severity: Severity
    kind: Kind
    message: str
    file: str | None = None
    line: int | None = None
    column: int | None = None
    source_line: str | None = None

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line, self.column) if part is not None)
        text = f"{place}: " * bool(place) + f"{self.severity}: {self.message}"
        if self.source_line and self.column is not None:
            text += _excerpt(self.source_line, self.line or 0, self.column)
        return "\n".join(map(printable, text.split("\n")))


def printable(line: str) -> str:
    """A model's text must not be able to steer the terminal. Each character keeps its column."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in line)


def _excerpt(text: str, line: int, column: int) -> str:
    start = max(0, column - _EXCERPT_WIDTH // 2) if len(text) > _EXCERPT_WIDTH else 0
    shown = "..." * (start > 0) + text[start : start + _EXCERPT_WIDTH] + "..." * (len(text) > start + _EXCERPT_WIDTH)
    indent = column - 1 - start + 3 * (start > 0)
    gutter = " " * len(str(line))
    return f"\n {line} | {shown}\n {gutter} | {' ' * indent}^"


class FlatmoError(Exception):
    """Any fault in the input, or anything that flatmo cannot do with it."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


def diagnostic(severity: Severity, kind: Kind, message: str, at: Location | None = None) -> Diagnostic:
    if at is None:
        return Diagnostic(severity, kind, message)
    return Diagnostic(severity, kind, message, at.source.path, *at.source.place(at.offset))


def error(kind: Kind, message: str, at: Location | None = None) -> FlatmoError:
    return FlatmoError(diagnostic("error", kind, message, at))


def warning(kind: Kind, message: str, at: Location | None = None) -> Diagnostic:
    return diagnostic("warning", kind, message, at)


def located(fault: FlatmoError, at: Location | None) -> FlatmoError:
    """The fault, placed at `at` unless it has a place already."""
    first, *rest = fault.diagnostics
    if first.file is not None or at is None:
        return fault
    return type(fault)(diagnostic(first.severity, first.kind, first.message, at), *rest)


def nearest(name: str, candidates: Iterable[str], likeness: float = 0.66) -> str | None:
    """The candidate that the name may be a misspelling of."""
    from difflib import get_close_matches

    if len(name) > _EXCERPT_WIDTH:
        return None  # Comparing takes quadratic time.
    by_folded = {candidate.lower(): candidate for candidate in sorted(candidates) if candidate != name}
    near = get_close_matches(name.lower(), by_folded, n=1, cutoff=likeness)
    return by_folded[near[0]] if near else None


def suggestion(name: str, candidates: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest candidate, if one is near."""
    near = nearest(name, candidates)
    return f"; did you mean '{near}'?" if near else ""


def internal(fault: Exception) -> FlatmoError:
    message = f"this is a fault of flatmo ({type(fault).__name__}: {fault}); --debug shows where, for a bug report"
    return error("internal", message)


def indefinite(noun: object) -> str:
    return f"{'an' if str(noun)[0] in 'aeiouAEIOU' else 'a'} {noun}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
