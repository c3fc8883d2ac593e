"""Maps the functions and records of a document to class definitions."""

from __future__ import annotations

from collections import deque

from flatmo.formats.fmux.function_writer import EXTERNAL
from flatmo.formats.fmux.reader import elements, nodes
from flatmo.formats.fmux.reader.coercion import Coercion
from flatmo.formats.fmux.reader.elements import Children, Element, Fault, boolean, line, tag
from flatmo.formats.fmux.reader.expressions import Expressions
from flatmo.formats.fmux.reader.signatures import Local, Signature, Signatures
from flatmo.formats.fmux.reader.statements import statements
from flatmo.formats.fmux.reader.variables import VARIABILITIES, Variables
from flatmo.model.names import unescape
from flatmo.model.types import RecordType
from flatmo.syntax import tree


def definitions(variables: Variables, signatures: Signatures) -> list[tree.ClassDefinition]:
    """The records, and the functions except those that are read as builtins."""
    functions = [each for each in signatures.functions.values() if not signatures.builtin(each.name)]
    return [
        _definition(each, Expressions(Coercion(variables, signatures, each.types)))
        for each in (*signatures.records.values(), *functions)
    ]


def _definition(own: Signature, scope: Expressions) -> tree.ClassDefinition:
    at = line(own.parts.element)
    components = [_component(each, scope) for each in own.variables]
    if tag(own.parts.element) == "Record":
        return nodes.definition(own.name, "record", tree.Composition(tuple(components), dialect=tree.VERBATIM), at)
    given = [] if (algorithm := own.parts.optional("Algorithm")) is None else elements.contents(algorithm)
    external = _external(given[-1], scope) if given else None
    section = tree.Section("algorithm", statements(given[:-1] if external else given, scope), at)
    body = tree.Composition(_in_binding_order(components), (), (section,), external, dialect=tree.VERBATIM)
    notes = [_derivative(own, Signature(each), scope.signatures) for each in own.parts.every("DerivativeFunction")]
    notes += [_inverse(own, Signature(each), scope.signatures) for each in own.parts.every("InverseFunction")]
    return nodes.definition(own.name, "function", body, at, notes)


def _component(local: Local, scope: Expressions) -> tree.Component:
    at = line(local.parts.element)
    # In a function or a record, the variability does not change any value.
    elements.choice(local.parts.element, "variability", "continuous", VARIABILITIES)
    if isinstance(local.type, RecordType):
        scope.signatures.named("record", local.type.name, at)
    sizes, modifier = tuple(map(scope.size, local.parts.inside("Size"))), None
    if (given := local.parts.optional("BindingExpression")) is not None:
        modifier = tree.Modifier(local.name, (), scope.coercion.coerce(scope.wrapped(given), local.type, at), at)
    type, prefixes = nodes.global_name(str(local.type), at), frozenset(local.role.split())
    return tree.Component(local.name, type, sizes, modifier, prefixes, None, "", (), None, at, None)


def _in_binding_order(components: list[tree.Component]) -> tuple[tree.Component, ...]:
    """Put each output after the protected variables that it needs, and keep the order within both kinds.

    The front-end would move a needed protected variable ahead of the others, and so change the document's order.
    """
    ordered = [each for each in components if "input" in each.prefixes]
    protected = deque(each for each in components if "protected" in each.prefixes)
    waiting = {each.name for each in protected}
    for output in (each for each in components if "output" in each.prefixes):
        for name in tree.names_in((output.dimensions, output.modifier)):
            while name.parts[0] in waiting:
                ordered.append(protected.popleft())
                waiting.discard(ordered[-1].name)
        ordered.append(output)
    return (*ordered, *protected)


def _derivative(function: Signature, embedded: Signature, signatures: Signatures) -> tree.Modifier:
    """The `derivative` annotation. A derivative's inputs begin with those of the function (section 12.7.1)."""
    element, at = embedded.parts.element, line(embedded.parts.element)
    order = elements.integer(element, element.get("order", "1"))
    added = len(signatures.functions[embedded.name].inputs) - len(function.inputs)
    if order < 1 or added < 0:
        raise Fault(at, f"this cannot be a derivative of {function.name}", "semantic")
    pairs = [(own, each.parts.element) for own, each in zip(function.inputs, embedded.inputs, strict=False)]
    zero, derived = (
        {own.name for own, each in pairs if boolean(each, each.get(mark, "false"))}
        for mark in ("zeroDerivative", "derived")
    )
    options = [tree.Modifier("order", (), order, at)]
    for own, _ in pairs:
        # Other tools mark no input as derived, and mean that all are.
        is_left_out = (derived or not added) and own.name not in derived and signatures.has_reals(own.type)
        if own.name in zero or is_left_out:
            option = "zeroDerivative" if own.name in zero else "noDerivative"
            options.append(tree.Modifier(option, (), nodes.name(own.name, at), at))
    return tree.Modifier("derivative", tuple(options), nodes.global_name(embedded.name, at), at)


def _inverse(function: Signature, embedded: Signature, signatures: Signatures) -> tree.Modifier:
    """The `inverse` annotation. An inverse's variables have the names of the function's own."""
    inverse, at = signatures.functions[embedded.name], line(embedded.parts.element)
    own = {each.name for each in function.inputs + function.outputs}
    if len(inverse.outputs) != 1 or any(each.name not in own for each in inverse.inputs + inverse.outputs):
        raise Fault(at, f"the variables of the inverse {inverse.name} must be those of {function.name}", "semantic")
    call = tree.Call(nodes.name(inverse.name, at), tuple(nodes.name(each.name, at) for each in inverse.inputs), (), at)
    return tree.Modifier("inverse", nodes.modifiers({inverse.outputs[0].name: call}, at), None, at)


def _external(last: Element, scope: Expressions) -> tree.External | None:
    """The external clause, if the last statement is a call of `flatmo.external.<language>.<name>`."""
    if tag(last) != "FunctionCallStatement":
        return None
    statement = Children(last, "OutputArgument", "FunctionCall")
    call = Children(statement.one("FunctionCall"), "Name", "Arguments")
    *prefix, name = (part for part, _ in elements.name_parts(call.one("Name")))
    if len(prefix) != 3 or ".".join(prefix[:2]) != EXTERNAL:
        return None
    language = unescape(prefix[2][1:-1]) if prefix[2].startswith("'") else prefix[2]
    result = None if (output := statement.optional("OutputArgument")) is None else scope.target(elements.only(output))
    if not isinstance(result, tree.Name | None):
        raise Fault(last, "the result of an external function must be a variable", "semantic")
    return tree.External(language, name, tuple(map(scope.expression, call.inside("Arguments"))), result, (), line(last))
