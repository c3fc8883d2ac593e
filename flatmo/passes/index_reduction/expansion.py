"""Inlines calls for the structural analysis, because an output seldom depends on every input."""

from __future__ import annotations

from collections.abc import Mapping
from math import inf
from typing import NamedTuple

from flatmo.model.clauses import Action, Clauses, When, While
from flatmo.model.definitions import Function, Variable
from flatmo.model.expressions import Call
from flatmo.model.flat import Model
from flatmo.model.rewrite import function_expressions
from flatmo.model.traverse import walk_all, walk_clauses
from flatmo.model.types import is_scalar
from flatmo.passes.inline.inliner import Inliner
from flatmo.symbolic.functions import needs_annotation

# The number of operands and operations past which a derivative function is better than inlining.
_LARGE = 2_000


class Expansion(NamedTuple):
    """The inlined form of a clause, which replaces the clause if any part of it is differentiated."""

    clauses: Clauses
    auxiliaries: list[Variable]
    frozen: list[str]


def expansions(model: Model) -> list[Expansion]:
    """Return the expansion of each of the model's equations."""
    kept = _InliningPolicy(model.functions)
    inliner = Inliner(model, {name: () for name, each in model.functions.items() if kept.stays_a_call(each)})
    found = []
    for clause in model.equations:
        inliner.auxiliaries, inliner.freezer.frozen = [], []
        clauses = (clause,) if isinstance(clause, Action | When) else tuple(inliner.section((clause,)))
        found.append(Expansion(clauses, inliner.auxiliaries, inliner.freezer.frozen))
    return found


def _is_scalar(function: Function) -> bool:
    return [is_scalar(each.type) for each in function.outputs] == [True]


class _InliningPolicy:
    def __init__(self, functions: Mapping[str, Function]) -> None:
        self.functions = functions
        self._sizes: dict[str, float] = {}

    def stays_a_call(self, function: Function) -> bool:
        """Whether the function is large, has a while-loop, or needs its `derivative` annotation."""
        return needs_annotation(function, self.functions) or self._size(function) > _LARGE

    def _size(self, function: Function) -> float:
        if function.name not in self._sizes:
            size = self._sizes[function.name] = 0.0
            for each in walk_all(function_expressions(function)):
                callee = self.functions[each.function] if isinstance(each, Call) else None
                is_entered = callee is not None and not (_is_scalar(callee) and self.stays_a_call(callee))
                size += self._size(callee) if callee and is_entered else 1
            iterates = any(isinstance(each, While) for each in walk_clauses(function.body))
            self._sizes[function.name] = inf if iterates else size
        return self._sizes[function.name]
