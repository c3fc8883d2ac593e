"""Names for the derivatives of variables and functions."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count

from flatmo.model.names import join_name, split_name


def _stem(name: str) -> str:
    *outer, (last, _) = split_name(name)
    return join_name([*outer, (last, ())])


class Namer:
    """Names derivatives without clashes: `a.der_x[1]` for `a.x[1]`, and `a.der2_x[1]` for the second derivative."""

    def __init__(self, taken: Iterable[str]) -> None:
        # `der_x` clashes with `der_x[1]` and `der_x.y`. Only a name that contains one of the prefixes can clash.
        parts = [split_name(name) for name in taken if "der" in name or "output" in name]
        self._stems = {join_name([*each[:i], (each[i][0], ())]) for each in parts for i in range(len(each))}
        self._prefixes: dict[tuple[str, int], str] = {}

    def derivative(self, name: str, order: int = 1) -> str:
        """Return the name of a derivative. The same arguments always give the same name."""
        key = _stem(name), order
        if key not in self._prefixes:
            self._prefixes[key] = self._free_prefix(name, "der" if order == 1 else f"der{order}")
        return _prefixed(name, self._prefixes[key])

    def new(self, name: str, word: str) -> str:
        """Return an unused name with the prefix `word`, which must begin with `der` or `output`."""
        return _prefixed(name, self._free_prefix(name, word))

    def _free_prefix(self, name: str, word: str) -> str:
        prefixes = (f"{word}_{number}_" if number > 1 else f"{word}_" for number in count(1))
        prefix = next(each for each in prefixes if _stem(_prefixed(name, each)) not in self._stems)
        self._stems.add(_stem(_prefixed(name, prefix)))
        return prefix


def _prefixed(name: str, prefix: str) -> str:
    *outer, (last, indices) = split_name(name)
    quote = "'" * last.startswith("'")
    return join_name([*outer, (quote + prefix + last[len(quote) :], indices)])
