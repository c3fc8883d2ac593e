"""Restrictions on specialized classes, their bases and their components (sections 4.4 to 4.7, 7.1 and 7.3.3)."""

from __future__ import annotations

from typing import Any

from flatmo.diagnostics import Location, indefinite, nearest
from flatmo.instance import duplicates, inheritance, lookup
from flatmo.instance.nodes import Class, Declaration, Instance, Scope, fault, is_connector, is_function, is_record
from flatmo.instance.top import RESERVED
from flatmo.model.types import CONSTANT, INTEGER, REAL
from flatmo.syntax import tree

# Section 7.1.3. Any kind may extend `class`, and `class` may extend any.
_BASES = {
    "package": ("package",),
    "operator": ("package", "operator"),
    "function": ("function",),
    "operator function": ("function", "operator function"),
    "type": ("type",),
    "record": ("record",),
    "operator record": ("operator record",),
    "connector": ("type", "record", "operator record", "connector"),
    "expandable connector": ("expandable connector",),
    "block": ("record", "block"),
    "model": ("record", "block", "model"),
    "optimization": ("record", "block", "model", "optimization"),
}
_FORBIDDEN_PREFIXES = {
    "record": ("input", "output", "inner", "outer", "flow", "stream", "protected"),
    "connector": ("inner", "outer", "protected"),
    "function": ("inner", "outer", "flow", "stream"),
    "type": ("protected",),
}
_ALWAYS_ALLOWED = frozenset(("parameter", "constant", "final", "protected"))
_DATA_KINDS = ("type", "record", "operator record", "connector", "expandable connector", "class")


def check_definition(cls: Class, body: tree.Composition) -> None:
    kind = cls.kind
    family = kind.split()[-1]

    def refuse(message: str, offset: int) -> None:
        raise fault(message, Location(cls.source, offset))

    if cls.definition.name in RESERVED and not cls.simple:
        refuse(f"'{cls.definition.name}' is the name of a predefined type", cls.definition.offset)
    for section in body.sections:
        if family in ("record", "connector", "type", "package", "operator") or (
            family == "function" and section.kind != "algorithm"
        ):
            refuse(f"{indefinite(kind)} cannot have an {section.kind} section", section.offset)
        if section.kind == "constraint" and kind != "optimization":
            refuse("only an optimization class can have constraints", section.offset)
    if body.external and family != "function":
        refuse("only a function can be external", body.external.offset)
    names = set()
    for element in body.elements:
        if getattr(element, "kind", "") in ("operator", "operator function") and not body.dialect.transformed:
            if "encapsulated" not in element.prefixes:
                message = f"the operator {element.name} must be encapsulated (section 4.7)"  # type: ignore[union-attr]
                cls.top.tolerate(message, Location(cls.source, element.offset))
        for word in element.prefixes.intersection(_FORBIDDEN_PREFIXES.get(family, ())):
            if word != "protected" or not isinstance(element, tree.Extends):
                refuse(f"an element of {indefinite(kind)} cannot be {word}", element.offset)
        if isinstance(element, tree.Extends):
            continue
        if element.name in names and isinstance(element, tree.Component):
            # After a misspelt `equation` keyword, the first equation is parsed as a declaration.
            if isinstance(element.type, tree.Name) and nearest(str(element.type), ("equation",), 0.8):
                refuse(f"'{element.type}' is not a word of Modelica; did you mean 'equation'?", element.type.offset)
        if element.name in names or element.name in RESERVED:
            problem = "is declared twice" if element.name in names else "is the name of a predefined type"
            refuse(f"'{element.name}' {problem}", element.offset)
        names.add(element.name)
        if kind == "operator" and getattr(element, "kind", "") != "function":
            refuse("an operator can only hold functions", element.offset)
        if isinstance(element, tree.Component):
            if element.declared and element.declared.parts[1:]:
                refuse("a declared name cannot have dots", element.offset)
            if kind == "package" and "constant" not in element.prefixes and "redeclare" not in element.prefixes:
                refuse(
                    f"a package can only hold classes and constants, and '{element.name}' is neither", element.offset
                )
            if "stream" in element.prefixes and family != "connector" and not body.dialect.transformed:
                refuse("only a connector can have a stream variable (section 15.1)", element.offset)
            if "flow" in element.prefixes and kind == "expandable connector":
                refuse("an expandable connector cannot declare a flow variable (section 9.1.3)", element.offset)


def check_base(cls: Class, base: Class, at: Location) -> None:
    kind = base.kind
    if cls.kind == "class" and isinstance(cls.definition.body, tree.ShortClass) and is_function(kind):
        raise fault(f"{base.name} is a function, so this short class must be declared 'function'", at)
    if "class" not in (cls.kind, kind) and kind not in _BASES[cls.kind]:
        # The standard library makes records of operator records, and the reverse.
        if not (is_record(kind) and is_record(cls.kind) and isinstance(cls.definition.body, tree.ShortClass)):
            message = f"{indefinite(cls.kind)} cannot extend the {kind} {base.name} (section 7.1.3)"
            if is_function(kind) or is_function(cls.kind) or "expandable connector" in (kind, cls.kind):
                raise fault(message, at)
            cls.top.tolerate(message, at)


def check_extends(scope: Scope, clause: tree.Extends, base: Class) -> None:
    at = scope.at(clause.offset)
    check_base(scope.cls, base, at)
    if base.kind == "operator record" and not is_connector(scope.cls.kind):
        raise fault(f"the operator record {base.name} can only be extended by a short class (section 4.7)", at)
    if base.kind != "package":
        form = inheritance.unwrapped(base)
        if (form.core.simple or form.dimensions or form.prefixes) and isinstance(scope.owner, Instance):
            raise fault(f"a class that extends {base.name} can have no other components or bases (section 4.6.2)", at)
    elif any(getattr(each, "kind", "") == "operator record" for each in getattr(base.definition.body, "elements", ())):
        raise fault(f"{base.name} holds an operator record, so it cannot be extended (section 4.7)", at)


def check_inherited(
    scope: Scope, body: tree.Composition, inherited: dict[str, Declaration], redeclared: list[tree.Modifier]
) -> None:
    for modifier in redeclared:
        original = inherited.get(modifier.name)
        if original is None:
            raise scope.fault(f"no element '{modifier.name}' is inherited here to be redeclared", modifier.offset)
        if modifier.element and original.protected != ("protected" in modifier.element.prefixes):
            if original.protected == ("protected" in original.element.prefixes):
                was = "protected" if original.protected else "public"
                raise scope.fault(f"'{modifier.name}' is {was}, and a redeclaration must keep it so", modifier.offset)


def deselects(modifier: tree.Modifier, clause: tree.Clause) -> bool:
    """Whether the modifier is `break connect(a, b)`, and the clause is or holds that connection (section 7.4)."""
    removed = modifier.deselects
    if not isinstance(removed, tree.Connect):
        return False
    if isinstance(clause, tree.Connect):
        return tree.without_offsets(clause[:2]) in map(tree.without_offsets, (removed[:2], removed[1::-1]))
    if isinstance(clause, tree.If):
        bodies = (*(body for _, body in clause.branches), clause.otherwise)
        return any(deselects(modifier, each) for body in bodies for each in body)
    return isinstance(clause, tree.For) and any(deselects(modifier, each) for each in clause.body)


def check_deselection(
    modifier: tree.Modifier, scope: Scope, inherited: dict[str, Declaration], bases: list[Scope]
) -> None:
    if isinstance(modifier.deselects, str):
        if not inherited[modifier.deselects].is_component:
            raise scope.fault("only a component can be removed with 'break' (section 7.4)", modifier.offset)
        return
    sections = (each for base in bases for each in getattr(base.cls.definition.body, "sections", ()))
    if not any(deselects(modifier, clause) for section in sections for clause in section.clauses):
        raise scope.fault("the base class has no such connection to remove (section 7.4)", modifier.offset)


def check_redeclaration(new: Any, scope: Scope, old: Any, old_scope: Scope, original: Any, constrains: bool) -> None:
    """Refuse an illegal redeclaration (section 7.3.3).

    `old` is the `original` declaration or a redeclaration. `constrains` tells whether `new` is in a `constrainedby`.
    """
    if isinstance(new, tree.Component) != isinstance(old, tree.Component):
        raise scope.fault(f"'{new.name}' cannot change between a class and a component", new.offset)
    if "final" in old.prefixes:
        raise scope.fault(f"'{new.name}' is final, so it cannot be redeclared", new.offset)
    if isinstance(new, tree.Component):
        if new.condition is not None:
            raise scope.fault(f"'{new.name}' keeps its condition, so a redeclaration cannot have one", new.offset)
        if "constant" in old.prefixes and "constant" not in new.prefixes:
            raise scope.fault(f"'{new.name}' is a constant, so its redeclaration must say 'constant'", new.offset)
        # The same type with other dimensions or prefixes needs no `replaceable`.
        if "replaceable" not in old.prefixes and duplicates.is_same_class(
            lookup.component_class(scope, new), lookup.component_class(old_scope, old)
        ):
            return
    if "replaceable" not in old.prefixes:
        if "replaceable" not in original.prefixes or (isinstance(new, tree.Component) and not constrains):
            raise scope.fault(f"'{new.name}' is not replaceable, so it cannot be redeclared", new.offset)
        # Widely used libraries do this, and it is unambiguous.
        scope.warn(f"'{new.name}' has been redeclared already, and without 'replaceable'", new.offset)


def check_component(instance: Instance, element: tree.Component) -> None:
    """Refuse a component whose class or prefixes are not allowed (section 4.4.2.2)."""
    prefixes, form, parent = element.prefixes, instance.form, instance.parent
    kind, name = form.kind, element.name
    if form.core.simple and kind == "type" and not form.prefixes and prefixes <= _ALWAYS_ALLOWED:
        if not (prefixes and instance.connection):
            return
    if kind in ("package", "operator", "optimization") or (is_function(kind) and "input" not in prefixes):
        raise fault(
            f"{instance.cls.name} is {indefinite(kind)}, so it cannot be the class of the component '{name}'",
            instance.location,
        )
    if kind == "type" and not form.core.simple:
        raise fault(f"the type {instance.cls.name} of '{name}' extends no predefined type", instance.location)
    if not prefixes and not form.prefixes:
        return
    words = prefixes.intersection(("flow", "stream", "discrete", "parameter", "constant", "input", "output"))
    if words and kind not in _DATA_KINDS and not is_function(kind):
        raise fault(f"'{name}' is {indefinite(kind)}, so it cannot be declared '{min(words)}'", instance.location)
    if form.prefixes and not words.isdisjoint(("input", "output")):
        message = f"the class of '{name}' is an {min(form.prefixes)} already"
        if not form.prefixes <= words or instance.scope is None:
            raise fault(message, instance.location)
        instance.scope.warn(message, element.offset)
    if isinstance(parent, Instance):
        if parent.connection and not words.isdisjoint(("flow", "stream")):
            raise fault(
                f"'{parent.name}' is declared {parent.connection}, so its '{name}' cannot be too", instance.location
            )
        if parent.causality and not (words | form.prefixes).isdisjoint(("input", "output")):
            raise fault(f"'{parent.name}' is an {parent.causality}, so its '{name}' cannot be one", parent.location)
    if is_connector(kind) and not words.isdisjoint(("parameter", "constant")) and not form.core.simple:
        raise fault(f"the connector '{name}' cannot be a parameter or constant (section 9.3)", instance.location)
    if instance.connection and instance.simple not in (None, REAL) and instance.variability is not CONSTANT:
        message = f"the {instance.connection} variable '{name}' must be a Real"
        if instance.connection != "flow" or instance.simple is not INTEGER:
            raise fault(message, instance.location)
        # Modelica 3.7 allows an Integer flow, which the compliance suite refuses.
        instance.cls.top.tolerate(message, instance.location)
    if not words.isdisjoint(("flow", "stream")) and "parameter" in words:
        raise fault(f"the {instance.connection} variable '{name}' cannot be a parameter", instance.location)
