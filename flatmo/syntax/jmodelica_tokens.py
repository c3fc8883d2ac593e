"""Rewrites the notation that only JModelica.org's flat text has into tokens of the grammar."""

from __future__ import annotations

from collections.abc import Iterator

from flatmo.syntax.edits import Edit, Token, closing, copied, edited, name_end, next_of, positions, removed, words
from flatmo.syntax.lexer import Tokens
from flatmo.syntax.size_modifiers import SIZE

_CLAUSE_STARTS = (";", "equation", "algorithm", "loop", "then", "else")


def standard_tokens(tokens: Tokens) -> Tokens:
    for rule in (
        _numbered_parts,
        _record_variants,
        _resource_marks,
        _size_modifiers,
        _signatures,
        _dynamic_derivatives,
        _modified_enumerations,
        _nested_algorithms,
        _leading_if_expressions,
        _empty_places,
    ):
        tokens = edited(tokens, rule(tokens))
    return tokens


def _numbered_parts(tokens: Tokens) -> Iterator[Edit]:
    """`a.1.b` becomes `a.'1'.b`."""
    kinds, texts, offsets = tokens
    last = 0
    for i in positions(kinds, "NUMBER"):
        if texts[i][0] == "." and texts[i][1:].isdigit() and offsets[i] == offsets[i - 1] + len(texts[i - 1]):
            if kinds[i - 1] in ("IDENT", "]") or last == i - 1:
                last = i
                yield i, [*words("."), ("IDENT", f"'{texts[i][1:]}'")]


def _record_variants(tokens: Tokens) -> Iterator[Edit]:
    """`P.R:a`, the record that redeclarations make for the component `a`, becomes `P.'R:a'`."""
    kinds, texts, _ = tokens

    def spelled(colon: int) -> str:
        start = colon - 1
        while start > 2 and kinds[start - 2 : start] == ["IDENT", "."]:
            start -= 2
        return "".join(texts[start : name_end(kinds, colon + 1)])

    colons = [i for i in positions(kinds, ":") if kinds[i - 1] == kinds[i + 1] == "IDENT"]
    headers = {name_end(kinds, i + 1) for i in positions(kinds, "record")}
    declared = {spelled(i) for i in colons if i in headers}
    for i in colons if declared else ():
        if spelled(i) in declared:
            stop = name_end(kinds, i + 1)
            yield i - 1, [("IDENT", "'" + "".join(texts[i - 1 : stop]).replace("'", "\\'") + "'")]
            yield from removed(i, stop)


def _resource_marks(tokens: Tokens) -> Iterator[Edit]:
    """`structural (loadResource) parameter` only says why the parameter is structural."""
    for i in positions(tokens.texts, "structural"):
        if tokens.texts[i + 1 : i + 5] == ["(", "loadResource", ")", "parameter"]:
            yield i, [("FLAT_PREFIX", "structural")]
            yield from removed(i + 1, i + 4)


def _size_modifiers(tokens: Tokens) -> Iterator[Edit]:
    """`r(x(size() = {2}))` gets one token for `size()`, so that it is an ordinary modifier."""
    kinds, texts, _ = tokens
    for i in positions(texts, "size"):
        if kinds[i + 1 : i + 4] == ["(", ")", "="] and kinds[i - 1] in ("(", ","):
            yield i, [("IDENT", SIZE)]
            yield from removed(i + 1, i + 3)


def _signatures(tokens: Tokens) -> Iterator[Edit]:
    """`input ((Real y) = F(Real x)) f` becomes `input F f`. The text also declares the function F."""
    kinds = tokens.kinds
    for i in positions(kinds, "input"):
        if kinds[i + 1] == "(":
            equals, stop = next_of(kinds, i + 2, "="), closing(kinds, i + 1)
            name = equals + 1 if equals < stop else i + 2
            if kinds[stop] == ")" and kinds[name] == "IDENT":
                yield from removed(i + 1, name)
                yield from removed(name_end(kinds, name), stop + 1)


def _dynamic_derivatives(tokens: Tokens) -> Iterator[Edit]:
    """`Real dynDer(x)` becomes `Real der(x)`, so that it is the equations that are refused, with the reason."""
    kinds, texts, _ = tokens
    for i in positions(texts, "dynDer"):
        if texts[i - 1] == "Real" and kinds[i + 1] == "(" and "dsDer" in texts:
            yield i, words("der")


def _modified_enumerations(tokens: Tokens) -> Iterator[Edit]:
    """`type T = enumeration(a)(start = s)` becomes `type T_base = enumeration(a); type T = T_base(start = s)`."""
    kinds, texts, _ = tokens
    for i in positions(kinds, "type"):
        equals = name_end(kinds, i + 1)
        if kinds[equals : equals + 3] == ["=", "enumeration", "("] and texts[equals - 1].isidentifier():
            stop = closing(kinds, equals + 2)
            if kinds[stop : stop + 2] == [")", "("]:
                last = "IDENT", f"{texts[equals - 1]}_base"
                yield equals - 1, [last]
                yield stop, [*words(") ;"), *copied(tokens, i, equals + 1), *copied(tokens, i + 1, equals - 1), last]


def _nested_algorithms(tokens: Tokens) -> Iterator[Edit]:
    """An algorithm among the initial or parameter equations ends with a lone `;`, after which the equations go on."""
    kinds = tokens.kinds
    header: list[Token] = []
    algorithm = 0
    for i, kind in enumerate(kinds if "algorithm" in kinds else ()):
        if kind == "equation":
            header = copied(tokens, i - (kinds[i - 1] in ("INITIAL_SECTION", "PARAMETER_SECTION")), i + 1)
            algorithm = 0
        elif kind in ("public", "protected"):
            header, algorithm = [], 0
        elif kind == "algorithm":
            algorithm = i if header and kinds[i - 1] != "INITIAL_SECTION" else 0
        elif kind == ";" and algorithm and kinds[i - 1] in (";", "algorithm"):
            if header[1:]:
                yield algorithm, [("INITIAL_SECTION", "initial"), *words("algorithm")]
            yield i, header
            algorithm = 0


def _leading_if_expressions(tokens: Tokens) -> Iterator[Edit]:
    """`if c then a else b = x` becomes `(if c then a else b) = x`."""
    kinds = tokens.kinds
    for i in positions(kinds, "if"):
        if kinds[i - 1] in (";", "equation"):
            otherwise = next_of(kinds, i, "else", "=", ";")
            # An if-equation has a `;` before its `else`, unless the branch is empty.
            if kinds[otherwise] == "else" and kinds[otherwise - 1] != "then":
                if kinds[equals := next_of(kinds, otherwise, "=", ";")] == "=":
                    yield i, words("( if")
                    yield equals, words(") =")


def _empty_places(tokens: Tokens) -> Iterator[Edit]:
    """Put a token in each empty place of a constructor among a call's outputs, as in `({a, }) = f(x)`."""
    kinds = tokens.kinds
    for start in positions(kinds, "("):
        if kinds[start - 1] in _CLAUSE_STARTS and kinds[(stop := closing(kinds, start)) + 1] in ("=", ":="):
            depth = 0
            for i in range(start + 1, stop):
                depth += (kinds[i] in ("(", "{")) - (kinds[i] in (")", "}"))
                if depth and kinds[i] + kinds[i + 1] in ("(,", "{,", ",,", ",)", ",}"):
                    yield i, [*words(kinds[i]), ("EMPTY_PLACE", "")]
