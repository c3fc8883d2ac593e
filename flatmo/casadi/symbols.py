"""The variables of a Model as CasADi symbols."""

from __future__ import annotations

from collections.abc import Container, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any

import casadi
import numpy

from flatmo.casadi.translation import SX, Assertion, Translator, column
from flatmo.diagnostics import Diagnostic, error, located
from flatmo.model.bindings import dependencies_first
from flatmo.model.definitions import Variable
from flatmo.model.expressions import Call, Expression, Literal
from flatmo.model.traverse import output_names, referenced_names
from flatmo.model.types import BOOLEAN, CONSTANT, PARAMETER, EnumerationType
from flatmo.results import Vector
from flatmo.results.trajectories import is_numeric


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


def numbers(matrix: Any) -> Vector:
    return numpy.asarray(casadi.DM(matrix).full(), dtype=float).ravel()


class Symbols:
    """`der_x`, `x`, `z`, `u` and `p` are `Variables`, and `t` is a symbol. Indexing gives any variable's SX."""

    def __init__(self, translator: Translator, computed: Container[str] = ()) -> None:
        """The parameters in `computed` are symbols even if they have a binding."""
        self.model = model = translator.model
        self.t, self._translator = translator.time, translator
        for variable in (*model.unknowns, *model.inputs):
            if not is_numeric(variable):
                message = f"CasADi cannot hold '{variable.name}', which is of type {variable.type}"
                raise error("unsupported", message, variable.location)
        self.dependent_parameters: dict[str, SX] = {}
        states = {variable.name for variable in model.states}
        self.p = self._variables(self._declare_parameters(computed))
        self.x = self._variables(model.states)
        self.z = self._variables([each for each in model.unknowns if each.name not in states])
        self.u = self._variables(model.inputs)
        self.der_x = self._variables([Variable(f"der({each.name})", each.type) for each in model.states])
        self._declare_aliases()
        # The members of `p` whose values a solver finds.
        self._found = [
            name for name in self.p.names if name in computed or model[name].is_free or not model[name].is_fixed
        ]
        self._assertions: list[Assertion] = []
        self._initial_assertions: list[Assertion] = []

    def __getitem__(self, name: str) -> SX:
        return self._translator.values[name]

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """What was left out."""
        return tuple(dict.fromkeys(self._translator.warnings))

    def _declare_parameters(self, computed: Container[str]) -> list[Variable]:
        """Give each parameter its expression and its value, and return those that are symbols."""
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
        self._values = values = Translator(model, casadi.SX(0), translator.calls)
        independent = set()
        for name in dependencies_first(given, needs.__getitem__, _refuse_cycle):
            variable = model[name]
            values.values[name] = values.placed(given[name], variable.location)
            is_evaluated = variable.structural or variable.variability is CONSTANT
            if name in computed or variable.is_free or not (variable.is_fixed or variable.binding):
                independent.add(name)
            elif not is_evaluated:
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
