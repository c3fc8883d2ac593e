"""Rewrites functions to use only the statements of the FMUX schema."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from flatmo.diagnostics import FlatmoError, located
from flatmo.formats.fmux.lowering.generator import declared
from flatmo.formats.fmux.lowering.losses import refusal
from flatmo.model import algebra
from flatmo.model.builtins import BUILTINS
from flatmo.model.clauses import Action, Assignment, CallAssignment, Clause, Clauses, For, If, When, While
from flatmo.model.definitions import Function, Inverse, Variable
from flatmo.model.expressions import (
    TRUE,
    Array,
    Binary,
    BuiltinCall,
    Call,
    Expression,
    IfExpression,
    Literal,
    LoopIndex,
    Member,
    RecordValue,
    Reference,
    Subscripted,
    literal,
)
from flatmo.model.names import fresh_names
from flatmo.model.operators import member, subscripted
from flatmo.model.traverse import map_clause, walk_clauses
from flatmo.model.types import ASSERTION_LEVEL, NOTHING, REAL, RecordType, Type, shape_of

if TYPE_CHECKING:
    from flatmo.formats.fmux.lowering.expressions import Lowering

WARNING = Literal(ASSERTION_LEVEL.literals.index("warning") + 1, ASSERTION_LEVEL)
# The functions of C's math.h that are builtins of the same meaning.
_C_FUNCTIONS = frozenset("sin cos tan asin acos atan atan2 sinh cosh tanh exp log log10 sqrt floor ceil".split())  # noqa: SIM905


def is_path(expression: Expression) -> bool:
    """Whether the expression can be written as a qualified name, whose subscripts belong to the preceding part."""
    match expression:
        case Member(base):
            return is_path(base)
        case Subscripted(Member(records)):
            return not shape_of(records.type) and is_path(records)
        case Subscripted(base):
            return isinstance(base, Reference | LoopIndex)
    return isinstance(expression, Reference | LoopIndex)


class FunctionLowering:
    def __init__(self, lowering: Lowering, function: Function) -> None:
        self.lowering, self.function = lowering, function
        self.temporaries: list[Variable] = []

    def lowered(self) -> Function:
        function, lowering = _without_c_math(self.function), self.lowering
        variables = [lowering.declaration(each) for each in function.variables]
        body = self.block(function.body)
        external = function.external
        if external is not None:
            lowering.losses.note("external", function.location)
            external = replace(external, arguments=tuple(map(lowering.expression, external.arguments)))
        others = lowering.generator.functions
        return replace(
            function,
            variables=(*variables, *self.temporaries),
            body=body,
            external=external,
            # The schema requires an embedded function to have inputs and outputs.
            derivatives=tuple(
                d for d in function.derivatives if others[d.function].inputs and others[d.function].outputs
            ),
            inverses=tuple(map(self.inverse, function.inverses)) if len(function.outputs) == 1 else (),
        )

    def inverse(self, inverse: Inverse) -> Inverse:
        """Wrap an inverse whose variable names differ from the function's, since FMUX cannot list its arguments."""
        call, function = inverse.value, self.function
        if isinstance(call, Call):
            other = self.lowering.generator.functions[call.function]
            is_named_alike = call.arguments == tuple(each.reference for each in other.inputs)
            if other.inputs and is_named_alike and [each.name for each in other.outputs] == [inverse.name]:
                return inverse
        known = [each for each in function.inputs + function.outputs if each.name != inverse.name]
        result = next(declared(v.name, v.type, "output") for v in function.inputs if v.name == inverse.name)
        inputs = (declared(each.name, each.type, "input") for each in known)
        wrapper = Function("inverse", (*inputs, result), (Assignment(result.reference, call),))
        return Inverse(inverse.name, self.lowering.call(wrapper, [each.reference for each in known], result.type))

    def block(self, statements: Clauses) -> Clauses:
        result: list[Clause] = []
        for statement in statements:
            try:
                result += self.statement(statement)
            except FlatmoError as fault:
                raise located(fault, statement.location) from None
        return tuple(result)

    def statement(self, statement: Clause) -> Clauses:
        expression, at = self.lowering.expression, statement.location
        match statement:
            case Assignment(target, IfExpression(choices, last)):
                branches = tuple((test, (Assignment(target, value, at),)) for test, value in choices)
                return self.statement(If(branches, (Assignment(target, last, at),), at))
            case Assignment(target, value) if not is_path(target):
                return self.block(self.assign_through_temporary(target, value))
            case CallAssignment(outputs, call) if not all(
                each is None or _is_writable_output(each) for each in outputs
            ):
                temporaries = [each and self.temporary(each.type) for each in outputs]
                copies = (
                    Assignment(each, own, at) for each, own in zip(outputs, temporaries, strict=True) if each and own
                )
                return self.block((CallAssignment(tuple(temporaries), call, at), *copies))
            case CallAssignment((target,), BuiltinCall() as call) if target is not None:
                return self.statement(Assignment(target, call, at))
            case If(cases, otherwise):
                cases = tuple((expression(test), self.block(body)) for test, body in cases)
                otherwise = self.block(otherwise)
                # The schema's `Else` holds only one statement.
                return (If((*cases, (TRUE, otherwise)), (), at) if otherwise[1:] else If(cases, otherwise, at),)
            case For(index, values, body):
                return (For(index, expression(values), self.block(body), at),)
            case While(test, body):
                return (While(expression(test), self.block(body), at),)
            case When():
                raise refusal("a when-statement, which is discrete-time behaviour")
            case Action(BuiltinCall("assert", arguments)):
                return self.assertion(statement, *arguments)
            case Action(BuiltinCall() as call) | CallAssignment(_, BuiltinCall() as call):
                # Any builtin with an effect is refused here.
                expression(call)
                return ()
        return (map_clause(statement, expression),)

    def assertion(
        self, action: Clause, test: Expression, message: Expression, level: Expression | None = None
    ) -> Clauses:
        """Lower an assertion to one with a literal message and level, since FMUX supports no others."""

        def stated(*level: Expression) -> Clauses:
            return (
                Action(
                    BuiltinCall("assert", (checked, literal(_message_text(message)), *level), NOTHING), action.location
                ),
            )

        checked = self.lowering.expression(test)
        if level is None or isinstance(level, Literal):
            return stated(WARNING) if level == WARNING else stated()
        is_warning = self.lowering.expression(algebra.compare("==", level, WARNING))
        return (If(((is_warning, stated(WARNING)),), stated(), action.location),)

    def assign_through_temporary(self, target: Expression, value: Expression) -> Clauses:
        """Assign to a target that has no qualified name: copy the enclosing value, change it and write it back."""
        match target:
            case Subscripted(base) | Member(base):
                whole = self.temporary(base.type)
                return Assignment(whole, base), Assignment(replace(target, base=whole), value), Assignment(base, whole)
        whole = self.temporary(target.type)
        parts = [Assignment(part, selected) for part, selected in parts_of(target, whole)]
        return Assignment(whole, value), *parts

    def temporary(self, type: Type) -> Reference:
        indices = [each.index for each in walk_clauses(self.function.body) if isinstance(each, For)]
        taken = [*(each.name for each in (*self.function.variables, *self.temporaries)), *indices]
        self.temporaries.append(declared(next(fresh_names(taken)), type, "internal"))
        return self.temporaries[-1].reference


def parts_of(receiver: Expression, whole: Expression) -> list[tuple[Expression, Expression]]:
    """Each variable in an output of a call, with the part of `whole` that it receives."""
    match receiver:
        case Array(parts):
            selected = [subscripted(whole, [literal(position + 1)]) for position in range(len(parts))]
        case RecordValue(parts, RecordType(_, fields)):
            selected = [member(whole, name) for name, _ in fields]
        case _:
            return [(receiver, whole)]
    return [pair for part, each in zip(parts, selected, strict=True) for pair in parts_of(part, each)]


def _is_writable_output(output: Expression) -> bool:
    match output:
        case Array(parts) | RecordValue(parts):
            return all(map(_is_writable_output, parts))
    return is_path(output)


def _message_text(message: Expression) -> str:
    """The message as text, with `{expression}` for each part that is only known when the function runs."""
    match message:
        case Literal(str() as text):
            return text
        case Binary(_, left, right):
            return _message_text(left) + _message_text(right)
        case BuiltinCall("String", (value, *_)):
            return f"{{{value}}}"
    return f"{{{message}}}"


def _without_c_math(function: Function) -> Function:
    external = function.external
    if external is None or external.result is None or external.name not in _C_FUNCTIONS:
        return function
    all_real = all(each.type is REAL for each in (external.result, *external.arguments))
    fits = all_real and len(external.arguments) == len(BUILTINS[external.name].parameters)
    if not fits or external.language not in ("C", "builtin") or external.annotations:
        return function
    value = BuiltinCall(external.name, external.arguments, REAL)
    return replace(function, external=None, body=(Assignment(external.result, value),))
