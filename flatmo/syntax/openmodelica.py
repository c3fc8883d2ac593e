"""Where OpenModelica's flat text looks like Modelica, but means something else."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterable, Iterator
from typing import Any

from flatmo.diagnostics import Source
from flatmo.syntax import tree
from flatmo.syntax.edits import next_of, positions
from flatmo.syntax.flat_names import TopLevel
from flatmo.syntax.lexer import Tokens
from flatmo.syntax.tree import ClassDefinition, Component, Composition, Parenthesized


def with_own_visibility(elements: Iterable[Any], source: Source, tokens: Tokens) -> Iterator[Any]:
    """`protected` on the line of a declaration is a prefix of that declaration, and does not begin a section."""
    kinds, _, offsets = tokens
    starts, ends = [], []
    for i in positions(kinds, "protected"):
        is_prefix = "\n" not in source.text[offsets[i] : offsets[i + 1]]
        starts.append(offsets[i])
        ends.append(offsets[next_of(kinds, i, ";")] if is_prefix else len(source.text))

    def own(element: Any) -> Any:
        if isinstance(element, Component) and "protected" in element.prefixes:
            if element.offset > ends[bisect(starts, element.offset) - 1]:
                return element._replace(prefixes=element.prefixes - {"protected"})
        return element

    for each in elements:
        if starts and isinstance(each, ClassDefinition) and isinstance(body := each.body, Composition):
            yield each._replace(body=body._replace(elements=tuple(map(own, body.elements))))
        else:
            yield each


def without_tuple_values(elements: TopLevel, tokens: Tokens) -> TopLevel:
    """`(a, b) = (1, 2)`, which is left of a call that OpenModelica has evaluated, becomes one clause for each place."""
    kinds = tokens.kinds
    signs = (i for sign in ("=", ":=") for i in positions(kinds, sign) if kinds[i - 1] == ")" and kinds[i + 1] == "(")
    if any(kinds[next_of(kinds, i + 2, ",")] == "," for i in signs):
        elements = tree.rewritten(elements, _split)
    return elements


def _split(node: Any) -> Any:
    if not isinstance(node, tree.Equation) or not isinstance(node.left, Parenthesized):
        return node
    places, values = node.left.items, node.right.items if isinstance(node.right, Parenthesized) else []
    if not 1 < len(places) <= len(values):
        return node
    # One assignment after another must not change a value that is still to be assigned.
    targets = {name.parts[0] for name in tree.names_in(places)}
    if node.operator == ":=" and any(name.parts[0] in targets for name in tree.names_in(values)):
        return node
    clauses: list[tree.Clause] = []
    for place, value in zip(places, values, strict=False):
        if value is None:
            return node
        if place is not None and getattr(place, "parts", ()) != ("_",):
            clauses.append(node._replace(left=place, right=value))
    return tree.If([(True, clauses)], [], node.offset)
