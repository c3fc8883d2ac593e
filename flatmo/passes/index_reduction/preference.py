"""How much each variable is wanted as a state, by `stateSelect` first."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from enum import IntEnum

from flatmo.model.clauses import Action, Equation
from flatmo.model.definitions import Variable
from flatmo.model.expressions import BuiltinCall, Reference
from flatmo.model.traverse import walk_clauses
from flatmo.model.types import STATE_SELECT
from flatmo.passes.index_reduction.system import System
from flatmo.symbolic.occurrences import Symbol
from flatmo.symbolic.terms import symbol_of


class StateSelectPriority(IntEnum):
    NEVER = 0
    # It does not appear differentiated.
    ALGEBRAIC = 1
    # `der(x)` as a state needs a variable of its own.
    DERIVATIVE = 2
    AVOID = 3
    DEFAULT = 4
    PREFER = 5
    ALWAYS = 6
    REINITIALIZED = 7


class Preference:
    def __init__(self, system: System, given: Collection[Symbol]) -> None:
        self.system, self.given = system, given
        self._stated = {variable.name: self._stated_wish(variable) for variable in system.variables}
        self.wishes = {
            name: StateSelectPriority.ALGEBRAIC
            if wish in (StateSelectPriority.AVOID, StateSelectPriority.DEFAULT) and name not in system.states
            else wish
            for name, wish in self._stated.items()
        }
        for clause in walk_clauses(system.model.equations):
            match clause:
                case Action(BuiltinCall("reinit", (Reference(name), _))) if name in self.wishes:
                    self.wishes[name] = StateSelectPriority.REINITIALIZED
        # `v = der(x)`: one constraint binds both, so what is regular for the one is so for the other.
        self._partners: defaultdict[str, list[str]] = defaultdict(list)
        equals: defaultdict[str, list[str]] = defaultdict(list)
        for row in system.rows:
            if isinstance(row.clause, Equation):
                one, other = symbol_of(row.clause.left), symbol_of(row.clause.right)
                if one and other and one[0] in self.wishes and other[0] in self.wishes:
                    links = equals if one[1] == other[1] == 0 else self._partners
                    links[one[0]].append(other[0])
                    links[other[0]].append(one[0])
        # A quantity that is avoided is so under any of its names.
        avoided = [name for name, wish in self._stated.items() if wish is StateSelectPriority.AVOID]
        for name in avoided:
            avoided += equals.pop(name, ())
            if self.wishes[name] is StateSelectPriority.DEFAULT:
                self.wishes[name] = StateSelectPriority.AVOID

    def _stated_wish(self, variable: Variable) -> StateSelectPriority:
        value = self.system.parameters.of(variable.attributes.get("stateSelect"))
        return StateSelectPriority[STATE_SELECT.literals[value - 1].upper()] if value else StateSelectPriority.DEFAULT

    def wish(self, symbol: Symbol) -> StateSelectPriority:
        name, order = symbol
        return (
            StateSelectPriority.DERIVATIVE
            if order and self.wishes[name] is not StateSelectPriority.NEVER
            else self.wishes[name]
        )

    def rank(self, symbol: Symbol, is_nonlinear: bool = False) -> tuple[int, ...]:
        """Greater for a better state: among equals, one with an initial value, or one that is hard to solve for."""
        name, _ = symbol
        family = [name, *self._partners.get(name, ())]
        wishes = [self.wishes[each] for each in family]
        is_welcome = StateSelectPriority.NEVER not in wishes and StateSelectPriority.AVOID not in wishes
        has_value = any((each, 0) in self.given for each in family)
        own = self._stated[name], not self.system.model[name].auxiliary
        return self.wish(symbol), self.wishes[name], max(wishes), is_welcome, has_value, is_nonlinear, *own
