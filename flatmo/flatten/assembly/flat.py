"""Checks for a model that is read in flat form, whose declarations were not produced by this flattening."""

from __future__ import annotations

from flatmo.flatten.assembly.variables import Declared, alias_of
from flatmo.flatten.typing import callees
from flatmo.flatten.typing.context import Translation
from flatmo.instance import lookup
from flatmo.instance.inheritance import is_partial
from flatmo.instance.nodes import fault, is_function, is_record
from flatmo.model.types import accepts


def check_variables(variables: list[Declared]) -> None:
    """Reject a scalar that is named like an element of a declared array, and an alias with an incompatible target."""
    by_name = {each.instance.name: each.instance for each in variables}
    for name, instance in by_name.items():
        if name[-1] == "]" and (array := by_name.get(name.rpartition("[")[0])) and array.dimensions:
            raise fault(f"'{name}' is declared beside the array '{array.name}'", instance.location)
        if instance.element and instance.element.annotation and (alias := alias_of(instance)):
            other = by_name.get(alias.name, instance)
            if other is instance or other.dimensions or instance.dimensions:
                raise fault(f"the alias '{name}' must be a scalar, and name another scalar variable", instance.location)
            if instance.simple and other.simple and not accepts(instance.simple, other.simple):
                raise fault(f"'{name}' is {instance.simple}, but '{other.name}' is {other.simple}", instance.location)


def check_definitions(t: Translation) -> None:
    """Type the functions and records declared beside the model. Unused ones are removed from the model later."""
    for name, stored in t.top.program.classes[""].items():
        kind = getattr(stored.element, "kind", "")
        if stored.parsed.source is t.root.cls.source and (is_function(kind) or is_record(kind)):
            cls = lookup.find_by_full_name(t.top, [name])
            if is_record(kind):
                t.definitions.record_name(t.definitions.frame(cls).form.core)
            elif not is_partial(cls):
                # A function with a functional input can only be typed at a call.
                if not any(is_function(each.kind) for each in t.definitions.signature(cls).inputs):
                    callees.callee(t, cls, {})
