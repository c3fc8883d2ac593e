"""The nodes of the instance tree."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from flatmo.diagnostics import FlatmoError, Location, Source, error, warning
from flatmo.model.expressions import Expression, Reference
from flatmo.model.node import EMPTY
from flatmo.model.types import CONTINUOUS, Type, Variability
from flatmo.syntax import tree

if TYPE_CHECKING:
    from flatmo.instance.layout import Layout
    from flatmo.instance.top import Top
    from flatmo.library.stored import Stored

# Twice as fast as the constructor of a NamedTuple.
new_tuple: Any = tuple.__new__
# A subscript, and the size of its dimension.
Position = tuple[int, int]


class Layer(NamedTuple):
    """A modifier with the scope where it was written. An element has a list of them, outermost first."""

    modifier: tree.Modifier
    scope: Scope
    # The modifier that it is a part of. Within one, nothing may be modified twice (section 7.2.4).
    origin: tree.Modifier
    # The subscripts and fields that select this element's part of the value.
    path: tuple[Position | str, ...] = ()
    # The subscripts that are not applied to the value because of `each`.
    each_subscripts: tuple[Position | str, ...] = ()
    # Whether this is the modifier of an enclosing record, of which only the value applies.
    projected: bool = False

    @property
    def location(self) -> Location:
        return Location(self.scope.source, self.modifier.offset)


Layers = Sequence[Layer]
Dimension = tuple[tree.Expression, "Scope"]


class Scope:
    """The lexical scope of one class body within its owner. It holds only its own and its bases' members."""

    __slots__ = ("cls", "deselected", "dialect", "members", "owner", "source", "top")

    def __init__(self, owner: Node, cls: Class, deselected: tuple[tree.Modifier, ...] = ()) -> None:
        self.owner, self.cls, self.source, self.top = owner, cls, cls.source, cls.top
        self.members: dict[str, Declaration] = {}
        # The `break` modifiers of the extends-clauses that lead here.
        self.deselected = deselected
        self.dialect: tree.Dialect = getattr(cls.definition.body, "dialect", tree.MODELICA)

    def at(self, offset: int) -> Location:
        return new_tuple(Location, (self.source, offset))  # type: ignore[no-any-return]

    def warn(self, message: str, offset: int) -> None:
        self.top.warnings.append(warning("semantic", message, Location(self.source, offset)))

    def refuse(self, message: str, at: Location | None = None) -> None:
        """Enforce a rule that holds only for source text. A flat text may break it and still be unambiguous."""
        if not self.dialect.transformed:
            raise error("semantic", message, at)

    def tolerate(self, message: str, at: Location | None) -> None:
        """As `refuse`, for a rule that `--lenient` waives."""
        if not self.dialect.transformed:
            self.top.tolerate(message, at)

    def fault(self, message: str, offset: int) -> FlatmoError:
        return error("semantic", message, Location(self.source, offset))


class Declaration:
    """A member that may not have been instantiated yet."""

    __slots__ = (
        "deselected",
        "duplicates",
        "element",
        "is_component",
        "layers",
        "name",
        "node",
        "protected",
        "scope",
        "stored",
        "target",
    )

    def __init__(
        self,
        name: str,
        element: tree.Component | tree.ClassDefinition,
        scope: Scope,
        layers: Layers = (),
        protected: bool = False,
    ) -> None:
        self.name, self.element, self.scope = name, element, scope
        self.layers, self.protected = layers, protected
        self.is_component = type(element) is tree.Component
        self.stored: Stored | None = None
        self.deselected = False
        # The other declarations of this name that the class inherits.
        self.duplicates: tuple[Declaration, ...] = ()
        # `node` is what it declares, and `target` what its name refers to. They differ for an `outer` element.
        self.node: Class | Instance | None = None
        self.target: Class | Instance | None = None

    @property
    def kind(self) -> str:
        """The kind of the declared class; empty for a component."""
        return getattr(self.element, "kind", "")

    @property
    def location(self) -> Location:
        return Location(self.stored.parsed.source if self.stored else self.scope.source, self.element.offset)


class StoredDeclaration(Declaration):
    """A member that has a file of its own, which is parsed when the element is first needed."""

    __slots__ = ()

    def __init__(self, name: str, stored: Stored, scope: Scope, layers: Layers = ()) -> None:
        self.name, self.stored, self.scope, self.layers = name, stored, scope, layers
        self.protected = self.deselected = self.is_component = False
        self.duplicates, self.node, self.target = (), None, None

    @property
    def element(self) -> tree.Component | tree.ClassDefinition:  # type: ignore[override]
        assert self.stored is not None
        return self.stored.element


class Contents:
    """The members of a node, its own and the inherited ones."""

    __slots__ = ("bodies", "components", "members", "settings")

    def __init__(self) -> None:
        self.members: dict[str, Declaration] = {}
        # In source order, with inherited components at the position of their extends-clause.
        self.components: list[Declaration] = []
        # Bases first, and the class itself last.
        self.bodies: list[Scope] = []
        # The layers of an optimization class's `objective` and the like.
        self.settings: Mapping[str, Layers] = EMPTY


class Node:
    __slots__ = ("contents", "name")
    contents: Contents | None
    # A class's full name, or an instance's flat name.
    name: str


class Unwrapped(NamedTuple):
    """A class with its chain of short class definitions resolved to the `core` class."""

    core: Class
    dimensions: tuple[Dimension, ...]
    # Each layer comes with the number of those dimensions that its values span.
    layers: tuple[tuple[Layer, int], ...]
    prefixes: frozenset[str]
    # The outermost kind that is not `class`.
    kind: str


class Class(Node):
    """A class definition with the modifiers on it, in the scope that holds it."""

    __slots__ = (
        "definition",
        "kind",
        "layers",
        "layout",
        "outside",
        "outside_classes",
        "parent",
        "previous",
        "simple",
        "source",
        "stored",
        "top",
        "unwrapped",
    )

    def __init__(
        self,
        name: str,
        definition: tree.ClassDefinition,
        parent: Scope | None,
        source: Source,
        top: Top,
        layers: Layers = (),
    ) -> None:
        self.name, self.definition, self.parent, self.source, self.top = name, definition, parent, source, top
        self.layers, self.kind = layers, definition.kind
        self.contents = None
        # What the names that it does not declare refer to. That is the same in all its instances.
        self.outside: dict[str, Declaration | None] = {}
        self.outside_classes: dict[tuple[tuple[str, ...], bool], Class] = {}
        # How the members of its instances are laid out; False if that differs among them.
        self.layout: Layout | bool | None = None
        # For `model extends M`, the inherited M.
        self.previous: Class | None = None
        self.stored: Stored | None = None
        # The type, for a predefined type, an enumeration or an external object.
        self.simple: Type | None = None
        self.unwrapped: Unwrapped | None = None

    @property
    def location(self) -> Location:
        return Location(self.source, self.definition.offset)


class Instance(Node):
    """A component, an element of an array of components, or the root of a model or function.

    An array of scalars is one instance. `flatmo.flatten` caches its results in the attributes from `sizes` on.
    """

    __slots__ = (
        "binding",
        "causality",
        "cls",
        "connection",
        "declaration",
        "dimensions",
        "element",
        "elements",
        "enabled",
        "form",
        "kind",
        "layers",
        "parent",
        "reference",
        "root",
        "scope",
        "shape",
        "simple",
        "sizes",
        "state",
        "value",
        "variability",
    )

    def __init__(self, name: str, cls: Class, form: Unwrapped, parent: Node | None, layers: Layers) -> None:
        self.name, self.cls, self.form, self.parent, self.layers = name, cls, form, parent, layers
        self.simple, self.kind = form.core.simple, form.kind
        # The model or function that it belongs to; for a package's constant, the package.
        self.root: Node = self if parent is None else parent.root if isinstance(parent, Instance) else parent
        self.contents = None
        self.declaration: Declaration | None = None
        # The declaration in force after redeclarations, and its scope.
        self.element: tree.Component | None = None
        self.scope: Scope | None = None
        self.dimensions: tuple[Dimension, ...] = ()
        self.variability: Variability = CONTINUOUS
        # `input`, `output` or empty; and `flow`, `stream` or empty.
        self.causality = self.connection = ""
        self.sizes: list[Any] | None = None
        self.shape: tuple[int, ...] = ()
        self.elements: Any = None
        self.enabled: bool | None = None
        self.reference: Reference | None = None
        self.binding: Expression | bool | None = False
        self.value: Any = None
        self.state = 0

    @property
    def location(self) -> Location:
        return self.scope.at(self.element.offset) if self.scope and self.element else self.cls.location

    @property
    def dialect(self) -> tree.Dialect:
        return self.scope.dialect if self.scope else tree.MODELICA

    @property
    def label(self) -> str:
        """The instance's name in a message."""
        return f"{self.root.name}.{self.name}" if isinstance(self.root, Class) else self.name or self.cls.name


class UnknownName(FlatmoError):
    """A name is not declared. Unlike a size mismatch, this is an error even in a branch that is never taken."""


def fault(message: str, at: Location | None) -> FlatmoError:
    return error("semantic", message, at)


def is_record(kind: str) -> bool:
    return kind.endswith("record")


def is_connector(kind: str) -> bool:
    return kind.endswith("connector")


def is_function(kind: str) -> bool:
    return kind.endswith("function")
