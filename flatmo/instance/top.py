"""The unnamed top level: the sources' classes, the libraries, and the predefined classes."""

from __future__ import annotations

from collections.abc import Mapping

from flatmo.diagnostics import Diagnostic, Location, Source, error, warning
from flatmo.instance.nodes import Class, Contents, Declaration, Instance, Scope
from flatmo.library.program import Program
from flatmo.library.search import version_numbers
from flatmo.library.stored import Stored
from flatmo.model.types import BOOLEAN, CLOCK, INTEGER, PREDEFINED_ENUMERATIONS, REAL, STRING, Type
from flatmo.syntax import tree

RESERVED = {str(type): type for type in (REAL, INTEGER, BOOLEAN, STRING)}
_BUILT_IN = Source("<built in>")


def _definition(name: str, kind: str) -> tree.ClassDefinition:
    return tree.ClassDefinition(name, kind, frozenset(), tree.Composition(()), "", (), None, 0)


class Top:
    """One translation's view of a Program. `versions` chooses libraries' versions before any `uses` does."""

    def __init__(self, program: Program, versions: Mapping[str, str] | None = None, lenient: bool = False) -> None:
        self.program = program
        self.lenient = lenient
        self.search_path = program.search_path
        self.versions = dict(versions or {})
        self.warnings: list[Diagnostic] = list(program.notes)
        root = Class("", _definition("", "package"), None, _BUILT_IN, self)
        self.scope = Scope(root, root)
        root.contents = Contents()
        root.contents.members = self.scope.members
        types: dict[str, Type] = {**RESERVED, **PREDEFINED_ENUMERATIONS, "Clock": CLOCK}
        self.predefined = {name: self._predefined(name, type) for name, type in types.items()}
        # A flat text declares `A.B.f` at the top level. This is the most parts that such a name has.
        self.longest_name = max((name.count(".") + 1 for name in program.classes[""]), default=1)
        # The `inner` components that the model lacks, and that have been added to its root.
        self.added_inners: dict[str, Instance] = {}
        # The libraries whose version nothing has chosen, and of those, the ones in which a name was not found.
        self.unpinned: dict[str, Stored] = {}
        self.doubted: list[str] = []
        # What has been checked or worked out once, by the identity of its nodes.
        self.checked: set[object] = set()
        self.busy: set[object] = set()
        self.has_enumerations = False

    def tolerate(self, message: str, at: Location | None) -> None:
        """Refuse a construct that is illegal but has one meaning, or warn of it in a lenient translation."""
        if not self.lenient:
            raise error("semantic", f"{message}; --lenient would accept this", at)
        self.warnings.append(warning("semantic", message, at))

    def _predefined(self, name: str, type: Type) -> Class:
        cls = Class(name, _definition(name, "type"), self.scope, _BUILT_IN, self)
        cls.simple = type
        return cls

    def member(self, name: str) -> Declaration | None:
        members = self.scope.members
        if name not in members:
            stored = self.program.classes[""].get(name)
            if stored is None and "." not in name:
                stored = self._library(name)
            if stored is None:
                return None
            members[name] = Declaration(name, stored.element, self.scope, stored=stored)
            self.note_uses(stored.element)
        return members[name]

    def _library(self, name: str) -> Stored | None:
        wanted = self.versions.get(name)
        stored = self.search_path.find(name, wanted)
        if stored is not None and wanted is None:
            self.unpinned[name] = stored
        elif (
            stored and wanted and stored.version and version_numbers(stored.version)[:1] != version_numbers(wanted)[:1]
        ):
            message = f"{name} {wanted} is asked for but not installed, so {name} {stored.version} is used"
            self.warnings.append(warning("semantic", message, Location(stored.parsed.source, stored.element.offset)))
        return stored

    def note_uses(self, element: tree.ClassDefinition | tree.Component) -> None:
        uses = tree.find(element.annotation, "uses")
        for library in uses.arguments if uses else ():
            version = tree.find(library.arguments, "version")
            if version is not None and isinstance(version.value, str):
                self.versions.setdefault(library.name, version.value)

    def names(self) -> list[str]:
        return [*self.program.classes[""], *self.search_path.names(), *self.predefined]
