"""Expressions, equations and statements as Modelica XML."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import Any

from flatmo.diagnostics import FlatmoError, located
from flatmo.formats.markup import double, escaped
from flatmo.model import clauses as c
from flatmo.model import expressions as e
from flatmo.model.builtins import BUILTINS
from flatmo.model.expression_text import STRING_OPTIONS
from flatmo.model.expressions import Expression
from flatmo.model.operators import BINARY_OPERATORS
from flatmo.model.types import (
    BOOLEAN,
    INTEGER,
    PREDEFINED_ENUMERATIONS,
    REAL,
    EnumerationType,
    Primitive,
    Type,
    element_of,
    shape_of,
)
from flatmo.model.values import to_expression, zero_value

_OPENINGS = {operator: f'<apply builtin="{escaped(operator)}">' for operator in (*BINARY_OPERATORS, "not")}
_RELATIONS = {"=": "equal", "<=": "lessThan", ">=": "greaterThan"}

# It takes a clause and its lines, and returns the lines to write.
Finish = Callable[[c.Clause, str], str] | None


def type_name(type: Type) -> str:
    element = element_of(type)
    predefined = isinstance(element, Primitive) or PREDEFINED_ENUMERATIONS.get(str(element)) == element
    return f'<{"builtin" if predefined else "global"} name="{escaped(str(element))}"/>'


def item(name: str, value: str) -> str:
    return f'<item name="{name if name.isalpha() else escaped(name)}">{value}</item>'


def application(function: str, arguments: str) -> str:
    return f'<apply><function><global name="{escaped(function)}"/></function>{arguments}</apply>'


def local(name: str) -> str:
    return f'<local name="{escaped(name)}"/>'


def expression(node: Expression) -> str:
    return _RULES[type(node)](node)


def _all(nodes: Iterable[Expression]) -> str:
    return "".join([_RULES[type(node)](node) for node in nodes])


def _reference(node: e.Reference | e.LoopIndex) -> str:
    return f'<local name="{escaped(node.name)}"/>'


def _binary(node: e.Binary) -> str:
    left, right = node.left, node.right
    return f"{_OPENINGS[node.operator]}{_RULES[type(left)](left)}{_RULES[type(right)](right)}</apply>"


@lru_cache(4096)
def _real(value: float) -> str:
    """Not for zero, whose sign the cache would lose."""
    return f'<real value="{double(float(value))}"/>'


def _literal(node: e.Literal) -> str:
    value, type = node.value, node.type
    if type is REAL:
        return _real(value) if value else f'<real value="{float(value)!r}"/>'
    if type is INTEGER:
        return f'<integer value="{value}"/>'
    if type is BOOLEAN:
        return "<true/>" if value else "<false/>"
    if isinstance(type, EnumerationType):
        name, member = escaped(type.name), escaped(type.literals[int(value) - 1])
        return f'<reference><global name="{name}"/><member name="{member}"/></reference>'
    return f'<string value="{escaped(str(value))}"/>'


def _builtin(call: e.BuiltinCall) -> str:
    if BUILTINS[call.name].operator:
        return f'<operator name="{call.name}">{_all(call.arguments)}</operator>'
    if call.name == "String" and call.arguments[1:]:
        options = map(item, STRING_OPTIONS[len(call.arguments) - 1], map(expression, call.arguments[1:]))
        return f'<apply builtin="String">{expression(call.arguments[0])}{"".join(options)}</apply>'
    return f'<apply builtin="{call.name}">{_all(call.arguments)}</apply>'


def _array(node: e.Array) -> str:
    if node.elements:
        return f'<apply builtin="array">{_all(node.elements)}</apply>'
    # An empty constructor would not tell its type.
    element = element_of(node.type)
    sizes = (e.literal(size or 0) for size in shape_of(node.type))
    return f'<apply builtin="fill">{_all((to_expression(zero_value(element), element), *sizes))}</apply>'


def _if_expression(node: e.IfExpression) -> str:
    branches = "".join(
        f"<cond>{expression(test)}</cond><then>{expression(value)}</then>" for test, value in node.branches
    )
    return f"<if>{branches}<else>{expression(node.otherwise)}</else></if>"


def _comprehension(node: e.Comprehension) -> str:
    return f'<apply builtin="array">{expression(node.body)}{item(node.index, expression(node.range))}</apply>'


def _selection(node: e.Member | e.Subscripted) -> str:
    steps: list[str] = []
    base: Expression = node
    while isinstance(base, e.Member | e.Subscripted):
        is_member = isinstance(base, e.Member)
        steps.append(
            f'<member name="{escaped(base.name)}"/>'
            if isinstance(base, e.Member)
            else f"<subscripts>{_all(base.subscripts)}</subscripts>"
        )
        base = base.base
        # `r.x[1]` subscripts the field, which is not the same where `r` is an array.
        if not is_member and isinstance(base, e.Member) and shape_of(base.base.type):
            break
    return f"<reference>{expression(base)}{''.join(reversed(steps))}</reference>"


_RULES: dict[type, Callable[[Any], str]] = {
    e.Reference: _reference,
    e.LoopIndex: _reference,
    e.Binary: _binary,
    e.Literal: _literal,
    e.Time: lambda _: '<builtin name="time"/>',
    e.Colon: lambda _: '<apply builtin=":"/>',
    e.Unary: lambda node: f"{_OPENINGS[node.operator]}{expression(node.operand)}</apply>",
    e.BuiltinCall: _builtin,
    e.Call: lambda node: application(node.function, _all(node.arguments)),
    e.RecordValue: lambda node: application(node.type.name, _all(node.values)),
    e.IfExpression: _if_expression,
    e.Array: _array,
    e.Range: lambda node: f'<apply builtin=":">{_all(filter(None, (node.start, node.step, node.stop)))}</apply>',
    e.Comprehension: _comprehension,
    e.Subscripted: _selection,
    e.Member: _selection,
}


def _outputs(outputs: c.Outputs) -> str:
    return f"<tuple>{''.join('<nothing/>' if each is None else expression(each) for each in outputs)}</tuple>"


def clauses(body: Iterable[c.Clause], indent: str, finish: Finish = None) -> Iterator[str]:
    """A line for each clause."""
    for clause in body:
        try:
            if finish is not None:
                lines = clauses([clause], indent) if type(clause) is c.Equation else _clause(clause, indent, finish)
                yield finish(clause, "".join(lines))
            elif type(clause) is c.Equation:
                left, right = clause.left, clause.right
                yield f"{indent}<equal>{_RULES[type(left)](left)}{_RULES[type(right)](right)}</equal>\n"
            else:
                yield from _clause(clause, indent, None)
        except FlatmoError as problem:
            raise located(problem, clause.location) from None


def _block(head: str, tag: str, body: c.Clauses, indent: str, finish: Finish) -> Iterator[str]:
    yield f"{indent}{head}<{tag}>\n"
    yield from clauses(body, indent + "  ", finish)
    yield f"{indent}</{tag}>\n"


def _clause(clause: c.Clause, indent: str, finish: Finish) -> Iterator[str]:
    inner = indent + "  "
    match clause:
        case c.CallEquation(outputs, call):
            yield f"{indent}<equal>{_outputs(outputs)}{expression(call)}</equal>\n"
        case c.Assignment(e.Array() | e.RecordValue() as target, value):
            # Only a tuple can hold a constructor of variables.
            yield f"{indent}<assign><to>{_outputs((target,))}</to><from>{expression(value)}</from></assign>\n"
        case c.Assignment(target, value):
            yield f"{indent}<assign><to>{expression(target)}</to><from>{expression(value)}</from></assign>\n"
        case c.CallAssignment(outputs, call):
            yield f"{indent}<assign><to>{_outputs(outputs)}</to><from>{expression(call)}</from></assign>\n"
        case c.Constraint(relation, left, right):
            yield f"{indent}<{_RELATIONS[relation]}>{_all((left, right))}</{_RELATIONS[relation]}>\n"
        case c.Action(call):
            yield f"{indent}{expression(call)}\n"
        case c.If(branches) | c.When(branches):
            tag = "if" if isinstance(clause, c.If) else "when"
            yield f"{indent}<{tag}>\n"
            for test, body in branches:
                yield from _block(f"<cond>{expression(test)}</cond>", "then", body, inner, finish)
            if isinstance(clause, c.If) and clause.otherwise:
                yield from _block("", "else", clause.otherwise, inner, finish)
            yield f"{indent}</{tag}>\n"
        case c.For(index, vector, body):
            yield f"{indent}<for>\n"
            yield from _block(
                f'<index name="{escaped(index)}">{expression(vector)}</index>', "loop", body, inner, finish
            )
            yield f"{indent}</for>\n"
        case c.While(test, body):
            yield f"{indent}<while>\n"
            yield from _block(f"<cond>{expression(test)}</cond>", "then", body, inner, finish)
            yield f"{indent}</while>\n"
        case c.Break() | c.Return():
            yield f"{indent}<{'break' if isinstance(clause, c.Break) else 'return'}/>\n"
        case _:
            raise TypeError(f"not a clause of a section: {clause!r}")
