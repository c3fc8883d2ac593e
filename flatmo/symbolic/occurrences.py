"""Where variables occur in a clause, and for which of them it can be solved."""

from __future__ import annotations

from flatmo.model.builtins import BUILTINS
from flatmo.model.clauses import Algorithm, Assignment, CallEquation, Clause, Equation, If, When
from flatmo.model.expressions import (
    Binary,
    BuiltinCall,
    Call,
    Expression,
    IfExpression,
    Literal,
    Reference,
    Subscripted,
)
from flatmo.model.operators import RELATIONS
from flatmo.model.traverse import (
    assigned_names,
    assigned_variables,
    bodies,
    children,
    output_names,
    own_expressions,
    walk_clauses,
)
from flatmo.model.types import CLOCK, has_reals

# A variable's name, and how often it is differentiated.
Symbol = tuple[str, int]

# These operators read a variable at another instant.
_OTHER_INSTANT = frozenset(("pre", "previous", "at"))
_STEPWISE = frozenset(("floor", "ceil", "div"))


def is_clocked(clause: When) -> bool:
    return clause.branches[0][0].type is CLOCK


class Occurrences:
    """Collects the symbols in a clause.

    A symbol is `solvable` if its value enters the result. The `others` only select a value, as in a condition.
    """

    __slots__ = ("others", "solvable")

    def __init__(self) -> None:
        self.solvable: list[Symbol] = []
        self.others: list[Symbol] = []

    def clause(self, clause: Clause, explicit: bool = False) -> Occurrences:
        """Add a clause's symbols.

        An `explicit` equation determines the variable on its left, as in a when-equation (section 8.3.5.2).
        """
        solvable, others = self.solvable, self.others
        if type(clause) is Equation:
            self.expression(clause.left, solvable)
            self.expression(clause.right, others if explicit and type(clause.left) is Reference else solvable)
        elif isinstance(clause, CallEquation):
            outputs = [output for output in clause.outputs if output is not None]
            solvable += ((name, 0) for name in output_names(clause.outputs))
            invertible = not explicit and any(has_reals(output.type) for output in outputs)
            for argument in clause.call.arguments:
                self.expression(argument, solvable if invertible else others)
        elif isinstance(clause, Algorithm):
            self._algorithm(clause)
        else:
            for expression in own_expressions(clause):
                self.expression(expression, others)
            if isinstance(clause, If | When):
                explicit = explicit or (isinstance(clause, When) and not is_clocked(clause))
                for body in bodies(clause):
                    for inner in body:
                        self.clause(inner, explicit)
        return self

    def _algorithm(self, algorithm: Algorithm) -> None:
        """Add an algorithm's symbols, as one equation between all its outputs and inputs (section 11.1.2)."""
        self.solvable += ((name, 0) for name in assigned_variables(algorithm.body))
        events = (each for each in walk_clauses(algorithm.body) if isinstance(each, When))
        at_events = {id(each) for each in walk_clauses(events)}
        for statement in walk_clauses(algorithm.body):
            if id(statement) in at_events or isinstance(statement, If):
                invertible = False
            elif isinstance(statement, Assignment):
                invertible = has_reals(statement.target.type)
            else:
                invertible = any(map(assigned_names, own_expressions(statement)))
            for expression in own_expressions(statement):
                self.expression(expression, self.solvable if invertible else self.others)

    def expression(self, expression: Expression, found: list[Symbol]) -> None:
        if type(expression) is Reference:
            found.append((expression.name, 0))
        elif type(expression) is Binary:
            if expression.operator in RELATIONS:
                found = self.others
            self.expression(expression.left, found)
            self.expression(expression.right, found)
        elif type(expression) is not Literal:
            self.compound(expression, found)

    def compound(self, expression: Expression, found: list[Symbol]) -> None:
        parts = children(expression)
        guards: tuple[Expression, ...] = ()
        match expression:
            case BuiltinCall("der", (Reference(name),)):
                found.append((name, 1))
                return
            case BuiltinCall(name) if name in _OTHER_INSTANT:
                return
            case BuiltinCall(name):
                if name in _STEPWISE or BUILTINS[name].discrete_time:
                    found = self.others
                elif name == "homotopy":
                    parts, guards = parts[:1], tuple(parts[1:])
                elif not has_reals(expression.type):
                    guards = tuple(part for part in parts if has_reals(part.type))
                    parts = [part for part in parts if not has_reals(part.type)]
            case Call() if not has_reals(expression.type):
                found = self.others
            case IfExpression(branches, otherwise):
                guards, parts = tuple(test for test, _ in branches), [*(value for _, value in branches), otherwise]
            case Subscripted(base, subscripts):
                guards, parts = subscripts, (base,)
        for part in parts:
            self.expression(part, found)
        for guard in guards:
            self.expression(guard, self.others)
