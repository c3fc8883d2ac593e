"""Typing statements (chapter 11), in functions and in the algorithm sections of models."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from flatmo.diagnostics import FlatmoError, located
from flatmo.flatten import equations, expressions, iterators, overloading, references, sizes, values
from flatmo.flatten.activation import fields, filled
from flatmo.flatten.connections.queries import is_connection
from flatmo.flatten.context import Context, NeedsIndex, unsupported
from flatmo.flatten.variability import variability_of
from flatmo.model.clauses import Assignment, Break, CallAssignment, Clause, Clauses, For, If, Return, When, While
from flatmo.model.expressions import FALSE, TRUE, Expression, Reference
from flatmo.model.traverse import assigned_names, assigned_variables, walk, walk_clauses
from flatmo.model.types import PARAMETER, accepts, element_of, has_known_size, mismatch, shape_of
from flatmo.model.values import to_expression, zero_value
from flatmo.syntax import tree


def statements(clauses: Sequence[tree.Clause], context: Context) -> Clauses:
    result: list[Clause] = []
    for clause in clauses:
        try:
            with context.t.nested(context.at(clause.offset)):
                result += _statement(clause, context)
        except FlatmoError as problem:
            raise located(problem, context.at(clause.offset)) from None
    return tuple(result)


def section(clauses: Sequence[tree.Clause], context: Context) -> Clauses:
    """A model's algorithm also defines what only its dead statements assign (section 11.1.2): that stays as it is."""
    body = statements(clauses, context)
    assigned = set(assigned_variables(body))
    kept: list[Clause] = []
    for name in () if context.initial or context.scope.flat else _targets(clauses):
        instance = references.named_instance(name._replace(subscripts=()), context)
        if instance is None or instance.variability <= PARAMETER or not sizes.is_enabled(context.t, instance):
            continue
        if instance.simple and instance.name not in assigned:
            assigned.add(instance.name)
            variable = sizes.reference(context.t, instance)
            kept.append(Assignment(variable, variable, context.at(name.offset)))
    return (*kept, *body)


def _targets(clauses: Sequence[tree.Clause]) -> Iterator[tree.Name]:
    for clause in clauses:
        match clause:
            case tree.Equation():
                places = clause.left.items if isinstance(clause.left, tree.Parenthesized) else [clause.left]
                yield from (each for each in places if isinstance(each, tree.Name))
            case tree.If() | tree.When():
                for _, body in (*clause.branches, (True, getattr(clause, "otherwise", []))):
                    yield from _targets(body)
            case tree.For() | tree.While():
                yield from _targets(clause.body)


def _statement(clause: tree.Clause, context: Context) -> Sequence[Clause]:
    at = context.at(clause.offset)
    if is_connection(clause):
        raise mismatch("connections cannot be made in an algorithm section")
    match clause:
        case tree.Equation():
            return [_assignment(clause, context)]
        case tree.Call():
            return equations.action(clause, context)
        case tree.If():
            return _if(clause, context)
        case tree.For():
            return _for(clause, 0, context.but(in_loop=True))
        case tree.While(condition, body):
            test = expressions.condition(condition, context, "a while-loop")
            return [While(test, statements(body, context.but(in_loop=True)), at)]
        case tree.When(branches):
            inner = context.but(in_when="when", in_loop=False)
            result = When(
                tuple((equations.event_condition(test, context), statements(body, inner)) for test, body in branches),
                at,
            )
            context.t.assigned_at_events.update(assigned_variables((result,)))
            return [result]
        case tree.Keyword("break") if context.in_loop:
            return [Break(at)]
        case tree.Keyword("return") if context.in_function:
            return [Return(at)]
        case tree.Allocation():
            return _allocation(clause, context)
    assert isinstance(clause, tree.Keyword)
    raise mismatch(f"'{clause.word}' can only be used in a {'loop' if clause.word == 'break' else 'function'}")


def _check_target(target: Expression, context: Context) -> None:
    names = assigned_names(target)
    if not names and 0 not in shape_of(target.type):
        raise mismatch(f"only a variable can be assigned, and '{str(target)[:60]}' is none")
    if context.in_function:
        assert context.activation is not None
        for own in fields(context.activation.frame):
            if own.causality == "input" and own.name in names:
                raise mismatch(f"the input '{own.name}' cannot be assigned (section 12.2)")
    elif not context.initial:
        for each in walk(target):
            if isinstance(each, Reference) and each.name in names and variability_of(context.t, each) <= PARAMETER:
                raise mismatch(f"the parameter '{each.name}' cannot be assigned")


def _assignment(clause: tree.Equation, context: Context) -> Clause:
    at = context.at(clause.offset)
    if isinstance(clause.left, tree.Parenthesized) and len(clause.left.items) > 1:
        outputs, call = equations.outputs_of_call(clause.left, clause.right, context)
        for each in filter(None, outputs):
            _check_target(each, context)
        return CallAssignment(outputs, call, at)
    target = expressions.typed(clause.left, context)
    _check_target(target, context)
    value = expressions.typed_whole(clause.right, context)
    if not context.in_function:
        value = values.fitted(context.t, value, target.type)
    if not accepts(target.type, value.type):
        value = overloading.converted(value, target.type, context)
        if not accepts(target.type, value.type):
            raise mismatch(f"a value of the type {value.type} cannot be assigned to {target.type}")
    return Assignment(target, value, at)


def _allocation(clause: tree.Allocation, context: Context) -> Sequence[Clause]:
    target = expressions.typed(clause.target, context)
    if None not in shape_of(target.type):
        return []
    element = element_of(target.type)
    shape = [expressions.typed(each, context) for each in clause.dimensions]
    return [Assignment(target, filled(to_expression(zero_value(element), element), shape), context.at(clause.offset))]


def _if(clause: tree.If, context: Context, decide: bool = False) -> Sequence[Clause]:
    """As an if-expression, it is decided only if a branch makes no sense otherwise."""
    branches = []
    try:
        for syntax, body in (*clause.branches, (True, clause.otherwise)):
            test = expressions.condition(syntax, context, "an if-statement")
            test = expressions.decided(test, context) if decide else test
            if test != FALSE:
                branches.append((test, statements(body, context)))
            if test == TRUE:
                break
    except FlatmoError as problem:
        if decide or context.in_function or problem.diagnostics[0].kind == "limit":
            raise
        return _if(clause, context, decide=True)
    *open_branches, (_, otherwise) = branches
    return [If(tuple(open_branches), otherwise, context.at(clause.offset))] if open_branches else otherwise


def _for(clause: tree.For, position: int, context: Context) -> Sequence[Clause]:
    if position == len(clause.indices):
        return statements(clause.body, context)
    index = clause.indices[position]
    vector = iterators.index_range(index, clause.body, context)
    if index.range is None and not has_known_size(vector.type) and _resizes(clause.body, vector):
        raise mismatch(
            f"'{index.name}' takes its range from an array that the loop assigns as a whole (section 11.2.2.1)"
        )
    if shape_of(vector.type) == (0,):
        return []
    symbol = context.new_index(index.name, element_of(vector.type))
    try:
        body = _for(clause, position + 1, context.with_index(index.name, symbol))
    except NeedsIndex:
        unrolled = iterators.each_index(index.name, vector, context)
        result = [each for inner in unrolled for each in _for(clause, position + 1, inner)]
        if any(isinstance(each, Break) for each in walk_clauses(result)):
            raise unsupported("a loop with 'break' cannot have sizes that depend on its index") from None
        return result
    return [For(symbol.name, vector, tuple(body), context.at(clause.offset))]


def _resizes(body: list[tree.Clause], vector: Expression) -> bool:
    names = {(each.name,) for each in walk(vector) if isinstance(each, Reference)}
    targets = (each.left for each in body if isinstance(each, tree.Equation))
    return any(isinstance(each, tree.Name) and each.parts in names and not each.subscripts for each in targets)
