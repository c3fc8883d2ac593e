"""Inlines the calls in each section of a model, and places the resulting variables, equations and assertions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from flatmo.diagnostics import Location, error
from flatmo.model.builtins import BUILTINS
from flatmo.model.clauses import Algorithm, CallEquation, Clause, Clauses, Equation, For, When
from flatmo.model.definitions import Variable
from flatmo.model.expressions import ZERO, BuiltinCall, Call, Expression, Member, Reference, Subscripted
from flatmo.model.flat import Model
from flatmo.model.names import fresh_names
from flatmo.model.rewrite import map_variable, without_unused_definitions
from flatmo.model.traverse import clause_expressions, walk_all
from flatmo.model.types import is_scalar
from flatmo.passes.freeze import Freezer
from flatmo.passes.inline.expansion import Expansion, Failures
from flatmo.passes.inline.graph import CannotInline, Graph
from flatmo.passes.inline.sharing import Trees


def _has_calls(expressions: Iterable[Expression]) -> bool:
    return any(type(each) in (Call, Subscripted, Member) for each in walk_all(expressions))


def _builtins(clause: Clause) -> set[str]:
    return {each.name for each in walk_all(clause_expressions([clause])) if isinstance(each, BuiltinCall)}


def _changes_time_base(name: str) -> bool:
    """Whether the operator evaluates its operand at other instants, so that it cannot move to its own equation."""
    return name == "at" or (BUILTINS[name].discrete_time and name not in ("pre", "edge", "change", "initial"))


class Inliner:
    def __init__(self, model: Model, kept: Mapping[str, Sequence[str]], algorithms: bool = True) -> None:
        self.model, self.kept, self.inlines_algorithms = model, kept, algorithms
        self.freezer = Freezer(model)
        self.failures = Failures()
        self.names = fresh_names(variable.name for variable in model.variables)
        self.auxiliaries: list[Variable] = []

    def inlined(self) -> Model:
        model = self.model
        if any(isinstance(each, For) for each in model.equations + model.initial_equations) or not all(
            is_scalar(variable.type) for variable in model.variables
        ):
            raise error("unsupported", "functions can be inlined only in a scalar model; leave out --keep-arrays")
        equations = self.section(model.equations)
        initial = self.section(model.initial_equations, initial=True)
        bindings: dict[str, Expression] = {}
        calls = []
        for clause in self.section(model.parameter_equations, initial=True):
            match clause:
                case Equation(Reference(name), value):
                    bindings[name] = value
                case CallEquation():
                    calls.append(clause)
                case _:
                    initial.append(clause)
        variables = []
        for variable in model.variables:
            at = variable.location
            variable = map_variable(variable, lambda each: self.expression(each, at, initial, True))  # noqa: B023
            variables.append(
                replace(variable, binding=bindings[variable.name]) if variable.name in bindings else variable
            )
        if problem := model.optimization:
            problem = replace(
                problem,
                objective=problem.objective and self.expression(problem.objective, None, equations),
                integrand=problem.integrand and self.expression(problem.integrand, None, equations),
                constraints=tuple(new for each in problem.constraints for new in self.clause(each, equations)),
            )
        model = replace(
            model,
            variables=(*variables, *self.auxiliaries),
            equations=tuple(equations),
            initial_equations=tuple(initial),
            parameter_equations=tuple(calls),
            optimization=problem,
        )
        return without_unused_definitions(self.freezer.marked(model))

    def section(self, clauses: Clauses, initial: bool = False, allow_auxiliaries: bool = True) -> list[Clause]:
        section: list[Clause] = []
        for clause in clauses:
            if isinstance(clause, When):
                branches = [
                    (self.expression(condition, clause.location, section), tuple(self.section(body, initial, False)))
                    for condition, body in clause.branches
                ]
                section.append(When(tuple(branches), clause.location))
            else:
                section.extend(self.clause(clause, section, initial, allow_auxiliaries))
        return section

    def expression(
        self, expression: Expression, at: Location | None, section: list[Clause], initial: bool = False
    ) -> Expression:
        if not _has_calls([expression]):
            return expression
        (equation,) = self.clause(Equation(ZERO, expression, at), section, initial)
        assert isinstance(equation, Equation)
        return equation.right

    def clause(
        self, clause: Clause, section: list[Clause], initial: bool = False, allow_auxiliaries: bool = True
    ) -> Clauses:
        """Return the inlined clause. Add the auxiliary equations and assertions that it needs to `section`."""
        if not (self.inlines_algorithms if isinstance(clause, Algorithm) else _has_calls(clause_expressions([clause]))):
            return (clause,)
        builtins, frozen = _builtins(clause), len(self.freezer.frozen)
        names = self.names if allow_auxiliaries and not any(map(_changes_time_base, builtins)) else None
        graph = Graph(self.freezer)
        expansion = Expansion(graph, self.failures, initial, self.kept)
        try:
            clauses = expansion.clause(clause)
            assertions = tuple(dict.fromkeys(expansion.assertions))
            if assertions and "at" in builtins:
                raise CannotInline("its assertion would be about a value at an instant")
            trees = Trees(graph, assertions + clauses, names, initial, clause.location)
        except CannotInline as fault:
            del self.freezer.frozen[frozen:]
            for subject in [clause] if isinstance(clause, Algorithm) else clause_expressions([clause]):
                self.failures.note(subject, str(fault))
            return (clause,)
        self.auxiliaries += trees.variables
        section += *trees.equations, *trees.clauses[: len(assertions)]
        return trees.clauses[len(assertions) :]
