"""The priority of each variable in state selection, by `stateSelect` first."""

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
        self._declared_priorities = {variable.name: self._declared_priority(variable) for variable in system.variables}
        self.priorities = {
            name: StateSelectPriority.ALGEBRAIC
            if priority in (StateSelectPriority.AVOID, StateSelectPriority.DEFAULT) and name not in system.states
            else priority
            for name, priority in self._declared_priorities.items()
        }
        for clause in walk_clauses(system.model.equations):
            match clause:
                case Action(BuiltinCall("reinit", (Reference(name), _))) if name in self.priorities:
                    self.priorities[name] = StateSelectPriority.REINITIALIZED
        # In `v = der(x)`, one constraint binds both variables, so a choice that is regular for one is regular for the
        # other.
        self._partners: defaultdict[str, list[str]] = defaultdict(list)
        equals: defaultdict[str, list[str]] = defaultdict(list)
        for row in system.rows:
            if isinstance(row.clause, Equation):
                one, other = symbol_of(row.clause.left), symbol_of(row.clause.right)
                if one and other and one[0] in self.priorities and other[0] in self.priorities:
                    links = equals if one[1] == other[1] == 0 else self._partners
                    links[one[0]].append(other[0])
                    links[other[0]].append(one[0])
        # `avoid` carries over to the variables that are equal to an avoided one.
        avoided = [
            name for name, priority in self._declared_priorities.items() if priority is StateSelectPriority.AVOID
        ]
        for name in avoided:
            avoided += equals.pop(name, ())
            if self.priorities[name] is StateSelectPriority.DEFAULT:
                self.priorities[name] = StateSelectPriority.AVOID

    def _declared_priority(self, variable: Variable) -> StateSelectPriority:
        value = self.system.parameters.of(variable.attributes.get("stateSelect"))
        return StateSelectPriority[STATE_SELECT.literals[value - 1].upper()] if value else StateSelectPriority.DEFAULT

    def priority(self, symbol: Symbol) -> StateSelectPriority:
        name, order = symbol
        return (
            StateSelectPriority.DERIVATIVE
            if order and self.priorities[name] is not StateSelectPriority.NEVER
            else self.priorities[name]
        )

    def rank(self, symbol: Symbol, is_nonlinear: bool = False) -> tuple[int, ...]:
        """Rank a candidate state, highest best. Ties go to one with an initial value, then to a nonlinear one."""
        name, _ = symbol
        family = [name, *self._partners.get(name, ())]
        priorities = [self.priorities[each] for each in family]
        is_unopposed = StateSelectPriority.NEVER not in priorities and StateSelectPriority.AVOID not in priorities
        has_value = any((each, 0) in self.given for each in family)
        own = self._declared_priorities[name], not self.system.model[name].auxiliary
        return (
            self.priority(symbol),
            self.priorities[name],
            max(priorities),
            is_unopposed,
            has_value,
            is_nonlinear,
            *own,
        )
