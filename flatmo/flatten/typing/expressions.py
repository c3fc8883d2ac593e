"""Types expressions (chapters 3 and 10)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

from flatmo.diagnostics import FlatmoError, located
from flatmo.evaluation.evaluator import NotKnown
from flatmo.evaluation.folding import folded
from flatmo.flatten.typing import callees, calls, dead_code, iterators, overloading, references, subscripts, values
from flatmo.flatten.typing.context import Context, NeedsIndex
from flatmo.flatten.typing.variability import variability_of
from flatmo.model import operators
from flatmo.model.arrays import OutOfRange
from flatmo.model.builtins import builtin
from flatmo.model.expressions import FALSE, TRUE, Array, Binary, Call, Expression, IfExpression, Literal, Unary, literal
from flatmo.model.traverse import map_children
from flatmo.model.types import (
    BOOLEAN,
    INTEGER,
    PARAMETER,
    REAL,
    STRING,
    Primitive,
    RecordType,
    element_of,
    has_known_size,
    is_scalar,
    mismatch,
    shape_of,
)
from flatmo.syntax import tree

T = TypeVar("T")
_SCALAR_OPERATORS = frozenset("+-*/^")


def typed(node: tree.Expression, context: Context) -> Expression:
    try:
        return references.reference(node, context) if type(node) is tree.Name else _RULES[type(node)](node, context)
    except FlatmoError as problem:
        raise located(problem, context.at(node.offset)) from None  # type: ignore[union-attr]


def typed_whole(node: tree.Expression, context: Context) -> Expression:
    """Type a whole binding or side of an equation. A call's size may stay unknown, for `values.coerce` to infer."""
    if type(node) is not tree.Call:
        return typed(node, context)
    try:
        return calls.value_of_call(node, context)
    except FlatmoError as problem:
        raise located(problem, context.at(node.offset)) from None


def condition(node: tree.Expression, context: Context, what: str) -> Expression:
    result = typed(node, context)
    if result.type is not BOOLEAN:
        problem = mismatch(f"the condition of {what} must be a Boolean scalar, not {result.type}")
        raise located(problem, context.at(node.offset) if isinstance(node, tuple) else None)
    return result


def binary(operator: str, left: Expression, right: Expression, context: Context) -> Expression:
    if operator in _SCALAR_OPERATORS:  # Most operations are on a Real, and leave nothing to check or fold.
        first, second = left.type, right.type
        if (first is REAL and (second is REAL or second is INTEGER)) or (second is REAL and first is INTEGER):
            if type(left) is not Literal or type(right) is not Literal:
                return Binary(operator, left, right, REAL)
    if type(left.type) is not Primitive or type(right.type) is not Primitive:
        if isinstance(element_of(left.type), RecordType) or isinstance(element_of(right.type), RecordType):
            return overloading.binary(operator, left, right, context)
        if operator == "^" and shape_of(left.type) and right.type is INTEGER and not context.in_function:
            right = literal(values.required(context.t, right, "the exponent of a matrix"))
            if int(right.value) < 0:
                raise mismatch("a matrix cannot be raised to a negative power")
    result = operators.binary(operator, left, right)
    return result if context.scope.dialect.verbatim else folded(result)


def _chain(node: tree.Chain, context: Context) -> Expression:
    first, links, _ = node
    if links[0][0] in ("and", "or") and len(links) < operators.CHAIN:
        return _logical_chain(node, context)
    result = typed(first, context)
    if len(links) >= operators.CHAIN:
        rest = [(operator, typed(operand, context)) for operator, operand, _ in links]
        # Only operations on scalars are guaranteed to be associative.
        if all(is_scalar(operand.type) or operator in "+-" for operator, operand in rest):
            return operators.chain(result, rest, lambda operator, a, b: binary(operator, a, b, context))
    for operator, operand, offset in links:
        try:
            result = binary(operator, result, typed(operand, context), context)
        except FlatmoError as problem:
            raise located(problem, context.at(offset)) from None
    return result


def _logical_chain(node: tree.Chain, context: Context) -> Expression:
    """Type an `and` or `or` chain, so that `n > 0 and x[1] > 0` is false for an empty `x`, in either order."""
    operator = node.links[0][0]
    operands: list[tuple[Expression, int]] = []
    out_of_range = None
    for _, syntax, offset in (("", node.first, node.offset), *node.links):
        try:
            operands.append((typed(syntax, context), offset))
        except OutOfRange as problem:
            out_of_range = out_of_range or problem
    if out_of_range is not None:
        decisive = literal(operator == "or")
        if any(each.type is BOOLEAN and decided(each, context, partly=True) == decisive for each, _ in operands):
            return decisive
        raise out_of_range
    result = operands[0][0]
    for operand, offset in operands[1:]:
        try:
            result = binary(operator, result, operand, context)
        except FlatmoError as problem:
            raise located(problem, context.at(offset)) from None
    return result


def _prefixed(node: tree.Prefixed, context: Context) -> Expression:
    operand = typed(node.operand, context)
    if isinstance(element_of(operand.type), RecordType):
        return overloading.unary(node.operator, operand, context)
    result = operators.unary(node.operator, operand)
    return Unary(node.operator, operand, result.type) if context.scope.dialect.verbatim else folded(result)


def _if_expression(node: tree.IfExpression, context: Context) -> Expression:
    """Type an if-expression, evaluating its conditions only if the branches require it (section 3.6.5)."""
    t, derivatives = context.t, context.t.derivative_count
    with t.nested(context.at(node.offset)):
        result = with_branches_decided(partial(_branches, node), context)
        if not (context.in_function or has_known_size(result.type)):
            result = _branches(node, context, decide=True)
            if isinstance(result, IfExpression) and not has_known_size(result.type):
                raise mismatch(
                    "the branches of this if-expression differ in size, so its conditions must be parameters"
                )
    t.has_guarded_derivatives |= t.derivative_count != derivatives
    return result


def with_branches_decided(
    attempt: Callable[[Context, bool], T], context: Context, retried: type[FlatmoError] = FlatmoError
) -> T:
    """Type a conditional with symbolic conditions; if that fails, retry with its parameter conditions evaluated.

    Only errors of the class `retried` cause a retry. A subscript that is still out of range, in a branch that is
    selected at run time, is left as a run-time error.
    """
    inner = context if context.in_branch else context.replace(in_branch=True)
    try:
        return attempt(inner, False)
    except retried as problem:
        if problem.diagnostics[0].kind == "limit" or (context.in_function and not isinstance(problem, OutOfRange)):
            raise
    try:
        return attempt(inner, True)
    except OutOfRange:
        if context.in_branch:
            raise  # An enclosing condition may still be evaluated, and remove this branch.
        return attempt(inner.replace(guarded=True), True)


def _branches(node: tree.IfExpression, context: Context, decide: bool) -> Expression:
    branches: list[tuple[Expression, Expression]] = []
    for position, (test_syntax, value) in enumerate(node.branches):
        test = condition(test_syntax, context, "an if-expression")
        if decide and not context.in_function:
            test = decided(test, context, partly=True)
        if test == TRUE:
            for rest in (*node.branches[position + 1 :], node.otherwise):
                dead_code.check_names(rest, context)
            return operators.if_expression(branches, typed(value, context))
        if test == FALSE:
            dead_code.check_names(value, context)
        else:
            branches.append((test, typed(value, context)))
    return operators.if_expression(branches, typed(node.otherwise, context))


def decided(test: Expression, context: Context, partly: bool = False) -> Expression:
    """Evaluate a parameter condition to a literal. Any other condition is returned unchanged.

    With `partly`, the parameter operands of `and` and `or` are evaluated even if the other operand varies.
    """
    if type(test) is Literal:
        return test
    if variability_of(context.t, test) > PARAMETER:
        is_logical = isinstance(test, Unary) or (isinstance(test, Binary) and test.operator in ("and", "or"))
        if partly and is_logical:
            return folded(map_children(test, lambda operand: decided(operand, context, partly)))
        return test
    if values.reads_files_at_run_time(test, context):
        return test
    try:
        return literal(bool(values.evaluate(context.t, test)))
    except NeedsIndex:
        raise
    except NotKnown:
        return test


def _range(node: tree.Range, context: Context) -> Expression:
    start, step, stop = (None if each is None else typed(each, context) for each in node[:3])
    assert start is not None
    assert stop is not None
    result = operators.range_of(start, step, stop)
    if context.in_function or has_known_size(result.type) or values.reads_files_at_run_time(result, context):
        return result
    t = context.t
    result = operators.range_of(
        values.evaluate_structural(t, start),
        step and values.evaluate_structural(t, step),
        values.evaluate_structural(t, stop),
    )
    if not has_known_size(result.type) and variability_of(t, result) <= PARAMETER and values.depends_on_index(result):
        raise NeedsIndex("the size of a range depends on an index")
    return result


def _parenthesized(node: tree.Parenthesized, context: Context) -> Expression:
    if len(node.items) != 1 or node.items[0] is None:
        raise mismatch("a list in parentheses can only stand to the left of a call; an array is written with { }")
    return typed(node.items[0], context)


def _array(node: tree.Array, context: Context) -> Expression:
    if not node.elements and not context.scope.dialect.printed_forms:
        raise mismatch("an array constructor needs an element; write an empty array as fill(0, 0)")
    return operators.array([typed(each, context) for each in node.elements])


def _matrix(node: tree.Matrix, context: Context) -> Expression:
    """Type the concatenation `[a, b; c, d]` (section 10.4.2.1)."""
    rows = [[typed(each, context) for each in row] for row in node.rows]
    rank = max(2, *(len(shape_of(each.type)) for row in rows for each in row))
    if not any(shape_of(each.type) for row in rows for each in row):
        if len({len(row) for row in rows}) > 1:
            raise mismatch("the rows of this matrix differ in their number of elements")
        return operators.array([operators.array(row) for row in rows])

    def promoted(value: Expression) -> Expression:
        return value if len(shape_of(value.type)) == rank else builtin("promote", value, literal(rank))

    def joined(dimension: int, parts: Sequence[Expression]) -> Expression:
        return builtin("cat", literal(dimension), *parts) if parts[1:] else parts[0]

    return joined(1, [joined(2, [promoted(each) for each in row]) for row in rows])


def _selection(node: tree.Selection, context: Context) -> Expression:
    if isinstance(node.base, tree.Call):
        # In OpenModelica's text, `f(x)[2]` is the second of several outputs.
        call, outputs = calls.call(node.base, context)
        types, number = outputs(), node.selector[0]
        is_output = types[1:] and (context.scope.dialect.printed_forms or not shape_of(types[0]))
        if isinstance(call, Call) and is_output and isinstance(number, int) and 0 < number <= len(types):
            name = callees.output_of(context.t, call, number - 1) if number > 1 else call.function
            return Call(name, call.arguments, types[number - 1])
    base = typed(node.base, context)
    if isinstance(node.selector, str):
        return operators.member(base, node.selector)
    return subscripts.subscripted(base, node.selector, context)


def _keyword(node: tree.Keyword, context: Context) -> Expression:
    if node.word != "end" or context.last is None:
        raise mismatch(f"'{node.word}' can only be used in a subscript")
    return context.last()


def _call(node: tree.Call, context: Context) -> Expression:
    result = calls.value_of_call(node, context)
    if context.in_function or has_known_size(result.type) or isinstance(result, Array):
        return result
    if values.depends_on_index(result):
        raise NeedsIndex("the size of a result depends on an index")
    return values.sized(context.t, result)


def _partial_application(_node: tree.PartialApplication, _context: Context) -> Expression:
    raise mismatch("a function can only be passed to an input that is declared as a function")


_RULES: dict[type, Callable[[Any, Context], Expression]] = {
    bool: lambda node, _: TRUE if node else FALSE,
    int: lambda node, _: Literal(node, INTEGER),
    float: lambda node, _: Literal(node, REAL),
    str: lambda node, _: Literal(node, STRING),
    # A value that the user has set.
    Literal: lambda node, _: node,
    tree.Chain: _chain,
    tree.Prefixed: _prefixed,
    tree.IfExpression: _if_expression,
    tree.Range: _range,
    tree.Parenthesized: _parenthesized,
    tree.Array: _array,
    tree.Matrix: _matrix,
    tree.Comprehension: lambda node, context: iterators.comprehension(node.body, node.indices, context),
    tree.Call: _call,
    tree.PartialApplication: _partial_application,
    tree.Selection: _selection,
    tree.Keyword: _keyword,
}
