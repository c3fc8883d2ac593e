"""The order in which parameters are evaluated."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

from flatmo.diagnostics import error
from flatmo.model.clauses import CallEquation, Equation
from flatmo.model.definitions import Variable
from flatmo.model.expressions import Literal
from flatmo.model.traverse import output_names, referenced_names
from flatmo.model.types import ArrayType

K = TypeVar("K", bound=Hashable)


def dependencies_first(
    items: Iterable[K], dependencies: Callable[[K], Iterable[K]], on_cycle: Callable[[list[K]], None]
) -> list[K]:
    """Sort the items topologically, dependencies first and otherwise in their given order. Does not recurse."""
    done: dict[K, None] = {}
    for item in items:
        if item in done:
            continue
        needs = dependencies(item)
        if not needs:
            done[item] = None
            continue
        path: dict[K, Iterator[K]] = {item: iter(needs)}
        while path:
            last = next(reversed(path))
            for needed in path[last]:
                if needed in path:
                    on_cycle([*list(path)[list(path).index(needed) :], needed])
                elif needed not in done:
                    path[needed] = iter(dependencies(needed))
                    break
            else:
                path.popitem()
                done[last] = None
    return list(done)


def check_bindings(variables: tuple[Variable, ...], calls: tuple[CallEquation, ...]) -> None:
    """Refuse a cycle. A literal binding, which most are, can be no part of one."""
    others = [each for each in variables if type(each.binding) is not Literal and (calls or each.binding)]
    ordered_bindings(tuple(others), calls)


def ordered_bindings(
    variables: tuple[Variable, ...], calls: tuple[CallEquation, ...]
) -> tuple[Equation | CallEquation, ...]:
    """Return the binding equations and `calls` in evaluation order. A cycle is an error (section 4.4.4)."""
    equations: list[Equation | CallEquation] = list(calls)
    owner = {name: number for number, call in enumerate(calls) for name in output_names(call.outputs)}
    arrays = set()
    for variable in variables:
        if variable.binding is not None:
            owner[variable.name] = len(equations)
            equations.append(Equation(variable.reference, variable.binding, variable.location))
            if isinstance(variable.type, ArrayType):
                arrays.add(owner[variable.name])

    def needs(number: int) -> list[int]:
        equation = equations[number]
        value = equation.right if isinstance(equation, Equation) else equation.call
        return [owner[name] for name in referenced_names(value) if name in owner]

    def refuse(cycle: list[int]) -> None:
        if arrays.intersection(cycle):
            return  # One element of an array may depend on another, so the check waits for scalarization.
        names = {number: name for name, number in owner.items()}
        chain = " needs ".join(names[number] for number in cycle)
        raise error("semantic", f"the bindings of these parameters form a cycle: {chain}", equations[cycle[0]].location)

    order = dependencies_first((owner[v.name] for v in variables if v.name in owner), needs, refuse)
    return tuple(equations[number] for number in order)
