"""Messages on standard error, and the exit status that they lead to."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from flatmo.diagnostics import Diagnostic, FlatmoError, diagnostic, internal

_COLOURS = {"error": 31, "warning": 33, "note": 36}


def show(diagnostics: Iterable[Diagnostic]) -> None:
    coloured = sys.stderr.isatty() and not os.environ.get("NO_COLOR")
    for each in diagnostics:
        text, label = str(each), f"{each.severity}:"
        print(
            text.replace(label, f"\x1b[1;{_COLOURS[each.severity]}m{label}\x1b[0m", 1) if coloured else text,
            file=sys.stderr,
        )


def failure(fault: Exception) -> tuple[Diagnostic, ...]:
    if isinstance(fault, FlatmoError):
        return fault.diagnostics
    if isinstance(fault, OSError):
        return (Diagnostic("error", "io", (fault.strerror or str(fault)).lower(), fault.filename),)
    if isinstance(fault, MemoryError):
        return (diagnostic("error", "limit", "the model needs more memory than this process may use"),)
    return internal(fault).diagnostics


def status_of(diagnostics: Sequence[Diagnostic]) -> int:
    errors = [each.kind for each in diagnostics if each.severity == "error"]
    return 70 if "internal" in errors else 1 if errors else 0


def bar(share: float) -> str:
    return f"[{'#' * int(30 * share):-<30}] {share:4.0%}"


@contextmanager
def status_line(is_shown: bool, first: str) -> Iterator[Callable[[str], None]]:
    """Gives a function that rewrites the terminal's last line, which is cleared at the end."""

    def say(text: str) -> None:
        if is_shown:
            print(f"\r\x1b[K{text}", end="", file=sys.stderr, flush=True)

    say(first)
    try:
        yield say
    finally:
        say("")
