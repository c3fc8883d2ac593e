"""Says what is wrong where the grammar rejects a token, in the words of the model and not of the grammar."""

from __future__ import annotations

import unicodedata

from flatmo.diagnostics import FlatmoError, Location, Source, error, suggestion
from flatmo.model.names import KEYWORDS
from flatmo.syntax.driver import Rejected, accepts
from flatmo.syntax.lexer import STRAY, Tokens
from flatmo.syntax.tables import END_OF_TEXT

_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_UNCLOSED = {'"': "string", "'": "quoted name", "/*": "comment"}
_LOOKALIKES = {
    **dict.fromkeys("\u201c\u201d\u201e\u00ab\u00bb", "'\"'"),
    **dict.fromkeys("\u2018\u2019\u2032", '"\'"'),
    **dict.fromkeys("\u2212\u2013\u2014\u2010\u2011", "'-'"),
    **dict.fromkeys("\u00d7\u00b7\u2217\u22c5", "'*'"),
    **dict.fromkeys("\u02c6\u2227", "'^'"),
    "\u2264": "'<='",
    "\u2265": "'>='",
    "\u2260": "'<>'",
    "!": "'not' or '<>'",
    "&": "'and'",
    "|": "'or'",
    "#": "'//' for a comment",
    "%": "'//' for a comment, or mod(x, y)",
}
_OPERATORS = ("+", "-", "*", "/", "^", ".*", "./", ".^")


def _stray(text: str) -> str:
    if text in _UNCLOSED:
        return f"this {_UNCLOSED[text]} is never closed"
    name = unicodedata.name(text, "").lower()
    shown = f"'{text}'" if text.isascii() and text.isprintable() else f"U+{ord(text):04X}" + f" ({name})" * bool(name)
    instead = _LOOKALIKES.get(text, "a space" if text.isspace() or "space" in name else "")
    return f"the character {shown} cannot be used here" + f"; write {instead}" * bool(instead)


def _open_bracket(kinds: list[str], token: int) -> int | None:
    depth = 0
    for position in range(token - 1, 0, -1):
        depth += (kinds[position] in _CLOSERS.values()) - (kinds[position] in _CLOSERS)
        if depth < 0:
            return position
    return None


def explain(source: Source, tokens: Tokens, rejected: Rejected) -> FlatmoError:
    kinds, texts, offsets = tokens
    token, states = rejected.token, rejected.states
    kind, text, before = kinds[token], texts[token], texts[token - 1]
    after_previous = offsets[token - 1] + len(before) if token > 1 else offsets[token]

    def fault(message: str, offset: int = offsets[token]) -> FlatmoError:
        return error("syntax", message, Location(source, offset))

    def fits(*next_kinds: str) -> bool:
        return accepts(states, *next_kinds)

    if kind == STRAY:
        return fault(_stray(text))
    new_line = "\n" in source.text[after_previous : offsets[token]]
    if (new_line or kind in (END_OF_TEXT, "end")) and fits(";"):
        return fault(f"a ';' is missing after '{before[-40:]}'", after_previous)
    # The parser has taken the first word of the next line as a part of this one.
    earlier = offsets[token - 2] + len(texts[token - 2]) if token > 2 else 0
    if token > 2 and kinds[token - 2] not in (";", ",", "(") and "\n" in source.text[earlier : offsets[token - 1]]:
        if kinds[token - 1] == "(" or (kinds[token - 1] == "IDENT" and kinds[token - 2] == "IDENT"):
            return fault(f"a ';' is missing after '{texts[token - 2][-40:]}'", earlier)
    opener = _open_bracket(kinds, token)
    if opener is not None and kind in (";", END_OF_TEXT, "end", "equation", ")", "]", "}"):
        if fits(_CLOSERS[kinds[opener]]) and kind != _CLOSERS[kinds[opener]]:
            return fault(f"this '{kinds[opener]}' is not closed by a '{_CLOSERS[kinds[opener]]}'", offsets[opener])
    if kind == END_OF_TEXT:
        return fault("the text ends too early; is an 'end' missing?", after_previous)
    return fault(_hint(tokens, rejected, opener is not None))


def _hint(tokens: Tokens, rejected: Rejected, in_brackets: bool) -> str:
    kinds, texts, _ = tokens
    token = rejected.token
    kind, text, before = kinds[token], texts[token], texts[token - 1]
    shown = "this annotation" if kind == "WHOLE_ANNOTATION" else "this string" if kind == "STRING" else f"'{text[:40]}'"

    def fits(*next_kinds: str) -> bool:
        return accepts(rejected.states, *next_kinds)

    if before == "end":
        for word in ("if", "for", "when", "while"):
            if fits(word):
                return f"'end {word};' is missing before this 'end'" if text != ";" else f"write 'end {word};'"
        if fits("IDENT"):
            return "'end' must be followed by the name of the class" if text == ";" else f"no '{text}' is open here"
    if kind in (")", "]", "}") and not in_brackets:
        return f"this '{text}' closes nothing"
    if before == "*" and text == "*":
        return "a power is written with '^'"
    if before in _OPERATORS and text in ("-", "+"):
        return "a sign cannot follow an operator; put the signed term in parentheses"
    if before in _OPERATORS and text == "if":
        return "an if-expression after an operator must be in parentheses"
    if text in KEYWORDS and fits("IDENT") and kinds[token + 1] in (";", "=", ",", "(", "STRING") and not fits("NUMBER"):
        return f"'{text}' is a reserved word, so it cannot be a name"
    for word in ("then", "loop", "else"):
        if fits(word) and not fits(";") and not fits("end"):
            if text == "=":
                return "a comparison is written with '=='"
            return "an if-expression needs an 'else'" if word == "else" else f"'{word}' is missing before {shown}"
    starts_line = kinds[token - 2] in (";", "equation", "algorithm", "STRING", "IDENT")
    if kinds[token - 1] == "IDENT" and starts_line and kind == "IDENT" and fits("*"):
        near = suggestion(before, KEYWORDS)
        return f"{shown} cannot follow '{before}'" + (near or "; declarations go before 'equation' or 'algorithm'")
    if kinds[token - 1] == "NUMBER" and kind in ("IDENT", "("):
        return f"an operator such as '*' is missing before {shown}"
    if text in ("=", ":=", "der", "connect", "if", "for", "when", "(") and not in_brackets and not fits("*"):
        if fits("IDENT") and not fits("NUMBER") and (before == ";" or starts_line or kinds[token - 1] == "STRING"):
            return "this looks like an equation or statement; is the word 'equation' or 'algorithm' missing before it?"
    if text in ("parameter", "constant", "discrete", "input", "output") and before in (";", "equation", "algorithm"):
        return "declarations go before 'equation' or 'algorithm'"
    if in_brackets and fits(",", kind):
        return f"a ',' or an operator is missing before {shown}"
    if fits("NUMBER") and not fits("end"):
        return f"an expression is missing before {shown}"
    if fits(";", kind):
        return f"a ';' is missing before {shown}"
    return f"{shown} cannot follow '{before[-40:]}'" if token > 1 else f"a Modelica text cannot begin with {shown}"
