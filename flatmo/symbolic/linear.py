"""Splits off the linear part of an expression, and solves linear equations symbolically."""

from __future__ import annotations

from collections.abc import Callable, Container, Sequence

from flatmo.model.algebra import add, divide, multiply, negate, number, subtract, total
from flatmo.model.builtins import BUILTINS
from flatmo.model.expressions import ONE, ZERO, Binary, BuiltinCall, Expression, IfExpression, Reference, Unary
from flatmo.model.operators import if_expression
from flatmo.model.traverse import Memo, children

# The coefficient of each unknown, and the constant term under the key None.
Terms = dict[Expression | None, Expression]


def linear_terms(expression: Expression, unknowns: Container[Expression]) -> Terms | None:
    """Return the terms of an expression that is linear in the unknowns (variables or derivatives), or None."""

    @Memo
    def terms(current: Expression) -> Terms | None:
        if type(current) is Reference or (type(current) is BuiltinCall and current.name == "der"):
            return {current: ONE} if current in unknowns else {None: current}
        parts = []
        for child in children(current):
            if (part := terms(child)) is None:
                return None
            parts.append(part)
        return _combined(current, parts)

    result = terms(expression)
    return None if result is None else dict(result)


def _combined(expression: Expression, parts: list[Terms]) -> Terms | None:
    varies = [len(part) > 1 or None not in part for part in parts]
    match expression:
        case _ if not any(varies):
            return {None: expression}
        case Unary("-"):
            return {key: negate(factor) for key, factor in parts[0].items()}
        case Binary("+" | "-" as operator):
            combine, (left, right) = add if operator == "+" else subtract, parts
            return {key: combine(left.get(key, ZERO), right.get(key, ZERO)) for key in left | right}
        case Binary("*", other, _) if not varies[0]:
            return {key: multiply(other, factor) for key, factor in parts[1].items()}
        case Binary("*" | "/" as operator, _, other) if not varies[1]:
            return {key: (multiply if operator == "*" else divide)(factor, other) for key, factor in parts[0].items()}
        case IfExpression(branches) if not any(varies[:-1:2]):
            values, tests = [*parts[1::2], parts[-1]], [test for test, _ in branches]
            keys = {key: None for part in values for key in part}
            return {key: _choice(tests, [part.get(key, ZERO) for part in values]) for key in keys}
        case BuiltinCall("noEvent" | "smooth" as name):
            return parts[BUILTINS[name].passes or 0]
    return None


def _choice(tests: list[Expression], values: list[Expression]) -> Expression:
    if number(values[0]) is not None and all(number(each) == number(values[0]) for each in values):
        return values[0]
    return if_expression(list(zip(tests, values, strict=False)), values[-1])


def solved_for(unknown: Expression, terms: Terms) -> Expression:
    """The value of the unknown at which the terms add up to zero."""
    rest = [multiply(factor, key or ONE) for key, factor in terms.items() if key != unknown]
    return divide(negate(total(rest)), terms[unknown])


class Singular(Exception):
    """No pivot is known to be nonzero. The argument is the position of a remaining row."""


def solve_linear(
    system: Sequence[Terms], value: Callable[[Expression], float | None], named: Callable[[Expression], Expression]
) -> list[tuple[int, Expression, Expression]]:
    """Solve by Gaussian elimination. Return each row with its unknown and that unknown's value, in evaluation order.

    `value` evaluates a coefficient, to choose the pivots. `named` returns a variable for a common subexpression.
    """
    rows = list(enumerate(system))
    solved = []
    while rows:
        rows.sort(key=lambda row: len(row[1].keys() - {None}))
        choices = ((place, _pivot(terms, value)) for place, (_, terms) in enumerate(rows))
        place, pivot = next(((place, pivot) for place, pivot in choices if pivot), (0, None))
        position, terms = rows.pop(place)
        if pivot is None:
            raise Singular(position)
        users = [other for _, other in rows if pivot in other]
        if users:
            terms = {key: named(factor) for key, factor in terms.items()}
        for other in users:
            share = named(divide(other.pop(pivot), terms[pivot]))
            for key, factor in terms.items():
                if key != pivot:
                    other[key] = named(subtract(other.get(key, ZERO), multiply(share, factor)))
        solved.append((position, pivot, solved_for(pivot, terms)))
    return solved[::-1]


def _pivot(terms: Terms, value: Callable[[Expression], float | None]) -> Expression | None:
    """Choose a row's pivot. A varying coefficient may become zero, so it is chosen only if there is no other."""
    sizes = {key: value(factor) for key, factor in terms.items() if key and number(factor) != 0}
    known = {key: abs(size) for key, size in sizes.items() if size}
    if known:
        return max(known, key=known.__getitem__)
    return next(iter(sizes)) if list(sizes.values()) == [None] else None
