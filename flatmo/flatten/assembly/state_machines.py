"""Merges the equations by which the states of a state machine define the same outer variable (section 17.3.5)."""

from __future__ import annotations

from collections.abc import Iterable

from flatmo.flatten.typing.context import unsupported
from flatmo.model import operators
from flatmo.model.builtins import builtin
from flatmo.model.clauses import Clause, Equation
from flatmo.model.expressions import Expression, literal
from flatmo.model.traverse import assigned_names, assigned_variables, output_names, walk_clauses
from flatmo.syntax import tree


def state_names(clauses: Iterable[tree.Clause]) -> set[str]:
    """The names of the components that `initialState` and `transition` use as states."""
    names: set[str] = set()
    for clause in clauses:
        if type(clause) is tree.Call and clause.function.parts in (("initialState",), ("transition",)):
            given = [
                *clause.positional[:2],
                *(each.value for each in clause.named if each.name in ("from", "to", "state")),
            ]
            names.update(str(each) for each in given if isinstance(each, tree.Name))
    return names


class Merger:
    def __init__(self) -> None:
        self._definitions: dict[Expression, list[tuple[str, Equation]]] = {}

    def own_equations(self, state: str, equations: Iterable[Clause]) -> list[Clause]:
        """Return the state's local equations, and save those that define an outer variable for `merged`."""

        def is_outside(names: Iterable[str]) -> bool:
            return any(not name.startswith(f"{state}.") for name in names)

        own = []
        for clause in equations:
            if isinstance(clause, Equation) and is_outside(assigned_names(clause.left)):
                self._definitions.setdefault(clause.left, []).append((state, clause))
                continue
            for each in walk_clauses((clause,)):
                names = (
                    assigned_names(each.left)
                    if isinstance(each, Equation)
                    else output_names(getattr(each, "outputs", ()))
                )
                if is_outside([*names, *assigned_variables((each,))]):
                    raise unsupported("a state can only define an outer variable by a plain equation", each.location)
            own.append(clause)
        return own

    def merged(self) -> list[Clause]:
        """Return one equation per outer variable, which keeps its previous value while no defining state is active."""
        result: list[Clause] = []
        for variable, definitions in self._definitions.items():
            branches = [(builtin("activeState", literal(state)), each.right) for state, each in definitions]
            value = operators.if_expression(branches, builtin("previous", variable))
            result.append(Equation(variable, value, definitions[0][1].location))
        return result
