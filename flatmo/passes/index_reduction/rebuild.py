"""The model with its differentiated equations, and a variable for each dummy derivative."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from flatmo.model.algebra import subtract
from flatmo.model.clauses import Clause, Equation
from flatmo.model.definitions import Variable
from flatmo.model.expressions import Array, BuiltinCall, Expression, Reference, literal
from flatmo.model.flat import Model
from flatmo.model.names import fresh_names
from flatmo.model.node import FrozenMap
from flatmo.model.rewrite import map_model, without_unused_definitions
from flatmo.model.traverse import Memo, TermCounter, map_children
from flatmo.model.types import REAL
from flatmo.passes.freeze import Freezer
from flatmo.passes.index_reduction.derivatives import RowDerivatives
from flatmo.passes.index_reduction.selection import Selection
from flatmo.symbolic.naming import Namer
from flatmo.symbolic.occurrences import Symbol
from flatmo.symbolic.terms import symbol_of


def rebuilt(derivatives: RowDerivatives, selection: Selection) -> Model:
    system, source = derivatives.system, derivatives.system.source.original
    added: defaultdict[int, list[Equation]] = defaultdict(list)
    expanded: set[int] = set()
    frozen = list(system.frozen)
    for row, count in enumerate(selection.offsets.counts):
        if count:
            added[system.rows[row].origins[0]] += derivatives.totals(row, count)
            expanded.update(system.rows[row].origins)
            frozen += system.rows[row].frozen
    equations: list[Clause] = []
    variables, terms = list(source.variables), TermCounter()
    for origin, (clause, expansion) in enumerate(zip(source.equations, system.source.expansions, strict=True)):
        if origin in expanded:
            for each in added[origin]:
                # Derivatives share their parts, but a file spells each out.
                terms.check(subtract(each.left, each.right), "a derivative of this equation", each.location)
            equations += *expansion.clauses, *added[origin]
            variables += expansion.auxiliaries
            frozen += expansion.frozen
        else:
            equations.append(clause)
    replacements = _DerivativeReplacements(variables, [*system.functions.functions, *source.records], system.dropped)
    orders = zip(system.variables, selection.offsets.highest, selection.kept, strict=True)
    chains = [equation for variable, highest, kept in orders for equation in replacements.add(variable, highest, kept)]
    model = replace(
        source,
        variables=tuple(new for each in variables for new in (each, *replacements.variables.get(each.name, ()))),
        equations=tuple(equations),
        functions=FrozenMap(system.functions.functions),
    )
    model = map_model(model, replacements.rewrite)
    model = replace(model, equations=(*model.equations, *chains))
    return without_unused_definitions(_with_frozen(model, frozen, system.model))


def _with_frozen(model: Model, names: list[str], expanded: Model) -> Model:
    """The model in which these parameters, and all that they are computed from, are structural."""
    freezer = Freezer(expanded)
    references = tuple(expanded[name].reference for name in set(names))
    freezer.frozen += freezer.may_freeze(Array(references, REAL)) or ()
    return freezer.marked(model)


class _DerivativeReplacements:
    """Maps each derivative to the expression that replaces it, and declares the variables for these."""

    def __init__(self, variables: list[Variable], other_names: list[str], dropped: set[str]) -> None:
        names = [variable.name for variable in variables]
        self._namer, self._auxiliary_names = Namer(names + other_names), fresh_names(names)
        self._expressions: dict[Symbol, Expression] = {(name, 1): literal(0.0) for name in dropped}
        self.rewrite = Memo(self._rewrite)
        self.variables: defaultdict[str, list[Variable]] = defaultdict(list)

    def add(self, variable: Variable, highest: int, kept: int) -> list[Equation]:
        """Add the derivatives of one variable, and return the equations that chain its states."""
        chain = []
        lower: Expression = variable.reference
        for order in range(1, highest + 1):
            derivative = BuiltinCall("der", (lower,), REAL)
            lower = derivative if order == kept else self._declared(variable, order, lower).reference
            self._expressions[variable.name, order] = lower
            if order < kept:
                chain.append(Equation(derivative, lower, variable.location))
        return chain

    def _declared(self, variable: Variable, order: int, lower: Expression) -> Variable:
        if variable.auxiliary:
            new = Variable(next(self._auxiliary_names), REAL, auxiliary=True, location=variable.location)
        else:
            name, description = (
                self._namer.derivative(variable.name, order),
                "der(" * order + variable.name + ")" * order,
            )
            new = Variable(name, REAL, description=description, location=variable.location)
        if isinstance(lower, Reference):
            new = replace(new, _derivative_of=lower.name)
        self.variables[variable.name].append(new)
        return new

    def _rewrite(self, expression: Expression) -> Expression:
        symbol = symbol_of(expression)
        return self._expressions.get(symbol, expression) if symbol else map_children(expression, self.rewrite)
