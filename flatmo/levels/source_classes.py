"""Writes classes, elements and modifiers as XML while the parser reduces."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any

from flatmo.diagnostics import Source
from flatmo.levels.source_expressions import Clause, Description, ExpressionWriter, Path, Term, block, element, joined
from flatmo.model.names import unescape
from flatmo.syntax.lexer import Tokens, tokenize
from flatmo.syntax.parser import run

Prefixes = list[int] | None
# The items in parentheses, if there are parentheses, and the value.
Modification = tuple["str | None", "Term | None"]

_ATTRIBUTES = {
    **dict.fromkeys(("flow", "stream"), "flow"),
    **dict.fromkeys(("discrete", "parameter", "constant"), "variability"),
    **dict.fromkeys(("input", "output"), "causality"),
    **dict.fromkeys(("pure", "impure"), "purity"),
}
PROTECTED = ' visibility="protected"'
_OF_TYPE = ' ofType="true"'
_MEMBER = re.compile(r'<member name="([^"]*)"/>')


@dataclass(slots=True)
class Member:
    """A part of a class. One that is a class written out has `members`, between its `<class>` tags."""

    tag: str
    # As it is written in an attribute.
    name: str = ""
    attributes: str = ""
    content: str = ""
    members: list[Member] | None = None
    class_attributes: str = ""
    visibility: str = ""

    @property
    def is_element(self) -> bool:
        return self.tag in ("component", "classDefinition", "extends", "import")

    def ends(self) -> tuple[str, str]:
        """What comes before and after the members."""
        name = f' name="{self.name}"' * bool(self.name)
        start = f"<{self.tag}{name}{self.visibility}{self.attributes}"
        if self.members is None:
            return f"{start}>{self.content}</{self.tag}>" if self.content else f"{start}/>", ""
        return f"{start}><class{self.class_attributes}>", f"</class>{self.content}</{self.tag}>"

    def __str__(self) -> str:
        return block(self.members or []).join(self.ends())


@dataclass(slots=True)
class Written:
    """A file's classes, and the descriptions in it by the offsets that the syntax tree has."""

    within: str | None
    classes: list[Member]
    elements: dict[int, Description] = field(default_factory=dict)
    clauses: dict[int, Description] = field(default_factory=dict)


def written(source: Source) -> Written:
    tokens = tokenize(source.text)
    result: Written = run(source, tokens, "stored_definition", ClassWriter(source, tokens))
    return result


def _dotted(name: Path) -> str:
    return ".".join([name.first, *_MEMBER.findall(name.steps)])


def _modifier(items: str | None) -> str:
    return "" if items is None else element("modifier", "", items)


def _annotation(items: str | None) -> str:
    return "" if items is None else element("annotation", "", items)


def _dimensions(subscripts: list[Term] | None, attributes: str = "") -> str:
    return "".join(f"<dimension{attributes}>{each}</dimension>" for each in subscripts or ())


class ClassWriter(ExpressionWriter):
    def __init__(self, source: Source, tokens: Tokens) -> None:
        super().__init__(source, tokens)
        self.element_descriptions: dict[int, Description] = {}
        self._annotations: dict[str, str] = {}

    def _prefixes(self, tokens: Prefixes) -> str:
        words = (self.texts[token] for token in tokens or ())
        return "".join(f' {_ATTRIBUTES[each]}="{each}"' if each in _ATTRIBUTES else f' {each}="true"' for each in words)

    # Classes

    def stored_definition(self, within: str | None, elements: list[Member]) -> Written:
        return Written(within, elements, self.element_descriptions, self.clause_descriptions)

    def within(self, name: Path | None) -> str:
        return _dotted(name) if name else ""

    def class_kind(self, *tokens: int) -> str:
        purity = [each for each in tokens if self.texts[each] in _ATTRIBUTES]
        return f' kind="{" ".join(self.texts[each] for each in tokens[len(purity) :])}"{self._prefixes(purity)}'

    def long_class(
        self, kind: str, name: Path, items: str | None, comment: str | None, members: list[Member], *_end: object
    ) -> Member:
        annotations = [each.content for each in members if each.tag == "annotation"]
        self.element_descriptions[self.offsets[name.token]] = Description("", _annotation(joined(annotations) or None))
        last = str(members.pop()) if members and members[-1].tag == "annotation" else ""
        members[:0] = [] if items is None else [Member("modifier", content=items)]
        return Member("classDefinition", _dotted(name), self._comment(comment), last, members, kind)

    def class_extends(self, kind: str, *parts: Any) -> Member:
        return self.long_class(f'{kind} extends="true"', *parts)

    def short_class(self, kind: str, name: Path, body: tuple[str, str], description: Description) -> Member:
        prefixes, content = body
        self.element_descriptions[self.offsets[name.token]] = description
        kind = "" if kind == ' kind="type"' and content.startswith("<enumeration") else kind
        attributes = kind + prefixes + description.comment
        return Member("classDefinition", _dotted(name), attributes, content + description.annotation)

    def short_specifier(
        self, prefixes: Prefixes, base: Path, dimensions: list[Term] | None, items: str | None
    ) -> tuple[str, str]:
        return self._prefixes(prefixes), f"{base}{_dimensions(dimensions)}{_modifier(items)}"

    def partial_derivative(self, function: Path, inputs: list[int]) -> tuple[str, str]:
        return (
            "",
            f"<derivative><function>{function}</function>{joined(list(map(self.simple_name, inputs)))}</derivative>",
        )

    def enumeration(self, literals: list[str] | None) -> tuple[str, str]:
        return "", element("enumeration", "", joined(literals))

    def open_enumeration(self) -> tuple[str, str]:
        return "", '<enumeration open="true"/>'

    def enumeration_literal(self, name: Path, description: Description) -> str:
        attributes = f' name="{_dotted(name)}"{description.comment.replace("comment", "description", 1)}'
        return element("item", attributes, description.annotation)

    def composition(self, elements: list[Any]) -> list[Member]:
        return [each for part in elements for each in (part if isinstance(part, list) else [part])]

    def words(self, token: int) -> str:
        return self.texts[token]

    def element_section(self, members: list[Member], header: str, elements: list[Any]) -> list[Member]:
        visibility, added = PROTECTED * (header == "protected"), self.composition(elements)
        before = (each for each in reversed(members) if each.tag not in ("annotation", "external"))
        last = next(before, Member("component"))
        # The heading is only written if the elements' visibility does not imply it.
        is_needed = not (last.is_element or last.tag == "heading") or last.visibility != visibility
        if not (is_needed and added and added[0].is_element):
            members.append(Member("heading", visibility=visibility))
        for each in added:
            each.visibility = visibility * each.is_element
        return members + added

    def section_header(self, *tokens: int) -> tuple[str, str]:
        *kind, tag = (self.texts[each] for each in tokens)
        return tag, "".join(f' kind="{each}"' for each in kind)

    def clause_section(self, members: list[Member], header: tuple[str, str], clauses: list[Any]) -> list[Member]:
        section = Member(header[0], "", header[1], block([each for each in clauses if isinstance(each, str)]))
        return [*members, section, *(each for each in clauses if not isinstance(each, str))]

    def external(self, _token: int, language: int | None, call: str | None, annotation: str | None) -> Member:
        attributes = f' language="{self.strings(language)}"' if language else ""
        return Member("external", "", attributes, (call or "") + _annotation(annotation))

    def external_call(self, result: Path | None, token: int, arguments: list[Term] | None) -> str:
        return f"<to>{result}</to>" * bool(result) + str(self.call(self.simple_name(token), arguments))

    # Elements

    def class_annotation(self, items: str) -> Member:
        return Member("annotation", content=items)

    def append_annotation(self, clauses: list[Any], items: str) -> list[Any]:
        return self.append(clauses, self.class_annotation(items))

    def class_element(self, prefixes: Prefixes, definition: Member, constraining: str | None) -> Member:
        is_long = definition.members is not None
        inner = [each for each in prefixes or () if is_long and self.texts[each] == "partial"]
        definition.class_attributes += self._prefixes(inner)
        definition.attributes += self._prefixes([each for each in prefixes or () if each not in inner])
        definition.content += constraining or ""
        return definition

    def component_clause(
        self,
        prefixes: Prefixes,
        type: Path,
        dimensions: list[Term] | None,
        declarations: list[Any],
        constraining: str | None,
    ) -> list[Member]:
        components: list[Member] = []
        for name, modification, condition, description in declarations:
            items, value = modification or (None, None)
            self.element_descriptions[self.offsets[name.token]] = description
            parts = (
                f"{type}{_dimensions(name.subscripts)}{_dimensions(dimensions, _OF_TYPE)}{_modifier(items)}",
                description.annotation,
                f"<bindingExpression>{value}</bindingExpression>" * bool(value),
                f"<conditional>{condition}</conditional>" * bool(condition),
                constraining or "",
            )
            attributes = description.comment + self._prefixes(prefixes) + ' continues="true"' * bool(components)
            components.append(Member("component", name.first, attributes, "".join(parts)))
        return components

    def declaration(self, *parts: Any) -> Any:
        return parts

    def _import(self, attributes: str, content: object, description: Description) -> Member:
        return Member("import", "", attributes + description.comment, f"{content}{description.annotation}")

    def import_one(self, path: Path, description: Description) -> Member:
        return self._import("", path, description)

    def import_renamed(self, alias: int, path: Path, description: Description) -> Member:
        return self._import(f' name="{self.identifier(alias)}"', path, description)

    def import_all(self, path: Path, description: Description) -> Member:
        return self._import(' all="true"', path, description)

    def import_some(self, path: Path, names: list[int], description: Description) -> Member:
        members = "".join(f'<member name="{self.identifier(each)}"/>' for each in names)
        return self._import("", f"{path}{members}", description)

    def extends_clause(self, base: Path, items: str | None, annotation: str | None) -> Member:
        return Member("extends", content=f"{base}{_modifier(items)}{_annotation(annotation)}")

    def constraining_clause(self, type: Path, items: str | None, description: Description) -> str:
        return element("constrainedby", description.comment, f"{type}{_modifier(items)}{description.annotation}")

    # Modifications

    def modification(self, items: str, value: Term | None) -> Modification:
        return items, value

    def binding_only(self, value: Term) -> Modification:
        return None, value

    def class_modification(self, arguments: list[Any] | None) -> str:
        return joined(arguments)

    def _modified(self, name: str, items: str | None, value: Term | None) -> str:
        return f"{_modifier(items)}{value or ''}"

    def element_modification(
        self, prefixes: Prefixes, name: Path, modification: Modification | None, comment: str | None
    ) -> str:
        attributes = f' name="{_dotted(name)}"{self._prefixes(prefixes)}{self._comment(comment)}'
        return element("item", attributes, self._modified(_dotted(name), *modification) if modification else "")

    class_redeclaration = class_element

    def component_redeclaration(
        self, prefixes: Prefixes, type: Path, dimensions: list[Term] | None, declaration: Any, constraining: str | None
    ) -> Member:
        return self.component_clause(prefixes, type, dimensions, [declaration], constraining)[0]

    def deselection(self, _token: int, what: int | Clause) -> str:
        if isinstance(what, int):
            return f'<break name="{self.identifier(what)}"/>'
        return f"<break><connect>{what.content}</connect></break>"

    def _comment(self, text: str | None) -> str:
        return "" if text is None else f' comment="{text}"'

    def description(self, text: str | None, annotation: str | None) -> Description:
        return Description(self._comment(text), _annotation(annotation))

    def strings(self, token: int) -> str:
        return self.text(unescape(self.texts[token][1:-1]), token)

    def longer_strings(self, text: str, token: int) -> str:
        return text + self.strings(token)

    def skipped_annotation(self, token: int) -> str:
        """The lexer has made one token of it, so it is parsed here, as the modifier of a name of the same length."""
        text = self.texts[token]
        if text not in self._annotations:
            tokens = tokenize("A" + text[1:], self.offsets[token])
            item: str = run(self.source, tokens, "argument", _AnnotationWriter(self.source, tokens))
            self._annotations[text] = item.partition('builtin="Annotation"')[2][1:].removesuffix("</apply></item>")
        return self._annotations[text]


class _AnnotationWriter(ClassWriter):
    def _modified(self, name: str, items: str | None, value: Term | None) -> str:
        """An annotation has the form of arguments, so `Dialog(tab = "A")` is written as a call is."""
        if items is None or value or name == "array":
            return super()._modified(name, items, value)
        return f'<apply builtin="{name}">{items}</apply>'
