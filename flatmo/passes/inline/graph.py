"""A graph of scalar operations, in which common subexpressions are shared."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from math import isfinite
from typing import NamedTuple

from flatmo.evaluation.runtime import SCALAR_OPERATIONS
from flatmo.model import algebra
from flatmo.model.builtins import BUILTINS, builtin
from flatmo.model.expressions import (
    FALSE,
    ONE,
    TRUE,
    ZERO,
    Binary,
    BuiltinCall,
    Call,
    Expression,
    IfExpression,
    Literal,
    Reference,
    Time,
    literal,
)
from flatmo.model.operators import RELATIONS, binary, chain, unify
from flatmo.model.traverse import children, map_children
from flatmo.model.types import BOOLEAN, CONSTANT, CONTINUOUS, DISCRETE, PARAMETER, REAL, STRING, Variability
from flatmo.passes.freeze import Freezer

# The limit on the operations and statements of one call.
MAX_STEPS = 300_000
# A deeper value gets an auxiliary variable, so that a long loop does not give a tree too deep to parse.
_MAX_DEPTH = 48
# The largest tree that is written out where auxiliary variables are not allowed.
MAX_TREE = 2_000

# The total functions: these are defined for all arguments.
_TOTAL = frozenset(("abs", "sign", "min", "max", "sin", "cos", "atan", "tanh", "noEvent", "smooth", "der", "Integer"))


class CannotInline(Exception):
    """A call cannot be inlined. The message completes "the call stays, because ..."."""


class Traits(NamedTuple):
    variability: Variability
    # The size of the value when written out as a tree.
    size: int = 1
    depth: int = 0
    events: bool = False
    # Evaluating it may fail outside the branch that it was written in.
    partial: bool = False


class Node(Expression):
    """A shared subexpression: `definition`, whose operands may be nodes. It may be evaluated only under `guard`."""

    __slots__ = ("definition", "guard", "needs_variable", "traits", "type")

    def __init__(self, definition: Expression, guard: Expression, traits: Traits) -> None:
        self.definition = definition
        self.guard = guard
        self.type = definition.type
        # Whether it gets an auxiliary variable even if it is used only once.
        self.needs_variable = traits.depth > _MAX_DEPTH and self.type is not STRING
        self.traits = traits._replace(depth=0) if self.needs_variable else traits


def _may_jump(expression: Expression) -> bool:
    if isinstance(expression, Binary):
        return expression.operator in RELATIONS
    return isinstance(expression, BuiltinCall) and BUILTINS[expression.name].events


def _may_fail(expression: Expression) -> bool:
    if isinstance(expression, Binary):
        right = algebra.number(expression.right)
        return (expression.operator == "/" and not right) or (expression.operator == "^" and right not in (2, 3))
    return isinstance(expression, Call) or (isinstance(expression, BuiltinCall) and expression.name not in _TOTAL)


class Graph:
    """Implements `Arithmetic` on nodes. Each operation returns a literal, a reference or a node."""

    constant = staticmethod(literal)

    def __init__(self, freezer: Freezer) -> None:
        self.freezer = freezer
        # In the order of creation, so that each follows its operands and its guard.
        self.nodes: dict[tuple[Expression, Expression], Node] = {}
        # The condition under which the current code runs. The guard itself is safe to evaluate anywhere.
        self.guard: Expression = TRUE
        # Inside a function or noEvent.
        self.in_no_event = False
        self.steps_left = MAX_STEPS
        self._known: dict[Expression, Expression] = {}

    def spend(self, steps: int = 1) -> None:
        self.steps_left -= steps
        if self.steps_left < 0:
            raise CannotInline(f"it takes more than {MAX_STEPS:,} steps")

    def node(self, definition: Expression, guard: Expression | None = None) -> Expression:
        if isinstance(definition, Literal | Node | Time):
            return definition
        if isinstance(definition, Reference):
            return self.freezer.evaluated(definition)
        self.spend()
        traits = self.traits(definition)
        if self.in_no_event and traits.events and _may_jump(definition):
            definition = algebra.no_event(definition)
            traits = self.traits(definition)
        if definition.type is STRING and traits.size > MAX_TREE:
            raise CannotInline("it builds a long string")
        guard = (guard or self.guard) if traits.partial else TRUE
        found = self.nodes.get((definition, TRUE)) or self.nodes.get((definition, guard))
        if found is None:
            found = self.nodes[definition, guard] = Node(definition, guard, traits._replace(partial=guard != TRUE))
        return found

    def model_node(self, expression: Expression) -> Expression:
        """Return the node for an expression written in the model, preserving which events it raises."""
        if self.in_no_event and not isinstance(expression, Node) and self.traits(expression).events:
            expression = algebra.no_event(expression)
        return self.node(expression)

    def traits(self, expression: Expression, in_no_event: bool = False) -> Traits:
        match expression:
            case Node():
                if in_no_event and expression.traits.events:
                    expression.needs_variable = True  # Inside noEvent it would lose its events.
                    return expression.traits._replace(events=False)
                return expression.traits
            case Literal():
                return Traits(CONSTANT)
            case Reference(name):
                return Traits(self.freezer.model[name].variability)
            case Time():
                return Traits(CONTINUOUS)
        name = expression.name if isinstance(expression, BuiltinCall) else ""
        operands = children(expression)
        parts = [self.traits(operand, in_no_event or name == "noEvent") for operand in operands]
        variability = max((part.variability for part in parts), default=CONSTANT)
        events = any(part.events for part in parts)
        if variability is CONTINUOUS and not in_no_event and _may_jump(expression):
            events = True
            if name not in ("mod", "rem", "semiLinear") and any(operand.type is REAL for operand in operands):
                variability = DISCRETE
        if name and BUILTINS[name].discrete_time:
            variability = BUILTINS[name].variability or CONTINUOUS
        # Strings get no auxiliary variables, so a string's size counts only its string operands.
        counted = (p for p, e in zip(parts, operands, strict=True) if expression.type is not STRING or e.type is STRING)
        return Traits(
            variability,
            min(1 + sum(part.size for part in counted), MAX_TREE + 1),
            1 + max((part.depth for part in parts), default=0),
            events,
            _may_fail(expression) or any(part.partial for part in parts),
        )

    # Conditions

    def assume(self, condition: Expression) -> None:
        """Add the condition to the guard."""
        self.guard = self.conjunction(self.guard, condition, TRUE)

    @contextmanager
    def scope(self, condition: Expression = TRUE, in_no_event: bool = False) -> Iterator[None]:
        saved = self.guard, self.in_no_event
        self.assume(condition)
        self.in_no_event |= in_no_event
        try:
            yield
        finally:
            self.guard, self.in_no_event = saved

    def conjunction(self, left: Expression, right: Expression, guard: Expression | None = None) -> Expression:
        # Section 3.3 lets a tool evaluate both sides of `and`; only an if-expression protects its branches.
        if isinstance(right, Node) and right.traits.partial and isinstance(left, Node | Reference):
            return self.node(IfExpression(((left, right),), FALSE, BOOLEAN), guard)
        return self.node(algebra.both(left, right), guard)

    def disjunction(self, left: Expression, right: Expression, guard: Expression | None = None) -> Expression:
        if isinstance(right, Node) and right.traits.partial and isinstance(left, Node | Reference):
            return self.node(IfExpression(((left, TRUE),), right, BOOLEAN), guard)
        return self.node(algebra.either(left, right), guard)

    def invert(self, condition: Expression) -> Expression:
        return self.node(algebra.invert(condition))

    def choose(self, condition: Expression, then: Expression, otherwise: Expression) -> Expression:
        if isinstance(condition, Literal) or then == otherwise:
            return otherwise if condition == FALSE else then
        return self.node(IfExpression(((condition, then),), otherwise, unify((then, otherwise), "the branches")))

    # Arithmetic

    def binary(self, operator: str, left: Expression, right: Expression) -> Expression:
        if isinstance(left, Literal) and isinstance(right, Literal):
            self.spend()
            try:
                value = SCALAR_OPERATIONS[operator](left.value, right.value)
                if not isinstance(value, float) or isfinite(value):
                    return literal(value)
            except (ArithmeticError, ValueError):
                pass  # This is an error only if the branch is ever taken.
        elif operator in algebra.OPERATIONS and left.type is not STRING:
            return self.node(algebra.OPERATIONS[operator](left, right))
        elif operator in ("==", "<>") and REAL in (left.type, right.type):
            # Section 3.5 allows these on Reals only inside functions.
            equal = self.conjunction(self.binary("<=", left, right), self.binary(">=", left, right))
            return equal if operator == "==" else self.invert(equal)
        elif operator in ("and", "or"):
            return self.node((algebra.both if operator == "and" else algebra.either)(left, right))
        return self.node(binary(operator, left, right))

    def builtin(self, name: str, *arguments: Expression) -> Expression:
        call = builtin(name, *arguments)
        if all(isinstance(argument, Literal) for argument in arguments):
            value = self.freezer.literal(call)
            if value is not None:
                return value
        return self.node(call)

    def add(self, left: Expression, right: Expression) -> Expression:
        return self.binary("+", left, right)

    def subtract(self, left: Expression, right: Expression) -> Expression:
        return self.binary("-", left, right)

    def multiply(self, left: Expression, right: Expression) -> Expression:
        return self.binary("*", left, right)

    def negate(self, operand: Expression) -> Expression:
        return self.node(algebra.negate(operand))

    def reduce(self, name: str, values: list[Expression]) -> Expression:
        first, *rest = values or [ZERO if name == "sum" else ONE]
        if name in ("min", "max"):
            return chain(first, [(name, value) for value in rest], self.builtin)
        return chain(first, [("+" if name == "sum" else "*", value) for value in rest], self.binary)

    # Values that decide sizes and loops

    def integer(self, value: Expression) -> int:
        return int(algebra.number(self.known(value)))

    def known(self, value: Expression) -> Expression:
        """Evaluate a value to a literal. The parameters that it depends on become structural."""
        if isinstance(value, Literal):
            return value
        if value not in self._known:
            result = None
            if self.traits(value).variability <= PARAMETER:
                result = self.freezer.literal(self._with_known_operands(value))
            if result is None:
                raise CannotInline("a size or the range of a loop in it is not known at translation time")
            self._known[value] = result
        return self._known[value]

    def _with_known_operands(self, value: Expression) -> Expression:
        def operand(part: Expression) -> Expression:
            return self.known(part) if isinstance(part, Node) else map_children(part, operand)

        return map_children(value.definition, operand) if isinstance(value, Node) else value

    def clear_known(self) -> None:
        """Clear the cache of `known` after a failed attempt, whose parameters are no longer frozen."""
        self._known.clear()
