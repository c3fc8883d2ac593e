"""Rewrites OpenModelica's notation for inputs that are functions into tokens of the grammar."""

from __future__ import annotations

from collections.abc import Iterator

from flatmo.syntax.edits import Edit, Token, closing, copied, edited, positions, removed, same_level, words
from flatmo.syntax.lexer import Tokens


def signature_marks(tokens: Tokens) -> Iterator[int]:
    """The position of each `<` in `f<function>(`."""
    kinds = tokens.kinds
    return (i - 1 for i in positions(kinds, "function") if kinds[i - 2 : i + 3] == ["IDENT", "<", "function", ">", "("])


def standard_tokens(tokens: Tokens) -> Tokens:
    tokens = edited(tokens, _boxes(tokens))
    return edited(tokens, _signatures(tokens))


def _boxes(tokens: Tokens) -> Iterator[Edit]:
    """`#Real`, `#(x)` and `unbox(x)` only say how OpenModelica's run-time system passes a value."""
    kinds, texts, _ = tokens
    yield from ((i, ()) for i in positions(texts, "#"))
    uses = list(positions(texts, "unbox"))
    if not any(kinds[i - 1] == "function" for i in uses):
        yield from ((i, ()) for i in uses if kinds[i + 1] == "(" and kinds[i - 1] not in (".", "IDENT", "]"))


def _signatures(tokens: Tokens) -> Iterator[Edit]:
    """`input f<function>(Real x) => Real f` becomes `input F f`, with a partial function F at the start of the text.

    Only the names of F's inputs matter, because a call is typed with the function that is passed. So all are Real.
    """
    kinds = tokens.kinds
    declarations: list[Token] = []
    for mark in signature_marks(tokens):
        start, stop = mark - 1, closing(kinds, mark + 3)
        while kinds[start - 1] in (".", "IDENT"):
            start -= 1
        if kinds[start - 1] != "input" or kinds[stop : stop + 3] != [")", "=", ">"]:
            continue
        *_, variable = _declared_names(kinds, stop + 3, ";") or [0]
        if variable:
            name = "IDENT", f"$Signature{mark}"
            declarations += [*words("partial function"), name]
            for i in _declared_names(kinds, mark + 4, ")"):
                declarations += [*words("input"), ("IDENT", "Real"), *copied(tokens, i, i + 1), *words(";")]
            declarations += [*words("end"), name, *words(";")]
            yield start, [name]
            yield from removed(start + 1, variable)
    yield 1, [*declarations, *copied(tokens, 1, 2)]


def _declared_names(kinds: list[str], start: int, last: str) -> list[int]:
    """The names that a list such as `Real[2] a, Real b = 1` declares. The token `last` ends the list."""
    names: list[int] = []
    name, in_record, in_value = 0, 0, False
    for i in same_level(kinds, start):
        # A record type is printed with its fields, as `record R Real x; end R;`.
        if kinds[i] == "record" or in_record:
            in_record += (kinds[i] == "record") - (kinds[i] == ";" and kinds[i - 1] == "IDENT" and _ends(kinds, i))
        elif kinds[i] in (",", last):
            names += [name] if name else []
            name, in_value = 0, False
            if kinds[i] == last:
                break
        elif kinds[i] in ("=", ":="):
            in_value = kinds[i + 1] != ">"
        elif kinds[i] == "IDENT" and not in_value:
            name = i
    return names


def _ends(kinds: list[str], semicolon: int) -> bool:
    """Whether the `;` is that of `end A.B;`."""
    position = semicolon - 1
    while kinds[position] in (".", "IDENT"):
        position -= 1
    return kinds[position] == "end"
