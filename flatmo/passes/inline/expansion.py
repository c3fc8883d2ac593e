"""Replaces the calls in one clause of a model by nodes. The rest of the clause stays as written."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from flatmo.diagnostics import FlatmoError, Location
from flatmo.model import arrays
from flatmo.model.arrays import Value
from flatmo.model.clauses import Action, Algorithm, CallEquation, Clause, Clauses, Equation, If, When
from flatmo.model.definitions import Function, Variable
from flatmo.model.expressions import (
    FALSE,
    Array,
    Binary,
    BuiltinCall,
    Call,
    Expression,
    IfExpression,
    Literal,
    Member,
    RecordValue,
    Subscripted,
)
from flatmo.model.traverse import assigned_variables, map_children, map_clause, own_expressions, walk, walk_all
from flatmo.model.types import DISCRETE, is_scalar
from flatmo.passes.freeze import targets
from flatmo.passes.inline.execution import Executor
from flatmo.passes.inline.graph import MAX_STEPS, CannotInline, Graph
from flatmo.passes.inline.values import zeros

T = TypeVar("T")
U = TypeVar("U")


class Failures:
    """Records what could not be inlined in a model, and why."""

    def __init__(self) -> None:
        # By the name of a function, or by the location of an algorithm section.
        self.reasons: dict[str | Location | None, str] = {}
        # By function and literal arguments, so that a failing call is not run to the step limit repeatedly.
        self.calls: dict[Hashable, str] = {}
        self._counts: dict[str, int] = {}

    def unconditional_calls(self, function: Function, functions: Mapping[str, Function]) -> int:
        """The number of calls, at any depth, that the function makes outside its if-statements and loops."""
        if function.name not in self._counts:
            self._counts[function.name] = 0
            parts = [each.binding for each in function.variables if each.binding is not None]
            parts += (part for each in function.body for part in own_expressions(each))
            callees = (functions[each.function] for each in walk_all(parts) if type(each) is Call)
            self._counts[function.name] = sum(1 + self.unconditional_calls(each, functions) for each in callees)
        return self._counts[function.name]

    def note(self, subject: Expression | Algorithm, reason: str) -> None:
        if isinstance(subject, Algorithm):
            self.reasons[subject.location] = reason
            return
        for each in walk(subject):
            if isinstance(each, Call):
                self.reasons.setdefault(each.function, reason)
                return


def _reason(fault: CannotInline | FlatmoError) -> str:
    return fault.diagnostics[0].message if isinstance(fault, FlatmoError) else str(fault)


class Expansion(Executor):
    def __init__(self, graph: Graph, failures: Failures, initial: bool, kept: Mapping[str, Sequence[str]]) -> None:
        super().__init__(graph, kept)
        self.failures = failures
        self.initial = initial

    def clause(self, clause: Clause) -> Clauses:
        self.frame.location = at = clause.location
        match clause:
            case If(branches, otherwise):
                return (If(*self.alternatives(branches, otherwise, self.clauses), at),)
            case Algorithm():
                equations = self.attempt(clause, lambda: self.algorithm(clause))
            case CallEquation(_, Call() as call) | Action(Call() as call):
                equations = self.attempt(call, lambda: self.call_equations(clause))
            case When():
                equations = None
            case _:
                return (map_clause(clause, self.expression),)
        return (clause,) if equations is None else equations

    def clauses(self, clauses: Clauses) -> Clauses:
        return tuple(new for clause in clauses for new in self.clause(clause))

    def expression(self, expression: Expression) -> Expression:
        graph = self.graph
        match expression:
            case Call() | Subscripted() | Member() if is_scalar(expression.type):
                return self.attempt(expression, lambda: Executor.value(self, expression)) or expression
            case IfExpression(branches, otherwise):
                return IfExpression(*self.alternatives(branches, otherwise, self.expression), expression.type)
            case Binary("and" | "or" as operator, left, right):
                left = self.expression(left)
                condition = graph.model_node(left)
                with graph.scope(condition if operator == "and" else graph.invert(condition)):
                    return replace(expression, left=left, right=self.expression(right))
            case BuiltinCall("noEvent"):
                with graph.scope(in_no_event=True):
                    return map_children(expression, self.expression)
        return map_children(expression, self.expression)

    def alternatives(
        self, branches: Sequence[tuple[Expression, T]], otherwise: T, rewrite: Callable[[T], U]
    ) -> tuple[tuple[tuple[Expression, U], ...], U]:
        """The parts of an if-expression or if-equation, each rewritten under its own guard."""
        graph = self.graph
        new = []
        with graph.scope():
            for test, branch in branches:
                test = self.expression(test)
                condition = graph.model_node(test)
                with graph.scope(condition):
                    new.append((test, rewrite(branch)))
                graph.assume(graph.invert(condition))
            return tuple(new), rewrite(otherwise)

    def value(self, expression: Expression) -> Value:
        if self.stack or isinstance(expression, Array | RecordValue) or not is_scalar(expression.type):
            return super().value(expression)
        return self.graph.model_node(self.expression(expression))

    def call(self, function: Function, arguments: Sequence[Value]) -> list[Value]:
        if self.stack:
            return super().call(function, arguments)
        key = (function.name, *(each if isinstance(each, Literal) else None for each in arrays.scalars([*arguments])))
        if key in self.failures.calls:
            raise CannotInline(self.failures.calls[key])
        if (
            self.kept.get(function.name) != ()
            and self.failures.unconditional_calls(function, self.functions) > MAX_STEPS // 10
        ):
            raise CannotInline(f"it makes more than {MAX_STEPS // 10:,} calls")
        if self.graph.guard == FALSE:  # In a branch that is never taken, any value will do.
            return [zeros(variable.type) for variable in function.outputs]
        try:
            return super().call(function, arguments)
        except CannotInline as fault:
            self.failures.calls[key] = str(fault)
            raise

    def attempt(self, subject: Expression | Algorithm, expand: Callable[[], T]) -> T | None:
        """Return the result of `expand`. If it fails, roll back its effects, record the reason and return None."""
        graph = self.graph
        assertions, frozen = len(self.assertions), len(graph.freezer.frozen)
        try:
            with graph.scope():
                return expand()
        except (CannotInline, FlatmoError) as fault:
            del self.assertions[assertions:], graph.freezer.frozen[frozen:]
            graph.clear_known()
            self.failures.note(subject, _reason(fault))
            return None
        finally:
            graph.steps_left = MAX_STEPS

    def call_equations(self, clause: CallEquation | Action) -> Clauses:
        results = self.outputs(clause.call)
        outputs = clause.outputs if isinstance(clause, CallEquation) else ()
        return tuple(
            Equation(target, value, clause.location)
            for output, result in zip(outputs, results, strict=False)
            if output is not None
            for target, value in arrays.pairs(targets(output), result)
        )

    def algorithm(self, algorithm: Algorithm) -> Clauses:
        variables = [self.graph.freezer.model[name] for name in assigned_variables(algorithm.body)]
        with self.entered({variable.name: self.start_value(variable) for variable in variables}):
            results = self.body(algorithm.body)
        return tuple(Equation(v.reference, results[v.name], algorithm.location) for v in variables)

    def start_value(self, variable: Variable) -> Expression:
        """Return the value that an algorithm's output has on entry to the section (section 11.1.2)."""
        if variable.variability is DISCRETE and not self.initial:
            return self.graph.node(BuiltinCall("pre", (variable.reference,), variable.type))
        start: Expression = self.value(variable.attributes.get("start") or zeros(variable.type))
        return start
