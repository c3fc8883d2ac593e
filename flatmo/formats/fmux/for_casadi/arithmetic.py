"""Rewrites expressions to the few operations that CasADi's FMUX reader supports. A relation becomes 0 or 1."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from math import log, pi

from flatmo.diagnostics import FlatmoError, error, located
from flatmo.evaluation.evaluator import Evaluator, NotKnown
from flatmo.evaluation.parameters import ParameterValues
from flatmo.model import algebra
from flatmo.model.algebra import add, divide, multiply, negate, number, real_call, subtract
from flatmo.model.bindings import dependencies_first
from flatmo.model.builtins import BUILTINS
from flatmo.model.clauses import CallEquation, Clause, Clauses, Equation
from flatmo.model.definitions import Variable
from flatmo.model.expressions import (
    ONE,
    TRUE,
    ZERO,
    Binary,
    BuiltinCall,
    Call,
    Expression,
    IfExpression,
    Literal,
    Reference,
    Time,
    Unary,
    literal,
)
from flatmo.model.flat import Model
from flatmo.model.names import fresh_names
from flatmo.model.node import FrozenMap
from flatmo.model.traverse import children, referenced_names, walk
from flatmo.model.types import BOOLEAN, CONSTANT, PARAMETER, REAL, STRING
from flatmo.structure.pieces import as_equation, pieces

_TWO, _HALF = literal(2), literal(0.5)
_TOTAL = ("sin", "cos", "atan", "min", "max")
# These functions are not finite everywhere, but all are finite at 0.5.
_PARTIAL = ("tan", "asin", "acos", "exp", "log", "sqrt")


def refusal(what: str, instead: str = "flatmo.casadi") -> FlatmoError:
    return error("unsupported", f"the format fmux-casadi cannot hold {what}; use {instead} instead")


def is_computed(variable: Variable) -> bool:
    """Whether the variable is a parameter that is computed by the initial equations."""
    return variable.variability is PARAMETER and not (variable.is_fixed or variable.is_free or variable.binding)


class Arithmetic:
    """Rewrites expressions, and collects auxiliary `variables` with their `definitions` and `initial_equations`."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.parameters = ParameterValues(model)
        self.variables: list[Variable] = []
        self.definitions: list[Equation] = []
        self.initial_equations: list[Equation] = []
        self._names = fresh_names(variable.name for variable in model.variables)
        self._time: Expression | None = None
        # Evaluates to 1 if the branch being rewritten is the selected one, and otherwise to 0.
        self._guard: Expression = ONE
        self._may_bind = True
        # The substitute for each parameter, or the error to raise on its use; and the values known from parameters.
        self._stand_ins: dict[str, Expression | FlatmoError] = {}
        self._values: dict[str, float] = {}
        self._declare_parameters()

    def _declare_parameters(self) -> None:
        """Choose each parameter's substitute. A dependent one gets an equation, so that it tracks its dependencies."""
        parameters = {each.name: each for each in self.model.variables if each.variability <= PARAMETER}
        given = {name: each.binding or each.attributes.get("start") or ZERO for name, each in parameters.items()}
        for name in dependencies_first(given, lambda each: referenced_names(given[each]), lambda _: None):
            variable, value = parameters[name], self.parameters.values.get(name)
            try:
                if variable.type is STRING:
                    raise refusal(f"the String '{name}'")
                if is_computed(variable):
                    continue
                if value is not None and (variable.structural or variable.variability is CONSTANT):
                    self._stand_ins[name] = literal(float(value))
                    continue
                definition = self.value_of(given[name])
                is_independent = variable.is_free or (isinstance(definition, Literal) and not variable.auxiliary)
                self._stand_ins[name] = Reference(name, REAL) if is_independent else self.named(definition)
                if is_independent and (found := self.value(definition)) is not None:
                    self._values[name] = found
            except FlatmoError as fault:
                self._stand_ins[name] = located(fault, variable.location)

    def reference(self, name: str) -> Expression:
        if (alias := self.model[name].alias) is not None:
            value = self.reference(alias.name)
            return value if not alias.negated else _not(value) if self.model[name].type is BOOLEAN else negate(value)
        found = self._stand_ins.get(name) or Reference(name, REAL)
        if isinstance(found, FlatmoError):
            raise found
        return found

    def value(self, expression: Expression) -> float | None:
        """Evaluate a rewritten expression. Return None unless the parameters determine it."""

        def lookup(part: Expression) -> float:
            if not isinstance(part, Reference) or part.name not in self._values:
                raise NotKnown
            return self._values[part.name]

        try:
            return float(Evaluator({}, lookup).evaluate(expression))
        except (NotKnown, FlatmoError):
            return None

    def auxiliary(self, **attributes: Expression) -> Reference:
        self.variables.append(Variable(next(self._names), REAL, attributes=FrozenMap(attributes), auxiliary=True))
        return self.variables[-1].reference

    def named(self, expression: Expression) -> Expression:
        """Bind a compound expression to an auxiliary variable, so that it can be used repeatedly without copying."""
        if not self._may_bind or not children(expression.operand if type(expression) is Unary else expression):
            return expression
        reference = self.auxiliary()
        self.definitions.append(Equation(reference, expression))
        if (value := self.value(expression)) is not None:
            self._values[reference.name] = value
        return reference

    def inlined(self, expression: Expression) -> Expression:
        """Rewrite an expression without auxiliary variables for its parts, since these may be timed variables."""
        self._may_bind = False
        result = self.value_of(expression)
        self._may_bind = True
        return result

    def equations(self, clauses: Clauses) -> list[Equation]:
        found = []
        for clause in pieces(clauses):
            try:
                left, right = _sides(clause)
                found.append(Equation(self.value_of(left), self.value_of(right), clause.location))
            except FlatmoError as fault:
                raise located(fault, clause.location) from None
        return found

    def value_of(self, expression: Expression) -> Expression:
        match expression:
            case Literal(bool() | int() | float() as value):
                return expression if expression.type is REAL else literal(int(value))
            case Reference(name):
                return self.reference(name)
            case Time():
                return self.time() if self._may_bind else expression
            case Unary(operator, operand):
                return (negate if operator == "-" else _not)(self.value_of(operand))
            case Binary(operator, left, right):
                return self.folded(self.binary(operator, self.value_of(left), self.value_of(right)))
            case IfExpression(((test, then), *rest), otherwise):
                condition = self.named(self.value_of(test))
                result: Expression = ZERO
                for indicator, branch in ((condition, then), (_not(condition), _else(rest, otherwise))):
                    if number(indicator) != 0:
                        with self.guarded(indicator):
                            result = add(result, multiply(indicator, self.value_of(branch)))
                return result
            case BuiltinCall("der", [Reference(name)]):
                return ZERO if self.model[name].variability <= PARAMETER else expression
            case BuiltinCall("at", [variable, instant]):
                return self.at(variable, instant)
            case BuiltinCall(name, arguments) if (passed := BUILTINS[name].passes) is not None:
                return self.value_of(arguments[passed])
            case BuiltinCall(name, arguments) if expansion := BUILTINS[name].expansion:
                return self.value_of(expansion(*arguments))
            case BuiltinCall(name, arguments) if not BUILTINS[name].discrete_time:
                return self.folded(self.builtin(name, *map(self.value_of, arguments)))
            case BuiltinCall(name):
                raise refusal(f"the discrete-time operator {name}", "-f mxml")
        call = next((each for each in walk(expression) if isinstance(each, Call)), None)
        raise refusal(f"the call of {call.function}, which cannot be inlined" if call else str(expression))

    def folded(self, expression: Expression) -> Expression:
        value = None if isinstance(expression, Literal) or not _is_constant(expression) else self.value(expression)
        return expression if value is None else literal(value)

    def at(self, expression: Expression, instant: Expression) -> Expression:
        """Rewrite `expression(instant)`. FMUX allows this only for a variable. The writer evaluates the instant."""
        may_bind, self._may_bind = self._may_bind, True
        value = self.value_of(expression)
        self._may_bind = may_bind
        if not isinstance(value, Reference):
            self.definitions.append(Equation(self.auxiliary(), value))
            value = self.definitions[-1].left
        return real_call("at", value, instant)

    def time(self) -> Expression:
        if self._time is None:
            start = literal((self.model.experiment and self.model.experiment.start_time) or 0.0)
            if self.model.optimization is not None and "startTime" in self.model:
                start = literal(self.value(self.reference("startTime")) or 0.0)
            self._time = self.auxiliary(start=start, fixed=TRUE)
            self.definitions.append(Equation(real_call("der", self._time), ONE))
            self.initial_equations.append(Equation(self._time, start))
        return self._time

    @contextmanager
    def guarded(self, indicator: Expression) -> Iterator[None]:
        outer = self._guard
        self._guard = multiply(outer, indicator)
        yield
        self._guard = outer

    def guard_domain(self, operand: Expression) -> Expression:
        """Replace the operand with 0.5 where its branch is not selected: both are evaluated, and must stay finite."""
        if isinstance(self._guard, Literal) or isinstance(operand, Literal):
            return operand
        guard = self.named(self._guard)
        return add(multiply(guard, operand), multiply(_not(guard), _HALF))

    def binary(self, operator: str, left: Expression, right: Expression) -> Expression:
        match operator:
            case "+" | "-":
                return (add if operator == "+" else subtract)(left, right)
            case "*" | "and":
                return multiply(left, right)
            case "/":
                return divide(left, self.guard_domain(right))
            case "^":
                return algebra.power(left if number(right) in (2, 3, 4) else self.guard_domain(left), right)
            case "or":
                return real_call("max", left, right)
            case "==" | "<>":
                left, right = self.named(left), self.named(right)
                equal = multiply(self.binary("<=", left, right), self.binary(">=", left, right))
                return equal if operator == "==" else _not(equal)
        return Binary(operator, left, right, REAL)

    def builtin(self, name: str, x: Expression, *others: Expression) -> Expression:
        if name in _TOTAL or name in _PARTIAL:
            return real_call(name, self.guard_domain(x) if name in _PARTIAL else x, *others)
        if all(isinstance(each, Literal) for each in (x, *others)) and BUILTINS[name].value:
            return real_call(name, x, *others)
        if name in ("log10", "Integer"):
            return x if name == "Integer" else divide(self.builtin("log", x), literal(log(10)))
        x = self.named(x)
        match name, others:
            case "abs", _:
                return real_call("max", x, negate(x))
            case "sign", _:
                return subtract(self.binary(">", x, ZERO), self.binary("<", x, ZERO))
            case "sinh" | "cosh", _:
                combine = add if name == "cosh" else subtract
                return divide(combine(self.builtin("exp", x), self.builtin("exp", negate(x))), _TWO)
            case "tanh", _:  # Beyond 20, tanh rounds to 1, so clamp x to keep the exponential from overflowing.
                growth = real_call("exp", multiply(_TWO, real_call("min", x, literal(20))))
                return subtract(ONE, divide(_TWO, add(growth, ONE)))
            case "semiLinear", [positive, negative]:
                indicator = self.named(self.binary(">=", x, ZERO))
                return multiply(x, add(multiply(indicator, positive), multiply(_not(indicator), negative)))
            case "atan2", [second]:
                return self.atan2(x, self.named(second))
        raise refusal(f"the builtin {name}")

    def atan2(self, y: Expression, x: Expression) -> Expression:
        """Compute `atan2(y, x)` from the smaller of `y/x` and `x/y`, so that the quotient stays finite."""
        steep = self.named(self.binary(">", algebra.square(y), algebra.square(x)))
        flat = _not(steep)
        side = subtract(multiply(_TWO, self.binary(">=", y, ZERO)), ONE)
        at_origin = self.binary("<=", add(algebra.square(x), algebra.square(y)), ZERO)
        larger = add(add(multiply(steep, y), multiply(flat, x)), at_origin)
        quotient = divide(subtract(multiply(flat, y), multiply(steep, x)), larger)
        turns = add(multiply(steep, _HALF), multiply(flat, self.binary("<", x, ZERO)))
        return add(real_call("atan", quotient), multiply(multiply(side, turns), literal(pi)))


def _not(indicator: Expression) -> Expression:
    return subtract(ONE, indicator)


def _is_constant(expression: Expression) -> bool:
    return all(isinstance(each, Literal) for each in children(expression)) and bool(children(expression))


def _else(branches: list[tuple[Expression, Expression]], otherwise: Expression) -> Expression:
    return IfExpression(tuple(branches), otherwise, REAL) if branches else otherwise


def _sides(clause: Clause) -> tuple[Expression, Expression]:
    match as_equation(clause) or clause:
        case Equation(left, right):
            return left, right
        case CallEquation(_, Call(name)):
            raise refusal(f"the call of {name}, which cannot be inlined")
        case CallEquation(_, BuiltinCall(name)):
            raise refusal(f"the discrete-time operator {name}", "-f mxml")
    raise refusal("this clause, which cannot be written as scalar equations")
