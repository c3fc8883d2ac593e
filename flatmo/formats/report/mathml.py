"""Renders equations as MathML Core, which browsers display without a script."""

from __future__ import annotations

from collections.abc import Iterable

from flatmo.formats.report.markup import text
from flatmo.model.clauses import CallEquation, Clause, Constraint, Equation
from flatmo.model.expressions import (
    Array,
    Binary,
    BuiltinCall,
    Call,
    Expression,
    IfExpression,
    Literal,
    RecordValue,
    Reference,
    Time,
    Unary,
)
from flatmo.model.types import is_number

_IF, _OR, _AND, _NOT, _RELATION, _SUM, _PRODUCT, _POWER, _PRIMARY = range(9)
_MINUS = "&minus;"
_RELATIONS = {"<": "&lt;", "<=": "&le;", ">": "&gt;", ">=": "&ge;", "==": "==", "<>": "&ne;", "=": "="}
_OPERATORS = {
    "or": ("&or;", _OR),
    "and": ("&and;", _AND),
    "+": ("+", _SUM),
    "-": (_MINUS, _SUM),
    "*": ("&sdot;", _PRODUCT),
    **{relation: (sign, _RELATION) for relation, sign in _RELATIONS.items()},
}


def clause_html(clause: Clause) -> str:
    """Render an equation as MathML, and a compound clause as Modelica text."""
    match clause:
        case Equation(left, right):
            return _math(f"{_expression(left)}<mo>=</mo>{_expression(right)}")
        case Constraint(relation, left, right):
            return _math(f"{_expression(left)}<mo>{_RELATIONS[relation]}</mo>{_expression(right)}")
        case CallEquation(outputs, call):
            return _math(f"{_listed(outputs, '(', ')')}<mo>=</mo>{_expression(call)}")
    return f"<pre>{text(clause)}</pre>"


def expression_html(expression: Expression) -> str:
    return _math(_expression(expression))


def _math(content: str) -> str:
    return f"<math>{content}</math>"


def _fenced(content: str, opening: str = "(", closing: str = ")") -> str:
    return f"<mrow><mo>{opening}</mo>{content}<mo>{closing}</mo></mrow>"


def _listed(parts: Iterable[Expression | None], opening: str, closing: str) -> str:
    return _fenced("<mo>,</mo>".join(_expression(part) if part else "<mi>_</mi>" for part in parts), opening, closing)


def _name(name: object) -> str:
    # By default a single letter is mapped to a mathematical italic character, which a text search does not find.
    return f'<mi mathvariant="normal">{text(name)}</mi>' if len(str(name)) == 1 else f"<mi>{text(name)}</mi>"


def _expression(expression: Expression, level: int = _IF) -> str:
    """Render an expression as one element, in parentheses if its precedence is below `level`."""
    element, own = _element(expression)
    return element if own >= level else _fenced(element)


def _element(expression: Expression) -> tuple[str, int]:
    match expression:
        case Reference(name):
            return _name(name), _PRIMARY
        case Time():
            return _name("time"), _PRIMARY
        case Literal(_, type) if is_number(type):
            digits = str(expression)
            return f"<mn>{digits.replace('-', _MINUS)}</mn>", _SUM if digits[0] == "-" else _PRIMARY
        case Unary("not", operand):
            return f"<mrow><mo>&not;</mo>{_expression(operand, _POWER)}</mrow>", _NOT
        case Unary(_, operand):
            return f"<mrow><mo>{_MINUS}</mo>{_expression(operand, _PRODUCT)}</mrow>", _SUM
        case Binary("/", left, right):
            return f"<mfrac>{_expression(left)}{_expression(right)}</mfrac>", _POWER
        case Binary("^", left, right):
            return f"<msup>{_expression(left, _PRIMARY)}{_expression(right)}</msup>", _POWER
        case Binary(operator) if operator in _OPERATORS:
            return _chain(expression)
        case IfExpression(branches, otherwise):
            cases = [(value, f"<mtext>if&nbsp;</mtext>{_expression(test)}") for test, value in branches]
            cases.append((otherwise, "<mtext>otherwise</mtext>"))
            rows = "".join(f"<mtr><mtd>{_expression(value)}</mtd><mtd>{test}</mtd></mtr>" for value, test in cases)
            return f"<mtable>{rows}</mtable>", _IF
        case BuiltinCall("sqrt", (argument,)):
            return f"<msqrt>{_expression(argument)}</msqrt>", _POWER
        case BuiltinCall("abs", (argument,)):
            return _fenced(_expression(argument), "|", "|"), _PRIMARY
        case BuiltinCall("at", (variable, instant)):
            return f"<mrow>{_expression(variable)}{_listed([instant], '(', ')')}</mrow>", _PRIMARY
        case BuiltinCall(function, arguments) | Call(function, arguments):
            return f"<mrow>{_name(function)}{_listed(arguments, '(', ')')}</mrow>", _PRIMARY
        case RecordValue(values, type):
            return f"<mrow>{_name(type)}{_listed(values, '(', ')')}</mrow>", _PRIMARY
        case Array(elements):
            return _listed(elements, "{", "}"), _PRIMARY
    return f"<mtext>{text(expression)}</mtext>", _IF if isinstance(expression, Binary) else _PRIMARY


def _chain(expression: Binary) -> tuple[str, int]:
    """Render a whole sum or product as one `<mrow>`, since browsers limit the nesting depth of elements."""
    level = _OPERATORS[expression.operator][1]
    parts: list[str] = []
    left: Expression = expression
    while isinstance(left, Binary) and _OPERATORS.get(left.operator, ("", _IF))[1] == level:
        if parts and level == _RELATION:
            break
        parts.append(f"<mo>{_OPERATORS[left.operator][0]}</mo>{_expression(left.right, level + 1)}")
        left = left.left
    return f"<mrow>{_expression(left, level + (level == _RELATION))}{''.join(reversed(parts))}</mrow>", level
