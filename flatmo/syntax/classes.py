"""Builds the nodes of classes, elements and modifiers."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from flatmo.diagnostics import Location, error
from flatmo.model.names import join_name
from flatmo.syntax import tree
from flatmo.syntax.clauses import ClauseBuilder
from flatmo.syntax.expressions import Subscripts
from flatmo.syntax.lexer import annotation_items
from flatmo.syntax.tree import Annotation, ClassDefinition, Component, Constraining, Expression, Modifier, Name

Arguments = tuple[Modifier, ...]
Description = tuple[str, Annotation]
Modification = tuple[Arguments, "Expression | None"]
Declaration = tuple[Name, Modification | None, "Expression | None", Description]
Prefixes = list[int] | None
Element = TypeVar("Element", Component, ClassDefinition)

# The annotations that change a model's meaning or are carried to the formats.
_KEPT = re.compile(
    r"experiment|Evaluate|derivative|inverse|uses|version|Library|LibraryDirectory|Include|IncludeDirectory"
    r"|SourceDirectory|smoothOrder|Inline|LateInline|InlineAfterIndexReduction|GenerateEvents"
    r"|missingInnerMessage|Protected|__flatmo_\w+"
)
_KEPT_ITEM = re.compile(rf"(?:{_KEPT.pattern})\s*[(=]")

# Prefixes come in this order, with at most one of each group.
_ORDER = (
    "redeclare; each; final; inner; outer; replaceable; encapsulated; partial; flow stream potential;"
    "structural eval free initial; discrete parameter constant; input output"
)
_RANK = {word: rank for rank, group in enumerate(_ORDER.split(";")) for word in group.split()}
_CLASS_PREFIXES = frozenset(("redeclare", "final", "inner", "outer", "replaceable", "encapsulated", "partial"))
_COMPONENT_PREFIXES = frozenset(_RANK) - {"each", "encapsulated", "partial"}
_NONE: frozenset[str] = frozenset()
_NO_DESCRIPTION: Description = ("", ())


@cache
def _shared(prefixes: frozenset[str]) -> frozenset[str]:
    return prefixes


def _modifier(name: str, arguments: Arguments | None, offset: int) -> Modifier | None:
    return Modifier(name, arguments, None, offset) if arguments else None


class ClassBuilder(ClauseBuilder):
    parse_argument: Callable[[int, int], Modifier]

    def _prefixes(self, tokens: Prefixes, allowed: frozenset[str], what: str) -> frozenset[str]:
        if tokens is None:
            return _NONE
        words = [self.texts[token] for token in tokens]
        for before, word, token in zip(["", *words], words, tokens, strict=False):
            if word not in allowed:
                raise self.fault(f"'{word}' cannot be put before {what}", self.offsets[token])
            if before and _RANK[before] >= _RANK[word]:
                problem = "must come before" if _RANK[before] > _RANK[word] else "cannot be combined with"
                raise self.fault(f"'{word}' {problem} '{before}'", self.offsets[token])
        return _shared(frozenset(words))

    def _dotted(self, name: Name) -> str:
        if not name.subscripts:
            return ".".join(name.parts)
        return join_name(list(zip(name.parts, name.subscripts, strict=True)))  # type: ignore[arg-type]

    # Classes

    def stored_definition(self, within: Name | None, elements: list[Any]) -> tree.StoredDefinition:
        for element in elements:
            if not isinstance(element, ClassDefinition):
                # A derivative's declaration leaves an empty list.
                for first in element if isinstance(element, list) else [element]:
                    raise self.fault("this must be inside a class, such as 'model M ... end M;'", first.offset)
                raise self.fault("a derivative is declared outside any class", 0)
        return tree.StoredDefinition(within, tuple(elements))

    within = ClauseBuilder.same

    def class_kind(self, *tokens: int) -> tuple[str, frozenset[str]]:
        words = [self.texts[token] for token in tokens]
        return (" ".join(words[1:]), frozenset(words[:1])) if words[0].endswith("pure") else (" ".join(words), _NONE)

    def long_class(
        self,
        kind: tuple[str, frozenset[str]],
        name: Name,
        arguments: Arguments | None,
        description: str | None,
        items: list[Any],
        _end: int,
        end_name: Name,
        extends_inherited: bool = False,
    ) -> ClassDefinition:
        text = self._dotted(name)
        if self._dotted(end_name) != text:
            raise self.fault(
                f"the {kind[0]} {text} must end with 'end {text};', not 'end {end_name};'", end_name.offset
            )
        if arguments is not None and not extends_inherited and kind[0] != "optimization":
            raise self.fault(f"the name of a {kind[0]} cannot be followed by parentheses", name.offset)
        if self.dialect == "base":
            items = self._with_guesses(items)
        annotation = tuple(each for item in items if type(item) is Modifier for each in item.arguments)
        externals = [item for item in items if type(item) is tree.External]
        if externals[1:]:
            raise self.fault("a function can only have one external clause", externals[1].offset)
        body = tree.Composition(
            tuple([item for item in items if type(item) in (Component, ClassDefinition, tree.Extends)]),
            tuple([item for item in items if type(item) is tree.Import]),
            tuple([item for item in items if type(item) is tree.Section]),
            externals[0] if externals else None,
            extends_inherited,
            _modifier(text, arguments, name.offset),
        )
        return ClassDefinition(text, kind[0], kind[1], body, description or "", annotation, None, name.offset)

    def class_extends(self, *parts: Any) -> ClassDefinition:
        return self.long_class(*parts, extends_inherited=True)  # type: ignore[misc]

    def short_class(
        self, kind: tuple[str, frozenset[str]], name: Name, body: Any, description: Description
    ) -> ClassDefinition:
        return ClassDefinition(self._dotted(name), kind[0], kind[1], body, *description, None, name.offset)

    def short_specifier(
        self, prefixes: Prefixes, base: Name, dimensions: Subscripts | None, arguments: Arguments | None
    ) -> tree.ShortClass:
        words = self._prefixes(prefixes, frozenset(("input", "output")), "the base of a short class")
        return tree.ShortClass(base, dimensions or (), _modifier("", arguments, base.offset), words)

    def partial_derivative(self, function: Name, inputs: list[int]) -> tree.PartialDerivative:
        return tree.PartialDerivative(function, tuple(map(self.identifier, inputs)))

    def enumeration(self, literals: list[tuple[str, str]] | None) -> tree.Enumeration:
        return tree.Enumeration(tuple(name for name, _ in literals or ()), tuple(text for _, text in literals or ()))

    def open_enumeration(self) -> tree.Enumeration:
        return tree.Enumeration(None, ())

    def enumeration_literal(self, name: Name, description: Description) -> tuple[str, str]:
        return self._dotted(name), description[0]

    def composition(self, elements: list[Any]) -> list[Any]:
        """One clause may declare several components, or import several names."""
        return [each for element in elements for each in (element if type(element) is list else (element,))]

    def element_section(self, items: list[Any], header: tuple[str, int], elements: list[Any]) -> list[Any]:
        added = _NONE if header[0] == "public" else frozenset(header[:1])
        for each in self.composition(elements):
            marked = added and hasattr(each, "prefixes")
            items.append(each._replace(prefixes=_shared(each.prefixes | added)) if marked else each)
        return items

    def clause_section(self, items: list[Any], header: tuple[str, int], clauses: list[Any]) -> list[Any]:
        apart = (tree.External, Modifier)
        items.append(tree.Section(header[0], [each for each in clauses if type(each) not in apart], header[1]))
        items += [each for each in clauses if type(each) in apart]
        return items

    def partition(self, items: list[Any], _token: int, _description: str | None, clocks: list[Any]) -> list[Any]:
        return [*items, *self.composition(clocks)]

    def subpartition(self, items: list[Any], token: int, arguments: Arguments, *_rest: object) -> list[Any]:
        offset = self.offsets[token]
        named = tuple(
            tree.NamedArgument(each.name, each.value, each.offset) for each in arguments if each.value is not None
        )
        return [*items, tree.Section("subpartition", [tree.Call(Name(("",), (), offset), (), named, offset)], offset)]

    def external(self, token: int, language: int | None, call: Any, annotation: Annotation | None) -> tree.External:
        name, arguments, result = call or (None, (), None)
        text = self.string(language) if language else "C"
        return tree.External(text, name, arguments, result, annotation or (), self.offsets[token])

    def external_call(self, result: Name | None, token: int, arguments: list[Expression] | None) -> Any:
        return self.texts[token], tuple(arguments or ()), result

    # Elements

    def class_annotation(self, annotation: Annotation) -> Modifier:
        return Modifier("annotation", annotation, None, annotation[0].offset if annotation else self.last_annotation)

    def append_annotation(self, clauses: list[Any], annotation: Annotation) -> list[Any]:
        return self.append(clauses, self.class_annotation(annotation))

    def _constrained(self, element: Element, clause: tuple[Constraining, Description] | None) -> Element:
        if clause is None:
            return element
        constraining, (description, _) = clause
        if "replaceable" not in element.prefixes:
            raise self.fault("only a replaceable element can have 'constrainedby'", constraining.type.offset)
        return element._replace(constraining=constraining, description=element.description or description)

    def class_element(
        self, prefixes: Prefixes, definition: ClassDefinition, constraining: Any, extra: frozenset[str] = _NONE
    ) -> ClassDefinition:
        if prefixes:
            words = self._prefixes(prefixes, _CLASS_PREFIXES | extra, "a class")
            definition = definition._replace(prefixes=_shared(words | definition.prefixes))
        return self._constrained(definition, constraining)

    def component_clause(
        self,
        prefixes: Prefixes,
        type: Name | tree.Enumeration,
        dimensions: Subscripts | None,
        declarations: list[Declaration],
        constraining: Any = None,
        allowed: frozenset[str] = _COMPONENT_PREFIXES,
    ) -> list[Component]:
        words = self._prefixes(prefixes, allowed, "a component")
        components = []
        for name, modification, condition, (description, annotation) in declarations:
            identifier, offset = name.parts[0], name.offset
            own = name.subscripts[-1] if name.subscripts else ()
            if self.is_quoted:
                quoted = len(own) - self.unquoted[offset]
                name = name._replace(subscripts=name.subscripts and (*name.subscripts[:-1], own[:quoted]))
                identifier, own, name = self._dotted(name), own[quoted:], Name(("",), (), offset)
            component = Component(
                identifier,
                type,
                own + (dimensions or ()),
                modification and Modifier(identifier, *modification, offset),
                words,
                condition,
                description,
                annotation,
                None,
                offset,
                name if name.subscripts or len(name.parts) > 1 else None,
            )
            components.append(self._constrained(component, constraining) if constraining else component)
        return components

    enumeration_clause = component_clause

    def derivative_clause(self, *_parts: object) -> list[Component]:
        """`Real der(x)` says nothing that the equations do not say."""
        if self.dialect == "modelica":
            offset = next(part.offset for part in reversed(_parts) if isinstance(part, Name))
            raise self.fault("a derivative is not declared; write der(x) in an equation", offset)
        return []

    def guess(self, token: int, name: Name, value: Expression, _description: Description) -> tree.NamedArgument:
        if self.dialect != "base":
            raise self.fault("only Base Modelica has guess; write a start value instead", self.offsets[token])
        return tree.NamedArgument(self._dotted(name), value, name.offset)

    def _with_guesses(self, items: list[Any]) -> list[Any]:
        """`parameter equation guess('x') = 1` gives `x` its start value."""
        places = {item.name: position for position, item in enumerate(items) if type(item) is Component}
        for name, value, offset in [item for item in items if type(item) is tree.NamedArgument]:
            if name not in places:
                raise error("unsupported", "a guess must be for a whole variable", Location(self.source, offset))
            component = items[places[name]]
            modifier = component.modifier or Modifier(name, (), None, component.offset)
            arguments = (*modifier.arguments, Modifier("start", (), value, offset))
            items[places[name]] = component._replace(modifier=modifier._replace(arguments=arguments))
        return items

    def declaration(self, *parts: Any) -> Any:
        return parts

    def import_one(self, path: Name, _description: Description) -> tree.Import:
        return tree.Import(path.parts[-1], path, path.offset)

    def import_renamed(self, alias: int, path: Name, _description: Description) -> tree.Import:
        return tree.Import(self.identifier(alias), path, path.offset)

    def import_all(self, path: Name, _description: Description) -> tree.Import:
        return tree.Import(None, path, path.offset)

    def import_some(self, path: Name, names: list[int], _description: Description) -> list[tree.Import]:
        return [tree.Import(self.identifier(each), self.longer_name(path, each), self.offsets[each]) for each in names]

    def extends_clause(self, base: Name, arguments: Arguments | None, _annotation: Annotation | None) -> tree.Extends:
        return tree.Extends(base, _modifier("", arguments, base.offset), _NONE, base.offset)

    def constraining_clause(
        self, type: Name, arguments: Arguments | None, description: Description
    ) -> tuple[Constraining, Description]:
        return Constraining(type, _modifier(tree.CONSTRAINED, arguments, type.offset)), description

    # Modifications

    def modification(self, arguments: Arguments, value: Expression | None) -> Modification:
        return arguments, value

    def binding_only(self, value: Expression) -> Modification:
        return (), value

    def class_modification(self, arguments: list[Modifier] | None) -> Arguments:
        return tuple(arguments or ())

    def element_modification(
        self, prefixes: Prefixes, name: Name, modification: Modification | None, description: str | None
    ) -> Modifier:
        arguments, value = modification or ((), None)
        parts, _, offset, _ = name
        if not (prefixes or description) and len(parts) == 1:
            return Modifier(parts[0], arguments, value, offset)
        words = self._prefixes(prefixes, frozenset(("each", "final")), "a modifier")
        modifier = Modifier(parts[-1], arguments, value, offset, "each" in words, "final" in words, description or "")
        for part in parts[-2::-1]:
            modifier = Modifier(part, (modifier,), None, offset)
        return modifier

    def _redeclaration(self, element: Component | ClassDefinition) -> Modifier:
        words = element.prefixes
        if words.isdisjoint(("redeclare", "replaceable")):
            raise self.fault("a declaration in a modifier needs 'redeclare'; or is a comma missing?", element.offset)
        return Modifier(element.name, (), None, element.offset, "each" in words, "final" in words, "", element)

    def class_redeclaration(self, prefixes: Prefixes, definition: ClassDefinition, constraining: Any) -> Modifier:
        if isinstance(definition.body, tree.Composition):
            raise self.fault("a class in a modifier must be a short class, 'Name = Other'", definition.offset)
        return self._redeclaration(self.class_element(prefixes, definition, constraining, frozenset(("each",))))

    def component_redeclaration(
        self, prefixes: Prefixes, type: Name, dimensions: Subscripts | None, declaration: Declaration, constraining: Any
    ) -> Modifier:
        allowed = _COMPONENT_PREFIXES | {"each"}
        return self._redeclaration(
            *self.component_clause(prefixes, type, dimensions, [declaration], constraining, allowed)
        )

    def deselection(self, token: int, what: int | tree.Connect) -> Modifier:
        deselects = self.identifier(what) if isinstance(what, int) else what
        return Modifier("", (), None, self.offsets[token], deselects=deselects)

    def description(self, text: str | None, annotation: Annotation | None) -> Description:
        return (text or "", annotation or ()) if text or annotation else _NO_DESCRIPTION

    strings = ClauseBuilder.string

    def longer_strings(self, text: str, token: int) -> str:
        return text + self.string(token)

    last_annotation = 0

    def skipped_annotation(self, token: int) -> Annotation:
        text = self.texts[token]
        self.last_annotation = offset = self.offsets[token]
        if not _KEPT_ITEM.search(text):
            return ()
        items = annotation_items(text)
        return tuple(self.parse_argument(offset + a, offset + b) for name, a, b in items if _KEPT.fullmatch(name))
