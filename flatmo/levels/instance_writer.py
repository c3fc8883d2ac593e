"""A Model as an instance-level document: its variables and equations in the tree of their components."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from flatmo.diagnostics import Location, Source
from flatmo.evaluation.parameters import ParameterValues
from flatmo.flatten.assembly.hierarchy import Part
from flatmo.formats.markup import attribute, escaped, level_root
from flatmo.formats.mxml import writer as flat
from flatmo.formats.mxml.expression_writer import clauses, expression, item, local, type_name
from flatmo.instance.inheritance import contents
from flatmo.instance.nodes import Class, Instance
from flatmo.levels.instance_reader import fingerprint
from flatmo.levels.source_classes import PROTECTED, Written, written
from flatmo.levels.source_expressions import Description, element
from flatmo.model.clauses import Clause
from flatmo.model.definitions import Variable
from flatmo.model.flat import Model
from flatmo.model.rewrite import without_unused_definitions
from flatmo.model.types import CONTINUOUS, PARAMETER, ArrayType
from flatmo.model.values import to_expression
from flatmo.syntax.dialects import has_header

Lines = Iterator[str]

_NOTHING = Description()
_TAG = re.compile(r"\s*<(\w+)[^>]*?(/?)>")


def instance_document(model: Model, top: Part) -> Lines:
    return _Writer(without_unused_definitions(model), top).document()


def _described(xml: str, description: Description) -> str:
    """An element on its lines, with the description's comment and annotation put in."""
    if description is _NOTHING or not (start := _TAG.match(xml)):
        return xml
    head, end = xml[: start.start(2)] + description.comment, f"</{start[1]}>\n"
    return f"{head}>{'' if start[2] else xml[start.end() :].removesuffix(end)}{description.annotation}{end}"


class _Writer:
    def __init__(self, model: Model, top: Part) -> None:
        self.model, self.top = model, top
        self.values = ParameterValues(model).values
        self._is_source = model._from_source
        self._files: dict[Source, Written] = {}
        # The annotation of each class, which its instances refer to by name.
        self._classes: dict[str, str] = {}
        self._variables = {each.name: each for each in model.variables}
        self._written = [0, 0]
        self._connected: list[str] = []

    def _file(self, source: Source) -> Written:
        if source not in self._files:
            is_modelica = self._is_source and source.text and not has_header(source.text)
            self._files[source] = written(source) if is_modelica else Written(None, [])
        return self._files[source]

    def _of_element(self, at: Location) -> Description:
        return self._file(at.source).elements.get(at.offset, _NOTHING)

    def _of_clause(self, at: Location | None) -> Description:
        return self._file(at.source).clauses.get(at.offset, _NOTHING) if at else _NOTHING

    def _with_description(self, clause: Clause, xml: str) -> str:
        return _described(xml, self._of_clause(clause.location))

    def document(self) -> Lines:
        model, root = self.model, self.top.instance
        yield level_root("instance")
        yield from flat.declarations(model)
        kind = "optimization" if model.optimization else "model"
        yield f'<classDefinition name="{escaped(model.name)}"{attribute("comment", model.description)}>'
        yield f'<class kind="{kind}">\n'
        yield from self._members(self.top, "  ")
        for variable in list(self._variables.values()):  # The front-end has added these.
            yield self._variable(variable, None, variable.name, "  ")
        if model.parameter_equations:
            yield from flat.parameter_section(model)
        yield from flat.sections(model.initial_equations[self._written[1] :], ' kind="initial"')
        yield f'  <equation connections="{fingerprint(self._connected)}">\n'
        yield from clauses(model.equations[self._written[0] :], "    ")
        yield "  </equation>\n"
        if model.optimization is not None:
            yield from flat.optimization(model, model.optimization)
        notes = self._of_element(root.cls.location).annotation + element("flat", "", flat.model_notes(model))
        yield f"</class>{notes}</classDefinition>\n"
        yield "<classes>\n"
        yield from (f"  {each}\n" for each in self._classes.values())
        yield "</classes>\n</modelica>\n"

    def _class_name(self, cls: Class) -> str:
        if cls.name not in self._classes:
            attributes = attribute("name", cls.name) + attribute("comment", cls.definition.description)
            self._classes[cls.name] = element("class", attributes, self._of_element(cls.location).annotation)
        return cls.name

    def _sections(self, counts: tuple[int, int], indent: str) -> Lines:
        """Those up to these counts that are not written yet. So the document has them in the Model's order."""
        for place, body, kind in ((1, self.model.initial_equations, ' kind="initial"'), (0, self.model.equations, "")):
            if (first := self._written[place]) < counts[place]:
                self._written[place] = counts[place]
                yield from flat.sections(body[first : counts[place]], kind, indent, self._with_description)

    def _members(self, part: Part, indent: str) -> Lines:
        instance = part.instance
        for body in contents(instance).bodies:
            if body.cls is not instance.cls:
                yield f"{indent}<base{attribute('name', self._class_name(body.cls))}/>\n"
        for declaration in contents(instance).components:
            own, inner = declaration.node, declaration.target
            if (
                isinstance(own, Instance)
                and inner is not None
                and inner is not own
                and "outer" in declaration.element.prefixes
            ):
                attributes = attribute("name", declaration.name) + attribute("inner", inner.name)
                yield f"{indent}{element('outer', attributes, self._of_element(own.location).annotation)}\n"
        for each in part.parts:
            name = each.instance.name.removeprefix(f"{instance.name}.") if instance.name else each.instance.name
            if each.instance.simple:
                yield self._variable(self._variables.pop(each.instance.name), each.instance, name, indent)
                continue
            yield from self._sections(each.start, indent)
            yield from self._component(each, name, indent)
        yield from self._sections(part.end, indent)
        if part.connections:
            yield f"{indent}<equation>\n"
            for left, right, at in part.connections:
                self._connected += left, right
                yield _described(f"{indent}  <connect>{local(left)}{local(right)}</connect>\n", self._of_clause(at))
            yield f"{indent}</equation>\n"

    def _attributes(self, instance: Instance) -> str:
        prefixes = instance.element.prefixes if instance.element else frozenset()
        is_final = "final" in prefixes or any(each.modifier.final for each in instance.layers)
        flags = [*["final"] * is_final, *(each for each in ("replaceable", "inner") if each in prefixes)]
        parts: Iterable[str] = (
            "" if instance.cls.simple else attribute("type", self._class_name(instance.cls)),
            PROTECTED * bool(instance.declaration and instance.declaration.protected),
            attribute("causality", instance.causality),
            attribute("flow", instance.connection),
            *(f' {each}="true"' for each in flags),
        )
        return "".join(parts)

    def _component(self, part: Part, name: str, indent: str) -> Lines:
        instance = part.instance
        comments = (each.modifier.description for each in instance.layers if not each.projected)
        comment = next(filter(None, comments), instance.element.description if instance.element else "")
        variability = attribute("variability", str(instance.variability) * (instance.variability is not CONTINUOUS))
        yield f'{indent}<component name="{escaped(name)}"{attribute("comment", comment)}{variability}'
        yield f'{self._attributes(instance)}><class kind="{instance.kind}">\n'
        yield from self._members(part, f"{indent}  ")
        yield f"{indent}</class>{self._annotation(instance)}</component>\n"

    def _annotation(self, instance: Instance) -> str:
        """A redeclaration without an annotation keeps that of what it replaces."""
        original = instance.declaration.location if instance.declaration else instance.location
        return self._of_element(instance.location).annotation or self._of_element(original).annotation

    def _variable(self, variable: Variable, instance: Instance | None, name: str, indent: str) -> str:
        attributes = f' name="{escaped(name)}"{attribute("comment", variable.description)}'
        attributes += attribute("variability", str(variable.variability) * (variable.variability is not CONTINUOUS))
        attributes += (self._attributes(instance) if instance else "") + ' interface="true"' * (
            variable.causality != "internal"
        )
        items = "".join(item(key, expression(value)) for key, value in variable.attributes.items())
        content = type_name(variable.type) + (flat.dimensions(variable) if isinstance(variable.type, ArrayType) else "")
        content += f"<modifier>{items}</modifier>" * bool(items) + (self._annotation(instance) if instance else "")
        if variable.binding is not None:
            content += f"<bindingExpression>{expression(variable.binding)}</bindingExpression>"
            if variable.variability <= PARAMETER and variable.name in self.values:
                content += f"<value>{expression(to_expression(self.values[variable.name], variable.type))}</value>"
        if notes := flat.variable_notes(variable):
            content += f"<flat>{notes}</flat>"
        return f"{indent}{element('component', attributes, content)}\n"
