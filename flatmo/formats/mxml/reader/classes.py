"""Maps the elements of classes, components and extends-clauses to syntax nodes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache
from sys import intern
from typing import NamedTuple

from flatmo.formats.mxml.reader.annotations import annotation_of, external_of, in_model_order
from flatmo.formats.mxml.reader.clauses import ClauseReader
from flatmo.formats.mxml.reader.elements import Element, Fault, Stream
from flatmo.formats.mxml.reader.expressions import INTERVAL
from flatmo.limits import current
from flatmo.model.names import escape, split_name
from flatmo.syntax import tree

Member = tree.Component | tree.ClassDefinition | tree.Extends

_KINDS = (
    *("model", "class", "block", "optimization", "record", "operator record", "connector", "expandable connector"),
    *("package", "function", "operator function", "operator"),
)
# The values of the attributes that stand for prefixes. The first stands for none.
_PREFIXES = {
    "visibility": ("public", "protected"),
    "variability": ("continuous", "discrete", "parameter", "constant"),
    "causality": ("internal", "none", "input", "output"),
    "flow": ("none", "flow", "stream"),
}
_FLAGS = ("final", "replaceable", "inner", "outer")
_NO_PREFIXES: frozenset[str] = frozenset()
_CAUSALITIES = frozenset(("input", "output"))
_COMPONENT_PARTS = ("annotation", "bindingExpression", "conditional")
_LITERALS = ("real", "integer", "string", "true", "false")
_SETTINGS = ("objective", "objectiveIntegrand", *INTERVAL)


class _Parts(NamedTuple):
    """What follows the type in a declaration."""

    dimensions: tuple[tree.Expression, ...]
    # The items of its modifiers.
    items: list[Element]
    # The other children, by tag.
    single: dict[str, Element]


@cache
def _shared(prefixes: frozenset[str]) -> frozenset[str]:
    return prefixes


def _prefixes(element: Element, allowed: frozenset[str] | None = None) -> frozenset[str]:
    """`allowed` are the type prefixes that the element can have. None stands for all."""
    if len(element.attributes) == 1 and "name" in element.attributes:
        return _NO_PREFIXES
    words = set()
    for attribute in element.attributes:
        if attribute in _FLAGS and element.flag(attribute):
            words.add(attribute)
        elif (values := _PREFIXES.get(attribute)) and (word := element.choice(attribute, *values)) != values[0]:
            if allowed is not None and word not in (*allowed, "protected", "none"):
                raise Fault(element, f"this <{element.tag}> cannot be '{word}'", "unsupported")
            words.add(word)
    return _shared(frozenset(words - {"none"}))


class ClassReader(ClauseReader):
    def __init__(self, stream: Stream) -> None:
        super().__init__()
        self.stream = stream
        self.equation_count = 0
        # The last component that had only literal attributes: its type and items, and its modifier.
        self._shared: tuple[list[object], tree.Modifier] | None = None

    def definition(self, element: Element) -> tree.ClassDefinition:
        type, children = self._type(element)
        if type.tag in ("class", "enumeration"):
            result = self.long_class(element.name, type)
            parts = self._parts(children, "annotation")
            if parts.dimensions or parts.items:
                raise Fault(element, "a class that is written out cannot have a size or a modifier", "unsupported")
            body, prefixes = result.body, result.prefixes | _prefixes(element, frozenset())
        else:
            base, parts = self.class_name(self.stream.whole(type)), self._parts(children, "annotation")
            words = _prefixes(element, _CAUSALITIES)
            modifier = tree.Modifier("", self._arguments(parts.items), None, base.offset) if parts.items else None
            body, prefixes = (
                tree.ShortClass(base, parts.dimensions, modifier, words & _CAUSALITIES),
                words - _CAUSALITIES,
            )
            result = tree.ClassDefinition(element.name, "class", prefixes, body, "", (), None, 0)
        annotation = annotation_of(parts.single.get("annotation"), self)
        if external := external_of(parts.single.get("annotation"), self):
            if not isinstance(body, tree.Composition):
                raise Fault(element, "only a function that is written out can be external", "semantic")
            body = body._replace(external=external)
        if (static := tree.find(annotation, "static")) and isinstance(body, tree.Composition) and body.modifier:
            body = body._replace(modifier=body.modifier._replace(arguments=(*body.modifier.arguments, static)))
        description = element.attributes.get("comment", "")
        return result._replace(
            prefixes=prefixes, body=body, description=description, annotation=annotation, offset=element.offset
        )

    def long_class(self, name: str, element: Element) -> tree.ClassDefinition:
        """The class that a `<class>` or an `<enumeration>` writes out."""
        if element.tag == "enumeration":
            literals = _enumeration(self.stream.whole(element))
            return tree.ClassDefinition(name, "type", frozenset(), literals, "", (), None, element.offset)
        element.required("kind")
        kind, purity = element.choice("kind", *_KINDS), element.choice("purity", "default", "pure", "impure")
        prefixes = frozenset(["partial"] * element.flag("partial") + [purity] * (purity != "default"))
        self.descend(element)
        # A message about a modifier must point into the class that is at fault.
        self._shared = None
        body = self._composition(element, kind == "optimization")
        self._shared = None
        self.depth -= 1
        return tree.ClassDefinition(name, kind, prefixes, body, "", (), None, element.offset)

    def _composition(self, element: Element, is_optimization: bool) -> tree.Composition:
        members: list[Member] = []
        sections: list[tree.Section] = []
        settings: dict[str, Element] = {}
        for child in self.stream.children(element):
            if child.tag == "classDefinition":
                members.append(self.definition(child))
            elif child.tag in ("component", "extends"):
                self._declaration(child, members)
            elif child.tag in ("equation", "algorithm") or (child.tag == "constraint" and is_optimization):
                sections.append(self._section(child))
            elif child.tag not in _SETTINGS or not is_optimization:
                raise child.misplaced(f"a member of {'an optimization class' if is_optimization else 'a class'}")
            elif settings.setdefault(child.tag, child) is not self.stream.whole(child):
                raise Fault(child, f"<{child.tag}> is given twice", "semantic")
        given = [self._setting(each, members) for each in settings.values()]
        modifier = tree.Modifier("", tuple(filter(None, given)), None, element.offset) if is_optimization else None
        return tree.Composition(tuple(members), (), tuple(sections), modifier=modifier)

    def _section(self, element: Element) -> tree.Section:
        phase = element.choice("kind", "default", "initial", *["parameter"] * (element.tag == "equation"))
        # Each clause is mapped as soon as it is parsed, so that the elements of a long section are never all kept.
        elements: Iterable[Element] = map(self.stream.whole, self.stream.children(element))
        if phase == "parameter":
            elements = in_model_order(elements, self)
        clauses = self.clauses(elements, "statement" if element.tag == "algorithm" else element.tag)
        kind = f"{phase} {element.tag}".removeprefix("default ")
        self.equation_count += len(clauses) * (kind == "equation")
        if self.equation_count > current().scalars:
            raise element.exceeds("scalars", "the number of equations")
        return tree.Section(kind, clauses, element.offset)

    def _setting(self, element: Element, members: list[Member]) -> tree.Modifier | None:
        """An attribute of an optimization class. None for an end of the interval that only repeats its parameter."""
        name, value = element.tag, self.expression(element.only())
        if name in INTERVAL:
            if isinstance(value, tree.Name) and value.parts == (name,):
                return None
            own = next(
                (each.modifier for each in members if isinstance(each, tree.Component) and each.name == name), None
            )
            if own and own.value is not None:
                if tree.without_offsets(own.value) == tree.without_offsets(value):
                    return None
                raise Fault(element, f"<{name}> differs from the value of the parameter '{name}'", "semantic")
        return tree.Modifier(name, (), value, element.offset)

    def _declaration(self, element: Element, members: list[Member]) -> None:
        """Add a component or an extends-clause to `members`, after its class if that is written out in it."""
        type, children = self._type(element)
        is_component, offset = element.tag == "component", element.offset
        name = intern(element.name) if is_component else ""
        if type.tag in ("class", "enumeration"):
            own = escape(f"class of {name}" if name else f"base {len(members) + 1}", "'")
            members.append(self.long_class(own, type))
            cls = tree.Name((own,), (), type.offset)
        else:
            cls = self.class_name(self.stream.whole(type))
        dimensions, items, single = self._parts(children, *_COMPONENT_PARTS if is_component else ("annotation",))
        binding = condition = None
        if is_component and items and not (dimensions or single) and type.tag == "builtin":
            modifier: tree.Modifier | None = self._attributes(cls, items, offset)
        else:
            arguments = self._arguments(items)
            if "bindingExpression" in single:
                binding = self.expression(single["bindingExpression"].only())
            if "conditional" in single:
                condition = self.expression(single["conditional"].only())
            modifier = tree.Modifier(name, arguments, binding, offset) if arguments or binding is not None else None
        if is_component:
            comment = element.attributes.get("comment", "")
            annotation = annotation_of(single["annotation"], self) if "annotation" in single else ()
            members.append(
                tree.Component(
                    name,
                    cls,
                    dimensions,
                    modifier,
                    _prefixes(element),
                    condition,
                    comment,
                    annotation,
                    None,
                    offset,
                    None,
                )
            )
        elif dimensions:
            raise Fault(element, "<extends> cannot have a size", "unsupported")
        else:
            members.append(tree.Extends(cls, modifier, _prefixes(element, frozenset()), offset))

    def _attributes(self, type: tree.Name, items: list[Element], offset: int) -> tree.Modifier:
        """The elements of an array repeat their attributes, which the front-end types once if they share a modifier."""
        written: list[object] = [type.parts]
        for item in items:
            if len(item.children) != 1 or (value := item.children[0]).tag not in _LITERALS:
                return tree.Modifier("", self._arguments(items), None, offset)
            written += item.attributes, value.tag, value.attributes
        if self._shared is None or self._shared[0] != written:
            self._shared = written, tree.Modifier("", self._arguments(items), None, offset)
        return self._shared[1]

    def _type(self, element: Element) -> tuple[Element, Iterator[Element]]:
        """The first child of a declaration, which may still be open, and the others."""
        children = self.stream.children(element)
        if (type := next(children, None)) is None:
            raise Fault(element, f"<{element.tag}> needs a type")
        return type, children

    def _parts(self, children: Iterator[Element], *tags: str) -> _Parts:
        dimensions, items, single = [], [], {}
        for part in map(self.stream.whole, children):
            if part.tag == "dimension":
                dimensions.append(self.expression(part.only()))
            elif part.tag == "modifier":
                items += part.items()
            elif part.tag in tags and part.tag not in single:
                single[part.tag] = part
            else:
                raise part.misplaced("a part of a declaration")
        return _Parts(tuple(dimensions), items, single)

    def _arguments(self, items: list[Element]) -> tuple[tree.Modifier, ...]:
        return tuple(map(self._modifier, items))

    def _modifier(self, item: Element) -> tree.Modifier:
        """The item `a.b` is the modifier `a(b = ...)`."""
        *outer, last = parts = split_name(item.name) if "." in item.name else [(item.name, ())]
        if any(subscripts for _, subscripts in parts):
            raise Fault(item, "the name in a modifier cannot have subscripts")
        depth = self.depth
        result = tree.Modifier(intern(last[0]), (), self.expression(item.only()), item.offset)
        for name, _ in reversed(outer):
            self.descend(item)
            result = tree.Modifier(name, (result,), None, item.offset)
        self.depth = depth
        return result


def _enumeration(element: Element) -> tree.Enumeration:
    described: dict[str, str] = {}
    for item in element.items():
        if item.children:
            raise item.misplaced("an empty <item>")
        if item.name in described:
            raise Fault(item, f"this enumeration has the literal '{item.name}' twice", "semantic")
        described[item.name] = item.attributes.get("description", "")
    if not described:
        raise Fault(element, "this enumeration has no literals", "semantic")
    return tree.Enumeration(tuple(described), tuple(described.values()))
