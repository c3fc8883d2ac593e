"""Merges the attributes of aliases into their representative."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

from flatmo.diagnostics import Diagnostic, warning
from flatmo.evaluation.parameters import ParameterValues
from flatmo.model.algebra import SYMBOLIC, negate, number
from flatmo.model.definitions import Variable, attribute_types
from flatmo.model.expressions import TRUE, Expression, Literal
from flatmo.model.flat import Model
from flatmo.model.node import FrozenMap
from flatmo.model.types import STATE_SELECT
from flatmo.model.values import to_expression, zero_value
from flatmo.passes.aliases.sets import AliasSets, Members

_NEVER, _DEFAULT = (STATE_SELECT.literals.index(name) + 1 for name in ("never", "default"))


def _signed(value: Expression, negated: bool) -> Expression:
    return negate(value) if negated else value


def _given(members: Members, name: str, opposite: str | None = None) -> list[Expression]:
    """Return an attribute's distinct values. If `opposite` is given, a negated alias gives minus that attribute."""
    values: dict[Expression, None] = {}
    for variable, negated in members:
        flips = negated and opposite is not None
        if (value := variable.attributes.get(opposite if flips and opposite else name)) is not None:
            values[_signed(value, flips)] = None
    return list(values)


class Merger:
    def __init__(self, model: Model, sets: AliasSets) -> None:
        self.model, self.sets = model, sets
        # The fixed aliases whose initial equation is replaced by the representative's.
        self.absorbed: list[Variable] = []
        self.warnings: list[Diagnostic] = []
        self.confidences: dict[str, tuple[int, int]] = {}

    @cached_property
    def _parameters(self) -> ParameterValues:
        return ParameterValues(self.model)

    def merged(self, kept: Variable, aliases: Members) -> Variable:
        members = [(kept, False), *((variable, negated) for variable, negated in aliases if variable.attributes)]
        if len(members) == 1:
            return kept
        new = {**self._bounds(kept, members), **self._start(kept, members)}
        for name, opposite in (("nominal", None), ("initialGuess", "initialGuess")):
            new.update((name, value) for value in _given(members, name, opposite)[:1])
        if selects := _given(members, "stateSelect"):
            # The highest stateSelect wins, and any other value wins over `default`.
            values = {select: self._parameters.of(select) or _DEFAULT for select in selects}
            best = max(selects, key=lambda select: (values[select] != _DEFAULT, values[select]))
            if values[best] != _NEVER or kept.name not in self.sets.states:
                new["stateSelect"] = best
        attributes = {**kept.attributes, **new}
        ordered = FrozenMap[Expression](
            (name, attributes[name]) for name in attribute_types(kept.type) if name in attributes
        )
        return replace(
            kept, attributes=ordered, _start_confidence=self.confidences.get(kept.name, kept._start_confidence)
        )

    def _bounds(self, kept: Variable, members: Members) -> dict[str, Expression]:
        bounds = {}
        for name, opposite in (("min", "max"), ("max", "min")):
            if values := _given(members, name, opposite):
                # The literals are grouped so that they fold into one.
                literals = [value for value in values if number(value) is not None]
                others = [value for value in values if number(value) is None]
                folded = [SYMBOLIC.reduce(opposite, literals)] if literals else []
                bounds[name] = SYMBOLIC.reduce(opposite, folded + others)
        low, high = (number(bounds[name]) if name in bounds else None for name in ("min", "max"))
        if low is not None and high is not None and low > high:
            message = f"the bounds of {kept.name} and its aliases leave it no value: min = {low}, max = {high}"
            self.warnings.append(warning("semantic", message, kept.location))
        return bounds

    def _start(self, kept: Variable, members: Members) -> dict[str, Expression]:
        """Return the merged `start` and `fixed`. A fixed alias with another start value keeps its initial equation."""
        if kept.name in self.sets.keeps_start:
            return {}
        zero = to_expression(zero_value(kept.type), kept.type)
        fixed = [(v, _signed(v.attributes.get("start", zero), negated)) for v, negated in members if v.is_fixed]
        if fixed and kept.causality != "input":
            start = fixed[0][1]
            self.absorbed += (v for v, value in fixed if v is not kept and _is_same(value, start))
            return {} if kept.is_fixed else {"start": start, "fixed": TRUE}
        given = [(v, negated) for v, negated in members if "start" in v.attributes]
        if not given or ("start" in kept.attributes and kept.causality == "input"):
            return {}

        best, negated = _surest(self.sets, given)
        self.confidences[kept.name] = best._start_confidence
        return {"start": _signed(best.attributes["start"], negated)}


def _surest(sets: AliasSets, given: Members) -> tuple[Variable, bool]:
    """Among equally confident start values, that of a state wins, and then one that parameters give."""

    def rank(member: tuple[Variable, bool]) -> tuple[object, ...]:
        variable = member[0]
        is_literal = isinstance(variable.attributes["start"], Literal)
        return variable._start_confidence, variable.name not in sets.states, is_literal

    return min(given, key=rank)


def losing_starts(sets: AliasSets, members: Members) -> list[str]:
    """The members of an alias set whose start value is only a guess, and differs from the one that counts."""
    given = [(each, negated) for each, negated in members if "start" in each.attributes]
    if len(given) < 2 or any(v.is_fixed or v.causality == "input" or v.name in sets.keeps_start for v, _ in members):
        return []
    best, negated = _surest(sets, given)
    start = _signed(best.attributes["start"], negated)
    return [each.name for each, sign in given if not _is_same(_signed(each.attributes["start"], sign), start)]


def _is_same(first: Expression, second: Expression) -> bool:
    return first == second or (number(first) is not None and number(first) == number(second))
