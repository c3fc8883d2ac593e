"""The unnamed top level: the sources' classes, the libraries, and the predefined classes."""

from __future__ import annotations

from collections.abc import Mapping

from flatmo.diagnostics import Diagnostic, Location, Source, error, warning
from flatmo.instance.nodes import Class, Contents, Declaration, Instance, Node, Scope, StoredDeclaration
from flatmo.library.program import Program
from flatmo.library.uses import Copy, Use, check_use, choose, uses_of
from flatmo.model.types import BOOLEAN, CLOCK, INTEGER, PREDEFINED_ENUMERATIONS, REAL, STRING, Type, Variability
from flatmo.syntax import tree

RESERVED = {str(type): type for type in (REAL, INTEGER, BOOLEAN, STRING)}
_BUILT_IN = Source("<built in>")


def _definition(name: str, kind: str) -> tree.ClassDefinition:
    return tree.ClassDefinition(name, kind, frozenset(), tree.Composition(()), "", (), None, 0)


class Top:
    """One translation's view of a Program. `versions` chooses libraries' versions before any `uses` does.

    `model` is the full name of the class to translate. Among the sources, the `uses` of its enclosing classes win.
    """

    def __init__(
        self, program: Program, versions: Mapping[str, str] | None = None, lenient: bool = False, model: str = ""
    ) -> None:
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
        # The nodes whose members are being collected. A lookup that passes one of them is not final.
        self.collecting: list[Node] = []
        # A flat text declares `A.B.f` at the top level. This is the most parts that such a name has.
        self.longest_name = max((name.count(".") + 1 for name in program.classes[""]), default=1)
        # The `inner` components that the model lacks, and that have been added to its root.
        self.added_inners: dict[str, Instance] = {}
        # The copy chosen for each top-level name, and the `uses` items seen so far for each library.
        self._chosen: dict[str, Copy] = {}
        self._uses: dict[str, list[Use]] = {}
        self._source_uses = program.uses(model)
        # The libraries whose version nothing has chosen, and of those, the ones in which a name was not found.
        self.unpinned: dict[str, Copy] = {}
        self.version_fallbacks: list[str] = []
        # `checked` holds what has been checked already, by identity. `busy` holds what is in progress, to detect
        # cycles.
        self.checked: set[object] = set()
        self.busy: set[object] = set()
        # A component's variability, causality and connection, by its declaration, class and parent's prefixes.
        self.prefixes: dict[object, tuple[Variability, str, str, tree.Component]] = {}
        self.has_enumerations = False

    def tolerate(self, message: str, at: Location | None) -> None:
        """Refuse a construct that is illegal but unambiguous, or warn of it in a lenient translation."""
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
            copy = self._copy(name)
            if copy is None:
                return None
            stored = copy.stored
            members[name] = StoredDeclaration(name, stored, self.scope)
            self._chosen[name] = copy
            for use in self._uses.get(name, ()):
                self._check_use(use)
            self.note_uses(stored.element, stored.parsed.source)
            for user, use in self._source_uses:
                if user.startswith(f"{name}."):
                    self._add_use(use)
        return members[name]

    def _copy(self, name: str) -> Copy | None:
        """The sources' class of that name, or else the library in the version that is asked for."""
        if stored := self.program.classes[""].get(name):
            return Copy("", stored)
        copies = [] if "." in name else self.search_path.copies(name)
        if not copies:
            return None
        if name not in self.versions:
            # A source may ask for a version although no lookup has reached that source yet.
            if use := next((use for _, use in self._source_uses if use.library == name), None):
                self.versions[name] = use.version
                self._add_use(use)
        if name in self.versions:
            return choose(copies, self.versions[name], self.warnings)
        self.unpinned[name] = copies[0]
        return copies[0]

    def note_uses(self, element: tree.ClassDefinition | tree.Component, source: Source | None = None) -> None:
        """Record the `uses` items. A library's first one chooses its version; each is checked against that copy."""
        for use in uses_of(element, source):
            self.versions.setdefault(use.library, use.version)
            self._add_use(use)

    def _add_use(self, use: Use) -> None:
        earlier = self._uses.setdefault(use.library, [])
        if all(each.version != use.version for each in earlier):
            earlier.append(use)
            if use.library in self._chosen:
                self._check_use(use)

    def _check_use(self, use: Use) -> None:
        check_use(use, self._chosen[use.library], self.search_path.copies(use.library), self.warnings)

    def names(self) -> list[str]:
        return [*self.program.classes[""], *self.search_path.names(), *self.predefined]
