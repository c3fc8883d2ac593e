"""The variables of a document, with their types, attributes and aliases."""

from __future__ import annotations

import re
from collections.abc import Container, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import islice

from flatmo.diagnostics import suggestion
from flatmo.formats.fmux.reader import elements, nodes
from flatmo.formats.fmux.reader.elements import PRIMITIVES, Children, Element, Fault, choice, line, required, tag
from flatmo.formats.fmux.reader.stream import Stream
from flatmo.limits import current, exceeded
from flatmo.model.definitions import attribute_types
from flatmo.model.names import is_flat_name
from flatmo.model.types import BOOLEAN, INTEGER, REAL, STATE_SELECT, STRING, EnumerationType, Type, is_number
from flatmo.syntax import tree
from flatmo.syntax.tree import Expression

VARIABILITIES = ("constant", "parameter", "discrete", "continuous")
_KINDS = (*PRIMITIVES, "Enumeration")
# The last three follow from the equations.
_PARTS = (*_KINDS, "QualifiedName", "VariableCategory", "DirectDependency", "isLinear", "isLinearTimedVariables")
_CAUSALITIES = ("input", "output", "internal", "none", "local", "parameter", "calculatedParameter")
_NOTE = re.compile(r"(implied|own)\.(displayUnit|start|fixed)=(.*)", re.DOTALL)
_DERIVATIVE = re.compile(r"(.*\.)?der\((.+)\)", re.DOTALL)


@dataclass(slots=True)
class Variable:
    """A declaration that later sections may still complete. Variables share `attributes`, so it is never changed."""

    name: str
    type: Type
    variability: str
    attributes: Mapping[str, Expression]
    line: int
    causality: str = "internal"
    description: str = ""
    declared_type: str = ""
    binding: Expression | None = None
    binding_line: int | None = None
    # The variable that stands for this one in equations, or its negation.
    alias: tree.Name | tree.Prefixed | None = None

    @property
    def is_parameter(self) -> bool:
        return self.variability in ("constant", "parameter")

    @property
    def is_computed(self) -> bool:
        """Whether initialization or an optimizer gives this parameter its value."""
        return self.attributes.get("fixed") is False or self.attributes.get("free") is True

    def set(self, **values: Expression | None) -> None:
        """Set attributes. None removes one."""
        self.attributes = {key: value for key, value in {**self.attributes, **values}.items() if value is not None}

    def bind(self, value: Expression) -> None:
        """Set the binding, and remove `start`, which only repeats its value."""
        self.binding = value
        self.set(start=None)


class Variables(dict[str, Variable]):
    def __init__(self, stream: Stream) -> None:
        self.stream = stream
        # The equations for the aliases that `__flatmo_alias` cannot express.
        self.alias_equations: list[tree.Clause] = []
        # The variables whose derivative is an algebraic variable, after index reduction.
        self.dummy_derivatives: set[str] = set()
        self.interval: float | None = None
        self._types: dict[str, tuple[Type, dict[str, str], int]] = {}
        self._attributes: dict[object, tuple[Type, Mapping[str, Expression]]] = {}
        self._marks: dict[str, list[str]] = {}
        # Where a variable's attributes in the document are not those of the Model: `implied` or `own`, the attribute,
        # its value and the note's element.
        self._notes: dict[str, list[tuple[str, str, str, Element]]] = {}
        # The owner of each value reference: a variable's name, and whether its derivative is meant.
        self._owners: dict[tuple[Type, int], tuple[str, bool]] = {}
        self._aliases: dict[str, tuple[str, tuple[Type, int]]] = {}
        self._is_complete = False

    def named(self, name: str, at: Element | int) -> Variable:
        if name not in self:
            raise Fault(at, f"there is no variable '{name}'{suggestion(name, islice(self, 10_000))}", "semantic")
        return self[name]

    def of(self, node: Expression | None) -> Variable | None:
        """The variable that a node of the model names, if it is a name."""
        return self.get(node.parts[0]) if type(node) is tree.Name and not node.is_global else None

    def read_types(self, section: Element) -> None:
        for definition in Children(section, "Type").every("Type"):
            name, content = required(definition, "name"), elements.only(definition)
            type = PRIMITIVES.get(tag(content).removesuffix("Type"))
            if tag(content) == "EnumerationType":
                items = Children(content, "Item").every("Item")
                literals = tuple(required(each, "name") for each in items)
                if not literals or len(set(literals)) < len(literals):
                    raise Fault(definition, f"the enumeration {name} needs literals that differ", "semantic")
                type = EnumerationType(name, literals, tuple(each.get("description", "") for each in items))
            elif type is None or len(content):
                raise elements.unexpected(content if type is None else content[0])
            self._types[name] = type, _texts(content), line(definition)

    def read_annotations(self, section: Element) -> None:
        """Read flatmo's own vendor annotations. Those of other tools are private to them."""
        for tool in Children(section, "Tool").every("Tool"):
            for note in Children(tool, "Annotation").every("Annotation") if tool.get("name") == "flatmo" else ():
                name, value = required(note, "name"), required(note, "value")
                if name == "interval":
                    self.interval = elements.number(note, value)
                elif match := _NOTE.fullmatch(name):
                    if self._is_complete:
                        raise Fault(note, "this annotation must come before the equations")
                    self._notes.setdefault(value, []).append((match[1], match[2], match[3], note))
                else:
                    self._marks.setdefault(value, []).append(name)

    def read(self, element: Element) -> None:
        if tag(element) != "ScalarVariable":
            raise elements.unexpected(element)
        if self._is_complete:
            raise Fault(element, "the variables must come before the equations")
        parts = Children(element, *_PARTS)
        typed = parts.among(_KINDS)
        if len(typed) != 1:
            raise Fault(element, f"a variable needs one of {', '.join(f'<{kind}>' for kind in _KINDS)}")
        spelt, path = required(element, "name"), parts.optional("QualifiedName")
        name = spelt if path is None or not len(path) else elements.flat_name(path)
        category = "" if (given := parts.optional("VariableCategory")) is None else elements.text_of(given).strip()
        derived = _DERIVATIVE.fullmatch(spelt) if spelt[-1] == ")" and (path is None or name != spelt) else None
        if derived and name == spelt:
            name = (derived[1] or "") + derived[2]
        is_derivative = category == "derivative" or (derived is not None and not category)
        if derived and not is_derivative:
            self.dummy_derivatives.add(name)
            name = f"der({name})"
        type, attributes = self._typed(typed[0])
        number = elements.integer(element, element.get("valueReference", "-1"))
        slot = INTEGER if isinstance(type, EnumerationType) else type, number
        if (alias := element.get("alias", "noAlias")) == "noAlias":
            self._owners.setdefault(slot, (name, is_derivative))
        elif not is_derivative:
            self._aliases[name] = alias, slot
        if is_derivative:
            return
        if name in self:
            raise Fault(element, f"the variable '{name}' is declared twice", "semantic")
        if len(self) >= current().scalars:
            raise exceeded("scalars", "the number of scalar variables", self.stream.document.at(line(element)))
        variability = choice(element, "variability", "continuous", VARIABILITIES)
        causality = choice(element, "causality", "internal", _CAUSALITIES)
        texts = element.get("description", ""), typed[0].get("declaredType", "")
        self[name] = Variable(name, type, variability, attributes, line(element), causality, *texts)

    def _typed(self, element: Element) -> tuple[Type, Mapping[str, Expression]]:
        """The type and the attributes, with those of the declared type filled in."""
        if len(element):
            raise elements.unexpected(element[0])
        key = element.tag, *element.items()
        if key not in self._attributes:
            declared = element.get("declaredType", "")
            defined, inherited, _ = self._types.get(declared, (REAL, {}, 0))
            if tag(element) == "Enumeration" and not isinstance(defined, EnumerationType):
                raise Fault(element, f"there is no enumeration '{declared}' among the type definitions", "semantic")
            type = PRIMITIVES.get(tag(element), defined)
            types, texts = attribute_types(type), inherited | _texts(element)
            if unknown := texts.keys() - types.keys() - {"declaredType", "relativeQuantity"}:
                raise Fault(element, f"the attribute '{min(unknown)}' is not understood in <{tag(element)}>")
            values = {name: self._value(element, name, texts[name], types[name]) for name in types if name in texts}
            self._attributes[key] = type, values
        return self._attributes[key]

    def _value(self, element: Element, attribute: str, text: str, type: Type) -> Expression:
        if self.stream.is_openmodelica and attribute in ("start", "min", "max"):
            if text not in ("true", "false", "INF") and is_flat_name(text):
                return nodes.name(text, line(element))
            text = text[1:-1] if type is STRING else text
        if type is STRING:
            return text
        if type is REAL or type is BOOLEAN:
            return (elements.number if type is REAL else elements.boolean)(element, text)
        position = elements.integer(element, text)
        if not isinstance(type, EnumerationType):
            return position
        if not 0 < position <= len(type.literals):
            raise Fault(element, f"the enumeration {type} has no literal at position {position}", "semantic")
        return nodes.enumeration_literal(type, position, line(element))

    def complete(self) -> None:
        """End the declarations, and resolve the aliases, which may name a later variable."""
        if not self._is_complete:
            self._is_complete = True
            self._restore_attributes()
            for name, (kind, slot) in self._aliases.items():
                self._resolve_alias(self[name], kind, slot)

    def _restore_attributes(self) -> None:
        """Undo what the writer did for FMI's rules. An implied value that someone has changed since then stays."""
        common = self._notes.get("*", [])
        # Variables that shared their attributes still do. The first entry keeps the key's identity taken.
        restored: dict[object, tuple[object, Mapping[str, Expression]]] = {}
        for each in self.values() if self._notes else ():
            notes = ([] if each.is_parameter else common) + self._notes.get(each.name, [])
            key = id(given := each.attributes), *[note[:3] for note in notes]
            if key not in restored:
                for kind, name, text, element in notes:
                    if (type := attribute_types(each.type).get(name)) is None:
                        raise Fault(element, f"'{each.name}' cannot have the attribute '{name}'", "semantic")
                    value = self._value(element, name, text, type)
                    if kind == "own":
                        each.set(**{name: value})
                    elif tree.without_offsets(each.attributes.get(name)) == tree.without_offsets(value):
                        each.set(**{name: None})
                restored[key] = given, each.attributes
            each.attributes = restored[key][1]

    def _resolve_alias(self, variable: Variable, kind: str, slot: tuple[Type, int]) -> None:
        at, type = variable.line, variable.type
        if kind in ("alias", "negatedAlias"):
            if slot not in self._owners:
                message = f"'{variable.name}' is an alias, but no other variable has its valueReference"
                raise Fault(at, message, "semantic")
            (name, is_derivative), negated = self._owners[slot], kind == "negatedAlias"
        elif self.stream.is_openmodelica:  # It writes the other variable's name.
            name, negated = kind.removeprefix("-"), kind.startswith("-")
            is_derivative = name not in self and name.startswith("der(")
            name = name[4:-1] if is_derivative else name
        else:
            raise Fault(at, f"'{kind}' is not a kind of alias")
        if self.named(name, at).type != type or name in self._aliases:
            raise Fault(at, f"'{variable.name}' cannot be an alias of '{name}'", "semantic")
        if negated and not is_number(type) and type is not BOOLEAN:
            raise Fault(at, f"a value of {type} cannot be negated", "semantic")
        other = nodes.builtin("der", at, nodes.name(name, at)) if is_derivative else nodes.name(name, at)
        value = tree.Prefixed("not" if type is BOOLEAN else "-", other, at) if negated else other
        if variable.is_parameter:
            variable.bind(value)
        elif isinstance(value, tree.Call) or is_derivative or (negated and type is BOOLEAN):
            self.alias_equations.append(tree.Equation(nodes.name(variable.name, at), "=", value, at))
        else:
            variable.alias = value

    def classes(self, taken: Container[str]) -> dict[str, tree.ClassDefinition]:
        """The enumerations, and a short class for each `declaredType` whose name no other class has."""
        found = {}
        for name, (type, _, at) in self._types.items():
            if isinstance(type, EnumerationType):
                found[name] = nodes.definition(name, "type", tree.Enumeration(type.literals, type.descriptions), at)
        for each in self.values():
            if (name := each.declared_type) and not (name in found or name in taken or name in PRIMITIVES):
                body = tree.ShortClass(nodes.global_name(str(each.type), each.line), (), None, frozenset())
                found[name] = nodes.definition(name, "type", body, each.line)
        return found

    def components(self, classes: Mapping[str, tree.ClassDefinition], is_optimization: bool) -> list[tree.Component]:
        # The front-end types the attributes once for all the variables that share a modifier.
        shared: dict[int, tuple[object, tree.Modifier]] = {}
        components = []
        varying = [each for each in self.values() if each.type is REAL and not each.is_parameter]
        has_defaults = any(e.causality != "input" for e in varying) and all("free" in e.attributes for e in varying)
        for each in self.values():
            # JModelica.org writes free="false" on every variable, and still chooses every input.
            if is_optimization and has_defaults and each.causality == "input" and each.attributes.get("free") is False:
                each.set(free=None)
            at, marks = each.line, self._marks.get(each.name, ())
            self._finish(each, marks, is_optimization)
            if id(each.attributes) not in shared:
                arguments = nodes.modifiers(each.attributes, at)
                shared[id(each.attributes)] = each.attributes, tree.Modifier("", arguments, None, at)
            modifier = shared[id(each.attributes)][1]
            if each.binding is not None:
                modifier = modifier._replace(value=each.binding, offset=each.binding_line or at)
            # The equations already depend on the value, or give it, so that the user must not set it.
            is_final = each.is_parameter and (
                "structural" in marks or each.is_computed or each.variability == "constant"
            )
            notes = {
                "Evaluate": "structural" in marks or None,
                "__flatmo_auxiliary": "auxiliary" in marks or None,
                "__flatmo_alias": each.alias,
            }
            base = getattr(getattr(classes.get(each.declared_type), "body", None), "base", None)
            type = nodes.global_name(
                each.declared_type if base and base.parts[0] == str(each.type) else str(each.type), at
            )
            prefixes = _prefixes(each.variability, each.causality, is_final)
            rest = each.description, nodes.modifiers(notes, at), None, at, None
            components.append(tree.Component(each.name, type, (), modifier, prefixes, None, *rest))
        return components

    def _finish(self, variable: Variable, marks: Container[str], is_optimization: bool) -> None:
        start = variable.attributes.get("start")
        if variable.binding is None and start is None and variable.causality == "calculatedParameter":
            variable.set(fixed=False)
            self.stream.warn(f"the document gives no value for the parameter '{variable.name}'", variable.line)
        if variable.binding is None and start is not None:
            if variable.variability == "constant" or "structural" in marks:
                variable.bind(start)
        # JModelica.org writes Optimica's attributes for every model.
        if not is_optimization and variable.attributes.get("free") is False:
            variable.set(free=None, initialGuess=None)
        for position, each in enumerate(STATE_SELECT.literals, 1) if marks and variable.type is REAL else ():
            if f"stateSelect.{each}" in marks:
                variable.set(stateSelect=nodes.enumeration_literal(STATE_SELECT, position, variable.line))


@cache
def _prefixes(variability: str, causality: str, is_final: bool) -> frozenset[str]:
    words = {variability} - {"continuous"} | {causality} & {"input", "output"}
    return frozenset(words | {"final"} if is_final else words)


def _texts(element: Element) -> dict[str, str]:
    return {str(name): str(text) for name, text in element.items()}
