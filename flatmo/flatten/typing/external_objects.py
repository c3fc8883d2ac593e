"""The classes of external objects, with their constructors and destructors (section 12.9.7)."""

from __future__ import annotations

from flatmo.flatten.typing import callees
from flatmo.flatten.typing.context import Context
from flatmo.instance import lookup
from flatmo.instance.inheritance import contents
from flatmo.instance.nodes import Class, fault, is_function

_FUNCTIONS = ("constructor", "destructor")


def constructor(context: Context, cls: Class) -> Class:
    """Check the class, add its constructor and destructor to the model, and return the constructor."""
    t = context.t
    made, freed = (_function(cls, name) for name in _FUNCTIONS)
    if ("external object", cls) not in t.top.checked:
        for name, member in contents(cls).members.items():
            if name not in _FUNCTIONS:
                raise fault(
                    f"the external object {cls.name} can only hold its constructor and destructor", member.location
                )
        making, freeing = map(t.definitions.signature, (made, freed))
        if [(each.simple, each.dimensions) for each in making.outputs] != [(cls.simple, ())]:
            raise fault(f"the constructor must have one output, of the class {cls.name}", made.location)
        if [(each.simple, each.dimensions) for each in freeing.inputs] != [(cls.simple, ())] or freeing.outputs:
            raise fault(f"the destructor must have one input, of the class {cls.name}, and no output", freed.location)
        t.top.checked.add(("external object", cls))
    for each in (freed, made):
        callees.callee(t, each, {})
    return made


def _function(cls: Class, name: str) -> Class:
    found = contents(cls).members.get(name) or cls.top.member(f"{cls.name}.{name}")
    if found is None:
        raise fault(f"the external object {cls.name} has no {name}", cls.location)
    if not is_function(found.kind) or "replaceable" in found.element.prefixes:
        raise fault(f"the {name} of {cls.name} must be a function that is not replaceable", found.location)
    return lookup.as_class(lookup.resolve(found), found.location)
