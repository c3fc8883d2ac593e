"""Rewrites the equations, algorithms and constraints of a model to the equations of the FMUX schema."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from flatmo.diagnostics import FlatmoError, Location, located
from flatmo.formats.fmux.lowering.algorithms import live_on_entry
from flatmo.formats.fmux.lowering.expressions import Lowering
from flatmo.formats.fmux.lowering.generator import Closure, declared, inputs_for
from flatmo.formats.fmux.lowering.losses import refusal
from flatmo.formats.fmux.lowering.statements import parts_of
from flatmo.model import algebra
from flatmo.model.builtins import BUILTINS
from flatmo.model.clauses import (
    Action,
    Algorithm,
    Assignment,
    CallAssignment,
    CallEquation,
    Clause,
    Clauses,
    Equation,
    If,
    When,
)
from flatmo.model.definitions import Function, Optimization, Variable
from flatmo.model.expressions import ZERO, BuiltinCall, Call, Expression, IfExpression, Literal, Reference
from flatmo.model.initial import start_equations
from flatmo.model.operators import if_expression
from flatmo.model.traverse import (
    assigned_variables,
    bodies,
    children,
    clause_expressions,
    map_clause,
    output_names,
    own_expressions,
    walk_all,
    walk_clauses,
)
from flatmo.model.types import DISCRETE, REAL, Type, accepts, is_number
from flatmo.model.values import to_expression, zero_value


class EquationLowering:
    def __init__(self, lowering: Lowering) -> None:
        self.lowering, self.model, self.losses = lowering, lowering.model, lowering.losses

    def dynamic(self, clauses: Clauses) -> Clauses:
        return self._lowered(clauses, dynamic=True)

    def initial(self, clauses: Clauses) -> Clauses:
        """Lower the initial equations. `pre(v) = 0` is dropped, since any other use of `pre(v)` is refused."""
        # The attribute `fixed` implies these, so dropping them loses nothing.
        implied = set(start_equations(each for each in self.model.variables if each.variability is DISCRETE))
        kept = []
        for clause in clauses:
            match clause:
                case Equation(BuiltinCall("pre")) if clause in implied:
                    pass
                case Equation(BuiltinCall("pre"), Literal()):
                    self.losses.note("pre", clause.location)
                case _:
                    kept.append(clause)
        return self._lowered(kept, dynamic=False)

    def bindings(self, calls: Iterable[CallEquation]) -> dict[str, Expression]:
        equations = self._lowered(calls, dynamic=False)
        return {e.left.name: e.right for e in equations if isinstance(e, Equation) and isinstance(e.left, Reference)}

    def optimization(self, problem: Optimization) -> Optimization:
        return replace(
            problem,
            objective=problem.objective and self.lowering.expression(problem.objective),
            integrand=problem.integrand and self.lowering.expression(problem.integrand),
            constraints=self._lowered(problem.constraints, dynamic=False),
        )

    def _lowered(self, clauses: Iterable[Clause], dynamic: bool) -> Clauses:
        """Lower the clauses. Only `dynamic` ones may stay call equations, and only they are checked for lost events."""
        expression = self.lowering.expression
        result: list[Clause] = []
        for clause in clauses:
            try:
                if type(clause) is Equation:
                    left, right = expression(clause.left), expression(clause.right)
                    if left is clause.left and right is clause.right:
                        result.append(clause)
                        continue
                    result.append(Equation(left, right, clause.location))
                else:
                    _check_continuous(clause)
                    result += [map_clause(each, expression) for each in self._as_equations(clause, dynamic)]
            except FlatmoError as fault:
                raise located(fault, clause.location) from None
            if dynamic and self._loses_events(clause):
                self.losses.note("events", clause.location)
        return tuple(result)

    def _as_equations(self, clause: Clause, calls: bool) -> Sequence[Clause]:
        """Rewrite a clause to equations, and to call equations if `calls`, without lowering their expressions."""
        match clause:
            case Action(call):
                self.losses.note("call" if isinstance(call, Call) else "assertion", clause.location)
                return []
            case If():
                return self._if_equation(clause, calls)
            case Algorithm():
                return self._algorithm(clause, calls)
            case CallEquation((Reference() as only,), call):
                return [Equation(only, call, clause.location)]
            case CallEquation() if not calls:
                return list(self._per_element(clause))
        return [clause]

    def _loses_events(self, clause: Clause) -> bool:
        def moved(expression: Expression) -> bool:
            if isinstance(expression, BuiltinCall) and expression.name in ("noEvent", "smooth"):
                return False
            if isinstance(expression, IfExpression) or (
                isinstance(expression, BuiltinCall) and BUILTINS[expression.name].events
            ):
                return self.losses.triggers_events(expression)
            return any(map(moved, children(expression)))

        if isinstance(clause, Equation | CallEquation):
            return any(map(moved, own_expressions(clause)))
        return _defines_variables(clause) and any(map(self.losses.triggers_events, clause_expressions([clause])))

    def _per_element(self, clause: CallEquation) -> Iterator[Equation]:
        """Split a call equation: each variable gets a function that makes the call and returns its part."""
        call = clause.call
        assert isinstance(call, Call)
        results = self.lowering.generator.functions[call.function].outputs
        arguments = [self.lowering.expression(each) for each in call.arguments]
        inputs = inputs_for(arguments)
        inner = replace(call, arguments=tuple(each.reference for each in inputs))
        for position, output in enumerate(clause.outputs):
            if output is None:
                continue
            if isinstance(output, Reference) and not position:
                yield Equation(output, replace(call, type=results[0].type), clause.location)
                continue
            whole = declared("whole", results[position].type, "internal")
            receive = CallAssignment((*(None,) * position, whole.reference), inner)
            for variable, part in parts_of(output, whole.reference):
                result = declared("y", part.type, "output")
                function = Function("element", (*inputs, result, whole), (receive, Assignment(result.reference, part)))
                yield Equation(variable, self.lowering.generator.call(function, arguments, part.type), clause.location)

    def _algorithm(self, algorithm: Algorithm, calls: bool) -> Sequence[Clause]:
        variables = [self.model[name] for name in assigned_variables(algorithm.body)]
        if not variables:
            for each in walk_clauses(algorithm.body):
                if isinstance(each, Action):
                    self._as_equations(each, calls)
            return []
        results = _results(variables)
        closure = Closure({name: result.reference for name, result in results.items()})
        starts = []
        for name, at in live_on_entry(algorithm.body).items():
            variable = self.model[name]
            if variable.variability is DISCRETE and not variable.auxiliary:
                what = f"an algorithm in which '{name}' may keep its previous value, which is discrete-time behaviour"
                raise refusal(what, at)
            start = variable.attributes.get("start") or to_expression(zero_value(variable.type), variable.type)
            starts.append(Assignment(variable.reference, start))
        body = closure.statements((*starts, *algorithm.body))
        return self._call_equations("algorithm", closure, results, body, calls, algorithm.location)

    def _call_equations(
        self, stem: str, closure: Closure, results: dict[str, Variable], body: Clauses, calls: bool, at: Location | None
    ) -> Sequence[Clause]:
        outputs = tuple(self.model[name].reference for name in results)
        function = Function(stem, (*closure.inputs, *results.values()), body)
        return self._as_equations(
            CallEquation(outputs, self.lowering.call(function, closure.arguments, outputs[0].type), at), calls
        )

    def _if_equation(self, clause: If, calls: bool) -> Sequence[Clause]:
        tests = [test for test, _ in clause.branches]
        blocks = [[each for inner in body for each in self._as_equations(inner, calls)] for body in bodies(clause)]
        names = [_defined(block) for block in blocks]
        has_calls = any(isinstance(each, CallEquation) for block in blocks for each in block)
        if has_calls and names[0] and all(set(each) == set(names[0]) for each in names):
            # All branches define the same variables, so one function can return them all and make each call once.
            results, closure = _results([self.model[name] for name in names[0]]), Closure()
            *taken, last = [tuple(_assignment(each, results, closure) for each in block) for block in blocks]
            choice = If(tuple(zip(map(closure.expression, tests), taken, strict=True)), last)
            return self._call_equations("if", closure, results, (choice,), calls, clause.location)
        rows = [
            [e for each in block for e in self._as_equations(each, False) if isinstance(e, Equation)]
            for block in blocks
        ]
        return [_merged(tests, equations, clause.location) for equations in _corresponding(rows)]


def _check_continuous(clause: Clause) -> None:
    """Refuse discrete-time behaviour before the clause is rewritten, so that the error has the nearest location."""
    for each in walk_clauses([clause]):
        if isinstance(each, When):
            raise refusal("'when', which is discrete-time behaviour", each.location)
        if isinstance(each, Action) and (isinstance(each.call, Call) or each.call.name == "assert"):
            continue
        # An if-clause that holds only assertions is dropped with them.
        if isinstance(each, If) and not _defines_variables(each):
            continue
        for part in walk_all(own_expressions(each)):
            if isinstance(part, BuiltinCall) and BUILTINS[part.name].discrete_time:
                raise refusal(f"{part.name}(), which is discrete-time behaviour", each.location)


def _defines_variables(clause: Clause) -> bool:
    return any(
        isinstance(each, Equation | CallEquation | Assignment | CallAssignment) for each in walk_clauses([clause])
    )


def _results(variables: Sequence[Variable]) -> dict[str, Variable]:
    return {each.name: declared(f"y{number}", each.type, "output") for number, each in enumerate(variables, 1)}


def _defined(block: Sequence[Clause]) -> list[str]:
    """The variables on the left sides; empty unless each equation is solved for distinct variables."""
    names = []
    for each in block:
        if isinstance(each, CallEquation):
            names += output_names(each.outputs)
        elif (
            isinstance(each, Equation) and isinstance(each.left, Reference) and accepts(each.left.type, each.right.type)
        ):
            names.append(each.left.name)
        else:
            return []
    return names if len(set(names)) == len(names) else []


def _assignment(equation: Clause, results: dict[str, Variable], closure: Closure) -> Clause:
    """Convert a solved equation to an assignment. Its right side reads only inputs, since equations have no order."""
    targets = Closure({name: result.reference for name, result in results.items()}).expression
    if isinstance(equation, Equation):
        return Assignment(targets(equation.left), closure.expression(equation.right))
    assert isinstance(equation, CallEquation)
    call = replace(equation.call, arguments=tuple(map(closure.expression, equation.call.arguments)))
    return CallAssignment(tuple(each and targets(each) for each in equation.outputs), call)


def _equation_type(equation: Equation) -> Type:
    return REAL if is_number(equation.left.type) else equation.left.type


def _corresponding(rows: list[list[Equation]]) -> Iterator[list[Equation]]:
    """Yield one equation of each branch at a time, matched by their left sides, or else by type and order."""
    columns = [[each] for each in rows[0]]
    for row in rows[1:]:
        by_left: dict[Expression, list[int]] = {}
        for position in reversed(range(len(row))):
            if not isinstance(row[position].left, Literal):
                by_left.setdefault(row[position].left, []).append(position)
        chosen = [same.pop() if (same := by_left.get(column[0].left)) else None for column in columns]
        by_type: dict[Type, list[int]] = {}
        for position in sorted(set(range(len(row))).difference(chosen), reverse=True):
            by_type.setdefault(_equation_type(row[position]), []).append(position)
        for column, found in zip(columns, chosen, strict=True):
            if found is None and not by_type.get(_equation_type(column[0])):
                raise refusal("an if-equation whose branches differ in the types of their equations")
            column.append(row[by_type[_equation_type(column[0])].pop() if found is None else found])
    yield from columns


def _merged(tests: Sequence[Expression], equations: Sequence[Equation], at: Location | None) -> Equation:
    def chosen(values: Sequence[Expression]) -> Expression:
        if all(each == values[0] for each in values):
            return values[0]
        return if_expression(list(zip(tests, values[:-1], strict=True)), values[-1])

    lefts = [each.left for each in equations]
    if _equation_type(equations[0]) is REAL and any(each != lefts[0] for each in lefts):
        return Equation(ZERO, chosen([algebra.subtract(each.left, each.right) for each in equations]), at)
    return Equation(chosen(lefts), chosen([each.right for each in equations]), at)
