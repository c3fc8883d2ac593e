"""Typing statements (chapter 11), in functions and in the algorithm sections of models."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

from flatmo.diagnostics import FlatmoError, Location, located
from flatmo.flatten.clauses import equations
from flatmo.flatten.clauses.derivatives import is_derivative, with_assigned_derivatives
from flatmo.flatten.typing import dead_code, expressions, iterators, overloading, sizes, values
from flatmo.flatten.typing.activation import fields, filled
from flatmo.flatten.typing.builtin_calls import is_connection
from flatmo.flatten.typing.context import Context, NeedsIndex, unsupported
from flatmo.flatten.typing.variability import variability_of
from flatmo.instance import lookup
from flatmo.instance.inheritance import contents
from flatmo.instance.nodes import Declaration, Instance
from flatmo.model import arrays
from flatmo.model.clauses import (
    Action,
    Assignment,
    Break,
    CallAssignment,
    Clause,
    Clauses,
    For,
    If,
    Return,
    When,
    While,
)
from flatmo.model.expressions import FALSE, TRUE, Call, Expression, Reference
from flatmo.model.names import element_name
from flatmo.model.traverse import assigned_names, assigned_variables, own_expressions, walk, walk_clauses
from flatmo.model.types import (
    CLOCK,
    PARAMETER,
    ExternalObjectType,
    accepts,
    element_of,
    has_known_size,
    mismatch,
    shape_of,
)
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
    """Type an algorithm section of a model.

    The section also defines the variables that are assigned only in dead code, and a whole array of records if it
    assigns one element (section 11.1.2).
    """
    t = context.t
    body = with_assigned_derivatives(statements(clauses, context), context)
    assigned = set(assigned_variables(body))
    kept: list[Clause] = []
    elements: list[Clause] = []
    for name in () if context.initial else tree.targets(clauses):
        for instance, is_element in _variables_named(name, context):
            if instance.variability > PARAMETER and instance.name not in assigned:
                assigned.add(instance.name)
                variable = sizes.reference(t, instance)
                own = elements if is_element or context.scope.dialect.transformed else kept
                own.append(Assignment(variable, variable, context.at(name.offset)))
    # Scalarization keeps the assignments under `if false` only where no other equation defines the variable, as it does
    # for an array of scalars.
    return (*kept, *([If(((FALSE, tuple(elements)),), (), elements[0].location)] if elements else ()), *body)


def _variables_named(name: tree.Name, context: Context) -> list[tuple[Instance, bool]]:
    """The variables that a name denotes, ignoring subscripts, each with whether it is in an array of components."""
    t, scope = context.t, context.scope
    parts = name.parts
    if scope.dialect.flat_names and all(type(each) is int for part in name.subscripts for each in part):
        parts = (".".join(map(element_name, parts, name.subscripts or [()] * len(parts))),)  # type: ignore[arg-type]
    found: list[tuple[Mapping[str, Declaration], bool]] = [(scope.members, False)]
    variables = []
    for position, identifier in enumerate(parts, 1):
        members = [(lookup.resolve(each[identifier]), inside) for each, inside in found if identifier in each]
        found = []
        for member, inside in members:
            if not isinstance(member, Instance) or not sizes.is_enabled(t, member):
                continue
            if member.simple:
                variables.append((member, inside))
            elif position < len(parts) or member.dimensions or inside:
                inside = inside or bool(member.dimensions)
                each = arrays.elements(sizes.elements(t, member)) if member.dimensions else [member]
                if position < len(parts):
                    found += ((contents(element).members, inside) for element in each)
                else:
                    variables += ((leaf, True) for element in each for leaf in _leaves(element, context))
    return variables


def _leaves(instance: Instance, context: Context) -> list[Instance]:
    if instance.simple:
        return [instance]
    parts = arrays.elements(sizes.elements(context.t, instance)) if instance.dimensions else fields(instance)
    return [leaf for each in parts if sizes.is_enabled(context.t, each) for leaf in _leaves(each, context)]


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
            derivatives = context.t.derivative_count
            result = expressions.with_branches_decided(partial(_if, clause), context)
            context.t.has_guarded_derivatives |= context.t.derivative_count != derivatives
            return _check_no_when(result, context)
        case tree.For():
            return _check_no_when(_for(clause, 0, context.replace(in_loop=True)), context)
        case tree.While(condition, body):
            test = expressions.condition(condition, context, "a while-loop")
            return _check_no_when([While(test, statements(body, context.replace(in_loop=True)), at)], context)
        case tree.When(branches):
            inner = context.replace(in_when="when", in_loop=False)
            tests = [equations.event_condition(test, context) for test, _ in branches]
            if any(test.type is CLOCK for test in tests):
                context.scope.refuse("only a when-equation can have a clock, not a when-statement (section 16.6)")
            when = When(
                tuple((test, statements(body, inner)) for test, (_, body) in zip(tests, branches, strict=True)), at
            )
            context.t.assigned_at_events.update(assigned_variables((when,)))
            return [when]
        case tree.Keyword("break") if context.in_loop:
            return [Break(at)]
        case tree.Keyword("return") if context.in_function:
            return [Return(at)]
        case tree.Allocation():
            return _allocation(clause, context)
    assert isinstance(clause, tree.Keyword)
    raise mismatch(f"'{clause.word}' can only be used in a {'loop' if clause.word == 'break' else 'function'}")


def _check_target(target: Expression, context: Context, at: Location) -> None:
    if is_derivative(target):
        target = target.arguments[0]
    names = assigned_names(target)
    if isinstance(element_of(target.type), ExternalObjectType):
        context.scope.tolerate("an external object is only given its value by its constructor (section 12.9.7)", at)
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
    if isinstance(clause.left, tree.Parenthesized) and (clause.left.items[1:] or context.scope.dialect.verbatim):
        outputs, call = equations.outputs_of_call(clause.left, clause.right, context)
        for each in filter(None, outputs):
            _check_target(each, context, at)
        return CallAssignment(outputs, call, at) if outputs else Action(call, at)
    target = expressions.typed(clause.left, context)
    _check_target(target, context, at)
    value = expressions.typed_whole(clause.right, context)
    if not context.in_function:
        value = values.coerce(context.t, value, target.type)
    if not accepts(target.type, value.type):
        value = overloading.converted(value, target.type, context)
        if not accepts(target.type, value.type):
            raise mismatch(f"a value of the type {value.type} cannot be assigned to {target.type}")
    if equations.is_output_list(clause.left, target, context) and isinstance(value, Call):
        return CallAssignment((target,), value, at)
    return Assignment(target, value, at)


def _allocation(clause: tree.Allocation, context: Context) -> Sequence[Clause]:
    target = expressions.typed(clause.target, context)
    if None not in shape_of(target.type):
        return []
    element = element_of(target.type)
    shape = [expressions.typed(each, context) for each in clause.dimensions]
    return [Assignment(target, filled(to_expression(zero_value(element), element), shape), context.at(clause.offset))]


def _if(clause: tree.If, context: Context, decide: bool) -> Sequence[Clause]:
    branches = []
    live = True
    for syntax, body in (*clause.branches, (True, clause.otherwise)):
        test = expressions.condition(syntax, context, "an if-statement") if live else FALSE
        if decide and not context.in_function:
            test = expressions.decided(test, context, partly=True)
        if test == FALSE:
            dead_code.check_names(body, context)
        else:
            branches.append((test, statements(body, context)))
        live = live and test != TRUE
    *open_branches, (_, otherwise) = branches
    return [If(tuple(open_branches), otherwise, context.at(clause.offset))] if open_branches else otherwise


def _check_no_when(clauses: Sequence[Clause], context: Context) -> Sequence[Clause]:
    """Reject a when-statement inside an if-statement or a loop (section 11.2.7.1).

    `--lenient` accepts it if the range or the conditions are parameter expressions, since it is unambiguous there.
    """
    for clause in () if context.in_function else clauses:
        when = next((each for each in walk_clauses((clause,)) if isinstance(each, When)), None)
        if when is not None:
            message = "a when-statement cannot be inside an if-statement or a loop (section 11.2.7.1)"
            controls = () if clause is when else own_expressions(clause)
            if isinstance(clause, While) or any(variability_of(context.t, each) > PARAMETER for each in controls):
                context.scope.refuse(message, when.location)
            context.scope.tolerate(message, when.location)
    return clauses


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
        dead_code.check_names(clause, context)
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
