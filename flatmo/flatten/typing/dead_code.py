"""Checks name lookup in dead branches and loop bodies. They are not typed, since their sizes may be inconsistent."""

from __future__ import annotations

from collections.abc import Set

from flatmo.flatten.typing import builtin_calls
from flatmo.flatten.typing.context import Context
from flatmo.instance import lookup
from flatmo.instance.nodes import UnknownName
from flatmo.syntax import tree


def check_names(syntax: object, context: Context) -> None:
    """Reject undeclared names, except in a flat text, where the tool that wrote it may have removed the variable."""
    scope = context.scope
    key = id(syntax), scope.cls
    if key not in scope.top.checked and isinstance(syntax, (tuple, list)):
        _check(syntax, context, context.indices.keys())
        scope.top.checked.add(key)


def _check(node: object, context: Context, indices: Set[str]) -> None:
    if isinstance(node, tree.Name):
        if node.parts[0] not in indices:
            _check_name(node, context)
        node = node.subscripts
    elif isinstance(node, tree.For | tree.Comprehension):
        indices = indices | {each.name for each in node.indices}
    elif isinstance(node, tree.Call) and (builtin_calls.is_builtin(node.function) or builtin_calls.is_connection(node)):
        node = node.positional, node.named
    for part in node if isinstance(node, (tuple, list)) else ():
        if isinstance(part, (tuple, list)):
            _check(part, context, indices)


def _check_name(name: tree.Name, context: Context) -> None:
    scope, at = context.scope, context.at(name.offset)
    try:
        if lookup.declaration_of(scope, name) is None and name.parts[0] not in ("time", *scope.top.predefined):
            raise lookup.unknown(scope, name, at, ("time", *context.indices))
    except UnknownName as problem:
        scope.tolerate(problem.diagnostics[0].message, at)
