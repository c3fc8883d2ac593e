"""From the element of an expression to its typed form."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from flatmo.diagnostics import FlatmoError, suggestion
from flatmo.evaluation.folding import folded
from flatmo.formats.mxml.reader import calls
from flatmo.formats.mxml.reader.elements import Element, Fault, Undeclared, split_arguments
from flatmo.formats.mxml.reader.scope import Scope
from flatmo.limits import current, exceeded
from flatmo.model import operators
from flatmo.model.builtins import builtin
from flatmo.model.expressions import COLON, FALSE, TIME, TRUE, Expression, Literal, LoopIndex, Reference
from flatmo.model.names import element_name
from flatmo.model.types import (
    BOOLEAN,
    INTEGER,
    NOTHING,
    REAL,
    STRING,
    element_of,
    is_scalar,
    mismatch,
    shape_of,
)

INTERVAL = {"startTime": 0.0, "finalTime": 1.0}
NAMES = ("local", "global", "builtin")
APPLICATIONS = ("apply", "call", "operator")

_DOUBLE = re.compile(r"\s*[-+]?(INF|([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?)\s*", re.ASCII)
_INTEGER = re.compile(r"\s*[-+]?[0-9]{1,20}\s*", re.ASCII)
# Section 3.2, loosest first. Nesting is counted as in a text: where that would need brackets.
_LEVELS = {
    operator: level
    for level, group in enumerate(("or", "and", "not", "< <= > >= == <>", "+ - .+ .-", "* / .* ./", "^ .^"))
    for operator in group.split()
}
_ASSOCIATIVE = frozenset(("+", "*", "and", "or"))
_REGROUPED = _ASSOCIATIVE | {"-", "/"}
# A grouped chain of any length is shorter, so regrouping leaves flatmo's own documents as they are.
_LONG_CHAIN = 6 * operators.CHAIN
_REDUCTIONS = ("sum", "product", "min", "max")


def expression(element: Element, scope: Scope, level: int = 0) -> Expression:
    """`level` is the loosest operator that could stand here without brackets."""
    tag = element.tag
    if tag in _LEAVES:
        return _LEAVES[tag](element, scope)
    own = _LEVELS.get(element.attributes.get("builtin", ""), -1)
    depth = scope.depth
    try:
        if own < level:
            descend(scope)
        if own >= 0:
            return _operation(element, scope, own)
        if tag not in _COMPOUNDS:
            raise element.misplaced("an expression")
        result = _COMPOUNDS[tag](element, scope)
        if result.type is NOTHING:
            raise mismatch(f"'{str(result)[:60]}' has no value")
        return result
    except FlatmoError as problem:
        raise element.placed(problem) from None
    finally:
        scope.depth = depth


def descend(scope: Scope) -> None:
    scope.depth += 1
    # One more than the brackets, for the element that they stand in.
    if scope.depth > current().nesting + 1:
        raise exceeded("nesting", "the nesting of the elements")


def condition(element: Element, scope: Scope) -> Expression:
    result = expression(element, scope)
    if result.type is not BOOLEAN:
        raise Fault(element, f"a condition must be a Boolean scalar, not {result.type}")
    return result


def subscript(element: Element, scope: Scope) -> Expression:
    """An expression, or `:`."""
    return COLON if is_colon(element) else expression(element, scope)


def is_colon(element: Element) -> bool:
    return element.attributes.get("builtin") == ":" and not element.children


@contextmanager
def iterating(name: str, element: Element, scope: Scope) -> Iterator[Expression]:
    """Gives the vector in `element`, while `name` stands for its elements."""
    vector = expression(element, scope)
    if len(shape_of(vector.type)) != 1:
        raise Fault(element, f"the range of '{name}' must be a vector, not {vector.type}")
    outer, depth = scope.indices, scope.depth
    try:
        descend(scope)
        scope.indices = {**outer, name: LoopIndex(name, element_of(vector.type))}
        yield vector
    finally:
        scope.indices, scope.depth = outer, depth


def branches(element: Element, parts: list[Element]) -> tuple[list[tuple[Element, Element]], Element | None]:
    """Each condition with its `<then>`, and the `<else>`."""
    otherwise = parts[-1] if parts and parts[-1].tag == "else" else None
    count = len(parts) - (otherwise is not None)
    for position, part in enumerate(parts[:count]):
        if part.tag != (wanted := "then" if position % 2 else "cond"):
            raise part.misplaced(f"<{wanted}>")
    if not count or count % 2:
        raise Fault(element, f"<{element.tag}> must hold pairs of <cond> and <then>", "syntax")
    return [(parts[i].only(), parts[i + 1]) for i in range(0, count, 2)], otherwise


def _real(element: Element, _: Scope) -> Expression:
    text = element.required("value")
    if not _DOUBLE.fullmatch(text):
        raise Fault(element, f'"{text[:40]}" is not a Real number', "syntax")
    return Literal(float(text), REAL)


def _integer(element: Element, _: Scope) -> Literal:
    text = element.required("value")
    if not _INTEGER.fullmatch(text) or int(text).bit_length() > 64:
        raise Fault(element, f'"{text[:40]}" is not an Integer of at most 64 bits', "syntax")
    return Literal(int(text), INTEGER)


def _local(element: Element, scope: Scope) -> Expression:
    found = scope.find(element.name)
    if found is None:
        raise Undeclared(element, element.name, scope.references.keys)
    return found


def _predefined(element: Element, scope: Scope) -> Expression:
    if element.name in INTERVAL and scope.in_optimization:
        return _local(element, scope)
    if element.name != "time":
        raise Fault(element, f"there is no builtin variable '{element.name}'{suggestion(element.name, ['time'])}")
    if scope.in_function:
        raise Fault(element, "time cannot be used in a function (section 12.2)")
    return TIME


def _global(element: Element, scope: Scope) -> Expression:
    raise Fault(element, f"'{element.name}' names a class, which is not a value; a variable is a <local>")


def _operation(element: Element, scope: Scope, level: int) -> Expression:
    operator, operands = element.attributes["builtin"], element.children
    if len(operands) == 1 and operator.lstrip(".") in ("+", "-", "not"):
        return folded(operators.unary(operator.lstrip("."), expression(operands[0], scope, level + 1)))
    # The left operands are followed in a loop, since a sum may be of any length.
    links: list[tuple[str, Element]] = []
    while True:
        if operator == "not" or len(operands) < 2 or (len(operands) > 2 and operator not in _ASSOCIATIVE):
            raise Fault(element, f"'{operator}' cannot have {len(operands)} operands")
        links += [(operator, each) for each in operands[:0:-1]]
        element = operands[0]
        operator, operands = element.attributes.get("builtin", ""), element.children
        if _LEVELS.get(operator) != level or len(operands) < 2:
            break
    result = expression(element, scope, level)
    rest = [(operator, expression(each, scope, level + 1)) for operator, each in reversed(links)]
    if len(rest) > _LONG_CHAIN:
        if all(each in _REGROUPED and (is_scalar(operand.type) or each in "+-") for each, operand in rest):
            return operators.chain(result, rest, lambda operator, a, b: _binary(operator, a, b, scope))
        if len(rest) > current().nesting:
            raise exceeded("nesting", "the nesting of the operators")
    for operator, operand in rest:
        result = _binary(operator, result, operand, scope)
    return result


def _binary(operator: str, left: Expression, right: Expression, scope: Scope) -> Expression:
    if operator == "^" and shape_of(left.type) and not scope.in_function:
        right = calls.required(right, "the exponent of a matrix", scope)
    result = operators.binary(operator, left, right)
    return folded(result) if type(left) is Literal or type(right) is Literal else result


def _if_expression(element: Element, scope: Scope) -> Expression:
    typed = []
    while element.tag == "if":
        pairs, otherwise = branches(element, element.children)
        if otherwise is None:
            raise Fault(element, "an if-expression needs an <else>", "syntax")
        typed += [(condition(test, scope), expression(then.only(), scope)) for test, then in pairs]
        element = otherwise.only()
    return operators.if_expression(typed, expression(element, scope))


def application(element: Element, scope: Scope, parts: list[Element] | None = None) -> Expression:
    """A call, which may have no value."""
    parts = element.children if parts is None else parts
    name = element.attributes.get("builtin") or element.attributes.get("name")
    if name is None:
        if not parts or parts[0].tag != "function":
            raise Fault(element, f"<{element.tag}> does not say what it calls", "syntax")
        callee, parts = parts[0].only(), parts[1:]
        if callee.tag != "builtin":
            return calls.call(callee, *_arguments(parts, scope), scope).value
        name = callee.name
    if (name == "array" or name in _REDUCTIONS) and len(parts) > 1:
        positional, indices = split_arguments(parts)
        if len(positional) == 1:
            terms = _comprehension(positional[0], list(indices.items()), scope)
            if name != "array" and len(shape_of(terms.type)) > len(indices):
                raise Fault(element, f"the terms of {name} must be scalars", "unsupported")
            return terms if name == "array" else builtin(name, terms)
    return calls.builtin_call(name, *_arguments(parts, scope), scope)


def call_with_outputs(element: Element, scope: Scope) -> calls.Result:
    if element.tag not in APPLICATIONS:
        raise element.misplaced("a call")
    parts = element.children
    if not element.attributes and parts and parts[0].tag == "function" and parts[0].only().tag != "builtin":
        return calls.call(parts[0].only(), *_arguments(parts[1:], scope), scope)
    value = expression(element, scope)
    return calls.Result(value, [value.type] * (1 + (getattr(value, "name", "") == "spatialDistribution")))


def _arguments(parts: list[Element], scope: Scope) -> tuple[list[Expression], dict[str, Expression]]:
    positional, named = split_arguments(parts)
    return [expression(each, scope) for each in positional], {k: expression(v, scope) for k, v in named.items()}


def _comprehension(body: Element, indices: list[tuple[str, Element]], scope: Scope) -> Expression:
    """The last index is the outermost (section 10.4.1.2)."""
    if not indices:
        return expression(body, scope)
    name, values = indices[-1]
    with iterating(name, values, scope) as vector:
        return operators.comprehension(_comprehension(body, indices[:-1], scope), name, vector)


def _reference(element: Element, scope: Scope) -> Expression:
    if len(element.children) < 2:
        raise Fault(element, "<reference> must hold an expression, and then <member> or <subscripts>", "syntax")
    first, *steps = element.children
    if len(steps) > current().nesting:
        raise exceeded("nesting", "the number of parts of a reference")
    result, used = _named(first, steps, scope) if first.tag in NAMES else (expression(first, scope), 0)
    for step in steps[used:]:
        if step.tag == "member":
            result = operators.member(result, step.name)
        elif step.tag == "subscripts":
            subscripts = [subscript(each, scope) for each in step.children]
            if type(result) is Reference:
                subscripts = [each if each is COLON else scope.settled(each) for each in subscripts]
            result = operators.subscripted(result, subscripts)
        else:
            raise step.misplaced("<member> or <subscripts>")
    return result


def _named(first: Element, steps: list[Element], scope: Scope) -> tuple[Expression, int]:
    """A variable or an enumeration literal, whose flat name may be spelled in parts; and the steps that it takes."""
    name = first.name
    for used, step in enumerate([*steps, None]):
        if first.tag == "local" and (found := scope.find(name)) is not None:
            return found, used
        if step is None:
            break
        if step.tag == "member":
            if literals := scope.definitions.literals(name):
                if step.name not in literals:
                    raise Fault(step, f"{name} has no literal '{step.name}'{suggestion(step.name, literals)}")
                return literals[step.name], used + 1
            name = f"{name}.{step.name}"
        elif step.children and all(each.tag == "integer" for each in step.children):
            name = element_name(name, [int(_integer(each, scope).value) for each in step.children])
        else:
            break
    raise Undeclared(first, name, scope.references.keys if first.tag == "local" else scope.definitions.names)


_LEAVES: dict[str, Callable[[Element, Scope], Expression]] = {
    "local": _local,
    "builtin": _predefined,
    "global": _global,
    "real": _real,
    "integer": _integer,
    "string": lambda element, _: Literal(element.required("value"), STRING),
    "true": lambda *_: TRUE,
    "false": lambda *_: FALSE,
}
_COMPOUNDS: dict[str, Callable[[Element, Scope], Expression]] = {
    "if": _if_expression,
    "reference": _reference,
    **dict.fromkeys(APPLICATIONS, application),
}
