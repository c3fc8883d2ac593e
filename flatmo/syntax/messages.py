"""Says what is wrong where the grammar rejects a token, in the words of the model and not of the grammar.

Each rule guesses at one mistake. Where it can, it proves the guess: it mends the tokens, and sees that they then parse.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator
from itertools import chain

from flatmo.diagnostics import FlatmoError, Location, Source, error, nearest
from flatmo.model.names import KEYWORDS
from flatmo.syntax.driver import Rejected, advanced
from flatmo.syntax.lexer import STRAY, Tokens
from flatmo.syntax.tables import END_OF_TEXT

# A message, and the offset that it marks.
Guesses = Iterator[tuple[str, int]]

# How many tokens before the rejected one a mistake may lie, and how many after it test a guess.
_REACH = 40
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_BLOCKS = ("if", "for", "when", "while")
_CLASSES = ("model", "class", "block", "record", "connector", "package", "function")
_PREFIXES = ("parameter", "constant", "discrete", "input", "output")
_OPERATORS = ("+", "-", "*", "/", "^", ".*", "./", ".^")
_COMPARISONS = ("<", "<=", ">", ">=", "==", "<>")
_UNCLOSED = {'"': "string", "'": "quoted name", "/*": "comment"}
_LOOKALIKES = {
    **dict.fromkeys("\u201c\u201d\u201e\u00ab\u00bb\u2033", 'a straight quotation mark, "'),
    **dict.fromkeys("\u2018\u2019\u2032\u00b4", "a straight apostrophe, '"),
    **dict.fromkeys("\u2212\u2013\u2014\u2010\u2011", "'-'"),
    **dict.fromkeys("\u00d7\u00b7\u2217\u22c5", "'*'"),
    **dict.fromkeys("\u00f7\u2044\u2215", "'/'"),
    **dict.fromkeys("\u02c6\u2227", "'^'"),
    **dict.fromkeys("!~", "'not' or '<>'"),
    "\u00b2": "'^2'",
    "\u00b3": "'^3'",
    "\u2264": "'<='",
    "\u2265": "'>='",
    "\u2260": "'<>'",
    "&": "'and'",
    "|": "'or'",
    "?": "'if a then b else c'",
    "#": "'//' for a comment",
    "%": "'//' for a comment, or mod(x, y)",
}


def _character(text: str) -> str:
    name = unicodedata.name(text, "").lower()
    shown = f"'{text}'" if text.isascii() and text.isprintable() else f"U+{ord(text):04X}" + f" ({name})" * bool(name)
    plain = unicodedata.normalize("NFKC", text)
    if text in _LOOKALIKES:
        advice = f"; write {_LOOKALIKES[text]}"
    elif text.isspace():
        advice = "; write an ordinary space"
    elif not text.isprintable():
        advice = "; it is invisible, so delete it"
    elif plain != text and plain.isascii():
        advice = f"; write '{plain}'"
    else:
        advice = "; a name holds only a to z, A to Z, digits and _, unless it stands in single quotes" * text.isalpha()
    return f"the character {shown} cannot be used here{advice}"


def explain(source: Source, tokens: Tokens, rejected: Rejected) -> FlatmoError:
    message, offset = next(_Rejection(source.text, tokens, rejected).guesses())
    return error("syntax", message, Location(source, offset))


class _Rejection:
    def __init__(self, text: str, tokens: Tokens, rejected: Rejected) -> None:
        self.source = text
        self.kinds, self.texts, self.offsets = kinds, texts, offsets = tokens
        self.token = token = rejected.token
        self.kind, self.before, self.here = kinds[token], kinds[token - 1], offsets[token]
        self.text = texts[token]
        self.first = max(1, token - _REACH)
        self.states = advanced(rejected.states[:1], kinds[1 : self.first]) or []
        # The declaration or equation that holds the token, from its first token to its ';'.
        self.start = next((i for i in range(token, self.first, -1) if kinds[i - 1] == ";"), self.first)
        ends = (i for i, kind in enumerate(kinds[token : token + _REACH], token) if kind in (";", END_OF_TEXT))
        self.stop = next(ends, token + _REACH) + 1
        self.opener = self._open_bracket()

    def _open_bracket(self) -> int | None:
        depth = 0
        for position in range(self.token - 1, 0, -1):
            depth += (self.kinds[position] in _CLOSERS.values()) - (self.kinds[position] in _CLOSERS)
            if depth < 0:
                return position
        return None

    def mends(self, start: int, removed: int, *new: str, stop: int | None = None) -> bool:
        """Whether the text parses as far as `stop`, or else the next ';', with `new` for some tokens at `start`."""
        kinds = chain(self.kinds[self.first : start], new, self.kinds[start + removed : stop or self.stop])
        return start >= self.first and advanced(self.states, kinds) is not None

    def fits(self, *kinds: str) -> bool:
        """Whether these could stand in the place of the rejected token."""
        return self.mends(self.token, 0, *kinds, stop=self.token)

    def shown(self, token: int) -> str:
        kind, text = self.kinds[token], self.texts[token]
        names = {"WHOLE_ANNOTATION": "the annotation", "STRING": "the string", END_OF_TEXT: "the end of the text"}
        return names.get(kind) or (text[:40] if text.startswith("'") else f"'{text[:40]}'")

    def after(self, token: int) -> int:
        return self.offsets[token] + len(self.texts[token]) if token else self.offsets[1]

    def starts_line(self, token: int) -> bool:
        return token > 1 and "\n" in self.source[self.after(token - 1) : self.offsets[token]]

    def touches(self, token: int) -> bool:
        return token > 1 and self.after(token - 1) == self.offsets[token]

    def guesses(self) -> Guesses:
        """The surest first."""
        yield from self.characters()
        yield from self.endings()
        yield from self.keywords()
        yield from self.semicolons()
        yield from self.brackets()
        yield from self.sections()
        yield from self.declarations()
        yield from self.conditions()
        yield from self.expressions()
        shown = self.shown(self.token)
        if self.kind == END_OF_TEXT:
            yield "the text ends too early; is it cut off, or is an 'end' missing?", self.after(self.token - 1)
        if self.token == 1:
            yield f"a Modelica text begins with a word such as 'model' or 'package', not with {shown}", self.here
        if self.kind in (";", ":", ",") and self.mends(self.token, 1, stop=self.token + 2):
            yield f"this {shown} does not belong here; remove it", self.here
        if self.mends(self.token, 0, ";"):
            yield f"a ';' is missing before {shown}", self.here
        yield f"{shown} cannot follow {self.shown(self.token - 1)}", self.here

    def characters(self) -> Guesses:
        token = self.token
        # The number `1e-3` with a typographic minus is rejected at its `e`.
        if self.kind == "IDENT" and self.kinds[token + 1] == STRAY and self.touches(token + 1):
            token += 1
        if self.kinds[token] == STRAY:
            text, at = self.texts[token], self.offsets[token]
            if text == "'" and self.kinds[token - 1] == "IDENT" and self.touches(token):
                yield f"a derivative is written der({self.texts[token - 1][:40]})", at
            yield f"this {_UNCLOSED[text]} is never closed" if text in _UNCLOSED else _character(text), at

    def endings(self) -> Guesses:
        token, kinds = self.token, self.kinds
        if self.kind == "end" and kinds[token + 1] == "if" and not self.starts_line(token) and self.mends(token, 2):
            if "if" in kinds[self.start : token] and not self.mends(token, 0, ";"):
                yield "an if-expression has no 'end if'; remove it", self.here
        if "end" not in (self.texts[token - 1], self.text):
            return
        # The lexer takes an `end` before a wrong word for a subscript.
        end = token - (self.text != "end")
        word = next((each for each in (*_BLOCKS, "IDENT") if self.mends(end, 0, "end", each, stop=end)), None)
        opener = self._opener_of(end, word) if word else None
        if word is None or opener is None:
            return
        line = self.source.count("\n", 0, self.offsets[opener]) + 1
        closer = self.texts[opener + 1][:40] if word == "IDENT" else word
        message = f"the '{self.texts[opener]}' of line {line} must be closed by 'end {closer};'"
        if word == "if" and any(kinds[i : i + 3] == [";", "else", "if"] for i in range(opener - 2, end)):
            message += "; 'else if' opens a new 'if', and 'elseif' does not"
        yield message, self.offsets[end]

    def _opener_of(self, end: int, word: str) -> int | None:
        """The keyword of the innermost class or block that is open at `end`."""
        kinds, depth = self.kinds, 0
        for i in range(end - 1, 0, -1):
            if kinds[i] == "end":
                depth += kinds[i + 1] == word
            elif self._opens(i, word):
                if not depth:
                    return i
                depth -= 1
        return None

    def _opens(self, token: int, word: str) -> bool:
        kinds = self.kinds
        if word == "IDENT":
            return kinds[token] in (*_CLASSES, "OPTIMIZATION", "FCLASS") and kinds[token + 2] != "="
        if kinds[token] != word or kinds[token - 1] not in (";", "equation", "algorithm", "then", "else", "loop"):
            return False
        # After `then` or `else` it may be an if-expression, whose chain leads back to an operator.
        while kinds[token - 1] not in (";", "equation", "algorithm") and token > 1:
            token -= 1
        return kinds[token] in (*_BLOCKS, "else", "elseif", "elsewhen")

    def keywords(self) -> Guesses:
        for i in range(self.token, max(self.start, self.token - 3) - 1, -1):
            text, at = self.texts[i], self.offsets[i]
            if self.kinds[i] == "IDENT" and (word := nearest(text, KEYWORDS, 0.75)):
                if self.mends(i, 1, word, stop=min(self.stop, self.token + 3)):
                    yield f"'{text}' is not a word of Modelica; did you mean '{word}'?", at
                if self.texts[i - 1] == "initial" and self.mends(i - 1, 2, "INITIAL_SECTION", word):
                    yield f"'{text}' is not a word of Modelica; did you mean '{word}'?", at
        if self.text == "initial" and (word := nearest(self.texts[self.token + 1], ("equation", "algorithm"), 0.75)):
            yield f"write 'initial {word}'", self.here

    def semicolons(self) -> Guesses:
        # The parser may have taken the first words of the next line as a part of this one.
        for i in range(self.token, max(self.start, self.token - 4), -1):
            if self.starts_line(i) or self.kinds[i] in (END_OF_TEXT, "end"):
                if self.mends(i, 0, ";", stop=self.token + 1):
                    yield f"a ';' is missing after {self.shown(i - 1)}", self.after(i - 1)

    def brackets(self) -> Guesses:
        if self.opener is None:
            if self.kind in _CLOSERS.values():
                yield f"this '{self.text}' closes nothing", self.here
            return
        bracket = self.kinds[self.opener]
        following = self.kinds[self.token + 1 : self.token + _REACH]
        closed = ";" in following and _CLOSERS[bracket] in following[: following.index(";")]
        if self.kind == ";" and closed and self.mends(self.token, 1, ",", stop=self.token + 2 + following.index(";")):
            yield f"between '{bracket}' and '{_CLOSERS[bracket]}', items are separated by ',' and not by ';'", self.here
        if self.kind in (";", END_OF_TEXT, "end", "equation", "then", "loop", *_CLOSERS.values()):
            if self.fits(_CLOSERS[bracket]):
                yield f"this '{bracket}' is not closed by a '{_CLOSERS[bracket]}'", self.offsets[self.opener]

    def sections(self) -> Guesses:
        kinds, token = self.kinds, self.token
        for i in range(token, self.start - 1, -1):
            if i != self.start and not self.starts_line(i) and kinds[i - 1] not in ("equation", "algorithm"):
                continue
            at = self.offsets[i]
            if kinds[i] in (*_PREFIXES, "IDENT", "extends", "import") and not self.mends(i, 0, "parameter", stop=i):
                # `k x = 1` is more likely a product than a declaration.
                if self.mends(i, 0, "public") and not (self.texts[i].islower() and self.mends(token, 0, "*")):
                    yield "a declaration must come before the word 'equation' or 'algorithm'", at
            elif kinds[i] not in (*_PREFIXES, ";") and self.mends(i, 0, "equation"):
                section = "algorithm" if ":=" in kinds[i : self.stop] else "equation"
                if kinds[self.stop - 1] == ";" and not {"=", ":=", "connect"}.isdisjoint(kinds[i : self.stop]):
                    yield f"this is no declaration; is the word '{section}' missing before it?", at
        if self.kind in ("equation", "algorithm") and self.fits(END_OF_TEXT):
            yield "this must be inside a class, such as 'model M ... end M;'", self.here

    def declarations(self) -> Guesses:
        kinds, token = self.kinds, self.token
        # The parser may take the second word of a name for the type of the first component.
        for i in (token, token - 1, token - 2):
            if i > 1 and kinds[i - 1] in _CLASSES and kinds[i] == "NUMBER":
                yield "a name cannot begin with a digit", self.offsets[i]
            if i > 2 and kinds[i - 2] in _CLASSES and not self.starts_line(i) and kinds[i] in ("IDENT", "-"):
                if kinds[i] == "-" or self.starts_line(i + 1):
                    yield "the name of a class is one word, without spaces or hyphens", self.offsets[i]
        if self.before == "," and self.kind == "NUMBER" and kinds[token - 2] == "NUMBER":
            yield "a number is written with a decimal point, not a comma", self.offsets[token - 1]
        if self.kind == "," and self.before == kinds[token + 1] == "NUMBER":
            yield "a number is written with a decimal point, not a comma", self.here
        if self.kind in _PREFIXES and self.before == "IDENT" and self.mends(token - 1, 2, self.kind, "IDENT"):
            yield f"'{self.text}' must come before the type: {self.text} {self.texts[token - 1][:40]}", self.here
        if self.text in KEYWORDS and self.mends(token, 1, "IDENT") and not self.fits("NUMBER"):
            yield f"'{self.text}' is a reserved word, so it cannot be a name", self.here
        if self.before == "IDENT" and kinds[token - 2] in _PREFIXES and self.mends(token, 0, "IDENT"):
            yield f"a type such as Real is missing before {self.shown(token - 1)}", self.offsets[token - 1]
        if self.kind == "STRING" and self.before == ";":
            yield "a description must come before the ';'", self.here
        if self.before == "STRING" and self.kind in ("=", "(") and self.mends(token - 1, 1):
            yield "a description comes last, after the modifiers and the value", self.offsets[token - 1]
        if self.text.startswith("'") and self.mends(token, 1, "STRING"):
            yield "a description is written in double quotes", self.here
        if self.before == "(" and self.kind == "NUMBER":
            yield "a size is written in brackets, as in x[3], and a start value as x(start = 3)", self.here
        if self.kind == "==" and self.mends(token, 1, "="):
            yield "a value is given with '='; '==' only compares", self.here

    def conditions(self) -> Guesses:
        token, shown = self.token, self.shown(self.token)
        if self.kind == "=" and self.mends(token, 1, "in", stop=token + 1):
            yield f"a loop is written 'for {self.texts[token - 1][:40]} in ... loop'", self.here
        if self.kind in _COMPARISONS and self.mends(token, 1, "and", stop=token + 1):
            yield "comparisons cannot be chained; write 'a < x and x < b'", self.here
        for word in ("then", "loop", "else"):
            if self.fits(word) and not self.fits(";") and not self.fits("end"):
                if self.kind == "=":
                    yield "a comparison is written with '=='", self.here
                if word == "else":
                    yield "an if-expression needs an 'else' and a value", self.here
                yield f"'{word}' is missing after {self.shown(token - 1)}", self.after(token - 1)
        if self.kind == "else" and self.fits("elsewhen"):
            yield "a when-clause has no 'else'; between events its variables keep their values", self.here
        if self.kind in ("else", "elseif", "elsewhen") and self.before == ";":
            yield f"this {shown} belongs to no '{'when' if self.kind == 'elsewhen' else 'if'}'", self.here
        if self.before == "return":
            yield "'return' takes no value; assign the result to an output", self.here

    def expressions(self) -> Guesses:
        token, kind, before, shown = self.token, self.kind, self.before, self.shown(self.token)
        if before == kind == "*":
            yield "a power is written with '^'", self.offsets[token - 1]
        if before in _OPERATORS and kind in ("-", "+"):
            yield "a sign cannot follow an operator; put the signed term in parentheses", self.here
        if before in _OPERATORS and kind == "if":
            yield "an if-expression after an operator must be in parentheses", self.here
        if before in _OPERATORS and kind == "=":
            yield f"Modelica has no '{before}='; in an algorithm, write x := x {before} ...", self.offsets[token - 1]
        if kind == "^" and self.fits("*"):
            yield "a power of a power needs parentheses: (a^b)^c or a^(b^c)", self.here
        if before == "]" and kind == "[":
            yield "subscripts share one pair of brackets, as in x[i, j]", self.here
        if self.opener is not None and self.mends(token, 0, ",", stop=token + 1):
            either = "" if self.kinds[token + 1] == "=" else " or an operator"
            yield f"a ','{either} is missing before {shown}", self.here
        if self.mends(token, 0, "*"):
            yield f"an operator such as '*' is missing before {shown}", self.here
        if self.fits("NUMBER") and not self.fits("end") and kind != END_OF_TEXT:
            yield f"an expression is missing before {shown}", self.here
