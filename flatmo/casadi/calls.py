"""Calls whose value comes from the function's body, and whose derivative from its annotation (section 12.7.1)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import casadi

from flatmo.casadi.translation import SX, Translator, column, entries
from flatmo.diagnostics import FlatmoError, warning
from flatmo.model import arrays
from flatmo.model.arrays import Value
from flatmo.model.definitions import Variable
from flatmo.model.expressions import Array, Call, Expression, RecordValue, Reference
from flatmo.model.flat import Model
from flatmo.model.node import FrozenMap
from flatmo.model.traverse import map_children, referenced_names, walk
from flatmo.model.types import BOOLEAN, REAL, STRING, Type, has_reals
from flatmo.model.values import to_expression
from flatmo.passes.inline import expand
from flatmo.symbolic.functions import FunctionDerivatives
from flatmo.symbolic.tangents import Tangents

# Annotations are followed to this order, which is that of a Hessian. A derivative function often calls the original.
_ORDER = 2
# With these, CasADi differentiates a function only by the Jacobian that it is given.
_OPAQUE = {"never_inline": True, "enable_forward": False, "enable_reverse": False, "jac_penalty": 0}


class AnnotatedCalls:
    def __init__(self, model: Model) -> None:
        self.model = model
        self._order = 0
        self._made: dict[tuple[Call, int], tuple[Any, Value]] = {}

    @cached_property
    def _derivatives(self) -> FunctionDerivatives:
        return FunctionDerivatives(self.model)

    @cached_property
    def _selectors(self) -> dict[str, list[str]]:
        return self._derivatives.selectors()

    def __call__(self, call: Call, translator: Translator) -> Value:
        """The result, as lists and dicts of SX."""
        given: list[SX] = []

        def placeholder(part: Expression) -> Expression:
            if isinstance(part, Array | RecordValue) or part.type is STRING:
                return map_children(part, placeholder) if part.type is not STRING else part
            value = translator.exact(part)
            if value.is_constant():
                convert = float if part.type is REAL else bool if part.type is BOOLEAN else int
                return to_expression(convert(float(value)), part.type)
            given.append(value)
            return Reference(f"argument {len(given)}", part.type)

        template = replace(call, arguments=tuple(map(placeholder, call.arguments)))
        if (template, self._order) not in self._made:
            self._made[template, self._order] = self._function(template, translator)
        function, shape = self._made[template, self._order]
        results = iter(entries(casadi.SX(function(column(given)))))
        return arrays.map_scalars(lambda _: next(results), shape)

    def _function(self, call: Call, outer: Translator) -> tuple[Any, Value]:
        """A `casadi.Function` of the placeholders, and the shape of its result."""
        inputs = [each for each in walk(call) if isinstance(each, Reference) and each.name not in self.model]
        x = {each.name: casadi.SX.sym(each.name) for each in inputs}
        shape, types = self._expanded(call, inputs, x, {})
        y, point = column(arrays.scalars(shape)), column(list(x.values()))
        jacobian = None
        if x and has_reals(call.type):
            self._order += 1
            try:
                jacobian = self._jacobian(call, inputs, x, y, types)
            except FlatmoError as fault:
                message = f"a derivative annotation is not used: {fault.diagnostics[0].message}"
                outer.warnings.append(
                    warning("unsupported", message, self._derivatives.functions[call.function].location)
                )
            finally:
                self._order -= 1
        if jacobian is not None:
            y = _with_jacobian(y.numel(), jacobian.sparsity())(y, point, jacobian, 0)
        return casadi.Function("call", [point], [y]), shape

    def _jacobian(
        self, call: Call, inputs: Sequence[Reference], x: dict[str, SX], y: SX, types: Sequence[Type]
    ) -> SX | None:
        """None if the annotation only gives a derivative in time, as one that returns another of its inputs does."""
        derivatives = self._derivatives
        function = derivatives.functions[call.function]
        constant = min((each.zero_derivative for each in function.derivatives if each.order == 1), key=len, default=())
        pairs = zip(function.inputs, call.arguments, strict=True)
        held = {name for each, argument in pairs if each.name in constant for name in referenced_names(argument)}
        seeds = {
            each: Reference(f"der({each.name})", REAL) for each in inputs if each.type is REAL and each.name not in held
        }
        tangents = Tangents(seeds.get, derivatives.tangent, derivatives.records, derivatives.namer)  # type: ignore[arg-type]
        tangent = derivatives.tangent(call, tangents) if seeds else None
        if tangent is None:
            return None
        dx = {each.name: casadi.SX.sym(each.name) for each in seeds.values()}
        kept = self._selectors if self._order < _ORDER else {}
        rates = arrays.scalars(self._expanded(tangent, [*inputs, *seeds.values()], x | dx, kept)[0])
        dy = column([rate if type is REAL else 0 for rate, type in zip(rates, types, strict=True)])
        direction = column(list(dx.values()))
        # The rates are linear in the direction, so its value does not matter.
        at_rest, by_seed = casadi.substitute([dy, casadi.jacobian(dy, direction)], [direction], [0 * direction])
        if not at_rest.is_zero():
            return None
        columns = dict(zip(seeds, casadi.horzsplit(by_seed), strict=True))
        return casadi.horzcat(
            *(columns[each] if each in columns else casadi.jacobian(y, x[each.name]) for each in inputs)
        )

    def _expanded(
        self, expression: Expression, inputs: Sequence[Reference], values: dict[str, SX], kept: dict[str, list[str]]
    ) -> tuple[Value, list[Type]]:
        """The value, and the types of its scalars."""
        added = (Variable(each.name, each.type, causality="input") for each in inputs)
        model = replace(
            self.model,
            variables=(*self.model.variables, *added),
            functions=FrozenMap(self._derivatives.functions),
            _kept=frozenset(name for each in kept.values() for name in each),
        )
        result, nodes = expand(model, expression, kept)
        types = [each.type for each in arrays.scalars(result)]
        return Translator(model, casadi.SX(0), self).graph(result, nodes, values), types


def _with_jacobian(size: int, sparsity: Any) -> Any:
    """The function of `y`, `x`, `J` and 0 whose value is `y`. Its Jacobian is `J` by `x`, and zero by the rest."""
    y, x, jacobian = casadi.SX.sym("y", size), casadi.SX.sym("x", sparsity.size2()), casadi.SX.sym("J", sparsity)
    arguments = [y, x, jacobian, never := casadi.SX.sym("never")]
    blocks = [jacobian if each is x else casadi.SX(size, each.numel()) for each in arguments]
    inputs, outputs = ["i0", "i1", "i2", "i3", "out_o0"], [f"jac_o0_i{each}" for each in range(4)]
    rule = casadi.Function("jac_annotated", [*arguments, casadi.SX(size, 1)], blocks, inputs, outputs)
    # CasADi takes the sparsity of a Jacobian from the value, so that must seem to depend on `x`.
    value = y + casadi.if_else(never, casadi.mtimes(jacobian, x), 0)
    return casadi.Function("annotated", arguments, [value], {**_OPAQUE, "custom_jacobian": rule})
