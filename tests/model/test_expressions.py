"""Expressions: their text, their values and their derivatives."""

import random
import struct

import pytest

import flatmo
from flatmo.evaluation.evaluator import Evaluator, NotKnown
from flatmo.evaluation.folding import folded
from flatmo.model import Literal, Reference, operators, walk
from flatmo.model.builtins import BUILTINS, builtin
from flatmo.model.expressions import ONE, TIME, ZERO, literal
from flatmo.model.traverse import children, substitute
from flatmo.model.types import REAL
from flatmo.symbolic.derivative import differentiate

X, Y = Reference("x", REAL), Reference("y", REAL)


def value(expression, **values):
    return Evaluator({}, lambda each: values[each.name]).evaluate(expression)


def read_back(expression):
    return flatmo.loads(f"model M Real x, y; equation 0 = {expression}; end M;").equations[0].right


def number(choices, depth):
    if not depth:
        return choices.choice([X, Y])
    left, right = number(choices, depth - 1), number(choices, choices.randrange(depth))
    match choices.choice(["+", "-", "*", "/", "^", "negative", "literal", "if"]):
        case "negative":
            return operators.unary("-", left)
        case "literal":
            return operators.binary(choices.choice("+-*/^"), *choices.sample([left, literal(-2.5)], 2))
        case "if":
            test = operators.binary("or", *(operators.binary("<", each, X) for each in (left, right)))
            test = operators.binary("and", operators.unary("not", test), test)
            return operators.if_expression([(test, left)], right)
        case operator:
            return operators.binary(operator, *choices.sample([left, right], 2))


@pytest.mark.parametrize("seed", range(40))
def test_the_text_reads_back_to_the_same_tree(seed):
    expression = number(random.Random(seed), 4)
    assert read_back(expression) == expression


@pytest.mark.parametrize("real", [0.1, 1 / 3, -1e22, 1e23, 5e-324, 1.7976931348623157e308, -0.0])
def test_a_real_reads_back_to_the_same_double(real):
    assert struct.pack("d", read_back(literal(real)).value) == struct.pack("d", real)


@pytest.mark.parametrize("signs", ["+-", "*/"])
def test_a_long_chain_is_shallow_and_keeps_its_value(signs):
    choices = random.Random(0)
    links = [(choices.choice(signs), choices.choice([X, Y])) for _ in range(3000)]
    chain, expected = operators.chain(X, links, operators.binary), 1.5
    for sign, operand in links:
        expected = value(operators.binary(sign, literal(expected), operand), x=1.5, y=0.75)

    def depth(expression):
        return 1 + max(map(depth, children(expression)), default=0)

    assert value(chain, x=1.5, y=0.75) == pytest.approx(expected, rel=1e-9, abs=0)
    assert depth(chain) < 100
    assert read_back(chain) == chain


def calls_with_partials():
    for name, entry in BUILTINS.items():
        if name == "nthRoot":
            yield builtin(name, Y, literal(3))
        elif entry.partials:
            yield builtin(name, *(X, Y, operators.binary("*", X, Y))[: len(entry.parameters)])


@pytest.mark.parametrize("expression", [*calls_with_partials(), *(operators.binary(s, X, Y) for s in "+-*/^")], ids=str)
@pytest.mark.parametrize(("x", "y"), [(0.7, 0.3), (0.2, -0.9)])
def test_a_derivative_is_the_limit_of_differences(expression, x, y):
    derivative = differentiate(expression, {X: literal(2), Y: literal(-3)}.get)
    ahead, behind = (value(expression, x=x + 2 * h, y=y - 3 * h) for h in (1e-6, -1e-6))
    assert value(derivative, x=x, y=y) == pytest.approx((ahead - behind) / 2e-6, abs=1e-5)


def test_what_is_not_known_is_told_from_what_is_wrong():
    with pytest.raises(NotKnown):
        Evaluator({}).evaluate(builtin("sin", TIME))
    with pytest.raises(flatmo.FlatmoError, match="outside its domain"):
        Evaluator({}).evaluate(builtin("log", ZERO))


def test_a_wrong_operation_on_literals_is_kept_unless_it_is_sure_to_be_evaluated():
    quotient = operators.binary("/", ONE, ZERO)
    assert folded(quotient) is quotient
    with pytest.raises(flatmo.FlatmoError, match="division by zero"):
        folded(quotient, strict=True)
    assert folded(operators.binary("/", ONE, ONE)) == Literal(1.0, REAL)


def test_a_rewrite_reuses_what_it_leaves_unchanged():
    kept = builtin("sin", X)
    result = substitute(operators.binary("+", kept, Y), {"y": TIME})
    assert result.left is kept
    assert list(walk(result)) == [result, kept, X, TIME]
