"""The sets of variables that are equal or opposite, and the representative of each set."""

from __future__ import annotations

from collections.abc import Iterator

from flatmo.model.algebra import number
from flatmo.model.builtins import BUILTINS
from flatmo.model.clauses import Algorithm, CallEquation, Clause, Equation, When
from flatmo.model.definitions import Variable
from flatmo.model.expressions import Binary, BuiltinCall, Expression, Literal, Reference, Unary
from flatmo.model.flat import Model
from flatmo.model.rewrite import model_expressions
from flatmo.model.traverse import assigned_names, assigned_variables, output_names, walk_all, walk_clauses
from flatmo.model.types import CLOCK, PARAMETER, STATE_SELECT, is_number

# Variables, each with whether it is the negation of the representative.
Members = list[tuple[Variable, bool]]

_PREFER = STATE_SELECT.literals.index("prefer") + 1


def _collect(expression: Expression, factor: float, terms: list[tuple[str, float]]) -> bool:
    """Add each variable of a sum to `terms`, with its factor. Return False for any other term, or more than two."""
    if type(expression) is Reference:
        terms.append((expression.name, factor))
        return len(terms) <= 2
    if not is_number(expression.type):
        return False
    match expression:
        case Literal(value):
            return value == 0
        case Unary(_, operand):
            return _collect(operand, -factor, terms)
        case Binary("+" | "-" as operator, left, right):
            return _collect(left, factor, terms) and _collect(right, factor if operator == "+" else -factor, terms)
        case Binary("*", Literal() as scale, other) | Binary("*", other, Literal() as scale):
            return number(scale) == 0 or _collect(other, factor * number(scale), terms)
    return False


class AliasSets:
    """Disjoint sets with signs. A set has at most one anchor: a variable that an equation or the user needs by name."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.states = {variable.name for variable in model.states}
        # The variables whose start value is also their value before an event or a statement.
        self.keeps_start: set[str] = set()
        # A call's output may be replaced by an equal variable, but not by a negated one.
        self._call_outputs: set[str] = set()
        # Before their first tick these show their own start values, and their equals do not.
        self._apart: set[str] = set()
        self._pinned = self.states | {v.name for v in model.variables if v.causality != "internal" or v.is_free}
        for clause in walk_clauses(
            each for each in model.equations + model.initial_equations if type(each) is not Equation
        ):
            if isinstance(clause, Algorithm):
                self.keeps_start.update(assigned_variables(clause.body))
            elif isinstance(clause, CallEquation):
                self._call_outputs.update(output_names(clause.outputs))
            elif isinstance(clause, When):
                for inner in walk_clauses([clause]):
                    if isinstance(inner, Equation | CallEquation):
                        targets = (inner.left,) if isinstance(inner, Equation) else inner.outputs
                        self.keeps_start.update(output_names(targets))
        for each in walk_all(model_expressions(model)):
            if type(each) is BuiltinCall and each.arguments and BUILTINS[each.name].discrete_time:
                self.keeps_start.update(assigned_names(each.arguments[0]))
                if each.name in ("hold", "backSample"):
                    self._apart.update(n for n in assigned_names(each.arguments[0]) if "start" in model[n].attributes)
        self._pinned |= self.keeps_start
        # For each variable seen in an alias equation: its set, and its sign in that set.
        self._sets: dict[str, list[str]] = {}
        self._negated: dict[str, bool] = {}

    def absorbs(self, clause: Clause) -> bool:
        """Join two sets if the clause is an alias equation between them. Return whether the clause can be dropped."""
        terms: list[tuple[str, float]] = []
        if not (type(clause) is Equation and _collect(clause.left, 1, terms) and _collect(clause.right, -1, terms)):
            return False
        if len(terms) != 2 or abs(terms[0][1]) != abs(terms[1][1]) or not terms[0][1]:
            return False
        first, second = self.model[terms[0][0]], self.model[terms[1][0]]
        if first.type != second.type or first.variability is not second.variability:
            return False
        if (
            first.variability <= PARAMETER
            or first.type is CLOCK
            or not self._apart.isdisjoint((first.name, second.name))
        ):
            return False
        return self._join(first.name, second.name, terms[0][1] == terms[1][1])

    def _is_anchor(self, name: str) -> bool:
        return name in self._pinned or name in self._call_outputs

    def _join(self, first: str, second: str, opposite: bool) -> bool:
        """Join two sets unless they are the same or both have an anchor. An anchor is kept first in its set."""
        sets, negated = self._sets, self._negated
        large, small = sets.setdefault(first, [first]), sets.setdefault(second, [second])
        if large is small or (self._is_anchor(large[0]) and self._is_anchor(small[0])):
            return False
        flip = opposite ^ negated.setdefault(first, False) ^ negated.setdefault(second, False)
        if len(large) < len(small):
            large, small = small, large
        for name in small:
            sets[name] = large
            negated[name] ^= flip
        start = len(large)
        large += small
        if self._is_anchor(small[0]):
            large[0], large[start] = large[start], large[0]
        return True

    def groups(self) -> Iterator[tuple[Variable, Members]]:
        """Yield each representative with its aliases, which are in the model's order."""
        members: dict[str, list[Variable]] = {}
        for variable in self.model.variables:
            if len(own := self._sets.get(variable.name, [])) > 1:
                members.setdefault(own[0], []).append(variable)
        negated = self._negated
        for first, variables in members.items():
            if first in self._pinned:
                kept = self.model[first]
            else:
                choices = (v for v in variables if first not in self._call_outputs or negated[v.name] == negated[first])
                kept = min(choices, key=_representative_rank)
            yield kept, [(v, negated[v.name] != negated[kept.name]) for v in variables if v is not kept]


def _representative_rank(variable: Variable) -> tuple[bool, bool, int]:
    """Rank a candidate, lowest first: not auxiliary, then preferred as a state, then nearest to the model's top."""
    select = variable.attributes.get("stateSelect")
    is_preferred = select is not None and (number(select) or _PREFER) >= _PREFER
    return variable.auxiliary, not is_preferred, variable.name.count(".")
