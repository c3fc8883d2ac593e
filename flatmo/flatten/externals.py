"""The external clause of a function (section 12.9), and the annotations `derivative` and `inverse` (section 12.7)."""

from __future__ import annotations

from dataclasses import replace

from flatmo.diagnostics import FlatmoError
from flatmo.flatten import expressions, functions
from flatmo.flatten.context import Context, Translation
from flatmo.instance import lookup
from flatmo.instance.nodes import Class, Instance
from flatmo.model.builtins import builtin
from flatmo.model.definitions import Derivative, External, Inverse
from flatmo.model.expressions import Expression, literal
from flatmo.model.node import FrozenMap
from flatmo.model.types import shape_of
from flatmo.syntax import tree


def external(clause: tree.External, context: Context, variables: list[Instance]) -> External:
    if clause.language not in ("C", "C89", "C99", "C11", "FORTRAN 77"):
        raise context.fault(f'the language "{clause.language}" is not known; use "C" or "FORTRAN 77"', clause.offset)
    annotations = FrozenMap[tuple[str, ...]](
        (each.name, tuple(text for text in getattr(each.value, "elements", [each.value]) if isinstance(text, str)))
        for each in clause.annotation
    )
    if clause.name is not None:
        result = clause.result and expressions.typed(clause.result, context)
        arguments = tuple(expressions.typed(each, context) for each in clause.arguments)
        return External(clause.language, clause.name, arguments, result, annotations)
    activation = context.activation
    assert activation is not None
    outputs = [each for each in variables if each.causality == "output"]
    returned = outputs[0] if len(outputs) == 1 and not outputs[0].dimensions else None
    passed: list[Expression] = []
    for each in variables:
        if each is not returned:
            value = activation.value(each)
            passed.append(value)
            for dimension, size in enumerate(shape_of(value.type), 1):
                passed.append(builtin("size", value, literal(dimension)) if size is None else literal(size))
    name = context.scope.cls.definition.name.rpartition(".")[2]
    return External(clause.language, name, tuple(passed), activation.value(returned) if returned else None, annotations)


def annotate_functions(t: Translation) -> None:
    """Done last, because a derivative may call the function that it belongs to."""
    definitions = t.definitions
    for callee in definitions.unannotated:  # It grows meanwhile.
        scope = functions.bodies(callee.frame)[-1][0]
        context = definitions.body_activation(callee.frame).context(scope)
        derivatives, inverses = [], []
        for item in scope.cls.definition.annotation:
            try:
                if item.name == "derivative":
                    derivatives.append(_derivative(item, callee, context))
                elif item.name == "inverse":
                    inverses += [_inverse(each, callee, context) for each in item.arguments]
            except FlatmoError as problem:
                cause = problem.diagnostics[0].message
                t.warn(f"this annotation of {callee.name} is left out: {cause}", context.at(item.offset))
        if derivatives or inverses:
            function = definitions.functions[callee.name]
            definitions.functions[callee.name] = replace(
                function, derivatives=tuple(derivatives), inverses=tuple(inverses)
            )


def _input_name(name: object, callee: functions.Callee, context: Context, offset: int) -> str:
    if not any(each.name == str(name) for each in callee.inputs):
        raise context.fault(f"the function has no input '{name}'", offset)
    return str(name)


def _derivative(item: tree.Modifier, callee: functions.Callee, context: Context) -> Derivative:
    cls = lookup.find_callable(context.scope, item.value) if isinstance(item.value, tree.Name) else None
    if not isinstance(cls, Class):
        raise context.fault(f"'{item.value}' is not a function", item.offset)

    def inputs(option: str) -> tuple[str, ...]:
        # `noDerivative(y = g(x))` is the older form of `noDerivative = y`.
        given = [each for each in item.arguments if each.name == option]
        return tuple(
            _input_name(e.value or e.arguments[0].name, callee, context, e.offset)
            for e in given
            if e.value or e.arguments
        )

    order = tree.find(item.arguments, "order")
    return Derivative(
        functions.callee(context.t, cls, {}).name,
        order.value if order and isinstance(order.value, int) else 1,
        inputs("noDerivative"),
        inputs("zeroDerivative"),
    )


def _inverse(item: tree.Modifier, callee: functions.Callee, context: Context) -> Inverse:
    if item.value is None:
        raise context.fault(f"the inverse for '{item.name}' has no value", item.offset)
    return Inverse(_input_name(item.name, callee, context, item.offset), expressions.typed(item.value, context))
