"""Version numbers and their order (section 18.8.1)."""

from __future__ import annotations

import re
from typing import NamedTuple

# Package managers write a pre-release as `2.1-beta.1`, and put build metadata after a plus sign.
_ORDERED = re.compile(r"([0-9]{1,18}(?:\.[0-9]{1,18})*)(?:[ -]([^+]*))?(?:\+.*)?", re.DOTALL)


class Version(NamedTuple):
    """A comparable version: a main version follows its pre-releases, and those are in alphabetical order.

    An un-ordered version has no numbers, so it sorts before all others.
    """

    numbers: tuple[int, ...]
    is_main: bool
    label: str

    @property
    def major(self) -> int | None:
        return self.numbers[0] if self.numbers else None


def parse_version(text: str) -> Version:
    """Parse a version. `3.2`, `3.2.0` and `3.2.0+build.1` are equal."""
    parts = _ORDERED.fullmatch(text.strip())
    if parts is None:
        return Version((), False, text.strip())
    numbers = [int(part) for part in parts[1].split(".")]
    while len(numbers) > 1 and not numbers[-1]:
        numbers.pop()
    return Version(tuple(numbers), not parts[2], parts[2] or "")
