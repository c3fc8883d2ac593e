"""Undoes the substitutes that `formats/modelica` writes, so that a text reads back as the Model it came from.

A substitute is plain Modelica with the right meaning. One that has been edited out of its form is left as it is.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from flatmo.syntax import tree
from flatmo.syntax.flat_names import TopLevel
from flatmo.syntax.tree import ClassDefinition, Component, Composition, Expression, Modifier, Name

_MEANS, _OUTPUTS = "__flatmo_means", "__flatmo_outputs"
# Less sure than any start value that the text states.
_OVERRULED = 1_000


def without_substitutes(elements: TopLevel, is_portable: bool) -> TopLevel:
    generated = {
        each.name: each for each in elements if isinstance(each, ClassDefinition) and tree.find(each.annotation, _MEANS)
    }
    result = [each for each in elements if each.name not in generated]
    if generated:
        result = tree.rewritten(result, lambda node: _expanded(node, generated))
    functions = {each.name for each in result if getattr(each, "kind", "") == "function"} if is_portable else set()
    return [
        _model(each, functions) if isinstance(each, ClassDefinition) and each.kind == "model" else each
        for each in result
    ]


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


def _model(model: ClassDefinition, functions: set[str]) -> ClassDefinition:
    body = model.body
    if not isinstance(body, Composition):
        return model
    variables = {each.name: each for each in tree.components(model)}
    holders = {name: each for name, each in variables.items() if tree.find(each.annotation, _OUTPUTS)}
    calls = list(_parameter_calls(holders, variables))
    if not any(_names_any(each.modifier, holders) for name, each in variables.items() if name not in holders):
        dropped, sections = (
            holders,
            (*body.sections, *[tree.Section("parameter equation", calls, model.offset)] * bool(calls)),
        )
    else:
        dropped, sections, variables = {}, body.sections, {each.name: each for each in tree.components(model)}
    if functions and not any(each.dimensions for name, each in variables.items() if name not in holders):
        sections = tuple(each._replace(clauses=_with_output_lists(each.clauses, functions)) for each in sections)
    elements = tuple(
        _restored(variables[each.name] if holders else each, variables) if isinstance(each, Component) else each
        for each in body.elements
        if getattr(each, "name", None) not in dropped
    )
    return model._replace(body=body._replace(elements=elements, sections=sections))


def _names_any(node: object, names: Mapping[str, object]) -> bool:
    return bool(names) and any(each.parts[0] in names for each in tree.names_in(node))


def _parameter_calls(holders: Mapping[str, Component], variables: dict[str, Component]) -> Iterator[tree.Clause]:
    """The calls that holders stand for. The parameters that they give lose their bindings."""
    for holder in holders.values():
        outputs, call = _note(holder, _OUTPUTS), _note(holder, _MEANS) or (holder.modifier and holder.modifier.value)
        places = [variables[name] for each in tree.names_in(outputs) if (name := tree.flat_name(each)) in variables]
        if places and outputs and call and all(_names_any(each.modifier, holders) for each in places):
            variables.update((each.name, _without_binding(each)) for each in places)
            yield tree.Equation(outputs, "=", call, holder.offset)


def _without_binding(component: Component) -> Component:
    modifier = component.modifier
    return component._replace(modifier=modifier._replace(value=None) if modifier and modifier.arguments else None)


def _with_output_lists(clauses: list[tree.Clause], functions: set[str]) -> list[tree.Clause]:
    """In a scalar model, `{a, b} = f(x)` gives a call's output to a constructor of variables."""

    def is_place(node: Expression) -> bool:
        if isinstance(node, tree.Call):
            is_empty_array = str(node.function) == "fill"
            return is_empty_array or (str(node.function) not in functions and all(map(is_place, node.positional)))
        return all(map(is_place, node.elements)) if isinstance(node, tree.Array) else isinstance(node, Name)

    def rewrite(clause: tree.Clause) -> tree.Clause:
        if isinstance(clause, tree.If):
            branches = [(test, _with_output_lists(each, functions)) for test, each in clause.branches]
            return tree.If(branches, _with_output_lists(clause.otherwise, functions), clause.offset)
        if isinstance(clause, tree.Equation) and isinstance(clause.right, tree.Call) and clause.operator == "=":
            if (
                isinstance(clause.left, tree.Array)
                and is_place(clause.left)
                and str(clause.right.function) in functions
            ):
                return clause._replace(left=tree.Parenthesized([clause.left], clause.offset))
        return clause

    return list(map(rewrite, clauses))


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
