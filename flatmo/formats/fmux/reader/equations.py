"""The three sets of equations."""

from __future__ import annotations

from dataclasses import replace

from flatmo.diagnostics import Location
from flatmo.formats.fmux.reader.elements import Children, Element, contents, flat_name, only, tag, unexpected
from flatmo.formats.fmux.reader.fitting import alike, fitted
from flatmo.formats.fmux.reader.scopes import ModelScope
from flatmo.formats.fmux.reader.statements import StatementReader
from flatmo.limits import current, exceeded
from flatmo.model.clauses import Action, Algorithm, CallEquation, Clause, Equation, When
from flatmo.model.expressions import ZERO, BuiltinCall, Expression, Literal, Reference
from flatmo.model.operators import array
from flatmo.model.traverse import output_names
from flatmo.model.types import BOOLEAN, CONTINUOUS, common_type, is_scalar, mismatch


def sides(left: Expression, right: Expression) -> tuple[Expression, Expression]:
    if not is_scalar(left.type) or (left.type is not right.type and common_type(left.type, right.type) is None):
        raise mismatch(f"the two sides must be scalars of one type, but are {left.type} and {right.type}")
    # An Integer variable stays as it is, so that the equation can still be solved for it.
    return alike(left, right, convert=not isinstance(left, Reference) and not isinstance(right, Reference))


class EquationReader:
    def __init__(self, scope: ModelScope) -> None:
        self.scope, self.stream, self.variables = scope, scope.stream, scope.variables
        self.statements = StatementReader(scope)
        self.equations: list[Clause] = []
        self.initial_equations: list[Clause] = []
        self._bound: set[str] = set()

    def binding(self, element: Element) -> None:
        if tag(element) != "BindingEquation":
            raise unexpected(element)
        self.variables.link()
        parts = Children(element, "Parameter", "BindingExp")
        variable = self.variables[flat_name(parts.one("Parameter"))]
        if variable.name in self._bound:
            raise mismatch(f"'{variable.name}' has two binding equations")
        self._bound.add(variable.name)
        value = fitted(self.scope.wrapped(parts.one("BindingExp")), variable.type, f"the binding of '{variable.name}'")
        self.variables.bind(variable.name, value)

    def dynamic(self, element: Element) -> None:
        if tag(element) in ("When", "ElseWhen"):
            self.when(element)
        else:
            self._add(element, self.equations)

    def initial(self, element: Element) -> None:
        self._add(element, self.initial_equations)

    def _add(self, element: Element, clauses: list[Clause]) -> None:
        if len(clauses) >= current().scalars:
            raise exceeded("scalars", "the number of scalar equations")
        match tag(element):
            case "Equation":
                clauses += self.residual(only(element), clauses is self.initial_equations)
            case "FunctionCallEquation":
                clauses.append(self.call_equation(element))
            case _:
                raise unexpected(element)

    def residual(self, element: Element, is_initial: bool) -> list[Clause]:
        """`left - right`, or any other expression that is to be zero."""
        at = self.stream.at(element)
        if tag(element) == "Sub":
            return [Equation(*sides(*self.scope.operands(element, 2)), at)]
        return [Equation(*sides(self.scope.expression(element), ZERO), at)]

    def call_equation(self, element: Element) -> Clause:
        (outputs, call), at = self.scope.call_with_outputs(element), self.stream.at(element)
        if not output_names(outputs):
            return Action(call, at)
        if isinstance(outputs[0], Reference) and not outputs[1:] and common_type(outputs[0].type, call.type):
            return Equation(outputs[0], call, at)
        if outputs[0] is not None and not is_scalar(call.type):  # The variables tell the sizes.
            call = replace(call, type=common_type(call.type, outputs[0].type) or call.type)
        return CallEquation(outputs, call, at)

    def when(self, element: Element) -> None:
        """OpenModelica's extension. Each `ElseWhen` follows its `When`."""
        parts, at = Children(element, "Condition", "Equation"), self.stream.at(element)
        tests = [fitted(each, BOOLEAN, "a condition") for each in self.scope.operands(parts.one("Condition"))]
        if not tests:
            raise mismatch("a when-equation needs a condition")
        body: list[Clause] = []
        for each in (inner for equation in parts.every("Equation") for inner in contents(equation)):
            with self.stream.reading(each):
                body += self._at_event(each, self.stream.at(each))
        branch = array(tests) if tests[1:] else tests[0], tuple(body)
        if tag(element) == "When":
            self.equations.append(When((branch,), at))
        elif self.equations and isinstance(last := self.equations[-1], When):
            self.equations[-1] = When((*last.branches, branch), last.location)
        else:
            raise mismatch("<ElseWhen> must follow a <When>")

    def _at_event(self, element: Element, at: Location) -> list[Clause]:
        match tag(element):
            case "Sub":
                return self.residual(element, False)
            case "Assertion":
                return [self.statements.assertion(element)]
            case "Reinit" | "Terminate":
                call = self.scope.any_expression(element)
                assert isinstance(call, BuiltinCall)
                return [Action(call, at)]
        raise unexpected(element)

    def algorithm(self, element: Element) -> None:
        """OpenModelica's extension: the statements of all the model's algorithms, and its assertions."""
        body = self.statements.block(element)
        if all(isinstance(each, Action) for each in body):
            self.equations += body
        else:
            self.equations.append(Algorithm(body, self.stream.at(element)))

    def finish(self) -> None:
        """`start` is a number in FMUX. Where it is fixed, its equation tells what the number stood for."""
        self.variables.link()
        self.equations += self.variables.alias_equations
        seen = set()
        for each in self.initial_equations:
            if not isinstance(each, Equation) or not isinstance(each.left, Reference) or each.left.name in seen:
                continue
            variable = self.variables[each.left.name]
            seen.add(variable.name)
            is_fixed = variable.variability is CONTINUOUS and variable.is_fixed
            if is_fixed and not isinstance(each.right, Literal) and self.variables.is_parameter(each.right):
                self.variables.set_attributes(variable.name, start=each.right)
