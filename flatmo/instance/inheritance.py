"""The members of a class or instance: its own, and those that it inherits (sections 5.6.1 and 7.1)."""

from __future__ import annotations

from flatmo.diagnostics import suggestion
from flatmo.instance import duplicates, hints, layout, lookup, optimica, restrictions
from flatmo.instance.modifiers import ByName, by_name, layer_of, value_layer
from flatmo.instance.nodes import (
    Class,
    Contents,
    Declaration,
    Instance,
    Layer,
    Layers,
    Node,
    Scope,
    StoredDeclaration,
    Unwrapped,
    fault,
)
from flatmo.limits import current, exceeded
from flatmo.model.types import EnumerationType, ExternalObjectType
from flatmo.syntax import tree

Members = dict[str, Declaration]
_ATTRIBUTE_NAMES = ("quantity", "min", "max", "start", "fixed")


def contents(node: Node) -> Contents:
    """Return the node's members, collecting them on first use.

    A lookup during the collection sees the members so far, since `Modelica` extends `Modelica.Icons.Package`.
    """
    if node.contents is None:
        node.contents = result = Contents()
        collecting = (node.cls if isinstance(node, Instance) else node).top.collecting  # type: ignore[attr-defined]
        collecting.append(node)
        try:
            if type(node) is Instance and layout.fill(node, result):
                _finish(node, result)
            else:
                _Expansion(node, result).run()
        except BaseException:
            node.contents = None
            raise
        finally:
            collecting.pop()
    return node.contents


def _finish(node: Instance, result: Contents) -> None:
    if node.layers and (whole := value_layer(node.layers, node.label)):
        _project(node, whole, result)
    root = node.root.contents
    if node.root is not node and root and root.bodies and root.bodies[-1].dialect.flat_names:
        # OpenModelica's Base Modelica may declare both the record `r` and its field `r.x`.
        for declaration in result.components:
            if own := root.members.get(f"{node.name}.{declaration.name}"):
                declaration.node = declaration.target = lookup.resolve(own)


def _project(record: Instance, whole: Layer, result: Contents) -> None:
    """Pass a record's binding on to its fields, unless they are modified further out (section 7.2.3)."""
    outer = {id(layer.origin) for layer in record.layers[: record.layers.index(whole)]}
    in_call = isinstance(record.root, Instance) and record.root.kind.endswith(("function", "record"))
    kept = {"final", "constant"} if in_call else {"final"}
    for declaration in result.components:
        element = declaration.element
        assert isinstance(element, tree.Component)
        if element.prefixes & kept and element.modifier and element.modifier.value is not None:
            continue
        own = list(declaration.layers)
        position = sum(id(layer.origin) in outer for layer in own) if own else 0
        own.insert(position, Layer(*whole[:3], (*whole.path, declaration.name), whole.each_subscripts, True))
        declaration.layers = own


def unwrapped(cls: Class) -> Unwrapped:
    if cls.unwrapped is None:
        busy = cls.top.busy
        if cls in busy:
            raise fault(f"the class {cls.name} is defined in terms of itself", cls.location)
        busy.add(cls)
        try:
            cls.unwrapped = _unwrap(cls)
        finally:
            busy.discard(cls)
    return cls.unwrapped


def _unwrap(cls: Class) -> Unwrapped:
    body, scope = cls.definition.body, cls.parent
    assert scope is not None
    if isinstance(body, tree.ShortClass):
        base = lookup.base_class(scope, body.base, short=True)
        restrictions.check_base(cls, base, scope.at(body.base.offset))
        return _wrap_base(
            cls, base, tuple((each, scope) for each in body.dimensions), body.modifier, scope, body.prefixes
        )
    if isinstance(body, tree.Enumeration):
        cls.simple, cls.top.has_enumerations = _enumeration(cls, body), True
    elif isinstance(body, tree.Composition) and cls.kind in ("type", "connector", "class") and not cls.simple:
        # A long class definition that only extends one class may be equivalent to a short one.
        bases = [each for each in body.elements if isinstance(each, tree.Extends)]
        if any(str(each.base) == "ExternalObject" for each in bases):
            cls.simple = ExternalObjectType(cls.name)
        elif bases and not body.sections and not any(isinstance(each, tree.Component) for each in body.elements):
            own = Scope(cls, cls)
            for each in body.elements:
                if isinstance(each, tree.ClassDefinition):
                    own.members[each.name] = Declaration(each.name, each, own)
            found = [(each, lookup.base_class(own, each.base)) for each in bases]
            # An empty class, such as an icon, may be a further base.
            found = [pair for pair in found if not (bases[1:] and _is_empty(pair[1]))]
            if len(found) == 1:
                [(clause, base)] = found
                inner = unwrapped(base)
                if inner.core.simple or inner.dimensions or inner.prefixes:
                    restrictions.check_base(cls, base, own.at(clause.offset))
                    return _wrap_base(cls, base, (), clause.modifier, own, frozenset())
    layers = tuple((layer, 0) for layer in cls.layers) if cls.simple else ()
    return Unwrapped(cls, (), layers, frozenset(), cls.kind)


def _is_empty(cls: Class) -> bool:
    form = unwrapped(cls)
    if form.core.simple or form.dimensions or form.prefixes:
        return False
    inside = contents(form.core)
    return not inside.components and not any(
        getattr(each.cls.definition.body, "sections", ()) for each in inside.bodies
    )


def _wrap_base(
    cls: Class,
    base: Class,
    dimensions: tuple[tuple[tree.Expression, Scope], ...],
    modifier: tree.Modifier | None,
    scope: Scope,
    prefixes: frozenset[str],
) -> Unwrapped:
    inner = unwrapped(base)
    if prefixes and inner.prefixes:
        raise fault(f"{base.name} is an {min(inner.prefixes)} already (section 4.4.2.2)", cls.location)
    dimensions += inner.dimensions
    layers = tuple((layer, len(dimensions)) for layer in (*cls.layers, *layer_of(modifier, scope)))
    kind = inner.kind if cls.kind == "class" else cls.kind
    return Unwrapped(inner.core, dimensions, layers + inner.layers, prefixes | inner.prefixes, kind)


def _enumeration(cls: Class, body: tree.Enumeration) -> EnumerationType:
    literals = body.literals or ()
    for position, literal in enumerate(literals):
        if literal in _ATTRIBUTE_NAMES or literals.index(literal) < position:
            problem = "is the name of an attribute" if literal in _ATTRIBUTE_NAMES else "is listed twice"
            raise fault(f"the enumeration literal '{literal}' {problem} (section 4.9.5)", cls.location)
    return EnumerationType(cls.name, literals, body.descriptions if any(body.descriptions) else ())


def is_partial(cls: Class) -> bool:
    """Whether the class is partial, or a short class of a partial class (section 4.6.1)."""
    return "partial" in cls.definition.prefixes or "partial" in unwrapped(cls).core.definition.prefixes


class _Expansion:
    def __init__(self, node: Node, result: Contents) -> None:
        self.node, self.result = node, result
        self.chain: list[Class] = []
        # A base class is visited once for each inheritance path to it.
        self.visits = 0
        self.nesting = current().nesting
        self.has_duplicates = False

    def run(self) -> None:
        node = self.node
        layers: Layers
        if isinstance(node, Instance):
            core, layers = node.form.core, node.layers
        else:
            assert isinstance(node, Class)
            core, layers = node, ()
        warnings = len(core.top.warnings)
        self.inherit(core, layers, {}, False, ())
        if isinstance(node, Instance):
            if core.layout is None and not self.has_duplicates and warnings == len(core.top.warnings):
                layout.note(node, self.result)
            _finish(node, self.result)

    def inherit(
        self, cls: Class, layers: Layers, outer: ByName, protected: bool, deselected: tuple[tree.Modifier, ...]
    ) -> Members:
        """Add the members of `cls`, modified by `outer` and then by `layers`, and return them."""
        if cls in self.chain:
            raise fault(f"the class {cls.name} extends itself", cls.location)
        if len(self.chain) > self.nesting:
            raise exceeded("nesting", f"the depth of inheritance of {cls.name}", cls.location)
        self.visits += 1
        if self.visits > 50 * self.nesting:
            raise exceeded("nesting", f"the repeated inheritance of {cls.name}", cls.location)
        self.chain.append(cls)
        layers = [*layers, *cls.layers] if cls.layers else layers
        modified = by_name(layers, outer) if layers else outer
        if layers:
            deselected += tuple([each for layer in layers for each in layer.modifier.arguments if each.deselects])
        body, parent = cls.definition.body, cls.parent
        assert parent is not None
        if isinstance(body, tree.Composition):
            members = self.compose(cls, body, modified, protected, deselected)
        elif isinstance(body, tree.ShortClass):
            base = lookup.base_class(parent, body.base, short=True)
            restrictions.check_base(cls, base, parent.at(body.base.offset))
            members = self.inherit(base, layer_of(body.modifier, parent), modified, protected, deselected)
        elif isinstance(body, tree.PartialDerivative):
            members = self.inherit(lookup.base_class(parent, body.function, short=True), (), modified, protected, ())
        else:
            members = {}
        self.chain.pop()
        if layers and not cls.simple and not (cls.unwrapped and cls.unwrapped.core.simple):
            self.check_modified(cls, layers, members)
        return members

    def check_modified(self, cls: Class, layers: Layers, members: Members) -> None:
        own = self.node.layers if isinstance(self.node, Instance) and not self.chain else ()
        for layer in layers:
            for argument in () if layer.projected else layer.modifier.arguments:
                name = argument.deselects if isinstance(argument.deselects, str) else argument.name
                member = members.get(name)
                if member and not member.protected:
                    continue
                at = layer.scope.at(argument.offset)
                if member is None and name and not (cls.kind == "optimization" and name in optimica.SETTINGS):
                    hint = hints.renamed(cls.name, name) or suggestion(name, members)
                    raise fault(f"{cls.name} has no element '{name}' to modify{hint}", at)
                if member and layer in own and layer.modifier.name not in ("", tree.CONSTRAINED):
                    raise fault(f"'{name}' is protected in {cls.name}, so it cannot be modified from outside", at)

    def compose(
        self, cls: Class, body: tree.Composition, modified: ByName, protected: bool, breaks: tuple[tree.Modifier, ...]
    ) -> Members:
        result, scope = self.result, Scope(self.node, cls, breaks)
        if id(body) not in cls.top.checked:
            restrictions.check_definition(cls, body)
            cls.top.checked.add(id(body))
        if cls.kind == "optimization":
            modified = by_name(optimica.class_layers(body, scope), modified)
        own, everything = scope.members, result.members
        redeclared: list[tree.Modifier] = []
        fresh: list[Declaration | tree.Extends] = []
        extensions: list[tree.ClassDefinition] = []
        for element in body.elements:
            if isinstance(element, tree.Extends):
                fresh.append(element)
                continue
            name, prefixes = element.name, element.prefixes
            if "redeclare" in prefixes:
                redeclared.append(
                    tree.Modifier(name, (), None, element.offset, final="final" in prefixes, element=element)
                )
                continue
            declaration = Declaration(
                name, element, scope, modified.get(name, ()), protected or "protected" in prefixes
            )
            if type(element) is tree.ClassDefinition and getattr(element.body, "extends_inherited", False):
                extensions.append(element)
                continue
            if breaks and any(each.deselects == name for each in breaks):
                # Only the base classes still see it, so that their connections to it can be recognized and removed.
                own[name], declaration.layers, declaration.deselected = declaration, (), True
                continue
            earlier = everything.setdefault(name, declaration)
            own[name] = earlier
            if earlier is not declaration:
                duplicates.merge(earlier, declaration)
                self.has_duplicates = True
            elif declaration.is_component:
                fresh.append(declaration)
        if cls.stored is not None or cls.name in cls.top.program.classes:
            self.add_stored(scope, modified)
        if redeclared:
            modified = by_name(layer_of(tree.Modifier("", tuple(redeclared), None, 0), scope), modified)
        inherited: Members = {}
        if body.extends_inherited:
            if cls.previous is None:
                raise fault(f"no class {cls.definition.name} is inherited here to be extended", cls.location)
            inherited |= self.inherit(cls.previous, layer_of(body.modifier, scope), modified, protected, breaks)
        for each in fresh:
            if isinstance(each, Declaration):
                result.components.append(each)
            elif each.base.parts != ("ExternalObject",) or each.base.is_global:
                inherited |= self.extend(each, scope, modified, protected)
        if inherited or redeclared:
            restrictions.check_inherited(scope, body, inherited, redeclared)
            own |= inherited
        for extension in extensions:
            self.add_class_extension(extension, scope, inherited)
        if cls.kind == "optimization":
            optimica.declare_interval(scope, result, modified)
        # A class that is inherited twice gives its equations once (section 7.1).
        if not (result.bodies and any(each.cls.definition is cls.definition for each in result.bodies)):
            result.bodies.append(scope)
        return own

    def add_class_extension(self, element: tree.ClassDefinition, scope: Scope, inherited: Members) -> None:
        """Add a `model extends M` without `redeclare`, which hides the inherited M only in its own class."""
        hidden = inherited.get(element.name)
        if hidden is None or "replaceable" not in hidden.element.prefixes:
            raise scope.fault(f"no replaceable class {element.name} is inherited here", element.offset)
        declaration = Declaration(element.name, element, scope, hidden.layers, hidden.protected)
        node = Class(f"{scope.cls.name}.{element.name}", element, scope, scope.source, scope.top)
        node.previous = lookup.as_class(lookup.resolve(hidden), scope.at(element.offset))
        declaration.node = node
        scope.members[element.name] = self.result.members[element.name] = declaration

    def add_stored(self, scope: Scope, modified: ByName) -> None:
        cls = scope.cls
        given = cls.top.program.classes.get(cls.name, {})
        for name, stored in ((cls.stored.children if cls.stored else {}) | given).items():
            if name in given or name not in scope.members:
                declaration = StoredDeclaration(name, stored, scope, modified.get(name, ()))
                scope.members[name] = declaration
                if name in given or name not in self.result.members:
                    self.result.members[name] = declaration

    def extend(self, clause: tree.Extends, scope: Scope, modified: ByName, protected: bool) -> Members:
        base = lookup.base_class(scope, clause.base)
        if (key := (id(clause), base)) not in scope.top.checked:
            restrictions.check_extends(scope, clause, base)
            scope.top.checked.add(key)
        layers = layer_of(clause.modifier, scope)
        members = self.inherit(base, layers, modified, protected or bool(clause.prefixes), scope.deselected)
        for argument in clause.modifier.arguments if clause.modifier else ():
            if argument.deselects:
                restrictions.check_deselection(argument, scope, members, self.result.bodies)
                members = {name: each for name, each in members.items() if name != argument.deselects}
        return members
