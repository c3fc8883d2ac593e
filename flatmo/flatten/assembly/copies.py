"""Flattens an array of components that are alike by copying one of them under the others' names.

The others are then instantiated only as far as something names them, which is mostly their connectors.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, repeat
from typing import Any

from flatmo.flatten.typing import references, sizes
from flatmo.flatten.typing.context import Translation
from flatmo.instance import lookup
from flatmo.instance.inheritance import contents
from flatmo.instance.nodes import Instance
from flatmo.model import arrays
from flatmo.model.clauses import Clause, Equation
from flatmo.model.definitions import Variable
from flatmo.model.expressions import Binary, Expression, Reference
from flatmo.model.node import FrozenMap, many
from flatmo.model.traverse import Memo, children, map_clause, with_children
from flatmo.model.types import CONTINUOUS, DISCRETE, PARAMETER, shape_of
from flatmo.model.values import to_expression

# Two elements are flattened and compared, so fewer than this gain nothing.
_MIN_ELEMENTS = 4


def are_alike(t: Translation, array: Instance) -> bool:
    """Whether the array holds models or blocks, and no modifier is split among them."""
    return (
        array.kind in ("model", "block")
        and not (array.form.dimensions or array.dialect.transformed or t.splits_each)
        and len(arrays.elements(sizes.elements(t, array))) >= _MIN_ELEMENTS
        and not any(references.has_values(layer.modifier) for layer in array.layers)
    )


@dataclass(slots=True)
class Flattened:
    """What one or more components add to the model."""

    variables: list[Variable]
    equations: list[Clause]
    initial_equations: list[Clause]
    flows: list[Instance]


def copied(t: Translation, pattern: Flattened, original: Instance, elements: Sequence[Instance]) -> Flattened:
    """`pattern` is what `original` gave. Return what `elements` would give, one after another."""
    renamer = _Renamer(original, elements)
    return Flattened(
        _rows(map(renamer.variable, pattern.variables)),
        _rows(map(renamer.clause, pattern.equations)),
        _rows(map(renamer.clause, pattern.initial_equations)),
        [_counterpart(t, flow, original, element) for element in elements for flow in pattern.flows],
    )


def finished(t: Translation, copy: Variable) -> Variable:
    """Apply what the rest of the model has done to this one copy: evaluated it, or assigned it in a when-clause."""
    if instance := t.structural.get(copy.name):
        binding = to_expression(instance.value[0], copy.type)
        return replace(copy, binding=binding, structural=copy.variability is PARAMETER)
    if copy.name in t.assigned_at_events and copy.variability is CONTINUOUS and not shape_of(copy.type):
        return replace(copy, variability=DISCRETE)
    return copy


def _rows(columns: Iterable[Iterable[Any]]) -> list[Any]:
    return list(chain.from_iterable(zip(*columns, strict=True)))


def _counterpart(t: Translation, part: Instance, original: Instance, element: Instance) -> Instance:
    """The instance that is to `element` what `part` is to `original`."""
    if part is original:
        return element
    assert isinstance(part.parent, Instance)
    assert part.declaration is not None
    declaration = contents(_counterpart(t, part.parent, original, element)).members[part.declaration.name]
    lookup.resolve(declaration)
    whole, found = part.declaration.node, declaration.node
    assert isinstance(whole, Instance)
    assert isinstance(found, Instance)
    if part is whole:
        return found
    subscripts = part.name[len(whole.name) + 1 : -1].split(",")
    chosen: Instance = arrays.select(sizes.elements(t, found), [int(each) for each in subscripts])
    return chosen


class _Renamer:
    """Each method gives a column: the renamed node for every element."""

    def __init__(self, original: Instance, elements: Sequence[Instance]) -> None:
        self.prefix = f"{original.name}."
        self.prefixes = [f"{each.name}." for each in elements]
        self._names: dict[str, list[str]] = {}
        self._column = Memo(self._renamed)

    def names(self, name: str) -> list[str]:
        if name not in self._names:
            rest = name.removeprefix(self.prefix)
            self._names[name] = [prefix + rest for prefix in self.prefixes]
        return self._names[name]

    def expression(self, node: Expression | None) -> Sequence[Any]:
        return (node and self._column(node)) or [node] * len(self.prefixes)

    def _renamed(self, node: Expression) -> Sequence[Expression] | None:
        """None if the expression names nothing inside the original."""
        if type(node) is Reference:
            is_inside = node.name.startswith(self.prefix)
            return many(Reference, self.names(node.name), repeat(node.type)) if is_inside else None
        if not any(map(self._column, children(node))):
            return None
        columns = [self.expression(each) for each in children(node)]
        if type(node) is Binary:
            return many(Binary, repeat(node.operator), *columns, repeat(node.type))
        return [with_children(node, list(row)) for row in zip(*columns, strict=True)]

    def clause(self, clause: Clause) -> Iterable[Clause]:
        if type(clause) is Equation:
            return many(Equation, self.expression(clause.left), self.expression(clause.right), repeat(clause.location))
        return (self._nested(clause, position) for position in range(len(self.prefixes)))

    def _nested(self, clause: Clause, position: int) -> Clause:
        return map_clause(clause, lambda node: column[position] if (column := self._column(node)) else node)

    def variable(self, variable: Variable) -> list[Variable]:
        columns: dict[str, Iterable[Any]] = {name: repeat(getattr(variable, name)) for name in Variable.__match_args__}
        columns["name"], columns["binding"] = self.names(variable.name), self.expression(variable.binding)
        if any(map(self._column, variable.attributes.values())):
            columns["attributes"] = self._attributes(variable.attributes)
        return many(Variable, *columns.values())

    def _attributes(self, attributes: Mapping[str, Expression]) -> list[Mapping[str, Expression]]:
        rows = zip(*map(self.expression, attributes.values()), strict=True)
        return [FrozenMap(zip(attributes, row, strict=True)) for row in rows]
