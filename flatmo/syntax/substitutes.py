"""Undoes the substitutes that `formats/modelica` writes, so that a text reads back as the Model it came from.

A substitute is plain Modelica with the right meaning. One that has been edited out of its form is left as it is.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from flatmo.syntax import tree
from flatmo.syntax.flat_names import TopLevel
from flatmo.syntax.tree import ClassDefinition, Component, Composition, Expression, Modifier, Name

_MEANS, _OUTPUTS = "__flatmo_means", "__flatmo_outputs"
# Less sure than any start value that the text states.
_OVERRULED = 1_000


def without_substitutes(elements: TopLevel) -> TopLevel:
    generated = {
        each.name: each for each in elements if isinstance(each, ClassDefinition) and tree.find(each.annotation, _MEANS)
    }
    result = [each for each in elements if each.name not in generated]
    if generated:
        result = tree.rewritten(result, lambda node: _expanded(node, generated))
    return [_model(each) if isinstance(each, ClassDefinition) and each.kind == "model" else each for each in result]


def _note(element: ClassDefinition | Component, name: str) -> Expression | None:
    found = tree.find(element.annotation, name)
    return found and found.value


def _expanded(node: Any, generated: Mapping[str, ClassDefinition]) -> Any:
    """A call of a generated function is what that function stands for."""
    call = node.right if isinstance(node, tree.Equation) else node
    if not isinstance(call, tree.Call) or (function := generated.get(str(call.function))) is None:
        return node
    outputs = _note(function, _OUTPUTS)
    if isinstance(node, tree.Equation) != (outputs is not None):
        return node
    meaning = _substituted(_note(function, _MEANS), "_u", list(call.positional), call.offset)
    if outputs is None:
        return _expanded(meaning, generated)
    places = node.left.items if isinstance(node.left, tree.Parenthesized) else [node.left]
    return node._replace(left=_substituted(outputs, "_y", places, node.offset), right=meaning)


def _substituted(pattern: Any, stem: str, values: list[Any], offset: int) -> Any:
    """The pattern with the values in the places of `_u1`, `_u2` and so on."""
    named = {f"{stem}{number}": value for number, value in enumerate(values, 1)}
    match pattern:
        case Name((first,), (subscripts,)) if first in named:
            return tree.Selection(named[first], tuple(_substituted(list(subscripts), stem, values, offset)), offset)
        case Name((first, *fields)) if first in named:
            return tree.Selection(named[first], ".".join(fields), offset) if fields else named[first]
        case tree.Call():
            return pattern._replace(
                positional=tuple(_substituted(list(pattern.positional), stem, values, offset)), offset=offset
            )
        case tree.Array(parts) | tree.Parenthesized(parts):
            return type(pattern)(_substituted(parts, stem, values, offset), offset)
        case list():
            return [_substituted(each, stem, values, offset) for each in pattern]
    return pattern


def _model(model: ClassDefinition) -> ClassDefinition:
    if not isinstance(model.body, Composition):
        return model
    body = _without_holders(model.body, model.offset) or model.body
    variables = {each.name: each for each in body.elements if isinstance(each, Component)}
    elements = tuple(_restored(each, variables) if isinstance(each, Component) else each for each in body.elements)
    return model._replace(body=body._replace(elements=elements))


def _without_holders(body: Composition, offset: int) -> Composition | None:
    """Put a call in the place of the bindings or equations that copy its outputs from their holders."""
    holders = {e.name: e for e in body.elements if isinstance(e, Component) and tree.find(e.annotation, _OUTPUTS)}
    if not holders:
        return None
    calls: dict[str, tree.Equation] = {}
    # The first holder of each one's call, and the copies that are still to be met.
    firsts: dict[str, str] = {}
    copies: Counter[tuple[str | None, str]] = Counter()
    for name, holder in holders.items():
        outputs, call = _note(holder, _OUTPUTS), _note(holder, _MEANS) or (holder.modifier and holder.modifier.value)
        if outputs and call and (places := [(tree.flat_name(each), name) for each in _places(outputs)]):
            calls[name] = tree.Equation(outputs, "=", call, holder.offset)
            copies.update(places)
        firsts[name] = next(reversed(calls), "")

    def copied(name: str | None, value: object) -> str | None:
        """If this is such a copy, count it and return the first holder of its call."""
        first = firsts.get(value.parts[0]) if isinstance(value, Name) else None
        if first is None or copies[name, first] <= 0:
            return None
        copies[name, first] -= 1
        return first

    elements = [
        _without_binding(each)
        if isinstance(each, Component) and each.modifier and copied(each.name, each.modifier.value)
        else each
        for each in body.elements
        if getattr(each, "name", None) not in holders
    ]
    sections = []
    for section in body.sections:
        clauses: list[tree.Clause] = []
        for clause in section.clauses:
            first = copied(tree.flat_name(clause.left), clause.right) if isinstance(clause, tree.Equation) else None
            clauses += [clause] if first is None else [calls.pop(first)] if first in calls else []
        sections.append(section._replace(clauses=clauses))
    sections += [tree.Section("parameter equation", list(calls.values()), offset)] * bool(calls)
    return None if copies.total() else body._replace(elements=tuple(elements), sections=tuple(sections))


def _places(output: object) -> Iterator[Name]:
    if isinstance(output, Name):
        yield output
    elif isinstance(output, tree.Array | tree.Parenthesized):
        for each in output[0]:
            yield from _places(each)
    elif isinstance(output, tree.Call) and str(output.function) != "fill":
        for each in output.positional:
            yield from _places(each)


def _without_binding(component: Component) -> Component:
    modifier = component.modifier
    return component._replace(modifier=modifier._replace(value=None) if modifier and modifier.arguments else None)


def _restored(component: Component, variables: Mapping[str, Component]) -> Component:
    if not component.annotation:
        return component
    alias, modifier = _note(component, "__flatmo_alias"), component.modifier
    if alias is not None and modifier and tree.without_offsets(modifier.value) == tree.without_offsets(alias):
        other = variables.get(tree.flat_name(getattr(alias, "operand", alias)) or "", component)
        component = _without_binding(component)._replace(prefixes=component.prefixes | (other.prefixes & {"discrete"}))
    elif alias is not None and modifier and modifier.value is not None:
        component = component._replace(annotation=tuple(e for e in component.annotation if e.name != "__flatmo_alias"))
    if hidden := tree.find(component.annotation, "__flatmo_attributes"):
        component = with_attributes(component, *hidden.arguments)
        if tree.find(hidden.arguments, "start"):
            component = with_priority(component, _OVERRULED)
    return component


def with_attributes(component: Component, *attributes: Modifier) -> Component:
    modifier = component.modifier or Modifier(component.name, (), None, component.offset)
    kept = (each for each in modifier.arguments if not tree.find(attributes, each.name))
    return component._replace(modifier=modifier._replace(arguments=(*kept, *attributes)))


def with_priority(component: Component, priority: int) -> Component:
    return component._replace(
        annotation=(*component.annotation, Modifier(tree.PRIORITY, (), priority, component.offset))
    )
