"""Solving a block of equations that is linear in its unknowns."""

from __future__ import annotations

from collections.abc import Container
from typing import cast

from flatmo.diagnostics import located
from flatmo.formats.fmux.for_casadi.arithmetic import Arithmetic, refusal
from flatmo.model.algebra import add, divide, multiply, negate, number, subtract, total
from flatmo.model.clauses import Equation
from flatmo.model.expressions import ONE, ZERO, Binary, BuiltinCall, Expression, Reference, Unary
from flatmo.model.names import is_auxiliary_name
from flatmo.model.traverse import children
from flatmo.structure import Block

# The factor of each unknown, and under None the rest.
Terms = dict[Expression | None, Expression]


def linear_terms(expression: Expression, unknowns: Container[Expression]) -> Terms | None:
    """None if the expression is not linear in the unknowns."""
    if isinstance(expression, Reference) or (isinstance(expression, BuiltinCall) and expression.name == "der"):
        return {expression: ONE} if expression in unknowns else {None: expression}
    parts = []
    for child in children(expression):
        if (part := linear_terms(child, unknowns)) is None:
            return None
        parts.append(part)
    varies = [part.keys() != {None} for part in parts]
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
    return None


def solved_for(unknown: Expression, terms: Terms) -> Expression:
    """Its value where the terms add up to zero."""
    rest = [multiply(factor, key or ONE) for key, factor in terms.items() if key != unknown]
    return divide(negate(total(rest)), terms[unknown])


def solved_block(block: Block, arithmetic: Arithmetic) -> list[Equation]:
    """By Gaussian elimination, with the pivots that are best at the parameters' values."""
    unknowns = set(block.unknowns)
    shown = sorted(map(str, block.unknowns), key=is_auxiliary_name)
    names = ", ".join(shown[:4]) + ", ..." * (len(shown) > 4)
    rows: list[tuple[Terms, Equation]] = []
    for equation in cast(tuple[Equation, ...], block.equations):
        terms = linear_terms(subtract(equation.left, equation.right), unknowns)
        if terms is None:
            raise located(refusal(f"this equation, which is not linear in {names}"), equation.location)
        rows.append((terms, equation))
    solved = []
    while rows:
        rows.sort(key=lambda row: len(row[0].keys() - {None}))
        choices = ((place, _pivot(terms, arithmetic)) for place, (terms, _) in enumerate(rows))
        place, pivot = next(((place, pivot) for place, pivot in choices if pivot), (0, None))
        terms, equation = rows.pop(place)
        if pivot is None:
            raise located(refusal(f"the equations for {names}, which need a numerical solver"), equation.location)
        users = [other for other, _ in rows if pivot in other]
        if users:
            terms = {key: arithmetic.named(factor) for key, factor in terms.items()}
        for other in users:
            share = arithmetic.named(divide(other.pop(pivot), terms[pivot]))
            for key, factor in terms.items():
                if key != pivot:
                    other[key] = arithmetic.named(subtract(other.get(key, ZERO), multiply(share, factor)))
        solved.append(Equation(pivot, solved_for(pivot, terms), equation.location))
    factors, arithmetic.definitions = arithmetic.definitions, []
    return factors + solved[::-1]


def _pivot(terms: Terms, arithmetic: Arithmetic) -> Expression | None:
    """A factor that varies may be zero at some instant, so it is taken only where there is no other."""
    sizes = {key: arithmetic.value(factor) for key, factor in terms.items() if key and number(factor) != 0}
    known = {key: abs(size) for key, size in sizes.items() if size}
    if known:
        return max(known, key=known.__getitem__)
    return next(iter(sizes)) if list(sizes.values()) == [None] else None
