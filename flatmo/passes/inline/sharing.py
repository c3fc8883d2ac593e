"""Converts the graph back to trees. A value that is used twice gets an auxiliary variable."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator

from flatmo.diagnostics import Location
from flatmo.model.algebra import add, compare, no_event
from flatmo.model.builtins import builtin
from flatmo.model.clauses import Clauses, Equation
from flatmo.model.definitions import Variable
from flatmo.model.expressions import FALSE, ONE, TRUE, ZERO, Expression, IfExpression, Literal, Reference, literal
from flatmo.model.node import FrozenMap
from flatmo.model.operators import if_expression
from flatmo.model.traverse import clause_expressions, map_children, map_clauses, walk_all
from flatmo.model.types import BOOLEAN, CONTINUOUS, INTEGER, PARAMETER, REAL, STRING, EnumerationType, Type
from flatmo.passes.inline.graph import MAX_TREE, CannotInline, Graph, Node
from flatmo.passes.inline.values import zeros

# A tree up to this size is duplicated instead of getting a variable.
_SMALL = 6


def _nodes_in(expressions: Iterable[Expression]) -> Iterator[Node]:
    return (each for each in walk_all(expressions) if isinstance(each, Node))


class Trees:
    """Holds `clauses` with their nodes replaced by trees, and the auxiliary `variables` and `equations` they need.

    Without `names`, no variable is created. In initial equations, an auxiliary is a parameter with `fixed = false`.
    """

    def __init__(
        self, graph: Graph, clauses: Clauses, names: Iterator[str] | None, initial: bool, at: Location | None
    ) -> None:
        self.graph, self.initial, self.at = graph, initial, at
        self.variables: list[Variable] = []
        self.equations: list[Equation] = []
        self._trees: dict[Node, Expression] = {}
        for node, has_variable in reversed(self._used(clauses, names is not None)):
            tree = self._tree(node.definition)
            self._trees[node] = self._auxiliary(node, tree, next(names)) if names and has_variable else tree
        self.clauses = map_clauses(clauses, self._tree)

    def _used(self, clauses: Clauses, allow_auxiliaries: bool) -> list[tuple[Node, bool]]:
        """The nodes in use, last first, and whether each gets a variable."""
        uses = Counter(_nodes_in(clause_expressions(clauses)))
        used = []
        for node in reversed(self.graph.nodes.values()):
            if not uses[node]:
                continue
            if not allow_auxiliaries and (node.needs_variable or node.traits.size > MAX_TREE):
                raise CannotInline("it needs auxiliary variables, which cannot stand there")
            shared = uses[node] > 1 and node.traits.size > _SMALL
            has_variable = allow_auxiliaries and node.type is not STRING and (node.needs_variable or shared)
            for operand in _nodes_in((node.definition, node.guard) if has_variable else (node.definition,)):
                uses[operand] += 1 if has_variable else uses[node]
            used.append((node, has_variable))
        return used

    def _tree(self, expression: Expression) -> Expression:
        if isinstance(expression, Node):
            return self._trees[expression]
        tree = map_children(expression, self._tree)
        if isinstance(tree, IfExpression) and tree is not expression:
            return if_expression(tree.branches, tree.otherwise)  # Makes `else if` one chain.
        return tree

    def _auxiliary(self, node: Node, value: Expression, name: str) -> Expression:
        variability = max(node.traits.variability, self.graph.traits(node.guard).variability)
        if node.guard != TRUE:
            value = IfExpression(((self._tree(node.guard), value),), zeros(node.type), node.type)
        # Only a Real may change between events (section 3.8.4).
        type = REAL if variability is CONTINUOUS else node.type
        reference = Reference(name, type)
        if variability <= PARAMETER:
            self.variables.append(Variable(name, type, variability, binding=value, auxiliary=True, location=self.at))
            return reference
        self.equations.append(Equation(reference, value if type is node.type else _as_number(value), self.at))
        variability = PARAMETER if self.initial else CONTINUOUS if type is REAL else variability
        attributes = FrozenMap[Expression]({"fixed": FALSE} if self.initial else {})
        self.variables.append(
            Variable(name, type, variability, attributes=attributes, auxiliary=True, location=self.at)
        )
        return reference if type is node.type else _from_number(reference, node.type)


def _as_number(value: Expression) -> Expression:
    if value.type is BOOLEAN:
        return IfExpression(((value, ONE),), ZERO, INTEGER)
    return builtin("Integer", value) if isinstance(value.type, EnumerationType) else value


def _from_number(number: Expression, type: Type) -> Expression:
    """Convert a Real back to the type by rounding, since a solver finds it only to within its tolerance."""
    if type is BOOLEAN:
        return no_event(compare(">", number, literal(0.5)))
    if isinstance(type, EnumerationType):
        count = len(type.literals)
        below = [(no_event(compare("<", number, literal(i + 0.5))), Literal(i, type)) for i in range(1, count)]
        return if_expression(below, Literal(count, type))
    return no_event(builtin("integer", add(number, literal(0.5))))
