"""Resolves names in a flat class, where `a.b[1]` is one variable, and a prefix such as `a.b` denotes all under it."""

from __future__ import annotations

from typing import Any

from flatmo.flatten.typing import references, subscripts
from flatmo.flatten.typing.context import Context
from flatmo.instance import lookup
from flatmo.instance.nodes import Declaration, Instance, Scope
from flatmo.model import arrays, operators
from flatmo.model.expressions import Expression, integer_value
from flatmo.model.names import element_name, split_name
from flatmo.model.types import INTEGER, mismatch
from flatmo.syntax import tree


class Group(dict[Any, Any]):
    """A node in the trie of flat names, keyed by identifier or subscripts. The key None holds the variable."""

    name = ""


def _groups(context: Context) -> Group:
    known: dict[Scope, Group] = context.t.definitions.flat_groups
    if context.scope not in known:
        root = known[context.scope] = Group()
        for name, declaration in context.scope.members.items():
            group = root
            for identifier, indices in split_name(name):
                for key in (identifier, indices) if indices else (identifier,):
                    if key not in group:
                        group[key] = Group()
                        group[key].name = element_name(group.name, key) if key is indices else f"{group.name}.{key}"
                    group = group[key]
            group[None] = declaration
    return known[context.scope]


def _variable(declaration: Declaration, context: Context) -> Expression:
    node = lookup.resolve(declaration)
    assert isinstance(node, Instance)
    return references.whole(node, context)


def reference(name: tree.Name, context: Context) -> Expression | None:
    """Resolve a flat name. Return None if it is neither a variable's name nor a prefix of one."""
    members = context.scope.members
    if not name.subscripts:
        exact = ".".join(name.parts)
    elif all(type(each) is int for part in name.subscripts for each in part):
        exact = ".".join(map(element_name, name.parts, name.subscripts))  # type: ignore[arg-type]
    else:
        exact = ""
    if exact in members:
        return _variable(members[exact], context)
    group = _groups(context).get(name.parts[0])
    if group is None or (name.parts[1:] and None not in group and _names_a_class(name, context)):
        return None
    return _descend(group, name, 0, [], context)


def _names_a_class(name: tree.Name, context: Context) -> bool:
    found, _, local = lookup.first(context.scope, name)
    return found is not None and not local


def _descend(
    group: Group, name: tree.Name, position: int, pending: list[tree.Expression], context: Context
) -> Expression:
    """Resolve the name from the part at `position` on.

    OpenModelica declares `Real[3] m.x` but writes `m[2].x`, so `pending` carries such subscripts to the variable.
    """
    syntax = [*pending, *references.subscripts_at(name, position)]
    keys = [key for key in group if isinstance(key, tuple)] if None not in group else []
    if not keys:
        return _inside(group, name, position, syntax, context)
    shape = tuple(map(max, zip(*keys, strict=False)))
    typed = subscripts.typed_subscripts(syntax[: len(shape)], shape, (INTEGER,) * len(shape), context)

    def element(indices: tuple[int, ...]) -> Expression:
        if indices not in group:
            raise mismatch(f"'{element_name(group.name, indices)[1:]}' is not declared")
        return _inside(group[indices], name, position, syntax[len(shape) :], context)

    def array(chosen: Any) -> Expression:
        return operators.array([array(each) for each in chosen]) if isinstance(chosen, list) else element(chosen)

    known = [integer_value(each) or 0 for each in typed]
    if len(known) == len(shape) and all(known):
        return element(tuple(known))
    everything = arrays.tabulate(shape, lambda *at: tuple(i + 1 for i in at))
    static = references.static_subscripts(typed, context)
    return (
        operators.subscripted(array(everything), typed) if static is None else array(arrays.select(everything, static))
    )


def _inside(
    group: Group, name: tree.Name, position: int, pending: list[tree.Expression], context: Context
) -> Expression:
    following = name.parts[position + 1] if position + 1 < len(name.parts) else None
    if following in group and following is not None:
        return _descend(group[following], name, position + 1, pending, context)
    if None in group:
        given = [tuple(references.subscripts_at(name, each)) for each in range(len(name.parts))]
        given[position] = tuple(pending)
        node = lookup.resolve(group[None])
        return references.descend(node, name._replace(subscripts=tuple(given)), position, context, True)
    if following is not None and group.name.endswith("]"):
        raise mismatch(f"'{group.name[1:]}.{following}' is not declared")
    if following is not None or pending:
        raise lookup.unknown(context.scope, name, context.at(name.offset))
    bare = tree.Name(("",), (), name.offset)
    fields = {key: _descend(inner, bare, 0, [], context) for key, inner in group.items()}
    for stored in context.scope.top.program.classes[""].values():
        declared = [each.name for each in tree.components(stored.element)]
        if getattr(stored.element, "kind", "") == "record" and sorted(declared) == sorted(fields):
            cls = lookup.find_by_full_name(context.scope.top, stored.name.split("."))
            return operators.record_value(context.t.definitions.record_name(cls), [(f, fields[f]) for f in declared])
    raise mismatch(f"'{group.name[1:]}' is used as a record, but no record with its fields is declared")
