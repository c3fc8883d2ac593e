"""Parses a statement by replaying what the tables did for another with the same kinds of tokens.

A generated text has thousands of statements of a few shapes. What the parser does depends only on its state and on the
kinds of the tokens, so for a shape that keeps coming it is worked out once, as straight code.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from flatmo.syntax.tables import tables

# Working a shape out costs as much as parsing it this often.
_OCCURRENCES = 20
_LONGEST = 500


class Replay(NamedTuple):
    # The number of tokens that it takes.
    tokens: int
    # What they leave on the parser's stacks. `values` takes the position of the first token.
    states: list[int]
    values: Callable[[int], list[Any]]


class Replays:
    def __init__(self, kinds: list[str], builder: object) -> None:
        self._kinds, self._builder = kinds, builder
        # By state and shape: how often it has come, or its replay.
        self._known: dict[tuple[object, ...], int | Replay] = {}

    def at(self, token: int, state: int) -> Replay | None:
        """The replay for the statement whose first token is about to be shifted in this state, if there is one yet."""
        try:
            shape = self._kinds[token : self._kinds.index(";", token, token + _LONGEST) + 1]
        except ValueError:
            return None
        key = state, *shape
        found = self._known.get(key, 0)
        if isinstance(found, Replay):
            return found
        self._known[key] = found + 1 if found < _OCCURRENCES else _recorded(state, shape, self._builder)
        return None


def _recorded(state: int, shape: Sequence[str], builder: object) -> Replay:
    """It ends before the last token, before one that is rejected, or before a rule that takes in earlier tokens."""
    actions, rules = tables()[:2]
    states, values, lines = [state], list[str](), list[str]()
    methods: dict[str, Any] = {}
    position = 0
    while (action := actions[states[-1]].get(shape[position])) is not None:
        if action >= 0:
            if position + 1 == len(shape):
                break
            states.append(action)
            values.append(f"token + {position}")
            position += 1
            continue
        name, length, method, places = rules[~action]
        if length > len(values):
            break
        rest = len(values) - length
        arguments = ["None" if place is None else values[rest + place] for place in places]
        value = arguments[0] if method is None else f"value{len(lines)}"
        if method is not None:
            methods[f"_{method}"] = getattr(builder, method)
            lines.append(f"{value} = _{method}({', '.join(arguments)})")
        values[rest:] = [value]
        states[rest + 1 :] = [actions[states[rest]][name]]
    # The code holds the grammar's names of rules, and nothing of the text.
    exec("\n ".join(["def values(token):", *lines, f"return [{', '.join(values)}]"]), methods)
    return Replay(position, states[1:], methods["values"])
