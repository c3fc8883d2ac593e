"""Edits to a list of tokens, by which a dialect's notation is brought to that of the grammar."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

from flatmo.syntax.lexer import DEPTH, Tokens
from flatmo.syntax.tables import END_OF_TEXT

# A kind and a text.
Token = tuple[str, str]
# The tokens that replace the token at a position.
Edit = tuple[int, Sequence[Token]]


def words(text: str) -> list[Token]:
    """The tokens for keywords and punctuation that are separated by spaces."""
    return [(word, word) for word in text.split()]


def copied(tokens: Tokens, start: int, stop: int) -> list[Token]:
    return list(zip(tokens.kinds[start:stop], tokens.texts[start:stop], strict=True))


def removed(start: int, stop: int) -> Iterator[Edit]:
    return ((position, ()) for position in range(start, stop))


def positions(items: list[str], item: str) -> Iterator[int]:
    position = 0
    try:
        while True:
            yield (position := items.index(item, position + 1))
    except ValueError:
        return


def same_level(kinds: list[str], start: int) -> Iterator[int]:
    """The positions from `start` on that are outside brackets, up to and with the bracket that ends the level."""
    depth = 0
    for position in range(start, len(kinds)):
        if depth == 0 or kinds[position] == END_OF_TEXT:
            yield position
        depth += DEPTH.get(kinds[position], 0)
        if depth < 0 or kinds[position] == END_OF_TEXT:
            return


def next_of(kinds: list[str], start: int, *wanted: str) -> int:
    """The first wanted token at the level of `start`, or else the token that ends that level."""
    position = start
    for position in same_level(kinds, start):
        if kinds[position] in wanted:
            break
    return position


def closing(kinds: list[str], opening: int) -> int:
    return next_of(kinds, opening + 1)


def name_end(kinds: list[str], start: int) -> int:
    """The position after the dotted name that begins at `start`."""
    while kinds[start + 1] == "." and kinds[start + 2] == "IDENT":
        start += 2
    return start + 1


def edited(tokens: Tokens, edits: Iterable[Edit]) -> Tokens:
    """The tokens after the edits. A new token has the offset of the one that it replaces."""
    replacements: Mapping[int, Sequence[Token]] = dict(edits)
    if not replacements:
        return tokens
    kinds, texts, offsets = result = Tokens([], [], [])
    done = 0
    for position, new in (*sorted(replacements.items()), (len(tokens.kinds), ())):
        kinds += tokens.kinds[done:position] + [kind for kind, _ in new]
        texts += tokens.texts[done:position] + [text for _, text in new]
        offsets += tokens.offsets[done:position] + [tokens.offsets[position] for _ in new]
        done = position + 1
    return result
