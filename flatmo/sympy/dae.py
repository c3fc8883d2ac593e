"""A Model as the implicit DAE F(der(x), x, z, u, p, t) = 0, and in explicit form."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import sympy

from flatmo.api.entry import entry
from flatmo.diagnostics import FlatmoError, error, located, suggestion
from flatmo.evaluation.parameters import ParameterValues
from flatmo.model.clauses import Clause, Equation, When
from flatmo.model.definitions import Variable
from flatmo.model.expressions import Reference
from flatmo.model.flat import Model
from flatmo.model.traverse import referenced_names
from flatmo.model.types import CONSTANT, PARAMETER, STRING
from flatmo.passes.pipeline import Pass, transform
from flatmo.passes.scalarize import scalarize
from flatmo.passes.tables import with_interpolants
from flatmo.structure import blocks, incidence
from flatmo.structure.pieces import as_equation, pieces
from flatmo.sympy.translation import Translator, number


class Dae:
    """`der_x`, `x`, `z`, `u` and `p` are tuples of symbols with the flat names, and `t` is the time.

    `dae[name]` is any variable's symbol or expression. Each of `p` has its value in `parameter_values`; each of
    `dependent_parameters` is an expression of `p`. Constants and structural parameters are numbers.
    """

    @entry()
    def __init__(self, model: Model) -> None:
        self.model = model = transform(with_interpolants(scalarize(model)), Pass.INLINE | Pass.CALLS)
        self.t = sympy.Symbol("time", real=True)
        self._translator = Translator(self.t)
        self.dependent_parameters: dict[str, Any] = {}
        self.parameter_values: dict[Any, float] = {}
        self.p = self._declare_parameters()
        states = {each.name for each in model.states}
        self.x = self._symbols(model.states)
        self.der_x = self._symbols(Variable(f"der({each.name})", each.type) for each in model.states)
        self.z = self._symbols(each for each in model.unknowns if each.name not in states)
        self.u = self._symbols(model.inputs)
        for variable in model.aliases:
            assert variable.alias is not None
            self._translator.values[variable.name] = (-1) ** variable.alias.negated * self[variable.alias.name]
        self.residuals, self.initial_residuals = map(self._residuals, (model.equations, model.initial_equations))

    def __getitem__(self, name: str) -> Any:
        if name not in (values := self._translator.values):
            raise error("semantic", f"{self.model.name} has no variable '{name}'{suggestion(name, values)}")
        return values[name]

    def _symbols(self, variables: Iterable[Variable]) -> tuple[Any, ...]:
        symbols = {each.name: sympy.Symbol(each.name, real=True) for each in variables}
        self._translator.values |= symbols
        return tuple(symbols.values())

    def _declare_parameters(self) -> tuple[Any, ...]:
        model, translator, values = self.model, self._translator, ParameterValues(self.model).values
        own = [each for each in model.variables if each.variability <= PARAMETER and each.type is not STRING]
        numbers = {
            each.name for each in own if (each.structural or each.variability is CONSTANT) and each.name in values
        }
        translator.values |= {name: number(values[name]) for name in numbers}
        bound = {
            e.name for e in own if e.binding and not e.is_free and not numbers.issuperset(referenced_names(e.binding))
        }
        bound |= {each.name for each in own if each.auxiliary and each.binding}
        symbols = self._symbols(each for each in own if each.name not in numbers and each.name not in bound)
        self.parameter_values = {each: values[each.name] for each in symbols if each.name in values}
        for binding in model.bindings:
            match binding:
                case Equation(Reference(name), value) if name in bound - numbers:
                    translator.values[name] = translator.value(value)
                    if not model[name].auxiliary:
                        self.dependent_parameters[name] = translator.values[name]
        return symbols

    def _residuals(self, clauses: Iterable[Clause]) -> Any:
        rows = []
        for piece in pieces(clauses):
            if (equation := as_equation(piece)) is None:
                what = "a when-equation" if isinstance(piece, When) else "an algorithm or a call that cannot be inlined"
                raise error("unsupported", f"SymPy cannot hold {what}", piece.location)
            try:
                rows.append(self._translator.value(equation.left) - self._translator.value(equation.right))
            except FlatmoError as fault:
                raise located(fault, piece.location) from None
        return sympy.Matrix(len(rows), 1, rows)

    @cached_property
    @entry()
    def explicit(self) -> dict[Any, Any] | None:
        """An expression of `x`, `u`, `p` and `t` for each of `der_x` and `z`.

        It is None if an equation is not linear in the unknowns that it must give, or if the index is above 1.
        """
        try:
            ordered = blocks(incidence(self.model))
        except FlatmoError:
            return None
        solution: dict[Any, Any] = {}
        for block in ordered:
            unknowns = list(map(self._translator.value, block.unknowns))
            residuals = self._residuals(block.equations)
            matrix = residuals.jacobian(unknowns)
            # An unknown in a condition has the derivative zero, and so is looked for apart.
            if matrix.has(*unknowns) or any(
                each.has(*unknowns)
                for each in residuals.atoms(sympy.Rel, sympy.Function)
                if not isinstance(each, sympy.Piecewise)
            ):
                return None
            rest = residuals.xreplace(dict.fromkeys(unknowns, sympy.S.Zero))
            values = -rest / matrix[0] if len(unknowns) == 1 else matrix.LUsolve(-rest)
            solution |= {unknown: value.xreplace(solution) for unknown, value in zip(unknowns, values, strict=True)}
        return {each: solution[each] for each in (*self.der_x, *self.z)}
