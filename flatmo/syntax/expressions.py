"""Builds the nodes of expressions as the parser reduces. Each public method is named by a rule of the grammar."""

from __future__ import annotations

from sys import intern
from typing import Any, TypeVar

from flatmo.diagnostics import FlatmoError, Location, Source, error
from flatmo.limits import current, exceeded
from flatmo.model.names import is_flat_name, split_name, unescape
from flatmo.syntax import tree
from flatmo.syntax.lexer import Tokens
from flatmo.syntax.tree import Chain, Expression, Name

T = TypeVar("T")
Subscripts = tuple[Expression, ...]

_LEVELS = {"or": 1, "and": 2, **dict.fromkeys(("+", "-", ".+", ".-"), 3), **dict.fromkeys(("*", "/", ".*", "./"), 4)}
# The dialects in which `'a.b'` is the name `a.b`.
QUOTED = ("base", "portable")
_LARGEST_INTEGER = 2**63 - 1
# Twice as fast as the constructor of a NamedTuple.
_new: Any = tuple.__new__


class ListBuilder:
    """The rules that only gather or pass on values, whatever a builder makes of the others."""

    def empty(self) -> list[Any]:
        return []

    def first(self, item: T) -> list[T]:
        return [item]

    def append(self, items: list[T], item: T) -> list[T]:
        items.append(item)
        return items

    def same(self, item: T) -> T:
        return item


class ExpressionBuilder(ListBuilder):
    def __init__(self, source: Source, tokens: Tokens, dialect: str) -> None:
        self.source = source
        self.kinds, self.texts, self.offsets = tokens
        # As `dialect_of` tells it.
        self.dialect = dialect
        self.is_quoted = dialect in QUOTED
        # In Base Modelica, how many of a name's last subscripts stand outside its quotes, by the name's offset.
        self.unquoted: dict[int, int] = {}

    def fault(self, message: str, offset: int) -> FlatmoError:
        return error("syntax", message, Location(self.source, offset))

    def frozen(self, items: list[T]) -> tuple[T, ...]:
        return tuple(items)

    def identifier(self, token: int) -> str:
        text = self.texts[token]
        if self.is_quoted and text[0] == "'":
            if is_flat_name(inner := unescape(text[1:-1])):
                return inner
            if self.dialect == "portable" and is_flat_name(inner := inner.replace("/", ".")):
                return inner
        return intern(text)

    def simple_name(self, token: int, subscripts: Subscripts | None = None) -> Name:
        if self.is_quoted:
            # Only what the language itself defines goes without quotes.
            start = Name((), (), self.offsets[token], self.texts[token] == "time")
            return self.longer_name(start, token, subscripts)
        parts = (intern(self.texts[token]),)
        name: Name = _new(Name, (parts, (subscripts,) if subscripts else (), self.offsets[token], False))
        return name

    def longer_name(self, name: Name, token: int, subscripts: Subscripts | None = None) -> Name:
        parts, given, offset, is_global = name
        if self.is_quoted:
            new = split_name(self.identifier(token))
            added: list[Subscripts] = [indices for _, indices in new]
            added[-1] += subscripts or ()
            self.unquoted[offset] = len(subscripts or ())
            given = (given or ((),) * len(parts)) + tuple(added)
            return Name(parts + tuple(part for part, _ in new), given if any(given) else (), offset, is_global)
        if subscripts or given:
            given = (*(given or ((),) * len(parts)), subscripts or ())
        longer: Name = _new(Name, ((*parts, intern(self.texts[token])), given, offset, is_global))
        return longer

    def global_name(self, name: Name) -> Name:
        return name._replace(is_global=True)

    def number(self, token: int) -> int | float:
        text = self.texts[token]
        if text.isdigit() and len(text) < 20 and (value := int(text)) <= _LARGEST_INTEGER:
            return value
        return float(text)

    def string(self, token: int) -> str:
        return unescape(self.texts[token][1:-1])

    def boolean(self, token: int) -> bool:
        return self.texts[token] == "true"

    def last_index(self, token: int) -> tree.Keyword:
        return tree.Keyword(self.texts[token], self.offsets[token])

    colon = break_binding = empty_place = last_index

    def chain(self, left: Expression, token: int, right: Expression) -> Chain:
        operator, offset = self.kinds[token], self.offsets[token]
        if type(left) is Chain and _LEVELS.get(left.links[0][0], 0) == _LEVELS.get(operator):
            left.links.append((operator, right, offset))
            return left
        chain: Chain = _new(Chain, (left, [(operator, right, offset)], offset))
        return chain

    def prefixed(self, token: int, operand: Expression) -> tree.Prefixed:
        return tree.Prefixed(self.kinds[token].lstrip("."), operand, self.offsets[token])

    def signed_term(self, left: Expression, token: int, sign: int, right: Expression) -> Chain:
        if self.dialect == "modelica":
            raise self.fault("a sign cannot follow an operator; put the signed term in parentheses", self.offsets[sign])
        return self.chain(left, token, self.prefixed(sign, right))

    def double_negation(self, outer: int, inner: int, operand: Expression) -> tree.Prefixed:
        if self.dialect == "modelica":
            raise self.fault("'not' cannot follow 'not'; put the second in parentheses", self.offsets[inner])
        return self.prefixed(outer, self.prefixed(inner, operand))

    def if_expression(self, token: int, condition: Expression, value: Expression, rest: Expression) -> Expression:
        if isinstance(rest, tree.IfExpression):
            rest.branches.insert(0, (condition, value))
            return rest._replace(offset=self.offsets[token])
        return tree.IfExpression([(condition, value)], rest, self.offsets[token])

    def range(self, start: Expression, token: int, second: Expression, third: Expression | None) -> tree.Range:
        if third is None:
            return tree.Range(start, None, second, self.offsets[token])
        return tree.Range(start, second, third, self.offsets[token])

    def matrix(self, token: int, rows: list[list[Expression]]) -> tree.Matrix:
        return tree.Matrix(rows, self.offsets[token])

    def parenthesized(self, token: int, items: list[Expression | None]) -> tree.Parenthesized:
        return tree.Parenthesized(items, self.offsets[token])

    def array(self, token: int, elements: list[Expression] | tree.Comprehension | None) -> Expression:
        return elements if isinstance(elements, tree.Comprehension) else tree.Array(elements or [], self.offsets[token])

    def comprehension(self, body: Expression, token: int, indices: list[tree.ForIndex]) -> tree.Comprehension:
        return tree.Comprehension(body, self.loops(indices), self.offsets[token])

    def loops(self, indices: list[tree.ForIndex]) -> list[tree.ForIndex]:
        if deep := indices[current().nesting :]:
            raise exceeded("nesting", "the nesting of loops", Location(self.source, deep[0].offset))
        return indices

    def for_index(self, token: int, values: Expression | None) -> tree.ForIndex:
        return tree.ForIndex(self.identifier(token), values, self.offsets[token])

    def call(self, function: Name, arguments: list[Any] | tree.Comprehension | None) -> tree.Call:
        if isinstance(arguments, tree.Comprehension):
            # The name tells `sum(x for i)` from `sum({x for i})`.
            return tree.Call(function, (), (tree.NamedArgument("for", arguments, arguments.offset),), function.offset)
        arguments = arguments or []
        if len(arguments) == 1 and type(arguments[0]) is not tree.NamedArgument:
            return tree.Call(function, (arguments[0],), (), function.offset)
        if self.dialect == "fclass" and function.parts == ("der",) and arguments[1:] and not arguments[2:]:
            return self._higher_derivative(function, *arguments)
        named = tuple([each for each in arguments if type(each) is tree.NamedArgument])
        positional = tuple(arguments[: len(arguments) - len(named)])
        if named and any(type(each) is tree.NamedArgument for each in positional):
            raise self.fault("the arguments without names must come before those with names", named[0].offset)
        return tree.Call(function, positional, named, function.offset)

    def _higher_derivative(self, der: Name, operand: Expression, order: Expression) -> tree.Call:
        """JModelica.org writes `der(der(x))` as `der(x, 2)`."""
        if type(order) is not int or order < 1:
            raise self.fault("the order of a derivative must be a positive integer literal", der.offset)
        if order > current().nesting:
            raise exceeded("nesting", "the order of a derivative", Location(self.source, der.offset))
        result = tree.Call(der, (operand,), (), der.offset)
        for _ in range(order - 1):
            result = result._replace(positional=(result,))
        return result

    def named_argument(self, token: int, value: Expression) -> tree.NamedArgument:
        return tree.NamedArgument(self.identifier(token), value, self.offsets[token])

    def partial_application(self, function: Name, arguments: list[Any] | None) -> tree.PartialApplication:
        return tree.PartialApplication(self.call(function, arguments), function.offset)

    def selection(self, base: Any, selector: Subscripts | int) -> tree.Selection:
        return tree.Selection(base, self.identifier(selector) if isinstance(selector, int) else selector, base.offset)
