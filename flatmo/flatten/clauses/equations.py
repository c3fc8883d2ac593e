"""Types equations and constraints (chapter 8). A loop is unrolled only if a size or condition needs its index."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from flatmo.diagnostics import FlatmoError, counted, located
from flatmo.flatten.typing import calls, dead_code, expressions, iterators, overloading, values
from flatmo.flatten.typing.builtin_calls import is_connection
from flatmo.flatten.typing.context import Context, NeedsIndex
from flatmo.flatten.typing.variability import variability_of
from flatmo.instance.nodes import Instance
from flatmo.model.arrays import OutOfRange
from flatmo.model.builtins import builtin
from flatmo.model.clauses import Action, CallEquation, Clause, Clauses, Constraint, Equation, For, If, Outputs, When
from flatmo.model.expressions import FALSE, TRUE, Array, BuiltinCall, Call, Expression, Range, RecordValue, literal
from flatmo.model.traverse import assigned_names, map_children, output_names, own_expressions, walk_all, walk_clauses
from flatmo.model.types import (
    BOOLEAN,
    CLOCK,
    NOTHING,
    PARAMETER,
    REAL,
    ExternalObjectType,
    accepts,
    common_type,
    element_of,
    has_known_size,
    is_number,
    is_scalar,
    mismatch,
    shape_of,
)
from flatmo.syntax import tree


def equations(clauses: Sequence[tree.Clause], context: Context) -> list[Clause]:
    result: list[Clause] = []
    for clause in clauses:
        try:
            if type(clause) is tree.Equation:
                result.append(_equation(clause, context))
            elif is_connection(clause):
                continue  # The connection network generates its equations.
            elif isinstance(clause, tree.Call):
                result += action(clause, context)
            else:
                with context.t.nested(context.at(clause.offset)):
                    result += _compound(clause, context)
        except FlatmoError as problem:
            raise located(problem, context.at(clause.offset)) from None
    return result


def _compound(clause: tree.Clause, context: Context) -> list[Clause]:
    if isinstance(clause, tree.For):
        return _for(clause, 0, context)
    if isinstance(clause, tree.If):
        return expressions.with_branches_decided(partial(_if, clause), context, OutOfRange)
    assert isinstance(clause, tree.When)
    return [_when(clause, context)]


def _equation(clause: tree.Equation, context: Context) -> Clause:
    t, at = context.t, context.at(clause.offset)
    verbatim = context.scope.dialect.verbatim
    if type(clause.left) is tree.Parenthesized and (clause.left.items[1:] or verbatim):
        outputs, call = outputs_of_call(clause.left, clause.right, context)
        return CallEquation(outputs, call, at) if outputs else Action(call, at)
    syntax = clause.left.items[0] if type(clause.left) is tree.Parenthesized else clause.left
    left = expressions.typed_whole(clause.left if syntax is None else syntax, context)
    right = expressions.typed_whole(clause.right, context)
    if left.type is not REAL or right.type is not REAL:
        if verbatim and not (is_scalar(left.type) and is_scalar(right.type)):
            raise mismatch(f"the two sides must be scalars, but are {left.type} and {right.type}")
        left, right = values.coerce(t, left, right.type), values.coerce(t, right, left.type)
        if common_type(left.type, right.type) is None:
            left, right = (
                overloading.converted(left, right.type, context),
                overloading.converted(right, left.type, context),
            )
        if (
            is_number(right.type)
            and has_known_size(left.type)
            and is_number(element_of(left.type))
            and shape_of(left.type)
        ):
            t.top.tolerate(f"the two sides of this equation differ in size: {left.type} and {right.type}", at)
            right = builtin("fill", right, *(literal(size or 0) for size in shape_of(left.type)))
        common = common_type(left.type, right.type)
        if common is None:
            differ = "size" if common_type(element_of(left.type), element_of(right.type)) else "type"
            raise mismatch(f"the two sides of this equation differ in {differ}: {left.type} and {right.type}")
        if not has_known_size(left.type) or not has_known_size(right.type):
            if values.depends_on_index(left) or values.depends_on_index(right):
                raise NeedsIndex("the size of an equation depends on an index")
            raise mismatch("the size of this equation must be known at translation time")
        if clause.operator != "=" and not is_number(element_of(common)):
            raise mismatch(f"'{clause.operator}' compares numbers, not {common}")
        if isinstance(element_of(common), ExternalObjectType):
            context.scope.refuse("an external object is only given its value by its constructor (section 12.9.7)")
        if (
            element_of(common) is not REAL
            and is_scalar(element_of(common))
            and not (context.in_when or context.initial)
        ):
            if assigned_names(left):
                t.discrete_values.append((right, context.scope, at))
    if is_output_list(clause.left, left, context) and isinstance(right, Call) and clause.operator == "=":
        return CallEquation((left,), right, at)
    return Equation(left, right, at) if clause.operator == "=" else Constraint(clause.operator, left, right, at)


def is_output_list(syntax: tree.Expression, target: Expression, context: Context) -> bool:
    """Whether the left side is an output list with one entry, as in `({y[1], y[2]}) = f(x)` in a flat model."""
    return type(syntax) is tree.Parenthesized and context.scope.dialect.printed_forms and bool(assigned_names(target))


def outputs_of_call(
    places: tree.Parenthesized, syntax: tree.Expression, context: Context
) -> tuple[Outputs, Call | BuiltinCall]:
    """Type the output list and the call of `(a, , b) = f(x)` (section 12.4.3)."""
    if not isinstance(syntax, tree.Call):
        raise mismatch("a list in parentheses needs a function call on the right side")
    result = calls.call(syntax, context)
    types = [REAL, REAL] if getattr(result.value, "name", "") == "spatialDistribution" else result.outputs()
    # OpenModelica writes an omitted output as `_`.
    empty = (None, ("_",)) if context.scope.dialect.printed_forms and "_" not in context.scope.members else (None,)
    outputs = [
        None if each is None or getattr(each, "parts", ()) in empty else expressions.typed(each, context)
        for each in places.items
    ]
    if not isinstance(result.value, Call | BuiltinCall) or len(types) < len(outputs):
        raise mismatch(f"{syntax.function} has {counted(len(types), 'output')}, but {len(outputs)} are asked for")
    for number, (output, type) in enumerate(zip(outputs, types, strict=False), 1):
        if output is not None:
            outputs[number - 1] = target = _without_integer_casts(output) if context.scope.dialect.verbatim else output
            if not assigned_names(target) and 0 not in shape_of(output.type):
                raise mismatch(f"an output can only be given to a variable, and '{output}' is none")
            if not accepts(output.type, type):
                raise mismatch(f"output {number} of {syntax.function} is {type}, which does not fit {output.type}")
    while outputs and outputs[-1] is None:
        outputs.pop()
    call = result.value
    if context.scope.dialect.verbatim and not context.in_function and outputs and outputs[0]:
        call = replace(call, type=common_type(call.type, outputs[0].type) or call.type) if shape_of(call.type) else call
    return tuple(outputs), call


def _without_integer_casts(output: Expression) -> Expression:
    """Replace each `Integer(e)` in an output with `e`."""
    if isinstance(output, BuiltinCall) and output.name == "Integer":
        return output.arguments[0]
    return map_children(output, _without_integer_casts) if isinstance(output, Array | RecordValue) else output


def action(clause: tree.Call, context: Context) -> list[Clause]:
    value = calls.call(clause, context).value
    if isinstance(value, Call) or (isinstance(value, BuiltinCall) and value.type is NOTHING):
        return [Action(value, context.at(clause.offset))]
    raise mismatch(f"{clause.function}(...) only gives a value, so it cannot stand alone; is '=' missing?")


def _for(clause: tree.For, position: int, context: Context) -> list[Clause]:
    if position == len(clause.indices):
        return equations(clause.body, context)
    index = clause.indices[position]
    vector = loop_range(index, clause, context)
    if shape_of(vector.type) == (0,):
        dead_code.check_names(clause, context)
        return []
    symbol = context.new_index(index.name, element_of(vector.type))
    try:
        body = _for(clause, position + 1, context.with_index(index.name, symbol))
    except NeedsIndex:
        unrolled = iterators.each_index(index.name, vector, context)
        return [each for inner in unrolled for each in _for(clause, position + 1, inner)]
    return [For(symbol.name, vector, tuple(body), context.at(clause.offset))] if body else []


def loop_range(index: tree.ForIndex, clause: tree.For, context: Context) -> Expression:
    """Type the range of a for-equation, which must be a parameter expression (section 8.3.2)."""
    vector = iterators.index_range(index, clause.body, context)
    if not has_known_size(vector.type) or variability_of(context.t, vector) > PARAMETER:
        values.required(context.t, vector, f"the range of '{index.name}'")
    return values.evaluate_structural(context.t, vector) if not isinstance(vector, Range) else vector


def branches(clause: tree.If, context: Context, partly: bool = False) -> Iterator[tuple[Expression, list[tree.Clause]]]:
    """Yield the branches that may be taken, the last with the condition `true`.

    `partly` is as in `expressions.decided`.
    """
    for position, (syntax, body) in enumerate(clause.branches):
        test = expressions.condition(syntax, context, "an if-equation")
        # The guard that scalarization puts around a call with an array or record result decides no structure.
        is_guard = bool(body and clause.otherwise) and isinstance(getattr(body[0], "left", None), tree.Parenthesized)
        if not (is_guard and context.scope.dialect.transformed and len(body) == len(clause.branches) == 1):
            test = expressions.decided(test, context, partly)
        if test == FALSE:
            dead_code.check_names(body, context)
            continue
        if test == TRUE:
            for rest in (*clause.branches[position + 1 :], clause.otherwise):
                dead_code.check_names(rest, context)
        yield test, body
        if test == TRUE:
            return
    yield TRUE, clause.otherwise


def _if(clause: tree.If, context: Context, partly: bool) -> list[Clause]:
    *open_branches, (_, otherwise) = [
        (test, tuple(equations(body, context))) for test, body in branches(clause, context, partly)
    ]
    if not open_branches:
        return list(otherwise)
    result = If(tuple(open_branches), otherwise, context.at(clause.offset))
    for each in walk_clauses((result,)):
        if isinstance(each, When):
            message = (
                "a when-equation can only be inside an if-equation whose conditions are parameters (section 8.3.5.2)"
            )
            context.scope.refuse(message, each.location)
    return [result]


def event_condition(syntax: tree.Expression, context: Context) -> Expression:
    """Type the condition of a when-clause, and check that a when-clause is allowed here (section 8.3.5)."""
    if context.in_when:
        raise mismatch("when-clauses cannot be nested")
    if context.in_function:
        raise mismatch("a when-clause cannot be used in a function")
    if context.initial:
        context.scope.refuse("a when-clause cannot be used in an initial section")
    test = expressions.typed(syntax, context)
    if test.type is not CLOCK and (element_of(test.type) is not BOOLEAN or len(shape_of(test.type)) > 1):
        raise mismatch(
            f"the condition of a when-clause must be a Boolean, a vector of Booleans or a Clock, not {test.type}"
        )
    if test.type is CLOCK:
        context.t.has_clocks = True
    else:
        context.t.discrete_values.append((test, context.scope, context.at(getattr(syntax, "offset", 0))))
    return test


def _when(clause: tree.When, context: Context) -> Clause:
    typed: list[tuple[Expression, Clauses]] = []
    for syntax, body in clause.branches:
        test = event_condition(syntax, context)
        if test.type is CLOCK and clause.branches[1:]:
            context.scope.refuse("a when-clause with a clock cannot have 'elsewhen' (section 16.6)")
        inner = tuple(equations(body, context.replace(in_when="clock" if test.type is CLOCK else "when")))
        typed.append((test, inner))
        for each in walk_clauses(inner) if test.type is not CLOCK else ():
            if isinstance(each, Equation | CallEquation):
                names = assigned_names(each.left) if isinstance(each, Equation) else output_names(each.outputs)
                if isinstance(each, Equation) and not names and 0 not in shape_of(each.left.type):
                    message = (
                        "in a when-equation, the left side must be the variable that gets a new value (section 8.3.5.2)"
                    )
                    raise located(mismatch(message), each.location)
                context.t.assigned_at_events.update(names)
                _check_not_in_submodel(each, context)
    return When(tuple(typed), context.at(clause.offset))


def _check_not_in_submodel(equation: Equation | CallEquation, context: Context) -> None:
    """Reject a when-equation that defines a variable of a model or block component (section 4.4.4)."""
    targets = [equation.left] if isinstance(equation, Equation) else filter(None, equation.outputs)
    names = {name for target in targets for name in assigned_names(target)}
    for part in walk_all(own_expressions(equation)):
        instance = context.t.instances.get(id(part))
        owner = instance.parent if instance and instance.name in names else None
        inside = None
        while isinstance(owner, Instance) and owner is not context.scope.owner:
            inside, owner = owner if owner.kind in ("model", "block") else inside, owner.parent
        if inside is not None and owner is not None:
            message = f"'{part}' belongs to the {inside.kind} '{inside.name}', so this when-equation cannot define it"
            raise located(mismatch(message), equation.location)


def constraints(clauses: Sequence[tree.Clause], context: Context) -> Clauses:
    return tuple(map(_constraint, equations(clauses, context.replace(initial=True))))


def _constraint(clause: Clause) -> Clause:
    match clause:
        case Equation(left, right):
            return Constraint("=", left, right, clause.location)
        case For(index, vector, body):
            return For(index, vector, tuple(map(_constraint, body)), clause.location)
        case Constraint():
            return clause
    raise located(mismatch("a constraint is a relation with '=', '<=' or '>=', or a loop of them"), clause.location)
