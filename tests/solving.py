"""The values of a small scalar Model's variables at time 0: its initial problem, solved block by block."""

from math import isclose, isfinite

import numpy

from flatmo.evaluation.evaluator import Evaluator
from flatmo.graphs import Matching
from flatmo.limits import running
from flatmo.model import (
    Action,
    Algorithm,
    BuiltinCall,
    Call,
    CallEquation,
    Equation,
    Function,
    If,
    Literal,
    Reference,
    Time,
    Variable,
    When,
)
from flatmo.model.arrays import pairs
from flatmo.model.counts import equation_count
from flatmo.model.expressions import FALSE, Binary, Unary
from flatmo.model.rewrite import map_model
from flatmo.model.traverse import (
    assigned_names,
    assigned_variables,
    clause_expressions,
    map_children,
    output_names,
    referenced_names,
    walk_clauses,
)
from flatmo.model.types import BOOLEAN, CONTINUOUS, INTEGER, PARAMETER, REAL
from flatmo.model.values import to_expression, zero_value
from flatmo.structure.pieces import pieces
from flatmo.symbolic.occurrences import Occurrences


class Unsolved(Exception):
    pass


def close(a, b):
    return isclose(a, b, rel_tol=1e-9, abs_tol=1e-9) if float in (type(a), type(b)) else a == b


def _earlier(variable, operator="pre"):
    return Reference(f"{operator}({variable.name})", variable.type)


def _at_start(expression):
    """`der(x)` and `pre(x)` become variables of those names."""
    match expression:
        case Time():
            return Literal(0.0, REAL)
        case BuiltinCall("der" | "pre" as name, (Reference() as variable,)):
            return _earlier(variable, name)
        case BuiltinCall("edge", (Reference() as variable,)):
            return Binary("and", variable, Unary("not", _earlier(variable), BOOLEAN), BOOLEAN)
        case BuiltinCall("change", (Reference() as variable,)):
            return Binary("<>", variable, _earlier(variable), BOOLEAN)
        case BuiltinCall("initial"):
            return _INITIAL
        case BuiltinCall("terminal" | "sample") if expression.type is BOOLEAN:
            return FALSE
        case BuiltinCall("delay", (value, *_)):
            return _at_start(value)
    return map_children(expression, _at_start)


_INITIAL = Unary("not", FALSE, BOOLEAN)


def _active(when):
    """The body that `initial()` enables (section 8.6)."""
    for test, body in when.branches:
        if any(each is _INITIAL for each in getattr(test, "elements", (test,))):
            return body
    return None


def _without_when(clauses):
    for clause in clauses:
        if isinstance(clause, When) and _active(clause) is not None:
            yield from _active(clause)
        elif isinstance(clause, When):
            for piece in pieces(clause.branches[0][1]):
                first = next(each for each in walk_clauses([piece]) if not isinstance(each, If))
                for name in assigned_names(first.left) if isinstance(first, Equation) else output_names(first.outputs):
                    yield Equation(Reference(name, REAL), Reference(f"pre({name})", REAL))
        elif isinstance(clause, If):
            branches = tuple((test, tuple(_without_when(body))) for test, body in clause.branches)
            yield If(branches, tuple(_without_when(clause.otherwise)))
        else:
            yield clause


class _Interpreter(Evaluator):
    """Keeps the outcome of each assertion, since one may fail on the way to a solution."""

    def __init__(self, functions, values):
        super().__init__(dict(functions), lambda each: values[each.name])
        self.outcomes = []

    def assertion(self, holds, message):
        self.outcomes.append(bool(holds))

    def run(self, statements, variables=()):
        """The values of the variables after the statements."""
        name = f"<algorithm {len(self.functions)}>"
        self.functions[name] = Function(name, tuple(variables), tuple(_executed(statements)))
        return self.evaluate_outputs(Call(name, (), REAL))


def _executed(statements):
    for each in statements:
        if isinstance(each, When):
            yield from _executed(_active(each) or ())
        elif isinstance(each, If):
            branches = tuple((test, tuple(_executed(body))) for test, body in each.branches)
            yield If(branches, tuple(_executed(each.otherwise)))
        elif not (isinstance(each, Action) and getattr(each.call, "name", "") in ("reinit", "terminate")):
            yield each


class Solution(dict):
    """The values by name, `der(x)` and `pre(x)` too. `assertions` tells of each that is reached whether it holds."""

    def __init__(self, model):
        self.model = model = map_model(model, _at_start)
        self.clauses = [*model.bindings, *_without_when((*model.initial_equations, *model.equations))]
        self.types = {each.name: each.type for each in model.variables}
        self.defaults = []
        self._add_defaults()
        self.update({name: zero_value(type) for name, type in self.types.items()})
        with running():
            for clauses, unknowns in self._blocks():
                self._solve(clauses, unknowns)
            interpreter = _Interpreter(model.functions, self)
            for clause in self.clauses:
                self._sides(clause, interpreter, actions=True)
        self.assertions = interpreter.outcomes

    def _start(self, variable):
        return variable.attributes.get("start") or to_expression(zero_value(variable.type), variable.type)

    def _add_defaults(self):
        """What the equations leave open has its start value."""
        used = {name for each in clause_expressions(self.clauses) for name in referenced_names(each)}
        algorithms = (each for each in self.model.equations if isinstance(each, Algorithm))
        assigned = {name for each in algorithms for name in assigned_variables(each.body)}
        for variable in self.model.variables:
            name, start = variable.name, self._start(variable)
            if f"der({name})" in used:
                self.types[f"der({name})"] = REAL
            if f"pre({name})" in used or (name in assigned and variable.variability is not CONTINUOUS):
                self.types[f"pre({name})"] = variable.type
                self.defaults.append(Equation(_earlier(variable), start))
            if f"der({name})" in used or variable.causality == "input" or variable.variability <= PARAMETER:
                self.defaults.append(Equation(variable.reference, start))

    def _blocks(self):
        names = list(self.types)
        columns = {name: column for column, name in enumerate(names)}
        given = pieces(self.clauses)
        rows = given + self.defaults
        uses, solvable = [], []
        for row in rows:
            found = Occurrences().clause(row)
            own, others = ([name for name, _ in each] for each in (found.solvable, found.others))
            if isinstance(row, Algorithm):
                own, others = assigned_variables(row.body), own + others
                others += [f"pre({name})" for name in own if f"pre({name})" in columns]
                others += [each for name in own for each in referenced_names(self._start(self.model[name]))]
            elif len(uses) < len(self.model.bindings) or len(uses) >= len(given):
                explicit = assigned_names(row.left) if isinstance(row, Equation) else output_names(row.outputs)
                own, others = explicit, own + others
            solvable.append([columns[name] for name in own])
            uses.append([columns[name] for name in own + others])
        matching = Matching(len(rows), len(names), [equation_count([row]) for row in rows])
        matching.grow(solvable[: len(given)] + [[]] * len(self.defaults)).grow(solvable)
        if matching.spare_columns or any(row < len(given) for row in matching.short_rows):
            spare = [names[column] for column in matching.spare_columns]
            extra = [str(given[row]) for row in matching.short_rows if row < len(given)]
            raise Unsolved(f"singular: {spare} are open, and {extra} too many")
        owned = matching.columns_by_row()
        for block in matching.ordered_blocks(uses):
            if unknowns := [names[column] for row in block for column in owned[row]]:
                yield [rows[row] for row in block], unknowns

    def _sides(self, clause, interpreter, actions=False):
        """For each scalar equation: the variable that a side is, if any, and the value of the other; then the same
        for the other side."""
        value = interpreter.evaluate
        match clause:
            case Equation(left, right):
                a, b = (each.name if isinstance(each, Reference) else None for each in (left, right))
                return [(a, value(right), b, value(left))]
            case CallEquation(outputs, call):
                results = zip(outputs, interpreter.evaluate_outputs(call), strict=False)
                scalars = [b for output, result in results if output for _, b in pairs(value(output), result)]
                return [(name, b, None, self[name]) for name, b in zip(output_names(outputs), scalars, strict=True)]
            case If(branches, otherwise):
                body = next((body for test, body in branches if value(test)), otherwise)
                return [side for each in body for side in self._sides(each, interpreter, actions)]
            case Algorithm(body):
                names = assigned_variables(body)
                first = {name: self.get(f"pre({name})", value(self._start(self.model[name]))) for name in names}
                types = self.types
                outputs = [
                    Variable(n, types[n], causality="output", binding=Literal(first[n], types[n])) for n in names
                ]
                return [(n, own, None, self[n]) for n, own in zip(names, interpreter.run(body, outputs), strict=True)]
        if actions:
            interpreter.run([clause])
        return []

    def _solve(self, clauses, unknowns):
        def sides():
            interpreter = _Interpreter(self.model.functions, self)
            return [side for clause in clauses for side in self._sides(clause, interpreter)]

        def residuals():
            return numpy.array([a - b for _, a, _, b in sides() if type(a) in (int, float)], float)

        numbers = [name for name in unknowns if self.types[name] in (REAL, INTEGER)]
        # Not zero, where many functions are singular.
        self.update({name: 0.5 for name in numbers if self.types[name] is REAL})
        for attempt in range(50):
            for left, a, right, b in sides():
                name, value = (left, a) if left in unknowns else (right, b)
                if name in unknowns and (not attempt or self.types[name] is not REAL) and value == value:
                    self[name] = float(value) if self.types[name] is REAL else value
            if all(close(a, b) for _, a, _, b in sides()):
                return
            here, columns = residuals(), []
            for name in numbers:
                step = 1 if self.types[name] is INTEGER else 1e-7 * (1 + abs(self[name]))
                self[name] += step
                columns.append((residuals() - here) / step)
                self[name] -= step
            if numbers and all(map(isfinite, here)):
                for name, step in zip(numbers, numpy.linalg.lstsq(numpy.array(columns).T, here)[0], strict=True):
                    self[name] -= round(step) if self.types[name] is INTEGER else float(step)
        raise Unsolved(f"no solution is found for {unknowns}")
