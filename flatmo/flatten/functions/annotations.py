"""The annotations of functions: `derivative`, `inverse` and those for a simulator (sections 12.7 and 12.8)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from flatmo.diagnostics import FlatmoError, counted
from flatmo.flatten.typing import callees, expressions
from flatmo.flatten.typing.context import Context, Translation
from flatmo.instance import lookup
from flatmo.instance.inheritance import unwrapped
from flatmo.instance.nodes import Class, is_function
from flatmo.model.definitions import FUNCTION_ANNOTATIONS, Derivative, Function, Inverse, Variable
from flatmo.model.expressions import (
    integer_value,
)
from flatmo.model.node import EMPTY, FrozenMap
from flatmo.model.traverse import referenced_names
from flatmo.model.types import RecordType, accepts, element_of, has_reals, mismatch, shape_of
from flatmo.syntax import tree


def function_annotations(*classes: Class) -> Mapping[str, bool | int]:
    """Those of the first class that has each. A short class may add some to those of its base."""
    found = {
        item.name: item.value
        for cls in reversed(classes)
        for item in cls.definition.annotation
        if item.name in FUNCTION_ANNOTATIONS and isinstance(item.value, bool | int)
    }
    return FrozenMap(found) if found else EMPTY


def annotate_functions(t: Translation) -> None:
    """Add the derivatives and inverses to the finished functions. A derivative may call the function it belongs to."""
    definitions = t.definitions
    while definitions.unannotated:
        callee = definitions.unannotated.popleft()
        scope = callees.bodies(callee.frame)[-1][0]
        context = definitions.body_activation(callee.frame).context(scope)
        derivatives, inverses = [], []
        for item in scope.cls.definition.annotation:
            try:
                if item.name == "derivative":
                    derivatives.append(_derivative(item, callee, context))
                elif item.name == "inverse":
                    inverses += [_inverse(each, callee, context) for each in item.arguments]
            except FlatmoError as problem:
                cause, at = problem.diagnostics[0], context.at(item.offset)
                if cause.kind == "unsupported":
                    t.warn(f"this annotation of {callee.name} is left out: {cause.message}", at)
                elif cause.kind == "limit":
                    raise
                else:
                    message = f"the {item.name} annotation of {callee.name} cannot be used: {cause.message}"
                    # A flat text cannot be refused for what its source was not refused for.
                    (t.warn if scope.dialect.transformed else t.top.tolerate)(message, at)
        if derivatives or inverses:
            function = definitions.functions[callee.name]
            definitions.functions[callee.name] = replace(
                function, derivatives=tuple(derivatives), inverses=tuple(inverses)
            )


def _input_name(name: object, callee: callees.Callee) -> str:
    if not any(each.name == str(name) for each in callee.inputs):
        raise mismatch(f"the function has no input '{name}'")
    return str(name)


def _derivative(item: tree.Modifier, callee: callees.Callee, context: Context) -> Derivative:
    t = context.t
    cls = lookup.find_callable(context.scope, item.value) if isinstance(item.value, tree.Name) else None
    if not isinstance(cls, Class) or not is_function(unwrapped(cls).kind):
        raise mismatch(f"'{item.value}' is not a function")

    def inputs(option: str) -> tuple[str, ...]:
        # `noDerivative(y = g(x))` is the older form of `noDerivative = y`.
        given = [each for each in item.arguments if each.name == option and (each.value or each.arguments)]
        return tuple(_input_name(each.value or each.arguments[0].name, callee) for each in given)

    order = 1
    for each in item.arguments:
        if each.name not in ("order", "noDerivative", "zeroDerivative"):
            raise mismatch(f"it has no option '{each.name}'")
        if each.name == "order":
            order = (each.value is not None and integer_value(expressions.typed(each.value, context))) or 0
            if order < 1:
                raise mismatch("its order must be a positive Integer constant")
    result = Derivative(callees.callee(t, cls, {}).name, order, inputs("noDerivative"), inputs("zeroDerivative"))
    if derivative := t.definitions.functions.get(result.function):
        function = t.definitions.functions[callee.name]
        if order == 1 and len(derivative.inputs) - len(function.inputs) < len(_varying(function, result)):
            # The compliance suite counts the order from the annotated function, where that is itself a derivative.
            functions = t.definitions.functions.values()
            own = [each.order for other in functions for each in other.derivatives if each.function == callee.name]
            result = replace(result, order=max(own, default=0) + 1)
        _check_signature(function, derivative, result)
    return result


def _varying(function: Function, annotation: Derivative) -> list[Variable]:
    excluded = annotation.no_derivative + annotation.zero_derivative
    return [each for each in function.inputs if has_reals(each.type) and each.name not in excluded]


def _check_signature(function: Function, derivative: Function, annotation: Derivative) -> None:
    """The derivative takes the inputs and then their derivatives, and gives those of the outputs (section 12.7.1)."""
    varying = _varying(function, annotation)
    # A higher derivative only adds the derivatives of the inputs that the one before it added.
    added = len(derivative.inputs) - len(function.inputs)
    if added != len(varying) and not (annotation.order > 1 and 0 < added < len(varying)):
        wanted = counted(len(function.inputs) + len(varying), "input")
        raise mismatch(f"{derivative.name} must have {wanted}, not {len(derivative.inputs)}")
    outputs = [each for each in function.outputs if has_reals(each.type)]
    if len(derivative.outputs) != len(outputs):
        raise mismatch(f"{derivative.name} must have {counted(len(outputs), 'output')}, not {len(derivative.outputs)}")
    given = (*function.inputs, *varying[len(varying) - added :], *outputs)
    for own, other in zip(given, (*derivative.inputs, *derivative.outputs), strict=True):
        ranks = [len(shape_of(each.type)) for each in (own, other)]
        is_record = [isinstance(element_of(each.type), RecordType) for each in (own, other)]
        if annotation.order == 1 and (ranks[0] != ranks[1] or is_record[0] != is_record[1]):
            raise mismatch(f"'{other.name}' of {derivative.name} is {other.type}, but '{own.name}' is {own.type}")


def _inverse(item: tree.Modifier, callee: callees.Callee, context: Context) -> Inverse:
    """Section 12.8."""
    name = _input_name(item.name, callee)
    if len(callee.outputs) != 1:
        raise mismatch("only a function with one output can have an inverse")
    if not isinstance(item.value, tree.Call):
        raise mismatch(f"the inverse for '{name}' must be a function call")
    value = expressions.typed(item.value, context)
    if name in referenced_names(value):
        raise mismatch(f"the inverse for '{name}' cannot use '{name}' itself")
    declared = next(each.type for each in context.t.definitions.functions[callee.name].inputs if each.name == name)
    if not accepts(declared, value.type):
        raise mismatch(f"'{name}' is {declared}, but its inverse gives {value.type}")
    return Inverse(name, value)
