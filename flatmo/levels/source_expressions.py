"""Writes expressions and clauses as XML while the parser reduces.

Each public method is named by a rule of the grammar. The text has been parsed before, so it is known to be legal.
"""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from flatmo.diagnostics import FlatmoError, Location, Source, located
from flatmo.formats.markup import escaped
from flatmo.model.names import unescape
from flatmo.model.precedence import BINARY, IF, LEFT_ASSOCIATIVE, OR, PRIMARY, RANGE, UNARY
from flatmo.syntax.clauses import clause_start
from flatmo.syntax.expressions import ListBuilder
from flatmo.syntax.lexer import Tokens

_BUILTIN_NAMES = frozenset(("Real", "Integer", "Boolean", "String", "time"))
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_RELATIONS = {"<=": "lessThan", ">=": "greaterThan"}


class Term(NamedTuple):
    """An expression. A chain keeps its start tags apart, so that a long sum takes linear time."""

    level: int
    parts: list[str]
    starts: list[str] | tuple[()] = ()
    # For parentheses around one expression, that expression. For a call, or `a <= b`, it as a clause.
    inner: Term | Clause | None = None

    def __str__(self) -> str:
        return "".join(self.starts[::-1]) + "".join(self.parts) if self.starts else self.parts[0]


class Path(NamedTuple):
    """A name or a component reference."""

    first: str
    steps: str
    token: int
    tag: str = "local"
    # Those of a name of one part. In a declaration they are its dimensions.
    subscripts: list[Term] | None = None

    def __str__(self) -> str:
        tag = "builtin" if self.tag == "local" and self.first in _BUILTIN_NAMES else self.tag
        start = f'<{tag} name="{self.first}"/>'
        return f"<reference>{start}{self.steps}</reference>" if self.steps else start


class Clause(NamedTuple):
    tag: str
    content: str
    # The token that it begins with, or for an equation its sign.
    token: int
    attributes: str = ""


class Description(NamedTuple):
    comment: str = ""
    annotation: str = ""


def _primary(xml: str, inner: Term | Clause | None = None) -> Term:
    return Term(PRIMARY, [xml], (), inner)


def _operand(term: Term | Path, level: int) -> str:
    """Parentheses that the precedence implies are left out."""
    inner = getattr(term, "inner", None)
    return str(inner if isinstance(inner, Term) and inner.level < level else term)


def joined(items: list[Any] | None) -> str:
    return "".join(map(str, items)) if items else ""


def block(lines: list[Any]) -> str:
    """Each on a line of its own, indented."""
    return "".join(f"\n{each}" for each in lines).replace("\n", "\n  ") + "\n" if lines else ""


def element(tag: str, attributes: str, content: str) -> str:
    return f"<{tag}{attributes}>{content}</{tag}>" if content else f"<{tag}{attributes}/>"


class ExpressionWriter(ListBuilder):
    def __init__(self, source: Source, tokens: Tokens) -> None:
        self.source = source
        self.kinds, self.texts, self.offsets = tokens
        # Those of the equations and statements, by the offset that the syntax tree gives them.
        self.clause_descriptions: dict[int, Description] = {}

    def text(self, text: str, token: int) -> str:
        try:
            return escaped(text)
        except FlatmoError as fault:
            raise located(fault, Location(self.source, self.offsets[token])) from None

    def identifier(self, token: int) -> str:
        text = self.texts[token]
        return self.text(text, token) if text[0] == "'" else text

    frozen = ListBuilder.same

    def simple_name(self, token: int, subscripts: list[Term] | None = None) -> Path:
        steps = f"<subscripts>{joined(subscripts)}</subscripts>" if subscripts else ""
        return Path(self.identifier(token), steps, token, "local", subscripts)

    def longer_name(self, name: Path, token: int, subscripts: list[Term] | None = None) -> Path:
        steps = f"<subscripts>{joined(subscripts)}</subscripts>" if subscripts else ""
        return Path(name.first, f'{name.steps}<member name="{self.identifier(token)}"/>{steps}', name.token)

    def global_name(self, name: Path) -> Path:
        return name._replace(tag="global")

    def number(self, token: int) -> Term:
        text = self.texts[token]
        return _primary(f'<{"integer" if text.isdigit() else "real"} value="{text}"/>')

    def string(self, token: int) -> Term:
        written = self.texts[token][1:-1]
        if _NOT_IN_XML.search(value := unescape(written)):
            return _primary(f'<string value="{self.text(written, token)}" escaped="true"/>')
        return _primary(f'<string value="{escaped(value)}"/>')

    def boolean(self, token: int) -> Term:
        return _primary(f"<{self.texts[token]}/>")

    def last_index(self, token: int) -> Term:
        return _primary(f'<builtin name="{self.texts[token]}"/>')

    break_binding = last_index

    def colon(self, _token: int) -> Term:
        return _primary('<apply builtin=":"/>')

    def chain(self, left: Term | Path, token: int, right: Term | Path) -> Term:
        operator = self.kinds[token]
        level, start = BINARY[operator], f'<apply builtin="{escaped(operator)}">'
        end = f"{_operand(right, level + 1)}</apply>"
        if isinstance(left, Term) and isinstance(left.starts, list) and left.level == level:
            left.starts.append(start)
            left.parts.append(end)
            return left
        first = _operand(left, level + (level not in LEFT_ASSOCIATIVE))
        clause = (
            Clause(_RELATIONS[operator], first + end.removesuffix("</apply>"), token)
            if operator in _RELATIONS
            else None
        )
        return Term(level, [first, end], [start], clause)

    def prefixed(self, token: int, operand: Term | Path) -> Term:
        operator = self.kinds[token]
        return Term(UNARY[operator], [f'<apply builtin="{operator}">{_operand(operand, UNARY[operator] + 1)}</apply>'])

    def if_expression(self, token: int, condition: Term, value: Term, rest: Term | list[str]) -> Term | list[str]:
        """What follows an `elseif` is a list of its parts, last first."""
        parts = rest if isinstance(rest, list) else [f"<else>{rest}</else>"]
        parts.append(f"<cond>{condition}</cond><then>{value}</then>")
        return parts if self.kinds[token] == "elseif" else Term(IF, [f"<if>{joined(parts[::-1])}</if>"])

    def range(self, start: Term, _token: int, second: Term, third: Term | None) -> Term:
        parts = (_operand(each, OR) for each in (start, second, third) if each)
        return Term(RANGE, [f'<apply builtin=":">{"".join(parts)}</apply>'])

    def matrix(self, _token: int, rows: list[list[Term]]) -> Term:
        parts = (f'<apply builtin="[,]">{joined(row)}</apply>' for row in rows)
        return _primary(f'<apply builtin="[;]">{"".join(parts)}</apply>')

    def parenthesized(self, _token: int, items: list[Term | Path | None]) -> Term:
        inner = items[0] if len(items) == 1 and isinstance(items[0], Term) else None
        return _primary(f"<tuple>{joined([each or '<nothing/>' for each in items])}</tuple>", inner)

    def array(self, _token: int, elements: list[Term] | str | None) -> Term:
        return _primary(
            element("apply", ' builtin="array"', elements if isinstance(elements, str) else joined(elements))
        )

    def comprehension(self, body: Term, _token: int, indices: list[tuple[str, str]]) -> str:
        return f"{body}{joined([element('item', *each) for each in indices])}"

    def for_index(self, token: int, values: Term | None) -> tuple[str, str]:
        return f' name="{self.identifier(token)}"', str(values or "")

    def call(self, function: Path, arguments: list[Any] | str | None) -> Term:
        content = f'<apply builtin="for">{arguments}</apply>' if isinstance(arguments, str) else joined(arguments)
        if self.kinds[function.token] == "IDENT":
            clause = Clause("apply", f"<function>{function}</function>{content}", function.token)
        else:
            tag, attribute = ("apply", "builtin") if "<item" in content else ("operator", "name")
            clause = Clause(tag, content, function.token, f' {attribute}="{function.first}"')
        return _primary(element(clause.tag, clause.attributes, clause.content), clause)

    def named_argument(self, token: int, value: Term) -> str:
        return f'<item name="{self.identifier(token)}">{value}</item>'

    def partial_application(self, function: Path, arguments: list[Any] | None) -> Term:
        return _primary(f'<apply builtin="function">{self.call(function, arguments)}</apply>')

    def selection(self, base: Term, selector: list[Term] | int) -> Term:
        step = (
            f'<member name="{self.identifier(selector)}"/>'
            if isinstance(selector, int)
            else f"<subscripts>{joined(selector)}</subscripts>"
        )
        is_selection = (xml := str(base)).startswith("<reference>")
        start = xml.removesuffix("</reference>") if is_selection else f"<reference>{xml}"
        return _primary(f"{start}{step}</reference>")

    # Equations, statements and constraints

    def append_clause(self, clauses: list[Any], clause: Clause, description: Description, _semicolon: int) -> list[Any]:
        tag, content, token, attributes = clause
        if any(description):
            is_sign = self.kinds[token] in ("=", ":=", *_RELATIONS)
            self.clause_descriptions[self.offsets[clause_start(self.kinds, token) if is_sign else token]] = description
        return self.append(clauses, element(tag, attributes + description.comment, content + description.annotation))

    def equation(self, left: Term, token: int, right: Term) -> Clause:
        return Clause("equal", f"{_operand(left, RANGE)}{right}", token)

    def assignment(self, left: Term, token: int, right: Term) -> Clause:
        return Clause("assign", f"<to>{left}</to><from>{right}</from>", token)

    def expression_clause(self, expression: Term) -> Any:
        return expression.inner

    def connect(self, token: int, left: Path, right: Path) -> Clause:
        return Clause("connect", f"{left}{right}", token)

    def branch(self, condition: Term, body: list[str]) -> str:
        return f"<cond>{condition}</cond>{element('then', '', block(body))}"

    def if_clause(self, token: int, branches: list[str], otherwise: list[str] | None, _end: int) -> Clause:
        return Clause(
            "if", joined(branches) + ("" if otherwise is None else element("else", "", block(otherwise))), token
        )

    def when_clause(self, token: int, branches: list[str], _end: int) -> Clause:
        return Clause("when", joined(branches), token)

    def for_clause(self, token: int, indices: list[tuple[str, str]], body: list[str], _end: int) -> Clause:
        return Clause(
            "for", joined([element("index", *each) for each in indices]) + element("loop", "", block(body)), token
        )

    def while_clause(self, token: int, condition: Term, body: list[str], _end: int) -> Clause:
        return Clause("while", self.branch(condition, body), token)

    def jump(self, token: int) -> Clause:
        return Clause(self.texts[token], "", token)
