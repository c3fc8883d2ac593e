"""The implicit attributes and parameters of an Optimica optimization class."""

from __future__ import annotations

from flatmo.diagnostics import suggestion
from flatmo.instance.modifiers import ByName, layer_of
from flatmo.instance.nodes import Contents, Declaration, Layer, Scope
from flatmo.syntax import tree

INTERVAL = {"startTime": 0.0, "finalTime": 1.0}
SETTINGS = ("objective", "objectiveIntegrand", "static")


def class_layers(body: tree.Composition, scope: Scope) -> list[Layer]:
    """Return the layers of the attributes after the class's name, such as `objective`. Refuse an unknown one."""
    known = (*SETTINGS, *INTERVAL)
    for each in body.modifier.arguments if body.modifier else ():
        if each.name not in known:
            message = f"an optimization class has no attribute '{each.name}'{suggestion(each.name, known)}"
            raise scope.fault(message, each.offset)
    return layer_of(body.modifier, scope)


def declare_interval(scope: Scope, result: Contents, modified: ByName) -> None:
    """Add the parameters `startTime` and `finalTime` unless the class declares them, and record the settings."""
    offset = scope.cls.definition.offset
    result.settings = result.settings or {name: modified[name] for name in SETTINGS if name in modified}
    for name in INTERVAL:
        if name not in result.members:
            type = tree.Name(("Real",), (), offset)
            element = tree.Component(name, type, (), None, frozenset(("parameter",)), None, "", (), None, offset, None)
            result.members[name] = Declaration(name, element, scope, modified.get(name, ()))
            result.components.append(result.members[name])
        scope.members[name] = result.members[name]
