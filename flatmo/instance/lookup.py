"""Static and instance-hierarchy name lookup (sections 5.3 and 5.4), and imports (section 13.2)."""

from __future__ import annotations

from flatmo.diagnostics import FlatmoError, Location, suggestion, warning
from flatmo.instance import declarations, hints, inheritance, subtyping
from flatmo.instance.nodes import Class, Declaration, Instance, Node, Scope, UnknownName, fault, is_function
from flatmo.instance.top import RESERVED, Top
from flatmo.library.search import how_to_get, version_numbers
from flatmo.syntax import tree


def resolve(declaration: Declaration) -> Class | Instance:
    """Return the class or instance that the declared name refers to. For `outer`, that is the inner element."""
    if declaration.target is None:
        outer = "outer" in declaration.element.prefixes
        declaration.target = _inner(declaration) if outer else declarations.declared(declaration)
    return declaration.target


def _enclosing(node: Node) -> Node | None:
    if isinstance(node, Instance):
        return node.parent
    return node.parent.owner if isinstance(node, Class) and node.parent else None


def _inner(outer: Declaration) -> Class | Instance:
    name, top = outer.name, outer.scope.top
    own = declarations.declared(outer)
    modifier = getattr(getattr(outer.element, "body", outer.element), "modifier", None)
    if "inner" not in outer.element.prefixes and (outer.layers or modifier):
        at = outer.layers[0].location if outer.layers else outer.location
        raise fault(f"'{name}' is outer, so it cannot be modified; modify the inner one (section 5.4)", at)
    node = root = outer.scope.owner
    while above := _enclosing(node):
        node = above
        root = node if isinstance(node, Instance) else root
        found = node.contents.members.get(name) if node.contents else None
        if found is not None and "inner" in found.element.prefixes:
            inner = declarations.declared(found)
            subtyping.check_inner(own, inner, outer.location)
            return inner
    if "inner" in outer.element.prefixes:
        return own
    if isinstance(own, Class) or not isinstance(root, Instance) or inheritance.is_partial(own.cls):
        raise fault(f"there is no 'inner {name}' for this outer element (section 5.4)", outer.location)
    if root is outer.scope.owner:
        message = f"the model has no 'inner {own.cls.name} {name}', so this outer component is used as it is declared"
        top.warnings.append(warning("semantic", message, outer.location))
        return own
    if name not in top.added_inners:
        assert own.element is not None
        if name in inheritance.contents(root).members:
            raise fault(f"'{name}' of the model must be declared 'inner' for this outer element", outer.location)
        added = declarations.make_instance(name, own.cls, root, (), own.element.prefixes)
        added.element, added.scope, added.dimensions = own.element, own.scope, own.dimensions
        top.added_inners[name] = added
        message = f"the model has no 'inner {own.cls.name} {name}', so one with the default values is added"
        top.warnings.append(warning("semantic", message, outer.location))
    if top.added_inners[name].cls.definition is not own.cls.definition:
        raise fault(f"there is no 'inner {name}', and the outer ones differ in their class", outer.location)
    return top.added_inners[name]


def first(scope: Scope, name: tree.Name) -> tuple[Declaration | None, int, bool]:
    """Look up the start of a name. Return its declaration, the number of parts used, and whether it is in `scope`."""
    top, identifier = scope.top, name.parts[0]
    if top.longest_name > 1:
        for length in range(min(len(name.parts), top.longest_name), 1, -1):
            if found := top.member(".".join(name.parts[:length])):
                return found, length, False
    if name.is_global:
        return _outside(top.scope, identifier), 1, False
    if found := scope.members.get(identifier):
        return found, 1, True
    known = scope.cls.outside
    if identifier in known:
        return known[identifier], 1, False
    found = _outside(scope, identifier)
    if _is_final(scope):
        known[identifier] = found
    return found, 1, False


def _is_final(scope: Scope) -> bool:
    """Whether the enclosing classes have all their members, so that what is found in them may be remembered."""
    return not scope.top.collecting or scope.top.collecting == [scope.owner]


def _outside(scope: Scope, identifier: str) -> Declaration | None:
    current = scope
    while (parent := current.cls.parent) is not None:
        definition = current.cls.definition
        found = current.members.get(identifier)
        if found is None and (imports := getattr(definition.body, "imports", None)):
            found = _imported(current, imports, identifier)
        if found is not None or "encapsulated" in definition.prefixes:
            return found
        current = parent
    return scope.top.member(identifier)


def _imported(scope: Scope, imports: tuple[tree.Import, ...], identifier: str) -> Declaration | None:
    found = [_import_target(scope, each.path) for each in imports if each.alias == identifier]
    if not found:
        for each in imports:
            if each.alias is None:
                package = _package(scope, resolve(_import_target(scope, each.path)), each.path)
                member = inheritance.contents(package).members.get(identifier)
                found += [member] if member and not member.protected else []
    if len(set(found)) > 1:
        raise scope.fault(f"'{identifier}' is imported twice, with different meanings", imports[-1].offset)
    return found[0] if found else None


def _package(scope: Scope, node: Node, path: tree.Name) -> Class:
    if not isinstance(node, Class) or inheritance.unwrapped(node).kind not in (
        "package",
        "operator",
        "operator record",
    ):
        raise scope.fault(f"only a package can be imported from, and {node.name} is none (section 13.2.1)", path.offset)
    return node


def _import_target(scope: Scope, path: tree.Name) -> Declaration:
    found = scope.top.member(path.parts[0])
    if found is None:
        raise unknown(scope.top.scope, path, scope.at(path.offset))
    for identifier in path.parts[1:]:
        node = resolve(found)
        member = member_of(node, identifier, scope.at(path.offset), restricted=False)
        if identifier == path.parts[-1] and member.kind != "package":
            _package(scope, node, path)
        found = member
    return found


def _unknown_name(message: str, at: Location | None) -> UnknownName:
    return UnknownName(*fault(message, at).diagnostics)


def unknown(scope: Scope, name: tree.Name, at: Location | None, others: tuple[str, ...] = ()) -> FlatmoError:
    identifier, top = name.parts[0], scope.top
    if identifier in top.versions or identifier in ("Modelica", "ModelicaServices", "Complex"):
        if not top.search_path.copies(identifier):
            version = top.versions.get(identifier, "")
            library = f"{identifier} {version}".strip()
            return _unknown_name(f"the library {library} is not installed; {how_to_get(identifier, version)}", at)
    names = [*others, *top.names()]
    current: Scope | None = scope
    while current is not None:
        names += [*current.members, *(each.alias or "" for each in getattr(current.cls.definition.body, "imports", ()))]
        if "encapsulated" in current.cls.definition.prefixes and top.member(identifier):
            return _unknown_name(f"'{identifier}' must be imported, because {current.cls.name} is encapsulated", at)
        current = current.cls.parent
    whole = suggestion(str(name), names) if scope.dialect.flat_names else ""
    same = any(each.lower() == identifier.lower() for each in names)
    hint = whole or (not same and hints.instead_of(identifier)) or suggestion(identifier, names)
    if not hint and name.parts[1:] and identifier[0].isupper():
        hint = f"; if it is a library, {how_to_get(identifier)}"
    return _unknown_name(
        f"'{'.'.join(name.parts) if scope.dialect.flat_names else identifier}' is not declared{hint}", at
    )


def member_of(node: Node, identifier: str, at: Location, restricted: bool = True) -> Declaration:
    """Look up an identifier that follows a dot in a composite name (section 5.3.2)."""
    members = inheritance.contents(node).members
    found = members.get(identifier)
    if found is None:
        raise _no_member(node, identifier, at)
    if found.protected:
        raise fault(f"'{identifier}' is protected in {node.name}, so it cannot be named from outside (section 4.1)", at)
    if restricted and isinstance(node, Class) and node.kind not in ("package", "operator"):
        if "encapsulated" not in found.element.prefixes and not _is_like_package(node):
            node.top.tolerate(f"{node.name} is not a package, so only its encapsulated elements can be named", at)
    return found


def _is_like_package(cls: Class) -> bool:
    found = inheritance.contents(cls)
    return all("constant" in each.element.prefixes for each in found.components) and not any(
        getattr(body.cls.definition.body, "sections", None) for body in found.bodies
    )


def _no_member(node: Node, identifier: str, at: Location | None) -> FlatmoError:
    hint = suggestion(identifier, inheritance.contents(node).members)
    if isinstance(node, Instance):
        return _unknown_name(f"'{node.label}', of the class {node.cls.name}, has no element '{identifier}'{hint}", at)
    assert isinstance(node, Class)
    library = node.name.partition(".")[0]
    if library in node.top.unpinned:
        node.top.version_fallbacks.append(library)
    moved = hints.MOVED_IN_4.get(f"{node.name}.{identifier}")
    root = node.top.member(library)
    if moved and root and root.stored and version_numbers(root.stored.version) >= (4,):
        hint = (
            f"; that name is from version 3 of the library, and version {root.stored.version} has {moved}."
            ' Write that, or install version 3.2.3 and add annotation(uses(Modelica(version = "3.2.3")))'
        )
    return _unknown_name(f"{node.name} has no element '{identifier}'{hint}", at)


def declaration_of(scope: Scope, name: tree.Name) -> Declaration | None:
    """Follow a name as far as it can be followed without sizes, conditions or connections.

    Returns None if its first part is not declared, and raises `UnknownName` if a later part is not.
    """
    found, used, _ = first(scope, name)
    for identifier in name.parts[used:] if found else ():
        assert found is not None
        if "outer" in found.element.prefixes:
            break
        node = declarations.declared(found)
        form = node.form if isinstance(node, Instance) else inheritance.unwrapped(node)
        if form.core.simple or form.kind == "expandable connector" or (isinstance(node, Instance) and node.dimensions):
            break
        found = inheritance.contents(node).members.get(identifier)
        if found is None:
            raise _no_member(node, identifier, scope.at(name.offset))
    return found


def as_class(node: Node, at: Location | None) -> Class:
    if not isinstance(node, Class):
        raise fault(f"'{node.name}' is a component, but a class is needed here", at)
    return node


def _find_class(scope: Scope, name: tree.Name, base: bool = False) -> Class:
    parts = name.parts
    if parts[0] in RESERVED and len(parts) == 1:
        return scope.top.predefined[parts[0]]
    if name.is_global:
        return _follow_class(scope, name, base)
    known = scope.cls.outside_classes
    if own := scope.members.get(parts[0]):
        # In `Medium.Temperature`, the rest of the name means the same wherever the package is the same.
        if type(own.target) is not Class or own.target.kind != "package" or base or scope.top.longest_name > 1:
            return _follow_class(scope, name, base)
        known, parts = own.target.outside_classes, ("", *parts[1:])
    found = known.get((parts, base))
    if found is None:
        warnings = len(scope.top.warnings)
        found = _follow_class(scope, name, base)
        if _is_final(scope) and not (own and warnings != len(scope.top.warnings)):
            known[parts, base] = found
    return found


def _follow_class(scope: Scope, name: tree.Name, base: bool) -> Class:
    parts = name.parts
    found, used, _ = first(scope, name)
    at = Location(scope.source, name.offset)
    if found is None:
        if len(parts) == 1 and parts[0] in scope.top.predefined:
            return scope.top.predefined[parts[0]]
        raise unknown(scope, name, at)
    while True:
        if found.is_component:
            raise fault(f"'{found.name}' is a component, but a class is needed here", at)
        if base and "replaceable" in found.element.prefixes and not _is_no_longer_replaceable(found):
            raise fault(f"'{found.name}' is replaceable, so it cannot be a base class (section 7.1.4)", at)
        node = resolve(found)
        if used == len(parts):
            return as_class(node, at)
        if used == 1 and _hides_top_level(scope, name, node):
            scope.top.tolerate(f"{node.name} hides the package {parts[0]} here, so '{name}' must be '.{name}'", at)
            return _find_class(scope, name._replace(is_global=True), base)
        found = member_of(node, parts[used], at)
        used += 1


def _hides_top_level(scope: Scope, name: tree.Name, found: Node) -> bool:
    """Whether `P.M` fails only because an inner class is called P too. JModelica.org takes the top-level one."""
    if name.is_global or name.parts[1] in inheritance.contents(found).members:
        return False
    outermost = scope.top.member(name.parts[0])
    return outermost is not None and name.parts[1] in inheritance.contents(resolve(outermost)).members


def _is_no_longer_replaceable(declaration: Declaration) -> bool:
    return any(layer.modifier.element for layer in declaration.layers) or not isinstance(
        declaration.scope.owner, Instance
    )


def base_class(scope: Scope, name: tree.Name, short: bool = False) -> Class:
    return _find_class(scope, name, base=not short and len(name.parts) == 1)


def component_class(scope: Scope, component: tree.Component) -> Class:
    name = component.type
    if not isinstance(name, tree.Name):
        raise scope.fault("an enumeration must be declared as a type", component.offset)
    parts, _, _, is_global = name
    if parts[0] == component.name and not is_global and not scope.dialect.flat_names:
        raise scope.fault(f"a component cannot have the name of its own class, '{component.name}'", component.offset)
    return _find_class(scope, name)


def find_callable(scope: Scope, name: tree.Name) -> Class | Instance | None:
    """Look up the name of a call, which may go through components. Return None if its first part is not declared."""
    found, used, _ = first(scope, name)
    if found is None:
        return None
    at = scope.at(name.offset)
    node = resolve(found)
    through_component = False
    for identifier in name.parts[used:]:
        if isinstance(node, Instance):
            if node.dimensions or node.simple:
                raise fault(f"a function can only be named through scalar components, and '{node.name}' is none", at)
            if node.element and node.element.condition is not None:
                raise fault(f"'{node.name}' is conditional, so a function cannot be named through it", at)
            through_component = True
        member = member_of(node, identifier, at)
        if isinstance(node, Class) and member.is_component:
            raise fault(f"'{identifier}' is a component, but a function is needed here", at)
        if through_component and member.kind in ("operator", "operator function"):
            raise fault(f"the operator {identifier} cannot be named through a component (section 5.3.2)", at)
        node = resolve(member)
    if through_component and isinstance(node, Class) and not is_function(inheritance.unwrapped(node).kind):
        raise fault(f"{node.name} is not a function, so it cannot be named through a component", at)
    return node


def check_enclosing(instance: Instance, rest: tuple[str, ...], at: Location) -> None:
    """Refuse a component of an enclosing class that is not a constant (section 5.3.1). `rest` follows its name."""
    message = f"'{instance.label}' belongs to another class and is not a constant, so it cannot be used here"
    member = inheritance.contents(instance).members.get(rest[0]) if rest and not instance.simple else None
    if member is None or "constant" not in member.element.prefixes:
        raise fault(message, at)
    instance.cls.top.tolerate(message, at)


def find_by_full_name(top: Top, parts: list[str]) -> Class:
    """Look up the class that the user names, ignoring visibility."""
    found, used, _ = first(top.scope, tree.Name(tuple(parts), (), 0))
    if found is None:
        raise unknown(top.scope, tree.Name(tuple(parts), (), 0), None)
    node: Node = resolve(found)
    for identifier in parts[used:]:
        member = inheritance.contents(node).members.get(identifier)
        if member is None:
            raise _no_member(node, identifier, None)
        top.note_uses(member.element)
        node = resolve(member)
    return as_class(node, None)
