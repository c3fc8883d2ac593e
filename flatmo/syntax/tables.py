"""The LALR tables that Lark makes of the grammar, as plain data that is cached without pickling."""

from __future__ import annotations

import marshal
from functools import cache as once
from typing import Any, NamedTuple

from flatmo import cache
from flatmo.resources import resource
from flatmo.version import __version__

END_OF_TEXT = "$END"
STARTS = ("stored_definition", "argument")


class Tables(NamedTuple):
    # By state, then by a token's kind or a rule's name: a state to go to, or the complement of a rule to reduce by.
    actions: list[dict[str, int]]
    # A rule's name, its length, its builder method, and the positions of that method's arguments (None: absent).
    # A rule without a method passes its one child on.
    rules: list[tuple[str, int, str | None, tuple[int | None, ...]]]
    # The first and the last state for each of `STARTS`.
    entries: dict[str, tuple[int, int]]
    # The keywords and punctuation. Each is its own kind of token.
    words: list[str]
    patterns: dict[str, str]


@once
def tables() -> Tables:
    with open(resource("grammar", "modelica.lark"), "rb") as file:
        grammar = file.read()
    key = cache.key_of(b"tables", grammar, __version__.encode(), b"%d" % marshal.version)
    if data := cache.read(key):
        return Tables(*marshal.loads(data))
    built = _build(grammar.decode())
    cache.write(key, marshal.dumps(tuple(built)))
    return built


def _build(grammar: str) -> Tables:
    from lark import Lark
    from lark.parsers.lalr_analysis import Shift

    lark = Lark(grammar, parser="lalr", lexer="basic", start=list(STARTS))
    table: Any = lark.parser.parser._parse_table
    words = {each.name: each.pattern.value for each in lark.terminals if each.pattern.type == "str"}
    symbols = words | {rule.origin.name: _symbol(rule) for rule in lark.rules}
    numbers = {rule: number for number, rule in enumerate(lark.rules)}
    actions = [
        {
            symbols.get(symbol, str(symbol)): target if action is Shift else ~numbers[target]
            for symbol, (action, target) in table.states[state].items()
        }
        for state in range(len(table.states))
    ]
    return Tables(
        actions,
        [_rule(rule) for rule in lark.rules],
        {start: (table.start_states[start], table.end_states[start]) for start in STARTS},
        list(words.values()),
        {str(each.name): each.pattern.value for each in lark.terminals if each.name not in words},
    )


def _symbol(rule: Any) -> str:
    """The rule `within` is not the keyword `within`."""
    return f"<{rule.origin.name}>"


def _rule(rule: Any) -> tuple[str, int, str | None, tuple[int | None, ...]]:
    symbols = iter(enumerate(rule.expansion))
    arguments: list[int | None] = []
    for absent in rule.options.empty_indices or [False] * len(rule.expansion):
        if absent:
            arguments.append(None)
            continue
        position, symbol = next(symbols)
        if rule.options.keep_all_tokens or not (symbol.is_term and symbol.filter_out):
            arguments.append(position)
    passes = rule.options.expand1 and not rule.alias and len(arguments) == 1
    method = None if passes else str(rule.alias or rule.origin.name)
    return _symbol(rule), len(rule.expansion), method, tuple(arguments)
