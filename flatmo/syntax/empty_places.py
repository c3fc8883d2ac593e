"""Calls whose outputs have an empty place inside a constructor, as in JModelica.org's `({a, }, R(, b)) = f(x)`.

Each becomes `(a, b) = f.parts_1(x)`. That function calls `f` once, and its outputs are the parts that have a place.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from flatmo.diagnostics import FlatmoError, Location, Source, counted, error
from flatmo.model.names import fresh_names
from flatmo.syntax import tree
from flatmo.syntax.flat_names import TopLevel
from flatmo.syntax.tree import ClassDefinition, Component, Expression, Name


class _Part(NamedTuple):
    """A part of an output, with its type and its number of dimensions."""

    reference: Name
    type: Any
    rank: int


def without_empty_places(elements: TopLevel, source: Source) -> TopLevel:
    rewriter = _Rewriter(elements, source)
    result: TopLevel = tree.rewritten(elements, rewriter.rule)
    return [*result, *rewriter.wrappers]


def _is_empty(node: object) -> bool:
    return isinstance(node, tree.Keyword) and not node.word


def _has_empty_place(node: object) -> bool:
    return _is_empty(node) or (isinstance(node, tuple | list) and any(map(_has_empty_place, node)))


def _variable(name: str, part: _Part, prefix: str) -> Component:
    offset = part.reference.offset
    dimensions = (tree.Keyword(":", offset),) * part.rank
    return Component(name, part.type, dimensions, None, frozenset((prefix,)), None, "", (), None, offset, None)


class _Rewriter:
    def __init__(self, elements: TopLevel, source: Source) -> None:
        self.classes = {each.name: each for each in elements if isinstance(each, ClassDefinition)}
        self.source = source
        self.wrappers: list[ClassDefinition] = []

    def fault(self, message: str, offset: int) -> FlatmoError:
        return error("semantic", message, Location(self.source, offset))

    def rule(self, node: Any) -> Any:
        if _is_empty(node):
            raise self.fault("only an array or a record among a call's outputs can have an empty place", node.offset)
        if isinstance(node, tree.Equation) and isinstance(node.left, tree.Parenthesized):
            if isinstance(node.right, tree.Call) and _has_empty_place(node.left):
                return self.clause(node, node.left.items, node.right)
        return node

    def clause(self, clause: tree.Equation, places: list[Expression | None], call: tree.Call) -> tree.Clause:
        function, offset = self.classes.get(str(call.function)), clause.offset
        if function is None or function.kind != "function":
            raise self.fault(f"'{call.function}' is not a function that this text declares", call.offset)
        inputs, outputs = tree.components(function, "input"), tree.components(function, "output")
        if len(places) > len(outputs):
            message = f"{function.name} has {counted(len(outputs), 'output')}, but {len(places)} are asked for"
            raise self.fault(message, offset)

        def named(name: str) -> Name:
            return Name((name,), (), offset)

        results: list[Component] = []
        taken: list[tuple[Expression, _Part]] = []
        for place, output in zip(places, outputs, strict=False):
            whole = _Part(named(output.name), output.type, len(output.dimensions))
            result = _variable(output.name, whole, "protected")
            if isinstance(place, tree.Array) and whole.rank:
                result = result._replace(dimensions=(len(place.elements), *result.dimensions[1:]))
            results.append(result)
            taken += () if place is None else self.parts(place, whole)
        if not taken:
            return call
        names = fresh_names([each.name for each in tree.components(function)], "part_")
        parts = {next(names): part for _, part in taken}
        inner = tree.Call(call.function, tuple(named(each.name) for each in inputs), (), offset)
        statements: list[tree.Clause] = [
            tree.Equation(tree.Parenthesized([named(each.name) for each in results], offset), ":=", inner, offset),
            *(tree.Equation(named(name), ":=", part.reference, offset) for name, part in parts.items()),
        ]
        body = tree.Composition(
            (*inputs, *(_variable(name, part, "output") for name, part in parts.items()), *results),
            sections=(tree.Section("algorithm", statements, offset),),
        )
        wrapper = call.function._replace(parts=(*call.function.parts, f"parts_{len(self.wrappers) + 1}"))
        self.wrappers.append(ClassDefinition(str(wrapper), "function", function.prefixes, body, "", (), None, offset))
        left = tree.Parenthesized([place for place, _ in taken], offset)
        return clause._replace(left=left, right=call._replace(function=wrapper))

    def parts(self, place: Expression, whole: _Part) -> Iterator[tuple[Expression, _Part]]:
        """The places inside `place` that are not empty, each with the part of `whole` that it gets."""
        name = whole.reference
        subscripts = name.subscripts or ((),) * len(name.parts)
        record = self.classes.get(str(whole.type))
        if _is_empty(place):
            return
        if not _has_empty_place(place):
            yield place, whole
        elif isinstance(place, tree.Array) and whole.rank:
            for index, element in enumerate(place.elements, 1):
                inner = name._replace(subscripts=(*subscripts[:-1], (*subscripts[-1], index)))
                yield from self.parts(element, _Part(inner, whole.type, whole.rank - 1))
        elif isinstance(place, tree.Call) and record and record.name == str(place.function) and not whole.rank:
            fields = tree.components(record)
            if len(fields) != len(place.positional) or place.named:
                raise self.fault(f"{record.name} needs one place for each of its {len(fields)} fields", place.offset)
            for field, argument in zip(fields, place.positional, strict=True):
                inner = Name((*name.parts, field.name), (*subscripts, ()) if name.subscripts else (), name.offset)
                yield from self.parts(argument, _Part(inner, field.type, len(field.dimensions)))
        else:
            raise self.fault(f"this is no constructor for the output '{name}', so it has no empty places", name.offset)
