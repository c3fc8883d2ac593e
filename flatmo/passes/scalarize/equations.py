"""Scalar equations and constraints, with loops unrolled."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from math import prod

from flatmo.diagnostics import FlatmoError, counted, located, warning
from flatmo.limits import current, exceeded
from flatmo.model import arrays, operators
from flatmo.model.arrays import Value
from flatmo.model.clauses import (
    Action,
    Algorithm,
    CallEquation,
    Clause,
    Clauses,
    Constraint,
    Equation,
    For,
    If,
    Outputs,
    When,
)
from flatmo.model.counts import equation_count
from flatmo.model.expressions import FALSE, TRUE, BuiltinCall, Call, Expression, Literal, Reference
from flatmo.model.traverse import defined_names, walk_clauses
from flatmo.model.types import CLOCK, PARAMETER, RecordType, Type, has_known_size, is_scalar, mismatch, shape_of
from flatmo.model.values import to_expression
from flatmo.passes.scalarize.builtins import expand_builtin
from flatmo.passes.scalarize.expressions import Expander
from flatmo.passes.scalarize.state import Place
from flatmo.passes.scalarize.statements import algorithm, unassigned_outputs
from flatmo.passes.scalarize.unroll import unrolled


def _iterations(clause: Clause) -> int:
    if not isinstance(clause, For):
        return 1
    return prod(size or 0 for size in shape_of(clause.range.type)) * sum(map(_iterations, clause.body))


def _defined(clauses: Clauses) -> list[str]:
    return sorted({name for each in walk_clauses(clauses) for name in defined_names(each)})


class EquationExpander(Expander):
    def equations(self, clauses: Iterable[Clause], result: list[Clause]) -> list[Clause]:
        """Append the scalar equations of the clauses to `result`, and return it."""
        state = self.state
        for clause in clauses:
            state.location = clause.location
            try:
                if type(clause) is Equation:
                    self.equation(clause, result)
                else:
                    self.other(clause, result)
            except FlatmoError as problem:
                raise located(problem, clause.location) from None
        return result

    def equation(self, clause: Equation, result: list[Clause]) -> None:
        left, right = clause.left, clause.right
        if is_scalar(left.type):
            a, b = self.expand(left), self.expand(right)
            result.append(clause if a is left and b is right else Equation(a, b, clause.location))
            return
        if isinstance(left, Call) and not isinstance(right, Call):
            left, right, swapped = right, left, True
        else:
            swapped = False
        first = self.expand(left)
        if isinstance(right, Call) and has_known_size(left.type) and self.are_variables(arrays.scalars(first)):
            result.append(CallEquation((to_expression(first, left.type),), self.with_arguments(right), clause.location))
            return
        for a, b in arrays.pairs(first, self.expand(right)):
            # A record's constants are on both sides.
            if not (type(a) is Literal and a == b and isinstance(left.type, RecordType)):
                result.append(Equation(b, a, clause.location) if swapped else Equation(a, b, clause.location))
        self.check_count(len(result))

    def are_variables(self, scalars: list[Expression]) -> bool:
        names = {each.name for each in scalars if type(each) is Reference}
        state = self.state
        may_be_given = state.place is not Place.DYNAMIC or all(state.variabilities[name] > PARAMETER for name in names)
        return 0 < len(names) == len(scalars) and may_be_given

    def check_count(self, count: int) -> None:
        if count > current().scalars:
            raise exceeded("scalars", "the number of scalar equations")

    def other(self, clause: Clause, result: list[Clause]) -> None:
        at = clause.location
        match clause:
            case For(index, vector, body):
                self.check_count(len(result) + _iterations(clause))
                if (equations := unrolled(self, clause)) is None:
                    self.each_index(index, vector, lambda: self.equations(body, result))
                result += equations or ()
            case Constraint(relation, left, right):
                result += [
                    Constraint(relation, a, b, at) for a, b in arrays.pairs(self.expand(left), self.expand(right))
                ]
            case CallEquation():
                self.call_equation(clause, result)
            case Action():
                result += self.actions(clause)
            case If():
                self.if_equation(clause, result)
            case When():
                result.append(self.when_equation(clause))
            case Algorithm(body):
                statements = algorithm(self, body)
                unassigned = unassigned_outputs(self.state, body, statements) if result is self.state.equations else []
                if unassigned:
                    self.state.unassigned[len(result)] = unassigned
                if statements or unassigned:
                    result.append(Algorithm(statements, at))

    def scalar_outputs(self, given: Outputs, make_auxiliary: Callable[[Value, Type], Value]) -> list[Expression | None]:
        """Return a call's outputs as variables. `make_auxiliary` makes variables for any other kind of output."""
        outputs: list[Expression | None] = []
        for output in given:
            value = None if output is None else self.expand(output)
            scalars = [] if value is None else arrays.scalars(value)
            if output is not None and not all(type(each) is Reference for each in scalars):
                value = make_auxiliary(value, output.type)
            outputs.append(to_expression(value, output.type) if output is not None and scalars else None)
        while outputs and outputs[-1] is None:
            outputs.pop()
        return outputs

    def call_equation(self, clause: CallEquation, result: list[Clause]) -> None:
        copies: list[Clause] = []

        def make_auxiliary(value: Value, type: Type) -> Value:
            own = self.state.auxiliary(type)
            copies.extend(Equation(a, b, clause.location) for a, b in arrays.pairs(value, own))
            return own

        outputs = self.scalar_outputs(clause.outputs, make_auxiliary)
        call = self.with_arguments(clause.call)
        if len(outputs) == 1 and isinstance(outputs[0], Reference) and self.state.place is not Place.PARAMETER:
            result += Equation(outputs[0], call, clause.location), *copies
        else:
            result += (
                CallEquation(tuple(outputs), call, clause.location) if outputs else Action(call, clause.location),
                *copies,
            )

    def actions(self, clause: Action) -> list[Clause]:
        call = clause.call
        if isinstance(call, Call):
            return [Action(self.with_arguments(call), clause.location)]
        if call.name != "assert":
            self.state.has_reinit |= call.name == "reinit"
            return [Action(each, clause.location) for each in arrays.elements(expand_builtin(self, call))]
        test = self.condition(call.arguments[0])
        if test == TRUE:
            return []
        # The message is only evaluated if the assertion fails.
        with self.state.placed(Place.INLINE):
            rest = [self.expand(each) for each in call.arguments[1:]]
        if test == FALSE and self.state.guard is TRUE and self.state.place is Place.DYNAMIC:
            self.state.warnings.append(warning("semantic", f"this assertion always fails: {rest[0]}", clause.location))
        return [Action(BuiltinCall("assert", (test, *rest), call.type), clause.location)]

    def if_equation(self, clause: If, result: list[Clause]) -> None:
        """Append the scalarized if-equation to `result` (section 8.3.4)."""
        bodies = [*(body for _, body in clause.branches), clause.otherwise]
        tests = [test for test, _ in clause.branches]
        *branches, (_, otherwise) = self.guarded(tests, lambda position: tuple(self.equations(bodies[position], [])))
        counts = [equation_count(body) for body in (*(body for _, body in branches), otherwise)]
        if len(set(counts)) > 1:
            other = next(each for each in counts if each != counts[0])
            has = f"{counted(counts[0], 'equation')} in one branch and {other} in another"
            raise mismatch(f"this if-equation has {has}; that needs a condition of parameters (section 8.3.4)")
        if not branches:
            result += otherwise
        elif otherwise or any(body for _, body in branches):
            result.append(If(tuple(branches), otherwise, clause.location))

    def event_condition(self, test: Expression) -> Expression:
        value = self.expand(test)
        return (operators.array(value) if value else FALSE) if isinstance(value, list) else value

    def when_equation(self, clause: When) -> When:
        branches = []
        for syntax, body in clause.branches:
            test = self.event_condition(syntax)
            own: list[Clause] = []
            inline = clause.branches[1:] or test.type is CLOCK
            with self.state.placed(Place.INLINE if inline else Place.WHEN, own):
                branches.append((test, tuple(self.equations(body, own))))
            if test.type is not CLOCK:
                self.state.assigned_at_events.update(_defined(branches[-1][1]))
        if any(_defined(body) != _defined(branches[0][1]) for _, body in branches[1:]):
            raise mismatch("all branches of a when-equation must give values to the same variables (section 8.3.5.2)")
        return When(tuple(branches), clause.location)
