"""Traverses and rewrites a whole Model, and finds the definitions that it uses."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain
from operator import is_
from typing import Any, cast

from flatmo.model.clauses import CallEquation
from flatmo.model.definitions import Function, Record, Variable
from flatmo.model.expressions import Array, Binary, Call, Expression, Literal, RecordValue, Reference
from flatmo.model.flat import Model
from flatmo.model.node import FrozenMap
from flatmo.model.traverse import Rewrite, children, clause_expressions, map_clauses
from flatmo.model.types import (
    PREDEFINED_ENUMERATIONS,
    EnumerationType,
    ExternalObjectType,
    Primitive,
    RecordType,
    Type,
    element_of,
)


def variable_expressions(variables: Iterable[Variable]) -> list[Expression]:
    found: list[Expression] = []
    seen = None
    for variable in variables:
        if variable.binding is not None:
            found.append(variable.binding)
        if variable.attributes is not seen:  # The elements of an array share one attribute map.
            seen = variable.attributes
            found += seen.values()
        if variable.dimensions:
            found += variable.dimensions
    return found


def model_expressions(model: Model) -> Iterator[Expression]:
    """The outermost expressions of a model, outside its functions."""
    problem = model.optimization
    return chain(
        variable_expressions(model.variables),
        clause_expressions(model.parameter_equations + model.equations + model.initial_equations),
        filter(None, (problem.objective, problem.integrand)) if problem else (),
        clause_expressions(problem.constraints) if problem else (),
    )


def function_expressions(function: Function) -> Iterator[Expression]:
    yield from variable_expressions(function.variables)
    yield from clause_expressions(function.body)
    yield from (inverse.value for inverse in function.inverses)
    if function.external is not None:
        yield from function.external.arguments


def map_variable(variable: Variable, rewrite: Rewrite) -> Variable:
    binding = variable.binding and rewrite(variable.binding)
    old = list(variable.attributes.values())
    new = [rewrite(value) for value in old]
    if all(map(is_, old, new)):
        return variable if binding is variable.binding else replace(variable, binding=binding)
    return replace(variable, binding=binding, attributes=FrozenMap(zip(variable.attributes, new, strict=True)))


def without_attributes(variable: Variable, *names: str) -> Variable:
    return replace(variable, attributes=FrozenMap((k, v) for k, v in variable.attributes.items() if k not in names))


def map_model(model: Model, rewrite: Rewrite) -> Model:
    """The model with each outermost expression outside its functions rewritten."""
    problem = model.optimization
    return replace(
        model,
        variables=tuple([map_variable(variable, rewrite) for variable in model.variables]),
        equations=map_clauses(model.equations, rewrite),
        initial_equations=map_clauses(model.initial_equations, rewrite),
        parameter_equations=cast(tuple[CallEquation, ...], map_clauses(model.parameter_equations, rewrite)),
        optimization=problem
        and replace(
            problem,
            objective=problem.objective and rewrite(problem.objective),
            integrand=problem.integrand and rewrite(problem.integrand),
            constraints=map_clauses(problem.constraints, rewrite),
        ),
    )


class Usage:
    """The functions and named types that a model uses, directly or transitively."""

    def __init__(self, model: Model) -> None:
        self._known_functions, self._known_records = model.functions, model.records
        self.functions: dict[str, Function] = {}
        self.records: dict[str, Record] = {}
        self.enumerations: dict[str, EnumerationType] = {}
        self.external_objects: dict[str, ExternalObjectType] = {}
        self._pending: list[Function] = []
        if model._may_have_enumerations or model.functions or model.records:
            self._scan(model.variables, model_expressions(model))
        while self._pending:
            function = self._pending.pop()
            self._scan(function.variables, function_expressions(function))
            for derivative in function.derivatives:
                self._use_function(derivative.function)

    def _scan(self, variables: Iterable[Variable], expressions: Iterable[Expression]) -> None:
        for variable in variables:
            if type(variable.type) is not Primitive:
                self._use_type(variable.type)
        # This is `walk_all` written out, since it runs over every node of every model.
        stack = list(expressions)[::-1]
        while stack:
            node: Any = stack.pop()
            kind = type(node)
            if kind is Reference:
                continue
            if kind is Binary:
                stack += node.right, node.left
            elif kind is Literal:
                if type(node.type) is not Primitive:
                    self._use_type(node.type)
            else:
                if kind is Call:
                    self._use_function(node.function)
                elif kind is Array or kind is RecordValue:
                    if type(element_of(node.type)) is not Primitive:
                        self._use_type(node.type)
                stack += children(node)[::-1]

    def _use_function(self, name: str) -> None:
        if name not in self.functions and name in self._known_functions:
            self.functions[name] = self._known_functions[name]
            self._pending.append(self.functions[name])

    def _use_type(self, type: Type) -> None:
        type = element_of(type)
        if isinstance(type, EnumerationType) and PREDEFINED_ENUMERATIONS.get(type.name) != type:
            self.enumerations.setdefault(type.name, type)
        elif isinstance(type, RecordType) and type.name not in self.records:
            record = self.records[type.name] = self._known_records[type.name]
            self._scan(record.fields, variable_expressions(record.fields))
        elif isinstance(type, ExternalObjectType):
            self.external_objects[type.name] = type
            self._use_function(f"{type.name}.constructor")
            self._use_function(f"{type.name}.destructor")


def _by_name(definitions: Mapping[str, object]) -> FrozenMap:  # type: ignore[type-arg]
    return FrozenMap(sorted(definitions.items()))


def without_unused_definitions(model: Model) -> Model:
    """The model with only the functions and records that it needs, sorted by name."""
    if not model.functions and not model.records:
        return model
    usage = Usage(model)
    result = replace(model, functions=_by_name(usage.functions), records=_by_name(usage.records))
    vars(result)["_usage"] = usage  # Kept as a cached property would be, since a writer asks again.
    return result


def usage_of(model: Model) -> Usage:
    return vars(model).get("_usage") or Usage(model)
