"""Applies the parameter values that the user sets from outside the model, as its outermost modifiers."""

from __future__ import annotations

import re
from collections.abc import Mapping
from math import isnan
from numbers import Integral, Real

from flatmo.diagnostics import FlatmoError, Source, error, suggestion
from flatmo.flatten.assembly.variables import is_marked_structural
from flatmo.instance import lookup
from flatmo.instance.declarations import root_instance
from flatmo.instance.inheritance import contents
from flatmo.instance.nodes import Class, Instance, Layer, Scope
from flatmo.model.expressions import Literal
from flatmo.model.types import PARAMETER, STRING, EnumerationType, Type
from flatmo.syntax import tree


def modified_root(cls: Class, settings: Mapping[str, object]) -> Instance:
    """Instantiate the class with the settings as modifiers.

    A string is parsed as Modelica, such as `{1, 2}` or `Init.SteadyState`. A String parameter's value needs no quotes.
    """
    plain = root_instance(cls)
    if not settings or plain.simple:
        return plain
    layers = [_layer(plain, name, value) for name, value in settings.items()]
    root = root_instance(cls, layers)
    for layer in layers:
        layer.scope.owner, layer.scope.members = root, contents(root).members
    return root


def _layer(root: Instance, name: str, value: object) -> Layer:
    members = contents(root).members
    owner, _, attribute = name.rpartition(".")
    parts = [name] if name in members else [owner, attribute] if owner in members else name.split(".")
    target: Instance = root
    for position, part in enumerate(parts):
        if target.simple:
            break
        found = contents(target).members.get(part)
        if found is None or not found.is_component:
            hint = suggestion(part, [each.name for each in contents(target).components])
            raise error(
                "semantic", f"{root.cls.name} has no parameter '{'.'.join(parts[: position + 1])}' to set{hint}"
            )
        target = lookup.resolve(found)  # type: ignore[assignment]
    else:
        if target.variability > PARAMETER:
            raise error("semantic", f"'{name}' is not a parameter, so it cannot be set", target.location)
        if target.dialect.transformed:
            _check_independent(name, target)
    scope = Scope(root, contents(root).bodies[-1].cls)
    scope.source = Source("--set", f"{name} = {value}")
    modifier = tree.Modifier(parts[-1], (), _syntax(value, scope.source, target.simple), 0)
    for part in (*parts[-2::-1], ""):
        modifier = tree.Modifier(part, (modifier,), None, 0)
    return Layer(modifier, scope, modifier)


def _check_independent(name: str, parameter: Instance) -> None:
    """Reject setting a structural or computed parameter of a flat model, whose sizes and equations are fixed."""
    modifier = parameter.element.modifier if parameter.element else None
    attributes = {each.name: each.value for each in modifier.arguments} if modifier else {}
    if is_marked_structural(parameter):
        reason = "has decided the model's structure"
    elif attributes.get("fixed") is False or attributes.get("free") is True:
        reason = "is computed with others"
    else:
        return
    raise error("unsupported", f"'{name}' {reason}, so it can only be changed in the source", parameter.location)


def _syntax(value: object, source: Source, type: Type | None) -> tree.Expression:
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple):
        return tree.Array([_syntax(each, Source(source.path, f"x = {each}"), type) for each in value], 0)
    if isinstance(value, Real) and (
        int(value).bit_length() < 1024 if isinstance(value, Integral) else not isnan(value)
    ):
        return value if isinstance(value, bool) else int(value) if isinstance(value, Integral) else float(value)
    if not isinstance(value, str):
        raise error("semantic", f"{source.text}: a parameter's value must be a number, Boolean, string or list")
    # The enumeration type need not be visible from the root, so accept `a`, `E.a` and the flat text's `P.E.a`.
    if isinstance(type, EnumerationType) and re.fullmatch(r"[\w.]+", value):
        owner, _, item = value.rpartition(".")
        if item in type.literals and (not owner or f".{type.name}".endswith(f".{owner}")):
            return Literal(type.literals.index(item) + 1, type)  # type: ignore[return-value]
    if type is STRING and not value.startswith(('"', "{")):
        return value
    from flatmo.syntax.parser import parse_modifier

    # Parse with a placeholder name, because the real one may have subscripts and a modifier's name may not.
    blanked = "x".ljust(len(source.text) - len(value) - 2) + "= " + value
    try:
        parsed = parse_modifier(Source(source.path, blanked)).value
    except FlatmoError as problem:
        raise error("syntax", f"--set {source.text}: {problem.diagnostics[0].message}") from None
    assert parsed is not None
    return parsed
