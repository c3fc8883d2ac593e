"""Spells out the conversions that FMUX leaves implicit, from the types that the document declares.

FMUX writes an enumeration value as its position, an Integer past 32 bits as a Real, and an empty array without its
type. In `fmux-casadi`, a relation is the number 0 or 1. An enumeration variable `e` is first read as `Integer(e)`,
which suits every place where the document may use it. Nothing is checked here: the front-end refuses what does not fit.
"""

from __future__ import annotations

from collections.abc import Mapping

from flatmo.formats.fmux.expression_writer import BUILTIN_ELEMENTS, LARGEST_INT
from flatmo.formats.fmux.reader import nodes
from flatmo.formats.fmux.reader.elements import integer, tag
from flatmo.formats.fmux.reader.signatures import Local, Signatures
from flatmo.formats.fmux.reader.variables import Variables
from flatmo.model.operators import ARITHMETIC, RELATIONS
from flatmo.model.types import BOOLEAN, INTEGER, REAL, STRING, EnumerationType, RecordType, Type, is_number
from flatmo.syntax import tree
from flatmo.syntax.tree import Expression

# The builtins whose result has the type of their arguments, and those that take and give Reals.
_GENERIC = ("min", "max", "abs", "noEvent", "pre", "div", "mod", "rem")
REAL_VALUED = {*BUILTIN_ELEMENTS, "floor", "ceil", "semiLinear"} - {*_GENERIC, "sign"}
_LITERAL_TYPES: dict[type, Type] = {bool: BOOLEAN, int: INTEGER, float: REAL, str: STRING}


def unwrapped(node: Expression) -> Expression:
    """`e` for `Integer(e)`, and any other node as it is."""
    return node.positional[0] if type(node) is tree.Call and nodes.builtin_name(node) == "Integer" else node


def is_relation(node: Expression) -> bool:
    """Whether the node is a relation, or the `min` or `max` of relations."""
    if type(node) is tree.Call:
        # A long chain is nested to the left, so the last argument decides soonest.
        return nodes.builtin_name(node) in ("min", "max") and all(map(is_relation, reversed(node.positional)))
    return type(node) is tree.Chain and node.links[0][0] in RELATIONS


def as_number(node: Expression) -> Expression:
    """`if relation then 1.0 else 0.0` for a relation, and any other node as it is."""
    if type(node) is tree.Chain and node.links[0][0] in RELATIONS:
        return tree.IfExpression([(node, 1.0)], 0.0, node.offset)
    if type(node) is tree.Call and is_relation(node):
        return node._replace(positional=tuple(map(as_number, node.positional)))
    return node


def empty_array(element: Expression, at: int) -> Expression:
    """`{element for i in 1:0}`, which unlike `{}` has a type."""
    return tree.Comprehension(element, [tree.ForIndex("", tree.Range(1, None, 0, at), at)], at)


class Coercion:
    """`local` has the types of a function's variables, and is None in the model."""

    def __init__(self, variables: Variables, signatures: Signatures, local: Mapping[str, Type] | None) -> None:
        self.variables, self.signatures, self.local = variables, signatures, local
        self._zeros: dict[str, Expression] = {}

    def declared_type(self, name: tree.Name) -> Type | None:
        """The element type of the variable or field that is named."""
        if self.local is None:
            return variable.type if (variable := self.variables.of(name)) else None
        found = self.local.get(name.parts[0])
        for field in name.parts[1:]:
            record = self.signatures.records.get(found.name) if isinstance(found, RecordType) else None
            found = record.types.get(field) if record else None
        return found

    def evident_type(self, node: Expression) -> Type | None:
        """The type of a number or a variable, as far as declarations and operators show it."""
        operands: tuple[Expression, ...] = ()
        match node:
            case tree.Name():
                return REAL if node.is_global and node.parts == ("time",) else self.declared_type(node)
            case tree.Chain(first, [(operator, second, _)]) if operator in ARITHMETIC:
                if operator in "/^":
                    return REAL
                operands = first, second
            case tree.Prefixed("-", operand):
                operands = (operand,)
            case tree.IfExpression(branches, otherwise):
                operands = otherwise, *(value for _, value in branches)
            case tree.Call(tree.Name((name,), is_global=True), arguments):
                if name not in _GENERIC:
                    return (
                        INTEGER
                        if name in ("Integer", "integer", "sign", "size")
                        else REAL
                        if name in REAL_VALUED
                        else None
                    )
                operands = arguments
            case tree.Call(name):
                function = self.signatures.functions.get(name.parts[0])
                return function.outputs[0].type if function and function.outputs else self.declared_type(name)
        if not operands:
            return _LITERAL_TYPES.get(type(node))
        first_type, *others = types = [self.evident_type(each) for each in operands]
        return REAL if REAL in types else first_type if all(each == first_type for each in others) else None

    def enumeration_of(self, node: Expression) -> EnumerationType | None:
        """The type of `e` in `Integer(e)`."""
        found = None if (inner := unwrapped(node)) is node else self.evident_type(inner)
        return found if isinstance(found, EnumerationType) else None

    def coerce(self, node: Expression, wanted: Type | None, at: int) -> Expression:
        """The node as a value for a variable whose element type is `wanted`."""
        if isinstance(wanted, EnumerationType):
            if type(node) is int and 0 < node <= len(wanted.literals):
                return nodes.enumeration_literal(wanted, node, at)
            if self.enumeration_of(node) == wanted:
                return unwrapped(node)
            return tree.Call(nodes.name(wanted.name, at), (node,), (), at)
        match node:
            case tree.Comprehension() if wanted is not None:
                return node._replace(body=self.zero(wanted, at))
            case tree.Array(items):
                return node._replace(elements=[self.coerce(each, wanted, at) for each in items])
            case _ if wanted is not INTEGER:
                return node
            case float() if abs(node) > LARGEST_INT and node.is_integer():
                return int(node)
            case tree.Chain(first, [(operator, second, offset)]) if operator in "+-*":
                links = [(operator, self.coerce(second, INTEGER, at), offset)]
                return tree.Chain(self.coerce(first, INTEGER, at), links, node.offset)
            case tree.Prefixed(_, operand):
                return node._replace(operand=self.coerce(operand, INTEGER, at))
            case tree.Call(_, arguments) if nodes.builtin_name(node) in ("min", "max", "abs", "noEvent"):
                return node._replace(positional=tuple(self.coerce(each, INTEGER, at) for each in arguments))
        return node

    def comparable(self, left: Expression, right: Expression, at: int) -> tuple[Expression, Expression]:
        """The two sides of a relation or equation, as enumeration values or as numbers if one side is one."""
        for own, other in ((left, right), (right, left)):
            if found := self.enumeration_of(own):
                if self.enumeration_of(other) == found or (type(other) is int and 0 < other <= len(found.literals)):
                    return self.coerce(left, found, at), self.coerce(right, found, at)
            elif is_relation(own) and is_number(self.evident_type(other) or BOOLEAN):
                return as_number(left), as_number(right)
        return left, right

    def zero(self, type: Type, at: int) -> Expression:
        """The default value of a type."""
        if isinstance(type, EnumerationType):
            return nodes.enumeration_literal(type, 1, at)
        if not isinstance(type, RecordType):
            return 0.0 if type is REAL else False if type is BOOLEAN else "" if type is STRING else 0
        if type.name not in self._zeros:
            self._zeros[type.name] = 0  # For a record that holds itself, which the front-end refuses.
            values = tuple(
                self._filled(each, 0, at) for each in self.signatures.named("record", type.name, at).variables
            )
            self._zeros[type.name] = tree.Call(nodes.name(type.name, at), values, (), at)
        return self._zeros[type.name]

    def _filled(self, local: Local, skipped: int, at: int) -> Expression:
        """The default value of a variable without its first `skipped` dimensions. An open size is 0."""
        sizes = [integer(each) if tag(each) == "IntegerLiteral" else 0 for each in local.parts.inside("Size")[skipped:]]
        return nodes.builtin("fill", at, self.zero(local.type, at), *sizes) if sizes else self.zero(local.type, at)

    def argument(self, node: Expression, local: Local, at: int) -> Expression:
        """As `coerce`, for an input or a field. An empty array also takes that variable's other dimensions."""
        is_empty = isinstance(node, tree.Comprehension)
        return empty_array(self._filled(local, 1, at), at) if is_empty else self.coerce(node, local.type, at)
