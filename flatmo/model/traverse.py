"""The shared traversal and rewriting of expressions and clauses. An unchanged subtree is reused."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from operator import is_
from typing import Any, Generic, TypeVar, cast

from flatmo.diagnostics import Location
from flatmo.limits import current, exceeded
from flatmo.model.clauses import (
    Action,
    Algorithm,
    Assignment,
    CallAssignment,
    CallEquation,
    Clause,
    Clauses,
    Constraint,
    Equation,
    For,
    If,
    Outputs,
    When,
    While,
)
from flatmo.model.expressions import (
    Array,
    Binary,
    BuiltinCall,
    Call,
    Comprehension,
    Expression,
    IfExpression,
    Member,
    Range,
    RecordValue,
    Reference,
    Subscripted,
    Unary,
)

T = TypeVar("T")
Rewrite = Callable[[Expression], Expression]

_CHILDREN: dict[type, Callable[[Any], Sequence[Expression]]] = {
    Unary: lambda e: (e.operand,),
    Binary: lambda e: (e.left, e.right),
    BuiltinCall: lambda e: e.arguments,
    Call: lambda e: e.arguments,
    IfExpression: lambda e: (*(part for branch in e.branches for part in branch), e.otherwise),
    Array: lambda e: e.elements,
    Range: lambda e: (e.start, e.stop) if e.step is None else (e.start, e.step, e.stop),
    Comprehension: lambda e: (e.body, e.range),
    RecordValue: lambda e: e.values,
    Subscripted: lambda e: (e.base, *e.subscripts),
    Member: lambda e: (e.base,),
}

_REBUILD: dict[type, Callable[[Any, list[Expression]], Expression]] = {
    Unary: lambda e, c: Unary(e.operator, c[0], e.type),
    Binary: lambda e, c: Binary(e.operator, c[0], c[1], e.type),
    BuiltinCall: lambda e, c: BuiltinCall(e.name, tuple(c), e.type),
    Call: lambda e, c: Call(e.function, tuple(c), e.type),
    IfExpression: lambda e, c: IfExpression(tuple(zip(c[:-1:2], c[1::2], strict=True)), c[-1], e.type),
    Array: lambda e, c: Array(tuple(c), e.type),
    Range: lambda e, c: Range(c[0], c[1] if len(c) == 3 else None, c[-1], e.type),
    Comprehension: lambda e, c: Comprehension(c[0], e.index, c[1], e.type),
    RecordValue: lambda e, c: RecordValue(tuple(c), e.type),
    Subscripted: lambda e, c: Subscripted(c[0], tuple(c[1:]), e.type),
    Member: lambda e, c: Member(c[0], e.name, e.type),
}


def children(expression: Expression) -> Sequence[Expression]:
    get = _CHILDREN.get(type(expression))
    return get(expression) if get else ()


def with_children(expression: Expression, new: list[Expression]) -> Expression:
    return _REBUILD[type(expression)](expression, new)


def map_children(expression: Expression, rewrite: Rewrite) -> Expression:
    """The expression with each direct child rewritten. It keeps its type."""
    old = children(expression)
    new = [rewrite(child) for child in old]
    return expression if all(map(is_, old, new)) else _REBUILD[type(expression)](expression, new)


def walk(expression: Expression) -> Iterator[Expression]:
    """Yield the expression and all its subexpressions, parents first and left to right."""
    return walk_all((expression,))


def walk_all(expressions: Iterable[Expression]) -> Iterator[Expression]:
    lookup = _CHILDREN.get
    for root in expressions:
        stack = [root]
        while stack:
            current = stack.pop()
            yield current
            if type(current) is Reference:
                continue
            if type(current) is Binary:
                stack += current.right, current.left
            elif get := lookup(type(current)):
                stack += get(current)[::-1]


class Memo(Generic[T]):
    """Memoizes a rule, so that it runs once for a shared node. The rule recurses by calling the memo on children.

    Nodes are keyed by identity, because comparing them for equality would traverse them.
    """

    __slots__ = ("_known", "_rule")

    def __init__(self, rule: Callable[[Expression], T]) -> None:
        self._rule = rule
        # Each entry keeps its node alive, so that the id is not reused.
        self._known: dict[int, tuple[Expression, T]] = {}

    def __call__(self, expression: Expression) -> T:
        found = self._known.get(id(expression))
        if found is None:
            found = self._known[id(expression)] = expression, self._rule(expression)
        return found[1]


class TermCounter:
    """Counts the nodes of an expression written out as a tree, in time proportional to its distinct nodes."""

    def __init__(self) -> None:
        self.count: Memo[int] = Memo(lambda each: 1 + sum(map(self.count, children(each))))

    def check(self, expression: Expression, what: str, at: Location | None = None) -> Expression:
        if children(expression) and self.count(expression) > current().scalars:
            raise exceeded("scalars", f"the number of terms in {what}", at)
        return expression


def referenced_names(expression: Expression) -> list[str]:
    # This is `walk` written out, since it runs over every binding of every model.
    names, stack = [], [expression]
    while stack:
        node = stack.pop()
        if type(node) is Reference:
            names.append(node.name)
        elif get := _CHILDREN.get(type(node)):
            stack += get(node)[::-1]
    return names


def holds(expression: Expression, kind: type[Expression]) -> bool:
    """Whether the expression or a part of it is of this kind."""
    pending = [expression]
    for node in pending:
        if type(node) is kind:
            return True
        if get := _CHILDREN.get(type(node)):
            pending += get(node)
    return False


def substitute(expression: Expression, values: Mapping[str, Expression]) -> Expression:
    """The expression with the named variables replaced."""

    def rewrite(current: Expression) -> Expression:
        if type(current) is Reference:
            return values.get(current.name, current)
        return map_children(current, rewrite)

    return rewrite(expression)


def assigned_names(target: Expression) -> list[str]:
    """The variables that an assignment to `target` changes."""
    if type(target) is Reference:
        return [target.name]
    match target:
        case Subscripted(base) | Member(base):
            return assigned_names(base)
        case Array(parts) | RecordValue(parts):
            return [name for part in parts for name in assigned_names(part)]
    return []


def output_names(outputs: Outputs) -> list[str]:
    return [name for output in outputs if output is not None for name in assigned_names(output)]


def defined_names(clause: Clause) -> list[str]:
    """The variables on the left side of an equation; none for any other clause."""
    if isinstance(clause, Equation):
        return assigned_names(clause.left)
    return output_names(clause.outputs) if isinstance(clause, CallEquation) else []


def assigned_variables(statements: Clauses) -> list[str]:
    """The variables that statements assign, each once, in order."""
    names: list[str] = []
    for clause in walk_clauses(statements):
        if isinstance(clause, Assignment):
            names += assigned_names(clause.target)
        elif isinstance(clause, CallAssignment):
            names += output_names(clause.outputs)
    return list(dict.fromkeys(names))


def bodies(clause: Clause) -> tuple[Clauses, ...]:
    """The clause lists nested directly in a clause."""
    match clause:
        case If(branches, otherwise):
            return (*(body for _, body in branches), otherwise)
        case When(branches):
            return tuple(body for _, body in branches)
        case For(body=body) | While(body=body) | Algorithm(body=body):
            return (body,)
    return ()


def walk_clauses(clauses: Iterable[Clause]) -> Iterator[Clause]:
    for clause in clauses:
        yield clause
        if type(clause) is not Equation:
            for body in bodies(clause):
                yield from walk_clauses(body)


def own_expressions(clause: Clause) -> Sequence[Expression]:
    """The expressions of a clause, excluding those of its nested clauses."""
    match clause:
        case Equation(left, right) | Assignment(left, right) | Constraint(_, left, right):
            return left, right
        case CallEquation(outputs, call) | CallAssignment(outputs, call):
            return (*(output for output in outputs if output is not None), call)
        case If(branches) | When(branches):
            return [condition for condition, _ in branches]
        case Action(only) | For(_, only) | While(only):
            return (only,)
    return ()


def clause_expressions(clauses: Iterable[Clause]) -> Iterator[Expression]:
    """Yield the outermost expressions of the clauses and of all clauses nested in them."""
    for clause in walk_clauses(clauses):
        yield from own_expressions(clause)


def map_clauses(clauses: Iterable[Clause], rewrite: Rewrite) -> Clauses:
    return tuple([map_clause(clause, rewrite) for clause in clauses])


def map_clause(clause: Clause, rewrite: Rewrite) -> Clause:
    """Rewrite each outermost expression of the clause. `rewrite` must map the call of a call clause to a call."""
    at = clause.location
    match clause:
        case Equation(left, right) | Assignment(left, right):
            return type(clause)(rewrite(left), rewrite(right), at)
        case Constraint(relation, left, right):
            return Constraint(relation, rewrite(left), rewrite(right), at)
        case CallEquation(outputs, call) | CallAssignment(outputs, call):
            outputs = tuple(output and rewrite(output) for output in outputs)
            return type(clause)(outputs, cast(Call, rewrite(call)), at)
        case Action(call):
            return Action(cast(Call, rewrite(call)), at)
        case If(branches) | When(branches):
            branches = tuple((rewrite(condition), map_clauses(body, rewrite)) for condition, body in branches)
            if isinstance(clause, When):
                return When(branches, at)
            return If(branches, map_clauses(clause.otherwise, rewrite), at)
        case For(index, values, body):
            return For(index, rewrite(values), map_clauses(body, rewrite), at)
        case While(condition, body):
            return While(rewrite(condition), map_clauses(body, rewrite), at)
        case Algorithm(body):
            return Algorithm(map_clauses(body, rewrite), at)
    return clause
