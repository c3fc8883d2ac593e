"""Runs the LALR tables over tokens. It is Lark's algorithm, without an object for each token or tree node."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import islice
from operator import itemgetter
from typing import Any

from flatmo.syntax.replay import Replays
from flatmo.syntax.tables import END_OF_TEXT, tables


class Rejected(Exception):
    """No rule allows `token`. `states` is the parser's stack."""

    def __init__(self, token: int, states: list[int]) -> None:
        self.token, self.states = token, states


# The number of tokens from which statements are looked at for repeated shapes.
_LONG_TEXT = 5_000
# The state after a reduction and the unit rules that follow, by the state below, the rule's name and the next token.
_SHORTCUTS: dict[tuple[int, str, str], int] = {}


def _reducer(rule: int, builder: object) -> tuple[str, int, Callable[..., Any] | None, Callable[..., Any]]:
    """A rule's name and length, its method, and what picks the arguments from the value stack with None on top."""
    name, length, method, arguments = tables().rules[rule]
    positions = [-1 if position is None else position - length - 1 for position in arguments]
    if method is None:
        return name, length, None, itemgetter(*positions)
    fewer = slice(positions[0], positions[0] + 1 or None) if positions else slice(0)
    return name, length, getattr(builder, method), itemgetter(*positions) if positions[1:] else itemgetter(fewer)


def drive(kinds: list[str], start: str, builder: object) -> Any:
    """The value that the builder's methods make of the tokens. A token's value is its position."""
    actions, rules, entries, _, _ = tables()
    state, last = entries[start]
    shortcuts = _SHORTCUTS
    reducers: list[Any] = [None] * len(rules)
    states = [state]
    values: list[Any] = [None]
    replays = Replays(kinds, builder) if len(kinds) > _LONG_TEXT else None
    tokens = iter(range(1, len(kinds)))
    try:
        for token in tokens:
            kind = kinds[token]
            while (action := actions[state][kind]) < 0:
                if (reducer := reducers[action]) is None:
                    reducer = reducers[action] = _reducer(~action, builder)
                name, length, method, pick = reducer
                values.append(None)
                value = method(*pick(values)) if method else pick(values)
                if length:
                    del values[-length:], states[-length:]
                values[-1] = value
                key = states[-1], name, kind
                states.append(state := shortcuts.get(key) or _shortcut(key))
            if replays and kinds[token - 1] == ";" and (replay := replays.at(token, state)) and replay.tokens:
                values += replay.values(token)
                states += replay.states
                state = states[-1]
                next(islice(tokens, replay.tokens - 1, replay.tokens - 1), None)
                continue
            states.append(state := action)
            values.append(token)
    except KeyError:
        if kind in actions[state]:
            raise
    if state != last or kind != END_OF_TEXT:
        raise Rejected(token, states)
    return values[-1]


def _shortcut(key: tuple[int, str, str]) -> int:
    actions, rules = tables()[:2]
    below, name, kind = key
    state = actions[below][name]
    while (action := actions[state].get(kind, 0)) < 0 and rules[~action][1:3] == (1, None):
        state = actions[below][rules[~action][0]]
    _SHORTCUTS[key] = state
    return state


def advanced(states: list[int], kinds: Iterable[str]) -> list[int] | None:
    """The parser's stack after the tokens, or None if they cannot come next."""
    actions, rules = tables()[:2]
    states = list(states)
    for kind in kinds:
        while (action := actions[states[-1]].get(kind)) is not None and action < 0:
            name, length, _, _ = rules[~action]
            del states[len(states) - length :]
            states.append(actions[states[-1]][name])
            if kind == END_OF_TEXT and any(states[-1] == last for _, last in tables().entries.values()):
                return states
        if action is None:
            return None
        states.append(action)
    return states
