"""Runs the LALR tables over tokens. It is Lark's algorithm, without an object for each token or tree node."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from operator import itemgetter
from typing import Any

from flatmo.syntax.tables import END_OF_TEXT, tables


class Rejected(Exception):
    """No rule allows `token`. `states` is the parser's stack."""

    def __init__(self, token: int, states: list[int]) -> None:
        self.token, self.states = token, states


# The state that a run of unit rules leads to, by the two topmost states and the next token.
_SHORTCUTS: dict[tuple[int, int, str], int] = {}


def _reducer(method: Callable[..., Any] | None, length: int, arguments: tuple[int | None, ...]) -> Any:
    """A function from the value stack, with None on top, to the rule's value. None for a unit rule."""
    positions = [-1 if position is None else position - length - 1 for position in arguments]
    if method is None:
        return itemgetter(*positions) if length > 1 else None
    if len(positions) > 1:
        pick = itemgetter(*positions)
        return lambda values: method(*pick(values))
    if positions:
        (position,) = positions
        return lambda values: method(values[position])
    return lambda _: method()


def drive(kinds: list[str], start: str, builder: object) -> Any:
    """The value that the builder's methods make of the tokens. A token's value is its position."""
    actions, rules, entries, _, _ = tables()
    state, last = entries[start]
    shortcuts = _SHORTCUTS
    reducers: list[Any] = [None] * len(rules)
    states, values = [state], [None]
    token, kind = 1, kinds[1]
    try:
        while True:
            action = actions[state][kind]
            if action >= 0:
                states.append(state := action)
                values.append(token)  # type: ignore[arg-type]
                token += 1
                kind = kinds[token]
                continue
            if (reducer := reducers[~action]) is None:
                name, length, method, arguments = rules[~action]
                build = _reducer(getattr(builder, method) if method else None, length, arguments)
                reducer = reducers[~action] = name, length, build
            name, length, build = reducer
            if build is None:
                key = states[-2], state, kind
                states[-1] = state = shortcuts.get(key) or _shortcut(key)
                continue
            values.append(None)
            values[-length - 1 :] = (build(values),)
            if length:
                del states[-length:]
            states.append(state := actions[states[-1]][name])
            if state == last and kind == END_OF_TEXT:
                return values[-1]
    except KeyError:
        if kind in actions[state]:
            raise
        raise Rejected(token, states) from None


def _shortcut(key: tuple[int, int, str]) -> int:
    actions, rules = tables()[:2]
    below, state, kind = key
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
