"""Scalarizes the algorithm sections of a model."""

from __future__ import annotations

from typing import TYPE_CHECKING

from flatmo.diagnostics import FlatmoError, located
from flatmo.model import algebra, arrays
from flatmo.model.arrays import Value
from flatmo.model.builtins import builtin
from flatmo.model.clauses import (
    Action,
    Algorithm,
    Assignment,
    Break,
    CallAssignment,
    Clause,
    Clauses,
    For,
    If,
    When,
    While,
)
from flatmo.model.counts import equation_count
from flatmo.model.expressions import (
    FALSE,
    TRUE,
    Array,
    Call,
    Expression,
    LoopIndex,
    Range,
    Reference,
    Subscripted,
    literal,
)
from flatmo.model.operators import range_of
from flatmo.model.traverse import (
    assigned_names,
    assigned_variables,
    bodies,
    clause_expressions,
    referenced_names,
    walk_all,
)
from flatmo.model.types import CONTINUOUS, PARAMETER, Type, has_known_size, is_scalar, shape_of
from flatmo.passes.scalarize.state import Place, State

if TYPE_CHECKING:
    from flatmo.passes.scalarize.equations import EquationExpander


def algorithm(expander: EquationExpander, body: Clauses) -> Clauses:
    return _Statements(expander).block(body)


def unassigned_outputs(state: State, body: Clauses, scalar_body: Clauses) -> list[Expression]:
    assigned = set(assigned_variables(scalar_body))
    outputs = (state.arrays.get(name, state.model[name].reference) for name in assigned_variables(body))
    return [each for output in outputs for each in arrays.elements(output) if each.name not in assigned]


def complete_algorithms(state: State) -> None:
    """Add `x := x` for each output that an algorithm no longer assigns, if the model lacks equations.

    An algorithm defines every element of an array that it assigns, and what its dead branches assign (section 11.1.2).
    Some tools let other equations define these, so nothing is added to a model that has such equations.
    """
    unknowns = sum(each.is_unknown for each in (*state.variables.values(), *state.auxiliaries))
    is_underdetermined = equation_count(state.equations) < unknowns
    for position, outputs in reversed(state.unassigned.items()):
        section = state.equations[position]
        assert isinstance(section, Algorithm)
        body = (*(Assignment(each, each, section.location) for each in outputs if is_underdetermined), *section.body)
        state.equations[position : position + 1] = [Algorithm(body, section.location)] if body else []


def _breaks(body: Clauses) -> bool:
    """Whether a `break` ends the loop with this body."""
    return any(
        isinstance(each, Break) or (not isinstance(each, For | While) and any(map(_breaks, bodies(each))))
        for each in body
    )


def _subscripts_by(index: str, body: Clauses) -> bool:
    subscripts = (
        s for each in walk_all(clause_expressions(body)) if isinstance(each, Subscripted) for s in each.subscripts
    )
    return any(isinstance(each, LoopIndex) and each.name == index for each in walk_all(subscripts))


class _Statements:
    def __init__(self, expander: EquationExpander) -> None:
        self.expander, self.state = expander, expander.state

    def block(self, body: Clauses) -> Clauses:
        state = self.state
        result: list[Clause] = []
        # A call is evaluated just before its statement, inside the same branches, so it needs no guard.
        guard, state.guard = state.guard, TRUE
        try:
            with state.placed(Place.ALGORITHM, result):
                for statement in body:
                    state.location = statement.location
                    try:
                        result += self.statement(statement)
                    except FlatmoError as problem:
                        raise located(problem, statement.location) from None
        finally:
            state.guard = guard
        self.expander.check_count(len(result))
        return tuple(result)

    def statement(self, statement: Clause) -> list[Clause]:
        expander, at = self.expander, statement.location
        match statement:
            case Assignment(target, Call() as call) if not is_scalar(call.type) and has_known_size(target.type):
                return self.call_assignment(CallAssignment((target,), call, at))
            case Assignment(target, value):
                return self.assignments(expander.expand(target), expander.expand(value), target.type)
            case CallAssignment():
                return self.call_assignment(statement)
            case Action():
                return expander.actions(statement)
            case If(branches, otherwise):
                blocks = [*(body for _, body in branches), otherwise]
                *taken, (_, last) = expander.guarded([test for test, _ in branches], lambda i: self.block(blocks[i]))
                return [If(tuple(taken), last, at)] if taken else list(last)
            case When(branches):
                with self.state.placed(Place.INLINE):
                    tests = [expander.event_condition(test) for test, _ in branches]
                when = When(
                    tuple((test, self.block(body)) for test, (_, body) in zip(tests, branches, strict=True)), at
                )
                self.state.assigned_at_events.update(assigned_variables((when,)))
                return [when]
            case While(condition, body):
                with self.state.placed(Place.INLINE):
                    test = expander.expand(condition)
                return [While(test, self.block(body), at)]
            case For():
                return self.loop(statement)
        return [statement]

    def loop(self, loop: For) -> list[Clause]:
        """Scalarize a for-statement. Unroll it if its index is used in a subscript and unrolling is safe."""
        expander, vector = self.expander, loop.range
        if isinstance(vector, Range):
            vector = range_of(
                expander.expand(vector.start),
                vector.step and expander.expand(vector.step),
                expander.expand(vector.stop),
            )
        else:
            vector = expander.packed(vector)
        is_fixed = None not in shape_of(vector.type) and expander.is_parameter(vector)
        # An initial algorithm may change the parameters that it loops over.
        is_fixed = is_fixed and set(referenced_names(loop.range)).isdisjoint(assigned_variables(loop.body))
        if is_fixed and _subscripts_by(loop.index, loop.body) and not _breaks(loop.body):
            return [
                each
                for block in expander.each_index(loop.index, vector, lambda: self.block(loop.body))
                for each in block
            ]
        outer = expander.indices
        expander.indices = {name: value for name, value in outer.items() if name != loop.index}
        try:
            return [For(loop.index, vector, self.block(loop.body), loop.location)]
        finally:
            expander.indices = outer

    def temporary(self, type: Type) -> Value:
        initial = self.state.initial
        return self.state.auxiliary(type, PARAMETER if initial else CONTINUOUS, not initial)

    def assignments(self, targets: Value, values: Value, type: Type) -> list[Clause]:
        """Assign all scalars simultaneously: `x := {x[2], x[1]}` goes through auxiliary variables."""
        pairs, at = arrays.pairs(targets, values), self.state.location
        result: list[Clause] = []
        changed: set[str] = set()
        for target, value in pairs:
            if changed and not changed.isdisjoint(referenced_names(value)):
                copies = arrays.scalars(self.temporary(type))
                result += [Assignment(copy, each, at) for copy, (_, each) in zip(copies, pairs, strict=True)]
                pairs = [(each, copy) for copy, (each, _) in zip(copies, pairs, strict=True)]
                break
            changed.update(assigned_names(target))
        # A record's constants are not assigned.
        return result + [self.assignment(target, value) for target, value in pairs if assigned_names(target)]

    def assignment(self, target: Expression, value: Expression) -> Clause:
        """Return the assignment, or an if-statement over the elements if the target has a variable subscript."""
        at = self.state.location
        if not isinstance(target, Subscripted):
            return Assignment(target, value, at)
        assert isinstance(target.base, Array)
        choices = enumerate(target.base.elements, 1)
        branches = tuple(
            (algebra.compare("==", target.subscripts[0], literal(i)), (self.assignment(each, value),))
            for i, each in choices
        )
        return If(branches, (Action(builtin("assert", FALSE, literal("a subscript is outside its array")), at),), at)

    def call_assignment(self, statement: CallAssignment) -> list[Clause]:
        copies: list[Clause] = []

        def make_auxiliary(value: Value, type: Type) -> Value:
            own = self.temporary(type)
            copies.extend(self.assignments(value, own, type))
            return own

        outputs = self.expander.scalar_outputs(statement.outputs, make_auxiliary)
        call, at = self.expander.with_arguments(statement.call), statement.location
        if len(outputs) == 1 and isinstance(outputs[0], Reference):
            return [Assignment(outputs[0], call, at), *copies]
        return [CallAssignment(tuple(outputs), call, at) if outputs else Action(call, at), *copies]
