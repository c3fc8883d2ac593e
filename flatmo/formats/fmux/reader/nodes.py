"""Constructors for the nodes of the syntax tree that the reader makes most.

The flat name of a variable or class is one part of a `Name`, whatever dots and subscripts it holds.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from flatmo.model.types import EnumerationType
from flatmo.syntax import tree
from flatmo.syntax.tree import Expression

# Makes a node from all its fields, in half the time of a NamedTuple's constructor.
_new = tuple.__new__


def name(text: str, at: int) -> tree.Name:
    return _new(tree.Name, ((text,), (), at, False))


def operation(left: Expression, operator: str, right: Expression, at: int) -> tree.Chain:
    return _new(tree.Chain, (left, [(operator, right, at)], at))


def global_name(text: str, at: int) -> tree.Name:
    """The name of a type or builtin, which no variable may hide."""
    return tree.Name((text,), (), at, True)


def enumeration_literal(type: EnumerationType, position: int, at: int) -> tree.Name:
    return tree.Name((type.name, type.literals[position - 1]), (), at, True)


def builtin(text: str, at: int, *arguments: Expression) -> tree.Call:
    return tree.Call(global_name(text, at), arguments, (), at)


def builtin_name(node: Expression) -> str | None:
    return node.function.parts[0] if type(node) is tree.Call and node.function.is_global else None


def modifiers(values: Mapping[str, Expression | None], at: int) -> tuple[tree.Modifier, ...]:
    return tuple([tree.Modifier(key, (), value, at) for key, value in values.items() if value is not None])


def definition(text: str, kind: str, body: Any, at: int, notes: Iterable[tree.Modifier] = ()) -> tree.ClassDefinition:
    return tree.ClassDefinition(text, kind, frozenset(), body, "", tuple(notes), None, at)
