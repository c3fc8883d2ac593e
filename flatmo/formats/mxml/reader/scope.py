"""What the names in an expression stand for."""

from __future__ import annotations

from typing import TYPE_CHECKING

from flatmo.diagnostics import FlatmoError
from flatmo.evaluation.evaluator import Evaluator, NotKnown
from flatmo.model.arrays import Value
from flatmo.model.expressions import Expression, Literal, LoopIndex, Reference
from flatmo.model.traverse import map_children
from flatmo.model.values import to_expression

if TYPE_CHECKING:
    from flatmo.formats.mxml.reader.definitions import Definitions


class Scope:
    """The variables of a function or record. The model's scope adds parameters, which have values."""

    in_function = True
    in_optimization = False

    def __init__(self, definitions: Definitions) -> None:
        self.definitions = definitions
        self.references: dict[str, Reference] = {}
        self.indices: dict[str, LoopIndex] = {}
        self.depth = 0

    def find(self, name: str) -> Expression | None:
        return self.indices.get(name) or self.references.get(name)

    def evaluate(self, expression: Expression) -> Value:
        return Evaluator(self.definitions).evaluate(expression)

    def known(self, expression: Expression) -> Expression | None:
        """The value as literals, if it can be had."""
        if type(expression) is Literal:
            return expression
        try:
            return to_expression(self.evaluate(expression), expression.type)
        except NotKnown:
            return None
        except FlatmoError as problem:
            # It may stand in a branch that is never taken.
            if problem.diagnostics[0].kind == "limit":
                raise
            return None

    def settled(self, expression: Expression) -> Expression:
        """A size, a subscript or a bound of a range, with its parameters evaluated."""
        if self.in_function:
            return expression
        return self.known(expression) or map_children(expression, self.settled)
