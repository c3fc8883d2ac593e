"""Evaluates parameter expressions. A parameter whose value is used is frozen: it becomes structural."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import cast

from flatmo.evaluation.evaluator import Evaluator
from flatmo.evaluation.parameters import ParameterValues
from flatmo.model.arrays import Value, pairs
from flatmo.model.clauses import Action, CallAssignment, CallEquation, Clause, Clauses, Equation, If
from flatmo.model.definitions import Variable
from flatmo.model.expressions import Array, Call, Expression, Literal, RecordValue, Reference
from flatmo.model.flat import Model
from flatmo.model.rewrite import map_model
from flatmo.model.traverse import children, map_children, output_names, referenced_names, walk_clauses
from flatmo.model.types import CONSTANT, PARAMETER, STRING, RecordType, is_scalar
from flatmo.model.values import to_expression


class Freezer:
    def __init__(self, model: Model) -> None:
        self.model = model
        # The parameters whose values have been used.
        self.frozen: list[str] = []
        # The variables that an equation sets to a literal or a parameter, with that value.
        self.known: Mapping[str, Expression] = {}

    @cached_property
    def parameters(self) -> ParameterValues:
        return ParameterValues(self.model)

    @cached_property
    def _dependencies(self) -> dict[str, list[str]]:
        dependencies: dict[str, list[str]] = {}
        for equation in self.model.bindings:
            if isinstance(equation, Equation):
                dependencies.update(dict.fromkeys(referenced_names(equation.left), referenced_names(equation.right)))
            else:
                dependencies.update(dict.fromkeys(output_names(equation.outputs), referenced_names(equation.call)))
        return dependencies

    def _closure(self, names: Iterable[str]) -> set[str]:
        found = set(names)
        pending = list(found)
        while pending:
            new = set(self._dependencies.get(pending.pop(), ())) - found
            found |= new
            pending += new
        return found

    def may_freeze(self, expression: Expression) -> set[str] | None:
        """Return the parameters behind the expression, or None if it depends on a variable or a free parameter."""
        names = self._closure(referenced_names(expression))
        if any(self.model[name].variability > PARAMETER or self.model[name].is_free for name in names):
            return None
        return names

    def value(self, expression: Expression) -> Value | None:
        """Evaluate the expression and freeze its parameters. Return None unless fixed parameters determine it."""
        names = self.may_freeze(expression)
        value = None if names is None else self.parameters.of(expression)
        if names and value is not None:
            self.frozen += names
        return value

    def literal(self, expression: Expression) -> Expression | None:
        value = self.value(expression)
        return None if value is None else to_expression(value, expression.type)

    def evaluated(self, reference: Reference) -> Expression:
        """Return the literal for a constant or a structural parameter, else the `known` value or the reference."""
        variable = self.model[reference.name]
        if (variable.structural or variable.variability is CONSTANT) and is_scalar(variable.type):
            binding = variable.binding
            value = binding.value if isinstance(binding, Literal) else self.parameters.values.get(variable.name)
            if value is not None:
                return to_expression(value, variable.type)
        return self.known.get(reference.name, reference)

    def marked(self, model: Model) -> Model:
        """The model with the frozen parameters marked as structural."""
        names = {name for name in self.frozen if self.model[name].variability is PARAMETER}
        if not names:
            return model
        variables = (replace(each, structural=True) if each.name in names else each for each in model.variables)
        return replace(model, variables=tuple(variables))


def targets(output: Expression) -> Value:
    """Return the variables of a call's output, nested in lists and dicts as its value is."""
    match output:
        case Array(parts):
            return [targets(part) for part in parts]
        case RecordValue(parts, RecordType(_, fields)):
            return {name: targets(part) for (name, _), part in zip(fields, parts, strict=True)}
    return output


def _with_values(model: Model, values: Mapping[str, Value]) -> Model:
    """The model in which the named parameters are structural and bound to literals."""

    def bound(variable: Variable) -> Variable:
        binding = to_expression(values[variable.name], variable.type)
        return replace(variable, binding=binding, structural=variable.variability is PARAMETER)

    return replace(
        model,
        variables=tuple(bound(each) if each.name in values else each for each in model.variables),
        parameter_equations=tuple(
            call for call in model.parameter_equations if not all(name in values for name in output_names(call.outputs))
        ),
    )


def with_all_values(model: Model, but: Collection[str] = ()) -> Model:
    """Make each parameter that has a value structural and bind it to a literal, unless it depends on `but`."""
    freezer = Freezer(model)
    values = freezer.parameters.values
    if but:
        values = {name: each for name, each in values.items() if freezer._closure([name]).isdisjoint(but)}
    return _with_values(model, values)


def with_calls_evaluated(model: Model) -> Model:
    """Replace each call and each operation on strings by a literal, if it depends only on fixed parameters."""
    freezer = Freezer(model)

    def evaluated(expression: Expression) -> Expression:
        is_call = type(expression) is Call and expression.function not in model._kept
        opaque = is_call or any(part.type is STRING for part in children(expression))
        return (opaque and freezer.literal(expression)) or map_children(expression, evaluated)

    def split(clauses: Clauses) -> Clauses:
        result: list[Clause] = []
        for clause in clauses:
            if isinstance(clause, If):
                branches = tuple((test, split(body)) for test, body in clause.branches)
                result.append(If(branches, split(clause.otherwise), clause.location))
            elif isinstance(clause, CallEquation) and freezer.value(clause.call) is not None:
                call = cast(Call, map_children(clause.call, lambda argument: freezer.literal(argument) or argument))
                for output, value in zip(
                    clause.outputs, Evaluator(model.functions).evaluate_outputs(call), strict=False
                ):
                    for target, scalar in pairs(targets(output), value) if output else ():
                        result.append(Equation(target, to_expression(scalar, target.type), clause.location))
            else:
                result.append(clause)
        return tuple(result)

    clauses = walk_clauses(model.equations + model.initial_equations + model.parameter_equations)
    clause_calls = {id(each.call) for each in clauses if isinstance(each, CallEquation | CallAssignment | Action)}

    def outermost(expression: Expression) -> Expression:
        return map_children(expression, evaluated) if id(expression) in clause_calls else evaluated(expression)

    given: dict[str, Value] = {}
    for equation in model.parameter_equations:
        if freezer.value(equation.call) is not None:
            given |= {name: freezer.parameters.values[name] for name in output_names(equation.outputs)}
    model = replace(model, equations=split(model.equations), initial_equations=split(model.initial_equations))
    return freezer.marked(map_model(_with_values(model, given), outermost))
