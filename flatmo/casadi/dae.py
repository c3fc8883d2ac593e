"""A Model as the implicit DAE F(der(x), x, z, u, p, t) = 0."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import casadi

from flatmo.casadi.calls import AnnotatedCalls
from flatmo.casadi.preparation import continuous
from flatmo.casadi.symbols import Symbols
from flatmo.casadi.translation import SX, Translator, column
from flatmo.limits import running
from flatmo.model.flat import Model
from flatmo.passes.pipeline import Pass, transform


class Dae(Symbols):
    """`der_x`, `x`, `z`, `u` and `p` are `Variables`, and `t` is a symbol. `dae[name]` is any variable's expression.

    `p` has the independent parameters, and those that an optimizer or the initial equations determine. A constant or a
    structural parameter is a number, and each of `dependent_parameters` an expression of `p`.
    """

    @running()
    def __init__(self, model: Model) -> None:
        model = transform(continuous(model), Pass.INLINE_UNANNOTATED | Pass.CALLS)
        translator = Translator(model, casadi.SX.sym("time"), AnnotatedCalls(model))
        super().__init__(translator)
        self._equations = translator.residuals(model.equations)
        self._assertions = translator.assertions(model.equations)
        self._initial_assertions = translator.assertions(model.initial_equations)
        self.residuals = column([each.value for each in self._equations])
        self.initial_residuals = column([each.value for each in translator.residuals(model.initial_equations)])

    @property
    def arguments(self) -> list[SX]:
        """der(x), x, z, u, p and t."""
        return [*(group.symbols for group in (self.der_x, self.x, self.z, self.u, self.p)), self.t]

    @cached_property
    def residual_function(self) -> Any:
        return self.function("F", self.residuals)

    @cached_property
    def initial_function(self) -> Any:
        return self.function("F0", self.initial_residuals)

    def function(self, name: str, result: SX) -> Any:
        """A `casadi.Function` of der(x), x, z, u, p and t."""
        return casadi.Function(name, self.arguments, [result], ["der_x", "x", "z", "u", "p", "t"], ["result"])
