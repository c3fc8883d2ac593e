"""A Model as the implicit DAE F(der(x), x, z, u, p, t) = 0."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import Any, TypeAlias

import casadi
import numpy
from numpy.typing import NDArray

from flatmo.casadi.translation import SX, Translator, column, refuse_when
from flatmo.diagnostics import Diagnostic, error, located
from flatmo.limits import running
from flatmo.model.bindings import dependencies_first
from flatmo.model.definitions import Variable
from flatmo.model.expressions import Call, Expression, Literal
from flatmo.model.flat import Model
from flatmo.model.traverse import output_names, referenced_names
from flatmo.model.types import BOOLEAN, CONSTANT, PARAMETER, EnumerationType, is_number
from flatmo.passes.freeze import with_calls_evaluated
from flatmo.passes.inline import inline

Vector: TypeAlias = NDArray[numpy.float64]


@dataclass(frozen=True, eq=False)
class Variables:
    """A column of variables. The attributes are evaluated with the parameters at their values in the model."""

    names: tuple[str, ...]
    symbols: SX
    start: Vector
    # Optimica's `initialGuess`, or else the start value.
    guess: Vector
    minimum: Vector
    maximum: Vector
    nominal: Vector

    def __len__(self) -> int:
        return len(self.names)


def is_numeric(variable: Variable) -> bool:
    return is_number(variable.type) or variable.type is BOOLEAN or isinstance(variable.type, EnumerationType)


def numbers(matrix: Any) -> Vector:
    return numpy.asarray(casadi.DM(matrix).full(), dtype=float).ravel()


class Dae:
    """`der_x`, `x`, `z`, `u` and `p` are `Variables`, and `t` is a symbol. `dae[name]` is any variable's expression.

    `p` has the independent parameters, and those that an optimizer or the initial equations determine. A constant or a
    structural parameter is a number, and each of `dependent_parameters` an expression of `p`.
    """

    @running()
    def __init__(self, model: Model) -> None:
        refuse_when(model)
        self.model = model = with_calls_evaluated(inline(model))
        self.t = casadi.SX.sym("time")
        self._translator = translator = self._make_translator()
        for variable in (*model.unknowns, *model.inputs):
            if not is_numeric(variable):
                message = f"CasADi cannot hold '{variable.name}', which is of type {variable.type}"
                raise error("unsupported", message, variable.location)
        self.dependent_parameters: dict[str, SX] = {}
        with translator.scope(events=False):
            parameters = self._declare_parameters()
            states = {variable.name for variable in model.states}
            self.p = self._variables(parameters)
            self.x = self._variables(model.states)
            self.z = self._variables([each for each in model.unknowns if each.name not in states])
            self.u = self._variables(model.inputs)
            self.der_x = self._variables([Variable(f"der({each.name})", each.type) for each in model.states])
        self._declare_aliases()

        self._equations = translator.residuals(model.equations)
        with translator.scope(events=False):
            self._initial_equations = translator.residuals(model.initial_equations)
            self._assertions = translator.assertions(model.equations)
            self._initial_assertions = translator.assertions(model.initial_equations)
        self.residuals = column([each.value for each in self._equations])
        self.initial_residuals = column([each.value for each in self._initial_equations])

    def __getitem__(self, name: str) -> SX:
        return self._translator.values[name]

    @property
    def arguments(self) -> list[SX]:
        """der(x), x, z, u, p and t."""
        return [*(group.symbols for group in (self.der_x, self.x, self.z, self.u, self.p)), self.t]

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """What was left out."""
        return tuple(self._translator.warnings)

    @cached_property
    def residual_function(self) -> Any:
        return self.function("F", self.residuals)

    @cached_property
    def initial_function(self) -> Any:
        return self.function("F0", self.initial_residuals)

    def function(self, name: str, result: SX) -> Any:
        """A `casadi.Function` of der(x), x, z, u, p and t."""
        return casadi.Function(name, self.arguments, [result], ["der_x", "x", "z", "u", "p", "t"], ["result"])

    def _make_translator(self) -> Translator:
        return Translator(self.model, self.t)

    def _declare_parameters(self) -> list[Variable]:
        """Gives each its expression and its value, and returns those that are symbols."""
        model, translator = self.model, self._translator
        for equation in model.parameter_equations:
            if isinstance(equation.call, Call) and any(is_numeric(model[n]) for n in output_names(equation.outputs)):
                raise located(translator.refusal(equation.call), equation.location)

        def definition(variable: Variable) -> Expression:
            guess = variable.attributes.get("initialGuess") if variable.is_free else None
            return variable.binding or guess or variable.attributes.get("start") or _default(variable)

        given = {v.name: definition(v) for v in model.variables if v.variability <= PARAMETER and is_numeric(v)}
        needs = {name: [each for each in referenced_names(value) if each in given] for name, value in given.items()}
        # The same expressions, with numbers for the symbols.
        self._values = values = Translator(model, casadi.SX(0))
        independent = set()
        for name in dependencies_first(given, needs.__getitem__, _refuse_cycle):
            variable = model[name]
            values.values[name] = values.placed(given[name], variable.location)
            is_settled = variable.structural or variable.variability is CONSTANT
            if variable.is_free or not (variable.is_fixed or variable.binding):
                independent.add(name)
            elif not is_settled:
                expression = translator.placed(given[name], variable.location)
                if expression.is_constant() and not variable.auxiliary:
                    independent.add(name)
                else:
                    translator.values[name] = expression
                    if not variable.auxiliary:
                        self.dependent_parameters[name] = expression
                    continue
            translator.values[name] = casadi.SX.sym(name) if name in independent else values.values[name]
        return [variable for variable in model.variables if variable.name in independent]

    def _variables(self, variables: Sequence[Variable]) -> Variables:
        values = self._translator.values
        for variable in variables:
            if variable.variability > PARAMETER:
                values[variable.name] = casadi.SX.sym(variable.name)

        def attribute(name: str, defaults: Sequence[float]) -> Vector:
            given = ((each.attributes.get(name), each) for each in variables)
            found = [
                default if value is None else self._number(value, variable)
                for (value, variable), default in zip(given, defaults, strict=True)
            ]
            return numpy.array(found, dtype=float)

        count = len(variables)
        start = attribute("start", [float(_default(each).value) for each in variables])
        for place, variable in enumerate(variables):
            if variable.variability <= PARAMETER:
                start[place] = float(self._values.values[variable.name])
        nominal = abs(attribute("nominal", [1] * count))
        return Variables(
            tuple(each.name for each in variables),
            column([values[each.name] for each in variables]),
            start,
            attribute("initialGuess", list(start)),
            attribute("min", [-inf] * count),
            attribute("max", [inf] * count),
            numpy.where(numpy.isfinite(nominal) & (nominal > 0), nominal, 1.0),
        )

    def _number(self, value: Expression, variable: Variable) -> float:
        return float(value.value if isinstance(value, Literal) else self._values.placed(value, variable.location))

    def _declare_aliases(self) -> None:
        values = self._translator.values
        aliases = {each.name: each.alias for each in self.model.variables if each.alias}
        for name in dependencies_first(aliases, lambda each: aliases.keys() & {aliases[each].name}, _refuse_cycle):
            alias = aliases[name]
            for spelling in ("{}", "der({})"):
                if (value := values.get(spelling.format(alias.name))) is not None:
                    opposite = 1 - value if self.model[name].type is BOOLEAN else -value
                    values[spelling.format(name)] = opposite if alias.negated else value


def _default(variable: Variable) -> Literal:
    return Literal(int(isinstance(variable.type, EnumerationType)), variable.type)


def _refuse_cycle(names: list[str]) -> None:
    raise error("semantic", f"these values form a cycle: {' needs '.join(names)}")
