"""Finds the inputs that each output depends on directly, that is, not through a state."""

from __future__ import annotations

from collections.abc import Iterable

from flatmo.model.clauses import Equation
from flatmo.model.expressions import Reference
from flatmo.model.flat import Model
from flatmo.model.traverse import referenced_names
from flatmo.structure.matrix import Pattern, maximum_matching

# Longer lists could make time and document quadratic in the model's size. Without a list, FMI assumes every input.
LONGEST_LIST = 100

# Positions among the inputs; None for too many.
Inputs = frozenset[int] | None
_NO_INPUTS: Inputs = frozenset()


def direct_dependencies(model: Model) -> dict[str, list[str]]:
    """The inputs of each output of a lowered Model. An output is left out if it may depend on any."""
    outputs = [each for each in model.variables if each.causality == "output"]
    inputs = [each for each in model.variables if each.causality == "input"]
    if not outputs or not inputs:
        return {each.name: [] for each in outputs}
    pattern = Pattern(model)
    matrix = pattern.incidence()
    matching = maximum_matching(matrix)
    if not matching.is_perfect:
        return {}  # At a higher index, even a state may follow from an input.
    found: dict[str, Inputs] = {}
    for position, each in enumerate(inputs):
        found.setdefault((each.alias or each).name, frozenset([position]))
    for binding in model.bindings:
        assert isinstance(binding, Equation)
        assert isinstance(binding.left, Reference)
        names = binding.left.name, *referenced_names(binding.right)
        found[binding.left.name] = _union(found.get(name, _NO_INPUTS) for name in names)
    # A state is known, so what its column needs is kept apart from its name.
    by_column = [_NO_INPUTS] * len(matrix.unknowns)
    owned = matching.columns_by_row()
    for rows in matching.ordered_blocks(matrix.uses):
        needed = [by_column[column] for row in rows for column in matrix.uses[row]]
        for occurrences in (pattern.occurrences[row] for row in rows):
            needed += [found[name] for name, _ in occurrences.solvable + occurrences.others if name in found]
        reached = _union(needed)
        for row in rows:
            for column in owned[row]:
                by_column[column] = reached
    found |= {each.name: by_column[i] for i, each in enumerate(matrix.unknowns) if isinstance(each, Reference)}
    lists = {each.name: found.get((each.alias or each).name, _NO_INPUTS) for each in outputs}
    return {name: [inputs[i].name for i in sorted(own)] for name, own in lists.items() if own is not None}


def _union(parts: Iterable[Inputs]) -> Inputs:
    """A set that gains nothing is shared, not copied."""
    result: frozenset[int] = frozenset()
    for part in parts:
        if part is None:
            return None
        if part is not result and not part <= result:
            result = result | part if result else part
            if len(result) > LONGEST_LIST:
                return None
    return result
