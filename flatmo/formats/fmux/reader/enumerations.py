"""Restores `e = E(k)` in the equations that FMUX writes as `e - k`, as it does `Integer(e) = k`.

The two have the same solutions, but only the first can be solved for `e`, and only the second for `k`.
"""

from __future__ import annotations

from flatmo.formats.fmux.reader.coercion import Coercion, unwrapped
from flatmo.formats.fmux.reader.variables import Variable
from flatmo.model.types import INTEGER, EnumerationType
from flatmo.syntax import tree


def convert_positions(clauses: list[tree.Clause], coercion: Coercion, is_initial: bool = False) -> None:
    """Convert the Integer side of each equation that determines an enumeration variable, in place.

    An equation of two variables determines the one that is further from a value, along such equations.
    """

    def unknown(side: tree.Expression) -> Variable | None:
        found = coercion.variables.of(unwrapped(side))
        if found is None or not (found.type is INTEGER or isinstance(found.type, EnumerationType)):
            return None
        is_unknown = is_initial and found.is_computed if found.is_parameter else found.causality != "input"
        return found if is_unknown else None

    def solve(position: int, variable: Variable) -> None:
        equation = clauses[position]
        assert isinstance(equation, tree.Equation)
        left, _, right, at = equation
        # A literal is converted already, unless it is no position.
        are_positions = all(type(each) is not int and coercion.evident_type(each) is INTEGER for each in (left, right))
        if isinstance(variable.type, EnumerationType) and are_positions:
            left, right = (coercion.coerce(each, variable.type, at) for each in (left, right))
            clauses[position] = tree.Equation(left, "=", right, at)

    determined: list[str] = []
    links: dict[str, list[tuple[int, Variable]]] = {}
    undecided: dict[int, Variable] = {}
    for position, clause in enumerate(clauses):
        if not isinstance(clause, tree.Equation):
            continue
        left, right = unknown(clause.left), unknown(clause.right)
        if isinstance(clause.left, tree.Parenthesized):
            determined += (each.parts[0] for each in tree.names_in(clause.left))
        elif left and right:
            undecided[position] = left
            links.setdefault(left.name, []).append((position, right))
            links.setdefault(right.name, []).append((position, left))
        elif variable := left or right:
            solve(position, variable)
            determined.append(variable.name)
    for name in determined:
        for position, variable in links.pop(name, ()):
            if undecided.pop(position, None):
                solve(position, variable)
                determined.append(variable.name)
    for position, variable in undecided.items():
        solve(position, variable)
