"""Names the arguments of partial applications (section 12.4.2.1), which the flat dialects print without names.

The arguments come in the order of the function's inputs. They bind those that the receiving input's signature lacks.
"""

from __future__ import annotations

from functools import partial
from typing import Any

from flatmo.diagnostics import Location, Source, error
from flatmo.syntax import tree
from flatmo.syntax.flat_names import TopLevel
from flatmo.syntax.tree import ClassDefinition, Component


def with_named_arguments(elements: TopLevel, source: Source) -> TopLevel:
    inputs = {
        each.name: tree.components(each, "input")
        for each in elements
        if isinstance(each, ClassDefinition) and each.kind == "function"
    }
    result: TopLevel = []
    for element in elements:
        own = {each.name: inputs[str(each.type)] for each in inputs.get(element.name, ()) if str(each.type) in inputs}
        result.append(tree.rewritten(element, partial(_rule, inputs | own if own else inputs, source)))
    return result


def _rule(inputs: dict[str, list[Component]], source: Source, node: Any) -> Any:
    """`inputs` holds the inputs of each function that can be named where `node` stands."""
    if isinstance(node, tree.PartialApplication) and node.call.positional:
        message = f"the text does not tell which inputs of {node.call.function} these arguments bind"
        raise error("unsupported", message, Location(source, node.offset))
    if not isinstance(node, tree.Call):
        return node
    slots = dict(enumerate(inputs.get(str(node.function), ())))
    by_name = {each.name: each for each in slots.values()}
    return node._replace(
        positional=tuple(_named(each, slots.get(i), inputs) for i, each in enumerate(node.positional)),
        named=tuple(each._replace(value=_named(each.value, by_name.get(each.name), inputs)) for each in node.named),
    )


def _named(argument: tree.Expression, slot: Component | None, inputs: dict[str, list[Component]]) -> tree.Expression:
    """The argument with names, or as it is if there is not exactly one way to name it."""
    if not isinstance(argument, tree.PartialApplication) or slot is None or str(slot.type) not in inputs:
        return argument
    call, free = argument.call, {each.name for each in inputs[str(slot.type)]}
    declared = inputs.get(str(call.function), [])
    bound = [each for each in declared if each.name not in free]
    if len(bound) > len(call.positional):
        bound = [each for each in bound if each.modifier is None or each.modifier.value is None]
    if call.named or len(bound) != len(call.positional) or not free <= {each.name for each in declared}:
        return argument
    named = (tree.NamedArgument(a.name, value, call.offset) for a, value in zip(bound, call.positional, strict=True))
    return argument._replace(call=call._replace(positional=(), named=tuple(named)))
